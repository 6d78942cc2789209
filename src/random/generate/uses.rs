//! TS_Var, TS_App and TS_Op: instantiating a name, and applying it or taking it apart.

use super::scope::{Scope, Variable, variable};
use super::signatures::Signature;
use super::types::{Container, Effects, Scheme, Substitution, Type, arrow};
use super::{Feature, Generator, ready_effects};
use crate::random::tree::{Node, atom, form};
use std::rc::Rc;

enum Step<'t> {
    Apply(&'t Type),
    /// The text around the value.
    Project(&'static str),
}

/// A term and its type.
pub type Typed = (Node, Type);

/// Each type that calls and projections reach from `ty`, with the steps to it.
fn routes<'t>(ty: &'t Type, allowed: Effects) -> Vec<(Vec<Step<'t>>, &'t Type)> {
    let mut found = vec![(Vec::new(), ty)];
    let mut follow = |step: &dyn Fn() -> Step<'t>, next: &'t Type| {
        for (mut steps, end) in routes(next, allowed) {
            steps.insert(0, step());
            found.push((steps, end));
        }
    };
    match ty {
        Type::Arrow(a, effects, b) if allowed.includes(*effects) => follow(&|| Step::Apply(a), b),
        Type::Pair(a, b) => {
            follow(&|| Step::Project("(fst $)"), a);
            follow(&|| Step::Project("(snd $)"), b);
        }
        Type::Data(Container::Record, a) => follow(&|| Step::Project("(($).item)"), a),
        Type::Data(Container::Task, a) => follow(&|| Step::Project("(($).job)"), a),
        Type::Data(Container::Lazy, a) => follow(&|| Step::Project("(Lazy.force $)"), a),
        Type::Data(Container::Abstract, a) => follow(&|| Step::Project("(Sealed.unwrap $)"), a),
        Type::Data(Container::Suspended, a) => follow(&|| Step::Project("(Sealed.start $)"), a),
        // A stored function can call itself, so each read of one leaves a trace.
        Type::Data(Container::Ref, a) if a.has_arrow() => {
            follow(&|| Step::Project("(print_string \"!\"; !$)"), a);
        }
        Type::Data(Container::Ref, a) => follow(&|| Step::Project("(!$)"), a),
        Type::Data(Container::MutableRecord, a) if !a.has_arrow() => {
            follow(&|| Step::Project("(($).held)"), a);
        }
        _ => {}
    }
    found
}

impl Generator {
    pub(super) fn variable_at_goal(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let fits = |variable: &&Rc<Variable>| {
            let Scheme { variables, ty, .. } = &variable.scheme;
            // With no size left, a call could only go on asking for arguments.
            (at.size > 0 || ty == goal || !ty.has_arrow())
                && ty.any(&|part| part.matches(goal, variables, &mut Vec::new()))
        };
        let candidates: Vec<_> = at.variables.iter().filter(fits).collect();
        let chosen = self.pick_recent(&candidates)?;
        Some(self.use_variable(at, chosen, Some(goal))?.0)
    }

    /// Calls a function for whatever it gives, and goes on.
    pub(super) fn call_then(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let functions: Vec<_> = at.variables.iter().filter(|it| it.scheme.ty.has_arrow()).collect();
        let chosen = self.pick_recent(&functions)?;
        self.use_then(at, goal, chosen)
    }

    pub(super) fn use_then(&mut self, at: &Scope, goal: &Type, used: &Variable) -> Option<Node> {
        if self.chance(30)
            && let Some((call, _)) = self.use_variable(at, used, Some(goal))
        {
            return Some(call);
        }
        let call = self.use_variable(&at.share(2), used, None)?;
        self.consume(&at.share(2), goal, call)
    }

    pub(super) fn perform_at_goal(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let operation = self.available_operation(at)?;
        Some(self.perform(at, operation, Some(goal))?.0)
    }

    pub(super) fn perform_then(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let operation = self.available_operation(at)?;
        let performed = self.perform(&at.share(4), operation, None)?;
        self.consume(&at.most(), goal, performed)
    }

    /// A term that starts with an operation, if it may perform any.
    pub(super) fn effectful(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        match self.perform_then(at, goal) {
            Some(term) => Some(self.judged(at, goal, term)),
            None => self.term(at, goal),
        }
    }

    pub(super) fn available_operation(&mut self, at: &Scope) -> Option<usize> {
        let is_near = at.effects.includes(at.nearest) && at.nearest != Effects::PURE;
        let among = if is_near && self.chance(60) { at.nearest } else { at.effects };
        self.pick(&among.operations())
    }

    /// TS_Op
    pub(super) fn perform(
        &mut self,
        at: &Scope,
        number: usize,
        goal: Option<&Type>,
    ) -> Option<Typed> {
        let operation = self.operations[number].clone();
        let Signature { variables, parameter, result, .. } = &operation.signature;
        let (is_polymorphic, is_parameterised) =
            (!variables.is_empty(), operation.is_parameterised());
        let ty = arrow(parameter, Effects::only(number), result);
        let scheme = Scheme { variables: variables.clone(), effect: None, ty };
        let used = variable(&format!("#{}", operation.name), scheme);
        let (mut term, ty) = self.use_variable(at, &used, goal)?;
        if ready_effects::repeats(&operation.name) {
            term = self.judged(at, &ty, form("(print_string \"?\"; $)", [term]));
        }
        let term = (term.with(Feature::Operation))
            .with_if(is_polymorphic, Feature::PolymorphicOperation)
            .with_if(is_parameterised, Feature::ParameterisedOperation)
            .with_if(is_parameterised && is_polymorphic, Feature::ParameterBesideForall)
            .with_if(at.resumption.is_some(), Feature::OperationInClause);
        Some((term, ty))
    }

    /// A use that has type `goal`, or with no goal one that mostly makes every call it can.
    pub(super) fn use_variable(
        &mut self,
        at: &Scope,
        used: &Variable,
        goal: Option<&Type>,
    ) -> Option<Typed> {
        let Scheme { variables, effect, ty } = &used.scheme;
        let ty = match effect {
            Some(effect) => ty.substitute_effects(*effect, self.usual(at.effects)),
            None => ty.clone(),
        };
        let calls = |steps: &[Step]| steps.iter().filter(|it| matches!(it, Step::Apply(_))).count();
        let mut routes = routes(&ty, at.effects);
        // An operation is no value.
        routes.retain(|(steps, _)| !steps.is_empty() || !used.spelling.starts_with('#'));
        self.random.shuffle(&mut routes);
        if goal.is_none() && self.chance(85) {
            routes.sort_by_key(|(steps, _)| (std::cmp::Reverse(calls(steps)), steps.len()));
        }
        let (steps, end, mut instance) = routes.into_iter().find_map(|(steps, end)| {
            let mut found = Substitution::new();
            let fits = goal.is_none_or(|goal| end.matches(goal, variables, &mut found));
            fits.then_some((steps, end, found))
        })?;
        for &open in variables {
            if instance.iter().all(|(known, _)| *known != open) {
                let ty = if open.is_weak { self.storable_type(at) } else { self.small_type(at) };
                instance.push((open, ty));
            }
        }
        let each = at.share(calls(&steps));
        let (mut text, mut parts) = (used.spelling.clone(), Vec::new());
        let close = |text: String, parts| match text.contains(' ') {
            true => form(format!("({text})"), parts),
            false => form(text, parts),
        };
        for step in &steps {
            match (step, self.performed_arity(&text)) {
                (Step::Apply(parameter), Some(arity)) => {
                    let parameter = parameter.substitute(&instance);
                    parts =
                        vec![self.perform_constructor(&each, (&text[1..], arity), &parameter)?];
                    text = "$".into();
                }
                (Step::Apply(parameter), None) => {
                    parts.push(self.term(&each, &parameter.substitute(&instance))?);
                    text += " $";
                }
                (Step::Project(around), _) => {
                    parts = vec![form(*around, [close(text, parts)])];
                    text = "$".into();
                }
            }
        }
        let is_partial = calls(&steps) > 0 && matches!(end, Type::Arrow(..));
        let term = close(text, parts).with_if(is_partial, Feature::PartialApplication);
        let ty = end.substitute(&instance);
        Some((self.judged(at, &ty, term), ty))
    }

    /// Runs `first`, and makes a `goal` that tends to depend on its value.
    pub(super) fn consume(&mut self, at: &Scope, goal: &Type, first: Typed) -> Option<Node> {
        let (value, ty) = first;
        match (&ty, goal) {
            _ if ty == *goal && self.chance(if at.size < 2 { 50 } else { 10 }) => Some(value),
            (Type::Int, Type::Int) if self.chance(30) => {
                Some(form("($ - $)", [value, self.term(at, goal)?]))
            }
            (Type::Bool, _) if self.chance(40) => self.branch(at, goal, value),
            (Type::Unit, _) => Some(form("($;\n$)", [value, self.term(at, goal)?])),
            (Type::Pair(..) | Type::Data(..), _) if self.chance(self.by_mode([0, 40])) => {
                self.cases(at, goal, (value, ty))
            }
            _ => {
                let name = self.binder(at);
                let inner = at.bind(&name, &ty);
                let mut rest = self.term(&inner, goal)?;
                if self.chance(60) {
                    let shown = self.observe(&inner, (atom(&name), ty));
                    rest = self.judged(&inner, goal, form("($; $)", [shown, rest]));
                }
                Some(form(format!("(let {name} = $ in\n$)"), [value, rest]))
            }
        }
    }

    /// A statement that prints what it can of a value, and so gets stuck on one of another type.
    pub(super) fn observe(&mut self, at: &Scope, (value, ty): Typed) -> Node {
        let name = self.name("v");
        let statement = match &ty {
            Type::Int => form("(print_int $)", [value]),
            Type::Float => form("(print_float $)", [value]),
            Type::String => form("(print_string $)", [value]),
            Type::Exn => form("(print_string (Printexc.to_string $))", [value]),
            Type::Bool => form("(print_string (if $ then \"T\" else \"F\"))", [value]),
            Type::Pair(a, b) => {
                let other = self.name("v");
                let first = self.observe(at, (atom(&name), (**a).clone()));
                let second = self.observe(at, (atom(&other), (**b).clone()));
                form(format!("(let ({name}, {other}) = $ in $; $)"), [value, first, second])
            }
            Type::Arrow(a, effects, b) if at.effects.includes(*effects) => {
                match self.term(&at.sized(0), a) {
                    Some(argument) => {
                        self.observe(at, (form("($ $)", [value, argument]), (**b).clone()))
                    }
                    None => form("(ignore $)", [value]),
                }
            }
            Type::Data(container, element) if !(container.is_mutable() && ty.has_arrow()) => {
                let shown = self.observe(at, (atom(&name), (**element).clone()));
                let text = match container {
                    Container::List => "(let all = $ in List.iter (fun @ -> $) all)",
                    Container::Array => "(let all = $ in Array.iter (fun @ -> $) all)",
                    Container::Option => "(match $ with None -> () | Some @ -> $)",
                    Container::Tree => "(match $ with Leaf -> () | Node (_, @, _) -> $)",
                    Container::Record => "(let @ = ($).item in $)",
                    Container::Ref => "(let @ = !$ in $)",
                    Container::MutableRecord => "(let @ = ($).held in $)",
                    Container::Spread => "(let (Spread (@, _)) = $ in $)",
                    Container::Boxed => "(let (Boxed (@, _)) = $ in $)",
                    Container::Task => "(let @ = ($).job in $)",
                    Container::Agenda => "(let (Agenda ({ job = @; _ }, _)) = $ in $)",
                    Container::Lazy => "(let (lazy @) = $ in $)",
                    Container::Parcel => "(match $ with Parcel fields -> let @ = fields.load in $)",
                    Container::Slot => "(match $ with Vacant -> () | Slot { filling = @; _ } -> $)",
                    Container::Abstract => "(let @ = Sealed.unwrap $ in $)",
                    Container::Store => "(let all = $ in Sealed.visit (fun @ -> $) all)",
                    Container::Suspended => "(let @ = Sealed.start $ in $)",
                    Container::ListedVariant => {
                        "(match $ with Sealed.Neither -> ()\n\
                         | Sealed.Plain @ | Sealed.Both { plain = @; _ } -> $)"
                    }
                    Container::ListedRecord => "(let @ = ($).Sealed.datum in $)",
                };
                form(text.replace('@', &name), [value, shown])
            }
            _ => form("(ignore $)", [value]),
        };
        self.judged(at, &Type::Unit, statement)
    }
}
