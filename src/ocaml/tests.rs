//! The shapes of generated code. `tests/programs` checks what that code does.

use super::{Style, emit};
use crate::pipeline;
use crate::source::{Origin, Sources};

/// The back end's text for a program that no optimiser has touched.
fn translate(source: &str, style: Style) -> String {
    let mut sources = Sources::default();
    let file = sources.add("test.rep".to_owned(), source.to_owned(), Origin::Program);
    let checked = pipeline::check(&mut sources, file).unwrap_or_else(|_| panic!("rejected"));
    emit(checked.lower(), &sources, style.into()).text
}

/// The source, and beside it the translation without the runtime.
fn shape(source: &str, style: Style) -> String {
    let text = translate(source, style);
    let (_, own) = text.rsplit_once("-32-37-38\"]\n").unwrap();
    format!("{}\n\n-----\n{own}", source.trim())
}

macro_rules! shapes {
    ($($name:ident, $style:ident, $source:literal;)*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true }, {
                insta::assert_snapshot!(shape($source, Style::$style));
            });
        }
    )*};
}

shapes! {
    native_effect, Direct, "
effect choose : forall 'a. 'a * 'a ~> 'a
let sum () = #choose (1, 2) + #choose (10, 20)
let first () = handle sum () with choose (l, _) -> resume l";

    exception, Direct, "
effect fail : forall 'a. string ~> 'a
let check n = if n < 0 then #fail \"negative\" else n
let total l = handle List.fold_left (fun sum n -> sum + check n) 0 l with fail _ -> 0";

    dropped_and_guarded_continuation, Direct, "
effect stop : unit ~> int
effect ask : int ~> int
let run body =
  handle (handle body () with ask n -> if n = 0 then 0 else resume (n + #stop ())) with
  | stop () -> 1";

    readable_frames, Direct, "
effect flip : unit ~> bool
let all body = handle body () with return x -> [x] | flip () -> resume true @ resume false
let subsets l = all (fun () -> List.map (fun x -> if #flip () then x else 0) l)
let doubled l = List.map (fun x -> 2 * x) l";

    frames_without_closures, Optimised, "
effect flip : unit ~> bool
let bit () = if #flip () then 1 else 0
let number base = let high = bit () in let low = bit () in base * high + low
let all () = handle [number 2] with flip () -> resume true @ resume false";

    operands_named_only_where_order_shows, Direct, "
let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
let next counter = incr counter; !counter
let mixed counter = (fib 3, !counter, next counter, 1 + 2)";

    checks_in_optimised_code, Optimised, "
let larger_half items i = max items.(i) 0 / 2 + 100 mod i";
}

#[test]
fn copies_only_the_runtime_that_is_used() {
    let text = translate("let () = print_int (6 / int_of_string \"2\")", Style::Direct);
    assert!(text.contains("] div ") && text.contains("let located "));
    for absent in ["] rem ", "module Frames", "module Once", "module Show", "Obj", "@@@warning"] {
        assert!(!text.contains(absent), "{absent} in\n{text}");
    }
}

#[test]
fn a_comparison_of_one_scalar_type_keeps_that_type() {
    let source = "let order a b c d = if Int.equal a b then String.compare c d else 0";
    let text = translate(source, Style::Optimised);
    assert!(text.contains("(a : int) = b") && text.contains("compare (c : string) d"), "{text}");
}

#[test]
fn captures_in_a_row_make_code_of_linear_size() {
    let size = |steps: usize| {
        let step = "let n = if n > 0 then bit () + n else n - bit () in\n";
        let source = format!(
            "effect flip : unit ~> bool\nlet bit () = if #flip () then 1 else 0\n\
             let f n =\n{}n\n;; handle f 0 with flip () -> resume true + resume false",
            step.repeat(steps)
        );
        let words = || translate(&source, Style::Optimised).split_whitespace().count();
        pipeline::on_deep_stack(words).unwrap()
    };
    assert!(size(80) < 3 * size(40));
}
