//! The shapes of clauses that need no continuation of their own.

use crate::core::{
    Declarations, Mark, Operation, OperationInfo, OperationSet, Primitive, Template, TypeName,
    Variable, Variables,
};
use crate::ir::{Clause, Operator, Term, fresh_variable};
use crate::sabotage::Condition;

/// How the paths of a clause end, where each either resumes as its last act or never does.
#[derive(Default)]
pub struct Endings {
    pub resumes: bool,
    /// Whether some path gives the handler's result itself.
    pub aborts: bool,
    /// What the paths perform up to their endings.
    pub performs: OperationSet,
    /// What the endings that abort perform.
    pub performs_last: OperationSet,
}

/// What is known of the program's operations.
#[derive(Clone, Copy)]
pub struct Operations<'p> {
    pub declarations: &'p Declarations,
    pub never_resumed: &'p OperationSet,
}

impl Endings {
    /// `None` if the clause does anything else with its resumption.
    pub fn of(clause: &Clause, operations: Operations) -> Option<Endings> {
        let mut endings = Endings::default();
        endings.add(&clause.body, clause.resumption, operations)?;
        Some(endings)
    }

    fn add(&mut self, term: &Term, resumption: Variable, operations: Operations) -> Option<()> {
        let (before, tails): (Vec<&Term>, Vec<&Term>) = match term {
            Term::Let(_, value, body) => (vec![value], vec![body]),
            Term::LetRec(group, body) => {
                let is_captured = group.iter().any(|(_, f)| f.body.mentions(resumption));
                (!is_captured).then(|| (Vec::new(), vec![&**body]))?
            }
            Term::If(condition, then, otherwise) => (vec![condition], vec![then, otherwise]),
            Term::Match(scrutinee, cases) => {
                let guards = cases.iter().flat_map(|case| &case.guard);
                (guards.chain([&**scrutinee]).collect(), cases.iter().map(|c| &c.body).collect())
            }
            _ => match resumed_value(term, resumption) {
                Some(value) => {
                    self.resumes = true;
                    (vec![value], Vec::new())
                }
                None if never_returns(term, operations) => (vec![term], Vec::new()),
                None if is_operation(term) => {
                    self.aborts = true;
                    (vec![term], Vec::new())
                }
                None => {
                    self.aborts = true;
                    self.performs_last.insert_all(&term.performs());
                    return (!term.mentions(resumption)).then_some(());
                }
            },
        };
        for part in before {
            if part.mentions(resumption) {
                return None;
            }
            self.performs.insert_all(&part.performs());
        }
        tails.into_iter().try_for_each(|tail| self.add(tail, resumption, operations))
    }
}

/// Makes the body of a clause that has `Endings` give the value that it would have resumed with.
/// `leave` makes what replaces an ending that aborts.
pub fn remove_resume(
    body: &mut Term,
    resumption: Variable,
    operations: Operations,
    variables: &mut Variables,
    leave: &impl Fn(Term) -> Term,
) {
    body.for_each_ending_mut(&mut |last| match resumed_value(last, resumption) {
        Some(value) => *last = value.clone(),
        None if never_returns(last, operations) => {}
        None if is_operation(last) => {
            let result = fresh_variable(variables, "result");
            *last = Term::bind(result, last.take(), leave(Term::Variable(result)));
        }
        None => *last = leave(last.take()),
    });
}

/// `effect abort : forall 'a. unit ~> 'a`. Nothing resumes it, so the back end makes it an exception.
pub fn declare_jump(declarations: &mut Declarations) -> Operation {
    declarations.operations.push(OperationInfo {
        name: "abort".into(),
        home: None,
        quantified: vec!["a".into()],
        mark: Mark::Plain,
        parameters: Vec::new(),
        parameter: Template::Named(TypeName::UNIT, Vec::new()),
        result: Template::Parameter(0),
        inferred_sets: Vec::new(),
    })
}

pub fn perform_jump(jump: Operation) -> Term {
    Term::Strict(Operator::Perform(jump, false), vec![Term::UNIT])
}

/// A last operation runs before the abort, where it stays in sight. A last call runs after it, since
/// it may be a tail call that loops.
fn is_operation(term: &Term) -> bool {
    matches!(term, Term::Strict(Operator::Perform(..), _))
}

fn resumed_value(term: &Term, resumption: Variable) -> Option<&Term> {
    match term.as_call() {
        Some((callee, [value], _)) if callee == resumption => Some(value),
        _ => None,
    }
}

/// Whether the term gives no value and has every type, so that it can stay where a clause is
/// expected to give the value to resume with.
fn never_returns(term: &Term, operations: Operations) -> bool {
    let Term::Strict(operator, _) = term else { return false };
    match operator {
        Operator::AssertionFailure(..) | Operator::Unreachable => true,
        Operator::Primitive(used) => {
            matches!(used.primitive, Primitive::Failwith | Primitive::InvalidArg | Primitive::Exit)
        }
        Operator::Perform(operation, _) => {
            let info = &operations.declarations.operations[*operation];
            let Template::Parameter(result) = info.result else { return false };
            let has_every_type = result < info.quantified.len() && !info.parameter.mentions(result);
            // The type alone does not tell, since an `external` can make a value of any type.
            let is_never_resumed = operations.never_resumed.contains(*operation);
            Condition::EndingWithoutValue.allows(has_every_type && is_never_resumed)
        }
        _ => false,
    }
}
