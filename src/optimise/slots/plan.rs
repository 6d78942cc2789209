//! Which operations get a slot, and which paths of each clause run *in place*: on top of the code that
//! performs the operation. Any other path captures its continuation, which is always right. So the
//! choice starts from every path that could run in place, and takes clauses back until it is safe.

use super::{captured_paths, only_clause};
use crate::core::{Declarations, Operation, OperationSet, Template, Variable};
use crate::ir::decisions::{Decisions, Obstacle, Rewrite};
use crate::ir::{Clause, Handler, Operator, Term};
use crate::optimise::clauses::{Endings, Operations, Paths, declare_jump};
use crate::optimise::unwinding::{Surroundings, without_raising};
use crate::sabotage::Condition;
use rustc_hash::FxHashMap;

pub struct Plan {
    /// Those that get a slot.
    pub operations: OperationSet,
    /// Those of them with only one clause that runs in place, which is called directly.
    pub with_one_clause: OperationSet,
    sites: Vec<Site>,
    /// By resumption: the numbers of a clause's site, and of the clause there.
    places: FxHashMap<Variable, (usize, usize)>,
}

/// A handler that resumes.
pub struct Site {
    body: OperationSet,
    handled: OperationSet,
    /// For the operations that are ever resumed.
    clauses: Vec<Choice>,
    /// Whether frames can hold it, so that it has to fill its slots again when they are resumed.
    pub is_wound: bool,
    /// If it is wound, the operation by which its clauses abort.
    pub exit: Option<Operation>,
}

pub struct Choice {
    operation: Operation,
    pub in_place: Result<InPlace, Obstacle>,
    may_be_lifted: bool,
}

pub struct InPlace {
    pub endings: Endings,
    pub paths: Paths,
    /// Whether it aborts, or performs what is never resumed. Either needs a jump to its handler.
    pub leaves: bool,
    /// An operation for each path that is captured.
    pub captures: Vec<Operation>,
}

/// The ways out of a clause that runs in place.
pub struct Exits {
    /// Unwinds to the handler whose cell is full.
    pub jump: Operation,
    /// Every operation that nothing resumes, and that can pass a handler which is not wound.
    pub never_resumed: OperationSet,
    /// Those of them that run clean-ups.
    pub abandoning: OperationSet,
    /// `RAISE`, if the program's sets have it.
    pub raising: OperationSet,
    /// What a call through each slot can perform, whichever clause is there.
    pub of_slot: FxHashMap<Operation, OperationSet>,
}

impl Choice {
    fn performs(&self) -> Option<&OperationSet> {
        self.in_place.as_ref().ok().map(|it| &it.endings.performs)
    }

    fn captures(&self) -> bool {
        self.in_place.as_ref().map_or(true, |it| it.paths.captured() > 0)
    }

    /// Says whether it ran in place until now.
    fn take_back(&mut self, why: Obstacle) -> bool {
        self.in_place.is_ok() && std::mem::replace(&mut self.in_place, Err(why)).is_ok()
    }
}

impl Site {
    /// Whether a clause of its own needs a continuation.
    pub fn captures(&self) -> bool {
        self.clauses.iter().any(Choice::captures)
    }

    /// What can pass it while it is on the stack.
    fn passing(&self) -> OperationSet {
        let mut passing = self.body.without(&self.handled);
        self.clauses.iter().filter_map(Choice::performs).for_each(|it| _ = passing.insert_all(it));
        passing
    }
}

impl Plan {
    pub fn choose(program: &Term, known: Operations, abandoned_at_once: &OperationSet) -> Plan {
        let never = known.never_resumed;
        // These skip the clean-ups that they are under, which a clause's jump would run.
        let dropping =
            never.intersection(&known.surroundings.under_clean_up).without(abandoned_at_once);
        let (mut sites, mut places) = (Vec::new(), FxHashMap::default());
        let mut performed = OperationSet::default();
        program.walk(&mut |term| match term {
            Term::Strict(Operator::Perform(operation, _), _) => _ = performed.insert(*operation),
            Term::Handle(body, handler) => {
                let handled = handler.operations();
                let resumed = without_raising(&handled).without(never);
                let mut clauses = Vec::new();
                for clause in handler.clauses.iter().filter(|it| resumed.contains(it.operation)) {
                    places.insert(clause.resumption, (sites.len(), clauses.len()));
                    clauses.push(first_choice(clause, known, &dropping));
                }
                if !clauses.is_empty() {
                    let body = body.performs();
                    sites.push(Site { body, handled, clauses, is_wound: false, exit: None });
                }
            }
            _ => {}
        });
        let (operations, with_one_clause) = Default::default();
        let mut plan = Plan { operations, with_one_clause, sites, places };
        // A handler that captures would fill the slot at each `resume`. That does not pay for an operation
        // that hands it a function, such as a new thread: each of those is resumed too, usually often.
        for site in plan.sites.iter_mut().filter(|site| site.captures()) {
            for clause in &mut site.clauses {
                let parameter = &known.declarations.operations[clause.operation].parameter;
                if !performed.contains(clause.operation) {
                    clause.take_back(Obstacle::NeverPerformed);
                } else if matches!(parameter, Template::Arrow { .. }) {
                    clause.take_back(Obstacle::TakesFunction);
                }
            }
        }
        while plan.keep_out_of_fibers(&known.declarations.once) || plan.keep_captures_right() {}
        plan.with_one_clause = plan.find_only_clauses();
        plan
    }

    fn clauses(&self) -> impl Iterator<Item = &Choice> {
        self.sites.iter().flat_map(|site| &site.clauses)
    }

    fn take_back(&mut self, why: impl Fn(&Choice) -> Option<Obstacle>) -> bool {
        let clauses = self.sites.iter_mut().flat_map(|site| &mut site.clauses);
        clauses.fold(false, |changed, it| why(it).is_some_and(|why| it.take_back(why)) | changed)
    }

    /// Adds to `set` each operation with a clause that performs one of its members in place.
    fn leading_to(&self, mut set: OperationSet) -> OperationSet {
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for clause in self.clauses() {
                let leads = clause.performs().is_some_and(|it| it.meets(&set));
                grew |= leads && set.insert(clause.operation);
            }
        }
        set
    }

    /// A fiber is resumed unseen by the handlers in it, which could not fill their slots again. And an
    /// operation has a slot in all of its handlers or in none.
    fn keep_out_of_fibers(&mut self, once: &OperationSet) -> bool {
        let suspending = self.leading_to(once.clone());
        let mut causes = FxHashMap::default();
        for site in &self.sites {
            let held = site.passing().intersection(&suspending);
            let cause = held.union(&site.handled.intersection(once)).iter().next();
            if let Some(cause) = cause.filter(|_| !Condition::SlotInFiber.is_waived()) {
                causes.extend(site.handled.iter().map(|operation| (operation, cause)));
            }
        }
        self.take_back(|it| causes.get(&it.operation).map(|&cause| Obstacle::Captured(cause)))
    }

    fn keep_captures_right(&mut self) -> bool {
        let in_place = self.clauses().filter(|it| it.in_place.is_ok());
        let slots: OperationSet = in_place.map(|it| it.operation).collect();
        let capturing = self.clauses().filter(|it| it.captures()).map(|it| it.operation);
        let capturing = self.leading_to(capturing.collect());
        for site in &mut self.sites {
            let is_held = site.captures() || site.passing().meets(&capturing);
            site.is_wound = !Condition::Slot.allows(!is_held);
        }
        let forbidden = self.caught_too_early();
        self.operations = slots.clone();
        self.take_back(|clause| {
            let endings = &clause.in_place.as_ref().ok()?.endings;
            let blame = |set| endings.performs.intersection(set).iter().next();
            if let Some(early) = forbidden.get(&clause.operation).and_then(blame)
                && !Condition::CaptureUnderInnerHandler.is_waived()
            {
                return Some(Obstacle::CaughtTooEarly(early));
            }
            // A clause remembers what the slots held outside its handler. Once it has been captured, it
            // may be resumed under other handlers.
            let suspended = blame(&capturing);
            let is_stale = (clause.captures() || suspended.is_some())
                && endings.performs_in_calls.meets(&slots)
                || suspended.is_some() && endings.steps > 1 && endings.performs.meets(&slots);
            (!Condition::StaleSlot.allows(!is_stale)).then_some(Obstacle::StaleSlots)
        })
    }

    /// For each operation, what its clauses may not perform in place. A capture goes to the nearest
    /// handler on the stack, and that could be one between the operation and the clause's own handler.
    fn caught_too_early(&self) -> FxHashMap<Operation, OperationSet> {
        let mut performed = FxHashMap::<Operation, OperationSet>::default();
        for clause in self.clauses() {
            performed
                .entry(clause.operation)
                .or_default()
                .insert_all(clause.performs().unwrap_or(&OperationSet::default()));
        }
        let mut forbidden = FxHashMap::<Operation, OperationSet>::default();
        for site in &self.sites {
            let leaves =
                |it: &Choice| site.is_wound && it.in_place.as_ref().is_ok_and(|it| it.leaves);
            let taken = site.clauses.iter().filter(|it| it.captures() || leaves(it));
            let taken: OperationSet = taken.map(|it| it.operation).collect();
            if taken.is_empty() {
                continue;
            }
            let mut on_top = site.passing();
            let mut pending = Vec::from_iter(on_top.iter());
            while let Some(operation) = pending.pop() {
                let next = performed.get(&operation).into_iter().flat_map(OperationSet::iter);
                pending.extend(next.filter(|&it| on_top.insert(it)));
            }
            let own =
                site.clauses.iter().filter(|it| it.performs().is_some_and(|it| it.meets(&taken)));
            for operation in on_top.iter().chain(own.map(|it| it.operation)) {
                forbidden.entry(operation).or_default().insert_all(&taken);
            }
        }
        forbidden
    }

    fn find_only_clauses(&self) -> OperationSet {
        let (mut seen, mut others) = (OperationSet::default(), OperationSet::default());
        for clause in self.clauses().filter(|it| it.in_place.is_ok()) {
            let forwards = clause.performs().is_some_and(|it| it.meets(&self.operations));
            if !seen.insert(clause.operation) || !clause.may_be_lifted || forwards {
                others.insert(clause.operation);
            }
        }
        self.operations.without(&others)
    }

    /// Whether each clause of the operation runs in place.
    pub fn is_all_in_place(&self, operation: Operation) -> bool {
        self.clauses().all(|it| it.operation != operation || it.in_place.is_ok())
    }

    pub fn site(&self, handler: &Handler) -> Option<&Site> {
        let (site, _) = handler.clauses.iter().find_map(|it| self.places.get(&it.resumption))?;
        Some(&self.sites[*site])
    }

    fn choice(&self, clause: &Clause) -> Option<&Choice> {
        self.places.get(&clause.resumption).map(|&(site, own)| &self.sites[site].clauses[own])
    }

    pub fn in_place(&self, clause: &Clause) -> Option<&InPlace> {
        self.choice(clause)?.in_place.as_ref().ok()
    }

    pub fn record(&self, clause: &Clause, decisions: &mut Decisions) {
        match self.choice(clause).map(|it| &it.in_place) {
            Some(Ok(_)) => decisions.rewrite(clause, Rewrite::Slot),
            Some(&Err(why)) => decisions.refuse_slot(clause, why),
            None => {}
        }
    }

    pub fn declare_exits(
        &mut self,
        declarations: &mut Declarations,
        Surroundings { under_clean_up, .. }: &Surroundings,
        never_resumed: &OperationSet,
        abandoning: OperationSet,
        raising: OperationSet,
    ) -> Exits {
        let (jump, never_resumed) = (declare_jump(declarations), never_resumed.clone());
        let of_slot = self.operations.iter().map(|it| (it, OperationSet::default())).collect();
        let mut exits = Exits { jump, never_resumed, abandoning, raising, of_slot };
        for site in &mut self.sites {
            for Choice { operation, in_place, .. } in &mut site.clauses {
                let Ok(own) = in_place else { continue };
                let name = declarations.operations[*operation].name.clone();
                let mut declare = |name| captured_paths::declare_operation(declarations, name);
                own.captures = (0..own.paths.captured()).map(|_| declare(name.clone())).collect();
                if own.leaves && site.is_wound {
                    let exit = *site.exit.get_or_insert_with(|| declare("leave".into()));
                    exits.never_resumed.insert(exit);
                    if under_clean_up.contains(*operation) {
                        exits.abandoning.insert(exit);
                    }
                }
            }
        }
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (site, clause) in
                self.sites.iter().flat_map(|it| it.clauses.iter().map(move |one| (it, one)))
            {
                if self.operations.contains(clause.operation) {
                    let own = clause.in_place.as_ref().ok();
                    let more = exits.of_clause(site, clause.operation, own, &Nearest::default());
                    grew |= exits.of_slot.entry(clause.operation).or_default().insert_all(&more);
                }
            }
        }
        if exits.of_slot.iter().any(|(&it, all)| all.contains(jump) && under_clean_up.contains(it))
        {
            exits.abandoning.insert(jump);
        }
        exits
    }
}

/// For the slots that are known to hold a certain clause, what a call of that can perform.
pub type Nearest = FxHashMap<Operation, OperationSet>;

impl Exits {
    /// What code that performed these does once it uses slots.
    pub fn remaining(&self, performs: &OperationSet, nearest: &Nearest) -> OperationSet {
        let mut remaining = OperationSet::default();
        for operation in performs.iter() {
            match nearest.get(&operation).or_else(|| self.of_slot.get(&operation)) {
                Some(instead) => remaining.insert_all(instead),
                None => remaining.insert(operation),
            };
        }
        remaining
    }

    /// What a call of a clause can perform. One that does not run in place only captures.
    pub fn of_clause(
        &self,
        site: &Site,
        operation: Operation,
        in_place: Option<&InPlace>,
        outside: &Nearest,
    ) -> OperationSet {
        let Some(InPlace { endings, leaves, captures, .. }) = in_place else {
            return self.raising.iter().chain([operation]).collect();
        };
        let own = captures.iter().copied().chain(leaves.then(|| site.exit.unwrap_or(self.jump)));
        let passed = self.remaining(&endings.performs.without(&self.never_resumed), outside);
        passed.iter().chain(own).chain(self.raising.iter()).collect()
    }
}

fn first_choice(clause: &Clause, known: Operations, dropping: &OperationSet) -> Choice {
    let operation = clause.operation;
    let in_place = match Endings::of_some_paths(clause, known) {
        _ if known.declarations.once.contains(operation) => Err(Obstacle::Once(operation)),
        Some((endings, paths)) if !endings.performs.meets(dropping) => {
            let leaves = endings.aborts || endings.performs.meets(known.never_resumed);
            Ok(InPlace { endings, paths, leaves, captures: Vec::new() })
        }
        Some(_) => Err(Obstacle::SkipsCleanUps),
        None => Err(Obstacle::NeedsContinuation),
    };
    let may_be_lifted = in_place.is_ok() && only_clause::may_be_lifted(clause, known.declarations);
    Choice { operation, in_place, may_be_lifted }
}
