//! How each effect variable of a type is written.
//!
//! Inclusions have no syntax, so effect variables that flow into one another share a name, and one
//! that ties nothing together is left out.

use crate::core::{OperationSet, Type};
use crate::types::solver::effects::Direction;
use crate::types::solver::store::Store;
use rustc_hash::FxHashMap;

/// Arguments that differ only further down are taken to agree.
const PARTS_COMPARED: usize = 64;

/// Where an effect variable occurs: an input is chosen by the user of the type.
#[derive(Default)]
pub struct Occurrences {
    pub count: usize,
    pub is_input: bool,
    /// Whether it occurs other than as a hidden argument.
    pub is_written: bool,
}

/// How an effect variable is written: `{operations | tail}`.
#[derive(Clone, Default, PartialEq)]
pub struct Written {
    pub operations: OperationSet,
    pub tail: Option<Type>,
}

pub fn choose_spellings(
    store: &Store,
    occurrences: &FxHashMap<Type, Occurrences>,
) -> FxHashMap<Type, Written> {
    let own =
        |&effect| (effect, Written { operations: store.effect(effect).operations(), tail: None });
    let mut written: FxHashMap<Type, Written> = occurrences.keys().map(own).collect();
    let is_fixed = |it: Type| store.effect(it).is_fixed();
    let is_open_input = |effect: &Type| occurrences[effect].is_input && !is_fixed(*effect);
    let mut inputs: Vec<Type> = occurrences.keys().copied().filter(is_open_input).collect();
    inputs.sort_unstable();
    let is_inner = |effect| !occurrences.contains_key(&effect) && store.effect(effect).level > 0;
    for input in inputs {
        let mut supersets = store.joined(input, Direction::Up, is_inner);
        // What a recursive function performs flows on, to wherever it calls itself.
        let is_output = |it: &&(Type, _)| occurrences.get(&it.0).is_some_and(|it| !it.is_input);
        for (output, except) in Vec::from_iter(supersets.iter().filter(is_output).cloned()) {
            for (upper, more) in store.joined(output, Direction::Up, is_inner) {
                let is_new = upper != input && supersets.iter().all(|known| known.0 != upper);
                if is_new && occurrences.contains_key(&upper) {
                    supersets.push((upper, except.union(&more)));
                }
            }
        }
        let constants = supersets.iter().filter(|(upper, _)| is_fixed(*upper));
        let bounds =
            constants.map(|(upper, except)| except.union(&store.effect(*upper).operations()));
        if let Some(allowed) = bounds.reduce(|first, second| first.intersection(&second)) {
            written.insert(input, Written { operations: allowed, tail: None });
            continue;
        }
        let shown: Vec<_> =
            supersets.iter().filter(|(upper, _)| written.contains_key(upper)).collect();
        if shown.is_empty() && occurrences[&input].count == 1 && store.effect(input).weak.is_none()
        {
            continue;
        }
        let group: Vec<Type> = shown.iter().map(|(upper, _)| *upper).chain([input]).collect();
        let old_tails: Vec<Type> = group.iter().filter_map(|member| written[member].tail).collect();
        // A written `{ask | 'e}` is tied to `'e` in both directions, and no handler stands between.
        let extends_input = |(upper, except): &&(Type, OperationSet)| {
            !except.is_empty()
                && except.is_subset(&store.effect(*upper).operations())
                && store.joined(*upper, Direction::Up, is_inner).iter().any(|it| it.0 == input)
        };
        let (extensions, beyond_handlers): (Vec<_>, Vec<_>) =
            shown.iter().copied().partition(extends_input);
        let handled = beyond_handlers.iter().map(|(_, except)| except.clone());
        let handled = handled.reduce(|a, b| a.intersection(&b)).unwrap_or_default();
        let handled = handled.without(&excluded(store, input));
        // One name stands for them all, so it is weak if any of them is.
        let is_weak = |tail: &Type| store.effect(*tail).weak.is_some();
        let shared_tail = old_tails.iter().copied().filter(is_weak).min().unwrap_or(input);
        for (member, spelling) in &mut written {
            if group.contains(member) || spelling.tail.is_some_and(|tail| old_tails.contains(&tail))
            {
                spelling.tail = Some(shared_tail);
            }
            if *member == input || extensions.iter().any(|(upper, _)| upper == member) {
                spelling.operations.insert_all(&handled);
            }
        }
    }
    written
}

/// The operations that `effect` can never hold, since handlers want them at different types.
fn excluded(store: &Store, effect: Type) -> OperationSet {
    let demands = &store.effect(effect).demands;
    let clashing = demands.iter().filter(|demand| {
        let first = demands.iter().find(|it| it.operation == demand.operation).unwrap_or(demand);
        differ(store, &first.arguments, &demand.arguments, &mut { PARTS_COMPARED })
    });
    clashing.map(|demand| demand.operation).collect()
}

fn differ(store: &Store, first: &[Type], second: &[Type], fuel: &mut usize) -> bool {
    let differs = |(&first, &second)| match (store.compound(first), store.compound(second)) {
        (Some((head, parts)), Some((other_head, other_parts))) if *fuel > 0 => {
            *fuel -= 1;
            head != other_head || differ(store, parts, other_parts, fuel)
        }
        _ => false,
    };
    first.len() != second.len() || first.iter().zip(second).any(differs)
}
