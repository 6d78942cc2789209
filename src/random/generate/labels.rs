//! Functions with labelled and optional parameters, and calls that give them in any order.

use super::scope::Scope;
use super::types::{Container, Type};
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, concatenate, form};

struct Parameter {
    label: String,
    ty: Type,
    is_optional: bool,
}

impl Generator {
    /// The last parameter has no label, so a call that gives it leaves out the optional ones.
    pub(super) fn labelled_function(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if at.size < 3 {
            return None;
        }
        let small = at.share(8);
        let mut inside = at.share(3).delayed(at.effects);
        let (mut parameters, mut heading, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..self.random.usize(1..=3) {
            let (label, ty) = (self.name("label"), self.small_type(at));
            let (text, inner_type, is_optional) = match self.random.usize(..5) {
                0 => (atom(format!(" ?{label}")), Container::Option.of(&ty), true),
                1 | 2 => {
                    let default = self.effectful(&inside.sized(small.size), &ty)?;
                    (form(format!(" ?({label} = $)"), [default]), ty.clone(), true)
                }
                _ => (atom(format!(" ~{label}")), ty.clone(), false),
            };
            heading.push(text.with_if(is_optional, Feature::OptionalArgument));
            inside = inside.bind(&label, &inner_type);
            bound.push((label.clone(), inner_type));
            parameters.push(Parameter { label, ty, is_optional });
        }
        let ([name, last], result) = (["f", "x"].map(|it| self.name(it)), self.base_type());
        let body = self.showing(&inside.bind(&last, &Type::Int), &result, &bound)?;
        let first = self.labelled_call(&small, &name, &parameters)?;
        let first = self.observe(at, (first, result.clone()));
        let second = self.labelled_call(&small, &name, &parameters)?;
        let rest = self.consume(&at.share(3), goal, (second, result))?;
        let text = format!("(let {name}$ {last} = $ in\n$;\n$)");
        Some(form(text, [concatenate(heading), body, first, rest]).with(Feature::LabelledArgument))
    }

    fn labelled_call(&mut self, at: &Scope, name: &str, parameters: &[Parameter]) -> Option<Node> {
        let mut arguments = vec![form(" $", [self.effectful(at, &Type::Int)?])];
        let mut can_be_split = true;
        for Parameter { label, ty, is_optional } in parameters {
            let (mark, ty) = match self.random.usize(..3) {
                0 if *is_optional => continue,
                1 if *is_optional => ('?', Container::Option.of(ty)),
                _ => ('~', ty.clone()),
            };
            let text = format!(" {mark}{label}:({}; $)", self.trace());
            arguments.push(form(text, [self.term(at, &ty)?]));
            can_be_split &= !is_optional;
        }
        // An optional argument cannot follow in a later call than the unlabelled one.
        let from = if can_be_split || self.chance(50) { 0 } else { 1 };
        self.random.shuffle(&mut arguments[from..]);
        arguments.rotate_left(from);
        if arguments.len() == 1 || !(can_be_split || from == 1) || self.chance(50) {
            return Some(form(format!("({name}$)"), [concatenate(arguments)]));
        }
        let later = arguments.split_off(self.random.usize(1..arguments.len()));
        let (partial, trace) = (self.name("later"), self.trace());
        let text = format!("(let {partial} = {name}$ in {trace}; {partial}$)");
        Some(form(text, [concatenate(arguments), concatenate(later)]))
    }
}
