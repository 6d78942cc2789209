//! Dynamic binding, for handlers that stay but whose clauses need no continuation.
//!
//! Such an operation gets a global *slot*, which holds the clause of its nearest handler as a
//! function, so performing it is a call. A handler fills its slots on entry, and restores them
//! however it is left. That is right as long as no continuation ever holds a part of the handler,
//! and no OCaml code runs the program's functions.

use super::clauses::{self, Endings, Operations};
use super::unwinding::{
    Surroundings, abandon, only_raising, rewrite_after_abandonment, without_raising,
};
use crate::core::{Constructor, Operation, OperationSet, Pattern, Primitive, Variable, Variables};
use crate::ir::decisions::{Decisions, Obstacle, Rewrite};
use crate::ir::spine::{self, Binding};
use crate::ir::{
    Case, Clause, Handler, Operator, Program, Resumptions, Term, fresh_variable, roots,
};
use crate::sabotage::Condition;
use rustc_hash::FxHashMap;

pub fn bind_clauses_dynamically(program: &mut Program) {
    if program.is_called_from_ocaml() {
        let Program { items, decisions, .. } = program;
        for root in roots(items) {
            for_each_clause(root, |_, it| decisions.refuse_slot(it, Obstacle::CalledFromOcaml));
        }
        return;
    }
    let Resumptions { never, ever_abandoned, .. } = Resumptions::of(program);
    let mut abandoning = never.intersection(&ever_abandoned);
    let mut surroundings = Surroundings::of(program);
    let mut term = spine::take(program);
    include_operations_of_clauses(&mut surroundings.under_try, &term);
    let known = Operations {
        declarations: &program.declarations,
        never_resumed: &never,
        surroundings: &surroundings,
    };
    let (operations, jumping) = choose_operations(&term, known, &abandoning);
    record_choice(&term, known, &operations, &mut program.decisions);
    if !operations.is_empty() {
        let jump = clauses::declare_jump(&mut program.declarations);
        if jumping.meets(&surroundings.under_clean_up) {
            abandoning.insert(jump);
        }
        let raising = if program.catches { only_raising() } else { OperationSet::default() };
        let Program { declarations, variables, .. } = program;
        let known = Operations { declarations, never_resumed: &never, surroundings: &surroundings };
        let name = |operation| format!("{}_slot", declarations.operations[operation].name);
        let slots =
            operations.iter().map(|op| (op, fresh_variable(variables, &name(op)))).collect();
        let mut slots =
            Slots { operations, slots, jumping, jump, abandoning, raising, known, variables };
        slots.rewrite(&mut term);
        for operation in slots.operations.iter() {
            let empty = Term::function(vec![Pattern::Wildcard], Term::UNREACHABLE);
            let slot = Term::primitive(Primitive::Ref, vec![empty]);
            term = Term::bind(slots.slots[&operation], slot, term);
        }
    }
    spine::put(program, term);
}

/// Gives `visit` each clause, after the body of its handler.
fn for_each_clause(program: &Term, mut visit: impl FnMut(&Term, &Clause)) {
    program.walk(&mut |term| {
        if let Term::Handle(body, handler) = term {
            handler.clauses.iter().for_each(|clause| visit(body, clause));
        }
    });
}

fn record_choice(program: &Term, known: Operations, chosen: &OperationSet, log: &mut Decisions) {
    for_each_clause(program, |body, clause| {
        let operation = clause.operation;
        if chosen.contains(operation) {
            log.rewrite(clause, Rewrite::Slot);
        } else if known.declarations.once.contains(operation) {
            log.refuse_slot(clause, Obstacle::Once(operation));
        } else if let Some(endings) = Endings::of(clause, known) {
            let involved = without_raising(&body.performs().union(&endings.performs));
            let captured = involved.without(chosen).without(known.never_resumed);
            let other = captured.iter().find(|&it| it != operation);
            log.refuse_slot(clause, Obstacle::Captured(other.unwrap_or(operation)));
        } else {
            log.refuse_slot(clause, Obstacle::NeedsContinuation);
        }
    });
}

/// A clause in a slot runs under whatever its operation is under, and so do its own operations.
fn include_operations_of_clauses(under_try: &mut OperationSet, program: &Term) {
    if under_try.is_empty() {
        return;
    }
    let mut clauses = Vec::new();
    program.walk(&mut |term| {
        if let Term::Handle(_, handler) = term
            && !handler.is_try()
        {
            let performed = |it: &Clause| (it.operation, without_raising(&it.body.performs()));
            clauses.extend(handler.clauses.iter().map(performed));
        }
    });
    while clauses
        .iter()
        .any(|(own, theirs)| under_try.contains(*own) && under_try.insert_all(theirs))
    {}
}

/// The operations that get a slot, and those of them that can leave by a jump.
fn choose_operations(
    program: &Term,
    known: Operations,
    abandoned_at_once: &OperationSet,
) -> (OperationSet, OperationSet) {
    let never = known.never_resumed;
    // These skip the clean-ups that they are under, which a clause's jump would run.
    let dropping =
        never.intersection(&known.surroundings.under_clean_up).without(abandoned_at_once);
    let (mut handlers, mut clauses) = (Vec::new(), Vec::new());
    let mut capturing = known.declarations.once.clone();
    program.walk(&mut |term| {
        let Term::Handle(body, handler) = term else { return };
        let resumed = without_raising(&handler.operations()).without(never);
        if resumed.is_empty() {
            return;
        }
        let mut involved = body.performs().union(&resumed);
        for clause in handler.clauses.iter().filter(|clause| resumed.contains(clause.operation)) {
            if let Some(endings) = Endings::of(clause, known)
                && !endings.performs.meets(&dropping)
            {
                involved.insert_all(&endings.performs);
                clauses.push((clause.operation, endings));
            } else {
                capturing.insert(clause.operation);
            }
        }
        handlers.push((resumed, involved));
    });
    // A handler that a continuation can hold would not fill its slots again when that is resumed.
    while handlers.iter().any(|(own, involved)| {
        !Condition::Slot.allows(!involved.meets(&capturing)) && capturing.insert_all(own)
    }) {}
    clauses.retain(|(operation, _)| !capturing.contains(*operation));
    let mut leaving = never.clone();
    while clauses.iter().any(|(operation, endings)| {
        (endings.aborts || endings.performs.meets(&leaving)) && leaving.insert(*operation)
    }) {}
    (clauses.iter().map(|(operation, _)| *operation).collect(), leaving.without(never))
}

struct Slots<'p> {
    operations: OperationSet,
    slots: FxHashMap<Operation, Variable>,
    jumping: OperationSet,
    /// Unwinds to the handler whose cell is full.
    jump: Operation,
    /// The operations that nothing resumes and that run clean-ups, the jump among them if it does.
    abandoning: OperationSet,
    /// `RAISE`, if the program's sets have it.
    raising: OperationSet,
    known: Operations<'p>,
    variables: &'p mut Variables,
}

/// What one handler keeps while it is installed.
struct Frame {
    /// What the slots held outside it.
    outer: Vec<(Operation, Variable)>,
    /// Holds `Some` of what an aborting clause has left to do.
    cell: Variable,
}

impl Slots<'_> {
    fn rewrite(&mut self, term: &mut Term) {
        match term {
            Term::Handle(body, handler) if handler.operations().meets(&self.operations) => {
                let clauses = std::mem::take(&mut handler.clauses);
                let handler = Handler { return_clause: handler.return_clause.take(), clauses };
                *term = self.install(body.take(), handler);
                return;
            }
            Term::Strict(Operator::Call(performs, _) | Operator::ResumeRaising(performs), _) => {
                *performs = self.remaining(performs);
            }
            Term::Strict(Operator::Perform(operation, _), operands)
                if self.operations.contains(*operation) =>
            {
                *term =
                    self.call(*operation, Term::read(self.slots[operation]), operands.remove(0));
            }
            _ => {}
        }
        term.for_each_part_mut(|part| self.rewrite(part));
    }

    /// What code that performed these does once it uses slots.
    fn remaining(&self, performs: &OperationSet) -> OperationSet {
        let jump = performs.meets(&self.jumping).then_some(self.jump);
        let raising = self.raising.iter().filter(|_| performs.meets(&self.operations));
        performs.without(&self.operations).iter().chain(jump).chain(raising).collect()
    }

    /// OCaml's `ref` cannot hold a polymorphic function.
    fn at_any_type(&self, operation: Operation, clause: Term) -> Term {
        match self.known.declarations.operations[operation].variables().next().is_none() {
            true => clause,
            false => Term::Strict(Operator::Cast, vec![clause]),
        }
    }

    fn call(&self, operation: Operation, clause: Term, argument: Term) -> Term {
        let performs = self.remaining(&OperationSet::from_iter([operation]));
        Term::call(self.at_any_type(operation, clause), [argument], performs)
    }

    fn fresh(&mut self, name: &str) -> Variable {
        fresh_variable(self.variables, name)
    }

    fn save(&mut self, operations: &OperationSet) -> Vec<(Operation, Variable)> {
        operations.iter().map(|operation| (operation, self.fresh("outer"))).collect()
    }

    fn read(&self, saved: &[(Operation, Variable)], rest: Term) -> Term {
        saved
            .iter()
            .rfold(rest, |rest, (op, name)| Term::bind(*name, Term::read(self.slots[op]), rest))
    }

    fn restore(&self, saved: &[(Operation, Variable)], which: &OperationSet, rest: Term) -> Term {
        let saved = saved.iter().filter(|(operation, _)| which.contains(*operation));
        saved.rfold(rest, |rest, (op, name)| {
            Term::write(self.slots[op], Term::Variable(*name), rest)
        })
    }

    fn install(&mut self, mut body: Term, handler: Handler) -> Term {
        let own = handler.operations().intersection(&self.operations);
        let passing = self.remaining(&body.performs()).without(&handler.operations());
        let all_paths = handler.bodies().flat_map(|body| Vec::from_iter(body.performs().iter()));
        let afterwards = self.remaining(&all_paths.collect());
        let (bound, mut kept): (Vec<_>, Vec<_>) =
            handler.clauses.into_iter().partition(|clause| own.contains(clause.operation));
        let endings = bound.iter().map(|clause| Endings::of(clause, self.known));
        let endings: Vec<Endings> = endings.flatten().collect();
        let forwarded: OperationSet = endings.iter().flat_map(|one| one.performs.iter()).collect();
        let outer = self.save(&forwarded.intersection(&self.operations).union(&own));
        let frame = Frame { outer, cell: self.fresh("rest") };

        self.rewrite(&mut body);
        let (result, mut returned) = handler.return_clause.unwrap_or_else(|| {
            let result = self.fresh("result");
            (Pattern::Variable(result), Term::Variable(result))
        });
        self.rewrite(&mut returned);
        kept.iter_mut().for_each(|clause| self.rewrite(&mut clause.body));
        for operation in passing.intersection(self.known.never_resumed).iter() {
            kept.push(self.pass_on(operation, |again, _| again));
        }
        if passing.contains(self.jump) {
            kept.push(self.landing(frame.cell, afterwards));
        }
        if !Condition::RestoredSlot.allows(!passing.contains(Operation::RAISE)) {
            kept.push(self.pass_on(Operation::RAISE, |again, _| again));
        }
        kept.sort_by_key(|clause| clause.operation == Operation::RAISE);
        for clause in &mut kept {
            rewrite_after_abandonment(clause, |rest| self.restore(&frame.outer, &own, rest));
        }
        let return_clause = Some((result, self.restore(&frame.outer, &own, returned)));
        let mut term =
            Term::Handle(Box::new(body), Box::new(Handler { return_clause, clauses: kept }));
        for (clause, endings) in bound.into_iter().zip(&endings) {
            let operation = clause.operation;
            let function = self.clause_function(clause, &endings.performs, &frame);
            term = Term::write(self.slots[&operation], self.at_any_type(operation, function), term);
        }
        let empty = Term::Strict(Operator::Construct(Constructor::NONE), Vec::new());
        let cell = Term::primitive(Primitive::Ref, vec![empty]);
        self.read(&frame.outer, Term::bind(frame.cell, cell, term))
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
        if self.abandoning.contains(operation) {
            body = Term::sequence(abandon(resumption), body);
        }
        Clause { operation, parameter: Pattern::Variable(parameter), resumption, body, place: None }
    }

    /// The clause for a jump, which may be meant for a handler further out.
    fn landing(&mut self, cell: Variable, performs: OperationSet) -> Clause {
        let rest = self.fresh("rest");
        self.pass_on(self.jump, |again, _| {
            let full = Pattern::Construct(Constructor::SOME, vec![Pattern::Variable(rest)]);
            let finish = Term::call(Term::Variable(rest), [Term::UNIT], performs);
            let cases = [(full, finish), (Pattern::Wildcard, again)];
            let cases = cases.map(|(pattern, body)| Case { pattern, guard: None, body });
            Term::Match(Box::new(Term::read(cell)), cases.into())
        })
    }

    /// The clause runs on top of the code that performed, but must see the handlers outside its own.
    fn clause_function(&mut self, clause: Clause, performs: &OperationSet, frame: &Frame) -> Term {
        let jump = self.jump;
        let leave = |rest: Term, _: &mut Variables| {
            let rest =
                Term::Strict(Operator::Construct(Constructor::SOME), vec![Term::delay(rest)]);
            Term::write(frame.cell, rest, clauses::perform_jump(jump))
        };
        let (parameter, mut body) =
            clauses::without_resume(clause, self.known, self.variables, &leave);
        self.call_outer_clauses(&mut body, frame);
        let hidden = body.performs().intersection(&self.operations);
        self.rewrite(&mut body);
        let aborting = performs.intersection(self.known.never_resumed);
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

    /// An operation in the clause's own text can go straight to the clause that it means.
    fn call_outer_clauses(&self, term: &mut Term, frame: &Frame) {
        match term {
            Term::Function(_) | Term::Handle(..) => {}
            Term::LetRec(_, body) => self.call_outer_clauses(body, frame),
            Term::Strict(Operator::Perform(performed, _), operands) => {
                if let Some(&(op, outer)) = frame.outer.iter().find(|(op, _)| op == performed) {
                    *term = self.call(op, Term::Variable(outer), operands.remove(0));
                }
            }
            _ => term.for_each_part_mut(|part| self.call_outer_clauses(part, frame)),
        }
    }
}
