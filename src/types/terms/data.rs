//! Making and taking apart tuples, variants, lists, arrays and records.

use crate::core::{Constructor, DataForm, Expr, Field, Type, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::sabotage::Sabotage;
use crate::source::Span;
use crate::syntax::ast::{self, Path};
use crate::types::report::errors::{enumerate, require_distinct};
use crate::types::solver::store::{Head, Node, Parts};
use crate::types::structure::templates::Expansion;
use crate::types::{Fallible, Inference, Sort};

impl Inference {
    /// Requires that `expected` has this head, because of what stands at `span`, and gives its parts.
    pub(super) fn expect_compound(
        &mut self,
        head: Head,
        width: usize,
        expected: Type,
        span: Span,
    ) -> Fallible<Parts> {
        if let Some((found, parts)) = self.store.compound(expected)
            && (found, parts.len()) == (head, width)
        {
            return Ok(parts.clone());
        }
        let parts: Parts = match head {
            Head::Named(name) => (0..width)
                .map(|i| self.fresh_of(self.declarations.types[name].parameters[i].1, self.level))
                .collect(),
            Head::Tuple | Head::Arrow => (0..width).map(|_| self.fresh()).collect(),
        };
        let ty = self.store.add(Node::Compound(head, parts.clone()));
        self.expect(span, ty, expected).map(|()| parts)
    }

    pub(super) fn expect_named(&mut self, name: TypeName, ty: Type, span: Span) -> Fallible<Parts> {
        self.choices.push(name);
        let width = self.declarations.types[name].parameters.len();
        let arguments = self.expect_compound(Head::Named(name), width, ty, span)?;
        self.expect_outer_arguments(name, &arguments, span).map(|()| arguments)
    }

    pub fn weaken(&mut self, stored: Type, span: Span) -> Fallible<()> {
        if Sabotage::NoWeakVariables.is_on() {
            return Ok(());
        }
        self.store
            .weaken(stored, span)
            .map_err(|conflict| self.conflict_error(conflict, span, stored, stored))?;
        self.settle(span)
    }

    pub fn known_name(&self, ty: Type) -> Option<TypeName> {
        match self.store.compound(ty) {
            Some((Head::Named(name), _)) => Some(name),
            _ => None,
        }
    }

    /// The constructor that `path` means at type `expected`, and the type of its argument.
    pub(super) fn resolve_constructor(
        &mut self,
        path: &Path,
        has_argument: bool,
        expected: Type,
        span: Span,
    ) -> Fallible<(Constructor, Option<Type>)> {
        let constructor = self.choose_constructor(path, self.known_name(expected))?;
        let owner = self.declarations.constructors[constructor].owner;
        let arguments = self.expect_named(owner, expected, span)?;
        let template = self.declarations.constructors[constructor].argument.as_ref();
        if template.is_some() != has_argument {
            let needs = if has_argument { "takes no argument" } else { "needs an argument" };
            let message = format!("the constructor `{}` {needs}", path.name);
            let given = if has_argument { "here it has one" } else { "here it has none" };
            return Err(Diagnostic::new(Code::TypeMismatch, message).label(span, given).into());
        }
        self.note_constructor(constructor, &arguments, span);
        Ok((constructor, self.constructor_argument(constructor, &arguments, span)?))
    }

    /// As in OCaml, a `known` type selects its own constructor, even one that is not in scope.
    pub(super) fn choose_constructor(
        &self,
        path: &Path,
        known: Option<TypeName>,
    ) -> Fallible<Constructor> {
        let candidates = self.scope.visible.constructors(path);
        let in_scope = candidates.as_ref().map_or(&[][..], |all| all).iter().rev();
        let of_known = known.filter(|_| path.modules.is_empty());
        let of_known = of_known.map_or(&[][..], |it| self.declarations.constructors_of(it));
        let fits = |&&candidate: &&Constructor| {
            self.store.budget.spend(1);
            Some(self.declarations.constructors[candidate].owner) == known
        };
        let is_named = |&&it: &&Constructor| self.declarations.constructors[it].name == path.name;
        match in_scope.chain(of_known.iter().filter(is_named)).find(fits) {
            Some(&selected) => Ok(selected),
            None => candidates.map(|all| all[all.len() - 1]),
        }
    }

    pub(super) fn constructor_argument(
        &mut self,
        constructor: Constructor,
        arguments: &[Type],
        span: Span,
    ) -> Fallible<Option<Type>> {
        let mut expansion = Expansion::new(&mut self.store, &self.declarations, self.level, span);
        let template = self.declarations.constructors[constructor].argument.as_ref();
        let exception = self.declarations.exceptions.get(&constructor);
        let outer_types = exception.iter().flat_map(|it| &it.outer_types);
        let arguments: Parts = arguments.iter().chain(outer_types).copied().collect();
        template.map(|template| expansion.expand(template, &arguments)).transpose()
    }

    /// The fields that `paths` mean. Their record is the first that fits of: the one that `hints`
    /// already are, the latest with exactly these fields if `complete`, the latest with them all.
    pub fn resolve_fields(
        &self,
        paths: &[&Path],
        hints: &[Type],
        complete: bool,
    ) -> Fallible<Vec<Field>> {
        require_distinct("field", paths.iter().map(|path| (&path.name, path.span)))?;
        let qualified = paths.iter().find(|path| !path.modules.is_empty());
        let known = hints.iter().find_map(|&hint| self.known_name(hint));
        let fields = |record| self.declarations.fields(record);
        let index = |record, path: &Path| {
            let within_budget = fields(record).iter().take_while(|_| self.store.budget.affords(1));
            { within_budget }.position(|field| field.name == path.name)
        };
        // A known record's fields need not be in scope, unless the library hides them.
        let supplies = |&record: &TypeName| {
            qualified.is_none()
                && index(record, paths[0]).is_some()
                && (!self.stdlib_types.contains(&record)
                    || self.is_open_record(record)
                    || self.declarations.inline_records.contains_key(&record))
        };
        let mut hinted = hints.iter().filter_map(|&hint| self.known_name(hint));
        let record = match self.scope.visible.fields(qualified.unwrap_or(&paths[0])) {
            Err(error) => hinted.find(supplies).ok_or_else(|| self.list_fields(*error, known))?,
            Ok(candidates) => {
                let records = || candidates.iter().rev().map(|field| field.record);
                let has_all = |&it: &TypeName| paths.iter().all(|path| index(it, path).is_some());
                let has_just = |it: &TypeName| fields(*it).len() == paths.len() && has_all(it);
                hinted
                    .find(|known| records().any(|record| record == *known) || supplies(known))
                    .or_else(|| records().find(|record| complete && has_just(record)))
                    .or_else(|| records().find(has_all))
                    .unwrap_or(candidates[candidates.len() - 1].record)
            }
        };
        let resolve = |path: &&Path| match index(record, path) {
            Some(index) => Ok(Field { record, index }),
            None => {
                let name = self.scope.visible.spell_type(record, &self.declarations);
                let message = format!("the record `{name}` has no field `{}`", path.name);
                let foreign = Diagnostic::new(Code::TypeMismatch, message)
                    .label(path.span, "this is a field of another type");
                let error = self.scope.visible.fields(path).err().map_or(foreign, |error| *error);
                Err(self.list_fields(error, Some(record)))
            }
        };
        paths.iter().map(resolve).collect()
    }

    /// Adds the fields of `record` to `error`, if they are in scope.
    fn list_fields(&self, error: Diagnostic, record: Option<TypeName>) -> Box<Diagnostic> {
        let Some(record) = record else { return error.into() };
        let (fields, visible) =
            (self.declarations.fields(record), self.scope.visible.names(Sort::Field));
        if !fields.first().is_some_and(|field| visible.contains(&&field.name)) {
            return error.into();
        }
        let names: Vec<_> = fields.iter().map(|field| format!("`{}`", field.name)).collect();
        let record = self.scope.visible.spell_type(record, &self.declarations);
        error.note(format!("`{record}` has {}", enumerate(&names, "and"))).into()
    }

    /// Requires that what stands at `span` may make or change a value of the type.
    fn require_public(&self, is_private: bool, owner: TypeName, span: Span) -> Fallible<()> {
        if !is_private {
            return Ok(());
        }
        let name = self.scope.visible.spell_type(owner, &self.declarations);
        let message = match self.declarations.types[owner].is_private {
            true => format!("the type `{name}` is private"),
            false => format!("this constructor of `{name}` is private"),
        };
        Err(Diagnostic::new(Code::TypeMismatch, message)
            .label(span, "its values cannot be made or changed here")
            .note("they can be matched and read; to make one, call a function of its module")
            .into())
    }

    pub(super) fn require_public_constructor(
        &self,
        constructor: Constructor,
        span: Span,
    ) -> Fallible<()> {
        let owner = self.declarations.constructors[constructor].owner;
        self.require_public(self.declarations.is_private_constructor(constructor), owner, span)
    }

    fn require_public_record(&self, record: TypeName, span: Span) -> Fallible<()> {
        match self.declarations.inline_records.get(&record) {
            Some(&constructor) => self.require_public_constructor(constructor, span),
            None => self.require_public(self.declarations.types[record].is_private, record, span),
        }
    }

    pub(super) fn check_construction(
        &mut self,
        path: &Path,
        argument: Option<&ast::Expr>,
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let (constructor, parameter) =
            self.resolve_constructor(path, argument.is_some(), ty, span)?;
        self.require_public_constructor(constructor, span)?;
        let is_inline = self.declarations.inline_record(constructor).is_some();
        let operand = argument.zip(parameter).map(|(argument, ty)| match is_inline {
            true => self.check_inline_record(argument, ty, path),
            false => self.check(argument, ty),
        });
        let operands = Vec::from_iter(operand.transpose()?);
        Ok(Expr::Data { form: DataForm::Construct(constructor), operands, ty })
    }

    pub(super) fn check_tuple(
        &mut self,
        parts: &[ast::Expr],
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let types = self.expect_compound(Head::Tuple, parts.len(), ty, span)?;
        let misleading = self.faults.misleading;
        let check = |(part, ty)| self.check_unless_misled(part, ty, misleading);
        let operands = parts.iter().zip(types).map(check);
        Ok(Expr::Data { form: DataForm::Tuple, operands: operands.collect::<Fallible<_>>()?, ty })
    }

    /// A list or an array.
    pub(super) fn check_collection(
        &mut self,
        name: TypeName,
        items: &[ast::Expr],
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let element = self.expect_named(name, ty, span)?[0];
        let (mut shared, mut first) = (element, None);
        let check = |item| self.check_sibling(item, &mut shared, &mut first, "item");
        let operands = items.iter().map(check).collect::<Fallible<_>>()?;
        if name == TypeName::LIST {
            return Ok(Expr::Data { form: DataForm::List, operands, ty });
        }
        if !items.is_empty() {
            self.weaken(element, span)?;
        }
        Ok(Expr::Data { form: DataForm::Array, operands, ty })
    }

    pub(super) fn check_record(
        &mut self,
        base: Option<&ast::Expr>,
        written: &[(Path, ast::Expr)],
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        self.refuse_handler_record(written, span)?;
        let base =
            base.map(|base| self.infer_record(base).map(|typed| (typed, base.span))).transpose()?;
        let paths: Vec<&Path> = written.iter().map(|(path, _)| path).collect();
        let hints = [ty, base.as_ref().map_or(ty, |((_, base_type), _)| *base_type)];
        let fields = self.resolve_fields(&paths, &hints, base.is_none())?;
        let record = fields[0].record;
        if self.known_name(ty) != Some(record) {
            self.refuse_inline_record(Some(record), span)?;
        }
        self.require_public_record(record, span)?;
        let arguments = self.expect_named(record, ty, span)?;
        let all = (0..self.declarations.fields(record).len()).map(|index| Field { record, index });
        let others = all.clone().filter(|field| !fields.contains(field));
        let mut operands = Vec::new();
        let is_update = base.is_some();
        if let Some(((term, base_type), base_span)) = base {
            // As in OCaml, an update may change the parameters that only its own fields mention.
            let old_arguments = self.expect_named(record, base_type, base_span)?;
            for kept in others {
                let old = self.field_type(kept, &old_arguments, span)?;
                let new = self.field_type(kept, &arguments, span)?;
                self.expect(base_span, old, new)?;
            }
            operands.push(term);
        } else {
            let missing = others.map(|field| format!("`{}`", self.declarations.field(field).name));
            let missing: Vec<_> = missing.collect();
            if !missing.is_empty() {
                let message = format!("this record lacks {}", enumerate(&missing, "and"));
                let error = Diagnostic::new(Code::TypeMismatch, message);
                return Err(error.label(span, "a record needs a value for every field").into());
            }
        }
        let ty = self.type_of_writer(&fields, ty);
        for (&field, (_, value)) in fields.iter().zip(written) {
            self.note_field(field, &arguments, value.span);
            operands.push(self.check_field_value(
                field,
                &arguments,
                value,
                (ty, operands.len()),
                span,
            )?);
        }
        for field in all {
            if self.declarations.field(field).mutable {
                let stored = self.field_type(field, &arguments, span)?;
                self.weaken(stored, span)?;
            }
        }
        let form = if is_update { DataForm::Update(fields) } else { DataForm::Record(fields) };
        Ok(Expr::Data { form, operands, ty })
    }

    /// `record.path`, or `record.path <- new_value`.
    pub(super) fn check_field(
        &mut self,
        record: &ast::Expr,
        path: &Path,
        new_value: Option<&ast::Expr>,
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let (term, record_type) = self.infer_record(record)?;
        let field = self.resolve_fields(&[path], &[record_type], false)?[0];
        let owner = self.fresh();
        let arguments = self.expect_named(field.record, owner, record.span)?;
        self.expect(record.span, record_type, owner)?;
        let Some(new_value) = new_value else {
            let field_type = self.read_field(field, &arguments, span)?;
            let term =
                Expr::Data { form: DataForm::Field(field), operands: vec![term], ty: field_type };
            return self.fit((term, field_type), ty, span);
        };
        if !self.declarations.field(field).mutable {
            let message = format!("the field `{}` is not mutable", path.name);
            return Err(Diagnostic::new(Code::TypeMismatch, message)
                .label(path.span, "this field cannot be assigned")
                .note("declare it `mutable`, or make a changed copy with `{ record with … }`")
                .into());
        }
        self.require_public_record(field.record, span)?;
        let ty = self.type_of_writer(&[field], ty);
        let operands =
            vec![term, self.check_field_value(field, &arguments, new_value, (ty, 1), span)?];
        self.expect_unit(span, ty)?;
        Ok(Expr::Data { form: DataForm::SetField(field), operands, ty })
    }
}
