//! Going to a definition in the same file.

use crate::client::{CURSOR, Client, MAIN, bracketed, without_marks};
use serde_json::Value;

#[test]
fn every_kind_of_name_leads_to_its_definition() {
    let mut client = Client::start();
    for marked in [
        "let x = 1 let «x» = 2 let y = ‸x let x = 3",
        "let _ = (\"😀\", λ«x» → λy → x‸)",
        "let rec f x = ‸g x and «g» x = f x",
        "let «( +! )» a _ = a let _ = 1 ‸+! 2",
        "let f = function (_, Some «v») -> ‸v | _ -> 0",
        "type «t» = A let f (x : ‸t list) = x",
        "type t = «A» type u = A let x : t = ‸A",
        "type t = A | «B» let f = function A -> 1 | ‸B -> 2",
        "type t = { «x» : int; y : int } type u = { x : int } let r = { ‸x = 1; y = 2 }",
        "effect «ask» : unit ~> int let f () = #‸ask ()",
        "effect «ask» : unit ~> int handle 1 with ‸ask () -> 2",
        "effect 's «get» : unit ~> 's type t = unit -> int ! {int ‸get}",
        "effect id : forall 'a. 'a ~> 'a handle 1 with id «v» -> resume ‸v",
        "module «M» = struct let x = 1 end let _ = ‸M.x",
        "module M = struct let «x» = 1 end open M let _ = ‸x",
        "let «x» = 1\nlet broken = (\nlet y = ‸x",
        "let f ~«by»:n m = n + m let _ = f 1 ~‸by:2",
        "let f ?(«by» = 1) () = by let g = f let _ = g ~‸by:2 ()",
        "type t = «by»:int -> int let g (f : t) = f ~‸by:2",
        "let f ~by = by let «by» = 1 let _ = f ~‸by",
        "let f ~«by» = ‸by",
        "exception «E» let _ = try 1 with ‸E -> 2",
        "exception «E» exception F = ‸E",
        "exception E let f () = let exception «E» in raise ‸E",
        "exception «E» let _ = handle 1 with exception ‸E -> 2",
        "type «t» = A let f () = let exception E of ‸t in 1",
        "let x = (\nexception «E»\nlet y = ‸E",
        "let f «x» = if ‸x then",
        "let f (type «a») (x : ‸a) = x",
        "let f () = let module «M» = struct let x = 1 end in ‸M.x",
        "let f () = let module M = struct let «x» = 1 end in M.‸x",
        "let f () = let open struct effect «ask» : unit ~> int end in #‸ask ()",
        "type «t» = A let rec f : 'a. 'a -> ‸t = fun x -> f x",
        "let rec «f» : 'a. 'a -> int = fun x -> ‸f (x, x)",
    ] {
        let found = client.ask_at("definition", &marked.replace(['«', '»'], ""));
        assert_eq!(found["uri"], client.uri(MAIN), "{marked}");
        assert_eq!(bracketed(&without_marks(marked), &found["range"]), marked.replace(CURSOR, ""));
    }
}

#[test]
fn what_is_defined_in_no_file_leads_nowhere() {
    let mut client = Client::start();
    for marked in ["List.‸map", "‸nowhere", "‸1", "let x = 1 (* ‸x *)"] {
        assert_eq!(client.ask_at("definition", marked), Value::Null, "{marked}");
    }
}
