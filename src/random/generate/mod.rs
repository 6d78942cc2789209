//! Builds typing derivations from the conclusion up, so that each program is well typed.
//!
//! A *rule* takes a scope and a goal type, and gives a term, or `None` if it does not apply. To add
//! a construct, write its rule, list it in `RULES`, and give it a `Feature` with a quota.
//!
//! Every program ends, or prints without end: whatever can repeat without a bound leaves a trace.

mod aliases;
mod calculus;
mod clauses;
mod clean_up;
mod data;
mod exceptions;
mod features;
mod functions;
mod functors;
mod handlers;
mod hidden_sets;
mod imperative;
mod labels;
mod laziness;
mod library;
mod modules;
mod names;
mod ocaml_handlers;
mod operations;
mod parameters;
mod patterns;
mod ready_effects;
mod scope;
mod sealing;
mod signatures;
mod simplest;
mod tasks;
mod types;
mod uses;
mod values;
mod walks;

pub use clean_up::{ENTER, LEAVE};
pub use features::{Feature, OCAML_QUOTAS, QUOTAS};
pub use types::Type;

use super::tree::{Judgement, Kind, Node, atom, concatenate, form};
use exceptions::Exception;
use fastrand::Rng;
use functions::Definition;
use operations::Operation;
use scope::{Scope, Variable};
use std::rc::Rc;
use types::{Effects, TypeVariable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Mode {
    /// The paper's calculus, with pairs, `if` and printing.
    Calculus,
    /// Also recursion, data, references, loops and the library.
    Language,
    /// Also marks, parameterised operations, modules, formats and the library's containers.
    Extensions,
    /// Also second files, and the shapes on which OCaml differs from Reprise.
    Hazards,
    /// The extensions, with signatures, functors, local modules, `lazy` and inline records.
    Modules,
}

type Rule = fn(&mut Generator, &Scope, &Type) -> Option<Node>;

/// Each rule with its weight in the calculus, and in the other modes.
const RULES: &[(Rule, [usize; 2])] = &[
    (Generator::introduction, [14, 14]),
    (Generator::variable_at_goal, [14, 14]),
    (Generator::call_then, [8, 10]),
    (Generator::redex, [3, 1]),
    (Generator::plain_let, [4, 4]),
    (Generator::polymorphic_let, [7, 3]),
    (Generator::conditional, [4, 4]),
    (Generator::traced, [4, 3]),
    (Generator::perform_at_goal, [8, 8]),
    (Generator::perform_then, [8, 8]),
    (Generator::handle, [6, 4]),
    (Generator::handle_with_state, [1, 2]),
    (Generator::resume_then, [16, 16]),
    (Generator::local_function, [2, 4]),
    (Generator::matching, [0, 5]),
    (Generator::new_cell, [0, 2]),
    (Generator::cell_under_recursion, [0, 1]),
    (Generator::loop_over_array, [0, 1]),
    (Generator::assignment, [0, 6]),
    (Generator::looping, [0, 3]),
    (Generator::library_call, [0, 5]),
    (Generator::stored_resumptions, [0, 1]),
    (Generator::hidden_call, [0, 1]),
    (Generator::partial_primitive, [0, 1]),
];

/// How often a rule is one of these instead, in the modes that have them.
const EXTENSION_PERCENT: usize = 8;

const EXTENSIONS: [Rule; 4] = [
    Generator::generic_handler,
    Generator::generic_performer,
    Generator::formatted,
    Generator::new_container,
];

const HAZARD_PERCENT: usize = 8;

const HAZARDS: [Rule; 7] = [
    Generator::call_in_stages,
    Generator::library_value,
    Generator::walked_container,
    Generator::hashed,
    Generator::annotated,
    Generator::operator_like,
    Generator::polymorphic_let,
];

const MODULE_PERCENT: usize = 14;

const MODULE_RULES: [Rule; 4] = [
    Generator::local_module,
    Generator::local_functor,
    Generator::local_functor,
    Generator::forced_twice,
];

/// How often a rule is one of these instead, in the programs that have exceptions.
const EXCEPTION_PERCENT: usize = 16;

const EXCEPTION_RULES: &[(Rule, [usize; 2])] = &[
    (Generator::attempt, [0, 5]),
    (Generator::raising, [0, 5]),
    (Generator::protected, [0, 4]),
    (Generator::captured_clause, [0, 1]),
    (Generator::local_exception, [0, 1]),
    (Generator::library_handler, [0, 2]),
];

/// What only some programs have, so that they have much of it, and so that the others are compiled
/// as programs without it are. The calculus has none.
#[derive(Clone, Copy, Default)]
struct Topics {
    exceptions: bool,
    /// Only beside exceptions.
    clean_up: bool,
    /// Only beside clean-up. No function holds a resumption, so every clean-up must run.
    prompt_resumes: bool,
    /// Also named sets.
    hidden_sets: bool,
    /// Whether a signature may have left out a set, which is then one for the whole program.
    signature_sets: bool,
    labels: bool,
    /// Always in their own mode, and sometimes beside modules.
    hazards: bool,
    /// Effects that are declared, performed and handled in OCaml's syntax. Not chosen by chance.
    ocaml_handlers: bool,
    /// Only beside those. Whether a continuation may be kept where the optimiser cannot follow it.
    escaping_continuations: bool,
    opens_effect: bool,
}

struct Generator {
    random: Rng,
    mode: Mode,
    topics: Topics,
    /// Those that any term can name.
    exceptions: Vec<Exception>,
    operations: Vec<Operation>,
    /// Those of `operations` that any term can name: their arguments have no variables.
    declared: Effects,
    library: Vec<Rc<Variable>>,
    /// The modules and files that the top level has opened.
    opened: Vec<String>,
    /// The last number given to a name or a type variable.
    counter: usize,
}

/// The same seed gives the same program.
pub fn program(mode: Mode, seed: u64) -> Node {
    program_with(Topics::default(), mode, seed)
}

/// For any mode but the calculus.
pub fn program_with_ocaml_handlers(mode: Mode, seed: u64) -> Node {
    program_with(Topics { ocaml_handlers: true, ..Topics::default() }, mode, seed)
}

fn program_with(topics: Topics, mode: Mode, seed: u64) -> Node {
    let random = Rng::with_seed(seed);
    let (exceptions, operations, declared, library, opened, counter) = Default::default();
    Generator { random, mode, topics, exceptions, operations, declared, library, opened, counter }
        .program()
}

impl Generator {
    fn program(&mut self) -> Node {
        let mut items = Vec::new();
        if self.mode != Mode::Calculus {
            let exceptions = self.chance(65);
            let clean_up = exceptions && self.chance(70);
            let prompt_resumes = clean_up && self.chance(35);
            let [hidden_sets, labels] = [40, 40].map(|it| self.chance(it));
            let signature_sets = false;
            let hazards = self.mode == Mode::Hazards || self.modular(30);
            self.topics = Topics {
                exceptions,
                clean_up,
                prompt_resumes,
                hidden_sets,
                signature_sets,
                labels,
                hazards,
                ..self.topics
            };
            let mut declarations = data::DECLARATIONS.to_vec();
            if hidden_sets {
                declarations.extend(hidden_sets::DECLARATIONS);
            }
            if hazards {
                declarations.extend(data::TUPLE_VARIANTS.into_iter().chain(aliases::DECLARATIONS));
            }
            items.extend(declarations.into_iter().map(|text| item(atom(text))));
            if self.mode == Mode::Modules {
                items.extend(data::INLINE_RECORDS.map(|text| item(atom(text))));
                items.push(item(self.declare_sealed_types()));
            }
            if self.extends(20) {
                items =
                    vec![item(form("module Data = struct\n$end\nopen Data", [concatenate(items)]))];
                self.opened.push("Data".to_owned());
            }
            self.library = self.library_functions();
        }
        if self.topics.ocaml_handlers {
            items.extend(self.prepare_ocaml_handlers());
            items.push(item(self.declare_ocaml_effect()));
        }
        for _ in 0..self.random.usize(1..=4 - usize::from(self.topics.ocaml_handlers)) {
            let declaration = if self.in_ocaml(35) {
                self.declare_ocaml_effect()
            } else {
                self.declare_operation()
            };
            items.push(item(declaration));
            if self.topics.hidden_sets && self.chance(35) {
                items.extend(self.declare_named_set().map(item));
            }
            if self.hazard(8) {
                self.move_to_file(&mut items);
            }
        }
        if self.topics.exceptions {
            items.extend(self.declare_exceptions().into_iter().map(item));
            self.add_library_operations();
        }
        let mut at = Scope::default();
        let mut last = None;
        for _ in 0..self.random.usize(0..=self.by_mode([1, 3])) {
            let size = self.random.usize(4..16);
            if let Some(mut definition) = self.top_level_definition(&at.sized(size)) {
                if self.modular(50) {
                    definition = self.sealed_definition(definition);
                } else if self.extends(35) {
                    definition = self.definition_in_module(definition);
                }
                let Definition { text, variable: mut defined } = definition;
                items.push(item(text));
                if self.hazard(40) {
                    let file = self.move_to_file(&mut items);
                    defined = self.reached_through(&file, defined);
                }
                at = at.add(&defined);
                last = Some(defined);
            }
        }
        if self.modular(50) {
            at = self.top_level_functor(&at, &mut items).unwrap_or(at);
        }
        let main = loop {
            let at = at.sized(self.random.usize(12..48));
            let goal = self.printable_type();
            let main = match &last {
                Some(last) if self.chance(60) => self.exercise(&at, &goal, last),
                _ if self.topics.clean_up && self.chance(20) => self.captured_clause(&at, &goal),
                _ if self.raises(25) => self.attempt(&at, &goal),
                _ if self.chance(self.by_mode([0, 15])) => self.stored_resumptions(&at, &goal),
                _ if self.extends(30) => self.generic_handler(&at, &goal),
                _ if self.mode != Mode::Calculus && self.chance(25) => self.scheduler(&at, &goal),
                _ if self.chance(15) => self.handle_with_state(&at, &goal),
                _ => self.handle(&at, &goal),
            };
            if let Some(main) = main {
                let main = self.judged(&at, &goal, main);
                let caught = self.raises(40).then(|| self.catching_all(&at, &goal, main.clone()));
                break caught.flatten().unwrap_or(main);
            }
        };
        items.push(item(main));
        let program = concatenate(items);
        if self.hazard(70) { self.with_clashing_names(program) } else { program }
    }

    /// A term of type `goal`, unless none can be found: a type variable may have no value in scope.
    fn term(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let simplest = self.simplest(at, goal)?;
        let inner = at.sized(at.size.saturating_sub(1));
        let found = (0..6).find_map(|_| {
            let rule: Rule = match at.size {
                0 if self.chance(65) => Generator::variable_at_goal,
                0 => Generator::introduction,
                1 if self.raises(EXCEPTION_PERCENT / 2) => Generator::raising,
                2.. if self.raises(EXCEPTION_PERCENT) => self.weighted(EXCEPTION_RULES),
                3.. if self.modular(MODULE_PERCENT) => self.one_of(MODULE_RULES),
                _ if self.topics.labels && self.chance(6) => Generator::labelled_function,
                _ if self.topics.hidden_sets && self.chance(3) => Generator::annotated_result,
                _ if self.hazard(HAZARD_PERCENT) => self.one_of(HAZARDS),
                _ if self.extends(EXTENSION_PERCENT) => self.one_of(EXTENSIONS),
                _ => self.weighted(RULES),
            };
            rule(self, &inner, goal)
        });
        let term = found.unwrap_or_else(|| atom(&simplest));
        Some(conclude(at, goal, term, simplest))
    }

    /// Records the type of a term that a rule was asked for directly.
    fn judged(&mut self, at: &Scope, ty: &Type, term: Node) -> Node {
        match self.simplest(at, ty) {
            Some(simplest) => conclude(at, ty, term, simplest),
            None => term,
        }
    }

    fn terms(&mut self, at: &Scope, goals: &[Type]) -> Option<Vec<Node>> {
        let each = at.share(goals.len());
        goals.iter().map(|goal| self.term(&each, goal)).collect()
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.random.usize(..100) < percent
    }

    fn extends(&mut self, percent: usize) -> bool {
        self.mode >= Mode::Extensions && self.chance(percent)
    }

    fn raises(&mut self, percent: usize) -> bool {
        self.topics.exceptions && self.chance(percent)
    }

    fn hazard(&mut self, percent: usize) -> bool {
        self.topics.hazards && self.chance(percent)
    }

    fn modular(&mut self, percent: usize) -> bool {
        self.mode == Mode::Modules && self.chance(percent)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.random.choice(choices).cloned()
    }

    fn one_of<T: Clone, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.random.usize(..N)].clone()
    }

    /// Favours the later choices.
    fn pick_recent<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        let skipped = if self.chance(60) { choices.len().saturating_sub(2) } else { 0 };
        self.pick(&choices[skipped..])
    }

    fn by_mode(&self, [calculus, language]: [usize; 2]) -> usize {
        if self.mode == Mode::Calculus { calculus } else { language }
    }

    fn weighted<T: Copy>(&mut self, choices: &[(T, [usize; 2])]) -> T {
        let total: usize = choices.iter().map(|&(_, weights)| self.by_mode(weights)).sum();
        let mut rest = self.random.usize(..total);
        for &(choice, weights) in choices {
            match rest.checked_sub(self.by_mode(weights)) {
                Some(less) => rest = less,
                None => return choice,
            }
        }
        unreachable!("the weights add up to the total")
    }

    fn number(&mut self) -> usize {
        self.counter += 1;
        self.counter
    }

    fn name(&mut self, stem: &str) -> String {
        format!("{stem}{}", self.number())
    }

    /// Now and then one that is in scope. Only names made here are ever shadowed.
    fn binder(&mut self, at: &Scope) -> String {
        match self.pick(&at.variables) {
            Some(old) if old.spelling.starts_with('x') && self.chance(8) => old.spelling.clone(),
            _ => self.name("x"),
        }
    }

    fn type_variable(&mut self, is_weak: bool) -> TypeVariable {
        let number = self.number();
        TypeVariable { number, original: number, is_weak }
    }

    /// A statement that prints what no other does.
    fn trace(&mut self) -> String {
        format!("print_string \" {}:\"", self.name("t"))
    }
}

fn item(text: Node) -> Node {
    form("$ ;;\n", [text]).of_kind(Kind::Item)
}

fn conclude(at: &Scope, ty: &Type, term: Node, simplest: String) -> Node {
    let is_alike = |variable: &&Rc<Variable>| match (&variable.scheme.ty, ty) {
        (Type::Variable(a), Type::Variable(b)) => a != b && a.original == b.original,
        _ => false,
    };
    let look_alikes = at.variables.iter().filter(is_alike).map(|it| it.spelling.clone()).collect();
    term.of_kind(Kind::Term(Judgement { ty: ty.clone(), simplest, look_alikes }))
}
