mod automaton;
mod corpus;
mod errors;
mod forms;
mod highlights;
mod keywords;
mod limits;
mod literals;
mod pieces;
mod shapes;
mod show;

use crate::source::{FileId, FileKind};

/// The AST of `source`, with its structure spelled out.
#[track_caller]
fn shown(source: &str) -> String {
    shown_as(source, FileKind::Reprise)
}

#[track_caller]
fn shown_as(source: &str, kind: FileKind) -> String {
    match super::parse(FileId::default(), source, kind) {
        Ok(items) => show::items(&items),
        Err(errors) => panic!("{source:?} does not parse: {errors:?}"),
    }
}

/// Checks each source against its AST, and reports all that differ.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let wrong: Vec<String> = (cases.iter())
        .map(|(source, expected)| (source, expected, shown(source)))
        .filter(|(_, expected, actual)| actual != *expected)
        .map(|(source, expected, actual)| format!("{source}\n  is  {actual}\n  not {expected}"))
        .collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}
