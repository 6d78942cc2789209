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

#[test]
fn a_clause_in_a_try() {
    says(&["syntax"], "effect ask : unit ~> int\nlet f () = try #ask () with ask () -> 1");
}

#[test]
fn resume_as_an_argument_before_another_clause() {
    let source = "effect select : forall +'a. 'a list ~> 'a
handle #select [1; 2] with
| select items -> List.concat_map resume items
| return x -> [x]";
    says(&["syntax"], source);
}
