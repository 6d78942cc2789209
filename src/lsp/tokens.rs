//! A rough split into tokens, which works on any text.

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub start: usize,
    pub text: &'a str,
    /// A comment or a string with no end, which is taken to stop with its line.
    pub is_unclosed: bool,
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_comment(self) -> bool {
        self.text.starts_with("(*")
    }

    pub fn is_quotation(self) -> bool {
        self.text.starts_with(['"', '{']) && self.text != "{"
    }
}

pub const KEYWORDS: [&str; 37] = [
    "and", "as", "assert", "begin", "do", "done", "downto", "effect", "else", "end", "external",
    "false", "for", "forall", "fun", "function", "handle", "if", "in", "let", "match", "mod",
    "module", "mutable", "of", "open", "rec", "resume", "return", "struct", "then", "to", "true",
    "type", "when", "while", "with",
];

pub fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '\''
}

fn is_symbol(character: char) -> bool {
    "!$%&*+-./:<=>?@^|~".contains(character)
}

/// What closes a bracket.
pub fn closer(opener: &str) -> Option<&'static str> {
    Some(match opener {
        "(" => ")",
        "[" => "]",
        "[|" => "|]",
        "{" => "}",
        "begin" | "struct" => "end",
        "do" => "done",
        _ => return None,
    })
}

pub fn is_closer(token: &str) -> bool {
    matches!(token, ")" | "]" | "|]" | "}" | "end" | "done")
}

/// Comments are tokens too.
pub fn with_comments(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    // Once a comment has no end, looking again would take quadratic time.
    let mut has_unclosed_comment = false;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let run = |member: fn(char) -> bool| rest.find(|c| !member(c)).unwrap_or(rest.len());
        let mut is_unclosed = false;
        let line = || {
            is_unclosed = true;
            rest.find('\n').unwrap_or(rest.len())
        };
        let length = match first {
            '(' if rest.starts_with("(*") => {
                let length = if has_unclosed_comment { None } else { comment_length(rest) };
                has_unclosed_comment = length.is_none();
                length.unwrap_or_else(line)
            }
            '"' => string_length(rest).unwrap_or_else(line),
            '{' => quoted_length(rest).unwrap_or(1),
            '\'' => character_length(rest).unwrap_or_else(|| run(is_word)),
            _ if ["[|", "|]", ";;"].iter().any(|pair| rest.starts_with(pair)) => 2,
            _ if is_word(first) => run(is_word),
            _ if is_symbol(first) => run(is_symbol),
            _ => first.len_utf8(),
        };
        let token = Token { start: text.len() - rest.len(), text: &rest[..length], is_unclosed };
        rest = &rest[length..];
        Some(token)
    })
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    with_comments(text).filter(|token| !token.is_comment())
}

fn comment_length(text: &str) -> Option<usize> {
    let (bytes, mut depth, mut offset) = (text.as_bytes(), 0, 0);
    loop {
        match bytes.get(offset..offset + 2)? {
            b"(*" => (depth, offset) = (depth + 1, offset + 2),
            b"*)" if depth == 1 => return Some(offset + 2),
            b"*)" => (depth, offset) = (depth - 1, offset + 2),
            [b'"', _] => offset += string_length(&text[offset..]).unwrap_or(1),
            [b'\'', _] => offset += character_length(&text[offset..]).unwrap_or(1),
            _ => offset += 1,
        }
    }
}

/// A string that is being typed must not swallow the items after it.
fn string_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (offset, '"') => return Some(offset + 1),
            (offset, '\n') if text[offset..].starts_with("\nlet ") => return None,
            (_, '\\') => _ = characters.next(),
            _ => {}
        }
    }
}

fn quoted_length(text: &str) -> Option<usize> {
    let after_tag = text[1..].trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '_');
    let inside = after_tag.strip_prefix('|')?;
    let end = format!("|{}}}", &text[1..text.len() - after_tag.len()]);
    Some(text.len() - inside.len() + inside.find(&end)? + end.len())
}

fn character_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [_, b'\\', _, rest @ ..] => rest.iter().take(4).position(|&b| b == b'\'').map(|at| at + 4),
        [_, _, b'\'', ..] => Some(3),
        _ => None,
    }
}
