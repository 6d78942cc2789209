//! Signatures and functors.

use crate::client::{CURSOR, Client, MAIN, bracketed, each, list, whole, without_marks};
use crate::hover::hover;
use crate::outline::{hinted, outline};
use serde_json::json;

const ORDER: &str = "module type ORDER = sig type t val less : t -> t -> bool end\n";

#[test]
fn a_name_leads_to_what_implements_it() {
    let mut client = Client::start();
    for marked in [
        "module type «S» = sig end module M : ‸S = struct end",
        "module L = struct module type «S» = sig end end module F (X : L.‸S) = X",
        "module «L» = struct module type S = sig end end module type T = sig include ‸L.S end",
        "module M : sig val x : int end = struct let «x» = 1 end let _ = M.‸x",
        "module M : sig val ‸x : int end = struct let «x» = 1 end",
        "module M : sig type «t» end = struct type t = int end let f (x : M.‸t) = x",
        "module M : sig type t = «A» end = struct type t = A end let _ = M.‸A",
        "module type S = sig type «t» val x : ‸t end",
        "module type S = sig type «t» end module type T = S with type ‸t = int",
        "type «u» = U module type S = sig type t end module type T = S with type t = ‸u",
        "module type S = sig val «x» : int end module F (X : S) = struct let y = X.‸x end",
        "module F («X» : sig val x : int end) = struct let y = ‸X.x end",
        "module «F» (X : sig end) = struct end module M = ‸F (struct end)",
        "module F (X : sig end) = struct let «y» = 1 end module M = F (struct end) let _ = M.‸y",
        "module F (X : sig val x : int end) = X module M = F (struct let «x» = 1 end) let _ = M.‸x",
        "module A = struct type «t» = T end module F (X : sig type t end) = struct end \
         module M = F (A) let f (x : A.‸t) = x",
        "module «M» = Map.Make (Int) let _ = ‸M.empty",
        "module M = struct let «x» = 1 end include M let _ = ‸x",
    ] {
        let found = client.ask_at("definition", &marked.replace(['«', '»'], ""));
        assert!(!found.is_null(), "{marked}");
        assert_eq!(bracketed(&without_marks(marked), &found["range"]), marked.replace(CURSOR, ""));
    }
}

#[test]
fn a_hover_shows_what_is_known_at_its_place() {
    let mut client = Client::start();
    for (marked, expected) in [
        ("module F (X : ‸ORDER) = X", ORDER.trim_end()),
        ("module F (X : ORDER) = struct let f = X.‸less end", "X.less : X.t -> X.t -> bool"),
        ("module F (X : sig type u = A end) = struct let a (x : X.‸u) = x end", "type u = A"),
        ("module M : sig type u end = struct type u = int end let f (x : M.‸u) = x", "type u"),
        (
            "module M : sig type u val x : u end = struct type u = int let x = 1 end ;; M.‸x",
            "M.x : M.u",
        ),
        ("module A = Set.Make (Int) module B = Set.Make (Int) ;; B.‸empty", "B.empty : B.t"),
        (
            "module M : sig exception ‸E of int end = struct exception E of int end",
            "exception E of int",
        ),
        ("module M = Set.Make (struct type t = ‸A let compare = compare end)", "type t = A"),
    ] {
        assert_eq!(hover(&mut client, &format!("{ORDER}{marked}")), expected, "{marked}");
    }
    let applied = "module F () = struct effect ask : unit ~> int \
                   let n = handle #ask () with ask () -> ‸resume 1 end module M = F () ;; M.n";
    assert!(hover(&mut client, applied).contains("How this clause is compiled:"));
}

#[test]
fn completion_offers_what_a_signature_shows() {
    let mut client = Client::start();
    for (marked, offered, absent) in [
        ("module M : OR‸", "ORDER", "less"),
        ("module F (X : ‸", "ORDER", "less"),
        ("module F (X : Map.‸) = X", "OrderedType", "ORDER"),
        ("module type T = ORDER with type ‸", "t", "int"),
        ("module type T = ORDER with type t = ‸", "int", "less"),
        ("module type T = sig\n  type own\n  val x : ‸", "own", "less"),
        ("module type T = sig\n  type own\n  val y : (\n  val x : o‸\nend", "own", "less"),
        ("module type T = sig include ‸ end", "ORDER", "int"),
        ("module F (X : ORDER) = struct\n  let f = X.‸", "less", "f"),
        ("module M : sig val a : int end = struct let a = 1 let b = 2 end\nlet _ = M.‸", "a", "b"),
        ("module M = Map.‸", "Make", "ORDER"),
        (
            "module M = Set.Make (struct\n  type t = int\n  let compare = compare\nend)\n\
             let broken = (\nlet _ = M.‸",
            "union",
            "broken",
        ),
    ] {
        let items = list(&client.ask_at("completion", &format!("{ORDER}{marked}")));
        let labels = each(&items, "label");
        assert!(labels.contains(&offered) && !labels.contains(&absent), "{marked}: {labels:?}");
    }
}

#[test]
fn the_outline_has_signatures_and_what_is_included() {
    let text = "module type S = sig type t val x : t end with type t = int\n\
                include (struct let y = 1 end : sig end)";
    let whole_type = "S: module type S = sig type t val x : t end with type t = int";
    assert_eq!(outline(text), [whole_type, "  t: type t", "  x: val x : t", "y: let y = 1"]);
}

#[test]
fn each_definition_has_one_hint_however_it_is_sealed_or_applied() {
    let marked = "module F (X : sig type t val x : t end) = struct let y«: X.t» = X.x end\n\
                  module A : sig type t val x : t end = struct type t = int let x«: int» = 1 end\n\
                  module B = F (A) module C = F (A)";
    let text = marked.replace("«: X.t»", "").replace("«: int»", "");
    let mut client = Client::start();
    assert_eq!(hinted(&mut client, &text, whole(&text)), marked);

    client.save("main.repi", "val x : int");
    assert_eq!(hinted(&mut client, "let x = 1", whole("let x = 1")), "let x«: int» = 1");
    client.open("main.repi", "val x : int");
    let document = json!({"uri": client.uri("main.repi")});
    let range = whole("val x : int");
    let hints =
        client.request("textDocument/inlayHint", json!({"textDocument": document, "range": range}));
    assert_eq!(hints, json!([]));
    let at = json!({"textDocument": document, "position": {"line": 0, "character": 4}});
    assert_eq!(client.request("textDocument/definition", at)["uri"], client.uri(MAIN));
}
