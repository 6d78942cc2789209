//! What must hold of the front end, whatever bytes it is given. `fuzz/` searches for bytes that break
//! it, and the test here is a short search that is the same every time.

use crate::diagnostic::Diagnostic;
use crate::driver::report;
use crate::encoding;
use crate::pipeline::{self, Finder, Rules};
use crate::source::{FileId, Sources};
use codespan_reporting::term::termcolor::Buffer;
use fastrand::Rng;

struct OnlyTheStdlib;

impl Finder for OnlyTheStdlib {
    fn find(
        &mut self,
        _: &str,
        _: crate::source::FileKind,
        _: &mut Sources,
    ) -> Result<Option<FileId>, Diagnostic> {
        Ok(None)
    }
}

/// Does what `reprise check --types` does, and tells whether `bytes` are accepted.
///
/// # Panics
/// If a rejection has no error, a label is not on its file's text, or a message cannot be shown.
pub fn front_end(bytes: &[u8]) -> bool {
    let mut sources = Sources::default();
    let verdict = encoding::add(&mut sources, "input.rep".into(), bytes.to_vec())
        .map_err(|error| vec![error])
        .and_then(|file| {
            pipeline::check_under(&mut sources, file, &mut OnlyTheStdlib, Rules::default())
        });
    let diagnostics = match &verdict {
        Ok(program) => {
            program.typed_names();
            program.warnings()
        }
        Err(errors) => errors,
    };
    assert_eq!(verdict.is_err(), diagnostics.iter().any(|one| !one.code.is_warning()));
    for diagnostic in diagnostics {
        for label in &diagnostic.labels {
            let text = &sources.file(label.span.file).text;
            assert!(text.get(label.span.range()).is_some(), "misplaced: {diagnostic:?}");
        }
        for fix in &diagnostic.fixes {
            let file = fix.edits[0].span.file;
            let mended = crate::diagnostic::edited(file, &sources.file(file).text, &fix.edits);
            assert!(mended.is_some(), "cannot be applied: {diagnostic:?}");
        }
        let mut shown = Buffer::no_color();
        report::render(&sources, diagnostic, &mut shown).expect("a diagnostic can be shown");
        assert!(!shown.as_slice().contains(&0x1b), "drives the terminal: {diagnostic:?}");
    }
    verdict.is_ok()
}

/// A few whole words of `text`, so that what is left often parses.
fn words(random: &mut Rng, text: &[u8]) -> std::ops::Range<usize> {
    let gap_from = |offset: usize| {
        (offset..text.len()).find(|&at| text[at].is_ascii_whitespace()).unwrap_or(text.len())
    };
    let start = gap_from(random.usize(..=text.len()));
    start..(0..random.usize(..3)).fold(start, |end, _| gap_from(end + 1))
}

/// Replaces a few words of `text` by a few of `donor`.
pub fn graft(text: &mut Vec<u8>, donor: &[u8], seed: u64) {
    let random = &mut Rng::with_seed(seed);
    text.splice(words(random, text), donor[words(random, donor)].iter().copied());
}

#[cfg(test)]
mod tests {
    use super::{front_end, graft};
    use crate::pipeline::on_deep_stack;
    use fastrand::Rng;
    use std::path::Path;
    use std::{fs, panic};

    const ROUNDS: usize = 3000;

    /// The contents of the `.rep` files under `directory`, in the order of their paths.
    fn programs(directory: impl AsRef<Path>) -> Vec<Vec<u8>> {
        let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(directory)).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        let mut found = Vec::new();
        for path in paths {
            if path.is_dir() {
                found.extend(programs(path));
            } else if path.extension().is_some_and(|extension| extension == "rep") {
                found.push(fs::read(path).unwrap());
            }
        }
        found
    }

    fn mutant(random: &mut Rng, seeds: &[Vec<u8>]) -> Vec<u8> {
        let mut text = random.choice(seeds).unwrap().clone();
        for _ in 0..random.usize(1..3) {
            let byte = random.usize(..=text.len());
            match random.u8(..10) {
                0 => text.truncate(byte),
                1 => text.insert(byte, random.u8(..)),
                2 => _ = text.splice(byte..byte, random.char(..'\u{2200}').to_string().bytes()),
                kind => {
                    let donor =
                        if kind < 5 { random.choice(seeds).unwrap() } else { &text.clone() };
                    graft(&mut text, donor, random.u64(..));
                }
            }
        }
        text
    }

    #[test]
    fn damaged_programs_get_a_verdict() {
        let seeds = programs("tests/programs");
        let mut random = Rng::with_seed(1);
        let accepted = on_deep_stack(|| {
            let mutants = (0..ROUNDS).map(|_| mutant(&mut random, &seeds));
            let judge = |text: &Vec<u8>| {
                panic::catch_unwind(|| front_end(text))
                    .unwrap_or_else(|_| panic!("on b\"{}\"", text.escape_ascii()))
            };
            mutants.filter(judge).count()
        });
        // Both verdicts are common, or the damage reaches too little.
        assert!((ROUNDS / 20..ROUNDS / 2).contains(&accepted.unwrap()));
    }
}
