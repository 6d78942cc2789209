//! `reprise repl`, through a pipe and on a terminal.

use crate::sandbox::{Sandbox, Streams};
use assert_cmd::assert::Assert;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::ptr::null_mut;

fn enter(sandbox: &Sandbox, entries: &str) -> Assert {
    sandbox.command(&["repl"]).write_stdin(entries).assert()
}

#[test]
fn each_answer_has_its_type() {
    let entries = "effect ask : unit ~> int\nlet next () = #ask () + 1\n\
        handle next () with\n| ask () -> resume 41\n\
        let a, b = \"x\n\", (* a comment\n*) []\ntype t = A | B of int\nB (-1)\n\
        let r = ref []\n:type List.map\n:t print_string \"not run\"\n";
    enter(&Sandbox::bare(), entries).success().stderr("").stdout(
        "next : unit -> int ! {ask} = <fun>\n- : int = 42\n\
         a : string = \"x\\n\"\nb : 'a list = []\n- : t = B (-1)\n\
         r : '_a list ref = {contents = []}\n\
         - : ('a -> 'b ! 'e) -> 'a list -> 'b list ! 'e\n- : unit\n",
    );
}

#[test]
fn signatures_and_functors_last_from_entry_to_entry() {
    let entries = "module type S = sig\n  type t\n  val x : t\nend;;\n\
        module F (X : S) = struct exception E of X.t let all = [X.x] end;;\n\
        module A : S = struct type t = int let x = 1 end;;\n\
        module Bad : S = struct type t = int end;;\n\
        include F (A);;\nE A.x;;\n\
        module Names = Set.Make (String);;\nlet names = Names.singleton \"a\";;\n\
        Names.elements names, Printexc.to_string (E A.x);;\n";
    enter(&Sandbox::bare(), entries).says("this module lacks the value `x`").stdout(
        "A.x : A.t = <abstr>\nall : A.t list = [<abstr>]\n- : exn = E <abstr>\n\
         names : Names.t = <abstr>\n- : string list * string = ([\"a\"], \"F(X).E(1)\")\n",
    );
}

#[test]
fn the_type_of_an_effectful_expression_has_its_effect() {
    let entries = "effect ask : unit ~> int\n:type #ask () + 1\n";
    enter(&Sandbox::bare(), entries).success().stderr("").stdout("- : int ! {ask}\n");
}

#[test]
fn asking_for_a_type_lets_only_that_expression_perform() {
    let declared = "effect ask : unit ~> int\n";
    let entries = format!("{declared}:type let n = #ask () in fun x -> x + n\n:type let y = 1\n");
    let run = enter(&Sandbox::bare(), &entries).success().stderr("");
    run.stdout("- : (int -> int) ! {ask}\ny : int\n");
    for refused in [":type let x = #ask ()\n", ":type #ask ()\n#ask ()\n"] {
        let entries = format!("{declared}{refused}");
        enter(&Sandbox::bare(), &entries).code(1).says("error[unhandled-operation]");
    }
}

#[test]
fn a_rejected_entry_leaves_no_trace() {
    let entries = "let r = ref []\nlet r2 = (r := [1]; 1 + true)\nlet r = )\n\
        :type r := ['c']\nr := [\"s\"]; !r\nr2\n";
    let run = enter(&Sandbox::bare(), entries).code(1).says("error[type-mismatch]");
    let printed = run.says("error[syntax]").says("error[unbound]").printed();
    assert!(printed.ends_with("- : unit\n- : string list = [\"s\"]\n"), "{printed}");
}

#[test]
fn a_failure_keeps_what_has_run_and_the_types_that_it_has_fixed() {
    let entries = "let r = ref [] let x = 1 let x = (r := [2]; failwith \"no\") let y = 3\n\
        (x, !r)\nr := [true]\ny\n";
    let run = enter(&Sandbox::bare(), entries).code(2).says("failure: no");
    let printed = run.says("error[type-mismatch]").says("error[unbound]").printed();
    assert!(printed.ends_with("x : int = 1\n- : int * int list = (1, [2])\n"), "{printed}");
}

#[test]
fn values_outlive_their_entries() {
    let entries = "effect pause : unit ~> int\nlet k = ref (fun n -> n + 0)\n\
        handle 2 * #pause () with pause () -> k := (fun n -> resume n); 0\n\
        type key = K of int * int\nlet table = Hashtbl.create 1\nHashtbl.add table (K (1, 2)) 5\n\
        module M = struct let old = K (1, 2) end\nopen M\ntype key = K of string\n\
        effect pause : unit ~> bool\n(!k 1, !k (Hashtbl.find table old), K \"new\")\n";
    let printed = enter(&Sandbox::bare(), entries).success().printed();
    assert!(printed.ends_with("- : int * int * key = (2, 10, K \"new\")\n"), "{printed}");
}

#[test]
fn an_exception_is_caught_in_a_later_entry_until_it_is_declared_again() {
    let entries = "exception E of int\nlet fail () : int = raise (E 4)\n\
        try fail () with E n -> n\nSome (E (-1))\n\
        exception E of int\ntry fail () with E n -> n\n";
    let run = enter(&Sandbox::bare(), entries).code(2).stderr("failure: E(4)\n");
    run.stdout("fail : unit -> int = <fun>\n- : int = 4\n- : exn option = Some (E (-1))\n");
}

/// Only the last but one entry shows that `reply` can raise, and that there is a clean-up.
#[test]
fn an_earlier_handler_runs_a_later_clean_up_and_no_closure_moves() {
    let entries = "effect ask : unit ~> int\n\
        let run reply f = handle f () with ask () -> resume (reply ())\n\
        let add = let n = 5 in fun x -> x + n\n\
        let body () = Fun.protect ~finally:(fun () -> print_endline \"clean\") (fun () -> #ask ())\n\
        try run (fun () -> raise Exit) body with Exit -> 0\nadd 1\n";
    let printed = enter(&Sandbox::bare(), entries).success().stderr("").printed();
    assert!(printed.ends_with("clean\n- : int = 0\n- : int = 6\n"), "{printed}");
}

#[test]
fn a_run_that_does_not_resume_leaves_a_once_operation_to_the_next() {
    let entries = "effect ask : unit ~> int [@@once]\neffect flip : unit ~> bool\n\
        handle (handle #ask () with ask () -> if #flip () then 1 else resume 2) with \
        flip () -> resume true + resume false\n";
    enter(&Sandbox::bare(), entries).success().stderr("").stdout("- : int = 3\n");
}

#[test]
fn a_clean_up_uses_up_the_resume_of_a_once_operation() {
    let entries = "effect ask : unit ~> int [@@once]\neffect flip : unit ~> bool\n\
        let run f = handle (handle f () with ask () -> if #flip () then 1 else resume 2) with \
        flip () -> resume true + resume false\n\
        run (fun () -> Fun.protect ~finally:ignore (fun () -> #ask ()))\n\
        run (fun () -> #ask ())\n";
    let printed = enter(&Sandbox::bare(), entries).code(2).says("is resumed twice").printed();
    assert!(printed.ends_with("- : int = 3\n"), "{printed}");
}

#[test]
fn a_program_reads_the_next_line_and_can_end_the_session() {
    let run = enter(&Sandbox::bare(), "read_line ();;\nsome text\nexit 7\n1\n");
    run.code(7).stdout("- : string = \"some text\"\n");
}

#[test]
fn a_module_runs_once_until_a_file_is_loaded() {
    let sandbox = Sandbox::bare();
    sandbox.write("util.rep", "let count = ref 0");
    sandbox.write("my main.rep", "let seen = !Util.count");
    sandbox.write("bad.rep", "let seen = Util.count + 1");
    let entries = "incr Util.count\n:load bad.rep\n:load absent.rep\n!Util.count\n\
        :load my main.rep\nseen\n:quit\n1\n";
    let run = enter(&sandbox, entries).code(1).says("bad.rep:1:").says("cannot read absent.rep");
    run.stdout("- : unit = ()\n- : int = 1\nseen : int = 0\n- : int = 0\n");
}

#[test]
fn a_wrong_command_or_an_unfinished_entry_is_explained() {
    let sandbox = Sandbox::bare();
    enter(&sandbox, ":frob\n:type\n").code(2).says("`:help`").says("needs an expression");
    enter(&sandbox, "let x = (1 +\n").code(1).says("error[syntax]");
}

/// A session on a pseudo-terminal.
struct Terminal {
    keyboard_and_screen: File,
    process: Child,
}

impl Terminal {
    /// The line editor asks for bracketed paste each time that it is ready for keys.
    const READY: &str = "\x1b[?2004h";

    fn start(sandbox: &Sandbox) -> Terminal {
        let (mut ours, mut theirs) = (0, 0);
        // SAFETY: the two descriptors are new, and each gets one owner.
        let [ours, theirs] = unsafe {
            assert_eq!(
                libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), null_mut()),
                0
            );
            // Unlike the originals, copies are not inherited by other tests' processes.
            [ours, theirs].map(|descriptor| File::from_raw_fd(descriptor).try_clone().unwrap())
        };
        let mut command = sandbox.process(&["repl"]);
        let stream = || theirs.try_clone().unwrap();
        command.stdin(stream()).stdout(stream()).stderr(stream());
        command.env("TERM", "xterm").env_remove("XDG_STATE_HOME");
        // SAFETY: neither call allocates or locks. They let the terminal turn Ctrl-C into a signal.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY as _, 0);
                Ok(())
            })
        };
        let mut terminal =
            Terminal { keyboard_and_screen: ours, process: command.spawn().unwrap() };
        drop((command, theirs));
        terminal.press_until("", Terminal::READY);
        terminal
    }

    fn press_until(&mut self, keys: &str, awaited: &str) -> String {
        self.keyboard_and_screen.write_all(keys.as_bytes()).unwrap();
        let mut shown = Vec::new();
        while !shown.ends_with(awaited.as_bytes()) {
            let mut byte = [0];
            let read = self.keyboard_and_screen.read_exact(&mut byte);
            read.unwrap_or_else(|_| panic!("no {awaited:?} in {}", shown.escape_ascii()));
            shown.extend(byte);
        }
        String::from_utf8(shown).unwrap()
    }

    #[track_caller]
    fn press(&mut self, keys: &str, expected: &str) {
        let shown = self.press_until(keys, Terminal::READY);
        assert!(shown.contains(expected), "{shown:?}");
    }

    fn leave(mut self) {
        self.keyboard_and_screen.write_all(b"\x04").unwrap();
        assert!(self.process.wait().unwrap().success());
    }
}

#[test]
fn ctrl_c_loses_no_definition() {
    let sandbox = Sandbox::bare();
    let mut terminal = Terminal::start(&sandbox);
    terminal.press("let kept = 6 * 7\r", "kept : int = 42");
    for endless in ["while true do () done", "read_line ()"] {
        terminal.press_until(
            &format!("let kept = print_int 123456; print_newline (); {endless}\r"),
            "123456\r\n",
        );
        terminal.press("\x03", "interrupted");
    }
    terminal.press("let kept = (\r", "");
    terminal.press("\x03", "");
    terminal.press("kept\r", "- : int = 42");
    terminal.leave();
}

#[test]
fn the_prompt_erases_no_output() {
    let sandbox = Sandbox::bare();
    let mut terminal = Terminal::start(&sandbox);
    terminal.press("let () = print_int (6 * 7)\r", "42\r\n");
    terminal.leave();
}

#[test]
fn an_entry_of_several_lines_is_one_in_the_next_session_s_history() {
    let sandbox = Sandbox::bare();
    let mut terminal = Terminal::start(&sandbox);
    for line in ["match 1 with\r", "| 0 -> 10\r", "| n -> n + 20\r"] {
        terminal.press(line, "");
    }
    terminal.press("\r", "- : int = 21");
    terminal.leave();
    let mut terminal = Terminal::start(&sandbox);
    terminal.press("\x1b[A\r", "- : int = 21");
    terminal.leave();
}

#[test]
fn a_warning_is_shown_once() {
    let run = enter(&Sandbox::bare(), "let f () = abs; 2\nf ()\n").success();
    assert_eq!(run.errors().matches("warning[discarded-function]").count(), 1);
}

#[test]
fn an_entry_cannot_add_to_a_signature_what_an_earlier_one_would_let_out() {
    let entries = "effect ask : unit ~> int\neffect call : (unit -> int) ~> int\n\
        let run f = handle f () with call g -> resume (g ())\n\
        run (fun () -> #call (fun () -> 1))\nlet late () = #call (fun () -> #ask ())\n\
        run (fun () -> #call (fun () -> 2))\n";
    let run = enter(&Sandbox::bare(), entries).code(1).says("error[unhandled-operation]");
    assert!(run.printed().ends_with("- : int = 1\n- : int = 2\n"));
}

/// `given` is polymorphic only if the field is read as pure.
const PURE_HOOK: &str = "effect 's ask : unit ~> 's\ntype hook = { before : unit -> unit }\n\
    let hooks = ref { before = fun () -> () }\n\
    let given v = handle !hooks.before (); #ask () with ask () -> resume v\n";

#[test]
fn an_entry_can_need_the_arrows_of_earlier_ones_to_be_pure() {
    let entries = format!("{PURE_HOOK}given 1\ngiven \"a\"\n1 + 'c'\n");
    let run = enter(&Sandbox::bare(), &entries).code(1).says("expected `int`, found `char`");
    assert!(run.printed().ends_with("- : int = 1\n- : string = \"a\"\n"));
}

#[test]
fn reading_arrows_as_pure_cannot_change_what_has_run() {
    let entries = format!(
        "{PURE_HOOK}type old = A of int\nlet first = given (A 1)\ntype recent = A of string\n\
         let same x = match given x with A _ -> x\ngiven true\nsame first\n"
    );
    let run = enter(&Sandbox::bare(), &entries).code(1).says("expected `old`, found `bool`");
    assert!(run.printed().ends_with("- : old = A 1\n"));
}
