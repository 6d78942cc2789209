//! The sets that a declaration leaves out.
//!
//! In a `type` they are one *hidden* parameter, which is an effect parameter like any other once
//! the type has been read. In the signature of an operation or an exception each is *program-wide*:
//! one variable that no `let` generalises, like the effect of a function in a top-level `ref`.

use super::templates::{Unwritten, is_arrow};
use crate::core::{
    Declarations, HIDDEN_PARAMETER, Kind, Operation, OperationInfo, Template, Type, TypeName,
    hidden_parameter, writable,
};
use crate::sabotage::Sabotage;
use crate::source::{Name, Origin, Span};
use crate::syntax::ast::{self, TypeKind};
use crate::syntax::visit::Node;
use crate::types::{Fallible, Inference};

/// Whether it is a formatter or a source of `Scanf`. The standard ones perform nothing, so if a
/// program's `type` shared its hidden parameter with one, its arrows could perform nothing either.
pub(super) fn is_pure_unless_written(
    name: TypeName,
    all: &Declarations,
    stdlib_types: &[TypeName],
) -> bool {
    let info = &all.types[name];
    let is_device = match info.home.as_deref() {
        Some("Format") => info.name == "formatter",
        home => home == Some("Scanf.Scanning"),
    };
    is_device && hidden_parameter(&info.parameters) == Some(0) && stdlib_types.contains(&name)
}

impl Inference {
    /// The hidden parameter of a declaration that is made of `types`, if it needs one.
    pub(super) fn hidden_parameter_for(&mut self, types: &[&ast::Type]) -> Option<(Name, Kind)> {
        let mut parts = types.iter().flat_map(|ty| Node::Type(ty).descendants());
        // The other readings are for programs, and the stdlib's types are the same in all.
        let is_stdlib = self.structure.origin == Origin::Stdlib;
        let needs_one = (self.reading.infers_arrows || is_stdlib)
            && parts.any(|part| matches!(part, Node::Type(ty) if self.leaves_a_set_out(ty)));
        self.relied_on.infers_arrows |= needs_one && !is_stdlib;
        needs_one.then(|| (HIDDEN_PARAMETER.into(), Kind::Effect))
    }

    /// Looks only at the head of `ty`.
    fn leaves_a_set_out(&self, ty: &ast::Type) -> bool {
        let (names, declarations) = (&self.scope.visible, &self.declarations);
        let lacks_hidden = |parameters: &[(Name, Kind)], arguments: &[ast::Type]| {
            writable(parameters).nth(arguments.len()).is_some_and(|it| it.0 == HIDDEN_PARAMETER)
        };
        match &ty.kind {
            TypeKind::Arrow { result, effect, .. } => effect.is_none() && !is_arrow(result),
            TypeKind::Named(path, arguments) => names.type_name(path).is_ok_and(|name| {
                lacks_hidden(&declarations.types[name].parameters, arguments)
                    && !is_pure_unless_written(name, declarations, &self.stdlib_types)
            }),
            TypeKind::Effects { operations, .. } => operations.iter().any(|(path, arguments)| {
                names
                    .member(path)
                    .is_ok_and(|member| lacks_hidden(member.parameters(declarations), arguments))
            }),
            _ => false,
        }
    }

    pub fn unwritten_in_signature(&self) -> Unwritten {
        if self.reading.infers_arrows { Unwritten::ProgramWide } else { Unwritten::Pure }
    }

    /// A set for each of `Reader::program_wide`.
    pub fn program_wide_sets(&mut self, wanted: Vec<(usize, Span)>) -> Vec<Type> {
        wanted.into_iter().map(|(_, span)| self.program_wide_set(span)).collect()
    }

    /// The set of the arrow or the type at `span`. It is weak, since a clause may store the function.
    pub(super) fn program_wide_set(&mut self, span: Span) -> Type {
        self.relied_on.infers_arrows = true;
        let set = self.store.effect_variable(0);
        let variable = self.store.effect_mut(set);
        (variable.weak, variable.does_work, variable.is_program_wide) = (Some(span), true, true);
        self.store.restricting_origins.insert(span);
        self.usage.program_wide.push((set, span));
        set
    }

    /// The part of the signature that `select` picks, at `instance`, for the use at `span`.
    pub fn signature_part(
        &mut self,
        operation: Operation,
        select: impl FnOnce(&OperationInfo) -> &Template,
        instance: &[Type],
        span: Span,
    ) -> Fallible<Type> {
        let mut sets = self.declarations.operations[operation].inferred_sets.clone();
        if Sabotage::SignatureSetsPerUse.is_on() {
            sets.fill_with(|| self.store.effect_variable(self.level));
        }
        self.expand(|all| select(&all.operations[operation]), &[instance, &sets].concat(), span)
    }
}
