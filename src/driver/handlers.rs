//! `build --explain`: the list of the program's handlers.

use super::arguments::MessageFormat;
use super::{json, terminal};
use crate::pipeline::Explanation;
use crate::source::Sources;

pub fn list(sources: &Sources, all: &[Explanation], format: MessageFormat) -> anyhow::Result<()> {
    let entry = |it: &Explanation| match format {
        MessageFormat::Human => render(sources, it),
        MessageFormat::Json => json::handler(sources, it, &render(sources, it)),
    };
    match (all, format) {
        ([], MessageFormat::Human) => terminal::print("the program has no handlers\n"),
        _ => terminal::print(&all.iter().map(entry).collect::<String>()),
    }
}

fn render(sources: &Sources, explanation: &Explanation) -> String {
    let Explanation { span, title, mechanism, reasons } = explanation;
    let heading = format!("{}: {title}: {mechanism}\n", sources.place(*span));
    reasons.iter().fold(heading, |text, reason| text + "  " + &reason.text + "\n")
}
