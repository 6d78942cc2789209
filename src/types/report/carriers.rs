//! Names the field, constructor or arrow whose unwritten set has carried an operation to an error.

use crate::core::{
    Constructor, Field, Item, Operation, Template, Type, TypeName, hidden_parameter,
};
use crate::diagnostic::Diagnostic;
use crate::source::{Name, Origin, Span};
use crate::types::Inference;
use crate::types::solver::effects::{EffectVariable, Limit};

/// A place where a value goes into, or comes out of, a part of a type that has its hidden parameter.
pub struct HiddenUse {
    set: Type,
    owner: TypeName,
    /// "field" or "constructor", and its name.
    part: (&'static str, Name),
    span: Span,
}

impl Inference {
    /// `arguments` are those of the record's type.
    pub fn note_field(&mut self, field: Field, arguments: &[Type], span: Span) {
        let info = self.declarations.field(field);
        let part = ("field", &info.name);
        let noted = self.hidden_use(field.record, part, Some(&info.ty), arguments, span);
        self.usage.hidden.extend(noted);
    }

    pub fn note_constructor(&mut self, constructor: Constructor, arguments: &[Type], span: Span) {
        let info = &self.declarations.constructors[constructor];
        let part = ("constructor", &info.name);
        let noted = self.hidden_use(info.owner, part, info.argument.as_ref(), arguments, span);
        self.usage.hidden.extend(noted);
    }

    fn hidden_use(
        &self,
        owner: TypeName,
        (noun, name): (&'static str, &Name),
        template: Option<&Template>,
        arguments: &[Type],
        span: Span,
    ) -> Option<HiddenUse> {
        let hidden = hidden_parameter(&self.declarations.types[owner].parameters)?;
        (self.structure.origin == Origin::Program && template?.mentions(hidden))
            .then(|| HiddenUse { set: arguments[hidden], owner, part: (noun, name.clone()), span })
    }

    /// Why the type that is written or used at `span` may have a pure arrow with no `! {}`.
    pub(super) fn why_pure(&self, span: Span) -> Option<&'static str> {
        let is_around =
            |item: &Item| matches!(item, Item::External(it) if it.name.span.contains(span));
        if self.items.iter().any(|(_, item)| is_around(item)) {
            return Some(
                "in an `external`, an arrow with no `!` is pure, also inside a declared type",
            );
        }
        (self.usage.hidden.iter().any(|it| span.contains(it.span))).then_some(
            "in a `type`, only the last arrow of a curried function has its set inferred",
        )
    }

    /// Adds to an `error` about `operation`, which has passed the places of `path`, latest first.
    /// `limit` is that of the set which refused it, if one did.
    pub(super) fn name_carriers(
        &self,
        mut error: Diagnostic,
        operation: Operation,
        path: &[Span],
        limit: Option<Limit>,
    ) -> Diagnostic {
        let Some(&start) = path.last() else { return error };
        let has_carried = |set: &EffectVariable| {
            let mut own = set.members.iter().filter(|member| member.0 == operation);
            let mut demands = set.demands.iter();
            own.any(|&(_, cause)| self.store.path(cause).all(|step| path.contains(&step)))
                || (limit.is_none() && demands.any(|it| it.span == start))
        };
        let is_involved = |set: Type| match self.store.effect(set) {
            EffectVariable { limit: own @ Some(_), .. } => *own == limit,
            variable => has_carried(variable),
        };
        let name = self.scope.visible.spell_operation(operation, &self.declarations);
        if let Some(&(_, span)) = self.usage.program_wide.iter().find(|it| is_involved(it.0)) {
            error = error.label(span, format!("`{name}` is among what this may perform")).note(
                "a set that a signature leaves out is one for the whole program, so each use of\n\
                 such a function must allow what any of them performs",
            );
        }
        let involved = self.usage.hidden.iter().filter(|it| is_involved(it.set));
        let nearest = involved.min_by_key(|it| match it.span.contains(start) {
            true => it.span.range().len(),
            false => usize::MAX,
        });
        let Some(HiddenUse { owner, part: (noun, part), .. }) = nearest else { return error };
        let owner = self.scope.visible.spell_type(*owner, &self.declarations);
        error.note(format!(
            "`{name}` comes through the {noun} `{part}`: the functions in one `{owner}` that have no `!`\n\
             share a set of operations"
        ))
    }
}
