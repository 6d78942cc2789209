//! The calls at which a program installs a handler of the stdlib's, as `State.run` does.

use super::{Subject, for_each_clause, is_in_program};
use crate::core::Variable;
use crate::ir::{Item, Operator, Program, Term, roots};
use crate::source::{Sources, Span, qualify};
use rustc_hash::{FxHashMap, FxHashSet};

/// `program` is as it was lowered.
pub fn library_handlers(program: &Program, sources: &Sources) -> Vec<Subject> {
    let installers = installers(program, sources);
    let (mut subjects, mut seen) = (Vec::new(), FxHashSet::default());
    for root in roots(&program.items) {
        root.walk(&mut |term| {
            let Term::Strict(Operator::Call(_, span), operands) = term else { return };
            // In `work |> Exn.to_option`, the function is an argument.
            let mut named = operands.iter().filter_map(Term::as_variable);
            if let Some((function, heads)) = named.find_map(|it| installers.get_key_value(&it))
                && is_in_program(*span, sources)
                && seen.insert(*span)
            {
                let info = &program.variables[*function];
                let installer = Some(qualify(&info.home, &info.name));
                subjects.push(Subject { span: *span, installer, heads: heads.clone() });
            }
        });
    }
    subjects
}

/// The functions that have handlers of the stdlib's, or reach them through the stdlib or by being
/// another name. Each comes with the heads of those clauses.
fn installers(program: &Program, sources: &Sources) -> FxHashMap<Variable, Vec<Span>> {
    let mut installers: FxHashMap<Variable, Vec<Span>> = FxHashMap::default();
    for item in &program.items {
        let names = item.variables();
        let passes_on = matches!(item, Item::Let { value: Term::Variable(_), .. })
            || names.iter().any(|&name| program.variables[name].stdlib_module().is_some());
        let mut heads = Vec::new();
        item.for_each_term(|term| {
            for_each_clause(term, |_, place| heads.push(place.head));
            term.walk(&mut |part| {
                let reached = part.as_variable().and_then(|name| installers.get(&name));
                heads.extend(reached.filter(|_| passes_on).into_iter().flatten());
            });
        });
        let mut seen = FxHashSet::default();
        heads.retain(|&head| !is_in_program(head, sources) && seen.insert(head));
        if !heads.is_empty() {
            installers.extend(names.into_iter().map(|name| (name, heads.clone())));
        }
    }
    installers
}
