//! `type` declarations.

use super::scope::Entry;
use super::templates::Unwritten;
use crate::core::{Definition, Kind, TableIndex, Template, TypeInfo, TypeName, writable};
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
            let name = declaration.name.name.clone();
            let name = self.declarations.types.push(TypeInfo {
                home: self.structure.home.clone(),
                is_private: declaration.is_private,
                ..TypeInfo::new(name, as_type_parameters(parameters), first)
            });
            if declaration.is_recursive {
                self.scope.add(declaration.name.name.clone(), Entry::Type(name));
            }
            declared.push((name, declaration));
        }
        let written: Vec<_> = group.iter().flat_map(parts_of).collect();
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
        while declared.iter().fold(false, |changed, &(name, declaration)| {
            self.find_outer_parameters(name, declaration) | changed
        }) {
            self.store.budget.spend(NODE_STEPS * declared.len());
            self.require_budget(group[0].name.span)?;
        }
        for &(name, declaration) in &declared {
            let (definition, is_extensible) = match &declaration.equals {
                Some(original) => {
                    (self.define(name, &TypeDefinition::Alias(original.clone()))?, false)
                }
                None => {
                    let written = &declaration.definition;
                    (self.define(name, written)?, matches!(written, TypeDefinition::Extensible))
                }
            };
            let info = &mut self.declarations.types[name];
            (info.definition, info.is_extensible) = (definition, is_extensible);
        }
        declared.iter().try_for_each(|(name, it)| self.require_finite_alias(*name, it))?;
        declared.iter().try_for_each(|(name, it)| self.require_small_alias(*name, it.name.span))?;
        for &(name, declaration) in &declared {
            let info = &mut self.declarations.types[name];
            if let (Definition::Alias(body), true, None) =
                (&info.definition, info.is_private, &declaration.equals)
            {
                self.declarations.representations.insert(name, body.clone());
                info.definition = Definition::Abstract;
            }
        }
        for &(name, declaration) in declared.iter().filter(|(_, it)| it.equals.is_some()) {
            self.check_reexport(name, declaration)?;
        }
        declared.iter().for_each(|&(name, _)| self.scope.define_type(name, &self.declarations));
        Ok(())
    }

    pub(in crate::types) fn define(
        &mut self,
        owner: TypeName,
        definition: &TypeDefinition,
    ) -> Fallible<Definition> {
        let parameters = self.declarations.types[owner].parameters.clone();
        Ok(match definition {
            TypeDefinition::Abstract | TypeDefinition::Extensible => Definition::Abstract,
            TypeDefinition::Alias(body) => Definition::Alias(
                self.reader(parameters, Unwritten::Hidden).read(body, Kind::Type)?,
            ),
            TypeDefinition::Record(fields) => {
                let quantified = self.quantify(fields)?;
                let mut reader = self.reader(parameters, Unwritten::Hidden);
                Definition::Record(reader.fields(fields, quantified)?)
            }
            TypeDefinition::Variant(cases) => {
                require_distinct("constructor", cases.iter().map(|c| (&c.name.name, c.name.span)))?;
                let mut with_argument = cases.iter().filter(|case| case.types().next().is_some());
                if let Some(extra) = with_argument.nth(MOST_CONSTRUCTORS_WITH_ARGUMENT) {
                    let message = format!(
                        "a type has at most {MOST_CONSTRUCTORS_WITH_ARGUMENT} constructors with an argument"
                    );
                    let error = Diagnostic::new(Code::TooLarge, message);
                    return Err(error.label(extra.name.span, "this is one too many").into());
                }
                let constructors = cases.iter().map(|case| {
                    let (argument, _) =
                        self.read_argument(owner, case, parameters.clone(), Unwritten::Hidden)?;
                    Ok(self.add_constructor(owner, case, argument))
                });
                Definition::Variant(constructors.collect::<Fallible<_>>()?)
            }
        })
    }

    /// Marks the parameters that are used as effects, and says whether that has changed any.
    fn find_effect_parameters(&mut self, name: TypeName, declaration: &TypeDeclaration) -> bool {
        let effects = self.effect_variables(&parts_of(declaration));
        mark_effects(&mut self.declarations.types[name].parameters, &effects)
    }

    /// Adds the outer variables that the definition mentions, and says whether any is new.
    fn find_outer_parameters(&mut self, name: TypeName, declaration: &TypeDeclaration) -> bool {
        let mut parameters = self.declarations.types[name].parameters.clone();
        self.add_outer_parameters(&mut parameters, &parts_of(declaration));
        let before = std::mem::replace(&mut self.declarations.types[name].parameters, parameters);
        before != self.declarations.types[name].parameters
    }

    /// The variables that `types` use as effects, going by the kinds that are known so far.
    pub(in crate::types) fn effect_variables<'t>(
        &self,
        types: &[&'t ast::Type],
    ) -> FxHashSet<&'t Name> {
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
                            pending.extend(arguments.iter().zip(writable(parameters).map(|p| p.1)));
                        }
                    }
                }
                TypeKind::Named(path, arguments) => {
                    if let Ok(named) = self.scope.visible.type_name(path) {
                        let kinds =
                            writable(&self.declarations.types[named].parameters).map(|p| p.1);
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
                        .note("a recursive type needs a constructor or a record;\nto mean an earlier type of this name, write `type nonrec`")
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

/// The written types that say what the declared one is.
pub(in crate::types) fn parts_of(declaration: &TypeDeclaration) -> Vec<&ast::Type> {
    if let Some(original) = &declaration.equals {
        return vec![original];
    }
    match &declaration.definition {
        TypeDefinition::Abstract | TypeDefinition::Extensible => Vec::new(),
        TypeDefinition::Alias(body) => vec![body],
        TypeDefinition::Record(fields) => fields.iter().map(|field| &field.ty).collect(),
        TypeDefinition::Variant(cases) => cases.iter().flat_map(|case| case.types()).collect(),
    }
}

pub(in crate::types) fn as_type_parameters(variables: &[ast::Identifier]) -> Vec<(Name, Kind)> {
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
