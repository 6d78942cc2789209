//! Carrying on after an error, without reporting what only follows from it.
//!
//! An expression that is wrong stands for any value, and a name whose definition is wrong has every
//! type. No core is taken from a program with an error, so the terms built meanwhile do not matter.

use crate::core::{Expr, Literal, Type, Variable};
use crate::diagnostic::{Code, Diagnostic, Topic};
use crate::syntax::ast::{self, Item, TypeDefinition};
use crate::types::terms::patterns::Bound;
use crate::types::{Fallible, Inference, Scheme};
use std::rc::Rc;

const MAX_ERRORS: usize = 50;

/// Errors that are not shown take time too.
const MAX_FAULTS: usize = 1000;

/// How many places an error about one unknown name points at.
const MAX_MENTIONS: usize = 5;

/// How many of them its fix mends.
const MAX_EDITS: usize = 200;

/// Counts every error, also those that are not shown.
#[derive(Clone, Copy, Default)]
pub struct Faults {
    pub all: usize,
    /// Those that may have left a wrong type behind. An unknown name only leaves one open.
    pub misleading: usize,
}

/// An error that an earlier one explains, and that is not shown.
pub fn consequence() -> Diagnostic {
    Diagnostic::new(Code::Unbound, "this follows from an earlier error").about(Topic::Consequence)
}

impl Inference {
    pub fn report(&mut self, error: Diagnostic) {
        self.faults.all += 1;
        if error.code == Code::Unbound {
            // A name that is close to it has been looked for.
            self.store.budget.spend(4 * self.scope.visible.values.len());
        }
        if !matches!(error.code, Code::Unbound | Code::NonExhaustive) {
            self.faults.misleading += 1;
        }
        if matches!(error.topic, Topic::Consequence)
            || self.has_enough_errors()
            || self.repeats_interference(&error)
        {
            return;
        }
        let place = |error: &Diagnostic| error.labels.first().map(|label| label.span);
        let mut alike = (self.errors.iter_mut())
            .filter(|known| known.code == error.code && known.message == error.message);
        let is_same_name = |known: &Diagnostic| {
            matches!(error.topic, Topic::UnknownName { .. }) && known.notes == error.notes
        };
        match alike.find(|known| place(known) == place(&error) || is_same_name(known)) {
            Some(known) => add_mention(known, error),
            None => {
                self.errors.push(error);
                if self.has_enough_errors() {
                    let note = format!("checking stopped here, after {MAX_ERRORS} errors");
                    self.errors[MAX_ERRORS - 1].notes.push(note);
                }
            }
        }
    }

    pub fn has_enough_errors(&self) -> bool {
        self.errors.len() >= MAX_ERRORS || self.faults.all >= MAX_FAULTS
    }

    /// Reports `error`, unless it is to end the item.
    pub fn recover(&mut self, error: Box<Diagnostic>) -> Fallible<()> {
        if error.code == Code::TooLarge || self.has_enough_errors() {
            return Err(error);
        }
        _ = self.store.settle();
        self.report(*error);
        Ok(())
    }

    /// As `check_form`, and after an error the context is as it was.
    pub fn attempt(&mut self, expr: &ast::Expr, expected: Type) -> Fallible<Expr> {
        let (scope, clauses) = (self.scope.mark(), self.clauses.len());
        let annotation_variables = self.annotation_variables.len();
        let context = (self.level, self.annotation_level, self.ambient, self.usage.call_start);
        let checked = self.check_form(expr, expected);
        if checked.is_err() {
            self.scope.unwind(scope);
            self.clauses.truncate(clauses);
            self.annotation_variables.truncate(annotation_variables);
            (self.level, self.annotation_level, self.ambient, self.usage.call_start) = context;
        }
        checked
    }

    pub fn any_value(&mut self, error: Box<Diagnostic>) -> Fallible<Expr> {
        self.recover(error).map(|()| Expr::Literal(Literal::Unit))
    }

    /// Checks one of several things that share the type `shared`. If they disagree, either side may be
    /// the wrong one, so the rest need only agree with each other.
    pub fn one_of_several<T>(
        &mut self,
        shared: &mut Type,
        check: impl FnOnce(&mut Self, Type) -> Fallible<T>,
    ) -> Fallible<T> {
        let before = self.faults.misleading;
        let checked = check(self, *shared)?;
        if self.faults.misleading > before {
            *shared = self.fresh();
        }
        Ok(checked)
    }

    /// Checks one of a row of operands. Once one has been wrong, which is so if there are more than
    /// `misleading` such faults, the rest may only be out of order, and can have any type.
    pub fn check_unless_misled(
        &mut self,
        expr: &ast::Expr,
        ty: Type,
        misleading: usize,
    ) -> Fallible<Expr> {
        let ty = if self.faults.misleading > misleading { self.fresh() } else { ty };
        self.check(expr, ty)
    }

    /// As `annotation`, but one that is wrong says nothing.
    pub fn lenient_annotation(&mut self, ty: &ast::Type) -> Fallible<Type> {
        self.annotation(ty).or_else(|error| self.recover(error).map(|()| self.fresh()))
    }

    /// Gives `variable` every type, so that its uses cause no more errors.
    pub fn excuse(&mut self, variable: Variable) {
        let ty = self.store.variable(self.level + 1);
        let quantifier = self.store.generalise(&[ty], self.level, true);
        self.schemes[variable] = Scheme { quantifier: Some(Rc::new(quantifier)), ty };
    }

    /// The variables of a pattern that could not be checked, each with every type.
    pub fn excuse_pattern(&mut self, pattern: &ast::Pattern) -> Bound {
        let (mut names, mut bound) = (pattern.variables(), Bound::default());
        names.sort_by_key(|&(name, _)| name);
        for (name, span) in names {
            let variable = self.declare(name.clone(), self.ambient);
            self.excuse(variable);
            self.probe_binding(variable, span);
            bound.variables.push(variable);
            bound.spans.push(span);
        }
        bound
    }

    /// Defines what an item that is wrong was meant to define.
    pub fn excuse_item(&mut self, item: &Item) {
        let mut variables = Vec::new();
        match item {
            Item::Let(group) => {
                for binding in &group.bindings {
                    variables.extend(self.excuse_pattern(&binding.pattern).variables);
                }
            }
            Item::External { name, .. } => {
                variables.push(self.declare(name.name.clone(), self.ambient));
                self.excuse(variables[0]);
            }
            Item::Effect(declaration) => self.scope.spoil(&declaration.name.name),
            Item::ExternalType { name, .. } => self.scope.spoil(&name.name),
            Item::Types(group) => {
                for declaration in group {
                    let members: Vec<_> = match &declaration.definition {
                        TypeDefinition::Variant(cases) => cases.iter().map(|it| &it.name).collect(),
                        TypeDefinition::Record(all) => all.iter().map(|it| &it.name).collect(),
                        TypeDefinition::Abstract | TypeDefinition::Alias(_) => Vec::new(),
                    };
                    for name in members.into_iter().chain([&declaration.name]) {
                        self.scope.spoil(&name.name);
                    }
                }
            }
            Item::Module(..) | Item::Open(_) | Item::Expression(_) => {}
        }
        self.bring_into_scope(&variables);
        variables.into_iter().for_each(|variable| self.export(variable));
    }
}

/// Makes `known` speak for `again` too, and mend it.
fn add_mention(known: &mut Diagnostic, again: Diagnostic) {
    let Some(span) = again.labels.first().map(|label| label.span) else { return };
    if known.labels.iter().any(|label| label.span == span) {
        return;
    }
    if known.labels.len() < MAX_MENTIONS {
        known.labels.push(crate::diagnostic::Label { span, text: "also used here".into() });
    }
    for (fix, more) in known.fixes.iter_mut().zip(again.fixes) {
        if fix.title == more.title
            && fix.edits.len() < MAX_EDITS
            && fix.edits[0].span != more.edits[0].span
        {
            fix.edits.extend(more.edits);
        }
    }
}
