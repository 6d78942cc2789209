//! The warnings that OCaml could give about the source itself, which the output turns off by name.

use super::redundancy::may_have_unused_case;
use crate::core::{Constructor, Field, Literal, Operation, Pattern, Primitive, Template, Variable};
use crate::ir::calls::{KnownFunctions, callee};
use crate::ir::{Case, Clause, Function, Item, Operator, Program, Term};
use crate::ocaml::Style;
use crate::ocaml::prepare::mechanism::{Mechanism, Mechanisms};
use crate::ocaml::prepare::split;
use crate::ocaml::translate::usage::Usage;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Warning {
    Deprecated,
    UnusedValue,
    UnusedType,
    UnusedVariable,
    UnusedParameter,
    UnusedCounter,
    UnusedConstructor,
    UnusedExtension,
    UnusedField,
    UnusedCase,
    UnusedAlternative,
    AmbiguousGuard,
    MatchedMessage,
    IgnoredFunction,
    ArgumentOfDeadEnd,
    StatementIsDeadEnd,
}

pub type Warnings = BTreeSet<Warning>;

/// What a cast can bring about, since it has every type.
pub const ABOUT_CASTS: [Warning; 3] =
    [Warning::IgnoredFunction, Warning::ArgumentOfDeadEnd, Warning::StatementIsDeadEnd];

impl Warning {
    fn name(self) -> &'static str {
        match self {
            Warning::Deprecated => "3",
            Warning::UnusedValue => "unused-value-declaration",
            Warning::UnusedType => "unused-type-declaration",
            Warning::UnusedVariable => "unused-var",
            Warning::UnusedParameter => "unused-var-strict",
            Warning::UnusedCounter => "unused-for-index",
            Warning::UnusedConstructor => "unused-constructor",
            Warning::UnusedExtension => "unused-extension",
            Warning::UnusedField => "unused-field",
            Warning::UnusedCase => "redundant-case",
            Warning::UnusedAlternative => "redundant-subpat",
            Warning::AmbiguousGuard => "ambiguous-var-in-pattern-guard",
            Warning::MatchedMessage => "fragile-literal-pattern",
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

pub fn about_declarations(program: &Program, usage: &Usage) -> Warnings {
    let declarations = &program.declarations;
    let mut warnings = Warnings::new();
    for &name in usage.types.iter().filter(|name| !name.is_built_in()) {
        if declarations.constructors_of(name).iter().any(|it| !usage.built.contains(it)) {
            warnings.insert(Warning::UnusedConstructor);
        }
        if program.exports.is_some() && declarations.reexports.contains_key(&name) {
            warnings.insert(Warning::UnusedType);
        }
        // The type may stand only in an operation's result, which an exception does not declare.
        let is_built = declarations.constructors_of(name).iter().any(|it| usage.built.contains(it));
        let is_read = (0..declarations.fields(name).len())
            .any(|index| usage.read.contains(&Field { record: name, index }));
        if !is_built && !is_read && !usage.operations.is_empty() {
            warnings.insert(Warning::UnusedType);
        }
        for (index, info) in declarations.fields(name).iter().enumerate() {
            let field = Field { record: name, index };
            if !usage.read.contains(&field) || info.mutable && !usage.written.contains(&field) {
                warnings.insert(Warning::UnusedField);
            }
        }
    }
    warnings.extend((!declarations.external_types.is_empty()).then_some(Warning::UnusedType));
    warnings.extend(program.has_externals().then_some(Warning::Deprecated));
    let has_labels = program.externals.iter().any(|it| !it.labels.is_empty());
    warnings.extend(has_labels.then_some(Warning::UnusedType));
    warnings
        .extend((!declarations.external_exceptions.is_empty()).then_some(Warning::UnusedExtension));
    warnings.extend(usage.has_types_for_printers.then_some(Warning::UnusedType));
    warnings.extend(usage.matches_message.then_some(Warning::MatchedMessage));
    let is_unbuilt = |it: &Constructor| !it.is_built_in_exception() && !usage.built.contains(it);
    if usage.operations.len() > usage.performed.len() || usage.exceptions.iter().any(is_unbuilt) {
        warnings.insert(Warning::UnusedExtension);
    }
    warnings
}

/// Where it would take OCaml's types to tell, a warning is expected.
pub fn about_terms(program: &Program, known: &KnownFunctions, mechanisms: &Mechanisms) -> Warnings {
    let (warnings, typed) = Default::default();
    let mut inspector = Inspector { program, known, mechanisms, warnings, typed };
    for item in &program.items {
        match item {
            Item::Let { pattern, value, .. } => inspector.binding(pattern, value),
            Item::LetRec(group) => inspector.group(group),
        }
    }
    inspector.warnings
}

/// OCaml objects to using a term that has every type, a dead end, as a statement or a function.
/// With annotations erased, and `raise` for an operation, a term can become one.
struct Inspector<'p> {
    program: &'p Program,
    known: &'p KnownFunctions,
    mechanisms: &'p Mechanisms,
    warnings: Warnings,
    /// The variables whose calls are no dead ends: parameters, and functions seen to return.
    typed: FxHashSet<Variable>,
}

impl Inspector<'_> {
    fn expect_if(&mut self, holds: bool, warning: Warning) {
        self.warnings.extend(holds.then_some(warning));
    }

    fn binding(&mut self, pattern: &Pattern, value: &Term) {
        self.term(value);
        match (pattern, value) {
            (Pattern::Wildcard, _) => self.expect_if(ends_in_call(value), Warning::IgnoredFunction),
            (Pattern::Variable(name), Term::Function(function)) => {
                self.note_result(*name, function)
            }
            _ => {}
        }
    }

    fn group(&mut self, group: &[(Variable, Function)]) {
        group.iter().for_each(|(name, function)| self.note_result(*name, function));
        group.iter().for_each(|(_, function)| self.function(function));
    }

    /// A parameter has one type inside its function, but outside it can pass a dead end on.
    fn note_result(&mut self, name: Variable, function: &Function) {
        let is_fixed =
            |callee: &Variable| self.known.contains_key(callee) && self.typed.contains(callee);
        if self.returns(&function.body, &is_fixed) {
            self.typed.insert(name);
        }
    }

    fn function(&mut self, function: &Function) {
        self.typed.extend(function.parameters.iter().flat_map(Pattern::variables));
        self.term(&function.body);
    }

    fn statement(&mut self, statement: &Term) {
        let returns = self.returns(statement, &|callee| self.typed.contains(callee));
        self.expect_if(!returns, Warning::StatementIsDeadEnd);
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Function(function) => return self.function(function),
            Term::LetRec(group, body) => {
                self.group(group);
                return self.term(body);
            }
            Term::Let(pattern, value, body) => {
                self.binding(pattern, value);
                if matches!(pattern, Pattern::Literal(Literal::Unit)) {
                    self.statement(value);
                }
                return self.term(body);
            }
            Term::Handle(_, handler) => {
                self.typed.extend(handler.clauses.iter().map(|clause| clause.resumption));
                // The back end gives an exception case an alternative, for one with a position.
                let is_guarded = |it: &Clause| {
                    matches!(&it.body, Term::Match(_, cases)
                    if it.operation == Operation::RAISE && cases.iter().any(|case| case.guard.is_some()))
                };
                self.expect_if(handler.clauses.iter().any(is_guarded), Warning::AmbiguousGuard);
            }
            _ => {}
        }
        term.for_each_part(|part| self.term(part));
        match term {
            Term::Match(_, cases) => self.cases(cases),
            Term::While(_, body) => self.statement(body),
            Term::For(for_loop) => self.statement(&for_loop.body),
            Term::OnExit(on_exit) => self.statement(&on_exit.action),
            Term::Strict(Operator::Primitive(used), operands) => {
                let is_ignored = used.primitive == Primitive::Ignore && ends_in_call(&operands[0]);
                self.expect_if(is_ignored, Warning::IgnoredFunction);
            }
            Term::Strict(Operator::Call(..), operands) => {
                let is_function = match (&operands[0], callee(self.known, operands)) {
                    (_, Some(function)) if operands.len() <= function.arity + 1 => true,
                    (Term::Variable(name), _) => self.typed.contains(name),
                    (other, _) => matches!(other, Term::Strict(Operator::Cast, _)),
                };
                // A long call is made in stages, and a stage's result may have every type.
                let is_staged = operands.len() > split::LONG;
                self.expect_if(!is_function || is_staged, Warning::ArgumentOfDeadEnd);
            }
            _ => {}
        }
    }

    fn cases(&mut self, cases: &[Case]) {
        if may_have_unused_case(cases, &self.program.declarations) {
            self.warnings.extend([Warning::UnusedCase, Warning::UnusedAlternative]);
        }
        let is_ambiguous = |it: &Case| it.guard.is_some() && binds_in_alternatives(&it.pattern);
        self.expect_if(cases.iter().any(is_ambiguous), Warning::AmbiguousGuard);
    }

    /// Whether the term is sure to be no dead end.
    fn returns(&self, term: &Term, is_typed: &dyn Fn(&Variable) -> bool) -> bool {
        any_ending(term, &|ending| match ending {
            Term::Strict(Operator::Primitive(used), _) => has_fixed_result(used.primitive),
            Term::Strict(Operator::Call(..), operands) => {
                let arity = callee(self.known, operands).map(|function| function.arity);
                matches!(&operands[0], Term::Variable(name) if is_typed(name))
                    && arity.is_none_or(|arity| operands.len() <= arity + 1)
            }
            Term::Strict(Operator::Perform(operation, _), _) => {
                let result = &self.program.declarations.operations[*operation].result;
                self.mechanisms.of(*operation) != Mechanism::Exception
                    && !matches!(result, Template::Parameter(_))
            }
            Term::Strict(operator, _) => {
                matches!(operator, Operator::SetField(_) | Operator::Abandon)
            }
            _ => matches!(ending, Term::Literal(_) | Term::For(_)),
        })
    }
}

fn binds_in_alternatives(pattern: &Pattern) -> bool {
    let mut binds = false;
    pattern.walk(&mut |it| binds |= matches!(it, Pattern::Or(_)) && !it.variables().is_empty());
    binds
}

/// Whether `test` holds of any term that gives this one its value.
fn any_ending(term: &Term, test: &impl Fn(&Term) -> bool) -> bool {
    match term {
        Term::Let(_, _, body) | Term::LetRec(_, body) | Term::LetException(_, body) => {
            any_ending(body, test)
        }
        Term::OnExit(on_exit) => any_ending(&on_exit.body, test),
        Term::If(_, then, otherwise) => any_ending(then, test) || any_ending(otherwise, test),
        Term::Match(_, cases) => cases.iter().any(|case| any_ending(&case.body, test)),
        _ => test(term),
    }
}

fn ends_in_call(term: &Term) -> bool {
    any_ending(term, &|ending| match ending {
        Term::Strict(Operator::Primitive(used), _) => !has_fixed_result(used.primitive),
        Term::Strict(operator, _) => {
            use Operator::*;
            matches!(operator, Call(..) | ResumeRaising(_) | Perform(..) | Cast)
        }
        _ => matches!(ending, Term::Handle(..)),
    })
}

fn has_fixed_result(primitive: Primitive) -> bool {
    use Primitive::*;
    !matches!(
        primitive,
        First | Second | Dereference | ArrayGet | Min | Max | Exit | Raise | Failwith | InvalidArg
    )
}
