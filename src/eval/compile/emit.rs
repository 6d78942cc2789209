//! Adding instructions, and keeping track of the frame's height.
//!
//! Code that gives an `Operand` has added a slot to the frame just if that is a temporary, whose one
//! use is its last. A variable or a constant needs no code, and is read by the instruction that uses it.

use super::Compiler;
use crate::core::Literal;
use crate::eval::code::{
    Address, Area, Control, Distance, Instruction, Operand, Position, Site, Slot, Unary,
};
use crate::eval::value::Value;

/// The distance of a forward jump, until `land` sets it.
pub const UNKNOWN: Distance = 0;

/// An index into the instructions of the current scope.
pub type Label = usize;

pub fn distance(jump: Label, target: Label) -> Distance {
    target as Distance - (jump as Distance + 1)
}

/// The operand for a use after which the slots from `start` on are vacated.
pub fn last_use_from(start: Slot, operand: Operand) -> Operand {
    let slot = operand.index_in(Area::Frame).filter(|&slot| slot >= start);
    slot.map_or(operand, Operand::temporary)
}

impl Compiler<'_> {
    pub(super) fn here(&self) -> Label {
        self.scope.instructions.len()
    }

    /// The frame's height must cover every slot that the instruction reads, and all but one of those
    /// that it writes: that is how the stack knows what room to keep.
    pub(super) fn emit(&mut self, instruction: Instruction) -> Label {
        let height = self.scope.height;
        self.code.widest_frame = self.code.widest_frame.max(height + 1);
        self.scope.instructions.push((instruction, Site { height, span: None }));
        self.here() - 1
    }

    /// Adds an instruction that uses up the temporaries from `to` on, and leaves its result there.
    pub(super) fn produce(&mut self, to: Slot, instruction: Instruction) -> Operand {
        self.emit(instruction);
        self.scope.height = to + 1;
        Operand::temporary(to)
    }

    /// The same for one whose result is `()`, which it does not write.
    pub(super) fn consume(&mut self, start: Slot, instruction: Instruction) -> Operand {
        self.emit(instruction);
        self.scope.height = start;
        Operand::UNIT
    }

    pub(super) fn control(&mut self, control: Control, popped: Slot, pushed: Slot) {
        self.emit(Instruction::Control(control));
        self.scope.height = self.scope.height - popped + pushed;
    }

    /// Puts the value on top of the frame, unless it is there already.
    pub(super) fn push(&mut self, from: Operand) {
        if !from.is_last_use() {
            let to = self.scope.height;
            self.produce(to, Instruction::Copy(Unary { to, from }));
        }
    }

    pub(super) fn deliver(&mut self, value: Operand, position: Position) {
        match position {
            Position::Tail => {
                let height = self.scope.height - Slot::from(value.is_last_use());
                self.emit(Instruction::Return { value: last_use_from(0, value), height });
            }
            Position::Inner => self.push(value),
            Position::Statement => {}
        }
    }

    pub(super) fn clear_from(&mut self, start: Slot) {
        if self.scope.height > start {
            self.emit(Instruction::Clear { start, height: self.scope.height });
        }
        self.scope.height = start;
    }

    pub(super) fn constant(&mut self, value: Value) -> Operand {
        self.code.globals.push(value);
        Operand::global(self.code.globals.len() - 1)
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Operand {
        if *literal == Literal::Unit { Operand::UNIT } else { self.constant(literal.into()) }
    }

    pub(super) fn jump(&mut self) -> Label {
        self.emit(Instruction::Jump(UNKNOWN))
    }

    /// Makes the `jumps` go to the next instruction that is emitted.
    pub(super) fn land(&mut self, jumps: impl IntoIterator<Item = Label>) {
        let here = self.here();
        for jump in jumps {
            match &mut self.scope.instructions[jump].0 {
                Instruction::Jump(unknown)
                | Instruction::JumpIf { distance: unknown, .. }
                | Instruction::JumpIfOrdered { distance: unknown, .. }
                | Instruction::JumpUnlessConstant { distance: unknown, .. }
                | Instruction::UnpackOrJump { distance: unknown, .. }
                | Instruction::Catch { distance: unknown, .. } => *unknown = distance(jump, here),
                _ => unreachable!("only a jump lands"),
            }
        }
    }

    /// Moves the scope's instructions to the program's code, and gives the address of the first.
    pub(super) fn finish_scope(&mut self) -> Address {
        let start = self.code.instructions.len();
        for (function, entry) in self.scope.entries.drain(..) {
            self.code.functions[function].entry = (start + entry) as Address;
        }
        for (instruction, site) in self.scope.instructions.drain(..) {
            self.code.instructions.push(instruction);
            self.code.sites.push(site);
        }
        start as Address
    }
}
