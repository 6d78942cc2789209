//! A program's `external`s. Each stands under a line directive, so that when OCaml refuses its
//! claimed type, the message names the `external` and not the generated file.

use crate::core::OcamlName;
use crate::diagnostic::{Code, Diagnostic};
use crate::ocaml::names::modules::SAVED;
use crate::source::Sources;

/// Ends a directive that returns to the generated file. `number_lines` gives it its number.
const RETURN_MARK: &str = " (* back in this file *)";

/// The file and line of an `external`, as a directive can hold them.
pub struct SourceLine {
    file: String,
    line: usize,
}

impl SourceLine {
    pub fn of(name: &OcamlName, sources: &Sources) -> SourceLine {
        let file = sources.file(name.span.file);
        let line = file.line_starts.partition_point(|&start| start <= name.span.start as usize);
        SourceLine { file: harmless(file.workspace_path.as_deref().unwrap_or(file.name())), line }
    }

    pub fn directive(&self) -> String {
        format!("# {} \"{}\"", self.line, self.file)
    }
}

/// A directive has no escapes.
fn harmless(file_name: &str) -> String {
    file_name.replace(|it: char| !it.is_alphanumeric() && !" ._-/+@~,=".contains(it), "_")
}

pub fn returning_to(file_name: &str) -> String {
    format!("# 0 \"{}\"{RETURN_MARK}\n", harmless(file_name))
}

/// Makes each directive that returns to the file give the true number of the next line.
pub fn number_lines(text: &str) -> String {
    let number = |(index, line): (usize, &str)| match line.strip_prefix("# ") {
        Some(rest) if line.trim_end().ends_with(RETURN_MARK) => {
            format!("# {}{}", index + 2, rest.trim_start_matches(|it: char| it.is_ascii_digit()))
        }
        _ => line.to_owned(),
    };
    text.split_inclusive('\n').enumerate().map(number).collect()
}

/// The error for the `external` that is at fault, if the `log` of a failed build shows that one is.
pub fn blame(names: &[OcamlName], sources: &Sources, log: &str) -> Option<Diagnostic> {
    const LINKING: &str =
        "if it is in an OCaml library, link that with `[@@@library \"NAME\"]` or `--library NAME`";
    let words = log.replace('"', "");
    names.iter().find_map(|name| {
        let (path, SourceLine { file, line }) = (name.path(), SourceLine::of(name, sources));
        let heading = format!("File \"{file}\", line {line}, ");
        let reports = log.split(&heading).skip(1);
        let own = reports.map(|report| report.split("\nFile \"").next().unwrap_or(report));
        let complaint = own.filter_map(|report| report.split_once("\nError: ")).next();
        let is_missing = name.root().is_some_and(|root| {
            words.contains(&format!(" {root} referenced from "))
                || words.contains(&format!(" an alias for module {root}, which is missing"))
                || words.contains(&format!("Error: Unbound module {root}\n"))
        });
        let error = match complaint {
            _ if is_missing => {
                Diagnostic::new(Code::Unbound, format!("OCaml cannot find the module of `{path}`"))
                    .note(LINKING)
            }
            Some((_, why)) if why.starts_with("Unbound ") => {
                Diagnostic::new(Code::Unbound, format!("OCaml has no `{path}`")).note(quote(why))
            }
            Some((_, why)) => {
                let message = format!("OCaml's `{path}` does not have the type that is claimed");
                Diagnostic::new(Code::TypeMismatch, message).note(quote(why))
            }
            None => return None,
        };
        Some(error.label(name.span, "OCaml refuses this `external`"))
    })
}

fn quote(complaint: &str) -> String {
    format!("OCaml says:\n       {}", complaint.trim_end().replace(SAVED, ""))
}
