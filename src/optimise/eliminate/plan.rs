//! Finds what has to change for a handler to go, or that it cannot.
//!
//! *Live* code is the handler's body and the body of each function that gets a twin. A term there is
//! *active* if it can perform one of the operations being removed.

use super::conventions::{Conventions, Place};
use super::recursion::Recursion;
use super::{Elimination, Method, defined_functions};
use crate::core::{OperationSet, Pattern, Variable};
use crate::ir::{Function, Handler, Operator, Term};
use crate::sabotage::Condition;
use rustc_hash::{FxHashMap, FxHashSet};

/// Each layer of continuations adds a parameter to every function, so a deep stack of them would
/// take quadratic space.
const MOST_PARAMETERS: usize = 14;

/// Each active step in a row nests the continuation of the next in its own, and each holds the
/// results so far, so `ocamlopt` takes quadratic time. A handler that stays does not have that cost.
const MOST_STEPS: usize = 100;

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
        };
        let outcome = planner.run(body);
        let plan = planner.plan;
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
    recursion: Recursion,
    /// How many active steps of the function at hand come before the term being scanned.
    steps: usize,
}

impl Planner<'_, '_, '_> {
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
            plan.deepening = self.recursion.deepening_callees(&self.conventions);
        }
        plan.outer = plan.twinned.difference(&self.local).copied().collect();
        plan.outer.sort_by_key(|name| (context.definitions[name].order, *name));
        Some(())
    }

    fn scan(&mut self, term: &Term, is_tail: bool) -> Option<()> {
        self.plan.size += usize::from(!term.is_atom() && !matches!(term, Term::Let(..)));
        if self.plan.size > self.context.search.min(self.context.room) {
            return None;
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
                    return None;
                }
                if matches!(operator, Operator::Call(bound) if bound.meets(&self.plan.handled)) {
                    self.plan.needs_stack |= !is_tail;
                    self.call(operands[0].as_variable()?, &operands[1..])?;
                    if let Some(caller) = self.current {
                        self.recursion.note_call(caller, operands, is_tail);
                    }
                }
                operands.iter().try_for_each(|operand| self.scan(operand, false))
            }
            Term::Let(_, value, body) => {
                self.scan(value, false)?;
                let makes_continuation = self.context.method == Method::Continuations
                    && value.can_perform(&self.plan.handled);
                self.steps += usize::from(makes_continuation);
                if self.steps > MOST_STEPS {
                    return None;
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
            Term::OnExit(_) if self.context.method == Method::Continuations => None,
            Term::OnExit(on_exit) => self.scan(&on_exit.body, false),
            // That one goes first. If it cannot, it may nest without bound, and so would the twins.
            Term::Handle(_, handler) if handler.operations().meets(&self.plan.handled) => None,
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
            return None;
        }
        // The clauses will run inside this handler, which must not catch what they perform.
        let catches =
            handler.operations().meets(self.forwarded) && body.can_perform(&self.plan.handled);
        if !Condition::ClauseUnderInnerHandler.allows(!catches) {
            return None;
        }
        self.scan(body, false)?;
        self.plan.resumptions.extend(handler.clauses.iter().map(|clause| clause.resumption));
        handler.bodies().try_for_each(|body| self.scan(body, false))
    }

    fn call(&mut self, callee: Variable, arguments: &[Term]) -> Option<()> {
        if self.plan.resumptions.contains(&callee) {
            return (arguments.len() == 1).then_some(());
        }
        let place = self.demand_twin(callee)?;
        self.conventions.call(place, arguments)?;
        while let Some((argument, place)) = self.conventions.next_twin_passed() {
            let own = self.demand_twin(argument?)?;
            self.conventions.unify(own, place)?;
        }
        Some(())
    }

    /// `name` must be a known function, or a parameter of a twin.
    fn demand_twin(&mut self, name: Variable) -> Option<Place> {
        if let Some(place) = self.conventions.place_of(name) {
            return Some(place);
        }
        let function = self.context.definitions.get(&name)?.function;
        // The twin of a function around this handler would hold the handler again, without end.
        if self.context.enclosing.contains(&name) {
            return None;
        }
        if self.context.method == Method::Continuations
            && function.parameters.len() >= MOST_PARAMETERS
        {
            return None;
        }
        self.plan.twinned.insert(name);
        self.pending.push((name, function));
        Some(self.conventions.add_function(name, &function.parameters))
    }
}
