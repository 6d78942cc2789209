//! OCaml's files as programs and as modules, and interface files.

use crate::modules::holding;
use crate::sandbox::{Sandbox, Streams};

#[test]
fn an_ml_file_prints_no_expression_item() {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("util.ml", "let x = 1;; x + 1;; module M = struct \"inner\" end");
    sandbox.write("main.ml", "Util.x;; print_int Util.x;; exit 3");
    sandbox.write("shown.rep", "Util.x");
    for mode in ["--interpret", "--native"] {
        sandbox.reprise(&["run", mode, "main.ml"]).code(3).stdout("1").stderr("");
    }
    sandbox.reprise(&["run", "--interpret", "shown.rep"]).success().stdout("1\n");
}

#[test]
fn an_ml_file_hides_the_library_only_from_its_own_kind() {
    let sandbox = holding(&[
        ("list.ml", "let length l = 10 + List.length l"),
        ("util.ml", "let length = List.length [ 1 ]"),
        ("both.ml", "let kind = \"ml\""),
        ("both.rep", "let kind = \"rep\""),
        ("main.rep", "(List.length [ 1 ], Util.length, Both.kind)"),
        ("main.ml", "print_int (List.length []); print_string Both.kind"),
    ]);
    sandbox.reprise(&["run", "--interpret", "main.rep"]).success().stdout("(1, 11, \"rep\")\n");
    sandbox.reprise(&["run", "--interpret", "main.ml"]).success().stdout("10rep");
}

#[test]
fn emitted_code_never_replaces_an_ml_file() {
    let sandbox = holding(&[("main.ml", "let x = 1"), ("other.rep", "let y = 2")]);
    for arguments in [&["main.ml"][..], &["--lib", "main.ml"], &["other.rep"]] {
        sandbox.reprise(&[&["emit", "-o", "."], arguments].concat()).code(2).says("main.ml");
    }
    sandbox.reprise(&["check", "--types", "main.ml"]).success().stdout("x : int\n");
}

#[test]
fn a_signature_of_the_library_asks_for_values_that_the_program_never_names() {
    for program in [
        "module S = Set.Make (struct type t = int end)",
        "module M : Set.S = struct type elt type t end",
        "open Set module M : S = struct type elt type t end",
        "module M : module type of Bool = struct type t = bool end",
    ] {
        let sandbox = holding(&[("main.rep", program)]);
        sandbox.reprise(&["check", "main.rep"]).code(1).says("error[signature-mismatch]");
    }
}

#[test]
fn a_later_file_can_reach_more_of_the_library() {
    let sandbox = holding(&[
        ("main.rep", "(List.length [], Util.last)"),
        ("util.rep", "let compare _ _ = 0 open List let last = hd (rev [ 1; succ 1 ])"),
    ]);
    sandbox.reprise(&["run", "--interpret", "main.rep"]).success().stdout("(0, 2)\n");
}

const COUNTER: &str =
    "type t = int let secret = 7 let zero = 0 let next n = n + 1 let show = string_of_int";
const COUNTER_INTERFACE: &str = "type t\nval zero : t\nval next : t -> t\nval show : t -> string\n";

#[test]
fn an_interface_seals_its_module() {
    for extension in ["rep", "ml"] {
        let sandbox = holding(&[
            (&format!("counter.{extension}"), COUNTER),
            (&format!("counter.{extension}i"), COUNTER_INTERFACE),
            ("good.rep", "Counter.(show (next zero))"),
            ("hidden.rep", "Counter.secret"),
            ("abstract.rep", "Counter.zero + 1"),
        ]);
        sandbox.reprise(&["run", "--interpret", "good.rep"]).success().stdout("\"1\"\n");
        sandbox.reprise(&["check", "hidden.rep"]).code(1).says("error[unbound]");
        sandbox.reprise(&["check", "abstract.rep"]).code(1).says("error[type-mismatch]");
    }
}

#[test]
fn the_other_languages_interface_is_not_read() {
    let sandbox = holding(&[("util.rep", "let x = 1"), ("util.mli", "val y : int")]);
    sandbox.reprise(&["check", "--types", "util.rep"]).success().stdout("x : int\n");
}

#[test]
fn either_file_of_a_pair_can_be_named() {
    let sandbox = holding(&[("counter.ml", COUNTER), ("counter.mli", COUNTER_INTERFACE)]);
    for file in ["counter.ml", "counter.mli"] {
        let types = "zero : t\nnext : t -> t\nshow : t -> string\n";
        sandbox.reprise(&["check", "--types", file]).success().stdout(types);
    }
    sandbox.write("counter.mli", "val zero : bool");
    for file in ["counter.ml", "counter.mli"] {
        for command in [&["check"][..], &["emit"], &["core"], &["trace"], &["run", "--interpret"]] {
            let run = sandbox.reprise(&[command, &[file]].concat()).code(1);
            run.says("error[signature-mismatch]").says("counter.mli:1:").says("counter.ml:1:");
        }
    }
}

#[test]
fn an_interface_that_stands_alone_can_only_declare() {
    let sandbox = holding(&[
        ("ast.mli", "type t = Leaf of int\nexception Bad"),
        ("lexer.mli", "val token : string -> Ast.t"),
        ("wrong.mli", "val token : missing"),
        ("main.ml", "let Ast.Leaf n = Ast.Leaf 3 in print_int n"),
        ("user.ml", "Lexer.token"),
    ]);
    sandbox.reprise(&["run", "--interpret", "main.ml"]).success().stdout("3");
    sandbox.reprise(&["check", "lexer.mli"]).success();
    sandbox.reprise(&["check", "wrong.mli"]).code(1).says("unbound type `missing`");
    sandbox.reprise(&["check", "user.ml"]).code(1).says("there is no lexer.ml");
    sandbox.reprise(&["run", "lexer.mli"]).code(2).says("there is no lexer.ml");
}

#[test]
fn a_library_exports_what_its_interface_lists() {
    let sandbox = holding(&[("counter.rep", COUNTER), ("counter.repi", COUNTER_INTERFACE)]);
    sandbox.reprise(&["emit", "--lib", "counter.rep", "-o", "out"]).success();
    let interface = sandbox.read("out/counter.mli");
    assert!(interface.contains("val next :") && !interface.contains("secret"), "{interface}");
}

#[test]
fn a_comment_or_a_literal_may_hold_any_bytes() {
    let sandbox = Sandbox::with_real_toolchain();
    let text = b"(* caf\xe9 *) Printf.printf \"%S %d %S\" \"\xe9\xc3\xa9\xee\xbe\x80\" (Char.code '\xff') {|\x80|};;\n\
        (* \xe9\xe9 *) try assert false with Assert_failure (_, _, column) -> print_int column;;\n\
        (* \xe9\xe9 *) 1 / 0";
    sandbox.write("f.ml", text);
    for mode in ["--interpret", "--native"] {
        let run = sandbox.reprise(&["run", mode, "f.ml"]).code(2);
        let run = run.stdout(r#""\233\195\169\238\190\128" 255 "\128"13"#);
        run.stderr("f.ml:3:12: failure: division by zero\n");
    }
    sandbox.write("f.ml", b"(* caf\xe9 *) nothing");
    sandbox.reprise(&["check", "f.ml"]).code(1).says("f.ml:1:12").says("(* café *) nothing");
    let json = sandbox.reprise(&["check", "--message-format", "json", "f.ml"]).code(1);
    assert!(json.printed().contains(r#""offset":11"#));
}
