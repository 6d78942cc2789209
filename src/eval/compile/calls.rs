//! Applications. `f a b` is `(f a) b`, but is one call wherever that cannot show.
//!
//! A *row* is the function and the arguments of a call. Each has a slot, from `at` on, where the
//! callee's frame will be. Those that are computed go straight there, and the call moves the others.

use super::{Compiler, Known, Place};
use crate::core::{Expr, Variable};
use crate::eval::bits::Head;
use crate::eval::code::{Area, Control, Instruction, Moves, Operand, Position, Slot, Unary};
use rustc_hash::FxHashSet;

/// Whether it makes no difference when the expression is evaluated.
fn is_inert(expr: &Expr) -> bool {
    matches!(expr, Expr::Variable { .. } | Expr::Literal(_) | Expr::Lambda(_))
}

/// What is applied, and to what.
pub fn spine(mut head: &Expr) -> (&Expr, Vec<&Expr>) {
    let mut arguments = Vec::new();
    while let Expr::Apply { function, argument, .. } = head {
        arguments.push(&**argument);
        head = function;
    }
    arguments.reverse();
    (head, arguments)
}

/// What a row lacks in its slots.
fn moves(at: Slot, row: &[Operand]) -> Moves {
    let all = (at..).zip(row).map(|(to, &from)| Unary { to, from });
    all.filter(|it| !it.from.is_last_use()).collect()
}

impl Compiler<'_> {
    pub(super) fn application(&mut self, expr: &Expr, position: Position) {
        let (head, arguments) = spine(expr);
        let at = self.scope.height;
        if let Some((primitive, span)) = self.primitive_named(head)
            && let Some((operands, others)) = arguments.split_at_checked(primitive.arity())
        {
            let callee = self.primitive_call(primitive, span, operands);
            self.unknown_call(at, callee, others, position);
        } else if let &Expr::Variable { variable, .. } = head
            && let Some(&known) = self.known.get(&variable)
        {
            match arguments.split_at_checked(self.code.functions[known.function].arity as usize) {
                None => {
                    let partial = self.make(Head::PARTIAL, [head].into_iter().chain(arguments));
                    self.deliver(partial, position);
                }
                Some((own, [])) => self.known_call(variable, known, own, position),
                Some((own, others)) => {
                    self.known_call(variable, known, own, Position::Inner);
                    self.unknown_call(at, Operand::temporary(at), others, position);
                }
            }
        } else {
            let callee = self.operand(head);
            self.unknown_call(at, callee, &arguments, position);
        }
    }

    fn add_argument(&mut self, at: Slot, row: &mut Vec<Operand>, argument: &Expr) {
        self.scope.height = at + row.len() as Slot;
        row.push(self.operand(argument));
        self.scope.height = at + row.len() as Slot;
    }

    fn known_call(
        &mut self,
        variable: Variable,
        known: Known,
        arguments: &[&Expr],
        position: Position,
    ) {
        let (at, Known { function, is_top_level }) = (self.scope.height, known);
        let (closure, is_own_closure_enough) = match self.place(variable) {
            Place::At(closure) => (closure, is_top_level && self.scope.is_top_level),
            Place::Sibling(_) => (Operand::local(0), true),
        };
        let mut row = vec![closure];
        arguments.iter().for_each(|argument| self.add_argument(at, &mut row, argument));
        if position != Position::Tail {
            let moves = if is_top_level { moves(at + 1, &row[1..]) } else { moves(at, &row) };
            self.emit(Instruction::CallKnown { at, function, moves });
        } else if is_own_closure_enough {
            let moves = self.tail_moves(at, &row);
            self.emit(Instruction::TailCallKnown { function, height: at, moves });
        } else {
            self.tail_call(at, &row);
        }
    }

    fn unknown_call(&mut self, at: Slot, callee: Operand, arguments: &[&Expr], position: Position) {
        let mut row = vec![callee];
        for (count, argument) in (0..).zip(arguments) {
            if count > 0 && !is_inert(argument) {
                self.emit(Instruction::CallEarly { at, count, moves: moves(at, &row) });
                self.scope.height = at + 1;
                self.control(Control::CalledEarly(count), 0, count);
                row = (at..=at + count).map(Operand::temporary).collect();
            }
            self.add_argument(at, &mut row, argument);
        }
        if position == Position::Tail {
            return self.tail_call(at, &row);
        }
        self.emit(Instruction::Call { at, count: arguments.len() as u32, moves: moves(at, &row) });
    }

    fn tail_call(&mut self, at: Slot, row: &[Operand]) {
        let (count, moves) = (row.len() as u32 - 1, self.tail_moves(at, row));
        self.emit(Instruction::TailCall { callee: row[0], count, height: at, moves });
    }

    /// The moves that put the row's arguments into the slots from 1 on, one after the other.
    fn tail_moves(&mut self, at: Slot, row: &[Operand]) -> Moves {
        let stays = |slot: Slot| row.get(slot as usize) == Some(&Operand::local(slot));
        let mut moves = Vec::new();
        for (to, mut from) in (0..).zip(row.iter().copied()).skip(1).filter(|it| !stays(it.0)) {
            // An earlier move will have overwritten it.
            if from.index_in(Area::Frame).is_some_and(|slot| slot < to && !stays(slot)) {
                self.emit(Instruction::Copy(Unary { to: at + to, from }));
                from = Operand::temporary(at + to);
            }
            moves.push(Unary { to, from });
        }
        let mut read_later = FxHashSet::default();
        for Unary { from, .. } in moves.iter_mut().rev() {
            if let Some(slot) = from.index_in(Area::Frame)
                && !stays(slot)
                && read_later.insert(slot)
            {
                *from = Operand::temporary(slot);
            }
        }
        moves.into()
    }
}
