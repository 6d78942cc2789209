//! The pieces of core with which a clause abandons, and remembers whether it still has to.

use crate::core::{Case, Expr, Literal, OnExit, Pattern, TypeName, Variable};
use crate::types::Inference;
pub use crate::types::terms::once::name;

pub const UNIT: Expr = Expr::Literal(Literal::Unit);

pub fn truth(value: bool) -> Expr {
    Expr::Literal(Literal::Bool(value))
}

pub fn then(first: Expr, second: Expr) -> Expr {
    Expr::Sequence(Box::new(first), Box::new(second))
}

pub fn when(condition: Expr, action: Expr) -> Expr {
    Expr::If(Box::new(condition), Box::new(action), Box::new(UNIT))
}

pub fn on_exit(body: Expr, action: Expr, on_exception: bool) -> Expr {
    Expr::OnExit(Box::new(OnExit { body, action, on_exception }))
}

/// A `match` with one case, which unlike a `let` needs no type.
pub fn bind(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    Expr::Match(Box::new(value), vec![Case { pattern, guard: None, body }])
}

/// Makes the variables of one clause.
pub struct Flags<'i> {
    pub inference: &'i mut Inference,
    /// `held`, a `bool ref` that says whether this run has yet to resume or abandon. Made on demand.
    pub held: Option<Variable>,
    /// The flag of a `[@@once]` clause, which all of its runs share.
    pub resumed: Option<Variable>,
    /// Whether abandoning sets `resumed`. It must not where there may be no clean-up in the program.
    pub counts_as_resume: bool,
}

impl Flags<'_> {
    /// A variable for a `match` to bind. Nothing asks for the type of such a one.
    pub fn fresh(&mut self, name: &str) -> Variable {
        self.inference.declare(name.into(), self.inference.base_types[TypeName::UNIT])
    }

    fn held(&mut self) -> Variable {
        *self.held.get_or_insert_with(|| self.inference.new_flag("held"))
    }

    pub fn read(&mut self) -> Expr {
        let held = self.held();
        self.inference.read_flag(held)
    }

    pub fn write(&mut self, value: Expr) -> Expr {
        let held = self.held();
        self.inference.write_flag(held, value)
    }

    /// Evaluates `value`, then `action`, and gives the first.
    pub fn followed_by(&mut self, value: Expr, action: Expr) -> Expr {
        let result = self.fresh("result");
        bind(Pattern::Variable(result), value, then(action, name(result)))
    }

    /// For a `[@@once]` operation, abandoning counts as the one `resume`.
    pub fn abandon(&self) -> Expr {
        let Some(resumed) = self.resumed else { return Expr::Abandon };
        let write = self.inference.write_flag(resumed, truth(self.counts_as_resume));
        let first_time = then(write, Expr::Abandon);
        Expr::If(Box::new(self.inference.read_flag(resumed)), Box::new(UNIT), Box::new(first_time))
    }
}
