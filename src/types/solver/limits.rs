//! What bounds the time and memory of inference, which a short program can make exponential.

use super::store::{Node, Store, TYPE_SIZE_LIMIT};
use crate::core::{Definition, Kind, Table, TableIndex, Type, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Item, Module};
use crate::types::report::errors::too_large;
use crate::types::structure::templates::Expansion;
use crate::types::{Fallible, Inference};
use std::cell::Cell;

const MILLIONS_OF_STEPS: usize = 200;

/// Each expression brings several times what it usually takes, so length alone is never too much.
pub const STEPS_PER_EXPRESSION: usize = 250;

/// A step is a look at one node. What is kept costs a step for each four bytes or so.
pub const NODE_STEPS: usize = 16;
pub const EFFECT_STEPS: usize = 48;
pub const EDGE_STEPS: usize = 24;
/// A search through an array passes this many items in a step.
pub const ITEMS_PER_STEP: usize = 8;

/// The steps that are left for the whole program. Once there are none, any work may be left half
/// done, because the program will be refused.
pub struct Budget(Cell<usize>);

impl Default for Budget {
    fn default() -> Self {
        Budget(Cell::new(MILLIONS_OF_STEPS * 1_000_000))
    }
}

impl Budget {
    pub fn spend(&self, steps: usize) {
        self.0.set(self.0.get().saturating_sub(steps));
    }

    /// Spends the steps, and says whether the work may go on.
    pub fn affords(&self, steps: usize) -> bool {
        self.spend(steps);
        !self.is_spent()
    }

    /// Whether a recursion over a type may go on. No type within the limit is deeper.
    pub fn affords_depth(&self, depth: usize) -> bool {
        self.affords(if depth > TYPE_SIZE_LIMIT { usize::MAX } else { 1 })
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}

impl Inference {
    pub fn require_budget(&self, span: Span) -> Fallible<()> {
        if self.store.budget.is_spent() { Err(too_much_work(span)) } else { Ok(()) }
    }

    pub fn start_expression(&self, span: Span) -> Fallible<()> {
        self.require_budget(span)?;
        self.store.budget.0.update(|left| left + STEPS_PER_EXPRESSION);
        Ok(())
    }

    /// Notes that the nodes from now on are those of `item`.
    pub fn start_item(&mut self, item: &Item) {
        let span = match item {
            Item::Effect(declaration) => declaration.name.span,
            Item::Types(group) => group[0].name.span,
            Item::External { name, .. } | Item::ExternalType { name, .. } => name.span,
            Item::Module(name, _) => name.span,
            Item::Open(Module::Path(path)) => path[0].span,
            Item::Open(Module::Structure(_)) => return,
            Item::Let(group) => group.bindings[0].pattern.span,
            Item::Expression(expr) => expr.span,
        };
        self.item_starts.push((self.store.nodes.len(), span));
    }

    fn item_that_made(&self, position: usize) -> Span {
        let later = self.item_starts.partition_point(|&(start, _)| start <= position);
        self.item_starts[later - 1].1
    }

    /// Replaces the errors from `first_error` on if the budget has run out, since they may be false.
    pub fn stop_if_spent(&mut self, first_error: usize) -> Fallible<()> {
        if !self.store.budget.is_spent() {
            return Ok(());
        }
        self.errors.truncate(first_error);
        Err(too_much_work(self.item_that_made(usize::MAX)))
    }

    /// Expands the alias apart from the program's types, so that an unused one is measured too.
    pub fn require_small_alias(&mut self, name: TypeName, span: Span) -> Fallible<()> {
        let info = &self.declarations.types[name];
        let Definition::Alias(body) = &info.definition else { return Ok(()) };
        let mut scratch = Store::default();
        scratch.budget = std::mem::take(&mut self.store.budget);
        let arguments = info.parameters.iter().map(|(_, kind)| match kind {
            Kind::Type => scratch.variable(0),
            Kind::Effect => scratch.effect_variable(0),
        });
        let arguments: Vec<_> = arguments.collect();
        let ty = Expansion::new(&mut scratch, &self.declarations, 0, span).expand(body, &arguments);
        let is_small = ty.is_ok_and(|ty| !scratch.is_too_large(ty));
        self.store.budget = scratch.budget;
        if is_small { Ok(()) } else { Err(too_large(span)) }
    }

    /// For the end: a type that no `let` binds has not been measured, and a weak one can have grown.
    pub fn require_all_small(&mut self) {
        if self.errors.is_empty()
            && let Some(ty) = first_too_large(&self.store)
        {
            self.errors.push(*too_large(self.item_that_made(ty.position())));
        }
    }
}

fn too_much_work(span: Span) -> Box<Diagnostic> {
    Diagnostic::new(Code::TooLarge, "this program is too much work to check")
        .label(span, "the limit is reached here")
        .note("look for a very large type, set of operations, match or module")
        .into()
}

fn first_too_large(store: &Store) -> Option<Type> {
    const UNKNOWN: u32 = 0;
    let mut sizes: Table<Type, u32> = store.nodes.indices().map(|_| UNKNOWN).collect();
    let mut pending = Vec::new();
    for (root, _) in store.nodes.iter().filter(|(_, node)| matches!(node, Node::Compound(..))) {
        pending.push(root);
        while let Some(&ty) = pending.last() {
            let (waiting, mut size) = (pending.len(), 1u32);
            if sizes[ty] != UNKNOWN {
                pending.pop();
                continue;
            }
            for &part in store.compound(ty).map_or(&[][..], |(_, parts)| parts) {
                let part = store.resolve(part);
                size = size.saturating_add(sizes[part]);
                pending.extend((sizes[part] == UNKNOWN).then_some(part));
            }
            if size as usize > TYPE_SIZE_LIMIT {
                return Some(ty);
            }
            if pending.len() == waiting {
                sizes[ty] = size;
            }
        }
    }
    None
}
