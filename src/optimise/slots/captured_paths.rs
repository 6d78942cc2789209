//! A clause that resumes last on some paths, and needs its continuation on others.
//!
//! Each of the others becomes a clause for a new operation, whose argument is the variables that the
//! path needs. What is left of the clause performs that operation, and resumes with the reply.

use crate::core::{
    Declarations, Kind, Mark, Operation, OperationInfo, OperationSet, Pattern, Template, Variable,
    Variables,
};
use crate::ir::{Clause, Operator, Term, fresh_variable};
use crate::optimise::clauses::Paths;
use crate::optimise::lifting::{cast, cast_uses, free_variables};
use crate::source::Name;
use rustc_hash::FxHashSet;

/// `effect ('a, 'b) name : 'a ~> 'b`, whose clause casts what it is given and what it resumes with.
pub fn declare_operation(declarations: &mut Declarations, name: Name) -> Operation {
    declarations.operations.push(OperationInfo {
        name,
        home: None,
        quantified: Vec::new(),
        mark: Mark::Plain,
        parameters: ["a", "b"].map(|it| (it.into(), Kind::Type)).into(),
        parameter: Template::Parameter(0),
        result: Template::Parameter(1),
        inferred_sets: Vec::new(),
    })
}

/// Gives the new clauses. `operations` has one for each path that is captured.
pub fn split_off(
    clause: &mut Clause,
    paths: &Paths,
    operations: &[Operation],
    variables: &mut Variables,
) -> Vec<Clause> {
    let (mut body, local) =
        (clause.body.take(), clause.parameter.variables().into_iter().collect());
    let mut splitter = Splitter { clause, operations, local, variables, made: Vec::new() };
    splitter.follow(&mut body, paths);
    let made = splitter.made;
    clause.body = body;
    made
}

struct Splitter<'a> {
    clause: &'a Clause,
    operations: &'a [Operation],
    /// What the clause has bound so far.
    local: FxHashSet<Variable>,
    variables: &'a mut Variables,
    made: Vec<Clause>,
}

impl Splitter<'_> {
    fn follow(&mut self, term: &mut Term, paths: &Paths) {
        let parts = match paths {
            Paths::InPlace => return,
            Paths::Captured => return self.capture(term),
            Paths::Parts(parts) => parts,
        };
        term.for_each_pattern_mut(|pattern| self.local.extend(pattern.variables()));
        let tails = match term {
            Term::Let(_, _, body) => vec![&mut **body],
            Term::LetRec(group, body) => {
                self.local.extend(group.iter().map(|(name, _)| *name));
                vec![&mut **body]
            }
            Term::If(_, then, otherwise) => vec![&mut **then, &mut **otherwise],
            Term::Match(_, cases) => cases.iter_mut().map(|case| &mut case.body).collect(),
            _ => unreachable!("no other term has parts that are captured"),
        };
        tails.into_iter().zip(parts).for_each(|(tail, paths)| self.follow(tail, paths));
    }

    fn capture(&mut self, path: &mut Term) {
        let (operation, old) = (self.operations[self.made.len()], self.clause.resumption);
        let mut needed = free_variables(path);
        needed.retain(|it| self.local.contains(it));
        let mut body = path.take();
        let given = cast_uses(&mut body, &needed, self.variables);
        let resumption = fresh_variable(self.variables, "k");
        body.walk_mut(&mut |part| {
            if part.as_variable() == Some(old) {
                *part = Term::Variable(resumption);
            }
        });
        let whole = fresh_variable(self.variables, "needed");
        let body = Term::Let(given, Box::new(cast(Term::Variable(whole))), Box::new(body));
        let (parameter, place) = (Pattern::Variable(whole), self.clause.place);
        self.made.push(Clause { operation, parameter, resumption, body, place });
        let argument = Term::tuple(needed.into_iter().map(Term::Variable).collect());
        let reply = Term::Strict(Operator::Perform(operation, false), vec![argument]);
        *path = Term::call(Term::Variable(old), [reply], OperationSet::default());
    }
}
