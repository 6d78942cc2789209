//! Aliases that drop a parameter, so that a type can mention a variable on which it does not depend.

use super::scope::Scope;
use super::types::{Container, Type, TypeVariable};
use super::{Feature, Generator};
use crate::random::tree::{Node, form};

pub const DECLARATIONS: [&str; 2] =
    ["type ('a, 'b) first = 'a", "type 'a number = (int, 'a list) first"];

impl Generator {
    /// Another spelling of the type that is `written`, which mentions one of `variables`, if any.
    pub(super) fn aliased(&mut self, written: &str, variables: &[TypeVariable]) -> String {
        let mut dropped = self.pick(variables).map_or_else(|| self.base_type(), Type::Variable);
        if self.chance(25) {
            dropped = Container::List.of(&dropped);
        }
        let dropped = dropped.source(&[]);
        match written {
            "int" if self.chance(70) => format!("{dropped} number"),
            _ => format!("({written}, {dropped}) first"),
        }
    }

    pub(super) fn annotated(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let annotation = self.aliased(if *goal == Type::Int { "int" } else { "_" }, &[]);
        let term = form(format!("($ : {annotation})"), [self.term(at, goal)?]);
        Some(term.with(Feature::AliasInAnnotation))
    }
}
