//! OCaml's own effects: their declarations, `perform`, effect cases, `match_with` and `try_with`.
//!
//! The body of a case is derived as a clause's is, with `continue k` in place of `resume`.

use super::clauses::{STYLES, Style};
use super::handlers::Plan;
use super::operations::Operation;
use super::scope::{Scope, variable};
use super::signatures::Mark;
use super::types::{Effects, Type, arrow, curried};
use super::{Feature, Generator, item};
use crate::random::tree::{Kind, Node, atom, concatenate, form};

/// The optimiser can inline the first, and not the second.
const HELPERS: &str = "let pass_on held reply = Effect.Deep.continue held reply\n\
    let rec pass_late turns use held reply =\n\
    if turns = 0 then use held reply else pass_late (turns - 1) use held reply";

/// How a handler is written.
#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Try,
    Match,
    TryWith,
    MatchWith,
}

/// What the cases of one handler share.
struct Cases<'c> {
    goal: &'c Type,
    state: &'c [Type],
    is_effc: bool,
    /// The `a` of `fun (type a)`.
    reply: Option<String>,
}

/// `Op : parameter -> result Effect.t`, from the sources of the two types.
pub fn declaration(name: &str, arity: usize, [parameter, result]: [String; 2]) -> String {
    let arguments = match arity {
        0 => String::new(),
        1 => format!("{parameter} -> "),
        _ => format!("{} -> ", &parameter[1..parameter.len() - 1]),
    };
    format!("type _ Effect.t += {name} : {arguments}{result} Effect.t").replace("'_a", "'a")
}

impl Generator {
    pub(super) fn in_ocaml(&mut self, percent: usize) -> bool {
        self.topics.ocaml_handlers && self.chance(percent)
    }

    /// The items that come before the first declaration of an effect.
    pub(super) fn prepare_ocaml_handlers(&mut self) -> Vec<Node> {
        self.topics.escaping_continuations = self.chance(50);
        self.topics.opens_effect = self.chance(50);
        let mut items = vec![item(atom(HELPERS))];
        if self.topics.opens_effect {
            for module in ["Effect", "Effect.Deep"] {
                items.push(item(atom(format!("open {module}"))));
                self.opened.push(module.to_owned());
            }
        }
        items
    }

    fn in_deep(&self, name: &str) -> String {
        if self.topics.opens_effect { name.to_owned() } else { format!("Effect.Deep.{name}") }
    }

    pub(super) fn declare_ocaml_effect(&mut self) -> Node {
        let earlier = Scope::default().under(self.consistent(self.declared));
        let mut signature = self.operation_signature(&earlier, Mark::Weak, None, None);
        if signature.variables.is_empty() && self.chance(25) {
            signature.parameter = Type::Unit;
        }
        let arity = match signature.parameter {
            Type::Unit if self.chance(75) => 0,
            Type::Pair(..) if self.chance(60) => 2,
            _ => 1,
        };
        let sides = [&signature.parameter, &signature.result];
        let sides = sides.map(|it| self.signature_source(it, false).0);
        let number = self.operations.len();
        let mut name = format!("Op{number}");
        let mut text = atom(declaration(&name, arity, sides))
            .with_if(arity == 0, Feature::ConstantEffect)
            .with_if(arity == 2, Feature::EffectOfTwoArguments)
            .with_if(!signature.variables.is_empty(), Feature::PolymorphicEffect);
        if self.modular(50) || self.extends(20) {
            (text, name) = self.declaration_in_module(text, &name, Feature::ListedOperation);
            text = text.with(Feature::EffectInModule);
        }
        let style = self.continuation_style();
        self.add_member(Operation {
            name,
            signature,
            style,
            rivals: Effects::PURE,
            arguments: String::new(),
            parameter: None,
            named_set: None,
            ocaml_arity: Some(arity),
        });
        self.declared = self.declared.union(Effects::only(number));
        text
    }

    /// A second use raises, and keeps the optimiser from the effect, so that is kept rare.
    pub(super) fn continuation_style(&mut self) -> Style {
        match self.weighted(STYLES) {
            style if style.can_repeat() && self.chance(70) => {
                self.one_of([Style::Abort, Style::Mixed, Style::WorkAfter])
            }
            style => style,
        }
    }

    /// The number of arguments of the constructor, if `#name` is to be spelled with `perform`.
    pub(super) fn performed_arity(&self, spelling: &str) -> Option<usize> {
        let name = spelling.strip_prefix('#')?;
        self.operations.iter().rfind(|it| it.name == name)?.ocaml_arity
    }

    pub(super) fn perform_constructor(
        &mut self,
        at: &Scope,
        (name, arity): (&str, usize),
        parameter: &Type,
    ) -> Option<Node> {
        let perform = if self.topics.opens_effect { "perform" } else { "Effect.perform" };
        let term = match arity {
            0 => atom(format!("({perform} {name})")),
            _ => form(format!("({perform} ({name} $))"), [self.term(at, parameter)?]),
        };
        Some(term.with(Feature::Perform))
    }

    /// `continue` or `discontinue`, with the continuation `held` of a case that takes this `reply`.
    pub(super) fn use_continuation(
        &mut self,
        at: &Scope,
        (function, held): (&str, &str),
        reply: Node,
    ) -> Option<Node> {
        let clause = at.resumption.as_ref()?;
        let is_storable = arrow(&clause.argument, clause.effects, &clause.answer).is_storable();
        let (is_continue, function) = (function == "continue", self.in_deep(function));
        let (other, escapes) = (self.name("kept"), self.topics.escaping_continuations);
        let (text, feature) = match self.random.usize(..16) {
            0 if escapes && is_storable => (
                format!("(let {other} = ref {held} in {function} {other}.contents $)"),
                Feature::ContinuationInData,
            ),
            1 if escapes => (
                format!("(let {other} = List.rev [{held}] in {function} (List.hd {other}) $)"),
                Feature::ContinuationInData,
            ),
            2 => (
                format!("(let ({other}, _) = ({held}, 0) in {function} {other} $)"),
                Feature::ContinuationInData,
            ),
            3 if escapes => {
                (format!("(pass_late 1 {function} {held} $)"), Feature::ContinuationToHelper)
            }
            4 if is_continue => (format!("(pass_on {held} $)"), Feature::ContinuationToHelper),
            5 if is_continue => (format!("($ |> {function} {held})"), Feature::Continue),
            _ if is_continue => (format!("({function} {held} $)"), Feature::Continue),
            _ => (format!("({function} {held} $)"), Feature::Discontinue),
        };
        Some(form(text, [reply]).with(feature))
    }

    /// The operations among `effects` that are OCaml's.
    pub(super) fn ocaml_effects(&self, effects: Effects) -> Effects {
        let is_ocaml = |&it: &usize| self.operations[it].ocaml_arity.is_some();
        effects.operations().into_iter().filter(is_ocaml).collect()
    }

    /// As `handler`, for a plan that has any of OCaml's effects.
    pub(super) fn ocaml_handler(&mut self, at: &Scope, goal: &Type, plan: Plan) -> Option<Node> {
        let theirs = self.ocaml_effects(plan.handled);
        let ours = plan.handled.without(theirs);
        if ours == Effects::PURE {
            return self.handler_of_effects(at, goal, plan);
        }
        // No one handler takes both kinds.
        let [outer, inner] = self.one_of([[ours, theirs], [theirs, ours]]);
        let body = &|generator: &mut Generator, at: &Scope, ty: &Type| {
            let (state, body_type) = (Vec::new(), Some(ty.clone()));
            let plan = Plan { handled: inner, state, body_type, body: plan.body };
            generator.handler(&at.sized(at.size * 3 / 2), ty, plan)
        };
        let Plan { state, body_type, .. } = plan;
        let both = self.handler(at, goal, Plan { handled: outer, state, body_type, body })?;
        Some(both.with(Feature::BothKindsOfHandler))
    }

    fn handler_of_effects(&mut self, at: &Scope, goal: &Type, plan: Plan) -> Option<Node> {
        let Plan { handled, state, body_type, body } = plan;
        let body_type = match body_type {
            Some(ty) => ty,
            None if self.chance(60) => goal.clone(),
            None => self.small_type(at),
        };
        let at = &at.delayed(at.effects);
        let (named, around) =
            if self.raises(25) { self.catching(at) } else { (vec![], at.clone()) };
        let effects = self.inside_handler(at.effects, handled);
        let inside = Scope { nearest: handled, ..around.most().under(effects) };
        let body = body(self, &inside, &body_type)?;
        let body = self.judged(&inside, &body_type, body);
        let has_value_case = body_type != curried(&state, at.effects, goal) || self.chance(30);
        let syntax = match (has_value_case, self.chance(45)) {
            (false, false) => Syntax::Try,
            (true, false) => Syntax::Match,
            (false, true) if named.is_empty() => Syntax::TryWith,
            (_, true) => Syntax::MatchWith,
        };
        let is_effc = matches!(syntax, Syntax::TryWith | Syntax::MatchWith);
        let reply = (is_effc && self.chance(70)).then(|| self.name("reply"));
        let cases = Cases { goal, state: &state, is_effc, reply };
        let each = at.share(2 + handled.operations().len());
        let effect_cases = self.effect_cases(&each, handled, &cases)?;
        let patterns = if named.is_empty() { vec![] } else { self.exception_patterns(&named) };
        let keyword = if syntax == Syntax::Match { "exception " } else { "" };
        let failures = self.exception_cases(&each, keyword, patterns, &|generator, at| {
            let (head, inner) = generator.take_state(at, &state);
            Some(form(format!("({head}$)"), [generator.recovery(&inner, goal)?]))
        })?;
        let failures = concatenate(failures);
        let handler = match syntax {
            Syntax::Try => form("(try $ with$$)", [body, effect_cases, failures]),
            Syntax::Match => {
                let value = self.value_case(&each, &body_type, &cases)?;
                let mut all = [form("\n| $", [value]), effect_cases, failures];
                self.random.shuffle(&mut all);
                form("(match $ with$)", [body, concatenate(all.into())])
            }
            Syntax::TryWith => {
                self.record_handler("try_with", &cases, [body, atom(""), effect_cases])
            }
            Syntax::MatchWith => {
                let exnc = match named.is_empty() && self.chance(50) {
                    true => atom("raise"),
                    false => form("(function$\n| other -> raise other)", [failures]),
                };
                let value = self.value_case(&each, &body_type, &cases)?;
                let endings = form("retc = (fun $);\nexnc = $;\n", [value, exnc]);
                self.record_handler("match_with", &cases, [body, endings, effect_cases])
            }
        };
        if state.is_empty() {
            return Some(handler);
        }
        let parts = [vec![handler], self.terms(&at.share(8), &state)?].concat();
        let applied = form(format!("(${})", " $".repeat(state.len())), parts);
        Some(applied.with(Feature::StateThroughEffects))
    }

    /// The `parts` are the body, the fields before `effc`, and the cases of that.
    fn record_handler(&mut self, function: &str, cases: &Cases, parts: [Node; 3]) -> Node {
        let work = match self.random.usize(..6) {
            0 => "(fun unused -> $) 1".to_owned(),
            1 => format!("({}; fun () -> $) ({})", self.trace(), self.trace()),
            _ => "(fun () -> $) ()".to_owned(),
        };
        let effc = match &cases.reply {
            Some(reply) => {
                format!("fun (type {reply}) (asked : {reply} Effect.t) -> match asked with")
            }
            None => "function".to_owned(),
        };
        let function = self.in_deep(function);
        form(format!("({function} {work}\n{{ $effc = ({effc}$\n| _ -> None) }})"), parts)
            .with(Feature::HandlerRecord)
    }

    /// `x -> …`
    fn value_case(&mut self, at: &Scope, ty: &Type, cases: &Cases) -> Option<Node> {
        let name = self.name("x");
        let (head, inner) = self.take_state(&at.share(2).bind(&name, ty), cases.state);
        let body = self.consume(&inner, cases.goal, (atom(&name), ty.clone()))?;
        Some(form(format!("{name} -> {head}$"), [self.judged(&inner, cases.goal, body)]))
    }

    /// An effect that may be performed around the handler need not be covered.
    fn effect_cases(&mut self, at: &Scope, handled: Effects, cases: &Cases) -> Option<Node> {
        let (outer, mut all) = (self.ocaml_effects(at.effects), Vec::new());
        for number in handled.union(outer).operations() {
            let is_handled = handled.includes(Effects::only(number));
            let passes = outer.includes(Effects::only(number)) && self.chance(45);
            while self.chance(12) {
                all.extend(self.effect_case(&at.share(2), number, cases, false));
            }
            if passes {
                all.push(self.effect_case(at, number, cases, false)?.with(Feature::PassingEffect));
            } else if is_handled {
                all.push(self.effect_case(at, number, cases, true)?);
            }
        }
        Some(concatenate(all))
    }

    /// Its parts are its guard, which may be empty, and its body.
    fn effect_case(
        &mut self,
        at: &Scope,
        number: usize,
        &Cases { goal, state, is_effc, ref reply }: &Cases,
        is_total: bool,
    ) -> Option<Node> {
        let answer = curried(state, at.effects, goal);
        let (pattern, mut inner) = match is_total || self.chance(50) {
            true => self.bind_operation(at, &answer, number, Generator::irrefutable),
            false => self.bind_operation(at, &answer, number, |it, ty| it.refutable(ty, 2)),
        };
        let before = Scope { resumption: None, ..inner.clone() };
        let clause = inner.resumption.clone()?;
        let held = clause.continuation?;
        // As a variable, it can also be used in the cases of a handler inside this one.
        let is_shared = self.topics.escaping_continuations && self.chance(25);
        if is_shared {
            let call = format!("{} {held}", self.in_deep("continue"));
            inner = inner.add(&variable(&call, arrow(&clause.argument, at.effects, &answer)));
        }
        let (start, body) = match state.is_empty() {
            true => self.styled_body(&inner, goal, number)?,
            false => self.state_body(&inner, goal, state)?,
        };
        let (is_dropped, is_repeated) =
            (body.has(Feature::AbortingClause), body.has(Feature::RepeatedResume));
        let mut body = form(start + "$", [body]);
        // `None` passes the effect outwards, and not to a later case.
        let may_pass = !is_total && at.effects.includes(Effects::only(number));
        let declines = is_effc && may_pass && self.chance(65);
        if is_effc {
            let parameter = match reply {
                Some(reply) => format!("({held} : ({reply}, _) Effect.Deep.continuation)"),
                None => held.clone(),
            };
            body = form(format!("Some (fun {parameter} -> $)"), [body]);
        }
        if declines {
            let text = self.one_of([
                "(if $ then None else $)",
                "(match $ with true -> $ | false -> None)",
                "(let taken = if $ then $ else None in taken)",
            ]);
            body = form(text, [self.clause_guard(&before)?, body]).with(Feature::DecliningCase);
        }
        let guard = match !is_total && !declines && self.chance(75) {
            true => form(" when $", [self.clause_guard(&before)?]).with(Feature::GuardedEffectCase),
            false => Node::default(),
        };
        let head = if is_effc { pattern } else { format!("effect {pattern}, {held}") };
        let case = form(format!("\n| {head}$ -> $"), [guard, body]).of_kind(Kind::Clause);
        Some(
            (case.with(if is_effc { Feature::CaseOfEffc } else { Feature::EffectCase }))
                .with_if(is_shared, Feature::SharedContinuation)
                .with_if(is_dropped, Feature::DroppedContinuation)
                .with_if(is_repeated, Feature::RepeatedContinuation),
        )
    }
}
