//! Matching and projecting on data whose construction is in sight.

use super::Simplifier;
use crate::core::{Field, Literal, Pattern, Primitive, Variable};
use crate::ir::{Case, Operator, Term};
use crate::sabotage::Condition;

/// Ordered so that the outcome for several patterns together is the least of theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Fails,
    Unknown,
    Matches,
}

impl From<bool> for Outcome {
    fn from(matches: bool) -> Outcome {
        if matches { Outcome::Matches } else { Outcome::Fails }
    }
}

impl Simplifier<'_> {
    /// A later read of a part can become the operand that made it, if no field is mutable.
    pub(super) fn remember_data(&mut self, name: Variable, operator: &Operator, operands: &[Term]) {
        let is_immutable = match operator {
            Operator::Tuple | Operator::Construct(_) => true,
            Operator::Record(fields) => {
                Condition::KnownData.allows(!self.declarations.has_mutable_field(fields[0].record))
            }
            _ => false,
        };
        let can_repeat = |operand: &Term| {
            operand.is_atom() && !matches!(operand, Term::Literal(Literal::String(_)))
        };
        if is_immutable && operands.iter().all(can_repeat) {
            self.data.insert(name, (operator.clone(), operands.to_vec()));
        }
    }

    fn data_of(&self, atom: &Term) -> Option<&(Operator, Vec<Term>)> {
        let Term::Variable(variable) = atom else { return None };
        self.data.get(variable)
    }

    fn field_of(&self, record: &Term, field: Field) -> Option<&Term> {
        let (Operator::Record(fields), operands) = self.data_of(record)? else { return None };
        operands.get(fields.iter().position(|&given| given == field)?)
    }

    /// The operator's result, if its operands settle it. OCaml folds arithmetic by itself.
    pub(super) fn fold(&self, operator: &Operator, operands: &[Term]) -> Option<Term> {
        let primitive = match operator {
            Operator::Field(field) => return self.field_of(&operands[0], *field).cloned(),
            Operator::Primitive(used) => used.primitive,
            _ => return None,
        };
        let holds = match (primitive, operands) {
            (Primitive::First, [pair]) => return self.data_of(pair)?.1.first().cloned(),
            (Primitive::Second, [pair]) => return self.data_of(pair)?.1.get(1).cloned(),
            (Primitive::Ignore, _) => return Some(Term::UNIT),
            (Primitive::Not, [Term::Literal(Literal::Bool(value))]) => !value,
            (_, [Term::Literal(Literal::Int(left)), Term::Literal(Literal::Int(right))]) => {
                match primitive {
                    Primitive::Equal => left == right,
                    Primitive::NotEqual => left != right,
                    Primitive::Less => left < right,
                    Primitive::LessOrEqual => left <= right,
                    Primitive::Greater => left > right,
                    Primitive::GreaterOrEqual => left >= right,
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(Term::Literal(Literal::Bool(holds)))
    }

    /// Binds the pattern's variables to the parts of `atom`, if it is sure to match and they are known.
    pub(super) fn bind_parts(&mut self, pattern: &Pattern, atom: &Term) -> bool {
        let mut parts = Vec::new();
        let matches = self.test(pattern, atom, &mut parts) == Outcome::Matches;
        if matches {
            parts.into_iter().for_each(|(name, part)| self.bind(Pattern::Variable(name), part));
        }
        matches
    }

    /// If the case that runs is known, binds its pattern and takes its body. It must have no guard,
    /// and the patterns before it must be sure to fail, so that none of their guards is skipped.
    pub(super) fn choose_case(&mut self, scrutinee: &Term, cases: &mut [Case]) -> Option<Term> {
        if let [Case { pattern, guard: None, body }] = cases {
            self.bind(std::mem::replace(pattern, Pattern::Wildcard), scrutinee.clone());
            return Some(body.take());
        }
        let may_match = |case: &&mut Case| {
            self.test(&case.pattern, scrutinee, &mut Vec::new()) != Outcome::Fails
        };
        let case = cases.iter_mut().find(may_match)?;
        let is_chosen = Condition::KnownCase.allows(case.guard.is_none())
            && self.bind_parts(&case.pattern, scrutinee);
        self.changed |= is_chosen;
        is_chosen.then(|| case.body.take())
    }

    fn test(&self, pattern: &Pattern, atom: &Term, bound: &mut Vec<(Variable, Term)>) -> Outcome {
        match (pattern, atom, self.data_of(atom)) {
            (Pattern::Wildcard | Pattern::Literal(Literal::Unit), ..) => Outcome::Matches,
            (Pattern::Variable(name), ..) => {
                bound.push((*name, atom.clone()));
                Outcome::Matches
            }
            // An alias can have a more general type than what it matches, so it is left to OCaml.
            (Pattern::Alias(inner, _), ..) => self.test(inner, atom, bound).min(Outcome::Unknown),
            (Pattern::Literal(expected), Term::Literal(actual), _) => (expected == actual).into(),
            (Pattern::Range(low, high), Term::Literal(Literal::Char(actual)), _) => {
                (low..=high).contains(&actual).into()
            }
            (Pattern::Construct(expected, _), _, Some((Operator::Construct(actual), _)))
                if expected != actual =>
            {
                // OCaml's exceptions can have several names.
                let is_external = |it| self.declarations.external_exceptions.contains_key(it);
                if is_external(expected) || is_external(actual) {
                    Outcome::Unknown
                } else {
                    Outcome::Fails
                }
            }
            (Pattern::Construct(_, parts) | Pattern::Tuple(parts), _, Some((_, operands))) => {
                let outcomes =
                    parts.iter().zip(operands).map(|(p, part)| self.test(p, part, bound));
                outcomes.min().unwrap_or(Outcome::Matches)
            }
            (Pattern::Record(fields), ..) => {
                let outcomes = fields.iter().map(|(field, part)| {
                    self.field_of(atom, *field)
                        .map_or(Outcome::Unknown, |v| self.test(part, v, bound))
                });
                outcomes.min().unwrap_or(Outcome::Matches)
            }
            (Pattern::Or(alternatives), ..) => {
                let before = bound.len();
                let outcomes = alternatives.iter().map(|alternative| {
                    bound.truncate(before);
                    self.test(alternative, atom, bound)
                });
                { outcomes }.find(|&outcome| outcome != Outcome::Fails).unwrap_or(Outcome::Fails)
            }
            _ => Outcome::Unknown,
        }
    }
}
