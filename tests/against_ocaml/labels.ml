(* The modules with labels. Arguments of one type differ, so that no two could be exchanged. *)
open StdLabels

let row name texts = print_endline (String.concat ~sep:" " (name :: texts))
let numbers name all = row name (List.map all ~f:string_of_int)
let truths name all = row name (List.map all ~f:string_of_bool)
let is_even n = n mod 2 = 0

let () =
  for _ = 1 to 6 do
    let len = 3 + Random.int 4 in
    let a = List.init ~len ~f:(fun _ -> Random.int 9) in
    let b = List.mapi a ~f:(fun i x -> i * x) in
    List.iter ~f:(numbers "list")
      List.
        [ map2 a b ~f:( - ); rev_map2 ~f:( - ) a b; filter ~f:is_even a; sort_uniq a ~cmp:Int.compare;
          merge ~cmp:Int.compare [ 1; 5 ] a; take_while a ~f:is_even; drop_while a ~f:is_even;
          fold_right a ~init:b ~f:cons; snd (fold_left_map a ~init:1 ~f:(fun n x -> (n + x, n)));
          [ fold_left ~init:1 ~f:( - ) a; fold_left2 a b ~init:1 ~f:(fun n x y -> n + x - y);
            fold_right2 a b ~init:1 ~f:(fun x y n -> x - y - n); compare a b ~cmp:Int.compare;
            compare_length_with a ~len:4 ] ];
    truths "list"
      List.[ mem 3 ~set:a; mem_assoc 3 ~map:(combine a b); for_all2 a b ~f:( <= ); exists2 a b ~f:( > ); equal a b ~eq:( >= ) ];
    let src = Array.of_list a and dst = Array.init 8 ~f:( ~- ) in
    Array.blit ~len:2 ~dst ~dst_pos:3 ~src ~src_pos:1;
    Array.fill dst 7 ~len:1 ~pos:6;
    Array.sort src ~cmp:(Fun.flip Int.compare);
    List.iter ~f:(fun a -> numbers "array" (Array.to_list a))
      Array.
        [ dst; sub src ~len:2 ~pos:1; map2 src (of_list b) ~f:( - ); map ~f:length (make_matrix ~dimy:3 ~dimx:2 0);
          concat (to_list (init_matrix ~dimy:3 ~dimx:2 ~f:( - ))); [| fold_right src ~init:1 ~f:( - ) |] ];
    let floats = Float.ArrayLabels.map_from_array dst ~f:float in
    Float.ArrayLabels.(blit ~src:(make 3 0.5) ~src_pos:1 ~dst:floats ~dst_pos:4 ~len:2; fill floats 1.5 ~pos:0 ~len:1);
    row "floats" Float.ArrayLabels.(List.map (to_list (sub floats ~pos:0 ~len:6)) ~f:string_of_float);
    let text = String.init len ~f:(fun i -> Char.chr (97 + List.nth a i)) and dst = Bytes.make 8 '-' in
    String.blit ~src:text ~src_pos:1 ~dst ~dst_pos:0 ~len:2;
    Bytes.blit ~src:dst ~src_pos:0 ~dst ~dst_pos:3 ~len:2;
    Bytes.blit_string ~src:"xyz" ~src_pos:2 ~dst ~dst_pos:5 ~len:1;
    Bytes.fill dst '!' ~pos:7 ~len:1;
    row "text"
      (String.sub text ~len:2 ~pos:1 :: String.map text ~f:Char.uppercase_ascii :: Bytes.sub_string dst ~pos:1 ~len:6
       :: Bytes.to_string (Bytes.concat ~sep:dst (Bytes.split_on_char ~sep:'-' (Bytes.extend dst ~left:(-1) ~right:(-2))))
       :: String.split_on_char text ~sep:'a');
    truths "text" String.[ starts_with text ~prefix:"a"; exists text ~f:(( = ) 'c'); for_all text ~f:(( <> ) 'd') ]
  done

open MoreLabels
module Names : Map.S with type key = int = Map.Make (Int)
module Numbers : Set.S with type elt = int = Set.Make (Int)
module Table : Hashtbl.S with type key = int = Hashtbl.Make (Int)
module Seeded = Hashtbl.MakeSeeded (Int)

let () =
  let keys = List.init ~len:9 ~f:(fun _ -> Random.int 12) in
  let both ~key ~data rest = key :: data :: rest and odd ~key ~data = if is_even key then None else Some (key - data) in
  let map = List.fold_left keys ~init:Names.empty ~f:(fun map key -> Names.add map ~data:(2 * key) ~key) in
  let other = Names.update (Names.mapi map ~f:( - )) ~key:20 ~f:(fun _ -> Some 1) in
  List.iter ~f:(fun map -> numbers "map" (Names.fold map ~init:[] ~f:both))
    Names.
      [ map ~f:succ other; union other (singleton 20 5) ~f:(fun _ x y -> Some (x - y));
        merge other empty ~f:(fun _ x _ -> x); filter other ~f:(fun key _ -> is_even key) ];
  Names.iter map ~f:(fun ~key ~data -> numbers "binding" [ key; data; Names.compare map other ~cmp:( - ) ]);
  let set = Numbers.of_list keys in
  numbers "set" (Numbers.fold (Numbers.map set ~f:succ) ~init:[ Numbers.find_last set ~f:(( > ) 20) ] ~f:List.cons);
  let plain = Hashtbl.create 4 and table = Table.create 4 and seeded = Seeded.create 4 in
  List.iteri keys ~f:(fun data key ->
    Hashtbl.add plain ~data ~key; Table.replace table ~data ~key; Seeded.add seeded ~data ~key);
  Hashtbl.filter_map_inplace plain ~f:odd;
  Table.filter_map_inplace table ~f:odd;
  List.iter ~f:(numbers "table")
    [ Hashtbl.fold plain ~init:[] ~f:both; Table.fold table ~init:[] ~f:both; Seeded.fold seeded ~init:[] ~f:both ]
