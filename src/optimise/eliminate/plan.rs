//! Finds what has to change for a handler to go, or that it cannot.
//!
//! *Live* code is the handler's body and the body of each function that gets a twin. A term there is
//! *active* if it can perform one of the operations being removed.

use super::conventions::{Conventions, Place};
use super::recursion::Recursion;
use super::{Definition, Elimination, Method, defined_functions};
use crate::core::{OperationSet, Pattern, Variable};
use crate::ir::decisions::{Obstacle, Refusal};
use crate::ir::{Function, Handler, Operator, Term};
use crate::optimise::lifting::free_variables;
use crate::sabotage::Condition;
use crate::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// Each layer of continuations adds a parameter to every function, so a deep stack of them would
/// take quadratic space.
pub const MOST_PARAMETERS: usize = 14;

/// Each active step in a row nests the continuation of the next in its own, and each holds the results
/// that are still needed. `ocamlopt` takes quadratic time on many of those, and in the end on the nesting
/// too. A handler that stays does not have that cost. `rest` follows this many `steps`.
pub fn are_too_many(steps: usize, rest: &Term) -> bool {
    const STEPS_BETWEEN_COUNTS: usize = 100;
    const MOST_HELD: usize = 32;
    const MOST_STEPS: usize = 2000;
    steps > MOST_STEPS
        || steps > 1
            && steps % STEPS_BETWEEN_COUNTS == 1
            && free_variables(&mut rest.clone()).len() > MOST_HELD
}

#[derive(Default)]
pub struct Plan {
    pub handled: OperationSet,
    pub twinned: FxHashSet<Variable>,
    /// The twinned functions that live code does not define, in order of definition.
    pub outer: Vec<Variable>,
    /// Each twinned function, and each parameter at which a twin receives a twin, with whether each
    /// of its own arguments is a twin.
    pub converted: FxHashMap<Variable, Vec<bool>>,
    /// The resumptions of handlers in live code. What they resume is live too.
    pub resumptions: FxHashSet<Variable>,
    /// Whether a twin has work left after an active call, or an active loop would become a closure.
    pub needs_stack: bool,
    /// In continuation-passing style, the callees whose calls count towards a limit on depth,
    /// unless they are tail calls. If there are any, each twin takes the depth so far.
    pub deepening: FxHashSet<Variable>,
    pub size: usize,
}

impl Elimination<'_, '_> {
    /// `forwarded` is what the clauses perform, which must still reach the handlers outside.
    pub(super) fn plan(
        &mut self,
        body: &Term,
        handled: OperationSet,
        forwarded: &OperationSet,
    ) -> Option<Plan> {
        let mut planner = Planner {
            context: self,
            forwarded,
            plan: Plan { handled, ..Plan::default() },
            pending: Vec::new(),
            local: FxHashSet::default(),
            conventions: Conventions::default(),
            has_active_loop: false,
            current: None,
            recursion: Recursion::default(),
            steps: 0,
            last_call: Span::default(),
            first_calls: FxHashMap::default(),
            refusal: None,
        };
        let outcome = planner.run(body);
        let Planner { plan, refusal, .. } = planner;
        self.refusal = refusal;
        self.search = self.search.saturating_sub(plan.size);
        outcome.map(|()| plan)
    }
}

struct Planner<'a, 't, 'p> {
    context: &'a Elimination<'t, 'p>,
    forwarded: &'a OperationSet,
    plan: Plan,
    pending: Vec<(Variable, &'t Function)>,
    local: FxHashSet<Variable>,
    conventions: Conventions,
    has_active_loop: bool,
    /// The function being scanned, after the handler's own body.
    current: Option<(Variable, &'t [Pattern])>,
    recursion: Recursion<Variable>,
    /// How many active steps of the function at hand come before the term being scanned.
    steps: usize,
    /// The place of the active call being scanned.
    last_call: Span,
    /// For each twin, the call that first needed it, and the function which that is in.
    first_calls: FxHashMap<Variable, (Span, Option<Variable>)>,
    refusal: Option<Refusal>,
}

impl Planner<'_, '_, '_> {
    /// Blames the call being scanned.
    fn give_up_on_call<T>(&mut self, obstacle: Obstacle) -> Option<T> {
        self.refuse(obstacle, vec![self.last_call])
    }

    /// Blames the call that led to the function being scanned.
    fn give_up<T>(&mut self, obstacle: Obstacle) -> Option<T> {
        self.refuse(obstacle, Vec::new())
    }

    fn refuse<T>(&mut self, obstacle: Obstacle, mut calls: Vec<Span>) -> Option<T> {
        let mut function = self.current.map(|(name, _)| name);
        while let Some(&(call, caller)) = function.and_then(|name| self.first_calls.get(&name)) {
            calls.push(call);
            function = caller;
        }
        self.refusal = Some(Refusal { obstacle, calls });
        None
    }

    fn run(&mut self, body: &Term) -> Option<()> {
        self.scan(body, true)?;
        self.plan.needs_stack = false;
        while let Some((name, function)) = self.pending.pop() {
            self.current = Some((name, &function.parameters));
            self.scan(&function.body, true)?;
        }
        self.plan.needs_stack |= self.has_active_loop;
        let Planner { context, plan, .. } = self;
        plan.converted = self.conventions.converted();
        if context.method == Method::Continuations {
            plan.deepening = self.recursion.deepening_callees(|name| self.conventions.class(name));
        }
        plan.outer = plan.twinned.difference(&self.local).copied().collect();
        plan.outer.sort_by_key(|name| (context.definitions[name].order, *name));
        Some(())
    }

    fn scan(&mut self, term: &Term, is_tail: bool) -> Option<()> {
        self.plan.size += usize::from(!term.is_atom() && !matches!(term, Term::Let(..)));
        if self.plan.size > self.context.search.min(self.context.room) {
            return self.give_up(Obstacle::TooLarge);
        }
        self.local.extend(defined_functions(term).map(|(name, _)| name));
        self.has_active_loop |=
            matches!(term, Term::While(..) | Term::For(_)) && term.can_perform(&self.plan.handled);
        match term {
            Term::Variable(_) | Term::Literal(_) | Term::Function(_) => Some(()),
            Term::Strict(operator, operands) => {
                // A resumption has no twin.
                let performs = matches!(operator, Operator::ResumeRaising(bound) if bound.meets(&self.plan.handled));
                if !Condition::RaisingResumption.allows(!performs) {
                    return self.give_up(Obstacle::ResumedWithException);
                }
                if let Operator::Call(bound, place) = operator
                    && bound.meets(&self.plan.handled)
                {
                    self.last_call = *place;
                    self.plan.needs_stack |= !is_tail;
                    self.call(operands[0].as_variable(), &operands[1..])?;
                    if let Some(((caller, parameters), callee)) =
                        self.current.zip(operands[0].as_variable())
                    {
                        let own = (Some(caller), parameters);
                        self.recursion.note_call((caller, callee), own, operands, is_tail);
                    }
                }
                operands.iter().try_for_each(|operand| self.scan(operand, false))
            }
            Term::Let(_, value, body) => {
                self.scan(value, false)?;
                let makes_continuation = self.context.method == Method::Continuations
                    && value.can_perform(&self.plan.handled);
                self.steps += usize::from(makes_continuation);
                if makes_continuation && are_too_many(self.steps, body) {
                    return self.give_up_on_call(Obstacle::TooManySteps);
                }
                self.scan(body, is_tail)?;
                self.steps -= usize::from(makes_continuation);
                Some(())
            }
            Term::LetRec(_, body) => self.scan(body, is_tail),
            Term::If(_, then, otherwise) => {
                self.scan(then, is_tail)?;
                self.scan(otherwise, is_tail)
            }
            Term::Match(scrutinee, cases) => {
                self.recursion.note_match(scrutinee, cases, self.context.declarations);
                cases.iter().try_for_each(|case| self.scan(&case.body, is_tail))
            }
            Term::While(condition, body) => {
                self.scan(condition, false)?;
                self.scan(body, false)
            }
            Term::For(for_loop) => self.scan(&for_loop.body, false),
            Term::LetException(_, body) => self.scan(body, is_tail),
            Term::OnExit(_) if !term.can_perform(&self.plan.handled) => Some(()),
            // A continuation that is a function could not be abandoned.
            Term::OnExit(_) if self.context.method == Method::Continuations => {
                self.give_up(Obstacle::CleanUp)
            }
            Term::OnExit(on_exit) => self.scan(&on_exit.body, false),
            // That one goes first. If it cannot, it may nest without bound, and so would the twins.
            Term::Handle(_, handler) if handler.operations().meets(&self.plan.handled) => {
                self.give_up(Obstacle::under(handler))
            }
            Term::Handle(..) if !term.can_perform(&self.plan.handled) => Some(()),
            Term::Handle(body, handler)
                if handler.is_try() && !body.can_perform(&self.plan.handled) =>
            {
                handler.bodies().try_for_each(|body| self.scan(body, is_tail))
            }
            Term::Handle(body, handler) => self.inner_handler(body, handler),
        }
    }

    fn inner_handler(&mut self, body: &Term, handler: &Handler) -> Option<()> {
        if self.context.method == Method::Continuations {
            return self.give_up(Obstacle::under(handler));
        }
        // The clauses will run inside this handler, which must not catch what they perform.
        let catches =
            handler.operations().meets(self.forwarded) && body.can_perform(&self.plan.handled);
        if !Condition::ClauseUnderInnerHandler.allows(!catches) {
            return self.give_up(Obstacle::under(handler));
        }
        self.scan(body, false)?;
        self.plan.resumptions.extend(handler.clauses.iter().map(|clause| clause.resumption));
        handler.bodies().try_for_each(|body| self.scan(body, false))
    }

    fn call(&mut self, callee: Option<Variable>, arguments: &[Term]) -> Option<()> {
        if callee.is_some_and(|it| self.plan.resumptions.contains(&it)) {
            return self.expect_same_arity((arguments.len() == 1).then_some(()));
        }
        let place = self.demand_twin(callee)?;
        let outcome = self.conventions.call(place, arguments);
        self.expect_same_arity(outcome)?;
        while let Some((argument, place)) = self.conventions.next_twin_passed() {
            let own = self.demand_twin(argument)?;
            let outcome = self.conventions.unify(own, place);
            self.expect_same_arity(outcome)?;
        }
        Some(())
    }

    fn expect_same_arity(&mut self, outcome: Option<()>) -> Option<()> {
        outcome.or_else(|| self.give_up_on_call(Obstacle::PartialApplication))
    }

    /// `name` must be a known function, or a parameter of a twin.
    fn demand_twin(&mut self, name: Option<Variable>) -> Option<Place> {
        let Some(name) = name else { return self.give_up_on_call(Obstacle::UnknownFunction) };
        if let Some(place) = self.conventions.place_of(name) {
            return Some(place);
        }
        let Some(&Definition { function, .. }) = self.context.definitions.get(&name) else {
            return self.give_up_on_call(Obstacle::UnknownFunction);
        };
        // The twin of a function around this handler would hold the handler again, without end.
        if self.context.enclosing.contains(&name) {
            return self.give_up_on_call(Obstacle::Recursive);
        }
        if self.context.method == Method::Continuations
            && function.parameters.len() >= MOST_PARAMETERS
        {
            return self.give_up_on_call(Obstacle::TooManyLayers);
        }
        self.plan.twinned.insert(name);
        self.first_calls.insert(name, (self.last_call, self.current.map(|(caller, _)| caller)));
        self.pending.push((name, function));
        Some(self.conventions.add_function(name, &function.parameters))
    }
}
