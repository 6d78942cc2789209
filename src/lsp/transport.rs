//! Framing. `lsp_server`'s own reader stops at the first bad message, and trusts the stated length.

use lsp_server::{ErrorCode, Message};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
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
    // To refuse an edit for one stray byte would put the two copies of the text out of step.
    Some(match serde_json::from_str(&String::from_utf8_lossy(&body)).map(escape_uri) {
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

/// Escapes what a client may have left bare in a document's URI, which `Uri` would refuse.
fn escape_uri(mut message: Value) -> Value {
    const BARE: &AsciiSet = &CONTROLS
        .add(b' ')
        .add(b'"')
        .add(b'<')
        .add(b'>')
        .add(b'[')
        .add(b'\\')
        .add(b']')
        .add(b'^')
        .add(b'`')
        .add(b'{')
        .add(b'|')
        .add(b'}');
    if let Some(Value::String(uri)) = message.pointer_mut("/params/textDocument/uri") {
        *uri = utf8_percent_encode(uri, BARE).to_string();
    }
    message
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
