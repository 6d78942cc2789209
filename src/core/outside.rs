//! How types look to those who cannot see through signatures: to the reader of a printed value, and to
//! the OCaml code that uses a library. In the rest of core, an abstract type is an alias.

use super::{Constructor, Declarations, Definition, Template, Type, TypeName, Variable};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Debug)]
pub struct Outside {
    /// With each type as its signature lists it. A listed variant, record or exception has constructors
    /// or fields of its own here, which no term uses.
    pub declarations: Declarations,
    /// For each of those, the one that terms use.
    pub own_constructors: BTreeMap<Constructor, Constructor>,
    pub own_records: BTreeMap<TypeName, TypeName>,
    /// For an exception that terms use, the last that a signature has listed for it.
    pub listed_exceptions: BTreeMap<Constructor, Constructor>,
    /// The types of the expression items, and of the names whose values the REPL shows.
    pub printed_types: BTreeMap<Type, Template>,
    pub printed_variables: BTreeMap<Variable, Template>,
}

/// Stands for a type variable in the type of a printed value.
pub static ANY_TYPE: Template = Template::Parameter(0);

impl Declarations {
    /// The type of an expression item, given as the item has it.
    pub fn printed_type(&self, ty: Type) -> &Template {
        self.outside.as_ref().and_then(|it| it.printed_types.get(&ty)).unwrap_or(&ANY_TYPE)
    }

    pub fn printed_variable(&self, variable: Variable) -> &Template {
        self.outside
            .as_ref()
            .and_then(|it| it.printed_variables.get(&variable))
            .unwrap_or(&ANY_TYPE)
    }

    /// An extensible type keeps the definition that leads to all its constructors.
    pub fn outer_definition(&self, name: TypeName) -> &Definition {
        let outer = self.outside.as_ref().map(|it| &it.declarations.types[name]);
        &outer.filter(|info| !info.is_extensible).unwrap_or(&self.types[name]).definition
    }

    /// Whether the type is abstract from outside only.
    pub fn is_hidden(&self, name: TypeName) -> bool {
        matches!(self.outer_definition(name), Definition::Abstract)
            && !matches!(self.types[name].definition, Definition::Abstract)
    }

    /// Whether an expression item of this type prints `<abstr>`, even if its value is `()`.
    pub fn prints_as_abstract(&self, ty: Type) -> bool {
        let mut seen = OuterType::of(self.printed_type(ty));
        seen.unfold(self);
        seen.is_hidden(self)
    }

    pub fn own_constructor(&self, listed: Constructor) -> Constructor {
        *self.outside.as_ref().and_then(|it| it.own_constructors.get(&listed)).unwrap_or(&listed)
    }

    pub fn own_record(&self, listed: TypeName) -> TypeName {
        *self.outside.as_ref().and_then(|it| it.own_records.get(&listed)).unwrap_or(&listed)
    }

    pub fn listed_exception(&self, own: Constructor) -> Constructor {
        *self.outside.as_ref().and_then(|it| it.listed_exceptions.get(&own)).unwrap_or(&own)
    }
}

/// A type from outside, which is expanded only as far as a value leads. By default it is unknown.
#[derive(Clone, Default)]
pub struct OuterType<'d>(Option<(&'d Template, Rc<[OuterType<'d>]>)>);

impl<'d> OuterType<'d> {
    pub fn of(template: &'d Template) -> Self {
        OuterType::applied(template, Rc::default())
    }

    fn applied(template: &'d Template, arguments: Rc<[OuterType<'d>]>) -> Self {
        match template {
            Template::Parameter(index) => arguments.get(*index).cloned().unwrap_or_default(),
            _ => OuterType(Some((template, arguments))),
        }
    }

    pub fn name(&self) -> Option<TypeName> {
        if let Some((Template::Named(name, _), _)) = self.0 { Some(*name) } else { None }
    }

    /// Expands the aliases at its head.
    pub fn unfold(&mut self, declarations: &'d Declarations) {
        while let Some(Definition::Alias(body)) =
            self.name().map(|name| declarations.outer_definition(name))
        {
            *self = self.inside(body);
        }
    }

    /// This and the methods below take it to be unfolded.
    pub fn is_hidden(&self, declarations: &Declarations) -> bool {
        self.name().is_some_and(|name| declarations.is_hidden(name))
    }

    /// A component of a tuple, or an argument of a named type.
    pub fn part(&self, index: usize) -> Self {
        match &self.0 {
            Some((Template::Named(_, parts) | Template::Tuple(parts), arguments)) => parts
                .get(index)
                .map(|it| OuterType::applied(it, arguments.clone()))
                .unwrap_or_default(),
            _ => OuterType::default(),
        }
    }

    /// A `template` from the declaration of this type.
    pub fn inside(&self, template: &'d Template) -> Self {
        let count = if let Some((Template::Named(_, parts), _)) = self.0 { parts.len() } else { 0 };
        OuterType::applied(template, (0..count).map(|index| self.part(index)).collect())
    }
}
