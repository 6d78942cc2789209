//! `effect` declarations, and what the mark `+` asks of a signature.

use super::declarations::{as_type_parameters, mark_effects};
use super::scope::{Entry, Member, Seen};
use crate::core::{
    Declarations, Definition, Kind, Mark, Operation, OperationInfo, Template, TypeName,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::sabotage::Sabotage;
use crate::syntax::ast::{EffectDeclaration, Identifier};
use crate::types::report::errors::require_distinct;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashSet;

impl Inference {
    /// A structure has one operation or set of each name.
    pub(super) fn require_new_member(&self, name: &Identifier) -> Fallible<()> {
        let (noun, first) = match self.scope.exports.member_named(&name.name) {
            None => return Ok(()),
            Some(Member::Operation(it)) => {
                ("operation", self.definitions.operations.get(&it.signature))
            }
            Some(Member::Set(set)) => ("set", Some(&set.site)),
        };
        let message = format!("the {noun} `{}` is declared twice", name.name);
        let error = Diagnostic::new(Code::DuplicateDefinition, message);
        let error = error.label(name.span, "the second");
        Err(Box::new(match first {
            Some(&first) => error.label(first, "the first"),
            None => error,
        }))
    }

    pub fn declare_operation(&mut self, declaration: &EffectDeclaration) -> Fallible<()> {
        let EffectDeclaration {
            name,
            parameters,
            quantified,
            mark,
            parameter,
            result,
            once,
            ocaml_arity,
        } = declaration;
        self.require_new_member(name)?;
        let named = parameters.iter().filter(|parameter| parameter.name != "_");
        let named: Vec<_> = named.chain(quantified).map(|it| (&it.name, it.span)).collect();
        require_distinct("type variable", named.into_iter())?;
        // Declared first, since the signature may name it.
        let unit = Template::Named(TypeName::UNIT, Vec::new());
        let operation = self.declarations.operations.push(OperationInfo {
            name: name.name.clone(),
            home: self.structure.home.clone(),
            quantified: quantified.iter().map(|variable| variable.name.clone()).collect(),
            mark: *mark,
            parameters: as_type_parameters(parameters),
            parameter: unit.clone(),
            result: unit,
            inferred_sets: Vec::new(),
        });
        self.scope
            .define(name.name.clone(), Entry::Operation(Seen { operation, signature: operation }));
        self.definitions.operations.insert(operation, name.span);
        if once.is_some() {
            self.declarations.once.insert(operation);
        }
        self.declarations.ocaml_effects.arities.extend(ocaml_arity.map(|it| (operation, it)));
        while {
            let effects = self.effect_variables(&[parameter, result]);
            mark_effects(&mut self.declarations.operations[operation].parameters, &effects)
        } {}
        let variables = self.declarations.operations[operation].variables();
        let mut variables: Vec<_> = variables.map(|(name, kind)| (name.clone(), kind)).collect();
        self.add_outer_parameters(&mut variables, &[parameter, result]);
        self.declarations.operations[operation].parameters = variables[quantified.len()..].to_vec();
        let mut reader = self.reader(variables, self.unwritten_in_signature());
        let signature = (reader.read(parameter, Kind::Type)?, reader.read(result, Kind::Type)?);
        let sets = self.program_wide_sets(reader.program_wide);
        let info = &mut self.declarations.operations[operation];
        (info.parameter, info.result) = signature;
        info.inferred_sets = sets;
        if *mark == Mark::Covariant
            && !Sabotage::NoCovarianceCheck.is_on()
            && let Some((index, place)) = misplaced_variable(operation, &self.declarations)
        {
            let variable = &quantified[index];
            let message = format!("`'{}` cannot have the mark `+`", variable.name);
            return Err(Diagnostic::new(Code::NotCovariant, message)
                .label(variable.span, format!("it occurs {place}"))
                .note("`+` is for a variable that occurs only in immutable data")
                .note(format!(
                    "without a mark, each `resume` renames it; as `'_{}`, no `let` generalises it",
                    variable.name
                ))
                .into());
        }
        Ok(())
    }
}

/// The first variable of the `forall` that occurs other than in immutable data, and where.
pub fn misplaced_variable(
    operation: Operation,
    declarations: &Declarations,
) -> Option<(usize, String)> {
    let OperationInfo { quantified, parameter, result, .. } = &declarations.operations[operation];
    (0..quantified.len())
        .find_map(|index| Some((index, misplacement([parameter, result], index, declarations)?)))
}

/// Follows the variable into each parameter of a declared type that it is passed for. Every such
/// parameter is looked at once, so this ends for non-regular types too.
fn misplacement(
    signature: [&Template; 2],
    variable: usize,
    declarations: &Declarations,
) -> Option<String> {
    let mut pending: Vec<(&Template, usize, Option<TypeName>)> =
        signature.map(|part| (part, variable, None)).into();
    let mut seen = FxHashSet::default();
    while let Some((template, index, owner)) = pending.pop() {
        let within = |place: &str| match owner {
            Some(owner) => format!("{place} in `{}`", declarations.types[owner].name),
            None => place.to_owned(),
        };
        match template {
            _ if !template.mentions(index) => {}
            Template::Parameter(_) => {}
            Template::Tuple(parts) => pending.extend(parts.iter().map(|it| (it, index, owner))),
            Template::Arrow { .. } => return Some(within("under an arrow")),
            Template::Effects { .. } => return Some(within("in a set of operations")),
            Template::Named(name, arguments) => {
                let passed = arguments.iter().enumerate().filter(|(_, it)| it.mentions(index));
                for (position, argument) in passed {
                    pending.push((argument, index, owner));
                    if seen.insert((*name, position)) {
                        match immutable_parts(*name, position, declarations) {
                            Ok(parts) => pending
                                .extend(parts.into_iter().map(|it| (it, position, Some(*name)))),
                            Err(place) => return Some(place),
                        }
                    }
                }
            }
        }
    }
    None
}

/// The parts of a value of the type, or else why a `+` variable may not be its argument at `position`.
fn immutable_parts(
    name: TypeName,
    position: usize,
    declarations: &Declarations,
) -> Result<Vec<&Template>, String> {
    let info = &declarations.types[name];
    match &info.definition {
        Definition::Abstract if declarations.representations.contains_key(&name) => {
            Ok(vec![&declarations.representations[&name]])
        }
        Definition::Abstract if name == TypeName::ARRAY => Err("in an array".to_owned()),
        Definition::Abstract => Err(format!("in `{}`, whose contents are hidden", info.name)),
        Definition::Alias(body) => Ok(vec![body]),
        Definition::Variant(constructors) => {
            let arguments = constructors.iter().map(|&it| &declarations.constructors[it].argument);
            Ok(arguments.flatten().collect())
        }
        Definition::Record(fields) => {
            match fields.iter().find(|field| field.mutable && field.ty.mentions(position)) {
                Some(field) => {
                    Err(format!("in the mutable field `{}` of `{}`", field.name, info.name))
                }
                None => Ok(fields.iter().map(|field| &field.ty).collect()),
            }
        }
    }
}
