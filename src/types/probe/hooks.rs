//! The places at which inference lets the probe look.

use super::{Defined, Focus, Probe, Sort};
use crate::core::{Expr, Handler, Literal, Pattern, Type, Variable};
use crate::diagnostic::Code;
use crate::source::Span;
use crate::syntax::ast::{self, ClauseHead, ExprKind, Item, Module, Path, PatternKind};
use crate::types::structure::scope::Namespace;
use crate::types::{Fallible, Inference};
use std::rc::Rc;

impl Inference {
    /// As `check`, but an expression that is wrong stands for any value. One that is too large still
    /// ends its item, or each later use would meet the limit again.
    pub(in crate::types) fn check_probed(
        &mut self,
        expr: &ast::Expr,
        expected: Type,
    ) -> Fallible<Expr> {
        let checked = self.attempt(expr, expected);
        if checked.as_ref().is_err_and(|error| error.code == Code::TooLarge) {
            return checked;
        }
        let is_wrong = checked.is_err();
        if is_wrong {
            self.salvage(expr)?;
        }
        let mut term = checked.unwrap_or(Expr::Literal(Literal::Unit));
        self.with_probe(|inference, probe| {
            probe.errors += usize::from(is_wrong);
            inference.look_at_expression(probe, expr, expected);
            match (&expr.kind, &mut term) {
                (ExprKind::Handle(_, clauses), Expr::Handle(_, handler)) => {
                    inference.mark_clause(probe, clauses, handler);
                }
                (_, Expr::Resume(resume)) => {
                    for parameter in &resume.copies {
                        let site = probe.sites.get(&Defined::Value(parameter.original)).copied();
                        probe.sites.extend(site.map(|at| (Defined::Value(parameter.copy), at)));
                    }
                }
                _ => {}
            }
        });
        Ok(term)
    }

    /// As `use_variable`, for a name that may be unbound.
    pub(in crate::types) fn infer_probed(&mut self, path: &Path, span: Span) -> (Expr, Type) {
        let variable = self.scope.visible.value(path).ok();
        let (term, ty) = match variable {
            Some(variable) => self.use_variable(variable, span),
            None => (Expr::Literal(Literal::Unit), self.fresh()),
        };
        self.with_probe(|inference, probe| {
            probe.errors += usize::from(variable.is_none());
            probe.expression_types.insert(span, ty);
            inference.look_at_path(probe, path, Sort::Value, Some(ty));
        });
        (term, ty)
    }

    fn look_at_expression(&mut self, probe: &mut Probe, expr: &ast::Expr, ty: Type) {
        probe.expression_types.insert(expr.span, ty);
        match &expr.kind {
            ExprKind::Variable(path) => self.look_at_path(probe, path, Sort::Value, None),
            // A function that takes a format is not inferred by itself.
            ExprKind::Apply(function, _) => {
                if let ExprKind::Variable(path) = &function.kind {
                    self.look_at_path(probe, path, Sort::Value, None);
                }
            }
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
            ExprKind::Open(path, _) => self.look_at_modules(probe, path),
            ExprKind::Annotated(_, annotation) => self.look_at_type(probe, annotation),
            ExprKind::Handle(_, clauses) => {
                for clause in clauses {
                    if let ClauseHead::Operation(path) = &clause.head {
                        self.look_at_path(probe, path, Sort::Operation, None);
                    }
                }
            }
            ExprKind::Resume(argument) => {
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

    /// Makes the innermost clause around a watched `resume` recognisable to later passes.
    fn mark_clause(&mut self, probe: &mut Probe, written: &[ast::Clause], handler: &mut Handler) {
        if probe.clause_marker.is_some() || !probe.focus.as_ref().is_some_and(|f| f.is_resume) {
            return;
        }
        let written = written.iter().filter(|one| matches!(one.head, ClauseHead::Operation(_)));
        let mut clauses = written.zip(&mut handler.clauses);
        if let Some((_, clause)) = clauses.find(|(written, _)| probe.is_at(written.body.span)) {
            let marker = self.declare("parameter".into(), handler.ty);
            let parameter = std::mem::replace(&mut clause.parameter, Pattern::Wildcard);
            clause.parameter = Pattern::Alias(Box::new(parameter), marker);
            probe.clause_marker = Some(marker);
        }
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
                PatternKind::Annotated(_, annotation) => inference.look_at_type(probe, annotation),
                _ => {}
            }
            probe.offer(Focus::on(pattern.span, None, Some(ty)));
        });
    }

    pub(in crate::types) fn probe_binding(&mut self, variable: Variable, span: Span) {
        self.with_probe(|_, probe| probe.define(Defined::Value(variable), span, None));
    }

    /// An alias leads to the module's first definition.
    pub(in crate::types) fn probe_module(&mut self, module: &Rc<Namespace>, site: Span) {
        self.with_probe(|_, probe| {
            if probe.module(module).is_none() {
                probe.define(Defined::Module(probe.modules.len()), site, None);
                probe.modules.push(module.clone());
            }
        });
    }

    /// As a step of `check_items`, but a declaration that is wrong stops nothing.
    pub(in crate::types) fn check_item_probed(&mut self, item: Item) {
        let count_errors =
            |this: &Inference| this.faults.all + this.probe.as_ref().map_or(0, |p| p.errors);
        let (errors, exported) = (count_errors(self), self.top_level.len());
        if let Item::Open(Module::Path(path)) | Item::Module(_, Module::Path(path)) = &item {
            self.with_probe(|inference, probe| inference.look_at_modules(probe, path));
        }
        let outcome = match item {
            Item::Module(name, module) => self.define_module(name, module),
            Item::Open(module) => self.open_module(module),
            item => {
                self.check_and_recover(&item);
                let is_well_typed = count_errors(self) == errors;
                self.with_probe(|inference, probe| {
                    inference.look_at_declaration(probe, &item);
                    if is_well_typed {
                        probe.well_typed.extend(&inference.top_level[exported..]);
                    }
                });
                Ok(())
            }
        };
        outcome.unwrap_or_else(|error| self.report(*error));
    }
}
