//! Removes reads and writes of a `ref` that the code just before or after makes needless.
//!
//! Inlined clauses leave many of them, and each write of a pointer calls the collector.

use crate::core::{Declarations, Pattern, Primitive, Purity, Variable};
use crate::ir::spine::{self, Binding};
use crate::ir::{Operator, Program, Term, roots_mut};
use crate::sabotage::Condition;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many cells are remembered, and how many bindings ahead a second write is looked for.
const WINDOW: usize = 16;

/// Cells with the atoms that they are known to hold.
type Contents = Vec<(Variable, Term)>;

pub fn forward_stores(program: &mut Program) {
    let (declarations, items) = (&program.declarations, &mut program.items);
    let mut forwarding =
        Forwarding { declarations, allocated: FxHashSet::default(), aliases: FxHashMap::default() };
    roots_mut(items).into_iter().for_each(|root| forwarding.block(root, Contents::new()));
}

struct Forwarding<'p> {
    declarations: &'p Declarations,
    /// The variables bound to `ref …`. No two of them are the same cell.
    allocated: FxHashSet<Variable>,
    /// The variables whose read was replaced by an atom.
    aliases: FxHashMap<Variable, Term>,
}

fn as_primitive(term: &Term) -> Option<(Primitive, &[Term])> {
    match term {
        Term::Strict(Operator::Primitive(used), operands) => Some((used.primitive, operands)),
        _ => None,
    }
}

fn written_cell(term: &Term) -> Option<Variable> {
    match as_primitive(term)? {
        (Primitive::Assign, operands) => operands[0].as_variable(),
        _ => None,
    }
}

impl Forwarding<'_> {
    fn block(&mut self, term: &mut Term, mut contents: Contents) {
        let (mut bindings, mut last) = spine::split(term.take());
        for binding in &mut bindings {
            match binding {
                Binding::Let(Pattern::Variable(name), value) => {
                    self.step(Some(*name), value, &mut contents);
                }
                Binding::Let(_, value) => self.step(None, value, &mut contents),
                Binding::LetRec(group) => {
                    group
                        .iter_mut()
                        .for_each(|(_, one)| self.block(&mut one.body, Contents::new()));
                }
            }
        }
        self.step(None, &mut last, &mut contents);
        for index in 0..bindings.len() {
            if let [Binding::Let(_, value), later @ ..] = &mut bindings[index..]
                && written_cell(value).is_some_and(|cell| self.is_overwritten(cell, later))
            {
                *value = Term::UNIT;
            }
        }
        *term = spine::enclose(bindings.into_iter(), last);
    }

    /// A write is skipped if the same variable is written again before anything reads or acts.
    fn is_overwritten(&self, cell: Variable, later: &[Binding]) -> bool {
        let is_blind = |binding: &&Binding| match binding {
            Binding::LetRec(_) => true,
            Binding::Let(pattern, value) => {
                let purity = value.purity(self.declarations);
                let reads =
                    pattern.reads_mutable_state(self.declarations) || purity == Purity::Reads;
                purity < Purity::Acts && Condition::OverwrittenCell.allows(!reads)
            }
        };
        let next = later.iter().take(WINDOW).find(|binding| !is_blind(binding));
        matches!(next, Some(Binding::Let(_, value)) if written_cell(value) == Some(cell))
    }

    /// Rewrites one computation, whose result is called `name`, and brings `contents` up to date.
    fn step(&mut self, name: Option<Variable>, value: &mut Term, contents: &mut Contents) {
        use Primitive::{Assign, Decrement, Dereference, Increment, Ref};
        let held = |contents: &Contents, cell| {
            contents.iter().find(|(known, _)| *known == cell).map(|(_, atom)| atom.clone())
        };
        match as_primitive(value) {
            Some((Ref, [initial])) if initial.is_atom() => self.allocated.extend(name),
            Some((Dereference, &[Term::Variable(cell)])) => match held(contents, cell) {
                Some(atom) => {
                    self.aliases.extend(name.map(|name| (name, atom.clone())));
                    *value = atom;
                }
                None => contents.extend(name.map(|name| (cell, Term::Variable(name)))),
            },
            Some((Assign, [Term::Variable(cell), new])) if new.is_atom() => {
                let (cell, new) = (
                    *cell,
                    new.as_variable().and_then(|new| self.aliases.get(&new)).unwrap_or(new).clone(),
                );
                let Some(variable) = new.as_variable() else { return self.forget(cell, contents) };
                if held(contents, cell).and_then(|atom| atom.as_variable()) == Some(variable) {
                    *value = Term::UNIT;
                } else {
                    self.forget(cell, contents);
                    contents.push((cell, new));
                }
            }
            Some((Increment | Decrement, &[Term::Variable(cell)])) => self.forget(cell, contents),
            _ => {
                // A branch knows what the cells hold only if nothing runs before it. A guard could
                // write, and so could a condition that is not yet an atom.
                let runs_at_once = match &*value {
                    Term::If(first, ..) => first.is_atom(),
                    Term::Match(first, cases) => {
                        let is_unguarded = cases.iter().all(|case| case.guard.is_none());
                        first.is_atom() && Condition::ReadAfterGuard.allows(is_unguarded)
                    }
                    _ => false,
                };
                value.for_each_part_mut(|part| match part {
                    Term::Variable(_) | Term::Literal(_) => {}
                    _ => self
                        .block(part, if runs_at_once { contents.clone() } else { Contents::new() }),
                });
                // Whatever acts may write any cell.
                if !contents.is_empty()
                    && !Condition::ReadAfterAction
                        .allows(value.purity(self.declarations) < Purity::Acts)
                {
                    contents.clear();
                }
            }
        }
        contents.drain(..contents.len().saturating_sub(WINDOW));
    }

    /// Forgets every cell that could be this one. Two variables are surely two cells only if each is
    /// bound to a `ref …` of its own.
    fn forget(&self, written: Variable, contents: &mut Contents) {
        let is_allocated = |cell| self.allocated.contains(&cell);
        let is_apart =
            |cell| Condition::ReadAfterWrite.allows(is_allocated(cell) && is_allocated(written));
        contents.retain(|&(cell, _)| cell != written && is_apart(cell));
    }
}
