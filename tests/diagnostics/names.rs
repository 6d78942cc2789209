//! Unknown names, and the guesses at what was meant.

use crate::project::{Project, says, text};

#[test]
fn a_slip_in_each_sort_of_name() {
    let source = "effect ask : unit ~> int
type colour = Green | Blue
type box = { contents : colour; weight : int }
let total = 1
let a = totla
let b : color = Green
let c = Gren
let d box = box.wieght
let e () = #aks ()
let f = Strng.length";
    says(&["unbound"; 6], source);
}

#[test]
fn an_operation_without_its_mark() {
    let source = r#"effect ask : unit ~> int
module Log = struct effect say : string ~> unit end
let next () = Log.say "asking"; ask () + 1
let ask () = ask ()"#;
    says(&["unbound", "unbound"], source);
}

#[test]
fn a_name_of_another_module() {
    let source = r#"module Shapes = struct let corners = 4 end
let a = corners
let b = List.lenght [1]
let c = split_on_char ' ' "a b"
let d = sprintf "%d" 1"#;
    says(&["unbound"; 4], source);
}

#[test]
fn a_missing_rec() {
    let source = "let fact n = if n = 0 then 1 else n * fact (n - 1)
let outer () =
  let even n = n = 0 || odd (n - 1) and odd _ = false in
  even 2
let ( *** ) a n = if n = 0 then 1 else a * (a *** (n - 1))";
    says(&["unbound"; 3], source);
}

#[test]
fn habits_from_elsewhere() {
    let source = r#"let a = throw (Oops "no")
let b = perform (Ask ())
let c = continue k ()
let d = True
let e = 5 % 2
let f = print "hello""#;
    says(&["unbound"; 6], source);
}

#[test]
fn an_operation_that_is_not_declared() {
    let source = "let a () = #yield 1
let b () = #a ()";
    says(&["unbound", "unbound"], source);
}

#[test]
fn one_error_for_every_use_of_a_name() {
    let source = "let counter = ref 0
let a = !countr
let b = !countr + !countr";
    says(&["unbound"], source);
}

/// What `check` says of `source`.
fn errors(source: &str) -> String {
    text(&Project::new(source).reprise(&["check", "main.rep"]).stderr).to_owned()
}

#[test]
fn an_absent_part_of_ocamls_library_is_named() {
    for (source, message) in [
        ("let x = Obj.magic 1", "does not have OCaml's module `Obj`"),
        ("open Stdlib.Marshal", "does not have OCaml's module `Marshal`"),
        ("let x = List.Obj.magic", "unbound module `List.Obj`"),
        ("let f x = Gc.finalise ignore x", "does not have OCaml's `Gc.finalise`"),
    ] {
        assert!(errors(source).contains(message), "{source}");
    }
}

#[test]
fn a_primitive_is_unknown_or_would_cast() {
    for source in [
        r#"external f : int -> int = "%bswap16""#,
        r#"external f : unit -> int = "caml_no_such_function""#,
        r#"external f : int -> int -> int = "%addfloat""#,
        r#"external f : int -> string = "%identity""#,
        r#"external f : 'a -> 'b = "%identity""#,
    ] {
        assert!(errors(source).contains("does not have the primitive"), "{source}");
    }
}

#[test]
fn a_substitution_is_no_member_and_no_definition() {
    let hidden = "module M : sig type t := int end = struct end let x : M.t = 1";
    assert!(errors(hidden).contains("unbound type `M.t`"));
    assert!(errors("type t := int").contains("`:=` belongs in a signature"));
    assert!(errors("module type S = sig type t := A | B end").contains("defines nothing new"));
}
