//! Programs of several files.

use crate::sandbox::{ILL_TYPED, Sandbox, Streams};
use std::fmt::Write;
use std::os::unix::fs::symlink;

pub type Files<'a> = &'a [(&'a str, &'a str)];

pub fn holding(files: Files) -> Sandbox {
    let sandbox = Sandbox::bare();
    files.iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox
}

#[test]
fn a_module_is_sought_beside_the_entry_and_then_in_each_directory() {
    let sandbox = holding(&[
        ("src/main.rep", "(A.at, B.at, C.at, MyUtil.at)"),
        ("src/a.rep", "let at = \"src\""),
        ("src/b.rep/not_a_module", ""),
        ("one/a.rep", "let at = \"one\""),
        ("one/b.rep", "let at = \"one\""),
        ("two/b.rep", "let at = \"two\""),
        ("two/C.rep", "let at = \"two, \" ^ A.at"),
        ("two/myUtil.rep", "let at = \"two\""),
        ("c.rep", "let at = \"the working directory\""),
    ]);
    let run = sandbox.reprise(&["run", "--interpret", "-I", "one", "-Itwo", "src/main.rep"]);
    run.success().stdout("(\"src\", \"one\", \"two, src\", \"two\")\n");
}

#[test]
fn every_command_that_takes_a_file_takes_directories() {
    let sandbox = holding(&[("main.rep", "Util.x"), ("lib/util.rep", "let x = 1")]);
    for command in ["check", "emit", "core", "trace"] {
        sandbox.reprise(&[command, "main.rep"]).code(1).says("unbound module `Util`");
        sandbox.reprise(&[command, "main.rep", "-I", "lib"]).success();
    }
    // With the module found, only the toolchain is missing.
    sandbox.reprise(&["build", "main.rep", "-I", "lib"]).code(3);
    sandbox.reprise(&["check", "main.rep", "-I", "lob"]).code(2).says("no directory lob");
}

#[test]
fn an_entry_file_named_after_a_library_module_hides_nothing() {
    let sandbox = holding(&[
        ("list.rep", "List.length [1] + Util.two"),
        ("util.rep", "let two = List.length [1; 2]"),
    ]);
    sandbox.reprise(&["run", "--interpret", "list.rep"]).success().stdout("3\n");
}

#[test]
fn no_output_replaces_a_module() {
    let sandbox = holding(&[("main.rep", "Util.x"), ("util.rep", "let x = 1"), ("out/keep", "")]);
    symlink("../util.rep", sandbox.path("out/main.ml")).unwrap();
    for (command, output) in [("build", "util.rep"), ("build", "out/main.ml"), ("emit", "out")] {
        sandbox.reprise(&[command, "main.rep", "-o", output]).code(2).says("overwrite the input");
    }
    assert_eq!(sandbox.read("util.rep"), "let x = 1");
}

#[test]
fn a_module_that_is_not_text_is_named() {
    let sandbox = holding(&[("main.rep", "Util.x")]);
    sandbox.write("util.rep", b"let x = cafe\xe9");
    sandbox.reprise(&["check", "main.rep"]).code(1).says("util.rep:1:13").says("main.rep:1:1");
}

const QUALIFIED: Files = &[
    (
        "main.rep",
        "type t = Leaf | Mine
         effect ask : unit ~> bool
         let all () = (#ask (), #Tree.ask (), Tree.leaf, Leaf)
         module M = struct
           type t = { size : int }
           open struct let start = 1 end
           let ( + ) a b = { size = start + a.size + b.size }
         end
         open Tree.Inner
         let inner = Deep",
    ),
    (
        "tree.rep",
        "type t = Leaf | Node of t * t
         effect ask : unit ~> int
         let leaf = Leaf
         module Inner = struct type depth = Deep let unit = () end",
    ),
];

#[test]
fn a_type_from_a_functor_has_a_path_that_can_be_written() {
    let definitions = [
        ("both", "Numbers.t", "Numbers.union Util.one Numbers.empty"),
        ("least", "'a Keys.t -> Keys.key * 'a", "Keys.min_binding"),
        (
            "letters",
            "unit -> Set.Make(Char).t",
            "fun () -> let module S = Set.Make (Char) in S.empty",
        ),
    ];
    let modules = "module Numbers = Set.Make (Int)\n\
                   module Keys = Map.Make (struct type t = A | B let compare = compare end)\n\
                   module type X = sig val x : int end\n\
                   module Twice : sig include X include X end = struct let x = 1 let y = 2 end\n";
    let sandbox = Sandbox::bare();
    sandbox.write("util.rep", "module Own = Set.Make (Int) let one = Own.singleton 1");
    let types = definitions.map(|(name, ty, _)| format!("{name} : {ty}\n")).concat();
    let bare = definitions.map(|(name, _, value)| format!("let {name} = {value}\n"));
    let annotated = definitions.map(|(name, ty, value)| format!("let {name} : {ty} = {value}\n"));
    for items in [bare, annotated] {
        sandbox.write("main.rep", modules.to_owned() + &items.concat());
        let check = sandbox.reprise(&["check", "--types", "main.rep"]).success();
        check.stdout(format!("Twice.x : int\n{types}"));
    }
}

#[test]
fn types_are_qualified_where_the_bare_name_would_not_do() {
    holding(QUALIFIED).reprise(&["check", "--types", "main.rep"]).success().stdout(
        "all : unit -> bool * int * Tree.t * t ! {Tree.ask, ask}\n\
         M.( + ) : M.t -> M.t -> M.t\n\
         inner : depth\n",
    );
}

#[test]
fn the_translations_keep_the_names_of_modules() {
    let sandbox = holding(QUALIFIED);
    let ocaml = sandbox.reprise(&["emit", "main.rep"]).success().printed();
    for part in ["let tree_leaf = Tree_Leaf", "tree_inner_unit", "type tree_t", "Tree_ask"] {
        assert!(ocaml.contains(part), "{part} is not in\n{ocaml}");
    }
    let core = sandbox.reprise(&["core", "main.rep"]).success().printed();
    assert!(core.contains("#ask (), #Tree.ask (), Tree.leaf"), "{core}");
}

#[test]
fn errors() {
    let programs: &[Files] = &[
        &[("main.rep", "Util.y"), ("util.rep", ILL_TYPED)],
        &[("main.rep", "Util.y"), ("util.rep", "let y = (1")],
        &[("main.rep", "Util.f 1"), ("util.rep", "effect e : int ~> int\nlet f x = #e x")],
        &[("main.rep", "type t = A\nlet a = A;;\nUtil.A = a"), ("util.rep", "type t = A")],
        &[("main.rep", "Utils.x")],
        &[("main.rep", "open Util.Inner"), ("util.rep", "")],
        &[("main.rep", "List.map"), ("list.rep", "")],
        &[("main.rep", "A.x"), ("a.rep", "open B"), ("b.rep", "C.x"), ("c.rep", "type t = A.t")],
        &[("main.rep", "let x = Util.x"), ("util.rep", "let x = Main.x")],
        &[("main.rep", "Util.x"), ("util.rep", "let x = 1\nlet y = Util.x")],
        &[("main.rep", "List.x"), ("list.rep", "Util.x"), ("util.rep", "let x = List.map")],
    ];
    let mut report = String::new();
    for files in programs {
        let errors = holding(files).reprise(&["check", "main.rep"]).code(1).errors();
        write!(report, "{errors}").unwrap();
    }
    insta::assert_snapshot!(report);
}

#[test]
fn the_nesting_of_modules_is_bounded() {
    let nested = |depth| "module M = struct ".repeat(depth) + &" end".repeat(depth);
    let sandbox = holding(&[("fits.rep", &nested(100)), ("deep.rep", &nested(101))]);
    sandbox.reprise(&["check", "fits.rep"]).success();
    sandbox.reprise(&["check", "deep.rep"]).code(1).says("error[too-large]");
}
