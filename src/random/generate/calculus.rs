//! TS_Const, TS_Abs and TS_Let, with `if` and `;`.

use super::scope::{Scope, variable};
use super::types::{Container, Effects, Scheme, Type, arrow, curried, pair};
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, form};

/// A pattern's text, and what it binds.
pub type Pattern = (String, Vec<(String, Type)>);

impl Generator {
    /// The rule that the goal's own shape asks for.
    pub(super) fn introduction(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (text, operand) = match goal {
            Type::Variable(_) => return None,
            Type::Exn => return self.exception_value(at),
            Type::Arrow(..) if self.hazard(25) => return self.reading_lambda(at, goal),
            Type::Arrow(..) => return self.lambda(at, goal),
            Type::Data(Container::Lazy, contents) => return self.suspension(at, contents),
            Type::Pair(..) | Type::Data(..) => return self.construction(at, goal),
            _ if at.size == 0 => return Some(atom(self.constant(goal))),
            Type::Unit => {
                let ty = self.small_type(at);
                let value = self.term(at, &ty)?;
                return Some(self.observe(at, (value, ty)));
            }
            Type::Int => (self.one_of(["($ + $)", "($ - $)", "($ * $)"]), Type::Int),
            Type::Float => (self.one_of(["($ +. $)", "($ -. $)"]), Type::Float),
            Type::String => ("(String.sub ($ ^ $ ^ \"..\") 0 2)", Type::String),
            Type::Bool if self.chance(30) => (self.one_of(["($ && $)", "($ || $)"]), Type::Bool),
            Type::Bool => {
                let ty = self.small_type(at);
                let ty = if ty.is_comparable() && self.chance(self.by_mode([0, 50])) {
                    ty
                } else {
                    Type::Int
                };
                (self.one_of(["($ < $)", "($ = $)", "($ >= $)", "($ <> $)"]), ty)
            }
        };
        Some(form(text, self.terms(at, &[operand.clone(), operand])?))
    }

    /// TS_Const
    pub(super) fn constant(&mut self, ty: &Type) -> String {
        match ty {
            Type::Bool => self.random.bool().to_string(),
            Type::Int if self.chance(10) => format!("(-{})", self.random.u8(1..5)),
            Type::Int => self.random.u8(..10).to_string(),
            Type::Float => format!("{}.5", self.random.u8(..10)),
            Type::String => format!("\"{}\"", self.random.lowercase()),
            _ => "()".into(),
        }
    }

    /// TS_Abs
    pub(super) fn lambda(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (mut inner, mut result, mut patterns) = (at.clone(), goal, Vec::new());
        while let Type::Arrow(parameter, effects, rest) = result
            && (patterns.is_empty() || self.chance(75))
        {
            let (pattern, bound) = self.irrefutable(parameter);
            inner = inner.bind_all(&bound).delayed(*effects);
            patterns.push(pattern);
            result = rest;
        }
        // Whoever takes a function with more effects than there are here will handle them.
        let added = inner.effects.without(at.effects);
        let body = if added != Effects::PURE && self.chance(80) {
            self.effectful(&Scope { nearest: added, ..inner }, result)?
        } else if at.size > 0 && self.chance(30) {
            self.effectful(&inner, result)?
        } else {
            self.term(&inner, result)?
        };
        Some(form(format!("(fun {} -> $)", patterns.join(" ")), [body]))
    }

    pub(super) fn irrefutable(&mut self, ty: &Type) -> Pattern {
        if self.hazard(75)
            && let Some(pattern) = self.data_pattern(ty)
        {
            return pattern;
        }
        match ty {
            Type::Unit if self.chance(80) => ("()".into(), Vec::new()),
            Type::Pair(a, b) if self.chance(60) => {
                let [(first, left), (second, right)] = [a, b].map(|part| self.irrefutable(part));
                (format!("({first}, {second})"), [left, right].concat())
            }
            _ => {
                let name = self.name("x");
                (name.clone(), vec![(name, ty.clone())])
            }
        }
    }

    /// TS_App, of a function that need not have a name.
    pub(super) fn redex(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let parameter = self.small_type(at);
        let function = arrow(&parameter, at.effects, goal);
        Some(form("($ $)", self.terms(at, &[function, parameter])?))
    }

    pub(super) fn plain_let(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let ty = self.any_type(at, 2);
        let value = self.term(&at.share(3), &ty)?;
        self.consume(&at.most(), goal, (value, ty))
    }

    /// TS_Let, of a term that performs an operation if it can, with uses at two types.
    pub(super) fn polymorphic_let(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (value, scheme) = self.polymorphic_value(&at.share(3))?;
        let is_effectful = value.features.contains(&Feature::Operation);
        let name = self.binder(at);
        let inner = at.add(&variable(&name, scheme.clone()));
        let mut parts = vec![value];
        let mut instances = [Type::Int, Type::Bool, pair(&Type::Int, &Type::Int)];
        self.random.shuffle(&mut instances);
        for instance in &instances[..2] {
            let instance = scheme.variables.iter().map(|&it| (it, instance.clone())).collect();
            let used = variable(&name, scheme.ty.substitute(&instance));
            let used = self.use_variable(&inner.share(12), &used, None)?;
            parts.push(self.observe(&inner, used));
        }
        parts.push(self.term(&inner.share(2), goal)?);
        let term = form(format!("(let {name} = $ in\n$; $;\n$)"), parts);
        Some(term.with_if(is_effectful, Feature::EffectfulLetAtTwoTypes))
    }

    pub(super) fn polymorphic_value(&mut self, at: &Scope) -> Option<(Node, Scheme)> {
        if self.extends(35)
            && let Some(found) = self.handling_at_generic(at)
        {
            return Some(found);
        }
        let generic = self.type_variable(false);
        let (a, inner) = (Type::Variable(generic), at.quantify(&[generic]));
        let effects = self.one_of([Effects::PURE, at.effects]);
        if self.hazard(20) {
            // This is a value as long as its items are, and then OCaml has to generalise it too.
            let (function, element) = (arrow(&a, effects, &a), self.base_type());
            let ty = pair(&function, &Container::List.of(&element));
            let parts =
                [self.lambda(&inner, &function)?, self.long_literal(at, &element, ["[", "]"])?];
            let value = self.judged(&inner, &ty, form("($, $)", parts));
            return Some((value, Scheme { variables: vec![generic], effect: None, ty }));
        }
        let mut ty = match self.random.usize(..self.by_mode([6, 7])) {
            0 | 1 => arrow(&a, effects, &a),
            2 => arrow(&pair(&a, &a), effects, &a),
            3 => curried(&[a.clone(), a.clone()], effects, &a),
            4 => pair(&arrow(&a, effects, &a), &Type::Int),
            5 => arrow(&a, effects, &self.any_type(&inner, 1)),
            _ => Container::List.of(&arrow(&a, effects, &a)),
        };
        let mut value = None;
        if let Some(number) = self.available_operation(at) {
            let operation = &self.operations[number].signature;
            // A weak operation can give a cell, over which no `let` generalises.
            let is_cell = |part: &Type| {
                part.has_variable() && matches!(part, Type::Data(kind, _) if kind.is_storage())
            };
            let result = &operation.result;
            if result.has_variable() && result.has_arrow() && !result.any(&is_cell) {
                let instance = operation.variables.iter().map(|&it| (it, a.clone())).collect();
                ty = operation.result.substitute(&instance);
            }
            value = (self.perform(&inner, number, Some(&ty)).map(|(term, _)| term))
                .or_else(|| Some(self.perform_then(&inner, &ty)?.with(Feature::Operation)));
        }
        let value = value.or_else(|| self.term(&inner, &ty))?;
        let value = self.judged(&inner, &ty, value);
        Some((value, Scheme { variables: vec![generic], effect: None, ty }))
    }

    pub(super) fn conditional(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let condition = self.term(&at.share(4), &Type::Bool)?;
        self.branch(at, goal, condition)
    }

    pub(super) fn branch(&mut self, at: &Scope, goal: &Type, condition: Node) -> Option<Node> {
        let each = at.share(2);
        let parts = [condition, self.term(&each, goal)?, self.term(&each, goal)?];
        Some(form("(if $\nthen $\nelse $)", parts))
    }

    pub(super) fn traced(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        Some(form(format!("({}; $)", self.trace()), [self.term(at, goal)?]))
    }
}
