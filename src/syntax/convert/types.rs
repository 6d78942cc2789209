//! Types and effect sets.

use super::{Converted, Converter, misshapen, take_first, take_last};
use crate::syntax::ast::{Path, Type, TypeKind};
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    pub(super) fn ty(&mut self, node: &Node) -> Converted<Type> {
        let node =
            self.inside(node, &[Kind::ParenthesizedType, Kind::Annotation, Kind::ResultEffects])?;
        let kind = self.nested(1, node, |this| this.type_kind(node))?;
        Ok(Type { kind, span: self.span(node) })
    }

    fn set_member(&mut self, node: &Node) -> Converted<(Path, Vec<Type>)> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::AppliedType, [arguments @ .., name]) => {
                (self.path(name), self.each(arguments, Self::ty)?)
            }
            _ => (self.path(node), Vec::new()),
        })
    }

    fn type_kind(&mut self, node: &Node) -> Converted<TypeKind> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::TypeVariable, _) => TypeKind::Variable(self.identifier(node).name),
            (Kind::Wildcard, _) => TypeKind::Wildcard,
            (Kind::Identifier | Kind::QualifiedName, _) => {
                TypeKind::Named(self.path(node), Vec::new())
            }
            (Kind::AppliedType, [arguments @ .., name]) => {
                TypeKind::Named(self.path(name), self.each(arguments, Self::ty)?)
            }
            (Kind::TupleType, parts) => TypeKind::Tuple(self.each(parts, Self::ty)?),
            (Kind::ArrowType, parts) => {
                let (label, [parameter, result, effect @ ..]) = take_first(parts, Kind::TypeLabel)
                else {
                    misshapen(node)
                };
                TypeKind::Arrow {
                    label: label.map(|label| self.type_label(label)).transpose()?,
                    parameter: self.ty(parameter)?.into(),
                    result: self.ty(result)?.into(),
                    effect: effect.first().map(|effect| self.ty(effect)).transpose()?.map(Box::new),
                }
            }
            (Kind::EffectSet, members) => {
                let (operations, tail) = take_last(members, Kind::TypeVariable);
                TypeKind::Effects {
                    operations: self.each(operations, Self::set_member)?,
                    tail: tail.map(|tail| self.identifier(tail)),
                }
            }
            _ => misshapen(node),
        })
    }
}
