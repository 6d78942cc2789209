//! The types of fields. One with `'a.` is as a variable of a `let`: what is put in it is generalised,
//! and each use has an instance.

use crate::core::{Expr, Field, Type, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast;
use crate::types::solver::store::Node;
use crate::types::structure::templates::Expansion;
use crate::types::{Fallible, Inference};

/// A type for each variable that a field quantifies.
type Instance = Vec<(TypeName, Type)>;

impl Inference {
    /// For a use of the field, in a record whose type has the arguments `of`.
    pub(super) fn field_type(&mut self, field: Field, of: &[Type], span: Span) -> Fallible<Type> {
        let (ty, instance) = self.field_instance(field, of, span)?;
        for (variable, fresh) in instance {
            if self.is_declared_weak(variable) {
                self.weaken(fresh, span)?;
            }
        }
        Ok(ty)
    }

    fn is_declared_weak(&self, variable: TypeName) -> bool {
        self.declarations.types[variable].name.starts_with('_')
    }

    fn field_instance(
        &mut self,
        field: Field,
        of: &[Type],
        span: Span,
    ) -> Fallible<(Type, Instance)> {
        let info = self.declarations.field(field);
        let instance = info.quantified.iter().map(|&it| (it, self.store.variable(self.level)));
        let instance = instance.collect();
        let mut expansion = Expansion::new(&mut self.store, &self.declarations, self.level, span);
        expansion.instance = instance;
        Ok((expansion.expand(&info.ty, of)?, expansion.instance))
    }

    /// The `value` that the expression at `span` puts in the field.
    pub(super) fn check_field_value(
        &mut self,
        field: Field,
        of: &[Type],
        value: &ast::Expr,
        span: Span,
    ) -> Fallible<Expr> {
        if !self.declarations.is_polymorphic(field) {
            let ty = self.field_type(field, of, span)?;
            return self.check(value, ty);
        }
        self.level += 1;
        let (ty, instance) = self.field_instance(field, of, span)?;
        let term = self.check(value, ty)?;
        self.settle(value.span)?;
        self.level -= 1;
        let mut types = vec![ty];
        types.extend(instance.iter().map(|it| it.1));
        let is_value = term.is_value(&self.declarations);
        let mut generics = self.store.generalise(&types, self.level, is_value).generics;
        for (variable, found) in instance {
            let found = self.store.resolve(found);
            // Taking it out keeps two variables from being one.
            let generic = generics.iter().position(|&it| it == found).map(|it| generics.remove(it));
            let weak = match self.store.nodes[found] {
                Node::Variable { weak, .. } => weak,
                _ => None,
            };
            if generic.is_none() || (weak.is_some() && !self.is_declared_weak(variable)) {
                let is_generic = generic.is_some();
                return Err(self.too_special(field, variable, (ty, value.span), weak, is_generic));
            }
            if !(is_value && self.is_declared_weak(variable)) {
                self.require_to_stay_strong(found, value.span);
            }
        }
        Ok(term)
    }

    /// The error for a value in which the field's `variable` is not free to be any type.
    fn too_special(
        &self,
        field: Field,
        variable: TypeName,
        (ty, span): (Type, Span),
        weak: Option<Span>,
        is_generic: bool,
    ) -> Box<Diagnostic> {
        let (field, variable) =
            (&self.declarations.field(field).name, &self.declarations.types[variable].name);
        let message =
            format!("the field `{field}` needs a value that works for every `'{variable}`");
        let [shown] = self.show_types([ty]);
        let error = Diagnostic::new(Code::TypeMismatch, message)
            .label(span, format!("this has the type `{shown}`"));
        Box::new(match (weak, is_generic) {
            (Some(_), true) => error.note(format!(
                "it makes mutable state at that type, which the field allows if it says `'_{variable}.`"
            )),
            (Some(_), false) => error.note("a weak variable is generalised only in a value"),
            (None, _) => error.note(format!(
                "`'{variable}` must stay a variable of its own, which nothing outside the value shares"
            )),
        })
    }
}
