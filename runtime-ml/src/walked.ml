(* These two repeat OCaml's own layout of a table. *)
type ('k, 'v) bucket = Empty | Cons of { mutable key : 'k; mutable data : 'v; mutable next : ('k, 'v) bucket }
[@@warning "-37-69"]

type ('k, 'v) layout = { mutable size : int; mutable cells : ('k, 'v) bucket array; seed : int }
[@@warning "-69"]

let layout (table : ('k, 'v) Hashtbl.t) : ('k, 'v) layout = Obj.magic table

(* Snapshots are numbered, up to [latest]. For each bucket, [saved] has what it held when such a
   snapshot was taken, latest first. [buckets] are the table's own until the watch ends. *)
type ('k, 'v) watch = {
  table : ('k, 'v) Hashtbl.t;
  saved : (int * ('k * 'v) list) list array;
  mutable buckets : ('k, 'v) bucket array;
  mutable latest : int;
  mutable changes : int;
}

type any = Watch : ('k, 'v) watch -> any

(* Latest first. *)
let watches : any list ref = ref []

let release watch =
  if watch.buckets == (layout watch.table).cells then (
    watch.buckets <- (layout (Hashtbl.copy watch.table)).cells;
    watches := List.filter (fun (Watch other) -> Obj.repr other != Obj.repr watch) !watches)

(* To pass over a watch is work too, and pays for its copy as a change does. *)
let rec watch_among watches (table : ('k, 'v) Hashtbl.t) : ('k, 'v) watch option =
  match watches with
  | [] -> None
  | Watch watch :: _ when Obj.repr watch.table == Obj.repr table -> Some (Obj.magic watch)
  | Watch watch :: others ->
    watch.changes <- watch.changes + 1;
    if watch.changes > Array.length watch.saved then release watch;
    watch_among others table

let start_watch table =
  let buckets = (layout table).cells in
  let saved = Array.make (Array.length buckets) [] in
  let watch = { table; saved; buckets; latest = 0; changes = 0 } in
  watches := Watch watch :: !watches;
  watch

let[@tail_mod_cons] rec bindings = function
  | Empty -> []
  | Cons { key; data; next } -> (key, data) :: bindings next

(* The earliest that was saved since the snapshot of this number. *)
let rec saved_since (number : int) found = function
  | (stamp, items) :: earlier when stamp >= number -> saved_since number (Some items) earlier
  | _ -> found

(* The rest of a snapshot: [items], and then the buckets from [index]. *)
let rec from watch number items index () =
  match items with
  | item :: items -> Seq.Cons (item, from watch number items index)
  | [] when index = Array.length watch.saved -> release watch; Seq.Nil
  | [] -> (
    match saved_since number None watch.saved.(index) with
    | Some items -> from watch number items (index + 1) ()
    | None -> from watch number (bindings watch.buckets.(index)) (index + 1) ())

let snapshot table =
  if Array.length (layout table).cells <= 16 then Snapshot.table table
  else
    let watch = match watch_among !watches table with Some it -> it | None -> start_watch table in
    watch.latest <- watch.latest + 1;
    from watch watch.latest [] 0

(* One more binding may make the table grow, which moves every cell. *)
let before_change table key ~adds =
  match watch_among !watches table with
  | None -> ()
  | Some watch -> (
    let width = Array.length watch.buckets in
    watch.changes <- watch.changes + 1;
    if watch.changes > width || ((layout table).size >= 2 * width && adds table key) then release watch
    else
      let index = Hashtbl.seeded_hash (layout table).seed key land (width - 1) in
      match watch.saved.(index) with
      | (stamp, _) :: _ when stamp = watch.latest -> ()
      | earlier -> watch.saved.(index) <- (watch.latest, bindings watch.buckets.(index)) :: earlier)

let add table key value =
  if !watches != [] then before_change table key ~adds:(fun _ _ -> true);
  Hashtbl.add table key value

let replace table key value =
  if !watches != [] then before_change table key ~adds:(fun table key -> not (Hashtbl.mem table key));
  Hashtbl.replace table key value

let remove table key =
  if !watches != [] then before_change table key ~adds:(fun _ _ -> false);
  Hashtbl.remove table key

let clear table = Option.iter release (watch_among !watches table); Hashtbl.clear table

let reset table = Option.iter release (watch_among !watches table); Hashtbl.reset table
