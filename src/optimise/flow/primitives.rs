//! Where each primitive, and each of OCaml's walks over a container, moves the values that it is given.

use super::Analysis;
use super::graph::{Label, Node};
use crate::core::{Primitive, Provenance, SystemPrimitive, Variable, VariableInfo};

/// The way from an operand or the result to a part of it.
type Path = &'static [Label];

const WHOLE: Path = &[];
const ITEM: Path = &[Label::Item];
const KEY: Path = &[Label::Key];
const RESULT: usize = usize::MAX;

/// Two places, each in an operand or in the result, that can hold the same value.
type Link = ((usize, Path), (usize, Path));

enum Movement {
    Links(&'static [Link]),
    Raises,
    /// The runtime keeps its operand, and calls it.
    Keeps,
}

/// Containers share their labels, so one that is made from another can be linked as a whole.
fn movement(primitive: Primitive) -> Movement {
    use Primitive::*;
    use SystemPrimitive::{AtExit, OnUncaught, OpaqueIdentity, RegisterPrinter};
    Movement::Links(match primitive {
        Raise => return Movement::Raises,
        System(AtExit | OnUncaught | RegisterPrinter) => return Movement::Keeps,
        First => &[((0, &[Label::Part(0)]), (RESULT, WHOLE))],
        Second => &[((0, &[Label::Part(1)]), (RESULT, WHOLE))],
        Min | Max | KnotFill | ArrayAppend => {
            &[((0, WHOLE), (RESULT, WHOLE)), ((1, WHOLE), (RESULT, WHOLE))]
        }
        System(OpaqueIdentity) | KnotShell | HashtblCopy => &[((0, WHOLE), (RESULT, WHOLE))],
        Ref => &[((0, WHOLE), (RESULT, ITEM))],
        Dereference | ArrayGet | ArrayConcat | QueueTake | QueuePeek => {
            &[((0, ITEM), (RESULT, WHOLE))]
        }
        ArraySub | ArrayCopy | ArrayOfList | ArrayToList | QueueCopy | QueueTakeOpt
        | QueuePeekOpt | QueueSnapshot | HashtblFindOpt | HashtblFindAll => {
            &[((0, ITEM), (RESULT, ITEM))]
        }
        Assign => &[((0, ITEM), (1, WHOLE))],
        ArrayMake => &[((1, WHOLE), (RESULT, ITEM))],
        ArraySet => &[((0, ITEM), (2, WHOLE))],
        ArrayFill => &[((0, ITEM), (3, WHOLE))],
        ArrayBlit => &[((0, ITEM), (2, ITEM))],
        QueueAdd => &[((0, WHOLE), (1, ITEM))],
        QueueTransfer => &[((0, ITEM), (1, ITEM))],
        HashtblAdd | HashtblReplace => &[((0, KEY), (1, WHOLE)), ((0, ITEM), (2, WHOLE))],
        HashtblFind => &[((0, ITEM), (RESULT, WHOLE))],
        SnapshotNext => &[
            ((0, ITEM), (RESULT, &[Label::Item, Label::Part(0)])),
            ((0, WHOLE), (RESULT, &[Label::Item, Label::Part(1)])),
        ],
        HashtblSnapshot => &[
            ((0, KEY), (RESULT, &[Label::Item, Label::Part(0)])),
            ((0, ITEM), (RESULT, &[Label::Item, Label::Part(1)])),
        ],
        _ => &[],
    })
}

impl Analysis {
    /// OCaml's code calls the function of a walk, but only passes the items on. One node stands for
    /// the container, its items and whatever is folded.
    pub(super) fn note_walk(&mut self, variable: Variable, info: &VariableInfo) {
        let (arity, function_arity) = match info.name.as_str() {
            _ if info.provenance != Provenance::Ocaml => return,
            "Queue.iter" => (2, 1),
            "Queue.fold" => (3, 2),
            "Hashtbl.iter" | "Unmarked.iter" => (2, 2),
            "Hashtbl.fold" | "Unmarked.fold" => (3, 3),
            _ => return,
        };
        let data = self.graph.global();
        self.graph.unify_part(data, Label::Item, data);
        self.graph.unify_part(data, Label::Key, data);
        let function = (0..function_arity).fold(data, |result, _| self.foreign_arrow(data, result));
        let given_function = (1..arity).fold(data, |result, _| self.foreign_arrow(data, result));
        let walk = self.foreign_arrow(function, given_function);
        self.variables.insert(variable, walk.into());
    }

    fn foreign_arrow(&mut self, parameter: Node, result: Node) -> Node {
        let arrow = self.graph.global();
        self.outside.push(self.graph.part(arrow, Label::Class));
        self.graph.unify_part(arrow, Label::Parameter, parameter);
        self.graph.unify_part(arrow, Label::Result, result);
        arrow
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[Node], result: Node) {
        match movement(primitive) {
            Movement::Links(links) => {
                for &(first, second) in links {
                    let [first, second] = [first, second].map(|(place, path)| {
                        let whole = if place == RESULT { result } else { operands[place] };
                        path.iter().fold(whole, |node, &label| self.graph.part(node, label))
                    });
                    self.graph.unify(first, second);
                }
            }
            Movement::Raises => self.raise(operands[0]),
            Movement::Keeps => {
                let kept = self.unknown_value();
                self.graph.unify(kept, operands[0]);
                // A printer is given the exception that ends the program.
                let argument = self.graph.part(kept, Label::Parameter);
                if primitive != Primitive::System(SystemPrimitive::AtExit) {
                    self.raise(argument);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A primitive that `movement` lacks would be taken to move nothing.
    #[test]
    fn each_primitive_that_can_be_given_a_function_is_known() {
        let only_look = [
            "ignore",
            "==",
            "!=",
            "Array.length",
            "Printf.sprintf",
            "Queue.length",
            "Queue.clear",
            "Hashtbl.length",
            "Hashtbl.clear",
            "Hashtbl.reset",
            "Hashtbl.remove",
            "Hashtbl.mem",
            "Hashtbl.hash",
            "Hashtbl.seeded_hash_param",
            "Snapshot.histogram",
        ];
        let stdlib = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("stdlib");
        for entry in stdlib.read_dir().unwrap() {
            for line in std::fs::read_to_string(entry.unwrap().path()).unwrap().lines() {
                let Some((declaration, name)) = line.trim().rsplit_once(" = \"") else { continue };
                let Some((operands, _)) = declaration.rsplit_once("->") else { continue };
                let Some(primitive) = Primitive::named(name.trim_end_matches('"')) else {
                    continue;
                };
                let takes_any = operands.contains('\'') || declaration.contains("! {");
                if operands.starts_with("external ") && takes_any {
                    let moves = !matches!(movement(primitive), Movement::Links([]));
                    let looks = primitive.is_comparison() || only_look.contains(&primitive.name());
                    assert!(moves || looks, "{line}");
                }
            }
        }
    }
}
