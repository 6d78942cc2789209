open Chores

(* Whether the goals are done, and a line for each event. *)
let trace jobs lines goals =
  let chores = Result.get_ok (Recipe.parse (String.concat "\n" lines)) in
  let seen = ref [] in
  let note = function
    | Started (name, _) -> "start " ^ name
    | Finished (name, Done, _) -> "done " ^ name
    | Finished (name, Skipped, _) -> "skip " ^ name
    | Finished (name, Failed (_, code), _) -> Printf.sprintf "fail %s %d" name (Option.get code)
  in
  let effc (type a) (operation : a Effect.t) =
    match operation with
    | Report event ->
      seen := note event :: !seen;
      Some (fun (k : (a, _) Effect.Deep.continuation) -> Effect.Deep.continue k ())
    | _ -> None
  in
  let succeeded = Effect.Deep.try_with (run jobs chores) goals { effc } in
  (succeeded, List.rev !seen)

let diamond = [ "top: a b"; "a: base"; " true"; "b: base"; " true"; "base:"; " true" ]

let () =
  (* A shared need runs once, and first. *)
  assert (
    trace 1 diamond [ "top" ]
    = (true, [ "start base"; "done base"; "start a"; "done a"; "start b"; "done b"; "done top" ]));
  (* With two jobs, both start before either ends. *)
  assert (
    List.filteri (fun index _ -> index < 4) (snd (trace 2 diamond [ "top" ]))
    = [ "start base"; "done base"; "start a"; "start b" ]);
  (* A failure stops its own chore and those that need it, but no other. *)
  assert (
    trace 1 [ "a: b"; " true"; "b:"; " exit 3"; " true"; "c:"; " true" ] [ "b"; "c"; "a" ]
    = (false, [ "start b"; "fail b 3"; "skip a"; "start c"; "done c" ]));
  assert (Recipe.parse "a: b\nb: a" = Error "a cycle: a -> b -> a");
  assert (Recipe.parse "a: b" = Error "a needs b, which is not defined");
  assert (Recipe.parse "a:\na:" = Error "line 2: a is defined twice");
  assert (Recipe.parse " true" = Error "line 1: this command belongs to no chore");
  print_endline "ok"
