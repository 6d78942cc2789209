//! Carrying on after an error, without reporting what only follows from it.
//!
//! An expression that is wrong stands for any value, and a name whose definition is wrong has every
//! type. No core is taken from a program with an error, so the terms built meanwhile do not matter.
//!
//! An editor's probe carries on in the same way. It shows no error, so it need not guard against
//! false ones: it keeps the types that it has, and never stops for having seen too many errors.

use crate::core::{Expr, Literal, Type, Variable};
use crate::diagnostic::{Code, Diagnostic, Topic};
use crate::syntax::ast::{self, Item, TypeDefinition};
use crate::syntax::visit::Node;
use crate::types::solver::store::Level;
use crate::types::structure::scope::Mark;
use crate::types::terms::patterns::Bound;
use crate::types::{Fallible, Inference, Scheme};
use std::rc::Rc;

const MAX_ERRORS: usize = 50;

/// Checking also stops after this many errors in all, since those that are not shown take time too.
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

/// What checking an expression or an item changes as it goes inside, and an error must put back.
#[derive(Clone, Copy)]
pub struct Context {
    scope: Mark,
    clauses: usize,
    annotation_variables: usize,
    level: Level,
    annotation_level: Level,
    ambient: Type,
    call_start: Option<usize>,
}

/// An error that an earlier one explains, and that is not shown.
pub fn consequence() -> Diagnostic {
    Diagnostic::new(Code::Unbound, "this follows from an earlier error").about(Topic::Consequence)
}

impl Inference {
    fn shows_errors(&self) -> bool {
        self.probe.is_none()
    }

    /// Counts `error`, and keeps it unless it repeats another.
    pub fn report(&mut self, error: Diagnostic) {
        self.faults.all += 1;
        if !self.shows_errors() {
            return;
        }
        if error.code == Code::Unbound {
            // Pays for the search for a similar name.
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
        self.shows_errors() && (self.errors.len() >= MAX_ERRORS || self.faults.all >= MAX_FAULTS)
    }

    /// Reports `error`, so that checking can go on. Gives it back if the item must be given up: a
    /// type that is too large would meet the limit again at each use.
    pub fn recover(&mut self, error: Box<Diagnostic>) -> Fallible<()> {
        if error.code == Code::TooLarge || self.has_enough_errors() {
            return Err(error);
        }
        _ = self.store.settle();
        self.report(*error);
        Ok(())
    }

    pub fn context(&self) -> Context {
        Context {
            scope: self.scope.mark(),
            clauses: self.clauses.len(),
            annotation_variables: self.annotation_variables.len(),
            level: self.level,
            annotation_level: self.annotation_level,
            ambient: self.ambient,
            call_start: self.usage.call_start,
        }
    }

    pub fn restore(&mut self, context: Context) {
        self.scope.unwind(context.scope);
        self.clauses.truncate(context.clauses);
        self.annotation_variables.truncate(context.annotation_variables);
        (self.level, self.annotation_level) = (context.level, context.annotation_level);
        (self.ambient, self.usage.call_start) = (context.ambient, context.call_start);
    }

    /// As `check_form`, and after an error the context is as it was.
    pub fn attempt(&mut self, expr: &ast::Expr, expected: Type) -> Fallible<Expr> {
        let context = self.context();
        self.nesting += 1;
        let checked =
            self.require_shallow(expr.span).and_then(|()| self.check_form(expr, expected));
        self.nesting -= 1;
        checked.inspect_err(|_| self.restore(context))
    }

    /// Reports the `error` that has ended the check of `expr`, and gives a term to stand for that.
    pub fn excuse_expression(
        &mut self,
        expr: &ast::Expr,
        expected: Type,
        mut error: Box<Diagnostic>,
    ) -> Fallible<Expr> {
        if self.shows_errors() {
            error = self.look_inside(expr, expected, error);
        }
        let term = self.any_value(error)?;
        self.reach_probe(expr)?;
        Ok(term)
    }

    /// If the error in `expr` came before the place that the probe watches, checks by itself the
    /// part that holds the place, with the variables that `expr` binds around that part.
    fn reach_probe(&mut self, expr: &ast::Expr) -> Fallible<()> {
        let Some(probe) = self.probe.as_ref().filter(|it| it.is_waiting_in(expr.span)) else {
            return Ok(());
        };
        // The place is in an expression, or else in a pattern that binds around one.
        let (mut holder, mut under_pattern) = (None, None);
        Node::Expr(expr).for_each_part(|part, binders| match part {
            Node::Expr(part) if probe.is_waiting_in(part.span) => {
                holder.get_or_insert((binders, part));
            }
            Node::Expr(part)
                if binders.patterns().iter().any(|it| probe.is_waiting_in(it.span)) =>
            {
                under_pattern.get_or_insert((binders, part));
            }
            _ => {}
        });
        let Some((binders, part)) = holder.or(under_pattern) else { return Ok(()) };
        let outside = self.scope.mark();
        for pattern in binders.patterns() {
            let anything = self.fresh();
            let (_, bound) = self.check_pattern(pattern, anything)?;
            self.bring_into_scope(&bound.variables);
        }
        let anything = self.fresh();
        self.check(part, anything)?;
        self.scope.unwind(outside);
        Ok(())
    }

    /// Reports `error`, and gives a term to stand for the expression that is wrong.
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

    /// Checks one of a row of operands; `misleading` is `Faults::misleading` from before the row.
    /// Once one operand has been wrong, the rest may only be out of order, so any type will do.
    pub fn check_unless_misled(
        &mut self,
        expr: &ast::Expr,
        ty: Type,
        misleading: usize,
    ) -> Fallible<Expr> {
        let ty = if self.faults.misleading > misleading { self.fresh() } else { ty };
        self.check(expr, ty)
    }

    /// As `annotation`, but one that is wrong is reported and stands for any type.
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

    /// Reports the `error` that has ended `item`, which began in `context`, and defines what the
    /// item was meant to define.
    pub fn excuse_item(&mut self, item: &Item, mut context: Context, error: Diagnostic) {
        self.report(error);
        _ = self.store.settle();
        // An editor still wants what there is of a declaration.
        if !self.shows_errors() && !matches!(item, Item::Let(_) | Item::Expression(_)) {
            context.scope = self.scope.mark();
            return self.restore(context);
        }
        self.restore(context);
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
            Item::Exception(declaration) | Item::ExternalException { declaration, .. } => {
                self.scope.spoil(&declaration.name.name)
            }
            Item::NamedSet { name, .. } | Item::ExceptionAlias(name, _) => {
                self.scope.spoil(&name.name)
            }
            Item::Types(group) => group.iter().for_each(|one| self.spoil_type(one)),
            Item::ExternalType { declaration, .. } => self.spoil_type(declaration),
            Item::Extension { constructors, .. } => {
                constructors.iter().for_each(|added| self.scope.spoil(&added.name().name));
            }
            Item::Module(..) | Item::ModuleType(..) | Item::Open(_) | Item::Include(_) => {}
            Item::Expression(_) => {}
        }
        self.bring_into_scope(&variables);
        variables.into_iter().for_each(|variable| self.export(variable));
    }

    fn spoil_type(&mut self, declaration: &ast::TypeDeclaration) {
        let members: Vec<_> = match &declaration.definition {
            TypeDefinition::Variant(cases) => cases.iter().map(|it| &it.name).collect(),
            TypeDefinition::Record(all) => all.iter().map(|it| &it.name).collect(),
            TypeDefinition::Abstract | TypeDefinition::Extensible | TypeDefinition::Alias(_) => {
                Vec::new()
            }
        };
        for name in members.into_iter().chain([&declaration.name]) {
            self.scope.spoil(&name.name);
        }
    }
}

/// Merges `again` into `known`, an error about the same name: its place, and the edits of its fixes.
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
