//! THS_Op and TS_Resume.

use super::calculus::Pattern;
use super::scope::{Resumption, Scope, variable};
use super::signatures::Mark;
use super::types::{Container, Substitution, Type, TypeVariable, arrow, curried};
use super::{Feature, Generator};
use crate::random::tree::{Kind, Node, atom, concatenate, form};

/// What a clause does with its resumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Tail,
    Abort,
    /// Resumes as its last act on one path, and aborts on another.
    Mixed,
    /// Performs an operation, its own if it can, and resumes.
    Forward,
    WorkAfter,
    Twice,
    /// Resumes inside the argument of a `resume`.
    Nested,
    /// Makes a function of it.
    Escaping,
    /// Any subterm may resume.
    Free,
    /// Raises, always or on one path, before it can resume.
    RaiseBefore,
    RaiseAfter,
    /// Catches what its `resume` raises.
    Catching,
    /// Resumes, raises and performs under branches, loops and `try`s.
    Winding,
}

impl Style {
    pub fn can_repeat(self) -> bool {
        matches!(
            self,
            Style::Twice | Style::Nested | Style::Escaping | Style::Free | Style::Winding
        )
    }
}

pub const STYLES: &[(Style, [usize; 2])] = &[
    (Style::Tail, [2, 6]),
    (Style::Abort, [1, 1]),
    (Style::Mixed, [1, 3]),
    (Style::Forward, [2, 2]),
    (Style::WorkAfter, [2, 3]),
    (Style::Twice, [4, 4]),
    (Style::Nested, [2, 1]),
    (Style::Escaping, [3, 1]),
    (Style::Free, [2, 1]),
];

/// For a part of the clauses, in a program that has exceptions.
const RAISING_STYLES: &[(Style, [usize; 2])] = &[
    (Style::RaiseBefore, [0, 4]),
    (Style::RaiseAfter, [0, 2]),
    (Style::Catching, [0, 2]),
    (Style::Winding, [0, 4]),
    (Style::Abort, [0, 2]),
];

fn renaming(from: &[TypeVariable], to: &[TypeVariable]) -> Substitution {
    from.iter().zip(to).map(|(&from, &to)| (from, Type::Variable(to))).collect()
}

impl Generator {
    /// THS_Op: the clause's head, and the scope of its body.
    pub(super) fn enter_clause(
        &mut self,
        at: &Scope,
        answer: &Type,
        number: usize,
    ) -> (String, Scope) {
        let (head, inner) = self.enter_case(at, answer, number, Generator::irrefutable);
        (head + " -> ", inner)
    }

    /// The same, with a head that ends after its pattern.
    fn enter_case(
        &mut self,
        at: &Scope,
        answer: &Type,
        number: usize,
        pattern: fn(&mut Generator, &Type) -> Pattern,
    ) -> (String, Scope) {
        let (pattern, inner) = self.bind_operation(at, answer, number, pattern);
        match inner.resumption.as_ref().and_then(|it| it.continuation.as_ref()) {
            Some(held) => (format!("\n| effect {pattern}, {held}"), inner),
            None => (format!("\n| {pattern}"), inner),
        }
    }

    /// The operation's name with a pattern for its argument, and the scope after that.
    pub(super) fn bind_operation(
        &mut self,
        at: &Scope,
        answer: &Type,
        number: usize,
        pattern: fn(&mut Generator, &Type) -> Pattern,
    ) -> (String, Scope) {
        let operation = self.operations[number].clone();
        let signature = &operation.signature;
        let is_weak = !operation.is_parameterised() || signature.mark == Mark::Weak;
        let variables: Vec<_> =
            signature.variables.iter().map(|_| self.type_variable(is_weak)).collect();
        let rigid = renaming(&signature.variables, &variables);
        let (pattern, parameters) = match operation.ocaml_arity {
            Some(0) => Pattern::default(),
            _ => pattern(self, &signature.parameter.substitute(&rigid)),
        };
        let mut inner = at.quantify(&variables).bind_all(&parameters);
        inner.resumes_freely = false;
        inner.resumption = Some(Resumption {
            operation: number,
            variables,
            parameters,
            continuation: operation.ocaml_arity.map(|_| self.name("k")),
            argument: signature.result.substitute(&rigid),
            effects: at.effects,
            answer: answer.clone(),
            is_in_argument: false,
            is_in_function: false,
        });
        (format!("{} {pattern}", operation.name), inner)
    }

    pub(super) fn clause(&mut self, at: &Scope, answer: &Type, number: usize) -> Option<Node> {
        let (head, inner) = self.enter_clause(at, answer, number);
        let (trace, body) = self.styled_body(&inner, answer, number)?;
        Some(self.finish_clause(number, head + &trace, body))
    }

    /// A clause that may not match, and so needs another after it.
    pub(super) fn guarded_clause(
        &mut self,
        at: &Scope,
        goal: &Type,
        number: usize,
        state: &[Type],
    ) -> Option<Node> {
        let answer = curried(state, at.effects, goal);
        let (head, inner) = self.enter_case(at, &answer, number, |it, ty| it.refutable(ty, 2));
        let (start, body) = match state.is_empty() {
            true => self.styled_body(&inner, goal, number)?,
            false => self.state_body(&inner, goal, state)?,
        };
        let is_constant = head.rsplit(' ').next()?.parse::<u8>().is_ok();
        if is_constant && self.chance(70) {
            return Some(form(format!("{head} -> {start}$"), [body]).of_kind(Kind::Clause));
        }
        let guard = self.clause_guard(&Scope { resumption: None, ..inner })?;
        let clause = form(format!("{head} when $ -> {start}$"), [guard, body]);
        Some(clause.of_kind(Kind::Clause).with(Feature::GuardedClause))
    }

    pub(super) fn clause_guard(&mut self, at: &Scope) -> Option<Node> {
        match self.random.usize(..10) {
            0..=2 => self.effectful(&at.sized(2), &Type::Bool),
            3 if self.topics.exceptions => {
                let parts = [self.raise_if(&at.sized(1))?, self.term(&at.sized(0), &Type::Bool)?];
                Some(form("($; $)", parts))
            }
            _ => self.term(&at.sized(2), &Type::Bool),
        }
    }

    /// The body of a clause, and the trace that has to come before it.
    pub(super) fn styled_body(
        &mut self,
        at: &Scope,
        answer: &Type,
        number: usize,
    ) -> Option<(String, Node)> {
        let chosen = if self.hazard(4) {
            Style::Nested
        } else if self.raises(40) {
            self.weighted(RAISING_STYLES)
        } else if self.chance(80) {
            self.operations[number].style
        } else {
            self.weighted(STYLES)
        };
        [chosen, Style::Tail, Style::Abort].into_iter().find_map(|style| {
            let body = self.clause_body(at, answer, style)?;
            let body = self.judged(at, answer, body);
            let trace = if style.can_repeat() { self.trace() + "; " } else { String::new() };
            Some((trace, body))
        })
    }

    pub(super) fn finish_clause(&self, number: usize, head: String, body: Node) -> Node {
        let is_parameterised = self.operations[number].is_parameterised();
        let clause = form(head + "$", [body]).of_kind(Kind::Clause);
        clause.with_if(is_parameterised, Feature::ParameterisedClause)
    }

    pub(super) fn clause_body(&mut self, at: &Scope, answer: &Type, style: Style) -> Option<Node> {
        let half = at.share(2);
        Some(match style {
            Style::Tail => {
                let resumed = self.resume(&half)?;
                self.after_statement(&half, resumed)?.with(Feature::TailResume)
            }
            Style::Abort => self.term(at, answer)?.with(Feature::AbortingClause),
            Style::Mixed => {
                let resumed = self.resume(&half)?;
                self.or_abort(&half, answer, resumed)?
            }
            Style::Forward => self.forward(at)?.with(Feature::ForwardingClause),
            Style::WorkAfter => {
                let resumed = self.resume(&half)?;
                let rest =
                    self.consume(&half.sized(half.size + 2), answer, (resumed, answer.clone()))?;
                self.after_statement(&half, rest)?.with(Feature::WorkAfterResume)
            }
            Style::Twice if self.is_marked(at) && self.chance(50) => {
                self.resume_each(at, answer)?
            }
            Style::Twice => {
                let (name, first) = (self.name("r"), self.resume(&half)?);
                let inner = half.bind(&name, answer);
                let shown = self.observe(&inner, (atom(&name), answer.clone()));
                let second = self.resume(&inner)?;
                let rest = self.consume(&inner, answer, (second, answer.clone()))?;
                form(format!("(let {name} = $ in $;\n$)"), [first, shown, rest])
                    .with(Feature::RepeatedResume)
            }
            Style::Nested => self.resume_with(at, Generator::resuming_argument)?,
            Style::Escaping => self.escape(at, answer)?,
            Style::Free => {
                let free = Scope { resumes_freely: true, ..at.sized(at.size + 3) };
                self.resume_then(&free, answer)?
            }
            Style::RaiseBefore => {
                let body = match self.resume(&half) {
                    Some(resumed) if self.chance(65) => {
                        form("($; $)", [self.raise_if(&half)?, resumed])
                    }
                    _ => self.raise(&half, answer)?,
                };
                self.after_statement(&half, body)?.with(Feature::RaiseBeforeResume)
            }
            Style::RaiseAfter => {
                let name = self.name("r");
                let parts = [self.resume(&half)?, self.raise_if(&half.bind(&name, answer))?];
                form(format!("(let {name} = $ in $; {name})"), parts)
                    .with(Feature::RaiseAfterResume)
            }
            Style::Catching => {
                let (named, inside) = self.catching(&half);
                let (resumed, patterns) = (self.resume(&inside)?, self.exception_patterns(&named));
                let cases = self.exception_cases(&half, "", patterns, &|generator, at| {
                    generator.recovery(at, answer)
                })?;
                form("(try $ with$)", [resumed, concatenate(cases)]).with(Feature::TryInClause)
            }
            Style::Winding => self.winding_clause(at, answer)?,
        })
    }

    /// A clause of a handler whose result is a function of the state.
    pub(super) fn state_clause(
        &mut self,
        at: &Scope,
        goal: &Type,
        number: usize,
        state: &[Type],
    ) -> Option<Node> {
        let answer = curried(state, at.effects, goal);
        if self.chance(8) {
            return self.clause(at, &answer, number);
        }
        let (head, inner) = self.enter_clause(at, &answer, number);
        let (function, body) = self.state_body(&inner, goal, state)?;
        Some(self.finish_clause(number, head + &function, body))
    }

    /// The `fun` that takes the state, and its body.
    pub(super) fn state_body(
        &mut self,
        at: &Scope,
        goal: &Type,
        state: &[Type],
    ) -> Option<(String, Node)> {
        let (function, inner) = self.take_state(&at.share(2), state);
        let mut body = match self.resume(&inner) {
            Some(resumed) => {
                let next = self.terms(&inner.sized(inner.size + 2), state)?;
                let call = form(
                    format!("(${})", " $".repeat(state.len())),
                    [vec![resumed], next].concat(),
                );
                match self.random.usize(..8) {
                    0 => self.or_abort(&inner, goal, call)?,
                    1 => self.consume(&inner, goal, (call, goal.clone()))?,
                    _ => self.after_statement(&inner, call)?,
                }
            }
            None => self.term(&inner, goal)?,
        };
        if let Some(current) = inner.variables.last()
            && self.chance(60)
        {
            let shown = self.observe(&inner, (atom(&current.spelling), current.scheme.ty.clone()));
            body = form("($; $)", [shown, body]);
        }
        if self.raises(20) {
            body = form("($; $)", [self.raise_if(&inner)?, body]).with(Feature::RaiseBeforeResume);
        }
        Some((function, self.judged(&inner, goal, body)))
    }

    /// Often puts a statement before `last`.
    fn after_statement(&mut self, at: &Scope, last: Node) -> Option<Node> {
        let statement = match self.random.usize(..5) {
            0 | 1 => return Some(last),
            2 => self.effectful(at, &Type::Unit)?,
            _ => self.term(&at.sized(at.size + 1), &Type::Unit)?,
        };
        Some(form("($; $)", [statement, last]))
    }

    pub(super) fn or_abort(&mut self, at: &Scope, goal: &Type, resumed: Node) -> Option<Node> {
        let condition = self.term(&at.sized(at.size + 1), &Type::Bool)?;
        let mut parts = [condition, resumed, self.term(at, goal)?];
        self.random.shuffle(&mut parts[1..]);
        Some(form("(if $ then $ else $)", parts).with(Feature::MixedClause))
    }

    fn forward(&mut self, at: &Scope) -> Option<Node> {
        let own = at.resumption.as_ref()?.operation;
        let available = at.effects.operations();
        let operation = if available.contains(&own) { own } else { self.pick(&available)? };
        self.resume_with(at, |generator, at, ty| {
            if let Some((performed, _)) = generator.perform(at, operation, Some(ty)) {
                return Some(performed);
            }
            let performed = generator.perform(at, operation, None)?;
            generator.consume(at, ty, performed)
        })
    }

    fn escape(&mut self, at: &Scope, answer: &Type) -> Option<Node> {
        let argument = &at.resumption.as_ref()?.argument;
        let parameter = if argument.has_variable() { &Type::Int } else { argument };
        let [function, name] = ["k", "x"].map(|stem| self.name(stem));
        let resumed = self.resume(&at.share(3).bind(&name, parameter).delayed(at.effects))?;
        let resumption = variable(&function, arrow(parameter, at.effects, answer));
        let rest = self.use_then(&at.add(&resumption).sized(at.size + 2), answer, &resumption)?;
        let term = form(format!("(let {function} {name} = $ in\n$)"), [resumed, rest]);
        Some(term.with(Feature::EscapingResume))
    }

    /// An argument that resumes too: when it is called, if it is a function that may.
    fn resuming_argument(&mut self, at: &Scope, ty: &Type) -> Option<Node> {
        let Resumption { effects: needed, answer, .. } = at.resumption.clone()?;
        if let Type::Arrow(parameter, effects, result) = ty
            && effects.includes(needed)
        {
            let name = self.name("z");
            let inner = at.bind(&name, parameter).delayed(*effects).share(2);
            let parts = [self.resume(&inner)?, self.term(&inner, result)?];
            let trace = self.trace();
            return Some(form(format!("(fun {name} -> {trace}; ignore $; $)"), parts));
        }
        let resumed = self.resume(&at.share(2))?;
        self.consume(&at.share(2), ty, (resumed, answer))
    }

    pub(super) fn resume_then(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let resumption = at.resumption.as_ref().filter(|_| at.resumes_freely)?;
        let resumed = self.resume(&at.share(2))?.with(Feature::FreeResume);
        let resumed = resumed.with_if(resumption.is_in_function, Feature::EscapingResume);
        self.consume(&at.share(2), goal, (resumed, resumption.answer.clone()))
    }

    pub(super) fn resume(&mut self, at: &Scope) -> Option<Node> {
        if self.raises(15) {
            return self.resume_exception(at);
        }
        if !self.is_marked(at) || self.chance(50) {
            return self.resume_with(at, Generator::term);
        }
        let (name, ty) = (self.name("w"), &at.resumption.as_ref()?.argument);
        let parts = [self.term(at, ty)?, self.resume_name(at, &name)?];
        Some(form(format!("(let {name} = $ in $)"), parts))
    }

    /// It renames nothing, since the operation gives no value.
    fn resume_exception(&mut self, at: &Scope) -> Option<Node> {
        let clause = self.resumable(at)?;
        let resumption = Some(Resumption { is_in_argument: true, ..clause.clone() });
        let raised = self.exception_term(&Scope { resumption, ..at.clone() })?;
        let term = match &clause.continuation {
            Some(held) => self.use_continuation(at, ("discontinue", held), raised)?,
            None => form("(resume exception $)", [raised]).with(Feature::ResumeException),
        };
        Some(self.finish_resume(at, clause, term))
    }

    /// The clause around, if it may be resumed here.
    fn resumable<'s>(&self, at: &'s Scope) -> Option<&'s Resumption> {
        let clause = at.resumption.as_ref().filter(|it| at.effects.includes(it.effects))?;
        (!(clause.is_in_function && self.topics.prompt_resumes)).then_some(clause)
    }

    fn finish_resume(&mut self, at: &Scope, clause: &Resumption, term: Node) -> Node {
        let term = (term.with_if(clause.is_in_argument, Feature::NestedResume))
            .with_if(clause.is_in_function, Feature::ResumeInFunction);
        self.judged(at, &clause.answer, term)
    }

    /// Whether the clause's operation has a mark, so that `resume` renames nothing.
    fn is_marked(&self, at: &Scope) -> bool {
        let mark = |clause: &Resumption| self.operations[clause.operation].signature.mark;
        at.resumption.as_ref().is_some_and(|clause| mark(clause) != Mark::Plain)
    }

    /// Resumes with a value from outside the argument, which the discipline would refuse.
    fn resume_name(&mut self, at: &Scope, name: &str) -> Option<Node> {
        let Resumption { operation, variables, argument, .. } = at.resumption.as_ref()?;
        let is_own = |part: &Type| matches!(part, Type::Variable(it) if variables.contains(it));
        let feature = match self.operations[*operation].signature.mark {
            Mark::Weak => Feature::WeakFreeResume,
            _ => Feature::CovariantFreeResume,
        };
        let resumed = self.resume_with(&at.bind(name, argument), |_, _, _| Some(atom(name)))?;
        Some(resumed.with_if(argument.any(&is_own), feature))
    }

    /// The everyday handler for nondeterminism.
    fn resume_each(&mut self, at: &Scope, answer: &Type) -> Option<Node> {
        let (name, ty) = (self.name("w"), at.resumption.as_ref()?.argument.clone());
        let mut parts = vec![self.resume_name(&at.delayed(at.effects), &name)?];
        parts.extend(self.terms(&at.share(2), &[ty.clone(), ty])?);
        let all = form(format!("(List.concat_map (fun {name} -> [$]) [$; $])"), parts);
        let all = (all.with(Feature::RepeatedResume), Container::List.of(answer));
        self.consume(&at.share(2), answer, all)
    }

    /// TS_Resume: the argument sees the clause's parameters at fresh type variables.
    fn resume_with(
        &mut self,
        at: &Scope,
        argument: impl FnOnce(&mut Generator, &Scope, &Type) -> Option<Node>,
    ) -> Option<Node> {
        let clause = self.resumable(at)?;
        let renamed = if self.is_marked(at) { &[][..] } else { &clause.variables };
        let copy =
            |old: &TypeVariable| TypeVariable { original: old.number, ..self.type_variable(false) };
        let fresh: Vec<_> = renamed.iter().map(copy).collect();
        let renaming = renaming(renamed, &fresh);
        let retype = |(name, ty): &(String, Type)| (name.clone(), ty.substitute(&renaming));
        let retyped: Vec<_> = clause.parameters.iter().map(retype).collect();
        let mut inner = at.quantify(&fresh).bind_all(&retyped);
        inner.resumption = Some(Resumption { is_in_argument: true, ..clause.clone() });
        let ty = clause.argument.substitute(&renaming);
        let argument = argument(self, &inner, &ty)?;
        let argument = self.judged(&inner, &ty, argument);
        let term = match &clause.continuation {
            Some(held) => self.use_continuation(at, ("continue", held), argument)?,
            None => form("(resume $)", [argument]),
        };
        Some(self.finish_resume(at, clause, term))
    }
}
