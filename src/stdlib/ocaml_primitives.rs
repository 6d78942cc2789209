//! The primitives of OCaml's compiler and runtime that an `external` may name, since the stdlib has
//! the same function.

use crate::source::Span;
use crate::syntax::ast::{Identifier, Path, Type, TypeKind};

/// Each primitive, with the module and the name of the function.
const FUNCTIONS: &[(&str, &str, &str)] = &[
    ("%raise", "Stdlib", "raise"),
    ("%raise_notrace", "Stdlib", "raise_notrace"),
    ("%equal", "Stdlib", "="),
    ("%notequal", "Stdlib", "<>"),
    ("%lessthan", "Stdlib", "<"),
    ("%greaterthan", "Stdlib", ">"),
    ("%lessequal", "Stdlib", "<="),
    ("%greaterequal", "Stdlib", ">="),
    ("%compare", "Stdlib", "compare"),
    ("%eq", "Stdlib", "=="),
    ("%noteq", "Stdlib", "!="),
    ("%boolnot", "Stdlib", "not"),
    ("%revapply", "Stdlib", "|>"),
    ("%apply", "Stdlib", "@@"),
    ("%ignore", "Stdlib", "ignore"),
    ("%negint", "Stdlib", "~-"),
    ("%succint", "Stdlib", "succ"),
    ("%predint", "Stdlib", "pred"),
    ("%addint", "Stdlib", "+"),
    ("%subint", "Stdlib", "-"),
    ("%mulint", "Stdlib", "*"),
    ("%divint", "Stdlib", "/"),
    ("%modint", "Stdlib", "mod"),
    ("%andint", "Stdlib", "land"),
    ("%orint", "Stdlib", "lor"),
    ("%xorint", "Stdlib", "lxor"),
    ("%lslint", "Stdlib", "lsl"),
    ("%lsrint", "Stdlib", "lsr"),
    ("%asrint", "Stdlib", "asr"),
    ("%negfloat", "Stdlib", "~-."),
    ("%addfloat", "Stdlib", "+."),
    ("%subfloat", "Stdlib", "-."),
    ("%mulfloat", "Stdlib", "*."),
    ("%divfloat", "Stdlib", "/."),
    ("%absfloat", "Stdlib", "abs_float"),
    ("%floatofint", "Stdlib", "float_of_int"),
    ("%intoffloat", "Stdlib", "int_of_float"),
    ("%incr", "Stdlib", "incr"),
    ("%decr", "Stdlib", "decr"),
    ("caml_power_float", "Stdlib", "**"),
    ("caml_fmod_float", "Stdlib", "mod_float"),
    ("caml_sqrt_float", "Stdlib", "sqrt"),
    ("caml_exp_float", "Stdlib", "exp"),
    ("caml_log_float", "Stdlib", "log"),
    ("caml_log10_float", "Stdlib", "log10"),
    ("caml_cos_float", "Stdlib", "cos"),
    ("caml_sin_float", "Stdlib", "sin"),
    ("caml_tan_float", "Stdlib", "tan"),
    ("caml_acos_float", "Stdlib", "acos"),
    ("caml_asin_float", "Stdlib", "asin"),
    ("caml_atan_float", "Stdlib", "atan"),
    ("caml_atan2_float", "Stdlib", "atan2"),
    ("caml_ceil_float", "Stdlib", "ceil"),
    ("caml_floor_float", "Stdlib", "floor"),
    ("caml_int_of_string", "Stdlib", "int_of_string"),
    ("caml_float_of_string", "Stdlib", "float_of_string"),
    ("%identity", "Fun", "id"),
    ("%opaque", "Sys", "opaque_identity"),
    ("caml_sys_time", "Sys", "time"),
    ("%array_length", "Array", "length"),
    ("%array_safe_get", "Array", "get"),
    ("%array_safe_set", "Array", "set"),
    ("%array_unsafe_get", "Array", "unsafe_get"),
    ("%array_unsafe_set", "Array", "unsafe_set"),
    ("caml_make_vect", "Array", "make"),
    ("caml_array_make", "Array", "make"),
    ("%string_length", "String", "length"),
    ("%string_safe_get", "String", "get"),
    ("%string_unsafe_get", "String", "unsafe_get"),
    ("%bytes_length", "Bytes", "length"),
    ("%bytes_safe_get", "Bytes", "get"),
    ("%bytes_safe_set", "Bytes", "set"),
    ("%bytes_unsafe_get", "Bytes", "unsafe_get"),
    ("%bytes_unsafe_set", "Bytes", "unsafe_set"),
    ("%bytes_to_string", "Bytes", "unsafe_to_string"),
    ("%bytes_of_string", "Bytes", "unsafe_of_string"),
    ("caml_create_bytes", "Bytes", "create"),
];

/// Whether only OCaml's compiler or runtime could give `primitive` a meaning.
pub fn is_internal(primitive: &str) -> bool {
    primitive.starts_with("caml_")
        || primitive.strip_prefix('%').is_some_and(|it| it.starts_with(char::is_alphabetic))
}

/// Whether the stdlib has a function for `primitive`, at some type.
pub fn is_known(primitive: &str) -> bool {
    FUNCTIONS.iter().any(|it| it.0 == primitive)
}

/// Whether an OCaml program would mean a C function by it.
pub fn is_c_name(primitive: &str) -> bool {
    primitive.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The stdlib's function for an `external` that names `primitive` and claims the type `ty`.
pub fn function(primitive: &Identifier, ty: &Type) -> Option<Path> {
    let (module, name) = match (primitive.name.as_str(), conversion(ty)) {
        ("%identity", Some(("char", "int"))) => ("Char", "code"),
        ("%identity", Some(("int", "char"))) => ("Char", "unsafe_chr"),
        ("%identity", Some(("bool", "int"))) => ("Bool", "to_int"),
        ("%identity", _) if is_cast(ty) => return None,
        (primitive, _) => FUNCTIONS.iter().find(|it| it.0 == primitive).map(|it| (it.1, it.2))?,
    };
    Some(path(module, name, primitive.span))
}

/// The path goes through `Stdlib`, in case the program has a module of the same name.
fn path(module: &str, name: &str, span: Span) -> Path {
    let modules = ["Stdlib"].into_iter().chain((module != "Stdlib").then_some(module));
    let modules = modules.map(|name| Identifier { name: name.into(), span }).collect();
    Path { modules, name: name.into(), span }
}

/// The names in a type such as `char -> int`.
fn conversion(ty: &Type) -> Option<(&str, &str)> {
    let TypeKind::Arrow { parameter, result, .. } = &ty.kind else { return None };
    match (&parameter.kind, &result.kind) {
        (TypeKind::Named(from, _), TypeKind::Named(to, _)) => Some((&from.name, &to.name)),
        _ => None,
    }
}

/// Whether it is a type such as `'a -> 'b`, which an annotation could narrow to fit.
fn is_cast(ty: &Type) -> bool {
    let TypeKind::Arrow { parameter, result, .. } = &ty.kind else { return false };
    match (&parameter.kind, &result.kind) {
        (TypeKind::Variable(from), TypeKind::Variable(to)) => from != to,
        (TypeKind::Variable(_), _) | (_, TypeKind::Variable(_)) => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_function_is_in_the_stdlib() {
        for &(primitive, module, name) in super::FUNCTIONS {
            let text = crate::stdlib::source(module).unwrap();
            let heads = ["let", "let rec", "external"];
            let spellings = [name.to_owned(), format!("( {name} )"), format!("({name})")];
            let defines = |head| spellings.iter().any(|it| text.contains(&format!("{head} {it} ")));
            assert!(heads.into_iter().any(defines), "{primitive}");
        }
    }
}
