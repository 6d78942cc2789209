//! Which parameters of twins receive twins, found by unification.
//!
//! A parameter must if active code calls it. Then every function given for it needs a twin, and all
//! of those must agree on the same question for their own parameters.

use crate::core::{Pattern, Table, Variable, index_type};
use crate::ir::Term;
use rustc_hash::FxHashMap;

index_type!(
    /// Somewhere that a value can be: a function's name, or one of its parameters.
    Place
);

enum Convention {
    SameAs(Place),
    /// It holds originals so far. These are given for it, with `None` for what is no variable.
    Original(Vec<Option<Variable>>),
    /// It holds twins, whose parameters are these.
    Twin(Vec<Place>),
}

#[derive(Default)]
pub struct Conventions {
    places: Table<Place, Convention>,
    named: FxHashMap<Variable, Place>,
    /// What is given for a place that holds twins, and has not been looked at.
    passed: Vec<(Option<Variable>, Place)>,
}

impl Conventions {
    pub fn place_of(&self, name: Variable) -> Option<Place> {
        self.named.get(&name).copied()
    }

    /// The same for all the names that can hold the same twin. `name` must be one such.
    pub fn class(&self, name: Variable) -> Place {
        self.root(self.named[&name])
    }

    pub fn next_twin_passed(&mut self) -> Option<(Option<Variable>, Place)> {
        self.passed.pop()
    }

    pub fn add_function(&mut self, name: Variable, parameters: &[Pattern]) -> Place {
        let places = self.new_places(parameters.len());
        for (parameter, &place) in parameters.iter().zip(&places) {
            match parameter {
                Pattern::Variable(parameter) => {
                    self.named.insert(*parameter, place);
                }
                Pattern::Wildcard => {}
                // Should this place come to hold twins, the pattern could not pass one on.
                _ => self.places[place] = Convention::Original(vec![None]),
            }
        }
        let place = self.places.push(Convention::Twin(places));
        self.named.insert(name, place);
        place
    }

    fn new_places(&mut self, count: usize) -> Vec<Place> {
        (0..count).map(|_| self.places.push(Convention::Original(Vec::new()))).collect()
    }

    fn root(&self, mut place: Place) -> Place {
        while let Convention::SameAs(next) = self.places[place] {
            place = next;
        }
        place
    }

    /// Records an active call of what `callee` holds. Fails if that takes another number of arguments.
    pub fn call(&mut self, callee: Place, arguments: &[Term]) -> Option<()> {
        let given = |argument: &Term| Convention::Original(vec![argument.as_variable()]);
        let places = arguments.iter().map(|argument| self.places.push(given(argument))).collect();
        let call = self.places.push(Convention::Twin(places));
        self.unify(call, callee)
    }

    pub fn unify(&mut self, first: Place, second: Place) -> Option<()> {
        let (first, second) = (self.root(first), self.root(second));
        if first == second {
            return Some(());
        }
        let absorbed = std::mem::replace(&mut self.places[first], Convention::SameAs(second));
        match (absorbed, &mut self.places[second]) {
            (Convention::Original(more), Convention::Original(given)) => given.extend(more),
            (Convention::Original(given), _) => self.pass(given, second),
            (twin, Convention::Original(given)) => {
                let given = std::mem::take(given);
                self.places[second] = twin;
                self.pass(given, second);
            }
            (Convention::Twin(these), Convention::Twin(those)) if these.len() == those.len() => {
                let pairs = these.into_iter().zip(those.clone());
                return { pairs }.try_for_each(|(this, that)| self.unify(this, that));
            }
            _ => return None,
        }
        Some(())
    }

    fn pass(&mut self, given: Vec<Option<Variable>>, place: Place) {
        self.passed.extend(given.into_iter().map(|argument| (argument, place)));
    }

    /// The names that hold twins, each with which of its parameters do.
    pub fn converted(&self) -> FxHashMap<Variable, Vec<bool>> {
        let parameters = |place| match &self.places[self.root(place)] {
            Convention::Twin(parameters) => Some(parameters),
            _ => None,
        };
        let convention = |(&name, &place): (&Variable, &Place)| {
            Some((name, parameters(place)?.iter().map(|&one| parameters(one).is_some()).collect()))
        };
        self.named.iter().filter_map(convention).collect()
    }
}
