let print_report error = prerr_endline (Fail.describe error)

let report = ref print_report

let at_exit action =
  at_exit (fun () ->
    try action () with
    | Fail.Fatal error | error ->
      let error = !Sites.locate_in_program (Fail.recall error) (Printexc.get_raw_backtrace ()) in
      do_at_exit ();
      !report error;
      exit 2)

let on_uncaught handler =
  let rec bare = function Fail.At (_, error) | Fail.Fatal error -> bare error | error -> error in
  (report :=
     fun error ->
       (try handler (bare error) with Fail.Fatal error | error -> print_report error);
       flush_all ());
  Printexc.set_uncaught_exception_handler (fun error _ -> !report error)
