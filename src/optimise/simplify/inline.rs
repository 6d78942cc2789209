//! Calls of known functions: completing partial ones, inlining, and specialising a recursive
//! function to the functions that it is given.

use super::Simplifier;
use super::callee::{Definition, Group, SMALL, Traits};
use crate::core::{Literal, OperationSet, Pattern, Variable};
use crate::ir::{Function, Operator, Term, fresh_variable};
use crate::optimise::copy::{Copier, Rebuild, renew_exceptions};
use crate::optimise::unwinding::{has_operation, only_raising};
use crate::sabotage::Condition;
use crate::source::Span;
use crate::stdlib;

/// A body of this size is no more than the call that it replaces.
const TINY: usize = 8;

/// The largest function that is copied just to save calls, where no handler stands to gain.
const MEDIUM: usize = 100;

/// Stops self-application, which recursive types allow.
const DEEPEST: usize = 48;

impl Simplifier<'_> {
    pub(super) fn call(
        &mut self,
        head: Term,
        arguments: Vec<Term>,
        performs: OperationSet,
        place: Span,
    ) -> Term {
        let Term::Variable(name) = head else {
            return Term::call(head, arguments, performs).at(place);
        };
        if let Some(mut function) = self.postponed.remove(&name) {
            self.put_down_to_call(name, &mut function.body, place);
            return self.inline(function, arguments, performs, place);
        }
        let Some(callee) = self.callees.get(&name).cloned() else {
            return Term::call(head, arguments, performs).at(place);
        };
        if arguments.len() < callee.arity {
            return self.complete(head, arguments, callee.arity, callee.performs.clone(), place);
        }
        match &callee.definition {
            Definition::Plain(function, traits) => {
                let given = function.parameters.iter().zip(&arguments);
                let called = given.filter(|(parameter, _)| traits.may_call(parameter));
                let functions = self.known_functions(called.map(|(_, argument)| argument));
                let returns_function = traits.returns_function || arguments.len() > callee.arity;
                let is_worthwhile = traits.size <= SMALL
                    || (returns_function || functions.is_some())
                        && (traits.size <= MEDIUM || self.helps_handlers(traits, functions));
                if is_worthwhile && self.can_copy(name, traits, functions, &performs) {
                    let mut copy = Copier::new(self.variables).copy_function(function);
                    renew_exceptions(&mut copy.body, self.declarations);
                    self.put_down_to_call(name, &mut copy.body, place);
                    if traits.installs_handler {
                        name_copies_of_clauses(&mut copy.body, place);
                    }
                    self.uses.add(&copy.body);
                    return self.deeper(|this| this.inline(copy, arguments, performs, place));
                }
            }
            Definition::Recursive(group, member) => {
                let argument = |places: &Vec<usize>| &arguments[places[*member]];
                let is_known =
                    |places: &&Vec<usize>| self.known_functions([argument(places)]).is_some();
                let fixed: Vec<_> = group.static_parameters.iter().filter(is_known).collect();
                let functions = self.known_functions(fixed.iter().map(|places| argument(places)));
                if functions.is_some()
                    && (group.traits.size <= MEDIUM
                        || self.helps_handlers(&group.traits, functions))
                    && self.can_copy(name, &group.traits, functions, &performs)
                {
                    return self.deeper(|this| {
                        this.specialise(group, *member, &fixed, arguments, performs, place)
                    });
                }
            }
            Definition::Opaque => {}
        }
        Term::call(head, arguments, performs).at(place)
    }

    /// In a copy of the stdlib's function `name`, what happens is put down to the call at `place`.
    fn put_down_to_call(&self, name: Variable, body: &mut Term, place: Span) {
        if self.variables[name].stdlib_module().is_none() || place == Span::default() {
            return;
        }
        body.walk_mut(&mut |term| match term {
            Term::Strict(Operator::Call(_, own), _) => *own = place,
            Term::Handle(_, handler) => {
                let written = handler.clauses.iter_mut().flat_map(|clause| &mut clause.place);
                written.for_each(|it| it.inlined_at = Some(place));
            }
            _ => {}
        });
    }

    /// If any of the atoms is a known function, whether any of those performs operations.
    fn known_functions<'t>(&self, atoms: impl IntoIterator<Item = &'t Term>) -> Option<bool> {
        let callees = atoms.into_iter().filter_map(|atom| self.callees.get(&atom.as_variable()?));
        callees.map(|callee| has_operation(&callee.performs)).max()
    }

    fn helps_handlers(&self, traits: &Traits, functions: Option<bool>) -> bool {
        traits.installs_handler || functions == Some(true)
    }

    /// Pays for the copy if it may be made.
    fn can_copy(
        &mut self,
        name: Variable,
        traits: &Traits,
        functions: Option<bool>,
        performs: &OperationSet,
    ) -> bool {
        // OCaml's own function is free to use mutation, so ours wins only as a plain loop.
        let info = &self.variables[name];
        let is_in_ocaml =
            info.stdlib_module().is_some_and(|it| stdlib::is_same_in_ocaml(it.name(), &info.name));
        if is_in_ocaml && !has_operation(performs) {
            let is_helper =
                |&other: &Variable| other != name && self.variables[other].is_predefined();
            if functions.is_none() || traits.builds_list || traits.called.iter().any(is_helper) {
                return false;
            }
        }
        let is_free = self.depth == 0 && traits.size <= TINY;
        let cost = if is_free { 0 } else { traits.size + 1 };
        let is_allowed = self.depth < DEEPEST && cost <= *self.fuel;
        *self.fuel -= if is_allowed { cost } else { 0 };
        is_allowed
    }

    fn deeper(&mut self, work: impl FnOnce(&mut Self) -> Term) -> Term {
        self.depth += 1;
        let term = work(self);
        self.depth -= 1;
        term
    }

    /// A partial application as a function, so that it is known in its turn.
    fn complete(
        &mut self,
        head: Term,
        given: Vec<Term>,
        arity: usize,
        performs: OperationSet,
        place: Span,
    ) -> Term {
        self.changed = true;
        let missing = (given.len()..arity).map(|_| fresh_variable(self.variables, "x"));
        let missing: Vec<Variable> = missing.collect();
        let arguments = given.into_iter().chain(missing.iter().copied().map(Term::Variable));
        let body = Term::call(head, arguments, performs).at(place);
        Term::function(missing.into_iter().map(Pattern::Variable).collect(), body)
    }

    fn inline(
        &mut self,
        function: Function,
        mut arguments: Vec<Term>,
        performs: OperationSet,
        place: Span,
    ) -> Term {
        self.changed = true;
        let Function { parameters, mut body } = function;
        let rest = arguments.split_off(parameters.len());
        // Only the last application of a call performs, but any can raise.
        let bound =
            if rest.is_empty() { performs.clone() } else { performs.intersection(&only_raising()) };
        narrow(&mut body, &bound);
        for (parameter, argument) in parameters.into_iter().zip(arguments) {
            self.bind(parameter, argument);
        }
        if rest.is_empty() {
            return self.flatten(body);
        }
        let head = self.atom(body);
        self.call(head, rest, performs, place)
    }

    /// Defines a copy of the group without the `fixed` parameters, and calls that.
    fn specialise(
        &mut self,
        group: &Group,
        member: usize,
        fixed: &[&Vec<usize>],
        arguments: Vec<Term>,
        performs: OperationSet,
        place: Span,
    ) -> Term {
        self.changed = true;
        let mut copier = Copier::new(self.variables);
        let names: Vec<_> = group.functions.iter().map(|(name, _)| copier.bind(*name)).collect();
        let mut copies: Vec<_> =
            group.functions.iter().map(|(_, f)| copier.copy_function(f)).collect();
        let shorten_call = &mut |term: &mut Term| {
            if let Term::Strict(Operator::Call(..), operands) = term
                && let Some(callee) =
                    names.iter().position(|&n| operands[0].as_variable() == Some(n))
            {
                let mut arguments = operands.split_off(1);
                let arity = group.functions[callee].1.parameters.len();
                remove_fixed(&mut arguments, fixed, callee, arity, Term::UNIT);
                operands.extend(arguments);
            }
        };
        for (index, copy) in copies.iter_mut().enumerate() {
            for places in fixed {
                if let Pattern::Variable(parameter) = copy.parameters[places[index]] {
                    self.substitution.insert(parameter, arguments[places[member]].clone());
                }
            }
            let arity = copy.parameters.len();
            remove_fixed(
                &mut copy.parameters,
                fixed,
                index,
                arity,
                Pattern::Literal(Literal::Unit),
            );
            copy.body.walk_mut(shorten_call);
            self.put_down_to_call(group.functions[index].0, &mut copy.body, place);
            renew_exceptions(&mut copy.body, self.declarations);
            self.uses.add(&copy.body);
        }
        let mut call = Term::call(Term::Variable(names[member]), arguments, performs).at(place);
        shorten_call(&mut call);
        self.bind_recursive(names.iter().copied().zip(copies).collect());
        call
    }
}

/// Tells the clauses in a copy of a function from those in its other copies.
fn name_copies_of_clauses(body: &mut Term, call: Span) {
    body.walk_mut(&mut |term| {
        let Term::Handle(_, handler) = term else { return };
        for place in handler.clauses.iter_mut().flat_map(|clause| &mut clause.place) {
            place.inlined_at.get_or_insert(call);
        }
    });
}

/// Removes the fixed places from a member's parameters or arguments. A function keeps at least one.
fn remove_fixed<T>(
    items: &mut Vec<T>,
    fixed: &[&Vec<usize>],
    member: usize,
    arity: usize,
    unit: T,
) {
    let is_fixed = |place| fixed.iter().any(|places| places[member] == place);
    let mut places = 0..;
    items.retain(|_| !places.next().is_some_and(is_fixed));
    if (0..arity).all(is_fixed) {
        items.insert(0, unit);
    }
}

/// A body that served every caller now serves one, which performs no more than `bound`.
fn narrow(term: &mut Term, bound: &OperationSet) {
    match term {
        // The bound says nothing of code that can run after the call has returned, or whose
        // operations a handler in the body takes.
        Term::Function(_) | Term::Handle(..) if !Condition::NarrowedBody.is_waived() => {}
        Term::LetRec(_, body) => narrow(body, bound),
        _ => {
            if let Term::Strict(Operator::Call(performs, _), _) = term {
                *performs = performs.intersection(bound);
            }
            term.for_each_part_mut(|part| narrow(part, bound));
        }
    }
}
