//! Which names are operators, and how tightly they bind. Reprise follows OCaml in both.

const SYMBOLS: &str = "!$%&*+-./:<=>?@^|~";

/// How tightly an expression binds, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// What extends as far to the right as it can.
    Open,
    Sequence,
    If,
    Assign,
    Or,
    And,
    Compare,
    Concatenate,
    Cons,
    Add,
    Multiply,
    Power,
    Negate,
    Apply,
    Project,
    Atom,
}

/// The levels of an infix operator's left operand, of itself, and of its right operand.
pub fn infix_levels(name: &str) -> Option<[Level; 3]> {
    use Level::*;
    let levels = match name {
        ":=" => [Or, Assign, Assign],
        "||" => [And, Or, Or],
        "&&" => [Compare, And, And],
        "!=" => [Compare, Compare, Concatenate],
        "::" => [Add, Cons, Cons],
        "mod" | "land" | "lor" | "lxor" => [Multiply, Multiply, Power],
        "lsl" | "lsr" | "asr" => [Negate, Power, Power],
        "|" | "&" | "<-" | "->" => return None,
        _ if !is_symbolic(name) => return None,
        _ if name.starts_with("**") => [Negate, Power, Power],
        _ => match name.as_bytes()[0] {
            b'=' | b'<' | b'>' | b'|' | b'&' | b'$' => [Compare, Compare, Concatenate],
            b'@' | b'^' => [Cons, Concatenate, Concatenate],
            b'+' | b'-' => [Add, Add, Multiply],
            b'*' | b'/' | b'%' => [Multiply, Multiply, Power],
            _ => return None,
        },
    };
    Some(levels)
}

pub fn is_prefix_operator(name: &str) -> bool {
    let is_long = name.len() > 1;
    is_symbolic(name)
        && name != "!="
        && (name.starts_with('!') || is_long && name.starts_with(['~', '?']))
}

/// One that generated code can use under its own name.
pub fn is_operator(name: &str) -> bool {
    infix_levels(name).is_some() || is_prefix_operator(name)
}

/// A binding operator such as `let*`, or an indexing operator such as `.%()`.
pub fn is_sugar_operator(name: &str) -> bool {
    let binds = name.strip_prefix("let").or(name.strip_prefix("and")).is_some_and(is_symbolic);
    binds || name.starts_with('.') && name.contains([')', ']', '}'])
}

/// A value's name as a program writes it, with parentheses around any operator.
pub fn as_value(name: &str) -> String {
    match is_operator(name)
        || is_sugar_operator(name)
        || name.starts_with(|first| first == '#' || SYMBOLS.contains(first))
    {
        true => format!("( {name} )"),
        false => name.to_owned(),
    }
}

pub fn is_symbolic(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|character| SYMBOLS.contains(character))
}
