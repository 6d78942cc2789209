//! Types as a person would write them.
//!
//! A hidden argument is left out unless it holds an operation or is tied to a set that is shown. An
//! error shows none.

use super::spellings::{Occurrences, Written, choose_spellings};
use crate::core::operators::as_value;
use crate::core::{
    Declarations, Kind, Label, Operation, Type, TypeName, Variable, hidden_parameter,
    is_outer_parameter,
};
use crate::source::{Name, qualify};
use crate::types::Inference;
use crate::types::solver::arguments::Demand;
use crate::types::solver::store::{Head, Node, Store, TYPE_SIZE_LIMIT};
use crate::types::structure::scope::Namespace;
use rustc_hash::{FxHashMap, FxHashSet};

/// An error cuts a type short after this many parts.
const PARTS_IN_AN_ERROR: usize = 200;

/// As that, for a name or an answer. Nobody reads more, and the cost of printing is not linear.
const PARTS_IN_A_SIGNATURE: usize = 2000;

/// A long name counts as several parts.
const LETTERS_IN_A_PART: usize = 40;

impl Inference {
    pub fn typed_name(&self, variable: Variable) -> String {
        let ty = self.schemes[variable].ty;
        let mut printer = Printer::new(self, &[ty], PARTS_IN_A_SIGNATURE);
        printer.marks_weak = true;
        let info = &self.variables[variable];
        printer.home = info.home.as_ref();
        printer.shows_every_label = info.is_predefined() || info.stdlib_module().is_some();
        let name = as_value(&self.variables[variable].name);
        let name = qualify(&self.variables[variable].home, &name);
        format!("{name} : {}", printer.show(ty, Precedence::Anywhere))
    }

    /// The type of an expression item, with its weak variables marked.
    pub fn show_scheme(&self, ty: Type) -> String {
        let mut printer = Printer::new(self, &[ty], PARTS_IN_A_SIGNATURE);
        printer.marks_weak = true;
        printer.show(ty, Precedence::Anywhere)
    }

    /// `type ! effect`, as an arrow would end that had this result and effect.
    pub fn show_with_effect(&self, ty: Type, effect: Type) -> String {
        let mut printer = Printer::new(self, &[effect, ty], PARTS_IN_A_SIGNATURE);
        printer.marks_weak = true;
        let effect = printer.show(effect, Precedence::Anywhere);
        format!("{} ! {effect}", printer.show(ty, Precedence::LeftOfArrow))
    }

    /// The effects in the type, each with whether the user of the type chooses it.
    pub fn effects_in(&self, ty: Type) -> impl Iterator<Item = (Type, bool)> {
        let occurrences = Printer::new(self, &[ty], 4 * TYPE_SIZE_LIMIT).occurrences;
        occurrences.into_iter().map(|(effect, it)| (effect, it.is_input))
    }

    /// The types, with one name for each variable that they share.
    pub fn show_types<const N: usize>(&self, types: [Type; N]) -> [String; N] {
        let mut printer = Printer::for_error(self, &types);
        types.map(|ty| {
            printer.fuel = PARTS_IN_AN_ERROR;
            printer.show(ty, Precedence::Anywhere)
        })
    }

    /// The type of one use of `variable`, with the paths that `typed_name` prefers.
    pub fn show_use(&self, variable: Variable, ty: Type) -> String {
        let mut printer = Printer::for_error(self, &[ty]);
        printer.home = self.variables[variable].home.as_ref();
        printer.show(ty, Precedence::Anywhere)
    }

    /// As `show_types`, for any number.
    pub(super) fn show_all(&self, types: &[Type]) -> Vec<String> {
        let mut printer = Printer::for_error(self, types);
        types.iter().map(|&ty| printer.show(ty, Precedence::Anywhere)).collect()
    }

    /// As `show_types`, for operations with their arguments.
    pub(super) fn show_demands<const N: usize>(&self, demands: [&Demand; N]) -> [String; N] {
        let types: Vec<Type> = demands.iter().flat_map(|it| it.arguments.clone()).collect();
        let mut printer = Printer::for_error(self, &types);
        demands.map(|demand| {
            printer.fuel = PARTS_IN_AN_ERROR;
            printer.show_operation(demand.operation, &demand.arguments)
        })
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Anywhere,
    LeftOfArrow,
    Operand,
}

struct Printer<'a> {
    store: &'a Store,
    declarations: &'a Declarations,
    visible: &'a Namespace,
    inference: &'a Inference,
    /// The module whose member is being shown.
    home: Option<&'a Name>,
    type_paths: FxHashMap<TypeName, Name>,
    occurrences: FxHashMap<Type, Occurrences>,
    effects: FxHashMap<Type, Written>,
    names: FxHashMap<Type, String>,
    taken: FxHashSet<String>,
    /// The effects whose arguments are being shown. One can occur in its own.
    open_effects: Vec<Type>,
    marks_weak: bool,
    shows_hidden: bool,
    /// The tails of the sets that are shown whatever the others are.
    shown_tails: FxHashSet<Type>,
    /// A name that a program defines may be used without the labels that it has from the stdlib.
    shows_every_label: bool,
    fuel: usize,
}

impl<'a> Printer<'a> {
    fn new(inference: &'a Inference, types: &[Type], fuel: usize) -> Self {
        Printer::prepare(inference, types, fuel, true)
    }

    fn for_error(inference: &'a Inference, types: &[Type]) -> Self {
        Printer::prepare(inference, types, PARTS_IN_AN_ERROR, false)
    }

    fn prepare(inference: &'a Inference, types: &[Type], fuel: usize, shows_hidden: bool) -> Self {
        let store = &inference.store;
        let mut printer = Printer {
            store,
            declarations: &inference.declarations,
            visible: &inference.scope.visible,
            inference,
            home: None,
            type_paths: FxHashMap::default(),
            occurrences: FxHashMap::default(),
            effects: FxHashMap::default(),
            names: FxHashMap::default(),
            taken: FxHashSet::default(),
            open_effects: Vec::new(),
            marks_weak: false,
            shows_hidden,
            shown_tails: FxHashSet::default(),
            shows_every_label: true,
            fuel,
        };
        let mut occurrences = FxHashMap::default();
        for &ty in types {
            printer.fuel = fuel;
            printer.survey(ty, Some(false), &mut occurrences);
        }
        printer.fuel = fuel;
        printer.effects = choose_spellings(store, &occurrences);
        let shown = (printer.effects.iter())
            .filter(|(effect, it)| occurrences[effect].is_written || !it.operations.is_empty());
        printer.shown_tails = shown.filter_map(|(_, it)| it.tail).collect();
        printer.occurrences = occurrences;
        printer
    }

    /// Finds the effect variables and names the rigid ones. `is_input` is `None` for both ways.
    fn survey(
        &mut self,
        ty: Type,
        is_input: Option<bool>,
        seen: &mut FxHashMap<Type, Occurrences>,
    ) {
        let Some(fuel) = self.fuel.checked_sub(1) else { return };
        self.fuel = fuel;
        let ty = self.store.resolve(ty);
        match &self.store.nodes[ty] {
            Node::Effect(effect) => {
                let occurrences = seen.entry(ty).or_default();
                occurrences.count += 1;
                occurrences.is_written = true;
                occurrences.is_input |= is_input != Some(false);
                if occurrences.count == 1 {
                    effect.arguments().for_each(|argument| self.survey(argument, None, seen));
                }
            }
            Node::Rigid(rigid) => {
                self.name(ty, |attempt| format!("{}{}", rigid.name, "'".repeat(attempt)));
            }
            Node::Compound(Head::Named(name), parts) if self.hidden_of(*name).is_some() => {
                let (written, hidden) = parts.split_at(parts.len() - 1);
                written.iter().for_each(|&part| self.survey(part, None, seen));
                let hidden = self.store.resolve(hidden[0]);
                let is_written = seen.get(&hidden).is_some_and(|it| it.is_written);
                if self.shows_hidden {
                    self.survey(hidden, None, seen);
                    seen.entry(hidden).and_modify(|it| it.is_written = is_written);
                }
            }
            Node::Compound(head, parts) => {
                for (index, &part) in parts.iter().enumerate() {
                    let is_input = match head {
                        Head::Arrow if index == 0 => is_input.map(|is_input| !is_input),
                        Head::Arrow | Head::Tuple => is_input,
                        Head::Named(_) => None,
                    };
                    self.survey(part, is_input, seen);
                }
            }
            Node::Variable { .. } | Node::Link(_) => {}
        }
    }

    fn hidden_of(&self, name: TypeName) -> Option<usize> {
        hidden_parameter(&self.declarations.types[name].parameters)
    }

    /// Whether a hidden argument says anything.
    fn matters(&self, hidden: Type) -> bool {
        let says = |Written { operations, tail }: &Written| {
            !operations.is_empty() || tail.is_some_and(|tail| self.shown_tails.contains(&tail))
        };
        self.shows_hidden && self.effects.get(&self.store.resolve(hidden)).is_some_and(says)
    }

    fn unused_name(&mut self, candidate: impl Fn(usize) -> String) -> String {
        let first = if self.taken.len() > 26 { self.taken.len() } else { 0 };
        (first..).map(candidate).find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    fn name(&mut self, variable: Type, candidate: impl Fn(usize) -> String) -> String {
        if !self.names.contains_key(&variable) {
            let name = self.unused_name(candidate);
            self.names.insert(variable, name);
        }
        let is_weak = match &self.store.nodes[variable] {
            Node::Variable { weak, .. } => weak.is_some(),
            Node::Effect(effect) => effect.weak.is_some(),
            _ => false,
        };
        format!("'{}{}", if is_weak && self.marks_weak { "_" } else { "" }, self.names[&variable])
    }

    fn show(&mut self, ty: Type, precedence: Precedence) -> String {
        let Some(fuel) = self.fuel.checked_sub(1) else { return "…".to_owned() };
        self.fuel = fuel;
        let ty = self.store.resolve(ty);
        let (text, fits) = match &self.store.nodes[ty] {
            Node::Effect(_) => return self.show_effect(ty).unwrap_or_else(|| "{}".to_owned()),
            Node::Compound(Head::Named(name), arguments) => {
                let left_out = self.hidden_of(*name).filter(|&it| !self.matters(arguments[it]));
                let arguments = &arguments[..left_out.unwrap_or(arguments.len())];
                if self.declarations.is_format(*name) {
                    return self.show_format(arguments);
                }
                let paired = arguments.iter().zip(&self.declarations.types[*name].parameters);
                let written = paired.filter(|(_, (parameter, _))| !is_outer_parameter(parameter));
                let arguments = &Vec::from_iter(written.map(|(&argument, _)| argument));
                let find_path = || self.inference.path_of_type(*name, self.home);
                let name = self.type_paths.entry(*name).or_insert_with(find_path).clone();
                self.fuel = self.fuel.saturating_sub(name.len() / LETTERS_IN_A_PART);
                return self.show_applied(&name, arguments);
            }
            Node::Compound(Head::Tuple, parts) => {
                (self.show_all(parts, Precedence::Operand, " * "), Precedence::LeftOfArrow)
            }
            Node::Compound(Head::Arrow, parts) => {
                let parameter = self.show_parameter(ty, parts[0]);
                let is_implied = self.is_implied(parts[1], parts[2]);
                let text = match if is_implied { None } else { self.show_effect(parts[1]) } {
                    // `!` belongs to the last arrow, so an arrow in the result needs parentheses.
                    Some(effect) => {
                        let result = self.show(parts[2], Precedence::LeftOfArrow);
                        format!("{parameter} -> {result} ! {effect}")
                    }
                    None => format!("{parameter} -> {}", self.show(parts[2], Precedence::Anywhere)),
                };
                (text, Precedence::Anywhere)
            }
            _ => match self.store.scopes.abstracts.get(&ty) {
                Some(variable) => return variable.name.to_string(),
                None => return self.name(ty, type_variable_name),
            },
        };
        if precedence <= fits { text } else { format!("({text})") }
    }

    /// By the shortest of its three names that says it all.
    fn show_format(&mut self, arguments: &[Type]) -> String {
        let repeats = |index: usize| {
            let [one, other] = [index, 2].map(|it| self.store.resolve(arguments[it]));
            one == other
                || self
                    .store
                    .compound(one)
                    .is_some_and(|it| Some(it) == self.store.compound(other) && it.0 != Head::Arrow)
        };
        let (name, left_out) = match (repeats(3) && repeats(4), repeats(5)) {
            (true, true) => ("format", 3..6),
            (true, false) => ("format4", 3..5),
            (false, _) => ("format6", 3..3),
        };
        self.show_applied(
            name,
            &[&arguments[..left_out.start], &arguments[left_out.end..]].concat(),
        )
    }

    /// `t`, `label:t` or `?label:t`
    fn show_parameter(&mut self, arrow: Type, mut parameter: Type) -> String {
        let label = self.store.label(arrow).filter(|it| it.is_strict() || self.shows_every_label);
        if label.is_some_and(Label::is_optional) {
            parameter = self.store.compound(parameter).map_or(parameter, |option| option.1[0]);
        }
        let label = label.map(Label::in_type).unwrap_or_default();
        self.fuel = self.fuel.saturating_sub(label.len() / LETTERS_IN_A_PART);
        label + &self.show(parameter, Precedence::LeftOfArrow)
    }

    /// `name`, `a name` or `(a, b) name`
    fn show_applied(&mut self, name: &str, arguments: &[Type]) -> String {
        match arguments {
            [] => name.to_owned(),
            [argument] => format!("{} {name}", self.show(*argument, Precedence::Operand)),
            _ => format!("({}) {name}", self.show_all(arguments, Precedence::Anywhere, ", ")),
        }
    }

    fn show_operation(&mut self, operation: Operation, arguments: &[Type]) -> String {
        let name = self.visible.spell_operation(operation, self.declarations);
        match arguments {
            [only] if self.is_any_set(*only) => applied(&name, &["_".to_owned()]),
            _ => self.show_applied(&name, arguments),
        }
    }

    /// An operation that `effect` may hold, at arguments that nothing has chosen.
    fn show_at_any_arguments(&mut self, operation: Operation, name: &str, effect: Type) -> String {
        let mark =
            if self.marks_weak && self.store.effect(effect).weak.is_some() { "_" } else { "" };
        let parameters = self.declarations.operations[operation].parameters.iter();
        let arguments = parameters.map(|(_, kind)| match kind {
            Kind::Type => format!("'{mark}{}", self.unused_name(type_variable_name)),
            Kind::Effect => "_".to_owned(),
        });
        applied(name, &arguments.collect::<Vec<_>>())
    }

    /// Whether `ty` is a set that holds nothing and that nothing else in the type is tied to.
    fn is_any_set(&self, ty: Type) -> bool {
        let ty = self.store.resolve(ty);
        let is_tied = |(other, it): (&Type, &Written)| *other != ty && it.tail == Some(ty);
        self.effects.get(&ty) == Some(&Written { tail: Some(ty), ..Written::default() })
            && self.occurrences[&ty].count == 1
            && !self.effects.iter().any(is_tied)
    }

    fn show_all(&mut self, types: &[Type], precedence: Precedence, separator: &str) -> String {
        let shown = &types[..types.len().min(self.fuel.saturating_add(1))];
        shown.iter().map(|&ty| self.show(ty, precedence)).collect::<Vec<_>>().join(separator)
    }

    /// Whether an input arrow's `effect` only repeats that of the arrow which is its `result`. A
    /// curried parameter then has one `!`, at its end, as in `('a -> 'b -> 'a ! 'e) -> …`.
    fn is_implied(&self, effect: Type, result: Type) -> bool {
        let Some((Head::Arrow, next)) = self.store.compound(result) else { return false };
        let [own, next] = [effect, next[1]].map(|effect| self.store.resolve(effect));
        let variable = self.store.effect(own);
        self.occurrences.get(&own).is_some_and(|occurrences| occurrences.is_input)
            && variable.limit.is_none()
            && variable.members.is_empty()
            && self.effects.get(&own) == self.effects.get(&next)
    }

    /// `None` for a pure arrow.
    fn show_effect(&mut self, effect: Type) -> Option<String> {
        let effect = self.store.resolve(effect);
        let Written { operations, tail } = self.effects.get(&effect)?.clone();
        let tail = tail.map(|tail| self.name(tail, effect_variable_name));
        if operations.is_empty() {
            return tail;
        }
        let mut names = Vec::new();
        let is_inside_itself = self.open_effects.contains(&effect);
        self.open_effects.push(effect);
        for operation in operations.iter() {
            let mut demands = self.store.effect(effect).demands.iter();
            let name = self.visible.spell_operation(operation, self.declarations);
            names.push(match demands.find(|demand| demand.operation == operation) {
                Some(_) if is_inside_itself => {
                    let count = self.declarations.operations[operation].parameters.len();
                    with_any_arguments(&name, count, "_")
                }
                Some(demand) => self.show_operation(operation, &demand.arguments),
                None => self.show_at_any_arguments(operation, &name, effect),
            });
        }
        self.open_effects.pop();
        let names = names.join(", ");
        Some(tail.map_or_else(|| format!("{{{names}}}"), |tail| format!("{{{names} | {tail}}}")))
    }
}

/// The operation `name`, with `hole` for each of its `count` arguments.
pub(super) fn with_any_arguments(name: &str, count: usize, hole: &str) -> String {
    applied(name, &vec![hole.to_owned(); count])
}

fn applied(name: &str, arguments: &[String]) -> String {
    match arguments {
        [] => name.to_owned(),
        [only] => format!("{only} {name}"),
        _ => format!("({}) {name}", arguments.join(", ")),
    }
}

/// `a` to `z` without `e`, which is kept for effects, and then `a1` and so on.
fn type_variable_name(index: usize) -> String {
    const LETTERS: &[u8] = b"abcdfghijklmnopqrstuvwxyz";
    let letter = char::from(LETTERS[index % LETTERS.len()]);
    match index / LETTERS.len() {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}

fn effect_variable_name(index: usize) -> String {
    if index == 0 { "e".to_owned() } else { format!("e{}", index + 1) }
}
