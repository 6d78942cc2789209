//! The fields and constructors that a declaration lists.

use super::templates::{Reader, Unwritten};
use crate::core::{
    Constructor, ConstructorInfo, Definition, FieldInfo, Kind, OperationSet, TableIndex, Template,
    TypeInfo, TypeName, is_outer_parameter,
};
use crate::source::{Name, Span};
use crate::syntax::ast::{ConstructorDeclaration, FieldDeclaration, TypeKind};
use crate::types::report::errors::require_distinct;
use crate::types::{Fallible, Inference};

/// A constructor's argument, and its `Reader::program_wide`.
type Argument = (Option<Template>, Vec<(usize, Span)>);

impl Inference {
    /// For each field, the types that stand for the variables of its `'a 'b.`.
    pub fn quantify(&mut self, fields: &[FieldDeclaration]) -> Fallible<Vec<Vec<TypeName>>> {
        require_distinct("field", fields.iter().map(|it| (&it.name.name, it.name.span)))?;
        let of_field = |field: &FieldDeclaration| {
            let TypeKind::Polymorphic(variables, _) = &field.ty.kind else { return Ok(Vec::new()) };
            require_distinct("type variable", variables.iter().map(|it| (&it.name, it.span)))?;
            let add = |name: &Name| {
                let variable = self.add_unnamed_type(name.clone(), Vec::new());
                self.declarations.field_variables.insert(variable);
                variable
            };
            Ok(variables.iter().map(|it| &it.name).map(add).collect())
        };
        fields.iter().map(of_field).collect()
    }

    /// An abstract type that is in no scope. Only messages use its name.
    fn add_unnamed_type(&mut self, name: Name, parameters: Vec<(Name, Kind)>) -> TypeName {
        let own = TypeName::from_position(self.declarations.types.len());
        self.declarations.types.push(TypeInfo::new(name, parameters, own))
    }

    pub fn read_argument(
        &mut self,
        owner: TypeName,
        case: &ConstructorDeclaration,
        parameters: Vec<(Name, Kind)>,
        unwritten: Unwritten,
    ) -> Fallible<Argument> {
        let quantified = self.quantify(&case.fields)?;
        let mut reader = self.reader(parameters, unwritten);
        let argument = case.argument.as_ref().map(|ty| reader.read(ty, Kind::Type)).transpose()?;
        let fields = reader.fields(&case.fields, quantified)?;
        let Reader { parameters, program_wide, .. } = reader;
        let record = (!fields.is_empty())
            .then(|| self.add_inline_record(owner, &case.name.name, parameters, fields));
        Ok((argument.or(record), program_wide))
    }

    /// Gives the argument of the `constructor` that has these `fields`. As in OCaml, the record does
    /// not depend on a parameter that no field mentions, so `C r -> C r` can change that one.
    pub fn add_inline_record(
        &mut self,
        owner: TypeName,
        constructor: &Name,
        parameters: Vec<(Name, Kind)>,
        fields: Vec<FieldInfo>,
    ) -> Template {
        let arguments = parameters.iter().enumerate().map(|(index, (name, kind))| match kind {
            _ if is_outer_parameter(name) => Template::Parameter(index),
            _ if fields.iter().any(|field| field.ty.mentions(index)) => Template::Parameter(index),
            Kind::Type => Template::Named(TypeName::UNIT, Vec::new()),
            Kind::Effect => Template::effects(OperationSet::default()),
        });
        let arguments = arguments.collect();
        let name = format!("{}.{constructor}", self.declarations.types[owner].name);
        let record = self.add_unnamed_type(name.into(), parameters);
        self.declarations.types[record].definition = Definition::Record(fields);
        Template::Named(record, arguments)
    }

    pub fn add_constructor(
        &mut self,
        owner: TypeName,
        case: &ConstructorDeclaration,
        argument: Option<Template>,
    ) -> Constructor {
        let record = match &argument {
            Some(Template::Named(record, _)) if !case.fields.is_empty() => Some(*record),
            _ => None,
        };
        let (name, boxes_tuple) = (case.name.name.clone(), case.is_parenthesised);
        let info = ConstructorInfo { name, owner, argument, boxes_tuple };
        let constructor = self.declarations.constructors.push(info);
        self.declarations.inline_records.extend(record.map(|record| (record, constructor)));
        constructor
    }
}

impl Reader<'_> {
    /// `quantified` comes from `Inference::quantify`.
    pub(super) fn fields(
        &mut self,
        fields: &[FieldDeclaration],
        quantified: Vec<Vec<TypeName>>,
    ) -> Fallible<Vec<FieldInfo>> {
        let read = |(field, quantified): (&FieldDeclaration, Vec<TypeName>)| {
            let types = &self.declarations.types;
            let bind = |&it: &TypeName| (types[it].name.clone(), Template::Named(it, Vec::new()));
            self.bound = quantified.iter().map(bind).collect();
            let ty = self.read(&field.ty, Kind::Type)?;
            Ok(FieldInfo { name: field.name.name.clone(), mutable: field.mutable, quantified, ty })
        };
        fields.iter().zip(quantified).map(read).collect()
    }
}
