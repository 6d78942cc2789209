//! The library's own handlers, around terms that perform its operations among the program's.

use super::clauses::Style;
use super::operations::Operation;
use super::scope::Scope;
use super::signatures::{Mark, Signature};
use super::types::{Container, Effects, Type, arrow};
use super::{Feature, Generator};
use crate::random::tree::{Node, form};

/// Each takes a body that performs the operations, has the type `int`, and gives an `int`.
const HANDLERS: [(&[&str], &str); 9] = [
    (&["Generator.yield"], "(Generator.fold ( + ) 0 (Generator.take 1 (fun () -> ignore $)))"),
    (&["Generator.yield"], "(Generator.fold ( - ) 0 (Generator.take 2 (fun () -> ignore $)))"),
    (
        &["Generator.yield"],
        "(List.length (Generator.to_list (Generator.take_while (( > ) 5) (fun () -> ignore $))))",
    ),
    (&["Choice.select"], "(List.fold_left ( - ) 0 (Choice.all (fun () -> $)))"),
    (&["Choice.select"], "(match Choice.first (fun () -> $) with Some it -> it | None -> 0)"),
    (&["State.get", "State.put"], "(State.eval 3 (fun () -> $))"),
    (&["Exn.raise"], "(Exn.catch (fun () -> $) succ)"),
    (&["Threads.suspend"], "(Threads.run (fun () -> print_int $); 0)"),
    (
        &["Threads.suspend"],
        "(Threads.run (fun () -> Threads.fork (fun () -> print_int $); print_int $); 0)",
    ),
];

impl Generator {
    /// They are not among the `declared`, so a term performs one only under the library's handler.
    pub(super) fn add_library_operations(&mut self) {
        let generic = self.type_variable(false);
        let (a, int, unit) = (Type::Variable(generic), Type::Int, Type::Unit);
        let register = arrow(&arrow(&unit, Effects::PURE, &unit), Effects::PURE, &unit);
        for (name, arguments, mark, parameter, result) in [
            ("Generator.yield", "int ", Mark::Plain, &int, &unit),
            ("Choice.select", "", Mark::Covariant, &Container::List.of(&a), &a),
            ("State.get", "int ", Mark::Plain, &unit, &int),
            ("State.put", "int ", Mark::Plain, &int, &unit),
            ("Exn.raise", "int ", Mark::Plain, &int, &a),
            ("Threads.suspend", "", Mark::Plain, &register, &unit),
        ] {
            let variables = if result.has_variable() { vec![generic] } else { Vec::new() };
            let (parameter, result) = (parameter.clone(), result.clone());
            self.operations.push(Operation {
                name: name.to_owned(),
                signature: Signature { mark, variables, parameter, result },
                style: Style::Tail,
                rivals: Effects::only(self.operations.len()),
                arguments: arguments.to_owned(),
                parameter: None,
                named_set: None,
                ocaml_arity: None,
            });
        }
    }

    pub(super) fn library_handler(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if at.size < 4 {
            return None;
        }
        let (names, text) = self.one_of(HANDLERS);
        let position = |name: &&str| self.operations.iter().position(|it| it.name == *name);
        let nearest: Effects = names.iter().filter_map(position).collect();
        let count = text.matches('$').count();
        let inside = Scope { nearest, ..at.most().share(count).delayed(at.effects.union(nearest)) };
        let mut bodies = Vec::new();
        for _ in 0..count {
            let body = self.handled_body(&inside, &Type::Int)?;
            bodies.push(self.judged(&inside, &Type::Int, body));
        }
        let handled = form(text, bodies).with(Feature::LibraryHandler);
        let handled = handled.with_if(repeats(names[0]), Feature::RepeatedResume);
        let handled = self.judged(at, &Type::Int, handled);
        self.consume(&at.share(3), goal, (handled, Type::Int))
    }
}

/// Whether the library's handler can resume this operation many times, and print nothing.
pub fn repeats(operation: &str) -> bool {
    matches!(operation, "Choice.select" | "Threads.suspend")
}
