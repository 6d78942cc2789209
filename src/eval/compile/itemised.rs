//! Code in which each item can be run by itself. An item's code depends only on those before it.

use super::Compiler;
use crate::core::{Item, Program, Variable};
use crate::eval::code::{Address, Code, Instruction, Place, Position};
use crate::eval::value::Value;
use rustc_hash::FxHashMap;

pub struct Itemised {
    pub code: Code,
    /// One for each item, and one more.
    pub starts: Vec<Start>,
    /// For each expression item, the global that takes its value in place of printing it.
    pub results: FxHashMap<usize, u32>,
    variables: FxHashMap<Variable, Place>,
}

pub struct Start {
    pub address: Address,
    /// How many globals the earlier items have.
    pub globals: usize,
}

pub fn itemise(program: &Program) -> Itemised {
    let mut compiler = Compiler::new(&program.declarations);
    let start = |at: &Compiler| Start { address: at.here(), globals: at.code.globals.len() };
    let (mut starts, mut results) = (vec![start(&compiler)], FxHashMap::default());
    for (index, (_, item)) in program.items.iter().enumerate() {
        if let Item::Expression(expr, _) = item {
            compiler.expression(expr, Position::Inner);
            let global = compiler.code.globals.len() as u32;
            compiler.code.globals.push(Value::Unit);
            compiler.operate(Instruction::Define(global), 1, 0);
            results.insert(index, global);
        } else {
            compiler.item(item);
        }
        compiler.emit(Instruction::Halt);
        starts.push(start(&compiler));
    }
    Itemised { code: compiler.code, starts, results, variables: compiler.globals }
}

impl Itemised {
    pub fn global_of(&self, variable: Variable) -> u32 {
        let Place::Global(global) = self.variables[&variable] else {
            unreachable!("a top-level variable is a global")
        };
        global
    }
}
