let fail text ~at = Fail.at at (Failure text)

let invalid text ~at = Fail.at at (Invalid_argument text)

let ensure holds place ~at = if not holds then Fail.at at (Assert_failure place)

let div a b ~at = if b = 0 then Fail.at at Division_by_zero else a / b

let rem a b ~at = if b = 0 then Fail.at at Division_by_zero else a mod b

let within length index ~at =
  if index < 0 || index >= length then invalid "index out of bounds" ~at

let get items index ~at =
  within (Array.length items) index ~at;
  Array.unsafe_get items index

let set items index item ~at =
  within (Array.length items) index ~at;
  Array.unsafe_set items index item

let char text index ~at =
  within (String.length text) index ~at;
  String.unsafe_get text index

let byte contents index ~at =
  within (Bytes.length contents) index ~at;
  Bytes.unsafe_get contents index

let set_byte contents index item ~at =
  within (Bytes.length contents) index ~at;
  Bytes.unsafe_set contents index item
