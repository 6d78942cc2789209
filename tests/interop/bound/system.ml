(* Plain OCaml, which runs as it is beside the bound modules. *)

let describe name =
  match Unix.stat (Filename.concat "listed" name) with
  | { Unix.st_kind = Unix.S_DIR; _ } -> name ^ "/"
  | stats -> Printf.sprintf "%s %d" name stats.st_size
  | exception Unix.Unix_error (Unix.ENOENT, call, _) -> name ^ " has no " ^ call

let () =
  let directory = Unix.opendir "listed" in
  let rec names () = try let name = Unix.readdir directory in name :: names () with End_of_file -> [] in
  let visible = List.filter (fun name -> Str.string_match (Str.regexp "[a-z]+$") name 0) (names ()) in
  List.iter (fun name -> print_endline (describe name)) (List.sort compare ("gone" :: visible))

let () =
  let lock = Mutex.create () and filled = Condition.create () in
  let reading, writing = Unix.pipe ~cloexec:true () and sent = ref 0 in
  let send text =
    Mutex.protect lock (fun () ->
        sent := UnixLabels.write_substring writing ~buf:text ~pos:0 ~len:2;
        Condition.signal filled)
  in
  Mutex.lock lock;
  let sender = Thread.create send "abc" in
  while !sent = 0 do Condition.wait filled lock done;
  Mutex.unlock lock;
  Thread.join sender;
  let ready, _, _ = Thread.select [ reading ] [] [] 0. in
  Printf.printf "%d %b\n" !sent (ready = [ reading ]);
  try UnixLabels.rmdir "gone" with Unix.Unix_error (_, call, _) -> print_endline call
