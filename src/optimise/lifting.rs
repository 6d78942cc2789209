//! For code that moves out of its scope, and is handed the variables that it needs.

use crate::core::{Pattern, Variable, Variables};
use crate::ir::{Operator, Term, fresh_variable};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn cast(term: Term) -> Term {
    match term {
        Term::Strict(Operator::Cast, _) => term,
        _ => Term::Strict(Operator::Cast, vec![term]),
    }
}

/// In the order of their first uses. The term is left as it is.
pub fn free_variables(term: &mut Term) -> Vec<Variable> {
    let (mut known, mut free) = (FxHashSet::default(), Vec::new());
    term.walk_mut(&mut |part| {
        part.for_each_pattern_mut(|pattern| known.extend(pattern.variables()));
        match part {
            Term::Variable(used) => free.extend(known.insert(*used).then_some(*used)),
            Term::LetRec(group, _) => known.extend(group.iter().map(|(name, _)| *name)),
            Term::For(for_loop) => _ = known.insert(for_loop.counter),
            Term::Handle(_, handler) => {
                known.extend(handler.clauses.iter().map(|it| it.resumption))
            }
            _ => {}
        }
    });
    free
}

/// Gives `moved` new names in the term, and a pattern that binds those from a tuple. Each use is cast,
/// since a pattern's variable cannot be polymorphic.
pub fn cast_uses(term: &mut Term, moved: &[Variable], variables: &mut Variables) -> Pattern {
    fn replace(term: &mut Term, names: &FxHashMap<Variable, Variable>) {
        match term.as_variable().and_then(|it| names.get(&it)) {
            Some(&name) => *term = cast(Term::Variable(name)),
            None => term.for_each_part_mut(|part| replace(part, names)),
        }
    }
    let namesake = |&old: &Variable| {
        let name =
            variables[old].name.rsplit('.').next().filter(|it| it.starts_with(char::is_lowercase));
        let name = name.unwrap_or("v").to_owned();
        (old, fresh_variable(variables, &name))
    };
    let names: FxHashMap<_, _> = moved.iter().map(namesake).collect();
    replace(term, &names);
    Pattern::tuple(moved.iter().map(|it| Pattern::Variable(names[it])).collect())
}
