//! Random types, effects and operation signatures.

use super::scope::Scope;
use super::types::{Container, Effects, Type, TypeVariable, arrow, curried, pair};
use super::{Generator, Mode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Plain,
    Covariant,
    Weak,
}

/// `forall variables. parameter ~> result`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub mark: Mark,
    pub variables: Vec<TypeVariable>,
    pub parameter: Type,
    pub result: Type,
}

impl Signature {
    pub fn map(&self, change: impl Fn(&Type) -> Type) -> Signature {
        let [parameter, result] = [&self.parameter, &self.result].map(change);
        Signature { parameter, result, ..self.clone() }
    }

    /// `forall variables. `, if it has any.
    pub fn quantifier(&self) -> String {
        let sign = if self.mark == Mark::Covariant { " +" } else { " " };
        let name = |&it: &TypeVariable| format!("{sign}{}", Type::Variable(it).source(&[]));
        let names: String = self.variables.iter().map(name).collect();
        if names.is_empty() { names } else { format!("forall{names}. ") }
    }

    /// A variable that is not weak is never put in mutable data, so only arrows matter.
    fn keeps_its_mark(&self) -> bool {
        let is_quantified =
            |part: &Type| matches!(part, Type::Variable(it) if self.variables.contains(it));
        let hides = |part: &Type| matches!(part, Type::Arrow(..)) && part.any(&is_quantified);
        self.mark != Mark::Covariant || !(self.parameter.any(&hides) || self.result.any(&hides))
    }
}

/// How many of the two variables a signature binds, its parameter, and its result.
type Shape = (usize, Type, Type);

impl Generator {
    /// `variable` and `effect` are the operation's parameters.
    pub(super) fn operation_signature(
        &mut self,
        earlier: &Scope,
        mark: Mark,
        variable: Option<TypeVariable>,
        effect: Option<Effects>,
    ) -> Signature {
        let variables = [(); 2].map(|()| self.type_variable(mark == Mark::Weak));
        let share = if self.mode >= Mode::Extensions { 75 } else { self.by_mode([65, 35]) };
        let is_polymorphic = self.chance(share);
        loop {
            let (count, mut parameter, result) = match variable {
                Some(variable) => self.parameterised_shape(earlier, variable, variables),
                None if is_polymorphic => self.polymorphic_shape(earlier, variables),
                None => (0, self.small_type(earlier), self.small_type(earlier)),
            };
            if let Some(effect) = effect {
                parameter = pair(&parameter, &arrow(&Type::Unit, effect, &self.base_type()));
            }
            let mark = if count == 0 { Mark::Plain } else { mark };
            let variables = variables[..count].to_vec();
            let signature = Signature { mark, variables, parameter, result };
            if signature.keeps_its_mark() {
                return signature;
            }
        }
    }

    fn polymorphic_shape(&mut self, earlier: &Scope, variables: [TypeVariable; 2]) -> Shape {
        let [a, b] = variables.map(Type::Variable);
        let effects = self.some_effects(earlier);
        match self.random.usize(..self.by_mode([12, 14])) {
            _ if self.hazard(20) => (1, a, self.base_type()),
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
        }
    }

    fn parameterised_shape(
        &mut self,
        earlier: &Scope,
        parameter: TypeVariable,
        variables: [TypeVariable; 2],
    ) -> Shape {
        let [s, a] = [parameter, variables[0]].map(Type::Variable);
        let effects = self.some_effects(earlier);
        match self.random.usize(..12) {
            0..=2 => (0, Type::Unit, s),
            3..=5 => (0, s, Type::Unit),
            6 => (0, arrow(&s, effects, &s), s),
            7 => (1, s, a),
            8 => (1, pair(&s, &pair(&a, &a)), pair(&a, &s)),
            9 | 10 => {
                let [into, out] = [(&s, &a), (&a, &s)].map(|(x, y)| arrow(x, Effects::PURE, y));
                (1, pair(&into, &out), Type::Unit)
            }
            _ => {
                let inner = earlier.quantify(&[variables[0], parameter]);
                (1, pair(&a, &self.any_type(&inner, 1)), self.any_type(&inner, 2))
            }
        }
    }

    /// For an arrow. Mostly ones that let the function be called here.
    fn some_effects(&mut self, at: &Scope) -> Effects {
        match self.random.usize(..10) {
            0..=5 => at.effects,
            6 | 7 => Effects::PURE,
            8 => self.subset(at.effects),
            _ => self.subset(self.declared),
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

    /// One whose values can be compared and hashed.
    pub(super) fn comparable_type(&mut self, depth: usize) -> Type {
        let ty = self.any_type(&Scope::default(), depth);
        if ty.is_comparable() { ty } else { self.base_type() }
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
                _ if self.raises(4) => Type::Exn,
                _ => self.base_type(),
            };
        }
        let [a, b] = [(); 2].map(|()| self.any_type(at, depth - 1));
        if self.topics.hidden_sets && self.chance(20) {
            let effects = self.some_effects(at);
            return self.task_type(effects, &a);
        }
        if self.modular(45) {
            use Container::*;
            let container = self.one_of([
                Lazy,
                Lazy,
                Parcel,
                Slot,
                Abstract,
                Store,
                ListedVariant,
                ListedRecord,
            ]);
            return if container.is_storage() && !a.is_storable() { Abstract } else { container }
                .of(&a);
        }
        if self.hazard(15) {
            return self.one_of([Container::Spread, Container::Boxed]).of(&a);
        }
        if self.mode != Mode::Calculus && self.chance(50) {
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
