//! Operations, handlers and the resumption discipline.

use crate::core::{
    Clause, Expr, Handler, Mark, Operation, OperationSet, ParameterCopy, Pattern, Resume, Type,
    Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::sabotage::Sabotage;
use crate::source::Span;
use crate::syntax::ast::{self, ClauseHead, Path};
use crate::types::report::mismatch::Cause;
use crate::types::report::usage::ClauseSite;
use crate::types::solver::arguments::{Demand, Reason};
use crate::types::solver::extensions::Extension;
use crate::types::solver::store::{Level, Node, Parts, Rigid};
use crate::types::{Fallible, Inference};
use std::ops::Range;

/// The paper's resumption type R: what a `resume` needs to know of its clause.
#[derive(Clone)]
pub struct EnclosingClause {
    operation: Operation,
    generics: Vec<Type>,
    arguments: Parts,
    /// Which of the store's extensions are in the parameter's type.
    extensions: Range<usize>,
    /// Each variable of the parameter, with the copy that the innermost `resume` has of it.
    parameters: Vec<ParameterCopy>,
    result: Type,
    pub effect: Type,
    /// How many errors there were before it.
    pub first_error: usize,
    /// See `once`.
    flag: Option<Variable>,
}

/// What to restore on leaving the scope of some rigid variables.
struct Outside {
    scope: crate::types::structure::scope::Mark,
    annotation_level: Level,
    annotation_variables: usize,
}

impl Inference {
    /// TS_Op
    pub(super) fn check_perform(
        &mut self,
        path: &Path,
        argument: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let operation = self.scope.visible.operation(path)?;
        let quantified = self.declarations.operations[operation].quantified.len();
        let mut instance: Vec<Type> = (0..quantified).map(|_| self.fresh()).collect();
        if self.declarations.operations[operation].mark == Mark::Weak
            && !Sabotage::NoWeakMarks.is_on()
        {
            instance.iter().try_for_each(|&variable| self.weaken(variable, span))?;
        }
        instance.extend(self.fresh_arguments(operation));
        let parameter = self.expand(|all| &all.operations[operation].parameter, &instance, span)?;
        let result = self.expand(|all| &all.operations[operation].result, &instance, span)?;
        let argument = Box::new(self.check_because(argument, parameter, Cause::Performed(path))?);
        self.store.add_operation(self.ambient, operation, &instance[quantified..], span);
        self.settle(span)?;
        self.expect(span, result, expected)?;
        Ok(Expr::Perform { operation, instance, argument })
    }

    fn fresh_arguments(&mut self, operation: Operation) -> Parts {
        let parameters = self.declarations.operations[operation].parameters.iter();
        let kinds: Vec<_> = parameters.map(|&(_, kind)| kind).collect();
        kinds.into_iter().map(|kind| self.fresh_of(kind, self.level)).collect()
    }

    /// Chooses the arguments at which the clause at `span` removes `operation` from `effect`.
    fn fix_arguments(&mut self, effect: Type, operation: Operation, span: Span) -> Demand {
        let arguments = self.fresh_arguments(operation);
        let demand = Demand { operation, arguments, reason: Reason::Handled, span };
        if !demand.arguments.is_empty() {
            self.store.demand(vec![effect], &demand);
        }
        demand
    }

    /// TS_Handle and THS_Return. The handler has an effect of its own, which TS_Weak then widens, so
    /// that an escaping `resume` does not carry the effects of the handler's surroundings.
    pub(super) fn check_handle(
        &mut self,
        body: &ast::Expr,
        clauses: &[ast::Clause],
        ty: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let operations = self.clause_operations(clauses)?;
        let handled: OperationSet = operations.iter().flatten().copied().collect();
        let inner = self.store.effect_variable(self.level);
        let effect = self.store.effect_variable(self.level);
        let forwarded = self.forwarded_operations(clauses, &operations);
        self.store.include(inner, &handled.without(&forwarded), effect, None);
        self.store.include(effect, &OperationSet::default(), self.ambient, None);
        let body_type = if operations.contains(&None) { self.fresh() } else { ty };
        let fixed = clauses.iter().zip(operations).map(|(clause, operation)| {
            let operation = operation?;
            let holder = if forwarded.contains(operation) { effect } else { inner };
            Some(self.fix_arguments(holder, operation, head_span(clause)))
        });
        let fixed: Vec<_> = fixed.collect();
        self.usage.clauses.extend(fixed.iter().flatten().map(|demand| ClauseSite {
            operation: demand.operation,
            head: demand.span,
            handler: span,
            handled: body.span,
            handled_type: body_type,
            handled_effect: inner,
        }));
        let body = self.check_under(inner, body, body_type)?;
        let mut handler =
            Handler { return_clause: None, clauses: Vec::new(), ty, effect, forwarded };
        let mut result = ty;
        for (clause, fixed) in clauses.iter().zip(fixed) {
            self.one_of_several(&mut result, |this, ty| {
                if let Some(fixed) = fixed {
                    let ambient = match handler.forwarded.contains(fixed.operation) {
                        true => this.effect_of_forwarding_clause(effect, &fixed),
                        false => effect,
                    };
                    handler.clauses.push(this.check_clause(fixed, clause, ty, effect, ambient)?);
                    return Ok(());
                }
                let start = this.scope.mark();
                let (pattern, _) = this.bind_parameter(&clause.pattern, body_type)?;
                let body = this.check_under(effect, &clause.body, ty)?;
                handler.return_clause = Some((pattern, body));
                this.scope.unwind(start);
                Ok(())
            })?;
        }
        Ok(Expr::Handle(Box::new(body), Box::new(handler)))
    }

    /// What each clause handles, with `None` for `return`.
    fn clause_operations(&self, clauses: &[ast::Clause]) -> Fallible<Vec<Option<Operation>>> {
        let mut operations = Vec::new();
        for clause in clauses {
            let (operation, name) = match &clause.head {
                ClauseHead::Return(_) => (None, "return"),
                ClauseHead::Operation(path) => {
                    (Some(self.scope.visible.operation(path)?), path.name.as_str())
                }
            };
            if let Some(earlier) = operations.iter().position(|&known| known == operation) {
                let message = format!("this handler has two clauses for `{name}`");
                return Err(Diagnostic::new(Code::DuplicateClause, message)
                    .label(head_span(clause), "the second")
                    .label(head_span(&clauses[earlier]), "the first")
                    .note("to tell arguments apart, use a `match` inside one clause")
                    .into());
            }
            operations.push(operation);
        }
        Ok(operations)
    }

    fn bind_parameter(
        &mut self,
        ast: &ast::Pattern,
        ty: Type,
    ) -> Fallible<(Pattern, Vec<Variable>)> {
        let (pattern, bound) = self.check_irrefutable(ast, ty)?;
        self.bring_into_scope(&bound.variables);
        Ok((pattern, bound.variables))
    }

    /// THS_Op: checks the clause with the operation's variables rigid. `effect` is that of the
    /// handler, and `ambient` that of the clause's body.
    fn check_clause(
        &mut self,
        Demand { operation, arguments, span, .. }: Demand,
        clause: &ast::Clause,
        result: Type,
        effect: Type,
        ambient: Type,
    ) -> Fallible<Clause> {
        let (first_error, since) = (self.errors.len(), self.usage.now());
        let outside = self.enter_rigid_scope();
        let generics = self.rigid_variables(operation, None, span);
        let (instance, first_extension) =
            ([&generics[..], &arguments].concat(), self.store.extensions.len());
        let ty = self.expand(|all| &all.operations[operation].parameter, &instance, span)?;
        let (parameter, variables) = self.bind_parameter(&clause.pattern, ty)?;
        let parameters =
            variables.into_iter().map(|original| ParameterCopy { original, copy: original });
        let flag = self.resumption_flag(operation);
        self.clauses.push(EnclosingClause {
            first_error,
            flag,
            operation,
            generics: generics.clone(),
            arguments: arguments.clone(),
            extensions: first_extension..self.store.extensions.len(),
            parameters: parameters.collect(),
            result,
            effect,
        });
        let outer = std::mem::replace(&mut self.ambient, ambient);
        let body = self.check_because(&clause.body, result, Cause::Clause)?;
        self.ambient = outer;
        self.clauses.pop();
        self.leave_rigid_scope(outside);
        let body = self.with_flag(flag, body);
        self.describe_clause(first_error, span, (operation, &generics), since);
        Ok(Clause { operation, generics, arguments: arguments.into_vec(), parameter, body })
    }

    /// TS_Resume: checks `argument` at type variables that no other `resume` shares, unless the
    /// operation has a mark.
    pub(super) fn check_resume(
        &mut self,
        argument: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let mut clause = self.clauses.last().cloned().ok_or_else(|| {
            Diagnostic::new(Code::ResumeOutsideClause, "`resume` outside an operation's clause")
                .label(span, "there is no operation to resume here")
        })?;
        let EnclosingClause { operation, result, effect, flag, .. } = clause;
        let outside = self.enter_rigid_scope();
        let (mut generics, mut copies) = (Vec::new(), Vec::new());
        let renames =
            self.rules.renaming && self.declarations.operations[operation].mark == Mark::Plain;
        if renames {
            generics = self.rigid_variables(operation, Some(&clause.generics), span);
            copies = self.copy_parameters(&mut clause, &generics, span);
        }
        let instance =
            [if renames { &generics } else { &clause.generics }, &clause.arguments[..]].concat();
        let ty = self.expand(|all| &all.operations[operation].result, &instance, span)?;
        self.clauses.push(clause);
        let argument = self.check_because(argument, ty, Cause::Resumed)?;
        let argument = self.testing_flag(flag, argument, ty, span);
        self.clauses.pop();
        self.leave_rigid_scope(outside);
        self.store.include(effect, &OperationSet::default(), self.ambient, Some(span));
        self.expect(span, result, expected)?;
        Ok(Expr::Resume(Box::new(Resume { generics, copies, argument })))
    }

    /// Retypes at `generics` each variable of the clause's parameter that is not shadowed.
    fn copy_parameters(
        &mut self,
        clause: &mut EnclosingClause,
        generics: &[Type],
        span: Span,
    ) -> Vec<ParameterCopy> {
        let (from, to) = self.renaming(clause, generics, span);
        let mut copies = Vec::new();
        for parameter in &mut clause.parameters {
            let name = self.variables[parameter.original].name.clone();
            if self.scope.visible.values.get(&name) == Some(&parameter.copy) {
                let mut ty = [self.schemes[parameter.original].ty];
                self.store.substitute(&from, &to, &mut ty);
                parameter.copy = self.declare(name, ty[0]);
                self.usage.originals.insert(parameter.copy, parameter.original);
                self.bring_into_scope(&[parameter.copy]);
                copies.push(*parameter);
            }
        }
        copies
    }

    /// What to replace in the parameter's type, and by what. A set such as `{'a put}` is a variable
    /// of its own, so it is made again for `generics`.
    fn renaming(
        &mut self,
        clause: &EnclosingClause,
        generics: &[Type],
        span: Span,
    ) -> (Vec<Type>, Vec<Type>) {
        let (mut from, mut to) = (clause.generics.clone(), generics.to_vec());
        for index in clause.extensions.clone() {
            let Extension { effect, operations, mut applied, mut tail } =
                self.store.extensions[index].clone();
            let mut changed = false;
            for part in applied.iter_mut().flat_map(|(_, parts)| parts).chain([&mut tail]) {
                let old = self.store.find(*part);
                self.store.substitute(&from, &to, std::slice::from_mut(part));
                changed |= *part != old;
            }
            let effect = self.store.find(effect);
            if changed && !from.contains(&effect) {
                from.push(effect);
                to.push(self.store.extend(&operations, applied, tail, self.level, span));
            }
        }
        (from, to)
    }

    fn rigid_variables(
        &mut self,
        operation: Operation,
        renamed: Option<&[Type]>,
        span: Span,
    ) -> Vec<Type> {
        let info = &self.declarations.operations[operation];
        let may_be_weak = renamed.is_none()
            && (info.clause_may_store() || Sabotage::ParameterisedClausesStore.is_on());
        let rigids = info.quantified.iter().enumerate().map(|(index, name)| {
            let renames = renamed.map(|originals| originals[index]);
            Rigid { operation, name: name.clone(), level: self.level, may_be_weak, renames, span }
        });
        rigids.map(|rigid| self.store.add(Node::Rigid(Box::new(rigid)))).collect()
    }

    /// An annotation's variable that first appears inside stays inside, so it can name a rigid one.
    fn enter_rigid_scope(&mut self) -> Outside {
        self.level += 1;
        Outside {
            scope: self.scope.mark(),
            annotation_level: std::mem::replace(&mut self.annotation_level, self.level),
            annotation_variables: self.annotation_variables.len(),
        }
    }

    fn leave_rigid_scope(&mut self, outside: Outside) {
        self.level -= 1;
        self.scope.unwind(outside.scope);
        self.annotation_level = outside.annotation_level;
        self.annotation_variables.truncate(outside.annotation_variables);
    }
}

fn head_span(clause: &ast::Clause) -> Span {
    match &clause.head {
        ClauseHead::Return(span) => *span,
        ClauseHead::Operation(path) => path.span,
    }
}
