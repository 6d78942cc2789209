//! `type` declarations.

use super::scope::Entry;
use super::templates::Unwritten;
use crate::core::{
    ConstructorInfo, Definition, FieldInfo, Kind, TableIndex, Template, TypeInfo, TypeName,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Name;
use crate::syntax::ast::{self, TypeDeclaration, TypeDefinition, TypeKind};
use crate::types::report::errors::require_distinct;
use crate::types::solver::limits::NODE_STEPS;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashSet;

/// OCaml tells them apart by a tag, and has no more tags than this.
const MOST_CONSTRUCTORS_WITH_ARGUMENT: usize = 246;

impl Inference {
    pub fn declare_types(&mut self, group: &[TypeDeclaration]) -> Fallible<()> {
        require_distinct("type", group.iter().map(|one| (&one.name.name, one.name.span)))?;
        let first = TypeName::from_position(self.declarations.types.len());
        let mut declared = Vec::new();
        for declaration in group {
            let parameters = &declaration.parameters;
            let named: Vec<_> = parameters.iter().filter(|p| p.name != "_").collect();
            require_distinct("type variable", named.iter().map(|p| (&p.name, p.span)))?;
            let name = self.declarations.types.push(TypeInfo {
                name: declaration.name.name.clone(),
                home: self.structure.home.clone(),
                parameters: as_type_parameters(parameters),
                definition: Definition::Abstract,
                group: first,
            });
            self.scope.add(declaration.name.name.clone(), Entry::Type(name));
            declared.push((name, declaration));
        }
        let written: Vec<_> = group.iter().flat_map(|it| parts_of(&it.definition)).collect();
        if let Some(hidden) = self.hidden_parameter_for(&written) {
            for &(name, _) in &declared {
                self.declarations.types[name].parameters.push(hidden.clone());
            }
        }
        while declared.iter().fold(false, |changed, &(name, declaration)| {
            self.find_effect_parameters(name, declaration) | changed
        }) {
            self.store.budget.spend(NODE_STEPS * declared.len());
            self.require_budget(group[0].name.span)?;
        }
        for &(name, declaration) in &declared {
            self.declarations.types[name].definition =
                self.define(name, &declaration.definition)?;
        }
        for &(name, declaration) in &declared {
            self.require_finite_alias(name, declaration)?;
            self.scope.define_type(name, &self.declarations);
        }
        declared.iter().try_for_each(|(name, it)| self.require_small_alias(*name, it.name.span))
    }

    fn define(&mut self, owner: TypeName, definition: &TypeDefinition) -> Fallible<Definition> {
        let mut reader =
            self.reader(self.declarations.types[owner].parameters.clone(), Unwritten::Hidden);
        Ok(match definition {
            TypeDefinition::Abstract => Definition::Abstract,
            TypeDefinition::Extensible => todo!("declarations"),
            TypeDefinition::Alias(body) => Definition::Alias(reader.read(body, Kind::Type)?),
            TypeDefinition::Record(fields) => {
                require_distinct("field", fields.iter().map(|f| (&f.name.name, f.name.span)))?;
                let fields = fields.iter().map(|field| {
                    let ty = reader.read(&field.ty, Kind::Type)?;
                    Ok(FieldInfo { name: field.name.name.clone(), mutable: field.mutable, ty })
                });
                Definition::Record(fields.collect::<Fallible<_>>()?)
            }
            TypeDefinition::Variant(cases) => {
                require_distinct("constructor", cases.iter().map(|c| (&c.name.name, c.name.span)))?;
                let mut with_argument = cases.iter().filter(|case| case.argument.is_some());
                if let Some(extra) = with_argument.nth(MOST_CONSTRUCTORS_WITH_ARGUMENT) {
                    let message = format!(
                        "a type has at most {MOST_CONSTRUCTORS_WITH_ARGUMENT} constructors with an argument"
                    );
                    let error = Diagnostic::new(Code::TooLarge, message);
                    return Err(error.label(extra.name.span, "this is one too many").into());
                }
                let infos = cases.iter().map(|case| {
                    let argument = case.argument.as_ref().map(|ty| reader.read(ty, Kind::Type));
                    let argument = argument.transpose()?;
                    let (name, boxes_tuple) = (case.name.name.clone(), case.is_parenthesised);
                    Ok(ConstructorInfo { name, owner, argument, boxes_tuple })
                });
                let infos: Vec<_> = infos.collect::<Fallible<_>>()?;
                let constructors = &mut self.declarations.constructors;
                Definition::Variant(infos.into_iter().map(|info| constructors.push(info)).collect())
            }
        })
    }

    /// Marks the parameters that are used as effects, and says whether that has changed any.
    fn find_effect_parameters(&mut self, name: TypeName, declaration: &TypeDeclaration) -> bool {
        let effects = self.effect_variables(&parts_of(&declaration.definition));
        mark_effects(&mut self.declarations.types[name].parameters, &effects)
    }

    /// The variables that `types` use as effects, going by the kinds that are known so far.
    pub(super) fn effect_variables<'t>(&self, types: &[&'t ast::Type]) -> FxHashSet<&'t Name> {
        let mut pending: Vec<_> = types.iter().map(|&ty| (ty, Kind::Type)).collect();
        let mut effects = FxHashSet::default();
        while let Some((ty, kind)) = pending.pop() {
            match &ty.kind {
                TypeKind::Variable(variable) if kind == Kind::Effect => {
                    effects.insert(variable);
                }
                TypeKind::Effects { operations, tail } => {
                    effects.extend(tail.iter().map(|tail| &tail.name));
                    for (path, arguments) in operations {
                        if let Ok(named) = self.scope.visible.member(path) {
                            let parameters = named.parameters(&self.declarations);
                            pending.extend(arguments.iter().zip(parameters.iter().map(|p| p.1)));
                        }
                    }
                }
                TypeKind::Named(path, arguments) => {
                    if let Ok(named) = self.scope.visible.type_name(path) {
                        let kinds = self.declarations.types[named].parameters.iter().map(|p| p.1);
                        pending.extend(arguments.iter().zip(kinds));
                    }
                }
                TypeKind::Tuple(parts) => pending.extend(parts.iter().map(|p| (p, Kind::Type))),
                TypeKind::Arrow { parameter, result, effect, .. } => {
                    pending.extend([(&**parameter, Kind::Type), (&**result, Kind::Type)]);
                    pending.extend(effect.iter().map(|effect| (&**effect, Kind::Effect)));
                }
                TypeKind::Aliased(inner, _)
                | TypeKind::Polymorphic(_, inner)
                | TypeKind::Open(_, inner)
                | TypeKind::Member(_, inner) => pending.push((inner, kind)),
                TypeKind::Variable(_) | TypeKind::Wildcard => {}
            }
        }
        effects
    }

    fn require_finite_alias(&self, name: TypeName, declaration: &TypeDeclaration) -> Fallible<()> {
        let body = |alias: TypeName| match &self.declarations.types[alias].definition {
            Definition::Alias(body) if alias >= self.declarations.types[name].group => Some(body),
            _ => None,
        };
        let mut pending = Vec::from_iter(body(name));
        let mut seen = FxHashSet::default();
        while let Some(template) = pending.pop().filter(|_| self.store.budget.affords(4)) {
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
                Template::Arrow { parameter, effect, result, .. } => {
                    pending.extend([&**parameter, effect, result]);
                }
                Template::Effects { arguments, .. } => {
                    pending.extend(arguments.iter().flat_map(|(_, parts)| parts));
                }
                Template::Parameter(_) => {}
            }
        }
        Ok(())
    }
}

fn parts_of(definition: &TypeDefinition) -> Vec<&ast::Type> {
    match definition {
        TypeDefinition::Abstract | TypeDefinition::Extensible => Vec::new(),
        TypeDefinition::Alias(body) => vec![body],
        TypeDefinition::Record(fields) => fields.iter().map(|field| &field.ty).collect(),
        TypeDefinition::Variant(cases) => {
            cases.iter().filter_map(|case| case.argument.as_ref()).collect()
        }
    }
}

pub(super) fn as_type_parameters(variables: &[ast::Identifier]) -> Vec<(Name, Kind)> {
    variables.iter().map(|variable| (variable.name.clone(), Kind::Type)).collect()
}

/// Gives `effects` their kind, and says whether that has changed any.
pub(super) fn mark_effects(parameters: &mut [(Name, Kind)], effects: &FxHashSet<&Name>) -> bool {
    let mut changed = false;
    for (parameter, kind) in parameters {
        if *kind == Kind::Type && effects.contains(&*parameter) {
            (*kind, changed) = (Kind::Effect, true);
        }
    }
    changed
}
