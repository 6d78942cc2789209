//! Top-level items, and the bindings of `let`.

use super::{Converted, Converter, misshapen, take_first, take_last};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{
    AddedConstructor, Binding, Bindings, EffectDeclaration, Expr, ExprKind, Identifier, Item, Mark,
    Pattern, PatternKind, TypeDeclaration,
};
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    pub(super) fn item(&mut self, node: &Node) -> Converted<Item> {
        Ok(match (node.kind, self.children(node)) {
            _ if self.is_substitution(node) => self.specification_in_structure(node)?,
            (Kind::EffectItem, _) => Item::Effect(self.effect_declaration(node)?),
            (Kind::NamedSetItem, parts) => {
                let (parameters, [name, set]) = self.parameters(parts) else { misshapen(node) };
                Item::NamedSet { name: self.identifier(name), parameters, set: self.ty(set)? }
            }
            (Kind::ExceptionItem, [_, added]) => match self.added_constructor(added)? {
                AddedConstructor::New(declaration) => Item::Exception(declaration),
                AddedConstructor::Alias(name, other) => Item::ExceptionAlias(name, other),
                AddedConstructor::Typed(..) => misshapen(node),
            },
            (Kind::TypeItem, _) => self.type_item(node)?,
            (Kind::ExtensionItem, _) => self.extension_item(node)?,
            (Kind::LetItem, bindings) => Item::Let(self.bindings(bindings)?),
            (Kind::ExternalItem, [name, ty, primitive]) => {
                let primitive = self.unquoted(primitive);
                Item::External { name: self.identifier(name), ty: self.ty(ty)?, primitive }
            }
            (Kind::ExternalTypeItem, parts) => {
                let (parameters, [name, target, members @ ..]) = self.parameters(parts) else {
                    misshapen(node)
                };
                let mut declaration =
                    TypeDeclaration::of_abstract(&self.identifier(name), &parameters);
                let (private, members) = take_first(members, Kind::Private);
                declaration.is_private = private.is_some();
                if let [members] = members {
                    declaration.definition = self.type_definition(members)?;
                }
                Item::ExternalType {
                    declaration: declaration.into(),
                    target: self.unquoted(target),
                }
            }
            (Kind::ExternalExceptionItem, [_, declaration, target]) => Item::ExternalException {
                declaration: self.constructor_declaration(declaration)?,
                target: self.unquoted(target),
            },
            (Kind::ModuleItem, [name, rest @ ..])
                if take_last(rest, Kind::ModuleAnnotation).1.is_none() =>
            {
                Item::Module(self.identifier(name), self.module_definition(rest)?)
            }
            (Kind::ModuleItem | Kind::ValItem, _) => self.specification_in_structure(node)?,
            (Kind::ModuleTypeItem, [name, ty]) => {
                Item::ModuleType(self.identifier(name), self.module_type(ty)?.into())
            }
            (Kind::IncludeItem, [module]) => Item::Include(self.module(module)?),
            (Kind::OpenItem, [module]) => Item::Open(self.module(module)?),
            _ => Item::Expression(self.expression(node)?),
        })
    }

    fn unquoted(&self, string: &Node) -> Identifier {
        let quoted = self.source(string);
        Identifier { name: quoted[1..quoted.len() - 1].into(), span: self.span(string) }
    }

    /// Splits off the parameters that start a declaration.
    pub(super) fn parameters<'n>(&self, parts: &'n [Node]) -> (Vec<Identifier>, &'n [Node]) {
        let (parameters, rest) = take_first(parts, Kind::TypeParameters);
        (self.identifiers(parameters.map_or(&[], |list| self.children(list))), rest)
    }

    fn effect_declaration(&mut self, node: &Node) -> Converted<EffectDeclaration> {
        let (parameters, rest) = self.parameters(self.children(node));
        let [name, forall @ .., parameter, result] = rest else { misshapen(node) };
        let variables = forall.first().map_or(&[][..], |forall| self.children(forall));
        let (quantified, mark) = self.quantified(variables)?;
        let (name, parameter) = (self.identifier(name), self.ty(parameter)?);
        let (result, once) = (self.ty(result)?, self.once_after(node));
        Ok(EffectDeclaration {
            name,
            parameters,
            quantified,
            mark,
            parameter,
            result,
            once,
            ocaml_arity: None,
        })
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
            (Kind::TypeItem, Some([name]), Kind::Identifier) => Diagnostic::new(
                Code::Syntax,
                format!("expected `=`, found `{}`", self.source(first)),
            )
            .label(self.span(first), "expected `=`")
            .note(format!("a parameter has a quote: `'{}`", self.source(name))),
            (Kind::ModuleItem, _, _)
                if next.kind == Kind::Constructor || self.source(next).starts_with('(') =>
            {
                Diagnostic::new(Code::Syntax, "expected a module in parentheses")
                    .label(self.span(next), "this cannot be a functor's argument")
                    .note("a functor takes its modules one at a time: `F (String) (struct … end)`")
            }
            _ => return Ok(()),
        };
        Err(error.into())
    }

    pub(super) fn bindings(&mut self, nodes: &[Node]) -> Converted<Bindings> {
        let (rec, bindings) = take_first(nodes, Kind::Rec);
        Ok(Bindings { recursive: rec.is_some(), bindings: self.each(bindings, Self::binding)? })
    }

    pub(super) fn binding(&mut self, node: &Node) -> Converted<Binding> {
        let [head, middle @ .., body] = self.children(node) else { misshapen(node) };
        if node.kind == Kind::ValueBinding {
            return self.value_binding(head, middle, body);
        }
        let Identifier { name, span } = self.identifier(head);
        let value = Expr {
            kind: self.lambda(middle, body)?,
            span: self.span(&middle[0]).to(self.span(body)),
        };
        Ok(Binding { pattern: Pattern { kind: PatternKind::Variable(name), span }, value })
    }

    fn value_binding(&mut self, head: &Node, types: &[Node], body: &Node) -> Converted<Binding> {
        let (annotation, coercion) = take_first(types, Kind::Annotation);
        let (pattern, value) = (self.pattern(head)?, self.expression(body)?);
        if let [coercion] = coercion {
            let value = self.annotate(value, annotation)?;
            let (span, ty) = (value.span, self.ty(coercion)?);
            let value = Expr { kind: ExprKind::Coerced(value.into(), ty.into()), span };
            return Ok(Binding { pattern, value });
        }
        let pattern = self.annotate_pattern(pattern, annotation)?;
        let written = annotation.map(|it| &self.children(it)[0]);
        let Some(ty) = written.filter(|it| it.kind == Kind::AbstractingType) else {
            return Ok(Binding { pattern, value });
        };
        let [names @ .., ty] = self.children(ty) else { misshapen(ty) };
        let (span, value) = (value.span, self.annotate(value, Some(ty))?);
        let kind = ExprKind::Abstracting(self.identifiers(names), value.into());
        Ok(Binding { pattern, value: Expr { kind, span } })
    }
}
