//! `match_with f x { retc; exnc; effc }` and `try_with f x { effc }`.

use super::clauses::{Effc, EffectCase};
use crate::core::{
    Binding, Case, Expr, Handler, Lambda, Literal, OperationSet, Pattern, Type, TypeName, Variable,
};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Identifier, Path, PatternKind};
use crate::types::report::errors::require_distinct;
use crate::types::report::ocaml_effects::{self as errors, Restricted};
use crate::types::terms::once::name;
use crate::types::{Fallible, Inference};

/// The record's fields, and what is written around it.
struct Record<'a> {
    opened: Vec<&'a [Identifier]>,
    annotations: Vec<&'a ast::Type>,
    fields: &'a [(Path, ast::Expr)],
}

impl<'a> Record<'a> {
    fn of(form: Restricted, mut expr: &'a ast::Expr) -> Fallible<Record<'a>> {
        let (mut opened, mut annotations) = (Vec::new(), Vec::new());
        let fields = loop {
            expr = match &expr.kind {
                ExprKind::Open(modules, inner) => {
                    opened.push(&modules[..]);
                    inner
                }
                ExprKind::Annotated(inner, annotation) => {
                    annotations.push(&**annotation);
                    inner
                }
                ExprKind::Record { base: None, fields } => break fields,
                _ => return Err(errors::record_elsewhere(expr.span).into()),
            }
        };
        require_distinct("field", fields.iter().map(|(path, _)| (&path.name, path.span)))?;
        let wanted: &[&str] =
            if form == Restricted::MatchWith { &["retc", "exnc", "effc"] } else { &["effc"] };
        if fields.len() != wanted.len() || fields.iter().any(|it| !wanted.contains(&&*it.0.name)) {
            return Err(errors::wrong_fields(expr.span, wanted).into());
        }
        Ok(Record { opened, annotations, fields })
    }

    fn field(&self, name: &str) -> Option<&'a ast::Expr> {
        self.fields.iter().find(|it| it.0.name == name).map(|it| &it.1)
    }
}

impl Inference {
    pub(super) fn check_match_with(
        &mut self,
        form: Restricted,
        [work, argument, record]: [&ast::Expr; 3],
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let record = Record::of(form, record)?;
        let body_type = if form == Restricted::MatchWith { self.fresh() } else { ty };
        let [effect, called] = [(); 2].map(|()| self.store.effect_variable(self.level));
        self.store.include(effect, &OperationSet::default(), self.ambient, None);
        // What has to be evaluated before the handler starts.
        let mut before = Vec::new();
        let body = self.check_handled_call([work, argument], [body_type, called], &mut before)?;
        let outside = self.scope.mark();
        record.opened.iter().try_for_each(|modules| self.open_locally(modules).map(drop))?;
        for annotation in &record.annotations {
            let written = self.lenient_annotation(annotation)?;
            let arguments = self.store.compound(written).map(|it| it.1.clone()).unwrap_or_default();
            for (argument, own) in arguments.into_iter().zip([body_type, ty]) {
                self.expect(annotation.span, argument, own)?;
            }
        }
        let mut handler = Handler::empty(ty, effect);
        if let (Some(retc), Some(exnc)) = (record.field("retc"), record.field("exnc")) {
            handler.return_clause =
                Some(self.check_ending(retc, [body_type, effect, ty], &mut before)?);
            let exn = self.store.named(TypeName::EXN, &[]);
            let (pattern, body) = self.check_ending(exnc, [exn, effect, ty], &mut before)?;
            if !self.raises_again(&pattern, &body) {
                self.note_use_of_exceptions(None);
                handler.exception_cases.push(Case { pattern, guard: None, body });
            }
        }
        let (mut effc, mut cases) = (Effc::default(), Vec::new());
        self.read_effc(record.field("effc").expect("both records have it"), &mut effc, &mut cases)?;
        handler.is_try = cases.is_empty();
        let open = self.open_handler(cases, effect);
        self.store.include(called, &OperationSet::default(), open.inner, Some(span));
        self.settle(span)?;
        let outer = std::mem::replace(&mut self.ambient, effect);
        self.close_handler(open, &effc, &mut handler, ((work.span, body_type), span))?;
        self.ambient = outer;
        self.scope.unwind(outside);
        let handled = Expr::Handle(body.into(), handler.into());
        Ok(before.into_iter().rfold(handled, |body, it| Expr::Let(it.into(), body.into())))
    }

    /// `work argument`, which has this type and effect. Only the call itself is under the handler.
    fn check_handled_call(
        &mut self,
        [work, argument]: [&ast::Expr; 2],
        types @ [result, effect]: [Type; 2],
        before: &mut Vec<Binding>,
    ) -> Fallible<Expr> {
        if let ExprKind::Variable(path) = &work.kind
            && let Ok(variable) = self.scope.visible.value(path)
            && self.effect_names.restricted.get(&variable) == Some(&Restricted::Perform)
        {
            let span = work.span.to(argument.span);
            let mut term = self.check_performed(argument, types, span)?;
            if let Expr::Perform { operation, instance, argument } = &mut term {
                let ty = self.signature_part(*operation, |it| &it.parameter, instance, span)?;
                **argument = self.evaluated_first(argument.take(), ty, before);
            }
            return Ok(term);
        }
        let parameter = self.fresh();
        let ty = self.store.arrow(parameter, effect, result);
        Ok(match (self.check(work, ty)?, self.check(argument, parameter)?) {
            (Expr::Lambda(lambda), Expr::Literal(Literal::Unit))
                if is_trivial(&lambda.parameter) =>
            {
                lambda.body
            }
            (function, given) => Expr::Apply {
                function: self.evaluated_first(function, ty, before).into(),
                argument: self.evaluated_first(given, parameter, before).into(),
                effect,
            },
        })
    }

    /// For a record that no `match_with` or `try_with` takes in place.
    pub fn refuse_handler_record(&self, fields: &[(Path, ast::Expr)], span: Span) -> Fallible<()> {
        let is_effc = |it: &Path| it.name == "effc" && self.scope.visible.fields(it).is_err();
        match fields.iter().any(|it| is_effc(&it.0)) {
            true => Err(errors::record_elsewhere(span).into()),
            false => Ok(()),
        }
    }

    fn evaluated_first(&mut self, term: Expr, ty: Type, before: &mut Vec<Binding>) -> Expr {
        if matches!(term, Expr::Variable { .. } | Expr::Literal(_) | Expr::Lambda(_)) {
            return term;
        }
        let variable = self.declare("given".into(), ty);
        before.push(self.plain_binding(variable, term));
        name(variable)
    }

    /// `retc` or `exnc`, as the pattern and the body of a clause.
    fn check_ending(
        &mut self,
        function: &ast::Expr,
        [parameter, handler_effect, result]: [Type; 3],
        before: &mut Vec<Binding>,
    ) -> Fallible<(Pattern, Expr)> {
        let effect = self.store.effect_variable(self.level);
        self.store.include(effect, &OperationSet::default(), handler_effect, Some(function.span));
        let ty = self.store.arrow(parameter, effect, result);
        let function = match self.check(function, ty)? {
            Expr::Lambda(lambda) => {
                let Lambda { parameter, body, .. } = *lambda;
                return Ok((parameter, body));
            }
            other => self.evaluated_first(other, ty, before),
        };
        let given = self.declare("x".into(), parameter);
        let call = Expr::Apply { function: function.into(), argument: name(given).into(), effect };
        Ok((Pattern::Variable(given), call))
    }

    /// Whether the case is `e -> raise e`, and so is best left out.
    fn raises_again(&self, pattern: &Pattern, body: &Expr) -> bool {
        let named = |expr: &Expr| match expr {
            Expr::Variable { variable, .. } => Some(*variable),
            _ => None,
        };
        let (Pattern::Variable(caught), Expr::Apply { function, argument, .. }) = (pattern, body)
        else {
            return false;
        };
        let is_raise = |it: Variable| {
            self.variables[it].stdlib_module().is_some() && self.variables[it].stores_nothing()
        };
        named(argument) == Some(*caught) && named(function).is_some_and(is_raise)
    }

    /// Takes `effc` apart. What it opens or binds stays in scope.
    fn read_effc<'a>(
        &mut self,
        mut expr: &'a ast::Expr,
        effc: &mut Effc<'a>,
        cases: &mut Vec<EffectCase<'a>>,
    ) -> Fallible<()> {
        let (whole, mut parameter) = (expr.span, None);
        let written = loop {
            expr = match (&expr.kind, parameter) {
                (ExprKind::Abstracting(names, inner), _) => {
                    effc.abstracted.extend(names);
                    inner
                }
                (ExprKind::Open(modules, inner), _) => {
                    self.open_locally(modules)?;
                    inner
                }
                (ExprKind::Annotated(inner, annotation), _) => {
                    effc.annotations[if parameter.is_some() { 2 } else { 0 }].push(annotation);
                    inner
                }
                (ExprKind::Lambda(parameters, inner), None) if parameters.len() == 1 => {
                    let bare =
                        without_annotations(&parameters[0].pattern, &mut effc.annotations[1]);
                    parameter =
                        Some(self.name_effect(bare).ok_or_else(|| errors::effc_shape(whole))?);
                    inner
                }
                (ExprKind::Function(cases), None) => break &cases[..],
                (ExprKind::Match(subject, cases), Some(Some(effect)))
                    if self.is_use_of(subject, effect, &mut effc.annotations[1]) =>
                {
                    break &cases[..];
                }
                (_, Some(_)) if is_none(expr) => break &[],
                _ => return Err(errors::effc_shape(whole).into()),
            }
        };
        for case in written {
            let bare = without_annotations(&case.pattern, &mut Vec::new());
            let takes_all = matches!(bare.kind, PatternKind::Wildcard | PatternKind::Variable(_));
            if takes_all && case.guard.is_none() && is_none(&case.body) {
                break;
            }
            self.split_effect_case(case, (&case.pattern, None), cases)?;
        }
        Ok(())
    }

    /// Binds the parameter of `effc`, if `pattern` is a name or `_`.
    fn name_effect(&mut self, pattern: &ast::Pattern) -> Option<Option<Variable>> {
        match &pattern.kind {
            PatternKind::Wildcard => Some(None),
            PatternKind::Variable(written) => {
                let variable = self.declare(written.clone(), self.base_types[TypeName::UNIT]);
                self.effect_names.restricted.insert(variable, Restricted::Effect);
                self.bring_into_scope(&[variable]);
                Some(Some(variable))
            }
            _ => None,
        }
    }

    fn is_use_of<'a>(
        &self,
        expr: &'a ast::Expr,
        variable: Variable,
        annotations: &mut Vec<&'a ast::Type>,
    ) -> bool {
        match &expr.kind {
            ExprKind::Annotated(inner, annotation) => {
                annotations.push(annotation);
                self.is_use_of(inner, variable, annotations)
            }
            ExprKind::Variable(path) => self.scope.visible.value(path).ok() == Some(variable),
            _ => false,
        }
    }
}

fn is_trivial(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Wildcard | Pattern::Literal(_))
}

fn without_annotations<'a>(
    mut pattern: &'a ast::Pattern,
    annotations: &mut Vec<&'a ast::Type>,
) -> &'a ast::Pattern {
    while let PatternKind::Annotated(inner, annotation) = &pattern.kind {
        annotations.push(annotation);
        pattern = inner;
    }
    pattern
}

fn is_none(expr: &ast::Expr) -> bool {
    match &expr.kind {
        ExprKind::Annotated(inner, _) => is_none(inner),
        ExprKind::Construct(path, None) => path.name == "None",
        _ => false,
    }
}
