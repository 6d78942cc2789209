//! An exception, an abandonment or a fatal failure on its way out.
//!
//! Each rule has the form `X[F[u]]`, where `X` is the nearest frame that notices the unwinding `u`,
//! and `F` the frames in between.

use super::machine::Machine;
use super::reduce::Reduction;
use super::{Halt, Stepped};
use crate::core::explicit::{Form, Term, Ty, Unwinding, erasure_of};
use crate::core::{Literal, TypeName};
use crate::eval::stop::Stop;

fn notices(frame: &Term, unwinding: Unwinding) -> bool {
    let is_exception = matches!(unwinding, Unwinding::Exception(_));
    match frame.form {
        Form::Handle { .. } => is_exception && frame.parts.iter().any(is_exception_case),
        Form::OnExit { on_exception } => on_exception || !is_exception,
        Form::Cleaning { is_fatal } => is_fatal && is_exception,
        Form::Abandoning(_) => unwinding == Unwinding::Abandonment,
        _ => false,
    }
}

fn is_exception_case(part: &Term) -> bool {
    matches!(part.form, Form::ExceptionCase(_))
}

impl Machine<'_, '_> {
    /// R_Fail: a primitive or an `assert`, in the place of a term of type `ty`, has ended with `stop`.
    pub fn fail(&mut self, stop: Box<Stop>, ty: &Ty) -> Stepped<Reduction> {
        let Stop::Failure { ref exception, span, is_fatal } = *stop else {
            return Err(stop.into());
        };
        let exception = self.term_of(exception, &TypeName::EXN.into())?;
        let unwinding = if is_fatal { Unwinding::Fatal(span) } else { Unwinding::Exception(span) };
        Ok(("R_Fail", self.focus.beside(Form::Unwind(unwinding, ty.clone()), vec![exception])))
    }

    /// The index of the frame at which `unwinding`, in the focus, takes its next step.
    pub fn frame_that_notices(&self, unwinding: Unwinding) -> Option<usize> {
        self.frames.iter().rposition(|frame| notices(&frame.term, unwinding))
    }

    /// `redex` is the `Unwind` of `unwinding`.
    pub fn unwind(&mut self, unwinding: Unwinding, redex: &Term) -> Stepped<Reduction> {
        let Some(index) = self.frame_that_notices(unwinding) else {
            let (Unwinding::Exception(position) | Unwinding::Fatal(position)) = unwinding else {
                return Err(Halt::Stuck);
            };
            let exception = self.operand(&redex.parts[0], &TypeName::EXN.into())?;
            return Err(Stop::raise(exception).at(position).into());
        };
        if let (Form::Cleaning { .. }, Unwinding::Exception(position), Form::Unwind(_, ty)) =
            (&self.frames[index].term.form, unwinding, &redex.form)
        {
            let form = Form::Unwind(Unwinding::Fatal(position), ty.clone());
            return Ok(("R_Fatal", redex.beside(form, redex.parts.clone())));
        }
        let (mut inside, mut erasure) = (redex.clone(), Vec::new());
        while self.frames.len() > index + 1 {
            let frame = self.pop_frame().ok_or(Halt::Stuck)?;
            erasure.extend(erasure_of(frame.generics()));
            inside = frame.around(inside);
        }
        let frame = self.pop_frame().ok_or(Halt::Stuck)?.term;
        Ok(match &frame.form {
            Form::OnExit { .. } => {
                let form =
                    Form::Cleaning { is_fatal: !matches!(unwinding, Unwinding::Exception(_)) };
                ("R_Unwind", frame.beside(form, vec![frame.parts[1].clone(), inside]))
            }
            Form::Handle { ty, .. } => {
                // The exception leaves the `Λ`s of `F`. Its type is closed, so erasure keeps that.
                let exception = self.explicit.substituter.types(&redex.parts[0], &erasure);
                let again =
                    Term::new(Form::Unwind(unwinding, ty.clone()), vec![exception.clone()], None);
                let cases = frame.parts.iter().filter(|part| is_exception_case(part));
                let chosen = self.choose_case(&frame, &exception, cases, Some(&again))?;
                (if chosen.address() == again.address() { "R_Pass" } else { "R_Catch" }, chosen)
            }
            _ => ("R_Abandoned", Literal::Unit.into()),
        })
    }
}
