//! What a library exports: its types, its `[@@once]` operations, and each value whose type needs no
//! other operation.

use super::Inference;
use super::scope::{Entry, Namespace};
use super::store::Head;
use crate::core::{
    Definition, Export, Interface, Operation, OperationSet, Template, Type, TypeName, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, qualify};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Exported {
    /// The effects of the functions that OCaml code can pass in.
    pub inputs: Vec<Type>,
    pub warnings: Vec<Diagnostic>,
}

impl Inference {
    pub(super) fn interface(&self) -> (Interface, Exported) {
        let mut exported = Exported::default();
        let entry: FxHashSet<Variable> = self.top_level.iter().copied().collect();
        let mut top = self.module_interface(&self.scope.exports, &entry, &mut exported);
        let is_visible = |name: &Name| top.modules.iter().all(|(own, _)| own != name);
        let files = self.files.iter().filter(|(name, _)| is_visible(name));
        let files: Vec<_> = files
            .map(|(name, file)| (name.clone(), self.module_interface(file, &entry, &mut exported)))
            .collect();
        top.modules.splice(0..0, files);
        let is_record = |name: &TypeName| !self.declarations.fields(*name).is_empty();
        top.abstract_types = self.library_types.iter().copied().filter(is_record).collect();
        (top, exported)
    }

    /// Warns only of the names in `entry`: another file may well have parts for Reprise alone.
    fn module_interface(
        &self,
        namespace: &Namespace,
        entry: &FxHashSet<Variable>,
        exported: &mut Exported,
    ) -> Interface {
        let mut interface = Interface::default();
        let (mut values, mut operations, mut modules) = (Vec::new(), Vec::new(), Vec::new());
        for (name, member) in namespace.entries() {
            match member {
                Entry::Value(variable) if self.variables[variable].module.is_none() => {
                    values.push(variable);
                }
                Entry::Type(ty) if !ty.is_built_in() && !self.library_types.contains(&ty) => {
                    interface.types.push((name.clone(), ty));
                }
                Entry::Operation(operation) if self.declarations.once.contains(operation) => {
                    operations.push((name.clone(), operation));
                }
                Entry::Module(module) => modules.push((name.clone(), module)),
                _ => {}
            }
        }
        interface.types.sort_by_key(|&(_, ty)| ty);
        operations.sort_by_key(|&(_, operation)| operation);
        for (name, operation) in operations {
            let mut reach = Reach::default();
            reach.operation(operation, self);
            match reach.beyond_ocaml(self) {
                Some(needed) => exported.warnings.push(self.left_out(&name, needed)),
                None => interface.operations.push((name, operation)),
            }
        }
        modules.sort_by(|first, second| first.0.cmp(&second.0));
        for (name, module) in modules {
            interface.modules.push((name, self.module_interface(&module, entry, exported)));
        }
        values.sort();
        for variable in values {
            let (info, scheme) = (&self.variables[variable], &self.schemes[variable]);
            let effects: Vec<_> = self.effects_in(scheme.ty).collect();
            if let Some(needed) = self.needed_operation(scheme.ty, &effects) {
                let warning = || self.left_out(&qualify(&info.home, &info.name), needed);
                exported.warnings.extend(entry.contains(&variable).then(warning));
                continue;
            }
            let is_open = |effect| self.store.effect(effect).limit.is_none();
            let inputs = effects.iter().filter(|&&(effect, is_input)| is_input && is_open(effect));
            exported.inputs.extend(inputs.map(|&(effect, _)| effect));
            let generics = scheme.quantifier.iter().flat_map(|it| it.generics.clone()).collect();
            interface.values.push(Export {
                name: info.name.clone(),
                variable,
                generics,
                ty: scheme.ty,
            });
        }
        interface
    }

    /// An operation that OCaml cannot handle, in the `effects` of `ty` or in a declaration that it
    /// leads to. One that a callback is merely allowed to perform is not needed.
    fn needed_operation(&self, ty: Type, effects: &[(Type, bool)]) -> Option<Operation> {
        let mut reach = Reach::default();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            let Some((head, parts)) = self.store.compound(ty) else { continue };
            pending.extend(parts);
            if let Head::Named(name) = head {
                reach.type_name(name, self);
            }
        }
        for &(effect, _) in effects {
            self.store.effect(effect).operations().iter().for_each(|it| reach.operation(it, self));
        }
        reach.beyond_ocaml(self)
    }

    fn left_out(&self, name: &str, operation: Operation) -> Diagnostic {
        let info = &self.declarations.operations[operation];
        let operation = qualify(&info.home, &info.name);
        let message = format!(
            "`{name}` is left out of the library: its type needs `{operation}`, which OCaml cannot handle"
        );
        Diagnostic::new(Code::NotExported, message).note(format!(
            "export a function that handles `{operation}`, or declare the operation `[@@once]`\n\
             to keep `{name}` private without this warning, put it in `open struct … end`"
        ))
    }
}

#[derive(Default)]
struct Reach {
    types: FxHashSet<TypeName>,
    operations: OperationSet,
}

impl Reach {
    fn beyond_ocaml(&self, inference: &Inference) -> Option<Operation> {
        self.operations.without(&inference.declarations.once).iter().next()
    }

    fn type_name(&mut self, name: TypeName, inference: &Inference) {
        if !self.types.insert(name) {
            return;
        }
        let declarations = &inference.declarations;
        let parts: Vec<&Template> = match &declarations.types[name].definition {
            Definition::Abstract => Vec::new(),
            Definition::Alias(body) => vec![body],
            Definition::Variant(all) => {
                all.iter().flat_map(|&one| &declarations.constructors[one].argument).collect()
            }
            Definition::Record(fields) => fields.iter().map(|field| &field.ty).collect(),
        };
        parts.into_iter().for_each(|part| self.template(part, inference));
    }

    fn operation(&mut self, operation: Operation, inference: &Inference) {
        if self.operations.insert(operation) && inference.declarations.once.contains(operation) {
            let info = &inference.declarations.operations[operation];
            self.template(&info.parameter, inference);
            self.template(&info.result, inference);
        }
    }

    fn template(&mut self, template: &Template, inference: &Inference) {
        match template {
            Template::Parameter(_) => {}
            Template::Named(name, parts) => {
                self.type_name(*name, inference);
                parts.iter().for_each(|part| self.template(part, inference));
            }
            Template::Tuple(parts) => parts.iter().for_each(|part| self.template(part, inference)),
            Template::Arrow { parameter, effect, result } => {
                [parameter, effect, result].iter().for_each(|part| self.template(part, inference));
            }
            Template::Effects { operations, .. } => {
                operations.iter().for_each(|operation| self.operation(operation, inference));
            }
        }
    }
}
