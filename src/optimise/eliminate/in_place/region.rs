//! Finds the handlers and the classes of functions that have to change together, or that they cannot.

use super::sites::{CallSite, Owner, Sites};
use crate::core::{Operation, OperationSet, Variable};
use crate::ir::decisions::{Obstacle, Refusal};
use crate::ir::{Clause, Function, Handler, Operator, Term};
use crate::optimise::clauses::{Endings, Operations};
use crate::optimise::eliminate::defined_functions;
use crate::optimise::eliminate::plan::{MOST_PARAMETERS, are_too_many};
use crate::optimise::eliminate::recursion::Recursion;
use crate::optimise::flow::{Class, Flow};
use crate::optimise::unwinding::without_raising;
use crate::sabotage::Condition;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ptr::from_ref;

/// Some handlers, all the code that can perform their operations, and all the handlers of that code.
#[derive(Default)]
pub struct Region<'t> {
    pub handled: OperationSet,
    /// By the address of the `Handle`.
    pub handlers: FxHashMap<*const Term, &'t Handler>,
    /// The functions that will take a continuation.
    pub functions: FxHashSet<*const Function>,
    /// The arity of each of those that has a name.
    pub converted: FxHashMap<Variable, usize>,
    /// The same for the named functions that are in a class with those, but perform nothing. Each
    /// stays as it is, and a wrapper is passed about in its place.
    pub wrapped: FxHashMap<Variable, usize>,
    /// Where its operations are performed.
    pub performs: FxHashSet<*const Term>,
    /// What else its code can perform, and so what any continuation can.
    pub added: OperationSet,
    /// As in `Plan`.
    pub deepening: FxHashSet<Variable>,
    /// Whether an operation can be under something that has to be put back at each `resume`.
    pub has_layers: bool,
    pub has_clean_ups: bool,
}

impl Region<'_> {
    /// Whether this very term is one of its handlers or functions, or defines one.
    pub fn has(&self, term: &Term) -> bool {
        let is_member =
            |name| self.converted.contains_key(&name) || self.wrapped.contains_key(&name);
        match term {
            Term::Function(function) => self.functions.contains(&from_ref(&**function)),
            Term::Handle(..) => self.handlers.contains_key(&from_ref(term)),
            _ => defined_functions(term).any(|(name, _)| is_member(name)),
        }
    }
}

/// What is known of the whole program.
#[derive(Clone, Copy)]
pub struct Context<'a, 't> {
    pub flow: &'a Flow,
    pub sites: &'a Sites<'t>,
    pub known: Operations<'a>,
}

/// The region of the handler `seed`. Each node that is looked at is taken from `search`.
pub fn find<'t>(
    seed: &'t Term,
    context: Context<'_, 't>,
    search: &mut usize,
) -> Result<Region<'t>, Refusal> {
    let mut handled = OperationSet::default();
    loop {
        let mut finder = Finder {
            context,
            region: Region { handled: handled.clone(), ..Region::default() },
            search,
            classes: FxHashSet::default(),
            pending: Vec::new(),
            missing: OperationSet::default(),
            current: None,
            recursion: Recursion::default(),
            is_in_layer: false,
            layered_calls: Vec::new(),
            is_occasional: false,
            regular: Vec::new(),
            steps: 0,
            refusal: Obstacle::TooLarge.into(),
        };
        if finder.run(seed).is_some() {
            return Ok(finder.region);
        }
        if !handled.insert_all(&finder.missing) {
            return Err(finder.refusal);
        }
    }
}

struct Finder<'a, 't> {
    context: Context<'a, 't>,
    region: Region<'t>,
    search: &'a mut usize,
    classes: FxHashSet<Class>,
    pending: Vec<Class>,
    /// The other operations of a handler that was met. The search starts again with those.
    missing: OperationSet,
    /// The function being scanned, with its class and its name.
    current: Option<(Class, Option<Variable>, &'t Function)>,
    recursion: Recursion<Class>,
    is_in_layer: bool,
    /// The caller and the callee of each call in a layer.
    layered_calls: Vec<(Class, Class)>,
    /// Whether the term being scanned is under an `if` that has no `else`.
    is_occasional: bool,
    /// The other operations in functions, each with the class of its function.
    regular: Vec<(Class, Operation)>,
    /// How many active steps of the function at hand come before the term being scanned.
    steps: usize,
    /// Why the search has failed. If nothing says otherwise, `search` has run out.
    refusal: Refusal,
}

impl<'t> Finder<'_, 't> {
    fn give_up(&mut self, obstacle: Obstacle) -> Option<()> {
        self.refusal = obstacle.into();
        None
    }

    fn run(&mut self, seed: &'t Term) -> Option<()> {
        self.add_handler(seed)?;
        while let Some(class) = self.pending.pop() {
            self.visit_class(class)?;
        }
        self.region.deepening = self.recursion.deepening_callees(|class| class);
        // Each operation would take as long as the recursion is deep.
        if !self.recursion.recurring(self.layered_calls.iter().copied()).is_empty() {
            return self.give_up(Obstacle::RecursionUnderTry);
        }
        if self.only_interrupts_closures() {
            return self.give_up(Obstacle::SeldomCaptured);
        }
        Some(())
    }

    /// Whether closures call each other recursively, as those of an interpreter do, and look to be
    /// captured seldom. Frames cost less for each call, and more for each capture.
    fn only_interrupts_closures(&self) -> bool {
        let Context { sites, known, .. } = self.context;
        let calls = self.recursion.calls_with_work_left();
        let callers = self.recursion.recurring(calls.filter(|it| sites.members(it.1).len() > 1));
        if callers.is_empty() {
            return false;
        }
        let clauses = self.region.handlers.values().flat_map(|it| operation_clauses(it));
        let capturing = clauses.filter(|clause| Endings::of_some_paths(clause, known).is_none());
        let capturing: OperationSet = capturing.map(|clause| clause.operation).collect();
        let regular = self.regular.iter().filter(|it| capturing.contains(it.1));
        let captured: FxHashSet<Class> = regular.map(|it| it.0).collect();
        !self.recursion.reaches(callers, |class| captured.contains(&class))
    }

    fn is_active(&self, term: &Term) -> bool {
        term.can_perform(&self.region.handled)
    }

    fn add_class(&mut self, class: Class) {
        if self.classes.insert(class) {
            self.pending.push(class);
        }
    }

    fn add_handler(&mut self, term: &'t Term) -> Option<()> {
        let Term::Handle(body, handler) = term else { return None };
        if self.region.handlers.insert(term, handler).is_some() {
            return Some(());
        }
        let own = without_raising(&handler.operations());
        if let Some(once) = own.intersection(&self.context.known.declarations.once).iter().next() {
            return self.give_up(Obstacle::Once(once));
        }
        self.missing = own.without(&self.region.handled);
        let passes = body.can_perform(&self.region.handled.without(&own));
        if !self.missing.is_empty() || !Condition::PassingOperation.allows(!passes) {
            return self.give_up(Obstacle::under(handler));
        }
        self.region.has_layers |= own != handler.operations();
        self.region.added.insert_all(&term.performs());
        self.current = None;
        self.scan(body, true)
    }

    fn visit_class(&mut self, class: Class) -> Option<()> {
        let Context { flow, sites, .. } = self.context;
        if !Condition::ForeignClass.allows(!flow.is_foreign(class)) {
            return self.give_up(Obstacle::ForeignFunction);
        }
        for member in sites.members(class) {
            let (function, arity) = (member.function, member.function.parameters.len());
            if member.parameter + 1 < arity {
                return self.give_up(Obstacle::PartialApplication);
            } else if arity >= MOST_PARAMETERS {
                return self.give_up(Obstacle::TooManyLayers);
            }
            let performs = function.body.performs();
            self.region.added.insert_all(&performs.without(&self.region.handled));
            match member.name {
                Some(name) if !performs.meets(&self.region.handled) => {
                    self.region.wrapped.insert(name, arity);
                }
                name => {
                    self.region.converted.extend(name.map(|name| (name, arity)));
                    self.region.functions.insert(function);
                    self.current = Some((class, name, function));
                    self.scan(&function.body, true)?;
                }
            }
        }
        sites.calls(class).iter().try_for_each(|site| self.visit_call(site))
    }

    /// The code around a call of a class has to supply the continuation.
    fn visit_call(&mut self, site: &CallSite<'t>) -> Option<()> {
        *self.search = self.search.checked_sub(1)?;
        let Term::Strict(Operator::Call(performs, written), operands) = site.term else {
            return None;
        };
        let mut refuse = || {
            self.refusal =
                Refusal { obstacle: Obstacle::CallOutsideHandler, calls: vec![*written] };
            None
        };
        let is_active = site.argument + 2 == operands.len() && performs.meets(&self.region.handled);
        if !is_active {
            let wrapped = operands[0].as_variable().and_then(|it| self.region.wrapped.get(&it));
            let calls_original = wrapped == Some(&(site.argument + 1));
            return Condition::CallOutsideHandler
                .allows(calls_original)
                .then_some(())
                .or_else(refuse);
        }
        match self.context.sites.owner(site, &self.region.handled) {
            Owner::Function(function) => {
                self.add_class(*self.context.flow.of_function(function).last()?);
                Some(())
            }
            Owner::Handler(term) => self.add_handler(term),
            Owner::Nothing => refuse(),
        }
    }

    fn scan(&mut self, term: &'t Term, is_tail: bool) -> Option<()> {
        *self.search = self.search.checked_sub(1)?;
        match term {
            Term::Variable(_) | Term::Literal(_) | Term::Function(_) => Some(()),
            Term::Strict(..) | Term::Handle(..) | Term::OnExit(_) if !self.is_active(term) => {
                Some(())
            }
            Term::Strict(Operator::Perform(operation, _), _) => {
                self.region.performs.insert(term);
                let caller = self.current.filter(|_| !self.is_occasional);
                self.regular.extend(caller.map(|(class, ..)| (class, *operation)));
                Some(())
            }
            Term::Strict(Operator::Call(..), operands) => {
                let callee = *self.context.flow.of_call(term).last()?;
                self.add_class(callee);
                if let Some((caller, name, function)) = self.current {
                    let (ends, own) = ((caller, callee), (name, &function.parameters[..]));
                    self.recursion.note_call(ends, own, operands, is_tail);
                    self.layered_calls.extend(self.is_in_layer.then_some(ends));
                }
                Some(())
            }
            Term::Strict(..) => self.give_up(Obstacle::ResumedWithException),
            Term::Let(_, value, body) => {
                self.scan(value, false)?;
                let step = usize::from(self.is_active(value));
                self.steps += step;
                if step > 0 && are_too_many(self.steps, body) {
                    return self.give_up(Obstacle::TooManySteps);
                }
                self.scan(body, is_tail)?;
                self.steps -= step;
                Some(())
            }
            Term::LetRec(_, body) | Term::LetException(_, body) => self.scan(body, is_tail),
            Term::If(_, then, otherwise) => {
                let outer = self.is_occasional;
                self.is_occasional |= otherwise.is_unit();
                self.scan(then, is_tail)?;
                self.is_occasional = outer;
                self.scan(otherwise, is_tail)
            }
            Term::Match(scrutinee, cases) => {
                if cases.iter().flat_map(|case| &case.guard).any(|guard| self.is_active(guard)) {
                    return None;
                }
                self.recursion.note_match(scrutinee, cases, self.context.known.declarations);
                cases.iter().try_for_each(|case| self.scan(&case.body, is_tail))
            }
            Term::While(condition, body) => {
                self.scan(condition, false)?;
                self.scan(body, false)
            }
            Term::For(for_loop) => self.scan(&for_loop.body, false),
            Term::OnExit(on_exit) if self.is_active(&on_exit.action) => {
                self.give_up(Obstacle::CleanUp)
            }
            Term::OnExit(on_exit) => {
                self.region.has_clean_ups = true;
                self.scan_layer(&on_exit.body)
            }
            Term::Handle(body, handler) => {
                let caught = handler.operations();
                let only_catches =
                    without_raising(&caught).is_subset(self.context.known.never_resumed);
                if !only_catches || caught.meets(&self.region.handled) {
                    return self.give_up(Obstacle::under(handler));
                }
                if self.is_active(body) {
                    self.region.added.insert_all(&caught);
                    self.scan_layer(body)?;
                }
                handler.bodies().try_for_each(|arm| self.scan(arm, is_tail))
            }
        }
    }

    fn scan_layer(&mut self, body: &'t Term) -> Option<()> {
        self.region.has_layers = true;
        let outer = std::mem::replace(&mut self.is_in_layer, true);
        self.scan(body, false)?;
        self.is_in_layer = outer;
        Some(())
    }
}

/// The clauses of a handler, without its exception cases.
pub fn operation_clauses(handler: &Handler) -> impl Iterator<Item = &Clause> {
    handler.clauses.iter().filter(|clause| clause.operation != Operation::RAISE)
}
