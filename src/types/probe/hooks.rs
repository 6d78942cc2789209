//! The places at which inference lets the probe look.

use super::names::look_at_constrained;
use super::{Defined, Focus, Probe, Sort};
use crate::core::{Expr, Type, TypeName, Variable};
use crate::source::Span;
use crate::syntax::ast::{
    self, ClauseHead, Constraint, ExprKind, Identifier, Item, Path, PatternKind,
};
use crate::types::Inference;
use crate::types::structure::scope::Namespace;
use std::rc::Rc;

impl Inference {
    /// After `expr` has been checked against `expected`, whether or not it was right.
    pub(in crate::types) fn probe_expression(
        &mut self,
        expr: &ast::Expr,
        expected: Type,
        term: &Expr,
    ) {
        self.with_probe(|inference, probe| {
            inference.look_at_expression(probe, expr, expected);
            inference.look_at_handler(probe, expr, term);
            if let Expr::Resume(resume) = term {
                for parameter in &resume.copies {
                    let site = probe.sites.get(&Defined::Value(parameter.original)).copied();
                    probe.sites.extend(site.map(|at| (Defined::Value(parameter.copy), at)));
                }
            }
        });
    }

    /// After the variable at `span`, which may be unbound, has been given the type `ty`.
    pub(in crate::types) fn probe_variable(&mut self, path: &Path, span: Span, ty: Type) {
        self.with_probe(|inference, probe| {
            probe.expression_types.insert(span, ty);
            inference.look_at_path(probe, path, Sort::Value, Some(ty));
        });
    }

    /// At a constructor that stands for an effect.
    pub(in crate::types) fn probe_operation(&mut self, path: &Path) {
        self.with_probe(|inference, probe| {
            inference.look_at_path(probe, path, Sort::Operation, None)
        });
    }

    fn look_at_expression(&mut self, probe: &mut Probe, expr: &ast::Expr, ty: Type) {
        probe.expression_types.insert(expr.span, ty);
        match &expr.kind {
            ExprKind::Variable(path) => self.look_at_path(probe, path, Sort::Value, None),
            ExprKind::Construct(path, _) => {
                self.look_at_path(probe, path, Sort::Constructor, Some(ty));
            }
            ExprKind::Perform(path, _) => self.look_at_path(probe, path, Sort::Operation, Some(ty)),
            ExprKind::Record { fields, .. } => {
                let paths: Vec<_> = fields.iter().map(|(path, _)| path).collect();
                self.look_at_fields(probe, &paths, Some(ty));
            }
            ExprKind::Field(record, path) | ExprKind::SetField(record, path, _) => {
                let record = probe.expression_types.get(&record.span).copied();
                self.look_at_fields(probe, &[path], record);
            }
            ExprKind::LetException(declaration, _) => {
                declaration.argument.iter().for_each(|ty| self.look_at_type(probe, ty));
            }
            ExprKind::Open(path, _) => self.look_at_modules(probe, path),
            ExprKind::Annotated(_, annotation) | ExprKind::Performing(_, annotation) => {
                self.look_at_type(probe, annotation)
            }
            ExprKind::Handle(_, clauses) => {
                for clause in clauses {
                    if let ClauseHead::Operation(path) = &clause.head {
                        self.look_at_path(probe, path, Sort::Operation, None);
                    }
                }
            }
            ExprKind::Resume(argument) | ExprKind::ResumeException(argument) => {
                let keyword = Span { end: expr.span.start + "resume".len() as u32, ..expr.span };
                let argument = probe.expression_types.get(&argument.span);
                if let Some((&argument, clause)) = argument.zip(self.clauses.last()) {
                    let arrow = self.store.arrow(argument, clause.effect, ty);
                    probe.offer(Focus { is_resume: true, ..Focus::on(keyword, None, Some(arrow)) });
                }
            }
            _ => {}
        }
        probe.offer(Focus::on(expr.span, None, Some(ty)));
    }

    /// Before `pattern` is checked against `ty`.
    pub(in crate::types) fn probe_pattern(&mut self, pattern: &ast::Pattern, ty: Type) {
        self.with_probe(|inference, probe| {
            match &pattern.kind {
                PatternKind::Variable(_) => return,
                PatternKind::Construct(path, _) => {
                    inference.look_at_path(probe, path, Sort::Constructor, Some(ty));
                }
                PatternKind::Record(fields) => {
                    let paths: Vec<_> = fields.iter().map(|(path, _)| path).collect();
                    inference.look_at_fields(probe, &paths, Some(ty));
                }
                PatternKind::Annotated(inner, annotation) => {
                    inference.look_at_type(probe, annotation);
                    // In `let x : t`, the place is that of `x`, which has more to say.
                    if inner.span == pattern.span {
                        return;
                    }
                }
                _ => {}
            }
            probe.offer(Focus::on(pattern.span, None, Some(ty)));
        });
    }

    pub(in crate::types) fn probe_binding(&mut self, variable: Variable, span: Span) {
        self.with_probe(|_, probe| probe.define(Defined::Value(variable), span, None));
    }

    /// A value that a signature lists leads to the one that implements it, `own`, if that is in a file.
    pub(in crate::types) fn probe_listed_value(
        &mut self,
        (variable, own): (Variable, Option<Variable>),
        name: Span,
        ty: &ast::Type,
    ) {
        self.probe_binding(variable, name);
        self.with_probe(|inference, probe| {
            let site = own.and_then(|own| probe.sites.get(&Defined::Value(own)).copied());
            let site = site.filter(|site| !inference.stdlib_files.contains(&site.file));
            probe.sites.extend(site.map(|site| (Defined::Value(variable), site)));
            inference.look_at_type(probe, ty);
        });
    }

    /// For a type that is wrong, as one is while a name in it is being typed.
    pub(in crate::types) fn probe_annotation(&mut self, ty: &ast::Type) {
        self.with_probe(|inference, probe| inference.look_at_type(probe, ty));
    }

    pub(in crate::types) fn probe_module_type(&mut self, name: Span) {
        self.with_probe(|_, probe| probe.define(Defined::ModuleType(name), name, None));
    }

    /// `path` may be unbound.
    pub(in crate::types) fn probe_module_type_path(&mut self, path: &Path) {
        self.with_probe(|inference, probe| {
            inference.look_at_path(probe, path, Sort::ModuleType, None);
        });
    }

    /// Looks at the right side first, and at the left once the signature has given `fitted`.
    pub(in crate::types) fn probe_constraint(
        &mut self,
        written: &Constraint,
        fitted: Option<&Namespace>,
    ) {
        self.with_probe(|inference, probe| match (written, fitted) {
            (_, Some(fitted)) => look_at_constrained(probe, written, fitted),
            (Constraint::Type { declaration, .. }, None) => {
                if let ast::TypeDefinition::Alias(ty) = &declaration.definition {
                    inference.look_at_type(probe, ty);
                }
            }
            (Constraint::Module { .. }, None) => {}
        });
    }

    /// For text that is read again, away from where it is written.
    pub(in crate::types) fn pause_probe(&mut self) -> bool {
        self.probe.as_mut().is_some_and(|probe| std::mem::replace(&mut probe.is_paused, true))
    }

    pub(in crate::types) fn resume_probe(&mut self, was_paused: bool) {
        self.probe.iter_mut().for_each(|probe| probe.is_paused = was_paused);
    }

    /// Notes where the `a` of `(type a)` is defined.
    pub(in crate::types) fn probe_type(&mut self, name: TypeName, site: Span) {
        self.with_probe(|_, probe| probe.define(Defined::Type(name), site, None));
    }

    /// Once a local exception is in scope.
    pub(in crate::types) fn probe_exception(&mut self, declaration: &ast::ConstructorDeclaration) {
        self.with_probe(|inference, probe| inference.look_at_exception(probe, declaration));
    }

    /// Notes where a module is defined. An alias adds nothing, so it leads to the original.
    pub(in crate::types) fn probe_module(&mut self, module: &Rc<Namespace>, site: Span) {
        self.with_probe(|_, probe| {
            if probe.module(module).is_none() {
                probe.define(Defined::Module(probe.modules.len()), site, None);
                probe.modules.push(module.clone());
            }
        });
    }

    /// Before the module at `path` is opened or given another name.
    pub(in crate::types) fn probe_module_path(&mut self, path: &[Identifier]) {
        self.with_probe(|inference, probe| inference.look_at_modules(probe, path));
    }

    /// After `item` has been checked. `well_typed` are the variables that it has defined, unless it has
    /// an error.
    pub(in crate::types) fn probe_item(&mut self, item: &Item, well_typed: &[Variable]) {
        self.with_probe(|inference, probe| {
            inference.look_at_declaration(probe, item);
            if !probe.is_paused && inference.structure.is_in_entry {
                probe.well_typed.extend(well_typed);
            }
        });
    }
}
