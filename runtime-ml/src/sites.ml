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

let locate_in_program = ref (fun (error : exn) (_ : Printexc.raw_backtrace) -> error)

let[@inline never] pin error =
  match !locate_in_program error (Printexc.get_raw_backtrace ()) with
  | Fail.At (position, error) -> Fail.located position error
  | error -> Fail.located "" error

let report_uncaught table ~file ~origin =
  Printexc.record_backtrace true;
  locate_in_program := locate ~file ~origin table;
  Fail.report_with !locate_in_program

let[@inline] find table key =
  match Hashtbl.find_opt table key with Some value -> value | None -> raise_notrace Not_found

let[@inline] take queue = if Queue.is_empty queue then raise_notrace Queue.Empty else Queue.take queue

let[@inline] peek queue = if Queue.is_empty queue then raise_notrace Queue.Empty else Queue.peek queue
