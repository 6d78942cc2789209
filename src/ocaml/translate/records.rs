//! Records.
//!
//! The IR passes an inline record about like any other, which OCaml forbids. So here the whole
//! variant stands for it: its constructor does nothing, and each use of a field matches it again.

use super::Translator;
use crate::core::{self, Constructor, Field, Literal, TypeName, Variable};
use crate::ir::{Operator, Term};
use crate::ocaml::ast::{Case, Expr, Pattern};
use crate::source::Name;

/// Values that get a name before they are put in polymorphic fields.
type Casts = Vec<(Variable, Expr)>;

fn after(casts: Casts, body: Expr) -> Expr {
    casts.into_iter().rfold(body, |body, (name, it)| Expr::bind(Pattern::Variable(name), it, body))
}

impl Translator<'_> {
    pub(super) fn record(&mut self, fields: &[Field], values: &[Term]) -> Expr {
        let mut casts = Casts::new();
        let written = self.written(fields, values, &mut casts);
        after(casts, self.closed(fields[0].record, Expr::Record(None, written)))
    }

    /// The first operand is the base.
    pub(super) fn update(&mut self, fields: &[Field], operands: &[Term]) -> Expr {
        let (record, base) = (fields[0].record, self.term(&operands[0]));
        if fields.len() == self.declared.source.fields(record).len() {
            // OCaml objects to a `with` that keeps nothing.
            let new = self.record(fields, &operands[1..]);
            return Expr::Sequence(Box::new(Expr::call("ignore", [base])), Box::new(new));
        }
        let mut casts = Casts::new();
        let written = self.written(fields, &operands[1..], &mut casts);
        let updated = self.opened(record, base, |this, base| {
            this.closed(record, Expr::Record(Some(base), written))
        });
        after(casts, updated)
    }

    pub(super) fn field(&mut self, field: Field, record: &Term) -> Expr {
        let record = self.term(record);
        self.field_of(field, record)
    }

    pub(super) fn field_of(&mut self, field: Field, record: Expr) -> Expr {
        let name = self.declared[field].clone();
        self.opened(field.record, record, |_, record| Expr::Field(record, name))
    }

    /// The operands are the record and the new value.
    pub(super) fn set_field(&mut self, field: Field, operands: &[Term]) -> Expr {
        let (record, mut casts) = (self.term(&operands[0]), Casts::new());
        let value = Box::new(self.contents(field, &operands[1], &mut casts));
        let name = self.declared[field].clone();
        after(casts, self.opened(field.record, record, |_, it| Expr::SetField(it, name, value)))
    }

    fn written(
        &mut self,
        fields: &[Field],
        values: &[Term],
        casts: &mut Casts,
    ) -> Vec<(Name, Expr)> {
        let one = |(&field, value): (&Field, &Term)| {
            (self.declared[field].clone(), self.contents(field, value, casts))
        };
        fields.iter().zip(values).map(one).collect()
    }

    /// OCaml may not see that the value is polymorphic. It does generalise a name for a cast.
    fn contents(&mut self, field: Field, value: &Term, casts: &mut Casts) -> Expr {
        if !self.declared.source.is_polymorphic(field) {
            return self.term(value);
        }
        let value = match value {
            Term::Strict(Operator::Cast, _) => self.term(value),
            _ => Expr::call("Obj.magic", [self.term(value)]),
        };
        let name = self.fresh("polymorphic");
        casts.push((name, value));
        Expr::Variable(name)
    }

    /// The `literal` of a `record`, under its constructor if it has one.
    fn closed(&self, record: TypeName, literal: Expr) -> Expr {
        match self.declared.source.merged_with(record) {
            Some(constructor) => Expr::Construct(self.declared[constructor].clone(), vec![literal]),
            None => literal,
        }
    }

    /// What `use_it` makes of the `record` that `value` stands for.
    fn opened(
        &mut self,
        record: TypeName,
        value: Expr,
        use_it: impl FnOnce(&Self, Box<Expr>) -> Expr,
    ) -> Expr {
        let source = self.declared.source;
        let Some(constructor) = source.merged_with(record) else {
            return use_it(self, value.into());
        };
        let inner = self.fresh("fields");
        let name = self.declared[constructor].clone();
        let pattern = Pattern::Construct(name, vec![Pattern::Variable(inner)]);
        let mut cases = vec![Case::new(pattern, use_it(self, Expr::Variable(inner).into()))];
        if source.constructors_of(source.constructors[constructor].owner).len() != 1 {
            let never = Expr::call("assert", [Expr::Literal(Literal::Bool(false))]);
            cases.push(Case::new(Pattern::Wildcard, never));
        }
        Expr::Match(Box::new(value), cases)
    }

    pub(super) fn record_pattern(&self, fields: &[(Field, core::Pattern)]) -> Pattern {
        let (source, record) = (self.declared.source, fields[0].0.record);
        let parts =
            fields.iter().map(|(it, part)| (self.declared[*it].clone(), self.pattern(part)));
        let pattern = Pattern::Record {
            fields: parts.collect(),
            complete: fields.len() == source.fields(record).len(),
            mutable: fields.iter().any(|(it, _)| source.field(*it).mutable),
        };
        match source.merged_with(record) {
            Some(constructor) => {
                Pattern::Construct(self.declared[constructor].clone(), vec![pattern])
            }
            None => pattern,
        }
    }

    /// `constructor argument`, where the argument is an inline record.
    pub(super) fn inline_pattern(
        &self,
        constructor: Constructor,
        argument: &core::Pattern,
    ) -> Pattern {
        let inner = |part| self.inline_pattern(constructor, part);
        let any =
            || Pattern::Construct(self.declared[constructor].clone(), vec![Pattern::Wildcard]);
        match argument {
            core::Pattern::Record(fields) => self.record_pattern(fields),
            core::Pattern::Or(alternatives) => {
                Pattern::Or(alternatives.iter().map(inner).collect())
            }
            core::Pattern::Alias(part, name) => Pattern::Alias(Box::new(inner(part)), *name),
            core::Pattern::Variable(name) => Pattern::Alias(Box::new(any()), *name),
            _ => any(),
        }
    }
}
