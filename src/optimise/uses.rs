//! How each variable is used.

use crate::core::Variable;
use crate::ir::Term;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Default)]
pub struct Use {
    pub count: usize,
    /// The most arguments that any use gives it.
    pub arguments: usize,
}

#[derive(Default)]
pub struct Uses(FxHashMap<Variable, Use>);

impl Uses {
    pub fn of(term: &Term) -> Uses {
        let mut uses = Uses::default();
        uses.add(term);
        uses
    }

    pub fn add(&mut self, term: &Term) {
        term.walk(&mut |part| {
            if let Term::Variable(variable) = part {
                self.0.entry(*variable).or_default().count += 1;
            } else if let Some((callee, arguments, _)) = part.as_call() {
                let most = &mut self.0.entry(callee).or_default().arguments;
                *most = arguments.len().max(*most);
            }
        });
    }

    pub fn get(&self, variable: Variable) -> Use {
        self.0.get(&variable).copied().unwrap_or_default()
    }
}
