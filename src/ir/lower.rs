//! Core to the IR: erases types, after taking from them what later passes need.

use super::continuations::{self, Use};
use super::guards::guarded_match;
use super::local_exceptions::{has_cast_part, needs_cast, spell_out_arguments};
use super::{
    Annotation, Case, Clause, ForLoop, Function, Handler, Item, OnExit, Operator, PrimitiveUse,
    Program, Scalar, Term, fresh_variable,
};
use crate::core::{
    self, Constructor, DataForm, Declarations, Effect, Expr, Literal, Operation, OperationSet,
    Pattern, Primitive, Purity, Type, TypeName, TypeNode, Types, Variable, Variables,
};
use crate::sabotage::Condition;
use crate::source::{Origin, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn lower(program: core::Program) -> Program {
    let core::Program { mut declarations, mut variables, types, mut items, mut exports } = program;
    spell_out_arguments(&mut declarations, &types);
    let mut lowering = Lowering {
        declarations: &declarations,
        types: &types,
        variables: &mut variables,
        primitives: FxHashMap::default(),
        cast: super::polymorphic_fields::bound_in_fields(&mut items, &declarations),
        recursing: FxHashMap::default(),
        originals: FxHashMap::default(),
        resumptions: Vec::new(),
        externals: Vec::new(),
    };
    let items = items.into_iter().filter_map(|(origin, item)| Some((origin, lowering.item(item)?)));
    let mut items: Vec<_> = items.collect();
    if let Some(exports) = &mut exports {
        exports.for_each_value_mut(&mut |it| items.push((Origin::Program, lowering.export(it))));
    }
    let externals = lowering.externals;
    let (mut items, used) = without_unused_stdlib(items);
    let (externals, unused_externals) =
        externals.into_iter().partition(|it| used.contains(&it.variable));
    continuations::forget_record(&mut declarations);
    if exports.is_some() {
        // OCaml code is promised a constructor of several arguments, with or without parentheses.
        for constructor in declarations.constructors.indices() {
            let is_external = declarations.is_external_constructor(constructor);
            declarations.constructors[constructor].boxes_tuple &= is_external;
        }
    }
    super::spread::spread_tuples(&mut items, &declarations, &mut variables);
    super::flatten::flatten_constructors(&mut items, &declarations);
    let catches = super::exceptions::catches(&items);
    let mut program = Program {
        declarations,
        variables,
        types,
        items,
        externals,
        unused_externals,
        exports,
        catches,
        wound: Default::default(),
        decisions: Default::default(),
    };
    super::replies::reply_with_exceptions(&mut program);
    super::exceptions::mark_what_raises(&mut program);
    super::once::remove_needless_flags(&mut program);
    program
}

/// Also gives the variables that the remaining items use.
fn without_unused_stdlib(items: Vec<(Origin, Item)>) -> (Vec<Item>, FxHashSet<Variable>) {
    let mut used = FxHashSet::default();
    let mut kept = Vec::new();
    for (origin, item) in items.into_iter().rev() {
        if origin == Origin::Stdlib && !item.variables().iter().any(|name| used.contains(name)) {
            continue;
        }
        item.for_each_term(|term| {
            term.walk(&mut |part| {
                if let Term::Variable(variable) = part {
                    used.insert(*variable);
                }
            });
        });
        kept.push(item);
    }
    kept.reverse();
    (kept, used)
}

/// That of the name which the callee starts with, since core has no other.
fn place_of_callee(callee: &Expr) -> Span {
    match callee {
        Expr::Variable { span, .. } => *span,
        Expr::Apply { function: first, .. } | Expr::If(first, ..) | Expr::Match(first, _) => {
            place_of_callee(first)
        }
        Expr::Data { operands, .. } => operands.first().map(place_of_callee).unwrap_or_default(),
        _ => Span::default(),
    }
}

struct Lowering<'a> {
    declarations: &'a Declarations,
    types: &'a Types,
    variables: &'a mut Variables,
    /// Each with the type that it was declared at.
    primitives: FxHashMap<Variable, (Primitive, Type)>,
    /// The polymorphic variables that OCaml will not generalise, and those of `local_exceptions`
    /// and `polymorphic_fields`.
    cast: FxHashSet<Variable>,
    /// The generics of each function whose polymorphic recursion is being lowered.
    recursing: FxHashMap<Variable, Vec<Type>>,
    /// What each `resume`'s copy of a parameter stands for.
    originals: FxHashMap<Variable, Variable>,
    /// For each enclosing clause, its resumption and what calling that can perform.
    resumptions: Vec<(Variable, OperationSet)>,
    externals: Vec<core::External>,
}

impl<'a> Lowering<'a> {
    fn item(&mut self, item: core::Item) -> Option<Item> {
        Some(match item {
            core::Item::Primitive { variable, primitive, ty, .. } => {
                self.primitives.insert(variable, (primitive, ty));
                return None;
            }
            core::Item::External(external) => {
                self.externals.push(external);
                return None;
            }
            core::Item::Let(binding) => {
                let (ty, generics) = (binding.ty, binding.generics.clone());
                let (pattern, value) = self.binding(binding);
                let may_stay_weak = !value.is_generalisable(self.declarations)
                    && !pattern.variables().is_empty()
                    && !self.is_covariant(ty);
                let annotation = may_stay_weak.then_some(Annotation { ty, generics });
                Item::Let { pattern, value, annotation }
            }
            core::Item::LetRec(group) => Item::LetRec(self.functions(group)),
            core::Item::Expression(expr, ty) => {
                let mut value = self.term(expr);
                if !self.is_unit(ty) || self.declarations.prints_as_abstract(ty) {
                    value = Term::Strict(Operator::Show(ty), vec![value]);
                }
                Item::Let { pattern: Pattern::Literal(Literal::Unit), value, annotation: None }
            }
        })
    }

    /// See `Program::interface`.
    fn export(&mut self, export: &mut core::Export) -> Item {
        let core::Export { variable, span, .. } = *export;
        let value = match self.primitives.get(&variable) {
            Some(&(primitive, _)) => self.primitive(primitive, &[], span, Vec::new()),
            None => self.variable(variable),
        };
        export.variable = fresh_variable(self.variables, &export.name);
        let value = Term::call(Term::Variable(export.variable), [value], OperationSet::default());
        Item::Let { pattern: Pattern::Wildcard, value, annotation: None }
    }

    fn is_unit(&self, ty: Type) -> bool {
        matches!(self.types[ty], TypeNode::Named(TypeName::UNIT, _))
    }

    /// Whether OCaml is sure to generalise whatever it leaves open in this type.
    fn is_covariant(&self, ty: Type) -> bool {
        match &self.types[ty] {
            TypeNode::Named(TypeName::LIST | TypeName::OPTION | TypeName::RESULT, parts)
            | TypeNode::Tuple(parts) => parts.iter().all(|&part| self.is_covariant(part)),
            TypeNode::Named(_, arguments) => arguments.is_empty(),
            TypeNode::Variable(_) | TypeNode::Arrow { .. } | TypeNode::Effect(_) => false,
        }
    }

    fn effect(&self, effect: Type) -> &'a Effect {
        match &self.types[effect] {
            TypeNode::Effect(effect) => effect,
            _ => unreachable!("kinds keep types out of an effect's place"),
        }
    }

    fn binding(&mut self, binding: core::Binding) -> (Pattern, Term) {
        let core::Binding { mut pattern, generics, ty, value } = binding;
        let value = self.term(value);
        let is_type = |&generic: &Type| !matches!(self.types[generic], TypeNode::Effect(_));
        if generics.iter().any(is_type) && !value.is_generalisable(self.declarations) {
            self.cast.extend(pattern.variables());
        }
        if matches!(pattern, Pattern::Wildcard) && self.is_unit(ty) {
            pattern = Pattern::Literal(Literal::Unit);
        }
        (pattern, value)
    }

    fn functions(&mut self, group: core::RecursiveBindings) -> Vec<(Variable, Function)> {
        if group.is_polymorphic {
            self.recursing.extend(group.functions.iter().map(|it| (it.0, group.generics.clone())));
        }
        let lower = |(name, lambda)| (name, self.function(lambda));
        let functions: Vec<_> = group.functions.into_iter().map(lower).collect();
        functions.iter().for_each(|(name, _)| _ = self.recursing.remove(name));
        functions
    }

    /// Whether this is a recursive use at another type. No pass could keep an annotation right, so
    /// such a use is cast.
    fn changes_type(&self, variable: Variable, instance: &[Type]) -> bool {
        let differs = |(&generic, &ty): (&Type, &Type)| match self.types[ty] {
            TypeNode::Effect(_) => false,
            TypeNode::Variable(own) => own != generic,
            _ => true,
        };
        self.recursing.get(&variable).is_some_and(|all| all.iter().zip(instance).any(differs))
    }

    /// Joins `fun p -> fun q ->` into one function, which matches `p` only when it has both
    /// arguments. Nothing can tell unless `p` reads mutable state.
    fn function(&mut self, mut lambda: core::Lambda) -> Function {
        let mut parameters = Vec::new();
        loop {
            let reads = lambda.parameter.reads_mutable_state(self.declarations);
            let can_wait = Condition::JoinedParameters.allows(!reads);
            parameters.push(lambda.parameter);
            match lambda.body {
                Expr::Lambda(inner) if can_wait => lambda = *inner,
                body => return Function { parameters, body: self.term(body) },
            }
        }
    }

    fn boxed(&mut self, expr: Expr) -> Box<Term> {
        Box::new(self.term(expr))
    }

    fn term(&mut self, expr: Expr) -> Term {
        match expr {
            Expr::Variable { .. } | Expr::Apply { .. } => self.application(expr),
            Expr::Literal(literal) => Term::Literal(literal),
            Expr::Lambda(lambda) => Term::Function(Box::new(self.function(*lambda))),
            Expr::Let(binding, body) => {
                let (pattern, value) = self.binding(*binding);
                if self.is_resumption(&value) && self.rename_to(&pattern, &value) {
                    return self.term(*body);
                }
                match (pattern, self.term(*body)) {
                    (Pattern::Literal(Literal::Unit), Term::Literal(Literal::Unit)) => value,
                    (pattern, body) => Term::Let(pattern, Box::new(value), Box::new(body)),
                }
            }
            Expr::LetRec(group, body) => Term::LetRec(self.functions(*group), self.boxed(*body)),
            Expr::Sequence(first, rest) => match (self.term(*first), self.boxed(*rest)) {
                (Term::Let(pattern, value, unit), rest) if unit.is_unit() => {
                    Term::Let(pattern, value, rest)
                }
                (first, rest) => Term::Let(Pattern::Literal(Literal::Unit), Box::new(first), rest),
            },
            Expr::If(condition, then, otherwise) => {
                Term::If(self.boxed(*condition), self.boxed(*then), self.boxed(*otherwise))
            }
            Expr::Match(scrutinee, cases) => {
                let (mut scrutinee, cases) = (self.term(*scrutinee), self.cases(cases));
                // An or-pattern can tie the type of any other part to that of an exception's argument.
                if cases.iter().any(|case| has_cast_part(&case.pattern, self.declarations)) {
                    scrutinee = Term::Strict(Operator::Cast, vec![scrutinee]);
                }
                self.match_(scrutinee, cases)
            }
            Expr::Data { form, operands, .. } => {
                let operator = match form {
                    DataForm::Tuple => Operator::Tuple,
                    DataForm::Construct(constructor) => Operator::Construct(constructor),
                    DataForm::List if operands.is_empty() => Operator::Construct(Constructor::NIL),
                    DataForm::List => Operator::List,
                    DataForm::Array => Operator::Array,
                    DataForm::Record(fields) => Operator::Record(fields),
                    DataForm::Update(fields) => Operator::Update(fields),
                    DataForm::Field(field) => Operator::Field(field),
                    DataForm::SetField(field) => Operator::SetField(field),
                };
                let mut operands: Vec<_> = operands.into_iter().map(|it| self.term(it)).collect();
                if matches!(operator, Operator::Construct(it) if needs_cast(it, self.declarations))
                {
                    operands = vec![Term::Strict(Operator::Cast, operands)];
                }
                match operator {
                    Operator::Field(field) if self.declarations.is_polymorphic(field) => {
                        Term::Strict(Operator::Cast, vec![Term::Strict(operator, operands)])
                    }
                    _ => Term::Strict(operator, operands),
                }
            }
            Expr::While(condition, body) => Term::While(self.boxed(*condition), self.boxed(*body)),
            Expr::For(for_loop) => {
                let core::ForLoop { counter, first, last, upward, body } = *for_loop;
                let [first, last, body] = [first, last, body].map(|part| self.term(part));
                Term::For(Box::new(ForLoop { counter, first, last, upward, body }))
            }
            Expr::AssertionFailure(assertion, _) => {
                Term::Strict(Operator::AssertionFailure(assertion, false), Vec::new())
            }
            Expr::Perform { operation, argument, .. } => {
                Term::Strict(Operator::Perform(operation, false), vec![self.term(*argument)])
            }
            Expr::LetException(constructor, body) => {
                Term::LetException(constructor, self.boxed(*body))
            }
            Expr::OnExit(on_exit) => {
                let core::OnExit { body, action, on_exception } = *on_exit;
                let [body, action] = [body, action].map(|part| self.term(part));
                Term::OnExit(Box::new(OnExit { body, action, on_exception, on_drop: false }))
            }
            Expr::Abandon => {
                let (resumption, _) = self.resumptions[self.resumptions.len() - 1];
                Term::Strict(Operator::Abandon, vec![Term::Variable(resumption)])
            }
            Expr::Handle(body, handler) => {
                Term::Handle(self.boxed(*body), Box::new(self.handler(*handler)))
            }
            Expr::Resume(resume) => {
                self.originals.extend(resume.copies.iter().map(|one| (one.copy, one.original)));
                let (resumption, performs) = self.resumptions[self.resumptions.len() - 1].clone();
                let what = if resume.raises { Use::Discontinue } else { Use::Continue };
                what.of_resumption(Term::Variable(resumption), self.term(resume.argument), performs)
            }
        }
    }

    fn is_resumption(&self, term: &Term) -> bool {
        term.as_variable().is_some_and(|name| self.resumptions.iter().any(|it| it.0 == name))
    }

    /// Has the variable of `pattern` stand for the variable `value`. Says whether it has no more.
    fn rename_to(&mut self, pattern: &Pattern, value: &Term) -> bool {
        if let (Pattern::Variable(name), Term::Variable(original)) = (pattern, value) {
            self.originals.insert(*name, *original);
        }
        matches!(pattern, Pattern::Variable(_) | Pattern::Wildcard)
    }

    /// A call of `function` that makes or uses a continuation, which takes the first two `arguments`.
    /// Those are last first.
    fn continuation_call(
        &mut self,
        function: Variable,
        arguments: &mut Vec<(Expr, &Effect)>,
    ) -> Option<Term> {
        let (info, rest) = (&self.variables[function], arguments.len().checked_sub(2)?);
        if info.name_in_effect_module() == Some("hold") {
            arguments.truncate(rest);
            return self.resumptions.last().map(|it| Term::Variable(it.0));
        }
        let what = Use::of(info)?;
        let ((held, _), (reply, effect)) = (arguments.pop()?, arguments.pop()?);
        let (held, reply) = (self.term(held), self.term(reply));
        Some(match self.resumptions.iter().find(|it| held.as_variable() == Some(it.0)) {
            Some((_, performs)) => what.of_resumption(held, reply, performs.clone()),
            None => {
                let function = Term::Variable(what.function(self.variables));
                Term::call(function, [held, reply], effect.reach.clone())
            }
        })
    }

    fn cases(&mut self, cases: Vec<core::Case>) -> Vec<Case> {
        if cases.iter().any(|case| has_cast_part(&case.pattern, self.declarations)) {
            self.cast.extend(cases.iter().flat_map(|case| case.pattern.variables()));
        }
        let case = |case: core::Case| Case {
            pattern: case.pattern,
            guard: case.guard.map(|guard| self.term(guard)),
            body: self.term(case.body),
        };
        cases.into_iter().map(case).collect()
    }

    fn match_(&mut self, scrutinee: Term, cases: Vec<Case>) -> Term {
        let resumption = self.resumptions.last().map(|&(resumption, _)| resumption);
        guarded_match(scrutinee, cases, resumption, self.declarations, self.variables)
    }

    fn exception_clause(&mut self, cases: Vec<core::Case>) -> Clause {
        let [error, resumption] = ["error", "k"].map(|name| fresh_variable(self.variables, name));
        let mut cases = super::exceptions::exhaustive_cases(self.cases(cases), error);
        let (parameter, body) = match &mut cases[..] {
            [only] if !only.body.mentions(error) => (only.pattern.clone(), only.body.take()),
            _ => (Pattern::Variable(error), self.match_(Term::Variable(error), cases)),
        };
        Clause { operation: Operation::RAISE, parameter, resumption, body, place: None }
    }

    fn handler(&mut self, handler: core::Handler) -> Handler {
        let return_clause = handler.return_clause.map(|(pattern, body)| (pattern, self.term(body)));
        let performs = &self.effect(handler.effect).reach;
        let clause = |clause: core::Clause| {
            let resumption = fresh_variable(self.variables, "k");
            self.resumptions.push((resumption, performs.clone()));
            let body = self.term(clause.body);
            self.resumptions.pop();
            let core::Clause { operation, parameter, place, .. } = clause;
            Clause { operation, parameter, resumption, body, place: Some(place) }
        };
        let mut clauses: Vec<_> = handler.clauses.into_iter().map(clause).collect();
        if !handler.exception_cases.is_empty() {
            clauses.push(self.exception_clause(handler.exception_cases));
        }
        Handler { return_clause, clauses }
    }

    /// Joins `(f a) b` into one call, which evaluates `b` before it applies `f` to `a`. That needs
    /// `f a` to perform no operation, and either `f a` to do no work or `b` to neither read nor act.
    fn application(&mut self, mut head: Expr) -> Term {
        let mut arguments = Vec::new();
        while let Expr::Apply { function, argument, effect } = head {
            arguments.push((*argument, self.effect(effect)));
            head = *function;
        }
        let place = place_of_callee(&head);
        let mut term = match head {
            Expr::Variable { variable, instance, span, .. } => match self.primitives.get(&variable)
            {
                Some(&(primitive, declared)) => {
                    let given =
                        arguments.split_off(arguments.len().saturating_sub(primitive.arity()));
                    let operands = given.into_iter().rev().map(|(argument, _)| self.term(argument));
                    let operands = operands.collect();
                    // `Int.compare` is `compare` at a narrower type, and has no instance to show it.
                    let instance = match self.types[declared] {
                        TypeNode::Arrow { parameter, .. }
                            if primitive.is_comparison()
                                && matches!(self.types[parameter], TypeNode::Named(..)) =>
                        {
                            &[parameter][..]
                        }
                        _ => &instance[..],
                    };
                    self.primitive(primitive, instance, span, operands)
                }
                None if self.changes_type(variable, &instance) => {
                    Term::Strict(Operator::Cast, vec![Term::Variable(variable)])
                }
                None => {
                    let call = self.continuation_call(variable, &mut arguments);
                    call.map_or_else(|| self.variable(variable), |call| call.at(place))
                }
            },
            other => self.term(other),
        };
        // Whether any application in the call being built does work, once there is such a call.
        let mut has_worked = None;
        for (argument, effect) in arguments.into_iter().rev() {
            let argument = self.term(argument);
            let can_wait = has_worked.is_some_and(|has_worked: bool| {
                Condition::JoinedArguments
                    .allows(!has_worked || argument.purity(self.declarations) <= Purity::Allocates)
            });
            let performs = if effect.does_work { effect.reach.clone() } else { Default::default() };
            match &mut term {
                Term::Strict(Operator::Call(operations, _), operands)
                    if can_wait && Condition::JoinedOperations.allows(operations.is_empty()) =>
                {
                    *operations = performs;
                    operands.push(argument);
                    has_worked = has_worked.map(|earlier| earlier || effect.does_work);
                }
                _ => {
                    term = Term::call(term, [argument], performs).at(place);
                    has_worked = Some(effect.does_work);
                }
            }
        }
        term
    }

    fn variable(&self, variable: Variable) -> Term {
        let original = *self.originals.get(&variable).unwrap_or(&variable);
        let term = Term::Variable(original);
        if self.cast.contains(&original) { Term::Strict(Operator::Cast, vec![term]) } else { term }
    }

    /// A primitive that lacks operands becomes a function that waits for them.
    fn primitive(
        &mut self,
        primitive: Primitive,
        instance: &[Type],
        span: Span,
        mut operands: Vec<Term>,
    ) -> Term {
        let scalar = match instance
            .iter()
            .map(|&ty| &self.types[ty])
            .find(|ty| !matches!(ty, TypeNode::Effect(_)))
        {
            Some(TypeNode::Named(name, _)) => Scalar::of(*name),
            _ => None,
        };
        let operator = Operator::Primitive(PrimitiveUse { primitive, span, scalar, raises: false });
        if operands.len() == primitive.arity() {
            return Term::Strict(operator, operands);
        }
        let mut given = Vec::new();
        for operand in operands.iter_mut().filter(|operand| !operand.is_atom()) {
            let variable = fresh_variable(self.variables, "operand");
            given.push((variable, std::mem::replace(operand, Term::Variable(variable))));
        }
        let names = ["x", "y", "z"].into_iter().cycle().take(primitive.arity() - operands.len());
        let missing: Vec<Variable> =
            names.map(|name| fresh_variable(self.variables, name)).collect();
        operands.extend(missing.iter().copied().map(Term::Variable));
        let parameters = missing.into_iter().map(Pattern::Variable).collect();
        let function = Term::function(parameters, Term::Strict(operator, operands));
        given.into_iter().rev().fold(function, |body, (name, value)| Term::bind(name, value, body))
    }
}
