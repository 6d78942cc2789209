//! Nested modules, and the ways to reach what they define.

use super::functions::Definition;
use super::scope::variable;
use super::{Feature, Generator};
use crate::random::tree::{Node, form};

impl Generator {
    /// Puts `item` in a module. Gives that, and how to spell the `name` that it defines.
    pub(super) fn in_module(&mut self, item: Node, name: &str) -> (Node, String) {
        let [outer, other] = ["M", "N"].map(|stem| self.name(stem));
        let (text, path) = match self.random.usize(..4) {
            0 | 1 => (format!("module {outer} = struct\n$\nend"), outer),
            2 => (
                format!("module {outer} = struct module Inner = struct\n$\nend end"),
                format!("{outer}.Inner"),
            ),
            _ => (
                format!(
                    "module {outer} = struct module {other} = struct\n$\nend end\nopen {outer}"
                ),
                other,
            ),
        };
        (form(text, [item]).with(Feature::Module), format!("{path}.{name}"))
    }

    pub(super) fn definition_in_module(&mut self, definition: Definition) -> Definition {
        let Definition { mut text, variable: defined } = definition;
        // A spelling can be the start of a call.
        let end = defined.spelling.find(' ').unwrap_or(defined.spelling.len());
        let (mut name, arguments) = defined.spelling.split_at(end);
        if self.chance(40) {
            text = form(format!("open struct\n$\nend\nlet shared = {name}"), [text]);
            name = "shared";
        }
        let (text, path) = self.in_module(text, name);
        let module = &path[..path.len() - name.len() - 1];
        let (text, spelling) = match self.random.usize(..5) {
            0 => (text, format!("({module}.({name}))")),
            1 => (text, format!("(let open {module} in {name})")),
            2 => {
                let alias = self.name("A");
                (form(format!("$\nmodule {alias} = {module}"), [text]), format!("{alias}.{name}"))
            }
            _ => (text, path.clone()),
        };
        Definition { text, variable: variable(&(spelling + arguments), defined.scheme.clone()) }
    }
}
