//! Slips in writing effects. The parser's own tests have the other syntax errors.

use crate::project::says;

#[test]
fn in_a_declaration() {
    says(&["syntax"; 2], "effect ask : unit -> int\neffect Say : string ~> unit");
}

#[test]
fn in_a_clause() {
    let source = "let a f = handle f () with yield x k -> k ()
let b f = handle f () with #ask () -> resume 1
let c f = handle f () with return x -> x | ask -> resume 1
let d f = handle (match f () with 1 2 -> 0) with ask () -> resume 1";
    says(&["syntax"; 4], source);
}
