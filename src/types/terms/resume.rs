//! The resumption discipline: `resume`, and the rigid variables that it shares with its clause.

use crate::core::{
    Expr, Mark, Operation, OperationSet, ParameterCopy, Resume, Type, TypeName, Variable,
};
use crate::diagnostic::{Code, Diagnostic, Edit};
use crate::sabotage::Sabotage;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};
use crate::types::report::mismatch::Cause;
use crate::types::solver::extensions::Extension;
use crate::types::solver::store::{Level, Node, Parts, Rigid};
use crate::types::{Fallible, Inference};
use std::ops::Range;

/// The paper's resumption type R: what a `resume` needs to know of its clause.
#[derive(Clone)]
pub struct EnclosingClause {
    pub operation: Operation,
    /// See `Seen`.
    pub(super) signature: Operation,
    pub(super) generics: Vec<Type>,
    pub(super) arguments: Parts,
    /// Which of the store's extensions are in the parameter's type.
    pub(super) extensions: Range<usize>,
    /// Each variable of the parameter, with the copy that the innermost `resume` has of it.
    pub(super) parameters: Vec<ParameterCopy>,
    pub(super) open_aliases: OpenAliases,
    pub(super) result: Type,
    pub effect: Type,
    /// How many errors there were before it.
    pub first_error: usize,
    /// See `once`.
    pub(super) flag: Option<Variable>,
    /// Whether the clause's guard is being checked, where it cannot be resumed.
    pub(super) is_in_guard: bool,
}

/// In `(x, []) as pair`, the list in `pair` can have any type. Each `resume` chooses that anew.
#[derive(Clone, Default)]
pub(super) struct OpenAliases {
    /// Stand for those types. Nothing is ever unified with them.
    placeholders: Vec<Type>,
    /// The type of each variable of the parameter, in terms of them.
    types: Vec<Type>,
}

/// What to restore on leaving the scope of some rigid variables.
pub(super) struct Outside {
    scope: crate::types::structure::scope::Mark,
    annotation_level: Level,
    annotation_variables: usize,
}

impl Inference {
    /// TS_Resume: checks `argument` at type variables that no other `resume` shares, unless the
    /// operation has a mark or the argument is an exception that it `raises`.
    pub(super) fn check_resume(
        &mut self,
        argument: &ast::Expr,
        raises: bool,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let mut clause = self.clause_to_resume(span)?.clone();
        let EnclosingClause { operation, result, effect, flag, .. } = clause;
        let outside = self.enter_rigid_scope();
        let (mut generics, mut copies) = (Vec::new(), Vec::new());
        let renames = self.rules.renaming
            && !raises
            && self.declarations.operations[operation].mark == Mark::Plain;
        if renames {
            generics = self.rigid_variables(operation, Some(&clause.generics), span);
            copies = self.copy_parameters(&mut clause, &generics, span);
        }
        let instance =
            [if renames { &generics } else { &clause.generics }, &clause.arguments[..]].concat();
        let ty = match raises {
            true => self.store.named(TypeName::EXN, &[]),
            false => self.signature_part(clause.signature, |it| &it.result, &instance, span)?,
        };
        self.clauses.push(clause);
        let argument = match raises {
            true => self.check(argument, ty)?,
            false => self.check_because(argument, ty, Cause::Resumed)?,
        };
        let argument = self.testing_flag(flag, argument, ty, span);
        self.clauses.pop();
        self.leave_rigid_scope(outside);
        self.store.include(effect, &OperationSet::default(), self.ambient, Some(span));
        self.expect(span, result, expected)?;
        Ok(Expr::Resume(Box::new(Resume { generics, copies, argument, raises })))
    }

    /// `resume exception C x` gives `x` to the result of the `resume`, which is a slip if `C` needs it.
    pub(super) fn refuse_bare_exception(
        &self,
        function: &ast::Expr,
        arguments: &[ast::Argument],
    ) -> Fallible<()> {
        if let ExprKind::ResumeException(raised) = &function.kind
            && let ExprKind::Construct(path, None) = &raised.kind
            && let [ast::Argument { label: None, value }, ..] = arguments
            && let Ok(candidates) = self.scope.visible.constructors(path)
            && candidates.iter().all(|&it| self.declarations.constructors[it].argument.is_some())
        {
            let message = format!("`{}` and its argument need parentheses here", path.name);
            let edits = vec![Edit::before(raised.span, "("), Edit::after(value.span, ")")];
            return Err(Diagnostic::new(Code::TypeMismatch, message)
                .label(raised.span, "`resume exception` takes only this")
                .label(value.span, "so this is not its argument")
                .fix("add parentheses", edits)
                .into());
        }
        Ok(())
    }

    /// For the `variables` of a pattern that has just been checked against `subject`.
    pub(super) fn open_aliases(&mut self, variables: &[Variable], subject: Type) -> OpenAliases {
        let mut types: Vec<Type> = variables.iter().map(|&it| self.schemes[it].ty).collect();
        let given = self.store.leaves(&[subject]);
        let mut open = self.store.leaves(&types);
        open.retain(|leaf| {
            matches!(self.store.nodes[*leaf], Node::Variable { level, weak: None } if level == self.level)
                && !given.contains(leaf)
        });
        let placeholders: Vec<Type> = open.iter().map(|_| self.fresh()).collect();
        self.store.substitute(&open, &placeholders, &mut types);
        OpenAliases { placeholders, types }
    }

    /// The clause that a `resume` at `span` belongs to.
    pub(super) fn clause_to_resume(&self, span: Span) -> Fallible<&EnclosingClause> {
        let (message, label) = match self.clauses.last() {
            Some(clause) if !clause.is_in_guard => return Ok(clause),
            Some(_) => ("`resume` in the guard of a clause", "the clause is not chosen yet"),
            None => {
                ("`resume` outside an operation's clause", "there is no operation to resume here")
            }
        };
        Err(Diagnostic::new(Code::ResumeOutsideClause, message).label(span, label).into())
    }

    /// Retypes at `generics` each variable of the clause's parameter that is not shadowed.
    fn copy_parameters(
        &mut self,
        clause: &mut EnclosingClause,
        generics: &[Type],
        span: Span,
    ) -> Vec<ParameterCopy> {
        let (mut from, mut to) =
            self.renaming(&clause.generics, generics, clause.extensions.clone(), span);
        let OpenAliases { placeholders, types } = &clause.open_aliases;
        from.extend(placeholders);
        to.extend(placeholders.iter().map(|_| self.fresh()));
        let mut copies = Vec::new();
        for (parameter, &ty) in clause.parameters.iter_mut().zip(types) {
            let name = self.variables[parameter.original].name.clone();
            if self.scope.visible.values.get(&name) == Some(&parameter.copy) {
                let mut ty = [ty];
                self.store.substitute(&from, &to, &mut ty);
                // A copy has one type, so a polymorphic field's variable gets none that it can do without.
                let scheme = &self.schemes[parameter.copy];
                let (is_polymorphic, own) = (scheme.quantifier.is_some(), scheme.ty);
                if is_polymorphic && self.store.find(ty[0]) == self.store.find(own) {
                    continue;
                }
                parameter.copy = self.declare(name, ty[0]);
                self.usage.originals.insert(parameter.copy, parameter.original);
                self.bring_into_scope(&[parameter.copy]);
                copies.push(*parameter);
            }
        }
        copies
    }

    /// What to replace in a written type, and by what, to have `new` for its `old` variables. A set
    /// such as `{'a put}`, which is one of its `extensions`, is a variable of its own, so it is made again.
    pub(super) fn renaming(
        &mut self,
        old: &[Type],
        new: &[Type],
        extensions: Range<usize>,
        span: Span,
    ) -> (Vec<Type>, Vec<Type>) {
        let (mut from, mut to) = (old.to_vec(), new.to_vec());
        for index in extensions {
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

    pub(super) fn rigid_variables(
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
    pub(super) fn enter_rigid_scope(&mut self) -> Outside {
        self.level += 1;
        Outside {
            scope: self.scope.mark(),
            annotation_level: std::mem::replace(&mut self.annotation_level, self.level),
            annotation_variables: self.annotation_variables.len(),
        }
    }

    pub(super) fn leave_rigid_scope(&mut self, outside: Outside) {
        self.level -= 1;
        self.scope.unwind(outside.scope);
        self.annotation_level = outside.annotation_level;
        self.annotation_variables.truncate(outside.annotation_variables);
    }
}
