//! Snapshots of errors, each under its source.

use std::fmt::Write;

use crate::source::{FileId, FileKind};
use crate::syntax::{parse, parse_leniently};

fn report(sources: &[&str]) -> String {
    let mut out = String::new();
    for source in sources {
        let Err(errors) = parse(FileId::default(), source, FileKind::Reprise) else {
            panic!("{source:?} parses")
        };
        let mut line_start = 0;
        for line in source.split('\n') {
            writeln!(out, "| {}", line.replace('\0', "␀")).unwrap();
            for label in errors.iter().flat_map(|error| &error.labels) {
                let span = label.span.range();
                if (line_start..=line_start + line.len()).contains(&span.start) {
                    let indent = " ".repeat(source[line_start..span.start].chars().count());
                    let marks = "^".repeat(source[span].chars().count().max(1));
                    writeln!(out, "  {indent}{marks} {}", label.text).unwrap();
                }
            }
            line_start += line.len() + 1;
        }
        for error in &errors {
            writeln!(out, "error[{}]: {}", error.code.name(), error.message).unwrap();
            error.notes.iter().for_each(|note| writeln!(out, "note: {note}").unwrap());
        }
        out.push('\n');
    }
    out
}

#[test]
fn something_is_left_open() {
    let errors = report(&[
        "let a = (1 + 2\nlet b = 3",
        "let a = [1; (2, 3]",
        "let a = [|1; 2 (* c *)\n",
        "let a = { x = 1; y",
        "let f (x, y = 1",
        "type t = (int * int",
        "type t = { a : int, b : int }",
        "type t = { a : int b : int }",
        "begin a; b",
        "module M = struct\n  let a = 1",
        "let f x =\n  let y = x\n  y + 1\nlet g = 2",
        "let () = f x;\nlet y = 2",
        "if a b else c",
        "match a | B -> c",
        "handle f () ;;",
        "while a do b",
        "for i = 1 do b done",
        "a (* b (* c *)",
        "a (* \" *) b",
        "List.fold_left (*) 1",
        "f \"abc\nlet x = 1",
        "f {id|abc|}",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn something_is_missing() {
    let errors = report(&[
        "let x =",
        "let = 1",
        "let f x -> 1",
        "let x",
        "1 + * 2",
        "f (",
        "f _",
        "fun -> 1",
        "fun x = 1",
        "match a with",
        "match a with A = 1",
        "function A -> 1 | -> 2",
        "r.",
        "List.",
        "{}",
        "{ 1 }",
        "(a : )",
        "type = int",
        "type T = int",
        "type t = A of",
        "type t = A | b",
        "type t = { a }",
        "type t = a -> b ! c",
        "effect e : int -> int",
        "effect E : a ~> b",
        "effect e : forall 'a 'a ~> 'a",
        "external f : t = g",
        "effect e : forall +'a 'b. 'a ~> 'b",
        "effect e : forall +'_a. 'a ~> 'a",
        "open list",
        "module m = List",
        "handle a with",
        "handle a with e -> 1",
        "#ask + 1",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn something_is_out_of_place() {
    let errors = report(&[
        "f x)",
        "a *)",
        "let x = 1 ;; in x",
        "if a then b; c else d",
        "x <- 1",
        "let x = y : int",
        "let x += 1",
        "while a do b done <- 1",
        "let done = 1",
        "type a t = a list",
        "handle a with e x -> 1 f y -> 2",
        "handle a with e x -> 1\n f Some y -> 2",
        "Pair 1 2",
        "let (::) a b = a",
        "f “a”",
        "f 'ab c'",
        "let café = 1",
        "\\x -> x",
        "a \0 b",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn a_constant_is_wrong() {
    let errors = report(&[
        "4611686018427387905",
        "0x8000_0000_0000_0000",
        "12ab ;; 0b12 ;; 0x ;; 1e",
        "2147483649l",
        "'é'",
        r"'\q'",
        r"'\256'",
        r#""a\o400""#,
        r#""a\u{d800}""#,
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn a_part_of_ocaml_is_absent() {
    let errors = report(&[
        "module rec M = struct end",
        "module type S",
        "let m = (module M : S)",
        "let f (module M : S) = 1",
        "module M = (val x)",
        "let o = object method x = 1 end",
        "let o = object (self : 'a) method m = 1 end",
        "class c = object (self) val mutable x = 0 end",
        "class ['a] c = object end",
        "module type S = sig class c : object end end",
        "let f (o : < x : int >) = o",
        "let f (o : #c) = o",
        "let o = {< x = 1 >}",
        "let f o = o#x",
        "let f o = (g o)#x",
        "let x = `A",
        "type t = [ `A ]",
        "type t = [ a | b ]",
        "let f = function #t -> 1",
        "type _ t = A : int t",
        "exception E : int -> exn",
        "let f (A (type a) (x : a)) = 1",
        "let f = function A -> .",
        "type 'a t = 'a list constraint 'a = int",
        "let x = [%name 1]",
        "let%name x = 1",
        "a;%name b",
        "a.{0}",
        "s.[0] <- 'a'",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn each_spelling_of_an_absent_part_is_named() {
    for (text, feature) in [
        ("class c n =\n  let m = n in\nobject (_)\n(* its size *)\n  method m = m\nend", "objects"),
        ("let o = object (* no state *) method m = 1 end", "objects"),
        ("let o = object (_ : 'self) method m = 1 end", "objects"),
        ("let x = 1\nclass virtual ['a, 'b] c = object end", "objects"),
        ("type t = int\nclass type c = object method m : t end", "objects"),
        ("module M = struct class c = object inherit d end end", "objects"),
        ("type t = private [> `A ]", "polymorphic variants"),
        ("type t = [< `A | `B ]", "polymorphic variants"),
    ] {
        let errors = report(&[text]);
        assert!(errors.contains(&format!("does not have {feature}")), "{text}\n{errors}");
    }
}

#[test]
fn the_usual_slips() {
    let errors = report(&[
        "let f x =\n  let y = g x\n  let z = 2 in\n  y + z\nlet g = 2",
        "let f x =\n  let y =\n    g x\n  if y then 1 else 2",
        "handle f () with\n| get k -> match k with A -> 1 | B -> 2\n| put v -> 3",
        "handle f () with\n| get k ->\n  match k with\n  | A -> 1\n| return v -> 3",
        "match a with\n| Some f -> handle f () with get k -> 1\n| None -> 3",
        "let a = \"one\nlet b = \"two\"",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn slips_in_exceptions() {
    let errors = report(&[
        "let x = try f () finally g ()",
        "try f () with",
        "try f () with E",
        "try f () with exception E -> 0",
        "match f () with exception E -> 0",
        "function exception E -> 0",
        "exception empty",
        "exception E of",
        "exception E of int -> int",
        "let exception E = F in 1",
        "let f () = let exception E",
        "handle a with e x -> resume exception",
        "handle a with e x -> 1\nf y when y -> 2",
        "handle f () with\n| get k -> try k () with A -> 1\n| put v -> 3",
        "let a = (\nexception E of\nexception F\nlet b = handle ) with e x -> 1\nexception E -> 2",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn slips_in_labels() {
    let errors = report(&[
        "f ~ x",
        "f ~X:1",
        "f ~x :1",
        "f ~x:",
        "f ~x:-1",
        "f ~g:fun x -> x",
        "f ~type:1",
        "f (~x:1)",
        "Some ~x:1",
        "let f ~(x = 1) () = x",
        "let f ?(x = ) () = x",
        "let f ?(x, y) () = x",
        "let g = function ~x -> x",
        "type t = ~x:int -> int",
        "type t = int -> ?x:int",
        "let f (x : y : int) = x",
        "effect e : x:int ~> int",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn independent_errors_are_all_found() {
    let errors = report(&[
        "let a = (1\nlet b = 2\nlet c = +\ntype t = A of\nlet d = 1z",
        "f (1 + ) ;;\ng [ ;;\nh 1",
        "module M = struct\nlet a = ]\nlet b = 2\nend\nlet c = )",
        "let a = ) (*\nlet is a word\n*) \"\nlet too\"\nlet b = 2",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn the_whole_items_are_kept() {
    let text = "let a = 1 let b = (\ntype t = A;;\nf x;;\nlet c = )\n  more\nlet d = 4\nlet e = \"";
    let (items, errors) = parse_leniently(FileId::default(), text, FileKind::Reprise);
    assert_eq!(super::show::items(&items), super::shown("let a = 1 type t = A;; f x let d = 4"));
    assert_eq!(errors.len(), 3);
}
