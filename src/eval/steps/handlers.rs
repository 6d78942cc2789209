//! An operation on its way out: the R_Op* rules, R_Handle, and continuation substitution.

use super::machine::Machine;
use super::reduce::Reduction;
use super::{Halt, Stepped};
use crate::core::explicit::{Binder, Form, Generic, RESUMED, Term, Ty, TypeVariable, Unwinding};
use crate::core::explicit::{erasure_of, instance_of, variables_of};
use crate::core::{Mark, Operation, Pattern};
use std::rc::Rc;

/// `#op(∀β̄. Ā, Λβ̄. v, E)`, with the handler put back around `E`.
#[derive(Clone)]
struct Captured<'a> {
    operation: Operation,
    generics: &'a [Generic],
    instance: &'a [Ty],
    argument: &'a Term,
    /// `handle E with h`
    context: &'a Term,
    /// The type of its hole.
    hole: Ty,
    /// Whether the instance and the argument are sealed over all the type variables in scope.
    is_sealed: bool,
}

impl Captured<'_> {
    /// The context, with `unwinding` of `parts` at its hole.
    fn unwound(&self, unwinding: Unwinding, parts: Vec<Term>) -> Term {
        self.context.fill_hole(Term::new(Form::Unwind(unwinding, self.hole.clone()), parts, None))
    }
}

/// `y Ā`
fn resumed(instance: Vec<Ty>) -> Term {
    Term::new(Form::Variable(RESUMED, instance), Vec::new(), None)
}

impl Machine<'_, '_> {
    /// Takes the innermost frame into the continuation of `capture`, unless it is its handler.
    pub fn pass_frame(&mut self, capture: &Term) -> Stepped<Reduction> {
        let Form::Capture(operation, binder, instance) = &capture.form else {
            return Err(Halt::Stuck);
        };
        let frame = self.pop_frame().ok_or(Halt::Stuck)?;
        let (argument, context) = (&capture.parts[0], frame.around(capture.parts[1].clone()));
        let handles =
            |part: &&Term| matches!(part.form, Form::Clause(own, ..) if own == *operation);
        if let Some(clause) = frame.term.parts.iter().find(handles) {
            let captured = Captured {
                operation: *operation,
                generics: &binder.generics,
                instance,
                argument,
                context: &context,
                hole: self.explicit.signature(*operation, instance).1,
                is_sealed: false,
            };
            return Ok(("R_Handle", self.handle(clause, &captured)?));
        }
        let rule = match (&frame.term.form, frame.index) {
            (Form::Apply, 0) => "R_OpApp1",
            (Form::Apply, _) => "R_OpApp2",
            (Form::Perform(..), _) => "R_OpOp",
            (Form::Handle { .. }, _) => "R_OpHandle",
            (Form::Let(_), _) => "R_OpLet",
            (Form::Sequence, _) => "R_OpSeq",
            (Form::If, _) => "R_OpIf",
            (Form::Match, _) => "R_OpMatch",
            (Form::For { .. }, _) => "R_OpFor",
            (Form::OnExit { .. }, _) => "R_OpExit",
            (Form::Cleaning { .. } | Form::Abandoning(_), _) => return Err(Halt::Stuck),
            _ => "R_OpData",
        };
        let binder = Binder::new([frame.generics(), &binder.generics].concat(), Pattern::Wildcard);
        let form = Form::Capture(*operation, Rc::new(binder), instance.clone());
        Ok((rule, Term::new(form, vec![argument.clone(), context], None)))
    }

    /// R_Handle: `e[handle E with h / resume][Ā[⊥/β̄] / ᾱ][v[⊥/β̄] / x]`
    fn handle(&mut self, clause: &Term, captured: &Captured) -> Stepped<Term> {
        let binder = clause.form.binder().ok_or(Halt::Stuck)?;
        let mark = self.explicit.declarations().operations[captured.operation].mark;
        let mut erasure = erasure_of(captured.generics);
        // A clause that stores its argument needs a closed type for it. It cannot tell ⊥ from the
        // variables that are bound outside the handler any more than from β̄. The instance of a
        // weak operation is closed already.
        if mark != Mark::Weak && binder.generics.iter().any(|generic| generic.is_weak) {
            erasure.extend(erasure_of(&self.generics));
        }
        let chosen = &captured.instance[..self.quantified(captured.operation)];
        if mark == Mark::Covariant && chosen.iter().any(|ty| ty.substitute(&erasure) != *ty) {
            let performed = (captured.operation, captured.instance, captured.argument);
            let in_scope = [&self.generics, captured.generics].concat();
            let (instance, argument) = &self.seal(performed, &in_scope, &erasure)?;
            let sealed = Captured { instance, argument, is_sealed: true, ..captured.clone() };
            let body = self.substitute_continuation(&clause.parts[0], &sealed)?;
            return self.instantiate(binder, &body, &sealed, &[]);
        }
        let body = self.substitute_continuation(&clause.parts[0], captured)?;
        self.instantiate(binder, &body, captured, &erasure)
    }

    /// `body[Ā'/ᾱ][v'/x]`, where `binder` is `ᾱ` and `x`, and `change` makes `Ā'` and `v'` of the
    /// operation's own. If `x` is the pattern of a case that `v` does not match, nothing will run
    /// `body`. It then stays in a `match` on `v'`, which keeps it well typed.
    fn instantiate(
        &mut self,
        binder: &Binder,
        body: &Term,
        captured: &Captured,
        change: &[(TypeVariable, Ty)],
    ) -> Stepped<Term> {
        let substituter = &self.explicit.substituter;
        let instance: Vec<Ty> = captured.instance.iter().map(|ty| ty.substitute(change)).collect();
        let types = instance_of(&binder.generics, &instance);
        let argument = substituter.types(captured.argument, change);
        let pattern = Binder { generics: Vec::new(), ..binder.substitute_aliases(&types) };
        if let Some(values) = self.try_bind(&pattern, &[], &argument)? {
            return Ok(substituter.apply(body, &types, &values));
        }
        let case = body.beside(Form::Case(Rc::new(pattern)), vec![substituter.types(body, &types)]);
        Ok(body.beside(Form::Match, vec![argument, case]))
    }

    /// Turns each `resume γ̄ z. e` of the clause into `let y = Λβ̄. e[Ā/γ̄][v/z] in E[y β̄]`, each
    /// `resume exception e` into `let y = e in E[raised y]`, and each `abandon` into
    /// `abandoning E[abandoned]`. Those in the operation clauses of an inner handler are not this clause's.
    fn substitute_continuation(&mut self, term: &Term, captured: &Captured) -> Stepped<Term> {
        if term.is_closed() || matches!(term.form, Form::Clause(..)) {
            return Ok(term.clone());
        }
        let parts = term.parts.iter().map(|part| self.substitute_continuation(part, captured));
        let parts: Vec<Term> = parts.collect::<Stepped<_>>()?;
        let binding = |generics, argument, rest| {
            let result = Rc::new(Binder::new(generics, Pattern::Variable(RESUMED)));
            term.beside(Form::Let(result), vec![argument, rest])
        };
        let binder = match (&term.form, &captured.context.form) {
            (Form::Resume(binder), _) => binder,
            (Form::ResumeException, _) => {
                let raised =
                    captured.unwound(Unwinding::Exception(None), vec![resumed(Vec::new())]);
                return Ok(binding(Vec::new(), parts[0].clone(), raised));
            }
            (Form::Abandon, Form::Handle { effect, .. }) => {
                let abandoned = captured.unwound(Unwinding::Abandonment, Vec::new());
                return Ok(term.beside(Form::Abandoning(effect.clone()), vec![abandoned]));
            }
            _ => return Ok(term.beside(term.form.clone(), parts)),
        };
        // New names, since an inner `resume` has put a `Λβ̄` of its own into the argument.
        let (generics, renaming) = self.explicit.substituter.fresh_generics(captured.generics);
        let mut argument = self.instantiate(binder, &parts[0], captured, &renaming)?;
        if captured.is_sealed {
            let (operation, instance) = (captured.operation, captured.instance.to_vec());
            let at = [variables_of(&self.generics), variables_of(&generics)].concat();
            argument = term.beside(Form::Unseal { operation, instance, at }, vec![argument]);
        }
        let rest = captured.context.fill_hole(resumed(variables_of(captured.generics)));
        Ok(binding(generics, argument, rest))
    }
}
