//! What each name means at a place in the program.

use super::Checked;
use crate::core::{Constructor, Declarations, Definition, Field, Operation, TypeName, Variable};
use crate::diagnostic::{Code, Diagnostic, EXCEPTIONS_AS_EFFECTS};
use crate::source::Name;
use crate::syntax::ast::Path;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Constructors and fields keep their hidden namesakes, latest last, since a type can select one.
#[derive(Clone, Default)]
pub struct Namespace {
    pub values: FxHashMap<Name, Variable>,
    pub types: FxHashMap<Name, TypeName>,
    pub constructors: FxHashMap<Name, Vec<Constructor>>,
    pub fields: FxHashMap<Name, Vec<Field>>,
    pub operations: FxHashMap<Name, Operation>,
    pub modules: FxHashMap<Name, Rc<Namespace>>,
}

impl Namespace {
    /// Adds a type with its constructors or fields.
    pub fn add_type(&mut self, name: TypeName, declarations: &Declarations) {
        let info = &declarations.types[name];
        self.types.insert(info.name.clone(), name);
        match &info.definition {
            Definition::Variant(constructors) => {
                for &constructor in constructors {
                    let spelling = declarations.constructors[constructor].name.clone();
                    self.constructors.entry(spelling).or_default().push(constructor);
                }
            }
            Definition::Record(fields) => {
                for (index, field) in fields.iter().enumerate() {
                    let namesakes = self.fields.entry(field.name.clone()).or_default();
                    namesakes.push(Field { record: name, index });
                }
            }
            Definition::Abstract | Definition::Alias(_) => {}
        }
    }

    fn holder(&self, path: &Path) -> Checked<&Namespace> {
        path.modules.iter().try_fold(self, |namespace, module| {
            namespace.modules.get(&module.name).map(Rc::as_ref).ok_or_else(|| {
                Diagnostic::new(Code::Unbound, format!("unbound module `{}`", module.name))
                    .label(module.span, "no module has this name")
                    .into()
            })
        })
    }

    pub fn value(&self, path: &Path) -> Checked<Variable> {
        let holder = self.holder(path)?;
        holder.values.get(&path.name).copied().ok_or_else(|| {
            let error = unbound("value", path);
            Box::new(if holder.operations.contains_key(&path.name) {
                error.note(format!("to perform the operation, write `#{}`", spell(path)))
            } else if matches!(path.name.as_str(), "raise" | "raise_notrace") {
                error.note(format!("Reprise has no exceptions; {EXCEPTIONS_AS_EFFECTS}"))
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

fn spell(path: &Path) -> String {
    let modules = path.modules.iter().map(|module| module.name.as_str());
    modules.chain([path.name.as_str()]).collect::<Vec<_>>().join(".")
}

fn unbound(what: &str, path: &Path) -> Diagnostic {
    Diagnostic::new(Code::Unbound, format!("unbound {what} `{}`", spell(path)))
        .label(path.span, format!("no {what} of this name is in scope"))
}

/// The names in scope, with a record of what local bindings hide.
#[derive(Default)]
pub struct Scope {
    pub visible: Namespace,
    hidden: Vec<(Name, Option<Variable>)>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Scope {
    pub fn mark(&self) -> Mark {
        Mark(self.hidden.len())
    }

    pub fn bind(&mut self, name: Name, variable: Variable) {
        let previous = self.visible.values.insert(name.clone(), variable);
        self.hidden.push((name, previous));
    }

    /// Ends every binding made since `mark`.
    pub fn unwind(&mut self, mark: Mark) {
        for (name, previous) in self.hidden.drain(mark.0..).rev() {
            match previous {
                Some(variable) => self.visible.values.insert(name, variable),
                None => self.visible.values.remove(&name),
            };
        }
    }
}
