//! Keeps a `float ref` unboxed where OCaml would not.
//!
//! OCaml keeps a local `ref` in a register. But one that a function or a frame holds is on the heap, and
//! each assignment of a float then allocates a box. If nothing else sees the `ref`, it can be a record
//! of one float instead.

use super::imports::Imports;
use super::mechanism::Mechanisms;
use crate::core::{OperationSet, Pattern, Primitive, Variable};
use crate::ir::{Item, Operator, Program, Scalar, Term, roots_mut};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn unbox_float_cells(program: &mut Program, mechanisms: &Mechanisms, imports: &mut Imports) {
    let mut finder = Finder { mechanisms, local: FxHashMap::default(), held: FxHashSet::default() };
    for item in &program.items {
        item.for_each_term(|term| finder.visit(term, 0));
        if let Item::Let { pattern: Pattern::Variable(name), value, .. } = item
            && is_float_cell(value)
        {
            finder.local.insert(*name, 0);
            finder.held.insert(*name);
        }
    }
    let Finder { local, mut held, .. } = finder;
    held.retain(|it| local.contains_key(it));
    if held.is_empty() {
        return;
    }
    let [make, get, set] = ["make", "get", "set"]
        .map(|it| imports.variable(&format!("Unboxed.{it}"), &mut program.variables));
    let call = |function, term: &mut Term| {
        let Term::Strict(_, operands) = term.take() else { unreachable!("it is a primitive") };
        *term = Term::call(Term::Variable(function), operands, OperationSet::default());
    };
    for item in &mut program.items {
        if let Item::Let { pattern: Pattern::Variable(name), value, .. } = item
            && held.contains(name)
        {
            call(make, value);
        }
    }
    for root in roots_mut(&mut program.items) {
        root.walk_mut(&mut |term| match (access(term), term) {
            (_, Term::Let(Pattern::Variable(name), value, _)) if held.contains(name) => {
                call(make, value)
            }
            (Some((cell, rest)), term) if held.contains(&cell) => {
                call(if rest == 0 { get } else { set }, term)
            }
            _ => {}
        });
    }
}

fn is_float_cell(term: &Term) -> bool {
    matches!(term, Term::Strict(Operator::Primitive(used), _)
        if used.primitive == Primitive::Ref && used.scalar == Some(Scalar::Float))
}

/// For `!cell` or `cell := value`: the cell, and how many other operands there are.
fn access(term: &Term) -> Option<(Variable, usize)> {
    let Term::Strict(Operator::Primitive(used), operands) = term else { return None };
    let is_access = matches!(used.primitive, Primitive::Dereference | Primitive::Assign);
    Some((operands.first().filter(|_| is_access)?.as_variable()?, operands.len() - 1))
}

struct Finder<'m> {
    mechanisms: &'m Mechanisms,
    /// The cells that have only been read and assigned, each with the number of functions around it.
    local: FxHashMap<Variable, usize>,
    /// Those that would be on the heap.
    held: FxHashSet<Variable>,
}

impl Finder<'_> {
    fn visit(&mut self, term: &Term, depth: usize) {
        match (term, access(term)) {
            (Term::Strict(_, operands), Some((cell, _))) => {
                self.held
                    .extend(self.local.get(&cell).is_some_and(|&it| it < depth).then_some(cell));
                operands[1..].iter().for_each(|value| self.visit(value, depth));
            }
            (Term::Variable(seen), _) => _ = self.local.remove(seen),
            (Term::Let(Pattern::Variable(name), value, scope), _) if is_float_cell(value) => {
                self.local.insert(*name, depth);
                if self.mechanisms.uses_frames() && self.mechanisms.can_capture(&scope.performs()) {
                    self.held.insert(*name);
                }
                term.for_each_part(|part| self.visit(part, depth));
            }
            (Term::LetRec(group, body), _) => {
                group.iter().for_each(|(_, function)| self.visit(&function.body, depth + 1));
                self.visit(body, depth);
            }
            (Term::Function(function), _) => self.visit(&function.body, depth + 1),
            _ => term.for_each_part(|part| self.visit(part, depth)),
        }
    }
}
