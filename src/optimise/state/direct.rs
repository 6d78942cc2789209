//! The same for the direct translation, where it lets a handler be one of OCaml's own.
//!
//! With its state in a cell the handler resumes at most once, so the code under it needs no frames
//! and stays as it was written. A handler that would need them all the same is left alone.

use super::{Conversion, Timing, only_raising};
use crate::core::{OperationSet, Pattern, Purity, Variable};
use crate::ir::{Handler, Operator, Program, Resumptions, Term, calls, roots, roots_mut};
use crate::optimise::uses::Uses;
use crate::sabotage::Condition;

pub fn keep_one_shot_state_in_cells(program: &mut Program) {
    let mut has_candidate = false;
    for root in roots(&program.items) {
        root.walk(&mut |term| has_candidate |= applied_handler(term).is_some());
    }
    if !has_candidate {
        return;
    }
    // Each handler that is converted may free another from frames, so all are tried together.
    let mut refused = OperationSet::default();
    loop {
        let mut trial = program.clone();
        calls::refine(&mut trial);
        let converted = convert_all(&mut trial, &refused);
        let many = Resumptions::of(&trial).many;
        let mut is_settled = true;
        for (handled, performed) in &converted {
            if handled.meets(&many) || !Condition::UnsavedState.allows(!performed.meets(&many)) {
                is_settled &= !refused.insert_all(handled);
            }
        }
        if is_settled {
            *program = trial;
            return;
        }
    }
}

/// The `handle` of `(handle … with …) state`, or of `let f = handle … with … in f state`.
fn applied_handler(term: &Term) -> Option<&Term> {
    let function = match term {
        Term::Strict(Operator::Call(..), operands) => &operands[0],
        Term::Let(Pattern::Variable(name), value, rest)
            if rest.as_call().is_some_and(|(callee, ..)| callee == *name) =>
        {
            value
        }
        _ => return None,
    };
    let has_operation = |it: &Handler| !it.clauses.is_empty() && !it.is_try();
    matches!(function, Term::Handle(_, handler) if has_operation(handler)).then_some(function)
}

/// Gives, for each handler that it converts, its operations and those of its body.
fn convert_all(program: &mut Program, refused: &OperationSet) -> Vec<(OperationSet, OperationSet)> {
    let (many_shot, escaping, under_clean_up) = Default::default();
    let mut conversion = Conversion {
        uses: Uses::default(),
        many_shot,
        escaping,
        under_clean_up,
        raising: if program.catches { only_raising() } else { OperationSet::default() },
        declarations: &program.declarations,
        variables: &mut program.variables,
    };
    let mut converted = Vec::new();
    for root in roots_mut(&mut program.items) {
        conversion.uses.add(root);
        root.walk_mut(&mut |term| {
            let Some(Term::Handle(body, handler)) = applied_handler(term) else { return };
            let operations = (handler.operations(), body.performs());
            if !operations.0.meets(refused)
                && let Some(mut result) = conversion
                    .with_named_answers(term.clone())
                    .and_then(|named| conversion.convert(&named, Timing::Early))
            {
                result.walk_mut(&mut |part| conversion.drop_second_name(part));
                *term = result;
                converted.push(operations);
            }
        });
    }
    converted
}

impl Conversion<'_> {
    /// Names the function that the `handle`, and each `resume` of it, gives.
    fn with_named_answers(&mut self, mut term: Term) -> Option<Term> {
        if let Term::Let(Pattern::Variable(name), function, call) = &mut term
            && let Term::Strict(_, operands) = &mut **call
            && self.uses.get(*name).count == 1
        {
            operands[0] = function.take();
            term = call.take();
        }
        let Term::Strict(_, operands) = &mut term else { return None };
        let Term::Handle(_, handler) = &mut operands[0] else { return None };
        for clause in &mut handler.clauses {
            self.name_answers_of(clause.resumption, &mut clause.body);
        }
        self.name_callee(&mut term).then_some(term)
    }

    fn name_answers_of(&mut self, k: Variable, term: &mut Term) {
        term.for_each_part_mut(|part| self.name_answers_of(k, part));
        let Term::Strict(operator @ Operator::Call(..), operands) = term else { return };
        if operands[0].as_variable() == Some(k) && operands.len() > 2 {
            let resume = Term::Strict(operator.clone(), operands.drain(..2).collect());
            operands.insert(0, resume);
        }
        if matches!(operands[0].as_call(), Some((callee, [value], _)) if callee == k && !value.mentions(k))
            && !operands[1..].iter().any(|it| it.mentions(k))
        {
            self.name_callee(term);
        }
    }

    /// `f a` to `let answer = f in answer a`, if `a` can be computed at any time.
    fn name_callee(&mut self, call: &mut Term) -> bool {
        let Term::Strict(_, operands) = call else { return false };
        let is_pure = operands[1..].iter().all(|it| it.purity(self.declarations) == Purity::Pure);
        if !Condition::EarlyState.allows(is_pure) {
            return false;
        }
        let answer = self.fresh("answer");
        let function = std::mem::replace(&mut operands[0], Term::Variable(answer));
        *call = Term::bind(answer, function, call.take());
        true
    }

    /// `let s = !state in let p = s in …` to `let p = !state in …`, for an `s` that was made here.
    fn drop_second_name(&self, term: &mut Term) {
        if let Term::Let(Pattern::Variable(first), value, rest) = term
            && self.uses.get(*first).count == 0
            && let Term::Let(pattern, given, body) = &mut **rest
            && given.as_variable() == Some(*first)
            && !body.mentions(*first)
            && value.purity(self.declarations) <= Purity::Reads
        {
            *term = match pattern {
                Pattern::Wildcard => body.take(),
                _ => Term::Let(pattern.clone(), Box::new(value.take()), Box::new(body.take())),
            };
        }
    }
}
