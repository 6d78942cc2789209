//! The paper's explicit calculus (λeff^Λ) with data. Knows nothing of surface syntax.
//!
//! Every binder has a `Variable` of its own, so scope is never a matter of names.

mod annotations;
mod boundary;
mod declarations;
pub mod explicit;
mod expr;
pub mod format;
mod operation_set;
pub mod operators;
mod pattern;
mod primitive;
mod table;
mod types;

pub use annotations::{Annotations, EffectNode};
pub use boundary::*;
pub use declarations::*;
pub use expr::*;
pub use operation_set::OperationSet;
pub use pattern::{Literal, Pattern};
pub use primitive::{Primitive, Purity};
pub(crate) use table::index_type;
pub use table::{Table, TableIndex};
pub use types::*;

use crate::source::{Name, Origin};

index_type!(Variable);

#[derive(Clone, Debug)]
pub struct VariableInfo {
    pub name: Name,
    /// The path that qualifies a module's member, as `Util.Inner` does `Util.Inner.f`. The names
    /// at the top of the entry file and of `Stdlib` have none.
    pub home: Option<Name>,
    /// For a top-level name of the library, its module: `List` for `List.map`, `Stdlib` for `max`,
    /// and `List._` for a name that `List` keeps to itself.
    pub module: Option<Name>,
}

pub type Variables = Table<Variable, VariableInfo>;

#[derive(Clone, Debug)]
pub struct Program {
    pub declarations: Declarations,
    pub variables: Variables,
    pub types: Types,
    /// The library's items come first.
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
