//! Generated code means the same whatever stands beside it, and whatever its externals are.

use crate::interop::{dune, with_files_of};
use crate::sandbox::{REAL, Sandbox, Streams};
use assert_cmd::Command;

const FLAGS: [&[&str]; 2] = [&[], &["-O", "--ocaml", "5.1"]];

fn emit(sandbox: &Sandbox, arguments: &[&str], flags: &[&str]) -> String {
    sandbox.reprise(&[&["emit"], arguments, flags].concat()).success().printed().to_owned()
}

fn with_project(directory: &str, stanza: &str) -> Sandbox {
    let sandbox = with_files_of(directory);
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", stanza);
    sandbox
}

#[test]
fn a_neighbour_is_reached_only_by_an_external() {
    let stanza = "(executable (name main)) (data_only_dirs out)";
    let sandbox = with_project("tests/interop/neighbours", stanza);
    for name in ["array", "buffer", "effect", "hashtbl", "obj", "option", "printexc", "printf"] {
        sandbox.write(format!("{name}.ml"), "");
    }
    for flags in FLAGS {
        emit(&sandbox, &["--lib", "search.rep", "-o", "out"], flags);
        for file in ["search.ml", "search.mli"] {
            sandbox.write(file, sandbox.read(format!("out/{file}")));
        }
        let run = dune(&sandbox.path(""), false, &["exec", "./main.exe"]);
        run.success().stdout("(0, [|\"shown\"|])\n5 11,12\nac\n");
    }
}

/// `ocamldep` lists every module that a neighbour could supply.
#[test]
fn output_depends_on_no_module_but_those_of_its_externals() {
    let sandbox = with_files_of("tests/interop/neighbours");
    for flags in FLAGS {
        for arguments in [&["search.rep"][..], &["--lib", "search.rep"]] {
            sandbox.write("search.ml", emit(&sandbox, arguments, flags));
            let mut ocamldep = Command::new("ocamldep");
            ocamldep.args(["-modules", "search.ml"]).env("PATH", &REAL.search_path);
            let found = ocamldep.current_dir(sandbox.path("")).assert().success();
            found.stdout("search.ml: Fail Queue Stdlib String\n");
        }
    }
}

#[test]
fn an_external_has_the_type_that_is_claimed_in_every_use() {
    let sandbox =
        with_project("tests/interop/claims", "(executable (name main) (modules main early))");
    for flags in FLAGS {
        sandbox.write("main.ml", emit(&sandbox, &["main.rep"], flags));
        let run = dune(&sandbox.path(""), false, &["exec", "./main.exe"]);
        run.success().stdout(sandbox.read("main.out"));
    }
}

#[test]
fn ocaml_accepts_the_declarations_of_a_library() {
    let stanza = "(executable (name client) (modules client) (libraries declarations))";
    let sandbox = with_project("tests/interop/claims", stanza);
    for flags in FLAGS {
        emit(&sandbox, &["--lib", "declarations.rep", "-o", "lib"], flags);
        dune(&sandbox.path(""), false, &["exec", "./client.exe"]).success().stdout("2");
    }
}

#[test]
fn the_stdlib_raises_what_it_did_until_the_library_has_exceptions() {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("dune-project", "(lang dune 3.0)");
    sandbox.write("dune", "(executable (name main))");
    let search = "let find items = List.assoc 1 items + 1
let last items = Dynarray.pop_last (Dynarray.of_list items)
let read _ = In_channel.with_open_text \"nope\" input_byte";
    sandbox.write("plain.rep", search);
    sandbox.write("raising.rep", format!("exception Mine\n{search}"));
    let main = "let show f = try print_int (f []) with e -> print_endline (Printexc.to_string e)
let () = show Plain.find; show Raising.find; show Plain.last; show Plain.read";
    sandbox.write("main.ml", main);
    for flags in FLAGS {
        sandbox.write("plain.ml", emit(&sandbox, &["--lib", "plain.rep"], flags));
        sandbox.write("raising.ml", emit(&sandbox, &["--lib", "raising.rep"], flags));
        let run = dune(&sandbox.path(""), false, &["exec", "./main.exe"]);
        let missing = "Sys_error(\"nope: No such file or directory\")";
        run.success().stdout(format!("Failure(\"Not_found\")\nNot_found\nNot_found\n{missing}\n"));
    }
}

/// The interface of the library made from `source`.
fn interface_of(source: &str) -> String {
    let sandbox = Sandbox::bare();
    sandbox.write("made.rep", source);
    sandbox.reprise(&["emit", "--lib", "made.rep", "-o", "out"]).success();
    sandbox.read("out/made.mli")
}

#[test]
fn an_export_is_as_polymorphic_as_pure_arrows_make_it() {
    let interface = interface_of(
        "effect 's ask : unit ~> 's
         type hook = { before : unit -> unit }
         let hooks = ref { before = fun () -> () }
         let given v = handle !hooks.before (); #ask () with ask () -> resume v",
    );
    assert!(interface.contains("val given : 'a -> 'a"), "{interface}");
}

#[test]
fn an_inferred_set_takes_no_operation_to_ocaml_that_it_cannot_handle() {
    let interface = interface_of(
        "effect many : unit ~> int
         effect give : unit ~> (unit -> int) [@@once]
         exception Later of (unit -> int)
         type job = { run : unit -> int }
         let call job = job.run ()
         let wild = { run = fun () -> #many () }
         let provide f = handle f () with give () -> resume wild.run
         let throw () = raise (Later wild.run)",
    );
    assert!(interface.contains("val call : job -> int"), "{interface}");
    assert!(!["wild", "Give", "Later"].iter().any(|it| interface.contains(it)), "{interface}");
}
