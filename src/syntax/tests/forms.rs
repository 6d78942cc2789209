//! Snapshots of the ASTs of OCaml's larger forms, each under its source.

fn report(sources: &[&str]) -> String {
    sources.iter().map(|source| format!("{source}\n  is {}\n\n", super::shown(source))).collect()
}

#[test]
fn modules() {
    let shown = report(&[
        "module type S = sig type t val x : t module N : T include U exception E end",
        "module F (X : S) () : T = struct end",
        "module M = F (X) (struct end) ()",
        "module M = (N : S with type t = int and module P := Q)",
        "module type F = functor (X : S) -> T",
        "include F (X)",
        "module type S = module type of M",
        "let module M = F (X) in a",
        "let open F (X) in a",
        "type t = int F(X).u",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn declarations() {
    let shown = report(&[
        "type nonrec t = M.t = private A of { mutable x : int }",
        "type t = ..",
        "type t += A of int | B = M.C",
        "type t = { f : 'a. 'a -> 'a }",
        "let f : type a. a -> a = g",
        "fun (type a) (x : a) -> (x :> t)",
        "(x : (int list as 'a) * M.(t))",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn terms() {
    let shown = report(&[
        "f (lazy (g x))",
        "function lazy (A x), M.(B | C), M.[y], M.{z} -> 1",
        "let* a = b and+ c, d = e in f",
        "let+ a in a",
        "let ( let* ) = b and ( .%()<- ) = c",
        "a.%(i).@[j] <- b.${k}",
        "let[@inline] f x = (x [@a \"]\"]) [@@b c] [@@@d]",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn soft_keywords_as_names() {
    let shown = report(&[
        "let lazy include val = sig functor private nonrec",
        "let f handle return resume = handle (return resume)",
        "type nonrec = { val : private; include : sig }",
        "f ~val ~include:lazy r.private M.nonrec",
        "let include = 1\ninclude M\nlet x = f include",
    ]);
    insta::assert_snapshot!(shown);
}
