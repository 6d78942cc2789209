//! Making data, and matching on it.

use super::calculus::Pattern;
use super::scope::Scope;
use super::types::{Container, Type};
use super::uses::Typed;
use super::{Feature, Generator};
use crate::random::tree::{Kind, Node, atom, concatenate, form};

pub const DECLARATIONS: [&str; 4] = [
    "type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree",
    "type 'a record = { item : 'a; count : int }",
    "type 'a cell = { mutable held : 'a; tag : int }",
    "type 'e stream = Done | More of int * (unit -> 'e stream ! 'e)",
];

/// Each way to make a value of the type, with the types of its parts. The first is not recursive.
pub fn constructors(ty: &Type) -> Vec<(&'static str, Vec<Type>)> {
    let (container, a, whole) = match ty {
        Type::Pair(a, b) => return vec![("($, $)", vec![(**a).clone(), (**b).clone()])],
        Type::Data(container, element) => (container, || (**element).clone(), || ty.clone()),
        _ => return Vec::new(),
    };
    match container {
        Container::List => vec![("[]", vec![]), ("($ :: $)", vec![a(), whole()])],
        Container::Option => vec![("None", vec![]), ("(Some $)", vec![a()])],
        Container::Tree => {
            vec![("Leaf", vec![]), ("(Node ($, $, $))", vec![whole(), a(), whole()])]
        }
        Container::Record => vec![("{ item = $; count = $ }", vec![a(), Type::Int])],
        Container::Ref => vec![("(ref $)", vec![a()])],
        Container::Array => vec![("[||]", vec![]), ("[| $; $ |]", vec![a(), a()])],
        Container::MutableRecord => vec![("{ tag = $; held = $ }", vec![Type::Int, a()])],
    }
}

/// The constructors that are patterns too, and together cover the type.
fn pattern_forms(ty: &Type) -> Vec<(&'static str, Vec<Type>)> {
    match ty {
        Type::Data(Container::Ref | Container::Array, _) => Vec::new(),
        Type::Data(Container::MutableRecord, held) if held.has_arrow() => Vec::new(),
        _ => constructors(ty),
    }
}

impl Generator {
    pub(super) fn construction(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let mut choices = constructors(goal);
        let (text, parts) = match goal {
            Type::Data(Container::List, a) if self.chance(70) => {
                let (text, length) = self.one_of([("[$]", 1), ("[$; $]", 2), ("[$; $; $]", 3)]);
                (text, vec![(**a).clone(); length])
            }
            Type::Data(Container::Record, _) if at.size > 0 && self.chance(30) => {
                ("{ $ with count = $ }", vec![goal.clone(), Type::Int])
            }
            Type::Data(Container::Tree, _) if at.size == 0 && self.chance(70) => choices.remove(0),
            _ if self.chance(80) => choices.pop()?,
            _ => choices.remove(0),
        };
        let holds_closure = matches!(goal, Type::Data(..)) && parts.iter().any(Type::has_arrow);
        Some(form(text, self.terms(at, &parts)?).with_if(holds_closure, Feature::ClosureInData))
    }

    pub(super) fn matching(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let ty = match self.pick_recent(&at.variables) {
            Some(it) if it.scheme.variables.is_empty() && !it.scheme.ty.has_arrow() => {
                it.scheme.ty.clone()
            }
            _ => self.any_type(at, 2),
        };
        let scrutinee = self.term(&at.share(4), &ty)?;
        self.cases(at, goal, (scrutinee, ty))
    }

    /// Some cases that may not match, and then ones that cover the type.
    pub(super) fn cases(&mut self, at: &Scope, goal: &Type, (value, ty): Typed) -> Option<Node> {
        let extra = self.one_of([0, 0, 1, 1, 2]);
        let mut patterns: Vec<_> = (0..extra).map(|_| self.refutable(&ty, 2)).collect();
        let forms = pattern_forms(&ty);
        if forms.is_empty() || (extra > 0 && self.chance(30)) {
            patterns.push(self.irrefutable(&ty));
        } else {
            for (text, parts) in forms {
                patterns
                    .push(compound(text, parts.iter().map(|ty| self.irrefutable(ty)).collect()));
            }
        }
        let each = at.share(patterns.len());
        let mut cases = Vec::new();
        for (index, (pattern, bound)) in patterns.iter().enumerate() {
            let inner = each.bind_all(bound);
            let body = self.term(&inner, goal)?;
            let case = if index < extra && self.chance(60) {
                let guard = match self.chance(40) {
                    true => self.effectful(&inner.share(2), &Type::Bool)?,
                    false => self.term(&inner.sized(2), &Type::Bool)?,
                };
                form(format!("\n| {pattern} when $ -> $"), [guard, body]).with(Feature::Guard)
            } else {
                form(format!("\n| {pattern} -> $"), [body])
            };
            cases.push(case.of_kind(Kind::Clause));
        }
        Some(form("(match $ with$)", [value, concatenate(cases)]).with(Feature::Match))
    }

    fn refutable(&mut self, ty: &Type, depth: usize) -> Pattern {
        let (pattern, mut bound) = match (ty, self.pick(&pattern_forms(ty))) {
            (Type::Int, _) if self.chance(30) => ("(0 | 1 | 2)".into(), Vec::new()),
            (Type::Int | Type::Bool | Type::String, _) if self.chance(60) => {
                (self.constant(ty), Vec::new())
            }
            (_, Some((text, parts))) if depth > 0 => {
                compound(text, parts.iter().map(|ty| self.refutable(ty, depth - 1)).collect())
            }
            _ if self.chance(30) => ("_".into(), Vec::new()),
            _ => return self.irrefutable(ty),
        };
        if self.chance(85) {
            return (pattern, bound);
        }
        let name = self.name("x");
        bound.push((name.clone(), ty.clone()));
        (format!("({pattern} as {name})"), bound)
    }
}

fn compound(text: &str, parts: Vec<Pattern>) -> Pattern {
    let (texts, bound): (Vec<_>, Vec<_>) =
        parts.into_iter().map(|(text, bound)| (atom(text), bound)).unzip();
    (form(text, texts).to_string(), bound.concat())
}
