//! Variables that stand for values defined outside the program, in OCaml's library or the runtime.

use super::mechanism::Mechanisms;
use crate::core::{Pattern, Provenance, Variable, Variables};
use crate::ir::calls::KnownFunctions;
use crate::ir::{Item, Operator, Program, Term, fresh_variable};
use crate::ir::{roots, roots_mut};
use crate::source::Name;
use crate::stdlib::{Module, is_same_in_ocaml};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Imports {
    paths: FxHashMap<Variable, Name>,
}

impl Imports {
    /// A new variable for the OCaml value at `path`.
    pub fn variable(&mut self, path: &str, variables: &mut Variables) -> Variable {
        let variable = fresh_variable(variables, "external");
        self.paths.insert(variable, path.into());
        variable
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.paths.keys().copied()
    }

    pub fn path(&self, variable: Variable) -> Option<&Name> {
        self.paths.get(&variable)
    }

    /// Uses OCaml's own library wherever no capture has to pass through it, and leaves out the
    /// definitions that this makes needless.
    pub fn replace_stdlib(
        &mut self,
        program: &mut Program,
        known: &mut KnownFunctions,
        mechanisms: &Mechanisms,
    ) {
        let mut twins = FxHashMap::default();
        for ours in program.variables.indices() {
            let info = &program.variables[ours];
            let path = match info.provenance {
                Provenance::Ocaml => {
                    self.paths.insert(ours, info.name.clone());
                    continue;
                }
                Provenance::Stdlib(module) if !is_same_in_ocaml(module.name(), &info.name) => {
                    continue;
                }
                Provenance::Stdlib(Module::Stdlib) => info.name.to_string(),
                Provenance::Stdlib(module) => format!("{}.{}", module.name(), info.name),
                _ => continue,
            };
            let theirs = self.variable(&path, &mut program.variables);
            twins.insert(ours, theirs);
            if let Some(function) = known.get(&ours).cloned() {
                known.insert(theirs, function);
            }
        }
        let replacer = Replacer { twins, known, mechanisms };
        for root in roots_mut(&mut program.items) {
            replacer.term(root);
        }
        remove_unused_stdlib(program);
    }
}

struct Replacer<'a> {
    twins: FxHashMap<Variable, Variable>,
    known: &'a KnownFunctions,
    mechanisms: &'a Mechanisms,
}

impl Replacer<'_> {
    fn term(&self, term: &mut Term) {
        match term {
            Term::Strict(Operator::Call(performs, _), operands) => {
                if let [Term::Variable(callee), arguments @ ..] = operands.as_mut_slice()
                    && self.known.get(callee).is_some_and(|it| it.arity <= arguments.len())
                    && !self.mechanisms.can_capture(performs)
                {
                    self.replace(callee);
                }
            }
            Term::Variable(variable) => {
                let can_capture = match self.known.get(variable) {
                    Some(function) => self.mechanisms.can_capture(&function.performs),
                    None => self.mechanisms.uses_frames(),
                };
                if !can_capture {
                    self.replace(variable);
                }
            }
            _ => {}
        }
        term.for_each_part_mut(|part| self.term(part));
    }

    fn replace(&self, variable: &mut Variable) {
        if let Some(theirs) = self.twins.get(variable) {
            *variable = *theirs;
        }
    }
}

fn remove_unused_stdlib(program: &mut Program) {
    let mut used = FxHashSet::default();
    let mut kept = Vec::new();
    for item in std::mem::take(&mut program.items).into_iter().rev() {
        let is_needless =
            |name: &Variable| program.variables[*name].is_predefined() && !used.contains(name);
        let needless = match &item {
            Item::Let {
                pattern: Pattern::Variable(name),
                value: Term::Function(_) | Term::Variable(_),
                ..
            } => is_needless(name),
            Item::Let { .. } => false,
            Item::LetRec(group) => group.iter().all(|(name, _)| is_needless(name)),
        };
        if needless {
            continue;
        }
        for root in roots(std::slice::from_ref(&item)) {
            root.walk(&mut |term| {
                if let Term::Variable(variable) = term {
                    used.insert(*variable);
                }
            });
        }
        kept.push(item);
    }
    kept.reverse();
    program.items = kept;
}
