//! Names, inference, the resumption discipline, exhaustiveness and elaboration.
//!
//! Inference is Hindley-Milner with levels, plus inclusions between effect variables. One pass over
//! the AST checks each expression against the type expected of it and builds its core term.
//!
//! Some words that the comments here use:
//! - An *effect* is the set of operations that a call may perform. An *edge* says that one effect
//!   is included in another, and a *constant* is a written set, which can gain no operation.
//! - A variable's *level* says how deeply nested the `let` is that may generalise it. Once a `let`
//!   has, the variable is a *generic*, and each use of the name gets an *instance* of it.
//! - A *rigid* variable stands for a type that an operation's caller chooses, so it equals no other.
//! - A *weak* variable occurs in the type of mutable state, so only a `let` of a value generalises it.
//! - Names such as TS_Let are those of the paper's rules; see `docs/theory.md`.

mod abandonment;
mod boundary;
mod modules;
mod probe;
mod readings;
mod report;
mod session;
mod solver;
mod structure;
mod terms;
mod to_core;

use crate::core::explicit::Explicit;
use crate::core::{
    self, Declarations, Kind, OperationSet, Program, Table, Type, TypeName, Variable, VariableInfo,
    Variables,
};
use crate::diagnostic::Diagnostic;
use crate::modules::Unit;
use crate::source::{FileId, Name, Origin, Span};
use boundary::exports;
use boundary::externals;
pub use probe::{Candidate, Findings, WatchedHandler, probe};
use readings::{Reading, as_released};
use report::recovery;
use report::usage;
use solver::effects::Limit;
use solver::limits;
use solver::scheme::Quantifier;
use solver::store::{Level, Store};
use std::rc::Rc;
use structure::modules::Structure;
use structure::scope;
use structure::scope::Scope;
pub use structure::scope::Sort;
use terms::resume::EnclosingClause;

pub use session::{Grown, Purpose, infer_parts};

/// The error is boxed, so that the common case stays small.
type Fallible<T> = Result<T, Box<Diagnostic>>;

/// The choice of typing rules that the command line offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    /// TS_Resume renames the operation's type variables. `--naive` turns that off, to show what it
    /// prevents.
    pub renaming: bool,
}

impl Default for Rules {
    fn default() -> Self {
        Rules { renaming: true }
    }
}

/// A variable's type. With no `quantifier`, it is the same at every use.
struct Scheme {
    quantifier: Option<Rc<Quantifier>>,
    ty: Type,
}

/// The state of inference: the paper's Γ, R and ε, and everything built so far.
struct Inference {
    rules: Rules,
    reading: Reading,
    /// The parts of `reading` that have made a difference so far.
    relied_on: Reading,
    /// Whether the program has a form that OCaml checks in another order.
    order_may_choose: bool,
    /// The type of each constructor and field so far. What is known of a type can choose between
    /// namesakes, so two readings can differ in this.
    choices: Vec<TypeName>,
    /// The whole program, since a library made from it may have to be read again. To keep it also
    /// saves `check` from freeing it.
    units: Option<Vec<Unit>>,
    widenings: terms::widening::Widenings,
    packings: terms::packing::Packings,
    effect_names: terms::ocaml_effects::EffectNames,
    /// See `Annotations::direct_patterns`.
    direct_patterns: rustc_hash::FxHashMap<Variable, Rc<crate::core::Pattern>>,
    modules: modules::Modules,
    copies: modules::reveal::Copies,
    /// Each node of an abstract type, with the node that is to take its place.
    revelations: Vec<(Type, solver::store::Node)>,
    store: Store,
    declarations: Declarations,
    variables: Variables,
    schemes: Table<Variable, Scheme>,
    scope: Scope,
    structure: Structure,
    /// That of the unit that is being checked.
    file_at_hand: FileId,
    cleanups: Vec<abandonment::Cleanup>,
    /// The conditions of `#if_under_cleanup`, each with the operation that it asks about.
    cleanup_conditions: rustc_hash::FxHashMap<Variable, core::Operation>,
    /// See `abandonment::once`.
    cleaned_up: Option<Variable>,
    level: Level,
    /// How many expressions are around the one being checked.
    nesting: usize,
    /// The effect of the expression being checked.
    ambient: Type,
    /// The operation clauses around that expression, innermost last.
    clauses: Vec<EnclosingClause>,
    /// The variables, such as `'a`, that this item's annotations have named so far.
    annotation_variables: Vec<(Name, Kind, Type)>,
    /// The level that a new one of those gets.
    annotation_level: Level,
    /// What a declaration may mention of the expression around it, innermost last.
    outer_variables: Vec<structure::outer::OuterVariable>,
    polytypes: terms::polytypes::Polytypes,
    /// The one node of each built-in type that takes no argument.
    base_types: Table<TypeName, Type>,
    items: Vec<(Origin, core::Item)>,
    /// For each item so far: the size of the store before it, and where an error about it points.
    item_starts: Vec<(usize, Span)>,
    /// The names that the entry file exports, in order.
    top_level: Vec<Variable>,
    usage: usage::Usage,
    places: terms::places::Places,
    faults: recovery::Faults,
    errors: Vec<Diagnostic>,
    /// The program's other files, as modules.
    files: Vec<(Name, Rc<scope::Namespace>)>,
    stdlib_types: Vec<TypeName>,
    stdlib_files: Vec<FileId>,
    /// The `.ml` files, where an expression item prints nothing.
    ocaml_files: Vec<FileId>,
    added_names: structure::added_names::AddedNames,
    definitions: exports::Definitions,
    warnings: Vec<Diagnostic>,
    /// Only for an editor.
    probe: Option<Box<probe::Probe>>,
}

pub struct Inferred(Inference);

/// Checks each file in turn. Gives every error that no other explains.
pub fn infer(units: Vec<Unit>, rules: Rules) -> Result<Inferred, Vec<Diagnostic>> {
    let mut inference = as_released(|reading| check_whole(units.clone(), rules, reading));
    inference.units = Some(units);
    if inference.errors.is_empty() { Ok(Inferred(inference)) } else { Err(inference.errors) }
}

fn check_whole(units: Vec<Unit>, rules: Rules, reading: Reading) -> Inference {
    let mut inference = Inference::new(rules, reading);
    if let Err(error) = inference.check_units(units) {
        inference.errors.push(*error);
    }
    inference.require_all_small();
    if inference.errors.is_empty() {
        inference.errors = inference.refused_crossings();
    }
    inference
}

impl Inferred {
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    pub fn add_warnings(&mut self, warnings: Vec<Diagnostic>) {
        self.0.warnings.extend(warnings);
    }

    /// The items of core, whose types are not final, and what their names stand for.
    pub fn terms(&self) -> (&[(Origin, core::Item)], &Declarations, &Variables) {
        (&self.0.items, &self.0.declarations, &self.0.variables)
    }

    /// Every clause for an operation, even one in a functor that is never applied.
    pub fn clauses(&self) -> impl Iterator<Item = core::ClausePlace> {
        self.0.usage.clause_places()
    }

    /// `name : type` for each top-level name, a line each.
    pub fn typed_names(&self) -> String {
        self.0.top_level.iter().map(|&variable| self.0.typed_name(variable) + "\n").collect()
    }

    /// The type of each top-level name, with the labels that it has from the stdlib.
    #[cfg(test)]
    pub fn documented_types(&self) -> Vec<String> {
        self.0.top_level.iter().map(|&it| self.0.show_scheme(self.0.schemes[it].ty)).collect()
    }

    /// The error for a program that only native code can run.
    pub fn needs_ocaml(&self) -> Option<Diagnostic> {
        self.external_code().next().map(externals::beyond_the_interpreter)
    }

    /// The values and the exceptions that the program takes from OCaml.
    fn external_code(&self) -> impl Iterator<Item = &core::OcamlName> {
        let values = self.0.items.iter().filter_map(|(_, item)| match item {
            core::Item::External(external) => Some(&external.name),
            _ => None,
        });
        values.chain(self.0.declarations.external_exceptions.values())
    }

    /// Every name that the program takes from OCaml.
    pub fn ocaml_names(&self) -> impl Iterator<Item = &core::OcamlName> {
        self.0.declarations.external_types.values().chain(self.external_code())
    }

    pub fn into_explicit(mut self) -> Explicit {
        self.0.keep_outside_if_printed();
        self.0.reveal();
        self.0.mark_points_of_abandonment(None);
        self.0.expand_widenings();
        let variable_types = self.0.schemes.iter().map(|(_, scheme)| scheme.ty).collect();
        let mut annotations = to_core::annotations(&self.0.store, variable_types);
        self.0.annotate_polymorphic_fields(&mut annotations);
        annotations.direct_patterns = std::mem::take(&mut self.0.direct_patterns);
        Explicit::new(self.finish(None, &[]), annotations)
    }

    pub fn into_core(mut self) -> Program {
        self.0.keep_outside_if_printed();
        self.0.reveal();
        self.0.mark_points_of_abandonment(None);
        self.0.find_unseen_effects();
        self.finish(None, &[])
    }

    /// The program as a library for OCaml, with a warning for each value that is left out.
    pub fn into_library(mut self) -> (Program, Vec<Diagnostic>) {
        // No use in OCaml is in sight to show that a value had to be polymorphic, so the reading
        // that leaves most so goes first.
        if let Some(units) = self.0.units.take().filter(|_| self.0.relied_on != Reading::PLAIN) {
            let plain = check_whole(units, self.0.rules, Reading::PLAIN);
            if plain.accepts() {
                self.0 = plain;
            }
        }
        let (mut exports, exported) = self.0.exports();
        let mut copies = Default::default();
        exports.for_each_value_mut(&mut |it| it.ty = self.0.unrevealed(it.ty, &mut copies));
        self.0.keep_outside(&[]);
        self.0.reveal();
        if !exports.uses_exceptions {
            // The first item is in the stdlib, whose text has no positions.
            let Inference { items, variables, usage, item_starts, .. } = &mut self.0;
            boundary::released::raise_as_released(
                items,
                variables,
                &usage.file_openers,
                item_starts[0].1,
            );
        }
        self.0.mark_points_of_abandonment(Some(&exported.inputs));
        (self.finish(Some(exports), &exported.inputs), exported.warnings)
    }

    fn finish(self, exports: Option<core::Exports>, from_ocaml: &[Type]) -> Program {
        let Inference { store, declarations, variables, items, .. } = self.0;
        let types = to_core::core_types(&store, from_ocaml, &declarations.once);
        Program { declarations, variables, types, items, exports }
    }
}

impl Inference {
    fn new(rules: Rules, reading: Reading) -> Self {
        let declarations = Declarations::built_in();
        let mut store = Store::default();
        let mut scope = Scope::default();
        for name in declarations.types.indices() {
            scope.define_type(name, &declarations);
        }
        let base_names = declarations.types.indices().take_while(|&name| name <= TypeName::UNIT);
        Inference {
            rules,
            reading,
            relied_on: Reading::PLAIN,
            order_may_choose: false,
            choices: Vec::new(),
            units: None,
            widenings: Default::default(),
            packings: Default::default(),
            effect_names: Default::default(),
            direct_patterns: Default::default(),
            modules: Default::default(),
            copies: Default::default(),
            revelations: Vec::new(),
            base_types: base_names.map(|name| store.named(name, &[])).collect(),
            ambient: store.constant_effect(&OperationSet::default(), Limit::TopLevel),
            store,
            declarations,
            variables: Variables::default(),
            schemes: Table::default(),
            scope,
            structure: Structure::ENTRY,
            file_at_hand: FileId::default(),
            cleanups: Vec::new(),
            cleanup_conditions: Default::default(),
            cleaned_up: None,
            level: 0,
            nesting: 0,
            clauses: Vec::new(),
            annotation_variables: Vec::new(),
            annotation_level: 1,
            outer_variables: Vec::new(),
            polytypes: Default::default(),
            items: Vec::new(),
            item_starts: Vec::new(),
            top_level: Vec::new(),
            usage: Default::default(),
            places: Default::default(),
            faults: Default::default(),
            errors: Vec::new(),
            files: Vec::new(),
            stdlib_types: Vec::new(),
            stdlib_files: Vec::new(),
            ocaml_files: Vec::new(),
            added_names: Default::default(),
            definitions: exports::Definitions::default(),
            warnings: Vec::new(),
            probe: None,
        }
    }

    fn fresh(&mut self) -> Type {
        self.store.variable(self.level)
    }

    fn fresh_of(&mut self, kind: Kind, level: Level) -> Type {
        match kind {
            Kind::Type => self.store.variable(level),
            Kind::Effect => self.store.effect_variable(level),
        }
    }

    /// A new variable of type `ty`, not yet in scope.
    fn declare(&mut self, name: Name, ty: Type) -> Variable {
        self.store.budget.spend(2 * limits::NODE_STEPS);
        self.schemes.push(Scheme { quantifier: None, ty });
        self.variables.push(VariableInfo::local(name))
    }

    fn bring_into_scope(&mut self, variables: &[Variable]) {
        for &variable in variables {
            self.scope.bind(self.variables[variable].name.clone(), variable);
        }
    }

    /// Requires that what stands at `span`, which has type `found`, has type `expected`.
    fn expect(&mut self, span: Span, found: Type, expected: Type) -> Fallible<()> {
        self.store
            .unify(found, expected)
            .map_err(|conflict| self.conflict_error(conflict, span, found, expected))?;
        self.settle(span)
    }

    /// Makes the checks on operations' arguments that the solver has put off. An error points at `span`.
    fn settle(&mut self, span: Span) -> Fallible<()> {
        self.require_budget(span)?;
        self.store.settle().map_err(|unmet| self.unmet_error(*unmet, span))
    }
}
