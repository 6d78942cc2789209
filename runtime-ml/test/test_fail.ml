open Reprise_runtime

let line step = match step () with _ -> "no failure" | exception error -> Fail.describe error
let at = "a.rep:1:2"
let place = ("a.rep", 1, 1)

let () =
  assert (Checked.div (-7) 2 ~at = -3 && Checked.rem (-7) 2 ~at = -1);
  assert (line (fun () -> Checked.div 1 0 ~at) = "a.rep:1:2: failure: division by zero");
  assert (line (fun () -> Checked.rem 1 0 ~at) = "a.rep:1:2: failure: division by zero");
  assert (line (fun () -> Checked.ensure false place ~at) = "a.rep:1:2: failure: assertion failed");
  assert (line (fun () -> Checked.ensure true place ~at) = "no failure");
  assert (line (fun () -> List.hd []) = "failure: hd");
  assert (line (fun () -> Fail.at at (Invalid_argument "sub")) = "a.rep:1:2: failure: sub")

let () =
  let items = [| 1.5; 2.5 |] and outside = "a.rep:1:2: failure: index out of bounds" in
  Checked.set items 1 4. ~at;
  assert (Checked.get items 1 ~at = 4. && Checked.char "ab" 1 ~at = 'b');
  List.iter
    (fun index ->
      assert (line (fun () -> Checked.get items index ~at) = outside);
      assert (line (fun () -> Checked.set items index 0. ~at) = outside);
      assert (line (fun () -> Checked.char "ab" index ~at) = outside))
    [ -1; 2; min_int; max_int ]

let () =
  let draws = List.init 1000 (fun _ -> Rand.float ()) in
  assert (List.for_all (fun x -> -1. <= x && x < 1.) draws);
  assert (List.exists (fun x -> x < -0.5) draws && List.exists (fun x -> x > 0.5) draws)

let () =
  Printexc.record_backtrace true;
  let line_after table =
    let origin = __LINE__ in
    match (Sys.opaque_identity [| 1 |]).(1) with
    | _ -> "no failure"
    | exception error ->
      let backtrace = Printexc.get_raw_backtrace () in
      Fail.describe (Sites.locate ~file:__FILE__ ~origin table error backtrace)
  in
  assert (line_after [ (0, "other"); (1, at) ] = "a.rep:1:2: failure: index out of bounds");
  assert (line_after [ (2, at) ] = "failure: index out of bounds")

(* Domains may make their first draws at the same time. *)
let () =
  let draw () = List.init 100 (fun _ -> Rand.float ()) in
  let draws = List.map Domain.join (List.init 4 (fun _ -> Domain.spawn draw)) in
  assert (List.length (List.sort_uniq compare (List.concat draws)) = 400)
