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

pub const KEYWORDS: [&str; 39] = [
    "and",
    "as",
    "assert",
    "begin",
    "do",
    "done",
    "downto",
    "effect",
    "else",
    "end",
    "exception",
    "external",
    "false",
    "for",
    "forall",
    "fun",
    "function",
    "handle",
    "if",
    "in",
    "let",
    "match",
    "mod",
    "module",
    "mutable",
    "of",
    "open",
    "rec",
    "resume",
    "return",
    "struct",
    "then",
    "to",
    "true",
    "try",
    "type",
    "when",
    "while",
    "with",
];

pub fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '\''
}

pub fn is_operator(character: char) -> bool {
    matches!(
        character,
        '!' | '$' | '%' | '&' | '*' | '+' | '-' | '.' | '/' | ':' | '<'..='@' | '^' | '|' | '~'
    )
}

/// What closes a bracket.
pub fn closer(opener: &str) -> Option<&'static str> {
    Some(match opener {
        "(" => ")",
        "[" => "]",
        "[|" => "|]",
        "{" => "}",
        "begin" | "struct" | "sig" => "end",
        "do" => "done",
        _ => return None,
    })
}

pub fn is_closer(token: &str) -> bool {
    matches!(token, ")" | "]" | "|]" | "}" | "end" | "done")
}

/// How far a string may run.
#[derive(Clone, Copy, PartialEq)]
enum Strings {
    ToTheirQuote,
    /// A string that is being typed must not swallow the items after it.
    NotPastAnItem,
}

/// The tokens of a text that is being typed, less its comments.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    with_comments(text).filter(|token| !token.is_comment())
}

/// As `tokens`, and comments are tokens too.
pub fn with_comments(text: &str) -> impl Iterator<Item = Token<'_>> {
    scan(text, Strings::NotPastAnItem)
}

/// As `with_comments`, but a string runs as far as it does for the parser.
pub fn as_compiled(text: &str) -> impl Iterator<Item = Token<'_>> + Clone {
    scan(text, Strings::ToTheirQuote)
}

/// The length of the run that `text` starts with. Every `member` is ASCII.
fn run(text: &str, member: impl Fn(char) -> bool) -> usize {
    text.bytes().position(|byte| !member(byte.into())).unwrap_or(text.len())
}

fn scan(text: &str, strings: Strings) -> impl Iterator<Item = Token<'_>> + Clone {
    let mut rest = text;
    // Once a comment has no end, looking again would take quadratic time.
    let mut has_unclosed_comment = false;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let mut is_unclosed = false;
        let line = || {
            is_unclosed = true;
            rest.find('\n').unwrap_or(rest.len())
        };
        let length = match first {
            '(' if rest.starts_with("(*") => {
                let length =
                    if has_unclosed_comment { None } else { comment_length(rest, strings) };
                has_unclosed_comment = length.is_none();
                length.unwrap_or_else(line)
            }
            '"' => string_length(rest, strings).unwrap_or_else(line),
            '{' if strings == Strings::ToTheirQuote && quoted_tag(rest).is_some() => {
                quoted_length(rest).unwrap_or_else(line)
            }
            '{' => quoted_length(rest).unwrap_or(1),
            '\'' => character_length(rest).unwrap_or_else(|| run(rest, is_word)),
            // Met where a missing quote has turned a string inside out.
            '\\' if rest.starts_with("\\\"") => 2,
            '[' | '|' | ';' if ["[|", "|]", ";;"].iter().any(|pair| rest.starts_with(pair)) => 2,
            _ if is_word(first) => run(rest, is_word),
            _ if is_operator(first) => run(rest, is_operator),
            _ => first.len_utf8(),
        };
        let token = Token { start: text.len() - rest.len(), text: &rest[..length], is_unclosed };
        rest = &rest[length..];
        Some(token)
    })
}

fn comment_length(text: &str, strings: Strings) -> Option<usize> {
    let (bytes, mut depth, mut offset) = (text.as_bytes(), 0, 0);
    loop {
        match bytes.get(offset..offset + 2)? {
            b"(*" => (depth, offset) = (depth + 1, offset + 2),
            b"*)" if depth == 1 => return Some(offset + 2),
            b"*)" => (depth, offset) = (depth - 1, offset + 2),
            [b'"', _] if strings == Strings::ToTheirQuote => {
                offset += string_length(&text[offset..], strings)?
            }
            [b'"', _] => offset += string_length(&text[offset..], strings).unwrap_or(1),
            [b'\'', _] => offset += character_length(&text[offset..]).unwrap_or(1),
            _ => offset += 1,
        }
    }
}

fn string_length(text: &str, strings: Strings) -> Option<usize> {
    let stops_at =
        |offset: usize| strings == Strings::NotPastAnItem && text[offset..].starts_with("\nlet ");
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (offset, '"') => return Some(offset + 1),
            (offset, '\n') if stops_at(offset) => return None,
            (_, '\\') => _ = characters.next(),
            _ => {}
        }
    }
}

/// The `tag` of a text that starts with `{tag|`.
fn quoted_tag(text: &str) -> Option<&str> {
    let after_tag = text[1..].trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '_');
    after_tag.starts_with('|').then(|| &text[1..text.len() - after_tag.len()])
}

fn quoted_length(text: &str) -> Option<usize> {
    let end = format!("|{}}}", quoted_tag(text)?);
    // The opener is as long as the end.
    Some(text[end.len()..].find(&end)? + 2 * end.len())
}

fn character_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [_, b'\\', _, rest @ ..] => rest.iter().take(4).position(|&b| b == b'\'').map(|at| at + 4),
        [_, _, b'\'', ..] => Some(3),
        _ => None,
    }
}
