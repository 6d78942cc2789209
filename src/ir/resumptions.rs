//! How often one run of a clause can use its resumption. To abandon is a use, as to resume is.

use super::calls::performed_by;
use super::{Clause, Handler, Operator, Program, Term, roots};
use crate::core::{Operation, OperationSet, Pattern, Table, Variable};
use crate::sabotage::{Condition, Sabotage};

/// How operations are resumed, over all their clauses in the program. A `[@@once]` operation is
/// resumed at most once whatever its clauses say, and may have others in OCaml.
pub struct Resumptions {
    /// `RAISE` is not among these. Either no clause of such a one abandons, or each does so at once.
    pub never: OperationSet,
    /// Those with a clause that has an `Abandon` anywhere.
    pub ever_abandoned: OperationSet,
    /// Those that may be resumed more than once.
    pub many: OperationSet,
    /// Those after which the code that performed them may be unwound, not resumed.
    pub abandoning: OperationSet,
}

/// Why one run of a clause may resume twice.
#[derive(Clone, Copy)]
pub enum Repetition {
    /// It has two `resume`s on a path, or one in a function or a loop.
    Own,
    /// Before it resumes it can perform this operation, which may be resumed more than once.
    After(Operation),
}

impl Resumptions {
    pub fn of(program: &Program) -> Resumptions {
        Resumptions::from_clauses(&summarise_clauses(program), program)
    }

    /// Whether one run of the clause is sure not to resume twice.
    pub fn is_at_most_once(&self, clause: &Clause) -> bool {
        self.repetition(clause).is_none()
    }

    pub fn repetition(&self, clause: &Clause) -> Option<Repetition> {
        match Resumes::of(clause) {
            Resumes::Never => None,
            Resumes::Once { before, .. } => {
                before.iter().find(|&it| self.many.contains(it)).map(Repetition::After)
            }
            Resumes::Many => Some(Repetition::Own),
        }
    }

    /// As `of`, but an operation that is resumed counts as many-shot if it shares a handler with one.
    pub fn by_handler(program: &Program) -> Resumptions {
        let mut handlers: Vec<OperationSet> = Vec::new();
        for root in roots(&program.items) {
            root.walk(&mut |term| {
                if let Term::Handle(_, handler) = term {
                    handlers.push(operation_clauses(handler).map(|it| it.operation).collect());
                }
            });
        }
        let mut clauses = summarise_clauses(program);
        loop {
            let known = Resumptions::from_clauses(&clauses, program);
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

    fn from_clauses(clauses: &Clauses, program: &Program) -> Resumptions {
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
            Resumes::Once { before, on_every_path } => {
                !on_every_path || before.meets(abandoning) || before.contains(Operation::RAISE)
            }
            Resumes::Many => false,
        });
        let mut ever_abandoned = OperationSet::default();
        for_each_clause(program, |clause| {
            if program.catches && clause.abandons() {
                ever_abandoned.insert(clause.operation);
            }
        });
        Resumptions { never, ever_abandoned, many, abandoning }
    }
}

/// How the clauses of each operation resume, taken together; `None` where it has no clause.
type Clauses = Table<Operation, Option<Resumes>>;

impl Clause {
    pub fn abandons(&self) -> bool {
        let mut found = false;
        self.body.walk(&mut |term| found |= is_abandonment(term, self.resumption));
        found
    }

    /// Whether its first act is to abandon, and it has no other use for its resumption.
    pub fn abandons_at_once(&self) -> bool {
        match &self.body {
            Term::Let(Pattern::Literal(_) | Pattern::Wildcard, first, rest) => {
                is_abandonment(first, self.resumption) && !rest.mentions(self.resumption)
            }
            whole => is_abandonment(whole, self.resumption),
        }
    }
}

fn is_abandonment(term: &Term, resumption: Variable) -> bool {
    matches!(term, Term::Strict(Operator::Abandon, held) if held[0].as_variable() == Some(resumption))
}

fn operation_clauses(handler: &Handler) -> impl Iterator<Item = &Clause> {
    handler.clauses.iter().filter(|clause| clause.operation != Operation::RAISE)
}

fn for_each_clause(program: &Program, mut visit: impl FnMut(&Clause)) {
    for root in roots(&program.items) {
        root.walk(&mut |term| {
            if let Term::Handle(_, handler) = term {
                operation_clauses(handler).for_each(&mut visit);
            }
        });
    }
}

fn summarise_clauses(program: &Program) -> Clauses {
    let mut clauses: Clauses = program.declarations.operations.indices().map(|_| None).collect();
    let mut others = OperationSet::default();
    for_each_clause(program, |clause| {
        let summary = &mut clauses[clause.operation];
        *summary = Some(summary.take().into_iter().fold(Resumes::of(clause), Resumes::or));
        if !clause.abandons_at_once() {
            others.insert(clause.operation);
        }
    });
    // If every clause abandons at once, that can be done on the way to the handler.
    for operation in program.declarations.operations.indices() {
        if clauses[operation].is_some() && !others.contains(operation) {
            clauses[operation] = Some(Resumes::Never);
        }
    }
    for operation in program.wound.iter().filter(|&it| it != Operation::RAISE) {
        if let Some(resumes @ Resumes::Once { .. }) = &mut clauses[operation]
            && !Condition::WoundFrames.is_waived()
        {
            *resumes = Resumes::Many;
        }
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
        flow(&clause.body, clause.resumption).on_any_path()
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

    /// This, during which `performs` can be performed, and then `next`.
    fn then(&self, performs: &OperationSet, next: Resumes) -> Resumes {
        match (self, next) {
            (first, Resumes::Never) => first.clone(),
            (Resumes::Never, Resumes::Once { before, on_every_path }) => {
                Resumes::Once { before: before.union(performs), on_every_path }
            }
            _ => Resumes::Many,
        }
    }

    /// As `or`, where `other` is for paths that do not end with a value.
    fn or_if_left(self, other: Resumes) -> Resumes {
        let is_sure = matches!(self, Resumes::Once { on_every_path: true, .. });
        match self.or(other) {
            Resumes::Once { before, .. } => Resumes::Once { before, on_every_path: is_sure },
            other => other,
        }
    }
}

/// What evaluating a term does.
#[derive(Clone, Default)]
struct Flow {
    /// On the paths that end with a value, with an exception, and by being unwound.
    resumes: Resumes,
    if_raising: Resumes,
    if_unwound: Resumes,
    performs: OperationSet,
}

impl Flow {
    /// The same however it ends.
    fn uniform(resumes: Resumes, performs: OperationSet) -> Flow {
        Flow { if_raising: resumes.clone(), if_unwound: resumes.clone(), resumes, performs }
    }

    fn on_any_path(self) -> Resumes {
        self.resumes.or_if_left(self.if_raising).or_if_left(self.if_unwound)
    }

    fn then(self, next: Flow) -> Flow {
        let after = |next| self.resumes.then(&self.performs, next);
        Flow {
            resumes: after(next.resumes),
            if_raising: after(next.if_raising).or(self.if_raising),
            if_unwound: after(next.if_unwound).or(self.if_unwound),
            performs: self.performs.union(&next.performs),
        }
    }

    fn or(self, other: Flow) -> Flow {
        Flow {
            resumes: self.resumes.or(other.resumes),
            if_raising: self.if_raising.or(other.if_raising),
            if_unwound: self.if_unwound.or(other.if_unwound),
            performs: self.performs.union(&other.performs),
        }
    }

    /// Followed by `returning` if it gives a value, and by `catching` if it raises.
    fn tried(mut self, returning: Flow, catching: Flow) -> Flow {
        let resumes = std::mem::take(&mut self.if_raising);
        self.performs = self.performs.without(&OperationSet::from_iter([Operation::RAISE]));
        Flow { resumes, ..self.clone() }.then(catching).or(self.then(returning))
    }

    fn with_clean_up(mut self, action: Flow, on_exception: bool) -> Flow {
        let performs = self.performs.union(&action.performs);
        let action = action.on_any_path();
        self.if_unwound = self.if_unwound.then(&self.performs, action.clone());
        if on_exception {
            self.if_raising = self.if_raising.then(&self.performs, action);
            // The action may fail fatally.
            self.if_unwound = self.if_unwound.or(self.if_raising.clone());
        }
        Flow { performs, ..self }
    }

    /// Run any number of times.
    fn repeated(self) -> Flow {
        match (&self.resumes, &self.if_raising, &self.if_unwound) {
            (Resumes::Never, Resumes::Never, Resumes::Never) => self,
            _ => Flow::uniform(Resumes::Many, self.performs),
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
            Flow::uniform(Resumes::Many, OperationSet::default())
        }
        Term::Variable(_) | Term::Literal(_) => Flow::default(),
        Term::Function(function) => of(&function.body).delayed(),
        Term::Strict(operator, operands) => {
            let performs = performed_by(operator);
            match (operator, operands.as_slice()) {
                (
                    Operator::Call(..) | Operator::ResumeRaising(_) | Operator::Abandon,
                    [Term::Variable(callee), arguments @ ..],
                ) if *callee == resumption => {
                    let before = OperationSet::default();
                    let on_every_path = !matches!(operator, Operator::Abandon);
                    let resumes = Resumes::Once { before, on_every_path };
                    in_order(arguments).then(Flow::uniform(resumes, performs))
                }
                _ => in_order(operands).then(Flow { performs, ..Flow::default() }),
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
        Term::LetException(_, body) => of(body),
        Term::OnExit(it) => of(&it.body).with_clean_up(of(&it.action), it.on_exception),
        Term::Handle(body, handler) if handler.is_try() => {
            let returning = handler.return_clause.as_ref().map(|(_, body)| of(body));
            of(body).tried(returning.unwrap_or_default(), of(&handler.clauses[0].body))
        }
        Term::Handle(body, handler) => {
            // `before` keeps the operations of this handler, whose clauses may resume twice.
            let body = of(body);
            let performs = body.performs.without(&handler.operations());
            // The handler may carry on after its body has been left.
            let body = Flow::uniform(body.on_any_path(), performs);
            handler.bodies().map(|clause| of(clause).repeated()).fold(body, Flow::then)
        }
    }
}
