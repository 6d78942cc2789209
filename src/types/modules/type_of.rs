//! `module type of M`. The checker writes out a signature for `M`, which is then read like any other.
//! Its values have no sets, so they keep the effects of whatever is fitted to it.

use super::signatures::{Fitting, Signature};
use crate::core::{
    Constructor, Definition, FieldInfo, Kind, Label, Operation, TableIndex, Template, Type,
    TypeName, hidden_parameter, is_outer_parameter, outer_parameter, written_count,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::syntax::ast::{
    self, AddedConstructor, ConstructorDeclaration, EffectDeclaration, FieldDeclaration,
    Identifier, Item, Module, ModuleType, ModuleTypeKind, Path, Specification, TypeDeclaration,
    TypeDefinition, TypeKind,
};
use crate::types::solver::limits::NODE_STEPS;
use crate::types::solver::store::Head;
use crate::types::structure::scope::{Entry, Namespace, Seen, Sort};
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashMap;
use std::rc::Rc;

impl Inference {
    pub(super) fn fit_type_of(
        &mut self,
        module: &Module,
        fitting: &Fitting,
        span: Span,
    ) -> Fallible<Rc<Namespace>> {
        let model = self.trial(|this| this.privately(|this| this.check_module(module, span)))?;
        if model.is_incomplete() {
            return Ok(model);
        }
        if model.functor.is_some() {
            if fitting.module.as_ref().is_none_or(|own| own.identity == model.identity) {
                return Ok(fitting.module.clone().unwrap_or(model));
            }
            let error =
                Diagnostic::new(Code::Unsupported, "Reprise does not infer a functor's type");
            return Err(error.label(span, "write it out: `functor (X : S) -> T`").into());
        }
        let (outer, listed, modules, holes) = Default::default();
        let mut writer = Writer { inference: self, span, outer, listed, modules, holes };
        let text = Rc::new(writer.signature(Name::default(), &model));
        let signature = Signature { names: Rc::new(writer.outer), site: text.span, text };
        self.fit_named(&signature, fitting)
    }
}

struct Writer<'a> {
    inference: &'a Inference,
    /// Everything that is written has this place.
    span: Span,
    /// What the signature mentions without listing it, under names that no program can spell.
    outer: Namespace,
    /// The path of each type that is listed so far.
    listed: FxHashMap<TypeName, Vec<Name>>,
    /// Those being described, outermost first.
    modules: Vec<(Name, Rc<Namespace>)>,
    /// The names of all the parameters of the declaration at hand.
    holes: Vec<Name>,
}

impl Writer<'_> {
    fn name(&self, name: &Name) -> Identifier {
        Identifier { name: name.clone(), span: self.span }
    }

    fn ty(&self, kind: TypeKind) -> ast::Type {
        ast::Type { kind, span: self.span }
    }

    fn outer_path(&mut self, entry: Entry) -> Path {
        let name = Name::from(self.outer.size().to_string());
        self.outer.insert(name.clone(), entry);
        Path { modules: Vec::new(), name, span: self.span }
    }

    fn type_path(&mut self, ty: TypeName) -> Path {
        let relative = self.listed.get(&ty).and_then(|path| {
            let (name, holders) = path.split_last()?;
            let shared = holders.iter().zip(&self.modules).take_while(|(a, b)| **a == b.0).count();
            let (first, sort) =
                holders.get(shared).map_or((name, Sort::Type), |it| (it, Sort::Module));
            let is_hidden =
                self.modules[shared..].iter().any(|it| it.1.meaning(first, sort).is_some());
            let modules = holders[shared..].iter().map(|it| self.name(it)).collect();
            (!is_hidden).then(|| Path { modules, name: name.clone(), span: self.span })
        });
        relative.unwrap_or_else(|| self.outer_path(Entry::Type(ty)))
    }

    /// Whether another module of this type may have a type of its own in that place.
    fn is_own(&self, ty: TypeName) -> bool {
        self.modules.iter().all(|(_, module)| module.declared.contains(&ty.position()))
    }

    fn signature(&mut self, name: Name, module: &Rc<Namespace>) -> ModuleType {
        self.modules.push((name, module.clone()));
        let declarations = &self.inference.declarations;
        // In an order in which each comes after what it mentions.
        let rank = |(name, entry): &(&Name, Entry)| {
            let place = match entry {
                Entry::Type(ty) => (0, ty.position(), 1),
                Entry::Module(inner) if !inner.declared.is_empty() => (0, inner.declared.start, 0),
                Entry::Value(variable) => (2, variable.position(), 0),
                _ => (1, 0, 0),
            };
            (place, (*name).clone())
        };
        let mut entries: Vec<_> =
            module.entries().filter(|(name, it)| module.means(name, it)).collect();
        entries.sort_by_cached_key(rank);
        let group_of = |entry: &Entry| match entry {
            Entry::Type(ty) => Some(declarations.types[*ty].group),
            _ => None,
        };
        let groups =
            entries.chunk_by(|a, b| group_of(&a.1).is_some() && group_of(&a.1) == group_of(&b.1));
        let all = groups.filter_map(|group| self.specification(group, module)).collect();
        self.modules.pop();
        ModuleType { kind: ModuleTypeKind::Signature(all), span: self.span }
    }

    fn specification(
        &mut self,
        group: &[(&Name, Entry)],
        holder: &Namespace,
    ) -> Option<Specification> {
        let (name, entry) = (self.name(group[0].0), group[0].1.clone());
        if !self.inference.store.budget.affords(4 * NODE_STEPS) {
            return None;
        }
        let item = match entry {
            Entry::Value(variable) => {
                let scheme = &self.inference.schemes[variable];
                let generics = scheme.quantifier.as_ref().map_or(&[][..], |it| &it.generics);
                return Some(Specification::Value(name, self.inferred(scheme.ty, generics)));
            }
            Entry::Module(module) if module.functor.is_none() => {
                let ty = self.signature(name.name.clone(), &module);
                return Some(Specification::Module(name, ty));
            }
            Entry::Module(_) => {
                let path = self.outer_path(entry);
                Item::Module(name, Module::Path(vec![self.name(&path.name)]))
            }
            Entry::ModuleType(_) => {
                let kind = ModuleTypeKind::Path(self.outer_path(entry));
                Item::ModuleType(name, Rc::new(ModuleType { kind, span: self.span }))
            }
            Entry::Type(_) => Item::Types(self.types(group, holder)),
            Entry::Constructor(constructor) => self.added_constructor(name, constructor)?,
            Entry::Operation(seen) => Item::Effect(self.operation(name, seen)),
            Entry::NamedSet(ref set) => {
                let count = written_count(&set.parameters);
                let arguments = (0..count).map(|index| self.variable(index)).collect();
                let operations = vec![(self.outer_path(entry), arguments)];
                let set = self.ty(TypeKind::Effects { operations, tail: None });
                Item::NamedSet { name, parameters: self.parameters(0..count), set }
            }
            Entry::Field(_) => return None,
        };
        Some(Specification::Declaration(item))
    }

    fn parameters(&self, indices: std::ops::Range<usize>) -> Vec<Identifier> {
        indices.map(|index| self.name(&format!("a{index}").into())).collect()
    }

    fn variable(&self, index: usize) -> ast::Type {
        self.ty(TypeKind::Variable(format!("a{index}").into()))
    }

    /// How to write the parameter at `index`, if it is an outer variable or one of the first `count`.
    fn hole(&self, index: usize, count: usize) -> Option<Identifier> {
        match self.holes.get(index).filter(|it| is_outer_parameter(it)) {
            Some(outer) => Some(self.name(outer)),
            None => self.parameters(index..count.min(index + 1)).pop(),
        }
    }

    fn types(&mut self, group: &[(&Name, Entry)], holder: &Namespace) -> Vec<TypeDeclaration> {
        let types = group.iter().filter_map(|(name, entry)| match entry {
            Entry::Type(ty) => Some((*name, *ty)),
            _ => None,
        });
        for (name, ty) in types.clone().filter(|it| self.is_own(it.1)).collect::<Vec<_>>() {
            let path = self.modules.iter().map(|it| it.0.clone()).chain([name.clone()]);
            self.listed.insert(ty, path.collect());
        }
        types.map(|(name, ty)| self.declaration(name, ty, holder)).collect()
    }

    fn declaration(&mut self, name: &Name, ty: TypeName, holder: &Namespace) -> TypeDeclaration {
        let declarations = &self.inference.declarations;
        let (info, count) = (&declarations.types[ty], self.inference.written_parameters(ty));
        let itself = Template::Named(ty, (0..count).map(Template::Parameter).collect());
        let equals = match &info.definition {
            Definition::Alias(body) => Some(body),
            _ => (!self.is_own(ty)).then_some(&itself),
        };
        let holes = |ty: TypeName| declarations.types[ty].parameters.iter().map(|it| it.0.clone());
        self.holes = holes(ty).collect();
        let equals = equals.map(|it| self.declared(it, count));
        let original = declarations.reexports.get(&ty).copied().unwrap_or(ty);
        self.holes = holes(original).collect();
        let (constructors, fields) =
            (declarations.constructors_of(original), declarations.fields(original));
        let is_shown = |name: &Name, sort| holder.meaning(name, sort).is_some();
        let contents = match (constructors.first(), fields.first()) {
            (Some(&first), _)
                if is_shown(&declarations.constructors[first].name, Sort::Constructor) =>
            {
                let all = constructors.iter().map(|&it| self.constructor(it, count));
                Some(TypeDefinition::Variant(all.collect()))
            }
            (_, Some(first)) if is_shown(&first.name, Sort::Field) => {
                Some(TypeDefinition::Record(self.fields(fields, count)))
            }
            _ => declarations.types[original].is_extensible.then_some(TypeDefinition::Extensible),
        };
        let mut is_private = declarations.types[original].is_private;
        let (definition, equals) = match (contents, equals) {
            (Some(contents), equals) => (contents, equals),
            (None, Some(equals)) => {
                is_private = false;
                (TypeDefinition::Alias(equals), None)
            }
            (None, None) if is_private && declarations.representations.contains_key(&ty) => (
                TypeDefinition::Alias(self.declared(&declarations.representations[&ty], count)),
                None,
            ),
            (None, None) => (TypeDefinition::Abstract, None),
        };
        let (name, parameters) = (self.name(name), self.parameters(0..count));
        TypeDeclaration { name, parameters, definition, equals, is_private, is_recursive: true }
    }

    fn fields(&mut self, fields: &[FieldInfo], count: usize) -> Vec<FieldDeclaration> {
        let field = |field: &FieldInfo| {
            let variables = field.quantified.iter().map(|&it| self.name(&self.field_variable(it)));
            let (variables, mut ty) = (Vec::from_iter(variables), self.declared(&field.ty, count));
            if !variables.is_empty() {
                ty = self.ty(TypeKind::Polymorphic(variables, ty.into()));
            }
            FieldDeclaration { name: self.name(&field.name), mutable: field.mutable, ty }
        };
        fields.iter().map(field).collect()
    }

    /// Unlike any of `parameters`, and weak if the field's own is.
    fn field_variable(&self, variable: TypeName) -> Name {
        format!("{}'", self.inference.declarations.types[variable].name).into()
    }

    fn constructor(&mut self, constructor: Constructor, count: usize) -> ConstructorDeclaration {
        let declarations = &self.inference.declarations;
        let (info, record) =
            (&declarations.constructors[constructor], declarations.inline_record(constructor));
        ConstructorDeclaration {
            name: self.name(&info.name),
            argument: info
                .argument
                .as_ref()
                .filter(|_| record.is_none())
                .map(|it| self.declared(it, count)),
            is_parenthesised: info.boxes_tuple,
            fields: self.fields(record.map_or(&[], |it| declarations.fields(it.0)), count),
        }
    }

    /// `None` for a constructor of a variant, which its type lists.
    fn added_constructor(&mut self, name: Identifier, constructor: Constructor) -> Option<Item> {
        let declarations = &self.inference.declarations;
        let outer_types = &declarations.exceptions.get(&constructor)?.outer_types;
        let owner = declarations.constructors[constructor].owner;
        let count = self.inference.written_parameters(owner);
        let own = declarations.types[owner].parameters.iter().map(|it| it.0.clone());
        let outer = outer_types.iter().map(|&it| self.outer_name(it).unwrap_or_default());
        self.holes = own.chain(outer).collect();
        let declaration = ConstructorDeclaration { name, ..self.constructor(constructor, count) };
        Some(Item::Extension {
            owner: self.type_path(owner),
            parameters: self.parameters(0..count),
            constructors: vec![AddedConstructor::New(declaration)],
            is_private: declarations.private_constructors.contains(&constructor),
        })
    }

    /// The parameter that stands for `ty`, if that is an outer variable in scope.
    fn outer_name(&self, ty: Type) -> Option<Name> {
        Some(outer_parameter(ty)).filter(|it| self.inference.outer_variable(it).is_some())
    }

    fn operation(&mut self, name: Identifier, seen: Seen) -> EffectDeclaration {
        let declarations = &self.inference.declarations;
        let info = &declarations.operations[seen.signature];
        let quantified = info.quantified.len();
        let count = quantified + written_count(&info.parameters);
        self.holes = info.variables().map(|it| it.0.clone()).collect();
        EffectDeclaration {
            name,
            parameters: self.parameters(quantified..count),
            quantified: self.parameters(0..quantified),
            mark: info.mark,
            parameter: self.declared(&info.parameter, count),
            result: self.declared(&info.result, count),
            once: declarations.once.contains(seen.operation).then_some(self.span),
            ocaml_arity: declarations.ocaml_effects.arities.get(&seen.signature).copied(),
        }
    }

    fn member(
        &mut self,
        operation: Operation,
        arguments: &[Template],
        count: usize,
    ) -> (Path, Vec<ast::Type>) {
        let path = self.outer_path(Entry::Operation(Seen { operation, signature: operation }));
        let written = written_count(&self.inference.declarations.operations[operation].parameters);
        (path, arguments.iter().take(written).map(|it| self.declared(it, count)).collect())
    }

    /// A part of a declaration that has `count` written parameters.
    fn declared(&mut self, template: &Template, count: usize) -> ast::Type {
        self.inference.store.budget.spend(NODE_STEPS);
        let kind = match template {
            Template::Parameter(index) => self
                .hole(*index, count)
                .map_or(TypeKind::Wildcard, |it| TypeKind::Variable(it.name)),
            Template::Named(name, _)
                if self.inference.declarations.field_variables.contains(name) =>
            {
                TypeKind::Variable(self.field_variable(*name))
            }
            Template::Named(name, arguments) => {
                let hidden = hidden_parameter(&self.inference.declarations.types[*name].parameters);
                let hidden =
                    hidden.map(|it| &arguments[it]).filter(|it| self.is_written(it, count));
                let written =
                    arguments.iter().take(self.inference.written_parameters(*name)).chain(hidden);
                TypeKind::Named(
                    self.type_path(*name),
                    written.map(|it| self.declared(it, count)).collect(),
                )
            }
            Template::Tuple(parts) => {
                TypeKind::Tuple(parts.iter().map(|it| self.declared(it, count)).collect())
            }
            Template::Arrow { label, parameter, effect, result } => {
                let effect = self.is_written(effect, count).then(|| self.declared(effect, count));
                let parts = [parameter, result].map(|it| self.declared(it, count));
                return self.arrow(label.as_ref(), parts, effect);
            }
            Template::Effects { operations, arguments, tail } => {
                let arguments_of = |operation| {
                    arguments.iter().find(|it| it.0 == operation).map_or(&[][..], |it| &it.1)
                };
                let operations =
                    operations.iter().map(|it| self.member(it, arguments_of(it), count)).collect();
                let tail = tail.and_then(|it| self.hole(it, count));
                TypeKind::Effects { operations, tail }
            }
        };
        self.ty(kind)
    }

    /// Whether the declaration says more by this set than by leaving it out.
    fn is_written(&self, set: &Template, count: usize) -> bool {
        matches!(set, Template::Effects { operations, .. } if !operations.is_empty())
            || (0..self.holes.len())
                .any(|index| set.mentions(index) && self.hole(index, count).is_some())
    }

    fn arrow(
        &self,
        label: Option<&Label>,
        [mut parameter, result]: [ast::Type; 2],
        effect: Option<ast::Type>,
    ) -> ast::Type {
        if let (true, TypeKind::Named(_, contents)) =
            (label.is_some_and(Label::is_optional), &mut parameter.kind)
            && let Some(contents) = contents.pop()
        {
            parameter = contents;
        }
        let (label, effect) = (label.cloned().map(Box::new), effect.map(Box::new));
        self.ty(TypeKind::Arrow {
            label,
            parameter: parameter.into(),
            result: result.into(),
            effect,
        })
    }

    /// The type of a value.
    fn inferred(&mut self, ty: Type, generics: &[Type]) -> ast::Type {
        let (store, declarations) = (&self.inference.store, &self.inference.declarations);
        let compound = store.compound(ty).filter(|_| store.budget.affords(NODE_STEPS));
        let kind = match compound {
            None => match generics.iter().position(|&generic| generic == store.resolve(ty)) {
                Some(index) => return self.variable(index),
                None => self
                    .outer_name(store.resolve(ty))
                    .map_or(TypeKind::Wildcard, TypeKind::Variable),
            },
            Some((Head::Named(name), arguments)) => {
                let kinds = declarations.types[name].parameters.iter().map(|it| it.1);
                let written =
                    arguments.iter().zip(kinds).take(self.inference.written_parameters(name));
                let written = written.map(|(&it, kind)| {
                    self.inferred(it, if kind == Kind::Type { generics } else { &[] })
                });
                let written = written.collect();
                TypeKind::Named(self.type_path(name), written)
            }
            Some((Head::Tuple, parts)) => {
                TypeKind::Tuple(parts.iter().map(|&it| self.inferred(it, generics)).collect())
            }
            Some((Head::Arrow, parts)) => {
                let parts = [parts[0], parts[2]].map(|it| self.inferred(it, generics));
                return self.arrow(store.label(ty), parts, None);
            }
        };
        self.ty(kind)
    }
}
