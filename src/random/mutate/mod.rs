//! Near misses: one edit that may break a side condition of the rules.

mod exceptions;
mod modules;
mod ocaml_handlers;
mod operations;

use super::tree::{Kind, Node, Path, atom, form};
use fastrand::Rng;
use rustc_hash::FxHashSet;

pub type Mutation = fn(&mut Mutator) -> Option<Node>;

pub const MUTATIONS: &[Mutation] = &[
    Mutator::swap_for_look_alike,
    Mutator::change_type,
    Mutator::graft,
    Mutator::float_out,
    Mutator::remember,
    Mutator::run_later,
    Mutator::drop_clause,
    Mutator::change_mark,
    Mutator::interfere_under_plus,
    Mutator::interfere_under_weak_mark,
    Mutator::change_argument,
    Mutator::misuse_result,
    Mutator::misuse_result_under_function,
    Mutator::share_result,
    Mutator::leak_through_argument,
    Mutator::replay_operation,
    Mutator::remember_in_clause,
    Mutator::remember_in_exception,
    Mutator::perform_in_clean_up,
    Mutator::raise_through,
    Mutator::escape_in_hidden_set,
    Mutator::resume_with_exception,
    Mutator::resume_in_guard,
    Mutator::remember_behind_signature,
    Mutator::escape_behind_signature,
    Mutator::escape_in_lazy,
    Mutator::share_lazily,
    Mutator::guard_effect_case,
    Mutator::decline_effect,
];

const MUTANTS_PER_PROGRAM: usize = 5;

const OTHER_TERMS: [&str; 4] = ["0", "false", "(0, 0)", "(fun same -> same)"];

pub struct Mutator {
    random: Rng,
    program: Node,
    paths: Vec<Path>,
}

/// The same seed gives the same mutants.
pub fn mutants(program: Node, seed: u64, mutations: &[Mutation]) -> Vec<Node> {
    let mut mutator = Mutator { random: Rng::with_seed(!seed), paths: program.paths(), program };
    let mut attempt = || mutator.random.choice(mutations)?(&mut mutator);
    let mut seen = FxHashSet::default();
    let attempts = (0..3 * MUTANTS_PER_PROGRAM).filter_map(|_| attempt());
    attempts.filter(|it| seen.insert(it.to_string())).take(MUTANTS_PER_PROGRAM).collect()
}

impl Mutator {
    fn place(&mut self, suits: impl Fn(&Path, &Node) -> bool) -> Option<Path> {
        let places = self.paths.iter().filter(|path| suits(path, self.program.at(path)));
        self.random.choice(places.collect::<Vec<_>>()).cloned()
    }

    fn any_term(&mut self) -> Option<Path> {
        self.place(|_, node| node.judgement().is_some())
    }

    /// A term, and one a little way out from it.
    fn nested_terms(&mut self) -> Option<(Path, Path)> {
        let inner = self.any_term()?;
        let reach = self.random.usize(1..10);
        let is_near = |path: &Path| (1..=reach).contains(&(inner.len() - path.len()));
        let outer = self.place(|path, node| {
            node.judgement().is_some() && inner.starts_with(path) && is_near(path)
        })?;
        Some((inner, outer))
    }

    /// Puts `text` at `path`, with the term that is there for its hole. The result is a term too.
    fn wrap(program: &Node, path: &Path, text: &str) -> Node {
        let old = program.at(path);
        program.replacing(path, form(text, [old.clone()]).of_kind(old.kind.clone()))
    }

    /// Lets the value of one `resume` into the argument of another.
    pub fn swap_for_look_alike(&mut self) -> Option<Node> {
        Some(self.with_look_alike()?.1)
    }

    fn with_look_alike(&mut self) -> Option<(Path, Node)> {
        let path =
            self.place(|_, node| node.judgement().is_some_and(|it| !it.look_alikes.is_empty()))?;
        let old = self.program.at(&path);
        let name = self.random.choice(&old.judgement()?.look_alikes)?;
        let program = self.program.replacing(&path, atom(name).of_kind(old.kind.clone()));
        Some((path, program))
    }

    /// Accepted where the context is polymorphic, or is wrongly taken to be.
    fn change_type(&mut self) -> Option<Node> {
        let path = self.any_term()?;
        let old = self.program.at(&path);
        let other = self.random.choice(OTHER_TERMS)?;
        Some(self.program.replacing(&path, atom(other).of_kind(old.kind.clone())))
    }

    /// Copies a term to a place nearby, where it may have other handlers and another `resume`.
    fn graft(&mut self) -> Option<Node> {
        let (target, outer) = self.nested_terms()?;
        let source =
            self.place(|path, node| node.judgement().is_some() && path.starts_with(&outer))?;
        let (old, new) = (self.program.at(&target), self.program.at(&source).clone());
        let both = || form("(ignore $; $)", [new.clone(), old.clone()]).of_kind(old.kind.clone());
        let is_same_type = old.judgement()?.ty == new.judgement()?.ty;
        Some(self.program.replacing(&target, if is_same_type { new.clone() } else { both() }))
    }

    /// Moves a term out to a `let`: past a `resume`, a handler or a function.
    fn float_out(&mut self) -> Option<Node> {
        let (inner, outer) = self.nested_terms()?;
        let moved = self.program.at(&inner).clone();
        let rest = self.program.replacing(&inner, atom("moved")).at(&outer).clone();
        let kind = rest.kind.clone();
        Some(
            self.program
                .replacing(&outer, form("(let moved = $ in\n$)", [moved, rest]).of_kind(kind)),
        )
    }

    /// Makes a term give what it gave first, perhaps at another instance of its type.
    pub fn remember(&mut self) -> Option<Node> {
        let (inner, outer) = self.nested_terms()?;
        Some(self.remembering(&inner, &outer))
    }

    /// The memory is made at `outer`.
    fn remembering(&self, inner: &Path, outer: &Path) -> Node {
        let recall =
            "(let now = $ in match !memory with Some old -> old | None -> memory := Some now; now)";
        let program = Mutator::wrap(&self.program, inner, recall);
        Mutator::wrap(&program, outer, "(let memory = ref None in\n$)")
    }

    /// Runs a term again, perhaps after its handler has returned.
    pub fn run_later(&mut self) -> Option<Node> {
        let (inner, outer) = self.nested_terms()?;
        let store = "(let now () = $ in later := Some (fun () -> ignore (now ())); now ())";
        let run = "(let later = ref None in let result = $ in\n\
                   (match !later with Some again -> again () | None -> ()); result)";
        Some(Mutator::wrap(&Mutator::wrap(&self.program, &inner, store), &outer, run))
    }

    /// Of a handler or of a match.
    fn drop_clause(&mut self) -> Option<Node> {
        let is_clause = |part: &Node| matches!(part.kind, Kind::Clause);
        let mut path =
            self.place(|_, node| node.parts.len() > 1 && node.parts.iter().all(is_clause))?;
        path.push(self.random.usize(..self.program.at(&path).parts.len()));
        Some(self.program.replacing(&path, Node::default()))
    }
}
