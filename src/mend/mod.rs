//! Fixes for `resume-interference`. Each is proposed from the text alone, and offered only if the
//! checker then agrees.

mod clause;
mod marks;
mod moves;
mod patterns;

use crate::diagnostic::{ClauseFacts, Diagnostic, Edit, Fix, Topic, edited};
use crate::source::{Origin, Sources};
use crate::syntax::{self, ast::Item, visit::Node};
use clause::Clause;

/// Each trial checks the whole program again, so this much text is read in all of them together.
const TRIAL_BYTES: usize = 2 << 20;

/// Even a short program can be slow to check.
const MAX_TRIALS: usize = 16;

/// Adds to `errors` the fixes after which `check` finds fewer errors, and no new one.
pub fn offer_fixes(
    sources: &Sources,
    errors: &mut [Diagnostic],
    check: impl Fn(&mut Sources) -> Vec<Diagnostic>,
) {
    let bytes: usize = sources.files().map(|file| file.text.len()).sum();
    let mut trials = MAX_TRIALS.min(TRIAL_BYTES / bytes.max(1));
    for index in 0..errors.len() {
        let facts = match &errors[index].topic {
            Topic::Interference(facts) if trials > 0 => facts,
            _ => continue,
        };
        for (fix, rank) in proposals(sources, facts) {
            let is_needless = rank == Rank::LastResort && !errors[index].fixes.is_empty();
            if is_needless || trials == 0 {
                continue;
            }
            trials -= 1;
            let Some(mut mended) = apply(sources, &fix.edits) else { continue };
            if is_improvement(errors, index, &check(&mut mended)) {
                errors[index].fixes.push(fix);
            }
        }
    }
}

#[derive(PartialEq)]
enum Rank {
    Ordinary,
    /// Offered only if no other fix works.
    LastResort,
}

fn proposals(sources: &Sources, facts: &ClauseFacts) -> Vec<(Fix, Rank)> {
    let parse = |file| {
        let source = sources.file(file);
        syntax::parse(file, &source.text, source.kind()).unwrap_or_default()
    };
    let (items, text) = (parse(facts.head.file), &sources.file(facts.head.file).text);
    let (mut fixes, mut last_resort) = (Vec::new(), None);
    if let Some(clause) = Clause::find(&items, text, facts) {
        fixes.extend(patterns::destructure(&clause));
        fixes.extend(moves::move_lets(&clause));
    }
    if let Some(name) =
        facts.declaration.filter(|it| sources.file(it.file).origin == Origin::Program)
    {
        for node in parse(name.file).iter().flat_map(|item| Node::Item(item).descendants()) {
            if let Node::Item(Item::Effect(declaration)) = node
                && declaration.name.span == name
            {
                fixes.extend(facts.may_be_covariant.then(|| marks::covariant(declaration)));
                // A weak signature costs the callers their polymorphism.
                last_resort = Some((marks::weak(declaration), Rank::LastResort));
            }
        }
    }
    fixes.into_iter().map(|fix| (fix, Rank::Ordinary)).chain(last_resort).collect()
}

/// Whether each of `after` is one of `before`, other than the one at `mended`.
fn is_improvement(before: &[Diagnostic], mended: usize, after: &[Diagnostic]) -> bool {
    let mut others: Vec<_> = before.iter().collect();
    others.remove(mended);
    after.iter().all(|error| {
        let known = others.iter().position(|known| known.message == error.message);
        known.map(|index| others.remove(index)).is_some()
    })
}

/// The same files under the same ids, with `edits` made. `None` if they overlap.
fn apply(sources: &Sources, edits: &[Edit]) -> Option<Sources> {
    let mut mended = Sources::default();
    for (id, file) in sources.ids().zip(sources.files()) {
        mended.add(file.path.clone(), edited(id, &file.text, edits)?, file.origin);
    }
    Some(mended)
}
