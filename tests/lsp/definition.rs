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
        "let f «x» = if ‸x then",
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
