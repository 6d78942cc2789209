//! Where a failure goes, and how clean-ups come to run.
//!
//! Clean-ups run as ordinary code on the machine's stack, by way of the routines in `Code::prelude`.

use super::code::{Address, Code, Guard};
use super::stack::{Resumption, Stack};
use super::stop::{Outcome, Stop};
use super::value::Value;
use std::rc::Rc;

/// Unwinds as far as the first code that has to know of `stop`, and gives its address. If there is
/// none, the run ends with `stop`.
pub fn unwind(stack: &mut Stack, mut stop: Box<Stop>) -> Outcome<Address> {
    while let Stop::Failure { is_fatal, .. } = *stop
        && let Some((guard, next)) = stack.unwind_to_guard()
    {
        match guard {
            Guard::Catch if !is_fatal => {
                stack.push(Value::Failure(Rc::from(stop)));
                return Ok(next);
            }
            Guard::Cleanup { on_exception } if is_fatal || on_exception => {
                let action = stack.pop();
                stack.clear_frame();
                stack.push(Value::Failure(Rc::from(stop)));
                stack.push(action);
                return Ok(if is_fatal { Code::CLEAN_UP_FATAL } else { Code::CLEAN_UP_EXCEPTION });
            }
            Guard::MakeFatal => stop = stop.fatal(),
            Guard::Catch | Guard::Cleanup { .. } => {}
        }
    }
    Err(stop)
}

/// Makes the current frame return by way of the clean-ups of `resumption`, which stays as it is.
///
/// Each waits in a frame of its own that is a clean-up too, so it runs even if an earlier one fails.
pub fn abandon(stack: &mut Stack, resumption: &Resumption) {
    stack.clear_frame();
    for action in resumption.cleanups().into_iter().rev() {
        stack.push(action);
        let guard = Guard::Cleanup { on_exception: false };
        // An overflow here would lose the rest. These frames are lighter than those they stand for.
        let _ = stack.open_inner_frame(1, 0, Some(guard), Code::CLEAN_UP_ABANDONED);
    }
}
