//! The parts of OCaml's library that Reprise does not have, and what to do without them.

use crate::source::file_of_module;

const PARALLEL: &str = "`Threads` has tasks that take turns, on one domain";
const WEAK: &str = "an array or a `Hashtbl` may serve, though it keeps its contents alive";
const MARSHAL: &str = "write the value as text with `Printf`, and read it with `Scanf`";
const FINALISERS: &str = "release a resource with `Fun.protect`, or with `at_exit`";
const ARRAYS: &str = "an array, `Float.Array` or `Bytes` may serve";

/// The command that lets native code use the OCaml module `name`.
pub fn bind_command(name: &str) -> String {
    format!("`reprise bind {name} > {}`", file_of_module(name))
}

/// Advice, if `name` is such a module.
pub fn module(name: &str) -> Option<Vec<String>> {
    let instead = match name {
        "Oo" => return Some(vec!["there are no objects; use a record of functions".to_owned()]),
        "Type" => return Some(vec!["there are no GADTs; use a variant".to_owned()]),
        "Obj" => Some(
            "a cast would break the promise of the types; a variant can hold values of several",
        ),
        "Marshal" => Some(MARSHAL),
        "Domain" | "Mutex" | "Condition" | "Semaphore" | "Thread" | "Event" => Some(PARALLEL),
        "Weak" | "Ephemeron" => Some(WEAK),
        "Bigarray" => Some(ARRAYS),
        "Unix" | "UnixLabels" | "Str" | "Lexing" | "Parsing" | "Callback" | "Dynlink"
        | "Runtime_events" => None,
        _ => return None,
    };
    let binding =
        format!("to use it in native code, run {} beside the program", bind_command(name));
    Some(instead.map(str::to_owned).into_iter().chain([binding]).collect())
}

/// Advice, if `written` is such a value of a module that Reprise has.
pub fn value(written: &str) -> Option<&'static str> {
    Some(match written.strip_prefix("Stdlib.").unwrap_or(written) {
        "output_value" | "input_value" => MARSHAL,
        "Gc.finalise" | "Gc.finalise_last" | "Gc.finalise_release" => FINALISERS,
        "Gc.create_alarm" | "Gc.delete_alarm" => {
            "read the collector's figures with `Gc.quick_stat`"
        }
        "Sys.signal" | "Sys.set_signal" | "Sys.catch_break" => {
            "native code can bind it with `external`; `reprise bind Sys` shows how"
        }
        "Format.synchronized_formatter_of_out_channel" | "Format.make_synchronized_formatter" => {
            "a program runs on one domain, so `Format.formatter_of_out_channel` serves"
        }
        _ => return None,
    })
}
