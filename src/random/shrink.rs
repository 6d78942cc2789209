//! Makes a failing program smaller, for as long as it fails.

use super::tree::{Kind, Node, atom};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Steps {
    /// Only those that leave a derivation or an unbound name: for when the checker is the suspect.
    WellTyped,
    /// The checker weeds out those that break the program.
    Any,
}

/// How many candidates are judged together, which lets one run of OCaml compile them all.
const AT_ONCE: usize = 12;

/// `first_failing` says which of some programs is the first that still fails.
pub fn shrink(
    mut program: Node,
    steps: Steps,
    mut first_failing: impl FnMut(&[Node]) -> Option<usize>,
) -> Node {
    // A pass goes on from where it last succeeded. The last pass is one that changes nothing.
    let (mut start, mut has_changed) = (0, false);
    loop {
        let paths = program.paths();
        let mut edits = paths.iter().enumerate().skip(start).flat_map(|(position, path)| {
            let smaller = replacements(program.at(path), steps);
            smaller.into_iter().map(move |replacement| (position, path, replacement))
        });
        let success = loop {
            let (positions, mut candidates): (Vec<_>, Vec<_>) = (edits.by_ref().take(AT_ONCE))
                .map(|(position, path, node)| (position, program.replacing(path, node)))
                .unzip();
            if candidates.is_empty() {
                break None;
            }
            if let Some(index) = first_failing(&candidates) {
                break Some((positions[index], candidates.swap_remove(index)));
            }
        };
        match success {
            Some((position, smaller)) => (program, start, has_changed) = (smaller, position, true),
            None if has_changed => (start, has_changed) = (0, false),
            None => return program,
        }
    }
}

/// Each is shorter than `node`, and the shortest comes first.
fn replacements(node: &Node, steps: Steps) -> Vec<Node> {
    let mut found = Vec::new();
    match &node.kind {
        Kind::Item => found.push(Node::default()),
        // Its items then belong to the file that opened it.
        Kind::File { .. } => found.push(node.parts[0].clone()),
        Kind::Clause if steps == Steps::Any => found.push(Node::default()),
        Kind::Term(judgement) => {
            found.push(atom(&judgement.simplest).of_kind(node.kind.clone()));
            if steps == Steps::Any {
                nearest_terms(node, &mut found);
            }
        }
        Kind::Clause | Kind::Fragment | Kind::PolymorphicDeclaration => {}
    }
    let length = |node: &Node| node.to_string().split_whitespace().map(str::len).sum::<usize>();
    let limit = length(node);
    found.retain(|replacement| length(replacement) < limit);
    found.sort_by_cached_key(length);
    found
}

/// Whatever their types: the context often takes any.
fn nearest_terms(node: &Node, found: &mut Vec<Node>) {
    for part in &node.parts {
        match part.kind {
            Kind::Term(_) => found.push(part.clone()),
            _ => nearest_terms(part, found),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::pipeline;
    use crate::random::campaign::{Judge, generated, search};
    use crate::random::judge::{self, FaultKind};
    use crate::random::tree::{ENTRY_FILE, Node};
    use crate::source::{Origin, SourceFile};

    /// Takes it for a fault that an accepted program reads a file that has a handler and `counts`.
    fn shrunk_from_three_files(counts: fn(&SourceFile) -> bool) -> Node {
        let judge = |program: &Node| {
            let Ok((_, sources)) = judge::accept(program, &pipeline::check_program) else {
                return Ok(());
            };
            let mut own = sources.files().filter(|it| it.origin == Origin::Program);
            let has_fault = own.any(|it| counts(it) && it.text.contains("(handle "));
            if has_fault { Err(FaultKind::Stuck.because("")) } else { Ok(()) }
        };
        let of_three_files = |seed| {
            let mut programs = generated(seed);
            programs.retain(|it| it.files().1.len() == 2 && it.to_string().len() < 4000);
            programs
        };
        let judge = Judge::Each(&judge);
        let found = search(0..5000, &of_three_files, judge).expect("a counterexample");
        let program = found.shrunk(judge).program;
        assert!(program.to_string().len() < 1000, "{program}");
        program
    }

    #[test]
    fn files_that_the_fault_does_not_need_are_merged() {
        let program = shrunk_from_three_files(|_| true);
        assert!(program.files().1.is_empty(), "{program}");
    }

    #[test]
    fn a_file_that_the_fault_needs_stays() {
        let program = shrunk_from_three_files(|file| file.name() != ENTRY_FILE);
        assert_eq!(program.files().1.len(), 1, "{program}");
    }
}
