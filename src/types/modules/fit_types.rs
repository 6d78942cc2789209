//! The types that a signature lists.
//!
//! Each is declared as in a structure, compared with the implementation's, and then *represented* by
//! it. So a listed variant has constructors of its own, whose arguments are the signature's types.

use super::reveal::Copies;
use super::signatures::Fitting;
use crate::core::{
    Definition, Kind, OperationSet, TableIndex, Template, TypeInfo, TypeName, hidden_parameter,
    written_count,
};
use crate::syntax::ast::{Identifier, TypeDeclaration, TypeDefinition};
use crate::syntax::visit::Node;
use crate::types::report::signatures::{self as errors, Side};
use crate::types::structure::same_type::{Compared, Comparison, Pairs, another_kind};
use crate::types::structure::scope::{Entry, Sort};
use crate::types::{Fallible, Inference};

/// The types that a listed one has to agree with.
struct Counterparts {
    own: Option<TypeName>,
    /// By `with type`.
    given: Vec<TypeName>,
}

/// A listed type that has a definition, beside the type that it has to agree with.
struct Matched<'a> {
    name: &'a Identifier,
    listed: TypeName,
    other: TypeName,
    /// `other`, applied to the parameters of `listed`.
    counterpart: Template,
    /// Otherwise it becomes an alias of `other`.
    is_new: bool,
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
                && others.given.is_empty()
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
        let mut all = Vec::new();
        for (TypeDeclaration { name, .. }, Counterparts { own, given }) in group {
            let listed = members.type_named(&name.name).expect("it has just been declared");
            let Some(&other) = given.first().or(own.as_ref()) else { continue };
            if let (Some(&given), Some(own)) = (given.first(), *own) {
                self.require_same_type(name, given, own, fitting)?;
            }
            let counterpart = self.counterpart(name, listed, other, fitting)?;
            all.push(Matched {
                name,
                listed,
                other,
                counterpart,
                is_new: fitting.hides && given.is_empty(),
            });
        }
        // The types of a group can mention each other, so each step is taken for all before the next.
        all.iter().for_each(|matched| self.represent(matched, fitting));
        all.iter().for_each(|matched| self.adopt_sets(matched, fitting));
        let mut originals = Copies::default();
        let compared = all.iter().map(|matched| self.require_agreement(matched, fitting));
        for (matched, pairs) in all.iter().zip(compared.collect::<Fallible<Vec<_>>>()?) {
            let mut copies = self.copies_from(pairs);
            let original = self.comparing(fitting, |it| it.unfolded(&matched.counterpart));
            if let (true, Some(Template::Named(original, _))) =
                (self.has_members(matched.listed), original)
            {
                copies.types.insert(matched.listed, original);
            }
            if matched.is_new {
                self.copies.extend(copies);
            } else {
                self.make_alias(matched, copies.types.get(&matched.listed).copied(), fitting);
                originals.extend(copies);
            }
        }
        for (name, entry) in members.entries() {
            self.scope.define(name.clone(), originals.original_of(entry));
        }
        Ok(())
    }

    /// Whether it is a variant, a record or an extensible type.
    fn has_members(&self, name: TypeName) -> bool {
        !matches!(self.declarations.types[name].definition, Definition::Alias(_))
            && !self.is_private_abbreviation(name)
    }

    fn represent(&mut self, Matched { listed, counterpart, .. }: &Matched, fitting: &Fitting) {
        if self.has_members(*listed) {
            self.declarations.representations.insert(*listed, counterpart.clone());
        }
        if self.declarations.representations.contains_key(listed) {
            fitting.own_types.borrow_mut().insert(*listed);
        }
    }

    fn make_alias(&mut self, matched: &Matched, original: Option<TypeName>, fitting: &Fitting) {
        self.declarations.representations.remove(&matched.listed);
        fitting.own_types.borrow_mut().remove(&matched.listed);
        self.declarations.reexports.extend(original.map(|original| (matched.listed, original)));
        let info = &mut self.declarations.types[matched.listed];
        (info.is_private, info.is_extensible) = (false, false);
        info.definition = Definition::Alias(matched.counterpart.clone());
    }

    /// Has core take the listed constructors, inline records and variables for the module's own.
    pub(super) fn copies_from(&mut self, pairs: Pairs) -> Copies {
        let mut copies = Copies::default();
        copies.constructors.extend(pairs.constructors);
        for (listed, own) in pairs.unnamed_types {
            if let Template::Named(own, _) = own {
                copies.types.insert(listed, own);
            }
            self.declarations.representations.insert(listed, own);
        }
        copies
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

    pub(super) fn comparing<T>(
        &self,
        fitting: &Fitting,
        compare: impl FnOnce(&mut Comparison) -> T,
    ) -> T {
        let own_types = fitting.own_types.borrow();
        let mut comparison = Comparison::new(&self.declarations, &own_types);
        let outcome = compare(&mut comparison);
        self.store.budget.spend(comparison.work());
        outcome
    }

    /// Puts what the listed type is made of beside what the other is.
    fn pair_up(
        &self,
        Matched { name, listed, counterpart, .. }: &Matched,
        comparison: &mut Comparison,
    ) -> Compared {
        let info = &self.declarations.types[*listed];
        let own = comparison.unfolded(counterpart).ok_or_else(another_kind)?;
        let parts = match (&info.definition, self.declarations.representations.get(listed), own) {
            (Definition::Alias(body), _, own) => [body.clone(), own],
            (_, _, Template::Named(own, arguments)) if self.has_members(*listed) => {
                return comparison.pair_members(info, own, &arguments);
            }
            (_, Some(body), own) if !self.has_members(*listed) => {
                [body.clone(), self.behind_private(body, &own, comparison).unwrap_or(own)]
            }
            _ => return Err(another_kind()),
        };
        comparison.pairs.parts.push(("is another type", name.name.clone(), parts));
        Ok(())
    }

    /// What `own` abbreviates, if it is private as the `listed` abbreviation is.
    fn behind_private(
        &self,
        listed: &Template,
        own: &Template,
        comparison: &mut Comparison,
    ) -> Option<Template> {
        let Template::Named(name, arguments) = own else { return None };
        let is_alike = self.is_private_abbreviation(*name) && !comparison.are_same(listed, own);
        comparison
            .applied(self.declarations.representations.get(name).filter(|_| is_alike)?, arguments)
    }

    fn adopt_sets(&mut self, matched: &Matched, fitting: &Fitting) {
        let Some(hidden) = hidden_parameter(&self.declarations.types[matched.listed].parameters)
        else {
            return;
        };
        let adopted = self.comparing(fitting, |comparison| {
            self.pair_up(matched, comparison).ok()?;
            let parts = std::mem::take(&mut comparison.pairs.parts).into_iter();
            Some(Vec::from_iter(parts.map(|(_, _, [mut listed, own])| {
                comparison.adopt_sets(&mut listed, &own, hidden);
                listed
            })))
        });
        let mut adopted = adopted.into_iter().flatten();
        if self.is_private_abbreviation(matched.listed) {
            self.declarations.representations.extend(adopted.next().map(|it| (matched.listed, it)));
        }
        self.declarations.replace_parts(matched.listed, &mut adopted);
    }

    fn require_agreement(&mut self, matched: &Matched, fitting: &Fitting) -> Fallible<Pairs> {
        let compared = self.comparing(fitting, |comparison| {
            self.pair_up(matched, comparison)?;
            comparison.require_same_parts()?;
            let own = comparison.unfolded(&matched.counterpart);
            Compared::Ok((std::mem::take(&mut comparison.pairs), own))
        });
        let Ok((pairs, own)) = compared else {
            let listed = self.show_declaration(matched.listed, matched.name.span)?;
            return Err(self.other_type(matched.name, listed, matched.other, fitting));
        };
        // The module's values have its private type, and not what that abbreviates.
        if self.is_private_abbreviation(matched.listed)
            && matches!(own, Some(Template::Named(own, _)) if self.is_private_abbreviation(own))
        {
            self.declarations.representations.insert(matched.listed, matched.counterpart.clone());
        }
        Ok(pairs)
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
