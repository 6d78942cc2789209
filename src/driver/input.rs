//! Reading a source file.

use super::failure::{Failure, Outcome};
use super::report;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Origin, Sources};
use anyhow::Context;
use std::fs::File;
use std::io::Read;
use std::path::Path;

const MAX_MEGABYTES: usize = 32;
const MAX_BYTES: usize = MAX_MEGABYTES << 20;

/// Adds the program at `path` to `sources`.
pub fn read(sources: &mut Sources, path: &Path) -> Outcome<FileId> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    // A pipe or a device has no length to ask for, and may have no end.
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {name}"))?;
    match decode(&name, bytes) {
        Ok(text) => Ok(sources.add(name, text, Origin::Program)),
        Err(diagnostic) => {
            report::show(sources, &[diagnostic]);
            Err(Failure::Rejected)
        }
    }
}

fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    if bytes.len() > MAX_BYTES {
        let message = format!("{name} is larger than the limit of {MAX_MEGABYTES} MB");
        return Err(Diagnostic::new(Code::TooLarge, message));
    }
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let valid = String::from_utf8_lossy(valid);
        let line = valid.matches('\n').count() + 1;
        let column = valid.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Diagnostic::new(Code::Syntax, format!("{name} is not UTF-8 text"))
            .note(format!("{name}:{line}:{column}: the byte {:#04x} is not valid here", rest[0]))
            .note("if this is a source file in another encoding, such as Latin-1, save it as UTF-8")
    })
}
