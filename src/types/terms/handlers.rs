//! Operations, handlers and their clauses.

use super::cases::Row;
use super::patterns::Bound;
use super::resume::EnclosingClause;
use crate::core::{
    Case, Clause, ClausePlace, Expr, Handler, Mark, Operation, OperationSet, ParameterCopy,
    Pattern, Provenance, Type, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::sabotage::Sabotage;
use crate::source::Span;
use crate::syntax::ast::{self, ClauseHead, Path};
use crate::syntax::no_objects;
use crate::types::report::mismatch::Cause;
use crate::types::report::usage::ClauseSite;
use crate::types::solver::arguments::{Demand, Reason};
use crate::types::solver::store::Parts;
use crate::types::structure::scope::Seen;
use crate::types::{Fallible, Inference};
use std::mem::discriminant;

/// The clauses that a handler has for one thing, in order.
struct Group<'a> {
    head: &'a ClauseHead,
    operation: Option<Operation>,
    cases: Vec<&'a ast::Case>,
}

impl Inference {
    /// TS_Op
    pub(super) fn check_perform(
        &mut self,
        path: &Path,
        argument: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        if let Some(checked) = self.check_cleanup_form(path, argument, expected, span) {
            return checked;
        }
        let seen = self.scope.visible.seen_operation(path).map_err(|error| {
            // In OCaml, `o#m x` calls a method.
            if self.places.touches_operand(span) { no_objects(path.span).into() } else { error }
        })?;
        self.perform((seen, path), argument, [expected, self.ambient], span)
    }

    /// Adds to `effect` the operation that is written as `path`.
    pub(super) fn perform(
        &mut self,
        (Seen { operation, signature }, path): (Seen, &Path),
        argument: &ast::Expr,
        [expected, effect]: [Type; 2],
        span: Span,
    ) -> Fallible<Expr> {
        let quantified = self.declarations.operations[operation].quantified.len();
        let mut instance: Vec<Type> = (0..quantified).map(|_| self.fresh()).collect();
        if self.declarations.operations[operation].mark == Mark::Weak
            && !Sabotage::NoWeakMarks.is_on()
        {
            instance.iter().try_for_each(|&variable| self.weaken(variable, span))?;
        }
        instance.extend(self.fresh_arguments(operation));
        let parameter = self.signature_part(signature, |it| &it.parameter, &instance, span)?;
        let result = self.signature_part(signature, |it| &it.result, &instance, span)?;
        let argument = Box::new(self.check_because(argument, parameter, Cause::Performed(path))?);
        self.store.add_operation(effect, operation, &instance[quantified..], span);
        self.settle(span)?;
        self.expect(span, result, expected)?;
        Ok(Expr::Perform { operation, instance, argument })
    }

    fn fresh_arguments(&mut self, operation: Operation) -> Parts {
        let parameters = self.declarations.operations[operation].parameters.clone();
        parameters.iter().map(|parameter| self.argument_for(parameter)).collect()
    }

    /// Chooses the arguments at which the clause at `span` removes `operation` from `effect`.
    pub(super) fn fix_arguments(
        &mut self,
        effect: Type,
        operation: Operation,
        span: Span,
    ) -> Demand {
        let arguments = self.fresh_arguments(operation);
        let demand = Demand { operation, arguments, reason: Reason::Handled, span };
        if !demand.arguments.is_empty() {
            self.store.demand(vec![effect], &demand);
        }
        demand
    }

    /// TS_Handle and THS_Return. The handler has an effect of its own, which TS_Weak then widens, so
    /// that an escaping `resume` does not carry the effects of the handler's surroundings.
    pub(super) fn check_handle(
        &mut self,
        body: &ast::Expr,
        clauses: &[ast::Clause],
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let groups = self.group_clauses(clauses)?;
        let handled: OperationSet = groups.iter().filter_map(|group| group.operation).collect();
        let inner = self.store.effect_variable(self.level);
        let effect = self.store.effect_variable(self.level);
        let forwarded = groups.iter().filter(|group| self.forwards(group.head, &group.cases));
        let forwarded: OperationSet = forwarded.filter_map(|group| group.operation).collect();
        self.store.include(inner, &handled.without(&forwarded), effect, None);
        self.store.include(effect, &OperationSet::default(), self.ambient, None);
        let returns = groups.iter().any(|group| matches!(group.head, ClauseHead::Return(_)));
        let body_type = if returns { self.fresh() } else { ty };
        let fixed = groups.iter().map(|group| {
            let operation = group.operation?;
            let holder = if forwarded.contains(operation) { effect } else { inner };
            Some(self.fix_arguments(holder, operation, group.head.span()))
        });
        let fixed: Vec<_> = fixed.collect();
        self.usage.clauses.extend(fixed.iter().flatten().map(|demand| ClauseSite {
            operation: demand.operation,
            head: demand.span,
            handler: span,
            handled: body.span,
            handled_type: body_type,
            handled_effect: inner,
        }));
        let body = self.check_under(inner, body, body_type)?;
        let mut handler = Handler { forwarded, ..Handler::empty(ty, effect) };
        let (mut result, outer) = (ty, self.ambient);
        for (Group { head, cases, .. }, fixed) in groups.iter().zip(fixed) {
            self.ambient = match &fixed {
                Some(fixed) if handler.forwarded.contains(fixed.operation) => {
                    self.effect_of_forwarding_clause(effect, fixed)
                }
                _ => effect,
            };
            self.one_of_several(&mut result, |this, mut ty| {
                match (fixed, head) {
                    (Some(fixed), ClauseHead::Operation(path)) => {
                        let signature = this.scope.visible.seen_operation(path)?.signature;
                        handler.clauses.push(this.check_clause(
                            (fixed, signature),
                            cases,
                            ty,
                            effect,
                            span,
                        )?);
                    }
                    (_, ClauseHead::Exception(_)) => {
                        handler.exception_cases =
                            this.check_exception_cases(cases, &mut ty, &mut None, span)?;
                    }
                    _ => {
                        let row = Row {
                            cases,
                            subject: body_type,
                            result: ty,
                            must_cover: Some(head.span()),
                            span,
                        };
                        let (parameter, body, _) =
                            this.check_clause_cases(row, "return", |this, case, _| {
                                Ok((this.check_guard(case)?, this.check(&case.body, ty)?))
                            })?;
                        handler.return_clause = Some((parameter, body));
                    }
                }
                Ok(())
            })?;
        }
        self.ambient = outer;
        Ok(Expr::Handle(Box::new(body), Box::new(handler)))
    }

    /// In the order of each group's first clause.
    fn group_clauses<'a>(&self, clauses: &'a [ast::Clause]) -> Fallible<Vec<Group<'a>>> {
        let mut groups: Vec<Group> = Vec::new();
        for ast::Clause { head, case } in clauses {
            let operation = match head {
                ClauseHead::Operation(path) => Some(self.scope.visible.operation(path)?),
                ClauseHead::Return(_) | ClauseHead::Exception(_) | ClauseHead::Effect(_) => None,
            };
            let is_same = |group: &&mut Group| {
                group.operation == operation && discriminant(group.head) == discriminant(head)
            };
            match groups.iter_mut().find(is_same) {
                Some(group) => group.cases.push(case),
                None => groups.push(Group { head, operation, cases: vec![case] }),
            }
        }
        Ok(groups)
    }

    /// The parameter and the body of one clause that does what all those of `row` do, and the
    /// variable that the body matches on, if it has to. `name` is what they are for.
    fn check_clause_cases(
        &mut self,
        row: Row,
        name: &str,
        mut check_branch: impl FnMut(&mut Self, &ast::Case, &Bound) -> Fallible<(Option<Expr>, Expr)>,
    ) -> Fallible<(Pattern, Expr, Option<Variable>)> {
        if let [only @ ast::Case { guard: None, .. }] = row.cases {
            let start = self.scope.mark();
            let (pattern, bound) = self.check_irrefutable(&only.pattern, row.subject)?;
            self.bring_into_scope(&bound.variables);
            let (_, body) = check_branch(self, only, &bound)?;
            self.scope.unwind(start);
            let span = only.pattern.span;
            if !self.needs_match(&pattern, span) {
                return Ok((pattern, body, None));
            }
            let row = Row { must_cover: Some(span), ..row };
            let cases = self.complete_cases(vec![Case { pattern, guard: None, body }], &row)?;
            let (parameter, body) = self.matching_on_parameter(row.subject, cases, span);
            return Ok((Pattern::Variable(parameter), body, Some(parameter)));
        }
        let (written, subject, faults) = (row.cases, row.subject, self.faults.all);
        let cases = self.check_cases(row, check_branch)?;
        let takes_all = |case: &Case| case.guard.is_none() && self.takes_every_value(&case.pattern);
        if self.faults.all == faults
            && let Some(first) = cases[..cases.len() - 1].iter().position(takes_all)
        {
            let message = format!("this handler has two clauses for `{name}`");
            return Err(Diagnostic::new(Code::DuplicateClause, message)
                .label(written[first + 1].pattern.span, "the second")
                .label(written[first].pattern.span, "the first, which takes every value")
                .into());
        }
        let (parameter, body) = self.matching_on_parameter(subject, cases, written[0].pattern.span);
        Ok((Pattern::Variable(parameter), body, Some(parameter)))
    }

    /// A new variable of type `ty`, and the match of it against `cases`.
    pub(super) fn matching_on_parameter(
        &mut self,
        ty: Type,
        cases: Vec<Case>,
        span: Span,
    ) -> (Variable, Expr) {
        let variable = self.declare("argument".into(), ty);
        self.variables[variable].provenance = Provenance::FunctionParameter;
        (variable, Expr::Match(Box::new(self.use_variable(variable, span).0), cases))
    }

    /// THS_Op: checks the clauses for one operation with its variables rigid. `effect` is that of
    /// the handler, which stands at `whole`.
    fn check_clause(
        &mut self,
        (Demand { operation, arguments, span, .. }, signature): (Demand, Operation),
        cases: &[&ast::Case],
        result: Type,
        effect: Type,
        whole: Span,
    ) -> Fallible<Clause> {
        let (first_error, since) = (self.errors.len(), self.usage.now());
        let outside = self.enter_rigid_scope();
        let generics = self.rigid_variables(operation, None, span);
        let (instance, first_extension) =
            ([&generics[..], &arguments].concat(), self.store.extensions.len());
        let ty = self.signature_part(signature, |it| &it.parameter, &instance, span)?;
        let flag = self.resumption_flag(operation);
        let mut extensions = None;
        let name = self.declarations.operations[operation].name.clone();
        let row = Row { cases, subject: ty, result, must_cover: Some(span), span: whole };
        let (parameter, body, subject) =
            self.check_clause_cases(row, &name, |this, case, bound| {
                // Every pattern is checked before the first body.
                let extensions =
                    extensions.get_or_insert(first_extension..this.store.extensions.len());
                let variables = bound.variables.iter();
                let mut clause = EnclosingClause {
                    first_error,
                    flag,
                    operation,
                    signature,
                    generics: generics.clone(),
                    arguments: arguments.clone(),
                    extensions: extensions.clone(),
                    parameters: variables
                        .map(|&it| ParameterCopy { original: it, copy: it })
                        .collect(),
                    result,
                    effect,
                    is_in_guard: true,
                    open_aliases: this.open_aliases(&bound.variables, ty),
                };
                this.clauses.push(clause);
                let guard = this.check_guard(case)?;
                clause = this.clauses.pop().expect("the guard leaves the clauses as they were");
                this.clauses.push(EnclosingClause { is_in_guard: false, ..clause });
                let body = this.check_because(&case.body, result, Cause::Clause)?;
                this.clauses.pop();
                Ok((guard, body))
            })?;
        let is_about_this = |it: &&mut Diagnostic| {
            it.code == Code::NonExhaustive && it.labels.first().is_some_and(|it| it.span == span)
        };
        if let Some(error) = self.errors.iter_mut().skip(first_error).find(is_about_this) {
            let name = self.scope.visible.spell_operation(operation, &self.declarations);
            let passing = format!("`| {name} x -> resume (#{name} x)`");
            error
                .notes
                .push(format!("to pass the other values to an outer handler, add {passing}"));
        }
        self.leave_rigid_scope(outside);
        let body = self.with_flag(flag, body);
        self.describe_clause(first_error, span, (operation, &generics), since);
        Ok(Clause {
            operation,
            generics,
            arguments: arguments.into_vec(),
            parameter,
            body,
            subject,
            place: ClausePlace { handler: whole, head: span, inlined_at: None },
        })
    }
}
