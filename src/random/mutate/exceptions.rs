//! Near misses of the rules for exceptions, clean-up, guards and hidden sets.

use super::Mutator;
use crate::random::generate::Feature;
use crate::random::tree::{Kind, Node, Path, atom, concatenate, form};

impl Mutator {
    pub(super) fn operation(&mut self) -> Option<Path> {
        self.place(|_, node| {
            node.features.contains(&Feature::Operation) && node.judgement().is_some()
        })
    }

    /// Any term around the one at `inner`, or that one.
    pub(super) fn term_around(&mut self, inner: &Path) -> Option<Path> {
        self.place(|path, node| node.judgement().is_some() && inner.starts_with(path))
    }

    /// As `remember`, but only the type of a local exception says what the memory holds.
    pub fn remember_in_exception(&mut self) -> Option<Node> {
        let (inner, outer) = self.nested_terms()?;
        let recall =
            "(let now = $ in match !memory with Kept old -> old | _ -> memory := Kept now; now)";
        let declare = "(let exception Kept of _ in let memory = ref Stack_overflow in\n$)";
        Some(Mutator::wrap(&Mutator::wrap(&self.program, &inner, recall), &outer, declare))
    }

    /// Performs an operation both under a clean-up and in it, where its handler may be gone.
    pub fn perform_in_clean_up(&mut self) -> Option<Node> {
        let path = self.operation()?;
        let twice = "(let now () = $ in Fun.protect ~finally:(fun () -> ignore (now ())) now)";
        Some(Mutator::wrap(&self.program, &path, twice))
    }

    /// Raises after an operation, and catches that further out, perhaps beyond its handler.
    pub fn raise_through(&mut self) -> Option<Node> {
        let inner = self.operation()?;
        let outer = self.term_around(&inner)?;
        let raise = "(let now = $ in if true then raise Stack_overflow else now)";
        let simplest = &self.program.at(&outer).judgement()?.simplest;
        let catch = format!("(try $ with _ -> print_string \" caught:\"; {simplest})");
        Some(Mutator::wrap(&Mutator::wrap(&self.program, &inner, raise), &outer, &catch))
    }

    /// Sends an operation out in a function, which is called further out. Only a set that no
    /// declaration spells says what that function performs.
    pub fn escape_in_hidden_set(&mut self) -> Option<Node> {
        let inner = self.operation()?;
        let outer = self.term_around(&inner)?;
        let (declaration, send, receive) = self.random.choice([
            (
                "exception Sent of (unit -> unit)",
                "raise (Sent again)",
                "(try $ with Sent again -> again (); raise Stack_overflow)",
            ),
            (
                "effect send : (unit -> unit) ~> unit",
                "#send again",
                "(handle $ with send again -> again (); resume ())",
            ),
            (
                "type parcel = { sent : unit -> unit }",
                "mail := [{ sent = again }]",
                "(let mail = ref [] in let result = $ in\n\
                 (match !mail with [] -> () | parcel :: _ -> parcel.sent ()); result)",
            ),
        ])?;
        let send = format!("(let now () = $ in let again () = ignore (now ()) in {send}; now ())");
        let program = Mutator::wrap(&Mutator::wrap(&self.program, &inner, &send), &outer, receive);
        Some(concatenate(vec![atom(format!("{declaration} ;;\n")), program]))
    }

    /// Turns a `resume` into one that raises, whose argument is evaluated with nothing renamed.
    pub fn resume_with_exception(&mut self) -> Option<Node> {
        let path = self.place(|_, node| node.text == "(resume $)")?;
        let old = self.program.at(&path);
        let new = form("(resume exception (ignore $; Stack_overflow))", old.parts.clone());
        Some(self.program.replacing(&path, new.of_kind(old.kind.clone())))
    }

    /// Copies the body of a guarded clause into its guard, with any `resume` that it holds.
    pub fn resume_in_guard(&mut self) -> Option<Node> {
        let path = self.place(|_, node| {
            matches!(node.kind, Kind::Clause) && node.features.contains(&Feature::GuardedClause)
        })?;
        let guard = form("(ignore $; true)", [self.program.at(&path).parts[1].clone()]);
        Some(self.program.replacing(&[path, vec![0]].concat(), guard))
    }
}
