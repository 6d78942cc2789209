//! `type t += …`. The constructors themselves are declared as exceptions are.

use super::reexports::original_of;
use crate::core::written_count;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{AddedConstructor, Identifier, Path};
use crate::types::report::errors::require_distinct;
use crate::types::{Fallible, Inference};

impl Inference {
    pub fn extend_type(
        &mut self,
        path: &Path,
        written: &[Identifier],
        constructors: &[AddedConstructor],
        is_private: bool,
    ) -> Fallible<()> {
        if self.is_effect_type(path) {
            return self.declare_ocaml_effects(written, constructors);
        }
        let owner = original_of(self.scope.visible.type_name(path)?, &self.declarations);
        let (info, is_new) =
            (&self.declarations.types[owner], |it: &_| matches!(it, AddedConstructor::New(_)));
        if info.is_extensible && info.is_private && constructors.iter().any(is_new) {
            let error = Diagnostic::new(Code::TypeMismatch, format!("`{}` is private", path.name));
            return Err(error.label(path.span, "no constructor can be added to it here").into());
        }
        self.list_extension(path, written, constructors, is_private)
    }

    /// As `extend_type`, for a signature, which may list the constructors of a private type.
    pub fn list_extension(
        &mut self,
        path: &Path,
        written: &[Identifier],
        constructors: &[AddedConstructor],
        is_private: bool,
    ) -> Fallible<()> {
        let refusal = |problem: &str, label: &str| {
            let error = Diagnostic::new(Code::TypeMismatch, format!("`{}` {problem}", path.name));
            Err(error.label(path.span, label).into())
        };
        let owner = original_of(self.scope.visible.type_name(path)?, &self.declarations);
        let info = &self.declarations.types[owner];
        if !info.is_extensible {
            return refusal("is not extensible", "only a type declared with `= ..` takes `+=`");
        }
        let mut parameters = info.parameters.clone();
        let wanted = written_count(&parameters);
        if written.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            let label = format!("here it has {}", written.len());
            return refusal(&format!("has {wanted} parameter{plural}"), &label);
        }
        let named: Vec<_> = written.iter().filter(|it| it.name != "_").collect();
        require_distinct("type variable", named.iter().map(|it| (&it.name, it.span)))?;
        parameters.iter_mut().zip(written).for_each(|(own, it)| own.0 = it.name.clone());
        let names = constructors.iter().map(AddedConstructor::name);
        require_distinct("constructor", names.map(|it| (&it.name, it.span)))?;
        for added in constructors {
            match added {
                AddedConstructor::New(declaration) => {
                    let new = self.declare_extension(owner, parameters.clone(), declaration)?;
                    self.declarations.private_constructors.extend(is_private.then_some(new));
                }
                AddedConstructor::Typed(declaration, _) => {
                    return Err(crate::syntax::no_gadts(declaration.name.span).into());
                }
                AddedConstructor::Alias(name, other) => {
                    self.rename_extension(owner, name, other)?
                }
            }
        }
        Ok(())
    }
}
