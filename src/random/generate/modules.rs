//! Nested modules and second files, and the ways to reach what they define.

use super::functions::Definition;
use super::scope::{Variable, variable};
use super::{Feature, Generator, item};
use crate::random::tree::{Kind, Node, atom, concatenate, form};
use std::rc::Rc;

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
            _ => {
                self.opened.push(outer.clone());
                let inner = format!("module {other} = struct\n$\nend");
                (format!("module {outer} = struct {inner} end\nopen {outer}"), other)
            }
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

    /// Moves the items so far to a file, and gives the name of its module. A file exports nothing
    /// that it opens, so the next one opens all that again.
    pub(super) fn move_to_file(&mut self, items: &mut Vec<Node>) -> String {
        let module = self.name("File");
        self.opened.insert(0, module.clone());
        let opens = self.opened.iter().map(|name| item(atom(format!("open {name}")))).collect();
        let file = concatenate(vec![concatenate(std::mem::take(items)), concatenate(opens)]);
        items.push(file.of_kind(Kind::File { module: module.clone() }).with(Feature::SecondFile));
        module
    }

    /// Now and then spells a variable of that file with its module.
    pub(super) fn reached_through(&mut self, file: &str, defined: Rc<Variable>) -> Rc<Variable> {
        let Variable { spelling, scheme } = &*defined;
        if spelling.starts_with(char::is_lowercase) && self.chance(40) {
            return variable(&format!("{file}.{spelling}"), scheme.clone());
        }
        defined
    }
}
