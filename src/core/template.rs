//! The types that stand inside declarations.

use super::{Label, Operation, OperationSet, TypeName};

/// A type inside a declaration, in terms of that declaration's parameters.
#[derive(Clone, Debug, PartialEq)]
pub enum Template {
    Parameter(usize),
    /// May name an alias.
    Named(TypeName, Vec<Template>),
    Tuple(Vec<Template>),
    Arrow {
        /// If it is optional, the parameter is an option.
        label: Option<Label>,
        parameter: Box<Template>,
        effect: Box<Template>,
        result: Box<Template>,
    },
    /// `{op, … | 'e}`, where the tail is a parameter.
    Effects {
        operations: OperationSet,
        /// For those of the operations that have parameters.
        arguments: Vec<(Operation, Vec<Template>)>,
        tail: Option<usize>,
    },
}

impl Template {
    /// A set with no tail, and nothing said of arguments.
    pub fn effects(operations: OperationSet) -> Template {
        Template::Effects { operations, arguments: Vec::new(), tail: None }
    }

    /// The templates directly inside this one.
    pub fn parts(&self) -> impl Iterator<Item = &Template> {
        let parts: Vec<&Template> = match self {
            Template::Parameter(_) => Vec::new(),
            Template::Named(_, parts) | Template::Tuple(parts) => parts.iter().collect(),
            Template::Arrow { parameter, effect, result, .. } => vec![parameter, effect, result],
            Template::Effects { arguments, .. } => arguments.iter().flat_map(|it| &it.1).collect(),
        };
        parts.into_iter()
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Template> {
        let parts: Vec<&mut Template> = match self {
            Template::Parameter(_) => Vec::new(),
            Template::Named(_, parts) | Template::Tuple(parts) => parts.iter_mut().collect(),
            Template::Arrow { parameter, effect, result, .. } => vec![parameter, effect, result],
            Template::Effects { arguments, .. } => {
                arguments.iter_mut().flat_map(|it| &mut it.1).collect()
            }
        };
        parts.into_iter()
    }

    pub fn mentions(&self, index: usize) -> bool {
        match self {
            Template::Parameter(parameter) => *parameter == index,
            Template::Named(_, parts) | Template::Tuple(parts) => {
                parts.iter().any(|part| part.mentions(index))
            }
            Template::Arrow { parameter, effect, result, .. } => {
                [parameter, effect, result].iter().any(|part| part.mentions(index))
            }
            Template::Effects { arguments, tail, .. } => {
                let mut parts = arguments.iter().flat_map(|(_, parts)| parts);
                *tail == Some(index) || parts.any(|part| part.mentions(index))
            }
        }
    }
}
