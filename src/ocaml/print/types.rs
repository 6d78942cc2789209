//! Types, and the declarations of types, effects and exceptions.

use super::{Doc, Printer};
use crate::ocaml::ast::{
    ConstructorDeclaration, Definition, FieldDeclaration, Type, TypeDeclaration,
};
use crate::source::Name;
use pretty::DocAllocator;

impl<'a> Printer<'a> {
    pub(super) fn ty(&self, ty: &Type) -> Doc<'a> {
        match ty {
            Type::Any => self.text("_"),
            Type::Variable(name) => self.text(format!("'{name}")),
            Type::Named(name, arguments) => self.applied_type(name, arguments),
            Type::Tuple(parts) => self.product(parts),
            Type::Arrow(parameter, result) => {
                let is_arrow = matches!(**parameter, Type::Arrow(..));
                let parameter = self.parenthesise_if(is_arrow, self.ty(parameter));
                (parameter + " ->" + self.line() + self.ty(result)).group()
            }
            Type::Labelled(label, inside) => {
                let is_arrow = matches!(**inside, Type::Arrow(..));
                self.text(label.as_str()) + self.parenthesise_if(is_arrow, self.ty(inside))
            }
            Type::Forall(variables, body) => {
                self.text(format!("'{}. ", variables.join(" '"))) + self.ty(body)
            }
        }
    }

    fn simple_type(&self, ty: &Type) -> Doc<'a> {
        self.parenthesise_if(matches!(ty, Type::Arrow(..) | Type::Tuple(_)), self.ty(ty))
    }

    fn applied_type(&self, name: &str, arguments: &[Type]) -> Doc<'a> {
        let arguments = match arguments {
            [] => return self.text(name),
            [only] => self.simple_type(only),
            _ => self.tuple(arguments.iter().map(|argument| self.ty(argument))),
        };
        arguments + " " + self.text(name)
    }

    fn product(&self, parts: &[Type]) -> Doc<'a> {
        self.separated(parts.iter().map(|part| self.simple_type(part)), " *").group()
    }

    pub(super) fn type_group(&self, first: &str, group: &[TypeDeclaration]) -> Doc<'a> {
        let keywords = std::iter::once(first).chain(std::iter::repeat("and "));
        let declarations =
            group.iter().zip(keywords).map(|(it, word)| self.declaration(word, " = ", it));
        self.arena.intersperse(declarations, self.arena.hardline())
    }

    pub(super) fn declaration(
        &self,
        keyword: &str,
        sign: &str,
        declaration: &TypeDeclaration,
    ) -> Doc<'a> {
        let is_hidden = declaration.original.is_none()
            && matches!(declaration.definition, Definition::Abstract);
        let parameter = |name: &Name| match is_hidden && declaration.injective.contains(name) {
            true => Type::named(&format!("!'{name}")),
            false => Type::Variable(name.clone()),
        };
        let parameters: Vec<_> = declaration.parameters.iter().map(parameter).collect();
        let mut head = self.text(keyword) + self.applied_type(&declaration.name, &parameters);
        if let Some(original) = &declaration.original {
            head = head + self.text(sign) + self.ty(original);
        }
        if matches!(declaration.definition, Definition::Abstract) {
            return head;
        }
        let head = head + if declaration.is_private { " = private" } else { " =" };
        match &declaration.definition {
            Definition::Abstract | Definition::Extensible => head + " ..",
            Definition::Alias(ty) => self.hang(head, self.ty(ty)),
            Definition::Variant(constructors) if constructors.is_empty() => head + " |",
            Definition::Variant(constructors) => {
                let cases = constructors.iter().map(|it| self.indent(self.constructor(it), 4));
                let cases = self.arena.intersperse(cases, self.line() + "| ");
                self.hang(head, self.text("| ").flat_alt(self.arena.nil()) + cases)
            }
            Definition::Record(fields) => head + " " + self.field_declarations(fields),
        }
    }

    fn field_declarations(&self, fields: &[FieldDeclaration]) -> Doc<'a> {
        let fields = fields.iter().map(|field| {
            let mutable = if field.mutable { "mutable " } else { "" };
            self.hang(self.text(format!("{mutable}{} :", field.name)), self.ty(&field.ty))
        });
        self.bracketed("{", self.separated(fields, ";"), "}")
    }

    fn constructor(&self, constructor: &ConstructorDeclaration) -> Doc<'a> {
        let name = self.text(constructor.name.as_str());
        match (constructor.arguments.as_slice(), constructor.fields.as_slice()) {
            ([], []) => name,
            ([], fields) => name + " of " + self.field_declarations(fields),
            (arguments, _) => name + " of " + self.product(arguments),
        }
    }

    /// What comes before a constructor that is added to the type, or else to `exn`.
    pub(super) fn extension_head(&self, extends: Option<&Type>) -> Doc<'a> {
        extends
            .map_or_else(|| self.text("exception"), |ty| self.text("type ") + self.ty(ty) + " +=")
    }

    /// `C : arguments -> result`
    fn with_result(&self, constructor: &ConstructorDeclaration, result: Doc<'a>) -> Doc<'a> {
        let ty = match constructor.arguments.as_slice() {
            [] => result,
            arguments => self.product(arguments) + " -> " + result,
        };
        self.text(format!("{} : ", constructor.name)) + ty
    }

    pub(super) fn effect(
        &self,
        constructor: &ConstructorDeclaration,
        result: &Type,
        extended: &str,
    ) -> Doc<'a> {
        let result = self.simple_type(result) + " " + self.text(extended);
        self.hang(self.text(format!("type _ {extended} +=")), self.with_result(constructor, result))
    }

    pub(super) fn exception(
        &self,
        constructor: &ConstructorDeclaration,
        existential: bool,
    ) -> Doc<'a> {
        if !existential {
            let head = self.extension_head(constructor.extends.as_deref());
            return self.hang(head, self.constructor(constructor));
        }
        // The result must be written, and the program may have a type called `exn`.
        let declaration = self.with_result(constructor, self.text("Printexc.t"));
        self.hang(self.text("type Printexc.t +="), declaration)
    }
}
