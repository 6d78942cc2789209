//! Lets an operation be resumed with an exception under any mechanism. It then replies with a
//! `result`, which the place that performs it returns or raises.

use super::{Case, Operator, Program, Term, fresh_variable, roots, roots_mut};
use crate::core::{
    Constructor, OperationSet, Pattern, Primitive, Template, TypeName, Variable, Variables,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// Leaves `ResumeRaising` only in the clauses of `[@@once]` operations, whose types OCaml code knows.
pub(super) fn reply_with_exceptions(program: &mut Program) {
    let (mut operation_of, mut raising) = (FxHashMap::default(), OperationSet::default());
    for root in roots(&program.items) {
        root.walk(&mut |term| match term {
            Term::Handle(_, handler) => {
                operation_of.extend(handler.clauses.iter().map(|it| (it.resumption, it.operation)));
            }
            Term::Strict(Operator::ResumeRaising(_), operands) => {
                if let Some(resumption) = operands[0].as_variable() {
                    raising.insert(operation_of[&resumption]);
                }
            }
            _ => {}
        });
    }
    reply_with_results(program, &raising.without(&program.declarations.once));
}

/// Afterwards the resumptions of `operations` take `Ok reply` or `Error exception`. An `Abandon`
/// is left as it is.
pub fn reply_with_results(program: &mut Program, operations: &OperationSet) {
    if operations.is_empty() {
        return;
    }
    for operation in operations.iter() {
        let result = &mut program.declarations.operations[operation].result;
        let outcomes = vec![result.clone(), Template::Named(TypeName::EXN, Vec::new())];
        *result = Template::Named(TypeName::RESULT, outcomes);
    }
    let &[ok, error] = program.declarations.constructors_of(TypeName::RESULT) else {
        unreachable!("`result` is built in")
    };
    let (variables, resumptions) = (&mut program.variables, FxHashSet::default());
    let mut rewriter = Rewriter { operations, resumptions, variables, ok, error };
    roots_mut(&mut program.items).into_iter().for_each(|root| rewriter.term(root));
}

struct Rewriter<'p> {
    operations: &'p OperationSet,
    resumptions: FxHashSet<Variable>,
    variables: &'p mut Variables,
    ok: Constructor,
    error: Constructor,
}

impl Rewriter<'_> {
    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Handle(_, handler) => {
                let changed =
                    handler.clauses.iter().filter(|it| self.operations.contains(it.operation));
                self.resumptions.extend(changed.map(|clause| clause.resumption));
            }
            Term::Strict(Operator::Abandon, _) => return,
            Term::Strict(
                operator @ (Operator::Call(..) | Operator::ResumeRaising(_)),
                operands,
            ) if operands[0].as_variable().is_some_and(|it| self.resumptions.contains(&it)) => {
                operands[1..].iter_mut().for_each(|operand| self.term(operand));
                let mut outcome = self.ok;
                if let Operator::ResumeRaising(performs) = operator {
                    (*operator, outcome) =
                        (Operator::Call(std::mem::take(performs), Default::default()), self.error);
                }
                operands[1] = construct(outcome, operands[1].take());
                return;
            }
            // Only the optimiser passes a resumption as a value. The call is a tail call, so no later
            // pass needs its operations.
            Term::Variable(resumption) if self.resumptions.contains(resumption) => {
                let reply = fresh_variable(self.variables, "reply");
                let argument = construct(self.ok, Term::Variable(reply));
                let call = Term::call(term.take(), [argument], OperationSet::default());
                *term = Term::function(vec![Pattern::Variable(reply)], call);
                return;
            }
            _ => {}
        }
        term.for_each_part_mut(|part| self.term(part));
        if let Term::Strict(Operator::Perform(operation, _), _) = term
            && self.operations.contains(*operation)
        {
            *term = self.returned_or_raised(term.take());
        }
    }

    fn returned_or_raised(&mut self, outcome: Term) -> Term {
        let [reply, error] = ["reply", "error"].map(|name| fresh_variable(self.variables, name));
        let raise = Term::primitive(Primitive::Raise, vec![Term::Variable(error)]);
        let cases = [(self.ok, reply, Term::Variable(reply)), (self.error, error, raise)];
        let cases = cases.map(|(constructor, part, body)| Case {
            pattern: Pattern::Construct(constructor, vec![Pattern::Variable(part)]),
            guard: None,
            body,
        });
        Term::Match(Box::new(outcome), cases.into())
    }
}

fn construct(constructor: Constructor, part: Term) -> Term {
    Term::Strict(Operator::Construct(constructor), vec![part])
}
