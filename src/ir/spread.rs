//! Makes every use of a flat constructor spell its tuple out, so that its layout follows from its
//! declaration, whatever the program does with it.
//!
//! A variable that stands for such a tuple gives way to a variable for each part.

use super::{Item, Operator, Term, fresh_variable, roots_mut};
use crate::core::{Constructor, Declarations, Pattern, Variable, Variables};
use rustc_hash::FxHashMap;

pub fn spread_tuples(items: &mut [Item], declarations: &Declarations, variables: &mut Variables) {
    let mut spreader = Spreader { declarations, variables, parts: FxHashMap::default() };
    for item in items.iter_mut() {
        // A binder that gives way in one alternative of an or-pattern must do so in the earlier ones.
        loop {
            let known = spreader.parts.len();
            item.walk_patterns_mut(&mut |pattern| spreader.pattern(pattern));
            if spreader.parts.len() == known {
                break;
            }
        }
    }
    for root in roots_mut(items) {
        root.walk_mut(&mut |term| spreader.term(term));
    }
}

struct Spreader<'p> {
    declarations: &'p Declarations,
    variables: &'p mut Variables,
    parts: FxHashMap<Variable, Vec<Variable>>,
}

impl Spreader<'_> {
    fn width(&self, constructor: Constructor) -> Option<usize> {
        self.declarations.constructors[constructor].flat_parts().map(<[_]>::len)
    }

    fn fresh(&mut self, name: &str, width: usize) -> Vec<Variable> {
        (1..=width)
            .map(|index| fresh_variable(self.variables, &format!("{name}_{index}")))
            .collect()
    }

    fn parts_of(&mut self, whole: Variable, width: usize) -> Vec<Variable> {
        if !self.parts.contains_key(&whole) {
            let parts = self.fresh(&self.variables[whole].name.clone(), width);
            self.parts.insert(whole, parts);
        }
        self.parts[&whole].clone()
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        let alternatives: Vec<Pattern> = match &*pattern {
            Pattern::Construct(constructor, argument)
                if !matches!(argument[..], [Pattern::Tuple(_) | Pattern::Wildcard]) =>
            {
                let Some(width) = self.width(*constructor) else { return };
                let rebuild = |row| Pattern::Construct(*constructor, vec![Pattern::Tuple(row)]);
                self.rows(&argument[0], width).into_iter().map(rebuild).collect()
            }
            Pattern::Variable(whole) | Pattern::Alias(_, whole) => {
                let Some(width) = self.parts.get(whole).map(Vec::len) else { return };
                self.rows(pattern, width).into_iter().map(Pattern::Tuple).collect()
            }
            _ => return,
        };
        *pattern = match <[Pattern; 1]>::try_from(alternatives) {
            Ok([only]) => only,
            Err(several) => Pattern::Or(several),
        };
    }

    /// The alternatives of a pattern for a tuple, each as a pattern for every part.
    fn rows(&mut self, pattern: &Pattern, width: usize) -> Vec<Vec<Pattern>> {
        match pattern {
            Pattern::Tuple(parts) => vec![parts.clone()],
            Pattern::Variable(whole) => {
                vec![self.parts_of(*whole, width).into_iter().map(Pattern::Variable).collect()]
            }
            Pattern::Or(all) => all.iter().flat_map(|one| self.rows(one, width)).collect(),
            Pattern::Alias(inner, whole) => {
                let names = self.parts_of(*whole, width);
                let name = |(part, &name)| Pattern::Alias(Box::new(part), name);
                let rows = self.rows(inner, width).into_iter();
                rows.map(|row| row.into_iter().zip(&names).map(name).collect()).collect()
            }
            _ => vec![vec![Pattern::Wildcard; width]],
        }
    }

    fn term(&mut self, term: &mut Term) {
        let tuple =
            |parts: &[Variable]| Term::tuple(parts.iter().copied().map(Term::Variable).collect());
        match term {
            Term::Variable(whole) if self.parts.contains_key(whole) => {
                *term = tuple(&self.parts[whole]);
            }
            Term::Strict(Operator::Construct(constructor), operands)
                if !matches!(operands[..], [Term::Strict(Operator::Tuple, _)]) =>
            {
                let Some(width) = self.width(*constructor) else { return };
                let parts = self.fresh("part", width);
                let whole = std::mem::replace(&mut operands[0], tuple(&parts));
                let pattern = Pattern::Tuple(parts.into_iter().map(Pattern::Variable).collect());
                *term = Term::Let(pattern, Box::new(whole), Box::new(term.take()));
            }
            _ => {}
        }
    }
}
