//! From core's items to explicit terms.
//!
//! Inference describes an effect by inclusions. Here each gets the least set that satisfies them,
//! where every generic in scope also stands for an unknown part of its own. That part flows to the
//! effects inside its `let`; an inclusion that leads out of the `let` becomes a bound of its `Λ`.

use super::{
    Applied, Binder, Body, Effects, Explicit, Form, Generic, Head, Item, LocalException, Term, Ty,
    TypeVariable,
};
use crate::core::{self, Constructor, DataForm, Expr, Lambda, Mark, OperationSet, Pattern};
use crate::core::{Direction, FieldUse, RecursiveBindings, Type, TypeNode, Variable};
use crate::source::{Origin, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::rc::Rc;

struct Speller<'a> {
    explicit: &'a Explicit,
    item: usize,
    home: Option<Variable>,
    /// The type variables that some `Λ` has bound. Nothing constrains any other, so it can be ⊥.
    bound: FxHashSet<Type>,
    /// The unknown parts that have flowed to each effect.
    unknowns: FxHashMap<Type, Effects>,
    types: FxHashMap<Type, Ty>,
    /// The operations' arguments that are being spelled. One can occur in itself.
    open_arguments: Vec<Type>,
    /// The parameter of each enclosing operation clause, if its `resume`s have copies of it.
    parameters: Vec<Option<&'a Pattern>>,
    /// The pattern of each enclosing case.
    cases: Vec<&'a Pattern>,
}

pub fn item(explicit: &Explicit, index: usize) -> Item {
    let (origin, item) = &explicit.program.items[index];
    let mut speller = Speller::new(explicit, index);
    let binder = match item {
        core::Item::Primitive { variable, generics, .. }
        | core::Item::External(core::External { variable, generics, .. }) => {
            speller.binder(generics, &Pattern::Variable(*variable))
        }
        core::Item::Let(binding) => speller.binder(&binding.generics, &binding.pattern),
        core::Item::LetRec(group) => speller.group(group),
        core::Item::Expression(..) => speller.binder(&[], &Pattern::Wildcard),
    };
    let binder = Rc::unwrap_or_clone(binder);
    let home =
        |variable: Option<&Variable>| variable.copied().filter(|_| *origin == Origin::Stdlib);
    speller.home = home(binder.variables.first());
    let mut types: Vec<Ty> = binder.variables.iter().map(|&v| speller.type_of(v)).collect();
    let body = match item {
        core::Item::Primitive { primitive, ty, .. } => {
            types = vec![speller.ty(*ty)];
            Body::Primitive(*primitive)
        }
        core::Item::External(external) => Body::External(external.name.path()),
        core::Item::Let(binding) => {
            Body::Value(speller.term(&binding.value), speller.ty(binding.ty))
        }
        core::Item::LetRec(group) => {
            let functions = group.functions.iter().map(|(variable, lambda)| {
                speller.home = home(Some(variable));
                speller.lambda(lambda)
            });
            Body::Functions(functions.collect())
        }
        core::Item::Expression(expr, ty) => Body::Expression(speller.term(expr), speller.ty(*ty)),
    };
    Item { binder, types, body }
}

/// A type that belongs to no item, and so has no variable that a `Λ` binds.
pub fn closed_type(explicit: &Explicit, ty: Type) -> Ty {
    Speller::new(explicit, 0).ty(ty)
}

impl<'a> Speller<'a> {
    fn new(explicit: &'a Explicit, item: usize) -> Self {
        Speller {
            explicit,
            item,
            home: None,
            bound: FxHashSet::default(),
            unknowns: FxHashMap::default(),
            types: FxHashMap::default(),
            open_arguments: Vec::new(),
            parameters: Vec::new(),
            cases: Vec::new(),
        }
    }

    fn ty(&mut self, ty: Type) -> Ty {
        let ty = self.explicit.annotations.representatives[ty];
        if let Some(known) = self.types.get(&ty) {
            return known.clone();
        }
        let spelled = match &self.explicit.program.types[ty] {
            TypeNode::Variable(variable) if self.bound.contains(variable) => {
                TypeVariable { id: variable.0.into(), is_effect: false }.into()
            }
            TypeNode::Variable(_) => Ty::bottom(),
            TypeNode::Named(name, parts) => Ty::new(Head::Named(*name), self.all(parts)),
            TypeNode::Tuple(parts) => Ty::new(Head::Tuple, self.all(parts)),
            &TypeNode::Arrow { parameter, effect, result } => {
                Ty::new(Head::Arrow, self.all(&[parameter, effect, result]))
            }
            TypeNode::Effect(_) => self.effects(ty).into(),
        };
        if spelled.loose_ends.is_empty() {
            self.types.insert(ty, spelled.clone());
        }
        spelled
    }

    /// An argument of an operation in a set.
    fn argument(&mut self, ty: Type) -> Ty {
        let ty = self.explicit.annotations.representatives[ty];
        if self.open_arguments.contains(&ty) {
            return Ty::new(Head::Itself(ty.0), Vec::new());
        }
        self.open_arguments.push(ty);
        let spelled = self.ty(ty);
        self.open_arguments.pop();
        let is_recursive = spelled.loose_ends.contains(&ty.0);
        if is_recursive { Ty::new(Head::Recursive(ty.0), vec![spelled]) } else { spelled }
    }

    fn applied(&mut self, all: &[(core::Operation, Vec<Type>)]) -> Vec<Applied> {
        let spell = |(operation, arguments): &(_, Vec<Type>)| Applied {
            operation: *operation,
            arguments: arguments.iter().map(|&argument| self.argument(argument)).collect(),
        };
        all.iter().map(spell).collect()
    }

    fn all(&mut self, types: &[Type]) -> Vec<Ty> {
        types.iter().map(|&ty| self.ty(ty)).collect()
    }

    fn type_of(&mut self, variable: Variable) -> Ty {
        self.ty(self.explicit.annotations.variable_types[variable])
    }

    fn effects(&mut self, effect: Type) -> Effects {
        let node = &self.explicit.annotations.effects[&effect];
        let applied = self.applied(&node.arguments);
        let operations = node.operations.without(&applied.iter().map(|it| it.operation).collect());
        Effects { operations, applied, ..self.unknowns.get(&effect).cloned().unwrap_or_default() }
    }

    fn generic(&mut self, generic: Type) -> Generic {
        let annotations = &self.explicit.annotations;
        let is_effect = annotations.effects.contains_key(&generic);
        let variable = TypeVariable { id: generic.0.into(), is_effect };
        self.bound.insert(generic);
        let bounds = if is_effect { self.spread(generic, variable) } else { Vec::new() };
        Generic {
            variable,
            is_weak: annotations.weak.contains(&generic),
            bounds,
            demands: Vec::new(),
        }
    }

    /// Lets the unknown part of `generic` flow through its `let`, and gives its bounds.
    fn spread(&mut self, generic: Type, unknown: TypeVariable) -> Vec<Ty> {
        let graph = &self.explicit.annotations.effects;
        let mut outside: BTreeMap<Type, OperationSet> = BTreeMap::new();
        let mut pending = vec![(generic, OperationSet::default())];
        while let Some((effect, except)) = pending.pop() {
            if graph[&effect].level < graph[&generic].level {
                let known = outside.entry(effect).or_insert_with(|| except.clone());
                *known = known.intersection(&except);
            } else if self.unknowns.entry(effect).or_default().add_variable(unknown, except.clone())
            {
                let edges = graph[&effect].supersets.iter();
                pending.extend(edges.map(|(superset, more)| (*superset, except.union(more))));
            }
        }
        let mut bounds: Vec<Ty> = Vec::new();
        for (superset, except) in outside {
            let mut bound = self.effects(superset);
            bound.operations.insert_all(&except);
            if bounds.iter().all(|known| known.effects() != Some(&bound)) {
                bounds.push(bound.into());
            }
        }
        bounds
    }

    fn binder(&mut self, generics: &[Type], pattern: &Pattern) -> Rc<Binder> {
        let spelled = generics.iter().map(|&generic| self.generic(generic)).collect();
        let mut binder = Binder::new(spelled, pattern.clone());
        for (generic, spelled) in generics.iter().zip(&mut binder.generics) {
            if let Some(demands) = self.explicit.annotations.demands.get(generic) {
                spelled.demands = self.applied(demands);
            }
        }
        pattern.walk(&mut |part| match *part {
            Pattern::Alias(_, variable) => binder.aliases.push((variable, self.type_of(variable))),
            Pattern::Construct(constructor, _)
                if self.explicit.is_local_exception(constructor)
                    && binder.local_exception(constructor).is_none() =>
            {
                binder.exceptions.push(LocalException::unnamed(constructor));
            }
            _ => {}
        });
        Rc::new(binder)
    }

    fn group(&mut self, group: &RecursiveBindings) -> Rc<Binder> {
        let mut binder = self.binder(&group.generics, &Pattern::Wildcard);
        let own = Rc::make_mut(&mut binder);
        own.variables = group.functions.iter().map(|pair| pair.0).collect();
        own.is_polymorphic = group.is_polymorphic;
        binder
    }

    fn node(&mut self, form: Form, parts: impl IntoIterator<Item = &'a Expr>) -> Term {
        let parts = parts.into_iter().map(|part| self.term(part)).collect();
        Term::new(form, parts, self.home)
    }

    fn lambda(&mut self, lambda: &'a Lambda) -> Term {
        let form = Form::Lambda(self.binder(&[], &lambda.parameter), self.ty(lambda.ty));
        self.node(form, [&lambda.body])
    }

    fn term(&mut self, expr: &'a Expr) -> Term {
        let (form, parts): (Form, Vec<&Expr>) = match expr {
            &Expr::Variable { variable, ref instance, span, .. } => {
                return match self.explicit.annotations.field_uses.get(&variable) {
                    Some(used) => self.field_contents(variable, instance, span, used),
                    None => self.variable(variable, instance, span),
                };
            }
            Expr::Literal(literal) => (Form::Literal(literal.clone()), vec![]),
            Expr::Lambda(lambda) => return self.lambda(lambda),
            Expr::Apply { function, argument, .. } => (Form::Apply, vec![function, argument]),
            Expr::Let(binding, body) => {
                let binder = self.binder(&binding.generics, &binding.pattern);
                (Form::Let(binder), vec![&binding.value, body])
            }
            Expr::LetRec(group, body) => {
                let form = Form::LetRec(self.group(group));
                let mut parts: Vec<_> = group.functions.iter().map(|f| self.lambda(&f.1)).collect();
                parts.push(self.term(body));
                return Term::new(form, parts, self.home);
            }
            Expr::Sequence(first, second) => (Form::Sequence, vec![first, second]),
            Expr::If(condition, then, otherwise) => (Form::If, vec![condition, then, otherwise]),
            Expr::Match(subject, cases) => {
                let mut parts = vec![self.term(subject)];
                parts.extend(cases.iter().map(|case| self.case(Form::Case, case)));
                return Term::new(Form::Match, parts, self.home);
            }
            Expr::Data { form: DataForm::List, operands, ty } => return self.list(operands, *ty),
            &Expr::Data { form: DataForm::Construct(constructor), ref operands, ty }
                if self.explicit.is_local_exception(constructor) =>
            {
                (
                    Form::Exception(LocalException::unnamed(constructor), self.ty(ty)),
                    operands.iter().collect(),
                )
            }
            Expr::Data { form, operands, ty } => {
                let allocates = self.explicit.allocates(form, operands.len());
                let form = Form::Data { form: form.clone(), ty: self.ty(*ty), allocates };
                (form, operands.iter().collect())
            }
            Expr::While(condition, body) => (Form::While, vec![condition, body]),
            Expr::For(for_loop) => {
                let counter = self.binder(&[], &Pattern::Variable(for_loop.counter));
                let form = Form::For { counter, upward: for_loop.upward };
                (form, vec![&for_loop.first, &for_loop.last, &for_loop.body])
            }
            Expr::AssertionFailure(assertion, ty) => {
                (Form::AssertionFailure(*assertion, self.ty(*ty)), vec![])
            }
            Expr::Perform { operation, instance, argument } => {
                (Form::Perform(*operation, self.all(instance)), vec![argument])
            }
            Expr::LetException(constructor, body) => {
                (Form::LetException(*constructor, self.outer_types(*constructor)), vec![body])
            }
            Expr::OnExit(guarded) => {
                let form = Form::OnExit { on_exception: guarded.on_exception };
                (form, vec![&guarded.body, &guarded.action])
            }
            Expr::Abandon => (Form::Abandon, vec![]),
            Expr::Handle(body, handler) => return self.handle(body, handler),
            Expr::Resume(resume) if resume.raises => {
                (Form::ResumeException, vec![&resume.argument])
            }
            Expr::Resume(resume) => {
                let parameter = self.own_parameter(&resume.copies);
                (Form::Resume(self.binder(&resume.generics, &parameter)), vec![&resume.argument])
            }
        };
        self.node(form, parts)
    }

    fn variable(&mut self, variable: Variable, instance: &[Type], span: Span) -> Term {
        let instance = self.all(instance);
        let definer = self.explicit.definers.get(&variable);
        let form = if definer.is_some_and(|&definer| definer != self.item) {
            Form::Global { variable, instance, arity: self.explicit.arity(variable), span }
        } else {
            Form::Variable(variable, instance)
        };
        Term::new(form, Vec::new(), self.home)
    }

    /// A use of a variable whose value goes into a polymorphic field, or has come out of one.
    fn field_contents(
        &mut self,
        variable: Variable,
        instance: &[Type],
        span: Span,
        used: &FieldUse,
    ) -> Term {
        let variables = self.all(&used.variables);
        let (form, instance) = match &used.direction {
            Direction::In => {
                (Form::Pack(self.binder(instance, &Pattern::Wildcard), variables), instance)
            }
            Direction::Out { generics, is_bound_by_let } => {
                let at = used.instance.iter().map(|ty| {
                    self.ty(generics.iter().position(|it| it == ty).map_or(*ty, |it| instance[it]))
                });
                (
                    Form::Unpack { variables, at: at.collect() },
                    if *is_bound_by_let { instance } else { &[] },
                )
            }
        };
        Term::new(form, vec![self.variable(variable, instance, span)], self.home)
    }

    fn case(&mut self, form: fn(Rc<Binder>) -> Form, case: &'a core::Case) -> Term {
        let form = form(self.binder(&[], &case.pattern));
        self.cases.push(&case.pattern);
        let spelled = self.node(form, case.guard.iter().chain([&case.body]));
        self.cases.pop();
        spelled
    }

    /// Those of a local exception, with ⊥ for each that its argument does not mention.
    fn outer_types(&mut self, constructor: Constructor) -> Vec<Ty> {
        let declarations = self.explicit.declarations();
        let argument = declarations.constructors[constructor].argument.as_ref();
        let own = declarations.types[declarations.constructors[constructor].owner].parameters.len();
        let spell = |(index, &ty)| match argument.is_some_and(|it| it.mentions(own + index)) {
            true => self.ty(ty),
            false => Ty::bottom(),
        };
        declarations.exceptions[&constructor].outer_types.iter().enumerate().map(spell).collect()
    }

    fn list(&mut self, items: &'a [Expr], ty: Type) -> Term {
        let items: Vec<Term> = items.iter().map(|item| self.term(item)).collect();
        let ty = self.ty(ty);
        self.explicit.list(items, &ty, self.home)
    }

    fn handle(&mut self, body: &'a Expr, handler: &'a core::Handler) -> Term {
        let (ty, effect) = (self.ty(handler.ty), self.ty(handler.effect));
        let form = Form::Handle { ty, effect, forwarded: handler.forwarded.clone() };
        let mut parts = vec![self.term(body)];
        if let Some((pattern, body)) = &handler.return_clause {
            let form = Form::Case(self.binder(&[], pattern));
            parts.push(self.node(form, [body]));
        }
        parts.extend(handler.exception_cases.iter().map(|it| self.case(Form::ExceptionCase, it)));
        for clause in &handler.clauses {
            let binder = self.binder(&clause.generics, &clause.parameter);
            let mark = self.explicit.declarations().operations[clause.operation].mark;
            let is_copied = mark == Mark::Plain && clause.subject.is_none();
            self.parameters.push(is_copied.then_some(&clause.parameter));
            let form = Form::Clause(clause.operation, binder, self.all(&clause.arguments));
            parts.push(self.node(form, [&clause.body]));
            self.parameters.pop();
        }
        Term::new(form, parts, self.home)
    }

    /// The clause's parameter as one `resume` has it: with copies for variables, or else `_`. In a
    /// clause with cases, that is the pattern of the case whose variables it copies.
    fn own_parameter(&self, copies: &[core::ParameterCopy]) -> Pattern {
        let copy_of = |original| copies.iter().find(|c| c.original == original).map(|c| c.copy);
        let own_case = copies.first().and_then(|copy| {
            let direct = self.explicit.annotations.direct_patterns.get(&copy.original);
            direct.map(|it| &**it).or_else(|| {
                self.cases.iter().copied().rfind(|case| case.variables().contains(&copy.original))
            })
        });
        let parameter = self.parameters.last().copied().flatten();
        let mut pattern = own_case.or(parameter).cloned().unwrap_or(Pattern::Wildcard);
        pattern.walk_mut(&mut |part| {
            while let Pattern::Alias(inner, variable) = part
                && copy_of(*variable).is_none()
            {
                *part = std::mem::replace(inner, Pattern::Wildcard);
            }
            if let Pattern::Variable(variable) | Pattern::Alias(_, variable) = part {
                match copy_of(*variable) {
                    Some(copy) => *variable = copy,
                    None => *part = Pattern::Wildcard,
                }
            }
        });
        pattern
    }
}

impl Explicit {
    /// `[a; b; …]` of type `ty`, written with constructors.
    pub fn list(&self, items: Vec<Term>, ty: &Ty, home: Option<Variable>) -> Term {
        let data = |form, ty: &Ty, parts| {
            Term::new(Form::Data { form, ty: ty.clone(), allocates: false }, parts, home)
        };
        let cell = self.argument_type(Constructor::CONS, ty).unwrap_or_else(Ty::bottom);
        let nil = data(DataForm::Construct(Constructor::NIL), ty, Vec::new());
        items.into_iter().rfold(nil, |rest, item| {
            let pair = data(DataForm::Tuple, &cell, vec![item, rest]);
            data(DataForm::Construct(Constructor::CONS), ty, vec![pair])
        })
    }
}
