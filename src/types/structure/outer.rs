//! `(type a)`, and the variables that a declaration takes from the expression around it.
//!
//! Such an *outer* variable becomes one more parameter of the declaration, which no program writes.
//! So a type shows all that its values hold, and weakness and generalisation need no other rule.
//! While the variable is in scope, each use of the declaration has it as that argument.

use super::scope::Entry;
use super::templates::Unwritten;
use crate::core::{
    Definition, Expr, Kind, TableIndex, Template, Type, TypeInfo, TypeName, hidden_parameter,
    outer_parameter, written_count,
};
use crate::source::{Name, Span};
use crate::syntax::ast::{self, Identifier};
use crate::types::solver::scopes::LocallyAbstract;
use crate::types::{Fallible, Inference};

pub struct OuterVariable {
    /// How an annotation of an enclosing item has named it, if one has.
    pub written: Option<Name>,
    pub parameter: (Name, Kind),
    pub ty: Type,
}

impl OuterVariable {
    pub fn new(written: Option<Name>, kind: Kind, ty: Type) -> Self {
        OuterVariable { written, parameter: (outer_parameter(ty), kind), ty }
    }
}

impl Inference {
    /// `fun (type a b) -> body`
    pub fn check_abstracting(
        &mut self,
        names: &[Identifier],
        body: &ast::Expr,
        expected: Type,
    ) -> Fallible<Expr> {
        let (outside, first) = (self.scope.mark(), self.outer_variables.len());
        self.level += 1;
        names.iter().for_each(|name| self.declare_locally_abstract(name));
        let inferred = self.infer(body);
        self.level -= 1;
        self.scope.unwind(outside);
        for variable in self.outer_variables.drain(first..) {
            self.store.scopes.abstracts.remove(&variable.ty);
        }
        let (term, ty) = inferred?;
        self.expect(body.span, ty, expected).map(|()| term)
    }

    fn declare_locally_abstract(&mut self, identifier: &Identifier) {
        let (Identifier { name, span }, ty) =
            (identifier.clone(), self.name_type_variable(identifier));
        self.store.scopes.abstracts.insert(ty, LocallyAbstract { name, span, level: self.level });
    }

    /// Makes `identifier` the name of a new variable, which is one of the outer ones from now on.
    pub fn name_type_variable(&mut self, identifier: &Identifier) -> Type {
        let (Identifier { name, span }, ty) = (identifier.clone(), self.fresh());
        let variable = OuterVariable::new(None, Kind::Type, ty);
        let group = TypeName::from_position(self.declarations.types.len());
        let alias = self.declarations.types.push(TypeInfo {
            definition: Definition::Alias(Template::Parameter(0)),
            ..TypeInfo::new(name.clone(), vec![variable.parameter.clone()], group)
        });
        self.scope.add(name.clone(), Entry::Type(alias));
        self.probe_type(alias, span);
        self.outer_variables.push(variable);
        ty
    }

    /// Adds to `parameters`, before the hidden one, the outer variables that `types` mention.
    pub fn add_outer_parameters(&self, parameters: &mut Vec<(Name, Kind)>, types: &[&ast::Type]) {
        if self.outer_variables.is_empty() {
            return;
        }
        let mut reader = self.reader(parameters.clone(), Unwritten::Pure);
        // An error is reported when the declaration is read in earnest.
        types.iter().for_each(|ty| reader.skim(ty));
        let added = reader.parameters.split_off(parameters.len());
        let (first, end) = (written_count(parameters), hidden_parameter(parameters));
        let mut hidden = parameters.split_off(end.unwrap_or(parameters.len()));
        parameters.extend(added);
        // So a signature's declaration has them in the order of the implementation's.
        parameters[first..].sort_by(|one, other| one.0.cmp(&other.0));
        parameters.append(&mut hidden);
    }

    /// What `parameter` stands for, if that is an outer variable in scope.
    pub fn outer_variable(&self, parameter: &Name) -> Option<Type> {
        let mut in_scope = self.outer_variables.iter();
        in_scope.rfind(|it| it.parameter.0 == *parameter).map(|it| it.ty)
    }

    /// An argument for `parameter`: the outer variable that it stands for, or else a new one.
    pub fn argument_for(&mut self, (name, kind): &(Name, Kind)) -> Type {
        self.outer_variable(name).unwrap_or_else(|| self.fresh_of(*kind, self.level))
    }

    /// Requires that the `arguments` of the type `name` are the outer variables that it mentions.
    pub fn expect_outer_arguments(
        &mut self,
        name: TypeName,
        arguments: &[Type],
        span: Span,
    ) -> Fallible<()> {
        for (index, &argument) in arguments.iter().enumerate() {
            let (parameter, _) = &self.declarations.types[name].parameters[index];
            if let Some(outer) = self.outer_variable(parameter) {
                self.expect(span, outer, argument)?;
            }
        }
        Ok(())
    }
}
