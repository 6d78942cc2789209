//! The paper's explicit calculus (λeff^Λ) with data. Knows nothing of surface syntax.
//!
//! Every binder has a `Variable` of its own, so scope is never a matter of names.

mod annotations;
mod boundary;
pub mod coverage;
mod declarations;
mod exceptions;
pub mod explicit;
mod expr;
pub mod format;
mod label;
mod ocaml_effects;
mod operation_set;
pub mod operators;
mod outside;
mod parts;
mod pattern;
mod primitive;
mod table;
mod template;
mod types;
mod width;

pub use annotations::{Annotations, Direction, EffectNode, FieldUse};
pub use boundary::*;
pub use declarations::*;
pub use exceptions::ExceptionInfo;
pub use expr::*;
pub use label::{Label, LabelKind};
pub use ocaml_effects::OcamlEffects;
pub use operation_set::OperationSet;
pub use outside::{ANY_TYPE, OuterType, Outside};
pub use pattern::{Literal, Pattern};
pub use primitive::{
    Arithmetic, FloatPrimitive, GeneratorPrimitive, Primitive, Purity, SizedPrimitive,
    SystemPrimitive, TextPrimitive,
};
pub(crate) use table::index_type;
pub use table::{Table, TableIndex};
pub use template::Template;
pub use types::*;
pub use width::Width;

use crate::source::{Name, Origin};
use crate::stdlib;

index_type!(Variable);

#[derive(Clone, Debug)]
pub struct VariableInfo {
    pub name: Name,
    /// The path that qualifies a module's member, as `Util.Inner` does `Util.Inner.f`. The names
    /// at the top of the entry file and of `Stdlib` have none.
    pub home: Option<Name>,
    pub provenance: Provenance,
}

/// Who made a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// Any variable of the program, a local one of the stdlib, or one that a pass has made.
    Ordinary,
    /// The parameter of a `function`, which has no name in the source.
    FunctionParameter,
    /// A name that this module of the stdlib offers to programs.
    Stdlib(stdlib::Module),
    /// A top-level name that a module of the stdlib keeps to itself.
    StdlibPrivate,
    /// The global that holds an operation's current clause.
    Slot,
    /// No item binds it: its name is its path in OCaml.
    Ocaml,
}

impl VariableInfo {
    /// A variable that is no member of a module.
    pub fn local(name: Name) -> VariableInfo {
        VariableInfo { name, home: None, provenance: Provenance::Ordinary }
    }

    /// The module of the stdlib that offers this name to programs.
    pub fn stdlib_module(&self) -> Option<stdlib::Module> {
        match self.provenance {
            Provenance::Stdlib(module) => Some(module),
            _ => None,
        }
    }

    /// Whether a call of it may be generalised as data is: it raises, or helps to make a `let rec`.
    pub fn stores_nothing(&self) -> bool {
        match self.provenance {
            Provenance::Stdlib(_) => matches!(self.name.as_str(), "raise" | "raise_notrace"),
            Provenance::StdlibPrivate => self.name.starts_with("knot_"),
            _ => false,
        }
    }

    /// Whether it is a top-level name of the stdlib, or of OCaml's.
    pub fn is_predefined(&self) -> bool {
        !matches!(
            self.provenance,
            Provenance::Ordinary | Provenance::FunctionParameter | Provenance::Slot
        )
    }
}

pub type Variables = Table<Variable, VariableInfo>;

#[derive(Clone, Debug)]
pub struct Program {
    pub declarations: Declarations,
    pub variables: Variables,
    pub types: Types,
    /// In the order in which they run. One of the stdlib's may be left out if nothing uses it.
    pub items: Vec<(Origin, Item)>,
    /// Given if the program is a library for OCaml.
    pub exports: Option<Exports>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Primitive {
        variable: Variable,
        primitive: Primitive,
        generics: Vec<Type>,
        ty: Type,
    },
    External(External),
    Let(Binding),
    LetRec(RecursiveBindings),
    /// Prints the value and a newline, unless the type is `unit`.
    Expression(Expr, Type),
}
