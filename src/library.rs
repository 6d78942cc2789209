//! The library's source, embedded.

/// Each module's name and text, in order of dependency. `Stdlib` is open everywhere.
pub const MODULES: &[(&str, &str)] = &[];

/// Whether OCaml's function of this name behaves as ours does wherever no continuation runs twice.
pub fn is_same_in_ocaml(_module: &str, _name: &str) -> bool {
    todo!()
}
