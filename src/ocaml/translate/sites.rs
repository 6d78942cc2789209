//! The first item of a file, which arranges for a failure to be reported.
//!
//! Optimised code leaves bounds checks to OCaml, since checks written out slow a tight loop down by
//! half or more. Each such access starts a line, and this item maps those lines to positions.

use crate::core::{Primitive, TextPrimitive};

pub fn is_access(primitive: Primitive) -> bool {
    matches!(primitive, Primitive::ArrayGet | Primitive::ArraySet | Primitive::StringGet)
        || matches!(primitive, Primitive::Text(TextPrimitive::Get | TextPrimitive::Set))
}

/// The runtime's function for a primitive whose exception is an ordinary result. OCaml's own would
/// record a backtrace each time.
pub fn without_backtrace(primitive: Primitive) -> Option<&'static str> {
    match primitive {
        Primitive::HashtblFind => Some("Sites.find"),
        Primitive::QueueTake => Some("Sites.take"),
        Primitive::QueuePeek => Some("Sites.peek"),
        _ => None,
    }
}

/// Starts the line of an access, and is followed by its position as a string and by `; `.
pub const MARK: &str = "(Sites.mark ";

/// The item, to stand right before `text`, and the function of the runtime that it calls.
pub fn reporting(text: &str) -> (String, &'static str) {
    let mut table = String::new();
    for (index, line) in text.lines().enumerate() {
        if let Some(marked) = line.trim_start().strip_prefix(MARK)
            && let Some(position) = leading_string(marked).filter(|&literal| literal != "\"\"")
        {
            // A blank line comes between the item and the first line of `text`.
            table += &format!("      ({}, {position});\n", index + 2);
        }
    }
    if table.is_empty() {
        return ("let () = Fail.report_uncaught ()\n\n".to_owned(), "Fail.report_uncaught");
    }
    let function = "Sites.report_uncaught";
    let place = "~file:__FILE__ ~origin:__LINE__";
    (format!("let () =\n  {function}\n    [\n{table}    ]\n    {place}\n\n"), function)
}

/// The string literal with which `text` starts, quotes and all.
fn leading_string(text: &str) -> Option<&str> {
    let mut is_escaped = false;
    let (end, _) = text.char_indices().skip(1).find(|&(_, character)| {
        let is_end = character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        is_end
    })?;
    Some(&text[..=end])
}
