//! Near misses of the rules for signatures and `lazy`.

use super::Mutator;
use crate::random::tree::{Node, atom, concatenate};

/// Each declares `Memory`, whose `recall` gives the value that it was given first.
const MEMORIES: [&str; 2] = [
    "module Memory : sig type 'a t val create : unit -> 'a t val recall : 'a t -> 'a -> 'a end =\n\
     struct type 'a t = 'a option ref let create () = ref None\n\
     let recall m now = match !m with Some old -> old | None -> m := Some now; now end",
    "module Make (X : sig val cell : unit -> 'a option ref end) = struct let create = X.cell\n\
     let recall m now = match !m with Some old -> old | None -> m := Some now; now end\n\
     module Memory = Make (struct let cell () = ref None end)",
];

/// Each declares `Later`, whose `run` calls the function that `keep` was given.
const KEEPERS: [&str; 2] = [
    "module Later : sig type t val keep : (unit -> unit) -> t val run : t -> unit end =\n\
     struct type t = unit -> unit let keep f = f let run f = f () end",
    "module Keep (X : sig val call : (unit -> unit) -> unit end) =\n\
     struct let keep f = f let run = X.call end\n\
     module Later = Keep (struct let call f = f () end)",
];

fn after(declaration: &str, program: Node) -> Node {
    concatenate(vec![atom(format!("{declaration} ;;\n")), program])
}

impl Mutator {
    /// As `remember`, but a signature stands between the cell and its use.
    pub fn remember_behind_signature(&mut self) -> Option<Node> {
        let (inner, outer) = self.nested_terms()?;
        let program = Mutator::wrap(&self.program, &inner, "(Memory.recall memory $)");
        let program = Mutator::wrap(&program, &outer, "(let memory = Memory.create () in\n$)");
        Some(after(self.random.choice(MEMORIES)?, program))
    }

    pub fn escape_behind_signature(&mut self) -> Option<Node> {
        let program = self.escaping("Later.keep (fun () -> ignore (now ()))", "Later.run")?;
        Some(after(self.random.choice(KEEPERS)?, program))
    }

    pub fn escape_in_lazy(&mut self) -> Option<Node> {
        self.escaping("lazy (ignore (now ()))", "Lazy.force")
    }

    /// Stores `kept`, in which `now` performs an operation, and applies `run` to it further out.
    fn escaping(&mut self, kept: &str, run: &str) -> Option<Node> {
        let inner = self.operation()?;
        let outer = self.term_around(&inner)?;
        let store = format!("(let now () = $ in later := Some ({kept}); now ())");
        let run = format!(
            "(let later = ref None in let result = $ in\n\
             (match !later with Some kept -> {run} kept | None -> ()); result)"
        );
        Some(Mutator::wrap(&Mutator::wrap(&self.program, &inner, &store), &outer, &run))
    }

    /// Forces a term at two instances of its type, if `lazy` lets that be generalised.
    pub fn share_lazily(&mut self) -> Option<Node> {
        let path = self.any_term()?;
        let share = "(let shared = lazy $ in ignore (Lazy.force shared); Lazy.force shared)";
        Some(Mutator::wrap(&self.program, &path, share))
    }
}
