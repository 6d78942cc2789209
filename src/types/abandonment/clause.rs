//! The points of abandonment in one clause.
//!
//! The walk follows evaluation through the terms that hold a `resume`. Any other term is a *step*.
//! Mostly the text shows whether the computation is still held. Where it does not, a flag says. A step
//! may be captured and run again, after another run has changed the flag, so each step puts it back.

use super::flag::{Flags, UNIT, bind, name, on_exit, then, truth, when};
use super::once::Watch;
use crate::core::{Assertion, Case, Clause, Effect, Expr, Handler, Pattern, Table, Type};
use crate::sabotage::Sabotage;
use crate::source::Span;
use crate::types::Inference;

/// Whether this run of the clause still answers for its computation.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Held,
    /// It has resumed, abandoned, or made a function that can resume.
    Released,
    /// The flag says which.
    Unknown,
}

/// `effects` are `None` if the program may still grow. The marks then rest on the clause's text alone,
/// since its code must stay the same whatever is added.
pub fn mark(
    inference: &mut Inference,
    effects: Option<&Table<Type, Effect>>,
    watch: Option<&Watch>,
    clause: &mut Clause,
) {
    let (resumed, body) = match &mut clause.body {
        Expr::Let(binding, body) if inference.declarations.once.contains(clause.operation) => {
            (binding.pattern.variables().first().copied(), &mut **body)
        }
        body => (None, body),
    };
    let cleaned_up =
        watch.filter(|it| it.operations.contains(clause.operation)).map(|it| it.cleaned_up);
    let flags = Flags { inference, held: None, resumed, cleaned_up };
    let mut walk = Walk { flags, effects, is_caught: false };
    if !resumes(body) {
        // Nothing runs before the clean-ups, not even the pattern.
        if clause.parameter.reads_mutable_state(&walk.flags.inference.declarations) {
            let argument = walk.flags.fresh("argument");
            let pattern = std::mem::replace(&mut clause.parameter, Pattern::Variable(argument));
            *body = bind(pattern, name(argument), body.take());
        }
        // No `resume` will look at the flag of a `[@@once]` clause, so that need not be set.
        *body = then(Expr::Abandon, body.take());
        return;
    }
    walk.term(body, State::Held, false);
    if let Some(held) = walk.flags.held {
        *body = walk.flags.inference.with_flag(Some(held), body.take());
    }
}

/// Whether `expr` holds a `resume` of the clause around it. An `Abandon` counts as one.
pub fn resumes(expr: &Expr) -> bool {
    let mut found = matches!(expr, Expr::Resume(_) | Expr::Abandon);
    let mut own_parts = own_parts(expr);
    expr.for_each_part(|part| {
        found = found || own_parts > 0 && resumes(part);
        own_parts = own_parts.saturating_sub(1);
    });
    found
}

/// How many of the first parts of `expr` belong to the clause around it, and not to one inside.
fn own_parts(expr: &Expr) -> usize {
    let Expr::Handle(_, handler) = expr else { return usize::MAX };
    let cases = handler.exception_cases.iter().map(|case| 1 + case.guard.iter().len());
    1 + handler.return_clause.iter().len() + cases.sum::<usize>()
}

/// Removes the `Abandon`s that the stdlib has written in a clause.
pub fn remove_abandonment(expr: &mut Expr) {
    while let Expr::OnExit(guarded) = expr
        && matches!(guarded.action, Expr::Abandon)
    {
        *expr = guarded.body.take();
    }
    if let Expr::Abandon = expr {
        *expr = UNIT;
    }
    let mut own_parts = own_parts(expr);
    expr.for_each_part_mut(|part| {
        if own_parts > 0 {
            own_parts -= 1;
            remove_abandonment(part);
        }
    });
}

struct Walk<'i> {
    flags: Flags<'i>,
    effects: Option<&'i Table<Type, Effect>>,
    /// Whether this is inside the body of a `try` that holds a `resume`. That `try` then decides, by
    /// the flag, what to do when its body is left.
    is_caught: bool,
}

impl Walk<'_> {
    /// Marks `expr`, which starts in `state`, and gives the state after it. `ahead` is whether a
    /// `resume` follows it in the text; if none does, the computation is released when it ends.
    fn any(&mut self, expr: &mut Expr, state: State, ahead: bool) -> State {
        if state != State::Released && resumes(expr) {
            return self.term(expr, state, ahead);
        }
        let next = if ahead { state } else { State::Released };
        self.step(expr, next);
        if next != state {
            *expr = then(self.release(state), expr.take());
        }
        next
    }

    /// Abandons the computation, if it is held.
    fn release(&mut self, state: State) -> Expr {
        let mut abandon = self.flags.abandon();
        if self.is_caught {
            abandon = then(self.flags.write(truth(false)), abandon);
        }
        match state {
            State::Held => abandon,
            State::Released => UNIT,
            State::Unknown => when(self.flags.read(), abandon),
        }
    }

    /// Sees to it that leaving `expr` by an exception or an unwinding is noticed.
    fn step(&mut self, expr: &mut Expr, state: State) {
        if self.always_returns(expr) || Sabotage::UnguardedSteps.is_on() {
            return;
        }
        *expr = match (state, self.is_caught) {
            (State::Released, false) => return,
            (State::Held, false) => on_exit(expr.take(), self.flags.abandon(), true),
            (State::Held | State::Released, true) => {
                on_exit(expr.take(), self.flags.write(truth(state == State::Held)), true)
            }
            (State::Unknown, is_caught) => {
                let was_held = self.flags.fresh("was_held");
                let put_back = self.flags.write(name(was_held));
                let action = match is_caught {
                    true => put_back.clone(),
                    false => when(name(was_held), self.flags.abandon()),
                };
                let mut step = on_exit(expr.take(), action, true);
                if !Sabotage::SharedHeldFlag.is_on() {
                    step = self.flags.followed_by(step, put_back);
                }
                bind(Pattern::Variable(was_held), self.flags.read(), step)
            }
        };
    }

    /// Whether it plainly neither raises nor performs. Every value is such a term.
    fn always_returns(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Variable { .. } | Expr::Literal(_) | Expr::Lambda(_) => true,
            Expr::LetRec(_, body) => self.always_returns(body),
            Expr::Apply { effect, .. } if self.does_work(*effect) => false,
            // The second `resume` of a `[@@once]` operation has nothing left to abandon.
            Expr::AssertionFailure(assertion, _) => !assertion.is_written(),
            Expr::Apply { .. }
            | Expr::Data { .. }
            | Expr::Let(..)
            | Expr::Sequence(..)
            | Expr::If(..)
            | Expr::Match(..) => {
                let mut all = true;
                expr.for_each_part(|part| all = all && self.always_returns(part));
                all
            }
            _ => false,
        }
    }

    fn does_work(&self, effect: Type) -> bool {
        let effect = self.flags.inference.store.resolve(effect);
        self.effects.is_none_or(|effects| effects[effect].does_work)
    }

    /// As `any`, for a term that holds a `resume`, where the computation may still be held.
    fn term(&mut self, expr: &mut Expr, state: State, ahead: bool) -> State {
        match expr {
            Expr::Sequence(first, second) => self.in_order([first, second], state, ahead),
            Expr::Let(binding, body) => self.in_order([&mut binding.value, body], state, ahead),
            Expr::LetException(_, body) => self.term(body, state, ahead),
            Expr::LetRec(group, body) if !group.functions.iter().any(|it| resumes(&it.1.body)) => {
                self.term(body, state, ahead)
            }
            Expr::Data { operands, .. } => {
                let last = operands.iter().rposition(resumes).unwrap_or(0);
                let operands = operands.iter_mut().enumerate();
                operands
                    .fold(state, |state, (index, it)| self.any(it, state, ahead || index < last))
            }
            Expr::Apply { function, argument, effect } => {
                let state = self.in_order([function, argument], state, ahead);
                if self.does_work(*effect) {
                    self.last_act(expr, state);
                }
                state
            }
            Expr::Perform { argument, .. } => {
                let state = self.term(argument, state, ahead);
                self.last_act(expr, state);
                state
            }
            Expr::Resume(resume) => {
                self.any(&mut resume.argument, state, true);
                self.resumption(expr);
                State::Released
            }
            Expr::If(condition, yes, no) => {
                let state = self.any(condition, state, ahead || resumes(yes) || resumes(no));
                let branches = [&mut **yes, &mut **no].map(|it| (self.any(it, state, ahead), it));
                self.join(branches.into())
            }
            Expr::Match(subject, cases) => {
                let state = self.any(subject, state, ahead || cases.iter().any(case_resumes));
                let state = self.before_guards(subject, state, cases, ahead);
                let branches = self.cases(cases, state, ahead);
                self.join(branches)
            }
            Expr::While(..) | Expr::For(_) => self.repetition(expr, state, ahead),
            Expr::Handle(body, handler) if handler.is_try => {
                self.attempt(body, handler, state, ahead)
            }
            // It makes a function that can resume, or counts as doing so.
            _ => {
                self.step(expr, State::Released);
                State::Released
            }
        }
    }

    /// One of the two holds a `resume`.
    fn in_order(&mut self, [first, second]: [&mut Expr; 2], state: State, ahead: bool) -> State {
        if !resumes(first) {
            self.step(first, state);
            return self.term(second, state, ahead);
        }
        let state = self.term(first, state, ahead || resumes(second));
        self.any(second, state, ahead)
    }

    /// Makes a step of what a call or an operation does once its operands have been evaluated.
    fn last_act(&mut self, expr: &mut Expr, state: State) {
        if state == State::Released && !self.is_caught {
            return;
        }
        let mut operands = Vec::new();
        expr.for_each_part_mut(|part| {
            let variable = self.flags.fresh("operand");
            operands.push((variable, std::mem::replace(part, name(variable))));
        });
        self.step(expr, state);
        let around = |rest, (variable, value)| bind(Pattern::Variable(variable), value, rest);
        *expr = operands.into_iter().rfold(expr.take(), around);
    }

    /// Under a `try`, the flag must be cleared if the `resume` itself is left, and not if its argument
    /// is. The argument has to stay where its variables are bound, so it says that it was left.
    fn resumption(&mut self, expr: &mut Expr) {
        let (Expr::Resume(resume), true) = (&mut *expr, self.is_caught) else { return };
        let inference = &mut *self.flags.inference;
        let was_left = inference.new_flag("argument_was_left");
        let [set, clear] = [true, false].map(|value| inference.write_flag(was_left, truth(value)));
        resume.argument = on_exit(resume.argument.take(), set, true);
        let test = Box::new(inference.read_flag(was_left));
        let action = Expr::If(test, Box::new(clear), Box::new(self.flags.write(truth(false))));
        *expr = self.flags.inference.with_flag(Some(was_left), on_exit(expr.take(), action, true));
    }

    /// Gives each body with the state after it. If `guards_release`, `state` must not be `Held`.
    fn cases<'c>(
        &mut self,
        cases: &'c mut [Case],
        state: State,
        ahead: bool,
    ) -> Vec<(State, &'c mut Expr)> {
        let mut branches = Vec::new();
        let aheads = self.ahead_of_guards(cases, ahead);
        for (Case { guard, body, .. }, ahead_of_guard) in cases.iter_mut().zip(aheads) {
            let mut inside = state;
            if let Some(guard) = guard {
                inside = self.any(guard, state, ahead_of_guard);
                if inside != state {
                    self.record(guard, inside);
                }
            }
            branches.push((self.any(body, inside, ahead), body));
        }
        branches
    }

    /// For each case, whether a `resume` follows its guard. Across a guard that plainly does nothing,
    /// abandonment may as well wait for the body.
    fn ahead_of_guards(&self, cases: &[Case], ahead: bool) -> Vec<bool> {
        let last = cases.iter().rposition(case_resumes);
        let is_ahead = |(index, case): (usize, &Case)| {
            let is_idle = case.guard.as_ref().is_none_or(|guard| self.always_returns(guard));
            ahead || is_idle || Some(index) < last || resumes(&case.body)
        };
        cases.iter().enumerate().map(is_ahead).collect()
    }

    /// Whether some guard can resume or abandon.
    fn guards_release(&self, cases: &[Case], ahead: bool) -> bool {
        cases.iter().flat_map(|case| &case.guard).any(resumes)
            || self.ahead_of_guards(cases, ahead).contains(&false)
    }

    /// The state in which to try `cases` on `subject`, which ends in `state`. A guard that releases
    /// the computation leaves later cases in doubt, since its pattern may not have matched.
    fn before_guards(
        &mut self,
        subject: &mut Expr,
        state: State,
        cases: &[Case],
        ahead: bool,
    ) -> State {
        if state != State::Held || !self.guards_release(cases, ahead) {
            return state;
        }
        self.record(subject, state);
        State::Unknown
    }

    /// The state after any one of `branches`.
    fn join(&mut self, branches: Vec<(State, &mut Expr)>) -> State {
        let first = branches.first().map_or(State::Released, |branch| branch.0);
        if branches.iter().all(|branch| branch.0 == first) {
            return first;
        }
        branches.into_iter().for_each(|(state, branch)| self.record(branch, state));
        State::Unknown
    }

    /// Makes the flag right once `expr`, which ends in `state`, has its value.
    fn record(&mut self, expr: &mut Expr, state: State) {
        if state != State::Unknown {
            let write = self.flags.write(truth(state == State::Held));
            *expr = self.flags.followed_by(expr.take(), write);
        }
    }

    /// A loop may run its `resume` no times, or many.
    fn repetition(&mut self, expr: &mut Expr, state: State, ahead: bool) -> State {
        match expr {
            Expr::While(condition, body) => {
                for part in [condition, body] {
                    let after = self.any(part, State::Unknown, true);
                    self.record(part, after);
                }
                if state == State::Held {
                    *expr = then(self.flags.write(truth(true)), expr.take());
                }
            }
            Expr::For(for_loop) => {
                let repeats = resumes(&for_loop.body);
                let state = self.any(
                    &mut for_loop.first,
                    state,
                    ahead || repeats || resumes(&for_loop.last),
                );
                let state = self.any(&mut for_loop.last, state, ahead || repeats);
                if !repeats || state == State::Released {
                    self.step(&mut for_loop.body, state);
                    return state;
                }
                self.record(&mut for_loop.last, state);
                let after = self.term(&mut for_loop.body, State::Unknown, true);
                self.record(&mut for_loop.body, after);
            }
            _ => unreachable!("only loops come here"),
        }
        if ahead {
            return State::Unknown;
        }
        *expr = then(expr.take(), self.release(State::Unknown));
        State::Released
    }

    /// A `try`. Its cases may resume, so only an exception that none of them takes abandons. Gives
    /// the state after it.
    fn attempt(
        &mut self,
        body: &mut Expr,
        handler: &mut Handler,
        state: State,
        ahead: bool,
    ) -> State {
        let returned_resumes = handler.return_clause.as_ref().is_some_and(|it| resumes(&it.1));
        let cases_resume = handler.exception_cases.iter().any(case_resumes);
        let was_caught = self.is_caught;
        let (returned, raised) = if self.resumes_at_once(body) {
            self.step(body, State::Released);
            (State::Released, State::Released)
        } else if state == State::Held
            && !resumes(body)
            && !self.guards_release(&handler.exception_cases, ahead)
        {
            if was_caught {
                self.step(body, state);
            } else {
                *body = on_exit(body.take(), self.flags.abandon(), false);
            }
            (state, state)
        } else {
            self.is_caught = true;
            let returned = self.any(body, state, ahead || returned_resumes || cases_resume);
            self.is_caught = was_caught;
            if !was_caught {
                *body = on_exit(body.take(), self.release(State::Unknown), false);
            }
            (returned, State::Unknown)
        };
        let (_, last) = handler.return_clause.get_or_insert_with(|| {
            let result = self.flags.fresh("result");
            (Pattern::Variable(result), name(result))
        });
        let first = (self.any(last, returned, ahead), last);
        let mut branches = self.cases(&mut handler.exception_cases, raised, ahead);
        branches.push(first);
        let after = self.join(branches);
        let takes_all = |case: &Case| {
            case.guard.is_none() && matches!(case.pattern, Pattern::Wildcard | Pattern::Variable(_))
        };
        let action = match (raised, was_caught) {
            _ if handler.exception_cases.iter().any(takes_all) => return after,
            (State::Released, false) | (State::Unknown, true) => return after,
            (_, true) => self.flags.write(truth(raised == State::Held)),
            (_, false) => self.release(raised),
        };
        // A guard that fails lets the exception go on with its position.
        let never = Expr::AssertionFailure(Assertion::written(Span::default()), handler.ty);
        let guard = Some(then(action, truth(false)));
        handler.exception_cases.push(Case { pattern: Pattern::Wildcard, guard, body: never });
        after
    }

    fn resumes_at_once(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Resume(resume) if self.always_returns(&resume.argument))
    }
}

fn case_resumes(case: &Case) -> bool {
    case.guard.iter().chain([&case.body]).any(resumes)
}
