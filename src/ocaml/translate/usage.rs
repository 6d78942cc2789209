//! Which declarations a program uses, and how.

use super::sites::is_access;
use crate::core::{
    Constructor, Declarations, Definition, Exports, Field, Kind, Literal, Operation, Pattern,
    Primitive, Template, Type, TypeName, TypeNode, Types, Variable,
};
use crate::ir::roots;
use crate::ir::{Item, Operator, Program, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Usage {
    /// With the types that these mention in turn.
    pub types: BTreeSet<TypeName>,
    /// Whether some of them are only for printers, which need not mention them.
    pub has_types_for_printers: bool,
    /// For each operation, the number of parts in which every use spells its argument out: none
    /// for `()`, several for a tuple, and otherwise one.
    pub operations: BTreeMap<Operation, usize>,
    pub exceptions: BTreeSet<Constructor>,
    /// Whether an expression item can print an exception.
    pub shows_exceptions: bool,
    /// Whether a pattern looks into the argument of one of OCaml's exceptions.
    pub matches_message: bool,
    /// Whether it indexes an array or a string.
    pub indexes: bool,
    /// Whether it takes snapshots of tables, and no OCaml code can change one behind its back.
    pub watches_tables: bool,
    pub performed: FxHashSet<Operation>,
    pub built: FxHashSet<Constructor>,
    pub read: FxHashSet<Field>,
    pub written: FxHashSet<Field>,
    occurrences: FxHashMap<Variable, usize>,
}

impl Usage {
    pub fn of(program: &Program) -> Usage {
        let mut finder = Finder { program, usage: Usage::default(), is_outside: true };
        if let Some(exports) = &program.exports {
            exports.walk(&mut |module| finder.exports(module));
        }
        finder.is_outside = false;
        program.declarations.external_types.keys().for_each(|&name| finder.type_name(name));
        program.declarations.external_exceptions.keys().for_each(|&it| finder.constructor(it));
        for external in program.externals.iter().chain(&program.unused_externals) {
            finder.template(&as_template(external.ty, &program.types, &[]));
        }
        for item in &program.items {
            if let Item::Let { annotation: Some(annotation), .. } = item {
                finder.template(&as_template(annotation.ty, &program.types, &[]));
            }
        }
        for_each_pattern(&program.items, &mut |pattern| pattern.walk(&mut |it| finder.pattern(it)));
        let mut shown = Finder { program, usage: Usage::default(), is_outside: true };
        for root in roots(&program.items) {
            root.walk(&mut |term| {
                finder.term(term);
                finder.usage.watches_tables |= matches!(term, Term::Strict(Operator::Primitive(used), _)
                    if used.primitive == Primitive::HashtblSnapshot);
                if let Term::Strict(Operator::Show(ty), _) = term {
                    shown.template(program.declarations.printed_type(*ty));
                }
            });
        }
        finder.usage.watches_tables = finder.usage.watches_tables && !shares_tables(program);
        finder.usage.shows_exceptions =
            shown.usage.types.iter().any(|&it| program.declarations.types[it].is_extensible);
        if finder.usage.shows_exceptions {
            let declarations = &program.declarations;
            let listed =
                finder.usage.exceptions.iter().map(|&it| declarations.listed_exception(it));
            let arguments = listed.flat_map(|it| &declarations.constructors[it].argument);
            arguments.for_each(|argument| shown.template(argument));
        }
        finder.usage.has_types_for_printers = !shown.usage.types.is_subset(&finder.usage.types);
        finder.usage.types.extend(shown.usage.types);
        finder.usage
    }

    pub fn is_used(&self, variable: Variable) -> bool {
        self.occurrences.contains_key(&variable)
    }

    pub fn is_used_once(&self, variable: Variable) -> bool {
        self.occurrences.get(&variable) == Some(&1)
    }
}

/// Whether OCaml code can hold one of the program's tables, or run the program on another thread.
fn shares_tables(program: &Program) -> bool {
    let exception = Template::Named(TypeName::EXN, Vec::new());
    let types = program.externals.iter().map(|it| as_template(it.ty, &program.types, &[]));
    let is_table = |part: &Template| matches!(part, Template::Named(TypeName::HASHTBL, _));
    program.is_called_from_ocaml()
        || types.chain([exception]).any(|it| program.leads_to(&it, is_table))
}

/// Visits every whole pattern of the program.
fn for_each_pattern(items: &[Item], visit: &mut impl FnMut(&Pattern)) {
    for item in items {
        match item {
            Item::Let { pattern, .. } => visit(pattern),
            Item::LetRec(group) => {
                group.iter().flat_map(|it| &it.1.parameters).for_each(&mut *visit)
            }
        }
    }
    for root in roots(items) {
        root.walk(&mut |term| match term {
            Term::Function(function) => function.parameters.iter().for_each(&mut *visit),
            Term::Let(pattern, ..) => visit(pattern),
            Term::LetRec(group, _) => {
                group.iter().flat_map(|it| &it.1.parameters).for_each(&mut *visit);
            }
            Term::Match(_, cases) => cases.iter().for_each(|case| visit(&case.pattern)),
            Term::Handle(_, handler) => {
                handler.return_clause.iter().for_each(|(pattern, _)| visit(pattern));
                handler.clauses.iter().for_each(|clause| visit(&clause.parameter));
            }
            _ => {}
        });
    }
}

/// A type as a template of two parameters: the first stands for any of `generics`, and the second
/// for every other variable.
pub fn as_template(ty: Type, types: &Types, generics: &[Type]) -> Template {
    template_with(ty, types, &mut |variable| {
        Template::Parameter(if is_among(variable, generics, types) { 0 } else { 1 })
    })
}

/// A type as a template with a parameter for each of `generics` that it holds, and their number.
/// Nothing constrains any other variable, so that is `unit`.
pub fn scheme_as_template(ty: Type, types: &Types, generics: &[Type]) -> (Template, usize) {
    let mut numbers = FxHashMap::default();
    let template = template_with(ty, types, &mut |variable| {
        let next = numbers.len();
        match is_among(variable, generics, types) {
            true => Template::Parameter(*numbers.entry(variable).or_insert(next)),
            false => Template::Named(TypeName::UNIT, Vec::new()),
        }
    });
    (template, numbers.len())
}

fn is_among(variable: Type, generics: &[Type], types: &Types) -> bool {
    generics.iter().any(|&it| matches!(types[it], TypeNode::Variable(it) if it == variable))
}

fn template_with(ty: Type, types: &Types, variable: &mut dyn FnMut(Type) -> Template) -> Template {
    let mut convert = |part: &Type| template_with(*part, types, variable);
    match &types[ty] {
        TypeNode::Variable(own) => variable(*own),
        TypeNode::Named(name, arguments) => {
            Template::Named(*name, arguments.iter().map(convert).collect())
        }
        TypeNode::Tuple(parts) => Template::Tuple(parts.iter().map(convert).collect()),
        TypeNode::Arrow { parameter, effect, result } => Template::Arrow {
            label: None,
            parameter: Box::new(convert(parameter)),
            effect: Box::new(convert(effect)),
            result: Box::new(convert(result)),
        },
        TypeNode::Effect(effect) => Template::effects(effect.reach.clone()),
    }
}

/// Those of a type's arguments that are not effects, which OCaml does not have.
pub fn type_arguments<'a, T>(
    name: TypeName,
    arguments: &'a [T],
    declarations: &'a Declarations,
) -> impl Iterator<Item = &'a T> {
    let kinds = declarations.types[name].parameters.iter().map(|(_, kind)| *kind);
    arguments.iter().zip(kinds).filter(|(_, kind)| *kind == Kind::Type).map(|(it, _)| it)
}

struct Finder<'p> {
    program: &'p Program,
    usage: Usage,
    /// Whether to follow what signatures list too.
    is_outside: bool,
}

impl Finder<'_> {
    fn exports(&mut self, exports: &Exports) {
        exports.types.iter().for_each(|(_, name)| self.type_name(*name));
        exports.operations.iter().for_each(|(_, operation)| self.operation(*operation, None));
        exports.exceptions.iter().for_each(|(_, exception)| self.constructor(*exception));
        let declarations = &self.program.declarations;
        for &listed in exports.listed_operations.values() {
            self.template(&declarations.operations[listed].parameter);
            self.template(&declarations.operations[listed].result);
        }
        let outer = declarations.outside.as_ref().map_or(declarations, |it| &it.declarations);
        for (_, own) in &exports.exceptions {
            let info = &outer.constructors[*exports.listed_exceptions.get(own).unwrap_or(own)];
            if info.owner != TypeName::EXN {
                self.type_name(info.owner);
            }
            info.argument.iter().for_each(|argument| self.template(argument));
        }
        for export in &exports.values {
            self.template(&as_template(export.ty, &self.program.types, &[]));
        }
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Variable(variable) => *self.usage.occurrences.entry(*variable).or_default() += 1,
            Term::Strict(operator, operands) => self.operator(operator, operands),
            Term::LetException(exception, _) => self.constructor(*exception),
            Term::Handle(_, handler) => {
                for clause in handler.clauses.iter().filter(|it| it.operation != Operation::RAISE) {
                    let parts = match &clause.parameter {
                        Pattern::Wildcard => None,
                        Pattern::Literal(Literal::Unit) => Some(0),
                        Pattern::Tuple(parts) => Some(parts.len()),
                        _ => Some(1),
                    };
                    self.operation(clause.operation, parts);
                }
            }
            _ => {}
        }
    }

    fn operator(&mut self, operator: &Operator, operands: &[Term]) {
        match operator {
            Operator::Construct(constructor) => {
                self.usage.built.insert(*constructor);
                self.constructor(*constructor);
            }
            Operator::Record(fields) | Operator::Update(fields) => {
                fields.iter().for_each(|field| self.type_name(field.record));
            }
            Operator::Primitive(used) => self.usage.indexes |= is_access(used.primitive),
            Operator::Field(field) => self.read(*field),
            Operator::SetField(field) => {
                self.usage.written.insert(*field);
                self.type_name(field.record);
            }
            Operator::Perform(operation, _) => {
                let parts = match operands {
                    [Term::Literal(Literal::Unit)] => 0,
                    [Term::Strict(Operator::Tuple, parts)] => parts.len(),
                    _ => 1,
                };
                self.usage.performed.insert(*operation);
                self.operation(*operation, Some(parts));
            }
            Operator::Show(ty) => self.template(&as_template(*ty, &self.program.types, &[])),
            _ => {}
        }
    }

    fn operation(&mut self, operation: Operation, spelled_parts: Option<usize>) {
        let info = &self.program.declarations.operations[operation];
        if !self.usage.operations.contains_key(&operation) {
            self.template(&info.parameter);
            self.template(&info.result);
        }
        let parts = self.usage.operations.entry(operation).or_insert(match &info.parameter {
            _ if self.program.declarations.ocaml_effects.arities.get(&operation) == Some(&1) => 1,
            Template::Named(TypeName::UNIT, _) => 0,
            Template::Tuple(parts) => parts.len(),
            _ => 1,
        });
        if spelled_parts.is_some_and(|spelled| spelled != *parts) {
            *parts = 1;
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Construct(constructor, parts) => {
                let is_name =
                    |part: &Pattern| matches!(part, Pattern::Wildcard | Pattern::Variable(_));
                let is_ocamls = constructor.is_built_in_exception()
                    || self.program.declarations.is_external_constructor(*constructor);
                self.usage.matches_message |= is_ocamls && !parts.iter().all(is_name);
                self.constructor(*constructor);
            }
            Pattern::Record(fields) => fields.iter().for_each(|(field, _)| self.read(*field)),
            _ => {}
        }
    }

    fn constructor(&mut self, constructor: Constructor) {
        let info = &self.program.declarations.constructors[constructor];
        if info.owner != TypeName::EXN {
            self.type_name(info.owner);
        }
        let is_added = self.program.declarations.exceptions.contains_key(&constructor);
        if is_added && self.usage.exceptions.insert(constructor) {
            info.argument.iter().for_each(|argument| self.template(argument));
        }
    }

    fn read(&mut self, field: Field) {
        self.usage.read.insert(field);
        self.type_name(field.record);
    }

    fn type_name(&mut self, name: TypeName) {
        let declarations = &self.program.declarations;
        if declarations.field_variables.contains(&name) || !self.usage.types.insert(name) {
            return;
        }
        if let Some(constructor) = declarations.merged_with(name) {
            self.constructor(constructor);
            // The output has this in the record's place, even if it is `exn`.
            self.type_name(declarations.constructors[constructor].owner);
        }
        self.definition(&declarations.types[name].definition);
        if self.is_outside {
            self.definition(declarations.outer_definition(name));
        }
    }

    fn definition(&mut self, definition: &Definition) {
        let declarations = &self.program.declarations;
        match definition {
            Definition::Abstract => {}
            Definition::Alias(template) => self.template(template),
            Definition::Variant(constructors) => {
                let arguments =
                    constructors.iter().flat_map(|&it| &declarations.constructors[it].argument);
                arguments.for_each(|argument| self.template(argument));
            }
            Definition::Record(fields) => fields.iter().for_each(|field| self.template(&field.ty)),
        }
    }

    fn template(&mut self, template: &Template) {
        match template {
            Template::Parameter(_) | Template::Effects { .. } => {}
            Template::Named(name, arguments) => {
                self.type_name(*name);
                let arguments = type_arguments(*name, arguments, &self.program.declarations);
                arguments.for_each(|argument| self.template(argument));
            }
            Template::Tuple(parts) => parts.iter().for_each(|part| self.template(part)),
            Template::Arrow { parameter, result, .. } => {
                self.template(parameter);
                self.template(result);
            }
        }
    }
}
