//! Where a program meets OCaml: the names that it takes, and those that a library gives.

use super::operators::{as_value, is_operator, is_sugar_operator, is_symbolic};
use super::{Constructor, Label, Operation, Type, TypeName, Variable};
use crate::source::{Name, Span};
use std::collections::BTreeMap;

/// A name in OCaml. Only `value`, `of_type` and `of_exception` make one, so it can hold nothing but a name.
#[derive(Clone, Debug)]
pub struct OcamlName {
    modules: Vec<Name>,
    last: Name,
    /// The `external` that uses it.
    pub span: Span,
}

/// `external variable : ∀ generics. ty = "name"`, in a program.
#[derive(Clone, Debug)]
pub struct External {
    pub variable: Variable,
    pub generics: Vec<Type>,
    pub ty: Type,
    /// As for an `Export`.
    pub labels: Vec<Option<Label>>,
    pub name: OcamlName,
}

/// What OCaml code sees of a library, or of a module in it.
#[derive(Clone, Debug, Default)]
pub struct Exports {
    pub types: Vec<(Name, TypeName)>,
    /// All are `[@@once]`.
    pub operations: Vec<(Name, Operation)>,
    pub exceptions: Vec<(Name, Constructor)>,
    /// Where a signature lists one of those, the declaration that gives its types.
    pub listed_operations: BTreeMap<Operation, Operation>,
    pub listed_exceptions: BTreeMap<Constructor, Constructor>,
    pub values: Vec<Export>,
    pub modules: Vec<(Name, Exports)>,
    /// The standard library's types whose constructors OCaml code may see.
    pub stdlib_variants: Vec<TypeName>,
    /// Whether its own source declares or catches an exception.
    pub uses_exceptions: bool,
}

#[derive(Clone, Debug)]
pub struct Export {
    pub name: Name,
    pub variable: Variable,
    /// Where it fails, if it is a primitive.
    pub span: Span,
    pub generics: Vec<Type>,
    /// Unlike other types in core, it keeps the names of abstract types.
    pub ty: Type,
    /// For each arrow of `ty`, outermost first and from left to right. Empty if none has a label.
    pub labels: Vec<Option<Label>>,
}

impl Exports {
    pub fn is_empty(&self) -> bool {
        let Exports { types, operations, exceptions, values, modules, .. } = self;
        types.is_empty()
            && operations.is_empty()
            && exceptions.is_empty()
            && values.is_empty()
            && modules.is_empty()
    }

    /// Visits this interface and those of its modules.
    pub fn walk(&self, visit: &mut impl FnMut(&Exports)) {
        visit(self);
        self.modules.iter().for_each(|(_, module)| module.walk(visit));
    }

    pub fn for_each_value_mut(&mut self, visit: &mut impl FnMut(&mut Export)) {
        self.values.iter_mut().for_each(&mut *visit);
        self.modules.iter_mut().for_each(|(_, module)| module.for_each_value_mut(visit));
    }
}

pub const OCAML_KEYWORDS: &str = "\
    _ and as asr assert begin class constraint do done downto effect else end exception \
    external false for fun function functor if in include inherit initializer land lazy let \
    lor lsl lsr lxor match method mod module mutable new nonrec object of open or private rec \
    sig struct then to true try type val virtual when while with";

impl OcamlName {
    /// `M.N.f`, `M.( + )`, `+`, or a constructor without arguments such as `Unix.O_RDONLY`.
    pub fn value(text: &str, span: Span) -> Option<OcamlName> {
        let (modules, rest) = split_modules(text);
        let inside = rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let last = inside.map_or(rest, |inside| inside.trim_matches(' '));
        let is_word = is_lowercase_word(last) || is_capitalised_word(last) && !modules.is_empty();
        let is_sugar = is_sugar_operator(last) && !modules.is_empty() && is_plain_sugar(last);
        (is_operator(last) && last != "::" || is_sugar || is_word && inside.is_none())
            .then(|| OcamlName { modules, last: last.into(), span })
    }

    /// `M.N.t`
    pub fn of_type(text: &str, span: Span) -> Option<OcamlName> {
        let (modules, last) = split_modules(text);
        is_lowercase_word(last).then(|| OcamlName { modules, last: last.into(), span })
    }

    /// `M.N.E`
    pub fn of_exception(text: &str, span: Span) -> Option<OcamlName> {
        let (modules, last) = split_modules(text);
        is_capitalised_word(last).then(|| OcamlName { modules, last: last.into(), span })
    }

    /// The name at the end of the path.
    pub fn last(&self) -> &Name {
        &self.last
    }

    pub fn is_same_as(&self, other: &OcamlName) -> bool {
        self.last == other.last && self.modules == other.modules
    }

    /// The module with which the path starts.
    pub fn root(&self) -> Option<&str> {
        self.modules.first().map(Name::as_str)
    }

    /// As OCaml spells it, except that an operator without a module has no parentheses.
    pub fn path(&self) -> String {
        match self.modules.join(".") {
            modules if modules.is_empty() => self.last.to_string(),
            modules => format!("{modules}.{}", as_value(&self.last)),
        }
    }
}

fn split_modules(mut text: &str) -> (Vec<Name>, &str) {
    let mut modules = Vec::new();
    while let Some((module, rest)) = text.split_once('.')
        && is_capitalised_word(module)
    {
        modules.push(module.into());
        text = rest;
    }
    (modules, text)
}

/// Whether it is `let*` or `.%()<-` or their like, with nothing else in it.
fn is_plain_sugar(text: &str) -> bool {
    let index = text.strip_suffix("<-").unwrap_or(text);
    let mut brackets = ["()", "[]", "{}", "(;..)", "[;..]", "{;..}"].into_iter();
    !text.starts_with('.')
        || brackets.any(|it| index[1..].strip_suffix(it).is_some_and(is_symbolic))
}

fn is_word(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte))
}

fn is_capitalised_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_uppercase()) && is_word(text)
}

fn is_lowercase_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_lowercase() || first == '_')
        && is_word(text)
        && !OCAML_KEYWORDS.split(' ').any(|keyword| keyword == text)
}

#[cfg(test)]
mod tests {
    use super::OcamlName;

    fn value(text: &str) -> Option<String> {
        OcamlName::value(text, Default::default()).map(|name| name.path())
    }

    #[test]
    fn paths_and_operators_are_names() {
        for same in ["print_string", "Sys.getenv_opt", "A.B.c'", "Unix.O_RDONLY", "+.", "mod"] {
            assert_eq!(value(same).as_deref(), Some(same));
        }
        assert_eq!(value("M.(let*)").as_deref(), Some("M.( let* )"));
        assert_eq!(value("M.( .%()<- )").as_deref(), Some("M.( .%()<- )"));
        assert_eq!(value("M.( .%() f () )"), None);
        assert_eq!(value("( * )").as_deref(), Some("*"));
        assert_eq!(value("Stdlib.(*)").as_deref(), Some("Stdlib.( * )"));
        assert_eq!(value("Stdlib.+.").as_deref(), Some("Stdlib.( +. )"));
    }

    #[test]
    fn nothing_else_is() {
        let others = ["", "f x", "f;; g", "(f)", "M.", "M..f", "m.f", "None", "let", "M.end", "->"];
        for text in
            others.into_iter().chain(["%identity", "f\n", "(*", "M.( *) x (* )", "::", "&", "é"])
        {
            assert_eq!(value(text), None, "{text}");
        }
        for text in ["int list", "M.T", "+", "'a"] {
            assert!(OcamlName::of_type(text, Default::default()).is_none(), "{text}");
        }
    }
}
