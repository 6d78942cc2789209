//! The types and exceptions that a program shares with OCaml: `external type` and
//! `external exception`.

use super::externals::not_a_name;
use crate::core::{
    Definition, ExceptionInfo, Kind, OcamlName, TableIndex, Template, TypeInfo, TypeName,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{
    self, ConstructorDeclaration, Identifier, TypeDeclaration, TypeDefinition,
};
use crate::types::report::errors::require_distinct;
use crate::types::structure::declarations::{as_type_parameters, parts_of};
use crate::types::structure::scope::Entry;
use crate::types::structure::templates::Unwritten;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashSet;

impl Inference {
    /// Runs `declare` with every arrow that has no `!` read as pure, as in any `external`.
    pub fn with_pure_arrows<T>(&mut self, declare: impl FnOnce(&mut Self) -> T) -> T {
        let infers_arrows = std::mem::replace(&mut self.reading.infers_arrows, false);
        let declared = declare(self);
        self.reading.infers_arrows = infers_arrows;
        declared
    }

    /// Externals that name one type of OCaml's are one type. So files that were bound apart fit
    /// together, and types that mention each other can first be declared without their members.
    pub fn declare_external_type(
        &mut self,
        declaration: &TypeDeclaration,
        target: &Identifier,
    ) -> Fallible<()> {
        let name = &declaration.name;
        let ocaml_name = OcamlName::of_type(&target.name, name.span.to(target.span))
            .ok_or_else(|| not_a_name(target, "type", "\"Queue.t\", without its parameters"))?;
        let has_members = !matches!(declaration.definition, TypeDefinition::Abstract);
        let shared = match self.earlier_external(declaration, &ocaml_name) {
            Some(earlier) if !has_members => {
                // Messages call it by OCaml's own name, if any declaration has that.
                let info = &mut self.declarations.types[earlier];
                if info.name != *ocaml_name.last() && name.name == *ocaml_name.last() {
                    (info.name, info.home) = (name.name.clone(), self.structure.home.clone());
                }
                self.scope.define(name.name.clone(), Entry::Type(earlier));
                return Ok(());
            }
            Some(earlier) if self.declarations.shares_members(earlier) => {
                return self
                    .with_pure_arrows(|this| this.repeat_members(earlier, declaration, target));
            }
            Some(earlier) => {
                self.with_pure_arrows(|this| this.give_members(earlier, declaration))?;
                earlier
            }
            None => {
                let new = TypeName::from_position(self.declarations.types.len());
                self.with_pure_arrows(|this| {
                    this.declare_types(std::slice::from_ref(declaration))
                })?;
                new
            }
        };
        self.declarations.external_types.insert(shared, ocaml_name);
        self.require_shareable(self.declarations.parts_of(shared), name.span)
    }

    fn earlier_external(
        &self,
        declaration: &TypeDeclaration,
        wanted: &OcamlName,
    ) -> Option<TypeName> {
        // A bare name such as "float" can make several types that the program means to keep apart.
        if wanted.root().is_none() || !self.effect_variables(&parts_of(declaration)).is_empty() {
            return None;
        }
        let has_its_parameters = |earlier: &TypeName| {
            let parameters = &self.declarations.types[*earlier].parameters;
            parameters.len() == declaration.parameters.len()
                && parameters.iter().all(|(_, kind)| *kind == Kind::Type)
        };
        let namesakes =
            self.declarations.external_types.iter().filter(|it| it.1.is_same_as(wanted));
        namesakes.map(|it| *it.0).find(has_its_parameters)
    }

    /// `earlier` has been abstract so far. It takes this declaration's name too.
    fn give_members(&mut self, earlier: TypeName, declaration: &TypeDeclaration) -> Fallible<()> {
        let named = declaration.parameters.iter().filter(|it| it.name != "_");
        require_distinct(
            "type variable",
            Vec::from_iter(named).iter().map(|it| (&it.name, it.span)),
        )?;
        let (name, parameters) = (&declaration.name.name, &declaration.parameters);
        self.declarations.types[earlier] = TypeInfo {
            home: self.structure.home.clone(),
            is_private: declaration.is_private,
            ..TypeInfo::new(name.clone(), as_type_parameters(parameters), earlier)
        };
        self.scope.add(name.clone(), Entry::Type(earlier));
        self.declarations.types[earlier].definition =
            self.define(earlier, &declaration.definition)?;
        self.scope.define_type(earlier, &self.declarations);
        Ok(())
    }

    /// Declares `type name = earlier = members`, which compares the members with the earlier ones.
    fn repeat_members(
        &mut self,
        earlier: TypeName,
        declaration: &TypeDeclaration,
        target: &Identifier,
    ) -> Fallible<()> {
        // `earlier` need not be in scope, so it gets a name that no program can spell.
        self.scope.add(target.name.clone(), Entry::Type(earlier));
        let span = target.span;
        let path = ast::Path { modules: Vec::new(), name: target.name.clone(), span };
        let mut declaration = declaration.clone();
        for (index, unnamed) in
            declaration.parameters.iter_mut().enumerate().filter(|it| it.1.name == "_")
        {
            unnamed.name = index.to_string().into();
        }
        let variable =
            |it: &Identifier| ast::Type { kind: ast::TypeKind::Variable(it.name.clone()), span };
        let kind =
            ast::TypeKind::Named(path, declaration.parameters.iter().map(variable).collect());
        declaration.equals = Some(ast::Type { kind, span });
        self.declare_types(&[declaration])
    }

    /// It is the same exception wherever it is declared, even inside an expression.
    pub fn declare_external_exception(
        &mut self,
        declaration: &ConstructorDeclaration,
        target: &Identifier,
    ) -> Fallible<()> {
        let name = &declaration.name;
        let ocaml_name = OcamlName::of_exception(&target.name, name.span.to(target.span))
            .ok_or_else(|| not_a_name(target, "exception", "\"Unix.Unix_error\""))?;
        let (argument, _) =
            self.read_argument(TypeName::EXN, declaration, Vec::new(), Unwritten::Pure)?;
        let info = ExceptionInfo {
            home: self.structure.home.clone(),
            printed_name: target.name.clone(),
            is_local: false,
            outer_types: Vec::new(),
            is_generic: false,
        };
        let exception = self.add_exception(TypeName::EXN, declaration, argument, info);
        self.declarations.external_exceptions.insert(exception, ocaml_name);
        self.scope.define(name.name.clone(), Entry::Constructor(exception));
        self.require_shareable(self.declarations.arguments_of(exception), name.span)
    }

    /// Generated code has no labels, and an operation must not reach OCaml code unseen.
    fn require_shareable<'t>(&'t self, mut pending: Vec<&'t Template>, span: Span) -> Fallible<()> {
        let mut aliases = FxHashSet::default();
        while let Some(template) = pending.pop() {
            match template {
                Template::Arrow { label: Some(label), .. } if label.is_strict() => {
                    let message =
                        "a function inside an external type or exception cannot have labels";
                    return Err(Diagnostic::new(Code::Unsupported, message)
                        .label(span, format!("this holds a function with the parameter `{label}`"))
                        .note("leave the type abstract, and bind OCaml functions that use it")
                        .into());
                }
                Template::Effects { operations, .. } if !operations.is_empty() => {
                    let message = "an external type or exception cannot name an operation";
                    return Err(Diagnostic::new(Code::EffectNotAllowed, message)
                        .label(span, "this holds a function that OCaml code can call")
                        .note("leave the arrow pure, or give the type a parameter `'e` for its set")
                        .into());
                }
                Template::Named(name, _) if aliases.insert(*name) => {
                    if let Definition::Alias(body) = &self.declarations.types[*name].definition {
                        pending.push(body);
                    }
                    pending.extend(self.declarations.representations.get(name));
                }
                _ => {}
            }
            pending.extend(template.parts());
        }
        Ok(())
    }
}
