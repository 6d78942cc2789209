//! The label of a function's parameter. Only written types keep it: in terms, a labelled parameter
//! is an ordinary one, and an optional one takes an option.

use crate::source::{Name, Span};

#[derive(Clone, Debug)]
pub struct Label {
    pub name: Name,
    pub kind: LabelKind,
    /// Where the name is written. Equality ignores it.
    pub span: Span,
}

impl PartialEq for Label {
    fn eq(&self, other: &Label) -> bool {
        self.name == other.name && self.kind == other.kind
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LabelKind {
    Required,
    Optional,
    /// A label of the stdlib, whose functions also count as having none.
    Lenient,
}

impl Label {
    pub fn is_optional(&self) -> bool {
        self.kind == LabelKind::Optional
    }

    /// Whether the parameter differs from one without a label.
    pub fn is_strict(&self) -> bool {
        self.kind != LabelKind::Lenient
    }

    /// Whether arrows with these labels can be the same type.
    pub fn agree(first: Option<&Label>, second: Option<&Label>) -> bool {
        match (first, second) {
            (Some(a), Some(b)) if a.is_strict() || b.is_strict() => {
                a.name == b.name && a.is_optional() == b.is_optional()
            }
            (Some(only), None) | (None, Some(only)) => !only.is_strict(),
            _ => true,
        }
    }

    /// `name:` or `?name:`
    pub fn in_type(&self) -> String {
        format!("{}{}:", if self.is_optional() { "?" } else { "" }, self.name)
    }
}

/// `~name` or `?name`
impl std::fmt::Display for Label {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}{}", if self.is_optional() { '?' } else { '~' }, self.name)
    }
}
