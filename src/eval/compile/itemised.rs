//! Code in which each item can be run by itself. An item's code depends only on those before it.

use super::Compiler;
use crate::core::{Item, Program, Variable};
use crate::eval::code::{Address, Area, Code, Operand, Position};
use rustc_hash::FxHashMap;

pub struct Itemised {
    pub code: Code,
    /// One for each item.
    pub addresses: Vec<Address>,
    /// For each item, and for the end: how many globals the earlier items have.
    pub earlier_globals: Vec<usize>,
    /// For each expression item, the global that takes its value in place of printing it.
    pub results: FxHashMap<usize, u32>,
    variables: FxHashMap<Variable, Operand>,
}

pub fn itemise(program: &Program) -> Itemised {
    let mut compiler = Compiler::new(&program.declarations);
    let (mut addresses, mut results) = (Vec::new(), FxHashMap::default());
    let mut earlier_globals = vec![0];
    for (index, (_, item)) in program.items.iter().enumerate() {
        if let Item::Expression(expr, _) = item {
            compiler.expression(expr, Position::Inner);
            results.insert(index, compiler.define());
        } else {
            compiler.item(item);
        }
        addresses.push(compiler.halt());
        earlier_globals.push(compiler.code.globals.len());
    }
    let Compiler { code, globals: variables, .. } = compiler;
    Itemised { code, addresses, earlier_globals, results, variables }
}

impl Itemised {
    pub fn global_of(&self, variable: Variable) -> u32 {
        self.variables[&variable].index_in(Area::Globals).expect("a top-level variable is a global")
    }
}
