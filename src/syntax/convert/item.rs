//! Top-level items, and the bindings of `let`.

use super::{Converted, Converter, MAX_MODULE_DEPTH, misshapen, take_first, take_last};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{
    Binding, Bindings, ConstructorDeclaration, EffectDeclaration, Expr, FieldDeclaration,
    Identifier, Item, Mark, Module, Pattern, PatternKind, TypeDeclaration, TypeDefinition,
};
use crate::syntax::error;
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    pub(super) fn item(&mut self, node: &Node) -> Converted<Item> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::EffectItem, _) => Item::Effect(self.effect_declaration(node)?),
            (Kind::NamedSetItem, parts) => {
                let (parameters, [name, set]) = self.parameters(parts) else { misshapen(node) };
                Item::NamedSet { name: self.identifier(name), parameters, set: self.ty(set)? }
            }
            (Kind::ExceptionItem, [_, declaration]) => {
                Item::Exception(self.constructor_declaration(declaration)?)
            }
            (Kind::ExceptionItem, [_, name, other]) => {
                Item::ExceptionAlias(self.identifier(name), self.path(other))
            }
            (Kind::TypeItem, declarations) => {
                Item::Types(self.each(declarations, Self::type_declaration)?)
            }
            (Kind::LetItem, bindings) => Item::Let(self.bindings(bindings)?),
            (Kind::ExternalItem, [name, ty, primitive]) => {
                let primitive = self.unquoted(primitive);
                Item::External { name: self.binder(name)?, ty: self.ty(ty)?, primitive }
            }
            (Kind::ExternalTypeItem, parts) => {
                let (parameters, [name, target]) = self.parameters(parts) else { misshapen(node) };
                let (name, target) = (self.identifier(name), self.unquoted(target));
                Item::ExternalType { name, parameters, target }
            }
            (Kind::ModuleItem, [name, module]) => {
                Item::Module(self.identifier(name), self.module(module)?)
            }
            (Kind::OpenItem, [module]) => Item::Open(self.module(module)?),
            _ => Item::Expression(self.expression(node)?),
        })
    }

    fn unquoted(&self, string: &Node) -> Identifier {
        let quoted = self.source(string);
        Identifier { name: quoted[1..quoted.len() - 1].into(), span: self.span(string) }
    }

    /// Splits off the parameters that start a declaration.
    fn parameters<'n>(&self, parts: &'n [Node]) -> (Vec<Identifier>, &'n [Node]) {
        let (parameters, rest) = take_first(parts, Kind::TypeParameters);
        (self.identifiers(parameters.map_or(&[], |list| self.children(list))), rest)
    }

    fn module(&mut self, node: &Node) -> Converted<Module> {
        let parts = self.children(node);
        if node.kind == Kind::ModulePath {
            return Ok(Module::Path(self.identifiers(parts)));
        }
        // Only other modules can be around a module.
        if self.depth == MAX_MODULE_DEPTH {
            let start = Span { end: node.start, ..self.span(node) };
            let error = Diagnostic::new(Code::TooLarge, "this module is nested too deeply");
            return Err(error.label(start, format!("more than {MAX_MODULE_DEPTH} levels")).into());
        }
        parts.windows(2).try_for_each(|pair| self.boundary(&pair[0], &pair[1]))?;
        self.nested(1, node, |this| this.each(parts, Self::item)).map(Module::Structure)
    }

    fn effect_declaration(&mut self, node: &Node) -> Converted<EffectDeclaration> {
        let (parameters, rest) = self.parameters(self.children(node));
        let (rest, attribute) = take_last(rest, Kind::Attribute);
        let [name, forall @ .., parameter, result] = rest else { misshapen(node) };
        let variables = forall.first().map_or(&[][..], |forall| self.children(forall));
        let (quantified, mark) = self.quantified(variables)?;
        let (name, parameter) = (self.identifier(name), self.ty(parameter)?);
        let (result, once) = (self.ty(result)?, attribute.map(|node| self.span(node)));
        if let Some(other) = attribute.filter(|a| self.source(&self.children(a)[0]) != "once") {
            return Err(error::attribute(self.span(other)).into());
        }
        Ok(EffectDeclaration { name, parameters, quantified, mark, parameter, result, once })
    }

    fn quantified(&self, nodes: &[Node]) -> Converted<(Vec<Identifier>, Mark)> {
        let (mut variables, mut common) = (Vec::new(), None);
        for node in nodes {
            let variable = self.identifier(self.children(node).first().unwrap_or(node));
            let refuse = |message, label| {
                Err(Diagnostic::new(Code::Syntax, message).label(self.span(node), label).into())
            };
            let mark = match (node.kind, variable.name.starts_with('_')) {
                (Kind::Covariant, true) => {
                    return refuse("a variable takes one mark", "leave out the `+` or the `_`");
                }
                (Kind::Covariant, false) => Mark::Covariant,
                (_, true) => Mark::Weak,
                (_, false) => Mark::Plain,
            };
            if *common.get_or_insert(mark) != mark {
                let message = "the variables of a `forall` must all have the same mark";
                return refuse(message, "this differs from the first");
            }
            variables.push(variable);
        }
        Ok((variables, common.unwrap_or(Mark::Plain)))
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
                error::resume_as_argument(keyword)
            }
            (Kind::ModuleItem | Kind::OpenItem, _, _) if self.source(next).starts_with('(') => {
                error::functor(self.span(first))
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
        let (parameters, rest) = self.parameters(self.children(node));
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

    pub(super) fn constructor_declaration(
        &mut self,
        node: &Node,
    ) -> Converted<ConstructorDeclaration> {
        let [name, argument @ ..] = self.children(node) else { misshapen(node) };
        Ok(ConstructorDeclaration {
            name: self.identifier(name),
            argument: argument.first().map(|ty| self.ty(ty)).transpose()?,
            is_parenthesised: argument.iter().any(|ty| ty.kind == Kind::ParenthesizedType),
        })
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
        let value = Expr {
            kind: self.lambda(middle, body)?,
            span: self.span(&middle[0]).to(self.span(body)),
        };
        Ok(Binding { pattern: Pattern { kind: PatternKind::Variable(name), span }, value })
    }
}
