//! Breaks up a list or an array of many computed items, and a call with many arguments. On those the
//! register allocation of `ocamlopt` takes quadratic time or worse. All operands still run in order,
//! and before the first application, so no program can tell.

use super::imports::Imports;
use crate::core::{
    Declarations, Kind, Literal, OperationSet, Pattern, Purity, TypeName, Variable, Variables,
};
use crate::ir::spine::{self, Binding};
use crate::ir::{Function, Item, Operator, Program, Term, fresh_variable};
use rustc_hash::FxHashSet;

/// A term with no more operands than this is left as it is.
pub const LONG: usize = 100;
const PART_LENGTH: usize = 32;

pub fn split_long_terms(program: &mut Program, imports: &mut Imports) {
    let Program { declarations, variables, items, externals: own, .. } = program;
    let polymorphic = imports.variables().chain(own.iter().map(|it| it.variable)).collect();
    let [opaque, concat_lists, concat_arrays] =
        ["Sys.opaque_identity", "List.concat", "Array.concat"]
            .map(|path| imports.variable(path, variables));
    let mut splitter = Splitter {
        declarations,
        variables,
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
    /// The variables so far whose values need generalising.
    polymorphic: FxHashSet<Variable>,
    /// Whether the term at hand is part of such a value, and not under one of its functions.
    is_in_polymorphic_value: bool,
    opaque: Variable,
    concat_lists: Variable,
    concat_arrays: Variable,
}

impl Splitter<'_> {
    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Let(pattern, value, body) => {
                self.binding(pattern, value);
                return self.term(body);
            }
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
            Term::Strict(Operator::Call(performs, _), operands) if operands.len() > LONG => {
                *term = self.call_in_stages(std::mem::take(operands), performs.clone());
                return self.term(term);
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
        let has_parameters = |name: TypeName| {
            self.declarations.types[name].parameters.iter().any(|it| it.1 == Kind::Type)
        };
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

    /// Each stage gets a name, or OCaml would join them again.
    fn call_in_stages(&mut self, mut operands: Vec<Term>, performs: OperationSet) -> Term {
        let mut steps = Vec::new();
        let mut named = |value, hint| {
            let name = fresh_variable(self.variables, hint);
            steps.push(Binding::Let(Pattern::Variable(name), value));
            Term::Variable(name)
        };
        for operand in &mut operands {
            if operand.purity(self.declarations) != Purity::Pure {
                *operand = named(operand.take(), "argument");
            }
        }
        let last = operands.split_off(operands.len() - PART_LENGTH);
        let arguments = operands.split_off(1);
        let function = parts(arguments).fold(operands.remove(0), |function, some| {
            named(Term::call(function, some, OperationSet::default()), "partial")
        });
        spine::enclose(steps.into_iter(), Term::call(function, last, performs))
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
