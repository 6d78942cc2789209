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
    join(items, " ;; ", |item| match item {
        Item::Effect(declaration) => effect(declaration),
        Item::NamedSet { name, parameters, set } => {
            format!("effect {}{} = {}", variables(parameters), name.name, ty(set))
        }
        Item::ExternalType { name, parameters, target } => {
            format!("external type {}{} = {}", variables(parameters), name.name, target.name)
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
        Item::Expression(value) => expr(value),
    })
}

fn module_path(path: &[Identifier]) -> String {
    join(path, ".", |module| module.name.to_string())
}

fn module(module: &Module) -> String {
    match module {
        Module::Path(path) => module_path(path),
        Module::Structure(inside) => format!("struct {} end", items(inside)),
    }
}

fn effect(declaration: &EffectDeclaration) -> String {
    let EffectDeclaration { name, parameters, quantified, mark, parameter, result, once } =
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
        TypeDefinition::Record(fields) => {
            let fields = join(fields, "; ", |field| {
                let mutable = if field.mutable { "mutable " } else { "" };
                format!("{mutable}{} : {}", field.name.name, ty(&field.ty))
            });
            format!(" = {{{fields}}}")
        }
    };
    format!("{}{}{definition}", variables(&declaration.parameters), declaration.name.name)
}

fn ty(node: &Type) -> String {
    match &node.kind {
        TypeKind::Variable(name) => format!("'{name}"),
        TypeKind::Wildcard => "_".to_owned(),
        TypeKind::Named(name, arguments) => applied(name, arguments),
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
    format!("{}{}", declared.name.name, optional(" of ", declared.argument.as_ref(), ty))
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
