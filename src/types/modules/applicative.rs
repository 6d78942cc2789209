//! Two applications of a functor to one module have the same types.
//!
//! The first application logs the types that it declares. A later one checks the same
//! text in the same order, and takes each from that log instead of making it anew.

use crate::core::TypeName;
use crate::types::structure::scope::{Entry, Namespace};
use crate::types::{Fallible, Inference};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Tells modules apart, as OCaml does by their paths. An alias has its original's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Identity(u32);

/// The types of one item, with their constructors and fields.
type Declared = Rc<Namespace>;

/// The result, and what was declared on the way.
type Application = (Identity, Rc<[Declared]>);

#[derive(Default)]
pub struct Log {
    identities: u32,
    /// By the functor and its argument.
    applications: FxHashMap<(Identity, Identity), Application>,
    /// The keys of `applications`, oldest first.
    order: Vec<(Identity, Identity)>,
    current: Current,
}

/// A point in the log.
#[derive(Clone, Copy)]
pub struct Moment {
    identities: u32,
    applications: usize,
}

#[derive(Default)]
struct Current {
    /// `None` outside every application.
    declared: Option<Vec<Declared>>,
    /// What an earlier application declared from here on, last first.
    to_repeat: Vec<Declared>,
    /// Counts the operations that are declared and the generative functors that are applied.
    novelties: usize,
}

impl Log {
    fn fresh_identity(&mut self) -> Identity {
        self.identities += 1;
        Identity(self.identities)
    }
}

impl Inference {
    pub fn new_identity(&mut self) -> Identity {
        self.modules.applicative.fresh_identity()
    }

    /// Defines the types that `declare` does, or else those that it defined in an earlier application.
    pub fn declare_applicatively(
        &mut self,
        declare: impl FnOnce(&mut Self) -> Fallible<()>,
    ) -> Fallible<()> {
        let current = &mut self.modules.applicative.current;
        if current.declared.is_none() {
            return declare(self);
        }
        let types = match current.to_repeat.pop() {
            Some(earlier) => earlier,
            None => Rc::new(self.members_from(declare)?),
        };
        // A name that only an expression had gives way to one that can be written anywhere.
        for name in type_names(&types).filter(|_| !self.structure.is_private) {
            if self.modules.locally_named.remove(&name) {
                self.declarations.types[name].home = self.structure.home.clone();
            }
        }
        self.scope.include(&types);
        self.modules.applicative.current.declared.get_or_insert_default().push(types);
        Ok(())
    }

    /// Notes something that is new at each application, and that types can mention.
    pub fn note_novelty(&mut self) {
        self.modules.applicative.current.novelties += 1;
    }

    /// Runs `expand`, which applies a functor to an argument, and gives the result its identity.
    pub(super) fn apply_applicatively(
        &mut self,
        key: (Identity, Identity),
        expand: impl FnOnce(&mut Self) -> Fallible<Rc<Namespace>>,
    ) -> Fallible<Rc<Namespace>> {
        let Log { applications, current, .. } = &mut self.modules.applicative;
        let earlier = applications.get(&key).cloned();
        if let Some((_, declared)) = earlier.as_ref().filter(|_| current.to_repeat.is_empty()) {
            current.to_repeat.extend(declared.iter().rev().cloned());
        }
        let (is_outermost, novelties) = (current.declared.is_none(), current.novelties);
        let (start, faults) = (current.declared.get_or_insert_default().len(), self.faults.all);
        let result = expand(self);
        let log = &mut self.modules.applicative;
        let identity = earlier.as_ref().map_or_else(|| log.fresh_identity(), |earlier| earlier.0);
        let is_sound = result.is_ok() && self.faults.all == faults;
        let is_applicative = log.current.novelties == novelties;
        if earlier.is_none() && is_sound && is_applicative {
            let declared = &log.current.declared.as_deref().unwrap_or_default()[start..];
            self.store.budget.spend(declared.len());
            log.applications.insert(key, (identity, declared.into()));
            log.order.push(key);
        }
        if is_outermost {
            log.current = Current::default();
        } else if !is_sound {
            log.current.to_repeat.clear();
        }
        let mut result = result?;
        let module = Rc::make_mut(&mut result);
        module.identity = identity;
        if is_applicative {
            module.declared = 0..0;
        }
        Ok(result)
    }

    pub(super) fn moment(&self) -> Moment {
        let log = &self.modules.applicative;
        Moment { identities: log.identities, applications: log.order.len() }
    }

    /// The types that have been declared `since` by applying modules that were there before. Like
    /// `Set.Make(String).t`, they have a meaning wherever those modules do.
    pub(super) fn types_of_older_modules(&self, since: Moment) -> FxHashSet<TypeName> {
        let log = &self.modules.applicative;
        let (mut types, mut modules) = (FxHashSet::default(), FxHashSet::default());
        for key in &log.order[since.applications..] {
            if [key.0, key.1].iter().any(|it| it.0 > since.identities && !modules.contains(it)) {
                continue;
            }
            let (result, declared) = &log.applications[key];
            modules.insert(*result);
            types.extend(declared.iter().flat_map(|group| type_names(group)));
        }
        types
    }

    /// Runs `check` as no part of the applications that are being expanded.
    pub(super) fn outside_applications<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let current = std::mem::take(&mut self.modules.applicative.current);
        let checked = check(self);
        self.modules.applicative.current = current;
        checked
    }
}

fn type_names(group: &Namespace) -> impl Iterator<Item = TypeName> {
    group.entries().filter_map(|(_, entry)| match entry {
        Entry::Type(name) => Some(name),
        _ => None,
    })
}
