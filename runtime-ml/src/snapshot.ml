let queue queue = List.of_seq (Queue.to_seq queue)

let table table = List.of_seq (Hashtbl.to_seq table)

let column pick table =
  let items = ref [||] and next = ref 0 in
  let store key value =
    let item = pick key value in
    if !next = 0 then items := Array.make (Hashtbl.length table) item else !items.(!next) <- item;
    incr next
  in
  Hashtbl.iter store table;
  !items

let keys table = column (fun key _ -> key) table

let values table = column (fun _ value -> value) table

let histogram table = (Hashtbl.stats table).bucket_histogram

(* OCaml 5.3.0 gives an empty part of a float array a tag that makes it differ from [[||]]. *)
let sub items start length =
  let part = Array.sub items start length in
  if length = 0 then [||] else part
