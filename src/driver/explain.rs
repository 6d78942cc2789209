//! `reprise explain`: the pages of `docs/errors`, as text for a terminal.

use super::terminal;
use crate::diagnostic::Code;
use crate::spelling::nearest;
use anyhow::bail;

pub fn explain(code: Option<&str>) -> anyhow::Result<()> {
    let Some(given) = code else {
        return terminal::print(&Code::ALL.iter().map(|&code| summary(code)).collect::<String>());
    };
    // People paste the whole of `error[unbound]:`.
    let name = given.split(['[', ']']).nth(1).unwrap_or(given).to_lowercase().replace('_', "-");
    match Code::ALL.iter().find(|code| code.name() == name) {
        Some(code) => terminal::print(&without_fences(code.explanation())),
        None => {
            let names = || Code::ALL.iter().map(|code| code.name());
            let part = || names().find(|known| name.len() > 2 && known.contains(&name));
            let guess = nearest(&name, names()).or_else(part);
            let guess = guess.map(|code| format!(" did you mean `{code}`?")).unwrap_or_default();
            bail!("there is no code {given:?};{guess} `reprise explain` lists them")
        }
    }
}

fn summary(code: Code) -> String {
    format!("{:<22} {}\n", code.name(), code.explanation().lines().nth(2).unwrap_or_default())
}

/// Code is indented instead.
fn without_fences(page: &str) -> String {
    let (mut text, mut is_code) = (String::new(), false);
    for line in page.trim_start_matches("# ").lines() {
        if line.starts_with("```") {
            is_code = !is_code;
            text += if line == "```output" { "It prints:\n\n" } else { "" };
        } else {
            let indent = if is_code && !line.is_empty() { "    " } else { "" };
            text += &format!("{indent}{line}\n");
        }
    }
    text
}
