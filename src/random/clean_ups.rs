//! Each `Fun.protect` that starts also cleans up. The points of abandonment are chosen once for every
//! way of running, so agreement cannot check them.

use super::generate::{ENTER, Feature, LEAVE};
use super::judge::{Behaviour, Fault, FaultKind};
use super::tree::Node;
use std::collections::BTreeMap;

/// How often each run of `Fun.protect` in a program must clean up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Promise {
    Once,
    /// A resumption may run many times, and each run cleans up.
    AtLeastOnce,
    /// A case for one of OCaml's effects never abandons, so it may drop a run.
    AtMostOnce,
}

/// `None` if it has no clean-up, or if a function holds a resumption, which is never abandoned.
pub fn promise(program: &Node) -> Option<Promise> {
    use Feature::*;
    if !program.has(CleanUp) || program.has(ResumeInFunction) {
        return None;
    }
    let may_repeat = [RepeatedResume, NestedResume, FreeResume, WindingClause];
    let repeats = may_repeat.into_iter().any(|it| program.has(it));
    match (repeats, program.has(Perform)) {
        (false, false) => Some(Promise::Once),
        (true, false) => Some(Promise::AtLeastOnce),
        (false, true) => Some(Promise::AtMostOnce),
        (true, true) => None,
    }
}

/// How often `output` has `trace` before each number.
fn counts<'o>(output: &'o str, trace: &str) -> BTreeMap<&'o str, usize> {
    let mut counts = BTreeMap::new();
    for (number, _) in output.split(trace).skip(1).filter_map(|rest| rest.split_once(':')) {
        *counts.entry(number).or_default() += 1;
    }
    counts
}

/// `run` is a whole run of the generated `program`.
pub fn balance(program: &Node, run: &Behaviour) -> Result<(), Fault> {
    let Some(promise) = promise(program) else { return Ok(()) };
    let [entered, left] = [ENTER, LEAVE].map(|trace| counts(&run.output, trace));
    let is_kept = match promise {
        Promise::Once => entered == left,
        Promise::AtLeastOnce => entered.iter().all(|(site, count)| left.get(site) >= Some(count)),
        Promise::AtMostOnce => left.iter().all(|(site, count)| entered.get(site) >= Some(count)),
    };
    if is_kept {
        return Ok(());
    }
    Err(FaultKind::Unbalanced.because(format!("entered {entered:?}, left {left:?} in {run}")))
}
