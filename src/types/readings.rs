//! The ways in which a program may be read, and the order in which they are tried.
//!
//! Inferring a declared arrow's set, and widening, each put a variable where a closed set would be.
//! That nearly always accepts more, but a `let` that calls an unknown function beside a parameterised
//! operation is not polymorphic. So a program that is refused is checked again without them.

use super::Inference;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reading {
    /// Otherwise an arrow with no `!` is pure in a declaration.
    pub infers_arrows: bool,
    pub widens: bool,
}

impl Reading {
    pub const FULL: Reading = Reading { infers_arrows: true, widens: true };
    pub const PURE_ARROWS: Reading = Reading { infers_arrows: false, widens: true };
    pub const PLAIN: Reading = Reading { infers_arrows: false, widens: false };
}

/// The first check that accepts the program, or else that of the full reading, with its errors.
pub(super) fn under_some_reading(mut check: impl FnMut(Reading) -> Inference) -> Inference {
    let full = check(Reading::FULL);
    if full.accepts() {
        return full;
    }
    let mut has_widened = full.relied_on.widens;
    if full.relied_on.infers_arrows {
        let pure = check(Reading::PURE_ARROWS);
        if pure.accepts() {
            return pure;
        }
        has_widened = pure.relied_on.widens;
    }
    has_widened.then(|| check(Reading::PLAIN)).filter(Inference::accepts).unwrap_or(full)
}

/// As `under_some_reading`, for a whole program, which keeps the meaning that the release gave it. A
/// `let` that is less polymorphic can make a later use pick another constructor or field of the same
/// name. The REPL cannot go back on such a choice, since its earlier entries have run.
pub(super) fn as_released(mut check: impl FnMut(Reading) -> Inference) -> Inference {
    let first = under_some_reading(&mut check);
    let has_parameters = first.declarations.operations.iter().any(|it| !it.1.parameters.is_empty());
    let may_differ = first.accepts() && has_parameters && first.relied_on != Reading::PLAIN;
    let plain = may_differ.then(|| check(Reading::PLAIN));
    plain.filter(|it| it.accepts() && it.choices != first.choices).unwrap_or(first)
}

impl Inference {
    pub(super) fn accepts(&self) -> bool {
        self.errors.is_empty() && self.faults.all == 0
    }

    /// Whether this is a later reading, and has met an error. There is no use in looking for more.
    pub(super) fn has_failed_again(&self) -> bool {
        self.reading != Reading::FULL && !self.accepts()
    }
}
