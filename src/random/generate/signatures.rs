//! Random types, effects and operation signatures.

use super::clauses::{STYLES, Style};
use super::scope::Scope;
use super::types::{Container, Effects, Type, TypeVariable, arrow, curried, pair};
use super::{Generator, Mode};
use crate::random::tree::{Node, atom};

#[derive(Clone, Debug)]
pub struct Operation {
    pub variables: Vec<TypeVariable>,
    pub parameter: Type,
    pub result: Type,
    /// How most of its clauses go. One many-shot clause decides the mechanism for all the others.
    pub style: Style,
}

impl Generator {
    /// A signature names only earlier operations, since one that names its own allows a loop.
    pub(super) fn declare_operation(&mut self) -> Node {
        let number = self.operations.len();
        let earlier = Scope::default().under(self.all_operations());
        let mut style = self.weighted(STYLES);
        let (variables, parameter, result) = if self.chance(self.by_mode([65, 35])) {
            self.polymorphic_signature(&earlier)
        } else {
            let [parameter, result] = [(); 2].map(|()| self.small_type(&earlier));
            (Vec::new(), parameter, result)
        };
        if matches!(result, Type::Arrow(..)) && self.chance(self.by_mode([60, 15])) {
            style = Style::Nested;
        }
        let names: Vec<_> = variables.iter().map(|&it| Type::Variable(it).source()).collect();
        let quantifier = match names.is_empty() {
            true => String::new(),
            false => format!("forall {}. ", names.join(" ")),
        };
        let signature = format!("{quantifier}{} ~> {}", parameter.source(), result.source());
        self.operations.push(Operation { variables, parameter, result, style });
        atom(format!("effect op{number} : {signature}"))
    }

    fn polymorphic_signature(&mut self, earlier: &Scope) -> (Vec<TypeVariable>, Type, Type) {
        let variables = [(); 2].map(|()| self.type_variable(false));
        let [a, b] = variables.map(Type::Variable);
        let effects = self.some_effects(earlier);
        let (count, parameter, result) = match self.random.usize(..self.by_mode([12, 14])) {
            0 | 1 => (1, pair(&a, &a), a),
            2 => (1, a.clone(), a),
            3 => (1, self.base_type(), a),
            4..=6 => (1, self.base_type(), arrow(&a, effects, &a)),
            7 => (2, pair(&a, &b), pair(&b, &a)),
            8 => (1, arrow(&Type::Unit, effects, &a), a),
            9 => (2, pair(&arrow(&a, effects, &b), &a), b),
            10 | 11 => {
                let inner = earlier.quantify(&variables);
                (2, pair(&a, &self.any_type(&inner, 1)), self.any_type(&inner, 2))
            }
            12 => (1, pair(&a, &Container::List.of(&a)), a),
            _ => (1, Container::List.of(&a), Container::Option.of(&a)),
        };
        (variables[..count].to_vec(), parameter, result)
    }

    pub(super) fn all_operations(&self) -> Effects {
        (0..self.operations.len()).collect()
    }

    pub(super) fn subset(&mut self, effects: Effects) -> Effects {
        effects.operations().into_iter().filter(|_| self.random.bool()).collect()
    }

    /// For an arrow. Mostly ones that let the function be called here.
    fn some_effects(&mut self, at: &Scope) -> Effects {
        match self.random.usize(..10) {
            0..=5 => at.effects,
            6 | 7 => Effects::PURE,
            8 => self.subset(at.effects),
            _ => self.subset(self.all_operations()),
        }
    }

    pub(super) fn base_type(&mut self) -> Type {
        match self.random.usize(..self.by_mode([10, 12])) {
            0..=5 => Type::Int,
            6 | 7 => Type::Bool,
            8 | 9 => Type::Unit,
            10 => Type::Float,
            _ => Type::String,
        }
    }

    pub(super) fn printable_type(&mut self) -> Type {
        let ty = self.any_type(&Scope::default(), 2);
        if ty.has_arrow() || self.chance(40) { Type::Int } else { ty }
    }

    pub(super) fn small_type(&mut self, at: &Scope) -> Type {
        let depth = self.one_of([0, 0, 0, 1, 1, 2]);
        self.any_type(at, depth)
    }

    pub(super) fn storable_type(&mut self, at: &Scope) -> Type {
        Some(self.small_type(at)).filter(Type::is_storable).unwrap_or(Type::Int)
    }

    pub(super) fn any_type(&mut self, at: &Scope, depth: usize) -> Type {
        if depth == 0 || self.chance(20) {
            return match self.pick_recent(&at.type_variables) {
                Some(variable) if self.chance(40) => Type::Variable(variable),
                _ => self.base_type(),
            };
        }
        let [a, b] = [(); 2].map(|()| self.any_type(at, depth - 1));
        if self.mode == Mode::Language && self.chance(50) {
            use Container::*;
            let container =
                self.one_of([List, List, List, Option, Tree, Record, Ref, Array, MutableRecord]);
            return if container.is_mutable() && !a.is_storable() { List } else { container }
                .of(&a);
        }
        match self.random.usize(..6) {
            0 | 1 => pair(&a, &b),
            2 => curried(&[self.base_type(), a], self.some_effects(at), &b),
            _ => arrow(&a, self.some_effects(at), &b),
        }
    }
}
