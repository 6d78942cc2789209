//! Warnings about code that does nothing. The library gets none.

use super::usage::Since;
use crate::core::coverage::{self, Candidate};
use crate::core::{Case, Operation, Pattern, Type, Variable};
use crate::diagnostic::{Code, Diagnostic, Edit};
use crate::source::{Origin, Span};
use crate::syntax::ast;
use crate::types::Inference;
use crate::types::solver::store::Head;
use rustc_hash::FxHashSet;

const MAX_WARNINGS: usize = 50;

/// The search for an operation that can reach a clause gives up, with no warning, after this many
/// effect variables.
const EFFECTS_SEARCHED: usize = 2000;

impl Inference {
    fn wants_warnings(&self) -> bool {
        self.structure.origin == Origin::Program && self.warnings.len() < MAX_WARNINGS
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.wants_warnings() {
            self.warnings.push(match self.warnings.len() + 1 {
                MAX_WARNINGS => warning.note(format!("at most {MAX_WARNINGS} warnings are shown")),
                _ => warning,
            });
        }
    }

    /// For an item that has been checked, and that defines `exported`.
    pub fn warn_of_idle_code(&mut self, since: Since, exported: &[Variable]) {
        if self.wants_warnings() && self.faults.all == 0 {
            self.warn_of_unused_variables(since, exported);
            self.warn_of_needless_clauses(since);
        }
    }

    fn warn_of_unused_variables(&mut self, since: Since, exported: &[Variable]) {
        let usage = &self.usage;
        let uses = usage.uses[since.uses..].iter().map(|&(variable, _)| usage.original(variable));
        let used: FxHashSet<Variable> = uses.chain(exported.iter().copied()).collect();
        let name = |variable: Variable| &self.variables[variable].name;
        let sites = usage.sites[since.sites..].iter().map(|it| (usage.original(it.0), it.1));
        let mut unused: Vec<_> =
            sites.filter(|it| !used.contains(&it.0) && !name(it.0).starts_with('_')).collect();
        unused.retain(|it| !usage.local_members.contains(&it.0));
        unused.sort_by_key(|&(variable, _)| variable);
        let warning = |sites: &[(Variable, Span)]| {
            let (name, span) = (name(sites[0].0), sites[0].1);
            let warning = Diagnostic::new(Code::UnusedVariable, format!("`{name}` is never used"))
                .label(span, "bound here");
            if let Some(label) = usage.label_puns.get(&span) {
                return warning.note(format!("if that is meant, write `{label}:_`"));
            }
            let quiet = format!("_{name}");
            let can_rename = name.starts_with(char::is_alphabetic)
                && !sites.iter().any(|(_, site)| usage.puns.contains(site))
                && !used.iter().any(|&other| self.variables[other].name == quiet);
            if !can_rename {
                return warning.note("if that is meant, write `_` in its place, or leave it out");
            }
            let edits = sites.iter().map(|&(_, site)| Edit::replace(site, &quiet));
            warning.fix(format!("if that is meant, call it `{quiet}`"), edits.collect())
        };
        let groups = unused.chunk_by(|first, second| first.0 == second.0).take(MAX_WARNINGS);
        Vec::from_iter(groups.map(warning)).into_iter().for_each(|warning| self.warn(warning));
    }

    fn warn_of_needless_clauses(&mut self, since: Since) {
        for index in since.clauses..self.usage.clauses.len() {
            let clause = self.usage.clauses[index];
            if self.wants_warnings() && !self.may_perform(clause.handled_effect, clause.operation) {
                let name = self.scope.visible.spell_operation(clause.operation, &self.declarations);
                let is_ocamls = self.declarations.ocaml_effects.contains(clause.operation);
                let noun = if is_ocamls { "case" } else { "clause" };
                let message = format!("this {noun} for `{name}` can never run");
                let mut warning = Diagnostic::new(Code::NeedlessClause, message)
                    .label(clause.head, format!("no `{name}` reaches it"))
                    .label(clause.handled, "this is what it handles");
                if let Some((Head::Arrow, _)) = self.store.compound(clause.handled_type) {
                    warning =
                        warning.note("the body only returns a function; its calls are not handled");
                }
                self.warn(warning);
            }
        }
    }

    /// Whether `effect` holds `operation`, or could if a caller or a later item chose.
    fn may_perform(&self, effect: Type, operation: Operation) -> bool {
        let (mut pending, mut seen) = (vec![effect], FxHashSet::default());
        for _ in 0..EFFECTS_SEARCHED {
            let Some(effect) = pending.pop().map(|it| self.store.resolve(it)) else { return false };
            let variable = self.store.effect(effect);
            if variable.members.iter().any(|member| member.0 == operation) {
                return true;
            }
            if variable.limit.is_some() || variable.is_closed || !seen.insert(effect) {
                continue;
            }
            if variable.is_generic
                || variable.level == 0
                || variable.subsets.len() > EFFECTS_SEARCHED
            {
                return true;
            }
            let edges = variable.subsets.iter().filter(|edge| !edge.except.contains(operation));
            pending.extend(edges.map(|edge| edge.other));
        }
        true
    }

    pub fn warn_of_unreachable_cases(&mut self, written: &[&ast::Case], cases: &[Case]) {
        if cases.len() < 2 || !self.wants_warnings() {
            return;
        }
        let catches_all = |case: &Case| {
            case.guard.is_none() && matches!(case.pattern, Pattern::Wildcard | Pattern::Variable(_))
        };
        let catch_all = cases.iter().position(catches_all);
        let candidates = cases.iter().enumerate().map(|(index, case)| Candidate {
            pattern: &case.pattern,
            guard: case.guard.is_some().then_some(index),
        });
        // A match that is too hard to judge gets no warning.
        let unreachable = coverage::unreachable(&Vec::from_iter(candidates), &self.declarations);
        for index in unreachable.unwrap_or_default().into_iter().take(MAX_WARNINGS) {
            let mut warning = Diagnostic::new(Code::UnreachableCase, "this case is never reached")
                .label(written[index].pattern.span, "earlier cases match all that it does");
            if let Some(earlier) = catch_all.filter(|&earlier| earlier < index) {
                warning = warning.label(written[earlier].pattern.span, "this matches everything");
                if let Pattern::Variable(_) = cases[earlier].pattern {
                    warning = warning.note("a name in a pattern binds; to compare, use `when`");
                }
            }
            self.warn(warning);
        }
    }
}
