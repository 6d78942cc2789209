//! Names, constants and patterns as text.

use super::Printer;
use crate::core::explicit::{Binder, RESUMED};
use crate::core::operators::{Level, as_value};
use crate::core::{Constructor, Literal, Pattern, Variable};

pub fn literal(literal: &Literal) -> (String, Level) {
    let text = literal.to_string();
    let level = if text.starts_with('-') { Level::Negate } else { Level::Atom };
    (text, level)
}

impl Printer<'_> {
    /// With no parentheses around an operator.
    pub(super) fn bare_name(&self, variable: Variable) -> String {
        if variable == RESUMED {
            return "y′".into();
        }
        let info = &self.explicit.program.variables[variable];
        match (&info.home, self.copies.get(&variable)) {
            (Some(module), _) => format!("{module}.{}", info.name),
            (_, Some(&depth)) => format!("{}{}", info.name, super::types::subscript(depth)),
            _ => info.name.to_string(),
        }
    }

    pub(super) fn name(&self, variable: Variable) -> String {
        as_value(&self.bare_name(variable))
    }

    /// The pattern of `binder`.
    pub(super) fn bound(&mut self, binder: &Binder, needed: Level) -> String {
        self.exceptions.clone_from(&binder.exceptions);
        self.pattern(&binder.pattern, needed)
    }

    fn pattern(&self, pattern: &Pattern, needed: Level) -> String {
        let declarations = self.explicit.declarations();
        let row = |parts: &[Pattern], separator| {
            let parts: Vec<_> = parts.iter().map(|part| self.pattern(part, Level::Cons)).collect();
            parts.join(separator)
        };
        let (text, level) = match pattern {
            Pattern::Wildcard => ("_".into(), Level::Atom),
            Pattern::Variable(variable) => (self.name(*variable), Level::Atom),
            Pattern::Literal(constant) => literal(constant),
            &Pattern::Range(low, high) => {
                (format!("{} .. {}", Literal::Char(low), Literal::Char(high)), Level::Apply)
            }
            Pattern::Construct(constructor, arguments) => {
                let name = match self.exceptions.iter().find(|it| it.constructor == *constructor) {
                    Some(local) => self.local_name(local),
                    None => declarations.constructors[*constructor].name.to_string(),
                };
                match &arguments[..] {
                    [Pattern::Tuple(cell)] if *constructor == Constructor::CONS => {
                        let first = self.pattern(&cell[0], Level::Add);
                        (format!("{first} :: {}", self.pattern(&cell[1], Level::Cons)), Level::Cons)
                    }
                    [argument] => {
                        (format!("{name} {}", self.pattern(argument, Level::Atom)), Level::Apply)
                    }
                    _ => (name, Level::Atom),
                }
            }
            Pattern::Tuple(parts) => (format!("({})", row(parts, ", ")), Level::Atom),
            Pattern::Array(items) => (format!("[|{}|]", row(items, "; ")), Level::Atom),
            Pattern::Record(fields) => {
                let fields = fields.iter().map(|(field, part)| {
                    format!(
                        "{} = {}",
                        declarations.field(*field).name,
                        self.pattern(part, Level::Cons)
                    )
                });
                (format!("{{{}}}", fields.collect::<Vec<_>>().join("; ")), Level::Atom)
            }
            Pattern::Or(alternatives) => (row(alternatives, " | "), Level::Or),
            Pattern::Alias(inner, variable) => (
                format!("{} as {}", self.pattern(inner, Level::Open), self.name(*variable)),
                Level::Open,
            ),
        };
        if level < needed { format!("({text})") } else { text }
    }
}
