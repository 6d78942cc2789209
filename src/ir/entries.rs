//! The places at which OCaml code can start to run a library's code.

use super::Program;
use crate::core::{Template, Type, TypeName, TypeNode};

impl Program {
    /// Whether each run of the program's code from OCaml is a call of an export itself, and never of a
    /// function that OCaml has been handed. The back end can then give each such call slots of its own.
    pub fn has_known_entries(&self) -> bool {
        let mut hands_out = self.externals.iter().any(|one| self.takes_function(one.ty));
        let is_arrow = |part: &Template| matches!(part, Template::Arrow { .. });
        let declarations = &self.declarations;
        self.exports.iter().for_each(|exports| {
            exports.walk(&mut |module| {
                let operations = module.operations.iter().map(|it| &declarations.operations[it.1]);
                let arguments =
                    module.exceptions.iter().flat_map(|it| declarations.arguments_of(it.1));
                let mut carried =
                    operations.flat_map(|it| [&it.parameter, &it.result]).chain(arguments);
                hands_out |= carried.any(|it| self.leads_to(it, is_arrow))
                    || module.values.iter().any(|it| self.export_hands_out_function(it.ty));
            });
        });
        !hands_out
    }

    fn export_hands_out_function(&self, ty: Type) -> bool {
        match &self.types[ty] {
            TypeNode::Arrow { parameter, result, .. } => {
                self.argument_takes_function(*parameter) || self.export_hands_out_function(*result)
            }
            _ => self.holds_function(ty),
        }
    }

    /// Whether a value that OCaml gives can be given a function in turn.
    fn argument_takes_function(&self, ty: Type) -> bool {
        match &self.types[ty] {
            TypeNode::Arrow { parameter, result, .. } => {
                self.holds_function(*parameter) || self.argument_takes_function(*result)
            }
            TypeNode::Named(TypeName::LIST | TypeName::OPTION, parts) | TypeNode::Tuple(parts) => {
                parts.iter().any(|&part| self.argument_takes_function(part))
            }
            _ => self.holds_function(ty),
        }
    }
}
