//! The ways in which a program may be read, and the order in which they are tried.
//!
//! Inferring a declared arrow's set, and widening, each put a variable where a closed set would be.
//! That nearly always accepts more, but a `let` that calls an unknown function beside a parameterised
//! operation is not polymorphic. So a program that is refused is checked again without them.
//!
//! The type that is known first chooses between constructors or fields of one name. In two forms OCaml
//! learns types in another order than released programs rely on, so its order is tried last.
//!
//! A program that is written for OCaml's handlers cannot add a `!`. So if one is refused, it is also read
//! with the hidden parameter on every arrow of a curried function, and not just on the last.

use super::Inference;
use crate::source::Origin;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reading {
    /// Otherwise an arrow with no `!` is pure in a declaration.
    pub infers_arrows: bool,
    pub widens: bool,
    /// The `f` of `C |> f` is checked before the `C`, and the `e` of `let (C x, y) = e` before the pattern.
    pub has_ocamls_order: bool,
    pub infers_every_arrow: bool,
}

impl Reading {
    pub const FULL: Reading = Reading { infers_arrows: true, ..Reading::PURE_ARROWS };
    pub const PURE_ARROWS: Reading = Reading { widens: true, ..Reading::PLAIN };
    pub const PLAIN: Reading = Reading {
        infers_arrows: false,
        widens: false,
        has_ocamls_order: false,
        infers_every_arrow: false,
    };
    const OCAMLS_ORDER: Reading = Reading { has_ocamls_order: true, ..Reading::FULL };
    const EVERY_ARROW: Reading = Reading { infers_every_arrow: true, ..Reading::FULL };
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
    let is_for_ocaml = !full.declarations.ocaml_effects.arities.is_empty();
    let rest = [
        (has_widened, Reading::PLAIN),
        (full.order_may_choose, Reading::OCAMLS_ORDER),
        (is_for_ocaml && full.relied_on.infers_arrows, Reading::EVERY_ARROW),
    ];
    let mut checks = rest.into_iter().filter(|it| it.0).map(|(_, reading)| check(reading));
    checks.find(Inference::accepts).unwrap_or(full)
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

    /// Whether to take OCaml's order, at a place where that may choose another constructor or field.
    pub(super) fn takes_ocamls_order(&mut self) -> bool {
        let is_program = self.structure.origin == Origin::Program;
        self.order_may_choose |= is_program;
        is_program && self.reading.has_ocamls_order
    }

    /// Whether this is a later reading, and has met an error. There is no use in looking for more.
    pub(super) fn has_failed_again(&self) -> bool {
        self.reading != Reading::FULL && !self.accepts()
    }
}
