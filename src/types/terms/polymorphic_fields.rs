//! The types of fields. One with `'a.` is as a variable of a `let`: what is put in it is generalised,
//! and each use has an instance.

use crate::core::{Expr, Field, Type, TypeName, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast;
use crate::types::solver::store::Node;
use crate::types::structure::templates::Expansion;
use crate::types::{Fallible, Inference};

/// A type for each variable that a field quantifies.
pub(super) type Instance = Vec<(TypeName, Type)>;

impl Inference {
    /// For a use of the field, in a record whose type has the arguments `of`.
    pub(super) fn use_field(
        &mut self,
        field: Field,
        of: &[Type],
        span: Span,
    ) -> Fallible<(Type, Instance)> {
        let (ty, instance) = self.field_instance(field, of, span)?;
        for &(variable, fresh) in &instance {
            if self.declarations.is_weak_variable(variable) {
                self.weaken(fresh, span)?;
            }
        }
        Ok((ty, instance))
    }

    pub(super) fn field_type(&mut self, field: Field, of: &[Type], span: Span) -> Fallible<Type> {
        Ok(self.use_field(field, of, span)?.0)
    }

    /// The type of `record.field`.
    pub(super) fn read_field(&mut self, field: Field, of: &[Type], span: Span) -> Fallible<Type> {
        let (ty, instance) = self.use_field(field, of, span)?;
        if instance.is_empty() {
            return Ok(ty);
        }
        let (own, packing) = (self.own_node(ty), self.packing(ty, &instance));
        self.packings.reads.insert(own, packing);
        Ok(own)
    }

    /// For a `variable` that a pattern binds inside polymorphic fields, at this `instance` of them.
    pub(super) fn generalise_contents(&mut self, variable: Variable, instance: &Instance) {
        let ty = self.schemes[variable].ty;
        self.generalise(ty, &[variable], true);
        let (packing, own) =
            (self.packing(ty, instance), self.schemes[variable].quantifier.clone());
        self.packings.variables.insert(variable, (packing, own));
    }

    /// The type of a term that writes `fields`. It is a node of its own if one is polymorphic.
    pub(super) fn type_of_writer(&mut self, fields: &[Field], ty: Type) -> Type {
        let is_packed = fields.iter().any(|&field| self.declarations.is_polymorphic(field));
        if is_packed { self.own_node(ty) } else { ty }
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

    /// The `value` that the expression at `span` puts in the field. `operand` is that expression's
    /// `type_of_writer`, and the value's place among its operands.
    pub(super) fn check_field_value(
        &mut self,
        field: Field,
        of: &[Type],
        value: &ast::Expr,
        operand: (Type, usize),
        span: Span,
    ) -> Fallible<Expr> {
        self.fill_field(field, of, operand, [value.span, span], |this, ty| this.check(value, ty))
    }

    /// The same for the term that `make` gives at a type. That stands at `inside`.
    pub(super) fn fill_field(
        &mut self,
        field: Field,
        of: &[Type],
        operand: (Type, usize),
        [inside, span]: [Span; 2],
        make: impl FnOnce(&mut Self, Type) -> Fallible<Expr>,
    ) -> Fallible<Expr> {
        if !self.declarations.is_polymorphic(field) {
            let ty = self.field_type(field, of, span)?;
            return make(self, ty);
        }
        self.level += 1;
        let (ty, instance) = self.field_instance(field, of, span)?;
        let term = make(self, ty)?;
        self.settle(inside)?;
        self.level -= 1;
        let mut types = vec![ty];
        types.extend(instance.iter().map(|it| it.1));
        let is_value = self.is_nonexpansive(&term);
        let mut generics = self.store.generalise(&types, self.level, is_value).generics;
        for &(variable, found) in &instance {
            let found = self.store.resolve(found);
            // Taking it out keeps two variables from being one.
            let generic = generics.iter().position(|&it| it == found).map(|it| generics.remove(it));
            let weak = match self.store.nodes[found] {
                Node::Variable { weak, .. } => weak,
                _ => None,
            };
            if generic.is_none()
                || (weak.is_some() && !self.declarations.is_weak_variable(variable))
            {
                let is_generic = generic.is_some();
                return Err(self.too_special(field, variable, (ty, inside), weak, is_generic));
            }
            if !(is_value && self.declarations.is_weak_variable(variable)) {
                self.require_to_stay_strong(found, inside);
            }
        }
        let packing = self.packing(ty, &instance);
        self.packings.writes.insert(operand, packing);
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
