//! Printing the value of an expression item, by a generated printer for each declared type.

use super::Translator;
use crate::core::{self, Constructor, Definition, Field, Template, TypeName, Variable};
use crate::ir::Term;
use crate::ocaml::ast::{Bindings, Case, Expr, Item, LetKind, Pattern, Type};
use crate::ocaml::translate::usage::type_arguments;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Printers {
    names: FxHashMap<TypeName, Variable>,
    /// In the order in which they were first needed.
    needed: Vec<TypeName>,
    /// Where exceptions are printed, the string by which each local one is known outside its scope.
    pub local_names: FxHashMap<Constructor, Variable>,
}

/// The printer for each parameter of the template at hand.
type Parameters<'p> = &'p [Expr];

impl Translator<'_> {
    pub(super) fn show(&mut self, ty: core::Type, value: &Term) -> Expr {
        let (source, no_values) = (self.declared.source, [Expr::global("Show.opaque")]);
        let printer = self.printer(source.printed_type(ty), &no_values);
        Expr::call("Show.print", [printer, self.term(value)])
    }

    pub(super) fn printer_definitions(&mut self) -> Option<Item> {
        let mut bindings = Vec::new();
        while let Some(&name) = self.printers.needed.get(bindings.len()) {
            bindings.push(self.define_printer(name));
        }
        (!bindings.is_empty()).then_some(Item::Let(Bindings { kind: LetKind::Recursive, bindings }))
    }

    fn printer(&mut self, template: &Template, parameters: Parameters) -> Expr {
        match template {
            Template::Parameter(index) => parameters[*index].clone(),
            Template::Named(TypeName::BYTES, _) => Expr::global("Show.bytes"),
            Template::Named(name, _) if self.declared.source.is_lazy(*name) => {
                Expr::global("Show.suspension")
            }
            Template::Named(name, _)
                if name.is_opaque() || self.declared.source.field_variables.contains(name) =>
            {
                Expr::global("Show.opaque")
            }
            Template::Named(name, arguments) => {
                let function = self.named_printer(*name);
                let arguments = type_arguments(*name, arguments, self.declared.source);
                function.apply(arguments.map(|argument| self.printer(argument, parameters)))
            }
            Template::Tuple(_) => {
                let (pattern, shown) = self.take_apart(template, parameters);
                Expr::fun(pattern, shown)
            }
            Template::Arrow { .. } | Template::Effects { .. } => Expr::global("Show.closure"),
        }
    }

    fn named_printer(&mut self, name: TypeName) -> Expr {
        let spelling = &self.declared.source.types[name].name;
        if name == TypeName::LIST && self.declared.source.has_cyclic_data {
            return Expr::global("Show.cyclic_list");
        }
        if name.is_built_in() && name != TypeName::EXN {
            return Expr::global(&format!("Show.{spelling}"));
        }
        if !self.printers.names.contains_key(&name) {
            let printer = self.fresh(&format!("show_{spelling}"));
            self.printers.names.insert(name, printer);
            self.printers.needed.push(name);
        }
        Expr::Variable(self.printers.names[&name])
    }

    /// A pattern for a value of the type, and what shows the value that it matches.
    fn take_apart(&mut self, template: &Template, parameters: Parameters) -> (Pattern, Expr) {
        if let Template::Tuple(parts) = template {
            let (patterns, shown) = parts.iter().map(|it| self.take_apart(it, parameters)).unzip();
            return (Pattern::Tuple(patterns), Expr::call("Show.tuple", [Expr::List(shown)]));
        }
        let value = self.fresh("x");
        (Pattern::Variable(value), self.shown(template, parameters, Expr::Variable(value)))
    }

    fn shown(&mut self, template: &Template, parameters: Parameters, value: Expr) -> Expr {
        match self.printer(template, parameters) {
            Expr::Apply(function, printers) => function.apply(printers.into_iter().chain([value])),
            printer => printer.apply([value]),
        }
    }

    fn define_printer(&mut self, name: TypeName) -> (Pattern, Expr) {
        let source = self.declared.source;
        let variables = self.declared.parameters(name);
        let printers: Vec<_> =
            variables.iter().map(|it| self.fresh(&format!("show_{it}"))).collect();
        let parameters: Vec<_> = printers.iter().copied().map(Expr::Variable).collect();
        // Nothing else need mention a type that has no values, and OCaml would call it unused.
        let any = type_arguments(name, &variables, source).map(|_| Type::Any).collect();
        let value = Pattern::Wildcard.typed(Type::Named(self.declared[name].clone(), any));
        let opaque = || Expr::fun(value, Expr::call("Show.opaque", [Expr::UNIT]));
        let mut function = match source.outer_definition(name) {
            Definition::Abstract if source.types[name].is_extensible => {
                self.extension_printer(name, &parameters)
            }
            Definition::Abstract => opaque(),
            Definition::Variant(constructors) if constructors.is_empty() => opaque(),
            Definition::Alias(template) => {
                let (pattern, shown) = self.take_apart(template, &parameters);
                Expr::fun(pattern, shown)
            }
            Definition::Variant(constructors) => Expr::Function(
                constructors.iter().map(|&it| self.constructor_case(it, &parameters)).collect(),
            ),
            Definition::Record(_) => {
                let (value, shown) = self.shown_record(name, &parameters);
                Expr::fun(Pattern::Variable(value), shown)
            }
        };
        if source.has_cyclic_data
            && (source.types[name].is_extensible
                || matches!(source.outer_definition(name), Definition::Variant(all) if !all.is_empty()))
        {
            let value = self.fresh("variant");
            let shown = Expr::fun(Pattern::UNIT, function.apply([Expr::Variable(value)]));
            let shown = Expr::call("Show.cell", [Expr::Variable(value), shown]);
            function = Expr::fun(Pattern::Variable(value), shown);
        }
        let printer = Pattern::Variable(self.printers.names[&name]);
        let variables: Vec<_> = type_arguments(name, &variables, source).cloned().collect();
        if variables.is_empty() {
            return (printer, function);
        }
        // The type is spelled out, since a type that is not regular recurses polymorphically.
        let printer_of = |ty| Type::arrow(ty, Type::named("Show.t"));
        let arguments: Vec<_> = variables.iter().cloned().map(Type::Variable).collect();
        let own = printer_of(Type::Named(self.declared[name].clone(), arguments.clone()));
        let ty = arguments.into_iter().rfold(own, |rest, it| Type::arrow(printer_of(it), rest));
        let printers = type_arguments(name, &printers, source).copied().map(Pattern::Variable);
        let function = Expr::Fun(printers.collect(), Box::new(function));
        (printer.typed(Type::Forall(variables, Box::new(ty))), function)
    }

    /// `listed` is the constructor as it looks from outside.
    fn constructor_case(&mut self, listed: Constructor, parameters: Parameters) -> Case {
        let source = self.declared.source;
        let (info, constructor) = (&source.constructors[listed], source.own_constructor(listed));
        let (name, spelling) = (self.declared[constructor].clone(), Expr::string(info.spelling()));
        let Some(argument) = &info.argument else {
            let shown = Expr::call("Show.constant", [spelling]);
            return Case::new(Pattern::Construct(name, Vec::new()), shown);
        };
        if let (Some(_), Template::Named(record, _)) = (source.merged_record(constructor), argument)
        {
            let (value, shown) = self.shown_record(*record, parameters);
            let pattern = self.inline_pattern(constructor, &core::Pattern::Variable(value));
            return Case::new(pattern, Expr::call("Show.applied", [spelling, shown]));
        }
        // A tuple's pattern is written alike whether or not the constructor is flat.
        let (pattern, shown) = match (source.constructors[constructor].flat_parts(), argument) {
            // The signature has a name for the tuple.
            (Some(parts), Template::Named(..)) => {
                let parts: Vec<_> = parts.iter().map(|_| self.fresh("x")).collect();
                let tuple = Expr::Tuple(parts.iter().copied().map(Expr::Variable).collect());
                let pattern = Pattern::Tuple(parts.into_iter().map(Pattern::Variable).collect());
                (pattern, self.shown(argument, parameters, tuple))
            }
            _ => self.take_apart(argument, parameters),
        };
        let shown = Expr::call("Show.applied", [spelling, shown]);
        Case::new(Pattern::Construct(name, vec![pattern]), shown)
    }

    /// Defines `local_names`.
    pub(super) fn local_exception_names(&mut self) -> Vec<Item> {
        let (usage, source) = (self.usage, self.declared.source);
        let is_needed =
            |it: &&Constructor| usage.shows_exceptions && source.exceptions[*it].is_local;
        let define = |&exception: &Constructor| {
            let name = self.fresh("exception_name");
            self.printers.local_names.insert(exception, name);
            let copy = Expr::call("Show.unique_name", [self.printed_name(exception)]);
            Item::Let(Bindings::one(LetKind::Plain, Pattern::Variable(name), copy))
        };
        usage.exceptions.iter().filter(is_needed).map(define).collect()
    }

    fn extension_printer(&mut self, owner: TypeName, parameters: Parameters) -> Expr {
        let (usage, source) = (self.usage, self.declared.source);
        let all = source.exceptions.keys().copied().filter(|it| match it.is_built_in_exception() {
            true => *it != Constructor::OTHER_EXCEPTION,
            false => usage.exceptions.contains(it),
        });
        let all = all.filter(|&it| source.constructors[it].owner == owner);
        let mut cases = Vec::from_iter(all.map(|it| match self.printers.local_names.get(&it) {
            Some(&name) => self.local_exception_case(it, name),
            None => self.constructor_case(source.listed_exception(it), parameters),
        }));
        let other = self.fresh("other");
        let foreign = Expr::call("Show.foreign", [as_exception(owner, other)]);
        cases.push(Case::new(Pattern::Variable(other), foreign));
        Expr::Function(cases)
    }

    fn local_exception_case(&mut self, exception: Constructor, name: Variable) -> Case {
        let (source, error) = (self.declared.source, self.fresh("error"));
        let (info, listed) = (&source.constructors[exception], source.listed_exception(exception));
        let spelling = Expr::string(&info.name);
        let body = match &source.constructors[listed].argument {
            None => Expr::call("Show.constant", [spelling]),
            Some(argument) => {
                let value = Expr::call("Show.argument", [as_exception(info.owner, error)]);
                let shown = match self.declared.source.exceptions[&exception].is_generic {
                    true => Expr::call("Show.opaque", [Expr::UNIT]),
                    false => self.shown(argument, &[], value),
                };
                Expr::call("Show.applied", [spelling, shown])
            }
        };
        let guard = Some(Expr::call(
            "Show.is_named",
            [Expr::Variable(name), as_exception(info.owner, error)],
        ));
        Case { pattern: Pattern::Variable(error), guard, body }
    }

    /// A variable for a value of the type, and what shows that value.
    fn shown_record(&mut self, listed: TypeName, parameters: Parameters) -> (Variable, Expr) {
        let source = self.declared.source;
        let (record, value) = (source.own_record(listed), self.fresh("record"));
        let fields = match source.outer_definition(listed) {
            Definition::Record(fields) => fields,
            _ => source.fields(record),
        };
        let fields = fields.iter().enumerate().map(|(index, field)| {
            let contents = self.field_of(Field { record, index }, Expr::Variable(value));
            Expr::Tuple(vec![
                Expr::string(&field.name),
                self.shown(&field.ty, parameters, contents),
            ])
        });
        let mut shown = Expr::call("Show.record", [Expr::List(fields.collect())]);
        let is_watched = match source.has_cyclic_data {
            // Every variant is watched then, and an inline record may be the same block.
            true => !source.inline_records.contains_key(&record),
            false => source.has_mutable_field(record),
        };
        if is_watched {
            shown =
                Expr::call("Show.cell", [Expr::Variable(value), Expr::fun(Pattern::UNIT, shown)]);
        }
        (value, shown)
    }
}

/// The values of every extensible type are laid out as exceptions are.
fn as_exception(owner: TypeName, value: Variable) -> Expr {
    let value = Expr::Variable(value);
    if owner == TypeName::EXN { value } else { Expr::call("Obj.magic", [value]) }
}
