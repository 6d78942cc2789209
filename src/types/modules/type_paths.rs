//! The type names in `M.(t)` and `F(X).t`. Finding them can take an application, which a `Reader`
//! cannot make, so they are found first and noted by their places.

use crate::syntax::ast::{Path, Type, TypeKind};
use crate::syntax::visit::Node;
use crate::types::{Fallible, Inference};

fn head(node: Node<'_>) -> Option<&Path> {
    match node {
        Node::Type(Type { kind: TypeKind::Named(path, _), .. }) => Some(path),
        _ => None,
    }
}

impl Inference {
    /// `node` is a type or a declaration.
    pub fn resolve_type_paths(&mut self, node: Node) -> Fallible<()> {
        match node {
            Node::Type(Type { kind: TypeKind::Open(module, inner), .. }) => {
                let module = self.scope.visible.module(module)?;
                for path in Node::Type(inner).descendants().filter_map(head) {
                    self.store.budget.spend(1);
                    let found = module.type_name(path).ok();
                    self.scope.visible.types_at.extend(found.map(|found| (path.span, found)));
                }
            }
            Node::Type(Type { kind: TypeKind::Member(module, inner), span }) => {
                let module =
                    self.trial(|this| this.privately(|this| this.check_module(module, *span)))?;
                if let Some(path) = head(Node::Type(inner)) {
                    let found = module.type_name(path)?;
                    self.scope.visible.types_at.insert(path.span, found);
                }
            }
            Node::Expr(_) | Node::Module(_) | Node::ModuleType(_) => return Ok(()),
            _ => {}
        }
        let mut outcome = Ok(());
        node.for_each_part(|part, _| {
            if outcome.is_ok() {
                outcome = self.resolve_type_paths(part);
            }
        });
        outcome
    }
}
