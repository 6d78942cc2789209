let close_in_when_unreachable channel = Gc.finalise close_in_noerr channel

let close_out_when_unreachable channel = Gc.finalise close_out_noerr channel

let with_descriptor use path =
  try use path with
  | Sys_error reason when String.ends_with ~suffix:"Too many open files" reason ->
    Gc.full_major ();
    use path

let open_in path = with_descriptor open_in path

let open_out path = with_descriptor open_out path

let readdir path = with_descriptor Sys.readdir path

let flags bits =
  List.filteri
    (fun index _ -> bits land (1 lsl index) <> 0)
    [ Open_rdonly; Open_wronly; Open_append; Open_creat; Open_trunc; Open_excl; Open_nonblock ]

let open_in_gen bits mode path = with_descriptor (open_in_gen (flags bits) mode) path

let open_out_gen bits mode path = with_descriptor (open_out_gen (flags bits) mode) path
