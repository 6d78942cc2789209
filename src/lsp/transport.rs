//! Framing. `lsp_server`'s own reader stops at the first bad message, and trusts the stated length.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

const MAX_MESSAGE_BYTES: u64 = 256 << 20;
const MAX_HEADER_BYTES: u64 = 64 << 10;

/// A message, or the error response that its text deserves.
pub type Incoming = Result<Message, Value>;

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let length = read_headers(input)?;
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    // To refuse an edit for one bad character would put the two copies of the text out of step.
    Some(match serde_json::from_str::<Value>(&without_lone_surrogates(decode(&body))) {
        Err(error) => Err(refusal(Value::Null, ErrorCode::ParseError, error.to_string())),
        Ok(value) => match (value.get("id").cloned(), serde_json::from_value(value)) {
            // A request with an id of the wrong kind reads as a notification.
            (Some(_), Ok(Message::Notification(_))) | (None, Err(_)) => {
                Err(refusal(Value::Null, ErrorCode::InvalidRequest, "not a message".into()))
            }
            (Some(id), Err(_)) => {
                Err(refusal(id, ErrorCode::InvalidRequest, "not a request".into()))
            }
            (_, Ok(message)) => Ok(message),
        },
    })
}

fn refusal(id: Value, code: ErrorCode, message: String) -> Value {
    json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}})
}

/// Puts U+FFFD for each thing in `bytes` that is not UTF-8, and that the client counts as one
/// column: the three bytes of a surrogate, or any other byte.
fn decode(mut bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    while let Some(chunk) = bytes.utf8_chunks().next() {
        text += chunk.valid();
        bytes = match &bytes[chunk.valid().len()..] {
            [] => break,
            [0xed, 0xa0..=0xbf, 0x80..=0xbf, rest @ ..] | [_, rest @ ..] => rest,
        };
        text.push(char::REPLACEMENT_CHARACTER);
    }
    text
}

/// JSON may escape half of a UTF-16 pair, which no Rust string can hold. U+FFFD is as wide.
fn without_lone_surrogates(mut json: String) -> String {
    let unit = |json: &str, at: usize| {
        u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok()
    };
    let mut next = 0;
    while let Some(distance) = json.get(next..).and_then(|rest| rest.find('\\')) {
        let at = next + distance;
        next = at + 2;
        match (unit(&json, at), unit(&json, at + 6)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => next = at + 12,
            (Some(0xd800..=0xdfff), _) => json.replace_range(at..at + 6, "\\ufffd"),
            _ => {}
        }
    }
    json
}

/// Skips whatever comes before a usable length, such as the body of a message that had none.
fn read_headers(input: &mut impl BufRead) -> Option<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&length| length <= MAX_MESSAGE_BYTES);
        } else if line.trim().is_empty() && length.is_some() {
            return length;
        }
    }
}

/// For a response with no id, which `Message` cannot hold.
pub fn write_refusal(output: &mut impl Write, refusal: &Value) -> io::Result<()> {
    let text = refusal.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    output.flush()
}
