//! Removes handlers that would need frames, where unknown functions can perform their operations.
//!
//! No twin can stand for an unknown function, so each class of functions that runs under the
//! handlers is put in continuation-passing style in place. Before its last parameter, a function of
//! the class takes its continuation and the *evidence*, which leads to the clauses of the handler at
//! hand. Declared types stay as they are, so such a function is cast wherever it is a value.

mod clauses;
mod functions;
mod layers;
mod region;
mod sites;

use super::plan::Plan;
use super::twins::Twinning;
use super::{Definitions, Method, defined_functions};
use crate::core::{Operation, OperationSet, Variable};
use crate::ir::decisions::{Obstacle, Rewrite};
use crate::ir::spine::{self, Binding};
use crate::ir::{Handler, Operator, Program, Resumptions, Term, roots};
use crate::optimise::clauses::{Operations, declare_jump};
use crate::optimise::copy::Rebuild;
use crate::optimise::flow::Flow;
use crate::optimise::lifting::cast;
use crate::optimise::unwinding::Surroundings;
use clauses::Lifting;
use layers::Layers;
use region::{Context, Region, operation_clauses};
use rustc_hash::FxHashSet;
use sites::Sites;
use std::ptr::from_ref;

/// What `Twinning` needs in order to convert a region.
pub struct InPlace<'a> {
    region: &'a Region<'a>,
    /// The variables whose values OCaml will no longer generalise, since those hold a cast.
    cast: FxHashSet<Variable>,
    /// The evidence for the code at hand, unless the region needs none.
    evidence: Option<Variable>,
    lifting: Option<Lifting>,
    layers: Option<Layers>,
}

/// Converts one region, if any can be. Each node that is looked at is taken from `search`.
pub fn eliminate_in_place(program: &mut Program, search: &mut usize) -> bool {
    program.decisions.not_converted.clear();
    let resumptions = Resumptions::of(program);
    // Any other handler does better with a slot or a fiber, which leave its body as it is.
    let needs_frames =
        |handler: &Handler| operation_clauses(handler).any(|it| !resumptions.is_at_most_once(it));
    let is_seed = |term: &Term| {
        matches!(term, Term::Handle(_, handler)
            if handler.operations().meets(&resumptions.many) && needs_frames(handler))
    };
    if *search == 0 || !roots(&program.items).into_iter().any(|root| contains(root, is_seed)) {
        return false;
    }
    let surroundings = &Surroundings::of(program);
    let term = spine::take(program);
    let flow = Flow::of(&term, program);
    let sites = Sites::of(&term, &flow);
    let (declarations, never_resumed) = (&program.declarations, &resumptions.never);
    let known = Operations { declarations, never_resumed, surroundings };
    let context = Context { flow: &flow, sites: &sites, known };
    let mut seeds = Vec::new();
    term.walk(&mut |part| seeds.extend(is_seed(part).then_some(part)));
    let region = seeds.into_iter().find_map(|seed| {
        let refusal = match region::find(seed, context, search) {
            Ok(region) => {
                let cheap = region.handlers.values().filter(|it| !needs_frames(it));
                let places = cheap.map(|it| it.clauses.iter().find_map(|clause| clause.place));
                match places.min_by_key(|place| place.map(|it| it.head.start)) {
                    Some(place) => Obstacle::SharedWithCheaper(place).into(),
                    None => return Some(region),
                }
            }
            Err(refusal) => refusal,
        };
        if let Term::Handle(_, handler) = seed {
            handler.clauses.iter().for_each(|it| program.decisions.refuse_conversion(it, &refusal));
        }
        None
    });
    let converted = region.map(|region| convert(&term, &region, program));
    let changed = converted.is_some();
    spine::put(program, converted.unwrap_or(term));
    changed
}

fn contains(term: &Term, is_wanted: impl Fn(&Term) -> bool) -> bool {
    let mut found = false;
    term.walk(&mut |part| found = found || is_wanted(part));
    found
}

/// Whether a top-level binding, without the ones after it, has such a term.
fn item_contains(item: &Term, is_wanted: impl Fn(&Term) -> bool) -> bool {
    is_wanted(item)
        || match item {
            Term::Let(_, value, _) => contains(value, is_wanted),
            _ => defined_functions(item).any(|(_, it)| contains(&it.body, &is_wanted)),
        }
}

fn convert(term: &Term, region: &Region, program: &mut Program) -> Term {
    let items = std::iter::successors(Some(term), |item| match item {
        Term::Let(_, _, rest) | Term::LetRec(_, rest) => Some(&**rest),
        _ => None,
    });
    let items: Vec<&Term> = items.collect();
    let performs = |part: &Term| region.performs.contains(&from_ref(part));
    let first_performer = items.iter().take_while(|item| !item_contains(item, performs)).count();
    let lifting = Lifting::plan(term, &items[..first_performer], region, program);
    let jump = region.has_clean_ups.then(|| declare_jump(&mut program.declarations));
    for clause in region.handlers.values().flat_map(|it| operation_clauses(it)) {
        program.decisions.rewrite(clause, Rewrite::Continuations);
    }

    let (handled, deepening) = (region.handled.clone(), region.deepening.clone());
    let (plan, definitions) =
        (Plan { handled, deepening, ..Plan::default() }, Definitions::default());
    let raising: OperationSet = program.catches.then_some(Operation::RAISE).into_iter().collect();
    let Program { declarations, variables, .. } = program;
    let added = region.added.union(&raising);
    let mut twinning = Twinning::new(&plan, &definitions, Method::Continuations, added, variables);
    let cast = functions::no_longer_general(term, region, declarations);
    let layers = region.has_layers.then(|| Layers::new(jump, declarations, &mut twinning.copier));
    twinning.in_place = Some(InPlace { region, cast, evidence: None, lifting, layers });

    let mut bindings: Vec<Binding> = items.iter().filter_map(|it| twinning.item(it)).collect();
    let position = first_performer.min(bindings.len());
    bindings.splice(position..position, twinning.lifted_clauses());
    spine::enclose(twinning.layer_helpers().into_iter().chain(bindings), Term::UNIT)
}

impl<'a> Twinning<'a, '_> {
    fn state(&mut self) -> &mut InPlace<'a> {
        self.in_place.as_mut().expect("only a conversion in place asks")
    }

    /// An item that does not change keeps its names, by which the back end knows the stdlib.
    fn item(&mut self, item: &Term) -> Option<Binding> {
        let region = self.state().region;
        let is_renamed = |variable| self.copier.renaming.contains_key(&variable);
        let changes =
            item_contains(item, |it| region.has(it) || it.as_variable().is_some_and(is_renamed));
        Some(match item {
            Term::Let(pattern, value, _) if !changes => {
                Binding::Let(pattern.clone(), (**value).clone())
            }
            Term::LetRec(group, _) if !changes => Binding::LetRec(group.clone()),
            _ if defined_functions(item).count() > 0 => self.convert_group(item),
            Term::Let(pattern, value, _) => {
                let value = self.copy(value);
                Binding::Let(self.copier.pattern(pattern), value)
            }
            _ => return None,
        })
    }

    /// `None` for a term that is copied or converted as it would be in a twin.
    pub(super) fn convert_in_place(&mut self, term: &Term, k: Option<Variable>) -> Option<Term> {
        let region = self.in_place.as_ref()?.region;
        let is_active = |term: &Term| term.can_perform(&region.handled);
        Some(match (term, k) {
            (Term::Let(_, _, body) | Term::LetRec(_, body), _) if region.has(term) => {
                let group = self.convert_group(term);
                group.around(self.arm(body, k))
            }
            (Term::Variable(variable), None) => self.value_of(*variable)?,
            (Term::Function(function), None) if region.has(term) => {
                cast(Term::Function(Box::new(self.with_continuation(function))))
            }
            (Term::Strict(Operator::Call(performs, written), operands), _)
                if k.is_some() && is_active(term)
                    || k.is_none() && self.calls_original(operands, 0) =>
            {
                self.call(operands, performs, k).at(*written)
            }
            (Term::Strict(Operator::Perform(operation, _), operands), Some(k))
                if is_active(term) =>
            {
                let argument = self.copy(&operands[0]);
                self.perform(*operation, k, argument)
            }
            (Term::Handle(body, handler), None) if region.has(term) => {
                self.install(body, handler, term.performs())
            }
            (Term::Handle(body, handler), Some(_))
                if !region.has(term) && is_active(term) && is_active(body) =>
            {
                self.catching_layer(body, handler, k)
            }
            (Term::OnExit(on_exit), Some(k)) if is_active(term) => self.clean_up_layer(on_exit, k),
            _ => return None,
        })
    }
}
