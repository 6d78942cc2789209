//! Puts terms in A-normal form, and evaluates what it can on the way.
//!
//! In A-normal form every operand, condition, scrutinee and loop bound is an atom, and no `let`
//! binds another `let`. Two things are exempt: the operands of a wide term that performs nothing, and
//! the value of a top-level item, whose variables would otherwise never be collected.

mod callee;
mod inline;
mod known_data;

use super::unwinding::{has_operation, is_never_unwound};
use super::uses::Uses;
use crate::core::{Declarations, Literal, OperationSet, Pattern, Variable, Variables};
use crate::ir::spine::{self, Binding};
use crate::ir::{Case, Function, Handler, OnExit, Operator, Program, Term, fresh_variable};
use crate::sabotage::Condition;
use callee::Callee;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// More operands than this are a table of data, which is best left in one piece.
const WIDE: usize = 32;

/// Says whether it found anything to do, beyond naming operands. `fuel` bounds the nodes copied.
pub fn simplify(program: &mut Program, fuel: &mut usize) -> bool {
    let term = spine::take(program);
    let mut simplifier = Simplifier {
        declarations: &mut program.declarations,
        variables: &mut program.variables,
        uses: Uses::of(&term),
        substitution: FxHashMap::default(),
        postponed: FxHashMap::default(),
        callees: FxHashMap::default(),
        data: FxHashMap::default(),
        resumptions: Default::default(),
        bindings: Vec::new(),
        fuel,
        depth: 0,
        changed: false,
    };
    spine::split(term).0.into_iter().for_each(|item| simplifier.item(item));
    let Simplifier { bindings, changed, .. } = simplifier;
    spine::put(program, spine::enclose(bindings.into_iter(), Term::UNIT));
    changed
}

struct Simplifier<'p> {
    declarations: &'p mut Declarations,
    variables: &'p mut Variables,
    uses: Uses,
    /// The atom that replaces each variable whose binding is gone.
    substitution: FxHashMap<Variable, Term>,
    /// Functions that are called once, waiting to be simplified where the call is.
    postponed: FxHashMap<Variable, Function>,
    callees: FxHashMap<Variable, Rc<Callee>>,
    /// Variables bound to immutable data, with its operands as atoms.
    data: FxHashMap<Variable, (Operator, Vec<Term>)>,
    resumptions: rustc_hash::FxHashSet<Variable>,
    /// The finished bindings of the blocks that are still open.
    bindings: Vec<Binding>,
    fuel: &'p mut usize,
    /// How many copied functions are being simplified, one inside another.
    depth: usize,
    changed: bool,
}

impl Simplifier<'_> {
    fn item(&mut self, item: Binding) {
        match item {
            Binding::LetRec(group) => self.bind_recursive(group),
            Binding::Let(pattern, value) => {
                let start = self.bindings.len();
                let value = self.flatten(value);
                let is_function = match &value {
                    Term::Variable(variable) => self.callees.contains_key(variable),
                    other => matches!(other, Term::Function(_)),
                };
                // A function keeps what it uses alive in any case, and is worth knowing.
                let value = if is_function { value } else { self.close(start, value) };
                self.bind(pattern, value);
            }
        }
    }

    fn block(&mut self, term: Term) -> Term {
        let start = self.bindings.len();
        let last = self.flatten(term);
        self.close(start, last)
    }

    /// Puts the bindings made since `start` around `last`.
    fn close(&mut self, start: usize, mut last: Term) -> Term {
        while self.bindings.len() > start
            && let Some(Binding::Let(pattern, value)) = self.bindings.last_mut()
            && match (&*pattern, &last) {
                (Pattern::Variable(bound), Term::Variable(used)) => bound == used,
                (Pattern::Literal(Literal::Unit), last) => last.is_unit(),
                _ => false,
            }
        {
            last = value.take();
            self.bindings.pop();
        }
        spine::enclose(self.bindings.drain(start..), last)
    }

    fn atom(&mut self, term: Term) -> Term {
        let value = self.flatten(term);
        self.name(value)
    }

    fn name(&mut self, value: Term) -> Term {
        if value.is_atom() {
            return value;
        }
        let name = if matches!(value, Term::Function(_)) { "f" } else { "v" };
        let variable = fresh_variable(self.variables, name);
        self.bind(Pattern::Variable(variable), value);
        Term::Variable(variable)
    }

    /// Adds the term's bindings to the open block, and gives the last thing that it computes.
    fn flatten(&mut self, mut term: Term) -> Term {
        loop {
            term = match term {
                Term::Variable(variable) => {
                    return self.substitution.get(&variable).cloned().unwrap_or(term);
                }
                Term::Literal(_) => return term,
                Term::Function(function) => {
                    return Term::Function(Box::new(self.function(*function)));
                }
                Term::Strict(operator, operands) => return self.strict(operator, operands),
                Term::Let(pattern, value, body) => {
                    self.bind_source(pattern, *value);
                    *body
                }
                Term::LetRec(group, body) => {
                    self.bind_recursive(group);
                    *body
                }
                Term::If(condition, then, otherwise) => match self.atom(*condition) {
                    Term::Literal(Literal::Bool(holds)) => {
                        self.changed = true;
                        if holds { *then } else { *otherwise }
                    }
                    condition => {
                        let [then, otherwise] = [then, otherwise].map(|b| Box::new(self.block(*b)));
                        return Term::If(Box::new(condition), then, otherwise);
                    }
                },
                Term::Match(scrutinee, mut cases) => {
                    let scrutinee = self.atom(*scrutinee);
                    match self.choose_case(&scrutinee, &mut cases) {
                        Some(body) => body,
                        None => return Term::Match(Box::new(scrutinee), self.cases(cases)),
                    }
                }
                Term::While(condition, body) => {
                    return Term::While(
                        Box::new(self.block(*condition)),
                        Box::new(self.block(*body)),
                    );
                }
                Term::For(mut for_loop) => {
                    for_loop.first = self.atom(for_loop.first.take());
                    for_loop.last = self.atom(for_loop.last.take());
                    for_loop.body = self.block(for_loop.body.take());
                    return Term::For(for_loop);
                }
                Term::Handle(body, handler) => return self.handle(*body, *handler),
                Term::OnExit(on_exit) => return self.on_exit(*on_exit),
                Term::LetException(constructor, body) => {
                    return Term::LetException(constructor, Box::new(self.block(*body)));
                }
            }
        }
    }

    /// A body that has become a function lends its parameters, if the earlier ones can be matched
    /// later: none may read mutable state.
    fn function(&mut self, Function { mut parameters, body }: Function) -> Function {
        let reads = parameters.iter().any(|p| p.reads_mutable_state(self.declarations));
        let can_wait = Condition::JoinedFunctions.allows(!reads);
        match self.block(body) {
            Term::Function(inner) if can_wait => {
                parameters.extend(inner.parameters);
                Function { parameters, body: inner.body }
            }
            body => Function { parameters, body },
        }
    }

    fn cases(&mut self, cases: Vec<Case>) -> Vec<Case> {
        let case = |Case { pattern, guard, body }| Case {
            pattern,
            guard: guard.map(|guard| self.block(guard)),
            body: self.block(body),
        };
        cases.into_iter().map(case).collect()
    }

    fn strict(&mut self, operator: Operator, operands: Vec<Term>) -> Term {
        let is_table = operands.len() > WIDE
            && !matches!(operator, Operator::Call(..))
            && operands.iter().all(|operand| !has_operation(&operand.performs()));
        let operand = |operand| if is_table { self.block(operand) } else { self.atom(operand) };
        let mut operands: Vec<Term> = operands.into_iter().map(operand).collect();
        match operator {
            Operator::Call(performs, place) => match self.use_of_resumption(&operands) {
                Some(what) => {
                    self.changed = true;
                    what.of_resumption(operands[1].take(), operands[2].take(), performs).at(place)
                }
                None => self.call(operands.remove(0), operands, performs, place),
            },
            _ => self.fold(&operator, &operands).unwrap_or(Term::Strict(operator, operands)),
        }
    }

    /// For a `continue` or a `discontinue` whose continuation has turned out to be a clause's own.
    fn use_of_resumption(&self, operands: &[Term]) -> Option<crate::ir::continuations::Use> {
        let [Term::Variable(function), Term::Variable(held), _] = operands else { return None };
        let is_own = self.resumptions.contains(held);
        crate::ir::continuations::Use::of(&self.variables[*function]).filter(|_| is_own)
    }

    /// Drops each clause whose operation no part of the body can perform, and the handler if that
    /// is all of them. So exception cases go if the body cannot raise.
    fn handle(&mut self, body: Term, mut handler: Handler) -> Term {
        let start = self.bindings.len();
        let last = self.flatten(body);
        let before = handler.clauses.len();
        handler.clauses.retain(|clause| {
            let wanted = OperationSet::from_iter([clause.operation]);
            let performs = |binding: &Binding| match binding {
                Binding::Let(_, value) => value.can_perform(&wanted),
                _ => false,
            };
            // OCaml code can perform a `[@@once]` operation, whatever its type says.
            let can_run = self.declarations.once.contains(clause.operation)
                || last.can_perform(&wanted)
                || self.bindings[start..].iter().any(performs);
            !Condition::DroppedClause.allows(!can_run)
        });
        self.changed |= handler.clauses.len() < before;
        if handler.clauses.is_empty() {
            let Some((pattern, returned)) = handler.return_clause else { return last };
            self.bind(pattern, last);
            return self.flatten(returned);
        }
        let body = self.close(start, last);
        handler.return_clause = handler.return_clause.map(|(p, body)| (p, self.block(body)));
        for clause in &mut handler.clauses {
            self.resumptions.insert(clause.resumption);
            clause.body = self.block(clause.body.take());
        }
        Term::Handle(Box::new(body), Box::new(handler))
    }

    /// Drops an `OnExit` whose action does nothing, or whose body nothing can unwind.
    fn on_exit(&mut self, mut on_exit: OnExit) -> Term {
        on_exit.action = self.block(on_exit.action.take());
        let start = self.bindings.len();
        let last = self.flatten(on_exit.body.take());
        let is_safe = |binding: &Binding| match binding {
            Binding::Let(_, value) => is_never_unwound(value),
            Binding::LetRec(_) => true,
        };
        let never_runs = is_never_unwound(&last) && self.bindings[start..].iter().all(is_safe);
        if on_exit.action.is_atom() || Condition::DroppedCleanUp.allows(never_runs) {
            self.changed = true;
            return last;
        }
        on_exit.body = self.close(start, last);
        Term::OnExit(Box::new(on_exit))
    }

    /// Binds a value that is not yet simplified.
    fn bind_source(&mut self, pattern: Pattern, value: Term) {
        match (pattern, value) {
            (Pattern::Variable(name), Term::Function(function))
                if self.uses.get(name).count == 1
                    && self.uses.get(name).arguments >= function.parameters.len() =>
            {
                self.postponed.insert(name, *function);
            }
            (pattern, value) => {
                let value = self.flatten(value);
                self.bind(pattern, value);
            }
        }
    }

    fn bind(&mut self, pattern: Pattern, value: Term) {
        match (&pattern, &value) {
            // A string keeps its name, so that it stays physically equal to itself.
            (Pattern::Variable(_), Term::Literal(Literal::String(_))) => {}
            (&Pattern::Variable(name), Term::Variable(_) | Term::Literal(_)) => {
                self.substitution.insert(name, value);
                return;
            }
            (&Pattern::Variable(name), Term::Function(function)) => {
                self.callees.insert(name, Rc::new(Callee::plain(function)));
            }
            (&Pattern::Variable(name), Term::Strict(operator, operands)) => {
                self.remember_data(name, operator, operands);
            }
            (_, Term::Variable(_) | Term::Literal(_)) if self.bind_parts(&pattern, &value) => {
                return;
            }
            (Pattern::Tuple(_), Term::Strict(Operator::Tuple, operands))
                if operands.iter().all(Term::is_atom) =>
            {
                let tuple = self.name(value);
                return self.bind(pattern, tuple);
            }
            _ => {}
        }
        self.bindings.push(Binding::Let(pattern, value));
    }

    fn bind_recursive(&mut self, group: Vec<(Variable, Function)>) {
        for (name, function) in &group {
            self.callees.insert(*name, Rc::new(Callee::opaque(function)));
        }
        let group: Vec<_> = group.into_iter().map(|(name, f)| (name, self.function(f))).collect();
        self.callees.extend(Callee::recursive(&group).map(|(name, one)| (name, Rc::new(one))));
        self.bindings.push(Binding::LetRec(group));
    }
}
