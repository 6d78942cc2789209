//! A handler that passes its state as a function's argument keeps it in a cell instead.
//!
//! `(handle e with op x -> fun s -> resume v s') s0` needs its resumption as a value, and
//! `let cell = ref s0 in handle e with op x -> let s = !cell in cell := s'; resume v` does not.
//! Where an operation of a handler further out can resume twice, a new clause forwards it and
//! restores the cell each time.

use super::spine::{self, Binding};
use super::uses::Uses;
use crate::core::{
    Declarations, Operation, OperationSet, Pattern, Primitive, Purity, Variable, Variables,
};
use crate::ir::{Clause, Handler, Operator, Program, Resumptions, Term, fresh_variable};
use rustc_hash::FxHashSet;

/// Says whether anything changed.
pub fn keep_state_in_cells(program: &mut Program) -> bool {
    let many_shot = Resumptions::of(program).many;
    let mut term = spine::take(program);
    let mut conversion = Conversion {
        uses: Uses::of(&term),
        escaping: escaping_operations(&term),
        many_shot,
        declarations: &program.declarations,
        variables: &mut program.variables,
    };
    let mut changed = false;
    for_each_below_items(&mut term, &mut |part| {
        if let Some(converted) = conversion.convert(part) {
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
    declarations: &'p Declarations,
    variables: &'p mut Variables,
}

/// `let f = … in setup…; f arguments`, seen from just after the `in`.
struct Application<'t> {
    /// Pure, so that it can run before `f` is computed.
    setup: Vec<(&'t Pattern, &'t Term)>,
    arguments: &'t [Term],
    performs: &'t OperationSet,
    /// What is done with the result, unless the call is a tail call.
    rest: Option<(&'t Pattern, &'t Term)>,
}

impl Application<'_> {
    /// The same code, with `replacement` for the call.
    fn with(&self, replacement: Term) -> Term {
        let last = match self.rest {
            Some((pattern, rest)) => {
                Binding::Let(pattern.clone(), replacement).around(rest.clone())
            }
            None => replacement,
        };
        let setup = self.setup.iter().map(|&(p, value)| Binding::Let(p.clone(), value.clone()));
        spine::enclose(setup, last)
    }
}

impl Conversion<'_> {
    fn application<'t>(&self, function: Variable, mut term: &'t Term) -> Option<Application<'t>> {
        let mut setup = Vec::new();
        loop {
            let (value, rest) = match term {
                Term::Let(pattern, value, rest) => (&**value, Some((pattern, &**rest))),
                last => (last, None),
            };
            if let Some((callee, arguments, performs)) = value.as_call()
                && callee == function
            {
                let is_only_use = self.uses.get(function).count <= 1;
                return is_only_use.then_some(Application { setup, arguments, performs, rest });
            }
            let (pattern, rest) = rest?;
            if value.purity(self.declarations) > Purity::Pure
                || pattern.reads_mutable_state(self.declarations)
            {
                return None;
            }
            setup.push((pattern, value));
            term = rest;
        }
    }

    fn convert(&mut self, term: &Term) -> Option<Term> {
        let Term::Let(Pattern::Variable(answer), value, rest) = term else { return None };
        let Term::Handle(body, handler) = &**value else { return None };
        let start = self.application(*answer, rest)?;
        let crossing = body.performs().without(&handler.operations()).intersection(&self.many_shot);
        // A resumption that escapes could run in the middle of another, and both would use the cell.
        if crossing.meets(&self.escaping) {
            return None;
        }
        let cells: Vec<Variable> = start.arguments.iter().map(|_| self.fresh("state")).collect();
        let mut clauses = Vec::new();
        for clause in &handler.clauses {
            let mut body = self.apply_to_cells(clause.body.clone(), &cells, start.performs);
            self.store_before_resuming(&mut body, clause.resumption, &cells)?;
            clauses.push(Clause { body, parameter: clause.parameter.clone(), ..*clause });
        }
        let performs = value.performs().union(start.performs);
        clauses.extend(crossing.iter().map(|operation| self.forward(operation, &cells, &performs)));
        let (pattern, returned) = handler.return_clause.clone().unwrap_or_else(|| {
            let result = self.fresh("result");
            (Pattern::Variable(result), Term::Variable(result))
        });
        let return_clause = Some((pattern, self.apply_to_cells(returned, &cells, start.performs)));
        let handle = Term::Handle(body.clone(), Box::new(Handler { return_clause, clauses }));
        let with_cells =
            cells.iter().zip(start.arguments).rfold(handle, |body, (&cell, initial)| {
                Term::bind(cell, Term::primitive(Primitive::Ref, vec![initial.clone()]), body)
            });
        Some(start.with(with_cells))
    }

    fn fresh(&mut self, name: &str) -> Variable {
        fresh_variable(self.variables, name)
    }

    /// Gives `make` the contents of the cells.
    fn read(&mut self, cells: &[Variable], make: impl FnOnce(&mut Self, &[Term]) -> Term) -> Term {
        let names: Vec<Variable> = cells.iter().map(|_| self.fresh("s")).collect();
        let body = make(self, &names.iter().copied().map(Term::Variable).collect::<Vec<_>>());
        names
            .into_iter()
            .zip(cells)
            .rfold(body, |body, (name, &cell)| Term::bind(name, Term::read(cell), body))
    }

    fn apply_to_cells(
        &mut self,
        mut term: Term,
        cells: &[Variable],
        performs: &OperationSet,
    ) -> Term {
        self.read(cells, |this, state| {
            term.for_each_ending_mut(&mut |last| this.apply(last, state, performs));
            term
        })
    }

    fn apply(&mut self, term: &mut Term, state: &[Term], performs: &OperationSet) {
        match term {
            Term::Function(function) if function.parameters.len() == state.len() => {
                let parameters = std::mem::take(&mut function.parameters).into_iter();
                let bindings =
                    parameters.zip(state).map(|(p, value)| Binding::Let(p, value.clone()));
                *term = spine::enclose(bindings, function.body.take());
            }
            _ => {
                let function = self.fresh("f");
                let call = Term::call(Term::Variable(function), state.to_vec(), performs.clone());
                *term = Term::bind(function, term.take(), call);
            }
        }
    }

    /// Turns each `resume v state` into `cells := state; resume v`. Fails on any other use.
    fn store_before_resuming(
        &self,
        term: &mut Term,
        k: Variable,
        cells: &[Variable],
    ) -> Option<()> {
        if let Some((callee, [value, state @ ..], performs)) = term.as_call()
            && callee == k
        {
            let resume = Term::call(Term::Variable(k), [value.clone()], performs.clone());
            *term = write(cells, state, resume)?;
            return Some(());
        }
        if let Term::Let(Pattern::Variable(answer), value, rest) = term
            && let Some((callee, [value], performs)) = value.as_call()
            && callee == k
        {
            let next = self.application(*answer, rest)?;
            let arguments = [value].into_iter().chain(next.arguments).cloned();
            *term =
                next.with(Term::call(Term::Variable(k), arguments, performs.union(next.performs)));
            return self.store_before_resuming(term, k, cells);
        }
        let is_lost = match term {
            Term::Variable(_) | Term::Function(_) | Term::Handle(..) => term.mentions(k),
            Term::LetRec(group, _) => group.iter().any(|(_, function)| function.body.mentions(k)),
            _ => false,
        };
        let mut outcome = (!is_lost).then_some(());
        term.for_each_part_mut(|part| {
            outcome = outcome.and_then(|()| self.store_before_resuming(part, k, cells));
        });
        outcome
    }

    /// `op x -> let saved = !cell in let y = #op x in cell := saved; resume y`
    fn forward(
        &mut self,
        operation: Operation,
        cells: &[Variable],
        performs: &OperationSet,
    ) -> Clause {
        let [parameter, result, resumption] = ["x", "y", "k"].map(|name| self.fresh(name));
        let body = self.read(cells, |_, saved| {
            let resume =
                Term::call(Term::Variable(resumption), [Term::Variable(result)], performs.clone());
            let perform =
                Term::Strict(Operator::Perform(operation), vec![Term::Variable(parameter)]);
            Term::bind(result, perform, write_all(cells, saved, resume))
        });
        Clause { operation, parameter: Pattern::Variable(parameter), resumption, body }
    }
}

fn write(cells: &[Variable], values: &[Term], rest: Term) -> Option<Term> {
    (cells.len() == values.len()).then(|| write_all(cells, values, rest))
}

fn write_all(cells: &[Variable], values: &[Term], rest: Term) -> Term {
    cells
        .iter()
        .zip(values)
        .rfold(rest, |rest, (&cell, value)| Term::write(cell, value.clone(), rest))
}

/// The operations whose continuation can become a value, by their own clause or one further out.
fn escaping_operations(program: &Term) -> OperationSet {
    let mut escaping = OperationSet::default();
    let mut contained = Vec::new();
    program.walk(&mut |term| {
        let Term::Handle(_, handler) = term else { return };
        for clause in &handler.clauses {
            if escapes(&clause.body, &mut FxHashSet::from_iter([clause.resumption])) {
                escaping.insert(clause.operation);
            } else {
                contained.push((clause.operation, clause.body.performs()));
            }
        }
    });
    while contained
        .iter()
        .any(|(operation, performs)| performs.meets(&escaping) && escaping.insert(*operation))
    {}
    escaping
}

/// Whether any of `holders`, or a local function that holds one, is used other than by a call.
/// In A-normal form no call of a known function lacks arguments.
fn escapes(term: &Term, holders: &mut FxHashSet<Variable>) -> bool {
    let holds =
        |term: &Term, holders: &FxHashSet<Variable>| holders.iter().any(|&h| term.mentions(h));
    match term {
        Term::Variable(_) | Term::Function(_) | Term::Handle(..) => return holds(term, holders),
        Term::Strict(Operator::Call(_), operands) if operands[0].is_atom() => {
            return operands[1..].iter().any(|argument| escapes(argument, holders));
        }
        Term::Let(Pattern::Variable(name), value, body) => {
            if let Term::Function(function) = &**value {
                holders.extend(holds(value, holders).then_some(*name));
                return escapes(&function.body, holders) || escapes(body, holders);
            }
        }
        Term::LetRec(group, _) if group.iter().any(|(_, f)| holds(&f.body, holders)) => {
            holders.extend(group.iter().map(|(name, _)| *name));
        }
        _ => {}
    }
    let mut found = false;
    term.for_each_part(|part| found = found || escapes(part, holders));
    found
}
