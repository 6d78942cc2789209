//! The shapes of clauses that need no continuation of their own.
//!
//! Such a clause can run where its operation is performed, on top of the handler's body. What it
//! raises must then pass that body unseen, so it is caught, and raised again after a jump to the
//! handler. The jump also stands for `Abandon`, and runs the body's clean-ups.

use super::unwinding::{self, Surroundings, abandoned, is_never_unwound, without_raising};
use crate::core::{
    Declarations, Mark, Operation, OperationInfo, OperationSet, Pattern, Primitive, Template,
    TypeName, Variable, Variables,
};
use crate::ir::{Clause, Handler, Operator, Term, fresh_variable};
use crate::sabotage::Condition;

/// How the paths of a clause end, where each either resumes as its last act or never does.
#[derive(Clone, Default)]
pub struct Endings {
    /// Whether some path gives the handler's result itself, or has to raise from there.
    pub aborts: bool,
    /// What the paths perform up to their endings.
    pub performs: OperationSet,
    /// What the endings that abort perform.
    pub performs_last: OperationSet,
    /// The part of `performs` that is not just a step of a path, but inside a call or a larger term.
    pub performs_in_calls: OperationSet,
    /// How many steps can perform an operation, and how many paths resume.
    pub steps: usize,
    resumes: usize,
}

/// Which paths of a term can run where the operation is performed.
pub enum Paths {
    InPlace,
    Captured,
    /// For the body of a `let`, or for each branch. Some are captured, and some resume.
    Parts(Vec<Paths>),
}

impl Paths {
    pub fn captured(&self) -> usize {
        match self {
            Paths::InPlace => 0,
            Paths::Captured => 1,
            Paths::Parts(parts) => parts.iter().map(Paths::captured).sum(),
        }
    }
}

/// What is known of the program's operations.
#[derive(Clone, Copy)]
pub struct Operations<'p> {
    pub declarations: &'p Declarations,
    pub never_resumed: &'p OperationSet,
    pub surroundings: &'p Surroundings,
}

/// Where a clause would run.
#[derive(Clone, Copy)]
struct Site<'p> {
    operations: Operations<'p>,
    resumption: Variable,
    /// Whether anything between the operation and its handler would notice an exception.
    sees_exceptions: bool,
    /// Whether a clean-up can be there. It must then be run by every way out, and by no other.
    has_clean_up: bool,
}

impl<'p> Site<'p> {
    fn of(clause: &Clause, operations: Operations<'p>) -> Self {
        let Surroundings { under_try, under_clean_up } = operations.surroundings;
        let has_clean_up = under_clean_up.contains(clause.operation);
        let has_try = !Condition::ClauseUnderTry.allows(!under_try.contains(clause.operation));
        let sees_exceptions = has_clean_up || has_try;
        Site { operations, resumption: clause.resumption, sees_exceptions, has_clean_up }
    }

    fn abandons(self, term: &Term) -> bool {
        abandoned(term) == Some(self.resumption)
    }

    /// The step inside an `OnExit` that only abandons. That of a `try`'s body ignores exceptions.
    fn guarded_step(self, term: &Term, is_tried: bool) -> Option<&Term> {
        let Term::OnExit(guard) = term else { return None };
        (self.abandons(&guard.action) && guard.on_exception != is_tried).then_some(&guard.body)
    }

    /// Whether the term is a `try` that may resume once its body has ended.
    fn branches_on_exception(self, term: &Term) -> bool {
        matches!(term, Term::Handle(_, handler) if handler.is_try() && handler.return_clause.is_some())
            && term.mentions(self.resumption)
    }

    /// Whether an ending gives no value and can stay where it is.
    fn stays(self, last: &Term) -> bool {
        matches!(last, Term::Strict(Operator::Unreachable, _))
            || !self.sees_exceptions && never_returns(last, self.operations)
    }

    /// A last operation runs before the abort, where it stays in sight. A last call runs after it,
    /// since it may be a tail call that loops.
    fn runs_before_abort(self, last: &Term) -> bool {
        !self.sees_exceptions && matches!(last, Term::Strict(Operator::Perform(..), _))
    }

    fn must_catch(self, step: &Term) -> bool {
        self.sees_exceptions && step.can_perform(&unwinding::only_raising())
    }
}

impl Endings {
    /// `None` if the clause does anything else with its resumption.
    pub fn of(clause: &Clause, operations: Operations) -> Option<Endings> {
        let mut endings = Endings::default();
        endings.add(&clause.body, Site::of(clause, operations))?;
        Some(endings)
    }

    /// The same for those paths that can. `None` if others cannot, and none of these resumes.
    pub fn of_some_paths(clause: &Clause, operations: Operations) -> Option<(Endings, Paths)> {
        let mut endings = Endings::default();
        let paths = endings.add_some(&clause.body, Site::of(clause, operations));
        (!matches!(paths, Paths::Captured)).then_some((endings, paths))
    }

    fn add_some(&mut self, term: &Term, site: Site) -> Paths {
        let before = self.clone();
        let parts = match term {
            // A path could not take their exceptions with it.
            Term::Handle(..) | Term::LetException(..) => self.add(term, site).map(|()| Vec::new()),
            _ => self
                .add_start(term, site)
                .map(|tails| tails.into_iter().map(|tail| self.add_some(tail, site)).collect()),
        };
        match parts {
            Some(parts) if parts.iter().all(|it| matches!(it, Paths::InPlace)) => Paths::InPlace,
            Some(parts) if self.resumes > before.resumes => Paths::Parts(parts),
            _ => {
                *self = before;
                Paths::Captured
            }
        }
    }

    fn add(&mut self, term: &Term, site: Site) -> Option<()> {
        self.add_start(term, site)?.into_iter().try_for_each(|tail| self.add(tail, site))
    }

    /// Adds what the term does first, and gives the terms that can follow, each in tail position.
    fn add_start<'t>(&mut self, term: &'t Term, site: Site) -> Option<Vec<&'t Term>> {
        Some(match term {
            Term::Let(Pattern::Literal(_) | Pattern::Wildcard, first, rest)
                if site.abandons(first) =>
            {
                self.add_abort(rest, site)?;
                Vec::new()
            }
            Term::Let(_, value, body) => {
                self.add_step(value, false, site)?;
                vec![body]
            }
            Term::LetRec(group, _)
                if group.iter().any(|it| it.1.body.mentions(site.resumption)) =>
            {
                return None;
            }
            Term::LetRec(_, body) | Term::LetException(_, body) => vec![body],
            Term::If(condition, then, otherwise) => {
                self.add_test(condition, site)?;
                vec![then, otherwise]
            }
            Term::Match(scrutinee, cases) => {
                let guards = cases.iter().flat_map(|case| &case.guard);
                guards.chain([&**scrutinee]).try_for_each(|test| self.add_test(test, site))?;
                cases.iter().map(|case| &case.body).collect()
            }
            Term::Handle(body, handler) if site.branches_on_exception(term) => {
                self.add_step(body, true, site)?;
                self.performs_in_calls.insert_all(&term.performs());
                handler.bodies().collect()
            }
            _ => {
                self.add_ending(term, site)?;
                Vec::new()
            }
        })
    }

    fn add_ending(&mut self, last: &Term, site: Site) -> Option<()> {
        match resumed_value(last, site.resumption) {
            _ if site.abandons(last) => self.add_abort(&Term::UNIT, site),
            Some(value) => {
                self.resumes += 1;
                self.add_test(value, site)
            }
            None if site.stays(last) => self.add_test(last, site),
            None if site.runs_before_abort(last) => {
                self.aborts = true;
                self.add_test(last, site)
            }
            // The jump would run clean-ups that this path does not.
            None if site.has_clean_up => None,
            None => self.add_abort(last, site),
        }
    }

    fn add_abort(&mut self, rest: &Term, site: Site) -> Option<()> {
        self.aborts = true;
        self.performs_last.insert_all(&rest.performs());
        (!rest.mentions(site.resumption)).then_some(())
    }

    /// For a term that runs before the ending. If `is_tried`, the clause catches what it raises.
    fn add_step(&mut self, term: &Term, is_tried: bool, site: Site) -> Option<()> {
        let guarded = site.guarded_step(term, is_tried);
        let step = guarded.unwrap_or(term);
        // Whatever unwinds the step will go on to unwind the handler's body.
        let unwinds_alike = !site.has_clean_up || guarded.is_some() || is_never_unwound(step);
        if step.mentions(site.resumption) || !Condition::ClauseUnderCleanUp.allows(unwinds_alike) {
            return None;
        }
        let must_catch = !is_tried && site.must_catch(step);
        if must_catch {
            self.aborts = true;
            self.performs_last.insert(Operation::RAISE);
        }
        let performs = step.performs();
        let passing = if is_tried || must_catch { without_raising(&performs) } else { performs };
        self.performs.insert_all(&passing);
        self.steps += usize::from(unwinding::has_operation(&passing));
        if !matches!(step, Term::Strict(Operator::Perform(..), _)) {
            self.performs_in_calls.insert_all(&passing);
        }
        Some(())
    }

    /// For a step that is left as it is, as a guard has to be.
    fn add_test(&mut self, term: &Term, site: Site) -> Option<()> {
        if term.mentions(site.resumption) || site.must_catch(term) {
            return None;
        }
        self.add_step(term, false, site)
    }
}

/// For a clause that has `Endings`, a function that gives the value that it would have resumed
/// with. `leave` makes what jumps to the handler, and there evaluates the term that it is given.
pub fn without_resume(
    clause: Clause,
    operations: Operations,
    variables: &mut Variables,
    leave: &dyn Fn(Term, &mut Variables) -> Term,
) -> (Pattern, Term) {
    let site = Site::of(&clause, operations);
    let Clause { parameter, mut body, .. } = clause;
    Mover { site, variables, leave }.tail(&mut body);
    (parameter, body)
}

/// Rewrites a clause for its site, along the paths that `Endings::add` follows.
struct Mover<'a, 'p> {
    site: Site<'p>,
    variables: &'a mut Variables,
    leave: &'a dyn Fn(Term, &mut Variables) -> Term,
}

impl Mover<'_, '_> {
    fn leave(&mut self, rest: Term) -> Term {
        (self.leave)(rest, self.variables)
    }

    fn tail(&mut self, term: &mut Term) {
        let site = self.site;
        let branches_on_exception = site.branches_on_exception(term);
        match term {
            _ if site.abandons(term) => *term = self.leave(Term::UNIT),
            Term::Let(Pattern::Literal(_) | Pattern::Wildcard, first, rest)
                if site.abandons(first) =>
            {
                *term = self.leave(rest.take());
            }
            Term::Let(_, value, body) => {
                self.step(value, false);
                self.tail(body);
            }
            Term::LetRec(_, body) | Term::LetException(_, body) => self.tail(body),
            Term::If(_, then, otherwise) => {
                self.tail(then);
                self.tail(otherwise);
            }
            Term::Match(_, cases) => cases.iter_mut().for_each(|case| self.tail(&mut case.body)),
            Term::Handle(body, handler) if branches_on_exception => {
                self.step(body, true);
                handler.return_clause.iter_mut().for_each(|(_, returned)| self.tail(returned));
                self.tail(&mut handler.clauses[0].body);
            }
            last => match resumed_value(last, site.resumption) {
                Some(value) => *last = value.clone(),
                None if site.stays(last) => {}
                None if site.runs_before_abort(last) => {
                    let result = fresh_variable(self.variables, "result");
                    *last = Term::bind(result, last.take(), self.leave(Term::Variable(result)));
                }
                None => *last = self.leave(last.take()),
            },
        }
    }

    fn step(&mut self, step: &mut Term, is_tried: bool) {
        if let Some(guarded) = self.site.guarded_step(step, is_tried) {
            *step = guarded.clone();
        }
        if !is_tried && self.site.must_catch(step) {
            let [error, resumption] =
                ["error", "k"].map(|name| fresh_variable(self.variables, name));
            let body = self.leave(Term::Strict(Operator::PassOn, vec![Term::Variable(error)]));
            let parameter = Pattern::Variable(error);
            let operation = Operation::RAISE;
            let clauses = vec![Clause { operation, parameter, resumption, body, place: None }];
            let handler = Handler { return_clause: None, clauses };
            *step = Term::Handle(Box::new(step.take()), Box::new(handler));
        }
    }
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
        Operator::AssertionFailure(..) | Operator::PassOn => true,
        Operator::Primitive(used) => {
            use Primitive::{Exit, Failwith, InvalidArg, Raise};
            matches!(used.primitive, Raise | Failwith | InvalidArg | Exit)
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
