let fail text ~at = raise (Fail.located at text)

let ensure holds ~at = if not holds then fail "assertion failed" ~at

let div a b ~at = if b = 0 then fail "division by zero" ~at else a / b

let rem a b ~at = if b = 0 then fail "division by zero" ~at else a mod b

let within length index ~at = if index < 0 || index >= length then fail "index out of bounds" ~at

let get items index ~at =
  within (Array.length items) index ~at;
  Array.unsafe_get items index

let set items index item ~at =
  within (Array.length items) index ~at;
  Array.unsafe_set items index item

let char text index ~at =
  within (String.length text) index ~at;
  String.unsafe_get text index
