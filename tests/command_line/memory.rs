//! Five million handled operations run in 32 MB, whatever becomes of their continuations.

use crate::sandbox::Sandbox;
use assert_cmd::Command;
use assert_cmd::assert::Assert;

/// Builds the program, and runs it with a bound on its writable memory.
fn run_bounded(source: &str, flags: &[&str]) -> Assert {
    let sandbox = Sandbox::with_real_toolchain();
    sandbox.write("program.rep", source);
    sandbox.reprise(&[&["build", "program.rep", "-o", "program"], flags].concat()).success();
    let script = "ulimit -d 32768 && exec \"$0\"";
    Command::new("/bin/sh").args(["-c", script]).arg(sandbox.path("program")).assert()
}

const EVERY_FATE: &str = r#"
let rounds = 5_000_000
let count step = let n = ref 0 in for i = 1 to rounds do n := !n + step i done; !n

effect resumed : int ~> int
effect dropped : int ~> int
effect abandoned : int ~> int
effect abort : unit ~> int
effect stored : unit ~> int
effect again : int ~> int

;; handle count (fun _ -> #resumed 1) with resumed n -> resume n
;; count (fun i -> handle #dropped i with dropped i -> if i < 0 then resume 0 else 1)
;; count (fun i -> handle (handle #abandoned i with abandoned _ -> resume (#abort ())) with abort () -> 1)
;; count (fun i ->
     handle (handle #abandoned i with abandoned i -> resume (#dropped i)) with
     | dropped i -> if i < 0 then resume 0 else 1)

let last = ref (fun () -> 0)
;; count (fun _ -> handle #stored () with stored () -> last := (fun () -> resume 0); 1)

(* A capture leaves a native handler, and a clause that has given its continuation up. *)
;; count (fun _ -> handle (handle #stored () with resumed n -> resume n) with stored () -> 1)
;; count (fun i ->
     handle (handle #dropped i with dropped i -> if i < 0 then resume 0 else #stored ()) with
     | stored () -> 1)

(* Tail calls: after an operation, in a clause that drops or aborts, and in a return clause. *)
let rec descend n = if n = 0 then rounds else descend (n - #again 1)
;; handle descend rounds with again n -> if n < 0 then resume 0 + resume 1 else resume n
let rec retry n = handle #dropped n with dropped n -> if n = 0 then resume rounds else retry (n - 1)
;; retry rounds
let rec restart n = handle (if n = 0 then rounds else #abort ()) with abort () -> restart (n - 1)
;; restart rounds
let rec follow n =
  handle #resumed n with return n -> if n = 0 then rounds else follow (n - 1) | resumed n -> resume n
;; follow rounds
"#;

#[test]
fn continuations_are_freed_in_direct_code() {
    run_bounded(EVERY_FATE, &["--no-opt"]).success().stdout("5000000\n".repeat(11));
}

#[test]
fn continuations_are_freed_in_optimised_code() {
    run_bounded(EVERY_FATE, &[]).success().stdout("5000000\n".repeat(11));
}

#[test]
#[cfg(target_os = "linux")]
fn the_bound_stops_a_program_that_keeps_its_data() {
    run_bounded("List.length (List.init 5_000_000 (fun i -> i))", &["--no-opt"]).failure();
}
