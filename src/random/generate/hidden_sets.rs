//! Sets that a declaration leaves out, and sets that have a name.

use super::scope::Scope;
use super::types::{Container, Effects, Type};
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, form};

/// Each has a hidden parameter: the second, only since it mentions the first.
pub const DECLARATIONS: [&str; 2] =
    ["type 'a task = { job : unit -> 'a; rank : int }", "type 'a agenda = Agenda of 'a task * int"];

impl Generator {
    /// As the signature of an operation or an exception spells `ty`, and whether that hides a set.
    /// A parameterised operation hides none on an arrow: the set might come to hold that operation,
    /// for all that inference knows, and that would keep a handler from generalising over the parameter.
    pub(super) fn signature_source(&mut self, ty: &Type, is_parameterised: bool) -> (String, bool) {
        let hides = self.topics.hidden_sets && self.chance(60);
        if self.topics.hidden_sets && is_parameterised {
            // A hidden parameter has no spelling, so it cannot be closed.
            self.topics.signature_sets |= ty.has_hidden_parameter();
            return (ty.closed_source(&self.operations), false);
        }
        self.topics.signature_sets |= self.topics.hidden_sets && ty.has_arrow();
        let shown = if hides { ty.without_sets() } else { ty.clone() };
        (shown.source(&self.operations), shown != *ty)
    }

    /// A declared type that holds a function with these effects.
    pub(super) fn task_type(&mut self, effects: Effects, result: &Type) -> Type {
        let job = super::types::arrow(&Type::Unit, effects, result);
        if self.modular(60) {
            return Container::Suspended.of(&job);
        }
        self.one_of([Container::Task, Container::Task, Container::Agenda]).of(&job)
    }

    /// Names a set that holds the latest operation. Later signatures then use the name.
    pub(super) fn declare_named_set(&mut self) -> Option<Node> {
        let latest = self.operations.last()?.rivals;
        let others = self.subset(self.declared.without(latest));
        let member = self.pick(&latest.operations())?;
        let set = others.union(Effects::only(member));
        // The sets inside an argument would be hidden in one more place.
        let arguments = |it: usize| self.operations[it].parameter.as_ref().map(|it| &it.argument);
        if set.operations().into_iter().filter_map(arguments).any(Type::has_arrow) {
            return None;
        }
        let name = self.name("set");
        let text = atom(format!("effect {name} = {}", set.source(&self.operations)));
        self.operations[member].named_set = Some((name, set));
        Some(text.with(Feature::NamedSet))
    }

    /// A function whose result is annotated with a closed set, and a call of it.
    pub(super) fn annotated_result(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let is_declared = self.declared.includes(at.effects);
        let effects = Some(at.effects).filter(|&it| is_declared && it != Effects::PURE)?;
        let body = self.effectful(&at.delayed(effects), goal)?;
        let (name, set) = (self.name("f"), effects.source(&self.operations));
        let term = form(format!("(let {name} () : _ ! {set} = $ in\n{name} ())"), [body]);
        Some(term.with(Feature::AnnotatedResult))
    }
}
