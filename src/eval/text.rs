//! Characters and strings as source text spells them.

/// Appends `byte` as it is written between two of `quote`.
fn escape(byte: u8, quote: u8, text: &mut Vec<u8>) {
    match byte {
        b'\n' => text.extend(b"\\n"),
        b'\t' => text.extend(b"\\t"),
        b'\r' => text.extend(b"\\r"),
        b'\x08' => text.extend(b"\\b"),
        _ if byte == quote || byte == b'\\' => text.extend([b'\\', byte]),
        b' '..=b'~' => text.push(byte),
        _ => text.extend(format!("\\{byte:03}").bytes()),
    }
}

/// `Char.escaped`
pub fn escaped_char(byte: u8) -> Vec<u8> {
    let mut text = Vec::new();
    escape(byte, b'\'', &mut text);
    text
}

/// `String.escaped`
pub fn escaped_string(bytes: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    bytes.iter().for_each(|&byte| escape(byte, b'"', &mut text));
    text
}

/// A string literal, in which valid UTF-8 stays as it is.
pub fn quoted_string(bytes: &[u8]) -> Vec<u8> {
    let mut text = vec![b'"'];
    for chunk in bytes.utf8_chunks() {
        for byte in chunk.valid().bytes() {
            if byte.is_ascii() { escape(byte, b'"', &mut text) } else { text.push(byte) }
        }
        text.extend(escaped_string(chunk.invalid()));
    }
    text.push(b'"');
    text
}
