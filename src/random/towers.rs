//! Towers of handlers that the optimiser cannot remove, for the mechanisms that then run them: slots
//! under frames, clauses that capture on some paths, and `try`s that wait among frames.
//!
//! Every term is an `int`, and prints as it goes. Most bodies are called through `Sys.opaque_identity`.

use super::generate::Type;
use super::tree::{Judgement, Kind, Node, atom, concatenate, form};

const OPERATIONS: [&str; 4] = ["a", "b", "c", "d"];

/// `fuel` bounds every repetition.
const PRELUDE: &str = "effect stop : forall 'x. int ~> 'x
exception Oops of int
type step = Done of int | Paused of int * (int -> step)
let fuel = ref 12
let spend () = decr fuel; !fuel > 0
let say n = print_int (n land 63); print_char ' '; n land 63
let unseen f = Sys.opaque_identity f ()
let rec drain = function
  | Done x -> x
  | Paused (v, next) -> if spend () && v land 3 = 0 then ignore (drain (next 0)); drain (next (v + 1))
let later = ref []
";

const RUN_LATER: &str = "(match !later with next :: _ when spend () -> next $ | _ -> 0)";

struct Tower {
    random: fastrand::Rng,
    raises: bool,
    cleans_up: bool,
    /// Resumptions are kept in `later`, and run under any handlers, even inside themselves.
    stores: bool,
}

/// The operations that have a handler around a term.
type Handled = Vec<&'static str>;

pub fn tower(seed: u64) -> Node {
    let mut random = fastrand::Rng::with_seed(seed);
    let [raises, cleans_up, stores, has_once] = [50, 30, 25, 10].map(|it| random.u8(..100) < it);
    let mark = |name| if has_once && name == "d" { " [@@once]" } else { "" };
    let head = OPERATIONS.map(|it| format!("effect {it} : int ~> int{}\n", mark(it))).concat();
    let mut tower = Tower { random, raises, cleans_up, stores };
    let mut items = vec![atom(head + PRELUDE)];
    for _ in 0..tower.random.usize(1..3) {
        let (handled, clauses) = match stores {
            true => (
                OPERATIONS.to_vec(),
                OPERATIONS.map(|it| format!("| {it} v -> resume v ")).concat(),
            ),
            false => (Vec::new(), String::new()),
        };
        let cases = if raises { "| exception Oops n -> n" } else { "" };
        let text = format!(";; fuel := 12;; (handle $ with {clauses}| stop n -> n {cases})\n");
        items.push(form(text, [tower.handler(&handled, 40)]).of_kind(Kind::Item));
    }
    concatenate(items)
}

fn int(text: impl Into<String>, parts: impl Into<Vec<Node>>) -> Node {
    let judgement = Judgement { ty: Type::Int, simplest: "0".into(), look_alikes: Vec::new() };
    form(text, parts).of_kind(Kind::Term(judgement))
}

impl Tower {
    fn term(&mut self, handled: &Handled, size: usize) -> Node {
        let (half, less) = (size / 2, size.saturating_sub(1));
        let number = self.random.u8(..16);
        let operation = self.random.choice(handled).filter(|_| self.random.u8(..8) > 0);
        let (text, sizes): (String, &[usize]) = match (self.random.u8(..20), operation) {
            (_, Some(operation)) if size < 2 => (format!("(say (#{operation} {number}))"), &[]),
            _ if size < 2 => (format!("(say {number})"), &[]),
            (0..=3, _) if size > 5 => return self.handler(handled, less),
            (4, _) if size > 5 => return self.moved(handled, less),
            (5 | 6, Some(operation)) => (format!("(say (#{operation} $))"), &[less]),
            (7, _) => ("(unseen (fun () -> $))".into(), &[less]),
            (8, _) => ("(let s = ref 0 in for _ = 1 to 2 do s := !s + $ done; !s)".into(), &[half]),
            (9, _) => ("(let n = $ in if n land 7 = 0 then #stop n else n)".into(), &[less]),
            (10, _) if self.raises => {
                ("(let n = $ in if n land 3 = 0 then raise (Oops n) else n)".into(), &[less])
            }
            (11, _) if self.raises => ("(try $ with Oops n -> say n + $)".into(), &[less, 1]),
            (12, _) if self.raises => ("(try $ with _ -> say 60)".into(), &[less]),
            (13 | 14, _) if self.cleans_up => (
                format!(
                    "(Fun.protect ~finally:(fun () -> print_string \"f{number} \") (fun () -> $))"
                ),
                &[less],
            ),
            (15, _) if self.stores => (RUN_LATER.into(), &[less]),
            (16, _) => ("(handle $ with stop n -> say n + $)".into(), &[less, 1]),
            _ => ("($ + $)".into(), &[half, half]),
        };
        int(text, Vec::from_iter(sizes.iter().map(|&size| self.term(handled, size))))
    }

    /// Some operations, and a body that may perform those too.
    fn body(&mut self, handled: &Handled, size: usize) -> (Handled, Node) {
        let count = self.random.usize(1..3);
        let own = self.random.choose_multiple(OPERATIONS, count);
        let body = self.term(&[&handled[..], &own].concat(), size);
        let is_hidden = self.random.u8(..6) > 0;
        (own, if is_hidden { form("unseen (fun () -> $)", [body]) } else { body })
    }

    fn handler(&mut self, handled: &Handled, size: usize) -> Node {
        let (own, body) = self.body(handled, size);
        self.around(body, &own, handled)
    }

    fn around(&mut self, body: Node, own: &Handled, handled: &Handled) -> Node {
        let mut clauses = Vec::from_iter(
            own.iter().map(|it| form(format!("\n| {it} v -> $"), [self.path(handled, 2)])),
        );
        if self.random.u8(..4) == 0 {
            clauses.push(form("\n| return v -> v + $", [self.step(handled)]));
        }
        if self.raises && self.random.u8(..6) == 0 {
            clauses.push(form("\n| exception Oops v -> v + $", [self.step(handled)]));
        }
        int("(handle $ with$)", [body, concatenate(clauses)])
    }

    /// A computation that starts under one handler, and is resumed under another.
    fn moved(&mut self, handled: &Handled, size: usize) -> Node {
        let [own, outer] = [(); 2].map(|()| OPERATIONS[self.random.usize(..OPERATIONS.len())]);
        let inside = [&handled[..], &[own, outer]].concat();
        let mut work = self.handler(&inside, size);
        // A clause that is itself suspended, and then needs the handler that has changed.
        if let Some(inner) = self.random.choice(OPERATIONS).filter(|_| self.random.bool()) {
            let clause = format!("{inner} v -> let w = #{own} v in resume (#{outer} w)");
            work =
                int(format!("(handle unseen (fun () -> say (#{inner} $)) with {clause})"), [work]);
        }
        let parts = [work, self.step(handled)];
        let started = format!(
            "(handle (handle unseen (fun () -> $) with return x -> Done x \
             | {own} v -> Paused (v, fun y -> resume y)) with {outer} v -> resume (v + $))"
        );
        let rest = self.around(atom("drain first"), &vec![outer], handled);
        int("(let first = $ in $)", [form(started, parts), rest])
    }

    fn step(&mut self, handled: &Handled) -> Node {
        match self.random.u8(..6) {
            0..=2 => int(format!("(say {})", self.random.u8(16..32)), []),
            3 | 4 => self.term(handled, 1),
            _ => self.term(handled, 3),
        }
    }

    /// The rest of a clause, in which `v` is bound.
    fn path(&mut self, handled: &Handled, depth: usize) -> Node {
        let text = match self.random.u8(..24) {
            0..=5 if depth > 0 => {
                let parts = [
                    self.step(handled),
                    self.path(handled, depth - 1),
                    self.path(handled, depth - 1),
                ];
                return int("(let v = v + $ in if v land 1 = 0 then $ else $)", parts);
            }
            6 => "(v + $)",
            7 | 8 => "(resume v + $)",
            9 => "(let w = $ in if spend () then resume v + resume w else resume w)",
            10 => "(let w = $ in unseen (fun () -> resume (v + w)))",
            11 if self.raises => "(raise (Oops (v + $)))",
            12 if self.raises => "(resume exception (Oops (v + $)))",
            13 if self.raises => "(match $ with w -> resume w | exception Oops w -> v + w)",
            14 if self.stores => "(later := (fun w -> resume (v + w)) :: !later; resume $)",
            _ => "(resume (v + $))",
        };
        int(text, [self.step(handled)])
    }
}
