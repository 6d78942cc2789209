//! Modules, module types and the items of signatures. The grammar has one rule for modules and module
//! types, and one for the items of both, so that what is out of place gets an error that says so.

use super::{Converted, Converter, MAX_MODULE_DEPTH, misshapen, take_first};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{
    Constraint, Functor, FunctorParameter, Identifier, Item, Module, ModuleType, ModuleTypeKind,
    Specification, TypeDeclaration, TypeDefinition,
};
use crate::syntax::tree::{Kind, Node};
use std::rc::Rc;

impl Converter<'_> {
    fn misplaced<T>(&self, node: &Node, message: &str, label: &str) -> Converted<T> {
        let word = self.source(node).split_whitespace().next().unwrap_or_default();
        let span = Span { end: node.start + word.len() as u32, ..self.span(node) };
        Err(Diagnostic::new(Code::Syntax, message).label(span, label).into())
    }

    pub(super) fn specification_in_structure(&self, node: &Node) -> Converted<Item> {
        let message = match node.kind {
            Kind::ValItem => "`val` belongs in a signature or an interface file",
            _ if self.is_substitution(node) => "`:=` belongs in a signature or an interface file",
            _ => "this module has no definition",
        };
        self.misplaced(node, message, "here a definition is needed, with `=`")
    }

    /// `module Name (X : S) : T = body`, from the parameters on.
    pub(super) fn module_definition(&mut self, parts: &[Node]) -> Converted<Module> {
        match parts {
            [body] => self.module(body),
            [annotation, body] if annotation.kind == Kind::ModuleAnnotation => {
                self.sealed(body, annotation)
            }
            [parameter, rest @ ..] => {
                let body = self.nested(1, parameter, |this| this.module_definition(rest))?;
                let parameter = self.functor_parameter(parameter)?;
                Ok(Module::Functor(Rc::new(Functor { parameter, body })))
            }
            [] => unreachable!("the caller has seen a body"),
        }
    }

    fn sealed(&mut self, module: &Node, annotation: &Node) -> Converted<Module> {
        Ok(Module::Sealed(self.module(module)?.into(), self.module_type(annotation)?.into()))
    }

    pub(super) fn module(&mut self, node: &Node) -> Converted<Module> {
        let node = self.inside(node, &[Kind::ParenthesizedModule])?;
        self.nested(1, node, |this| match (node.kind, this.children(node)) {
            (Kind::ModulePath, [.., last]) if last.kind == Kind::Identifier => {
                this.misplaced(last, "expected a module", "its name starts with a capital letter")
            }
            (Kind::ModulePath, parts) => Ok(Module::Path(this.identifiers(parts))),
            (Kind::Structure, _) => this.items_within(node, Self::item).map(Module::Structure),
            (Kind::ParenthesizedModule, [module, annotation]) => this.sealed(module, annotation),
            (Kind::Functor, parts) => this.module_definition(parts),
            (Kind::FunctorApplication, [functor, argument @ ..]) => Ok(Module::Apply {
                functor: this.module(functor)?.into(),
                argument: argument.first().map(|it| this.module(it)).transpose()?.map(Box::new),
                span: this.span(node),
            }),
            _ => this.misplaced(node, "expected a module", "this is a module type"),
        })
    }

    fn items_within<T>(
        &mut self,
        node: &Node,
        convert: fn(&mut Self, &Node) -> Converted<T>,
    ) -> Converted<Vec<T>> {
        if self.modules == MAX_MODULE_DEPTH {
            let start = Span { end: node.start, ..self.span(node) };
            let error = Diagnostic::new(Code::TooLarge, "this module is nested too deeply");
            return Err(error.label(start, format!("more than {MAX_MODULE_DEPTH} levels")).into());
        }
        let parts = self.children(node);
        parts.windows(2).try_for_each(|pair| self.boundary(&pair[0], &pair[1]))?;
        self.modules += 1;
        let items = self.each(parts, convert);
        self.modules -= 1;
        items
    }

    fn functor_parameter(&mut self, node: &Node) -> Converted<Option<FunctorParameter>> {
        let [name, annotation] = self.children(node) else { return Ok(None) };
        Ok(Some(FunctorParameter {
            name: self.identifier(name),
            ty: self.module_type(annotation)?,
        }))
    }

    pub(super) fn module_type(&mut self, node: &Node) -> Converted<ModuleType> {
        let node = self.inside(node, &[Kind::ParenthesizedModule, Kind::ModuleAnnotation])?;
        let kind = self.nested(1, node, |this| this.module_type_kind(node))?;
        Ok(ModuleType { kind, span: self.span(node) })
    }

    fn module_type_kind(&mut self, node: &Node) -> Converted<ModuleTypeKind> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::ModulePath, _) => ModuleTypeKind::Path(self.path(node)),
            (Kind::Signature, _) => {
                ModuleTypeKind::Signature(self.items_within(node, Self::specification)?)
            }
            (Kind::Functor, parts) => self.functor_type(parts)?.kind,
            (Kind::FunctorArrow, [left, result]) => {
                let (name, ty) = match (left.kind, self.children(left)) {
                    (Kind::ParenthesizedModule, [name, ty]) if self.children(name).len() == 1 => {
                        (self.identifier(name), ty)
                    }
                    _ => (Identifier { name: "_".into(), span: self.span(left) }, left),
                };
                let parameter = Some(FunctorParameter { name, ty: self.module_type(ty)? });
                let body = self.module_type(result)?;
                ModuleTypeKind::Functor(Rc::new(Functor { parameter, body }))
            }
            (Kind::ConstrainedSignature, [signature, constraints @ ..]) => ModuleTypeKind::With(
                self.module_type(signature)?.into(),
                self.each(constraints, Self::constraint)?,
            ),
            (Kind::ModuleTypeOf, [module]) => ModuleTypeKind::Of(self.module(module)?),
            _ => {
                let label = "this is a module; write `sig … end`, or `module type of` before it";
                return self.misplaced(node, "expected a module type", label);
            }
        })
    }

    /// Parameters, and then the type of the result.
    fn functor_type(&mut self, parts: &[Node]) -> Converted<ModuleType> {
        let [first, rest @ ..] = parts else { unreachable!("the grammar gives a result") };
        if rest.is_empty() {
            return self.module_type(first);
        }
        let parameter = self.functor_parameter(first)?;
        let body = self.nested(1, first, |this| this.functor_type(rest))?;
        let span = self.span(first).to(body.span);
        Ok(ModuleType { kind: ModuleTypeKind::Functor(Rc::new(Functor { parameter, body })), span })
    }

    fn constraint(&mut self, node: &Node) -> Converted<Constraint> {
        let (parameters, [name, rest @ ..]) = self.parameters(self.children(node)) else {
            misshapen(node)
        };
        let (substitution, rest) = take_first(rest, Kind::Substitution);
        let (private, [definition]) = take_first(rest, Kind::Private) else { misshapen(node) };
        let (path, removes) = (self.path(name), substitution.is_some());
        if node.kind == Kind::ModuleConstraint {
            return Ok(Constraint::Module { path, module: self.module(definition)?, removes });
        }
        let declaration = TypeDeclaration {
            name: Identifier { name: path.name, span: path.span },
            parameters,
            definition: TypeDefinition::Alias(self.ty(definition)?),
            equals: None,
            is_private: private.is_some(),
            is_recursive: false,
        };
        Ok(Constraint::Type { modules: path.modules, declaration: declaration.into(), removes })
    }

    /// Whether it is `type t := …` or `module M := …`, which the parser reads as if with `=`.
    pub(super) fn is_substitution(&self, node: &Node) -> bool {
        let name = match (node.kind, self.children(node)) {
            (Kind::TypeItem, [first, ..]) => {
                self.children(first).iter().find(|part| part.kind == Kind::Identifier)
            }
            (Kind::ModuleItem, parts) => parts.first(),
            _ => None,
        };
        name.is_some_and(|name| self.text[name.end as usize..].trim_start().starts_with(":="))
    }

    /// The name serves the rest of the signature and is no member, as after `open struct … end`.
    fn substitution(&mut self, node: &Node) -> Converted<Specification> {
        let mut item = match (node.kind, self.children(node)) {
            (Kind::ModuleItem, [name, module]) => {
                Item::Module(self.identifier(name), self.module(module)?)
            }
            _ => self.type_item(node)?,
        };
        let is_alias = match &mut item {
            Item::Types(group) => group.iter_mut().all(|declaration| {
                declaration.is_recursive = false;
                matches!(declaration.definition, TypeDefinition::Alias(_))
            }),
            other => matches!(other, Item::Module(_, Module::Path(_))),
        };
        if !is_alias {
            return self.misplaced(node, "`:=` defines nothing new", "this must name what exists");
        }
        Ok(Specification::Declaration(Item::Open(Module::Structure(vec![item]))))
    }

    pub(super) fn specification(&mut self, node: &Node) -> Converted<Specification> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::ValItem, [name, ty]) | (Kind::ExternalItem, [name, ty, _]) => {
                Specification::Value(self.identifier(name), self.ty(ty)?)
            }
            (Kind::ModuleItem, [name, rest @ .., last]) if last.kind == Kind::ModuleAnnotation => {
                let parts = [rest, &[*last]].concat();
                Specification::Module(self.identifier(name), self.functor_type(&parts)?)
            }
            _ if self.is_substitution(node) => self.substitution(node)?,
            (Kind::IncludeItem, [included]) => Specification::Include(self.module_type(included)?),
            _ => match self.item(node)? {
                Item::Let(_) | Item::Expression(_) => {
                    let label = "a value is listed as `val name : type`";
                    return self.misplaced(node, "a signature holds no code", label);
                }
                Item::Open(module) if is_applied_path(&module) => {
                    Specification::Declaration(Item::Open(module))
                }
                Item::Module(_, module) | Item::Open(module)
                    if !matches!(module, Module::Path(_)) =>
                {
                    let label = "a module is listed as `module Name : sig … end`";
                    return self.misplaced(node, "a signature holds no code", label);
                }
                declaration => Specification::Declaration(declaration),
            },
        })
    }

    /// The module of `A.F(X)(G(Y)).t`, given its prefixes.
    pub(super) fn applied_module(&self, prefixes: &[Node]) -> Converted<Module> {
        let whole = self.span(&prefixes[0]).to(self.span(&prefixes[prefixes.len() - 1]));
        let text = &self.text[whole.range()];
        // The finished module before each open parenthesis, and the one that is being read.
        let (mut waiting, mut current) = (Vec::new(), None);
        let mut offset = 0;
        let refusal = || {
            let error = Diagnostic::new(Code::Syntax, "expected a functor applied to modules");
            Box::new(error.label(whole, "write this as in `Set.Make(String).t`"))
        };
        for piece in text.split_inclusive(['(', ')', '.']) {
            let word = piece.trim_end_matches(['(', ')', '.']);
            let start = whole.start + (offset + word.len() - word.trim_start().len()) as u32;
            offset += piece.len();
            let span = Span { start, end: start + word.trim().len() as u32, ..whole };
            let name = Identifier { name: word.trim().into(), span };
            match &mut current {
                _ if name.name.is_empty() => {}
                Some(Module::Path(path)) => path.push(name),
                None => current = Some(Module::Path(vec![name])),
                Some(_) => return Err(refusal()),
            }
            if piece.ends_with('(') {
                waiting.push(current.take().ok_or_else(refusal)?);
            } else if piece.ends_with(')') {
                let (functor, argument) = waiting.pop().zip(current).ok_or_else(refusal)?;
                let (functor, argument) = (functor.into(), Some(argument.into()));
                current = Some(Module::Apply { functor, argument, span: whole });
            }
        }
        let is_whole = waiting.is_empty() && text.matches('(').count() <= MAX_MODULE_DEPTH;
        current.filter(|_| is_whole).ok_or_else(refusal)
    }
}

/// Whether it is made of names alone, as `Map.Make (String)` is.
fn is_applied_path(module: &Module) -> bool {
    match module {
        Module::Path(_) => true,
        Module::Apply { functor, argument: Some(argument), .. } => {
            is_applied_path(functor) && is_applied_path(argument)
        }
        _ => false,
    }
}
