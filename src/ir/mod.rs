//! Core with its types erased: what the optimiser rewrites and the back end translates.
//!
//! Three things hold of every program here, and every pass keeps them:
//! - each `Variable` is bound once;
//! - it is typable by OCaml's rules, value restriction included, with `Cast` as the only escape;
//! - the operations on a `Call` are an upper bound on what it performs.

mod build;
pub mod calls;
pub mod continuations;
pub mod decisions;
mod entries;
mod exceptions;
mod facts;
mod flatten;
mod guards;
mod local_exceptions;
mod lower;
mod once;
mod polymorphic_fields;
pub mod replies;
mod resumptions;
pub mod spine;
mod spread;
mod term;

pub use lower::lower;
pub use resumptions::{Repetition, Resumptions};
pub use term::*;

use crate::core::{
    Declarations, Exports, External, Pattern, Template, Type, TypeName, TypeNode, Types, Variable,
    VariableInfo, Variables,
};
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Program {
    pub declarations: Declarations,
    pub variables: Variables,
    /// For the few types that remain: in `Show` and on top-level bindings.
    pub types: Types,
    /// The parts of the library that the program uses, then the program's own items.
    pub items: Vec<Item>,
    /// No item binds their variables.
    pub externals: Vec<External>,
    /// OCaml checks these too, but they have no bearing on the rest of the code.
    pub unused_externals: Vec<External>,
    /// Given for a library. Each export's variable is then an unknown function, to which one of the
    /// last items passes the value. So no pass can assume that it sees every use.
    pub exports: Option<Exports>,
    /// Whether it had exception cases or an `OnExit` when it was lowered. If not, every failure ends
    /// it, and no set holds `RAISE`.
    pub catches: bool,
    /// The operations that can pass a call of `Frames.wind`. It would not notice a fiber's suspension,
    /// so any of them that is resumed uses frames.
    pub wound: crate::core::OperationSet,
    pub decisions: decisions::Decisions,
}

impl Program {
    /// Whether OCaml code can call the program's functions. It may then do so from another thread,
    /// suspend the call, or carry on after the call has failed.
    pub fn is_called_from_ocaml(&self) -> bool {
        self.exports.is_some() || self.externals.iter().any(|one| self.takes_function(one.ty))
    }

    /// Whether it takes anything from OCaml, even if it never uses that.
    pub fn has_externals(&self) -> bool {
        !(self.externals.is_empty()
            && self.unused_externals.is_empty()
            && self.declarations.external_types.is_empty()
            && self.declarations.external_exceptions.is_empty())
    }

    fn takes_function(&self, ty: Type) -> bool {
        match &self.types[ty] {
            TypeNode::Arrow { parameter, result, .. } => {
                self.holds_function(*parameter) || self.takes_function(*result)
            }
            _ => self.holds_function(ty),
        }
    }

    fn holds_function(&self, ty: Type) -> bool {
        match &self.types[ty] {
            TypeNode::Arrow { .. } => true,
            TypeNode::Named(name, _) if self.declares_function(*name) => true,
            TypeNode::Named(_, parts) | TypeNode::Tuple(parts) => {
                parts.iter().any(|&part| self.holds_function(part))
            }
            TypeNode::Variable(_) | TypeNode::Effect(_) => false,
        }
    }

    /// Whether the definition of the type leads to an arrow.
    fn declares_function(&self, name: TypeName) -> bool {
        let named = Template::Named(name, Vec::new());
        self.leads_to(&named, |part| matches!(part, Template::Arrow { .. }))
    }

    /// Whether the type, or a definition that it leads to, has a part that is `wanted`.
    pub fn leads_to(&self, template: &Template, wanted: impl Fn(&Template) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![template], BTreeSet::new());
        while let Some(template) = pending.pop() {
            match template {
                _ if wanted(template) => return true,
                Template::Named(name, _) if seen.insert(*name) => {
                    pending.extend(self.declarations.parts_of(*name));
                    if *name == TypeName::EXN {
                        let shared = self.declarations.external_exceptions.keys();
                        pending.extend(shared.flat_map(|&it| self.declarations.arguments_of(it)));
                    }
                }
                _ => {}
            }
            pending.extend(template.parts());
        }
        false
    }
}

#[derive(Clone, Debug)]
pub enum Item {
    Let {
        pattern: Pattern,
        value: Term,
        /// Given where OCaml would not generalise the value, since it refuses a module whose
        /// types it cannot finish. The optimiser drops it.
        annotation: Option<Annotation>,
    },
    LetRec(Vec<(Variable, Function)>),
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub ty: Type,
    /// The variables of `ty` that uses are cast over. Nothing constrains any other.
    pub generics: Vec<Type>,
}

/// A new local variable. The back end makes names distinct where they would clash.
pub fn fresh_variable(variables: &mut Variables, name: &str) -> Variable {
    variables.push(VariableInfo::local(name.into()))
}

impl Item {
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Item::Let { pattern, .. } => pattern.variables(),
            Item::LetRec(functions) => functions.iter().map(|(name, _)| *name).collect(),
        }
    }

    /// Visits the value, or the body of each function.
    pub fn for_each_term<'t>(&'t self, mut visit: impl FnMut(&'t Term)) {
        match self {
            Item::Let { value, .. } => visit(value),
            Item::LetRec(functions) => functions.iter().for_each(|(_, one)| visit(&one.body)),
        }
    }

    pub fn for_each_term_mut<'t>(&'t mut self, mut visit: impl FnMut(&'t mut Term)) {
        match self {
            Item::Let { value, .. } => visit(value),
            Item::LetRec(functions) => {
                functions.iter_mut().for_each(|(_, one)| visit(&mut one.body));
            }
        }
    }

    /// Visits every pattern in the item, and every pattern inside those.
    fn walk_patterns_mut(&mut self, visit: &mut impl FnMut(&mut Pattern)) {
        match self {
            Item::Let { pattern, .. } => pattern.walk_mut(visit),
            Item::LetRec(functions) => {
                let parameters = functions.iter_mut().flat_map(|(_, one)| &mut one.parameters);
                parameters.for_each(|parameter| parameter.walk_mut(visit));
            }
        }
        self.for_each_term_mut(|term| {
            term.walk_mut(&mut |part| part.for_each_pattern_mut(|pattern| pattern.walk_mut(visit)));
        });
    }
}

/// The terms that are inside no other: top-level values, and the bodies of recursive functions.
pub fn roots(items: &[Item]) -> Vec<&Term> {
    let mut roots = Vec::new();
    items.iter().for_each(|item| item.for_each_term(|term| roots.push(term)));
    roots
}

pub fn roots_mut(items: &mut [Item]) -> Vec<&mut Term> {
    let mut roots = Vec::new();
    items.iter_mut().for_each(|item| item.for_each_term_mut(|term| roots.push(term)));
    roots
}
