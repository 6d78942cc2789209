//! Questions about a whole term.

use super::calls::performed_by;
use super::{Operator, Term};
use crate::core::{Declarations, Literal, OperationSet, Purity, Variable};

impl Term {
    pub fn is_atom(&self) -> bool {
        matches!(self, Term::Variable(_) | Term::Literal(_))
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Term::Literal(Literal::Unit))
    }

    pub fn as_variable(&self) -> Option<Variable> {
        match self {
            Term::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    /// For a call of a variable: that, the arguments, and what the call can perform.
    pub fn as_call(&self) -> Option<(Variable, &[Term], &OperationSet)> {
        let Term::Strict(Operator::Call(performs, _), operands) = self else { return None };
        Some((operands[0].as_variable()?, &operands[1..], performs))
    }

    /// How many operations, branches and functions it has, or `limit` if that is less.
    pub fn size_up_to(&self, limit: usize) -> usize {
        let mut size = match self {
            Term::Variable(_) | Term::Literal(_) | Term::Let(..) => 0,
            Term::Match(_, cases) => cases.len(),
            Term::Strict(_, operands) => 1 + operands.len() / 4,
            _ => 1,
        };
        self.for_each_part(|part| {
            if size < limit {
                size += part.size_up_to(limit - size);
            }
        });
        size.min(limit)
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        let mut found = matches!(self, Term::Variable(used) if *used == variable);
        self.for_each_part(|part| found = found || part.mentions(variable));
        found
    }

    /// The operations that evaluating it can send to the handlers around it.
    pub fn performs(&self) -> OperationSet {
        let mut operations = match self {
            Term::Function(_) => return OperationSet::default(),
            Term::LetRec(_, body) => return body.performs(),
            Term::Handle(body, handler) => {
                let mut operations = body.performs().without(&handler.operations());
                for body in handler.bodies() {
                    operations.insert_all(&body.performs());
                }
                return operations;
            }
            Term::Strict(operator, _) => performed_by(operator),
            _ => OperationSet::default(),
        };
        self.for_each_part(|part| {
            operations.insert_all(&part.performs());
        });
        operations
    }

    /// Whether `performs` would meet `wanted`. Quicker, since it stops at the first.
    pub fn can_perform(&self, wanted: &OperationSet) -> bool {
        let mut found = match self {
            Term::Function(_) => return false,
            Term::LetRec(_, body) => return body.can_perform(wanted),
            Term::Handle(body, handler) => {
                let passing = wanted.without(&handler.operations());
                return handler.bodies().any(|body| body.can_perform(wanted))
                    || !passing.is_empty() && body.can_perform(&passing);
            }
            Term::Strict(Operator::Call(operations, _), _) => wanted.meets(operations),
            Term::Strict(operator, _) => wanted.meets(&performed_by(operator)),
            _ => false,
        };
        self.for_each_part(|part| found = found || part.can_perform(wanted));
        found
    }

    /// The most that evaluating it can do.
    pub fn purity(&self, declarations: &Declarations) -> Purity {
        let reads = |is_reading| if is_reading { Purity::Reads } else { Purity::Pure };
        let mut purity = match self {
            Term::Variable(_) | Term::Literal(_) | Term::Function(_) => return Purity::Pure,
            Term::LetRec(_, body) => return body.purity(declarations),
            Term::While(..) | Term::For(_) | Term::Handle(..) | Term::OnExit(_) => {
                return Purity::Acts;
            }
            Term::Strict(operator, operands) => operator.purity(operands, declarations),
            Term::Let(pattern, ..) => reads(pattern.reads_mutable_state(declarations)),
            Term::Match(_, cases) => {
                reads(cases.iter().any(|case| case.pattern.reads_mutable_state(declarations)))
            }
            Term::LetException(..) => Purity::Allocates,
            Term::If(..) => Purity::Pure,
        };
        self.for_each_part(|part| {
            if purity < Purity::Acts {
                purity = purity.max(part.purity(declarations));
            }
        });
        purity
    }

    /// Whether OCaml's value restriction is sure to let a `let` generalise it.
    pub fn is_generalisable(&self, declarations: &Declarations) -> bool {
        match self {
            Term::Variable(_) | Term::Literal(_) | Term::Function(_) => true,
            Term::Let(_, value, body) => {
                value.is_generalisable(declarations) && body.is_generalisable(declarations)
            }
            Term::LetRec(_, body) => body.is_generalisable(declarations),
            Term::Strict(operator, operands) => {
                let only_builds = match operator {
                    Operator::Tuple | Operator::Construct(_) | Operator::List => true,
                    Operator::Array | Operator::Primitive(_) => operands.is_empty(),
                    Operator::Record(fields) | Operator::Update(fields) => {
                        // What goes in a polymorphic field is cast.
                        !declarations.has_mutable_field(fields[0].record)
                            && !fields.iter().any(|&field| declarations.is_polymorphic(field))
                    }
                    _ => false,
                };
                only_builds && operands.iter().all(|part| part.is_generalisable(declarations))
            }
            _ => false,
        }
    }
}
