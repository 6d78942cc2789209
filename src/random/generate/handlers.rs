//! TS_Handle and THS_Return, and the ways in which programs commonly use a handler.

use super::clauses::Style;
use super::scope::Scope;
use super::types::{Effects, Type, curried};
use super::{Feature, Generator, HAZARDS, MODULE_RULES, Mode};
use crate::random::tree::{Kind, Node, concatenate, form};

/// Makes the term that a handler handles.
pub type Body<'b> = &'b dyn Fn(&mut Generator, &Scope, &Type) -> Option<Node>;

/// The parts of a handler that its user chooses.
pub struct Plan<'b> {
    pub handled: Effects,
    /// The types of the arguments that the handler's result takes, and each `resume` passes on.
    pub state: Vec<Type>,
    /// If not given, it is chosen.
    pub body_type: Option<Type>,
    pub body: Body<'b>,
}

impl Generator {
    pub(super) fn handle(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let handled = self.operations_to_handle(at);
        let body = &Generator::handled_body;
        self.handler(at, goal, Plan { handled, state: Vec::new(), body_type: None, body })
    }

    pub(super) fn handle_with_state(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (handled, state) = (self.operations_to_handle(at), self.state_types(at));
        let crossing = self.inside_handler(at.effects, handled).without(handled).operations();
        let many_shot = crossing.into_iter().find(|&it| self.operations[it].style == Style::Twice);
        let body = &|generator: &mut Generator, at: &Scope, ty: &Type| {
            let Some(operation) = many_shot else { return generator.handled_body(at, ty) };
            let first = generator.effectful(&at.share(4), &Type::Unit)?;
            let (crossing, _) = generator.perform(&at.sized(0), operation, None)?;
            let rest = generator.handled_body(&at.most(), ty)?;
            let term = form("($; ignore $;\n$)", [first, crossing, rest]);
            Some(term.with(Feature::StateCrossedByManyShots))
        };
        self.handler(at, goal, Plan { handled, state, body_type: None, body })
    }

    pub(super) fn state_types(&mut self, at: &Scope) -> Vec<Type> {
        match self.random.usize(..6) {
            _ if self.topics.prompt_resumes => Vec::new(),
            0 => vec![Type::Int, self.small_type(at)],
            1 => vec![self.small_type(at)],
            _ => vec![Type::Int],
        }
    }

    /// Mostly ones that no handler around takes.
    pub(super) fn operations_to_handle(&mut self, at: &Scope) -> Effects {
        let all = self.declared;
        let unhandled = all.without(at.effects);
        let among = if unhandled != Effects::PURE && self.chance(75) { unhandled } else { all };
        let count = self.one_of([1, 1, 2]);
        let chosen = (0..count).filter_map(|_| self.pick(&among.operations())).collect();
        self.consistent(chosen)
    }

    pub(super) fn handled_body(&mut self, at: &Scope, ty: &Type) -> Option<Node> {
        let is_many_shot = |&it: &usize| self.operations[it].style == Style::Twice;
        let can_cross = at.nearest.operations().iter().any(is_many_shot) && at.size > 4;
        let special = match self.random.usize(..self.by_mode([10, 16])) {
            _ if self.mode != Mode::Calculus && self.chance(15) => self.hidden_call(at, ty),
            _ if self.modular(20) => self.one_of(MODULE_RULES)(self, at, ty),
            _ if self.topics.clean_up && self.chance(40) => self.protected(at, ty),
            _ if self.raises(6) => self.library_handler(at, ty),
            _ if self.raises(30) => self.attempt(at, ty),
            _ if can_cross && self.chance(35) => self.handle_with_state(at, ty),
            _ if self.hazard(25) => self.one_of(HAZARDS)(self, at, ty),
            0..=2 => self.polymorphic_let(at, ty),
            3 | 4 if at.size > 6 => self.handle(at, ty),
            5 if at.size > 6 => self.handle_with_state(at, ty),
            10 => self.looping(at, ty),
            11 => self.library_call(at, ty),
            12 | 13 => self.local_function(at, ty),
            14 => self.stored_resumptions(at, ty),
            _ => None,
        };
        special.or_else(|| self.effectful(at, ty))
    }

    /// TS_Handle, applied to its initial state if it has any.
    pub(super) fn handler(&mut self, at: &Scope, goal: &Type, plan: Plan) -> Option<Node> {
        if self.ocaml_effects(plan.handled) != Effects::PURE {
            return self.ocaml_handler(at, goal, plan);
        }
        let Plan { handled, state, body_type, body } = plan;
        let body_type = match body_type {
            Some(ty) => ty,
            None if self.chance(60) => goal.clone(),
            None => self.small_type(at),
        };
        let effects = self.inside_handler(at.effects, handled);
        // A handler inside a clause holds that clause's resumption, as a function does.
        let at = &at.delayed(at.effects);
        let (named, around) =
            if self.raises(25) { self.catching(at) } else { (vec![], at.clone()) };
        let inside = Scope { nearest: handled, ..around.most().under(effects) };
        let body = body(self, &inside, &body_type)?;
        let body = self.judged(&inside, &body_type, body);
        let operations = handled.operations();
        let each = at.share(2 + operations.len());
        let answer = curried(&state, at.effects, goal);
        let mut clauses = Vec::new();
        for operation in operations {
            while self.mode != Mode::Calculus && self.chance(12) {
                clauses.extend(self.guarded_clause(&each.share(2), goal, operation, &state));
            }
            clauses.push(match state.is_empty() {
                true => self.clause(&each, goal, operation)?,
                false => self.state_clause(&each, goal, operation, &state)?,
            });
        }
        if body_type != answer || self.chance(30) {
            let clause = self.return_clause(&each.share(2), goal, &body_type, &state)?;
            let position = self.random.usize(..=clauses.len());
            clauses.insert(position, clause);
            if self.mode != Mode::Calculus && self.chance(12) {
                let guarded = self.guarded_return(&each.share(2), goal, &body_type, &state)?;
                clauses.insert(self.random.usize(..=position), guarded);
            }
        }
        if !named.is_empty() {
            let patterns = self.exception_patterns(&named);
            let cases = self.exception_cases(&each, "exception ", patterns, &|generator, at| {
                let (head, inner) = generator.take_state(at, &state);
                Some(form(format!("({head}$)"), [generator.recovery(&inner, goal)?]))
            })?;
            let position = self.random.usize(..=clauses.len());
            let cases = cases.into_iter().map(|it| it.with(Feature::ExceptionClause));
            clauses.splice(position..position, cases);
        }
        let hides = !at.effects.without(effects).operations().is_empty();
        let handler = form("(handle $ with$)", [body, concatenate(clauses)])
            .with_if(hides, Feature::HandlersAtTwoTypes);
        if state.is_empty() {
            return Some(handler);
        }
        let parts = [vec![handler], self.terms(&at.share(8), &state)?].concat();
        Some(form(format!("(${})", " $".repeat(state.len())), parts).with(Feature::StatePassing))
    }

    /// THS_Return
    fn return_clause(
        &mut self,
        at: &Scope,
        goal: &Type,
        body_type: &Type,
        state: &[Type],
    ) -> Option<Node> {
        let name = self.name("x");
        let (head, inner) = self.take_state(&at.bind(&name, body_type), state);
        let body = self.consume(&inner, goal, (form(&name, []), body_type.clone()))?;
        let body = self.judged(&inner, goal, body);
        Some(form(format!("\n| return {name} -> {head}$"), [body]).of_kind(Kind::Clause))
    }

    fn guarded_return(
        &mut self,
        at: &Scope,
        goal: &Type,
        body_type: &Type,
        state: &[Type],
    ) -> Option<Node> {
        let (pattern, bound) = self.refutable(body_type, 2);
        let matched = at.bind_all(&bound);
        let guard = self.clause_guard(&Scope { resumption: None, ..matched.clone() })?;
        let (head, inner) = self.take_state(&matched, state);
        let parts = [guard, self.term(&inner, goal)?];
        let clause = form(format!("\n| return {pattern} when $ -> {head}$"), parts);
        Some(clause.of_kind(Kind::Clause).with(Feature::GuardedReturn))
    }

    /// `fun s -> `, and the scope after it.
    pub(super) fn take_state(&mut self, at: &Scope, state: &[Type]) -> (String, Scope) {
        if state.is_empty() {
            return (String::new(), at.clone());
        }
        let bound: Vec<_> = state.iter().map(|ty| (self.name("s"), ty.clone())).collect();
        let names: Vec<_> = bound.iter().map(|(name, _)| name.as_str()).collect();
        (format!("fun {} -> ", names.join(" ")), at.bind_all(&bound).delayed(at.effects))
    }
}
