let fail text ~at = Fail.at at (Failure text)

let invalid text ~at = Fail.at at (Invalid_argument text)

let ensure holds place ~at = if not holds then Fail.at at (Assert_failure place)

(* Unlike a call of [Fail.at], a [raise] in line tells OCaml that no register needs saving. *)
let[@inline] div a b ~at = if b = 0 then raise (Fail.located at Division_by_zero) else a / b

let[@inline] rem a b ~at = if b = 0 then raise (Fail.located at Division_by_zero) else a mod b

let[@inline] within length index ~at =
  if index < 0 || index >= length then raise (Fail.located at (Invalid_argument "index out of bounds"))

let relocated error ~at =
  match error with
  | Invalid_argument text when at <> "" && text = "index out of bounds" -> Fail.located at error
  | _ -> error

let[@inline] get items index ~at =
  within (Array.length items) index ~at;
  Array.unsafe_get items index

let[@inline] set items index item ~at =
  within (Array.length items) index ~at;
  Array.unsafe_set items index item

let[@inline] get_int (items : int array) index ~at =
  within (Array.length items) index ~at;
  Array.unsafe_get items index

let[@inline] set_int (items : int array) index item ~at =
  within (Array.length items) index ~at;
  Array.unsafe_set items index item

let[@inline] get_float (items : float array) index ~at =
  within (Array.length items) index ~at;
  Array.unsafe_get items index

let[@inline] set_float (items : float array) index item ~at =
  within (Array.length items) index ~at;
  Array.unsafe_set items index item

let[@inline] char text index ~at =
  within (String.length text) index ~at;
  String.unsafe_get text index

let[@inline] byte contents index ~at =
  within (Bytes.length contents) index ~at;
  Bytes.unsafe_get contents index

let[@inline] set_byte contents index item ~at =
  within (Bytes.length contents) index ~at;
  Bytes.unsafe_set contents index item
