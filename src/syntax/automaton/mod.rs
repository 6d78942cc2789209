//! Runs the generated parser's tables over a text that may have no error.
//!
//! Tree-sitter's own runtime can fork, recover and reuse an old tree, and allocates for each token
//! to do so. This is the plain LR loop, which is several times as fast. A test holds it to the same
//! trees, and errors are still explained by the runtime.

mod lexer;
mod tables;

use super::tree::{KINDS, Kind, Node, Role, Tree};
use lexer::{Lexer, Token};
use tables::{Action, END_OF_TEXT, FIRST_STATE, State, Symbol, TABLES, Tables};

/// A token or a finished rule, on the stack.
#[derive(Clone, Copy)]
struct Entry {
    /// The state that it led to.
    state: State,
    start: u32,
    end: u32,
    /// Where its nodes start in `Automaton::pending`. A hidden rule can have any number.
    first_node: usize,
}

struct Automaton {
    tables: &'static Tables,
    roles: &'static [Role],
    stack: Vec<Entry>,
    /// The nodes whose parents are unfinished.
    pending: Vec<Node>,
    tree: Tree,
    /// Is added to each place in the text.
    offset: u32,
    /// The end of the last token that was taken.
    position: usize,
}

/// `None` at the first error. `text` starts at `offset` in its file.
pub fn parse(text: &str, offset: u32) -> Option<Tree> {
    let (tables, mut lexer) = (&*TABLES, Lexer::new(text));
    let mut automaton = Automaton {
        tables,
        roles: &KINDS,
        stack: Vec::new(),
        pending: Vec::new(),
        tree: Tree::default(),
        offset,
        position: 0,
    };
    loop {
        let state = automaton.state();
        if tables.ends_extra(state) {
            automaton.finish_extra()?;
        } else if automaton.take(lexer.token(tables, state, automaton.position)?)? {
            automaton.tree.nodes.append(&mut automaton.pending);
            return Some(automaton.tree);
        }
    }
}

impl Automaton {
    fn state(&self) -> State {
        self.stack.last().map_or(FIRST_STATE, |entry| entry.state)
    }

    /// Finishes the rules that end before `token`, and shifts it. Says whether the text is complete.
    fn take(&mut self, mut token: Token) -> Option<bool> {
        loop {
            let state = self.state();
            match self.tables.action(state, token.symbol) {
                Some(Action::Reduce { symbol, children, production }) => {
                    self.reduce(symbol, children, production);
                }
                Some(Action::Shift(state)) => break self.shift(token, state),
                Some(Action::Skip) => break,
                Some(Action::Accept) => return Some(true),
                // A keyword that is not reserved is a name wherever only that fits.
                None if token.is_keyword && !self.tables.is_reserved(state, token.symbol) => {
                    (token.symbol, token.is_keyword) = (self.tables.word(), false);
                }
                None => return None,
            }
        }
        self.position = token.end;
        Some(false)
    }

    fn shift(&mut self, token: Token, state: State) {
        let [start, end] = [token.start, token.end].map(|place| self.offset + place as u32);
        self.stack.push(Entry { state, start, end, first_node: self.pending.len() });
        self.pending.extend(self.leaf(token.symbol, start, end));
    }

    fn leaf(&self, token: Symbol, start: u32, end: u32) -> Option<Node> {
        let Role::Kept(kind) = self.roles[usize::from(token)] else { return None };
        Some(Node { kind, start, end, first_child: 0, child_count: 0 })
    }

    fn reduce(&mut self, rule: Symbol, children: usize, production: u16) {
        let base = self.stack.len() - children;
        if production != 0 {
            self.rename_tokens(base, production);
        }
        let here = self.offset + self.position as u32;
        let (start, end, first_node) = match &self.stack[base..] {
            [] => (here, here, self.pending.len()),
            [first, .., last] | [first @ last] => (first.start, last.end, first.first_node),
        };
        self.stack.truncate(base);
        match self.roles[usize::from(rule)] {
            Role::Hidden => {}
            Role::Dropped => self.pending.truncate(first_node),
            Role::Kept(kind) => {
                let nodes = &mut self.tree.nodes;
                let first_child = nodes.len() as u32;
                let child_count = (self.pending.len() - first_node) as u32;
                nodes.extend_from_slice(&self.pending[first_node..]);
                self.pending.truncate(first_node);
                self.pending.push(Node { kind, start, end, first_child, child_count });
            }
        }
        let state = self.tables.state_after(self.state(), rule);
        self.stack.push(Entry { state, start, end, first_node });
    }

    /// Applies the grammar's `alias`es to the entries from `base` on. The generator leaves only
    /// those of tokens to be done here.
    fn rename_tokens(&mut self, base: usize, production: u16) {
        let mut limit = self.pending.len();
        for (child, entry) in self.stack[base..].iter().enumerate().rev() {
            if let Some(alias) = self.tables.alias(production, child) {
                let leaf = self.leaf(alias, entry.start, entry.end);
                self.pending.splice(entry.first_node..limit, leaf);
            }
            limit = entry.first_node;
        }
    }

    /// A comment or an attribute is no child of the rule that it interrupts.
    fn finish_extra(&mut self) -> Option<()> {
        let action = self.tables.action(self.state(), END_OF_TEXT);
        let Some(Action::Reduce { symbol, children, production }) = action else { return None };
        self.reduce(symbol, children, production);
        let extra = self.stack.pop()?;
        let attributes = self.pending.drain(extra.first_node..);
        let attributes = attributes.filter(|node| node.kind == Kind::Attribute);
        self.tree.attributes.extend(attributes.map(|node| Node { child_count: 0, ..node }));
        Some(())
    }
}
