//! Types and effect sets.

use super::{Converted, Converter, misshapen, take_first, take_last};
use crate::syntax::ast::{Path, Type, TypeKind};
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    pub(super) fn ty(&mut self, node: &Node) -> Converted<Type> {
        let node = self.inside(
            node,
            &[Kind::ParenthesizedType, Kind::Annotation, Kind::ResultEffects, Kind::Coercion],
        )?;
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

    fn named_type(&mut self, name: &Node, arguments: &[Node]) -> Converted<TypeKind> {
        let arguments = self.each(arguments, Self::ty)?;
        Ok(match (name.kind, self.children(name)) {
            (Kind::FunctorMember, [prefixes @ .., member]) => {
                let kind = TypeKind::Named(self.path(member), arguments);
                let inner = Type { kind, span: self.span(name) };
                TypeKind::Member(self.applied_module(prefixes)?.into(), inner.into())
            }
            _ => TypeKind::Named(self.path(name), arguments),
        })
    }

    fn type_kind(&mut self, node: &Node) -> Converted<TypeKind> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::TypeVariable, _) => TypeKind::Variable(self.identifier(node).name),
            (Kind::Wildcard, _) => match &mut self.wildcards {
                None => TypeKind::Wildcard,
                Some(count) => {
                    *count += 1;
                    TypeKind::Variable(format!("_{count}").into())
                }
            },
            (Kind::Identifier, _) if self.abstracted.iter().any(|it| it == self.source(node)) => {
                TypeKind::Variable(self.identifier(node).name)
            }
            (Kind::Identifier | Kind::QualifiedName | Kind::FunctorMember, _) => {
                self.named_type(node, &[])?
            }
            (Kind::AppliedType, [arguments @ .., name]) => self.named_type(name, arguments)?,
            (Kind::AliasedType, [ty, name]) => {
                TypeKind::Aliased(self.ty(ty)?.into(), self.identifier(name))
            }
            (Kind::PolymorphicType, [variables @ .., ty]) => {
                TypeKind::Polymorphic(self.identifiers(variables), self.ty(ty)?.into())
            }
            (Kind::AbstractingType, [names @ .., ty]) => {
                let names = self.identifiers(names);
                self.abstracted = names.iter().map(|it| it.name.clone()).collect();
                let ty = self.ty(ty);
                self.abstracted.clear();
                TypeKind::Polymorphic(names, ty?.into())
            }
            (Kind::OpenType, [path @ .., ty]) => {
                TypeKind::Open(self.identifiers(path), self.ty(ty)?.into())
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
