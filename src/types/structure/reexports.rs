//! `type t = M.t = A | B`: an alias that brings the constructors or the fields of `M.t` along.
//!
//! Those stay the original's. So the sets in the repeated definition decide nothing, and one that is
//! left out there stands for whatever the original has.

use super::same_type::{Compared, Comparison, another_kind, require};
use crate::core::{Declarations, Template, TypeInfo, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{TypeDeclaration, TypeDefinition};
use crate::types::report::too_large::too_large;
use crate::types::solver::store::TYPE_SIZE_LIMIT;
use crate::types::{Fallible, Inference};

/// The type whose constructors or fields `name` has.
pub fn original_of(name: TypeName, declarations: &Declarations) -> TypeName {
    declarations.reexports.get(&name).copied().unwrap_or(name)
}

impl Inference {
    /// `name` is already an alias of what the declaration `equals`.
    pub(super) fn check_reexport(
        &mut self,
        name: TypeName,
        declaration: &TypeDeclaration,
    ) -> Fallible<()> {
        let repeated = TypeInfo {
            definition: self.define(name, &declaration.definition)?,
            is_extensible: matches!(declaration.definition, TypeDefinition::Extensible),
            ..self.declarations.types[name].clone()
        };
        let (no_types, span) = (Default::default(), declaration.name.span);
        let mut comparison = Comparison::new(&self.declarations, &no_types);
        comparison.ignores_sets = true;
        let outcome = original(&mut comparison, (name, &repeated), declaration.parameters.len());
        self.store.budget.spend(comparison.work());
        let original = outcome.map_err(|difference| match comparison.work() {
            TYPE_SIZE_LIMIT => too_large(span),
            _ => {
                let message =
                    format!("`{}` differs from the type it equals", declaration.name.name);
                Diagnostic::new(Code::TypeMismatch, message).label(span, difference).into()
            }
        })?;
        self.declarations.reexports.insert(name, original);
        Ok(())
    }
}

/// The type that the alias `name` stands for, if `repeated`, which has `written` parameters, says the same.
fn original(
    comparison: &mut Comparison,
    (name, repeated): (TypeName, &TypeInfo),
    written: usize,
) -> Compared<TypeName> {
    let own = (0..repeated.parameters.len()).map(Template::Parameter).collect();
    let Some(Template::Named(original, arguments)) =
        comparison.unfolded(&Template::Named(name, own))
    else {
        return Err(another_kind());
    };
    let is_passed_on = |(index, argument): (usize, &Template)| match argument {
        Template::Parameter(own) => *own == index || (*own >= written && index >= written),
        other => index >= written && matches!(other, Template::Effects { .. }),
    };
    let is_alike = arguments.len() >= written && arguments.iter().enumerate().all(is_passed_on);
    require(is_alike, || "the two must have the same parameters, in one order".to_owned())?;
    comparison.pair_members(repeated, original, &arguments)?;
    comparison.require_same_parts().map(|()| original)
}
