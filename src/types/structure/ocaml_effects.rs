//! `type _ Effect.t += Op : a -> r Effect.t`, which declares an operation.

use super::reexports::original_of;
use super::scope::{Entry, Sort};
use crate::core::Mark;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{
    AddedConstructor, ConstructorDeclaration, EffectDeclaration, Identifier, Path, Type,
    TypeDeclaration, TypeDefinition, TypeKind,
};
use crate::syntax::visit::Node;
use crate::types::{Fallible, Inference};

/// What one constructor declares.
pub struct OcamlEffect {
    /// An inline record is a type of its own, which has the constructor's name.
    pub record: Option<TypeDeclaration>,
    pub operation: EffectDeclaration,
}

impl Inference {
    pub fn is_effect_type(&self, path: &Path) -> bool {
        let named = self.scope.visible.type_name(path).ok();
        let original = named.map(|it| original_of(it, &self.declarations));
        original.is_some() && original == self.declarations.ocaml_effects.effect
    }

    /// `type parameters Effect.t += constructors`
    pub(super) fn declare_ocaml_effects(
        &mut self,
        parameters: &[Identifier],
        constructors: &[AddedConstructor],
    ) -> Fallible<()> {
        for added in constructors {
            let Some(OcamlEffect { record, operation }) = self.ocaml_effect(parameters, added)?
            else {
                self.rename_ocaml_effect(added)?;
                continue;
            };
            self.note_novelty();
            if let Some(record) = record {
                self.without_fields(|this| this.declare_types(&[record]))?;
            }
            self.declare_operation(&operation)?;
        }
        Ok(())
    }

    pub fn rename_ocaml_effect(&mut self, added: &AddedConstructor) -> Fallible<()> {
        if let AddedConstructor::Alias(name, other) = added {
            let seen = self.scope.visible.seen_operation(other)?;
            self.scope.define(name.name.clone(), Entry::Operation(seen));
        }
        Ok(())
    }

    /// Keeps the fields of what `declare` declares from hiding others. Their type finds them.
    pub fn without_fields(
        &mut self,
        declare: impl FnOnce(&mut Self) -> Fallible<()>,
    ) -> Fallible<()> {
        let (outside, exports) = (self.scope.mark(), std::mem::take(&mut self.scope.exports));
        let outcome = declare(self);
        let declared = std::mem::replace(&mut self.scope.exports, exports);
        self.scope.unwind(outside);
        for (name, entry) in declared.entries().filter(|it| it.1.sort() == Sort::Type) {
            self.scope.define(name.clone(), entry);
        }
        outcome
    }

    /// `None` for `Name = Other`.
    pub fn ocaml_effect(
        &self,
        parameters: &[Identifier],
        added: &AddedConstructor,
    ) -> Fallible<Option<OcamlEffect>> {
        let span = added.name().span;
        let (declaration, result) = match (added, parameters) {
            (AddedConstructor::Alias(..), _) => return Ok(None),
            (AddedConstructor::New(declaration), [parameter]) => {
                (declaration, Type { kind: TypeKind::Variable(parameter.name.clone()), span })
            }
            (AddedConstructor::Typed(declaration, ty), [_]) => match &ty.kind {
                TypeKind::Named(path, result) if result.len() == 1 && self.is_effect_type(path) => {
                    (declaration, result[0].clone())
                }
                _ => return Err(self.not_an_effect(ty)),
            },
            _ => {
                let error = Diagnostic::new(Code::TypeMismatch, "`Effect.t` has 1 parameter");
                return Err(error.label(span, "write `type _ Effect.t +=` before this").into());
            }
        };
        let ConstructorDeclaration { name, argument, is_parenthesised, fields } = declaration;
        let named = |name: &str, arguments| {
            let path = Path { modules: Vec::new(), name: name.into(), span };
            Type { kind: TypeKind::Named(path, arguments), span }
        };
        let own = variables_of(declaration.types());
        let (parameter, arity) = match argument {
            Some(ty @ Type { kind: TypeKind::Tuple(parts), .. }) if !is_parenthesised => {
                (ty.clone(), parts.len())
            }
            Some(ty) => (ty.clone(), 1),
            None if fields.is_empty() => (Type { kind: TypeKind::Tuple(Vec::new()), span }, 0),
            None => {
                let variable =
                    |it: &Identifier| Type { kind: TypeKind::Variable(it.name.clone()), span };
                (named(&name.name, own.iter().map(variable).collect()), 1)
            }
        };
        let record = (!fields.is_empty()).then(|| TypeDeclaration {
            definition: TypeDefinition::Record(fields.clone()),
            ..TypeDeclaration::of_abstract(name, &own)
        });
        let quantified = variables_of([&parameter, &result]);
        let operation = EffectDeclaration {
            name: name.clone(),
            parameters: Vec::new(),
            mark: if quantified.is_empty() { Mark::Plain } else { Mark::Weak },
            quantified,
            parameter,
            result,
            once: Some(span),
            ocaml_arity: Some(arity),
        };
        Ok(Some(OcamlEffect { record, operation }))
    }

    fn not_an_effect(&self, ty: &Type) -> Box<Diagnostic> {
        if let TypeKind::Named(path, _) = &ty.kind
            && let Err(unbound) = self.scope.visible.type_name(path)
        {
            return unbound;
        }
        Diagnostic::new(Code::TypeMismatch, "an effect's type must end in `Effect.t`")
            .label(ty.span, "expected a type such as `int Effect.t`")
            .note("several arguments are joined with `*`, as in `Put : string * int -> unit Effect.t`")
            .into()
    }
}

/// In the order of their first mentions.
fn variables_of<'t>(types: impl IntoIterator<Item = &'t Type>) -> Vec<Identifier> {
    let (mut found, mut bound) = (Vec::<Identifier>::new(), Vec::new());
    for node in types.into_iter().flat_map(|ty| Node::Type(ty).descendants()) {
        match node {
            Node::Type(Type { kind: TypeKind::Polymorphic(own, _), .. }) => bound.extend(own),
            Node::Type(Type { kind: TypeKind::Variable(name), span })
                if found.iter().chain(bound.iter().copied()).all(|it| it.name != *name) =>
            {
                found.push(Identifier { name: name.clone(), span: *span });
            }
            _ => {}
        }
    }
    found
}
