//! The checker accepts what inference elaborates, and refuses it once one thing in it is broken.

use crate::core::explicit::{Binder, Body, Effects, Explicit, Form, Generic, Memo, Term, Ty};
use crate::core::explicit::{ExceptionName, Unwinding};
use crate::core::{Literal, Pattern, TypeName};
use crate::pipeline::{Extent, NoModules, Rules, check_with};
use crate::sabotage::Sabotage;
use crate::source::{Origin, Sources};
use std::rc::Rc;

const EFFECTS: &str = "effect ask : unit ~> int
    effect pick : forall 'a. 'a * 'a ~> 'a
    effect identity : forall 'a. unit ~> ('a -> 'a) ;;\n";

fn elaborate(text: &str, rules: Rules) -> Explicit {
    let mut sources = Sources::default();
    let file = sources.add("test.rep".into(), EFFECTS.to_owned() + text, Origin::Program);
    check_with(&mut sources, file, &mut NoModules, rules, Extent::Whole)
        .expect("inference accepts it")
        .elaborate()
        .0
}

fn first_fault(explicit: &Explicit, origin: Origin) -> Option<String> {
    let fault = explicit.items_from(origin).find_map(|index| explicit.check_item(index).err());
    fault.map(|fault| fault.to_string())
}

/// Replaces the outermost terms for which `change` has a replacement.
fn rewrite(term: &Term, change: &dyn Fn(&Term) -> Option<Term>) -> Term {
    change(term).unwrap_or_else(|| {
        let parts = term.parts.iter().map(|part| rewrite(part, change));
        term.beside(term.form.clone(), parts.collect())
    })
}

/// The last item of `text` is accepted as it is, and refused for `reason` after the change.
#[track_caller]
fn breaks(text: &str, reason: &str, change: impl Fn(&Term) -> Option<Term>) {
    let explicit = elaborate(text, Rules::default());
    assert_eq!(first_fault(&explicit, Origin::Program), None);
    let index = explicit.items_from(Origin::Program).last().unwrap();
    let (Body::Value(term, _) | Body::Expression(term, _)) = &explicit.item(index).body else {
        panic!("the last item has no term");
    };
    // What is remembered of the sound term must not excuse the broken one.
    let memo = &mut Memo::default();
    explicit.check_state(index, term, &[], memo).unwrap();
    let fault =
        explicit.check_state(index, &rewrite(term, &change), &[], memo).expect_err("it is broken");
    assert!(fault.to_string().contains(reason), "{fault}");
}

fn with_form(term: &Term, form: Form) -> Option<Term> {
    Some(term.beside(form, term.parts.clone()))
}

/// Changes the generics of each outermost form that `is_target` picks and that has some.
fn generics(
    is_target: fn(&Form) -> bool,
    change: fn(&mut Vec<Generic>),
) -> impl Fn(&Term) -> Option<Term> {
    move |term| {
        let binder = term.form.binder().filter(|binder| !binder.generics.is_empty())?;
        let mut binder = Binder::clone(binder);
        change(&mut binder.generics);
        with_form(term, term.form.map(Some(Rc::new(binder)), Ty::clone))
            .filter(|_| is_target(&term.form))
    }
}

fn function_to_pure(term: &Term) -> Option<Term> {
    let Form::Lambda(binder, ty) = &term.form else { return None };
    let parts = vec![ty.parts[0].clone(), Effects::default().into(), ty.parts[2].clone()];
    with_form(term, Form::Lambda(binder.clone(), Ty::new(ty.head.clone(), parts)))
}

fn is_let(form: &Form) -> bool {
    matches!(form, Form::Let(_))
}

fn weaken(generics: &mut Vec<Generic>) {
    *generics = generics.drain(..).map(|generic| Generic { is_weak: true, ..generic }).collect();
}

#[test]
fn the_library_is_well_typed() {
    let mentions = crate::stdlib::MODULES.iter().map(|(name, _)| format!("module M = {name}\n"));
    let explicit = elaborate(&mentions.collect::<String>(), Rules::default());
    assert!(explicit.items_from(Origin::Stdlib).count() > 200);
    assert_eq!(first_fault(&explicit, Origin::Stdlib), None);
}

#[test]
fn an_argument_has_the_type_of_the_parameter() {
    breaks("1 + 2", "T_App: found bool where int", |term| {
        matches!(term.form, Form::Literal(_)).then(|| Literal::Bool(true).into())
    });
}

#[test]
fn a_judgement_is_reused_only_under_the_same_assumptions() {
    let text = "handle #ask () + #ask () + #ask () + #ask () with ask () -> 1";
    breaks(text, "T_Op", |term| {
        matches!(term.form, Form::Handle { .. }).then(|| term.parts[0].clone())
    });
    breaks("let x = 1 in x + x + x + x + x", "found bool where int", |term| {
        is_let(&term.form).then(|| term.with_part(0, Literal::Bool(true).into()))
    });
}

#[test]
fn a_list_has_one_type_of_element() {
    breaks("[1; 2; 3]", "found bool where int", |term| {
        matches!(term.form, Form::Literal(Literal::Int(3))).then(|| Literal::Bool(true).into())
    });
}

#[test]
fn type_arguments_are_not_trusted() {
    breaks("let id x = x in id 1", "found int where bool", |term| {
        let Form::Variable(variable, instance) = &term.form else { return None };
        let mut instance = instance.clone();
        *instance.first_mut()? = TypeName::BOOL.into();
        with_form(term, Form::Variable(*variable, instance))
    });
}

#[test]
fn a_type_variable_needs_its_lambda() {
    breaks("let id x = x in 1", "out of scope", generics(is_let, Vec::clear));
}

#[test]
fn an_operation_needs_a_clause() {
    breaks(
        "handle #ask () with ask () -> 1",
        "T_Op: the effect {ask} is not included in {}",
        |term| {
            matches!(term.form, Form::Handle { .. })
                .then(|| term.beside(term.form.clone(), term.parts[..1].to_vec()))
        },
    );
}

#[test]
fn a_call_has_the_effect_of_its_arrow() {
    breaks(
        "let f () = #ask () ;; handle f () with ask () -> 1",
        "T_App: the effect {ask}",
        |term| matches!(term.form, Form::Handle { .. }).then(|| term.parts[0].clone()),
    );
}

#[test]
fn an_effect_variable_is_included_only_where_a_bound_says_so() {
    let text = "type t = T of (unit -> int ! {ask}) ;; let wrap f = T (fun () -> f ()) in 0";
    let unbound = generics(is_let, |all| all.iter_mut().for_each(|generic| generic.bounds.clear()));
    breaks(text, "T_App: the effect ε is not included in {ask}", unbound);
}

#[test]
fn an_instance_respects_the_bounds() {
    let text = "let call f = f () in handle call (fun () -> #ask ()) with ask () -> 1";
    let pure = generics(is_let, |all| {
        let effects = all.iter_mut().filter(|generic| generic.variable.is_effect);
        effects.for_each(|generic| generic.bounds.push(Effects::default().into()));
    });
    breaks(text, "T_Var: the effect {ask} is not included in {}", pure);
}

#[test]
fn resume_has_the_effect_of_its_handler() {
    let text = "handle (handle #ask () + #pick (1, 2) with pick (l, _) -> (fun () -> resume l) ())
        with ask () -> 1";
    breaks(text, "T_Resume: the effect {ask}", function_to_pure);
}

#[test]
fn resume_cannot_use_the_parameter_of_the_clause() {
    breaks(
        "handle #pick (1, 2) with pick (l, _) -> resume l",
        "T_Resume: found α where β",
        |term| {
            let Form::Clause(_, binder, _) = &term.form else { return None };
            let original =
                Term::new(Form::Variable(binder.variables[0], Vec::new()), Vec::new(), None);
            Some(term.with_part(0, term.parts[0].with_part(0, original)))
        },
    );
}

#[test]
fn a_variable_of_resume_is_never_weak() {
    let text = "handle #pick (1, 2) with pick (l, _) -> resume l";
    breaks(text, "`resume` is weak", generics(|form| matches!(form, Form::Resume(_)), weaken));
}

#[test]
fn only_a_value_generalises_a_weak_variable() {
    breaks("let l = List.rev [] in 0", "generalised in a non-value", generics(is_let, weaken));
}

#[test]
fn what_is_stored_is_weak() {
    let strengthen = || generics(is_let, |all| all.iter_mut().for_each(|one| one.is_weak = false));
    breaks("let make x = ref x in 0", "T_Var: a stored type", strengthen());
    breaks("let make x = [|x|] in 0", "T_Data: a stored type", strengthen());
    breaks("let make x = { contents = x } in 0", "T_Data: a stored type", strengthen());
}

#[test]
fn an_alias_changes_only_what_its_pattern_leaves_open() {
    let text = "match Some 1 with (None as none) -> (none : bool option) | Some _ -> None";
    breaks(text, "T_Match: found int where bool", |term| {
        let Form::Match = term.form else { return None };
        let [alias, some] = [1, 2].map(|index| term.parts[index].form.binder().unwrap());
        let pattern = Pattern::Alias(Box::new((*some.pattern).clone()), alias.variables[0]);
        let binder = Binder { pattern: Rc::new(pattern), ..Binder::clone(alias) };
        Some(term.with_part(1, with_form(&term.parts[1], Form::Case(Rc::new(binder)))?))
    });
}

/// `let x = Λᾱ. #op(Ā, v) in e` as R_OpLet leaves it, but with `ᾱ` only if `keeps_generics`.
fn capture(term: &Term, keeps_generics: bool, hole: Term) -> Option<Term> {
    let (Form::Let(binder), Form::Perform(operation, instance)) =
        (&term.form, &term.parts.first()?.form)
    else {
        return None;
    };
    let mut binder = Binder::clone(binder);
    binder.generics.retain(|_| keeps_generics);
    let form = Form::Capture(*operation, Rc::new(binder), instance.clone());
    Some(term.beside(form, vec![term.parts[0].parts[0].clone(), term.with_part(0, hole)]))
}

#[test]
fn a_continuation_has_a_hole_under_the_variables_of_its_operation() {
    let text = "handle let f = #identity () in f 1 with identity () -> 0";
    let hole = || Term::new(Form::Hole, Vec::new(), None);
    breaks(text, "T_OpCont: the continuation binds other", |term| capture(term, false, hole()));
    breaks(text, "T_OpCont: the continuation is not", |term| {
        capture(term, true, Literal::Unit.into())
    });
    breaks(text, "TE_Hole", |term| matches!(term.form, Form::Perform(..)).then(hole));
}

#[test]
fn what_unsound_rules_accept_is_refused() {
    let naive = Rules { renaming: false };
    let text = "handle 0 with identity () -> resume (fun a -> resume (fun _ -> a); a)";
    assert!(first_fault(&elaborate(text, naive), Origin::Program).unwrap().starts_with("T_Resume"));
    let explicit = Sabotage::NoWeakVariables
        .during(|| elaborate("let cell = { contents = [] }", Rules::default()));
    for origin in [Origin::Program, Origin::Stdlib] {
        assert!(first_fault(&explicit, origin).unwrap().contains("a stored type"));
    }
}

/// Puts `true` for the number 9.
fn nine_to_true(term: &Term) -> Option<Term> {
    matches!(term.form, Form::Literal(Literal::Int(9))).then(|| Literal::Bool(true).into())
}

/// Replaces each outermost `a; b` by `form`, with the parts that `parts` makes of `a` and `b`.
fn sequence_to(form: Form, parts: fn(Term, Term) -> Vec<Term>) -> impl Fn(&Term) -> Option<Term> {
    move |term| {
        let (Form::Sequence, [first, second]) = (&term.form, &term.parts[..]) else { return None };
        Some(term.beside(form.clone(), parts(first.clone(), second.clone())))
    }
}

#[test]
fn an_exception_case_takes_an_exception_and_gives_the_result() {
    breaks("try 1 with Exit -> 9", "T_Handle: found bool where int", nine_to_true);
    breaks("try 1 with Exit when false -> 2", "T_Handle: found int where bool", |term| {
        matches!(term.form, Form::Literal(Literal::Bool(_))).then(|| Literal::Int(0).into())
    });
    breaks("try 1 with _ -> 2", "T_Handle: found int where exn", |term| {
        let binder = Rc::new(Binder::new(Vec::new(), Pattern::Literal(Literal::Int(1))));
        with_form(term, Form::ExceptionCase(binder))
            .filter(|_| matches!(term.form, Form::ExceptionCase(_)))
    });
}

#[test]
fn an_exception_case_is_outside_its_handler() {
    let text = "handle #ask () with exception Exit -> 2 | ask () -> resume 1";
    let into_case = |moved: fn(&Term) -> &Term| {
        move |term: &Term| {
            let Form::Handle { .. } = term.form else { return None };
            Some(term.with_part(1, term.parts[1].with_part(0, moved(term).clone())))
        }
    };
    breaks(text, "T_Op: the effect {ask}", into_case(|handle| &handle.parts[0]));
    breaks(text, "T_Resume: there is no clause", into_case(|handle| &handle.parts[2].parts[0]));
}

#[test]
fn resume_exception_takes_an_exception_and_is_a_resume() {
    let text = "handle #ask () with ask () -> resume exception Exit";
    breaks(text, "T_ResumeException: found int where exn", |term| {
        matches!(term.form, Form::ResumeException)
            .then(|| term.with_part(0, Literal::Int(1).into()))
    });
    breaks(text, "T_ResumeException: there is no clause", |term| {
        matches!(term.form, Form::Handle { .. }).then(|| term.parts[1].parts[0].clone())
    });
    let text =
        "handle (handle #ask () + #pick (1, 2) with pick _ -> (fun () -> resume exception Exit) ())
        with ask () -> 1";
    breaks(text, "T_ResumeException: the effect {ask}", function_to_pure);
}

#[test]
fn the_outer_types_of_a_local_exception_are_weak() {
    let strengthen = generics(is_let, |all| all.iter_mut().for_each(|one| one.is_weak = false));
    breaks("let wrap x = let exception E of _ in E x in 0", "T_LetException: a stored", strengthen);
}

#[test]
fn a_local_exception_has_the_argument_of_its_declaration() {
    let text = "let exception E of int in E 9";
    breaks(text, "T_Exception: found bool where int", nine_to_true);
    let unwrap =
        |term: &Term| matches!(term.form, Form::LetException(..)).then(|| term.parts[0].clone());
    breaks(text, "T_Exception: the exception is out of scope", unwrap);
    breaks("let exception E in match Exit with E -> 1 | _ -> 2", "is out of scope", unwrap);
    let text = "let exception E of _ in match Exit with E n -> n + 1 | _ -> 2";
    breaks(text, "found bool where int", |term| {
        let Form::LetException(constructor, _) = term.form else { return None };
        with_form(term, Form::LetException(constructor, vec![TypeName::BOOL.into()]))
    });
}

#[test]
fn the_name_of_an_exception_has_a_closed_type() {
    breaks("let wrap x = let exception E of _ in E x in 0", "is not closed", |term| {
        let Form::LetException(constructor, types) = &term.form else { return None };
        let name = Rc::new(ExceptionName { stamp: 1, outer_types: types.clone() });
        Some(term.parts[0].name_exception(*constructor, &name))
    });
}

#[test]
fn only_an_exception_is_raised() {
    let raised = || Form::Unwind(Unwinding::Exception(None), TypeName::INT.into());
    breaks("(); 1", "T_Unwind: found unit where exn", sequence_to(raised(), |unit, _| vec![unit]));
    breaks(
        "(); Fun.id Exit",
        "T_Unwind: what is raised is not",
        sequence_to(raised(), |_, call| vec![call]),
    );
}

#[test]
fn an_action_gives_unit_and_lets_no_operation_out() {
    let text = "handle ignore (#ask ()); 1 with ask () -> 2";
    let on_exit = || Form::OnExit { on_exception: true };
    let reason = "T_Op: the effect {ask} is not included in {}";
    breaks(text, reason, sequence_to(on_exit(), |action, body| vec![body, action]));
    breaks(text, reason, sequence_to(Form::Cleaning { is_fatal: true }, |a, b| vec![a, b]));
    breaks(text, "T_OnExit: found int where unit", sequence_to(on_exit(), |a, b| vec![a, b]));
}

#[test]
fn only_a_clause_abandons() {
    breaks("(); 1", "T_Abandon: there is no clause", |term| {
        matches!(term.form, Form::Literal(Literal::Unit))
            .then(|| term.beside(Form::Abandon, vec![]))
    });
}

#[test]
fn an_abandoned_computation_cannot_go_on() {
    // Otherwise the effect that it allows itself would be performed with no handler.
    let node = |form, parts| Term::new(form, parts, None);
    let abandoning = |inside| node(Form::Abandoning(Effects::default().into()), vec![inside]);
    let abandoned = node(Form::Unwind(Unwinding::Abandonment, TypeName::UNIT.into()), vec![]);
    let unit = Term::from(Literal::Unit);
    let may_raise = node(Form::Cleaning { is_fatal: false }, vec![unit.clone(), abandoned.clone()]);
    for computation in [unit, may_raise, abandoning(abandoned)] {
        breaks("()", "T_Abandoning: an abandoned", |_| Some(abandoning(computation.clone())));
    }
}

#[test]
fn a_continuation_holds_no_clean_up_that_is_running() {
    breaks("handle #ask () with ask () -> 0", "T_OpCont: an operation has left", |term| {
        let Form::Perform(operation, _) = term.form else { return None };
        let parts = vec![term.beside(Form::Hole, vec![]), Literal::Int(1).into()];
        let context = term.beside(Form::Cleaning { is_fatal: false }, parts);
        let binder = Rc::new(Binder::new(Vec::new(), Pattern::Wildcard));
        Some(
            term.beside(
                Form::Capture(operation, binder, vec![]),
                vec![term.parts[0].clone(), context],
            ),
        )
    });
}

#[test]
fn resume_cannot_use_the_variables_of_its_case() {
    let text =
        "handle #pick (1, 2) with pick (l, _) when true -> resume l | pick (_, r) -> resume r";
    breaks(text, "T_Resume: found α where β", |term| {
        let Form::Case(binder) = &term.form else { return None };
        let original = term.beside(Form::Variable(binder.variables[0], Vec::new()), Vec::new());
        let last = term.parts.len() - 1;
        Some(term.with_part(last, term.parts[last].with_part(0, original)))
    });
}
