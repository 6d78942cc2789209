//! Operations, handlers and the resumption discipline.

use super::store::{Level, Node, Rigid};
use super::{Checked, Inference};
use crate::core::{
    Clause, Expr, Handler, Operation, OperationSet, ParameterCopy, Pattern, Resume, Type, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, ClauseHead, Path};

/// The paper's resumption type R: what a `resume` needs to know of its clause.
#[derive(Clone)]
pub struct EnclosingClause {
    operation: Operation,
    generics: Vec<Type>,
    /// Each variable of the parameter, with the copy that the innermost `resume` has of it.
    parameters: Vec<ParameterCopy>,
    result: Type,
    effect: Type,
}

/// What to restore on leaving the scope of some rigid variables.
struct Outside {
    scope: super::scope::Mark,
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
    ) -> Checked<Expr> {
        let operation = self.scope.visible.operation(path)?;
        let quantified = self.declarations.operations[operation].quantified.len();
        let instance: Vec<Type> = (0..quantified).map(|_| self.fresh()).collect();
        let parameter = self.expand(|all| &all.operations[operation].parameter, &instance, span)?;
        let result = self.expand(|all| &all.operations[operation].result, &instance, span)?;
        let argument = Box::new(self.check(argument, parameter)?);
        let cause = self.store.step(span, None);
        self.store.add_operation(self.ambient, operation, cause);
        self.expect(span, result, expected)?;
        Ok(Expr::Perform { operation, instance, argument })
    }

    /// TS_Handle and THS_Return. The handler has an effect of its own, which TS_Weak then widens, so
    /// that an escaping `resume` does not carry the effects of the handler's surroundings.
    pub(super) fn check_handle(
        &mut self,
        body: &ast::Expr,
        clauses: &[ast::Clause],
        ty: Type,
    ) -> Checked<Expr> {
        let operations = self.clause_operations(clauses)?;
        let handled: OperationSet = operations.iter().flatten().copied().collect();
        let inner = self.store.effect_variable(self.level);
        let effect = self.store.effect_variable(self.level);
        self.store.include(inner, &handled, effect, None);
        self.store.include(effect, &OperationSet::default(), self.ambient, None);
        let body_type = if operations.contains(&None) { self.fresh() } else { ty };
        let body = self.check_under(inner, body, body_type)?;
        let mut handler = Handler { return_clause: None, clauses: Vec::new(), ty, effect };
        for (clause, operation) in clauses.iter().zip(operations) {
            match operation {
                Some(operation) => {
                    handler.clauses.push(self.check_clause(operation, clause, ty, effect)?);
                }
                None => {
                    let start = self.scope.mark();
                    let (pattern, _) = self.bind_parameter(&clause.pattern, body_type)?;
                    let body = self.check_under(effect, &clause.body, ty)?;
                    handler.return_clause = Some((pattern, body));
                    self.scope.unwind(start);
                }
            }
        }
        Ok(Expr::Handle(Box::new(body), Box::new(handler)))
    }

    /// What each clause handles, with `None` for `return`.
    fn clause_operations(&self, clauses: &[ast::Clause]) -> Checked<Vec<Option<Operation>>> {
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
    ) -> Checked<(Pattern, Vec<Variable>)> {
        let (pattern, bound) = self.check_irrefutable(ast, ty)?;
        self.bring_into_scope(&bound.variables);
        Ok((pattern, bound.variables))
    }

    /// THS_Op: checks the clause with the operation's variables rigid.
    fn check_clause(
        &mut self,
        operation: Operation,
        clause: &ast::Clause,
        result: Type,
        effect: Type,
    ) -> Checked<Clause> {
        let span = head_span(clause);
        let outside = self.enter_rigid_scope();
        let generics = self.rigid_variables(operation, None, span);
        let ty = self.expand(|all| &all.operations[operation].parameter, &generics, span)?;
        let (parameter, variables) = self.bind_parameter(&clause.pattern, ty)?;
        let parameters =
            variables.into_iter().map(|original| ParameterCopy { original, copy: original });
        self.clauses.push(EnclosingClause {
            operation,
            generics: generics.clone(),
            parameters: parameters.collect(),
            result,
            effect,
        });
        let body = self.check_under(effect, &clause.body, result)?;
        self.clauses.pop();
        self.leave_rigid_scope(outside);
        Ok(Clause { operation, generics, parameter, body })
    }

    /// TS_Resume: checks `argument` at type variables that no other `resume` shares.
    pub(super) fn check_resume(
        &mut self,
        argument: &ast::Expr,
        expected: Type,
        span: Span,
    ) -> Checked<Expr> {
        let mut clause = self.clauses.last().cloned().ok_or_else(|| {
            Diagnostic::new(Code::ResumeOutsideClause, "`resume` outside an operation's clause")
                .label(span, "there is no operation to resume here")
        })?;
        let EnclosingClause { operation, result, effect, .. } = clause;
        let outside = self.enter_rigid_scope();
        let (mut generics, mut copies) = (Vec::new(), Vec::new());
        if self.rules.renaming {
            generics = self.rigid_variables(operation, Some(&clause.generics), span);
            copies = self.copy_parameters(&mut clause, &generics);
        }
        let instance = if self.rules.renaming { &generics } else { &clause.generics };
        let ty = self.expand(|all| &all.operations[operation].result, instance, span)?;
        self.clauses.push(clause);
        let argument = self.check(argument, ty)?;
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
    ) -> Vec<ParameterCopy> {
        let mut copies = Vec::new();
        for parameter in &mut clause.parameters {
            let name = self.variables[parameter.original].name.clone();
            if self.scope.visible.values.get(&name) == Some(&parameter.copy) {
                let mut ty = [self.schemes[parameter.original].ty];
                self.store.substitute(&clause.generics, generics, &mut ty);
                parameter.copy = self.declare(name, ty[0]);
                self.bring_into_scope(&[parameter.copy]);
                copies.push(*parameter);
            }
        }
        copies
    }

    fn rigid_variables(
        &mut self,
        operation: Operation,
        renamed: Option<&[Type]>,
        span: Span,
    ) -> Vec<Type> {
        let names = self.declarations.operations[operation].quantified.iter().enumerate();
        let rigids = names.map(|(index, name)| {
            let renames = renamed.map(|originals| originals[index]);
            Rigid { name: name.clone(), level: self.level, renames, span }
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
