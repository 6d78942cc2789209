//! An operation with one small clause that runs in place, in the whole program. Its slot holds the clause's
//! variables, and the clause becomes a function of those at the top level, which can be inlined where it is
//! called. If other clauses capture, the slot holds an option, which is `None` for those.

use crate::core::{Constructor, Declarations, Operation, Pattern, Variable, Variables};
use crate::ir::spine::{self, Binding};
use crate::ir::{Case, Clause, Operator, Term, fresh_variable};
use crate::optimise::lifting::{cast, cast_uses, free_variables};
use rustc_hash::FxHashMap;

/// Beside a larger clause, an unknown call costs little.
const LARGEST: usize = 40;

/// Not if it names what only has a meaning where the clause stands.
pub fn may_be_lifted(clause: &Clause, declarations: &Declarations) -> bool {
    if clause.body.size_up_to(LARGEST) == LARGEST {
        return false;
    }
    let is_local = |it: &Constructor| declarations.exceptions.get(it).is_some_and(|it| it.is_local);
    let mut is_tied = false;
    Term::function(vec![clause.parameter.clone()], clause.body.clone()).walk_mut(&mut |term| {
        is_tied |= match term {
            Term::Strict(Operator::Construct(constructor), _) => is_local(constructor),
            Term::Strict(Operator::Abandon, held) => {
                held[0].as_variable() != Some(clause.resumption)
            }
            _ => matches!(term, Term::Strict(Operator::PassOn | Operator::ResumeRaising(_), _)),
        };
        term.for_each_pattern_mut(|pattern| {
            pattern
                .walk(&mut |it| is_tied |= matches!(it, Pattern::Construct(it, _) if is_local(it)));
        });
    });
    !is_tied
}

/// The items of a program, as places for the clauses.
pub struct TopLevel {
    /// The number of the item that defines each variable.
    definitions: FxHashMap<Variable, usize>,
    /// That of the first which performs or handles each operation. Its clause goes before that one.
    first_uses: FxHashMap<Operation, usize>,
    lifted: FxHashMap<usize, Vec<Binding>>,
}

impl TopLevel {
    pub fn of(mut program: &Term) -> TopLevel {
        let (mut definitions, mut first_uses) = (FxHashMap::default(), FxHashMap::default());
        for number in 0.. {
            let (names, terms, rest) = match program {
                Term::Let(pattern, value, rest) => {
                    (pattern.variables(), vec![&**value], Some(rest))
                }
                Term::LetRec(group, rest) => {
                    let (names, bodies) = group.iter().map(|(name, it)| (*name, &it.body)).unzip();
                    (names, bodies, Some(rest))
                }
                last => (Vec::new(), vec![last], None),
            };
            definitions.extend(names.into_iter().map(|name| (name, number)));
            let mut note = |operation| _ = first_uses.entry(operation).or_insert(number);
            for term in terms {
                term.walk(&mut |part| match part {
                    Term::Strict(Operator::Perform(operation, _), _) => note(*operation),
                    Term::Handle(_, handler) => handler.operations().iter().for_each(&mut note),
                    _ => {}
                });
            }
            let Some(rest) = rest else { break };
            program = rest;
        }
        TopLevel { definitions, first_uses, lifted: FxHashMap::default() }
    }

    /// Defines `name`, and gives what that needs before the clause's own argument, if anything.
    pub fn lift(
        &mut self,
        (operation, name): (Operation, Variable),
        mut clause: Term,
        is_optional: bool,
        variables: &mut Variables,
    ) -> Option<Term> {
        let (place, mut needed) = (self.first_uses[&operation], free_variables(&mut clause));
        needed.retain(|it| self.definitions.get(it).is_none_or(|&defined| defined >= place));
        let Term::Function(function) = &mut clause else { unreachable!("a clause has become one") };
        let given = cast_uses(&mut function.body, &needed, variables);
        let held = fresh_variable(variables, "held");
        let (subject, body) = (Box::new(cast(Term::Variable(held))), function.body.take());
        function.body = if is_optional {
            let x = fresh_variable(variables, "x");
            let parameter = std::mem::replace(&mut function.parameters[0], Pattern::Variable(x));
            let body = Term::Let(parameter, Box::new(Term::Variable(x)), Box::new(body));
            let capture =
                Term::Strict(Operator::Perform(operation, false), vec![Term::Variable(x)]);
            let cases = [
                (Pattern::Construct(Constructor::SOME, vec![given]), body),
                (Pattern::Wildcard, capture),
            ];
            Term::Match(
                subject,
                cases.map(|(pattern, body)| Case { pattern, guard: None, body }).into(),
            )
        } else {
            Term::Let(given, subject, Box::new(body))
        };
        function.parameters.insert(0, Pattern::Variable(held));
        self.lifted.entry(place).or_default().push(Binding::Let(Pattern::Variable(name), clause));
        let needed = Vec::from_iter(needed.into_iter().map(Term::Variable));
        match is_optional {
            true => Some(cast(Term::Strict(
                Operator::Construct(Constructor::SOME),
                vec![Term::tuple(needed)],
            ))),
            false => (!needed.is_empty()).then(|| cast(Term::tuple(needed))),
        }
    }

    pub fn with_clauses(mut self, program: Term) -> Term {
        let (items, last) = spine::split(program);
        let mut all = Vec::new();
        for (number, item) in items.into_iter().map(Some).chain([None]).enumerate() {
            all.extend(self.lifted.remove(&number).into_iter().flatten().chain(item));
        }
        spine::enclose(all.into_iter(), last)
    }
}
