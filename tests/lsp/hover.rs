//! Types under the cursor.

use crate::client::{Client, bracketed, without_marks};

/// The text of the hover, without its fences.
pub fn hover(client: &mut Client, marked: &str) -> String {
    let hover = client.ask_at("hover", marked);
    let text = hover["contents"]["value"].as_str().unwrap_or_default();
    text.replace("```reprise\n", "").replace("\n```", "")
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let mut client = Client::start();
    let found: Vec<_> = cases.iter().map(|case| (case.0, hover(&mut client, case.0))).collect();
    let wrong: Vec<_> = found.iter().zip(cases).filter(|(a, b)| a.1 != b.1).map(|p| p.0).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_variable_has_its_type_and_effects() {
    check(&[
        ("effect ask : unit ~> int\nlet ‸f () = #ask ()", "f : unit -> int ! {ask}"),
        ("let f ‸x = x + 1", "x : int"),
        ("let id x = x\nlet _ = id‸ 1", "id : 'a -> 'a\n\nHere: `int -> int`"),
        ("let _ = String.len‸gth", "String.length : string -> int"),
        ("let _ = 1 ‸+ 2", "( + ) : int -> int -> int"),
        ("let _ = match [1.5] with ‸x :: _ -> x | [] -> 0.", "x : float"),
        ("let _ = for ‸i = 1 to 2 do () done", "i : int"),
        ("let f (_ as ‸all) = all ^ \"\"", "all : string"),
        ("let rec ‸f x = if x then 1 else f x", "f : bool -> int"),
        ("let f (type a) (x : a) = let module M = struct let ‸y = [x] end in M.y", "y : 'a list"),
        ("let rec ‸f : type a. a -> int = fun x -> f (x, x)", "f : 'a -> int"),
    ]);
}

#[test]
fn other_names_show_their_declarations() {
    check(&[
        (
            "effect ask : unit ~> int\nlet f () = #a‸sk ()",
            "effect ask : unit ~> int\n\nHere: `int`",
        ),
        ("type t = A | B of int\nlet _ = ‸B 1", "type t = A | B of int\n\nHere: `t`"),
        ("type t = A and u = { x : t }\nlet f r = r.‸x", "type u = { x : t }"),
        ("type t = int * (int)\nlet f (x : ‸t) = x", "type t = int * (int)"),
    ]);
}

#[test]
fn labels_and_exceptions() {
    check(&[
        ("let f ~by n = n + by\nlet _ = f 1 ~b‸y:2", "~by : int"),
        ("let f ?(by = 1) n = n + by\nlet _ = f ~b‸y:2", "?by : int"),
        ("let f ~b‸y:n = n + 1", "~by : int"),
        ("let f ?b‸y () = by = Some 1", "by : int option"),
        ("let f ?(a = 1) ?(b = ‸a) () = b", "a : int"),
        ("let _ = String.st‸arts_with", "String.starts_with : prefix:string -> string -> bool"),
        ("exception E of int\nlet _ = try 1 with ‸E n -> n", "exception E of int\n\nHere: `exn`"),
        ("let f () = let exception E of int in ‸E 1", "exception E of int\n\nHere: `exn`"),
        ("let _ = ‸Not_found", "exception Not_found\n\nHere: `exn`"),
        ("let _ = ‸try 1 with _ -> 2", "int"),
        ("let _ = try 1 with ‸e -> raise e", "e : exn"),
        ("let f x = try ‸x + 1", "x : int"),
    ]);
    let text = "effect e : unit ~> int\nhandle #e () with e () -> ‸resume exception Exit";
    let said = hover(&mut Client::start(), text);
    assert!(said.starts_with("resume : exn -> int\n\nHow this clause is compiled:"), "{said}");
}

#[test]
fn an_expression_has_its_type_and_the_space_between_has_none() {
    check(&[
        ("let _ = ‸\"a\"", "string"),
        ("let _ = ‸[1; 2]", "int list"),
        ("let _ = [1; ‸ 2]", ""),
        ("let _ = [1; (* tw‸o *) 2]", ""),
        ("‸", ""),
    ]);
}

#[test]
fn errors_elsewhere_do_not_matter() {
    check(&[
        ("let a = (1 +\nlet b = 2\nlet c = ‸b", "b : int"),
        ("let b = 2\nlet c = ‸b\nlet s = \"open", "b : int"),
        ("let b = 2\nlet c = ‸b\n(* open", "b : int"),
        ("let f x = (1 + true, nowhere, ‸x ^ \"\")", "x : string"),
        ("let b = 2\nlet c = ‸b\nhandle c with", "b : int"),
        ("type t = nowhere\nlet ‸b = 2", "b : int"),
        ("open Nowhere\nlet ‸b = 2", "b : int"),
        ("module M = struct\n  let a = (\n  let ‸b = 2\n", "M.b : int"),
    ]);
}

#[test]
fn a_wrong_definition_keeps_what_is_known_of_its_type() {
    let after_many_errors = format!("{}let ‸b = 2", "let _ = 1 + true\n".repeat(1100));
    check(&[
        ("let f x = x + true\nlet g = ‸f", "f : int -> int"),
        ("let f (1 : bool) x = x + 1\nlet ‸g = f true 1", "g : int"),
        (&after_many_errors, "b : int"),
    ]);
}

#[test]
fn a_wrong_expression_does_not_hide_its_parts() {
    check(&[
        ("let f (x : char) : int = [‸x]", "x : char"),
        ("let f (x : char) = Nowhere ‸x", "x : char"),
        ("let f (x : char) = #nowhere (1 ‸x)", "x : char"),
        ("let f (x : char) = { nowhere = ‸x }", "x : char"),
        ("let f (x : char) = match 1 with Nowhere _ -> ‸x", "x : char"),
        ("let f (x : char) = let Some y = None in ‸x", "x : char"),
        ("let f (x : char) = handle 1 with nowhere _ -> ‸x", "x : char"),
        ("let _ = 1 + fun (x : char) -> ‸x", "x : char"),
        ("let _ = match 1 with Nowhere -> 1 | (‸x : char) -> 2", "x : char"),
    ]);
}

#[test]
fn an_item_that_is_being_typed_has_types_too() {
    check(&[
        ("let f (x : int) = match (‸x, ", "x : int"),
        ("let f ‸x = if x then (* so *)", "x : bool"),
        ("let f (x : int) = ‸x + ) 1", "x : int"),
        ("let one = 1\nlet f () =\n  let y = o‸ne in\nlet g = 2", "one : int"),
    ]);
}

#[test]
fn the_range_counts_in_utf16() {
    let marked = "let f = (\"😀\", λname → «na‸me» + 1)";
    let hover = Client::start().ask_at("hover", &marked.replace(['«', '»'], ""));
    assert_eq!(bracketed(&without_marks(marked), &hover["range"]), marked.replace('‸', ""));
}

#[test]
fn resume_says_how_its_clause_is_compiled() {
    let mut client = Client::start();
    let known = "#ask ()";
    let unknown = "!(List.hd (Array.to_list tasks)) ()";
    let guarded = "let rec go n = if n = 0 then #ask () else try go (n - 1) with _ -> 0 in go 9";
    for (body, clause, optimised, direct) in [
        (known, "‸resume 1", "no handler is left", "an OCaml effect"),
        (known, "‸resume 1 + resume 2", "no handler is left", "reusable frames"),
        (unknown, "‸resume 1", "a slot", "an OCaml effect"),
        (unknown, "1 + ‸resume 1", "an OCaml effect", "an OCaml effect"),
        (unknown, "resume 1 + ‸resume 2", "no handler is left", "reusable frames"),
        (guarded, "resume 1 + ‸resume 2", "reusable frames", "reusable frames"),
    ] {
        let text = format!(
            "effect ask : unit ~> int\nlet tasks = [|ref (fun () -> #ask ())|]\n\
             handle {body} with ask () -> {clause}"
        );
        let shown = hover(&mut client, &text);
        assert!(shown.starts_with("resume : int -> int\n"), "{shown}");
        assert!(shown.contains(&format!("- optimised: {optimised}")), "{text}\n{shown}");
        assert!(shown.contains(&format!("- direct translation: {direct}")), "{text}\n{shown}");
    }
}

#[test]
fn a_handler_and_its_clauses_say_how_they_are_compiled() {
    let mut client = Client::start();
    let text = "effect ask : unit ~> int effect stop : unit ~> int\n\
                let tasks = Hashtbl.create 1 let () = Hashtbl.add tasks 0 (fun () -> #ask ());;\n\
                ¹handle Hashtbl.find tasks 0 () + ²#stop () with ³ask () -> resume 1 | stop () -> 2";
    let mut at = |mark| hover(&mut client, &text.replace(mark, "‸").replace(['¹', '²', '³'], ""));
    let whole = at('¹');
    let start = "int\n\nHow this handler is compiled:\n\
                 - optimised: a slot for `ask`, an exception for `stop`\n  - it stays because the call at ";
    assert!(whole.starts_with(start) && whole.contains(".rep:3:8 can perform"), "{whole}");
    assert!(!at('²').contains("compiled"));
    let clause = at('³');
    let start = "effect ask : unit ~> int\n\nHow this clause is compiled:\n- optimised: a slot\n";
    assert!(clause.starts_with(start), "{clause}");
    assert!(clause.contains("\n- direct translation: an OCaml effect"), "{clause}");
}

#[test]
fn ocamls_own_handlers_say_how_they_are_compiled() {
    let mut client = Client::start();
    let start = "open Effect open Effect.Deep type _ t += Ask : int t\nlet n = ";
    let record = "{ effc = fun (type a) (e : a t) -> match e with \
                  Ask -> Some (fun (k : (a, _) continuation) -> continue k 2) | _ -> None }";
    for (marked, part) in [
        ("‸match perform Ask with n -> n | effect Ask, k -> continue k 1".to_owned(), "handler"),
        ("try perform Ask with effect ‸Ask, k -> continue k 1".to_owned(), "clause"),
        (format!("‸try_with perform Ask {record}"), "handler"),
        (format!("try_with perform Ask {}", record.replace("Ask", "‸Ask")), "clause"),
    ] {
        let shown = hover(&mut client, &format!("{start}{marked}"));
        let expected = format!("How this {part} is compiled:\n- optimised: no handler is left");
        assert!(shown.contains(&expected), "{marked}\n{shown}");
    }
}

#[test]
fn resume_claims_nothing_of_a_program_with_an_error() {
    let mut client = Client::start();
    for error in ["let _ = nowhere", "let _ = (1 +", "let _ = #ask ()", "let f (Some x) = x"] {
        let text =
            format!("effect ask : unit ~> int\nhandle #ask () with ask () -> ‸resume 1\n{error}");
        let shown = hover(&mut client, &text);
        assert!(shown.ends_with("once the program has no errors."), "{error}: {shown}");
    }
}
