//! The warnings that OCaml could give about the source itself, which the output turns off by name.

use super::calls::{KnownFunctions, callee};
use super::redundancy::may_have_unused_case;
use super::usage::Usage;
use super::{Style, roots};
use crate::core::{Field, Literal, Pattern, Primitive};
use crate::ir::{Item, Operator, Program, Term};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Warning {
    UnusedValue,
    UnusedVariable,
    UnusedParameter,
    UnusedCounter,
    UnusedConstructor,
    UnusedOperation,
    UnusedField,
    UnusedCase,
    UnusedAlternative,
    AmbiguousGuard,
    IgnoredFunction,
    ArgumentOfDeadEnd,
    StatementIsDeadEnd,
}

pub type Warnings = BTreeSet<Warning>;

impl Warning {
    fn name(self) -> &'static str {
        match self {
            Warning::UnusedValue => "unused-value-declaration",
            Warning::UnusedVariable => "unused-var",
            Warning::UnusedParameter => "unused-var-strict",
            Warning::UnusedCounter => "unused-for-index",
            Warning::UnusedConstructor => "unused-constructor",
            Warning::UnusedOperation => "unused-extension",
            Warning::UnusedField => "unused-field",
            Warning::UnusedCase => "redundant-case",
            Warning::UnusedAlternative => "redundant-subpat",
            Warning::AmbiguousGuard => "ambiguous-var-in-pattern-guard",
            Warning::IgnoredFunction => "ignored-partial-application",
            Warning::ArgumentOfDeadEnd => "ignored-extra-argument",
            Warning::StatementIsDeadEnd => "nonreturning-statement",
        }
    }
}

/// The head of the file.
pub fn attributes(warnings: &Warnings, style: Style) -> String {
    let names = match style {
        Style::Direct => warnings.iter().map(|warning| warning.name()).collect(),
        Style::Optimised => vec!["a"],
    };
    let lines: String = names.iter().map(|name| format!("[@@@warning \"-{name}\"]\n")).collect();
    if lines.is_empty() { lines } else { lines + "\n" }
}

/// All but those about variables. Where it would take types to tell, a warning is expected.
pub fn expected(program: &Program, usage: &Usage, known: &KnownFunctions) -> Warnings {
    let mut warnings = unused_declarations(program, usage);
    for item in &program.items {
        if let Item::Let { pattern: Pattern::Wildcard, value, .. } = item
            && ends_in_call(value)
        {
            warnings.insert(Warning::IgnoredFunction);
        }
    }
    for root in roots(&program.items) {
        root.walk(&mut |term| warnings.extend(caused_by(term, program, known)));
    }
    warnings
}

fn unused_declarations(program: &Program, usage: &Usage) -> Warnings {
    let declarations = &program.declarations;
    let mut warnings = Warnings::new();
    for &name in usage.types.iter().filter(|name| !name.is_built_in()) {
        if declarations.constructors_of(name).iter().any(|it| !usage.built.contains(it)) {
            warnings.insert(Warning::UnusedConstructor);
        }
        for (index, info) in declarations.fields(name).iter().enumerate() {
            let field = Field { record: name, index };
            if !usage.read.contains(&field) || info.mutable && !usage.written.contains(&field) {
                warnings.insert(Warning::UnusedField);
            }
        }
    }
    if usage.operations.len() > usage.performed.len() {
        warnings.insert(Warning::UnusedOperation);
    }
    warnings
}

fn caused_by(term: &Term, program: &Program, known: &KnownFunctions) -> Vec<Warning> {
    let mut warnings = Vec::new();
    match term {
        Term::Match(_, cases) => {
            if may_have_unused_case(cases, &program.declarations) {
                warnings.extend([Warning::UnusedCase, Warning::UnusedAlternative]);
            }
            if cases.iter().any(|case| case.guard.is_some() && binds_in_alternatives(&case.pattern))
            {
                warnings.push(Warning::AmbiguousGuard);
            }
        }
        Term::Let(Pattern::Wildcard, value, _) if ends_in_call(value) => {
            warnings.push(Warning::IgnoredFunction);
        }
        Term::Strict(Operator::Primitive(used), operands)
            if used.primitive == Primitive::Ignore && ends_in_call(&operands[0]) =>
        {
            warnings.push(Warning::IgnoredFunction);
        }
        Term::Strict(Operator::Call(_), operands)
            if callee(known, operands).is_none_or(|it| operands.len() > it.arity + 1) =>
        {
            warnings.push(Warning::ArgumentOfDeadEnd);
        }
        Term::Let(Pattern::Literal(Literal::Unit), statement, _) | Term::While(_, statement)
            if may_have_any_type(statement) =>
        {
            warnings.push(Warning::StatementIsDeadEnd);
        }
        Term::For(for_loop) if may_have_any_type(&for_loop.body) => {
            warnings.push(Warning::StatementIsDeadEnd);
        }
        _ => {}
    }
    warnings
}

fn binds_in_alternatives(pattern: &Pattern) -> bool {
    let mut binds = false;
    pattern.walk(&mut |it| binds |= matches!(it, Pattern::Or(_)) && !it.variables().is_empty());
    binds
}

/// Whether `test` holds of any term that gives this one its value.
fn any_ending(term: &Term, test: &impl Fn(&Term) -> bool) -> bool {
    match term {
        Term::Let(_, _, body) | Term::LetRec(_, body) => any_ending(body, test),
        Term::If(_, then, otherwise) => any_ending(then, test) || any_ending(otherwise, test),
        Term::Match(_, cases) => cases.iter().any(|case| any_ending(&case.body, test)),
        _ => test(term),
    }
}

fn ends_in_call(term: &Term) -> bool {
    any_ending(term, &|ending| match ending {
        Term::Strict(Operator::Primitive(used), _) => !has_fixed_result(used.primitive),
        Term::Strict(operator, _) => {
            matches!(operator, Operator::Call(_) | Operator::Perform(_) | Operator::Cast)
        }
        _ => matches!(ending, Term::Handle(..)),
    })
}

fn may_have_any_type(term: &Term) -> bool {
    !any_ending(term, &|ending| match ending {
        Term::Strict(Operator::Primitive(used), _) => has_fixed_result(used.primitive),
        Term::Strict(operator, _) => matches!(operator, Operator::SetField(_) | Operator::Show(_)),
        _ => matches!(ending, Term::Literal(_) | Term::For(_)),
    })
}

fn has_fixed_result(primitive: Primitive) -> bool {
    use Primitive::*;
    !matches!(
        primitive,
        First | Second | Dereference | ArrayGet | Min | Max | Exit | Failwith | InvalidArg
    )
}
