//! The handlers of a region, and the way from an operation to its clause.
//!
//! In general the evidence is a tuple of the clauses, as functions. The clauses of a region's only
//! handler are *lifted* to the top level instead, where an operation can call them by name and they
//! can be inlined. The evidence is then a tuple of the other variables that they use.

use super::region::{Region, operation_clauses};
use super::{cast, contains};
use crate::core::{Constructor, Kind, Operation, OperationSet, Pattern, Provenance, Variable};
use crate::ir::spine::Binding;
use crate::ir::{Clause, Handler, Operator, Program, Term};
use crate::optimise::copy::{Copier, Rebuild};
use crate::optimise::eliminate::defined_functions;
use crate::optimise::eliminate::twins::Twinning;
use crate::optimise::lifting::cast_uses;
use crate::optimise::unwinding::abandoned;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ptr::from_ref;

pub struct Lifting {
    /// The variables that are in scope where the clauses go.
    in_scope: FxHashSet<Variable>,
    needs_evidence: bool,
    /// Whether an operation has a type parameter, which the clause may fix and its callers may not.
    casts_clauses: bool,
    names: FxHashMap<Operation, Variable>,
    lifted: Vec<Binding>,
}

impl Lifting {
    /// `None` if the clauses cannot be lifted to just after the top-level bindings `earlier`.
    pub fn plan(
        whole: &Term,
        earlier: &[&Term],
        region: &Region,
        program: &mut Program,
    ) -> Option<Lifting> {
        let handler = region.handlers.values().next()?;
        let performs = |term: &Term| region.performs.contains(&from_ref(term));
        let recurs = handler.clauses.iter().any(|clause| contains(&clause.body, performs));
        if region.handlers.len() > 1 || region.has_layers || recurs {
            return None;
        }
        let bound = |item: &&Term| match item {
            Term::Let(pattern, ..) => pattern.variables(),
            _ => defined_functions(item).map(|(name, _)| name).collect(),
        };
        let is_ocamls = program.variables.iter().filter(|it| it.1.provenance == Provenance::Ocaml);
        let mut in_scope: FxHashSet<_> = is_ocamls.map(|(variable, _)| variable).collect();
        in_scope.extend(earlier.iter().flat_map(bound));

        // The variables that a copy binds are new, so the older ones in it are free.
        let first_bound = Variable(program.variables.len() as u32);
        let mut copier = Copier::new(&mut program.variables);
        let copy = |clause| copier.rebuild_clause(clause, |this| this.copy(&clause.body));
        let clauses = handler.clauses.iter().map(copy).collect();
        let mut copies =
            Term::Handle(Box::new(Term::UNIT), Box::new(Handler { return_clause: None, clauses }));
        let mut free = std::mem::take(&mut copier.used);
        free.retain(|variable| *variable < first_bound && !in_scope.contains(variable));
        let constructors = constructors_in(&mut copies);
        let is_tied_to_its_place = contains(whole, |term| match term {
            Term::LetException(constructor, _) => constructors.contains(constructor),
            Term::Handle(_, other) => other.clauses.iter().any(|it| free.contains(&it.resumption)),
            Term::Strict(Operator::PassOn, caught) => {
                caught[0].as_variable().is_some_and(|it| free.contains(&it))
            }
            _ => false,
        });
        if is_tied_to_its_place {
            return None;
        }
        let operations = &program.declarations.operations;
        let mut parameters = region.handled.iter().flat_map(|it| &operations[it].parameters);
        Some(Lifting {
            in_scope,
            needs_evidence: !free.is_empty(),
            casts_clauses: parameters.any(|(_, kind)| *kind == Kind::Type),
            names: region
                .handled
                .iter()
                .map(|it| (it, copier.fresh(&operations[it].name)))
                .collect(),
            lifted: Vec::new(),
        })
    }
}

fn constructors_in(term: &mut Term) -> FxHashSet<Constructor> {
    let mut found = FxHashSet::default();
    term.walk_mut(&mut |part| {
        if let Term::Strict(Operator::Construct(constructor), _) = part {
            found.insert(*constructor);
        }
        part.for_each_pattern_mut(|pattern| {
            pattern.walk(&mut |inner| {
                if let Pattern::Construct(constructor, _) = inner {
                    found.insert(*constructor);
                }
            });
        });
    });
    found
}

impl Twinning<'_, '_> {
    pub(super) fn needs_evidence(&mut self) -> bool {
        self.state().lifting.as_ref().is_none_or(|lifting| lifting.needs_evidence)
    }

    pub(super) fn lifted_clauses(&mut self) -> Vec<Binding> {
        self.state().lifting.take().map(|lifting| lifting.lifted).unwrap_or_default()
    }

    /// What stands for the `handle`, which can perform `performs`.
    pub(super) fn install(
        &mut self,
        body: &Term,
        handler: &Handler,
        performs: OperationSet,
    ) -> Term {
        let evidence = self.needs_evidence().then(|| self.copier.fresh("handler"));
        let held = match self.state().lifting.is_some() {
            true => self.lift(handler),
            false => self.tuple_of_clauses(handler),
        };
        let mut started = self.starting(evidence, None, |this| {
            if handler.operations().contains(Operation::RAISE) {
                return this.catching_layer(body, handler, None);
            }
            let (result, returned) = this.return_arm(handler, None);
            let k = this.copier.fresh("finish");
            Term::bind(k, cast(Term::function(vec![result], returned)), this.convert(body, Some(k)))
        });
        // The region's code serves handlers of many types, so none may fix the type of its answer.
        started.for_each_ending_mut(&mut |last| {
            *last = match last.take() {
                Term::Strict(Operator::Call(..), mut operands) => {
                    Term::call(cast(operands.remove(0)), operands, performs.clone())
                }
                other => Term::call(cast(Term::delay(other)), [Term::UNIT], performs.clone()),
            };
        });
        evidence
            .into_iter()
            .zip([held])
            .fold(started, |rest, (name, held)| Term::bind(name, cast(held), rest))
    }

    /// Its parameters and its body.
    fn clause_function(&mut self, clause: &Clause) -> (Vec<Pattern>, Term) {
        let mut copy = self.rebuild_clause(clause, |this| this.copy(&clause.body));
        let unwind = self.state().region.has_clean_ups.then(|| self.copier.fresh("unwind"));
        copy.body.walk_mut(&mut |part| {
            if abandoned(part) == Some(copy.resumption) {
                *part = unwind.map_or(Term::UNIT, |unwind| self.run_clean_ups(unwind));
            }
        });
        let given = std::iter::once(copy.resumption).chain(unwind).map(Pattern::Variable);
        (given.chain([copy.parameter]).collect(), copy.body)
    }

    fn tuple_of_clauses(&mut self, handler: &Handler) -> Term {
        let handled = &self.plan.handled;
        let function = |operation| {
            let clause = operation_clauses(handler).find(|it| it.operation == operation);
            clause.map_or(Term::UNIT, |clause| {
                let (parameters, body) = self.clause_function(clause);
                Term::function(parameters, body)
            })
        };
        Term::tuple(handled.iter().map(function).collect())
    }

    /// Gives the evidence.
    fn lift(&mut self, handler: &Handler) -> Term {
        let first_bound = Variable(self.copier.variables.len() as u32);
        let functions: Vec<_> = handler.clauses.iter().map(|it| self.clause_function(it)).collect();
        let Some(mut lifting) = self.state().lifting.take() else { return Term::UNIT };
        let forms = |it| [Some(it), self.copier.renaming.get(it), self.twins.get(it)];
        let in_scope: FxHashSet<_> = lifting.in_scope.iter().flat_map(forms).flatten().collect();
        let mut free = BTreeSet::new();
        for (_, body) in &functions {
            body.walk(&mut |part| {
                free.extend(
                    part.as_variable().filter(|it| *it < first_bound && !in_scope.contains(it)),
                );
            });
        }
        for (clause, (mut parameters, mut body)) in handler.clauses.iter().zip(functions) {
            if lifting.needs_evidence {
                let evidence = self.copier.fresh("handler");
                parameters.insert(0, Pattern::Variable(evidence));
                let moved = Vec::from_iter(free.iter().copied());
                let parts = cast_uses(&mut body, &moved, self.copier.variables);
                body = Binding::Let(parts, cast(Term::Variable(evidence))).around(body);
            }
            let name = Pattern::Variable(lifting.names[&clause.operation]);
            lifting.lifted.push(Binding::Let(name, Term::function(parameters, body)));
        }
        self.state().lifting = Some(lifting);
        Term::tuple(free.into_iter().map(Term::Variable).collect())
    }

    pub(super) fn perform(&mut self, operation: Operation, k: Variable, argument: Term) -> Term {
        let added = self.added.clone();
        let state = self.state();
        let evidence = state.evidence.map(Term::Variable);
        if let Some(lifting) = &state.lifting {
            let name = Term::Variable(lifting.names[&operation]);
            let clause = if lifting.casts_clauses { cast(name) } else { name };
            return Term::call(
                clause,
                evidence.into_iter().chain([Term::Variable(k), argument]),
                added,
            );
        }
        let unwind = state.layers.as_ref().and_then(|layers| layers.first_unwind());
        let given = std::iter::once(k).chain(unwind).map(Term::Variable);
        let arguments = given.chain([argument]);
        match state.layers.filter(|layers| Some(layers.forwarding) == state.evidence) {
            Some(_) => self.request(operation, arguments),
            None => self.call_clause(operation, evidence.unwrap_or(Term::UNIT), arguments),
        }
    }

    /// For evidence that is a tuple of clauses.
    pub(super) fn call_clause(
        &mut self,
        operation: Operation,
        evidence: Term,
        arguments: impl Iterator<Item = Term>,
    ) -> Term {
        let clause = self.copier.fresh("clause");
        let part = |it| if it == operation { Pattern::Variable(clause) } else { Pattern::Wildcard };
        let parts = Pattern::tuple(self.plan.handled.iter().map(part).collect());
        let call = Term::call(cast(Term::Variable(clause)), arguments, self.added.clone());
        Binding::Let(parts, cast(evidence)).around(call)
    }
}
