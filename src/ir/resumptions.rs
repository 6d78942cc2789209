//! How often one run of a clause can call its resumption.

use super::calls::performed_by;
use super::{Clause, Operator, Program, Term, roots};
use crate::core::{Operation, OperationSet, Table, Variable};
use crate::sabotage::Sabotage;

/// How operations are resumed, over all their clauses in the program. A `[@@once]` operation is
/// resumed at most once whatever its clauses say, and may have others in OCaml.
pub struct Resumptions {
    pub never: OperationSet,
    /// Those that may be resumed more than once.
    pub many: OperationSet,
    /// Those after which the code that performed them may be unwound, not resumed.
    pub abandoning: OperationSet,
}

impl Resumptions {
    pub fn of(program: &Program) -> Resumptions {
        Resumptions::from_clauses(&summarise_clauses(program))
    }

    /// Whether one run of the clause is sure not to resume twice.
    pub fn is_at_most_once(&self, clause: &Clause) -> bool {
        match Resumes::of(clause) {
            Resumes::Never => true,
            Resumes::Once { before, .. } => !before.meets(&self.many),
            Resumes::Many => false,
        }
    }

    /// As `of`, but an operation that is resumed counts as many-shot if it shares a handler with one.
    pub fn by_handler(program: &Program) -> Resumptions {
        let mut handlers = Vec::new();
        for root in roots(&program.items) {
            root.walk(&mut |term| {
                if let Term::Handle(_, handler) = term {
                    handlers.push(handler.operations());
                }
            });
        }
        let mut clauses = summarise_clauses(program);
        loop {
            let known = Resumptions::from_clauses(&clauses);
            let beside = handlers.iter().filter(|handled| handled.meets(&known.many));
            let beside: OperationSet = beside.flat_map(OperationSet::iter).collect();
            let added = beside
                .without(&known.many)
                .without(&known.never)
                .without(&program.declarations.once);
            if added.is_empty() {
                return known;
            }
            added.iter().for_each(|operation| clauses[operation] = Some(Resumes::Many));
        }
    }

    fn from_clauses(clauses: &Clauses) -> Resumptions {
        let never = least_set(clauses, |resumes, _| matches!(resumes, Resumes::Never));
        // A continuation captured before a `resume` holds it, and can run it again.
        let many = least_set(clauses, |resumes, many| match resumes {
            Resumes::Never => false,
            Resumes::Once { .. } if Sabotage::OptimisticResumptions.is_on() => false,
            Resumes::Once { before, .. } => before.meets(many),
            Resumes::Many => true,
        });
        let abandoning = least_set(clauses, |resumes, abandoning| match resumes {
            Resumes::Never => true,
            Resumes::Once { before, on_every_path } => !on_every_path || before.meets(abandoning),
            Resumes::Many => false,
        });
        Resumptions { never, many, abandoning }
    }
}

/// How the clauses of each operation resume, taken together; `None` where it has no clause.
type Clauses = Table<Operation, Option<Resumes>>;

fn summarise_clauses(program: &Program) -> Clauses {
    let mut clauses: Clauses = program.declarations.operations.indices().map(|_| None).collect();
    for root in roots(&program.items) {
        root.walk(&mut |term| {
            let Term::Handle(_, handler) = term else { return };
            for clause in &handler.clauses {
                let summary = &mut clauses[clause.operation];
                *summary = Some(summary.take().into_iter().fold(Resumes::of(clause), Resumes::or));
            }
        });
    }
    for operation in program.declarations.once.iter() {
        let before = OperationSet::default();
        clauses[operation] = Some(Resumes::Once { before, on_every_path: false });
    }
    clauses
}

/// The least set that holds each operation that `belongs` to it.
fn least_set(clauses: &Clauses, belongs: impl Fn(&Resumes, &OperationSet) -> bool) -> OperationSet {
    let mut set = OperationSet::default();
    loop {
        let mut grew = false;
        for (operation, resumes) in clauses.iter() {
            if resumes.as_ref().is_some_and(|resumes| belongs(resumes, &set)) {
                grew |= set.insert(operation);
            }
        }
        if !grew {
            return set;
        }
    }
}

#[derive(Clone, Debug, Default)]
enum Resumes {
    #[default]
    Never,
    /// At most once, provided that the clause itself is not run again from one of the operations
    /// that it can perform `before` it resumes.
    Once {
        before: OperationSet,
        on_every_path: bool,
    },
    Many,
}

impl Resumes {
    fn of(clause: &Clause) -> Resumes {
        flow(&clause.body, clause.resumption).resumes
    }

    /// One or the other.
    fn or(self, other: Resumes) -> Resumes {
        use Resumes::*;
        match (self, other) {
            (Many, _) | (_, Many) => Many,
            (Never, Never) => Never,
            (Never, Once { before, .. }) | (Once { before, .. }, Never) => {
                Once { before, on_every_path: false }
            }
            (
                Once { before: a, on_every_path: all_a },
                Once { before: b, on_every_path: all_b },
            ) => Once { before: a.union(&b), on_every_path: all_a && all_b },
        }
    }
}

/// What evaluating a term does.
#[derive(Default)]
struct Flow {
    resumes: Resumes,
    performs: OperationSet,
}

impl Flow {
    fn then(self, next: Flow) -> Flow {
        let resumes = match (self.resumes, next.resumes) {
            (first, Resumes::Never) => first,
            (Resumes::Never, Resumes::Once { before, on_every_path }) => {
                Resumes::Once { before: before.union(&self.performs), on_every_path }
            }
            _ => Resumes::Many,
        };
        Flow { resumes, performs: self.performs.union(&next.performs) }
    }

    fn or(self, other: Flow) -> Flow {
        let performs = self.performs.union(&other.performs);
        Flow { resumes: self.resumes.or(other.resumes), performs }
    }

    /// Run any number of times.
    fn repeated(self) -> Flow {
        match self.resumes {
            Resumes::Never => self,
            _ => Flow { resumes: Resumes::Many, ..self },
        }
    }

    /// Not run now, but any number of times later.
    fn delayed(self) -> Flow {
        Flow { performs: OperationSet::default(), ..self.repeated() }
    }
}

fn flow(term: &Term, resumption: Variable) -> Flow {
    let of = |part: &Term| flow(part, resumption);
    let in_order = |parts: &[Term]| parts.iter().map(of).fold(Flow::default(), Flow::then);
    match term {
        Term::Variable(escaping) if *escaping == resumption => {
            Flow { resumes: Resumes::Many, ..Flow::default() }
        }
        Term::Variable(_) | Term::Literal(_) => Flow::default(),
        Term::Function(function) => of(&function.body).delayed(),
        Term::Strict(operator, operands) => {
            let performs = performed_by(operator);
            match (operator, operands.as_slice()) {
                (Operator::Call(_), [Term::Variable(callee), arguments @ ..])
                    if *callee == resumption =>
                {
                    let before = OperationSet::default();
                    let resumes = Resumes::Once { before, on_every_path: true };
                    in_order(arguments).then(Flow { resumes, performs })
                }
                _ => in_order(operands).then(Flow { resumes: Resumes::Never, performs }),
            }
        }
        Term::Let(_, value, body) => of(value).then(of(body)),
        Term::LetRec(group, body) => {
            let functions = group.iter().map(|(_, function)| of(&function.body).delayed());
            functions.fold(Flow::default(), Flow::then).then(of(body))
        }
        Term::If(condition, then, otherwise) => of(condition).then(of(then).or(of(otherwise))),
        Term::Match(scrutinee, cases) => {
            let guards = cases.iter().flat_map(|case| &case.guard);
            let tests = guards.map(|guard| of(guard).repeated()).fold(of(scrutinee), Flow::then);
            tests.then(cases.iter().map(|case| of(&case.body)).reduce(Flow::or).unwrap_or_default())
        }
        Term::While(condition, body) => of(condition).then(of(body)).repeated(),
        Term::For(for_loop) => {
            of(&for_loop.first).then(of(&for_loop.last)).then(of(&for_loop.body).repeated())
        }
        Term::Handle(body, handler) => {
            // `before` keeps the operations of this handler, whose clauses may resume twice.
            let Flow { resumes, performs } = of(body);
            let body = Flow { resumes, performs: performs.without(&handler.operations()) };
            handler.bodies().map(|clause| of(clause).repeated()).fold(body, Flow::then)
        }
    }
}
