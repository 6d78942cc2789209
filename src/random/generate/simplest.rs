//! A small term of a type. It shows that the type has one, and is what the shrinker puts in.

use super::Generator;
use super::data::constructors;
use super::scope::Scope;
use super::types::{Container, Effects, Type};
use crate::random::tree::{atom, form};

/// How deeply calls may nest in the search for a value of a type variable.
const CALLS: usize = 2;

impl Generator {
    pub(super) fn simplest(&mut self, at: &Scope, ty: &Type) -> Option<String> {
        self.inhabitant(at, ty, CALLS)
    }

    fn inhabitant(&mut self, at: &Scope, ty: &Type, calls: usize) -> Option<String> {
        Some(match ty {
            Type::Unit => "()".into(),
            Type::Bool => "true".into(),
            Type::Int => "1".into(),
            Type::Float => "1.".into(),
            Type::String => "\"\"".into(),
            Type::Exn => "End_of_file".into(),
            Type::Variable(_) => {
                let plain = at.variables.iter().rev().filter(|it| it.scheme.variables.is_empty());
                let mut plain = plain.filter(|it| it.scheme.ty.any(&|part| part == ty));
                plain.find_map(|it| self.extract(at, &it.spelling, &it.scheme.ty, ty, calls))?
            }
            Type::Arrow(parameter, effects, result) => {
                let name = self.name("y");
                let inner = at.bind(&name, parameter).under(*effects);
                format!("(fun {name} -> {})", self.inhabitant(&inner, result, calls)?)
            }
            Type::Data(Container::Lazy, contents) => {
                format!("(lazy {})", self.inhabitant(&at.under(Effects::PURE), contents, calls)?)
            }
            Type::Pair(..) | Type::Data(..) => {
                let (text, parts) = constructors(ty).swap_remove(0);
                let parts = parts.iter().map(|part| self.inhabitant(at, part, calls).map(atom));
                form(text, parts.collect::<Option<Vec<_>>>()?).to_string()
            }
        })
    }

    /// Takes a `goal` out of `term`, which has type `ty`.
    fn extract(
        &mut self,
        at: &Scope,
        term: &str,
        ty: &Type,
        goal: &Type,
        calls: usize,
    ) -> Option<String> {
        match ty {
            _ if ty == goal => {
                Some(if term.contains(' ') { format!("({term})") } else { term.into() })
            }
            Type::Pair(a, b) => (self.extract(at, &format!("fst ({term})"), a, goal, calls))
                .or_else(|| self.extract(at, &format!("snd ({term})"), b, goal, calls)),
            Type::Arrow(a, effects, b)
                if at.effects.includes(*effects) && b.any(&|part| part == goal) =>
            {
                let argument = self.inhabitant(at, a, calls.checked_sub(1)?)?;
                self.extract(at, &format!("{term} {argument}"), b, goal, calls)
            }
            _ => None,
        }
    }
}
