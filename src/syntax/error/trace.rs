//! The parser's state at the first syntax error.
//!
//! A recovered tree does not show where an error was met or what was open there, so the text is
//! parsed again with tree-sitter's log on. The grammar never forks, so the log's shifts and
//! reductions replay on one stack.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tree_sitter::LogType;

use crate::source::Name;
use crate::syntax::convert::MAX_DEPTH;
use crate::syntax::tree;

/// No level of nesting keeps so many symbols waiting.
const SYMBOLS_PER_LEVEL: usize = 16;

/// A token or a finished rule, under its name in the grammar.
#[derive(Clone, Default)]
pub struct Symbol {
    pub name: Name,
    /// `if` and `match` name both a token and a rule.
    pub is_token: bool,
    /// Includes the space before the symbol.
    pub range: Range<usize>,
    /// The parser's state when it read the token.
    state: u16,
}

impl Symbol {
    pub fn is(&self, token: &str) -> bool {
        self.is_token && self.name == token
    }
}

#[derive(Default)]
pub struct Trace {
    /// What the parser had read and not yet finished, outermost first. The last is a token.
    pub stack: Vec<Symbol>,
    /// The token that it could not take.
    pub lookahead: Symbol,
    /// Every string that it had read.
    pub strings: Vec<Symbol>,
    state: u16,
    /// Reductions wait for the next shift, as the parser may make some for a token it then refuses.
    reductions: Vec<(Name, usize)>,
    offset: usize,
    failed: bool,
}

impl Trace {
    pub fn of(text: &str) -> Trace {
        fn lock(trace: &Mutex<Trace>) -> MutexGuard<'_, Trace> {
            trace.lock().unwrap_or_else(PoisonError::into_inner)
        }
        let trace = Arc::new(Mutex::new(Trace::default()));
        let writer = Arc::clone(&trace);
        let mut parser = tree::parser();
        parser.set_logger(Some(Box::new(move |kind, line| {
            if kind == LogType::Parse {
                lock(&writer).follow(line);
            }
        })));
        tree::parse_until(&mut parser, text, |_| lock(&trace).failed);
        std::mem::take(&mut lock(&trace))
    }

    /// If so, it has stopped before the error, since following the log is slow.
    pub fn is_too_deep(&self) -> bool {
        self.stack.len() > SYMBOLS_PER_LEVEL * MAX_DEPTH
    }

    /// The names of the tokens and rules that could have come next.
    pub fn acceptable(&self) -> Vec<Name> {
        let symbols = tree::language().lookahead_iterator(self.lookahead.state);
        symbols.map_or(Vec::new(), |mut symbols| symbols.iter_names().map(Name::from).collect())
    }

    fn follow(&mut self, line: &str) -> Option<()> {
        if self.failed {
            return None;
        }
        let (event, details) = line.split_once(' ')?;
        match event {
            "process" => {
                self.state = details.split_once("state:")?.1.split_once(',')?.0.parse().ok()?;
            }
            "lexed_lookahead" => {
                let (name, size) = details.strip_prefix("sym:")?.rsplit_once(", size:")?;
                let range = self.offset..self.offset + size.parse::<usize>().ok()?;
                self.lookahead =
                    Symbol { name: name.into(), is_token: true, range, state: self.state };
            }
            "shift" => {
                for (name, count) in std::mem::take(&mut self.reductions) {
                    self.reduce(name, count);
                }
                self.offset = self.lookahead.range.end;
                self.stack.push(self.lookahead.clone());
                self.failed = self.is_too_deep();
                if self.lookahead.is("string") {
                    self.strings.push(self.lookahead.clone());
                }
            }
            "reduce" => {
                let (name, count) = details.strip_prefix("sym:")?.rsplit_once(", child_count:")?;
                let count = count.parse().ok()?;
                match name {
                    "comment" | "attribute" => {
                        self.stack.truncate(self.stack.len().saturating_sub(count))
                    }
                    _ => self.reductions.push((name.into(), count)),
                }
            }
            "detect_error" => self.failed = true,
            _ => {}
        }
        None
    }

    fn reduce(&mut self, name: Name, count: usize) {
        let kept = self.stack.len().saturating_sub(count);
        if let (Some(first), Some(last)) = (self.stack.get(kept), self.stack.last()) {
            let range = first.range.start..last.range.end;
            self.stack.truncate(kept);
            self.stack.push(Symbol { name, is_token: false, range, state: 0 });
        }
    }
}
