//! A handler that passes its state as a function's argument keeps it in a cell instead.
//!
//! `(handle e with op x -> fun s -> resume v s') s0` needs its resumption as a value, and
//! `let cell = ref s0 in handle e with op x -> let s = !cell in cell := s'; resume v` does not.
//! Where an operation of a handler further out can resume twice, a new clause forwards it and
//! restores the cell each time.

pub mod direct;

use super::escape::escaping_operations;
use super::unwinding::{self, Surroundings, has_operation, only_raising};
use super::uses::Uses;
use crate::core::{
    Declarations, Operation, OperationSet, Pattern, Primitive, Purity, Variable, Variables,
};
use crate::ir::spine::{self, Binding};
use crate::ir::{Clause, Handler, OnExit, Operator, Program, Resumptions, Term, fresh_variable};
use crate::sabotage::Condition;

/// Says whether anything changed.
pub fn keep_state_in_cells(program: &mut Program) -> bool {
    let many_shot = Resumptions::of(program).many;
    let under_clean_up = Surroundings::of(program).under_clean_up;
    let mut term = spine::take(program);
    let mut conversion = Conversion {
        uses: Uses::of(&term),
        escaping: escaping_operations(&term),
        many_shot,
        under_clean_up,
        raising: if program.catches { only_raising() } else { OperationSet::default() },
        declarations: &program.declarations,
        variables: &mut program.variables,
    };
    let mut changed = false;
    for_each_below_items(&mut term, &mut |part| {
        if let Some(converted) = conversion
            .convert(part, Timing::Early)
            .or_else(|| conversion.convert(part, Timing::Late))
        {
            (*part, changed) = (converted, true);
        }
    });
    spine::put(program, term);
    changed
}

/// Leaves the spine itself alone, since one item cannot be merged with the next.
fn for_each_below_items(mut spine: &mut Term, visit: &mut impl FnMut(&mut Term)) {
    loop {
        spine = match spine {
            Term::Let(_, value, rest) => {
                value.walk_mut(visit);
                rest
            }
            Term::LetRec(group, rest) => {
                group.iter_mut().for_each(|(_, function)| function.body.walk_mut(visit));
                rest
            }
            _ => return,
        }
    }
}

struct Conversion<'p> {
    uses: Uses,
    many_shot: OperationSet,
    escaping: OperationSet,
    under_clean_up: OperationSet,
    /// The set of a call that performs nothing, and may raise.
    raising: OperationSet,
    declarations: &'p Declarations,
    variables: &'p mut Variables,
}

/// When the next state is computed.
#[derive(Clone, Copy, PartialEq)]
enum Timing {
    /// Before the `resume`, with a cell for each argument. Right only if computing it is pure.
    Early,
    /// When the next clause starts, as in the source. The one cell holds a function that does it.
    Late,
}

struct State {
    timing: Timing,
    width: usize,
    cells: Vec<Variable>,
    /// What applying the handler's result can perform.
    performs: OperationSet,
}

/// `let f = … in setup…; f arguments`, seen from just after the `in`.
struct Application<'t> {
    setup: Vec<(&'t Pattern, &'t Term)>,
    arguments: &'t [Term],
    performs: &'t OperationSet,
    /// What is done with the result, unless the call is a tail call.
    rest: Option<(&'t Pattern, &'t Term)>,
}

impl Conversion<'_> {
    fn application<'t>(&self, function: Variable, mut term: &'t Term) -> Option<Application<'t>> {
        let mut setup = Vec::new();
        while self.uses.get(function).count <= 1 {
            let (value, rest) = match term {
                Term::Let(pattern, value, rest) => (&**value, Some((pattern, &**rest))),
                last => (last, None),
            };
            if let Some((callee, arguments, performs)) = value.as_call()
                && callee == function
            {
                return Some(Application { setup, arguments, performs, rest });
            }
            let (pattern, rest) = rest?;
            setup.push((pattern, value));
            term = rest;
        }
        None
    }

    /// The application's code, with `make` for the call. That gets what the cells should hold.
    fn replace(
        &self,
        application: &Application,
        state: &State,
        make: impl FnOnce(&[Term]) -> Term,
    ) -> Option<Term> {
        let Application { setup, arguments, rest, .. } = application;
        let can_move = |&(pattern, value): &(&Pattern, &Term)| match state.timing {
            Timing::Early => {
                let is_pure = value.purity(self.declarations) == Purity::Pure
                    && !pattern.reads_mutable_state(self.declarations);
                Condition::EarlyState.allows(is_pure)
            }
            Timing::Late => {
                let is_used_later = |&name| rest.is_some_and(|(_, rest)| rest.mentions(name));
                !has_operation(&value.performs()) && !pattern.variables().iter().any(is_used_later)
            }
        };
        if arguments.len() != state.width || !setup.iter().all(can_move) {
            return None;
        }
        let setup = setup.iter().map(|&(p, value)| Binding::Let(p.clone(), value.clone()));
        let with_rest = |call| match rest {
            Some((p, rest)) => Binding::Let((*p).clone(), call).around((*rest).clone()),
            None => call,
        };
        Some(match state.timing {
            Timing::Early => spine::enclose(setup, with_rest(make(arguments))),
            Timing::Late => {
                let computation = spine::enclose(setup, Term::tuple(arguments.to_vec()));
                with_rest(make(&[Term::delay(computation)]))
            }
        })
    }

    fn convert(&mut self, term: &Term, timing: Timing) -> Option<Term> {
        let Term::Let(Pattern::Variable(answer), value, rest) = term else { return None };
        let Term::Handle(body, handler) = &**value else { return None };
        let start = self.application(*answer, rest).filter(|_| !handler.is_try())?;
        let crossing = body.performs().without(&handler.operations()).intersection(&self.many_shot);
        // A resumption that escapes could run in the middle of another, and both would use the cell.
        if !Condition::SharedState.allows(!crossing.meets(&self.escaping)) {
            return None;
        }
        let width = start.arguments.len();
        let cells =
            (0..if timing == Timing::Early { width } else { 1 }).map(|_| self.fresh("state"));
        let state =
            State { timing, width, cells: cells.collect(), performs: start.performs.clone() };
        let mut clauses = Vec::new();
        for clause in &handler.clauses {
            let mut clause = clause.clone();
            unwinding::rewrite_after_abandonment(&mut clause, |it| self.apply_to_state(it, &state));
            self.store_before_resuming(&mut clause.body, clause.resumption, &state)?;
            clauses.push(clause);
        }
        let performs = value.performs().union(start.performs).union(&self.raising);
        // A second `resume` further out must find the state that the first found.
        if !Condition::UnsavedState.allows(crossing.is_empty()) {
            clauses.extend(crossing.iter().map(|it| self.forward(it, &state, &performs)));
            clauses.sort_by_key(|clause| clause.operation == Operation::RAISE);
        }
        let (pattern, returned) = handler.return_clause.clone().unwrap_or_else(|| {
            let result = self.fresh("result");
            (Pattern::Variable(result), Term::Variable(result))
        });
        let return_clause = Some((pattern, self.apply_to_state(returned, &state)));
        let handle = Term::Handle(body.clone(), Box::new(Handler { return_clause, clauses }));
        self.replace(&start, &state, |contents| {
            state.cells.iter().zip(contents).rfold(handle, |body, (&cell, initial)| {
                Term::bind(cell, Term::primitive(Primitive::Ref, vec![initial.clone()]), body)
            })
        })
    }

    fn fresh(&mut self, name: &str) -> Variable {
        fresh_variable(self.variables, name)
    }

    /// Gives `make` the contents of the cells.
    fn read(&mut self, state: &State, make: impl FnOnce(&mut Self, &[Term]) -> Term) -> Term {
        let names: Vec<Variable> = state.cells.iter().map(|_| self.fresh("s")).collect();
        let body = make(self, &names.iter().copied().map(Term::Variable).collect::<Vec<_>>());
        let reads = names.into_iter().zip(&state.cells);
        reads.rfold(body, |body, (name, &cell)| Term::bind(name, Term::read(cell), body))
    }

    fn apply_to_state(&mut self, mut term: Term, state: &State) -> Term {
        self.read(state, |this, contents| {
            term.for_each_ending_mut(&mut |last| *last = this.apply(last.take(), contents, state));
            term
        })
    }

    fn apply(&mut self, function: Term, contents: &[Term], state: &State) -> Term {
        let mut bindings = Vec::new();
        let mut arguments = contents.to_vec();
        if state.timing == Timing::Late {
            let names: Vec<Variable> = (0..state.width).map(|_| self.fresh("s")).collect();
            let force = Term::call(contents[0].clone(), [Term::UNIT], self.raising.clone());
            arguments = names.iter().copied().map(Term::Variable).collect();
            let pattern = Pattern::tuple(names.into_iter().map(Pattern::Variable).collect());
            bindings.push(Binding::Let(pattern, force));
        }
        let last = match function {
            Term::Function(function) if function.parameters.len() == state.width => {
                let given = function.parameters.into_iter().zip(arguments);
                bindings
                    .extend(given.map(|(parameter, argument)| Binding::Let(parameter, argument)));
                function.body
            }
            computation => {
                let name = self.fresh("f");
                bindings.insert(0, Binding::Let(Pattern::Variable(name), computation));
                Term::call(Term::Variable(name), arguments, state.performs.clone())
            }
        };
        spine::enclose(bindings.into_iter(), last)
    }

    /// Turns each `resume v next` into `cells := next; resume v`. Fails on any other use.
    fn store_before_resuming(&self, term: &mut Term, k: Variable, state: &State) -> Option<()> {
        if let Term::Let(Pattern::Variable(answer), value, rest) = term
            && let Some((callee, [value], performs)) = value.as_call()
            && callee == k
        {
            self.store_before_resuming(rest, k, state)?;
            let next = self.application(*answer, rest)?;
            if next.setup.iter().any(|(_, value)| value.mentions(k)) {
                return None;
            }
            let resume =
                Term::call(Term::Variable(k), [value.clone()], performs.union(next.performs));
            *term = self.replace(&next, state, |contents| write(state, contents, resume))?;
            return Some(());
        }
        let is_lost = match term {
            Term::Strict(Operator::Abandon, _) => return Some(()),
            Term::Variable(_) | Term::Function(_) | Term::Handle(..) => term.mentions(k),
            Term::LetRec(group, _) => group.iter().any(|(_, function)| function.body.mentions(k)),
            _ => false,
        };
        let mut outcome = (!is_lost).then_some(());
        term.for_each_part_mut(|part| {
            outcome = outcome.and_then(|()| self.store_before_resuming(part, k, state));
        });
        outcome
    }

    /// `op x -> let saved = !cell in let y = #op x in cell := saved; resume y`
    fn forward(&mut self, operation: Operation, state: &State, performs: &OperationSet) -> Clause {
        let [parameter, result, resumption] = ["x", "y", "k"].map(|name| self.fresh(name));
        let resume =
            Term::call(Term::Variable(resumption), [Term::Variable(result)], performs.clone());
        let mut perform =
            Term::Strict(Operator::Perform(operation, false), vec![Term::Variable(parameter)]);
        // The outer clause now holds only this one, and must still reach the body's clean-ups.
        if !Condition::ForwardedAbandonment.allows(!self.under_clean_up.contains(operation)) {
            let (body, action) = (perform, unwinding::abandon(resumption));
            perform =
                Term::OnExit(Box::new(OnExit { body, action, on_exception: true, on_drop: false }));
        }
        let body =
            self.read(state, |_, saved| Term::bind(result, perform, write(state, saved, resume)));
        Clause { operation, parameter: Pattern::Variable(parameter), resumption, body, place: None }
    }
}

fn write(state: &State, contents: &[Term], rest: Term) -> Term {
    let writes = state.cells.iter().zip(contents);
    writes.rfold(rest, |rest, (&cell, value)| Term::write(cell, value.clone(), rest))
}
