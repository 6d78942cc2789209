//! Rewrites handlers to fill and restore their slots, and operations to call through them.

use super::captured_paths;
use super::only_clause::TopLevel;
use super::plan::{Exits, InPlace, Nearest, Plan, Site};
use crate::core::{Constructor, Operation, OperationSet, Pattern, Primitive, Variable, Variables};
use crate::ir::spine::Binding;
use crate::ir::{Case, Clause, Function, Handler, Operator, Term, fresh_variable};
use crate::optimise::clauses::{self, Operations};
use crate::optimise::lifting::cast;
use crate::optimise::registers::LARGEST_SCOPE;
use crate::optimise::unwinding::{abandon, rewrite_after_abandonment};
use crate::sabotage::Condition;
use rustc_hash::FxHashMap;

pub struct Slot {
    pub cell: Variable,
    /// See `only_clause`.
    pub only_clause: Option<Variable>,
}

pub struct Installer<'p> {
    pub plan: &'p Plan,
    pub exits: &'p Exits,
    pub slots: FxHashMap<Operation, Slot>,
    /// The runtime's `Frames.wind`.
    pub wind: Variable,
    pub known: Operations<'p>,
    pub variables: &'p mut Variables,
    pub top_level: TopLevel,
    /// What can leave the body of a handler that is wound.
    pub wound: OperationSet,
}

/// What one handler keeps while it is installed.
struct Frame<'a> {
    site: &'a Site,
    /// What the slots held outside it.
    outer: Vec<(Operation, Variable)>,
    /// Unless it is wound, holds `Some` of what an aborting clause has left to do.
    cell: Variable,
    /// Around the handler, and so for its clauses.
    nearest: &'a Nearest,
}

impl Installer<'_> {
    fn rewrite(&mut self, term: &mut Term, nearest: &Nearest) {
        // A function may be called, and a continuation resumed, under any handlers.
        let unknown = Nearest::default();
        let nearest = match term {
            Term::Function(_) => &unknown,
            Term::Handle(_, it) if self.plan.site(it).is_some_and(Site::captures) => &unknown,
            _ => nearest,
        };
        match term {
            Term::Handle(body, handler) if handler.operations().meets(&self.plan.operations) => {
                let clauses = std::mem::take(&mut handler.clauses);
                let handler = Handler { return_clause: handler.return_clause.take(), clauses };
                *term = self.install(body.take(), handler, nearest);
                return;
            }
            Term::LetRec(group, body) => {
                let is_loop = !nearest.is_empty() && is_only_called_here(group, body);
                let inside = if is_loop { nearest } else { &unknown };
                group.iter_mut().for_each(|(_, it)| self.rewrite(&mut it.body, inside));
                return self.rewrite(body, nearest);
            }
            Term::Strict(Operator::Call(performs, _) | Operator::ResumeRaising(performs), _) => {
                *performs = self.exits.remaining(performs, nearest);
            }
            Term::Strict(Operator::Perform(operation, _), operands)
                if self.slots.contains_key(operation) =>
            {
                let held = Term::read(self.slots[operation].cell);
                *term = self.call(*operation, held, operands.remove(0));
                return self.rewrite(term, nearest);
            }
            _ => {}
        }
        term.for_each_part_mut(|part| self.rewrite(part, nearest));
    }

    /// Rewrites the whole program. Also gives `wound`.
    pub fn program(mut self, mut program: Term) -> (Term, OperationSet) {
        self.rewrite(&mut program, &Nearest::default());
        let mut program = self.top_level.with_clauses(program);
        for operation in self.plan.operations.iter() {
            let Slot { cell, only_clause } = self.slots[&operation];
            let empty = Term::function(vec![Pattern::Wildcard], Term::UNREACHABLE);
            // The type must be one that OCaml stores as a pointer.
            let empty = if only_clause.is_some() { cast(empty) } else { empty };
            program = Term::bind(cell, Term::primitive(Primitive::Ref, vec![empty]), program);
        }
        (program, self.wound)
    }

    /// OCaml's `ref` cannot hold a polymorphic function.
    fn at_any_type(&self, operation: Operation, term: Term) -> Term {
        match self.known.declarations.operations[operation].variables().next().is_none() {
            true => term,
            false => cast(term),
        }
    }

    /// A call of what the slot `held`. It has yet to be rewritten, which says what it performs.
    fn call(&self, operation: Operation, held: Term, argument: Term) -> Term {
        let performs = OperationSet::from_iter([operation]);
        let Some(clause) = self.slots[&operation].only_clause else {
            return Term::call(self.at_any_type(operation, held), [argument], performs);
        };
        let arguments = [held, self.at_any_type(operation, argument)];
        self.at_any_type(operation, Term::call(Term::Variable(clause), arguments, performs))
    }

    fn fresh(&mut self, name: &str) -> Variable {
        fresh_variable(self.variables, name)
    }

    fn save(&mut self, operations: &OperationSet) -> Vec<(Operation, Variable)> {
        operations.iter().map(|operation| (operation, self.fresh("outer"))).collect()
    }

    fn read(&self, saved: &[(Operation, Variable)], rest: Term) -> Term {
        saved.iter().rfold(rest, |rest, (op, name)| {
            Term::bind(*name, Term::read(self.slots[op].cell), rest)
        })
    }

    fn restore(&self, saved: &[(Operation, Variable)], which: &OperationSet, rest: Term) -> Term {
        let saved = saved.iter().filter(|(operation, _)| which.contains(*operation));
        saved.rfold(rest, |rest, (op, name)| {
            Term::write(self.slots[op].cell, Term::Variable(*name), rest)
        })
    }

    fn install(&mut self, mut body: Term, handler: Handler, nearest: &Nearest) -> Term {
        let (plan, exits) = (self.plan, self.exits);
        let site = plan.site(&handler).expect("an operation with a slot is resumed");
        let own = handler.operations().intersection(&plan.operations);
        let all_paths = handler.bodies().flat_map(|body| Vec::from_iter(body.performs().iter()));
        let afterwards = exits.remaining(&all_paths.collect(), nearest);
        let (mut inside, mut saved) = (nearest.clone(), own.clone());
        for clause in handler.clauses.iter().filter(|it| own.contains(it.operation)) {
            let (operation, in_place) = (clause.operation, plan.in_place(clause));
            inside.insert(operation, exits.of_clause(site, operation, in_place, nearest));
            if let Some(InPlace { endings, .. }) = in_place {
                saved.insert_all(&endings.performs.intersection(&plan.operations));
            }
        }
        let frame = Frame { site, outer: self.save(&saved), cell: self.fresh("rest"), nearest };
        self.rewrite(&mut body, &inside);

        let (mut kept, mut filling) = (Vec::new(), Vec::new());
        for mut clause in handler.clauses {
            let operation = clause.operation;
            if let Some(it) = plan.in_place(&clause) {
                let (paths, captures) = (&it.paths, &it.captures);
                kept.extend(captured_paths::split_off(
                    &mut clause,
                    paths,
                    captures,
                    self.variables,
                ));
                let function = self.clause_function(clause, it, &frame);
                filling.extend(self.held(operation, function).map(|held| (operation, held)));
                continue;
            }
            if own.contains(operation) {
                filling.push((operation, self.held_to_capture(operation)));
            }
            kept.push(clause);
        }
        let own = filling.iter().map(|(operation, _)| *operation).collect();
        let mut handler = Handler { return_clause: handler.return_clause, clauses: kept };
        handler.return_clause.iter_mut().for_each(|(_, body)| self.rewrite(body, nearest));
        handler.clauses.iter_mut().for_each(|clause| self.rewrite(&mut clause.body, nearest));

        if site.is_wound {
            handler
                .clauses
                .extend(site.exit.map(|exit| self.landing_by_argument(exit, afterwards)));
            handler.clauses.sort_by_key(|clause| clause.operation == Operation::RAISE);
            if filling.is_empty() {
                return Term::Handle(Box::new(body), Box::new(handler));
            }
            let restore = Term::delay(self.restore(&frame.outer, &own, Term::UNIT));
            let filled = self.fill(filling, restore);
            let (enter, performs) = (self.read(&frame.outer, filled), body.performs());
            self.wound.insert_all(&performs);
            let body =
                Term::call(Term::Variable(self.wind), [enter, body].map(Term::delay), performs);
            return Term::Handle(Box::new(body), Box::new(handler));
        }
        self.restore_on_each_way_out(&mut handler, &body.performs(), afterwards, &frame, &own);
        let term = self.fill(filling, Term::Handle(Box::new(body), Box::new(handler)));
        let empty = Term::Strict(Operator::Construct(Constructor::NONE), Vec::new());
        let cell = Term::primitive(Primitive::Ref, vec![empty]);
        self.read(&frame.outer, Term::bind(frame.cell, cell, term))
    }

    /// What the slot is to hold for this clause, if anything.
    fn held(&mut self, operation: Operation, function: Term) -> Option<Term> {
        match self.slots[&operation].only_clause {
            None => Some(self.at_any_type(operation, function)),
            Some(name) => {
                let is_optional = !self.plan.is_all_in_place(operation);
                self.top_level.lift((operation, name), function, is_optional, self.variables)
            }
        }
    }

    /// What the slot is to hold for a clause that needs its continuation throughout.
    fn held_to_capture(&mut self, operation: Operation) -> Term {
        if self.slots[&operation].only_clause.is_some() {
            return cast(Term::Strict(Operator::Construct(Constructor::NONE), Vec::new()));
        }
        let given = self.fresh("x");
        let capture =
            Term::Strict(Operator::Perform(operation, false), vec![Term::Variable(given)]);
        self.at_any_type(operation, Term::function(vec![Pattern::Variable(given)], capture))
    }

    fn fill(&self, filling: Vec<(Operation, Term)>, rest: Term) -> Term {
        filling
            .into_iter()
            .fold(rest, |rest, (op, held)| Term::write(self.slots[&op].cell, held, rest))
    }

    /// For a handler that is not wound. Its body `performs` these, and its clauses `afterwards`.
    fn restore_on_each_way_out(
        &mut self,
        handler: &mut Handler,
        performs: &OperationSet,
        afterwards: OperationSet,
        frame: &Frame,
        own: &OperationSet,
    ) {
        let passing = performs.without(&handler.operations());
        let clauses = &mut handler.clauses;
        for operation in passing.intersection(&self.exits.never_resumed).iter() {
            clauses.push(self.pass_on(operation, |again, _| again));
        }
        if passing.contains(self.exits.jump) {
            clauses.push(self.landing_by_cell(frame.cell, afterwards));
        }
        if !Condition::RestoredSlot.allows(!passing.contains(Operation::RAISE)) {
            clauses.push(self.pass_on(Operation::RAISE, |again, _| again));
        }
        clauses.sort_by_key(|clause| clause.operation == Operation::RAISE);
        for clause in clauses {
            rewrite_after_abandonment(clause, |rest| self.restore(&frame.outer, own, rest));
        }
        let (result, returned) = handler.return_clause.take().unwrap_or_else(|| {
            let result = self.fresh("result");
            (Pattern::Variable(result), Term::Variable(result))
        });
        handler.return_clause = Some((result, self.restore(&frame.outer, own, returned)));
    }

    /// A clause for an operation that nothing resumes. `then` gets the term that performs it again.
    fn pass_on(
        &mut self,
        operation: Operation,
        then: impl FnOnce(Term, &mut Variables) -> Term,
    ) -> Clause {
        let (parameter, resumption) = (self.fresh("x"), self.fresh("k"));
        let argument = vec![Term::Variable(parameter)];
        let again = if operation == Operation::RAISE {
            Term::Strict(Operator::PassOn, argument)
        } else {
            let perform = Term::Strict(Operator::Perform(operation, false), argument);
            Binding::Let(Pattern::Wildcard, perform).around(Term::UNREACHABLE)
        };
        let mut body = then(again, self.variables);
        if self.exits.abandoning.contains(operation) {
            body = Term::sequence(abandon(resumption), body);
        }
        Clause { operation, parameter: Pattern::Variable(parameter), resumption, body, place: None }
    }

    /// The clause for a jump, which may be meant for a handler further out.
    fn landing_by_cell(&mut self, cell: Variable, performs: OperationSet) -> Clause {
        let rest = self.fresh("rest");
        self.pass_on(self.exits.jump, |again, _| {
            let full = Pattern::Construct(Constructor::SOME, vec![Pattern::Variable(rest)]);
            let finish = Term::call(Term::Variable(rest), [Term::UNIT], performs);
            let cases = [(full, finish), (Pattern::Wildcard, again)];
            let cases = cases.map(|(pattern, body)| Case { pattern, guard: None, body });
            Term::Match(Box::new(Term::read(cell)), cases.into())
        })
    }

    /// The clause for the exit of a handler that is wound. Copies of its body would share a cell, so
    /// the operation carries what is left to do.
    fn landing_by_argument(&mut self, exit: Operation, performs: OperationSet) -> Clause {
        let (rest, resumption) = (self.fresh("rest"), self.fresh("k"));
        let mut body = Term::call(Term::Variable(rest), [Term::UNIT], performs);
        if self.exits.abandoning.contains(exit) {
            body = Term::sequence(abandon(resumption), body);
        }
        Clause {
            operation: exit,
            parameter: Pattern::Variable(rest),
            resumption,
            body,
            place: None,
        }
    }

    /// The clause runs on top of the code that performed, but must see the handlers outside its own.
    fn clause_function(&mut self, clause: Clause, in_place: &InPlace, frame: &Frame) -> Term {
        let jump = self.exits.jump;
        let leave = |rest: Term, _: &mut Variables| match frame.site.exit {
            Some(exit) => Term::Strict(Operator::Perform(exit, false), vec![Term::delay(rest)]),
            None => {
                let rest =
                    Term::Strict(Operator::Construct(Constructor::SOME), vec![Term::delay(rest)]);
                Term::write(frame.cell, rest, clauses::perform_jump(jump))
            }
        };
        let (parameter, mut body) =
            clauses::without_resume(clause, self.known, self.variables, &leave);
        let mut hidden = OperationSet::default();
        self.call_outer_clauses(&mut body, frame, &mut hidden);
        let hidden = hidden.intersection(&self.plan.operations);
        self.rewrite(&mut body, frame.nearest);
        let aborting = in_place.endings.performs.intersection(self.known.never_resumed);
        if !aborting.is_empty() {
            let clauses = aborting.iter().map(|operation| self.pass_on(operation, leave)).collect();
            body = Term::Handle(Box::new(body), Box::new(Handler { return_clause: None, clauses }));
        }
        // A jump or an exception skips the last step, but the handlers that it passes restore the same slots.
        let (inner, value) = (self.save(&hidden), self.fresh("value"));
        let back = Term::bind(value, body, self.restore(&inner, &hidden, Term::Variable(value)));
        let body = self.read(&inner, self.restore(&frame.outer, &hidden, back));
        Term::function(vec![parameter], body)
    }

    /// An operation in the clause's own text can go straight to the clause that it means. Any other
    /// that it performs is added to `others`.
    fn call_outer_clauses(&self, term: &mut Term, frame: &Frame, others: &mut OperationSet) {
        match term {
            Term::Function(_) => {}
            Term::LetRec(_, body) => self.call_outer_clauses(body, frame, others),
            Term::Strict(Operator::Perform(performed, _), operands) => {
                if let Some(&(op, outer)) = frame.outer.iter().find(|(op, _)| op == performed) {
                    *term = self.call(op, Term::Variable(outer), operands.remove(0));
                }
            }
            Term::Handle(..) | Term::Strict(..) => _ = others.insert_all(&term.performs()),
            _ => term.for_each_part_mut(|part| self.call_outer_clauses(part, frame, others)),
        }
    }
}

/// Whether the functions run only under the handlers that are around their definition.
fn is_only_called_here(group: &[(Variable, Function)], scope: &Term) -> bool {
    fn holds(term: &Term, group: &[(Variable, Function)], is_here: bool) -> bool {
        let arity = |name| group.iter().find(|it| it.0 == name).map(|it| it.1.parameters.len());
        if let Some((callee, arguments, _)) = term.as_call()
            && let Some(arity) = arity(callee)
        {
            return is_here
                && arguments.len() == arity
                && arguments.iter().all(|it| holds(it, group, is_here));
        }
        let is_here = match term {
            Term::Variable(name) => return arity(*name).is_none(),
            Term::LetRec(others, rest) => {
                let mut bodies = others.iter().map(|(_, it)| &it.body);
                return bodies.all(|it| holds(it, group, false)) && holds(rest, group, is_here);
            }
            Term::Handle(_, handler) => is_here && handler.is_try(),
            _ => is_here && !matches!(term, Term::Function(_)),
        };
        let mut all = true;
        term.for_each_part(|part| all = all && holds(part, group, is_here));
        all
    }
    let is_small = |it: &Term| it.size_up_to(LARGEST_SCOPE) < LARGEST_SCOPE;
    let mut terms = group.iter().map(|(_, it)| &it.body).chain([scope]);
    terms.all(|it| is_small(it) && Condition::LoopUnderSlot.allows(holds(it, group, true)))
}
