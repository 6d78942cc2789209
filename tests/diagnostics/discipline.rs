//! The resumption discipline, and its fixes. A fix must keep what the program means.

use crate::project::says;

const CHOOSE: &str = "effect choose : forall 'a. 'a * 'a ~> 'a\n";

/// `clause` handles `#choose (1, 2)`. It must get this many fixes, after each of which it prints `printed`.
#[track_caller]
fn choosing(clause: &str, fixes: usize, printed: &str) {
    let source = format!("{CHOOSE}\nhandle [#choose (1, 2)] with\n| {clause}");
    interferes(&source, fixes, printed);
}

#[track_caller]
fn interferes(source: &str, fixes: usize, printed: &str) {
    assert_eq!(says(&["resume-interference"], source), vec![format!("{printed}\n"); fixes]);
}

#[test]
fn a_let_outside_the_argument() {
    choosing("choose pair ->\n  let x = fst pair in\n  resume x", 3, "[1]");
}

#[test]
fn a_let_that_takes_the_pair_apart() {
    choosing("choose pair ->\n  let (l, r) = pair in\n  resume l @ resume r", 3, "[1; 2]");
}

#[test]
fn a_match_that_takes_the_pair_apart() {
    choosing(
        "choose p -> (match p with (l, r) -> resume r @ resume l @ resume (fst p))",
        2,
        "[2; 1; 1]",
    );
}

#[test]
fn both_projections() {
    let clause =
        "choose p ->\n  let l = fst p in\n  let r = snd p (* in *) in\n  (resume l @ resume r)";
    choosing(clause, 3, "[1; 2]");
}

#[test]
fn only_the_lets_of_the_operations_type_move() {
    let clause = "choose (l, r) ->
  let both = [l; r] in
  let index = (print_string \"once \"; 1) in
  let x = List.nth both index in
  resume (Fun.id x)";
    choosing(clause, 2, "once [2]");
}

#[test]
fn no_let_moves_past_a_name_that_would_capture_it() {
    let clause = "choose (l, r) ->
  let first = true in
  let x = if first then l else r in
  let first = false in
  resume x @ if first then [0] else []";
    choosing(clause, 1, "[1]");
}

#[test]
fn no_pattern_captures_a_name() {
    let source = format!(
        "{CHOOSE}let x = 7
handle [#choose (1, 2)] with choose p -> print_int (compare x x); let x = fst p in resume x"
    );
    interferes(&source, 2, "0[1]");
}

#[test]
fn a_field_of_the_argument() {
    let source = "type 'a offer = { best : 'a; price : int }
effect buy : forall 'a. 'a offer ~> 'a

handle #buy { best = 'x'; price = 3 } with
| buy offer -> let item = offer.best in print_int offer.price; resume item";
    interferes(source, 3, "3'x'");
}

#[test]
fn a_function_around_the_resume() {
    let source = "effect select : forall 'a. 'a list ~> 'a

handle [#select [1; 2] * 10] with
| select xs -> List.concat_map (fun x -> resume x) xs";
    interferes(source, 1, "[10; 20]");
}

#[test]
fn a_signature_in_another_file() {
    let source = "handle #Search.first ([], [1]) with
| Search.first (_, items) -> (match items with [] -> 0 | x :: _ -> resume x)
--- search.rep
effect first : ∀ α β. β list × α list ↪ α";
    interferes(source, 1, "1");
}

#[test]
fn a_signature_with_a_function_can_only_be_weak() {
    let source = "effect force : forall 'a. (unit -> 'a) list ~> 'a

handle [#force [fun () -> 1]] with
| force thunks -> List.concat_map (fun f -> resume (f ())) thunks";
    interferes(source, 1, "[1]");
}

#[test]
fn two_resumes_that_would_go_wrong_have_no_fix() {
    let source = "effect get_id : forall 'a. unit ~> ('a -> 'a)

handle
  let id = #get_id () in
  if id true then id 0 else 2
with get_id () ->
  resume (fun first ->
    ignore (resume (fun _ -> first));
    first)";
    interferes(source, 0, "");
}

#[test]
fn each_clause_has_its_own_error() {
    let source = "effect left : forall 'a. (unit -> 'a) ~> 'a
effect right : forall 'a. (unit -> 'a) ~> 'a

handle #left (fun () -> 1) + #right (fun () -> 2) with
| left f -> let x = f () in resume x
| right f -> let x = f () in resume x";
    assert_eq!(says(&["resume-interference"; 2], source), ["3\n"; 2]);
}
