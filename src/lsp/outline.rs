//! The definitions of a file, and the text that each covers.

use super::capabilities::{Capabilities, Kinds};
use super::documents::Document;
use crate::source::{FileId, FileKind, SourceFile, Span};
use crate::syntax::ast::{
    AddedConstructor, Binding, ConstructorDeclaration, Expr, ExprKind, Identifier, Item, Module,
    ModuleType, ModuleTypeKind, Specification, TypeDeclaration, TypeDefinition, TypeKind,
};
use crate::syntax::recovery;
use crate::syntax::tokens::{Token, closer, is_closer, tokens};
use crate::syntax::visit::Node;
use lsp_types::SymbolKind;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The protocol's readers recurse on symbols.
const MAX_NESTING: usize = 32;

struct Symbol {
    name: Identifier,
    kind: SymbolKind,
    extent: Span,
    children: Vec<Symbol>,
}

pub fn document_symbols(client: &Capabilities, document: &Document) -> Vec<Value> {
    let text = recovery::whole_parts(&document.text.content, document.kind());
    let symbols = outline(FileId::default(), &text, document.kind());
    let listing = Listing { document, kinds: &client.symbol_kinds };
    if client.nested_symbols { listing.nested(&symbols) } else { listing.flat(&symbols, None) }
}

/// Puts symbols in the protocol's forms.
struct Listing<'a> {
    document: &'a Document,
    kinds: &'a Kinds,
}

impl Listing<'_> {
    fn nested(&self, symbols: &[Symbol]) -> Vec<Value> {
        let nested = symbols.iter().map(|symbol| {
            let mut shown = self.name_and_kind(symbol);
            shown["range"] = json!(self.document.text.range(symbol.extent));
            shown["selectionRange"] = json!(self.document.text.range(symbol.name.span));
            shown["children"] = self.nested(&symbol.children).into();
            shown
        });
        nested.collect()
    }

    fn flat(&self, symbols: &[Symbol], container: Option<&str>) -> Vec<Value> {
        let Document { uri, text, .. } = self.document;
        let mut flat = Vec::new();
        for symbol in symbols {
            let mut shown = self.name_and_kind(symbol);
            shown["location"] = json!({"uri": uri, "range": text.range(symbol.extent)});
            if let Some(container) = container {
                shown["containerName"] = container.into();
            }
            flat.push(shown);
            flat.extend(self.flat(&symbol.children, Some(&symbol.name.name)));
        }
        flat
    }

    fn name_and_kind(&self, symbol: &Symbol) -> Value {
        let basic = match symbol.kind {
            SymbolKind::EVENT => SymbolKind::FUNCTION,
            SymbolKind::ENUM_MEMBER => SymbolKind::CONSTRUCTOR,
            SymbolKind::STRUCT => SymbolKind::CLASS,
            basic => basic,
        };
        json!({"name": symbol.name.name.as_str(), "kind": self.kinds.choose(symbol.kind, basic)})
    }
}

/// The text of the declaration whose name is at `name`.
pub fn declaration(file: &SourceFile, name: Span) -> Option<&str> {
    let (text, outliner) = (&file.text, Outliner { tokens: tokens(&file.text).collect() });
    // The outline leaves some items out, such as those in a functor's parameter or argument.
    let find = |root: Node| {
        let mut items = root.descendants().filter_map(|node| match node {
            Node::Item(item) => Some(std::slice::from_ref(item)),
            _ => None,
        });
        items.find_map(|item| {
            let mut pending = outliner.items(item, MAX_NESTING - 1);
            while let Some(symbol) = pending.pop() {
                if symbol.name.span == name {
                    return text.get(symbol.extent.range());
                }
                pending.extend(symbol.children);
            }
            None
        })
    };
    if file.kind().is_interface() {
        return find(Node::ModuleType(
            &crate::syntax::parse_interface(name.file, text, file.kind()).ok()?,
        ));
    }
    crate::syntax::parse(name.file, text, file.kind()).ok()?.iter().map(Node::Item).find_map(find)
}

fn outline(file: FileId, text: &str, kind: FileKind) -> Vec<Symbol> {
    let outliner = Outliner { tokens: tokens(text).collect() };
    if kind.is_interface() {
        let signature = crate::syntax::parse_interface(file, text, kind);
        return signature.map(|it| outliner.signature(&it, 0)).unwrap_or_default();
    }
    outliner.items(&crate::syntax::parse(file, text, kind).unwrap_or_default(), 0)
}

/// The items that are written in the module, behind any signatures.
fn own_items(module: &Module) -> &[Item] {
    match module {
        Module::Structure(items) => items,
        Module::Sealed(inner, _) => own_items(inner),
        _ => &[],
    }
}

struct Outliner<'a> {
    tokens: Vec<Token<'a>>,
}

impl Outliner<'_> {
    fn items(&self, items: &[Item], depth: usize) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        for item in items.iter().filter(|_| depth < MAX_NESTING) {
            match item {
                Item::Let(group) => {
                    group.bindings.iter().for_each(|one| self.binding(one, &mut symbols));
                }
                Item::Types(group) => symbols.extend(group.iter().map(|one| self.ty(one))),
                Item::Effect(effect) => {
                    let last = effect.once.unwrap_or(effect.result.span);
                    symbols.push(self.symbol(&effect.name, SymbolKind::EVENT, last));
                }
                Item::NamedSet { name, set, .. } => {
                    symbols.push(self.symbol(name, SymbolKind::EVENT, set.span));
                }
                Item::Exception(declaration) => symbols.push(self.exception(declaration)),
                Item::ExceptionAlias(name, other) => {
                    symbols.push(self.symbol(name, SymbolKind::ENUM_MEMBER, other.span));
                }
                Item::External { name, primitive, .. } => {
                    symbols.push(self.symbol(name, SymbolKind::FUNCTION, primitive.span));
                }
                Item::ExternalType { declaration, target } => {
                    symbols.push(match declaration.definition {
                        TypeDefinition::Abstract => {
                            self.symbol(&declaration.name, SymbolKind::CLASS, target.span)
                        }
                        _ => self.ty(declaration),
                    });
                }
                Item::ExternalException { declaration, target } => {
                    let name = &declaration.name;
                    symbols.push(self.symbol(name, SymbolKind::ENUM_MEMBER, target.span));
                }
                Item::Extension { constructors, .. } => {
                    symbols.extend(constructors.iter().map(|added| match added {
                        AddedConstructor::New(declaration) => self.exception(declaration),
                        AddedConstructor::Typed(declaration, ty) => {
                            self.symbol(&declaration.name, SymbolKind::EVENT, ty.span)
                        }
                        AddedConstructor::Alias(name, other) => {
                            self.symbol(name, SymbolKind::ENUM_MEMBER, other.span)
                        }
                    }));
                }
                Item::Module(name, module) => symbols.push(self.module(name, module, depth)),
                Item::ModuleType(name, ty) => {
                    let children = self.signature(ty, depth + 1);
                    symbols.push(Symbol {
                        children,
                        ..self.symbol(name, SymbolKind::INTERFACE, ty.span)
                    });
                }
                Item::Open(module) | Item::Include(module) => {
                    symbols.extend(self.items(own_items(module), depth + 1));
                }
                Item::Expression(expr) => symbols.extend(self.local_exceptions(expr)),
            }
        }
        symbols
    }

    fn signature(&self, ty: &ModuleType, depth: usize) -> Vec<Symbol> {
        let symbols = |specification: &Specification| match specification {
            Specification::Value(name, ty) => {
                let is_function = matches!(ty.kind, TypeKind::Arrow { .. });
                let kind = if is_function { SymbolKind::FUNCTION } else { SymbolKind::VARIABLE };
                vec![self.symbol(name, kind, ty.span)]
            }
            Specification::Module(name, ty) => {
                let children = self.signature(ty, depth + 1);
                vec![Symbol { children, ..self.symbol(name, SymbolKind::MODULE, ty.span) }]
            }
            Specification::Include(ty) => self.signature(ty, depth + 1),
            Specification::Declaration(item) => self.items(std::slice::from_ref(item), depth),
        };
        match &ty.kind {
            ModuleTypeKind::Signature(all) if depth < MAX_NESTING => {
                all.iter().flat_map(symbols).collect()
            }
            ModuleTypeKind::Functor(functor) => self.signature(&functor.body, depth),
            ModuleTypeKind::With(inner, _) => self.signature(inner, depth),
            _ => Vec::new(),
        }
    }

    fn module(&self, name: &Identifier, mut module: &Module, depth: usize) -> Symbol {
        // The end of what stands before the definition's last part.
        let mut head = name.span;
        loop {
            let (last, children) = match module {
                Module::Path(path) => (path.last().unwrap_or(name).span, Vec::new()),
                Module::Apply { span, .. } => (*span, Vec::new()),
                // As far as `struct`, which draws in its `end`.
                Module::Structure(items) => {
                    let next = self.tokens.partition_point(|it| it.start < head.end as usize);
                    let opening = self.tokens[next..].iter().find(|it| it.text == "struct");
                    let end = opening.map_or(head.end, |it| it.end() as u32);
                    (Span { end, ..head }, self.items(items, depth + 1))
                }
                Module::Functor(functor) => {
                    head = functor.parameter.as_ref().map_or(head, |it| it.ty.span);
                    module = &functor.body;
                    continue;
                }
                Module::Sealed(inner, _) => {
                    module = inner;
                    continue;
                }
            };
            return Symbol { children, ..self.symbol(name, SymbolKind::MODULE, last) };
        }
    }

    fn binding(&self, binding: &Binding, symbols: &mut Vec<Symbol>) {
        let is_function =
            matches!(binding.value.kind, ExprKind::Lambda(..) | ExprKind::Function(_));
        let kind = if is_function { SymbolKind::FUNCTION } else { SymbolKind::VARIABLE };
        let extent = self.extent(binding.pattern.span, binding.value.span);
        // They go under the first name, if there is one.
        let mut exceptions = self.local_exceptions(&binding.value);
        symbols.extend(binding.pattern.variables().into_iter().map(|(name, span)| Symbol {
            name: Identifier { name: name.clone(), span },
            kind,
            extent,
            children: std::mem::take(&mut exceptions),
        }));
        symbols.append(&mut exceptions);
    }

    fn exception(
        &self,
        ConstructorDeclaration { name, argument, .. }: &ConstructorDeclaration,
    ) -> Symbol {
        let last = argument.as_ref().map_or(name.span, |ty| ty.span);
        self.symbol(name, SymbolKind::ENUM_MEMBER, last)
    }

    fn local_exceptions(&self, expr: &Expr) -> Vec<Symbol> {
        let declared = Node::Expr(expr).expressions().filter_map(|it| match &it.kind {
            ExprKind::LetException(declaration, _) => Some(self.exception(declaration)),
            _ => None,
        });
        // A case that is for both a value and an exception has its body twice.
        let distinct: BTreeMap<_, _> = declared.map(|it| (it.name.span.start, it)).collect();
        distinct.into_values().collect()
    }

    fn ty(&self, declaration: &TypeDeclaration) -> Symbol {
        let member = |name: &Identifier, kind, last: Span| Symbol {
            name: name.clone(),
            kind,
            extent: self.balanced(name.span, last),
            children: Vec::new(),
        };
        let mut last = declaration.name.span;
        let (kind, children): (_, Vec<_>) = match &declaration.definition {
            TypeDefinition::Abstract | TypeDefinition::Extensible => {
                (SymbolKind::CLASS, Vec::new())
            }
            TypeDefinition::Alias(body) => {
                last = body.span;
                (SymbolKind::CLASS, Vec::new())
            }
            TypeDefinition::Variant(cases) => {
                let cases =
                    cases.iter().map(|ConstructorDeclaration { name, argument: ty, .. }| {
                        member(
                            name,
                            SymbolKind::ENUM_MEMBER,
                            ty.as_ref().map_or(name.span, |ty| ty.span),
                        )
                    });
                (SymbolKind::ENUM, cases.collect())
            }
            TypeDefinition::Record(fields) => {
                let fields = fields.iter().map(|f| member(&f.name, SymbolKind::FIELD, f.ty.span));
                (SymbolKind::STRUCT, fields.collect())
            }
        };
        let last = children.last().map_or(last, |child| child.extent);
        Symbol { children, ..self.symbol(&declaration.name, kind, last) }
    }

    fn symbol(&self, name: &Identifier, kind: SymbolKind, last: Span) -> Symbol {
        let extent = self.extent(name.span, last);
        Symbol { name: name.clone(), kind, extent, children: Vec::new() }
    }

    /// As `balanced`, from the keyword before `first`, which the AST does not keep.
    fn extent(&self, first: Span, last: Span) -> Span {
        let name = self.tokens.partition_point(|token| token.start < first.start as usize);
        let keyword = self.tokens[..name].iter().rposition(|token| {
            matches!(
                token.text,
                "let" | "and" | "val" | "type" | "effect" | "exception" | "external" | "module"
            )
        });
        let is_second =
            |at: usize| at > 0 && matches!(self.tokens[at - 1].text, "module" | "external");
        let keyword = keyword.map(|at| at - usize::from(is_second(at)));
        let start = keyword.map_or(first.start, |keyword| self.tokens[keyword].start as u32);
        self.balanced(Span { start, ..first }, last)
    }

    /// From `first` to the end of `last`, and on until every bracket is closed.
    fn balanced(&self, first: Span, last: Span) -> Span {
        let tokens =
            &self.tokens[self.tokens.partition_point(|t| t.start < first.start as usize)..];
        let mut depth = 0;
        let closing = tokens.iter().find(|token| {
            depth += i32::from(closer(token.text).is_some()) - i32::from(is_closer(token.text));
            depth <= 0 && token.end() >= last.end as usize
        });
        let end = closing.map_or(last.end, |token| token.end() as u32);
        Span { end, ..first }
    }
}
