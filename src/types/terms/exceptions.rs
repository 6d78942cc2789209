//! `try`, and the declarations of exceptions. Exceptions are not in types, so `raise` needs no rule.

use super::cases::Row;
use crate::core::{
    Case, Constructor, ExceptionInfo, Expr, FieldInfo, Handler, Kind, OperationSet, Pattern,
    Template, Type, TypeName,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::sabotage::Sabotage;
use crate::source::{Name, Origin, Span};
use crate::syntax::ast::{self, ClauseHead, ConstructorDeclaration, Identifier, Path};
use crate::types::report::errors::require_distinct;
use crate::types::solver::store::Node;
use crate::types::structure::scope::Entry;
use crate::types::{Fallible, Inference};

impl Inference {
    /// A handler whose only operations are those of its effect cases.
    pub(super) fn check_try(
        &mut self,
        body: &ast::Expr,
        clauses: &[ast::Clause],
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let (mut values, mut exceptions, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        for ast::Clause { head, case } in clauses {
            match (head, &case.pattern.kind) {
                (ClauseHead::Return(_), _) => values.push(case),
                (ClauseHead::Effect(_), ast::PatternKind::Tuple(pair)) => {
                    self.split_effect_case(case, (&pair[0], Some(&pair[1])), &mut effects)?;
                }
                _ => exceptions.push(case),
            }
        }
        let effect = self.store.effect_variable(self.level);
        self.store.include(effect, &OperationSet::default(), self.ambient, None);
        let mut handler = Handler { is_try: effects.is_empty(), ..Handler::empty(ty, effect) };
        let open = (!effects.is_empty()).then(|| self.open_handler(effects, effect));
        let outer =
            std::mem::replace(&mut self.ambient, open.as_ref().map_or(effect, |it| it.inner));
        let (mut shared, mut first) = (ty, None);
        let (term, subject) = match values.is_empty() {
            true => (self.check_sibling(body, &mut shared, &mut first, "branch")?, ty),
            false => self.infer(body)?,
        };
        self.ambient = effect;
        if !values.is_empty() {
            let must_cover = Some(Span { end: body.span.end, ..span });
            let row = Row { cases: &values, subject, result: ty, must_cover, span };
            let mut cases = self.check_plain_cases(row, &mut shared, &mut first)?;
            handler.return_clause = Some(match &cases[..] {
                [Case { guard: None, .. }] => cases.pop().map(|it| (it.pattern, it.body)).unwrap(),
                _ => {
                    let (parameter, body) = self.matching_on_parameter(subject, cases, span);
                    (Pattern::Variable(parameter), body)
                }
            });
        }
        handler.exception_cases =
            self.check_exception_cases(&exceptions, &mut shared, &mut first, span)?;
        if let Some(open) = open {
            let places = ((body.span, subject), span);
            self.close_handler(open, &Default::default(), &mut handler, places)?;
        }
        self.ambient = outer;
        Ok(Expr::Handle(Box::new(term), Box::new(handler)))
    }

    pub(super) fn check_exception_cases(
        &mut self,
        cases: &[&ast::Case],
        shared: &mut Type,
        first: &mut Option<Span>,
        span: Span,
    ) -> Fallible<Vec<Case>> {
        if !cases.is_empty() {
            self.note_use_of_exceptions(None);
        }
        let subject = self.store.named(TypeName::EXN, &[]);
        self.check_plain_cases(
            Row { cases, subject, result: *shared, must_cover: None, span },
            shared,
            first,
        )
    }

    /// An `exception` item. In the stdlib it may name one that is built in.
    pub fn declare_exception(&mut self, declaration: &ConstructorDeclaration) -> Fallible<()> {
        self.declare_extension(TypeName::EXN, Vec::new(), declaration).map(drop)
    }

    /// Adds a constructor to the extensible type `owner`, whose `parameters` it may mention.
    pub fn declare_extension(
        &mut self,
        owner: TypeName,
        mut parameters: Vec<(Name, Kind)>,
        declaration: &ConstructorDeclaration,
    ) -> Fallible<Constructor> {
        let (name, home) = (&declaration.name.name, self.structure.home.clone());
        let built_in = self.declarations.built_in_exception(&home, name);
        let built_in = built_in.filter(|_| owner == TypeName::EXN);
        let printed_name = self.structure.member_in_ocaml(name).unwrap_or_else(|| name.clone());
        let constructor = match built_in.filter(|_| self.structure.origin == Origin::Stdlib) {
            Some(built_in) => built_in,
            // A type such as `F(X).t` can apply a functor outside any local structure.
            None if self.structure.is_local || !self.outer_variables.is_empty() => {
                let (own, unwritten) = (parameters.len(), self.unwritten_in_signature());
                self.add_outer_parameters(&mut parameters, &Vec::from_iter(declaration.types()));
                let mut outer_types: Vec<_> =
                    parameters[own..].iter().map(|it| self.argument_for(it)).collect();
                let (argument, sets) =
                    self.read_argument(owner, declaration, parameters, unwritten)?;
                outer_types.extend(self.program_wide_sets(sets));
                let named = (declaration, printed_name);
                let constructor =
                    self.add_local_constructor(owner, named, argument, outer_types)?;
                self.declare_at_each_evaluation(constructor);
                constructor
            }
            None => {
                let unwritten = self.unwritten_in_signature();
                let (argument, sets) =
                    self.read_argument(owner, declaration, parameters, unwritten)?;
                let outer_types = self.program_wide_sets(sets);
                let info = ExceptionInfo {
                    home,
                    printed_name,
                    is_local: false,
                    outer_types,
                    is_generic: false,
                };
                self.add_exception(owner, declaration, argument, info)
            }
        };
        self.scope.define(name.clone(), Entry::Constructor(constructor));
        Ok(constructor)
    }

    /// `exception name = other`
    pub fn rename_exception(&mut self, name: &Identifier, other: &Path) -> Fallible<()> {
        self.rename_extension(TypeName::EXN, name, other)
    }

    /// `type owner += name = other`
    pub fn rename_extension(
        &mut self,
        owner: TypeName,
        name: &Identifier,
        other: &Path,
    ) -> Fallible<()> {
        let candidates = self.scope.visible.constructors(other)?.iter().copied();
        let constructor =
            { candidates }.rfind(|it| self.declarations.constructors[*it].owner == owner);
        let constructor = constructor.ok_or_else(|| {
            let wanted = match owner {
                TypeName::EXN => "an exception".to_owned(),
                _ => format!("a constructor of `{}`", self.declarations.types[owner].name),
            };
            Diagnostic::new(Code::TypeMismatch, format!("`{}` is not {wanted}", other.name))
                .label(other.span, "this is a constructor of another type")
        })?;
        self.note_use_of_exceptions(None);
        self.scope.define(name.name.clone(), Entry::Constructor(constructor));
        Ok(())
    }

    /// `let exception E of t in body`
    pub(super) fn check_local_exception(
        &mut self,
        declaration: &ConstructorDeclaration,
        body: &ast::Expr,
        expected: Type,
    ) -> Fallible<Expr> {
        let (argument, outer_types) = self.read_local_argument(declaration)?.unzip();
        let outer_types: Vec<Type> = outer_types.unwrap_or_default();
        let named = (declaration, declaration.name.name.clone());
        let constructor =
            self.add_local_constructor(TypeName::EXN, named, argument, outer_types)?;
        let outside = self.scope.mark();
        self.scope.add(declaration.name.name.clone(), Entry::Constructor(constructor));
        self.probe_exception(declaration);
        let body = self.check(body, expected)?;
        self.scope.unwind(outside);
        Ok(Expr::LetException(constructor, Box::new(body)))
    }

    /// A value can leave in the exception and come back at another instance of an enclosing `let`,
    /// as through a cell, so the variables of its argument are weak.
    fn add_local_constructor(
        &mut self,
        owner: TypeName,
        (declaration, printed_name): (&ConstructorDeclaration, Name),
        argument: Option<Template>,
        outer_types: Vec<Type>,
    ) -> Fallible<Constructor> {
        self.usage.local_exceptions.insert(declaration.name.span);
        let own = self.declarations.types[owner].parameters.len();
        let mentions = |index| argument.as_ref().is_some_and(|it| it.mentions(index));
        let mut is_generic = (0..own).any(mentions);
        for (index, &outer) in outer_types.iter().enumerate() {
            if mentions(own + index) && !Sabotage::StrongLocalExceptions.is_on() {
                self.weaken(outer, declaration.name.span)?;
                is_generic |=
                    !matches!(self.store.nodes[self.store.resolve(outer)], Node::Effect(_));
            }
        }
        let info =
            ExceptionInfo { home: None, printed_name, is_local: true, outer_types, is_generic };
        Ok(self.add_exception(owner, declaration, argument, info))
    }

    /// The argument of a `let exception`, and the variable that each of its parameters stands for.
    fn read_local_argument(
        &mut self,
        declaration: &ConstructorDeclaration,
    ) -> Fallible<Option<(Template, Vec<Type>)>> {
        let ConstructorDeclaration { name, argument, fields, .. } = declaration;
        let unwritten = self.unwritten_in_signature();
        if fields.is_empty() {
            let read = |ty| self.read_annotation(ty, Kind::Type, unwritten);
            return argument.as_ref().map(read).transpose();
        }
        require_distinct("field", fields.iter().map(|it| (&it.name.name, it.name.span)))?;
        let kind = ast::TypeKind::Tuple(declaration.types().cloned().collect());
        let together = ast::Type { kind, span: name.span };
        let (Template::Tuple(types), outer_types) =
            self.read_annotation(&together, Kind::Type, unwritten)?
        else {
            unreachable!("a tuple is read as one")
        };
        let fields = fields.iter().zip(types).map(|(field, ty)| FieldInfo {
            name: field.name.name.clone(),
            mutable: field.mutable,
            quantified: vec![],
            ty,
        });
        let parameter = |&outer: &Type| match self.store.nodes[self.store.resolve(outer)] {
            Node::Effect(_) => ("e".into(), Kind::Effect),
            _ => ("a".into(), Kind::Type),
        };
        let parameters = outer_types.iter().map(parameter).collect();
        let record =
            self.add_inline_record(TypeName::EXN, &name.name, parameters, fields.collect());
        Ok(Some((record, outer_types)))
    }

    pub(in crate::types) fn add_exception(
        &mut self,
        owner: TypeName,
        declaration: &ConstructorDeclaration,
        argument: Option<Template>,
        info: ExceptionInfo,
    ) -> Constructor {
        let constructor = self.add_constructor(owner, declaration, argument);
        self.declarations.exceptions.insert(constructor, info);
        self.modules.constructor_sites.insert(constructor, declaration.name.span);
        self.note_use_of_exceptions(Some((constructor, declaration.name.span)));
        constructor
    }
}
