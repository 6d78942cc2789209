//! What each name means at a place in the program.

mod nesting;

use super::added_names::LeftOut;
use super::named_sets::NamedSet;
use crate::core::{
    Constructor, Declarations, Field, Kind, Operation, OperationInfo, TypeInfo, TypeName, Variable,
};
use crate::source::{Name, Span, qualify};
use crate::stdlib::released::Released;
use crate::syntax::ast::{Identifier, Path};
use crate::types::Fallible;
use crate::types::modules::{Functor, Identity, Signature};
use crate::types::report::recovery::consequence;
use crate::types::report::unbound;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub use nesting::{Mark, Scope};

/// The kinds of thing that a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    Value,
    Type,
    Constructor,
    Field,
    Operation,
    Module,
    ModuleType,
}

/// What a name can mean. Each sort has names of its own.
#[derive(Clone)]
pub enum Entry {
    Value(Variable),
    Type(TypeName),
    Constructor(Constructor),
    Field(Field),
    Operation(Seen),
    /// Of the same sort as an operation.
    NamedSet(Rc<NamedSet>),
    Module(Rc<Namespace>),
    ModuleType(Rc<Signature>),
}

/// An operation, as some name shows it.
#[derive(Clone, Copy, PartialEq)]
pub struct Seen {
    pub operation: Operation,
    /// The declaration that gives its types: its own, or one that a module type lists.
    pub signature: Operation,
}

/// What a name in a written set can mean.
#[derive(Clone)]
pub enum Member {
    Operation(Seen),
    Set(Rc<NamedSet>),
}

impl Member {
    pub fn parameters<'a>(&'a self, declarations: &'a Declarations) -> &'a [(Name, Kind)] {
        match self {
            Member::Operation(seen) => &declarations.operations[seen.operation].parameters,
            Member::Set(set) => &set.parameters,
        }
    }

    fn entry(&self) -> Entry {
        match self {
            Member::Operation(operation) => Entry::Operation(*operation),
            Member::Set(set) => Entry::NamedSet(set.clone()),
        }
    }
}

impl Entry {
    pub fn sort(&self) -> Sort {
        match self {
            Entry::Value(_) => Sort::Value,
            Entry::Type(_) => Sort::Type,
            Entry::Constructor(_) => Sort::Constructor,
            Entry::Field(_) => Sort::Field,
            Entry::Operation(_) | Entry::NamedSet(_) => Sort::Operation,
            Entry::Module(_) => Sort::Module,
            Entry::ModuleType(_) => Sort::ModuleType,
        }
    }
}

/// What a name meant before an entry of the same sort was added.
pub enum Hidden {
    Value(Option<Variable>),
    Type(Option<TypeName>),
    Constructor,
    Field,
    Operation(Option<Member>),
    Module(Option<Rc<Namespace>>),
    ModuleType(Option<Rc<Signature>>),
    /// An `open` has left the name as it was.
    Nothing,
}

/// Constructors and fields keep their hidden namesakes, latest last, since a type can select one.
#[derive(Clone, Default)]
pub struct Namespace {
    pub values: FxHashMap<Name, Variable>,
    types: FxHashMap<Name, TypeName>,
    constructors: FxHashMap<Name, Vec<Constructor>>,
    fields: FxHashMap<Name, Vec<Field>>,
    operations: FxHashMap<Name, Member>,
    modules: FxHashMap<Name, Rc<Namespace>>,
    module_types: FxHashMap<Name, Rc<Signature>>,
    /// A functor is a module with no members.
    pub functor: Option<Rc<Functor>>,
    pub identity: Identity,
    /// The module that a signature shows this much of.
    pub behind: Option<Rc<Namespace>>,
    /// The types that its own text declares, by their positions.
    pub declared: std::ops::Range<usize>,
    /// What the type names mean that stand under `M.(…)` or after `F(X).`, by their places.
    pub types_at: FxHashMap<Span, TypeName>,
    /// Whether this is a file of the program that has the name of a library module.
    pub hides_stdlib: bool,
    /// For a released module of the stdlib.
    pub released: Option<Released>,
    /// What the `open`s in force have left out.
    left_out: Vec<Rc<LeftOut>>,
    /// The operations that this module has, and keeps to itself. Only errors ask.
    pub private_operations: FxHashSet<Name>,
    /// The names that wrong declarations were to define. Their uses fail with no further error.
    spoiled: FxHashSet<Name>,
    /// Whether it could have any name, as a module that was not found could.
    is_incomplete: bool,
}

impl Namespace {
    pub fn unknown() -> Namespace {
        Namespace { is_incomplete: true, ..Namespace::default() }
    }

    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    /// Whether an error that has been reported may have kept `name` out of this module.
    pub fn may_have_lost(&self, name: &Name) -> bool {
        self.spoiled.contains(name) || self.is_incomplete
    }

    /// How many names it has.
    pub fn size(&self) -> usize {
        let modules = self.modules.len() + self.module_types.len() + self.types_at.len();
        let data = self.types.len() + self.constructors.len() + self.fields.len();
        self.values.len() + self.operations.len() + modules + data
    }

    /// Takes out the type or the module at `path`.
    pub fn remove(&mut self, path: &[Name], sort: Sort) {
        match path {
            [name] if sort == Sort::Type => _ = self.types.remove(name),
            [name] => _ = self.modules.remove(name),
            [holder, rest @ ..] => {
                self.modules
                    .get_mut(holder)
                    .into_iter()
                    .for_each(|it| Rc::make_mut(it).remove(rest, sort));
            }
            [] => {}
        }
    }

    pub fn insert(&mut self, name: Name, entry: Entry) -> Hidden {
        match entry {
            Entry::Value(new) => Hidden::Value(self.values.insert(name, new)),
            Entry::Type(new) => Hidden::Type(self.types.insert(name, new)),
            Entry::Operation(new) => {
                Hidden::Operation(self.operations.insert(name, Member::Operation(new)))
            }
            Entry::NamedSet(new) => {
                Hidden::Operation(self.operations.insert(name, Member::Set(new)))
            }
            Entry::Module(new) => Hidden::Module(self.modules.insert(name, new)),
            Entry::ModuleType(new) => Hidden::ModuleType(self.module_types.insert(name, new)),
            Entry::Constructor(new) => {
                self.constructors.entry(name).or_default().push(new);
                Hidden::Constructor
            }
            Entry::Field(new) => {
                self.fields.entry(name).or_default().push(new);
                Hidden::Field
            }
        }
    }

    fn restore(&mut self, name: Name, hidden: Hidden) {
        fn put_back<T>(table: &mut FxHashMap<Name, T>, name: Name, previous: Option<T>) {
            match previous {
                Some(previous) => table.insert(name, previous),
                None => table.remove(&name),
            };
        }
        fn drop_latest<T>(table: &mut FxHashMap<Name, Vec<T>>, name: Name) {
            let mut namesakes = table.remove(&name).unwrap_or_default();
            namesakes.pop();
            put_back(table, name, Some(namesakes).filter(|rest| !rest.is_empty()));
        }
        match hidden {
            Hidden::Value(previous) => put_back(&mut self.values, name, previous),
            Hidden::Type(previous) => put_back(&mut self.types, name, previous),
            Hidden::Operation(previous) => put_back(&mut self.operations, name, previous),
            Hidden::Module(previous) => put_back(&mut self.modules, name, previous),
            Hidden::ModuleType(previous) => put_back(&mut self.module_types, name, previous),
            Hidden::Constructor => drop_latest(&mut self.constructors, name),
            Hidden::Field => drop_latest(&mut self.fields, name),
            Hidden::Nothing => _ = self.left_out.pop(),
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = (&Name, Entry)> {
        let constructors = self.constructors.iter().flat_map(|(name, namesakes)| {
            namesakes.iter().map(move |&one| (name, Entry::Constructor(one)))
        });
        let fields = self.fields.iter().flat_map(|(name, namesakes)| {
            namesakes.iter().map(move |&one| (name, Entry::Field(one)))
        });
        (self.values.iter().map(|(name, &one)| (name, Entry::Value(one))))
            .chain(self.types.iter().map(|(name, &one)| (name, Entry::Type(one))))
            .chain(self.operations.iter().map(|(name, one)| (name, one.entry())))
            .chain(self.modules.iter().map(|(name, one)| (name, Entry::Module(one.clone()))))
            .chain(
                self.module_types.iter().map(|(name, one)| (name, Entry::ModuleType(one.clone()))),
            )
            .chain(constructors)
            .chain(fields)
    }

    pub(super) fn forget_fields(&mut self, is_forgotten: impl Fn(TypeName) -> bool) {
        self.fields.retain(|_, namesakes| {
            namesakes.retain(|field| !is_forgotten(field.record));
            !namesakes.is_empty()
        });
    }

    /// For a constructor or a field, the latest.
    pub fn meaning(&self, name: &Name, sort: Sort) -> Option<Entry> {
        Some(match sort {
            Sort::Value => Entry::Value(*self.values.get(name)?),
            Sort::Type => Entry::Type(*self.types.get(name)?),
            Sort::Constructor => Entry::Constructor(*self.constructors.get(name)?.last()?),
            Sort::Field => Entry::Field(*self.fields.get(name)?.last()?),
            Sort::Operation => self.operations.get(name)?.entry(),
            Sort::Module => Entry::Module(self.modules.get(name)?.clone()),
            Sort::ModuleType => Entry::ModuleType(self.module_types.get(name)?.clone()),
        })
    }

    pub fn means(&self, name: &Name, entry: &Entry) -> bool {
        self.meaning(name, entry.sort()).is_some_and(|meaning| match (&meaning, entry) {
            (Entry::Value(own), Entry::Value(other)) => own == other,
            (Entry::Type(own), Entry::Type(other)) => own == other,
            (Entry::Constructor(own), Entry::Constructor(other)) => own == other,
            (Entry::Field(own), Entry::Field(other)) => own == other,
            (Entry::Operation(own), Entry::Operation(other)) => own == other,
            (Entry::NamedSet(own), Entry::NamedSet(other)) => Rc::ptr_eq(own, other),
            (Entry::Module(own), Entry::Module(other)) => Rc::ptr_eq(own, other),
            (Entry::ModuleType(own), Entry::ModuleType(other)) => Rc::ptr_eq(own, other),
            _ => false,
        })
    }

    fn note_use(&self, name: &Name, sort: Sort) {
        let namesakes = self.left_out.iter().filter(|it| it.name == *name);
        namesakes
            .filter(|it| it.meaning.sort() == sort && self.means(name, &it.meaning))
            .for_each(|it| it.is_used.set(true));
    }

    pub fn type_named(&self, name: &Name) -> Option<TypeName> {
        self.types.get(name).copied()
    }

    pub fn member_named(&self, name: &Name) -> Option<&Member> {
        self.operations.get(name)
    }

    pub fn operation_named(&self, name: &Name) -> Option<Operation> {
        match self.operations.get(name)? {
            Member::Operation(seen) => Some(seen.operation),
            Member::Set(_) => None,
        }
    }

    /// How to write a type here: with its module, unless its bare name will do.
    pub fn spell_type(&self, ty: TypeName, declarations: &Declarations) -> Name {
        let TypeInfo { name, home, .. } = &declarations.types[ty];
        if self.types.get(name) == Some(&ty) { name.clone() } else { qualify(home, name) }
    }

    /// As `spell_type`.
    pub fn spell_operation(&self, operation: Operation, declarations: &Declarations) -> Name {
        let OperationInfo { name, home, .. } = &declarations.operations[operation];
        let is_visible = self.operation_named(name) == Some(operation);
        if is_visible { name.clone() } else { qualify(home, name) }
    }

    /// Whether what `spell_operation` gives would mean that operation here.
    pub fn can_name(&self, operation: Operation, declarations: &Declarations) -> bool {
        let OperationInfo { name, home, .. } = &declarations.operations[operation];
        let is_in = |holder: &Namespace| holder.operation_named(name) == Some(operation);
        let Some(home) = home.as_ref().filter(|_| !is_in(self)) else { return is_in(self) };
        let mut steps = home.split('.');
        // A file that this one does not mention yet is not in scope, and would be if it did.
        let Some(outermost) = steps.next().and_then(|step| self.modules.get(step)) else {
            return true;
        };
        steps
            .try_fold(&**outermost, |holder, step| Some(&**holder.modules.get(step)?))
            .is_some_and(is_in)
    }

    /// Notes that the operations of `opened`, which has no name, stay inside this module unless it
    /// has them too.
    pub fn keep_private(&mut self, opened: &Namespace) {
        let names = opened.operations.keys().chain(&opened.private_operations);
        self.private_operations.extend(names.cloned());
    }

    /// `None` for the empty path.
    fn follow(&self, path: &[Identifier]) -> Fallible<Option<&Rc<Namespace>>> {
        let mut module: Option<&Rc<Namespace>> = None;
        for (index, step) in path.iter().enumerate() {
            let holder = module.map_or(self, Rc::as_ref);
            holder.note_use(&step.name, Sort::Module);
            module = Some(holder.modules.get(&step.name).ok_or_else(|| {
                let error = || unbound::module(holder, &path[..index], step);
                if holder.is_incomplete { consequence() } else { error() }
            })?);
        }
        Ok(module)
    }

    pub fn module(&self, path: &[Identifier]) -> Fallible<Rc<Namespace>> {
        Ok(self.follow(path)?.cloned().unwrap_or_default())
    }

    fn find<'n, T>(
        &'n self,
        path: &Path,
        sort: Sort,
        table: impl Fn(&'n Namespace) -> &'n FxHashMap<Name, T>,
    ) -> Fallible<&'n T> {
        let holder = self.follow(&path.modules)?.map_or(self, Rc::as_ref);
        holder.note_use(&path.name, sort);
        let is_spoiled = || !holder.spoiled.is_empty() && holder.spoiled.contains(&path.name);
        match table(holder).get(&path.name) {
            Some(found) if sort == Sort::Value || !is_spoiled() => Ok(found),
            _ if holder.is_incomplete || is_spoiled() => Err(consequence().into()),
            _ => Err(unbound::name(holder, path, sort).into()),
        }
    }

    pub fn value(&self, path: &Path) -> Fallible<Variable> {
        self.find(path, Sort::Value, |holder| &holder.values).copied()
    }

    pub fn type_name(&self, path: &Path) -> Fallible<TypeName> {
        let noted = self.types_at.get(&path.span);
        noted.map_or_else(|| self.find(path, Sort::Type, |holder| &holder.types), Ok).copied()
    }

    pub fn module_type(&self, path: &Path) -> Fallible<Rc<Signature>> {
        self.find(path, Sort::ModuleType, |holder| &holder.module_types).cloned()
    }

    pub fn operation(&self, path: &Path) -> Fallible<Operation> {
        Ok(self.seen_operation(path)?.operation)
    }

    pub fn seen_operation(&self, path: &Path) -> Fallible<Seen> {
        match self.member(path).map_err(unbound::outside_a_set)? {
            Member::Operation(seen) => Ok(*seen),
            Member::Set(set) => Err(unbound::set_for_operation(path, set.site).into()),
        }
    }

    pub fn member(&self, path: &Path) -> Fallible<&Member> {
        self.find(path, Sort::Operation, |holder| &holder.operations)
    }

    /// Never empty.
    pub fn constructors(&self, path: &Path) -> Fallible<&[Constructor]> {
        Ok(self.find(path, Sort::Constructor, |holder| &holder.constructors)?)
    }

    /// Never empty.
    pub fn fields(&self, path: &Path) -> Fallible<&[Field]> {
        Ok(self.find(path, Sort::Field, |holder| &holder.fields)?)
    }

    pub fn names(&self, sort: Sort) -> Vec<&Name> {
        match sort {
            Sort::Value => self.values.keys().collect(),
            Sort::Type => self.types.keys().collect(),
            Sort::Constructor => self.constructors.keys().collect(),
            Sort::Field => self.fields.keys().collect(),
            Sort::Operation => self.operations.keys().collect(),
            Sort::Module => self.modules.keys().collect(),
            Sort::ModuleType => self.module_types.keys().collect(),
        }
    }

    pub fn submodules(&self) -> impl Iterator<Item = (&Name, &Namespace)> {
        self.modules.iter().map(|(name, module)| (name, &**module))
    }
}
