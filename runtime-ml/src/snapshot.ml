let queue queue = List.of_seq (Queue.to_seq queue)

let table table = List.of_seq (Hashtbl.to_seq table)

let histogram table = (Hashtbl.stats table).bucket_histogram

(* OCaml 5.3.0 gives an empty part of a float array a tag that makes it differ from [[||]]. *)
let sub items start length =
  let part = Array.sub items start length in
  if length = 0 then [||] else part
