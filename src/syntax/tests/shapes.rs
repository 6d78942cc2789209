//! Precedence, associativity and sugar.

use super::check;

#[test]
fn infix_operators_rank_by_their_first_characters() {
    check(&[
        ("a - b - c * d / e", "(- (- a b) (/ (* c d) e))"),
        ("a ** b ** c *. d", "(*. (** a (** b c)) d)"),
        ("a mod b lsl c asr d land e", "(land (mod a (lsl b (asr c d))) e)"),
        ("a lor b lxor c + d lsr e", "(+ (lxor (lor a b) c) (lsr d e))"),
        ("a @ b :: c + d :: e ^ f", "(@ a (^ (:: (b, (:: ((+ c d), e)))) f))"),
        ("a |> f @@ b |> g", "(|> (|> a (@@ f b)) g)"),
        ("a = b <> c != d $ e", "($ (!= (<> (= a b) c) d) e)"),
        ("a || b && c && d < e || f", "(|| a (|| (&& b (&& c (< d e))) f))"),
        ("a ||| b &&& c && d", "(&& (&&& (||| a b) c) d)"),
        ("a <-> b ->> c %% d **> e", "(<-> a (->> b (%% c (**> d e))))"),
        ("f a ## b ## c", "(f (## (## a b) c))"),
        ("a := b := c, d || e", "(:= a (:= b (c, (|| d e))))"),
        ("a, b, c := d", "(:= (a, b, c) d)"),
        ("a × b + c", "(+ (* a b) c)"),
        ("( * ) ( mod ) (!) (:=) List.( @ )", "(* mod ! := List.@)"),
        ("(::) (a, b)", "(:: (a, b))"),
    ]);
}

#[test]
fn signs_and_prefix_operators() {
    check(&[
        ("- f x * y", "(* (~- (f x)) y)"),
        ("-a ** b", "(** (~- a) b)"),
        ("f -1", "(- f 1)"),
        ("f (-1) ~-x", "(f -1 (~- x))"),
        ("a - - 1 -. -. 2.", "(-. (- a -1) -2.0)"),
        ("-(1), - -1, -1.5, +2, -.1, +.x", "(-1, 1, -1.5, 2, (~-. 1), (~+. x))"),
        ("f !r.x !!s.(0)", "(f ((! r).x) (Array.get (!! s) 0))"),
        ("r:=!r+1", "(:= r (+ (! r) 1))"),
        ("a::-1::b", "(:: (a, (:: (-1, b))))"),
    ]);
}

#[test]
fn applications_and_places() {
    check(&[
        ("Some x :: f None y", "(:: ((Some x), (f None y)))"),
        ("Some r.x.M.y", "(Some ((r.x).M.y))"),
        ("A.B.f A.C Sys.argv.(1).[2]", "(A.B.f A.C (String.get (Array.get Sys.argv 1) 2))"),
        ("assert a.b && c", "(&& (assert (a.b)) c)"),
        ("a.(i).(j) <- x, y", "(Array.set (Array.get a i) j (x, y))"),
        ("1 + r.x <- s := 2", "(+ 1 (r.x <- (:= s 2)))"),
        ("{ x; M.y; z : t = 1, 2; }", "{x = x; M.y = y; z = ((1, 2) : t)}"),
        ("{ !r.a with x }", "{((! r).a) with x = x}"),
        ("[a, b; c;], [||], [|-1|], begin end", "([(a, b); c], [||], [|-1|], ())"),
    ]);
}

#[test]
fn open_constructs_extend_to_the_right() {
    check(&[
        ("if a then b; c", "((if a then b); c)"),
        ("if a then b := c else d.x <- e; f", "((if a then (:= b c) else (d.x <- e)); f)"),
        ("if a then b else c, d", "(if a then b else (c, d))"),
        ("if a then if b then c else d", "(if a then (if b then c else d))"),
        ("if a then let x = b in c; d", "(if a then (let x = b in (c; d)))"),
        ("1 + if a then b else c + d", "(+ 1 (if a then b else (+ c d)))"),
        ("a, fun x -> b, c; d", "(a, (fun x -> ((b, c); d)))"),
        ("- let x = a in b + c", "(~- (let x = a in (+ b c)))"),
        ("[fun x -> a; b]", "[(fun x -> (a; b))]"),
        ("a; b; begin c; d; end; (e;)", "(a; b; (c; d); e)"),
        (
            "a @@ match b with A -> c; | B when d; e -> function C -> f | D -> g",
            "(@@ a (match b with A -> c | B when (d; e) -> (function C -> f | D -> g)))",
        ),
        (
            "while a do b; done; for _ = c downto d do e done",
            "((while a do b); (for _ = c downto d do e))",
        ),
    ]);
}

#[test]
fn patterns_and_bindings() {
    check(&[
        (
            "let A x :: y :: z, w | v | u as t = e",
            "let ((((:: ((A x), (:: (y, z)))), w) | v | u) as t) = e",
        ),
        ("let a as b, c = e", "let ((a as b), c) = e"),
        ("let Some Some -1 = e", "let (Some (Some -1)) = e"),
        (
            "let { a; b = A | B; _ }, [|_|], [x; y;] = e",
            "let ({a = a; b = (A | B)}, [|_|], [x; y]) = e",
        ),
        ("let 'z'..'a' | -1.5 | {|s|} = e", "let ('a'..'z' | -1.5 | \"s\") = e"),
        ("let x : t = e", "let (x : t) = e"),
        (
            "let rec f A (x : t) : u = e and g = h",
            "let rec f = (fun A (x : t) -> (e : u)) and g = h",
        ),
        ("let ( && ) a b = c and ( || ) = d", "let && = (fun a b -> c) and || = d"),
        ("fun x : int list -> x", "(fun x -> (x : (int list)))"),
        ("let object new = val or lazy", "let object = (fun new -> (val or lazy))"),
        ("let letter = returned_in done'", "let letter = (returned_in done')"),
    ]);
}

#[test]
fn types_and_declarations() {
    check(&[
        ("type t = a * b list -> c -> d ! 'e", "type t = ((a * (b list)) -> (c -> d ! 'e))"),
        ("type t = a -> (b -> c) ! {x, M.y | 'e}", "type t = (a -> (b -> c) ! {x, M.y | 'e})"),
        ("type t = {ask} u * ({}, _) M.v", "type t = (({ask} u) * ({}, _ M.v))"),
        ("type t = {ask|'e} u", "type t = ({ask | 'e} u)"),
        ("type (+'a, -'b) t = A | B of 'a*'b and u", "type 'a 'b t = | A | B of ('a * 'b) and u"),
        ("type t = { mutable a : b -> c; d : e; }", "type t = {mutable a : (b -> c); d : e}"),
        ("effect e : forall 'a 'b. 'a ~> 'b -> 'a", "effect e : 'a 'b 'a ~> ('b -> 'a)"),
        ("effect e : ∀α β1. α × α ↪ (β1 → α)", "effect e : 'α 'β1 ('α * 'α) ~> ('β1 -> 'α)"),
        ("external ( ! ) : '_a ref -> '_a = \"get\"", "external ! : (('_a ref) -> '_a) = get"),
    ]);
}

#[test]
fn operations_and_resume() {
    check(&[
        ("f #a r.x #b(1, 2) y", "(f (#a (r.x)) (#b (1, 2)) y)"),
        ("#a #M.b !x y", "((#a (#M.b (! x))) y)"),
        (
            "handle a with e x -> 1 + resume x s t @ resume y",
            "(handle a with e x -> (@ (+ 1 ((resume x) s t)) (resume y)))",
        ),
        ("resume x s", "(resume x s)"),
        ("λx _. λ(a, b).a; x", "(fun x _ -> (fun (a, b) -> (a; x)))"),
        (
            "1 + handle a; b with e x, y -> c; d | return Some z -> f",
            "(+ 1 (handle (a; b) with e (x, y) -> (c; d) | return (Some z) -> f))",
        ),
    ]);
}

#[test]
fn a_clause_that_starts_a_line_needs_no_bar() {
    let patterns = [
        ("x", "x"),
        ("_", "_"),
        ("()", "()"),
        ("M.C", "M.C"),
        ("true", "true"),
        ("-1", "-1"),
        ("1e-2", "0.01"),
        ("'\\''", "'\\''"),
        ("'a' .. 'z'", "'a'..'z'"),
        ("\"\\\")\"", "\"\\\")\""),
        ("{|}|}", "\"}\""),
        ("{x; y = ')'}", "{x = x; y = ')'}"),
        ("[|[x]|]", "[|[x]|]"),
        ("(* c *) (x', (* ) *)\n (y : 'a)) (* d *)", "(x', (y : 'a))"),
    ];
    for (pattern, shown) in patterns {
        let source = format!("handle a with return x -> f x\n  op {pattern} -> b");
        check(&[(&source, &format!("(handle a with return x -> (f x) | op {shown} -> b)"))]);
    }
    let two_clauses = "(handle a with e x -> b | return y -> c)";
    check(&[
        ("handle a with e x → b\r\nreturn y → c", two_clauses),
        ("handle a with e x -> b;\n return y -> c", two_clauses),
        ("handle a with e x -> b (* 1 *)\n(* 2 *)\n(* 3 *) return y\n-> c", two_clauses),
        (
            "handle a with e x -> match x with A -> b\n f y -> c",
            "(handle a with e x -> (match x with A -> b) | f y -> c)",
        ),
        (
            "handle a with e x -> handle b with f y -> c\n g z -> d",
            "(handle a with e x -> (handle b with f y -> c | g z -> d))",
        ),
    ]);
}

#[test]
fn other_lines_continue_their_clause() {
    check(&[
        ("handle a with e x -> f\n g y", "(handle a with e x -> (f g y))"),
        ("handle a with e x -> b;\n fun y -> c", "(handle a with e x -> (b; (fun y -> c)))"),
        ("handle a with e x -> fun p\n q r -> c", "(handle a with e x -> (fun p q r -> c))"),
        (
            "handle a with e x -> function p when f\n q r -> c",
            "(handle a with e x -> (function p when (f q r) -> c))",
        ),
        (
            "handle a with e x -> (f :\n int list -> t)",
            "(handle a with e x -> (f : ((int list) -> t)))",
        ),
        (
            "match handle a with e x -> b\nwith y -> c",
            "(match (handle a with e x -> b) with y -> c)",
        ),
    ]);
}

#[test]
fn an_item_ends_where_it_cannot_go_on() {
    check(&[
        ("let a = f x let b = c in d", "let a = (f x) ;; (let b = c in d)"),
        ("let a = f x handle b with e x -> c", "let a = (f x) ;; (handle b with e x -> c)"),
        ("let a = f\nx", "let a = (f x)"),
        ("let a = f if b then c", "let a = f ;; (if b then c)"),
        ("let a = b; let c = d in e", "let a = (b; (let c = d in e))"),
        ("type t = A f x", "type t = | A ;; (f x)"),
        ("type t = int Some 1", "type t = int ;; (Some 1)"),
        ("effect e : a ~> b #e ()", "effect e : a ~> b ;; (#e ())"),
        (";; a; ;; ;; b ;;", "a ;; b"),
    ]);
}

#[test]
fn comments_and_file_shapes() {
    check(&[
        ("", ""),
        ("(**)", ""),
        ("\u{feff}#!/usr/bin/env reprise\r\na\u{a0}b\r\n", "(a b)"),
        ("a (* (* b *) \"*)\\\"\" {x|*)|}|x} **) c", "(a c)"),
        ("a (* '\"' it's '\\\"' 'a '*) b (*) *) c", "(a b c)"),
        ("((* a *)) [(* b *)] M.(* c *)x", "(() [] M.x)"),
    ]);
}

#[test]
fn operations_take_marks_parameters_and_an_attribute() {
    check(&[
        ("effect e : forall +'a +'b. 'a ~> 'b", "effect e : Covariant 'a 'b 'a ~> 'b"),
        ("effect e : forall '_a. t ~> '_a", "effect e : Weak '_a t ~> '_a"),
        ("effect 's get : unit ~> 's", "effect 's get : unit ~> 's"),
        ("effect ('a, 'b) e : 'a ~> 'b [@@once] [1]", "effect 'a 'b e : 'a ~> 'b once ;; [1]"),
        (
            "type t = {int list M.get, 'e fork | 'e} u",
            "type t = ({((int list) M.get), ('e fork) | 'e} u)",
        ),
        ("type t = {(a, {b}) c, {d | 'e} f, g} u", "type t = ({(a, {b} c), ({d | 'e} f), g} u)"),
        ("external type 'a queue = \"Queue.t\"", "external type 'a queue = Queue.t"),
    ]);
}

#[test]
fn modules_are_defined_and_opened() {
    check(&[
        ("open M open! M.N module A = M.N", "open M ;; open M.N ;; module A = M.N"),
        ("module M = struct let a = 1;; f a end", "module M = struct let a = 1 ;; (f a) end"),
        ("open struct module N = struct end end", "open struct module N = struct  end end"),
        ("let open M.N in a; b", "(open M.N in (a; b))"),
        ("f M.N.(a + b) M.(+) M.(- a)", "(f (open M.N in (+ a b)) M.+ (open M in (~- a)))"),
        ("M.[a], M.{x}.x", "((open M in [a]), ((open M in {x = x}).x))"),
        (
            "handle #M.e a with\nM.e x -> x\nM.N.f y -> y",
            "(handle (#M.e a) with M.e x -> x | M.N.f y -> y)",
        ),
    ]);
}

#[test]
fn labels() {
    check(&[
        ("f ~a ?b ~c:d.e ?f:g h", "(f ~a:a ?b:b ~c:(d.e) ?f:g h)"),
        ("f ~(a : t) ~-b + c", "(+ (f ~a:(a : t) (~- b)) c)"),
        ("fun ~a ?b:c ~(d : t) -> e", "(fun ~a:a ?b:c ~d:(d : t) -> e)"),
        ("fun ?(a : t = b) ?c:(d, e = f) -> g", "(fun ?a:(a : t)=b ?c:(d, e)=f -> g)"),
        ("(f : a:b * c -> ?d:e -> f ! 'e)", "(f : (a:(b * c) -> (?d:e -> f ! 'e)))"),
        ("handle a with e x -> resume a ~b", "(handle a with e x -> ((resume a) ~b:b))"),
    ]);
}
