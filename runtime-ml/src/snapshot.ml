type 'a t = 'a Seq.t

let[@inline] next snapshot =
  match snapshot () with Seq.Nil -> None | Seq.Cons (item, rest) -> Some (item, rest)

(* A cell keeps its item, and its link once it has one. So no later change alters the first [count]. *)
let queue queue =
  let rec first count cells () =
    match if count = 0 then Seq.Nil else cells () with
    | Seq.Nil -> Seq.Nil
    | Seq.Cons (item, rest) -> Seq.Cons (item, first (count - 1) rest)
  in
  first (Queue.length queue) (Queue.to_seq queue)

let table table =
  let keys = ref [||] and values = ref [||] and count = ref 0 in
  let store key value =
    if !count = 0 then (
      keys := Array.make (Hashtbl.length table) key;
      values := Array.make (Hashtbl.length table) value);
    !keys.(!count) <- key;
    !values.(!count) <- value;
    incr count
  in
  Hashtbl.iter store table;
  let keys = !keys and values = !values in
  let rec from i () =
    if i < Array.length keys then Seq.Cons ((keys.(i), values.(i)), from (i + 1)) else Seq.Nil
  in
  from 0

let histogram table = (Hashtbl.stats table).bucket_histogram

(* OCaml 5.3.0 gives an empty part of a float array a tag that makes it differ from [[||]]. *)
let sub items start length =
  let part = Array.sub items start length in
  if length = 0 then [||] else part
