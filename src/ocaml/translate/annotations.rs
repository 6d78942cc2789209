//! The annotations that keep a comparison quick in the direct translation.
//!
//! OCaml compares scalars in line only where it knows their type, and the IR has lost the source's
//! annotations. So one is put back where a comparison's operands come straight from the parameters
//! of a named function, and nothing else there shows their type.

use crate::core::{Constructor, Pattern, Primitive, Provenance, Variable, Variables};
use crate::ir::{Function, Item, Operator, Scalar, Term};
use crate::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Annotations {
    pub parameters: FxHashMap<Variable, Scalar>,
    /// The comparisons whose first operand is annotated, since none of them is a parameter.
    pub comparisons: FxHashSet<Span>,
}

struct Finder<'p> {
    variables: &'p Variables,
    /// Operands of arithmetic and its like, which shows their type.
    evident: FxHashSet<Variable>,
    /// The variables whose type OCaml may generalise.
    general: FxHashSet<Variable>,
    parameters: FxHashSet<Variable>,
    found: Annotations,
}

impl Annotations {
    pub fn of(items: &[Item], variables: &Variables) -> Annotations {
        let (evident, general, parameters, found) = Default::default();
        let mut finder = Finder { variables, evident, general, parameters, found };
        for item in items {
            item.for_each_term(|root| root.walk(&mut |term| finder.note_evidence(term)));
            match item {
                Item::Let { pattern, value, .. } => finder.binding(pattern, value),
                Item::LetRec(group) => group.iter().for_each(|(_, it)| finder.named_function(it)),
            }
            item.for_each_term(|root| root.walk(&mut |term| finder.term(term)));
        }
        finder.found
    }
}

/// Whether its result has the type of its first operand, or of a part of that.
fn passes_type_on(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(primitive, Ref | Dereference | First | Second | ArrayGet | Min | Max)
}

impl Finder<'_> {
    fn note_evidence(&mut self, term: &Term) {
        let shown = match term {
            Term::Strict(Operator::Primitive(used), operands) => match used.primitive {
                it if it.is_comparison() => {
                    let has_literal = operands.iter().any(|it| matches!(it, Term::Literal(_)));
                    if has_literal { &operands[..] } else { &[] }
                }
                Primitive::ArrayGet | Primitive::ArraySet => &operands[1..2],
                Primitive::Assign | Primitive::Ignore | Primitive::ArrayLength => &[],
                it if passes_type_on(it) || used.scalar.is_some() => &[],
                _ => &operands[..],
            },
            _ => &[],
        };
        self.evident.extend(shown.iter().filter_map(Term::as_variable));
    }

    fn named_function(&mut self, function: &Function) {
        for parameter in &function.parameters {
            self.bind_generally(parameter);
            if let Pattern::Variable(name) = parameter
                && self.variables[*name].provenance != Provenance::FunctionParameter
            {
                self.parameters.insert(*name);
            }
        }
    }

    /// A declared constructor or record mostly fixes the types of its parts.
    fn bind_generally(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Variable(name) if !self.evident.contains(name) => {
                _ = self.general.insert(*name)
            }
            Pattern::Construct(Constructor::CONS | Constructor::SOME, parts)
            | Pattern::Tuple(parts)
            | Pattern::Or(parts) => parts.iter().for_each(|part| self.bind_generally(part)),
            Pattern::Alias(inner, _) => self.bind_generally(inner),
            _ => {}
        }
    }

    fn binding(&mut self, pattern: &Pattern, value: &Term) {
        match value {
            Term::Function(function) => self.named_function(function),
            _ if self.is_general(value) => self.bind_generally(pattern),
            _ => {}
        }
    }

    fn is_general(&self, term: &Term) -> bool {
        match term {
            Term::Variable(name) => self.general.contains(name),
            // The runtime's function for such an access has a type of its own.
            Term::Strict(Operator::Primitive(used), _)
                if used.primitive == Primitive::ArrayGet
                    && matches!(used.scalar, Some(Scalar::Int | Scalar::Float)) =>
            {
                false
            }
            Term::Strict(Operator::Primitive(used), operands) => {
                passes_type_on(used.primitive) && self.is_general(&operands[0])
            }
            Term::Strict(Operator::Call(..), operands) => self.is_general(&operands[0]),
            Term::Strict(Operator::Tuple, parts) => parts.iter().any(|it| self.is_general(it)),
            _ => false,
        }
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Let(pattern, value, _) => self.binding(pattern, value),
            Term::LetRec(group, _) => group.iter().for_each(|(_, it)| self.named_function(it)),
            Term::Match(value, cases) if self.is_general(value) => {
                cases.iter().for_each(|case| self.bind_generally(&case.pattern));
            }
            Term::Strict(Operator::Primitive(used), operands) if used.primitive.is_comparison() => {
                let Some(scalar) = used.scalar else { return };
                let names = || operands.iter().filter_map(Term::as_variable);
                let is_extremum = matches!(used.primitive, Primitive::Min | Primitive::Max);
                if is_extremum {
                    return;
                }
                if operands.iter().all(|it| self.is_general(it)) {
                    match names().find(|it| self.parameters.contains(it)) {
                        Some(parameter) => _ = self.found.parameters.insert(parameter, scalar),
                        None => _ = self.found.comparisons.insert(used.span),
                    }
                }
                names().for_each(|name| _ = self.general.remove(&name));
            }
            _ => {}
        }
    }
}
