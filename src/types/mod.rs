//! Names, inference, the resumption discipline, exhaustiveness and elaboration.

use crate::core::Program;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Item;

pub struct Inferred {
    pub warnings: Vec<Diagnostic>,
}

pub fn infer(_library: &[(&str, Vec<Item>)], _items: &[Item]) -> Result<Inferred, Vec<Diagnostic>> {
    todo!()
}

impl Inferred {
    pub fn signatures(&self) -> String {
        todo!()
    }

    pub fn into_core(self) -> Program {
        todo!()
    }
}
