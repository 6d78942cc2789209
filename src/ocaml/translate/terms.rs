//! The terms and patterns that OCaml has too, with their sugar put back.

use super::Translator;
use super::primitives::{has_our_type, scalar_type};
use crate::core::{self, Literal, Provenance, Variable};
use crate::ir::calls::performed_by;
use crate::ir::{self, Function, Operator, Term};
use crate::ocaml::ast::{Bindings, Case, Expr, LetKind, Pattern};

impl Translator<'_> {
    pub(super) fn term(&mut self, term: &Term) -> Expr {
        self.frames.count_term();
        let repeats = matches!(term, Term::While(..) | Term::For(_) | Term::Handle(..));
        self.repeating_if(repeats, |this| {
            this.finding_cells(term, |this| this.keeping_site(term, |this| this.form(term)))
        })
    }

    fn repeating_if(&mut self, repeats: bool, translate: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let outer = self.may_repeat;
        self.may_repeat |= repeats;
        let translated = translate(self);
        self.may_repeat = outer;
        translated
    }

    fn form(&mut self, term: &Term) -> Expr {
        match term {
            Term::Variable(variable) => self.variable(*variable),
            Term::Literal(literal) => Expr::Literal(literal.clone()),
            Term::Function(function) => self.function(function),
            Term::Strict(operator, operands) => {
                let performs = performed_by(operator);
                self.frames.captures += usize::from(self.context.mechanisms.can_capture(&performs));
                self.performs.insert_all(&performs);
                self.strict(operator, operands)
            }
            Term::Let(pattern, value, body) => self.binding(pattern, value, body),
            Term::LetRec(group, body) => Expr::Let(self.recursive(group), self.boxed(body)),
            Term::If(condition, then, otherwise) => self.conditional(condition, then, otherwise),
            Term::Match(scrutinee, cases) => Expr::Match(self.boxed(scrutinee), self.cases(cases)),
            Term::While(condition, body) => Expr::While(self.boxed(condition), self.boxed(body)),
            Term::For(for_loop) => self.for_loop(for_loop),
            Term::Handle(body, handler) => self.handle(body, handler),
            Term::OnExit(on_exit) => self.on_exit(on_exit),
            Term::LetException(exception, body) => {
                let body = self.term(body);
                self.local_exception(*exception, body)
            }
        }
    }

    fn boxed(&mut self, term: &Term) -> Box<Expr> {
        Box::new(self.term(term))
    }

    pub(super) fn terms(&mut self, terms: &[Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn variable(&mut self, variable: Variable) -> Expr {
        self.frames.note_use(variable);
        match self.context.imports.path(variable) {
            Some(path) => Expr::Global(path.clone()),
            None if self.continuations.contains_key(&variable) => self.continuation(variable),
            None if self.is_library_slot(variable) => self.cell_of_slot(variable),
            None => Expr::Variable(variable),
        }
    }

    fn function(&mut self, function: &Function) -> Expr {
        let outer = std::mem::replace(&mut self.is_in_function, true);
        let of_loop = (self.site.take(), std::mem::take(&mut self.found_cells));
        let translated = self.repeating_if(true, |this| this.parameters_and_body(function));
        self.is_in_function = outer;
        (self.site, self.found_cells) = of_loop;
        translated
    }

    fn parameters_and_body(&mut self, function: &Function) -> Expr {
        let mut parameters: Vec<_> =
            function.parameters.iter().map(|it| self.monomorphic_pattern(it)).collect();
        let (body, _) = self.tracking(|this| match this.as_cases(function) {
            Some(cases) => {
                parameters.pop();
                Expr::Function(this.cases(cases))
            }
            None => this.term(&function.body),
        });
        if parameters.is_empty() { body } else { Expr::Fun(parameters, Box::new(body)) }
    }

    /// The cases of a function that only matches on its last parameter.
    fn as_cases<'f>(&self, function: &'f Function) -> Option<&'f [ir::Case]> {
        let (Some(core::Pattern::Variable(last)), Term::Match(scrutinee, cases)) =
            (function.parameters.last(), &function.body)
        else {
            return None;
        };
        let is_last = matches!(**scrutinee, Term::Variable(matched) if matched == *last);
        let is_unnamed = self.variables[*last].provenance == Provenance::FunctionParameter;
        (is_last && is_unnamed && self.usage.is_used_once(*last)).then_some(cases)
    }

    pub(super) fn recursive(&mut self, group: &[(Variable, Function)]) -> Bindings {
        let bindings = group
            .iter()
            .map(|(name, function)| (Pattern::Variable(*name), self.function(function)));
        Bindings { kind: LetKind::Recursive, bindings: bindings.collect() }
    }

    fn binding(&mut self, pattern: &core::Pattern, value: &Term, body: &Term) -> Expr {
        let earlier = self.frames.captures;
        let (bound, performs) = self.tracking(|this| this.term(value));
        self.performs.insert_all(&performs);
        if self.context.mechanisms.can_capture(&performs) {
            return self.capturing_binding(pattern, (bound, self.frames.captures - earlier), body);
        }
        let pattern = match value.is_generalisable(self.declared.source) {
            true => self.pattern(pattern),
            false => self.monomorphic_pattern(pattern),
        };
        match pattern {
            Pattern::Literal(Literal::Unit) => Expr::Sequence(Box::new(bound), self.boxed(body)),
            pattern => Expr::bind(pattern, bound, self.term(body)),
        }
    }

    fn conditional(&mut self, condition: &Term, then: &Term, otherwise: &Term) -> Expr {
        let condition = self.term(condition);
        match (then, otherwise) {
            (
                Term::Literal(Literal::Unit),
                Term::Strict(Operator::AssertionFailure(which, _), _),
            ) => self.assertion(condition, *which),
            (_, Term::Literal(Literal::Unit)) => {
                Expr::If(Box::new(condition), self.boxed(then), None)
            }
            (Term::Literal(Literal::Bool(true)), _) if !is_block(otherwise) => {
                Expr::call("||", [condition, self.term(otherwise)])
            }
            (_, Term::Literal(Literal::Bool(false))) if !is_block(then) => {
                Expr::call("&&", [condition, self.term(then)])
            }
            _ => Expr::choice(condition, self.term(then), self.term(otherwise)),
        }
    }

    fn cases(&mut self, cases: &[ir::Case]) -> Vec<Case> {
        let translate = |case: &ir::Case| Case {
            pattern: self.monomorphic_pattern(&case.pattern),
            guard: case.guard.as_ref().map(|guard| self.term(guard)),
            body: self.term(&case.body),
        };
        cases.iter().map(translate).collect()
    }

    fn strict(&mut self, operator: &Operator, operands: &[Term]) -> Expr {
        match operator {
            Operator::Call(..) => match &operands[0] {
                Term::Variable(callee) if self.continuations.contains_key(callee) => {
                    self.resume_native(*callee, &operands[1..])
                }
                // OCaml does not warn of extra arguments when `Obj.magic` takes them directly.
                Term::Strict(Operator::Cast, function) => {
                    let function = self.term(&function[0]);
                    Expr::call(
                        "Obj.magic",
                        [function].into_iter().chain(self.terms(&operands[1..])),
                    )
                }
                function => {
                    let function = self.term(function);
                    function.apply(operands[1..].iter().map(|argument| self.argument(argument)))
                }
            },
            Operator::Primitive(used) => self.primitive(used, operands),
            Operator::Tuple => Expr::Tuple(self.terms(operands)),
            Operator::Construct(it) if self.declared.source.merged_record(*it).is_some() => {
                self.term(&operands[0])
            }
            Operator::Construct(constructor) => {
                Expr::Construct(self.declared[*constructor].clone(), self.terms(operands))
            }
            Operator::List => Expr::List(self.terms(operands)),
            Operator::Array => Expr::Array(self.terms(operands)),
            Operator::Record(fields) => self.record(fields, operands),
            Operator::Update(fields) => self.update(fields, operands),
            Operator::Field(field) => self.field(*field, &operands[0]),
            Operator::SetField(field) => self.set_field(*field, operands),
            Operator::Perform(operation, _) => self.perform(*operation, &operands[0]),
            Operator::ResumeRaising(_) => self.resume_raising(operands),
            Operator::Abandon => self.abandon(&operands[0]),
            Operator::PassOn => self.pass_on_caught(&operands[0]),
            Operator::Cast => Expr::call("Obj.magic", self.terms(operands)),
            Operator::Show(ty) => self.show(*ty, &operands[0]),
            Operator::AssertionFailure(assertion, _) => self.assertion_failure(*assertion),
            Operator::Unreachable => Expr::call("assert", [Expr::Literal(Literal::Bool(false))]),
        }
    }

    /// A primitive that is passed as a value goes by its own name, if it can.
    fn argument(&mut self, argument: &Term) -> Expr {
        let is_primitive = matches!(argument, Term::Function(function)
            if matches!(&function.body, Term::Strict(Operator::Primitive(used), _) if has_our_type(used.primitive)));
        let is_same = |pair| matches!(pair, (&Pattern::Variable(a), &Expr::Variable(b)) if a == b);
        let translated = self.term(argument);
        if let (true, Expr::Fun(parameters, body)) = (is_primitive, &translated)
            && let Expr::Apply(primitive, operands) = &**body
            && parameters.len() == operands.len()
            && parameters.iter().zip(operands).all(is_same)
        {
            return (**primitive).clone();
        }
        translated
    }

    pub(super) fn pattern(&self, pattern: &core::Pattern) -> Pattern {
        let all = |parts: &[core::Pattern]| parts.iter().map(|part| self.pattern(part)).collect();
        match pattern {
            core::Pattern::Wildcard => Pattern::Wildcard,
            core::Pattern::Variable(variable) => match self.annotations.parameters.get(variable) {
                Some(&scalar) => Pattern::Variable(*variable).typed(scalar_type(scalar)),
                None => Pattern::Variable(*variable),
            },
            core::Pattern::Literal(literal) => Pattern::Literal(literal.clone()),
            core::Pattern::Range(low, high) => Pattern::Range(*low, *high),
            core::Pattern::Construct(it, parts)
                if self.declared.source.merged_record(*it).is_some() =>
            {
                self.inline_pattern(*it, &parts[0])
            }
            core::Pattern::Construct(constructor, parts) => {
                Pattern::Construct(self.declared[*constructor].clone(), all(parts))
            }
            core::Pattern::Tuple(parts) => Pattern::Tuple(all(parts)),
            core::Pattern::Array(items) => Pattern::Array(all(items)),
            core::Pattern::Record(fields) => self.record_pattern(fields),
            core::Pattern::Or(alternatives) => Pattern::Or(all(alternatives)),
            core::Pattern::Alias(inner, name) => {
                Pattern::Alias(Box::new(self.pattern(inner)), *name)
            }
        }
    }
}

/// Whether it reads better as a branch than as an operand of `&&` or `||`.
fn is_block(term: &Term) -> bool {
    matches!(
        term,
        Term::Let(..) | Term::LetRec(..) | Term::Match(..) | Term::Handle(..) | Term::OnExit(_)
    )
}
