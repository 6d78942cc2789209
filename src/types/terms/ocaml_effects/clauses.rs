//! The cases of an OCaml handler, as one clause for each operation:
//!
//! ```text
//! Op x -> let k = hold (fun v -> resume v) (fun e -> resume exception e) in
//!         match x with p -> … | _ -> forward k (fun () -> #Op x)
//! ```
//!
//! Each `resume` is inside a function, so the clause never abandons.

use crate::core::{
    Binding, Case, Clause, Constructor, DataForm, Expr, Handler, Lambda, Literal, OperationSet,
    Pattern, Resume, Type, TypeName, Variable,
};
use crate::source::Span;
use crate::stdlib::Module;
use crate::syntax::ast::{self, Identifier, Path, PatternKind};
use crate::types::report::mismatch::Cause;
use crate::types::report::ocaml_effects::{self as errors, Restricted};
use crate::types::report::usage::ClauseSite;
use crate::types::solver::arguments::Demand;
use crate::types::solver::limits::STEPS_PER_EXPANDED_PART;
use crate::types::structure::scope::Seen;
use crate::types::terms::once::name;
use crate::types::terms::patterns::Bound;
use crate::types::{Fallible, Inference};

/// A case for one constructor. A written case with several alternatives gives one for each.
pub struct EffectCase<'a> {
    seen: Seen,
    path: &'a Path,
    argument: Option<&'a ast::Pattern>,
    /// The `e` of `Op p as e`.
    aliases: Vec<&'a Identifier>,
    /// The `k` of an effect case. One of `effc` has none, and gives an optional function instead.
    continuation: Option<&'a ast::Pattern>,
    written: &'a ast::Case,
}

/// What is written around the cases of an `effc`, and holds anew in each clause.
#[derive(Default)]
pub struct Effc<'a> {
    /// The `a` of `(type a)`, which stands for the operation's result.
    pub abstracted: Vec<&'a Identifier>,
    /// The annotations of the function, of its parameter and of its result.
    pub annotations: [Vec<&'a ast::Type>; 3],
}

/// A handler whose body is being checked.
pub struct OpenHandler<'a> {
    groups: Vec<(Demand, Vec<EffectCase<'a>>)>,
    /// The effect of the body.
    pub inner: Type,
}

/// What the cases of one clause share.
struct ClauseParts {
    fixed: Demand,
    /// The types of the operation's `forall`, and then its arguments.
    instance: Vec<Type>,
    argument: Variable,
    continuation: Variable,
    result: Type,
    answer: Type,
    effect: Type,
    forwards: bool,
}

impl Inference {
    /// Adds to `cases` those of `written`, whose pattern for the effect is `pattern`.
    pub fn split_effect_case<'a>(
        &mut self,
        written: &'a ast::Case,
        (pattern, continuation): (&'a ast::Pattern, Option<&'a ast::Pattern>),
        cases: &mut Vec<EffectCase<'a>>,
    ) -> Fallible<()> {
        let (mut pending, first) = (vec![(pattern, Vec::new())], cases.len());
        while let Some((pattern, mut aliases)) = pending.pop() {
            match &pattern.kind {
                PatternKind::Or(all) => {
                    pending.extend(all.iter().rev().map(|it| (it, aliases.clone())))
                }
                PatternKind::Annotated(inner, _) => pending.push((inner, aliases)),
                PatternKind::Alias(inner, alias) => {
                    aliases.push(alias);
                    pending.push((inner, aliases));
                }
                PatternKind::Construct(path, argument) => {
                    let argument = argument.as_deref();
                    let needed = argument.filter(|it| !matches!(it.kind, PatternKind::Wildcard));
                    let seen = self.ocaml_effect_named(path, needed.map(|it| it.span))?;
                    if argument.is_none() && self.ocaml_arity(seen) > 0 {
                        return Err(errors::needs_argument(path).into());
                    }
                    if cases.len() > first {
                        self.charge_for_copy(&written.body, STEPS_PER_EXPANDED_PART);
                    }
                    cases.push(EffectCase { seen, path, argument, aliases, continuation, written });
                }
                _ => return Err(errors::nameless_case(pattern.span, continuation.is_none()).into()),
            }
        }
        Ok(())
    }

    /// Makes the effect of the body of a handler with these `cases`, whose own is `effect`.
    pub fn open_handler<'a>(
        &mut self,
        cases: Vec<EffectCase<'a>>,
        effect: Type,
    ) -> OpenHandler<'a> {
        let inner = self.store.effect_variable(self.level);
        let handled: OperationSet = cases.iter().map(|case| case.seen.operation).collect();
        self.store.include(inner, &handled, effect, None);
        let mut groups: Vec<(Demand, Vec<EffectCase>)> = Vec::new();
        for case in cases {
            match groups.iter_mut().find(|it| it.0.operation == case.seen.operation) {
                Some((_, group)) => group.push(case),
                None => groups.push((
                    self.fix_arguments(inner, case.seen.operation, case.path.span),
                    vec![case],
                )),
            }
        }
        OpenHandler { groups, inner }
    }

    /// Adds the clauses to `handler`, which stands at `whole` around a `body` of this type.
    pub fn close_handler(
        &mut self,
        OpenHandler { groups, inner }: OpenHandler,
        effc: &Effc,
        handler: &mut Handler,
        ((body, body_type), whole): ((Span, Type), Span),
    ) -> Fallible<()> {
        // A `resume` here would be taken for one of these clauses.
        let enclosing = std::mem::take(&mut self.clauses);
        let mut answer = handler.ty;
        let outcome = groups.into_iter().try_for_each(|(fixed, cases)| {
            let (operation, head) = (fixed.operation, fixed.span);
            let site = ClauseSite {
                operation,
                head,
                handler: whole,
                handled: body,
                handled_type: body_type,
                handled_effect: inner,
            };
            let (clause, forwards) = self.one_of_several(&mut answer, |this, answer| {
                this.check_ocaml_clause(
                    fixed.clone(),
                    &cases,
                    effc,
                    [answer, handler.effect],
                    whole,
                )
            })?;
            handler.clauses.push(clause);
            if forwards {
                handler.forwarded.insert(operation);
                self.usage.partial_clauses.push(site);
                if !fixed.arguments.is_empty() {
                    self.store.demand(vec![handler.effect], &fixed);
                }
            } else {
                self.usage.clauses.push(site);
            }
            Ok(())
        });
        self.clauses = enclosing;
        if !handler.forwarded.is_empty() {
            let handled: OperationSet = handler.clauses.iter().map(|it| it.operation).collect();
            self.store.include(inner, &handled.without(&handler.forwarded), handler.effect, None);
        }
        outcome.and_then(|()| self.settle(whole))
    }

    /// Also says whether the operation can pass outwards.
    fn check_ocaml_clause(
        &mut self,
        fixed: Demand,
        cases: &[EffectCase],
        effc: &Effc,
        [answer, effect]: [Type; 2],
        whole: Span,
    ) -> Fallible<(Clause, bool)> {
        let (operation, span, signature) = (fixed.operation, fixed.span, cases[0].seen.signature);
        let (outside, outer_variables) = (self.enter_rigid_scope(), self.outer_variables.len());
        let generics = self.rigid_variables(operation, None, span);
        let instance = [&generics[..], &fixed.arguments].concat();
        let subject = self.signature_part(signature, |it| &it.parameter, &instance, span)?;
        let result = self.signature_part(signature, |it| &it.result, &instance, span)?;
        let (held, held_type) = self.hold_continuation([result, answer, effect], span)?;
        let (argument, continuation) =
            (self.declare("argument".into(), subject), self.declare("k".into(), held_type));
        let mut bindings = vec![self.plain_binding(continuation, held)];
        let arguments = fixed.arguments.to_vec();
        let mut parts = ClauseParts {
            fixed,
            instance,
            argument,
            continuation,
            result,
            answer,
            effect,
            forwards: false,
        };
        effc.abstracted.iter().for_each(|it| _ = self.name_type_variable(it));
        let checked = self.check_effect_cases(cases, effc, &mut parts, &mut bindings);
        self.outer_variables.truncate(outer_variables);
        let mut checked = checked?;
        let certain = checked.iter().filter(|it| it.guard.is_none()).map(|it| &it.pattern);
        let is_total = self.cover_every_value(&Vec::from_iter(certain));
        let is_lazy = checked.iter().any(|case| self.has_lazy_part(&case.pattern));
        if !is_total || is_lazy {
            let body = match is_total {
                true => Expr::AssertionFailure(crate::core::Assertion::written(span), answer),
                false => self.forwarding(&mut parts)?,
            };
            checked.push(Case { pattern: Pattern::Wildcard, guard: None, body });
        }
        if is_lazy {
            checked = self.force_before_cases(checked, subject, span)?;
        }
        self.leave_rigid_scope(outside);
        let (parameter, body) = match &mut checked[..] {
            [only] if !parts.forwards && !is_lazy => (only.pattern.clone(), only.body.take()),
            _ => (Pattern::Variable(argument), Expr::Match(name(argument).into(), checked)),
        };
        let body = bindings.into_iter().rfold(body, |body, it| Expr::Let(it.into(), body.into()));
        let place = crate::core::ClausePlace { handler: whole, head: span, inlined_at: None };
        Ok((
            Clause { operation, generics, arguments, parameter, body, subject: None, place },
            parts.forwards,
        ))
    }

    /// `bindings` gains one for each case's name for the continuation.
    fn check_effect_cases(
        &mut self,
        cases: &[EffectCase],
        effc: &Effc,
        parts: &mut ClauseParts,
        bindings: &mut Vec<Binding>,
    ) -> Fallible<Vec<Case>> {
        let [subject, held] = [parts.argument, parts.continuation].map(|it| self.schemes[it].ty);
        let receiver_effect = self.store.effect_variable(self.level);
        self.store.include(receiver_effect, &OperationSet::default(), parts.effect, None);
        let receiver = self.store.arrow(held, receiver_effect, parts.answer);
        let optional = self.store.named(TypeName::OPTION, &[receiver]);
        let given = self.effect_type(parts.result, parts.fixed.span)?;
        let whole = self.store.arrow(given, parts.effect, optional);
        for (annotations, ty) in effc.annotations.iter().zip([whole, given, optional]) {
            annotations.iter().try_for_each(|it| self.expect_written(it, ty))?;
        }
        let patterns = cases.iter().map(|case| self.check_effect_pattern(case, subject));
        let patterns: Vec<_> = patterns.collect::<Fallible<_>>()?;
        let mut checked = Vec::new();
        for (case, (pattern, bound)) in cases.iter().zip(patterns) {
            let start = self.scope.mark();
            self.bring_into_scope(&bound.variables);
            // As in OCaml, a guard does not see the continuation.
            let guard = self.check_guard(case.written)?;
            if let Some(written) = case.continuation {
                let (pattern, bound) = self.check_irrefutable(written, held)?;
                self.bring_into_scope(&bound.variables);
                let value = name(parts.continuation);
                bindings.push(Binding { pattern, generics: Vec::new(), ty: held, value });
            }
            let body = match case.continuation {
                Some(_) => {
                    self.check_because(&case.written.body, parts.answer, Cause::EffectCase)?
                }
                None => {
                    let mut body = self.check(&case.written.body, optional)?;
                    self.pass_continuation(&mut body, [receiver, receiver_effect], parts)?;
                    body
                }
            };
            self.scope.unwind(start);
            checked.push(Case { pattern, guard, body });
        }
        self.warn_of_unreachable_cases(
            &Vec::from_iter(cases.iter().map(|it| it.written)),
            &checked,
        );
        Ok(checked)
    }

    fn check_effect_pattern(&mut self, case: &EffectCase, ty: Type) -> Fallible<(Pattern, Bound)> {
        let span = case.path.span;
        let nothing = ast::Pattern { kind: PatternKind::Literal(Literal::Unit), span };
        let (mut pattern, mut bound) = self.check_pattern(case.argument.unwrap_or(&nothing), ty)?;
        for alias in &case.aliases {
            let variable = self.declare(alias.name.clone(), ty);
            self.effect_names.restricted.insert(variable, Restricted::Effect);
            self.effect_names.aliases.insert(variable, case.seen);
            bound.variables.push(variable);
            pattern = Pattern::Alias(pattern.into(), variable);
        }
        Ok((pattern, bound))
    }

    /// The continuation of the clause at `span`, and its type.
    fn hold_continuation(
        &mut self,
        [result, answer, effect]: [Type; 3],
        span: Span,
    ) -> Fallible<(Expr, Type)> {
        let own = self.store.effect_variable(self.level);
        self.store.effect_mut(own).does_work = true;
        self.store.include(effect, &OperationSet::default(), own, None);
        let exn = self.store.named(TypeName::EXN, &[]);
        let ways = [(result, false), (exn, true)].map(|(parameter, raises)| {
            let reply = self.declare("reply".into(), parameter);
            let (generics, copies) = Default::default();
            let body =
                Expr::Resume(Resume { generics, copies, argument: name(reply), raises }.into());
            let ty = self.store.arrow(parameter, own, answer);
            (Expr::Lambda(Lambda { parameter: Pattern::Variable(reply), ty, body }.into()), ty)
        });
        let hold = self.effect_helper("hold", span)?;
        self.apply_quietly(hold, ways, span)
    }

    /// Passes the operation to the next handler, and the reply back. That adds nothing to the
    /// handler's effect: it happens only if the body performs the operation, which stays in its set.
    fn forwarding(&mut self, parts: &mut ClauseParts) -> Fallible<Expr> {
        parts.forwards = true;
        let (Demand { operation, span, .. }, instance) =
            (parts.fixed.clone(), parts.instance.clone());
        // As at any `perform`: the next handler may store at these types.
        let quantified = self.declarations.operations[operation].quantified.len();
        instance[..quantified].iter().try_for_each(|&variable| self.weaken(variable, span))?;
        let own = self.effect_of_forwarding_clause(parts.effect, &parts.fixed);
        self.store.effect_mut(own).does_work = true;
        let body = Expr::Perform { operation, instance, argument: name(parts.argument).into() };
        let ty = self.store.arrow(self.base_types[TypeName::UNIT], own, parts.result);
        let ask =
            Expr::Lambda(Lambda { parameter: Pattern::Literal(Literal::Unit), ty, body }.into());
        let (forward, held) = (self.effect_helper("forward", span)?, parts.continuation);
        let held = self.use_variable(held, span);
        let (term, _) = self.apply_quietly(forward, [held, (ask, ty)], span)?;
        if let Expr::Apply { effect, .. } = term {
            self.store.include(effect, &OperationSet::default(), own, None);
        }
        Ok(term)
    }

    /// Makes `term`, which gives an optional `receiver` of the continuation, call that or forward.
    fn pass_continuation(
        &mut self,
        term: &mut Expr,
        types @ [receiver, effect]: [Type; 2],
        parts: &mut ClauseParts,
    ) -> Fallible<()> {
        let held = parts.continuation;
        if let Expr::Apply { function, argument, .. } = term
            && self.is_some(function)
        {
            let (form, operands) = (DataForm::Construct(Constructor::SOME), vec![argument.take()]);
            *term =
                Expr::Data { form, operands, ty: self.store.named(TypeName::OPTION, &[receiver]) };
        }
        let call = |function: Expr| Expr::Apply {
            function: function.into(),
            argument: name(held).into(),
            effect,
        };
        match term {
            Expr::Let(_, last)
            | Expr::LetRec(_, last)
            | Expr::Sequence(_, last)
            | Expr::LetException(_, last) => self.pass_continuation(last, types, parts)?,
            Expr::If(_, then, otherwise) => {
                self.pass_continuation(then, types, parts)?;
                self.pass_continuation(otherwise, types, parts)?;
            }
            Expr::Match(_, cases) => {
                for case in cases {
                    self.pass_continuation(&mut case.body, types, parts)?;
                }
            }
            Expr::AssertionFailure(_, ty) => *ty = parts.answer,
            Expr::Data { form: DataForm::Construct(_), operands, .. } => {
                *term = match operands.pop() {
                    None => self.forwarding(parts)?,
                    Some(Expr::Lambda(lambda)) => {
                        let (Lambda { parameter: pattern, body, .. }, ty) =
                            (*lambda, self.schemes[held].ty);
                        let binding =
                            Binding { pattern, generics: Vec::new(), ty, value: name(held) };
                        Expr::Let(binding.into(), body.into())
                    }
                    Some(function) => call(function),
                };
            }
            _ => {
                let given = self.declare("receiver".into(), receiver);
                let none = match self.only_fails(term) || self.faults.all > 0 {
                    true => Expr::AssertionFailure(
                        crate::core::Assertion::written(parts.fixed.span),
                        parts.answer,
                    ),
                    false => self.forwarding(parts)?,
                };
                let cases = [
                    (
                        Pattern::Construct(Constructor::SOME, vec![Pattern::Variable(given)]),
                        call(name(given)),
                    ),
                    (Pattern::Wildcard, none),
                ];
                let cases = cases.map(|(pattern, body)| Case { pattern, guard: None, body });
                *term = Expr::Match(term.take().into(), cases.into());
            }
        }
        Ok(())
    }

    /// Whether `term` calls one of the stdlib's functions that never return.
    fn only_fails(&self, term: &Expr) -> bool {
        let Expr::Apply { function, .. } = term else { return false };
        let names = ["raise", "raise_notrace", "failwith", "invalid_arg", "exit"];
        self.is_in_stdlib(function, Module::Stdlib, &names)
    }

    /// Whether `function` is `Option.some`, perhaps before `@@`.
    fn is_some(&self, function: &Expr) -> bool {
        match function {
            Expr::Apply { function, argument, .. } => {
                self.is_in_stdlib(function, Module::Stdlib, &["@@"]) && self.is_some(argument)
            }
            _ => self.is_in_stdlib(function, Module::Option, &["some"]),
        }
    }

    fn is_in_stdlib(&self, function: &Expr, module: Module, names: &[&str]) -> bool {
        let Expr::Variable { variable, .. } = function else { return false };
        let info = &self.variables[*variable];
        info.stdlib_module() == Some(module) && names.contains(&&*info.name)
    }
}
