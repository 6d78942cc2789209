//! Removes bindings that nothing uses, and splits `let rec` into the groups that really recur.

use crate::core::{Declarations, Purity, Variable};
use crate::ir::spine::{self, Binding};
use crate::ir::{Function, Program, Term};
use crate::sabotage::Condition;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;

/// Says whether anything changed.
pub fn remove_dead_code(program: &mut Program) -> bool {
    let mut term = spine::take(program);
    let mut sweep =
        Sweep { declarations: &program.declarations, used: FxHashSet::default(), changed: false };
    sweep.term(&mut term);
    let changed = sweep.changed;
    spine::put(program, term);
    changed
}

struct Sweep<'p> {
    declarations: &'p Declarations,
    used: FxHashSet<Variable>,
    changed: bool,
}

impl Sweep<'_> {
    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Variable(variable) => {
                self.used.insert(*variable);
            }
            Term::Let(..) | Term::LetRec(..) => {
                let (bindings, mut body) = spine::split(term.take());
                self.term(&mut body);
                *term = bindings.into_iter().rfold(body, |body, one| self.binding(one, body));
            }
            _ => term.for_each_part_mut(|part| self.term(part)),
        }
    }

    fn binding(&mut self, binding: Binding, body: Term) -> Term {
        match binding {
            Binding::Let(pattern, mut value) => {
                // An unused value is skipped if at most it reads. A call or a loop may not end, so
                // it counts as acting.
                if !pattern.variables().iter().any(|variable| self.used.contains(variable))
                    && Condition::UnusedValue
                        .allows(value.purity(self.declarations) <= Purity::Reads)
                {
                    self.changed = true;
                    return body;
                }
                self.term(&mut value);
                Term::Let(pattern, Box::new(value), Box::new(body))
            }
            Binding::LetRec(group) => {
                let components = components(group);
                self.changed |= components.len() > 1;
                components.into_iter().rfold(body, |body, one| self.component(one, body))
            }
        }
    }

    fn component(&mut self, mut group: Vec<(Variable, Function)>, body: Term) -> Term {
        if !group.iter().any(|(name, _)| self.used.contains(name)) {
            self.changed = true;
            return body;
        }
        group.iter_mut().for_each(|(_, function)| self.term(&mut function.body));
        if let [(name, function)] = &mut group[..]
            && !function.body.mentions(*name)
        {
            self.changed = true;
            let parameters = std::mem::take(&mut function.parameters);
            return Term::bind(*name, Term::function(parameters, function.body.take()), body);
        }
        Term::LetRec(group, Box::new(body))
    }
}

/// The strongly connected parts of a group, each after those that it uses.
fn components(mut group: Vec<(Variable, Function)>) -> Vec<Vec<(Variable, Function)>> {
    if group.len() == 1 {
        return vec![group];
    }
    let mut graph: DiGraphMap<Variable, ()> = DiGraphMap::new();
    for (name, _) in &group {
        graph.add_node(*name);
    }
    for (name, function) in &group {
        function.body.walk(&mut |part| match part {
            Term::Variable(used) if graph.contains_node(*used) => {
                graph.add_edge(*name, *used, ());
            }
            _ => {}
        });
    }
    let members =
        |names: Vec<Variable>| group.extract_if(.., |one| names.contains(&one.0)).collect();
    kosaraju_scc(&graph).into_iter().map(members).collect()
}
