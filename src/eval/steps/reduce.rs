//! The reduction rules, but for those that capture a continuation.

use super::machine::Machine;
use super::{Halt, Stepped};
use crate::core::explicit::{
    Binder, Body, ExceptionName, Form, Polymorphic, Term, Ty, instance_of, variables_of,
};
use crate::core::{Literal, Pattern, Variable};
use crate::eval::stop::Stop;
use crate::source::Span;
use std::rc::Rc;

/// The rule's name, and what the redex becomes.
pub type Reduction = (&'static str, Term);

impl Machine<'_, '_> {
    /// Every part of `redex` that is evaluated first is a value.
    pub fn reduce(&mut self, redex: &Term) -> Stepped<Reduction> {
        let parts = &redex.parts[..];
        Ok(match &redex.form {
            Form::Apply | Form::Global { .. } => self.apply(redex)?,
            Form::Let(binder) => {
                let values = self.bind(binder, &binder.generics, &parts[0])?;
                ("R_Let", self.explicit.substituter.apply(&parts[1], &[], &values))
            }
            Form::LetRec(group) => {
                let (functions, body) = parts.split_at(group.variables.len());
                let values = match group.is_polymorphic {
                    true => self.unrolled_values(redex, group, functions),
                    false => recursive_values(redex, group, functions),
                };
                ("R_LetRec", self.explicit.substituter.apply(&body[0], &[], &values))
            }
            Form::Sequence => match parts[0].form {
                Form::Literal(Literal::Unit) => ("R_Seq", parts[1].clone()),
                _ => return Err(Halt::Stuck),
            },
            Form::If => match parts[0].form {
                Form::Literal(Literal::Bool(truth)) => {
                    ("R_If", parts[if truth { 1 } else { 2 }].clone())
                }
                _ => return Err(Halt::Stuck),
            },
            Form::Match => ("R_Match", self.choose_case(redex, &parts[0], &parts[1..], None)?),
            Form::Data { form, ty, .. } => self.reduce_data(form, ty, parts)?,
            Form::While => {
                let again = redex.beside(Form::Sequence, vec![parts[1].clone(), redex.clone()]);
                (
                    "R_While",
                    redex.beside(Form::If, vec![parts[0].clone(), again, Literal::Unit.into()]),
                )
            }
            Form::For { counter, upward } => ("R_For", self.unroll(redex, counter, *upward)?),
            Form::AssertionFailure(assertion, ty) => {
                self.fail(Stop::assertion(*assertion, self.sources), ty)?
            }
            Form::Perform(operation, instance) => {
                let no_generics = Rc::new(Binder::new(Vec::new(), Pattern::Wildcard));
                let form = Form::Capture(*operation, no_generics, instance.clone());
                let hole = Term::new(Form::Hole, Vec::new(), None);
                ("R_Op", Term::new(form, vec![parts[0].clone(), hole], None))
            }
            Form::Handle { .. } => match parts.get(1).map(|clause| (&clause.form, &clause.parts)) {
                Some((Form::Case(binder), body)) => {
                    ("R_Return", self.enter(binder, &parts[0], &body[0])?)
                }
                _ => ("R_Return", parts[0].clone()),
            },
            Form::Unseal { operation, instance, at } => {
                ("R_Unseal", self.unseal(*operation, instance, at, &parts[0])?)
            }
            Form::Unpack { variables, at } => ("R_Unpack", self.unpack(variables, at, &parts[0])?),
            Form::LetException(constructor, outer_types) => {
                let (stamp, outer_types) = (self.world.new_stamp(), outer_types.clone());
                let name = Rc::new(ExceptionName { stamp, outer_types });
                ("R_Declare", parts[0].name_exception(*constructor, &name))
            }
            Form::OnExit { .. } => ("R_Leave", parts[0].clone()),
            Form::Cleaning { .. } => match parts[0].form {
                Form::Literal(Literal::Unit) => ("R_Cleaned", parts[1].clone()),
                _ => return Err(Halt::Stuck),
            },
            _ => return Err(Halt::Stuck),
        })
    }

    /// What each name of a polymorphic recursion stands for: its function, in which each use
    /// `f Ā` of the group has become `let rec … in f Ā`.
    fn unrolled_values(
        &self,
        redex: &Term,
        group: &Binder,
        functions: &[Term],
    ) -> Vec<(Variable, Polymorphic)> {
        let substituter = &self.explicit.substituter;
        let fresh: Rc<[_]> = substituter.fresh_generics(&group.generics).0.into();
        let again = group.variables.iter().map(|&variable| {
            let name = redex.beside(Form::Variable(variable, variables_of(&fresh)), Vec::new());
            let value = redex.with_part(functions.len(), name);
            (variable, Polymorphic { generics: fresh.clone(), value })
        });
        let again: Vec<_> = again.collect();
        let values = group.variables.iter().zip(functions).map(|(&variable, function)| {
            let value = substituter.apply(function, &[], &again);
            (variable, Polymorphic { generics: group.generics[..].into(), value })
        });
        values.collect()
    }

    /// A pattern can reach through one polymorphic field into another, so there may be several `Λ`s.
    fn unpack(&self, variables: &[Ty], at: &[Ty], packed: &Term) -> Stepped<Term> {
        let mut term = packed.clone();
        while let Form::Pack(binder, own) = &term.form {
            let argument = |it| Some(at[variables.iter().position(|known| known == it)?].clone());
            let instance: Vec<_> =
                own.iter().map(argument).collect::<Option<_>>().ok_or(Halt::Stuck)?;
            term = self
                .explicit
                .substituter
                .types(&term.parts[0], &instance_of(&binder.generics, &instance));
        }
        Ok(term)
    }

    /// `body[value/x]`
    fn enter(&mut self, binder: &Binder, value: &Term, body: &Term) -> Stepped<Term> {
        let values = self.bind(binder, &[], value)?;
        Ok(self.explicit.substituter.apply(body, &[], &values))
    }

    fn apply(&mut self, redex: &Term) -> Stepped<Reduction> {
        let (function, arguments) = redex.call();
        let mut term = match &function.form {
            Form::Global { variable, instance, span, .. } => {
                let (item, ty) = self.explicit.definition(*variable).ok_or(Halt::Stuck)?;
                if let Body::Primitive(primitive) = item.body {
                    let typing = (&item.binder.generics[..], ty, &instance[..]);
                    return self.apply_primitive(primitive, typing, &arguments, *span);
                }
                self.global(*variable, instance)?
            }
            Form::Recursive(group, index) => {
                let values = recursive_values(function, group, &function.parts);
                self.explicit.substituter.apply(&function.parts[*index], &[], &values)
            }
            _ => function.clone(),
        };
        for argument in &arguments {
            let Form::Lambda(binder, _) = &term.form else { return Err(Halt::Stuck) };
            term = self.enter(binder, argument, &term.parts[0])?;
        }
        Ok((if arguments.is_empty() { "R_Name" } else { "R_Beta" }, term))
    }

    /// The value of a top-level name. A function's is made when it is first needed.
    fn global(&mut self, variable: Variable, instance: &[Ty]) -> Stepped<Term> {
        let explicit = self.explicit;
        if !self.globals.contains_key(&variable) {
            let (item, _) = explicit.definition(variable).ok_or(Halt::Stuck)?;
            let Binder { generics, variables, is_polymorphic, .. } = &item.binder;
            let functions = match &item.body {
                Body::Functions(functions) => functions,
                Body::Value(function, _) => std::slice::from_ref(function),
                Body::Primitive(_) | Body::External(_) | Body::Expression(..) => {
                    return Err(Halt::Stuck);
                }
            };
            let names = variables.iter().map(|&variable| {
                let (instance, arity) = (variables_of(generics), explicit.arity(variable));
                let name = Form::Global { variable, instance, arity, span: Span::default() };
                let generics = if *is_polymorphic { &generics[..] } else { &[] }.into();
                (variable, Polymorphic { generics, value: Term::new(name, Vec::new(), None) })
            });
            let names: Vec<_> = names.collect();
            for (&variable, function) in variables.iter().zip(functions) {
                let value = explicit.substituter.apply(function, &[], &names);
                self.globals.insert(variable, Polymorphic { generics: generics[..].into(), value });
            }
        }
        let value = self.globals.get(&variable).ok_or(Halt::Stuck)?;
        Ok(explicit.substituter.instantiate(value, instance))
    }

    /// All patterns are matched before any guard runs, so the guards become a chain of `if`s.
    /// `otherwise` ends the chain if no case without a guard matches.
    pub fn choose_case<'t>(
        &mut self,
        owner: &Term,
        subject: &Term,
        cases: impl IntoIterator<Item = &'t Term>,
        otherwise: Option<&Term>,
    ) -> Stepped<Term> {
        let (mut guarded, mut last) = (Vec::new(), otherwise.cloned());
        for case in cases {
            let binder = case.form.binder().ok_or(Halt::Stuck)?;
            let Some(values) = self.try_bind(binder, &[], subject)? else { continue };
            let substitute = |part| self.explicit.substituter.apply(part, &[], &values);
            let mut parts: Vec<Term> = case.parts.iter().map(substitute).collect();
            if parts.len() == 1 {
                last = parts.pop();
                break;
            }
            guarded.push(parts);
        }
        Ok(guarded.into_iter().rfold(last.ok_or(Halt::Stuck)?, |otherwise, mut parts| {
            parts.push(otherwise);
            owner.beside(Form::If, parts)
        }))
    }

    fn unroll(&mut self, redex: &Term, counter: &Binder, upward: bool) -> Stepped<Term> {
        let (&Form::Literal(Literal::Int(first)), &Form::Literal(Literal::Int(last))) =
            (&redex.parts[0].form, &redex.parts[1].form)
        else {
            return Err(Halt::Stuck);
        };
        if first != last && (first < last) != upward {
            return Ok(Literal::Unit.into());
        }
        let body = self.enter(counter, &redex.parts[0], &redex.parts[2])?;
        if first == last {
            return Ok(body);
        }
        let next = Literal::Int(if upward { first + 1 } else { first - 1 });
        Ok(redex.beside(Form::Sequence, vec![body, redex.with_part(0, next.into())]))
    }
}

/// What each name of a `let rec` stands for: the whole group, with that function picked out.
fn recursive_values(
    owner: &Term,
    group: &Binder,
    functions: &[Term],
) -> Vec<(Variable, Polymorphic)> {
    let generics: Rc<[_]> = group.generics[..].into();
    let instantiated = Rc::new(Binder { generics: Vec::new(), ..group.clone() });
    let values = group.variables.iter().enumerate().map(|(index, &variable)| {
        let value = owner.beside(Form::Recursive(instantiated.clone(), index), functions.to_vec());
        (variable, Polymorphic { generics: generics.clone(), value })
    });
    values.collect()
}
