//! What a library exports: its types, the operations that OCaml can handle, and each value or
//! exception whose type needs no other operation.

use crate::core::{
    Constructor, Export, Exports, Kind, Operation, OperationSet, Template, Type, TypeName, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Origin, Span, qualify};
use crate::syntax::ast::{Identifier, Item, PatternKind};
use crate::types::Inference;
use crate::types::modules::Identity;
use crate::types::solver::store::Head;
use crate::types::structure::scope::{Entry, Namespace, Seen, Sort};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Where a warning about an export points.
#[derive(Default)]
pub struct Definitions {
    /// Only the entry file's. Another file may well have values that are not meant for OCaml, so
    /// leaving one out gets no warning.
    values: FxHashMap<Variable, Span>,
    pub operations: FxHashMap<Operation, Span>,
    /// Only the entry file's too.
    exceptions: FxHashMap<Constructor, Span>,
    /// Its modules and module types, by their paths.
    modules: BTreeMap<(Name, Sort), Span>,
    /// See `Exports::uses_exceptions`.
    uses_exceptions: bool,
}

#[derive(Default)]
pub struct Exported {
    /// The effects of the functions that OCaml code can pass in.
    pub inputs: Vec<Type>,
    pub warnings: Vec<Diagnostic>,
}

impl Inference {
    pub fn note_definitions(&mut self, item: &Item, variables: &[Variable]) {
        if !self.structure.is_in_entry || self.structure.origin == Origin::Stdlib {
            return;
        }
        let (mut named, mut other) = (FxHashMap::default(), None);
        match item {
            Item::External { name, .. } => other = Some(name.span),
            Item::Let(group) => {
                for pattern in group.bindings.iter().map(|binding| &binding.pattern) {
                    match &pattern.kind {
                        PatternKind::Variable(name) => _ = named.insert(name, pattern.span),
                        _ => other = other.or(Some(pattern.span)),
                    }
                }
            }
            _ => {}
        }
        for &variable in variables {
            let span = named.get(&self.variables[variable].name).copied().or(other);
            self.definitions.values.extend(span.map(|span| (variable, span)));
        }
    }

    /// Whether a warning about an export may point at `span`.
    fn is_in_entry_text(&self, span: Span) -> bool {
        self.structure.is_in_entry && !self.stdlib_files.contains(&span.file)
    }

    pub fn note_listed_value(&mut self, variable: Variable, name: Span) {
        if self.is_in_entry_text(name) {
            self.definitions.values.insert(variable, name);
        }
    }

    /// `sort` is that of a module or of a module type.
    pub fn note_module_definition(&mut self, name: &Identifier, sort: Sort) {
        if self.is_in_entry_text(name.span) {
            let path = qualify(&self.structure.home, &name.name);
            self.definitions.modules.insert((path, sort), name.span);
        }
    }

    /// The source at hand catches an exception, or declares the one that is given.
    pub fn note_use_of_exceptions(&mut self, declared: Option<(Constructor, Span)>) {
        self.definitions.uses_exceptions |= self.structure.origin != Origin::Stdlib;
        let declared = declared.filter(|it| self.is_in_entry_text(it.1));
        self.definitions.exceptions.extend(declared);
    }

    /// Comes before `reveal`, so it sees what signatures show.
    pub fn exports(&self) -> (Exports, Exported) {
        // The other files are modules too, unless the entry file has its own of that name.
        let mut top = self.scope.exports.clone();
        let own: FxHashSet<&Name> = (self.scope.exports.entries())
            .filter_map(|(name, member)| matches!(member, Entry::Module(_)).then_some(name))
            .collect();
        for (name, file) in self.files.iter().filter(|(name, _)| !own.contains(name)) {
            top.insert(name.clone(), Entry::Module(file.clone()));
        }
        let mut exporter = Exporter {
            inference: self,
            named: OperationSet::default(),
            of_stdlib: FxHashSet::default(),
            exported: Exported::default(),
        };
        self.added_names.modules.iter().for_each(|(_, module)| exporter.note_stdlib(module));
        exporter.find_operations(&top);
        let mut exports = exporter.module(&None, &top);
        let is_variant = |name: &TypeName| !self.declarations.constructors_of(*name).is_empty();
        exports.stdlib_variants = self.stdlib_types.iter().copied().filter(is_variant).collect();
        exports.uses_exceptions = self.definitions.uses_exceptions;
        (exports, exporter.exported)
    }
}

struct Exporter<'i> {
    inference: &'i Inference,
    /// The operations to which some exported module gives a name.
    named: OperationSet,
    /// Another name for one of these modules exports nothing.
    of_stdlib: FxHashSet<Identity>,
    exported: Exported,
}

/// An operation that OCaml code cannot handle, and what to do about that.
struct Obstacle(Operation, &'static str);

impl Exporter<'_> {
    fn note_stdlib(&mut self, module: &Namespace) {
        if self.of_stdlib.insert(module.identity) {
            module.submodules().for_each(|(_, inner)| self.note_stdlib(inner));
        }
    }

    fn find_operations(&mut self, namespace: &Namespace) {
        for (_, member) in namespace.entries() {
            match member {
                Entry::Operation(Seen { operation, .. }) => _ = self.named.insert(operation),
                Entry::Module(module) => self.find_operations(&module),
                _ => {}
            }
        }
    }

    fn module(&mut self, path: &Option<Name>, namespace: &Namespace) -> Exports {
        let Inference { declarations, copies, .. } = self.inference;
        self.warn_of_module_language(path, namespace);
        let mut exports = Exports::default();
        let (mut values, mut modules) = (Vec::new(), Vec::new());
        let mut exceptions = BTreeMap::new();
        for (name, member) in namespace.entries() {
            match member {
                Entry::Value(variable) => values.push(variable),
                Entry::Type(ty) if !declarations.is_supplied_by_ocaml(ty) => {
                    // So an alias that repeats the constructors of a type does that in OCaml too.
                    let original = declarations.reexports.get(&ty).copied();
                    let is_plain = !declarations.types[ty].is_private;
                    let original = original.filter(|it| is_plain && !it.is_built_in());
                    exports.types.push((name.clone(), original.unwrap_or(ty)));
                }
                Entry::Operation(Seen { operation, signature })
                    if declarations.once.contains(operation) =>
                {
                    exports.listed_operations.insert(operation, signature);
                    exports.operations.push((name.clone(), operation));
                }
                // Of namesakes, the last hides the others.
                Entry::Constructor(one) if declarations.exceptions.contains_key(&one) => {
                    exceptions.insert(name.clone(), one);
                }
                Entry::Module(module) if !self.of_stdlib.contains(&module.identity) => {
                    modules.push((name.clone(), module));
                }
                _ => {}
            }
        }
        exports.types.sort_by_key(|(name, ty)| (*ty, *name != declarations.types[*ty].name));
        exports.operations.sort_by_key(|&(_, operation)| operation);
        exports.operations.retain(|&(_, operation)| self.admits(operation));
        let is_exported = |own| exports.operations.iter().any(|it| it.1 == own);
        exports.listed_operations.retain(|&own, listed| own != *listed && is_exported(own));
        exports.exceptions.extend(exceptions);
        exports.exceptions.sort_by_key(|&(_, exception)| exception);
        exports.exceptions.retain(|(_, exception)| self.admits_exception(*exception));
        for (_, exception) in &mut exports.exceptions {
            let listed = std::mem::replace(exception, copies.own_constructor(*exception));
            exports
                .listed_exceptions
                .extend((listed != *exception).then_some((*exception, listed)));
        }
        modules.sort_by(|first, second| first.0.cmp(&second.0));
        // The interface must be able to name OCaml's own `Stdlib`.
        let mut own_stdlib = Name::from("Stdlib_");
        while modules.iter().any(|(name, _)| *name == own_stdlib) {
            own_stdlib = format!("{own_stdlib}_").into();
        }
        for (name, module) in modules {
            let inner = self.module(&Some(qualify(path, &name)), &module);
            let name = if name == "Stdlib" { own_stdlib.clone() } else { name };
            exports.modules.extend((!inner.is_empty()).then_some((name, inner)));
        }
        values.sort();
        exports.values.extend(values.into_iter().filter_map(|variable| self.value(variable)));
        exports
    }

    /// Functors and module types are gone from the code, so no library has them.
    fn warn_of_module_language(&mut self, path: &Option<Name>, namespace: &Namespace) {
        let left_out = namespace.entries().filter_map(|(name, member)| {
            let (what, remedy) = match &member {
                Entry::Module(module) if module.functor.is_some() => {
                    ("functor", Some("export the modules that it makes instead"))
                }
                Entry::ModuleType(_) => ("module type", None),
                _ => return None,
            };
            let key = (qualify(path, name), member.sort());
            Some((*self.inference.definitions.modules.get(&key)?, key.0, what, remedy))
        });
        let mut left_out = Vec::from_iter(left_out);
        left_out.sort_by_key(|it| it.0.start);
        for (place, name, what, remedy) in left_out {
            let message = format!("`{name}` is left out of the library: it is a {what}");
            let warning = Diagnostic::new(Code::NotExported, message)
                .label(place, format!("a library exports no {what}"));
            let warning = remedy.into_iter().fold(warning, Diagnostic::note);
            self.exported.warnings.push(warning.note(how_to_keep_private(&name)));
        }
    }

    fn admits(&mut self, operation: Operation) -> bool {
        let mut reach = Reach::default();
        reach.operation(operation, self.inference);
        let Some(obstacle) = self.obstacle(&reach) else { return true };
        let info = &self.inference.declarations.operations[operation];
        let place = self.inference.definitions.operations.get(&operation).copied();
        self.warn(&qualify(&info.home, &info.name), Some(operation), place, obstacle);
        false
    }

    fn admits_exception(&mut self, exception: Constructor) -> bool {
        let Inference { declarations, definitions, .. } = self.inference;
        let (info, mut reach) = (&declarations.constructors[exception], Reach::default());
        let sets = &declarations.exceptions[&exception].outer_types;
        sets.iter().for_each(|&set| reach.inferred_set(set, self.inference));
        info.argument.iter().for_each(|argument| reach.template(argument, self.inference));
        let Some(obstacle) = self.obstacle(&reach) else { return true };
        let name = qualify(&declarations.exceptions[&exception].home, &info.name);
        self.warn(&name, None, definitions.exceptions.get(&exception).copied(), obstacle);
        false
    }

    fn value(&mut self, variable: Variable) -> Option<Export> {
        let Inference { variables, schemes, store, definitions, .. } = self.inference;
        let (info, scheme) = (&variables[variable], &schemes[variable]);
        let effects: Vec<_> = self.inference.effects_in(scheme.ty).collect();
        if let Some(obstacle) = self.obstacle(&self.reach_of(scheme.ty, &effects)) {
            let place = definitions.values.get(&variable).copied();
            self.warn(&qualify(&info.home, &info.name), None, place, obstacle);
            return None;
        }
        let is_open = |effect| store.effect(effect).limit.is_none();
        let inputs = effects.iter().filter(|&&(effect, is_input)| is_input && is_open(effect));
        self.exported.inputs.extend(inputs.map(|&(effect, _)| effect));
        let generics = scheme.quantifier.iter().flat_map(|it| it.generics.clone()).collect();
        Some(Export {
            name: info.name.clone(),
            variable,
            // The first item is in the stdlib, whose text has no positions.
            span: self.inference.item_starts[0].1,
            generics,
            ty: scheme.ty,
            labels: self.inference.labels_in(scheme.ty),
        })
    }

    /// The operations in the `effects` of `ty`, and in the declarations that it leads to. One that a
    /// callback is merely allowed to perform is not among them.
    fn reach_of(&self, ty: Type, effects: &[(Type, bool)]) -> Reach {
        let (mut reach, store) = (Reach::default(), &self.inference.store);
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            let Some((head, parts)) = store.compound(ty) else { continue };
            pending.extend(parts);
            if let Head::Named(name) = head {
                reach.type_name(name, self.inference);
            }
        }
        for &(effect, _) in effects {
            let operations = store.effect(effect).operations();
            operations.iter().for_each(|it| reach.operation(it, self.inference));
        }
        reach
    }

    fn obstacle(&self, reach: &Reach) -> Option<Obstacle> {
        let declarations = &self.inference.declarations;
        reach.operations.iter().find_map(|operation| {
            let parameters = &declarations.operations[operation].parameters;
            // A handler fixes such a parameter, but OCaml code could choose another type for it.
            let why = if parameters.iter().any(|&(_, kind)| kind == Kind::Type) {
                "has a type parameter, and an OCaml effect cannot"
            } else if !declarations.once.contains(operation) {
                "is not declared `[@@once]`"
            } else if !self.named.contains(operation) {
                "is private, so OCaml has no name for it"
            } else {
                return None;
            };
            Some(Obstacle(operation, why))
        })
    }

    /// `subject` is given if it is an operation that is left out.
    fn warn(
        &mut self,
        name: &str,
        subject: Option<Operation>,
        place: Option<Span>,
        obstacle: Obstacle,
    ) {
        let Obstacle(needed, why) = obstacle;
        let Some(place) = place else { return };
        let info = &self.inference.declarations.operations[needed];
        let operation = qualify(&info.home, &info.name);
        let why_not = match subject == Some(needed) {
            true => "OCaml cannot handle it".to_owned(),
            false => format!("its type needs `{operation}`, which OCaml cannot handle"),
        };
        let message = format!("`{name}` is left out of the library: {why_not}");
        let warning = Diagnostic::new(Code::NotExported, message)
            .label(place, format!("`{operation}` {why}"))
            .note(format!("export a function that handles `{operation}` instead"))
            .note(how_to_keep_private(name));
        self.exported.warnings.push(warning);
    }
}

fn how_to_keep_private(name: &str) -> String {
    format!("to keep `{name}` private with no warning, put it in `open struct … end`")
}

#[derive(Default)]
struct Reach {
    types: FxHashSet<TypeName>,
    operations: OperationSet,
}

impl Reach {
    fn type_name(&mut self, name: TypeName, inference: &Inference) {
        if !self.types.insert(name) {
            return;
        }
        let mut parts = inference.declarations.parts_of(name);
        let representation = inference.declarations.representations.get(&name);
        parts.extend(representation.filter(|_| inference.is_private_abbreviation(name)));
        parts.into_iter().for_each(|part| self.template(part, inference));
    }

    fn operation(&mut self, operation: Operation, inference: &Inference) {
        if self.operations.insert(operation) && inference.declarations.once.contains(operation) {
            let info = &inference.declarations.operations[operation];
            self.template(&info.parameter, inference);
            self.template(&info.result, inference);
            info.inferred_sets.iter().for_each(|&set| self.inferred_set(set, inference));
        }
    }

    fn inferred_set(&mut self, set: Type, inference: &Inference) {
        let operations = inference.store.effect(set).operations();
        operations.iter().for_each(|operation| self.operation(operation, inference));
    }

    fn template(&mut self, template: &Template, inference: &Inference) {
        match template {
            Template::Parameter(_) => {}
            Template::Named(name, parts) => {
                self.type_name(*name, inference);
                parts.iter().for_each(|part| self.template(part, inference));
            }
            Template::Tuple(parts) => parts.iter().for_each(|part| self.template(part, inference)),
            Template::Arrow { parameter, effect, result, .. } => {
                [parameter, effect, result].iter().for_each(|part| self.template(part, inference));
            }
            Template::Effects { operations, .. } => {
                operations.iter().for_each(|operation| self.operation(operation, inference));
            }
        }
    }
}
