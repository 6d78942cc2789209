let iter f table = Seq.iter (fun (key, value) -> f key value) (Hashtbl.to_seq table)

let fold f table acc =
  Seq.fold_left (fun acc (key, value) -> f key value acc) acc (Hashtbl.to_seq table)
