//! The AST as text, with every compound part in parentheses.

use crate::core::{Label, Literal};
use crate::syntax::ast::*;

fn join<T>(parts: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    parts.iter().map(show).collect::<Vec<_>>().join(separator)
}

/// `prefix` and the part, or nothing.
fn optional<T>(prefix: &str, part: Option<T>, show: impl Fn(T) -> String) -> String {
    part.map_or(String::new(), |part| format!("{prefix}{}", show(part)))
}

fn path(path: &Path) -> String {
    join(&path.modules, "", |module| format!("{}.", module.name)) + &path.name
}

fn variables(names: &[Identifier]) -> String {
    join(names, "", |variable| format!("'{} ", variable.name))
}

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Unit => "()".to_owned(),
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Sized(..) => literal.to_string(),
        Literal::Float(value) => format!("{value:?}"),
        Literal::Char(value) => format!("'{}'", value.escape_ascii()),
        Literal::String(value) => format!("\"{}\"", value.escape_ascii()),
    }
}

pub fn items(items: &[Item]) -> String {
    join(items, " ;; ", item)
}

fn item(item: &Item) -> String {
    match item {
        Item::Effect(declaration) => effect(declaration),
        Item::NamedSet { name, parameters, set } => {
            format!("effect {}{} = {}", variables(parameters), name.name, ty(set))
        }
        Item::ExternalType { declaration: declared, target } => {
            format!("external type {} = {}", declaration(declared), target.name)
        }
        Item::ExternalException { declaration: declared, target } => {
            format!("external exception {} = {}", constructor(declared), target.name)
        }
        Item::Module(name, definition) => format!("module {} = {}", name.name, module(definition)),
        Item::Open(opened) => format!("open {}", module(opened)),
        Item::Types(declarations) => format!("type {}", join(declarations, " and ", declaration)),
        Item::Exception(declared) => format!("exception {}", constructor(declared)),
        Item::ExceptionAlias(name, other) => format!("exception {} = {}", name.name, path(other)),
        Item::Let(group) => bindings(group),
        Item::External { name, ty: declared, primitive } => {
            format!("external {} : {} = {}", name.name, ty(declared), primitive.name)
        }
        Item::Extension { owner, parameters, constructors, is_private: _ } => {
            let added = join(constructors, " | ", |added| match added {
                AddedConstructor::New(declared) => constructor(declared),
                AddedConstructor::Typed(declared, own) => {
                    format!("{} : {}", constructor(declared), ty(own))
                }
                AddedConstructor::Alias(name, other) => format!("{} = {}", name.name, path(other)),
            });
            format!("type {}{} += {added}", variables(parameters), path(owner))
        }
        Item::ModuleType(name, ty) => format!("module type {} = {}", name.name, module_type(ty)),
        Item::Include(included) => format!("include {}", module(included)),
        Item::Expression(value) => expr(value),
    }
}

fn module_path(path: &[Identifier]) -> String {
    join(path, ".", |module| module.name.to_string())
}

fn functor<Body>(functor: &Functor<Body>, show: fn(&Body) -> String) -> String {
    let parameter = |it: &FunctorParameter| format!("{} : {}", it.name.name, module_type(&it.ty));
    let parameter = optional("", functor.parameter.as_ref(), parameter);
    format!("(functor ({parameter}) -> {})", show(&functor.body))
}

fn module_type(node: &ModuleType) -> String {
    match &node.kind {
        ModuleTypeKind::Path(name) => path(name),
        ModuleTypeKind::Signature(all) => format!("sig {} end", join(all, " ;; ", specification)),
        ModuleTypeKind::Functor(inside) => functor(inside, module_type),
        ModuleTypeKind::With(signature, all) => {
            format!("({} with {})", module_type(signature), join(all, " and ", constraint))
        }
        ModuleTypeKind::Of(shown) => format!("(module type of {})", module(shown)),
    }
}

fn specification(node: &Specification) -> String {
    match node {
        Specification::Value(name, declared) => format!("val {} : {}", name.name, ty(declared)),
        Specification::Module(name, ty) => format!("module {} : {}", name.name, module_type(ty)),
        Specification::Include(ty) => format!("include {}", module_type(ty)),
        Specification::Declaration(declared) => item(declared),
    }
}

fn constraint(node: &Constraint) -> String {
    let (shown, removes) = match node {
        Constraint::Type { modules, declaration: declared, removes } => {
            let prefix = join(modules, "", |module| format!("{}.", module.name));
            (format!("type {prefix}{}", declaration(declared)), removes)
        }
        Constraint::Module { path: name, module: given, removes } => {
            (format!("module {} = {}", path(name), module(given)), removes)
        }
    };
    if *removes { shown.replacen(" = ", " := ", 1) } else { shown }
}

fn module(node: &Module) -> String {
    match node {
        Module::Functor(inside) => functor(inside, module),
        Module::Apply { functor, argument, span: _ } => {
            format!("{}({})", module(functor), optional("", argument.as_deref(), module))
        }
        Module::Sealed(inner, ty) => format!("({} : {})", module(inner), module_type(ty)),
        Module::Path(path) => module_path(path),
        Module::Structure(inside) => format!("struct {} end", items(inside)),
    }
}

fn effect(declaration: &EffectDeclaration) -> String {
    let EffectDeclaration { name, parameters, quantified, mark, parameter, result, once, .. } =
        declaration;
    let mark = if *mark == Mark::Plain { String::new() } else { format!("{mark:?} ") };
    let head = format!("{}{} : {mark}{}", variables(parameters), name.name, variables(quantified));
    let once = if once.is_some() { " once" } else { "" };
    format!("effect {head}{} ~> {}{once}", ty(parameter), ty(result))
}

fn applied(name: &Path, arguments: &[Type]) -> String {
    match arguments {
        [] => path(name),
        _ => format!("({} {})", join(arguments, ", ", ty), path(name)),
    }
}

fn declaration(declaration: &TypeDeclaration) -> String {
    let definition = match &declaration.definition {
        TypeDefinition::Abstract => String::new(),
        TypeDefinition::Alias(alias) => format!(" = {}", ty(alias)),
        TypeDefinition::Variant(constructors) => {
            let constructors = join(constructors, "", |it| format!(" | {}", constructor(it)));
            format!(" ={constructors}")
        }
        TypeDefinition::Record(all) => format!(" = {}", fields(all)),
        TypeDefinition::Extensible => " = ..".to_owned(),
    };
    let TypeDeclaration { name, parameters, equals, is_private, is_recursive, .. } = declaration;
    let definition = definition.replacen('=', if *is_private { "= private" } else { "=" }, 1);
    let (nonrec, equals) =
        (if *is_recursive { "" } else { "nonrec " }, optional(" = ", equals.as_ref(), ty));
    format!("{nonrec}{}{}{equals}{definition}", variables(parameters), name.name)
}

fn fields(all: &[FieldDeclaration]) -> String {
    let shown = join(all, "; ", |field| {
        let mutable = if field.mutable { "mutable " } else { "" };
        format!("{mutable}{} : {}", field.name.name, ty(&field.ty))
    });
    format!("{{{shown}}}")
}

fn ty(node: &Type) -> String {
    match &node.kind {
        TypeKind::Variable(name) => format!("'{name}"),
        TypeKind::Wildcard => "_".to_owned(),
        TypeKind::Named(name, arguments) => applied(name, arguments),
        TypeKind::Aliased(inner, name) => format!("({} as '{})", ty(inner), name.name),
        TypeKind::Polymorphic(names, inner) => format!("({}. {})", variables(names), ty(inner)),
        TypeKind::Open(opened, inner) => format!("{}.({})", module_path(opened), ty(inner)),
        TypeKind::Member(holder, inner) => format!("{}.{}", module(holder), ty(inner)),
        TypeKind::Tuple(parts) => format!("({})", join(parts, " * ", ty)),
        TypeKind::Arrow { label, parameter, result, effect } => {
            format!(
                "({}{} -> {}{})",
                label.as_ref().map(|label| label.in_type()).unwrap_or_default(),
                ty(parameter),
                ty(result),
                optional(" ! ", effect.as_deref(), ty)
            )
        }
        TypeKind::Effects { operations, tail } => {
            let tail = optional(" | '", tail.as_ref(), |tail| tail.name.to_string());
            format!("{{{}{tail}}}", join(operations, ", ", |(name, with)| applied(name, with)))
        }
    }
}

fn bindings(group: &Bindings) -> String {
    let each = join(&group.bindings, " and ", |binding| {
        format!("{} = {}", pattern(&binding.pattern), expr(&binding.value))
    });
    format!("let {}{each}", if group.recursive { "rec " } else { "" })
}

fn constructor(declared: &ConstructorDeclaration) -> String {
    let record = optional(" of ", Some(&declared.fields[..]).filter(|it| !it.is_empty()), fields);
    format!("{}{}{record}", declared.name.name, optional(" of ", declared.argument.as_ref(), ty))
}

fn cases(cases: &[Case]) -> String {
    join(cases, " | ", |case| {
        let guard = optional(" when ", case.guard.as_ref(), expr);
        format!("{}{guard} -> {}", pattern(&case.pattern), expr(&case.body))
    })
}

fn clause(clause: &Clause) -> String {
    let head = match &clause.head {
        ClauseHead::Return(_) => "return".to_owned(),
        ClauseHead::Exception(_) => "exception".to_owned(),
        ClauseHead::Effect(_) => "effect".to_owned(),
        ClauseHead::Operation(operation) => path(operation),
    };
    format!("{head} {}", cases(std::slice::from_ref(&clause.case)))
}

fn expr(node: &Expr) -> String {
    let compound = match &node.kind {
        ExprKind::Variable(name) | ExprKind::Construct(name, None) => return path(name),
        ExprKind::Literal(value) => return literal(value),
        ExprKind::List(parts) => return format!("[{}]", join(parts, "; ", expr)),
        ExprKind::Array(parts) => return format!("[|{}|]", join(parts, "; ", expr)),
        ExprKind::Record { base, fields } => {
            let base = optional("", base.as_deref(), |base| expr(base) + " with ");
            let fields = join(fields, "; ", |(label, value)| path(label) + " = " + &expr(value));
            return format!("{{{base}{fields}}}");
        }
        ExprKind::Construct(name, Some(argument)) => format!("{} {}", path(name), expr(argument)),
        ExprKind::Tuple(parts) => join(parts, ", ", expr),
        ExprKind::Field(record, label) => format!("{}.{}", expr(record), path(label)),
        ExprKind::SetField(record, label, value) => {
            format!("{}.{} <- {}", expr(record), path(label), expr(value))
        }
        ExprKind::Apply(function, arguments) => {
            expr(function) + " " + &join(arguments, " ", argument)
        }
        ExprKind::Lambda(parameters, body) => {
            format!("fun {} -> {}", join(parameters, " ", parameter), expr(body))
        }
        ExprKind::Function(all) => format!("function {}", cases(all)),
        ExprKind::Let(group, body) => format!("{} in {}", bindings(group), expr(body)),
        ExprKind::Open(path, body) => format!("open {} in {}", module_path(path), expr(body)),
        ExprKind::If(test, yes, no) => {
            format!(
                "if {} then {}{}",
                expr(test),
                expr(yes),
                optional(" else ", no.as_deref(), expr)
            )
        }
        ExprKind::Match(subject, all) => format!("match {} with {}", expr(subject), cases(all)),
        ExprKind::Sequence(parts) => join(parts, "; ", expr),
        ExprKind::While(test, body) => format!("while {} do {}", expr(test), expr(body)),
        ExprKind::For { counter, first, last, upward, body } => {
            let (counter, direction) = (pattern(counter), if *upward { "to" } else { "downto" });
            format!("for {counter} = {} {direction} {} do {}", expr(first), expr(last), expr(body))
        }
        ExprKind::Assert(test) => format!("assert {}", expr(test)),
        ExprKind::Performing(inner, set) => format!("{} ! {}", expr(inner), ty(set)),
        ExprKind::Annotated(inner, annotation) => format!("{} : {}", expr(inner), ty(annotation)),
        ExprKind::Perform(operation, argument) => {
            format!("#{} {}", path(operation), expr(argument))
        }
        ExprKind::Resume(argument) => format!("resume {}", expr(argument)),
        ExprKind::ResumeException(raised) => format!("resume exception {}", expr(raised)),
        ExprKind::LetException(declared, body) => {
            format!("let exception {} in {}", constructor(declared), expr(body))
        }
        ExprKind::LetModule(defined, body) => format!("let {} in {}", item(defined), expr(body)),
        ExprKind::Abstracting(names, body) => {
            format!("fun (type {}) -> {}", join(names, " ", |it| it.name.to_string()), expr(body))
        }
        ExprKind::Coerced(inner, target) => format!("{} :> {}", expr(inner), ty(target)),
        ExprKind::Try(body, clauses) => {
            format!("try {} with {}", expr(body), join(clauses, " | ", clause))
        }
        ExprKind::Handle(body, clauses) => {
            format!("handle {} with {}", expr(body), join(clauses, " | ", clause))
        }
    };
    format!("({compound})")
}

fn pattern(node: &Pattern) -> String {
    match &node.kind {
        PatternKind::Wildcard => "_".to_owned(),
        PatternKind::Variable(name) => name.to_string(),
        PatternKind::Literal(value) => literal(value),
        PatternKind::Range(first, last) => format!("{:?}..{:?}", *first as char, *last as char),
        PatternKind::Construct(name, None) => path(name),
        PatternKind::Construct(name, Some(inner)) => format!("({} {})", path(name), pattern(inner)),
        PatternKind::Tuple(parts) => format!("({})", join(parts, ", ", pattern)),
        PatternKind::List(parts) => format!("[{}]", join(parts, "; ", pattern)),
        PatternKind::Array(parts) => format!("[|{}|]", join(parts, "; ", pattern)),
        PatternKind::Record(fields) => {
            format!(
                "{{{}}}",
                join(fields, "; ", |(label, part)| path(label) + " = " + &pattern(part))
            )
        }
        PatternKind::Lazy(inner) => format!("(lazy {})", pattern(inner)),
        PatternKind::Open(opened, inner) => format!("{}.({})", module_path(opened), pattern(inner)),
        PatternKind::Or(parts) => format!("({})", join(parts, " | ", pattern)),
        PatternKind::Alias(inner, name) => format!("({} as {})", pattern(inner), name.name),
        PatternKind::Annotated(inner, annotation) => {
            format!("({} : {})", pattern(inner), ty(annotation))
        }
    }
}

fn label(written: Option<&Label>) -> String {
    written.map(|written| format!("{written}:")).unwrap_or_default()
}

fn argument(node: &Argument) -> String {
    label(node.label.as_deref()) + &expr(&node.value)
}

fn parameter(node: &Parameter) -> String {
    let default = optional("=", node.default.as_deref(), expr);
    label(node.label.as_deref()) + &pattern(&node.pattern) + &default
}
