//! Programs that are awkward for preservation, and the ways in which a run can end.

use crate::pipeline::{Ending, Host, NoModules, Rules, StepOptions, check_under, on_deep_stack};
use crate::sabotage::Sabotage;
use crate::source::{Origin, Sources};

fn run(text: &str, sabotage: Option<Sabotage>, verify: bool) -> (Ending, String) {
    let work = || {
        let mut sources = Sources::default();
        let file = sources.add("test.rep".into(), text.into(), Origin::Program);
        let program = check_under(&mut sources, file, &mut NoModules, Rules::default())
            .expect("it is accepted")
            .elaborate();
        let (mut output, input) = (Vec::new(), &mut std::io::empty());
        let host =
            Host { arguments: Vec::new(), input, output: &mut output, errors: &mut Vec::new() };
        let ending = program.run(&sources, host, StepOptions { limit: 2000, verify });
        (ending, String::from_utf8(output).unwrap())
    };
    on_deep_stack(|| sabotage.map_or_else(work, |it| it.during(work))).unwrap()
}

#[track_caller]
fn gives(text: &str, value: &str) {
    assert_eq!(run(text, None, true), (Ending::Finished(0), format!("{value}\n")));
}

#[test]
fn a_lambda_is_evaluated_inside_a_copy_of_itself() {
    gives(
        "effect pick : forall 'a. 'a * 'a ~> 'a
         let rec nest n x =
           let first = if n > 0 then ignore (nest (n - 1) x); #pick ((fun y -> y), fun y -> y) in
           first x ;;
         handle nest 2 [] with return l -> List.length l + 1 | pick (l, r) -> resume l + resume r",
        "8",
    );
}

#[test]
fn an_inner_resume_does_not_capture_the_variables_of_an_outer_one() {
    gives(
        "effect identity : forall 'a. unit ~> ('a -> 'a) ;;
         handle let f = #identity () in if f true then f 1 else 0 with
         | identity () -> resume (fun a -> resume (fun b -> ignore [a]; b); a)",
        "1",
    );
}

#[test]
fn a_clause_stores_its_argument_under_a_lambda() {
    gives(
        "effect keep : forall 'a. 'a ~> int ;;
         let pair = handle let l = [] in (#keep l, l) with
           | keep x -> let cell = ref x in
             let (n, l) = resume 1 in ((fun () -> cell := !cell; n) (), l) in
         (1 :: snd pair, true :: snd pair)",
        "([1], [true])",
    );
    gives(
        "effect keep : forall 'a. 'a ~> unit ;;
         let (l, touch) = handle (fun l -> #keep l; (l, ignore)) [] with
           | keep x -> let cell = ref x in (fst (resume ()), fun () -> cell := !cell) in
         touch (); (1 :: l, true :: l)",
        "([1], [true])",
    );
}

#[test]
fn a_stored_function_outlives_the_lambda_around_it() {
    gives(
        "let cell = ref (fun () -> 0) in
         let l = (fun l -> cell := (fun () -> List.length l + 1); l) [] in
         (!cell (), 1 :: l)",
        "(1, [1])",
    );
}

#[test]
fn a_mutable_record_is_polymorphic_in_its_other_fields() {
    gives(
        "type 'a counted = { mutable uses : int; f : 'a -> 'a } ;;
         let r = { uses = 0; f = (fun x -> x) } in
         let ints = ref r and bools = ref r in
         !ints.uses <- 5; (!ints.f 1, !bools.f true, !bools.uses)",
        "(1, true, 5)",
    );
}

#[test]
fn an_alias_changes_the_type_of_a_value() {
    gives("match Error 1 with Ok n -> Ok (n > 0) | Error _ as e -> e", "Error 1");
    gives(
        "effect first : forall 'a. 'a option * 'a ~> 'a ;;
         handle #first (None, 2) with
         | first ((None | Some _) as o, d) -> resume (match o with Some x -> x | None -> d)",
        "2",
    );
}

#[test]
fn bindings_that_share_an_annotation_share_its_generic() {
    gives(
        "let f (k : unit -> 'a ! 'e) = k () and g x = (fun (k : unit -> 'a ! 'e) -> k ()) (fun () -> x)
         ;; (f (fun () -> 1), g true)",
        "(1, true)",
    );
}

#[test]
fn a_run_tells_how_it_ended() {
    let ending = |text| run(text, None, true).0;
    assert_eq!(ending("exit 3"), Ending::Finished(3));
    assert_eq!(ending("1 / 0"), Ending::Failed(2));
    assert_eq!(ending("while true do () done"), Ending::OutOfSteps);
    let doubling = "type t = L | N of t * t let rec grow t = grow (N (t, t)) let () = grow L";
    assert_eq!(run(doubling, None, false).0, Ending::TooLarge);
    // Each type is small as written, and doubles as the calls are made.
    let pairs = format!("let f x = ignore x {};; f 1", "let f x = f (x, x) ".repeat(40));
    assert_eq!(ending(&pairs), Ending::TooLarge);
}

#[test]
fn a_value_of_the_wrong_type_is_stuck_wherever_it_is_used() {
    let careless = Some(Sabotage::NoWeakVariables);
    let uses = [
        ("x + 1", "true + 1"),
        ("x = 1", "true = 1"),
        ("x ()", "true ()"),
        ("fst x", "fst⟨⊥, ⊥⟩ true"),
        ("raise x", "raise⟨⊥⟩ true"),
        ("raise (Failure x)", "raise⟨⊥⟩ (Failure true)"),
        ("x.contents", "true.contents"),
        ("match x with [] -> 0 | _ -> 1", "match true with | [] → 0 | _ → 1"),
        ("1 :: x", "1 :: true"),
        ("String.concat \"\" [x]", "String.concat \"\" [true]"),
        ("for _ = x to 1 do () done", "for _i = true to 1 do () done"),
    ];
    for (usage, redex) in uses {
        let text = format!("let cell = ref [] ;; cell := [true]; let x = List.hd !cell in {usage}");
        assert_eq!(run(&text, careless, false).0, Ending::Stuck(redex.into()));
        assert!(matches!(run(&text, careless, true).0, Ending::IllTyped(_)));
    }
}

/// The true rules refuse `text`. Under `sabotage` it is accepted, and an operation finds no handler.
#[track_caller]
fn needs_its_rule(text: &str, sabotage: Sabotage) {
    assert!(matches!(run(text, Some(sabotage), false).0, Ending::Stuck(_)));
    let mut sources = Sources::default();
    let file = sources.add("test.rep".into(), text.into(), Origin::Program);
    let errors = check_under(&mut sources, file, &mut NoModules, Rules::default()).err();
    assert_eq!(errors.expect("it is refused")[0].code, crate::diagnostic::Code::UnhandledOperation);
}

#[test]
fn a_signature_needs_one_set_for_all_its_uses() {
    needs_its_rule(
        "effect ask : unit ~> int
         effect call : (unit -> int) ~> int ;;
         handle (handle #call (fun () -> #ask ()) with ask () -> resume 1) with
         | call f -> resume (f ())",
        Sabotage::SignatureSetsPerUse,
    );
}

#[test]
fn a_widened_function_needs_to_keep_its_operations() {
    needs_its_rule(
        "effect ask : unit ~> int
         let asking () : int ! {ask} = #ask () ;;
         (fun f -> f ()) asking",
        Sabotage::WideningForgets,
    );
}
