//! Keeps apart the operations that two evaluations of one local declaration make.
//!
//! The declaration also makes a *stamp*, which is a local exception that nothing raises. `#op e`
//! becomes `#op (Stamp, e)`, and each clause first tests that it has been given its own stamp.
//!
//! An operation that no set outside its scope holds cannot meet another evaluation's handler, so it
//! gets no stamp, and costs what any other does.

use super::expressions::UNIT;
use super::once::name;
use crate::core::{
    Assertion, Case, Clause, Constructor, ConstructorInfo, DataForm, ExceptionInfo, Expr,
    Operation, Pattern, Template, Type, TypeName, Variable,
};
use crate::source::Span;
use crate::types::solver::store::{Head, Level, Node};
use crate::types::{Fallible, Inference};

#[derive(Clone, Copy)]
struct Stamp {
    operation: Operation,
    constructor: Constructor,
    exn: Type,
    /// Where the failure points.
    span: Span,
}

impl Inference {
    /// `scope` holds every use of `operation`, and is declared at `span`.
    pub fn stamp(&mut self, operation: Operation, mut scope: Expr, span: Span) -> Fallible<Expr> {
        let constructor = self.declarations.constructors.push(ConstructorInfo {
            name: "Stamp".into(),
            owner: TypeName::EXN,
            argument: None,
            boxes_tuple: false,
        });
        let info = ExceptionInfo {
            home: None,
            printed_name: "Stamp".into(),
            is_local: true,
            outer_types: Vec::new(),
            is_generic: false,
        };
        self.declarations.exceptions.insert(constructor, info);
        let stamp =
            Stamp { operation, constructor, exn: self.store.named(TypeName::EXN, &[]), span };
        // The types that this adds belong inside every `let` of the scope.
        let level = std::mem::replace(&mut self.level, Level::MAX);
        let stamped = self.stamp_uses(stamp, &mut scope);
        self.level = level;
        let parameter = &mut self.declarations.operations[operation].parameter;
        *parameter =
            Template::Tuple(vec![Template::Named(TypeName::EXN, vec![]), parameter.clone()]);
        stamped.map(|()| Expr::LetException(constructor, Box::new(scope)))
    }

    fn stamp_uses(&mut self, stamp: Stamp, expr: &mut Expr) -> Fallible<()> {
        self.store.budget.spend(1);
        let mut outcome = self.require_budget(stamp.span);
        expr.for_each_part_mut(|part| {
            if outcome.is_ok() {
                outcome = self.stamp_uses(stamp, part);
            }
        });
        outcome?;
        match expr {
            Expr::Perform { operation, instance, argument } if *operation == stamp.operation => {
                let form = DataForm::Construct(stamp.constructor);
                let own = Expr::Data { form, operands: Vec::new(), ty: stamp.exn };
                let ty =
                    self.signature_part(*operation, |it| &it.parameter, instance, stamp.span)?;
                self.settle(stamp.span)?;
                let (operands, ty) = (vec![own, argument.take()], self.stamped_type(stamp, ty));
                **argument = Expr::Data { form: DataForm::Tuple, operands, ty };
            }
            Expr::Handle(_, handler) => {
                let own = handler.clauses.iter_mut().filter(|it| it.operation == stamp.operation);
                own.for_each(|clause| self.test_stamp(stamp, clause));
            }
            _ => {}
        }
        Ok(())
    }

    fn stamped_type(&mut self, stamp: Stamp, ty: Type) -> Type {
        self.store.add(Node::Compound(Head::Tuple, [stamp.exn, ty].into_iter().collect()))
    }

    fn test_stamp(&mut self, stamp: Stamp, clause: &mut Clause) {
        let mut own = Pattern::Construct(stamp.constructor, Vec::new());
        let tested = match clause.subject {
            Some(subject) => {
                self.schemes[subject].ty = self.stamped_type(stamp, self.schemes[subject].ty);
                skip_stamp_in_cases(subject, &mut clause.body);
                own = Pattern::Tuple(vec![own, Pattern::Wildcard]);
                subject
            }
            None => {
                let given = self.declare("stamp".into(), stamp.exn);
                put_after(Pattern::Variable(given), &mut clause.parameter);
                given
            }
        };
        let assertion = Assertion::same_evaluation(stamp.span);
        let failure = Expr::AssertionFailure(assertion, self.base_types[TypeName::UNIT]);
        let cases = [(own, UNIT), (Pattern::Wildcard, failure)];
        let cases = cases.map(|(pattern, body)| Case { pattern, guard: None, body });
        let test = Expr::Match(Box::new(name(tested)), cases.into());
        // The flag of a `[@@once]` clause has to stay outermost.
        let body = match &mut clause.body {
            Expr::Let(_, body) if self.declarations.once.contains(stamp.operation) => &mut **body,
            body => body,
        };
        *body = Expr::Sequence(Box::new(test), Box::new(body.take()));
    }
}

fn put_after(first: Pattern, pattern: &mut Pattern) {
    *pattern = Pattern::Tuple(vec![first, std::mem::replace(pattern, Pattern::Wildcard)]);
}

/// See `Clause::subject`.
fn skip_stamp_in_cases(subject: Variable, body: &mut Expr) {
    match body {
        Expr::Match(matched, cases) if matches!(**matched, Expr::Variable { variable, .. } if variable == subject) =>
        {
            cases.iter_mut().for_each(|case| put_after(Pattern::Wildcard, &mut case.pattern));
        }
        _ => body.for_each_part_mut(|part| skip_stamp_in_cases(subject, part)),
    }
}
