(* Channels, Sys, Filename, Gc and Printexc. *)
let attempt name f = print_endline (name ^ " " ^ try f () with error -> Printexc.to_string error)
let number name f = attempt name (fun () -> string_of_int (f ()))
let truth name f = attempt name (fun () -> string_of_bool (f ()))
let act name f = attempt name (fun () -> f (); "done")
let contents path = String.escaped (In_channel.with_open_bin path In_channel.input_all)

let () =
  let piece () = [| "/"; "/"; "."; ".."; "a"; ".b"; "c.ml"; "'" |].(Random.int 8) in
  for count = 0 to 119 do
    let path = String.concat "" (List.init (count mod 6) (fun _ -> piece ())) in
    let safely f = try f path with Invalid_argument text -> text in
    let open Filename in
    Printf.printf "%S %b %b %b %s\n" path (is_relative path) (is_implicit path) (check_suffix path ".ml")
      (String.concat " | "
         (List.map safely
            [ basename; dirname; extension; remove_extension; chop_extension; quote; concat path;
              (fun path -> chop_suffix path ".b");
              (fun path -> Option.value (chop_suffix_opt ~suffix:"." path) ~default:"none") ]))
  done;
  List.iter print_endline
    Filename.
      [ current_dir_name; parent_dir_name; dir_sep; null; quote_command "a b" [];
        quote_command "cat" ~stdin:"i" ~stdout:"o" ~stderr:"o" [ "it's"; "" ];
        quote_command "cat" ~stderr:"e" [ "x" ] ]

let home = Sys.getcwd ()
let directory = Filename.temp_dir "files" ".d"

let () =
  Sys.chdir directory;
  Filename.set_temp_dir_name ".";
  let path = Filename.temp_file "pre" ".suf" in
  Printf.printf "%s %d %S %b\n" (Filename.get_temp_dir_name ()) (String.length path) (contents path) (Sys.is_regular_file path);
  Sys.remove path;
  truth "no directory" (fun () -> try Filename.temp_file ~temp_dir:"none" "" "" = "" with Sys_error _ -> true);
  List.iter (fun (name, f) -> act name f)
    [ ("mkdir", fun () -> Sys.mkdir "d" 0o755); ("again", fun () -> Sys.mkdir "d" 0o755);
      ("rmdir", fun () -> Sys.rmdir "d"); ("again", fun () -> Sys.rmdir "d");
      ("chdir", fun () -> Sys.chdir "d"); ("regular", fun () -> ignore (Sys.is_regular_file "d")) ];
  number "command" (fun () -> Sys.command "echo from the shell; exit 3");
  number "zero byte" (fun () -> Sys.command "a\000")

let () =
  let file = open_out_gen [ Open_wronly; Open_creat; Open_excl; Open_binary ] 0o644 "f" in
  let place () = Printf.printf "at %d\n" (pos_out file) in
  List.iter (output_binary_int file) [ 1; -2; 0x7fffffff; 0x180000000 ];
  output_bytes file (Bytes.of_string "bytes\n");
  List.iter
    (fun (start, length) ->
      act "output" (fun () -> output file (Bytes.of_string "abcde") start length);
      act "substring" (fun () -> Out_channel.output_substring file "ABCDE" start length))
    [ (1, 3); (5, 0); (-1, 1); (3, 3); (0, -1); (max_int, max_int) ];
  place ();
  number "length" (fun () -> out_channel_length file);
  seek_out file 17;
  output_char file 'Y';
  place ();
  act "seek" (fun () -> seek_out file (-1));
  Out_channel.seek file (Out_channel.length file);
  Printf.printf "%s %b %b\n" (Int64.to_string (Out_channel.pos file)) (Out_channel.is_buffered file) (Out_channel.isatty file);
  output_string file "!";
  Out_channel.set_buffered file false;
  output_string file "?";
  Printf.printf "%b %s\n" (Out_channel.is_buffered file) (contents "f");
  close_out_noerr file;
  act "closed" (fun () -> output_substring file "x" 0 1);
  act "closed" (fun () -> seek_out file 0);
  act "exists" (fun () -> close_out (open_out_gen [ Open_wronly; Open_creat; Open_excl ] 0o644 "f"));
  Out_channel.with_open_gen [ Out_channel.Open_append ] 0 "f" (fun file -> output_string file "end"; flush_all (); print_endline (contents "f"));
  let unwritable = Out_channel.open_gen [ Open_rdonly ] 0 "f" in
  output_string unwritable "lost";
  act "unwritable" (fun () -> flush unwritable);
  act "quietly" (fun () -> Out_channel.close_noerr unwritable)

let () =
  let file = open_in_gen [ Open_rdonly; Open_nonblock ] 0 "f" and buffer = Bytes.make 6 '-' in
  let show () = Printf.printf "%S at %d\n" (Bytes.to_string buffer) (pos_in file) in
  number "length" (fun () -> in_channel_length file);
  for _ = 1 to 4 do number "binary" (fun () -> input_binary_int file) done;
  for _ = 1 to 40 do
    let start = Random.int 8 - 1 in
    let length = Random.int 7 - 1 in
    (match Random.int 5 with
     | 0 -> number "input" (fun () -> input file buffer start length)
     | 1 -> act "really" (fun () -> really_input file buffer start length)
     | 2 -> truth "really" (fun () -> In_channel.really_input file buffer start length = None)
     | 3 -> attempt "line" (fun () -> String.escaped (input_line file))
     | _ -> act "seek" (fun () -> seek_in file (Random.int 45 - 2)));
    show ()
  done;
  In_channel.seek file (Int64.pred (In_channel.length file));
  number "short" (fun () -> input_binary_int file);
  Printf.printf "%s %b %b\n" (Int64.to_string (In_channel.pos file)) (In_channel.isatty file) (In_channel.is_binary_mode file);
  close_in_noerr file;
  number "closed" (fun () -> input file buffer 0 1);
  number "nothing" (fun () -> input file buffer 0 0);
  number "closed" (fun () -> in_channel_length file);
  In_channel.with_open_gen [ Open_rdonly ] 0 "f" (fun file -> print_bytes (Bytes.of_string (String.escaped (really_input_string file 4))));
  act " missing" (fun () -> close_in (In_channel.open_gen [] 0 "none"));
  Sys.remove "f";
  Sys.chdir home;
  Sys.rmdir directory

let () =
  let open Sys in
  Printf.printf "%s %b %b %b %b %b %b\n" os_type unix win32 cygwin big_endian !interactive (backend_type = Native);
  List.iter (Printf.printf "%d ")
    [ max_string_length; max_array_length; max_floatarray_length; opaque_identity 1; ocaml_release.major;
      sigabrt; sigalrm; sigfpe; sighup; sigill; sigint; sigkill; sigpipe; sigquit; sigsegv; sigterm; sigusr1;
      sigusr2; sigchld; sigcont; sigstop; sigtstp; sigttin; sigttou; sigvtalrm; sigprof; sigbus; sigpoll;
      sigsys; sigtrap; sigurg; sigxcpu; sigxfsz ];
  print_newline ()

let () =
  let before = Gc.minor_words () and c = Gc.get () in
  Printf.printf "%d %d %d %d %d %d %d %d\n" c.minor_heap_size c.space_overhead c.verbose c.stack_limit
    c.custom_major_ratio c.custom_minor_ratio c.custom_minor_max_size c.window_size;
  Gc.set { c with Gc.space_overhead = 200 };
  List.iter (fun collect -> collect ()) [ Gc.minor; Gc.major; Gc.full_major; Gc.compact ];
  let young, _, _ = Gc.counters () in
  Printf.printf "%d %d %b\n" (Gc.get ()).space_overhead (Gc.major_slice 0)
    (young >= before && Gc.allocated_bytes () >= young && (Gc.stat ()).top_heap_words >= (Gc.quick_stat ()).live_words)

exception Known of int
exception Unknown of string

let () =
  let show error =
    List.iter (fun f -> print_endline (f error))
      Printexc.[ to_string; to_string_default; exn_slot_name; (fun e -> Option.value (use_printers e) ~default:"none") ]
  in
  let errors = [ Known 1; Known 2; Unknown "x"; Not_found; Exit; Arg.Bad "b"; Sys_blocked_io; Fun.Finally_raised (Known 1) ] in
  List.iter show errors;
  Printexc.register_printer (function Known n -> Some ("known " ^ string_of_int n) | _ -> None);
  Printexc.register_printer (function Known 2 -> Some "two" | Known _ -> raise Exit | _ -> None);
  List.iter show errors;
  act "again" (fun () -> try raise (Known 2) with error -> Printexc.raise_with_backtrace error (Printexc.get_raw_backtrace ()));
  Printf.printf "%b %S\n" (Printexc.backtrace_status ()) (Printexc.get_backtrace ())

let () =
  at_exit (fun () -> print_endline "last");
  at_exit (fun () -> print_endline "first"; at_exit (fun () -> print_endline "too late"));
  exit 0
