type loads = {first : int; second : int; third : int; value : int}
type item = {weight : int; worth : int}
type summary = {packings : int; best : int}

let add bin item loads =
  let value = loads.value + item.worth * bin in
  match bin with
  | 1 -> {loads with first = loads.first + item.weight; value}
  | 2 -> {loads with second = loads.second + item.weight; value}
  | _ -> {loads with third = loads.third + item.weight; value}

let nothing = {packings = 0; best = 0}
let join a b = {packings = a.packings + b.packings; best = Int.max a.best b.best}

let steps = ref 0

let rec pack capacity items loads =
  match items with
  | [] -> if loads.first >= loads.third then {packings = 1; best = loads.value} else nothing
  | item :: rest ->
    incr steps;
    let found = ref nothing in
    for bin = 1 to 3 do
      let loads = add bin item loads in
      let fits = loads.first <= capacity && loads.second <= capacity && loads.third <= capacity in
      found := join !found (if fits then pack capacity rest loads else nothing)
    done;
    !found

let run n =
  let items = List.init n (fun i -> {weight = 5 + (i * 7) mod 11; worth = 1 + (i * 5) mod 13}) in
  let capacity = List.fold_left (fun sum item -> sum + item.weight) 0 items / 3 + 4 in
  let start = {first = 0; second = 0; third = 0; value = 0} in
  let summary = pack capacity items start in
  summary.packings * 1000 + summary.best + !steps

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
