(* Digest and its inner modules, on texts of the lengths at which blocks end. *)
let say compute = print_endline (try compute () with error -> Printexc.to_string error)
let text length = String.init length (fun i -> Char.chr (((i * i) + length) land 255))

let with_input path read =
  let source = open_in_bin path in
  let result = try read source with End_of_file -> "too short" in
  close_in source;
  result

let try_all (string, bytes, substring, subbytes, channel, file, output, input, to_hex, of_hex) =
  let digest = string "abc" and hex compute = say (fun () -> to_hex (compute ())) in
  hex (fun () -> bytes (Bytes.of_string "abc"));
  [ (1, 2); (-1, 2); (2, 2) ]
  |> List.iter (fun (start, count) ->
       hex (fun () -> substring "abc" start count);
       hex (fun () -> subbytes (Bytes.of_string "abc") start count));
  let written = to_hex digest in
  [ String.uppercase_ascii written; "ab"; String.map (fun _ -> 'g') written ]
  |> List.iter (fun text -> hex (fun () -> of_hex text));
  hex (fun () -> "short");
  let target = open_out_bin "digest" in
  output target digest;
  close_out target;
  hex (fun () -> file "digest");
  hex (fun () -> file "absent");
  hex (fun () -> with_input "digest" input);
  [ -1; 3; 100 ]
  |> List.iter (fun count ->
       say (fun () -> with_input "digest" (fun source -> to_hex (channel source count))));
  Sys.remove "digest"

let () =
  Digest.(
    try_all (string, bytes, substring, subbytes, channel, file, output, input, to_hex, of_hex));
  Digest.MD5.(
    try_all (string, bytes, substring, subbytes, channel, file, output, input, to_hex, of_hex));
  Digest.BLAKE128.(
    try_all (string, bytes, substring, subbytes, channel, file, output, input, to_hex, of_hex));
  Digest.BLAKE256.(
    try_all (string, bytes, substring, subbytes, channel, file, output, input, to_hex, of_hex));
  Digest.BLAKE512.(
    try_all (string, bytes, substring, subbytes, channel, file, output, input, to_hex, of_hex));
  [ 0; 55; 56; 128; 129; 257 ]
  |> List.iter (fun length ->
       say (fun () -> Digest.to_hex (Digest.string (text length)));
       say (fun () -> Digest.BLAKE256.to_hex (Digest.BLAKE256.string (text length))));
  [ String.make 32 'a'; "a"; String.make 32 'g' ]
  |> List.iter (fun text -> say (fun () -> String.escaped (Digest.from_hex text)));
  let a = Digest.string "a" and b = Digest.string "b" in
  Printf.printf "%d %b %d %b %d\n" (Digest.compare a b) (Digest.equal a b) (Digest.MD5.compare b a)
    (Digest.BLAKE128.equal a a) Digest.BLAKE512.hash_length
