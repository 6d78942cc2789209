//! What the simplifier remembers of a function that `let` binds.

use crate::core::{Constructor, OperationSet, Pattern, Variable};
use crate::ir::{Function, Operator, Term};
use crate::sabotage::Condition;
use std::rc::Rc;

/// No larger function or recursive group is ever copied.
pub const LARGEST_COPY: usize = 1500;

/// A function up to this size is remembered whatever it does.
pub const SMALL: usize = 24;

pub struct Callee {
    pub arity: usize,
    pub performs: OperationSet,
    pub definition: Definition,
}

pub enum Definition {
    Opaque,
    Plain(Function, Traits),
    /// The member of the group at this index.
    Recursive(Rc<Group>, usize),
}

#[derive(Default)]
pub struct Traits {
    pub size: usize,
    pub installs_handler: bool,
    pub returns_function: bool,
    pub builds_list: bool,
    /// The variables that it calls, and those that it passes to a call.
    pub called: Vec<Variable>,
    pub passed: Vec<Variable>,
}

pub struct Group {
    pub functions: Vec<(Variable, Function)>,
    pub traits: Traits,
    /// Each value that all the recursive calls pass on unchanged: its place in each member's parameters.
    pub static_parameters: Vec<Vec<usize>>,
}

impl Callee {
    pub fn opaque(function: &Function) -> Callee {
        let (arity, performs) = (function.parameters.len(), function.body.performs());
        Callee { arity, performs, definition: Definition::Opaque }
    }

    pub fn plain(function: &Function) -> Callee {
        let is_worth_keeping = |traits: &Traits| {
            traits.size <= SMALL
                || traits.installs_handler
                || traits.returns_function
                || function.parameters.iter().any(|parameter| traits.may_call(parameter))
        };
        let traits = Traits::of([function]).filter(is_worth_keeping);
        let definition = traits.map(|traits| Definition::Plain(function.clone(), traits));
        Callee { definition: definition.unwrap_or(Definition::Opaque), ..Callee::opaque(function) }
    }

    pub fn recursive(
        functions: &[(Variable, Function)],
    ) -> impl Iterator<Item = (Variable, Callee)> {
        let group = Traits::of(functions.iter().map(|(_, function)| function)).and_then(|traits| {
            let static_parameters = static_parameters(functions);
            (!static_parameters.is_empty()).then(|| {
                Rc::new(Group { functions: functions.to_vec(), traits, static_parameters })
            })
        });
        functions.iter().enumerate().map(move |(index, (name, function))| {
            let definition = group.clone().map(|group| Definition::Recursive(group, index));
            let definition = definition.unwrap_or(Definition::Opaque);
            (*name, Callee { definition, ..Callee::opaque(function) })
        })
    }
}

impl Traits {
    /// `None` if they are too large to copy.
    fn of<'f>(functions: impl IntoIterator<Item = &'f Function>) -> Option<Traits> {
        let mut traits = Traits::default();
        for function in functions {
            traits.size += function.body.size_up_to(LARGEST_COPY + 1);
            if traits.size > LARGEST_COPY {
                return None;
            }
            let mut last = &function.body;
            while let Term::Let(_, _, rest) | Term::LetRec(_, rest) = last {
                last = rest;
            }
            traits.returns_function |= matches!(last, Term::Function(_));
            function.body.walk(&mut |part| traits.note(part));
        }
        Some(traits)
    }

    fn note(&mut self, term: &Term) {
        self.installs_handler |= matches!(term, Term::Handle(_, handler) if !handler.is_try());
        self.builds_list |= matches!(term, Term::Strict(Operator::Construct(Constructor::CONS), _));
        if let Some((callee, arguments, _)) = term.as_call() {
            self.called.push(callee);
            self.passed.extend(arguments.iter().filter_map(Term::as_variable));
        }
    }

    /// Whether knowing the function given for this parameter could make a call direct.
    pub fn may_call(&self, parameter: &Pattern) -> bool {
        parameter.variables().iter().any(|v| self.called.contains(v) || self.passed.contains(v))
    }
}

/// A call from one member of a group to another.
struct RecursiveCall<'t> {
    caller: usize,
    callee: usize,
    arguments: &'t [Term],
}

fn static_parameters(group: &[(Variable, Function)]) -> Vec<Vec<usize>> {
    let member = |variable| group.iter().position(|(name, _)| *name == variable);
    let (mut calls, mut mentions) = (Vec::new(), 0);
    for (caller, (_, function)) in group.iter().enumerate() {
        function.body.walk(&mut |part| {
            mentions += usize::from(part.as_variable().and_then(member).is_some());
            if let Some((name, arguments, _)) = part.as_call()
                && let Some(callee) = member(name)
                && let Some(arguments) = arguments.get(..group[callee].1.parameters.len())
            {
                calls.push(RecursiveCall { caller, callee, arguments });
            }
        });
    }
    if mentions > calls.len() {
        return Vec::new();
    }
    (0..group[0].1.parameters.len()).filter_map(|first| follow(group, &calls, first)).collect()
}

/// Where each member receives the value of the first member's parameter, if every call passes it on
/// unchanged. Only then can the parameter give way to its first argument.
fn follow(
    group: &[(Variable, Function)],
    calls: &[RecursiveCall],
    first: usize,
) -> Option<Vec<usize>> {
    let mut places = vec![None; group.len()];
    places[0] = Some(first);
    let mut pending = vec![(0, first)];
    while let Some((caller, place)) = pending.pop() {
        let Pattern::Variable(parameter) = group[caller].1.parameters[place] else { return None };
        let is_parameter = |argument: &Term| argument.as_variable() == Some(parameter);
        for call in calls.iter().filter(|call| call.caller == caller) {
            match places[call.callee] {
                Some(place)
                    if Condition::FixedParameter.allows(is_parameter(&call.arguments[place])) => {}
                Some(_) => return None,
                None => {
                    let place = call.arguments.iter().position(is_parameter)?;
                    places[call.callee] = Some(place);
                    pending.push((call.callee, place));
                }
            }
        }
    }
    places.into_iter().collect()
}
