//! Declarations of types, and of the constructors that are added to one.

use super::{Converted, Converter, misshapen, take_first};
use crate::syntax::ast::{
    AddedConstructor, ConstructorDeclaration, FieldDeclaration, Item, TypeDeclaration,
    TypeDefinition,
};
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    pub(super) fn type_item(&mut self, node: &Node) -> Converted<Item> {
        let (nonrec, declarations) = take_first(self.children(node), Kind::Nonrec);
        let mut group = self.each(declarations, Self::type_declaration)?;
        group.iter_mut().for_each(|it| it.is_recursive = nonrec.is_none());
        Ok(Item::Types(group))
    }

    pub(super) fn type_definition(&mut self, body: &Node) -> Converted<TypeDefinition> {
        Ok(match body.kind {
            Kind::Extensible => TypeDefinition::Extensible,
            Kind::VariantDeclaration => TypeDefinition::Variant(
                self.each(self.children(body), Self::constructor_declaration)?,
            ),
            Kind::RecordDeclaration => {
                TypeDefinition::Record(self.each(self.children(body), Self::field_declaration)?)
            }
            _ => TypeDefinition::Alias(self.ty(body)?),
        })
    }

    fn type_declaration(&mut self, node: &Node) -> Converted<TypeDeclaration> {
        let (parameters, rest) = self.parameters(self.children(node));
        let is_private = rest.iter().any(|part| part.kind == Kind::Private);
        let mut parts = rest[1..].iter().filter(|part| part.kind != Kind::Private).rev();
        let definition = match parts.next() {
            None => TypeDefinition::Abstract,
            Some(body) => self.type_definition(body)?,
        };
        let equals = parts.next().map(|ty| self.ty(ty)).transpose()?;
        let name = self.identifier(&rest[0]);
        Ok(TypeDeclaration { name, parameters, definition, equals, is_private, is_recursive: true })
    }

    pub(super) fn extension_item(&mut self, node: &Node) -> Converted<Item> {
        let (parameters, [owner, rest @ ..]) = self.parameters(self.children(node)) else {
            misshapen(node)
        };
        let (private, added) = take_first(rest, Kind::Private);
        let constructors = self.each(added, Self::added_constructor)?;
        let (owner, is_private) = (self.path(owner), private.is_some());
        Ok(Item::Extension { owner, parameters, constructors, is_private })
    }

    pub(super) fn added_constructor(&mut self, node: &Node) -> Converted<AddedConstructor> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::ConstructorAlias, [name, other]) => {
                AddedConstructor::Alias(self.identifier(name), self.path(other))
            }
            (Kind::TypedConstructor, [name, ty @ ..]) => {
                let outer = self.wildcards.replace(0);
                let typed = self.typed_constructor(name, ty);
                self.wildcards = outer;
                typed?
            }
            _ => AddedConstructor::New(self.constructor_declaration(node)?),
        })
    }

    fn typed_constructor(&mut self, name: &Node, written: &[Node]) -> Converted<AddedConstructor> {
        let mut ty = written;
        // Its variables are its own whether or not they are listed.
        if ty[0].kind == Kind::PolymorphicType {
            ty = self.children(&ty[0]).last().map_or(ty, std::slice::from_ref);
        }
        let is_plain_arrow = |parts: &[Node]| parts.len() == 2 && parts[0].kind != Kind::TypeLabel;
        if ty[0].kind == Kind::ArrowType && is_plain_arrow(self.children(&ty[0])) {
            ty = self.children(&ty[0]);
        }
        let [argument @ .., result] = ty else { misshapen(name) };
        Ok(AddedConstructor::Typed(self.constructor_with(name, argument)?, self.ty(result)?))
    }

    pub(super) fn constructor_declaration(
        &mut self,
        node: &Node,
    ) -> Converted<ConstructorDeclaration> {
        let [name, rest @ ..] = self.children(node) else { misshapen(node) };
        self.constructor_with(name, rest)
    }

    fn constructor_with(
        &mut self,
        name: &Node,
        rest: &[Node],
    ) -> Converted<ConstructorDeclaration> {
        let (record, argument) = take_first(rest, Kind::RecordDeclaration);
        let fields = record.map_or(&[][..], |record| self.children(record));
        Ok(ConstructorDeclaration {
            name: self.identifier(name),
            argument: argument.first().map(|ty| self.ty(ty)).transpose()?,
            is_parenthesised: argument.iter().any(|ty| ty.kind == Kind::ParenthesizedType),
            fields: self.each(fields, Self::field_declaration)?,
        })
    }

    fn field_declaration(&mut self, node: &Node) -> Converted<FieldDeclaration> {
        let [mutable @ .., name, ty] = self.children(node) else { misshapen(node) };
        let (name, ty) = (self.identifier(name), self.ty(ty)?);
        Ok(FieldDeclaration { name, mutable: !mutable.is_empty(), ty })
    }
}
