//! Gives each variable a name: its own, unless that would hide another where the other is needed.

use super::lexical::{Namespace, lowercase_name, with_home};
use crate::core::operators::is_operator;
use crate::core::{Table, Variable, Variables};
use crate::ocaml::ast::{Bindings, Case, Expr, Item, LetKind, Pattern};
use crate::ocaml::lints::warnings::{Warning, Warnings};
use crate::source::Name;
use rustc_hash::{FxHashMap, FxHashSet};

pub type Names = Table<Variable, Name>;

/// The variables after the first `given` are the back end's own. Qualifies the globals that the
/// program hides, and adds the warnings that its unused variables cause.
pub fn name_variables(
    items: &mut [Item],
    variables: &Variables,
    given: usize,
    warnings: &mut Warnings,
) -> Names {
    let states = variables.iter().map(|(variable, info)| {
        let is_generated = variable.0 as usize >= given;
        let name = match is_operator(&info.name) {
            true => info.name.clone(),
            false => lowercase_name(&with_home(&info.home, &info.name)),
        };
        let yields =
            is_generated || info.is_predefined() || info.home.is_some() || name != info.name;
        State { name, is_generated, yields, ..State::default() }
    });
    let mut scope = Scope { states: states.collect(), ..Scope::default() };
    items.iter_mut().for_each(|item| scope.item(item, warnings));
    scope.finish(warnings)
}

#[derive(Default)]
struct State {
    name: Name,
    is_generated: bool,
    /// Whether the name is not one that the programmer chose, and so is the first to change.
    yields: bool,
    is_renamed: bool,
    is_used: bool,
    /// While its recursive definition is being visited, a use does not count as one.
    is_being_defined: bool,
    is_used_recursively: bool,
    /// What OCaml says if it is unused.
    warnings: &'static [Warning],
}

#[derive(Default)]
struct Scope {
    states: Table<Variable, State>,
    /// The variables in scope under each name, innermost last.
    visible: FxHashMap<Name, Vec<Variable>>,
    /// Every variable, in the order of its first binder.
    bound: Vec<Variable>,
    globals: FxHashSet<Name>,
}

const LOCAL: &[Warning] = &[Warning::UnusedVariable, Warning::UnusedParameter];

impl Scope {
    fn item(&mut self, item: &mut Item, warnings: &mut Warnings) {
        match item {
            Item::Let(group) => _ = self.bindings(group, &[Warning::UnusedValue], warnings),
            Item::Claims { claims, .. } => {
                claims.iter_mut().for_each(|(_, item)| self.item(item, warnings));
            }
            Item::Module { items, .. } => {
                items.iter_mut().for_each(|item| self.item(item, warnings))
            }
            Item::Exports(exports) => exports.iter().for_each(|(_, value)| self.variable(*value)),
            _ => {}
        }
    }

    fn enter<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p Pattern>,
        warnings: &'static [Warning],
    ) -> Vec<Variable> {
        let mut variables = Vec::new();
        patterns.into_iter().for_each(|pattern| pattern.collect_variables(&mut variables));
        let mut names = FxHashSet::default();
        for &variable in &variables {
            let state = &mut self.states[variable];
            if std::mem::replace(&mut state.warnings, warnings).is_empty() {
                self.bound.push(variable);
            }
            state.is_renamed = state.is_renamed || !names.insert(state.name.clone());
            if !state.is_renamed {
                self.visible.entry(state.name.clone()).or_default().push(variable);
            }
        }
        variables
    }

    fn leave(&mut self, variables: &[Variable]) {
        for &variable in variables.iter().rev() {
            if !self.states[variable].is_renamed {
                let name = self.states[variable].name.clone();
                if self.innermost(&name).is_some() {
                    self.visible.entry(name).or_default().pop();
                }
            }
        }
    }

    fn innermost(&mut self, name: &Name) -> Option<Variable> {
        let stack = self.visible.get_mut(name)?;
        while stack.pop_if(|top| self.states[*top].is_renamed).is_some() {}
        stack.last().copied()
    }

    fn variable(&mut self, used: Variable) {
        let state = &mut self.states[used];
        state.is_used_recursively |= state.is_being_defined;
        state.is_used |= !state.is_being_defined;
        let (name, yields) = (state.name.clone(), state.yields);
        while !self.states[used].is_renamed
            && let Some(hiding) = self.innermost(&name).filter(|&top| top != used)
        {
            let loser = if yields && !self.states[hiding].yields { used } else { hiding };
            self.states[loser].is_renamed = true;
        }
    }

    fn global(&mut self, name: &mut Name) {
        self.globals.insert(name.clone());
        while let Some(hiding) = self.innermost(name) {
            if self.states[hiding].yields {
                self.states[hiding].is_renamed = true;
            } else if is_operator(name) {
                *name = format!("Stdlib.( {name} )").into();
            } else {
                *name = format!("Stdlib.{name}").into();
            }
        }
    }

    fn bindings(
        &mut self,
        group: &mut Bindings,
        if_unused: &'static [Warning],
        warnings: &mut Warnings,
    ) -> Vec<Variable> {
        if group.kind != LetKind::Recursive {
            group.bindings.iter_mut().for_each(|(_, value)| self.expr(value, warnings));
            return self.enter(group.bindings.iter().map(|(pattern, _)| pattern), if_unused);
        }
        let names = self.enter(group.bindings.iter().map(|(pattern, _)| pattern), if_unused);
        names.iter().for_each(|&name| self.states[name].is_being_defined = true);
        group.bindings.iter_mut().for_each(|(_, value)| self.expr(value, warnings));
        names.iter().for_each(|&name| self.states[name].is_being_defined = false);
        if !names.iter().any(|&name| self.states[name].is_used_recursively) {
            // `rec` may go only now: the group's names were chosen to hide nothing inside it.
            group.kind = LetKind::Plain;
        }
        names
    }

    fn cases(&mut self, cases: &mut [Case], warnings: &mut Warnings) {
        for Case { pattern, guard, body } in cases {
            let bound = self.enter([&*pattern], LOCAL);
            guard.iter_mut().chain([body]).for_each(|part| self.expr(part, warnings));
            self.leave(&bound);
        }
    }

    fn expr(&mut self, expr: &mut Expr, warnings: &mut Warnings) {
        let (bound, body) = match expr {
            Expr::Variable(variable) => return self.variable(*variable),
            Expr::Global(name) => return self.global(name),
            Expr::Function(cases) => return self.cases(cases, warnings),
            Expr::Match(first, cases) | Expr::Try(first, cases) => {
                self.expr(first, warnings);
                return self.cases(cases, warnings);
            }
            Expr::Fun(parameters, body) => (self.enter(&*parameters, LOCAL), &mut **body),
            Expr::Let(group, body) => (self.bindings(group, LOCAL, warnings), &mut **body),
            Expr::For(for_loop) => {
                self.expr(&mut for_loop.first, warnings);
                self.expr(&mut for_loop.last, warnings);
                let counter = Pattern::Variable(for_loop.counter);
                (self.enter([&counter], &[Warning::UnusedCounter]), &mut for_loop.body)
            }
            _ => return expr.for_each_part_mut(|part| self.expr(part, warnings)),
        };
        self.expr(body, warnings);
        self.leave(&bound);
    }

    fn finish(mut self, warnings: &mut Warnings) -> Names {
        let mut namespace = Namespace::default();
        for name in self.bound.iter().map(|&it| &self.states[it].name).chain(&self.globals) {
            namespace.reserve(name);
        }
        for &variable in &self.bound {
            let state = &mut self.states[variable];
            if state.is_generated && !state.is_used && !state.is_used_recursively {
                state.name = "_".into();
            } else if state.is_renamed {
                state.name = namespace.claim(lowercase_name(&state.name));
            }
            if !state.is_used && !state.is_generated && !state.name.starts_with('_') {
                warnings.extend(state.warnings);
            }
        }
        self.states.iter().map(|(_, state)| state.name.clone()).collect()
    }
}
