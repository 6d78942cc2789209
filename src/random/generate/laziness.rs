//! `lazy`, which lets no operation out and runs its operand once.

use super::scope::Scope;
use super::types::{Container, Effects, Type};
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, form};

impl Generator {
    pub(super) fn suspension(&mut self, at: &Scope, contents: &Type) -> Option<Node> {
        let inside = at.delayed(Effects::PURE);
        let handler = (at.size > 1 && self.chance(40)).then(|| self.handle(&inside, contents));
        let operand = match handler.flatten() {
            Some(handler) => self.judged(&inside, contents, handler).with(Feature::HandlerInLazy),
            None if self.chance(60) => self.traced(&inside, contents)?,
            None => self.term(&inside, contents)?,
        };
        Some(form("(lazy $)", [operand]).with(Feature::Lazy))
    }

    /// Makes one, and forces it twice after an operation, which may be resumed many times.
    pub(super) fn forced_twice(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (name, contents) = (self.name("delayed"), self.storable_type(at));
        let ty = Container::Lazy.of(&contents);
        let inner = at.share(2).bind(&name, &ty);
        let parts = [
            self.suspension(&at.share(3), &contents)?,
            self.effectful(&inner.share(4), &Type::Unit)?,
            self.observe(&inner, (atom(&name), ty.clone())),
            self.cases(&inner, goal, (atom(&name), ty))?,
        ];
        Some(form(format!("(let {name} = $ in\n$; $;\n$)"), parts))
    }
}
