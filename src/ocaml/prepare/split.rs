//! Breaks up the long terms on which `ocamlopt` takes quadratic time.
//!
//! Those are a collection of many computed items, which is too much for one function's register
//! allocation, and a long run of `let`s that capture, whose frames are closures inside closures.

use super::imports::Imports;
use super::mechanism::Mechanisms;
use crate::core::{Declarations, Literal, Pattern, TypeName, Variable, Variables};
use crate::ir::{Function, Item, Operator, Program, Term, fresh_variable};
use rustc_hash::{FxHashMap, FxHashSet};

/// A term with no more items or captures than this is left as it is.
const LONG: usize = 100;
const PART_LENGTH: usize = 32;

pub fn split_long_terms(program: &mut Program, mechanisms: &Mechanisms, imports: &mut Imports) {
    let Program { declarations, variables, items, externals: own, .. } = program;
    let polymorphic = imports.variables().chain(own.iter().map(|it| it.variable)).collect();
    let [opaque, concat_lists, concat_arrays] =
        ["Sys.opaque_identity", "List.concat", "Array.concat"]
            .map(|path| imports.variable(path, variables));
    let mut splitter = Splitter {
        declarations,
        variables,
        mechanisms,
        polymorphic,
        is_in_polymorphic_value: false,
        opaque,
        concat_lists,
        concat_arrays,
    };
    for item in items {
        match item {
            Item::Let { pattern, value, .. } => splitter.binding(pattern, value),
            Item::LetRec(group) => splitter.group(group),
        }
    }
}

struct Splitter<'p> {
    declarations: &'p Declarations,
    variables: &'p mut Variables,
    mechanisms: &'p Mechanisms,
    /// The variables so far whose values need generalising.
    polymorphic: FxHashSet<Variable>,
    /// Whether the term at hand is part of such a value, and not under one of its functions.
    is_in_polymorphic_value: bool,
    opaque: Variable,
    concat_lists: Variable,
    concat_arrays: Variable,
}

type Step = (Pattern, Term);

impl Splitter<'_> {
    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Let(..) => return self.run_of_lets(term),
            Term::Function(function) => return self.part(&mut function.body, false),
            Term::LetRec(group, body) => {
                self.group(group);
                return self.term(body);
            }
            Term::Strict(operator @ (Operator::List | Operator::Array), items)
                if items.len() > LONG && self.can_split(items) =>
            {
                *term = self.concatenation(operator, std::mem::take(items));
            }
            _ => {}
        }
        term.for_each_part_mut(|part| self.term(part));
    }

    fn part(&mut self, term: &mut Term, is_in_polymorphic_value: bool) {
        let outer = std::mem::replace(&mut self.is_in_polymorphic_value, is_in_polymorphic_value);
        self.term(term);
        self.is_in_polymorphic_value = outer;
    }

    /// Constants cost OCaml nothing. Splitting makes a call, which OCaml would not generalise, nor
    /// any value around it.
    fn can_split(&self, items: &[Term]) -> bool {
        !self.is_in_polymorphic_value && !items.iter().all(is_constant)
    }

    /// Whether a value may have a type variable that OCaml would leave weak after a call.
    fn needs_generalising(&self, value: &Term) -> bool {
        let has_parameters = |name: TypeName| !self.declarations.types[name].parameters.is_empty();
        let any = |parts: &[Term]| parts.iter().any(|part| self.needs_generalising(part));
        match value {
            Term::Literal(_) => false,
            Term::Variable(variable) => self.polymorphic.contains(variable),
            Term::Strict(Operator::Tuple | Operator::List, parts) => any(parts),
            Term::Strict(Operator::Record(fields), _) => has_parameters(fields[0].record),
            Term::Strict(Operator::Construct(constructor), parts) => {
                let owner = self.declarations.constructors[*constructor].owner;
                if owner.is_built_in() { any(parts) } else { has_parameters(owner) }
            }
            _ => true,
        }
    }

    fn binding(&mut self, pattern: &Pattern, value: &mut Term) {
        let is_polymorphic =
            value.is_generalisable(self.declarations) && self.needs_generalising(value);
        if is_polymorphic {
            self.polymorphic.extend(pattern.variables());
        }
        self.part(value, self.is_in_polymorphic_value || is_polymorphic);
    }

    fn group(&mut self, group: &mut [(Variable, Function)]) {
        self.polymorphic.extend(group.iter().map(|(name, _)| *name));
        group.iter_mut().for_each(|(_, function)| self.part(&mut function.body, false));
    }

    fn concatenation(&self, operator: &Operator, items: Vec<Term>) -> Term {
        let in_own_function = |items| {
            let part = Term::Strict(operator.clone(), items);
            let performs = part.performs();
            let function = Term::function(vec![Pattern::Literal(Literal::Unit)], part);
            Term::call(Term::Variable(self.opaque), [function, Term::UNIT], performs)
        };
        let parts = Term::Strict(Operator::List, parts(items).map(in_own_function).collect());
        let concat = match operator {
            Operator::Array => self.concat_arrays,
            _ => self.concat_lists,
        };
        Term::call(Term::Variable(concat), [parts], Default::default())
    }

    fn run_of_lets(&mut self, term: &mut Term) {
        let (mut steps, mut last) = (Vec::new(), term.take());
        while let Term::Let(pattern, mut value, body) = last {
            self.binding(&pattern, &mut value);
            steps.push((pattern, *value));
            last = *body;
        }
        self.term(&mut last);
        let mechanisms = self.mechanisms;
        let captures = |(_, value): &&Step| mechanisms.can_capture(&value.performs());
        while steps.len() > LONG && steps.iter().filter(captures).count() > LONG {
            let length = steps.len();
            steps = self.group_steps(steps, &last);
            if steps.len() > length / 2 {
                break;
            }
        }
        *term = join(steps, last);
    }

    /// Makes one step of each part of the run, which gives the variables that are needed later.
    fn group_steps(&mut self, steps: Vec<Step>, last: &Term) -> Vec<Step> {
        let mut last_use = FxHashMap::default();
        for (index, term) in steps.iter().map(|(_, value)| value).chain([last]).enumerate() {
            term.walk(&mut |part| {
                if let Term::Variable(variable) = part {
                    last_use.insert(*variable, index);
                }
            });
        }
        let (mut grouped, mut end) = (Vec::new(), 0);
        for mut part in parts(steps) {
            end += part.len();
            let needed = |(pattern, _): &Step| {
                let is_needed = |it: &Variable| last_use.get(it).is_some_and(|&index| index >= end);
                Vec::from_iter(pattern.variables().into_iter().filter(is_needed))
            };
            // Passing through a tuple would make a polymorphic variable monomorphic.
            if part
                .iter()
                .any(|it| it.1.is_generalisable(self.declarations) && !needed(it).is_empty())
            {
                grouped.append(&mut part);
            } else {
                let results = part.iter().flat_map(needed).collect();
                grouped.push(self.one_step(part, results));
            }
        }
        grouped
    }

    fn one_step(&mut self, mut steps: Vec<Step>, results: Vec<Variable>) -> Step {
        let copy = |&result: &Variable| {
            let name = self.variables[result].name.clone();
            fresh_variable(self.variables, &name)
        };
        let copies: Vec<_> = results.iter().map(copy).collect();
        let inner: FxHashMap<_, _> = results.iter().copied().zip(copies.iter().copied()).collect();
        for (pattern, value) in &mut steps {
            pattern.walk_mut(&mut |part| {
                if let Pattern::Variable(variable) | Pattern::Alias(_, variable) = part {
                    *variable = *inner.get(variable).unwrap_or(variable);
                }
            });
            rename(value, &inner);
        }
        let pattern = match results.as_slice() {
            [] => Pattern::Literal(Literal::Unit),
            [only] => Pattern::Variable(*only),
            _ => Pattern::Tuple(results.into_iter().map(Pattern::Variable).collect()),
        };
        (pattern, join(steps, Term::tuple(copies.into_iter().map(Term::Variable).collect())))
    }
}

fn is_constant(term: &Term) -> bool {
    match term {
        Term::Strict(Operator::Tuple | Operator::List | Operator::Construct(_), parts) => {
            parts.iter().all(is_constant)
        }
        _ => matches!(term, Term::Literal(_)),
    }
}

fn parts<T>(items: Vec<T>) -> impl Iterator<Item = Vec<T>> {
    let mut items = items.into_iter().peekable();
    std::iter::from_fn(move || {
        items.peek()?;
        Some(items.by_ref().take(PART_LENGTH).collect())
    })
}

fn join(steps: Vec<Step>, last: Term) -> Term {
    let bind = |body, (pattern, value)| Term::Let(pattern, Box::new(value), Box::new(body));
    steps.into_iter().rfold(last, bind)
}

fn rename(term: &mut Term, names: &FxHashMap<Variable, Variable>) {
    if let Term::Variable(variable) = term {
        *variable = *names.get(variable).unwrap_or(variable);
    }
    term.for_each_part_mut(|part| rename(part, names));
}
