//! Operations and handlers, under each mechanism.
//!
//! Matching an operation tells OCaml the type of its result by a local equation, which OCaml lets
//! no inferred type rely on. So wherever that type meets the program's own, it is written out.
//!
//! OCaml does not know that a handler fixes an operation's parameters, and takes them for types that
//! the caller hides. So a clause casts what it receives and resumes with, where those occur.

use super::Translator;
use super::failures::Positions;
use super::frames::capture_case;
use super::unwinding::takes_any;
use crate::core::{Operation, OperationSet, Template, Variable};
use crate::ir::calls::performed_by;
use crate::ir::{Clause, Handler, Operator, Term};
use crate::ocaml::ast::{Bindings, Case, Expr, LetKind, Pattern, Type};
use crate::ocaml::names::declared::CONTINUATION;
use crate::ocaml::prepare::mechanism::Mechanism;
use crate::ocaml::{Dialect, Style};

/// The parts of a handler, translated.
#[derive(Default)]
pub(super) struct Cases {
    pub returning: Option<Case>,
    /// For the operations that are OCaml's exceptions or effects.
    pub operations: Vec<Case>,
    /// For those that use frames.
    pub requests: Vec<Case>,
    /// Tried on an exception that is none of those.
    pub exceptions: Vec<Case>,
    /// Whether those can run code and then pass the exception on.
    pub acts_in_passing: bool,
    /// How many terms had been written before these.
    pub start: usize,
    /// The first argument of `Frames.within`, if the body was a call of `Frames.wind`.
    pub enter: Option<Expr>,
}

impl Translator<'_> {
    pub(super) fn perform(&mut self, operation: Operation, argument: &Term) -> Expr {
        let arguments = match (argument, self.declared.arity(operation)) {
            (_, 0) => Vec::new(),
            (Term::Strict(Operator::Tuple, parts), 2..) => self.terms(parts),
            _ => vec![self.term(argument)],
        };
        let function = match (self.context.mechanisms.of(operation), self.context.target.style) {
            (Mechanism::Exception, Style::Direct) => "raise",
            (Mechanism::Exception, Style::Optimised) => "raise_notrace",
            (Mechanism::Native, _) => "Effect.perform",
            (Mechanism::Frames, _) => "Frames.perform",
        };
        Expr::call(function, [Expr::Construct(self.declared[operation].clone(), arguments)])
    }

    pub(super) fn resume_native(&mut self, continuation: Variable, arguments: &[Term]) -> Expr {
        let mut arguments = self.terms(arguments);
        let operation = self.continuations[&continuation];
        if self.casts_result(operation) {
            arguments[0] = cast(std::mem::replace(&mut arguments[0], Expr::UNIT));
        } else if !matches!(arguments[0], Expr::Literal(_))
            && let Some(ty) = self.result_type(operation)
        {
            arguments[0] = std::mem::replace(&mut arguments[0], Expr::UNIT).typed(ty);
        }
        arguments.insert(0, Expr::Variable(continuation));
        let is_boxed = self.boxed_continuations.contains(&continuation);
        Expr::call(if is_boxed { "Once.resume" } else { "Effect.Deep.continue" }, arguments)
    }

    /// A clause's continuation as a value, which only those of OCaml's own effects can be for long.
    pub(super) fn continuation(&self, continuation: Variable) -> Expr {
        let (bare, operation) = (self.unboxed(continuation), self.continuations[&continuation]);
        let effects = &self.declared.source.ocaml_effects;
        match self.result_type(operation) {
            _ if !effects.contains(operation) => bare,
            _ if self.casts_result(operation) => cast(bare),
            Some(result) => bare.typed(Type::Named(CONTINUATION.into(), vec![result, Type::Any])),
            None => bare,
        }
    }

    fn unboxed(&self, continuation: Variable) -> Expr {
        match self.boxed_continuations.contains(&continuation) {
            true => Expr::call("Once.unbox", [Expr::Variable(continuation)]),
            false => Expr::Variable(continuation),
        }
    }

    pub(super) fn resume_raising(&mut self, operands: &[Term]) -> Expr {
        let [continuation, mut error] = [0, 1].map(|index| self.term(&operands[index]));
        if self.context.positions == Positions::Noted {
            error = Expr::call("Fail.forget", [error]);
        }
        Expr::call("Effect.Deep.discontinue", [continuation, error])
    }

    pub(super) fn handle(&mut self, body: &Term, handler: &Handler) -> Expr {
        let mechanisms = self.context.mechanisms;
        let (mut body, performs) = self.tracking(|this| this.term(body));
        let handled = handler.operations();
        self.performs.insert_all(&performs.without(&handled));
        let start = self.frames.size();
        let returning = handler
            .return_clause
            .as_ref()
            .map(|(pattern, body)| Case::new(self.monomorphic_pattern(pattern), self.term(body)));
        let mut cases = Cases { returning, start, ..Cases::default() };
        for clause in &handler.clauses {
            match mechanisms.of(clause.operation) {
                _ if clause.operation == Operation::RAISE => {
                    let caught =
                        handled.iter().filter(|&it| mechanisms.of(it) == Mechanism::Exception);
                    cases.acts_in_passing = self.acts_in_passing(clause);
                    cases.exceptions =
                        self.exception_cases(clause, &performs.without(&caught.collect()));
                }
                Mechanism::Exception => cases.operations.push(self.exception_clause(clause)),
                Mechanism::Native => cases.operations.push(self.native_clause(clause)),
                Mechanism::Frames => cases.requests.push(self.frames_clause(clause)),
            }
        }
        if let Some(call) = call_of_wind(&mut body).filter(|_| !cases.requests.is_empty())
            && let Expr::Apply(_, operands) = call
            && let (Some(thunk), Some(enter)) = (operands.pop(), operands.pop())
        {
            cases.enter = Some(enter);
            *call = self.under_handler(thunk.apply([Expr::UNIT]), &performs, cases);
            return body;
        }
        self.under_handler(body, &performs, cases)
    }

    /// `performs` is what `body` can perform.
    pub(super) fn under_handler(
        &mut self,
        body: Expr,
        performs: &OperationSet,
        cases: Cases,
    ) -> Expr {
        let Cases { returning, operations, requests, exceptions, acts_in_passing, start, enter } =
            cases;
        let has_fiber = operations.iter().any(|case| matches!(case.pattern, Pattern::Effect(..)));
        let parts = (returning, operations, exceptions);
        let install = |this: &mut Self, body, captured: Option<Case>, parts| {
            let (returning, mut cases, exceptions): (_, Vec<Case>, Vec<Case>) = parts;
            let body = if acts_in_passing { this.pinning_positions(body) } else { body };
            cases.extend(captured.into_iter().chain(exceptions));
            this.install(body, returning, cases)
        };
        if requests.is_empty() && !self.context.mechanisms.can_capture(performs) {
            return install(self, body, None, parts);
        }

        let [name, thunk, capture] = ["handler", "body", "capture"].map(|name| self.fresh(name));
        let running = match enter {
            Some(enter) => Expr::call("Frames.within", [enter, Expr::Variable(thunk)]),
            None => Expr::Variable(thunk).apply([Expr::UNIT]),
        };
        // Cases for exceptions alone need not be on the stack, and can wait among the frames.
        let is_guard = requests.is_empty() && !has_fiber;
        if is_guard && self.may_copy_since(start) {
            let copy = install(self, running, None, parts.clone());
            let cases = Expr::fun(Pattern::Variable(thunk), copy);
            let waiting = Expr::call("Frames.guard", [Expr::Variable(capture), cases]);
            return install(self, body, Some(capture_case(capture, waiting)), parts);
        }

        // Frames run under their handler again, so the handler is a function.
        let operands = [capture, name].map(Expr::Variable);
        let captured = match is_guard {
            true => Expr::call("Frames.guard", operands),
            false => self.dispatch(Expr::call("Frames.request", operands), requests),
        };
        let installed = install(self, running, Some(capture_case(capture, captured)), parts);
        let function = Expr::fun(Pattern::Variable(thunk), installed);
        let start = Expr::Variable(name).apply([Expr::fun(Pattern::UNIT, body)]);
        Expr::Let(
            Bindings::one(LetKind::Recursive, Pattern::Variable(name), function),
            Box::new(start),
        )
    }

    fn install(&mut self, mut body: Expr, returning: Option<Case>, mut cases: Vec<Case>) -> Expr {
        if !cases.is_empty() && !cases.iter().any(takes_every_exception) {
            cases.extend(self.passing_other_exceptions());
        }
        let is_exception = |case: &Case| matches!(case.pattern, Pattern::Exception(_));
        let returning = match returning {
            Some(case) => case,
            None if cases.is_empty() => return body,
            None if cases.iter().all(is_exception) => {
                for case in &mut cases {
                    if let Pattern::Exception(caught) = &mut case.pattern {
                        case.pattern = std::mem::replace(caught, Pattern::Wildcard);
                    }
                }
                return Expr::Try(Box::new(body), cases);
            }
            None => {
                let result = self.fresh("x");
                Case::new(Pattern::Variable(result), Expr::Variable(result))
            }
        };
        let has_effect = cases.iter().any(|case| matches!(case.pattern, Pattern::Effect(..)));
        // Only a function can nest fibers without end. In a library the stack is the caller's.
        if has_effect {
            let is_counted = self.is_in_function && !self.is_library;
            let start = if is_counted { "Depth.fiber" } else { "Once.start" };
            body = Expr::call(start, [Expr::fun(Pattern::UNIT, body)]);
        }
        if has_effect && (self.context.target.dialect)() == Dialect::EffectDeep {
            return self.match_with(body, returning, cases);
        }
        cases.insert(0, returning);
        Expr::Match(Box::new(body), cases)
    }

    /// Left to itself, OCaml would add to the backtrace of an exception that passes.
    pub(super) fn passing_other_exceptions(&mut self) -> Option<Case> {
        (self.context.target.style == Style::Optimised).then(|| {
            let other = self.fresh("other");
            let again = Expr::call("raise_notrace", [Expr::Variable(other)]);
            Case::new(Pattern::Exception(Box::new(Pattern::Variable(other))), again)
        })
    }

    fn dispatch(&mut self, request: Expr, mut requests: Vec<Case>) -> Expr {
        if requests.is_empty() {
            return Expr::call("Frames.forward", [request]);
        }
        let other = self.fresh("other");
        let forward = Expr::call("Frames.forward", [Expr::Variable(other)]);
        requests.push(Case::new(Pattern::Variable(other), forward));
        Expr::Match(Box::new(request), requests)
    }

    fn exception_clause(&mut self, clause: &Clause) -> Case {
        let (operation, body) = self.clause(clause);
        Case::new(Pattern::Exception(Box::new(operation)), body)
    }

    fn native_clause(&mut self, clause: &Clause) -> Case {
        self.variables[clause.resumption].name = "k".into();
        self.continuations.insert(clause.resumption, clause.operation);
        if !self.can_be_captured_by_fiber(clause) {
            let (operation, body) = self.clause(clause);
            return Case::new(Pattern::Effect(Box::new(operation), clause.resumption), body);
        }
        self.boxed_continuations.insert(clause.resumption);
        let (operation, body) = self.clause(clause);
        let bare = self.fresh("k");
        let boxed = Expr::call("Once.box", [Expr::Variable(bare)]);
        let body = Expr::bind(Pattern::Variable(clause.resumption), boxed, body);
        Case::new(Pattern::Effect(Box::new(operation), bare), body)
    }

    /// Whether the clause can perform an OCaml effect, other than by resuming.
    fn can_be_captured_by_fiber(&self, clause: &Clause) -> bool {
        let mut performs = OperationSet::default();
        clause.body.walk(&mut |term| {
            if let Term::Strict(operator, operands) = term
                && !(matches!(operator, Operator::Call(..) | Operator::ResumeRaising(_))
                    && operands[0].as_variable() == Some(clause.resumption))
            {
                performs.insert_all(&performed_by(operator));
            }
        });
        performs.iter().any(|operation| self.context.mechanisms.of(operation) == Mechanism::Native)
    }

    fn frames_clause(&mut self, clause: &Clause) -> Case {
        self.variables[clause.resumption].name = "resume".into();
        let resume = self.monomorphic_pattern(&crate::core::Pattern::Variable(clause.resumption));
        let (operation, mut body) = self.clause(clause);
        let resume = match self.result_type(clause.operation) {
            _ if !self.usage.is_used(clause.resumption) => Pattern::Wildcard,
            _ if self.casts_result(clause.operation) => {
                let [given, value] = ["k", "x"].map(|name| self.fresh(name));
                let call = Expr::Variable(given).apply([cast(Expr::Variable(value))]);
                body = Expr::bind(resume, Expr::fun(Pattern::Variable(value), call), body);
                Pattern::Variable(given)
            }
            Some(result) => resume.typed(Type::arrow(result, Type::Any)),
            None => resume,
        };
        Case::new(Pattern::Construct("Frames.Request".into(), vec![operation, resume]), body)
    }

    /// The pattern for the operation's constructor, and the body.
    fn clause(&mut self, clause: &Clause) -> (Pattern, Expr) {
        let info = &self.declared.source.operations[clause.operation];
        let arity = self.declared.arity(clause.operation);
        let mut arguments = match (self.monomorphic_pattern(&clause.parameter), arity) {
            (_, 0) => Vec::new(),
            (Pattern::Tuple(parts), 2..) => parts,
            (whole, _) => vec![whole],
        };
        let mut body = self.term(&clause.body);
        if info.varies_with_arguments(&info.parameter) {
            for argument in arguments.iter_mut().filter(|it| !matches!(it, Pattern::Wildcard)) {
                let given = self.fresh("given");
                let pattern = std::mem::replace(argument, Pattern::Variable(given));
                body = Expr::bind(pattern, cast(Expr::Variable(given)), body);
            }
        }
        (Pattern::Construct(self.declared[clause.operation].clone(), arguments), body)
    }

    fn casts_result(&self, operation: Operation) -> bool {
        let info = &self.declared.source.operations[operation];
        info.varies_with_arguments(&info.result) || self.declared.has_loose_result(operation)
    }

    /// As much of the operation's result as does not depend on the use, if anything.
    fn result_type(&self, operation: Operation) -> Option<Type> {
        match &self.declared.source.operations[operation].result {
            Template::Parameter(_) => None,
            result => Some(self.declared.ty(result, &|_| Type::Any)),
        }
    }
}

/// That call, if `body` only defines functions before it.
fn call_of_wind(body: &mut Expr) -> Option<&mut Expr> {
    match body {
        Expr::Apply(function, _) if function.is_global("Frames.wind") => Some(body),
        Expr::Let(group, rest) => {
            let is_idle = group.bindings.iter().all(|it| matches!(it.1, Expr::Fun(..)));
            is_idle.then(|| call_of_wind(rest))?
        }
        _ => None,
    }
}

pub(super) fn takes_every_exception(case: &Case) -> bool {
    case.guard.is_none() && takes_any(&case.pattern)
}

fn cast(value: Expr) -> Expr {
    Expr::call("Obj.magic", [value])
}
