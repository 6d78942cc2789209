//! Byte offsets, and the protocol's lines and UTF-16 columns.

use crate::source::Span;
use lsp_types::{Position, Range};

pub struct Text {
    pub content: String,
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(content: String) -> Text {
        let ends = content.match_indices(['\n', '\r']).map(|(offset, _)| offset);
        let ends = ends.filter(|&offset| !content[offset..].starts_with("\r\n"));
        let line_starts = std::iter::once(0).chain(ends.map(|offset| offset + 1)).collect();
        Text { content, line_starts }
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: Position) -> usize {
        self.locate(position).0
    }

    /// The offset, and whether the position is between the two UTF-16 halves of the character there.
    fn locate(&self, position: Position) -> (usize, bool) {
        let Some(&start) = self.line_starts.get(position.line as usize) else {
            return (self.content.len(), false);
        };
        let mut left = position.character as usize;
        for (length, character) in self.content[start..].char_indices() {
            if matches!(character, '\n' | '\r') {
                return (start + length, false);
            }
            if left < character.len_utf16() {
                return (start + length, left > 0);
            }
            left -= character.len_utf16();
        }
        (self.content.len(), false)
    }

    /// The content with `new` in place of `range`. Where that cuts a character in two, the half that
    /// stays becomes U+FFFD, which is as wide, so that later positions still agree with the client's.
    pub fn replaced(&self, range: Range, new: &str) -> String {
        let half = |is_left| if is_left { "\u{fffd}" } else { "" };
        let (start, cuts_first) = self.locate(range.start);
        let (end, cuts_last) = self.locate(range.end.max(range.start));
        let mut after = self.content[end..].chars();
        if cuts_last {
            after.next();
        }
        [&self.content[..start], half(cuts_first), new, half(cuts_last), after.as_str()].concat()
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let start = self.line_starts[line];
        let before = self.content[start..].char_indices().take_while(|(at, _)| start + at < offset);
        let units: usize = before.map(|(_, character)| character.len_utf16()).sum();
        Position::new(line as u32, units as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start as usize), self.position(span.end as usize))
    }
}
