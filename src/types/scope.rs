//! What each name means at a place in the program.

use super::Checked;
use crate::core::{
    Constructor, Declarations, Field, Operation, OperationInfo, TypeInfo, TypeName, Variable,
};
use crate::diagnostic::{Code, Diagnostic, EXCEPTIONS_AS_EFFECTS};
use crate::source::{Name, file_of_module, qualify};
use crate::syntax::ast::{Identifier, Path};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a name can mean. Each sort has names of its own.
#[derive(Clone)]
pub enum Entry {
    Value(Variable),
    Type(TypeName),
    Constructor(Constructor),
    Field(Field),
    Operation(Operation),
    Module(Rc<Namespace>),
}

/// What a name meant before an entry of the same sort was added.
pub enum Hidden {
    Value(Option<Variable>),
    Type(Option<TypeName>),
    Constructor,
    Field,
    Operation(Option<Operation>),
    Module(Option<Rc<Namespace>>),
}

/// Constructors and fields keep their hidden namesakes, latest last, since a type can select one.
#[derive(Clone, Default)]
pub struct Namespace {
    pub values: FxHashMap<Name, Variable>,
    types: FxHashMap<Name, TypeName>,
    constructors: FxHashMap<Name, Vec<Constructor>>,
    fields: FxHashMap<Name, Vec<Field>>,
    operations: FxHashMap<Name, Operation>,
    modules: FxHashMap<Name, Rc<Namespace>>,
    /// Whether this is a file of the program that has the name of a library module.
    pub hides_library: bool,
}

impl Namespace {
    pub fn insert(&mut self, name: Name, entry: Entry) -> Hidden {
        match entry {
            Entry::Value(new) => Hidden::Value(self.values.insert(name, new)),
            Entry::Type(new) => Hidden::Type(self.types.insert(name, new)),
            Entry::Operation(new) => Hidden::Operation(self.operations.insert(name, new)),
            Entry::Module(new) => Hidden::Module(self.modules.insert(name, new)),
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
            Hidden::Constructor => drop_latest(&mut self.constructors, name),
            Hidden::Field => drop_latest(&mut self.fields, name),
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
            .chain(self.operations.iter().map(|(name, &one)| (name, Entry::Operation(one))))
            .chain(self.modules.iter().map(|(name, one)| (name, Entry::Module(one.clone()))))
            .chain(constructors)
            .chain(fields)
    }

    pub fn forget_fields(&mut self) {
        self.fields.clear();
    }

    pub fn has_operation(&self, name: &Name) -> bool {
        self.operations.contains_key(name)
    }

    /// How to write a type here: with its module, unless its bare name will do.
    pub fn spell_type(&self, ty: TypeName, declarations: &Declarations) -> Name {
        let TypeInfo { name, home, .. } = &declarations.types[ty];
        if self.types.get(name) == Some(&ty) { name.clone() } else { qualify(home, name) }
    }

    /// As `spell_type`.
    pub fn spell_operation(&self, operation: Operation, declarations: &Declarations) -> Name {
        let OperationInfo { name, home, .. } = &declarations.operations[operation];
        let is_visible = self.operations.get(name) == Some(&operation);
        if is_visible { name.clone() } else { qualify(home, name) }
    }

    /// `None` for the empty path.
    fn follow(&self, path: &[Identifier]) -> Checked<Option<&Rc<Namespace>>> {
        let mut module: Option<&Rc<Namespace>> = None;
        for (index, step) in path.iter().enumerate() {
            let found = module.map_or(self, Rc::as_ref).modules.get(&step.name);
            module = Some(found.ok_or_else(|| unbound_module(&path[..index], step))?);
        }
        Ok(module)
    }

    pub fn module(&self, path: &[Identifier]) -> Checked<Rc<Namespace>> {
        Ok(self.follow(path)?.cloned().unwrap_or_default())
    }

    fn holder(&self, path: &Path) -> Checked<&Namespace> {
        Ok(self.follow(&path.modules)?.map_or(self, Rc::as_ref))
    }

    pub fn value(&self, path: &Path) -> Checked<Variable> {
        let holder = self.holder(path)?;
        holder.values.get(&path.name).copied().ok_or_else(|| {
            let error = unbound("value", path);
            Box::new(if holder.operations.contains_key(&path.name) {
                error.note(format!("to perform the operation, write `#{}`", spell(path)))
            } else if matches!(path.name.as_str(), "raise" | "raise_notrace") {
                error.note(format!("Reprise has no exceptions; {EXCEPTIONS_AS_EFFECTS}"))
            } else if let [module] = &path.modules[..]
                && holder.hides_library
            {
                let name = &module.name;
                error.note(format!(
                    "the program's own `{name}` hides the library's, which is `Stdlib.{name}`"
                ))
            } else if path.modules.is_empty() && path.name == "include" {
                error.note("Reprise has no `include`; `open M` brings a module's names into scope")
            } else {
                error
            })
        })
    }

    pub fn type_name(&self, path: &Path) -> Checked<TypeName> {
        Ok(*self.holder(path)?.types.get(&path.name).ok_or_else(|| unbound("type", path))?)
    }

    pub fn operation(&self, path: &Path) -> Checked<Operation> {
        let found = self.holder(path)?.operations.get(&path.name);
        Ok(*found.ok_or_else(|| unbound("operation", path))?)
    }

    /// Never empty.
    pub fn constructors(&self, path: &Path) -> Checked<&[Constructor]> {
        let found = self.holder(path)?.constructors.get(&path.name);
        Ok(found.ok_or_else(|| unbound("constructor", path))?)
    }

    /// Never empty.
    pub fn fields(&self, path: &Path) -> Checked<&[Field]> {
        Ok(self.holder(path)?.fields.get(&path.name).ok_or_else(|| unbound("field", path))?)
    }
}

fn dotted(modules: &[Identifier], name: &str) -> String {
    let modules = modules.iter().map(|module| module.name.as_str());
    modules.chain([name]).collect::<Vec<_>>().join(".")
}

fn spell(path: &Path) -> String {
    dotted(&path.modules, &path.name)
}

fn unbound_module(within: &[Identifier], module: &Identifier) -> Diagnostic {
    let message = format!("unbound module `{}`", dotted(within, &module.name));
    let error =
        Diagnostic::new(Code::Unbound, message).label(module.span, "no module has this name");
    if !within.is_empty() {
        return error;
    }
    let file = file_of_module(&module.name);
    error.note(format!("there is no {file} beside the program, or in a directory given with `-I`"))
}

fn unbound(what: &str, path: &Path) -> Diagnostic {
    Diagnostic::new(Code::Unbound, format!("unbound {what} `{}`", spell(path)))
        .label(path.span, format!("no {what} of this name is in scope"))
}

/// The names in scope, with a record of what they hide.
#[derive(Default)]
pub struct Scope {
    pub visible: Namespace,
    /// What the current structure has defined so far.
    pub exports: Namespace,
    hidden: Vec<(Name, Hidden)>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Scope {
    pub fn mark(&self) -> Mark {
        Mark(self.hidden.len())
    }

    /// Brings a name into scope without making it a member of the current structure.
    pub fn add(&mut self, name: Name, entry: Entry) {
        let hidden = self.visible.insert(name.clone(), entry);
        self.hidden.push((name, hidden));
    }

    pub fn bind(&mut self, name: Name, variable: Variable) {
        self.add(name, Entry::Value(variable));
    }

    pub fn open(&mut self, module: &Namespace) {
        module.entries().for_each(|(name, entry)| self.add(name.clone(), entry));
    }

    /// Adds a member to the current structure.
    pub fn define(&mut self, name: Name, entry: Entry) {
        self.exports.insert(name.clone(), entry.clone());
        self.add(name, entry);
    }

    /// Defines a type with its constructors or fields.
    pub fn define_type(&mut self, name: TypeName, declarations: &Declarations) {
        self.define(declarations.types[name].name.clone(), Entry::Type(name));
        for &constructor in declarations.constructors_of(name) {
            let spelling = declarations.constructors[constructor].name.clone();
            self.define(spelling, Entry::Constructor(constructor));
        }
        for (index, field) in declarations.fields(name).iter().enumerate() {
            self.define(field.name.clone(), Entry::Field(Field { record: name, index }));
        }
    }

    /// Takes out of scope every name added since `mark`.
    pub fn unwind(&mut self, mark: Mark) {
        for (name, hidden) in self.hidden.drain(mark.0..).rev() {
            self.visible.restore(name, hidden);
        }
    }
}
