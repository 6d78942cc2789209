//! The tables that tree-sitter generates, as `grammar/src/tree_sitter/parser.h` lays them out.

use super::lexer::Lexer;
use std::ffi::c_void;
use std::slice;
use std::sync::{LazyLock, OnceLock};

pub type State = u16;
pub type Symbol = u16;

pub const FIRST_STATE: State = 1;
pub const END_OF_TEXT: Symbol = 0;

/// The version of the layout below.
const ABI_VERSION: u32 = 15;

/// The start of `TSLanguage`.
#[repr(C)]
struct Language {
    abi_version: u32,
    symbol_count: u32,
    _alias_count: u32,
    _token_count: u32,
    external_token_count: u32,
    state_count: u32,
    large_state_count: u32,
    _production_id_count: u32,
    _field_count: u32,
    max_alias_sequence_length: u16,
    parse_table: *const u16,
    small_parse_table: *const u16,
    small_parse_table_map: *const u32,
    parse_actions: *const RawAction,
    _names_fields_and_metadata: [*const c_void; 7],
    alias_sequences: *const Symbol,
    lex_modes: *const LexMode,
    lex_fn: unsafe extern "C" fn(*mut Lexer, State) -> bool,
    keyword_lex_fn: unsafe extern "C" fn(*mut Lexer, State) -> bool,
    keyword_capture_token: Symbol,
    external_states: *const bool,
    external_symbol_map: *const Symbol,
    _create_and_destroy: [*const c_void; 2],
    scan: unsafe extern "C" fn(*mut c_void, *mut Lexer, *const bool) -> bool,
    _serialize_and_deserialize: [*const c_void; 2],
    _primary_state_ids_and_name: [*const c_void; 2],
    reserved_words: *const Symbol,
    max_reserved_word_set_size: u16,
}

// SAFETY: it points only to constants.
unsafe impl Sync for Language {}

/// `TSParseActionEntry`, a union. In the entry that heads a list of actions, `tag` is their number.
#[repr(C)]
struct RawAction {
    tag: u8,
    child_count: u8,
    state_or_symbol: u16,
    /// For a shift.
    is_extra: u8,
    is_repetition: u8,
    production: u16,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct LexMode {
    state: u16,
    external_state: u16,
    reserved_words: u16,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Shift(State),
    /// For a token that may stand anywhere.
    Skip,
    Reduce {
        symbol: Symbol,
        children: usize,
        production: u16,
    },
    Accept,
}

pub struct Tables {
    language: &'static Language,
    /// Most states have their rows packed. Each is unpacked when it is first needed.
    unpacked: Vec<OnceLock<Box<[u16]>>>,
}

pub static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    // SAFETY: the generated function gives its constant `TSLanguage`, whose version is checked.
    let language = unsafe { &*crate::syntax::tree::tree_sitter_reprise().cast::<Language>() };
    assert_eq!(language.abi_version, ABI_VERSION, "the generated tables have another layout");
    let packed = language.large_state_count..language.state_count;
    Tables { language, unpacked: packed.map(|_| OnceLock::new()).collect() }
});

// SAFETY, throughout: every state, symbol and index comes from the tables or their lexers, and the
// generator makes each table large enough for those.
impl Tables {
    /// For each token, where its actions are. For each rule, the state that it leads to.
    fn row(&self, state: State) -> &[u16] {
        let (state, width) = (usize::from(state), self.language.symbol_count as usize);
        match state.checked_sub(self.language.large_state_count as usize) {
            None => unsafe {
                slice::from_raw_parts(self.language.parse_table.add(state * width), width)
            },
            Some(index) => self.unpacked[index].get_or_init(|| self.unpack(index)),
        }
    }

    /// A packed row is a counted list of groups, each an entry and then a counted list of symbols.
    fn unpack(&self, index: usize) -> Box<[u16]> {
        let Language { small_parse_table, small_parse_table_map, symbol_count, .. } = self.language;
        let mut place = unsafe { *small_parse_table_map.add(index) } as usize;
        let mut next = || {
            place += 1;
            unsafe { *small_parse_table.add(place - 1) }
        };
        let mut row = vec![0; *symbol_count as usize];
        for _ in 0..next() {
            let entry = next();
            (0..next()).for_each(|_| row[usize::from(next())] = entry);
        }
        row.into()
    }

    /// The grammar has no conflict. A second action can only be a shift that tree-sitter ignores too.
    pub fn action(&self, state: State, token: Symbol) -> Option<Action> {
        let index = usize::from(self.row(state)[usize::from(token)]);
        let actions = unsafe {
            let head = self.language.parse_actions.add(index);
            slice::from_raw_parts(head.add(1), usize::from((*head).tag))
        };
        actions.iter().find_map(|action| match action.tag {
            0 if action.is_repetition != 0 => None,
            0 if action.is_extra != 0 => Some(Action::Skip),
            0 => Some(Action::Shift(action.state_or_symbol)),
            1 => Some(Action::Reduce {
                symbol: action.state_or_symbol,
                children: usize::from(action.child_count),
                production: action.production,
            }),
            2 => Some(Action::Accept),
            _ => None,
        })
    }

    pub fn state_after(&self, state: State, rule: Symbol) -> State {
        self.row(state)[usize::from(rule)]
    }

    /// What `alias` has renamed a child of the production to.
    pub fn alias(&self, production: u16, child: usize) -> Option<Symbol> {
        let width = usize::from(self.language.max_alias_sequence_length);
        let place = (child < width).then(|| usize::from(production) * width + child)?;
        Some(unsafe { *self.language.alias_sequences.add(place) }).filter(|&alias| alias != 0)
    }

    fn mode(&self, state: State) -> LexMode {
        unsafe { *self.language.lex_modes.add(usize::from(state)) }
    }

    /// Whether a comment or an attribute has just ended. The state then reads no token.
    pub fn ends_extra(&self, state: State) -> bool {
        self.mode(state).state == u16::MAX
    }

    /// The token that is a name, and that keywords are first read as.
    pub fn word(&self) -> Symbol {
        self.language.keyword_capture_token
    }

    pub fn is_reserved(&self, state: State, keyword: Symbol) -> bool {
        let width = usize::from(self.language.max_reserved_word_set_size);
        let start = usize::from(self.mode(state).reserved_words) * width;
        unsafe { slice::from_raw_parts(self.language.reserved_words.add(start), width) }
            .contains(&keyword)
    }

    /// Runs `scanner.c`, which keeps no state, if it has a token for `state`.
    pub fn scan(&self, state: State, lexer: &mut Lexer) -> Option<Symbol> {
        let Language { external_states, external_symbol_map, scan, .. } = self.language;
        let row = usize::from(self.mode(state).external_state);
        let start = row * self.language.external_token_count as usize;
        unsafe {
            (row != 0 && scan(std::ptr::null_mut(), lexer, external_states.add(start)))
                .then(|| *external_symbol_map.add(usize::from(lexer.symbol)))
        }
    }

    pub fn lex(&self, state: State, lexer: &mut Lexer) -> Option<Symbol> {
        unsafe { (self.language.lex_fn)(lexer, self.mode(state).state) }.then_some(lexer.symbol)
    }

    pub fn lex_keyword(&self, lexer: &mut Lexer) -> Option<Symbol> {
        unsafe { (self.language.keyword_lex_fn)(lexer, 0) }.then_some(lexer.symbol)
    }
}
