//! Feeds a text to the generated lexers and to `scanner.c`.

use super::tables::{Action, State, Symbol, Tables};
use std::ffi::c_void;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Starts with the fields of `TSLexer`, which is all that the C code sees.
#[repr(C)]
pub struct Lexer<'t> {
    /// The character at `position`, or 0 at the end.
    lookahead: i32,
    pub symbol: Symbol,
    advance: extern "C" fn(&mut Lexer, bool),
    mark_end: extern "C" fn(&mut Lexer),
    /// `get_column` and `is_at_included_range_start`, which the grammar has no use for.
    _unused: [*const c_void; 2],
    eof: extern "C" fn(&Lexer) -> bool,
    _log: *const c_void,
    text: &'t str,
    position: usize,
    /// Where the character after `lookahead` starts.
    next: usize,
    token_start: usize,
    token_end: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub symbol: Symbol,
    pub start: usize,
    pub end: usize,
    pub is_keyword: bool,
}

extern "C" fn advance(lexer: &mut Lexer, is_space: bool) {
    lexer.go_to(lexer.next);
    if is_space {
        lexer.token_start = lexer.position;
    }
}

extern "C" fn mark_end(lexer: &mut Lexer) {
    lexer.token_end = Some(lexer.position);
}

extern "C" fn eof(lexer: &Lexer) -> bool {
    lexer.position == lexer.text.len()
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Self {
        let null = std::ptr::null();
        Lexer {
            lookahead: 0,
            symbol: 0,
            advance,
            mark_end,
            _unused: [null; 2],
            eof,
            _log: null,
            text,
            position: 0,
            next: 0,
            token_start: 0,
            token_end: None,
        }
    }

    #[inline]
    fn go_to(&mut self, position: usize) {
        let (character, length) = match self.text.as_bytes().get(position) {
            Some(&byte) if byte.is_ascii() => (byte.into(), 1),
            _ => self.text[position..].chars().next().map_or(('\0', 0), |it| (it, it.len_utf8())),
        };
        (self.lookahead, self.position, self.next) =
            (character as i32, position, position + length);
    }

    fn read(
        &mut self,
        from: usize,
        lex: impl FnOnce(&mut Self) -> Option<Symbol>,
    ) -> Option<Token> {
        self.go_to(from);
        (self.token_start, self.token_end) = (from, None);
        if from == 0 && self.lookahead == BYTE_ORDER_MARK as i32 {
            advance(self, true);
        }
        let symbol = lex(self)?;
        let end = self.token_end.unwrap_or(self.position);
        Some(Token { symbol, start: self.token_start.min(end), end, is_keyword: false })
    }

    /// The first token at or after `from`. What it can be depends on the parser's `state`.
    pub fn token(&mut self, tables: &Tables, state: State, from: usize) -> Option<Token> {
        let makes_progress = |token: &Token| {
            token.end > from || tables.action(state, token.symbol) != Some(Action::Shift(state))
        };
        if let Some(token) = self.read(from, |it| tables.scan(state, it)).filter(makes_progress) {
            return Some(token);
        }
        let token = self.read(from, |it| tables.lex(state, it))?;
        if token.symbol != tables.word() {
            return Some(token);
        }
        let keyword = self.read(token.start, |it| tables.lex_keyword(it)).filter(|it| {
            it.end == token.end
                && (tables.action(state, it.symbol).is_some()
                    || tables.is_reserved(state, it.symbol))
        });
        Some(keyword.map_or(token, |keyword| Token { is_keyword: true, ..keyword }))
    }
}
