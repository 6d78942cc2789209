//! Turns a long run of `let`s that capture into a shallow tree of short ones.
//!
//! Each such `let` has a frame: a closure for the rest of the run, which holds every variable that is
//! still needed. A long run therefore makes closures that nest deeply and hold much, and both take
//! `ocamlopt` quadratic time. So each few steps become one, whose value is a *bundle*: a tuple of the
//! variables that later steps need, from which each use takes its own. Those steps are bundled in turn.
//!
//! This runs once the order is explicit, when the operands of a long tuple, record or call are such a
//! run too. The steps keep their order, so no program can tell.

use super::mechanism::Mechanisms;
use crate::core::{Declarations, Literal, Pattern, Variable, Variables};
use crate::ir::spine::{self, Binding};
use crate::ir::{Operator, Program, Term, fresh_variable, roots_mut};
use rustc_hash::{FxHashMap, FxHashSet};

/// A run with no more captures than this is left as it is.
const LONG: usize = 64;

/// How many steps become one.
const WIDTH: usize = 8;

/// In a long run, an operand that is this deep becomes a step.
const DEEP: usize = 16;

/// Says whether it found any.
pub fn bundle_long_runs(program: &mut Program, mechanisms: &Mechanisms) -> bool {
    let Program { declarations, variables, items, .. } = program;
    let mut bundler = Bundler { declarations, variables, mechanisms, changed: false };
    if mechanisms.uses_frames() {
        roots_mut(items).into_iter().for_each(|root| bundler.term(root));
    }
    bundler.changed
}

struct Bundler<'p> {
    declarations: &'p Declarations,
    variables: &'p mut Variables,
    mechanisms: &'p Mechanisms,
    changed: bool,
}

/// Where a variable is once its step has ended.
#[derive(Clone, Copy)]
struct InBundle {
    bundle: Variable,
    index: usize,
    width: usize,
}

impl Bundler<'_> {
    fn term(&mut self, term: &mut Term) {
        let (mut steps, mut last) = spine::split(term.take());
        steps.iter_mut().for_each(|step| step.for_each_term_mut(|part| self.term(part)));
        last.for_each_part_mut(|part| self.term(part));
        if self.is_long(&steps) {
            self.changed = true;
            steps = self.with_shallow_values(steps, &mut last);
            self.cast_values(&mut steps, &mut last);
            while steps.len() > WIDTH {
                steps = self.bundle(steps, &mut last);
            }
        }
        *term = spine::enclose(steps.into_iter(), last);
    }

    fn is_long(&self, steps: &[Binding]) -> bool {
        let captures = |step: &&Binding| match step {
            Binding::Let(_, value) => self.mechanisms.can_capture(&value.performs()),
            Binding::LetRec(_) => false,
        };
        steps.len() > LONG && steps.iter().filter(captures).count() > LONG
    }

    /// For `a + b + c + …` OCaml would take every operand from its bundle before it adds any, and
    /// hold them all in registers.
    fn with_shallow_values(&mut self, steps: Vec<Binding>, last: &mut Term) -> Vec<Binding> {
        let mut shallow = Vec::new();
        for mut step in steps {
            if let Binding::Let(_, value) = &mut step {
                self.name_deep_operands(value, &mut shallow);
            }
            shallow.push(step);
        }
        self.name_deep_operands(last, &mut shallow);
        shallow
    }

    /// Gives the depth that is left. Any operand can run first, since the order is explicit.
    fn name_deep_operands(&mut self, term: &mut Term, steps: &mut Vec<Binding>) -> usize {
        let Term::Strict(_, operands) = term else { return 0 };
        let mut deepest = 0;
        for operand in operands {
            let depth = self.name_deep_operands(operand, steps);
            // An operation's tuple has to stay spelled out.
            if depth < DEEP || matches!(operand, Term::Strict(Operator::Tuple, _)) {
                deepest = deepest.max(depth);
            } else {
                let name = fresh_variable(self.variables, "part");
                let value = std::mem::replace(operand, Term::Variable(name));
                steps.push(Binding::Let(Pattern::Variable(name), value));
            }
        }
        1 + deepest
    }

    /// A variable that OCaml would have generalised has one type in a bundle, so its uses are cast.
    fn cast_values(&self, steps: &mut [Binding], last: &mut Term) {
        let mut cast = FxHashSet::default();
        for step in steps {
            let is_value = match &*step {
                Binding::Let(_, value) => value.is_generalisable(self.declarations),
                Binding::LetRec(_) => true,
            };
            step.for_each_term_mut(|part| self.cast_uses(part, &mut cast));
            if is_value {
                cast.extend(step.variables());
            }
        }
        self.cast_uses(last, &mut cast);
    }

    /// OCaml does not generalise a cast, so a variable whose value gets one must be cast in its turn.
    fn cast_uses(&self, term: &mut Term, cast: &mut FxHashSet<Variable>) {
        match term {
            Term::Variable(variable) if cast.contains(variable) => {
                *term = Term::Strict(Operator::Cast, vec![term.take()]);
            }
            Term::Let(pattern, value, body) => {
                let was_value = value.is_generalisable(self.declarations);
                self.cast_uses(value, cast);
                if was_value && !value.is_generalisable(self.declarations) {
                    cast.extend(pattern.variables());
                }
                self.cast_uses(body, cast);
            }
            _ => term.for_each_part_mut(|part| self.cast_uses(part, cast)),
        }
    }

    /// Makes one step of every `WIDTH`.
    fn bundle(&mut self, mut steps: Vec<Binding>, last: &mut Term) -> Vec<Binding> {
        let last_use = last_uses(&mut steps, last);
        let (mut places, mut bundled, mut end) = (FxHashMap::default(), Vec::new(), 0);
        let mut steps = steps.into_iter().peekable();
        while steps.peek().is_some() {
            let mut group: Vec<_> = steps.by_ref().take(WIDTH).collect();
            end += group.len();
            for step in &mut group {
                step.for_each_term_mut(|part| self.take_from_bundles(part, &places));
            }
            let mut needed: Vec<_> = group.iter().flat_map(Binding::variables).collect();
            needed.retain(|variable| last_use.get(variable).is_some_and(|&step| step >= end));
            let (bundle, width) = (fresh_variable(self.variables, "bundle"), needed.len());
            let place = |(index, &variable)| (variable, InBundle { bundle, index, width });
            places.extend(needed.iter().enumerate().map(place));
            let pattern = match width {
                0 => Pattern::Literal(Literal::Unit),
                _ => Pattern::Variable(bundle),
            };
            let contents = Term::tuple(needed.into_iter().map(Term::Variable).collect());
            bundled.push(Binding::Let(pattern, spine::enclose(group.into_iter(), contents)));
        }
        self.take_from_bundles(last, &places);
        bundled
    }

    /// Replaces each `x` that is in a bundle by `let (_, x, _) = bundle in x`.
    fn take_from_bundles(&mut self, term: &mut Term, places: &FxHashMap<Variable, InBundle>) {
        term.walk_mut(&mut |part| {
            let Term::Variable(variable) = *part else { return };
            let Some(&InBundle { bundle, index, width }) = places.get(&variable) else { return };
            *part = Term::Variable(bundle);
            if width > 1 {
                let name = self.variables[variable].name.clone();
                let copy = fresh_variable(self.variables, &name);
                let mut row = vec![Pattern::Wildcard; width];
                row[index] = Pattern::Variable(copy);
                *part = Binding::Let(Pattern::Tuple(row), part.take()).around(Term::Variable(copy));
            }
        });
    }
}

/// For each variable, the index of the last step that uses it. `last` counts as one more step.
fn last_uses(steps: &mut [Binding], last: &Term) -> FxHashMap<Variable, usize> {
    let mut last_use = FxHashMap::default();
    let mut note = |term: &Term, index| {
        term.walk(&mut |part| last_use.extend(part.as_variable().map(|it| (it, index))));
    };
    for (index, step) in steps.iter_mut().enumerate() {
        step.for_each_term_mut(|term| note(term, index));
    }
    note(last, steps.len());
    last_use
}
