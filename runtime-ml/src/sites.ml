external mark : string -> unit = "%ignore"

let locate ~file ~origin table error backtrace =
  let slots = Option.value (Printexc.backtrace_slots backtrace) ~default:[||] in
  let place = if Array.length slots = 0 then None else Printexc.Slot.location slots.(0) in
  match (error, place) with
  | Invalid_argument text, Some { Printexc.filename; line_number; _ }
    when text = "index out of bounds" && filename = file -> (
    match List.assoc_opt (line_number - origin) table with
    | Some position -> Fail.At (position, error)
    | None -> error)
  | _ -> error

let report_uncaught table ~file ~origin =
  Printexc.record_backtrace true;
  Fail.report_with (locate ~file ~origin table)
