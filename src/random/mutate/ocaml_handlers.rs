//! Near misses that may let one of OCaml's effects past its handler.

use super::Mutator;
use crate::random::generate::Feature;
use crate::random::tree::{Node, Path, atom};

impl Mutator {
    fn effect_case(&mut self, kinds: &[Feature]) -> Option<Path> {
        self.place(|_, node| {
            node.parts.len() == 2 && kinds.iter().any(|it| node.features.contains(it))
        })
    }

    pub fn guard_effect_case(&mut self) -> Option<Node> {
        let path = self.effect_case(&[Feature::EffectCase, Feature::CaseOfEffc])?;
        Some(self.program.replacing(&[path, vec![0]].concat(), atom(" when 1 > 2")))
    }

    /// Drops a case of an `effc`, or has it give `None`.
    pub fn decline_effect(&mut self) -> Option<Node> {
        let path = self.effect_case(&[Feature::CaseOfEffc])?;
        Some(match self.random.choice(["", "None", "Fun.id None"])? {
            "" => self.program.replacing(&path, Node::default()),
            none => self.program.replacing(&[path, vec![1]].concat(), atom(none)),
        })
    }
}
