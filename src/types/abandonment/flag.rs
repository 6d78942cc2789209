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
    /// See `Watch`. Without it, abandoning always sets `resumed`.
    pub cleaned_up: Option<Variable>,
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

    /// For a `[@@once]` operation, this does nothing once the one `resume` is used up.
    pub fn abandon(&mut self) -> Expr {
        let Some(resumed) = self.resumed else { return Expr::Abandon };
        let mut first_time = then(self.inference.write_flag(resumed, truth(true)), Expr::Abandon);
        if let Some(cleaned_up) = self.cleaned_up {
            // This may be part of another abandonment, which must still learn of earlier clean-ups.
            let earlier = self.fresh("earlier");
            let (read, write) = (
                |flag| self.inference.read_flag(flag),
                |flag, value| self.inference.write_flag(flag, value),
            );
            let put_back = when(name(earlier), write(cleaned_up, truth(true)));
            let afterwards = then(write(resumed, read(cleaned_up)), put_back);
            let watched = then(write(cleaned_up, truth(false)), then(first_time, afterwards));
            first_time = bind(Pattern::Variable(earlier), read(cleaned_up), watched);
        }
        Expr::If(Box::new(self.inference.read_flag(resumed)), Box::new(UNIT), Box::new(first_time))
    }
}
