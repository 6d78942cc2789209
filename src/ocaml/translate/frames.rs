//! A `let` whose value can capture, and which then has to add its body as a frame.
//!
//! In optimised code the closure is made only once a capture happens. So the body is needed twice:
//! a small one is copied, and a large one becomes a function of its free variables, which OCaml
//! need not allocate.

use super::Translator;
use crate::core::{self, Variable};
use crate::ir::Term;
use crate::ocaml::Style;
use crate::ocaml::ast::{Bindings, Case, Expr, Item, LetKind, Pattern};
use rustc_hash::FxHashMap;

/// The most terms in a body that is copied. Copies count too, which keeps the output linear.
const COPY_LIMIT: usize = 48;

/// With the value, this many arguments fit in registers on every 64-bit target.
const LIFT_LIMIT: usize = 7;

#[derive(Default)]
pub struct State {
    uses_binding_operator: bool,
    /// The number of terms written so far.
    size: usize,
    /// How many of them can capture.
    pub captures: usize,
    /// The local variables that can become parameters, since each has one type, numbered in the
    /// order in which they are bound.
    monomorphic: FxHashMap<Variable, usize>,
    /// The uses of those so far, with their numbers.
    uses: Vec<(usize, Variable)>,
}

impl State {
    pub fn count_term(&mut self) {
        self.size += 1;
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn note_use(&mut self, variable: Variable) {
        self.uses.extend(self.monomorphic.get(&variable).map(|&number| (number, variable)));
    }

    pub fn binding_operator(&self) -> Option<Item> {
        self.uses_binding_operator.then(|| Item::BindingOperator(Expr::global("Frames.bind")))
    }

    /// The variables among the first `bound` that are in the uses after the first `used`.
    fn free_since(&mut self, bound: usize, used: usize) -> Vec<Variable> {
        let mut free = self.uses.split_off(used);
        free.retain(|&(number, _)| number < bound);
        free.sort_unstable();
        free.dedup();
        // This keeps the time linear. A variable that is forgotten stays in the closure.
        self.uses.extend(free.iter().take(LIFT_LIMIT + 1));
        free.into_iter().map(|(_, variable)| variable).collect()
    }
}

impl Translator<'_> {
    /// Translates a pattern whose variables are not generalised.
    pub(super) fn monomorphic_pattern(&mut self, pattern: &core::Pattern) -> Pattern {
        for variable in pattern.variables() {
            self.frames.monomorphic.insert(variable, self.frames.monomorphic.len());
        }
        self.pattern(pattern)
    }

    /// `captures` counts the terms in `value` that can capture.
    pub(super) fn capturing_binding(
        &mut self,
        pattern: &core::Pattern,
        (value, captures): (Expr, usize),
        body: &Term,
    ) -> Expr {
        let (size, bound, used) =
            (self.frames.size, self.frames.monomorphic.len(), self.frames.uses.len());
        let pattern = self.monomorphic_pattern(pattern);
        let body = self.term(body);
        if self.context.target.style == Style::Direct {
            self.frames.uses_binding_operator = true;
            let step = Bindings::one(LetKind::Operator, pattern, Expr::fun(Pattern::UNIT, value));
            return Expr::Let(step, Box::new(body));
        }
        let value = match value {
            Expr::Apply(function, mut operation) if function.is_global("Frames.perform") => {
                operation.push(Expr::fun(pattern, body));
                return Expr::call("Frames.suspend", operation);
            }
            value => value,
        };
        if self.may_copy_since(size) {
            let frame = Expr::fun(pattern.clone(), body.clone());
            return self.catching((value, captures), Case::new(pattern, body), frame);
        }

        let mut free = self.frames.free_since(bound, used);
        if free.len() > LIFT_LIMIT {
            free.clear();
        }
        let (rest, result) = (self.fresh("rest"), self.fresh("result"));
        let call =
            Expr::Variable(rest).apply(free.iter().chain([&result]).map(|&it| Expr::Variable(it)));
        let frame = match free.is_empty() {
            true => Expr::Variable(rest),
            false => Expr::fun(Pattern::Variable(result), call.clone()),
        };
        let parameters = free.into_iter().map(Pattern::Variable).chain([pattern]).collect();
        let step =
            self.catching((value, captures), Case::new(Pattern::Variable(result), call), frame);
        Expr::bind(Pattern::Variable(rest), Expr::Fun(parameters, Box::new(body)), step)
    }

    /// Whether the terms after the first `start` are to be written twice. If so, counts them again.
    pub(super) fn may_copy_since(&mut self, start: usize) -> bool {
        let size = self.frames.size - start;
        let may = self.context.target.style == Style::Optimised && size <= COPY_LIMIT;
        self.frames.size += if may { size } else { 0 };
        may
    }

    fn catching(
        &mut self,
        (mut value, captures): (Expr, usize),
        returning: Case,
        frame: Expr,
    ) -> Expr {
        // If only one branch can capture, and does so itself, the others need no `try`.
        if captures == 1
            && let Some(Expr::Apply(function, operands)) = last_operation(&mut value)
        {
            **function = Expr::global("Frames.perform_before");
            operands.push(frame);
            return Expr::bind(returning.pattern, value, returning.body);
        }
        let capture = self.fresh("capture");
        let push = Expr::call("Frames.push", [Expr::Variable(capture), frame]);
        let mut cases = vec![returning, capture_case(capture, push)];
        cases.extend(self.passing_other_exceptions());
        Expr::Match(Box::new(value), cases)
    }
}

/// A call of `Frames.perform` whose value would be that of `expr`.
fn last_operation(expr: &mut Expr) -> Option<&mut Expr> {
    if matches!(expr, Expr::Apply(function, _) if function.is_global("Frames.perform")) {
        return Some(expr);
    }
    match expr {
        Expr::Apply(function, operands) => {
            let passes_last = function.is_global("&&")
                || function.is_global("||")
                || function.is_global("Obj.magic") && operands.len() == 1;
            last_operation(operands.last_mut().filter(|_| passes_last)?)
        }
        Expr::Let(_, last) | Expr::Sequence(_, last) => last_operation(last),
        Expr::If(_, then, otherwise) => {
            last_operation(then).or_else(|| last_operation(otherwise.as_mut()?))
        }
        Expr::Match(_, cases) => cases.iter_mut().find_map(|case| last_operation(&mut case.body)),
        _ => None,
    }
}

/// `| exception Frames.Capture capture -> body`
pub fn capture_case(capture: Variable, body: Expr) -> Case {
    let caught = Pattern::Construct("Frames.Capture".into(), vec![Pattern::Variable(capture)]);
    Case::new(Pattern::Exception(Box::new(caught)), body)
}
