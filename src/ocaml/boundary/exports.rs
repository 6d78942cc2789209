//! The items that make a library's code match its signature, and the names that the two share.
//!
//! Every type and operation is declared at the top. A module of the source becomes a module that
//! names them again.

use super::sealed::{implementation, is_sealed_with_members};
use crate::core::operators::{is_operator, is_sugar_operator};
use crate::core::{
    self, Export, Exports, Operation, Pattern, Template, TypeName, Types, Variable, Variables,
};
use crate::ir::{self, Operator, Program, Term, fresh_variable, roots_mut};
use crate::ocaml::ast::{Expr, Item, Type, TypeDeclaration};
use crate::ocaml::names::lexical::{Namespace, capitalised_name, distinct, lowercase_name};
use crate::ocaml::translate::declarations::Declared;
use crate::ocaml::translate::usage::scheme_as_template;
use crate::source::Name;
use rustc_hash::{FxHashMap, FxHashSet};

/// Makes every use of a `[@@once]` operation spell its argument out, so that the shape of its
/// constructor depends on its declaration alone.
pub fn spread_operations(program: &mut Program) {
    let Program { declarations, variables, items, .. } = program;
    let mut parts = |operation: Operation| {
        if !declarations.once.contains(operation) {
            return None;
        }
        let width = match &declarations.operations[operation].parameter {
            Template::Named(TypeName::UNIT, _) => 0,
            Template::Tuple(parts) => parts.len(),
            _ => return None,
        };
        Some(fresh_tuple(width, variables))
    };
    for root in roots_mut(items) {
        root.walk_mut(&mut |term| match term {
            Term::Strict(Operator::Perform(operation, _), operands) => {
                if !matches!(operands[0], Term::Strict(Operator::Tuple, _) | Term::Literal(_))
                    && let Some((pattern, tuple)) = parts(*operation)
                {
                    let whole = std::mem::replace(&mut operands[0], tuple);
                    *term = Term::Let(pattern, Box::new(whole), Box::new(term.take()));
                }
            }
            Term::Handle(_, handler) => {
                for clause in &mut handler.clauses {
                    if matches!(
                        clause.parameter,
                        Pattern::Variable(_) | Pattern::Alias(..) | Pattern::Or(_)
                    ) && let Some((pattern, tuple)) = parts(clause.operation)
                    {
                        let whole = std::mem::replace(&mut clause.parameter, pattern);
                        clause.body =
                            Term::Let(whole, Box::new(tuple), Box::new(clause.body.take()));
                    }
                }
            }
            _ => {}
        });
    }
}

fn fresh_tuple(width: usize, variables: &mut Variables) -> (Pattern, Term) {
    let parts: Vec<_> = (0..width).map(|_| fresh_variable(variables, "part")).collect();
    let pattern = Pattern::tuple(parts.iter().copied().map(Pattern::Variable).collect());
    (pattern, Term::tuple(parts.into_iter().map(Term::Variable).collect()))
}

/// Gives each export a variable that holds its value, in place of the function that stood for
/// OCaml's uses. Returns those that need a cast: for their labels, or since OCaml would not
/// generalise them although it must.
pub fn bind_exports(program: &mut Program, is_path: impl Fn(Variable) -> bool) -> Vec<Export> {
    let Some(exports) = &mut program.exports else { return Vec::new() };
    let mut markers = FxHashMap::default();
    exports.for_each_value_mut(&mut |export| {
        _ = markers.insert(export.variable, !export.labels.is_empty())
    });
    let (mut aliases, mut to_cast) = (FxHashMap::default(), FxHashSet::default());
    program.items.retain_mut(|item| {
        let ir::Item::Let { pattern, value, .. } = item else { return true };
        let mut found = None;
        value.for_each_ending_mut(&mut |last| {
            if let Some((marker, [exported], _)) = last.as_call()
                && markers.contains_key(&marker)
            {
                (found, *last) = (Some(marker), exported.clone());
            }
        });
        let Some(marker) = found else { return true };
        *pattern = Pattern::Variable(marker);
        if markers[&marker] || !value.is_generalisable(&program.declarations) {
            to_cast.insert(marker);
        }
        let alias = value.as_variable().filter(|&variable| !is_path(variable) && !markers[&marker]);
        aliases.extend(alias.map(|variable| (marker, variable)));
        alias.is_none()
    });
    let mut casts = Vec::new();
    exports.for_each_value_mut(&mut |export| {
        if to_cast.contains(&export.variable) {
            casts.push(export.clone());
        }
        export.variable = *aliases.get(&export.variable).unwrap_or(&export.variable);
    });
    casts
}

/// The type, and the names of the variables in it. One that is not generic is `unit`.
pub fn scheme(
    ty: core::Type,
    generics: &[core::Type],
    types: &Types,
    declared: &Declared,
) -> (Vec<Name>, Type) {
    let name = |index: usize| -> Name {
        let letter = char::from(b'a' + (index % 26) as u8);
        if index < 26 {
            letter.to_string().into()
        } else {
            format!("{letter}{}", index / 26).into()
        }
    };
    let (template, count) = scheme_as_template(ty, types, generics);
    let ty = declared.ty(&template, &|index| Type::Variable(name(index)));
    ((0..count).map(name).collect(), ty)
}

/// What follows the library's code. Modules come first, then values, then types, so that no new name
/// hides one that a later item of the same module needs. `views` are the declarations as the code has
/// them, and as the interface does.
pub fn export_items(exports: &Exports, views: [&Declared; 2], is_top: bool) -> Vec<Item> {
    let [declared, outside] = views;
    let module = |(name, inner): &(Name, Exports)| {
        let items = export_items(inner, views, false);
        Item::Module { name: name.clone(), items, is_signature: false }
    };
    let mut items: Vec<Item> = exports.modules.iter().map(module).collect();
    let values = value_names(exports).into_iter().zip(&exports.values);
    items.push(Item::Exports(values.map(|(name, it)| (name, it.variable)).collect()));
    let operations = operation_names(exports).into_iter().zip(&exports.operations);
    let operations = operations.filter(|_| !is_top);
    items.extend(operations.map(|(name, it)| Item::EffectAlias(name, declared[it.1].clone())));
    let exceptions = exception_names(exports).into_iter().zip(&exports.exceptions);
    let exceptions = exceptions.filter(|(name, it)| !is_top || *name != declared[it.1]);
    items.extend(exceptions.map(|(name, it)| {
        Item::ExceptionAlias(
            name,
            declared[it.1].clone(),
            declared.extended_by(it.1, |_| Type::Any),
        )
    }));
    let types = type_names(exports).into_iter().zip(&exports.types);
    let types = types.map(|(name, it)| (name, declared.reexported_by(it.1).unwrap_or(it.1)));
    let types = types.filter(|(name, original)| !is_top || *name != declared[*original]);
    let alias = |(name, ty): (Name, TypeName)| {
        let is_sealed = is_sealed_with_members(ty, declared.source);
        match is_sealed.then(|| implementation(ty, declared.source)).flatten() {
            Some(own) => {
                let is_private = declared.is_private_in_ocaml(own);
                TypeDeclaration { name, is_private, ..outside.repeating(ty, declared.definer(own)) }
            }
            None => declared.alias(name, ty),
        }
    };
    items.push(Item::Aliases(types.map(alias).collect()));
    items
}

pub fn value_names(exports: &Exports) -> Vec<Name> {
    let legal = |name: &str| {
        if is_operator(name) || is_sugar_operator(name) {
            name.into()
        } else {
            lowercase_name(name)
        }
    };
    distinct(exports.values.iter().map(|it| &it.name), legal)
}

pub fn type_names(exports: &Exports) -> Vec<Name> {
    distinct(exports.types.iter().map(|it| &it.0), lowercase_name)
}

pub fn operation_names(exports: &Exports) -> Vec<Name> {
    distinct(exports.operations.iter().map(|it| &it.0), capitalised_name)
}

/// To OCaml an operation is a constructor of the same kind, and it has the first choice.
pub fn exception_names(exports: &Exports) -> Vec<Name> {
    let operations = operation_names(exports);
    let mut namespace = Namespace::default();
    let own = exports.exceptions.iter().map(|it| &it.0);
    operations.iter().chain(own.clone()).for_each(|name| _ = namespace.reserve(name));
    own.map(|it| if operations.contains(it) { namespace.claim(it.clone()) } else { it.clone() })
        .collect()
}

/// Binds `variable` at a type that OCaml would not give to the value. The field of a
/// record can have a polymorphic type, and a `ref` is laid out as a record of one field. `name` is
/// for the record and its field.
pub fn generalised(variable: Variable, name: Name, ty: Type, value: Expr) -> [Item; 2] {
    use crate::ocaml::ast::{Bindings, Definition, FieldDeclaration, LetKind, Pattern};
    let field = FieldDeclaration { name: name.clone(), mutable: false, ty };
    let pattern = Pattern::Record {
        fields: vec![(name.clone(), Pattern::Variable(variable))],
        complete: true,
        mutable: false,
    };
    let definition = Definition::Record(vec![field]);
    let (parameters, injective) = Default::default();
    let record = TypeDeclaration {
        name,
        parameters,
        injective,
        original: None,
        is_private: false,
        definition,
    };
    let cast = Expr::call("Obj.magic", [Expr::call("ref", [value])]);
    [Item::Types(vec![record]), Item::Let(Bindings::one(LetKind::Plain, pattern, cast))]
}
