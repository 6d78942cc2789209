//! The types that a signature lists.
//!
//! Each is declared as in a structure, compared with the implementation's, and then *represented* by
//! it. So a listed variant has constructors of its own, whose arguments are the signature's types.

use super::same_type::Comparison;
use super::signatures::Fitting;
use crate::core::{
    Definition, Kind, OperationSet, TableIndex, Template, TypeInfo, TypeName, hidden_parameter,
    written_count,
};
use crate::syntax::ast::{Identifier, TypeDeclaration, TypeDefinition};
use crate::syntax::visit::Node;
use crate::types::report::signatures::{self as errors, Side};
use crate::types::structure::scope::{Entry, Sort};
use crate::types::{Fallible, Inference};

/// The types that a listed one has to agree with.
struct Counterparts {
    own: Option<TypeName>,
    /// By `with type`.
    given: Vec<TypeName>,
}

impl Inference {
    /// The alias that `with type` declares.
    pub(super) fn declare_constraint(
        &mut self,
        declaration: &TypeDeclaration,
    ) -> Fallible<TypeName> {
        if let TypeDefinition::Alias(ty) = &declaration.definition {
            self.resolve_type_paths(Node::Type(ty))?;
        }
        let declared = self.members_from(|this| {
            let group = std::slice::from_ref(declaration);
            this.declare_types(group).map(|()| this.note_type_sites(group))
        })?;
        Ok(declared.type_named(&declaration.name.name).expect("it has just been declared"))
    }

    pub(super) fn fit_types(
        &mut self,
        group: &[TypeDeclaration],
        fitting: &Fitting,
    ) -> Fallible<()> {
        let as_type = |entry| if let Entry::Type(name) = entry { Some(name) } else { None };
        let (mut bare, mut defined) = (Vec::new(), Vec::new());
        for declaration in group {
            let given = fitting.constrained(&declaration.name.name, Sort::Type);
            let given = given.into_iter().filter_map(as_type).collect();
            let own = fitting.member(&declaration.name, Sort::Type)?.and_then(as_type);
            let is_bare = matches!(declaration.definition, TypeDefinition::Abstract);
            (if is_bare { &mut bare } else { &mut defined })
                .push((declaration, Counterparts { own, given }));
        }
        let declare = |this: &mut Self| {
            bare.iter().try_for_each(|(declaration, others)| {
                this.fit_bare_type(declaration, others, fitting)
            })?;
            this.fit_defined_types(&defined, fitting)
        };
        match fitting.makes_types() {
            true => self.declare_applicatively(declare)?,
            false => declare(self)?,
        }
        // An earlier application may have declared them.
        for (declaration, others) in bare.iter().chain(&defined) {
            let listed = self.scope.visible.type_named(&declaration.name.name);
            if let (Some(listed), Some(own)) = (listed, others.own)
                && listed != own
                && fitting.hides
                && (others.given.is_empty() || self.is_private_abbreviation(listed))
                && self.declarations.representations.contains_key(&listed)
            {
                fitting.own_types.borrow_mut().insert(listed);
            }
        }
        Ok(())
    }

    /// `type 'a t`, with no definition.
    fn fit_bare_type(
        &mut self,
        declaration: &TypeDeclaration,
        Counterparts { own, given }: &Counterparts,
        fitting: &Fitting,
    ) -> Fallible<()> {
        let name = &declaration.name;
        for &other in given.iter().chain(own) {
            if self.written_parameters(other) != declaration.parameters.len() {
                let listed = format!("a type with {}", errors::count(declaration.parameters.len()));
                return Err(self.other_type(name, listed, other, fitting));
            }
        }
        let listed = match (given.split_first(), *own) {
            (Some((&first, more)), _) => {
                for &other in more.iter().chain(own) {
                    self.require_same_type(name, first, other, fitting)?;
                }
                own.filter(|_| !fitting.hides).unwrap_or(first)
            }
            (None, Some(own)) if !fitting.hides => own,
            (None, own) => self.declare_abstract_type(declaration, own, fitting),
        };
        self.scope.define(name.name.clone(), Entry::Type(listed));
        Ok(())
    }

    /// It has all the parameters of the type that it hides, so it hides no effect and no weakness.
    fn declare_abstract_type(
        &mut self,
        declaration: &TypeDeclaration,
        own: Option<TypeName>,
        fitting: &Fitting,
    ) -> TypeName {
        let parameters: Vec<_> = match own {
            Some(own) => self.declarations.types[own].parameters.clone(),
            None => declaration.parameters.iter().map(|it| (it.name.clone(), Kind::Type)).collect(),
        };
        let arguments = (0..parameters.len()).map(Template::Parameter);
        let representation = match own {
            Some(own) => Template::Named(own, arguments.collect()),
            // A stand-in is immutable data, so that the test for `+` waits for the argument's type.
            None => Template::Tuple(arguments.chain([UNIT; 2]).collect()),
        };
        let types = &mut self.declarations.types;
        let group = TypeName::from_position(types.len());
        let listed = types.push(TypeInfo {
            home: self.structure.home.clone(),
            ..TypeInfo::new(declaration.name.name.clone(), parameters, group)
        });
        self.declarations.representations.insert(listed, representation);
        self.modules.type_sites.insert(listed, declaration.name.span);
        fitting.own_types.borrow_mut().extend(own.map(|_| listed));
        listed
    }

    fn fit_defined_types(
        &mut self,
        group: &[(&TypeDeclaration, Counterparts)],
        fitting: &Fitting,
    ) -> Fallible<()> {
        if group.is_empty() {
            return Ok(());
        }
        let declarations: Vec<_> = group.iter().map(|it| it.0.clone()).collect();
        let members = self.members_from(|this| {
            this.declare_types(&declarations)?;
            this.note_type_sites(&declarations);
            Ok(())
        })?;
        let mut pairs = Vec::new();
        for (TypeDeclaration { name, .. }, Counterparts { own, given }) in group {
            let listed = members.type_named(&name.name).expect("it has just been declared");
            let Some(&other) = given.first().or(own.as_ref()) else { continue };
            if let (Some(&given), Some(own)) = (given.first(), *own) {
                self.require_same_type(name, given, own, fitting)?;
            }
            let representation = self.counterpart(name, listed, other, fitting)?;
            // The types of a group can mention each other, so all are represented before one is compared.
            if self.is_nominal(listed) {
                self.declarations.representations.insert(listed, representation.clone());
                fitting.own_types.borrow_mut().insert(listed);
            }
            pairs.push((name, listed, other, representation, fitting.hides && given.is_empty()));
        }
        for (_, listed, _, representation, _) in &pairs {
            self.adopt_sets(*listed, representation, fitting);
        }
        let mut originals = super::reveal::Copies::default();
        for (name, listed, other, representation, _) in &pairs {
            self.require_agreement(name, *listed, (*other, representation), fitting)?;
        }
        for (_, listed, _, representation, is_hidden) in pairs {
            let copies = self.copies_in(listed, &representation, fitting);
            if is_hidden {
                self.copies.extend(copies);
            } else {
                originals.extend(copies);
                self.declarations.representations.remove(&listed);
                fitting.own_types.borrow_mut().remove(&listed);
                self.declarations.types[listed].definition = Definition::Alias(representation);
            }
        }
        for (name, entry) in members.entries() {
            self.scope.define(name.clone(), originals.original_of(entry));
        }
        Ok(())
    }

    fn is_nominal(&self, name: TypeName) -> bool {
        !matches!(self.declarations.types[name].definition, Definition::Alias(_))
            && !self.is_private_abbreviation(name)
    }

    pub fn written_parameters(&self, name: TypeName) -> usize {
        written_count(&self.declarations.types[name].parameters)
    }

    /// `other`, applied to the parameters of `listed`.
    fn counterpart(
        &mut self,
        name: &Identifier,
        listed: TypeName,
        other: TypeName,
        fitting: &Fitting,
    ) -> Fallible<Template> {
        let written = self.written_parameters(listed);
        let [first, second] = [listed, other].map(|it| &self.declarations.types[it].parameters);
        let has_same_kinds = (first.iter().zip(second).take(written)).all(|(a, b)| a.1 == b.1);
        if written != self.written_parameters(other) || !has_same_kinds {
            let listed = self.show_declaration(listed, name.span)?;
            return Err(self.other_type(name, listed, other, fitting));
        }
        // The hidden parameter and those for outer variables go by their names.
        let unwritten = second[written..].iter().map(|wanted| {
            match (first.iter().position(|known| known == wanted), wanted.1) {
                (Some(index), _) => Template::Parameter(index),
                (None, Kind::Effect) => Template::effects(OperationSet::default()),
                (None, Kind::Type) => UNIT,
            }
        });
        Ok(Template::Named(other, (0..written).map(Template::Parameter).chain(unwritten).collect()))
    }

    /// For a `listed` type that is declared already.
    fn require_same_type(
        &mut self,
        name: &Identifier,
        listed: TypeName,
        other: TypeName,
        fitting: &Fitting,
    ) -> Fallible<()> {
        let counterpart = self.counterpart(name, listed, other, fitting)?;
        let parameters =
            (0..self.declarations.types[listed].parameters.len()).map(Template::Parameter);
        let whole = Template::Named(listed, parameters.collect());
        if self.comparing(fitting, |it| it.are_same(&whole, &counterpart)) {
            return Ok(());
        }
        let listed = self.show_declaration(listed, name.span)?;
        Err(self.other_type(name, listed, other, fitting))
    }

    fn comparing<T>(&self, fitting: &Fitting, compare: impl FnOnce(&mut Comparison) -> T) -> T {
        let own_types = fitting.own_types.borrow();
        let mut comparison = Comparison::new(&self.declarations, &own_types);
        let outcome = compare(&mut comparison);
        self.store.budget.spend(comparison.work());
        outcome
    }

    /// The implementation's templates, in the order of those of `listed`, if the two have one shape.
    fn own_parts(
        &self,
        listed: TypeName,
        own: &Template,
        fitting: &Fitting,
    ) -> Option<Vec<Template>> {
        if !self.is_nominal(listed) {
            return Some(vec![own.clone()]);
        }
        let declarations = &self.declarations;
        self.comparing(fitting, |comparison| {
            let Template::Named(own, arguments) = comparison.unfolded(own)? else { return None };
            let shape = |name| {
                let constructors = declarations
                    .constructors_of(name)
                    .iter()
                    .map(|&it| &declarations.constructors[it]);
                let constructors = constructors.map(|it| (&it.name, it.argument.is_some()));
                let fields = declarations.fields(name).iter().map(|it| (&it.name, it.mutable));
                let form = std::mem::discriminant(&declarations.types[name].definition);
                (form, Vec::from_iter(constructors.chain(fields)))
            };
            let parts = declarations.parts_of(own).into_iter();
            let parts = parts.map(|part| comparison.applied(part, &arguments));
            parts.collect::<Option<_>>().filter(|_| shape(listed) == shape(own))
        })
    }

    fn adopt_sets(&mut self, listed: TypeName, own: &Template, fitting: &Fitting) {
        let hidden = hidden_parameter(&self.declarations.types[listed].parameters);
        let (Some(hidden), Some(own)) = (hidden, self.own_parts(listed, own, fitting)) else {
            return;
        };
        let mut parts: Vec<_> = self.declarations.parts_of(listed).into_iter().cloned().collect();
        self.comparing(fitting, |comparison| {
            parts
                .iter_mut()
                .zip(&own)
                .for_each(|(part, own)| comparison.adopt_sets(part, own, hidden));
        });
        self.declarations.replace_parts(listed, parts);
    }

    fn require_agreement(
        &mut self,
        name: &Identifier,
        listed: TypeName,
        (other, representation): (TypeName, &Template),
        fitting: &Fitting,
    ) -> Fallible<()> {
        let agree = self.own_parts(listed, representation, fitting).is_some_and(|own| {
            let mut pairs = self.declarations.parts_of(listed).into_iter().zip(&own);
            self.comparing(fitting, |it| pairs.all(|(listed, own)| it.are_same(listed, own)))
        });
        if agree {
            return Ok(());
        }
        let listed = self.show_declaration(listed, name.span)?;
        Err(self.other_type(name, listed, other, fitting))
    }

    /// The constructors or the fields of `listed`, with those that they copy.
    fn copies_in(
        &self,
        listed: TypeName,
        own: &Template,
        fitting: &Fitting,
    ) -> super::reveal::Copies {
        let mut copies = super::reveal::Copies::default();
        if self.is_nominal(listed)
            && let Some(Template::Named(own, _)) = self.comparing(fitting, |it| it.unfolded(own))
        {
            let [first, second] =
                [listed, own].map(|it| self.declarations.constructors_of(it).iter().copied());
            copies.constructors.extend(first.zip(second));
            copies.records.extend(self.declarations.fields(listed).first().map(|_| (listed, own)));
        }
        copies
    }

    fn other_type(
        &mut self,
        name: &Identifier,
        listed: String,
        other: TypeName,
        fitting: &Fitting,
    ) -> Box<crate::diagnostic::Diagnostic> {
        let place = self.modules.type_sites.get(&other).copied();
        match self.show_declaration(other, name.span) {
            Ok(shown) => {
                errors::differs("type", name, listed, Side { place, shown }, fitting.place).into()
            }
            Err(error) => error,
        }
    }
}

const UNIT: Template = Template::Named(TypeName::UNIT, Vec::new());
