//! `type` and `effect` declarations.

use super::errors::{require_distinct, unsupported};
use super::scope::Entry;
use super::templates::Reader;
use super::{Checked, Inference};
use crate::core::{
    ConstructorInfo, Definition, FieldInfo, Kind, OperationInfo, TableIndex, Template, TypeInfo,
    TypeName,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Name;
use crate::syntax::ast::{self, EffectDeclaration, TypeDeclaration, TypeDefinition, TypeKind};
use rustc_hash::FxHashSet;

/// OCaml tells them apart by a tag, and has no more tags than this.
const MOST_CONSTRUCTORS_WITH_ARGUMENT: usize = 246;

impl Inference {
    pub(super) fn declare_operation(&mut self, declaration: &EffectDeclaration) -> Checked<()> {
        let EffectDeclaration { name, parameters, quantified, mark, parameter, result, once } =
            declaration;
        if let Some(first) = parameters.first() {
            return Err(unsupported("an operation's parameters", first.span));
        }
        if *mark == ast::Mark::Covariant {
            return Err(unsupported("the mark `+`", quantified[0].span));
        }
        if let Some(span) = once {
            return Err(unsupported("`[@@once]`", *span));
        }
        if self.scope.exports.has_operation(&name.name) {
            let message = format!("the operation `{}` is declared twice", name.name);
            let error = Diagnostic::new(Code::DuplicateDefinition, message);
            return Err(error.label(name.span, "an earlier `effect` has this name").into());
        }
        require_distinct("type variable", quantified.iter().map(|q| (&q.name, q.span)))?;
        if let Some(marked) = quantified.iter().find(|variable| variable.name.starts_with('_')) {
            let error =
                Diagnostic::new(Code::Unsupported, "an operation's variable cannot be weak");
            return Err(error.label(marked.span, "leave out the `_`").into());
        }
        // Declared first, since the signature may name it.
        let unit = Template::Named(TypeName::UNIT, Vec::new());
        let operation = self.declarations.operations.push(OperationInfo {
            name: name.name.clone(),
            home: self.place.home.clone(),
            quantified: quantified.iter().map(|variable| variable.name.clone()).collect(),
            parameter: unit.clone(),
            result: unit,
        });
        self.scope.define(name.name.clone(), Entry::Operation(operation));
        let mut reader = self.reader(as_type_parameters(quantified));
        let signature = (reader.read(parameter, Kind::Type)?, reader.read(result, Kind::Type)?);
        let info = &mut self.declarations.operations[operation];
        (info.parameter, info.result) = signature;
        Ok(())
    }

    pub(super) fn declare_types(&mut self, group: &[TypeDeclaration]) -> Checked<()> {
        require_distinct("type", group.iter().map(|one| (&one.name.name, one.name.span)))?;
        let first = TypeName::from_position(self.declarations.types.len());
        let mut declared = Vec::new();
        for declaration in group {
            let parameters = &declaration.parameters;
            let named: Vec<_> = parameters.iter().filter(|p| p.name != "_").collect();
            require_distinct("type variable", named.iter().map(|p| (&p.name, p.span)))?;
            let name = self.declarations.types.push(TypeInfo {
                name: declaration.name.name.clone(),
                home: self.place.home.clone(),
                parameters: as_type_parameters(parameters),
                definition: Definition::Abstract,
                group: first,
            });
            self.scope.add(declaration.name.name.clone(), Entry::Type(name));
            declared.push((name, declaration));
        }
        while declared.iter().fold(false, |changed, &(name, declaration)| {
            self.find_effect_parameters(name, declaration) | changed
        }) {}
        for &(name, declaration) in &declared {
            self.declarations.types[name].definition =
                self.define(name, &declaration.definition)?;
        }
        for &(name, declaration) in &declared {
            self.require_finite_alias(name, declaration)?;
            self.scope.define_type(name, &self.declarations);
        }
        Ok(())
    }

    fn reader(&self, parameters: Vec<(Name, Kind)>) -> Reader<'_> {
        let (names, declarations) = (&self.scope.visible, &self.declarations);
        Reader { names, declarations, parameters, is_annotation: false }
    }

    fn define(&mut self, owner: TypeName, definition: &TypeDefinition) -> Checked<Definition> {
        let mut reader = self.reader(self.declarations.types[owner].parameters.clone());
        Ok(match definition {
            TypeDefinition::Abstract => Definition::Abstract,
            TypeDefinition::Alias(body) => Definition::Alias(reader.read(body, Kind::Type)?),
            TypeDefinition::Record(fields) => {
                require_distinct("field", fields.iter().map(|f| (&f.name.name, f.name.span)))?;
                let fields = fields.iter().map(|field| {
                    let ty = reader.read(&field.ty, Kind::Type)?;
                    Ok(FieldInfo { name: field.name.name.clone(), mutable: field.mutable, ty })
                });
                Definition::Record(fields.collect::<Checked<_>>()?)
            }
            TypeDefinition::Variant(cases) => {
                require_distinct("constructor", cases.iter().map(|(c, _)| (&c.name, c.span)))?;
                let mut with_argument = cases.iter().filter(|(_, argument)| argument.is_some());
                if let Some((name, _)) = with_argument.nth(MOST_CONSTRUCTORS_WITH_ARGUMENT) {
                    let message = format!(
                        "a type has at most {MOST_CONSTRUCTORS_WITH_ARGUMENT} constructors with an argument"
                    );
                    let error = Diagnostic::new(Code::TooLarge, message);
                    return Err(error.label(name.span, "this is one too many").into());
                }
                let infos = cases.iter().map(|(name, argument)| {
                    let argument = argument.as_ref().map(|ty| reader.read(ty, Kind::Type));
                    let argument = argument.transpose()?;
                    Ok(ConstructorInfo { name: name.name.clone(), owner, argument })
                });
                let infos: Vec<_> = infos.collect::<Checked<_>>()?;
                let constructors = &mut self.declarations.constructors;
                Definition::Variant(infos.into_iter().map(|info| constructors.push(info)).collect())
            }
        })
    }

    /// Marks the parameters that stand in an effect's place, and says whether any is news.
    fn find_effect_parameters(&mut self, name: TypeName, declaration: &TypeDeclaration) -> bool {
        let mut pending: Vec<(&ast::Type, Kind)> = match &declaration.definition {
            TypeDefinition::Abstract => Vec::new(),
            TypeDefinition::Alias(body) => vec![(body, Kind::Type)],
            TypeDefinition::Record(fields) => fields.iter().map(|f| (&f.ty, Kind::Type)).collect(),
            TypeDefinition::Variant(cases) => {
                cases.iter().filter_map(|(_, ty)| Some((ty.as_ref()?, Kind::Type))).collect()
            }
        };
        let mut effects = FxHashSet::default();
        while let Some((ty, kind)) = pending.pop() {
            match &ty.kind {
                TypeKind::Variable(variable) if kind == Kind::Effect => {
                    effects.insert(variable);
                }
                TypeKind::Effects { tail, .. } => effects.extend(tail.iter().map(|t| &t.name)),
                TypeKind::Named(path, arguments) => {
                    if let Ok(named) = self.scope.visible.type_name(path) {
                        let kinds = self.declarations.types[named].parameters.iter().map(|p| p.1);
                        pending.extend(arguments.iter().zip(kinds));
                    }
                }
                TypeKind::Tuple(parts) => pending.extend(parts.iter().map(|p| (p, Kind::Type))),
                TypeKind::Arrow { parameter, result, effect } => {
                    pending.extend([(&**parameter, Kind::Type), (&**result, Kind::Type)]);
                    pending.extend(effect.iter().map(|effect| (&**effect, Kind::Effect)));
                }
                TypeKind::Variable(_) | TypeKind::Wildcard => {}
            }
        }
        let mut changed = false;
        for (parameter, kind) in &mut self.declarations.types[name].parameters {
            if *kind == Kind::Type && effects.contains(&*parameter) {
                (*kind, changed) = (Kind::Effect, true);
            }
        }
        changed
    }

    fn require_finite_alias(&self, name: TypeName, declaration: &TypeDeclaration) -> Checked<()> {
        let body = |alias: TypeName| match &self.declarations.types[alias].definition {
            Definition::Alias(body) if alias >= self.declarations.types[name].group => Some(body),
            _ => None,
        };
        let mut pending = Vec::from_iter(body(name));
        let mut seen = FxHashSet::default();
        while let Some(template) = pending.pop() {
            match template {
                Template::Named(named, _) if *named == name => {
                    let message = format!("the alias `{}` contains itself", declaration.name.name);
                    return Err(Diagnostic::new(Code::TypeMismatch, message)
                        .label(declaration.name.span, "this would be an infinite type")
                        .note("a recursive type needs a constructor or a record")
                        .into());
                }
                Template::Named(named, arguments) => {
                    pending.extend(arguments);
                    pending.extend(body(*named).filter(|_| seen.insert(*named)));
                }
                Template::Tuple(parts) => pending.extend(parts),
                Template::Arrow { parameter, result, .. } => pending.extend([&**parameter, result]),
                Template::Parameter(_) | Template::Effects { .. } => {}
            }
        }
        Ok(())
    }
}

fn as_type_parameters(variables: &[ast::Identifier]) -> Vec<(Name, Kind)> {
    variables.iter().map(|variable| (variable.name.clone(), Kind::Type)).collect()
}
