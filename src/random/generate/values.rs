//! Functions as values: passed through polymorphic code before they are called.

use super::scope::{Scope, Variable, variable};
use super::types::Type;
use super::{Feature, Generator};
use crate::random::tree::{Judgement, Kind, Node, atom, concatenate, form};

/// Each gives back the function that it takes.
const CARRIERS: [&str; 6] = [
    "Fun.id",
    "( @@ )",
    "(fun given -> given)",
    "(fun given input -> given input)",
    "(fun given -> List.hd [given])",
    "(fun given -> fst (given, 0))",
];

/// Each makes a carrier `@` of an earlier one. The first is no value, so native code casts it.
const RELAYS: [&str; 3] =
    ["let @ = Fun.id @ in ", "let @ given = @ given in ", "let @ given input = @ given input in "];

impl Generator {
    /// A term whose value is `function`.
    pub(super) fn carried(&mut self, function: &Variable) -> Node {
        let (name, simplest) = (self.name("pass"), format!("({})", function.spelling));
        let relay = |_| atom(self.one_of(RELAYS).replace('@', &name)).of_kind(Kind::Item);
        let relays = concatenate((0..3).map(relay).collect());
        let carrier = self.one_of(CARRIERS);
        let term = form(format!("(let {name} = {carrier} in ${name} {simplest})"), [relays]);
        let ty = function.scheme.ty.clone();
        term.of_kind(Kind::Term(Judgement { ty, simplest, look_alikes: Vec::new() }))
    }

    pub(super) fn library_value(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (function, name) = (self.library_function(at)?, self.name("f"));
        let carried = self.carried(&function);
        // It is used once, since its weak variables are not generalised.
        let used = variable(&name, function.scheme.clone());
        let (call, ty) = self.use_variable(&at.share(2), &used, None)?;
        let call = form(format!("(let {name} = $ in $)"), [carried, call]);
        let call = self.judged(at, &ty, call.with(Feature::LibraryValue));
        self.consume(&at.share(2), goal, (call, ty))
    }
}
