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
        let Some(&start) = self.line_starts.get(position.line as usize) else {
            return self.content.len();
        };
        let mut units = 0;
        let stop = self.content[start..].find(|character: char| {
            units += character.len_utf16();
            units > position.character as usize || matches!(character, '\n' | '\r')
        });
        stop.map_or(self.content.len(), |length| start + length)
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
