//! What a program can still reach. Counting references cannot tell that of data in a cycle, such as
//! a thread that waits on something that it holds.

use super::stack::{Frame, Stack};
use super::stop::Stop;
use super::value::{Block, Value};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Something that holds values.
pub enum Holder {
    Block(Block),
    Frame(Rc<Frame>),
}

/// The addresses of the blocks and frames that `globals` and `stack` lead to.
pub fn reachable<'a>(
    globals: impl Iterator<Item = &'a Value>,
    stack: &'a Stack,
) -> FxHashSet<usize> {
    let (mut pending, mut seen) = (Vec::from_iter(stack.holders()), FxHashSet::default());
    globals.chain(stack.live_values()).for_each(|value| add_holders(value, &mut pending));
    while let Some(holder) = pending.pop() {
        match holder {
            Holder::Block(block) if seen.insert(block.address()) => {
                block.fields().iter().for_each(|field| add_holders(field, &mut pending));
            }
            Holder::Frame(frame) if seen.insert(Rc::as_ptr(&frame).addr()) => {
                frame.slots.iter().for_each(|slot| add_holders(slot, &mut pending));
                pending.extend(frame.caller.clone().map(Holder::Frame));
            }
            Holder::Block(_) | Holder::Frame(_) => {}
        }
    }
    seen
}

/// No case stands for "any other", since a value that is missed here would lose its files.
fn add_holders(value: &Value, pending: &mut Vec<Holder>) {
    use Value::*;
    match value {
        Unit | Bool(_) | Int(_) | Sized(..) | Float(_) | Char(_) | String(_) | Constant(_) => {}
        Variant(_, block) | Tuple(block) | Record(_, block) | Array(block) | Partial(block) => {
            pending.push(Holder::Block(block.clone()));
        }
        Closure(_, captured) => pending.extend(captured.clone().map(Holder::Block)),
        Resumption(resumption) => pending.extend(resumption.holders()),
        Failure(stop) => {
            if let Stop::Failure { exception, .. } = &**stop {
                add_holders(exception, pending);
            }
        }
    }
}
