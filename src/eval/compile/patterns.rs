//! The code of patterns and cases.
//!
//! A pattern copies the fields that it looks at into new slots, where its variables then are. Its
//! *subject* is one operand, or the parts of a tuple that is never made.

use super::Compiler;
use super::emit::{Label, UNKNOWN, distance};
use crate::core::{Case, Constructor, DataForm, Expr, Literal, Pattern};
use crate::eval::code::{Control, Instruction, Operand, Orders, Position, Slot, Unary};
use crate::eval::layout::is_flat;
use crate::eval::value::Value;

/// Fewer cases than this are tried as quickly one by one.
const FEWEST_SWITCHED_KEYS: usize = 4;
const WIDEST_SWITCH: i64 = 512;

/// The jumps that are taken on a mismatch, each with the frame's height there.
type Misses = Vec<(Label, Slot)>;

/// Whether the pattern has no use for its tuple as a whole.
fn takes_parts(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Tuple(_) | Pattern::Wildcard => true,
        Pattern::Or(alternatives) => alternatives.iter().all(takes_parts),
        _ => false,
    }
}

/// The cases in the order in which to try them. One such as `[] -> …` goes last if the others exclude
/// it, since the last needs no test and theirs come with their unpacking.
fn reordered(cases: &[Case]) -> Vec<&Case> {
    let unpacks =
        |it: &Case| matches!(&it.pattern, Pattern::Construct(_, parts) if !parts.is_empty());
    let mut all: Vec<_> = cases.iter().collect();
    if let [Case { pattern: Pattern::Construct(_, parts), guard: None, .. }, others @ ..] = cases
        && parts.is_empty()
        && others.iter().all(unpacks)
    {
        all.rotate_left(1);
    }
    all
}

impl Compiler<'_> {
    /// Evaluates `expr`, which only these patterns will look at.
    pub(super) fn subject<'p>(
        &mut self,
        expr: &Expr,
        patterns: impl IntoIterator<Item = &'p Pattern>,
    ) -> Vec<Operand> {
        let parts = match expr {
            Expr::Data { form: DataForm::Tuple, operands, .. }
                if patterns.into_iter().all(takes_parts) =>
            {
                operands
            }
            _ => std::slice::from_ref(expr),
        };
        parts.iter().map(|part| self.operand(part).kept()).collect()
    }

    /// The pattern is exhaustive.
    pub(super) fn bind(&mut self, subject: &[Operand], pattern: &Pattern) {
        self.pattern(subject, pattern, None);
    }

    /// Without `misses`, the pattern is sure to match.
    fn pattern(&mut self, subject: &[Operand], pattern: &Pattern, mut misses: Option<&mut Misses>) {
        let (whole, height) = (subject[0], self.scope.height);
        match pattern {
            Pattern::Wildcard | Pattern::Literal(Literal::Unit) => {}
            Pattern::Variable(variable) => self.name(*variable, whole),
            Pattern::Alias(inner, variable) => {
                self.name(*variable, whole);
                self.pattern(subject, inner, misses);
            }
            Pattern::Literal(literal) => {
                self.miss_if_ordered(Orders::EQUAL.others(), whole, literal, misses);
            }
            Pattern::Range(low, high) => {
                let [low, high] = [*low, *high].map(Literal::Char);
                self.miss_if_ordered(Orders::LESS, whole, &low, misses.as_deref_mut());
                self.miss_if_ordered(Orders::GREATER, whole, &high, misses);
            }
            Pattern::Construct(constructor, arguments) => {
                let plain = self.unstamp(whole, *constructor, misses.as_deref_mut());
                self.variant(plain, *constructor, arguments.first(), misses);
            }
            Pattern::Tuple(parts) if subject.len() > 1 => {
                for (&operand, part) in subject.iter().zip(parts) {
                    self.pattern(&[operand], part, misses.as_deref_mut());
                }
            }
            Pattern::Tuple(parts) => self.unpack(whole, None, parts.iter().enumerate(), misses),
            Pattern::Array(items) => {
                let length = Instruction::ArrayLength(Unary { to: height, from: whole });
                let (length, wanted) =
                    (self.produce(height, length), Literal::Int(items.len() as i64));
                self.miss_if_ordered(
                    Orders::EQUAL.others(),
                    length,
                    &wanted,
                    misses.as_deref_mut(),
                );
                self.unpack(whole, None, items.iter().enumerate(), misses);
            }
            Pattern::Record(fields) => {
                self.unpack(
                    whole,
                    None,
                    fields.iter().map(|(field, part)| (field.index, part)),
                    misses,
                );
            }
            Pattern::Or(alternatives) => {
                // Whichever matches copies its variables to the same slots.
                let variables = pattern.variables();
                let end = height + variables.len() as Slot;
                let mut to_end = Vec::new();
                for (index, alternative) in alternatives.iter().enumerate() {
                    self.scope.height = end;
                    let (is_last, mut own) = (index + 1 == alternatives.len(), Misses::new());
                    let misses = if is_last { misses.as_deref_mut() } else { Some(&mut own) };
                    self.pattern(subject, alternative, misses);
                    for (to, &variable) in (height..).zip(&variables) {
                        let from = self.read(variable);
                        self.emit(Instruction::Copy(Unary { to, from }));
                    }
                    self.clear_from(end);
                    if !is_last {
                        to_end.push(self.jump());
                        self.land_misses(own, end);
                    }
                }
                self.land(to_end);
                (height..)
                    .zip(variables)
                    .for_each(|(slot, it)| self.name(it, Operand::local(slot)));
            }
        }
    }

    fn miss_if_ordered(
        &mut self,
        orders: Orders,
        left: Operand,
        right: &Literal,
        misses: Option<&mut Misses>,
    ) {
        if let Some(misses) = misses {
            let right = self.literal(right);
            misses.push((self.jump_if_ordered(orders, left, right), self.scope.height));
        }
    }

    /// Checks the stamp if the constructor is a local exception, and gives the value without it.
    fn unstamp(
        &mut self,
        subject: Operand,
        constructor: Constructor,
        misses: Option<&mut Misses>,
    ) -> Operand {
        let Some(wanted) = self.stamp_of(constructor) else { return subject };
        let plain = self.scope.height;
        self.push(subject);
        self.control(Control::Unstamp, 1, 2);
        if let Some(misses) = misses {
            let jump =
                self.jump_if_ordered(Orders::EQUAL.others(), Operand::local(plain + 1), wanted);
            misses.push((jump, self.scope.height));
        }
        Operand::local(plain)
    }

    fn variant(
        &mut self,
        subject: Operand,
        constructor: Constructor,
        argument: Option<&Pattern>,
        mut misses: Option<&mut Misses>,
    ) {
        let tested = Some(constructor);
        match argument {
            None => {
                if let Some(misses) = misses {
                    let test =
                        Instruction::JumpUnlessConstant { subject, constructor, distance: UNKNOWN };
                    misses.push((self.emit(test), self.scope.height));
                }
            }
            Some(only)
                if matches!(only, Pattern::Wildcard)
                    || !is_flat(constructor, self.declarations) =>
            {
                self.unpack(subject, tested, [(0, only)], misses);
            }
            Some(Pattern::Tuple(parts)) => {
                self.unpack(subject, tested, parts.iter().enumerate(), misses)
            }
            Some(tuple) => {
                self.unpack(subject, tested, [], misses.as_deref_mut());
                self.push(subject);
                self.control(Control::Gather, 1, 1);
                self.pattern(&[Operand::local(self.scope.height - 1)], tuple, misses);
            }
        }
    }

    /// Matches the fields that have these indices, after the constructor if there is one.
    fn unpack<'p>(
        &mut self,
        subject: Operand,
        constructor: Option<Constructor>,
        parts: impl IntoIterator<Item = (usize, &'p Pattern)>,
        mut misses: Option<&mut Misses>,
    ) {
        let start = self.scope.height;
        let parts = parts.into_iter().filter(|(_, part)| !matches!(part, Pattern::Wildcard));
        let parts: Vec<_> = parts.zip(start..).collect();
        let fields = parts.iter().map(|&((index, _), slot)| (index as u32, slot)).collect();
        self.scope.height += parts.len() as Slot;
        if let (Some(constructor), Some(misses)) = (constructor, &mut misses) {
            let test =
                Instruction::UnpackOrJump { subject, constructor, distance: UNKNOWN, fields };
            misses.push((self.emit(test), start));
        } else if !parts.is_empty() {
            self.emit(Instruction::Unpack { subject, fields });
        }
        for ((_, part), slot) in parts {
            self.pattern(&[Operand::local(slot)], part, misses.as_deref_mut());
        }
    }

    /// Makes the jumps go to the next instruction, with the slots from `height` on vacant.
    fn land_misses(&mut self, misses: Misses, height: Slot) {
        self.scope.height = misses.iter().map(|miss| miss.1).fold(height, Slot::max);
        self.land(misses.iter().filter(|miss| miss.1 > height).map(|miss| miss.0));
        self.clear_from(height);
        self.land(misses.iter().filter(|miss| miss.1 <= height).map(|miss| miss.0));
    }

    pub(super) fn match_cases(&mut self, subject: &Expr, cases: &[Case], position: Position) {
        let start = self.scope.height;
        let subject = self.subject(subject, cases.iter().map(|case| &case.pattern));
        let to_end = self.cases(&subject, &reordered(cases), true, start, position);
        self.control(Control::Unreachable, 0, 0);
        self.land(to_end);
    }

    /// Goes on to the next instruction if no case matches. A case that does ends the scope of the
    /// slots from `start` on, and leaves by one of the jumps that this gives.
    pub(super) fn cases(
        &mut self,
        subject: &[Operand],
        cases: &[&Case],
        is_exhaustive: bool,
        start: Slot,
        position: Position,
    ) -> Vec<Label> {
        // A guard may write to what a later pattern reads, so then all are matched beforehand.
        let is_matched_first = cases.iter().any(|case| case.guard.is_some())
            && cases.iter().any(|case| case.pattern.reads_mutable_state(self.declarations));
        let verdicts: Vec<Option<Operand>> = (cases.iter())
            .map(|case| is_matched_first.then(|| self.match_for_later(subject, &case.pattern)))
            .collect();
        let switch = self.switch(subject, cases);
        let height = self.scope.height;
        let (mut labels, mut to_end) = (Vec::new(), Vec::new());
        for (index, (case, verdict)) in cases.iter().zip(verdicts).enumerate() {
            labels.push(self.here());
            let mut misses = Misses::new();
            match verdict {
                Some(condition) => {
                    let test = Instruction::JumpIf { truth: false, condition, distance: UNKNOWN };
                    misses.push((self.emit(test), height));
                }
                None if is_exhaustive && index + 1 == cases.len() => {
                    self.bind(subject, &case.pattern)
                }
                None => self.pattern(subject, &case.pattern, Some(&mut misses)),
            }
            if let Some(guard) = &case.guard {
                let refusals = self.jump_if(guard, false);
                misses.extend(refusals.into_iter().map(|jump| (jump, self.scope.height)));
            }
            self.result(&case.body, start, position);
            to_end.extend(self.leave_branch(position));
            self.land_misses(misses, height);
        }
        labels.push(self.here());
        if let Some(switch) = switch
            && let Instruction::Switch { distances, .. } = &mut self.scope.instructions[switch].0
        {
            distances.iter_mut().for_each(|it| *it = distance(switch, labels[*it as usize]));
        }
        to_end
    }

    /// Gives the slot that tells whether the pattern matched.
    fn match_for_later(&mut self, subject: &[Operand], pattern: &Pattern) -> Operand {
        let to = self.scope.height;
        let [no, yes] = [false, true].map(|it| Unary { to, from: self.constant(Value::Bool(it)) });
        let verdict = self.produce(to, Instruction::Copy(no));
        let mut misses = Misses::new();
        self.pattern(subject, pattern, Some(&mut misses));
        self.emit(Instruction::Copy(yes));
        // The last alternative of an or-pattern may have filled more slots than the pattern keeps.
        let height = self.scope.height;
        self.land_misses(misses, height);
        verdict.kept()
    }

    /// Where it pays, adds a jump to the first case that may match the subject's first part. For now
    /// it holds the indices of cases in place of distances.
    fn switch(&mut self, subject: &[Operand], cases: &[&Case]) -> Option<Label> {
        let mut keyed = Vec::new();
        let others = (cases.iter().enumerate()).position(|(index, case)| {
            !self.keys(&case.pattern, subject.len() > 1, &mut |key| keyed.push((key, index)))
        });
        let keys = || keyed.iter().map(|&(key, _)| key);
        let (least, greatest) = (keys().min()?, keys().max()?);
        if keyed.len() < FEWEST_SWITCHED_KEYS || greatest - least >= WIDEST_SWITCH {
            return None;
        }
        let first = i32::try_from(least).ok()?;
        let mut targets =
            vec![others.unwrap_or(cases.len()) as i32; (greatest - least) as usize + 2];
        keyed.iter().rev().for_each(|&(key, index)| targets[(key - least) as usize] = index as i32);
        Some(self.emit(Instruction::Switch {
            subject: subject[0],
            first,
            distances: targets.into(),
        }))
    }

    /// Whether the pattern, or else its first part, matches only values that have the keys which
    /// `add` is given.
    fn keys(&self, pattern: &Pattern, of_first_part: bool, add: &mut impl FnMut(i64)) -> bool {
        match pattern {
            Pattern::Or(all) => return all.iter().all(|it| self.keys(it, of_first_part, add)),
            Pattern::Alias(inner, _) => return self.keys(inner, of_first_part, add),
            Pattern::Tuple(parts) if of_first_part => return self.keys(&parts[0], false, add),
            Pattern::Literal(Literal::Int(number)) => add(*number),
            Pattern::Literal(Literal::Char(byte)) => add((*byte).into()),
            Pattern::Range(low, high) => (*low..=*high).for_each(|byte| add(byte.into())),
            Pattern::Construct(constructor, _) if !self.is_stamped(*constructor) => {
                add(constructor.0.into());
            }
            _ => return false,
        }
        true
    }
}
