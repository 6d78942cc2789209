let queue queue =
  match Queue.peek_opt queue with
  | None -> [||]
  | Some first ->
    let items = Array.make (Queue.length queue) first in
    let store index item =
      items.(index) <- item;
      index + 1
    in
    ignore (Queue.fold store 0 queue);
    items

let table table =
  match Hashtbl.to_seq table () with
  | Seq.Nil -> ([||], [||])
  | Seq.Cons ((key, value), _) ->
    let count = Hashtbl.length table in
    let keys = Array.make count key and values = Array.make count value in
    let store key value index =
      keys.(index) <- key;
      values.(index) <- value;
      index + 1
    in
    ignore (Hashtbl.fold store table 0);
    (keys, values)
