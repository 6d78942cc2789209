//! `Fun.protect`, and the clauses in which it is hard to tell where the computation is abandoned.

use super::clauses::Style;
use super::handlers::Body;
use super::scope::Scope;
use super::types::{Effects, Type};
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, concatenate, form};

/// The traces that a protected term prints when it starts and when it cleans up, before its number.
pub const ENTER: &str = " enter";
pub const LEAVE: &str = " leave";

/// A test in a winding clause, with which two runs of a captured clause take different branches.
const ALTERNATING: &str = "(incr tests; !tests mod 2 = 0)";

impl Generator {
    pub(super) fn protected(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if !self.topics.clean_up {
            return None;
        }
        let inside = at.delayed(at.effects);
        let body = match self.random.usize(..10) {
            0 | 1 => self.attempt(&inside, goal),
            2 => self.raising(&inside, goal),
            3 if at.size > 4 => self.handle(&inside, goal),
            4 if at.size > 2 => self.protected(&inside.most(), goal),
            _ => None,
        };
        let body = body.or_else(|| self.effectful(&inside, goal))?;
        let body = self.judged(&inside, goal, body);
        self.protect(at, body)
    }

    fn protect(&mut self, at: &Scope, body: Node) -> Option<Node> {
        let (number, performs) = (self.number(), body.has(Feature::Operation));
        // It may perform nothing, and only sometimes raises.
        let pure =
            Scope { caught: Vec::new(), resumption: None, ..at.share(5).under(Effects::PURE) };
        let mut cell = String::new();
        let mut last = String::new();
        let action = match self.random.usize(..20) {
            0 => self.raise_if(&pure)?.with(Feature::RaisingCleanUp),
            1..=4 => {
                let name = self.name("uses");
                cell = format!("let {name} = ref 0 in ");
                last = format!("incr {name}; ");
                atom(format!("(print_int !{name}; {name} := !{name} + 10)"))
                    .with(Feature::CleanUpWithCell)
            }
            5..=8 => match self.assignment(&pure, &Type::Unit) {
                Some(assignment) => assignment.with(Feature::CleanUpWithCell),
                None => self.term(&pure, &Type::Unit)?,
            },
            9 | 10 => self.term(&pure.sized(pure.size + 3), &Type::Unit)?,
            _ => atom("()"),
        };
        let text = format!(
            "({cell}Fun.protect ~finally:(fun () -> print_string \"{LEAVE}{number}:\"; $)\n\
             (fun () -> print_string \"{ENTER}{number}:\"; {last}$))"
        );
        let term = form(text, [self.judged(&pure, &Type::Unit, action), body]);
        Some(term.with(Feature::CleanUp).with_if(performs, Feature::OperationUnderCleanUp))
    }

    /// A winding clause over a clean-up, under a handler that runs the rest of that clause twice.
    pub(super) fn captured_clause(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if !self.topics.clean_up || at.size < 4 {
            return None;
        }
        let inner = &|generator: &mut Generator, at: &Scope, ty: &Type| {
            generator.handler_in_style(at, ty, Style::Winding, &Generator::protected)
        };
        Some(self.handler_in_style(at, goal, Style::Twice, inner)?.with(Feature::CapturedClause))
    }

    fn handler_in_style(
        &mut self,
        at: &Scope,
        goal: &Type,
        style: Style,
        body: Body,
    ) -> Option<Node> {
        let operation = self.pick(&self.declared.operations())?;
        let nearest = Effects::only(operation);
        let inside =
            Scope { nearest, ..at.most().delayed(self.inside_handler(at.effects, nearest)) };
        let body = body(self, &inside, goal)?;
        let body = self.judged(&inside, goal, body);
        let (head, inner) = self.enter_clause(&at.share(4), goal, operation);
        let clause = self.clause_body(&inner, goal, style)?;
        let clause = self.judged(&inner, goal, clause);
        let head = format!("{head}{}; ", self.trace());
        let text = format!("({} $ with$)", self.operations[operation].keyword());
        Some(form(text, [body, self.finish_clause(operation, head, clause)]))
    }

    /// The body of a clause that may resume, raise and perform on each of many paths.
    pub(super) fn winding_clause(&mut self, at: &Scope, answer: &Type) -> Option<Node> {
        let small = at.share(4);
        let mut statements = vec![atom(format!("let tests = ref {} in ", self.random.u8(..2)))];
        // Between these two, only the run knows whether it has resumed, and it may be captured.
        if self.chance(50)
            && let (Some(first), Some(second)) = (self.resume(&small), self.resume(&small))
        {
            let between = self.effectful(&small, &Type::Unit)?;
            let text = format!(
                "(if {ALTERNATING} then ignore $); $;\n(if {ALTERNATING} then ignore $);\n"
            );
            statements.push(form(text, [first, between, second]));
        }
        for _ in 0..self.random.usize(..=2) {
            let depth = self.one_of([1, 1, 2]);
            statements.push(form("$;\n", [self.winding(&small, depth)?]));
        }
        let last = match (self.random.usize(..3), self.resume(&small)) {
            (0, Some(resumed)) => resumed,
            (1, Some(resumed)) => self.or_abort(&small, answer, resumed)?,
            _ => self.term(&small, answer)?,
        };
        Some(form("($$)", [concatenate(statements), last]).with(Feature::WindingClause))
    }

    /// A statement of such a clause.
    fn winding(&mut self, at: &Scope, depth: usize) -> Option<Node> {
        let Some(depth) = depth.checked_sub(1) else { return self.winding_step(at) };
        let test = match self.chance(65) {
            true => atom(ALTERNATING),
            false => self.term(&at.sized(1), &Type::Bool)?,
        };
        let first = self.winding(at, depth)?;
        let statement = match self.random.usize(..18) {
            0..=2 | 12..=14 => form("(if $ then $)", [test, first]),
            3 => form("(if $ then $ else $)", [test, first, self.winding(at, depth)?]),
            4 => form("($; $)", [first, self.winding(at, depth)?]),
            5 => {
                let text = format!("(for _ = 1 to {} do $ done)", self.random.usize(..3));
                form(text, [first]).with(Feature::LoopInClause)
            }
            6 => {
                let turn = self.name("i");
                let text = format!(
                    "(let {turn} = ref 0 in while incr {turn}; !{turn} < 3 && $ do $ done)"
                );
                form(text, [test, first]).with(Feature::LoopInClause)
            }
            7..=9 => {
                let (named, inside) = self.catching(at);
                let body = form("($; $)", [first, self.winding(&inside, depth)?]);
                let patterns = self.exception_patterns(&named);
                let cases = self.exception_cases(at, "", patterns, &|generator, at| {
                    generator.winding(at, depth)
                })?;
                form("(try $ with$)", [body, concatenate(cases)]).with(Feature::TryInClause)
            }
            10 => {
                let parts = [test, first, self.term(&at.sized(0), &Type::Bool)?];
                let parts = [parts.into(), vec![self.winding(at, depth)?, self.winding(at, 0)?]];
                form("(match $ with true when ($; $) -> $ | _ -> $)", parts.concat())
            }
            11 if self.topics.clean_up => {
                let body = self.winding(&at.delayed(at.effects), depth)?;
                self.protect(at, body)?
            }
            _ => self.winding_step(at)?,
        };
        Some(self.judged(at, &Type::Unit, statement))
    }

    fn winding_step(&mut self, at: &Scope) -> Option<Node> {
        let answer = at.resumption.as_ref()?.answer.clone();
        let step = match self.random.usize(..10) {
            0..=3 => self.resume(at).map(|resumed| self.observe(at, (resumed, answer))),
            4 | 5 => self.raise_if(at),
            6..=8 => self.perform_then(at, &Type::Unit),
            _ => None,
        };
        let traced = form(format!("({}; $)", self.trace()), [step.unwrap_or_else(|| atom("()"))]);
        Some(self.judged(at, &Type::Unit, traced))
    }
}
