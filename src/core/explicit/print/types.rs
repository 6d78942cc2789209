//! Types, effects and `Λ`s as text.

use super::Printer;
use crate::core::OperationSet;
use crate::core::explicit::{Applied, Effects, Generic, Head, Ty, TypeVariable};
use crate::source::qualify;

const LETTERS: [char; 6] = ['α', 'β', 'γ', 'δ', 'ζ', 'θ'];

/// A type with more nodes than this is left out.
const LARGEST_TYPE: usize = 200;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Anywhere,
    Parameter,
    Component,
}

/// `₁₂` for 12, and nothing for 0.
pub fn subscript(number: usize) -> String {
    let digits = if number == 0 { String::new() } else { number.to_string() };
    digits
        .bytes()
        .filter_map(|digit| char::from_u32('₀' as u32 + u32::from(digit - b'0')))
        .collect()
}

impl Printer<'_> {
    /// With one name for each variable throughout.
    pub fn show_types<const N: usize>(mut self, types: [&Ty; N]) -> [String; N] {
        types.map(|ty| self.ty(ty))
    }

    /// A variable is named after how many of its kind are in scope around it.
    fn name_variable(&mut self, variable: TypeVariable, is_weak: bool) -> String {
        let outer =
            self.scope.iter().filter(|known| known.0.is_effect == variable.is_effect).count();
        let (letter, number) = match variable.is_effect {
            true => ('ε', outer),
            false => (LETTERS[outer % LETTERS.len()], outer / LETTERS.len()),
        };
        let name = format!("{}{letter}{}", if is_weak { "_" } else { "" }, subscript(number));
        self.scope.push((variable, name.clone()));
        name
    }

    fn variable(&mut self, variable: TypeVariable) -> String {
        let known =
            self.scope.iter().rfind(|known| known.0 == variable).map(|known| known.1.clone());
        known.unwrap_or_else(|| self.name_variable(variable, false))
    }

    /// Brings `generics` into scope, and gives each as it is bound: `α`, `(ε ⊆ {ask})`, or
    /// `(ε only int get)` for one that holds `get` at no other type.
    pub(super) fn bind_generics(&mut self, generics: &[Generic]) -> Vec<String> {
        let names = generics.iter().map(|it| self.name_variable(it.variable, it.is_weak));
        let names: Vec<String> = names.collect();
        let describe = |(generic, mut text): (&Generic, String)| {
            let bounds: Vec<String> = generic.bounds.iter().map(|bound| self.ty(bound)).collect();
            let demands: Vec<String> = generic.demands.iter().map(|it| self.applied(it)).collect();
            if !bounds.is_empty() {
                text += &format!(" ⊆ {}", bounds.join(" ∩ "));
            }
            if !demands.is_empty() {
                text += &format!(" only {}", demands.join(", "));
            }
            if bounds.is_empty() && demands.is_empty() { text } else { format!("({text})") }
        };
        generics.iter().zip(names).map(describe).collect()
    }

    /// As `bind_generics`, as a prefix `Λα β. `, or nothing.
    pub(super) fn abstraction(&mut self, generics: &[Generic]) -> String {
        let names = self.bind_generics(generics);
        if names.is_empty() { String::new() } else { format!("Λ{}. ", names.join(" ")) }
    }

    /// `⟨A, B⟩`, or nothing.
    pub(super) fn instance<'t>(&mut self, types: impl IntoIterator<Item = &'t Ty>) -> String {
        let types: Vec<String> = types.into_iter().map(|ty| self.ty(ty)).collect();
        if types.is_empty() { String::new() } else { format!("⟨{}⟩", types.join(", ")) }
    }

    pub(super) fn ty(&mut self, ty: &Ty) -> String {
        if ty.size > LARGEST_TYPE { "…".into() } else { self.ty_at(ty, Precedence::Anywhere) }
    }

    fn ty_at(&mut self, ty: &Ty, precedence: Precedence) -> String {
        let mut all = |precedence| {
            ty.parts.iter().map(|part| self.ty_at(part, precedence)).collect::<Vec<_>>()
        };
        let (text, loosest) = match &ty.head {
            Head::Bottom => return "⊥".into(),
            Head::Variable(variable) => return self.variable(*variable),
            Head::Effects(effects) => return self.effects(effects),
            Head::Named(name) => {
                let arguments = match ty.parts.len() {
                    0 => String::new(),
                    1 => all(Precedence::Component).concat() + " ",
                    _ => format!("({}) ", all(Precedence::Anywhere).join(", ")),
                };
                let info = &self.explicit.declarations().types[*name];
                return arguments + &qualify(&info.home, &info.name);
            }
            Head::Recursive(name) => {
                let body = all(Precedence::Anywhere).concat();
                (format!("μX{}. {body}", subscript(*name as usize)), Precedence::Anywhere)
            }
            Head::Itself(name) => return format!("X{}", subscript(*name as usize)),
            Head::Sealed(scheme) => self.scoped(|printer| {
                let head = printer.abstraction(&scheme.generics).replace('Λ', "∀");
                (head + &printer.ty(&scheme.ty), Precedence::Anywhere)
            }),
            Head::Tuple => (all(Precedence::Component).join(" × "), Precedence::Parameter),
            Head::Arrow => {
                let is_pure = ty.parts[1].effects() == Some(&Effects::default());
                let parameter = self.ty_at(&ty.parts[0], Precedence::Parameter);
                // `!` belongs to the last arrow.
                let result = self.ty_at(
                    &ty.parts[2],
                    if is_pure { Precedence::Anywhere } else { Precedence::Parameter },
                );
                let effect =
                    if is_pure { String::new() } else { format!(" ! {}", self.ty(&ty.parts[1])) };
                (format!("{parameter} → {result}{effect}"), Precedence::Anywhere)
            }
        };
        if precedence > loosest { format!("({text})") } else { text }
    }

    fn operations(&self, operations: &OperationSet) -> String {
        let declared = &self.explicit.declarations().operations;
        let names: Vec<&str> =
            operations.iter().map(|operation| &*declared[operation].name).collect();
        names.join(", ")
    }

    fn applied(&mut self, Applied { operation, arguments }: &Applied) -> String {
        let name = self.operation(*operation);
        if let [argument] = &arguments[..] {
            let is_small = argument.size <= LARGEST_TYPE;
            let shown =
                if is_small { self.ty_at(argument, Precedence::Component) } else { "…".into() };
            return format!("{shown} {name}");
        }
        let arguments: Vec<String> = arguments.iter().map(|argument| self.ty(argument)).collect();
        format!("({}) {name}", arguments.join(", "))
    }

    fn effects(&mut self, effects: &Effects) -> String {
        let variables = effects.variables.iter().map(|(variable, except)| {
            let (name, except) = (self.variable(*variable), except.without(&effects.operations));
            if except.is_empty() {
                name
            } else {
                format!("{name}∖{{{}}}", self.operations(&except))
            }
        });
        let variables = variables.collect::<Vec<_>>().join(" ∪ ");
        let mut members = vec![self.operations(&effects.operations)];
        members.extend(effects.applied.iter().map(|applied| self.applied(applied)));
        members.retain(|member| !member.is_empty());
        match (members.join(", "), variables) {
            (operations, variables) if variables.is_empty() => format!("{{{operations}}}"),
            (operations, variables) if !operations.is_empty() => {
                format!("{{{operations} | {variables}}}")
            }
            (_, variables) if effects.variables.len() > 1 => format!("({variables})"),
            (_, variables) => variables,
        }
    }
}
