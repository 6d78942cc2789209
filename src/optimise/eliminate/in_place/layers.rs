//! A `try`, a clean-up or a handler that only aborts, between an operation and its handler.
//!
//! Such a *layer* needs the stack, so its body runs as a call that returns. It gives `Ok` of its
//! value, or, through evidence that only forwards, `Error` of an operation and its continuation. The
//! layer passes that operation on, with a continuation that enters the layer again.
//!
//! Where there are clean-ups, a clause also gets a function that *unwinds*: it enters them all, and
//! then jumps out. To abandon is to call that.

use super::cast;
use crate::core::{Constructor, Declarations, Literal, Operation, Pattern, TypeName, Variable};
use crate::ir::spine::Binding;
use crate::ir::{Case, Clause, Function, Handler, OnExit, Operator, Term};
use crate::optimise::clauses::perform_jump;
use crate::optimise::copy::{Copier, Rebuild};
use crate::optimise::eliminate::twins::Twinning;
use crate::optimise::unwinding::{abandon, only_raising};

const UNIT: Pattern = Pattern::Literal(Literal::Unit);

#[derive(Clone, Copy)]
pub struct Layers {
    ok: Constructor,
    error: Constructor,
    /// The evidence inside any layer.
    pub forwarding: Variable,
    /// The jump, and the function that unwinds where no clean-up has been passed yet.
    unwinding: Option<(Operation, Variable)>,
}

impl Layers {
    pub fn new(
        jump: Option<Operation>,
        declarations: &Declarations,
        copier: &mut Copier,
    ) -> Layers {
        let &[ok, error] = declarations.constructors_of(TypeName::RESULT) else {
            unreachable!("`result` is built in")
        };
        let unwinding = jump.map(|jump| (jump, copier.fresh("unwind")));
        Layers { ok, error, forwarding: copier.fresh("forwarding"), unwinding }
    }

    pub fn first_unwind(&self) -> Option<Variable> {
        self.unwinding.map(|(_, unwind)| unwind)
    }
}

fn patterns(variables: &[Variable]) -> Vec<Pattern> {
    variables.iter().copied().map(Pattern::Variable).collect()
}

fn terms(variables: &[Variable]) -> impl Iterator<Item = Term> {
    variables.iter().copied().map(Term::Variable)
}

impl Twinning<'_, '_> {
    fn layers(&mut self) -> Layers {
        self.state().layers.expect("the region has noted its layers")
    }

    /// The evidence for the code at hand. That of a layer is cast, since it is polymorphic.
    pub(super) fn evidence(&mut self) -> Option<Term> {
        let state = self.state();
        let is_forwarding = |it| state.layers.is_some_and(|layers| layers.forwarding == it);
        let term =
            |it| if is_forwarding(it) { cast(Term::Variable(it)) } else { Term::Variable(it) };
        state.evidence.map(term)
    }

    /// New variables for what a clause is given.
    fn clause_parameters(&mut self) -> Vec<Variable> {
        let unwind = self.layers().unwinding.map(|_| "unwind");
        [Some("k"), unwind, Some("x")]
            .into_iter()
            .flatten()
            .map(|it| self.copier.fresh(it))
            .collect()
    }

    /// A function from evidence to its clause for the operation, unless the evidence is that clause.
    fn selector(&mut self, operation: Operation) -> Option<Term> {
        (self.plan.handled.iter().count() > 1).then(|| {
            let (evidence, given) = (self.copier.fresh("handler"), self.clause_parameters());
            let call = self.call_clause(operation, Term::Variable(evidence), terms(&given));
            Term::function(patterns(&[&[evidence], &given[..]].concat()), call)
        })
    }

    /// The outcome that asks the nearest layer to pass on an operation.
    pub(super) fn request(
        &mut self,
        operation: Operation,
        given: impl Iterator<Item = Term>,
    ) -> Term {
        let request = Term::tuple(self.selector(operation).into_iter().chain(given).collect());
        cast(Term::Strict(Operator::Construct(self.layers().error), vec![request]))
    }

    /// The top-level bindings that layers use.
    pub(super) fn layer_helpers(&mut self) -> Vec<Binding> {
        let Some(Layers { forwarding, unwinding, .. }) = self.state().layers else {
            return Vec::new();
        };
        let handled = &self.plan.handled;
        let forward = |operation| {
            let given = self.clause_parameters();
            Term::function(patterns(&given), self.request(operation, terms(&given)))
        };
        let clauses = (forwarding, Term::tuple(handled.iter().map(forward).collect()));
        let unwind = unwinding.map(|(jump, unwind)| (unwind, Term::delay(perform_jump(jump))));
        let bind = |(name, value)| Binding::Let(Pattern::Variable(name), value);
        std::iter::once(clauses).chain(unwind).map(bind).collect()
    }

    fn unwind(&mut self, unwind: Variable) -> Term {
        let jump = self.layers().unwinding.map(|(jump, _)| jump);
        Term::call(
            Term::Variable(unwind),
            [Term::UNIT],
            only_raising().iter().chain(jump).collect(),
        )
    }

    /// What stands for an `Abandon`.
    pub(super) fn run_clean_ups(&mut self, unwind: Variable) -> Term {
        let Some((operation, _)) = self.layers().unwinding else { return Term::UNIT };
        let resumption = self.copier.fresh("k");
        let (parameter, body) = (Pattern::Wildcard, abandon(resumption));
        let clauses = vec![Clause { operation, parameter, resumption, body, place: None }];
        Term::Handle(
            Box::new(self.unwind(unwind)),
            Box::new(Handler { return_clause: None, clauses }),
        )
    }

    /// Without `k`, it is the exception cases of one of the region's own handlers.
    pub(super) fn catching_layer(
        &mut self,
        body: &Term,
        handler: &Handler,
        k: Option<Variable>,
    ) -> Term {
        let finished = self.return_arm(handler, k);
        let handled = &self.plan.handled;
        let kept = handler.clauses.iter().filter(|it| !handled.contains(it.operation));
        let clauses =
            kept.map(|it| self.rebuild_clause(it, |this| this.arm(&it.body, k))).collect();
        self.layer(body, finished, None, |step, outcome, rest| {
            let return_clause = Some((outcome, rest));
            Term::Handle(Box::new(step), Box::new(Handler { return_clause, clauses }))
        })
    }

    pub(super) fn clean_up_layer(&mut self, on_exit: &OnExit, k: Variable) -> Term {
        let [action, result] = ["clean_up", "result"].map(|name| self.copier.fresh(name));
        let protect = |body| {
            let action =
                Term::call(Term::Variable(action), [Term::UNIT], on_exit.action.performs());
            Term::OnExit(Box::new(OnExit { body, action, ..*on_exit }))
        };
        let finished = (Pattern::Variable(result), self.jump(k, Term::Variable(result)));
        let function = Term::delay(self.copy(&on_exit.action));
        let layer = self.layer(&on_exit.body, finished, Some(&protect), |step, outcome, rest| {
            Binding::Let(outcome, protect(step)).around(rest)
        });
        Term::bind(action, function, layer)
    }

    /// `enclose` puts the layer around one step of the body, and binds its outcome for the rest.
    /// `protect` puts a clean-up around an unwinding.
    fn layer(
        &mut self,
        body: &Term,
        (result, finished): (Pattern, Term),
        protect: Option<&dyn Fn(Term) -> Term>,
        enclose: impl FnOnce(Term, Pattern, Term) -> Term,
    ) -> Term {
        let Layers { ok, error, .. } = self.layers();
        let [enter, step, reply, outcome, again, later] =
            ["enter", "step", "reply", "outcome", "again", "reply"].map(|it| self.copier.fresh(it));
        let given = self.clause_parameters();
        let mut passed: Vec<Term> = terms(&given).collect();
        let entering =
            Term::call(Term::Variable(enter), terms(&[given[0], later]), self.added.clone());
        passed[0] = Term::function(patterns(&[later]), entering);
        if let Some(protect) = protect {
            passed[1] = Term::delay(protect(self.unwind(given[1])));
        }
        let again = (self.plan.handled.iter().count() > 1).then_some(again);
        let mut operands =
            again.map(Term::Variable).into_iter().chain(self.evidence()).chain(passed);
        let callee = cast(operands.next().unwrap_or(Term::UNIT));
        let pass_on = Term::call(callee, operands, self.added.clone());
        let request = Pattern::Tuple(patterns(&[again.as_slice(), &given].concat()));
        let cases = [(ok, result, finished), (error, request, pass_on)];
        let cases = cases.map(|(constructor, part, body)| Case {
            pattern: Pattern::Construct(constructor, vec![part]),
            guard: None,
            body,
        });
        let rest = Term::Match(Box::new(Term::Variable(outcome)), cases.into());
        let run = Term::call(cast(Term::Variable(step)), terms(&[reply]), self.added.clone());
        let function = Function {
            parameters: patterns(&[step, reply]),
            body: enclose(run, Pattern::Variable(outcome), rest),
        };
        let first = [Term::function(vec![UNIT], self.first_step(body)), Term::UNIT];
        let start = Term::call(Term::Variable(enter), first, self.added.clone());
        Term::LetRec(vec![(enter, function)], Box::new(start))
    }

    fn first_step(&mut self, body: &Term) -> Term {
        let Layers { ok, forwarding, .. } = self.layers();
        let [k, result] = ["finish", "result"].map(|it| self.copier.fresh(it));
        let finish = cast(Term::Strict(Operator::Construct(ok), vec![Term::Variable(result)]));
        let body = self.starting(Some(forwarding), self.depth, |this| this.convert(body, Some(k)));
        Term::bind(k, Term::function(patterns(&[result]), finish), body)
    }
}
