//! `let module`. Its items are checked as any are, and then become `let`s around the body.

use crate::core::{
    self, Binding, Constructor, Expr, Operation, Pattern, TableIndex, Type, TypeName, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Origin, Span};
use crate::syntax::ast::{self, Item};
use crate::types::report::ocaml_effects;
use crate::types::solver::scopes::Watch;
use crate::types::structure::modules::Structure;
use crate::types::structure::outer::OuterVariable;
use crate::types::terms::expressions::UNIT;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashSet;
use std::mem::{replace, take};

impl Inference {
    /// `let item in body`, which stands at `span`.
    pub fn check_local_module(
        &mut self,
        item: &Item,
        body: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let (outside, first_outer) = (self.scope.mark(), self.outer_variables.len());
        let named = self.annotation_variables.iter().cloned();
        self.outer_variables
            .extend(named.map(|(name, kind, ty)| OuterVariable::new(Some(name), kind, ty)));
        let watch = self.store.watch();
        // A level of its own tells which sets are known outside.
        self.level += 1;
        let head = match item {
            Item::Module(name, _) => Span { end: name.span.end, ..span },
            _ => Span { end: span.start + "let".len() as u32, ..span },
        };
        let checked = self.check_local_scope(item, body, expected, (&watch, head));
        self.level -= 1;
        self.store.end_watch(&watch);
        self.outer_variables.truncate(first_outer);
        self.scope.unwind(outside);
        checked
    }

    fn check_local_scope(
        &mut self,
        item: &Item,
        body: &ast::Expr,
        expected: Type,
        (watch, head): (&Watch, Span),
    ) -> Fallible<Expr> {
        let next = |this: &Self| {
            let core::Declarations { types, operations, .. } = &this.declarations;
            (TypeName::from_position(types.len()), operations.len())
        };
        let (faults, before) = (self.faults.all, next(self));
        let moment = self.moment();
        // Even in a functor's body, what is local is new at each check.
        let items = self.outside_applications(|this| this.check_local_item(item))?;
        let (after, shared_types) = (next(self), self.types_of_older_modules(moment));
        let (types, operations) = (before.0..after.0, before.1..after.1);
        self.modules.locally_named.extend(shared_types.iter().filter(|it| types.contains(it)));
        let body_term = self.check(body, expected)?;
        self.settle(body.span)?;
        let mut term = self.enclose(items, body_term);
        if self.faults.all > faults {
            return Ok(term);
        }
        if !types.is_empty() {
            let is_local = |name| types.contains(&name) && !shared_types.contains(&name);
            self.require_types_stay_inside(watch, is_local, [body.span, head])?;
        }
        if !operations.is_empty() {
            let escaped = self.store.escaped_operations(watch, self.level - 1, &types);
            for operation in operations.map(Operation::from_position) {
                if escaped.as_ref().is_none_or(|escaped| escaped.contains(operation)) {
                    term = self.stamp(operation, term, head)?;
                    if self.declarations.ocaml_effects.contains(operation) {
                        let name = &self.declarations.operations[operation].name;
                        self.warn(ocaml_effects::leaves_its_scope(name, head));
                    }
                }
            }
        }
        Ok(term)
    }

    /// Leaves in scope what `item` defines, and gives its core, but for what can be at the top level.
    fn check_local_item(&mut self, item: &Item) -> Fallible<Vec<(Origin, core::Item)>> {
        let local = Structure::local(self.structure.origin);
        let structure = replace(&mut self.structure, local);
        let (items, exports) = (take(&mut self.items), take(&mut self.scope.exports));
        // As in OCaml, the annotations of each local item have variables of their own.
        let annotation_variables = take(&mut self.annotation_variables);
        let annotation_level = replace(&mut self.annotation_level, self.level + 1);
        let checked = self.check_items([item]);
        (self.annotation_variables, self.annotation_level) =
            (annotation_variables, annotation_level);
        (self.structure, self.scope.exports) = (structure, exports);
        let mut local = Vec::new();
        for (origin, item) in replace(&mut self.items, items) {
            match item {
                core::Item::Primitive { .. } | core::Item::External(_) => {
                    self.items.push((origin, item));
                }
                _ => local.push((origin, item)),
            }
        }
        checked.map(|()| local)
    }

    /// `items` around `body`. As at the top level, the stdlib's unused definitions are left out.
    fn enclose(&self, items: Vec<(Origin, core::Item)>, mut body: Expr) -> Expr {
        let has_stdlib = items.iter().any(|(origin, _)| *origin == Origin::Stdlib);
        let mut used = FxHashSet::default();
        if has_stdlib {
            self.collect_uses(&body, &mut used);
        }
        for (origin, mut item) in items.into_iter().rev() {
            let is_idle = match &item {
                core::Item::Let(Binding {
                    pattern: Pattern::Variable(variable), value, ..
                }) => !used.contains(variable) && value.is_value(&self.declarations),
                core::Item::LetRec(group) => group.functions.iter().all(|it| !used.contains(&it.0)),
                _ => false,
            };
            if origin == Origin::Stdlib && is_idle {
                continue;
            }
            if has_stdlib {
                item.roots_mut().into_iter().for_each(|root| self.collect_uses(root, &mut used));
            }
            body = around(item, body);
        }
        body
    }

    fn collect_uses(&self, expr: &Expr, used: &mut FxHashSet<Variable>) {
        self.store.budget.spend(1);
        if let Expr::Variable { variable, .. } = expr {
            used.insert(*variable);
        }
        expr.for_each_part(|part| self.collect_uses(part, used));
    }

    /// Has the local structure at hand make `constructor` anew, each time that it is evaluated.
    pub fn declare_at_each_evaluation(&mut self, constructor: Constructor) {
        let declaration = Expr::LetException(constructor, Box::new(UNIT));
        let item = core::Item::Expression(declaration, self.base_types[TypeName::UNIT]);
        self.items.push((self.structure.origin, item));
    }

    fn require_types_stay_inside(
        &self,
        watch: &Watch,
        is_local: impl Fn(TypeName) -> bool,
        [body, head]: [Span; 2],
    ) -> Fallible<()> {
        let Some(escaped) = self.store.escaped_type(watch, is_local) else { return Ok(()) };
        let name = self.scope.visible.spell_type(escaped, &self.declarations);
        let message = format!("the type `{name}` would leave its scope");
        Err(Diagnostic::new(Code::EscapingType, message)
            .label(body, format!("this makes `{name}` known outside"))
            .label(head, "the type exists only inside this")
            .note("declare the module further out, or turn the value into one of another type")
            .into())
    }
}

fn around(item: core::Item, body: Expr) -> Expr {
    let body = Box::new(body);
    match item {
        core::Item::Let(binding) => Expr::Let(Box::new(binding), body),
        core::Item::LetRec(group) => Expr::LetRec(Box::new(group), body),
        core::Item::Expression(Expr::LetException(constructor, rest), _)
            if matches!(*rest, Expr::Literal(_)) =>
        {
            Expr::LetException(constructor, body)
        }
        core::Item::Expression(value, ty) => {
            let binding = Binding { pattern: Pattern::Wildcard, generics: Vec::new(), ty, value };
            Expr::Let(Box::new(binding), body)
        }
        core::Item::Primitive { .. } | core::Item::External(_) => {
            unreachable!("these stay at the top level")
        }
    }
}
