//! Top-level items, and the bindings of `let`.

use super::{Converted, Converter, misshapen, take_first, take_last};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{
    Binding, Bindings, EffectDeclaration, Expr, FieldDeclaration, Identifier, Item, Pattern,
    PatternKind, Type, TypeDeclaration, TypeDefinition,
};
use crate::syntax::error;
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    pub(super) fn item(&mut self, node: &Node) -> Converted<Item> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::EffectItem, [name, forall @ .., parameter, result]) => {
                let quantified = forall.first().map_or(&[][..], |forall| self.children(forall));
                Item::Effect(EffectDeclaration {
                    name: self.identifier(name),
                    quantified: self.identifiers(quantified),
                    parameter: self.ty(parameter)?,
                    result: self.ty(result)?,
                })
            }
            (Kind::TypeItem, declarations) => {
                Item::Types(self.each(declarations, Self::type_declaration)?)
            }
            (Kind::LetItem, bindings) => Item::Let(self.bindings(bindings)?),
            (Kind::ExternalItem, [name, ty, primitive]) => {
                let quoted = self.source(primitive);
                let primitive = Identifier {
                    name: quoted[1..quoted.len() - 1].into(),
                    span: self.span(primitive),
                };
                Item::External { name: self.binder(name)?, ty: self.ty(ty)?, primitive }
            }
            _ => Item::Expression(self.expression(node)?),
        })
    }

    /// Refuses the slips that read as two items on one line.
    pub(super) fn boundary(&self, previous: &Node, next: &Node) -> Converted<()> {
        let gap = &self.text[previous.end as usize..next.start as usize];
        if !gap.bytes().all(|byte| byte == b' ' || byte == b'\t') {
            return Ok(());
        }
        let mut first = next;
        while let Some(child) = self.children(first).first().filter(|n| n.start == next.start) {
            first = child;
        }
        let last_declaration = self.children(previous).last().map(|last| self.children(last));
        let error = match (previous.kind, last_declaration, first.kind) {
            (_, _, Kind::Resume) => {
                let keyword = Span { end: first.start + "resume".len() as u32, ..self.span(first) };
                Diagnostic::new(Code::Syntax, "unexpected `resume`")
                    .label(keyword, "this cannot be an argument")
                    .note(error::RESUME_AS_ARGUMENT)
            }
            (Kind::TypeItem, Some([name]), _) if self.source(name) == "nonrec" => {
                error::nonrec(self.span(name))
            }
            (Kind::TypeItem, Some([name]), Kind::Identifier) => Diagnostic::new(
                Code::Syntax,
                format!("expected `=`, found `{}`", self.source(first)),
            )
            .label(self.span(first), "expected `=`")
            .note(format!("a parameter has a quote: `'{}`", self.source(name))),
            _ => return Ok(()),
        };
        Err(error.into())
    }

    fn type_declaration(&mut self, node: &Node) -> Converted<TypeDeclaration> {
        let (parameters, rest) = take_first(self.children(node), Kind::TypeParameters);
        let parameters = self.identifiers(parameters.map_or(&[], |list| self.children(list)));
        let definition = match rest.get(1) {
            None => TypeDefinition::Abstract,
            Some(body) if body.kind == Kind::VariantDeclaration => TypeDefinition::Variant(
                self.each(self.children(body), Self::constructor_declaration)?,
            ),
            Some(body) if body.kind == Kind::RecordDeclaration => {
                TypeDefinition::Record(self.each(self.children(body), Self::field_declaration)?)
            }
            Some(body) => TypeDefinition::Alias(self.ty(body)?),
        };
        Ok(TypeDeclaration { name: self.identifier(&rest[0]), parameters, definition })
    }

    fn constructor_declaration(&mut self, node: &Node) -> Converted<(Identifier, Option<Type>)> {
        let [name, argument @ ..] = self.children(node) else { misshapen(node) };
        Ok((self.identifier(name), argument.first().map(|ty| self.ty(ty)).transpose()?))
    }

    fn field_declaration(&mut self, node: &Node) -> Converted<FieldDeclaration> {
        let [mutable @ .., name, ty] = self.children(node) else { misshapen(node) };
        let (name, ty) = (self.identifier(name), self.ty(ty)?);
        Ok(FieldDeclaration { name, mutable: !mutable.is_empty(), ty })
    }

    pub(super) fn bindings(&mut self, nodes: &[Node]) -> Converted<Bindings> {
        let (rec, bindings) = take_first(nodes, Kind::Rec);
        Ok(Bindings { recursive: rec.is_some(), bindings: self.each(bindings, Self::binding)? })
    }

    fn binding(&mut self, node: &Node) -> Converted<Binding> {
        let [head, middle @ .., body] = self.children(node) else { misshapen(node) };
        if node.kind == Kind::ValueBinding {
            let pattern = self.pattern(head)?;
            let pattern = self.annotate_pattern(pattern, middle.first())?;
            return Ok(Binding { pattern, value: self.expression(body)? });
        }
        let Identifier { name, span } = self.binder(head)?;
        let (parameters, annotation) = take_last(middle, Kind::Annotation);
        let value = Expr {
            kind: self.lambda(parameters, annotation, body)?,
            span: self.span(&parameters[0]).to(self.span(body)),
        };
        Ok(Binding { pattern: Pattern { kind: PatternKind::Variable(name), span }, value })
    }
}
