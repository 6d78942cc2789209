//! Tables and queues that are read, written, copied and compared during their own walks.

use super::scope::{Scope, variable};
use super::types::{Effects, Type, arrow};
use super::{Feature, Generator};
use crate::random::tree::{Kind, Node, atom, concatenate, form};

/// The text of a container's functions. `@` stands for the container.
struct Store {
    module: &'static str,
    /// The argument of `create`.
    size: &'static str,
    /// Has a hole for each of `parts`.
    add: &'static str,
    remove: &'static str,
    /// Each with `#` for the names of an item's parts.
    walks: [&'static str; 3],
    parts: Vec<Type>,
    name: String,
}

impl Generator {
    pub(super) fn walked_container(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (name, item) = (self.name("box"), self.comparable_type(1));
        let store = if self.chance(70) {
            let key = Some(self.comparable_type(1)).filter(|it| !it.has_mutable_part());
            Store {
                module: "Hashtbl",
                // A wide table is not copied for a walk.
                size: self.one_of(["1", "40"]),
                add: self.one_of(["Hashtbl.replace @ $ $", "Hashtbl.add @ $ $"]),
                remove: "Hashtbl.remove @ 1",
                walks: [
                    "Hashtbl.iter (fun # -> $()) @",
                    "Hashtbl.fold (fun # () -> $()) @ ()",
                    "Seq.iter (fun (#) -> $()) (Hashtbl.to_seq @)",
                ],
                parts: vec![key.filter(|it| *it != Type::Unit).unwrap_or(Type::Int), item],
                name,
            }
        } else {
            Store {
                module: "Queue",
                size: "()",
                add: "Queue.add $ @",
                remove: "ignore (Queue.take_opt @)",
                walks: [
                    "Queue.iter (fun # -> $()) @",
                    "Queue.fold (fun () # -> $()) () @",
                    "Seq.iter (fun (#) -> $()) (Queue.to_seq @)",
                ],
                parts: vec![item],
                name,
            }
        };
        let Store { module, size, name, .. } = &store;
        let mut create = atom(format!("{module}.create"));
        if self.chance(50) {
            // The generator has no type for a container, and only shrinking reads this one.
            let function = variable(&create.text, arrow(&Type::Int, Effects::PURE, &Type::Unit));
            create = self.carried(&function).with(Feature::LibraryValue);
        }
        let small = at.share(8);
        let additions = (0..3).map(|_| self.addition(&small, &store)).collect::<Option<_>>()?;
        let steps = vec![self.walk(&small, &store)?, comparison(&store)];
        let text = format!(
            "(let {name} = $ {size} in $\nlet {name}_copy = ref ({module}.copy {name}) in\n$\n$)"
        );
        let rest = self.term(&at.share(2), goal)?;
        let parts = [create, statements(additions), statements(steps), rest];
        Some(form(text, parts).with(Feature::UseDuringWalk))
    }

    fn addition(&mut self, at: &Scope, store: &Store) -> Option<Node> {
        Some(form(store.add.replace('@', &store.name), self.terms(at, &store.parts)?))
    }

    fn walk(&mut self, at: &Scope, store: &Store) -> Option<Node> {
        let Store { module, name, parts, .. } = store;
        let bound: Vec<_> = parts.iter().map(|ty| (self.name("x"), ty.clone())).collect();
        let inner = at.bind_all(&bound).delayed(at.effects);
        let (first, ty) = bound[0].clone();
        let mut steps = vec![self.observe(&inner, (atom(first), ty))];
        for _ in 0..self.random.usize(1..=2) {
            steps.push(match self.random.usize(..7) {
                0 => self.addition(&inner, store)?,
                1 if parts[0] == Type::Int => atom(store.remove.replace('@', name)),
                1 => atom(format!("{module}.clear {name}")),
                2 => atom(format!("{name}_copy := {module}.copy {name}")),
                3 => comparison(store),
                4 => atom(format!("print_int ({module}.length {name})")),
                _ => self.effectful(&inner, &Type::Unit)?,
            });
        }
        let names: Vec<_> = bound.iter().map(|(name, _)| name.as_str()).collect();
        let walk = self.one_of(store.walks).replace("(#)", &format!("({})", names.join(", ")));
        let text = walk.replace('#', &names.join(" ")).replace('@', name);
        Some(form(text, [statements(steps)]))
    }
}

fn comparison(Store { name, .. }: &Store) -> Node {
    atom(format!("print_string (if !{name}_copy = {name} then \"=\" else \"/\")"))
}

/// Each ends in `;`, and shrinking can drop it.
fn statements(all: Vec<Node>) -> Node {
    concatenate(all.into_iter().map(|it| form("$; ", [it]).of_kind(Kind::Item)).collect())
}
