//! Makes the order of evaluation explicit wherever it can be observed.
//!
//! Afterwards the operands of a term can run in any order. And a term that can capture frames is
//! either the value of a `let` or in tail position, so a loop around one is a recursive function.

use super::imports::Imports;
use super::local_cells::{Callees, Cells, allocates};
use super::mechanism::Mechanisms;
use crate::core::{
    Constructor, Declarations, Literal, OperationSet, Pattern, Primitive, Purity, Variable,
    Variables,
};
use crate::ir::calls::{KnownFunctions, callee, performed_by};
use crate::ir::{
    ForLoop, Function, Item, Operator, PrimitiveUse, Program, Scalar, Term, fresh_variable,
};
use crate::sabotage::Condition;
use crate::source::{Name, Span};
use std::collections::LinkedList;

pub fn make_explicit(
    program: &mut Program,
    known: &KnownFunctions,
    mechanisms: &Mechanisms,
    imports: &Imports,
) {
    let callees = Callees::new(program, imports);
    let Program { declarations, variables, items, .. } = program;
    let mut orderer = Orderer { declarations, variables, known, mechanisms, callees };
    for item in items {
        match item {
            Item::Let {
                pattern: Pattern::Variable(name), value: Term::Function(function), ..
            } => {
                orderer.callees.note_parameters(function);
                orderer.function(*name, function);
            }
            Item::Let { pattern, value, .. } => {
                let of_value = orderer.block(value);
                orderer.finish_before_matching(pattern, value, &of_value);
            }
            Item::LetRec(group) => {
                group.iter().for_each(|(_, function)| orderer.callees.note_parameters(function));
                orderer.group(group);
            }
        }
    }
}

struct Orderer<'p> {
    declarations: &'p Declarations,
    variables: &'p mut Variables,
    known: &'p KnownFunctions,
    mechanisms: &'p Mechanisms,
    callees: Callees,
}

#[derive(Clone)]
struct Facts {
    purity: Purity,
    performs: OperationSet,
    cells: Cells,
}

impl Facts {
    fn new(purity: Purity) -> Facts {
        Facts { purity, performs: OperationSet::default(), cells: Cells::None }
    }

    fn add(&mut self, other: &Facts) {
        self.purity = self.purity.max(other.purity);
        self.performs.insert_all(&other.performs);
        self.cells = self.cells.max(other.cells);
    }
}

/// What was taken out of a term to run before it, and what is known of the two.
struct Split {
    named: LinkedList<(Variable, Term)>,
    of_named: Facts,
    of_rest: Facts,
}

impl Split {
    fn whole(of_rest: Facts) -> Split {
        Split { named: LinkedList::new(), of_named: Facts::new(Purity::Pure), of_rest }
    }
}

impl Orderer<'_> {
    /// Orders a term out of which nothing may move.
    fn block(&mut self, term: &mut Term) -> Facts {
        let Split { named, mut of_named, of_rest } = self.split(term);
        for (variable, value) in named.into_iter().rev() {
            *term = Term::bind(variable, value, term.take());
        }
        of_named.add(&of_rest);
        of_named
    }

    fn group(&mut self, group: &mut [(Variable, Function)]) {
        for (name, function) in group {
            self.function(*name, function);
        }
    }

    fn function(&mut self, name: Variable, function: &mut Function) {
        let cells = self.block(&mut function.body).cells;
        self.callees.note_function(name, cells);
    }

    fn split(&mut self, term: &mut Term) -> Split {
        match term {
            Term::Literal(_) | Term::Variable(_) => Split::whole(Facts::new(Purity::Pure)),
            Term::Function(function) => {
                self.block(&mut function.body);
                Split::whole(Facts::new(Purity::Pure))
            }
            Term::Strict(operator, operands) => self.strict(operator, operands),
            Term::Let(pattern, value, body) => {
                let mut split = match (&*pattern, &mut **value) {
                    (Pattern::Variable(name), Term::Function(function)) => {
                        self.function(*name, function);
                        Split::whole(Facts::new(Purity::Pure))
                    }
                    (_, value) => self.split(value),
                };
                self.finish_before_matching(pattern, value, &split.of_rest);
                split.of_rest.cells = split.of_rest.cells.bound();
                split.of_rest.add(&self.matching(pattern));
                split.of_rest.add(&self.block(body));
                split
            }
            Term::LetRec(group, body) => {
                self.group(group);
                Split::whole(self.block(body))
            }
            Term::If(condition, then, otherwise) => {
                let mut split = self.tested(condition, "condition");
                split.of_rest.add(&self.block(then));
                split.of_rest.add(&self.block(otherwise));
                split
            }
            Term::Match(scrutinee, cases) => {
                let mut split = self.tested(scrutinee, "outcome");
                split.of_rest.cells = split.of_rest.cells.bound();
                for case in cases {
                    split.of_rest.add(&self.matching(&case.pattern));
                    for part in case.guard.iter_mut().chain([&mut case.body]) {
                        split.of_rest.add(&self.block(part));
                    }
                }
                split
            }
            Term::While(condition, body) => {
                let of_condition = self.block(condition);
                // A loop that never ends must keep its place among the terms that act.
                let mut facts = Facts::new(Purity::Reads);
                facts.add(&of_condition);
                facts.add(&self.block(body));
                if self.captures(&facts) {
                    *term = self.while_as_function(condition.take(), body.take(), &facts);
                }
                Split::whole(facts)
            }
            Term::For(for_loop) => {
                let bounds = vec![&mut for_loop.first, &mut for_loop.last];
                let hint = |_: &Self, index: usize| ["first", "last"][index].into();
                let mut split = self.operands(bounds, None, hint);
                let of_body = self.block(&mut for_loop.body);
                split.of_rest.add(&of_body);
                if self.captures(&of_body) {
                    *term = self.for_as_function(for_loop, &of_body);
                }
                split
            }
            Term::LetException(_, body) => {
                let mut facts = self.block(body);
                facts.add(&Facts::new(Purity::Allocates));
                Split::whole(facts)
            }
            Term::OnExit(on_exit) => {
                let mut facts = Facts::new(Purity::Acts);
                facts.add(&self.block(&mut on_exit.body));
                facts.add(&self.block(&mut on_exit.action));
                Split::whole(facts)
            }
            Term::Handle(body, handler) => {
                let mut facts = self.block(body);
                facts.purity = Purity::Acts;
                facts.performs = facts.performs.without(&handler.operations());
                let returning = handler.return_clause.iter_mut().map(|(_, body)| body);
                for body in returning.chain(handler.clauses.iter_mut().map(|it| &mut it.body)) {
                    facts.add(&self.block(body));
                }
                Split::whole(facts)
            }
        }
    }

    /// OCaml compiles `let (p, q) = (a, b)` as `let q = b in let p = a`, and so matches `q` before
    /// `a` has run. That is harmless unless the pattern reads mutable state and the value acts.
    /// Otherwise the value gets a name, which hides the tuple.
    fn finish_before_matching(&mut self, pattern: &Pattern, value: &mut Term, of_value: &Facts) {
        let is_observable =
            of_value.purity == Purity::Acts && pattern.reads_mutable_state(self.declarations);
        if !Condition::UnnamedTuple.allows(!is_observable) {
            let whole = fresh_variable(self.variables, "whole");
            *value = Term::bind(whole, value.take(), Term::Variable(whole));
        }
    }

    fn strict(&mut self, operator: &Operator, operands: &mut [Term]) -> Split {
        let arguments = operands.len().saturating_sub(1);
        let purity = match (operator, callee(self.known, operands)) {
            (Operator::Call(..), Some(function)) if arguments < function.arity => Purity::Pure,
            // A function that cannot write, fail or perform may still read, or never return.
            (Operator::Call(..), Some(function))
                if arguments == function.arity && Condition::QuietCall.allows(!function.acts) =>
            {
                Purity::Reads
            }
            _ => operator.purity(operands, self.declarations),
        };
        let count = operands.len();
        let hint = |this: &Self, index| this.hint(operator, index, count);
        let mut split = self.operands(operands.iter_mut().collect(), Some(operator), hint);
        let cells = match operator {
            Operator::Call(..) => {
                split.of_rest.cells.bound().max(self.callees.of_call(self.known, operands))
            }
            _ => Cells::made_by(operator, self.declarations),
        };
        split.of_rest.add(&Facts { purity, performs: performed_by(operator), cells });
        split
    }

    fn tested(&mut self, term: &mut Term, hint: &str) -> Split {
        self.operands(vec![term], None, |_, _| hint.into())
    }

    /// Names each operand that captures, or that must run before a later one. Two operands can swap
    /// unless one acts and the other acts or reads, or the first allocates and the second captures.
    fn operands(
        &mut self,
        operands: Vec<&mut Term>,
        operator: Option<&Operator>,
        hint: impl Fn(&Self, usize) -> Name,
    ) -> Split {
        let splits: Vec<_> = operands.into_iter().map(|term| (self.split(term), term)).collect();
        // OCaml copies the fields that `with` keeps in among the operands, not after them.
        let mut later = Facts::new(match operator {
            Some(update @ Operator::Update(_)) if !Condition::UnnamedUpdate.is_waived() => {
                update.purity(&[], self.declarations)
            }
            _ => Purity::Pure,
        });
        let mut all = Split::whole(Facts::new(Purity::Pure));
        for (index, (mut split, term)) in splits.into_iter().enumerate().rev() {
            let can_run_late = match split.of_rest.purity {
                Purity::Pure => true,
                // Storage that is made before a capture is shared between the runs.
                Purity::Allocates => Condition::UnnamedAllocation.allows(!self.captures(&later)),
                Purity::Reads => Condition::UnnamedRead.allows(later.purity < Purity::Acts),
                Purity::Acts => Condition::UnnamedAction.allows(later.purity < Purity::Reads),
            };
            let may_crash_ocaml =
                split.of_rest.cells == Cells::Binds && operator.is_some_and(allocates);
            if !can_run_late || may_crash_ocaml || self.captures(&split.of_rest) {
                let name = hint(self, index);
                let variable = fresh_variable(self.variables, &name);
                let value = std::mem::replace(term, Term::Variable(variable));
                split.named.push_back((variable, value));
                all.of_named
                    .add(&Facts { cells: split.of_rest.cells.bound(), ..split.of_rest.clone() });
            } else {
                all.of_rest.add(&split.of_rest);
            }
            all.of_named.add(&split.of_named);
            later.add(&split.of_named);
            later.add(&split.of_rest);
            split.named.append(&mut all.named);
            all.named = split.named;
        }
        all
    }

    /// A name for an operand, by its role.
    fn hint(&self, operator: &Operator, index: usize, count: usize) -> Name {
        let name = match (operator, index, count) {
            (Operator::Record(fields), _, _) => &self.declarations.field(fields[index]).name,
            (Operator::Update(fields), 1.., _) => &self.declarations.field(fields[index - 1]).name,
            (Operator::Update(_) | Operator::Field(_) | Operator::SetField(_), 0, _) => "record",
            (Operator::Construct(Constructor::CONS), 0, _) => "head",
            (Operator::Construct(Constructor::CONS), _, _) => "tail",
            (Operator::Call(..), 0, _) => "callee",
            (Operator::Call(..), _, _) => "argument",
            (Operator::List | Operator::Array, _, _) => "item",
            (_, 0, 2) => "left",
            (_, 1, 2) => "right",
            _ => "part",
        };
        name.into()
    }

    fn matching(&self, pattern: &Pattern) -> Facts {
        let reads = pattern.reads_mutable_state(self.declarations);
        Facts::new(if reads { Purity::Reads } else { Purity::Pure })
    }

    fn captures(&self, facts: &Facts) -> bool {
        self.mechanisms.can_capture(&facts.performs)
    }

    fn while_as_function(&mut self, condition: Term, body: Term, facts: &Facts) -> Term {
        let name = fresh_variable(self.variables, "loop");
        let holds = fresh_variable(self.variables, "condition");
        let again = || Term::call(Term::Variable(name), [Term::UNIT], facts.performs.clone());
        let round = when(Term::Variable(holds), sequence(body, again()));
        let body = Term::bind(holds, condition, round);
        let function = Function { parameters: vec![Pattern::Literal(Literal::Unit)], body };
        Term::LetRec(vec![(name, function)], Box::new(again()))
    }

    /// The counter is compared before it steps, since the last bound may be `max_int`.
    fn for_as_function(&mut self, for_loop: &mut ForLoop, of_body: &Facts) -> Term {
        let (starts, goes_on, step) = match for_loop.upward {
            true => (Primitive::LessOrEqual, Primitive::Less, Primitive::Add),
            false => (Primitive::GreaterOrEqual, Primitive::Greater, Primitive::Subtract),
        };
        let mut bounds = Vec::new();
        let mut atom = |bound: Term, name: &str| match bound {
            Term::Variable(_) | Term::Literal(_) => bound,
            _ => {
                let variable = fresh_variable(self.variables, name);
                bounds.push((variable, bound));
                Term::Variable(variable)
            }
        };
        let first = atom(for_loop.first.take(), "first");
        let last = atom(for_loop.last.take(), "last");
        let name = fresh_variable(self.variables, "loop");
        let from = |start| Term::call(Term::Variable(name), [start], of_body.performs.clone());
        let counter = || Term::Variable(for_loop.counter);
        let next = from(on_integers(step, counter(), Term::Literal(Literal::Int(1))));
        let later_rounds = when(on_integers(goes_on, counter(), last.clone()), next);
        let body = sequence(for_loop.body.take(), later_rounds);
        let function = Function { parameters: vec![Pattern::Variable(for_loop.counter)], body };
        let start = when(on_integers(starts, first.clone(), last), from(first));
        let whole = Term::LetRec(vec![(name, function)], Box::new(start));
        bounds.into_iter().rfold(whole, |body, (variable, bound)| Term::bind(variable, bound, body))
    }
}

fn when(condition: Term, then: Term) -> Term {
    Term::If(Box::new(condition), Box::new(then), Box::new(Term::UNIT))
}

fn sequence(first: Term, second: Term) -> Term {
    Term::Let(Pattern::Literal(Literal::Unit), Box::new(first), Box::new(second))
}

fn on_integers(primitive: Primitive, left: Term, right: Term) -> Term {
    let used =
        PrimitiveUse { primitive, span: Span::default(), scalar: Some(Scalar::Int), raises: false };
    Term::Strict(Operator::Primitive(used), vec![left, right])
}
