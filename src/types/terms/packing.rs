//! Where a value enters or leaves a polymorphic field. The core that is run does not show that, but
//! in the explicit calculus the value is *packed* under a `Λ`, and *unpacked* at some types.

use super::polymorphic_fields::Instance;
use crate::core::{
    Annotations, Binding, DataForm, Direction, Expr, FieldUse, Pattern, Type, Variable,
};
use crate::source::Span;
use crate::types::Inference;
use crate::types::solver::scheme::Quantifier;
use crate::types::solver::store::Node;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A field, or a part of one, at some instance.
#[derive(Clone)]
pub(super) struct Packing {
    ty: Type,
    /// `ty` with `variables` in the places of `instance`.
    pub(super) packed: Type,
    variables: Vec<Type>,
    instance: Vec<Type>,
}

/// The terms are known by a node that was made for their types alone.
#[derive(Default)]
pub struct Packings {
    /// With the place of the operand.
    pub(super) writes: FxHashMap<(Type, usize), Packing>,
    pub(super) reads: FxHashMap<Type, Packing>,
    /// The variables of patterns, with what the pattern itself has generalised.
    pub(super) variables: FxHashMap<Variable, (Packing, Option<Rc<Quantifier>>)>,
}

impl Packing {
    fn used(self, direction: Direction) -> FieldUse {
        FieldUse { variables: self.variables, instance: self.instance, direction }
    }
}

impl Inference {
    /// A node that equals `ty`, by which to know a term.
    pub(super) fn own_node(&mut self, ty: Type) -> Type {
        self.store.add(Node::Link(ty))
    }

    pub(super) fn packing(&mut self, ty: Type, instance: &Instance) -> Packing {
        let variables: Vec<_> = instance.iter().map(|it| self.store.named(it.0, &[])).collect();
        let instance: Vec<_> = instance.iter().map(|it| self.store.resolve(it.1)).collect();
        let mut packed = [ty];
        self.store.substitute(&instance, &variables, &mut packed);
        Packing { ty, packed: packed[0], variables, instance }
    }

    /// Gives each value that is packed or unpacked a name, and says what the uses of those do.
    pub fn annotate_polymorphic_fields(&mut self, annotations: &mut Annotations) {
        if self.declarations.field_variables.is_empty() {
            return;
        }
        for (variable, (packing, own)) in std::mem::take(&mut self.packings.variables) {
            let last = &self.schemes[variable].quantifier;
            let is_bound_by_let = last.as_ref().map(Rc::as_ptr) != own.as_ref().map(Rc::as_ptr);
            let generics = last.iter().flat_map(|it| it.generics.clone()).collect();
            annotations.variable_types[variable] = packing.packed;
            let direction = Direction::Out { generics, is_bound_by_let };
            annotations.field_uses.insert(variable, packing.used(direction));
        }
        let mut items = std::mem::take(&mut self.items);
        for root in items.iter_mut().flat_map(|(_, item)| item.roots_mut()) {
            self.name_contents_in(root, annotations);
        }
        self.items = items;
    }

    fn name_contents_in(&mut self, expr: &mut Expr, annotations: &mut Annotations) {
        expr.for_each_part_mut(|part| self.name_contents_in(part, annotations));
        let Expr::Data { form, operands, ty } = expr else { return };
        for (index, operand) in operands.iter_mut().enumerate() {
            if let Some(packing) = self.packings.writes.get(&(*ty, index)).cloned() {
                self.name_contents(operand, packing, Direction::In, annotations);
            }
        }
        if let (DataForm::Field(_), Some(packing)) = (form, self.packings.reads.get(ty).cloned()) {
            *ty = packing.packed;
            let direction = Direction::Out { generics: Vec::new(), is_bound_by_let: true };
            self.name_contents(expr, packing, direction, annotations);
        }
    }

    /// Makes `let contents = expr in contents` of `expr`.
    fn name_contents(
        &mut self,
        expr: &mut Expr,
        packing: Packing,
        direction: Direction,
        annotations: &mut Annotations,
    ) {
        let (ty, generics) = match direction {
            Direction::In => (packing.ty, packing.instance.clone()),
            Direction::Out { .. } => (packing.packed, Vec::new()),
        };
        let variable = self.declare("contents".into(), ty);
        annotations.variable_types.push(ty);
        annotations.field_uses.insert(variable, packing.used(direction));
        let body = Expr::Variable {
            variable,
            instance: generics.clone(),
            span: Span::default(),
            widened: None,
        };
        let value = std::mem::replace(expr, Expr::Abandon);
        let binding = Binding { pattern: Pattern::Variable(variable), generics, ty, value };
        *expr = Expr::Let(Box::new(binding), Box::new(body));
    }
}
