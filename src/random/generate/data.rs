//! Making data, and matching on it.

use super::calculus::Pattern;
use super::scope::Scope;
use super::types::{Container, Type, pair};
use super::uses::Typed;
use super::{Feature, Generator};
use crate::random::tree::{Kind, Node, atom, concatenate, form};

pub const DECLARATIONS: [&str; 4] = [
    "type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree",
    "type 'a record = { item : 'a; count : int }",
    "type 'a cell = { mutable held : 'a; tag : int }",
    "type 'e stream = Done | More of int * (unit -> 'e stream ! 'e)",
];

/// One type in Reprise, and two layouts in OCaml.
pub const TUPLE_VARIANTS: [&str; 2] =
    ["type 'a spread = Spread of 'a * int", "type 'a boxed = Boxed of ('a * int)"];

pub const INLINE_RECORDS: [&str; 2] = [
    "type 'a parcel = Parcel of { load : 'a; weight : int }",
    "type 'a slot = Vacant | Slot of { turn : int; mutable filling : 'a }",
];

/// The back end cuts a literal into parts when it has more than 100 items.
const LONG: std::ops::Range<usize> = 95..135;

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
        Container::Spread => vec![("(Spread ($, $))", vec![a(), Type::Int])],
        Container::Boxed => vec![("(Boxed ($, $))", vec![a(), Type::Int])],
        Container::Task => vec![("{ job = $; rank = $ }", vec![a(), Type::Int])],
        Container::Agenda => {
            vec![("(Agenda ($, $))", vec![Container::Task.of(&a()), Type::Int])]
        }
        Container::Lazy => vec![("(lazy $)", vec![a()])],
        Container::Parcel => vec![("(Parcel { weight = $; load = $ })", vec![Type::Int, a()])],
        Container::Slot => {
            vec![("Vacant", vec![]), ("(Slot { turn = $; filling = $ })", vec![Type::Int, a()])]
        }
        Container::Abstract => vec![("(Sealed.wrap $)", vec![a()])],
        Container::Store => {
            vec![("(Sealed.create ())", vec![]), ("(Sealed.holding $)", vec![a()])]
        }
        Container::Suspended => vec![("(Sealed.suspend $)", vec![a()])],
        Container::ListedVariant => vec![
            ("Sealed.Neither", vec![]),
            ("(Sealed.Plain $)", vec![a()]),
            ("(Sealed.Both { plain = $; inner = $ })", vec![a(), Container::Abstract.of(&a())]),
        ],
        Container::ListedRecord => {
            vec![("{ Sealed.key = $; Sealed.datum = $ }", vec![Type::Int, a()])]
        }
    }
}

/// What making a value of the type counts as.
fn feature_of(ty: &Type) -> Option<Feature> {
    let Type::Data(container, _) = ty else { return None };
    Some(match container {
        Container::Task => Feature::HiddenSetInType,
        Container::Parcel | Container::Slot => Feature::InlineRecord,
        Container::Abstract => Feature::AbstractType,
        Container::Store => Feature::AbstractStorage,
        Container::Suspended => Feature::AbstractHiddenSet,
        Container::ListedVariant | Container::ListedRecord => Feature::ListedType,
        _ => return None,
    })
}

/// The constructors that are patterns too, and together cover the type.
fn pattern_forms(ty: &Type) -> Vec<(&'static str, Vec<Type>)> {
    use Container::*;
    match ty {
        Type::Data(Ref | Array | Abstract | Store | Suspended, _) => Vec::new(),
        Type::Data(MutableRecord | Slot, held) if held.has_arrow() => Vec::new(),
        _ => constructors(ty),
    }
}

impl Generator {
    pub(super) fn construction(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let mut choices = constructors(goal);
        let (text, parts) = match goal {
            Type::Data(Container::List, a) if at.size > 0 && self.hazard(3) => {
                return self.long_literal(at, a, ["[", "]"]);
            }
            Type::Data(Container::Array, a) if at.size > 0 && self.hazard(3) => {
                return self.long_literal(at, a, ["[|", "|]"]);
            }
            Type::Data(Container::Spread, a) if self.hazard(15) => {
                ("(Spread $)", vec![pair(a, &Type::Int)])
            }
            Type::Data(Container::Boxed, a) if self.hazard(15) => {
                ("(Boxed $)", vec![pair(a, &Type::Int)])
            }
            Type::Data(Container::List, a) if self.chance(70) => {
                let (text, length) = self.one_of([("[$]", 1), ("[$; $]", 2), ("[$; $; $]", 3)]);
                (text, vec![(**a).clone(); length])
            }
            Type::Data(Container::Record, _) if at.size > 0 && self.chance(30) => {
                ("{ $ with count = $ }", vec![goal.clone(), Type::Int])
            }
            Type::Data(Container::Parcel, _) if at.size > 0 && self.chance(30) => (
                "(let (Parcel fields) = $ in Parcel { fields with weight = $ })",
                vec![goal.clone(), Type::Int],
            ),
            Type::Data(Container::Tree, _) if at.size == 0 && self.chance(70) => choices.remove(0),
            _ if self.chance(80) => choices.pop()?,
            _ => choices.remove(0),
        };
        let holds_closure = matches!(goal, Type::Data(..)) && parts.iter().any(Type::has_arrow);
        let term = form(text, self.terms(at, &parts)?);
        let term = term.with_if(holds_closure, Feature::ClosureInData);
        Some(feature_of(goal).into_iter().fold(term, Node::with))
    }

    /// Most of its items are copies of one small term, which shrinking drops all at once.
    pub(super) fn long_literal(
        &mut self,
        at: &Scope,
        element: &Type,
        [open, close]: [&str; 2],
    ) -> Option<Node> {
        let repeated = format!("{}; ", self.term(&at.sized(0), element)?);
        let middle = atom(repeated.repeat(self.random.usize(LONG))).of_kind(Kind::Item);
        let ends = if self.chance(50) { at.sized(0) } else { at.share(2) };
        let parts = [self.term(&ends, element)?, middle, self.term(&ends, element)?];
        Some(form(format!("{open} $; $$ {close}"), parts).with(Feature::LongLiteral))
    }

    /// Prints a hash, which depends on how OCaml lays the value out.
    pub(super) fn hashed(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        use Container::*;
        let container = self.one_of([Spread, Boxed, Tree, Record, Array]);
        let ty = container.of(&self.comparable_type(2));
        let parts = [self.term(&at.share(4), &ty)?, self.term(&at.most(), goal)?];
        Some(form("(print_int (Hashtbl.hash $);\n$)", parts).with(Feature::HashOfData))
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

    pub(super) fn cases(&mut self, at: &Scope, goal: &Type, (value, ty): Typed) -> Option<Node> {
        let cases = self.case_list(at, goal, &ty, &[])?;
        Some(form("(match $ with$)", [value, cases]).with(Feature::Match))
    }

    /// Some cases that may not match, and then ones that cover `ty`. Each prints the `shown`.
    pub(super) fn case_list(
        &mut self,
        at: &Scope,
        goal: &Type,
        ty: &Type,
        shown: &[(String, Type)],
    ) -> Option<Node> {
        let extra = self.one_of([0, 0, 1, 1, 2]);
        let mut patterns: Vec<_> = (0..extra).map(|_| self.refutable(ty, 2)).collect();
        let forms = pattern_forms(ty);
        if forms.is_empty() || (extra > 0 && self.chance(30)) {
            patterns.push(self.irrefutable(ty));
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
            let body = self.showing(&inner, goal, shown)?;
            let case = if index < extra && self.chance(60) {
                let guard = match self.chance(40) {
                    true => self.effectful(&inner.share(2), &Type::Bool)?,
                    false => self.term(&inner.sized(2), &Type::Bool)?,
                };
                form(format!("\n| {pattern} when $ -> $"), [guard, body]).with(Feature::Guard)
            } else {
                form(format!("\n| {pattern} -> $"), [body])
            };
            let forces = pattern.contains("(lazy ");
            cases.push(case.of_kind(Kind::Clause).with_if(forces, Feature::LazyPattern));
        }
        Some(concatenate(cases))
    }

    pub(super) fn refutable(&mut self, ty: &Type, depth: usize) -> Pattern {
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
