//! The parts of OCaml's library that Reprise does not have, and what to do without them.

const THROUGH_EXTERNAL: &str = "native code can bind its functions and types with `external`";
const PARALLEL: &str = "a program runs on one domain; `Threads` has tasks that take turns";
const WEAK: &str = "use an array or a `Hashtbl`, which keep their contents alive";
const MARSHAL: &str = "write the value as text with `Printf`, and read it with `Scanf`";
const FINALISERS: &str = "release a resource with `Fun.protect`, or with `at_exit`";
const ARRAYS: &str = "use an array, `Float.Array` or `Bytes`";

/// Advice, if `name` is such a module.
pub fn module(name: &str) -> Option<&'static str> {
    Some(match name {
        "Obj" => {
            "a cast would break the promise of the types; a variant can hold values of several"
        }
        "Marshal" => MARSHAL,
        "Domain" | "Mutex" | "Condition" | "Semaphore" | "Thread" | "Event" => PARALLEL,
        "Weak" | "Ephemeron" => WEAK,
        "Bigarray" => ARRAYS,
        "Oo" => "there are no objects; use a record of functions",
        "Type" => "there are no GADTs; use a variant",
        "Unix" | "UnixLabels" => {
            "`Sys.time` measures time; native code can bind the rest with `external`, given `--library unix`"
        }
        "Str" => "native code can bind its functions with `external`, given `--library str`",
        "Lexing" | "Parsing" | "Callback" | "Dynlink" | "Runtime_events" => THROUGH_EXTERNAL,
        _ => return None,
    })
}

/// Advice, if `written` is such a value of a module that Reprise has.
pub fn value(written: &str) -> Option<&'static str> {
    Some(match written.strip_prefix("Stdlib.").unwrap_or(written) {
        "output_value" | "input_value" => MARSHAL,
        "Gc.finalise" | "Gc.finalise_last" | "Gc.finalise_release" => FINALISERS,
        "Gc.create_alarm" | "Gc.delete_alarm" => {
            "read the collector's figures with `Gc.quick_stat`"
        }
        "Sys.signal" | "Sys.set_signal" | "Sys.catch_break" => "a program cannot handle signals",
        "Format.synchronized_formatter_of_out_channel" | "Format.make_synchronized_formatter" => {
            "a program runs on one domain, so `Format.formatter_of_out_channel` serves"
        }
        _ => return None,
    })
}
