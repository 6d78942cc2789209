//! The parser's state at the first syntax error.
//!
//! A recovered tree does not show where an error was met or what was open there, so the text is
//! parsed again with tree-sitter's log on. The grammar never forks, so the log's shifts and
//! reductions replay on one stack.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tree_sitter::LogType;

use crate::source::Name;
use crate::syntax::tree;

/// A token or a finished rule, under its name in the grammar.
#[derive(Clone, Default)]
pub struct Symbol {
    pub name: Name,
    /// `if` and `match` name both a token and a rule.
    pub is_token: bool,
    /// Includes the space before the symbol.
    pub range: Range<usize>,
}

impl Symbol {
    pub fn is(&self, token: &str) -> bool {
        self.is_token && self.name == token
    }
}

#[derive(Default)]
pub struct Trace {
    /// What the parser had read and not yet finished, outermost first.
    pub stack: Vec<Symbol>,
    /// The token that it could not take.
    pub lookahead: Symbol,
    /// Where the last token that it took ends, not counting comments.
    pub last_end: usize,
    /// The parser's state after that token.
    state: u16,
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

    /// The names of the tokens and rules that could have come next.
    pub fn acceptable(&self) -> Vec<Name> {
        let symbols = tree::language().lookahead_iterator(self.state);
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
                self.lookahead = Symbol { name: name.into(), is_token: true, range };
            }
            "shift" => {
                self.offset = self.lookahead.range.end;
                self.stack.push(self.lookahead.clone());
            }
            "reduce" => {
                let (name, count) = details.strip_prefix("sym:")?.rsplit_once(", child_count:")?;
                self.reduce(name, count.parse().ok()?);
            }
            "detect_error" => {
                self.failed = true;
                self.last_end = self.stack.last().map_or(0, |symbol| symbol.range.end);
            }
            _ => {}
        }
        None
    }

    fn reduce(&mut self, name: &str, count: usize) {
        let kept = self.stack.len().saturating_sub(count);
        let children = &self.stack[kept..];
        let range = children.first().zip(children.last()).map(|(a, z)| a.range.start..z.range.end);
        self.stack.truncate(kept);
        if let Some(range) = range
            && name != "comment"
        {
            self.stack.push(Symbol { name: name.into(), is_token: false, range });
        }
    }
}
