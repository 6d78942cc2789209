//! OCaml's names for types, constructors, fields, operations and exceptions.
//!
//! In a program no two share a name. A library keeps the names that OCaml code sees, so there a
//! constructor or a field that has a namesake is reached through a module of its own. So is every
//! one of an external type.

use super::lexical::{Namespace, capitalised_name, distinct, lowercase_name, with_home};
use crate::core::{
    Constructor, Declarations, Exports, Field, Operation, OperationInfo, TypeInfo, TypeName,
};
use crate::ocaml::boundary::exports::{exception_names, operation_names, type_names};
use crate::ocaml::boundary::sealed::is_sealed_with_members;
use crate::ocaml::translate::usage::Usage;
use crate::source::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::iter::zip;

/// The type of an operation's result, inside a handler that is written with `Effect.Deep`.
pub const REPLY: &str = "_reply";

pub const CONTINUATION: &str = "Stdlib.Effect.Deep.continuation";

#[derive(Clone, Default)]
pub struct Naming {
    pub types: FxHashMap<TypeName, Name>,
    /// As code spells them, which may be with a module.
    pub constructors: FxHashMap<Constructor, Name>,
    pub fields: FxHashMap<Field, Name>,
    pub operations: FxHashMap<Operation, Name>,
    /// The module in which a type's constructors or fields are not hidden, if it needs one.
    pub homes: BTreeMap<TypeName, Name>,
}

impl Naming {
    pub fn new(source: &Declarations, usage: &Usage, exports: Option<&Exports>) -> Naming {
        let mut all = Naming::default();
        // Generated annotations mention the types up to `array` whether or not the program does.
        let is_named = |name: &TypeName| *name <= TypeName::ARRAY || usage.types.contains(name);
        let mut named: Vec<TypeName> = source.types.indices().filter(is_named).collect();
        // The entry file has the first choice of names.
        named.sort_by_key(|&name| source.types[name].home.is_some());
        all.name_types(source, &named, exports);
        let [mut constructors, mut fields, mut modules]: [Namespace; 3] = Default::default();
        exports.iter().flat_map(|top| &top.modules).for_each(|it| _ = modules.reserve(&it.0));
        for &name in &named {
            if exports.is_some() {
                (constructors, fields) = Default::default();
            }
            match source.shares_members(name) {
                true => all.name_shared_members(source, name, &mut modules),
                false => all.name_members(source, name, &mut constructors, &mut fields),
            }
        }
        if let Some(exports) = exports {
            constructors = Namespace::default();
            for (name, (_, operation)) in zip(operation_names(exports), &exports.operations) {
                all.operations.insert(*operation, constructors.claim(name));
            }
            all.constructors.values().for_each(|name| _ = constructors.reserve(name));
        }
        let mut operations: Vec<Operation> = usage.operations.keys().copied().collect();
        operations.sort_by_key(|&operation| source.operations[operation].home.is_some());
        for operation in operations {
            let OperationInfo { name, home, .. } = &source.operations[operation];
            let legal = || constructors.claim_member(home, name, capitalised_name);
            all.operations.entry(operation).or_insert_with(legal);
        }
        all.name_exceptions(source, usage, exports, &mut constructors);
        if exports.is_some() {
            all.qualify_namesakes(source, &named, &mut modules);
        }
        all
    }

    /// Also gives each constructor and field that a signature lists the name of the code's own.
    pub fn with_listed_members(&self, source: &Declarations) -> Naming {
        let mut all = self.clone();
        let Some(outside) = &source.outside else { return all };
        for (&listed, own) in &outside.own_constructors {
            all.constructors.extend(self.constructors.get(own).map(|it| (listed, it.clone())));
        }
        for (&listed, &own) in &outside.own_records {
            for index in 0..source.fields(own).len() {
                let name = self.fields.get(&Field { record: own, index }).cloned();
                all.fields.extend(name.map(|name| (Field { record: listed, index }, name)));
            }
        }
        all
    }

    fn name_types(&mut self, source: &Declarations, named: &[TypeName], top: Option<&Exports>) {
        let mut namespace = Namespace::default();
        namespace.reserve(&REPLY.into());
        let basic = named.iter().copied().filter(|&name| name <= TypeName::ARRAY);
        let exported = top.iter().flat_map(|top| &top.types).map(|&(_, name)| name);
        let mut promised: FxHashMap<TypeName, Name> = FxHashMap::default();
        for (name, spelling) in exported.clone().zip(top.map(type_names).unwrap_or_default()) {
            // The code has only an alias for such a type, so it is declared again at the end.
            if is_sealed_with_members(name, source)
                || source.shares_members(name)
                || promised.contains_key(&name)
            {
                if basic.clone().all(|it| source.types[it].name != spelling) {
                    namespace.reserve(&spelling);
                }
            } else {
                promised.insert(name, spelling);
            }
        }
        let exported = exported.filter(|name| promised.contains_key(name));
        let has_modules = top.is_some_and(|top| !top.modules.is_empty());
        // These have no module, so an earlier external type of such a name would hide OCaml's.
        let targets = source.external_types.values().filter(|target| target.root().is_none());
        let bare_targets: FxHashSet<Name> = targets.map(|target| target.path().into()).collect();
        for name in basic.chain(exported).chain(named.iter().copied()) {
            let TypeInfo { name: given, home, .. } = &source.types[name];
            let wish = match promised.get(&name) {
                Some(promised) => promised.clone(),
                None if name.is_built_in() => given.clone(),
                None => lowercase_name(&with_home(home, given)),
            };
            self.types.entry(name).or_insert_with(|| match name {
                _ if source.ocaml_effects.continuation == Some(name) => CONTINUATION.into(),
                // The export declares the name itself, with the constructors or the fields.
                _ if promised.contains_key(&name) && source.reexports.contains_key(&name) => {
                    namespace.reserve(&wish);
                    loop {
                        let claimed = namespace.claim(wish.clone());
                        if promised.values().all(|other| *other != claimed) {
                            break claimed;
                        }
                    }
                }
                TypeName::INT32 | TypeName::INT64 | TypeName::NATIVEINT | TypeName::BYTES => {
                    match namespace.reserve(&wish) {
                        true => wish,
                        false => format!("Stdlib.{}.t", capitalised_name(&wish)).into(),
                    }
                }
                // In an interface, a neighbour or a module of the library could hide `Queue`.
                _ if name.is_opaque() && (has_modules || top.is_some() && wish.contains('.')) => {
                    format!("Stdlib.{wish}").into()
                }
                _ if source.external_types.contains_key(&name) => loop {
                    let claimed = namespace.claim(wish.clone());
                    if !bare_targets.contains(&claimed) {
                        break claimed;
                    }
                },
                _ if namespace.reserve(&wish) => wish,
                TypeName::EXN => "Stdlib.Printexc.t".into(),
                TypeName::LIST => "Stdlib.List.t".into(),
                TypeName::OPTION => "Stdlib.Option.t".into(),
                _ if name.is_built_in() => format!("Stdlib.{wish}").into(),
                _ => namespace.claim(wish),
            });
        }
    }

    /// No two share a name, so a local one hides nothing. A library exports each by an alias, which
    /// must not hide a name that the next alias needs.
    fn name_exceptions(
        &mut self,
        source: &Declarations,
        usage: &Usage,
        top: Option<&Exports>,
        taken: &mut Namespace,
    ) {
        let mut exported: FxHashMap<Name, Option<Constructor>> = FxHashMap::default();
        top.inspect(|top| {
            top.walk(&mut |module| {
                exported.extend(operation_names(module).into_iter().map(|name| (name, None)));
                for (name, &(_, exception)) in zip(exception_names(module), &module.exceptions) {
                    let owner = exported.entry(name).or_insert(Some(exception));
                    owner.take_if(|it| *it != exception || it.is_built_in_exception());
                }
            })
        });
        for (name, owner) in exported {
            if taken.reserve(&name)
                && let Some(owner) = owner.filter(|it| {
                    source.constructors[*it].name == name && !it.is_built_in_exception()
                })
            {
                self.constructors.insert(owner, name);
            }
        }
        let (built_in, own): (Vec<_>, _) =
            source.exceptions.iter().partition(|(it, _)| it.is_built_in_exception());
        for (&exception, info) in own.into_iter().filter(|(it, _)| usage.exceptions.contains(it)) {
            let name = &source.constructors[exception].name;
            let legal = || taken.claim_member(&info.home, name, capitalised_name);
            self.constructors.entry(exception).or_insert_with(legal);
        }
        for (&exception, info) in built_in {
            let path: Name = info.printed_name.trim_start_matches("Stdlib.").into();
            let is_free = !path.contains('.') && taken.reserve(&path);
            let spelling = if is_free { path } else { format!("Stdlib.{path}").into() };
            self.constructors.insert(exception, spelling);
        }
    }

    fn name_members(
        &mut self,
        source: &Declarations,
        name: TypeName,
        constructors: &mut Namespace,
        fields: &mut Namespace,
    ) {
        let home = &source.types[name].home;
        let legal = if name.is_built_in() { |it: &str| it.into() } else { capitalised_name };
        for &constructor in source.constructors_of(name) {
            // A program's own would hide the list's from the rest of the output.
            let given = match source.constructors[constructor].name.as_str() {
                "[]" if name != TypeName::LIST => "Nil",
                "::" if name != TypeName::LIST => "Cons",
                given => given,
            };
            self.constructors.insert(constructor, constructors.claim_member(home, given, legal));
        }
        let given = source.fields(name).iter().map(|field| &field.name);
        for (index, field) in distinct(given, lowercase_name).iter().enumerate() {
            let claimed = match source.merged_with(name) {
                // OCaml finds such a field by its constructor.
                Some(_) => field.clone(),
                None => fields.claim_member(home, field, lowercase_name),
            };
            self.fields.insert(Field { record: name, index }, claimed);
        }
    }

    /// They must keep OCaml's names, whatever else has those.
    fn name_shared_members(
        &mut self,
        source: &Declarations,
        name: TypeName,
        modules: &mut Namespace,
    ) {
        let home = modules.claim(format!("Type_{}", self.types[&name]).into());
        for &constructor in source.constructors_of(name) {
            let given = capitalised_name(&source.constructors[constructor].name);
            self.constructors.insert(constructor, format!("{home}.{given}").into());
        }
        for (index, field) in source.fields(name).iter().enumerate() {
            let given = lowercase_name(&field.name);
            self.fields.insert(Field { record: name, index }, format!("{home}.{given}").into());
        }
        self.homes.insert(name, home);
    }

    fn qualify_namesakes(
        &mut self,
        source: &Declarations,
        named: &[TypeName],
        modules: &mut Namespace,
    ) {
        let mut uses: FxHashMap<Name, usize> = FxHashMap::default();
        let is_in_scope = |record| source.merged_with(record).is_none();
        let fields = self.fields.iter().filter(|it| is_in_scope(it.0.record)).map(|it| it.1);
        let members = self.constructors.values().chain(fields);
        for name in members.chain(self.operations.values()) {
            *uses.entry(name.clone()).or_default() += 1;
        }
        for &name in named.iter().filter(|&&it| is_in_scope(it)) {
            let constructors = source.constructors_of(name);
            let fields = (0..source.fields(name).len()).map(|index| Field { record: name, index });
            let of_constructors = constructors.iter().map(|it| &self.constructors[it]);
            let mut members = of_constructors.chain(fields.clone().map(|it| &self.fields[&it]));
            if members.all(|member| uses[member] == 1) {
                continue;
            }
            let home: Name = match name {
                TypeName::OPTION => "Stdlib.Option".into(),
                TypeName::RESULT | TypeName::REF => "Stdlib".into(),
                _ => modules.claim(format!("Type_{}", self.types[&name]).into()),
            };
            let qualify = |member: &mut Name| *member = format!("{home}.{member}").into();
            constructors.iter().for_each(|&it| _ = self.constructors.entry(it).and_modify(qualify));
            fields.for_each(|it| _ = self.fields.entry(it).and_modify(qualify));
            self.homes.extend((!name.is_built_in()).then_some((name, home)));
        }
    }
}

/// The name under which a constructor or a field is declared.
pub fn unqualified(name: &str) -> Name {
    name.rsplit('.').next().unwrap_or(name).into()
}
