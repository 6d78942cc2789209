//! The machine's stack, which lives on the heap and from which continuations are cut.
//!
//! The newest frames are *live*: they lie in one vector and change in place. The rest are *frozen*
//! in immutable linked lists, one between each handler and the next, which any number of
//! continuations can share. A return into a frozen frame makes a live copy of that frame alone.
//! A frame is frozen at most once for each time that it was made live, so over a run neither
//! capturing nor resuming depends on the depth of calls.
//!
//! A `try` or a clean-up is a frame with a `Guard`, so operations pass it at no cost. The frozen ones
//! are also in a list of their own, by which unwinding and abandoning skip the frames in between.

use super::code::{Address, Guard, Handler, Position, Slot};
use super::reachable::Holder;
use super::release::release;
use super::stop::{Outcome, Stop};
use super::value::{Block, Value};
use crate::core::Constructor;
use smallvec::SmallVec;
use std::mem::take;
use std::rc::Rc;

/// Beyond this, frames are frozen, since a vector that doubles wastes too much memory.
const MOST_LIVE_SLOTS: usize = 1 << 22;
const SLOTS_ADDED_AT_ONCE: usize = 1 << 10;
const FRAMES_BETWEEN_WEIGHINGS: usize = 256;

// The stack's size is its weight, roughly in slots. No frame counts for more than
// `HEAVIEST_FRAME`, so a million fit whatever their size, even with a handler around each.
const HEAVIEST_STACK: u32 = 48_000_000;
const HEAVIEST_FRAME: usize = 32;
const FRAME_OVERHEAD: usize = 4;
const HANDLER_WEIGHT: u32 = 4;
/// What the stack may grow by just after an overflow, so that the clean-ups nearest to it can run.
const RESERVE: u32 = 100_000;

/// The frozen frames as far as the next handler out.
#[derive(Clone, Default)]
struct Frames {
    newest: Option<Rc<Frame>>,
    guarded: Option<Rc<Guarded>>,
}

/// A frozen frame that has a guard, and the next such one out.
struct Guarded {
    frame: Rc<Frame>,
    guard: Guard,
    outer: Option<Rc<Guarded>>,
}

impl Drop for Guarded {
    fn drop(&mut self) {
        release(self.outer.take());
    }
}

/// A frozen call, waiting for a value.
pub struct Frame {
    pub slots: Box<[Value]>,
    next: Address,
    /// Of this frame and its callers.
    weight: u32,
    pub caller: Option<Rc<Frame>>,
}

impl Drop for Frame {
    fn drop(&mut self) {
        if self.caller.is_some() || !self.slots.is_empty() {
            release((take(&mut self.slots), self.caller.take()));
        }
    }
}

fn weight(frames: &Frames) -> u32 {
    frames.newest.as_ref().map_or(0, |frame| frame.weight)
}

/// A handler at run time.
#[derive(Clone)]
pub struct Installed {
    pub handler: Handler,
    pub captured: Option<Block>,
}

/// A handler, and the frames that wait for its answer as far as the next handler out.
struct Delimiter {
    installed: Installed,
    outside: Frames,
    /// Of the whole stack from this handler outward.
    weight: u32,
}

/// The stack between an operation and its handler: each handler on the way, innermost first, with
/// the frames directly inside it.
pub struct Resumption(SmallVec<[(Installed, Frames); 1]>);

fn holders(installed: &Installed, frames: &Frames) -> impl Iterator<Item = Holder> + use<> {
    let captured = installed.captured.clone().map(Holder::Block);
    captured.into_iter().chain(frames.newest.clone().map(Holder::Frame))
}

impl Resumption {
    pub fn holders(&self) -> impl Iterator<Item = Holder> {
        self.0.iter().flat_map(|(installed, frames)| holders(installed, frames))
    }

    /// The actions of its clean-ups, innermost first.
    pub fn cleanups(&self) -> Vec<Value> {
        let guarded = self.0.iter().flat_map(|(_, frames)| {
            std::iter::successors(frames.guarded.as_ref(), |it| it.outer.as_ref())
        });
        let cleanups = guarded.filter(|it| matches!(it.guard, Guard::Cleanup { .. }));
        cleanups.filter_map(|it| it.frame.slots.last().cloned()).collect()
    }
}

/// A live call that waits for a value.
struct Caller {
    base: usize,
    next: Address,
    guard: Option<Guard>,
}

/// Who gets the value of a frame that has ended.
pub enum Receiver {
    /// The caller's frame is current again.
    Caller(Address),
    /// This handler is removed, and the current frame is new and empty.
    Handler(Installed),
}

#[derive(Default)]
pub struct Stack {
    /// The slots of the live frames, and then vacant ones: at least `room` from `base` on.
    values: Vec<Value>,
    room: usize,
    /// Where the current frame starts in `values`.
    base: usize,
    /// Where it ends. Most instructions leave this behind, so `set_height` comes before its uses.
    top: usize,
    callers: Vec<Caller>,
    /// The frames between the live ones and the innermost handler.
    frozen: Frames,
    delimiters: Vec<Delimiter>,
    /// `RESERVE` from an overflow until the stack has shrunk, and otherwise 0.
    reserve: u32,
}

impl Stack {
    /// No frame will need more than `room` slots.
    pub fn new(room: usize) -> Stack {
        Stack { values: vec![Value::Unit; room], room, ..Stack::default() }
    }

    /// They lead to all of it but the live frames.
    pub fn holders(&self) -> impl Iterator<Item = Holder> {
        let outer = self.delimiters.iter().flat_map(|it| holders(&it.installed, &it.outside));
        outer.chain(self.frozen.newest.clone().map(Holder::Frame))
    }

    pub fn live_values(&self) -> &[Value] {
        &self.values
    }

    /// The current frame's first slot. It is good until any other method is called.
    #[inline(always)]
    pub fn frame_pointer(&mut self) -> *mut Value {
        self.values.as_mut_ptr().wrapping_add(self.base)
    }

    /// Says how many of the current frame's slots are in use.
    #[inline]
    pub fn set_height(&mut self, height: Slot) {
        self.top = self.base + height as usize;
    }

    #[inline]
    pub fn frame(&mut self) -> &mut [Value] {
        &mut self.values[self.base..self.top]
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.values[self.top] = value;
        self.top += 1;
    }

    #[inline]
    pub fn pop(&mut self) -> Value {
        self.top -= 1;
        take(&mut self.values[self.top])
    }

    #[inline]
    pub fn clear_frame(&mut self) {
        self.frame().fill_with(Value::default);
        self.top = self.base;
    }

    /// Makes the top `count` values a new frame. The old one ends if this is its tail, and
    /// otherwise waits to go on at `next`.
    #[inline]
    pub fn open_frame(&mut self, count: usize, position: Position, next: Address) -> Outcome<()> {
        let below = self.top - self.base - count;
        if position != Position::Tail {
            return self.open_inner_frame(below as Slot, count as Slot, None, next);
        }
        self.frame()[..below].fill_with(Value::default);
        self.move_down(self.base + below, self.base);
        Ok(())
    }

    /// Moves the values from `start` on to the vacant slots from `target` on.
    #[inline]
    fn move_down(&mut self, start: usize, target: usize) {
        for index in start..self.top {
            self.values.swap(index, index - start + target);
        }
        self.top -= start - target;
    }

    /// Makes the `count` slots from `at` on a new frame. It is open even if the stack overflows.
    #[inline(always)]
    pub fn open_inner_frame(
        &mut self,
        at: Slot,
        count: Slot,
        guard: Option<Guard>,
        next: Address,
    ) -> Outcome<()> {
        self.callers.push(Caller { base: self.base, next, guard });
        self.base += at as usize;
        if self.base + self.room <= self.values.len()
            && !self.callers.len().is_multiple_of(FRAMES_BETWEEN_WEIGHINGS)
        {
            return Ok(());
        }
        self.set_height(count);
        self.make_room()
    }

    #[cold]
    fn make_room(&mut self) -> Outcome<()> {
        let outcome = self.check_weight();
        // After an overflow, that lets the clean-ups make some calls before the next weighing.
        if outcome.is_err() || self.base > MOST_LIVE_SLOTS {
            self.freeze_callers();
        }
        if self.values.len() < self.base + self.room {
            self.values.resize_with(self.base + self.room + SLOTS_ADDED_AT_ONCE, Value::default);
        }
        outcome
    }

    /// Makes the caller's frame current, if it is live, and gives the address at which it goes on.
    #[inline(always)]
    pub fn return_to_caller(&mut self) -> Option<Address> {
        let caller = self.callers.pop()?;
        self.base = caller.base;
        Some(caller.next)
    }

    #[inline]
    pub fn close_frame(&mut self) -> Receiver {
        self.clear_frame();
        self.return_to_caller().map_or_else(|| self.thaw(), Receiver::Caller)
    }

    fn thaw(&mut self) -> Receiver {
        let Some(frame) = self.frozen.newest.take() else {
            let delimiter = self.delimiters.pop().expect("the top level halts, and never returns");
            self.frozen = delimiter.outside;
            return Receiver::Handler(delimiter.installed);
        };
        Receiver::Caller(self.make_live(frame))
    }

    /// Makes `frame` current, where none is live, and gives the address at which it goes on.
    #[inline]
    fn make_live(&mut self, mut frame: Rc<Frame>) -> Address {
        if let Some(own) = self.frozen.guarded.take_if(|it| Rc::ptr_eq(&it.frame, &frame)) {
            self.frozen.guarded = own.outer.clone();
        }
        if let Some(unshared) = Rc::get_mut(&mut frame) {
            take(&mut unshared.slots).into_iter().for_each(|value| self.push(value));
            self.frozen.newest = unshared.caller.take();
        } else {
            frame.slots.iter().for_each(|value| self.push(value.clone()));
            self.frozen.newest = frame.caller.clone();
        }
        frame.next
    }

    /// Drops frames and handlers until the current frame is one that had a guard. Gives that, and
    /// the address at which the frame waited.
    pub fn unwind_to_guard(&mut self) -> Option<(Guard, Address)> {
        while let Some(caller) = self.callers.pop() {
            self.clear_frame();
            self.base = caller.base;
            if let Some(guard) = caller.guard {
                return Some((guard, caller.next));
            }
        }
        self.clear_frame();
        loop {
            if let Some(guarded) = &self.frozen.guarded {
                let (guard, frame) = (guarded.guard, guarded.frame.clone());
                self.frozen.newest = None;
                return Some((guard, self.make_live(frame)));
            }
            self.frozen = self.delimiters.pop()?.outside;
        }
    }

    /// Leaves only the current frame live.
    fn freeze_callers(&mut self) {
        for (index, caller) in self.callers.iter().enumerate() {
            let end = self.callers.get(index + 1).map_or(self.base, |callee| callee.base);
            let slots: Box<[Value]> = self.values[caller.base..end].iter_mut().map(take).collect();
            let own_weight = (slots.len() + FRAME_OVERHEAD).min(HEAVIEST_FRAME) as u32;
            let weight = weight(&self.frozen) + own_weight;
            let Frames { newest, guarded } = &mut self.frozen;
            let frame = Rc::new(Frame { slots, next: caller.next, weight, caller: newest.take() });
            if let Some(guard) = caller.guard {
                let (frame, outer) = (frame.clone(), guarded.take());
                *guarded = Some(Rc::new(Guarded { frame, guard, outer }));
            }
            *newest = Some(frame);
        }
        self.move_down(self.base, 0);
        self.callers.clear();
        self.base = 0;
    }

    /// Of all that is frozen.
    fn weight(&self) -> u32 {
        self.delimiters.last().map_or(0, |last| last.weight) + weight(&self.frozen)
    }

    fn check_weight(&mut self) -> Outcome<()> {
        let frames = self.callers.len();
        let live = (self.base + frames * FRAME_OVERHEAD).min(frames * HEAVIEST_FRAME);
        let weight = self.weight() + live as u32;
        if weight < HEAVIEST_STACK - RESERVE {
            self.reserve = 0;
        } else if weight > HEAVIEST_STACK + self.reserve {
            self.reserve = RESERVE;
            return Err(Stop::constant(Constructor::STACK_OVERFLOW));
        }
        Ok(())
    }

    /// Puts a handler around the current frame.
    pub fn install(&mut self, installed: Installed) -> Outcome<()> {
        self.delimit(installed);
        self.check_weight()
    }

    fn delimit(&mut self, installed: Installed) {
        if !self.callers.is_empty() {
            self.freeze_callers();
        }
        let (weight, outside) = (self.weight() + HANDLER_WEIGHT, take(&mut self.frozen));
        self.delimiters.push(Delimiter { installed, outside, weight });
    }

    /// Cuts out all between the current frame and the nearest handler in which `find` finds
    /// something, that handler included. Also gives what the handler has captured.
    pub fn capture<T>(
        &mut self,
        find: impl Fn(Handler) -> Option<T>,
    ) -> Outcome<(T, Option<Block>, Resumption)> {
        self.freeze_callers();
        self.check_weight()?;
        let mut segments = SmallVec::new();
        loop {
            let Delimiter { installed, outside, .. } =
                self.delimiters.pop().expect("a checked program handles every operation");
            let found = find(installed.handler).map(|found| (found, installed.captured.clone()));
            segments.push((installed, std::mem::replace(&mut self.frozen, outside)));
            if let Some((found, captured)) = found {
                return Ok((found, captured, Resumption(segments)));
            }
        }
    }

    /// Puts what `capture` cut out back, under the current frame. All of it is back even if the
    /// stack overflows, so that its clean-ups run.
    pub fn reinstate(&mut self, resumption: &Resumption) -> Outcome<()> {
        for (installed, inside) in resumption.0.iter().rev() {
            self.delimit(installed.clone());
            self.frozen = inside.clone();
        }
        self.check_weight()
    }
}
