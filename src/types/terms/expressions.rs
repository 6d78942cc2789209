//! Expressions other than data and handlers: the TS_* rules, elaborating as they go (Elab_*).

use super::parameters::Defaulted;
use crate::core::{
    Assertion, Binding, Expr, ForLoop, Kind, Label, Lambda, Literal, OperationSet, Pattern, Type,
    TypeName, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};
use crate::syntax::{RESUME_AS_ARGUMENT, no_objects};
use crate::types::report::mismatch::{Cause, NO_ELSE};
use crate::types::report::unbound;
use crate::types::solver::limits::{STEPS_PER_EXPANDED_PART, STEPS_PER_EXPRESSION};
use crate::types::solver::store::Head;
use crate::types::{Fallible, Inference};

pub const UNIT: Expr = Expr::Literal(Literal::Unit);

impl Inference {
    pub(super) fn literal_type(&mut self, literal: &Literal) -> Type {
        match literal {
            Literal::Sized(width, _) => self.store.named(width.type_name(), &[]),
            _ => self.base_types[literal.type_name()],
        }
    }

    pub fn infer(&mut self, expr: &ast::Expr) -> Fallible<(Expr, Type)> {
        self.infer_applied(expr, 0)
    }

    /// As `infer`, for a function that is given `applied` arguments at once.
    fn infer_applied(&mut self, expr: &ast::Expr, applied: usize) -> Fallible<(Expr, Type)> {
        if let ExprKind::Variable(path) = &expr.kind {
            self.start_expression(expr.span)?;
            let (term, ty) = match self.scope.visible.value(path) {
                Ok(variable) => {
                    self.note_use(variable, expr.span);
                    self.refuse_restricted(variable, expr.span)?;
                    self.refuse_inline_record(
                        self.known_name(self.schemes[variable].ty),
                        expr.span,
                    )?;
                    match self.opens_file(variable) {
                        true => self.use_file_opener(variable, expr.span)?,
                        false => self.use_applied(variable, expr.span, applied),
                    }
                }
                Err(error) => match self.place(path) {
                    Some(place) => place,
                    None => (self.any_value(self.unbound_value(path, error))?, self.fresh()),
                },
            };
            self.probe_variable(path, expr.span, ty);
            return Ok((term, ty));
        }
        let ty = self.fresh();
        Ok((self.check(expr, ty)?, ty))
    }

    /// Reports an error in `expr` and carries on. It fails only if the whole item must be given up.
    pub fn check(&mut self, expr: &ast::Expr, expected: Type) -> Fallible<Expr> {
        let checked = self.attempt(expr, expected);
        let term = checked.or_else(|error| self.excuse_expression(expr, expected, error))?;
        self.probe_expression(expr, expected, &term);
        Ok(term)
    }

    /// Applies the typing rule for the form of `expr`.
    pub fn check_form(&mut self, expr: &ast::Expr, expected: Type) -> Fallible<Expr> {
        let span = expr.span;
        self.start_expression(span)?;
        match &expr.kind {
            ExprKind::Variable(_) => {
                let found = self.infer(expr)?;
                self.fit(found, expected, span)
            }
            ExprKind::Literal(Literal::String(text))
                if self.format_arguments(expected).is_some() =>
            {
                self.check_format(text, expected, span)
            }
            ExprKind::Literal(literal) => {
                let own = self.literal_type(literal);
                self.expect(span, own, expected)?;
                Ok(Expr::Literal(literal.clone()))
            }
            ExprKind::Construct(path, argument) => {
                self.check_construction(path, argument.as_deref(), expected, span)
            }
            ExprKind::Tuple(parts) => self.check_tuple(parts, expected, span),
            ExprKind::List(items) => self.check_list(items, expected, span),
            ExprKind::Array(items) => self.check_collection(TypeName::ARRAY, items, expected, span),
            ExprKind::Record { base, fields } => {
                self.check_record(base.as_deref(), fields, expected, span)
            }
            ExprKind::Field(record, path) => self.check_field(record, path, None, expected, span),
            ExprKind::SetField(record, path, value) => {
                self.check_field(record, path, Some(value), expected, span)
            }
            ExprKind::Apply(function, arguments) => {
                self.check_application(function, arguments, expected, span)
            }
            ExprKind::Lambda(parameters, body) => {
                self.check_lambda(parameters, body, Vec::new(), expected, span)
            }
            ExprKind::Function(cases) => self.check_function(cases, expected, span),
            ExprKind::Let(bindings, body) => self.check_let(bindings, body, expected),
            ExprKind::Open(path, body) => self.check_local_open(path, body, expected),
            ExprKind::LetModule(item, body) => self.check_local_module(item, body, expected, span),
            ExprKind::If(condition, then, otherwise) => {
                self.check_if(condition, then, otherwise.as_deref(), expected, span)
            }
            ExprKind::Match(scrutinee, cases) => {
                let (term, ty) = self.infer(scrutinee)?;
                let head = Span { end: scrutinee.span.end, ..span };
                Ok(Expr::Match(
                    Box::new(term),
                    self.check_match_cases(cases, ty, expected, [head, span])?,
                ))
            }
            ExprKind::Sequence(parts) => self.check_sequence(parts, expected),
            ExprKind::While(condition, body) => self.check_while(condition, body, expected, span),
            ExprKind::For { counter, first, last, upward, body } => {
                let term = self.check_for(counter, [first, last], *upward, body)?;
                self.expect_unit(span, expected).map(|()| term)
            }
            ExprKind::Assert(condition) => self.check_assert(condition, expected, span),
            ExprKind::Annotated(inner, annotation) => {
                let ty = self.lenient_annotation(annotation)?;
                let term = self.check_because(inner, ty, Cause::Written(annotation.span))?;
                self.fit((term, ty), expected, span)
            }
            ExprKind::Abstracting(names, body) => self.check_abstracting(names, body, expected),
            ExprKind::Coerced(inner, target) => self.check_coercion(inner, target, expected, span),
            ExprKind::Performing(body, set) => {
                self.annotate_effect(self.ambient, set)?;
                self.check(body, expected)
            }
            ExprKind::Perform(path, argument) => self.check_perform(path, argument, expected, span),
            ExprKind::Resume(argument) => self.check_resume(argument, false, expected, span),
            ExprKind::ResumeException(raised) => self.check_resume(raised, true, expected, span),
            ExprKind::Handle(body, clauses) => self.check_handle(body, clauses, expected, span),
            ExprKind::Try(body, clauses) => self.check_try(body, clauses, expected, span),
            ExprKind::LetException(declaration, body) => {
                self.check_local_exception(declaration, body, expected)
            }
        }
    }

    /// Mends the `error` for a word that is a keyword wherever the program does not bind it.
    fn unbound_value(&self, path: &ast::Path, error: Box<Diagnostic>) -> Box<Diagnostic> {
        let (message, label, note) = match (path.name.as_str(), &path.modules[..]) {
            ("resume", []) => match self.clause_to_resume(path.span) {
                Err(outside) => return outside,
                Ok(_) => ("unexpected `resume`", "this is not a value", RESUME_AS_ARGUMENT),
            },
            ("new" | "class" | "object", []) => return no_objects(path.span).into(),
            ("lazy", []) => (
                "`lazy` takes one argument",
                "this is not a function",
                "write `lazy (f x)` to delay a call, and `g (lazy x)` to pass the result",
            ),
            _ => return error,
        };
        Diagnostic::new(Code::Syntax, message).label(path.span, label).note(note).into()
    }

    /// Requires that a function's `effect` is the written `set`.
    fn annotate_effect(&mut self, effect: Type, set: &ast::Type) -> Fallible<()> {
        match self.annotation_of(Kind::Effect, set) {
            Ok(written) => self.expect(set.span, effect, written),
            Err(error) => self.recover(error),
        }
    }

    fn start_expression(&self, span: Span) -> Fallible<()> {
        self.require_budget(span)?;
        match self.modules.is_expanding() {
            true => self.store.budget.spend(STEPS_PER_EXPANDED_PART),
            false => self.store.budget.earn(STEPS_PER_EXPRESSION),
        }
        Ok(())
    }

    pub(super) fn check_base(&mut self, expr: &ast::Expr, name: TypeName) -> Fallible<Expr> {
        self.check(expr, self.base_types[name])
    }

    pub(super) fn expect_unit(&mut self, span: Span, expected: Type) -> Fallible<()> {
        self.expect(span, self.base_types[TypeName::UNIT], expected)
    }

    /// Checks `expr` with `effect` as the ambient effect.
    pub(super) fn check_under(
        &mut self,
        effect: Type,
        expr: &ast::Expr,
        ty: Type,
    ) -> Fallible<Expr> {
        let outer = std::mem::replace(&mut self.ambient, effect);
        let term = self.check(expr, ty);
        self.ambient = outer;
        term
    }

    pub fn use_variable(&mut self, variable: Variable, span: Span) -> (Expr, Type) {
        self.use_applied(variable, span, 0)
    }

    /// TS_Var
    fn use_applied(&mut self, variable: Variable, span: Span, applied: usize) -> (Expr, Type) {
        let scheme = &self.schemes[variable];
        let (ty, instance) = match &scheme.quantifier {
            Some(quantifier) => {
                self.store.instantiate(quantifier, scheme.ty, self.level, span, applied)
            }
            None => {
                let monomorphic = (scheme.ty, Vec::new());
                self.use_polytype(variable, span).unwrap_or(monomorphic)
            }
        };
        self.note_instance(variable, &instance, span);
        (Expr::Variable { variable, instance, span, widened: None }, ty)
    }

    /// The parameter, effect and result of `ty`, if it can be an arrow with this label.
    pub(super) fn as_arrow(&mut self, label: Option<Label>, ty: Type) -> Result<[Type; 3], Type> {
        if let Some((Head::Arrow, parts)) = self.store.compound(ty)
            && Label::agree(label.as_ref(), self.store.label(ty))
        {
            return Ok([parts[0], parts[1], parts[2]]);
        }
        let mut parts = [self.fresh(), self.store.effect_variable(self.level), self.fresh()];
        if label.as_ref().is_some_and(Label::is_optional) {
            parts[0] = self.store.named(TypeName::OPTION, &[parts[0]]);
        }
        let arrow = self.store.labelled_arrow(label, parts);
        self.store.unify(arrow, ty).map(|()| parts).map_err(|_| arrow)
    }

    pub(super) fn expect_arrow(&mut self, span: Span, expected: Type) -> Fallible<[Type; 3]> {
        self.as_arrow(None, expected).map_err(|arrow| self.mismatch_error(span, arrow, expected))
    }

    /// TS_App, with TS_Weak: a call's effect is included in its context's.
    pub(super) fn check_application(
        &mut self,
        function: &ast::Expr,
        arguments: &[ast::Argument],
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        if let Some(checked) = self.check_effect_call(function, arguments, expected, span) {
            return checked;
        }
        if let Some(call) = self.direct_call(function, arguments)? {
            return self.check_direct_call(call, expected, span);
        }
        if let (ExprKind::Variable(path), [ast::Argument { label: None, value }]) =
            (&function.kind, arguments)
        {
            if self.is_lazy_keyword(path) {
                return self.check_lazy(value, expected, span);
            } else if let Some(checked) = self.check_place_of(path, value, expected, span) {
                return checked;
            }
        }
        // If `perform` or its like is unbound, skip the arguments: `Ask` would be a second error.
        if let ExprKind::Variable(path) = &function.kind
            && (unbound::is_from_another_language(&path.name) || path.name == "new")
        {
            self.scope.visible.value(path).map_err(|error| self.unbound_value(path, error))?;
        }
        self.refuse_bare_exception(function, arguments)?;
        let (first_use, misleading) = (self.usage.uses.len(), self.faults.misleading);
        let (mut term, whole_type) = self.infer_applied(function, arguments.len())?;
        let has_labels = arguments.iter().any(|argument| argument.label.is_some());
        if let (Some(is_and), [left, right], false) =
            (self.short_circuit(&term), arguments, has_labels)
        {
            let left = Box::new(self.check_base(&left.value, TypeName::BOOL)?);
            let right = Box::new(self.check_base(&right.value, TypeName::BOOL)?);
            self.expect(span, self.base_types[TypeName::BOOL], expected)?;
            let decided = Box::new(Expr::Literal(Literal::Bool(!is_and)));
            let (then, otherwise) = if is_and { (right, decided) } else { (decided, right) };
            return Ok(Expr::If(left, then, otherwise));
        }
        if let (Some(1), [left, right], false) = (self.piped_function(&term), arguments, has_labels)
            && self.pipes_format(&left.value, &right.value)
        {
            return self.check_application(&right.value, &arguments[..1], expected, span);
        }
        let outer_call = self.usage.call_start.replace(first_use);
        let (mut ty, piped) = (whole_type, self.piped_function(&term));
        let mut checked_first = match (piped, arguments, has_labels) {
            (Some(1), [left, right], false) => {
                self.check_receiver_first(&left.value, (function, whole_type), &right.value)?
            }
            _ => None,
        };
        for (applied, ast::Argument { value: argument, .. }) in arguments.iter().enumerate() {
            if has_labels || self.starts_with_label(ty) {
                let (callee, rest) = ((term, ty), &arguments[applied..]);
                (term, ty) = self.apply_with_labels(callee, (function, whole_type), rest, span)?;
                break;
            }
            let [parameter, effect, result] = self
                .as_arrow(None, ty)
                .map_err(|_| self.call_error(function.span, whole_type, applied, argument.span))?;
            let cause = Cause::Argument(function, whole_type);
            let argument = Box::new(match piped == Some(applied) {
                true => checked_first
                    .take()
                    .map_or_else(|| self.check_piped(argument, parameter, cause), Ok)?,
                false => self.check_because(argument, parameter, cause)?,
            });
            self.store.include(effect, &OperationSet::default(), self.ambient, Some(span));
            self.settle(span)?;
            term = Expr::Apply { function: Box::new(term), argument, effect };
            // One mistake, such as a missing argument or the wrong operator, upsets all that follow.
            ty = if self.faults.misleading > misleading { self.fresh() } else { result };
        }
        self.usage.call_start = outer_call.or(Some(first_use));
        let term = self.fit((term, ty), expected, span)?;
        self.usage.call_start = outer_call;
        Ok(term)
    }

    /// `Some(true)` for the library's `&&`, and `Some(false)` for its `||`.
    fn short_circuit(&self, function: &Expr) -> Option<bool> {
        let Expr::Variable { variable, .. } = function else { return None };
        let info = &self.variables[*variable];
        (info.is_predefined() && (info.name == "&&" || info.name == "||"))
            .then(|| info.name == "&&")
    }

    /// TS_Abs
    fn check_lambda(
        &mut self,
        parameters: &[ast::Parameter],
        body: &ast::Expr,
        mut defaults: Vec<Defaulted>,
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let ([_, effect, result], pattern_type) =
            self.expect_parameter(&parameters[0], ty, span)?;
        let start = self.scope.mark();
        let (parameter, bound) =
            self.check_parameter(&parameters[0], pattern_type, &mut defaults)?;
        self.note_parameter(&parameters[0], &bound.variables);
        self.bring_into_scope(&bound.variables);
        let body = match &parameters[1..] {
            [] => {
                let mut term = self.check_under(effect, body, result)?;
                self.start_with_defaults(defaults, body, &mut term, effect);
                term
            }
            rest => self.check_lambda(rest, body, defaults, result, span)?,
        };
        self.scope.unwind(start);
        if !matches!(body, Expr::Lambda(_)) || parameter.reads_mutable_state(&self.declarations) {
            self.store.effect_mut(effect).does_work = true;
        }
        Ok(Expr::Lambda(Box::new(Lambda { parameter, ty, body })))
    }

    fn check_function(&mut self, cases: &[ast::Case], ty: Type, span: Span) -> Fallible<Expr> {
        let [parameter_type, effect, result] = self.expect_arrow(span, ty)?;
        self.store.effect_mut(effect).does_work = true;
        let outer = std::mem::replace(&mut self.ambient, effect);
        let keyword = Span { end: span.end.min(span.start + "function".len() as u32), ..span };
        let cases = self.check_match_cases(cases, parameter_type, result, [keyword, span])?;
        self.ambient = outer;
        let (variable, body) = self.matching_on_parameter(parameter_type, cases, span);
        Ok(Expr::Lambda(Box::new(Lambda { parameter: Pattern::Variable(variable), ty, body })))
    }

    fn check_let(&mut self, group: &ast::Bindings, body: &ast::Expr, ty: Type) -> Fallible<Expr> {
        let start = self.scope.mark();
        let (group, _) = self.check_bindings(group)?;
        let body = self.check(body, ty)?;
        self.scope.unwind(start);
        Ok(group.around(body))
    }

    fn check_if(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let condition = self.check_base(condition, TypeName::BOOL)?;
        let (then, otherwise) = match otherwise {
            Some(otherwise) => {
                let (mut shared, mut first) = (expected, None);
                let then = self.check_sibling(then, &mut shared, &mut first, "branch")?;
                (then, self.check_sibling(otherwise, &mut shared, &mut first, "branch")?)
            }
            None => {
                let mut unit = self.base_types[TypeName::UNIT];
                let check = |this: &mut Self, ty| this.check_because(then, ty, Cause::NoElse);
                let then = self.one_of_several(&mut unit, check)?;
                self.expect(span, unit, expected).map_err(|error| Box::new(error.note(NO_ELSE)))?;
                (then, UNIT)
            }
        };
        Ok(Expr::If(Box::new(condition), Box::new(then), Box::new(otherwise)))
    }

    fn check_sequence(&mut self, parts: &[ast::Expr], expected: Type) -> Fallible<Expr> {
        let Some((last, statements)) = parts.split_last() else { return Ok(UNIT) };
        let statements = statements.iter().map(|statement| self.check_statement(statement));
        let statements: Vec<_> = statements.collect::<Fallible<_>>()?;
        let last = self.check(last, expected)?;
        Ok(statements
            .into_iter()
            .rev()
            .fold(last, |rest, statement| Expr::Sequence(Box::new(statement), Box::new(rest))))
    }

    /// An expression of any type, whose value is discarded. The term has type `unit`.
    fn check_statement(&mut self, expr: &ast::Expr) -> Fallible<Expr> {
        if let ExprKind::While(..) = expr.kind {
            return self.check_base(expr, TypeName::UNIT);
        }
        let (term, ty) = self.infer(expr)?;
        match self.store.compound(ty) {
            Some((Head::Named(TypeName::UNIT), _)) => return Ok(term),
            Some((Head::Arrow, _)) => self.warn(
                Diagnostic::new(Code::DiscardedFunction, "this function is never called")
                    .label(expr.span, "its value is discarded; is an argument missing?"),
            ),
            _ => {}
        }
        let binding = Binding { pattern: Pattern::Wildcard, generics: Vec::new(), ty, value: term };
        Ok(Expr::Let(Box::new(binding), Box::new(UNIT)))
    }

    /// `while true` never ends, so it has any type.
    fn check_while(
        &mut self,
        condition: &ast::Expr,
        body: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let condition = self.check_base(condition, TypeName::BOOL)?;
        let is_endless = matches!(condition, Expr::Literal(Literal::Bool(true)));
        let term = Expr::While(Box::new(condition), Box::new(self.check_statement(body)?));
        if is_endless && self.known_name(expected) != Some(TypeName::UNIT) {
            let never = Expr::AssertionFailure(Assertion::written(span), expected);
            return Ok(Expr::Sequence(Box::new(term), Box::new(never)));
        }
        self.expect_unit(span, expected).map(|()| term)
    }

    fn check_for(
        &mut self,
        counter: &ast::Pattern,
        [first, last]: [&ast::Expr; 2],
        upward: bool,
        body: &ast::Expr,
    ) -> Fallible<Expr> {
        let int = self.base_types[TypeName::INT];
        let (first, last) = (self.check(first, int)?, self.check(last, int)?);
        let start = self.scope.mark();
        let counter = match self.check_pattern(counter, int)?.0 {
            Pattern::Variable(variable) => {
                self.bring_into_scope(&[variable]);
                variable
            }
            Pattern::Wildcard => self.declare("_i".into(), int),
            _ => {
                let error = Diagnostic::new(Code::Syntax, "a loop's counter is a name or `_`");
                return Err(error.label(counter.span, "this is another kind of pattern").into());
            }
        };
        let body = self.check_statement(body)?;
        self.scope.unwind(start);
        Ok(Expr::For(Box::new(ForLoop { counter, first, last, upward, body })))
    }

    fn check_assert(
        &mut self,
        condition: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let failure = Expr::AssertionFailure(Assertion::written(span), expected);
        if let ExprKind::Literal(Literal::Bool(false)) = condition.kind {
            return Ok(failure);
        }
        let condition = self.check_base(condition, TypeName::BOOL)?;
        self.expect_unit(span, expected)?;
        Ok(Expr::If(Box::new(condition), Box::new(UNIT), Box::new(failure)))
    }
}
