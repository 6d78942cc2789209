//! `let f : 'a. t = …`, and the polymorphic recursion that it allows.
//!
//! Only the listed variables are new at a recursive use. The sets of `t` are inferred, and are the
//! same at every such use. Whether a variable is weak is known only at the end of the `let`, so the
//! uses are recorded, and are told of it then.

use super::bindings::Group;
use crate::core::{Expr, Kind, RecursiveBindings, TableIndex, Type, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, Identifier, TypeKind};
use crate::types::report::errors::require_distinct;
use crate::types::solver::store::Node;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashSet;
use std::ops::Range;

#[derive(Default)]
pub struct Polytypes {
    /// Those whose `let`s are being checked, innermost last.
    open: Vec<Polytype>,
    /// The recursive uses so far, and the uses of `dependents`.
    uses: Vec<Use>,
    /// The size of the store at the latest of those.
    latest_use: usize,
    /// The names whose definitions hold such a use, so that their generics may yet become weak.
    dependents: FxHashSet<Variable>,
    /// The variables at which a value in a polymorphic field has been generalised meanwhile.
    in_fields: Vec<(Type, Span)>,
}

struct Polytype {
    /// What it annotates, if that is a name.
    variable: Option<Variable>,
    names: Vec<Identifier>,
    span: Span,
    written: Written,
    /// The variables and the sets of `t` that are the same at every recursive use.
    shared: Vec<Type>,
    /// What the definition has for the placeholders, and then for each written set that holds one.
    own: Vec<Type>,
    /// The same for each recursive use.
    instances: Vec<(Vec<Type>, Span)>,
}

/// `t`, over `placeholders` with which nothing is ever unified.
#[derive(Clone)]
struct Written {
    ty: Type,
    placeholders: Vec<Type>,
    /// Which of the store's extensions are in it.
    extensions: Range<usize>,
}

struct Use {
    generic: Type,
    instance: Type,
    span: Span,
}

impl Inference {
    /// The type that `annotation` gives the definition.
    pub(super) fn open_polytype(&mut self, annotation: &ast::Type) -> Fallible<Type> {
        let TypeKind::Polymorphic(names, written) = &annotation.kind else {
            unreachable!("only `'a. t` is a polytype")
        };
        let span = annotation.span;
        require_distinct("type variable", names.iter().map(|it| (&it.name, it.span)))?;
        let placeholders: Vec<Type> = names.iter().map(|_| self.fresh()).collect();
        let bound =
            names.iter().zip(&placeholders).map(|(it, &ty)| (it.name.clone(), Kind::Type, ty));
        self.annotation_variables.splice(..0, bound);
        let first_extension = self.store.extensions.len();
        let ty = self.lenient_annotation(written);
        self.annotation_variables.drain(..names.len());
        let (ty, extensions) = (ty?, first_extension..self.store.extensions.len());
        let written = Written { ty, placeholders, extensions };
        let mut shared = self.store.leaves(&[ty]).into_vec();
        let (ty, own) = self.instance_of_written(&written, span);
        let kept = self.store.leaves(&[ty]);
        shared.retain(|it| kept.contains(it));
        self.polytypes.open.push(Polytype {
            variable: None,
            names: names.clone(),
            span,
            written,
            shared,
            own: own.clone(),
            instances: Vec::new(),
        });
        for (name, variable) in names.iter().zip(own).filter(|(it, _)| it.name.starts_with('_')) {
            self.weaken(variable, name.span)?;
        }
        Ok(ty)
    }

    /// Notes that the latest polytype is that of `variable`.
    pub(super) fn name_polytype(&mut self, variable: Variable) {
        if let Some(polytype) = self.polytypes.open.last_mut() {
            polytype.variable = Some(variable);
        }
    }

    /// Leaves each of `variables` with one type at all its recursive uses.
    pub(super) fn forbid_polymorphic_recursion(&mut self, variables: &[Variable]) {
        for polytype in &mut self.polytypes.open {
            polytype.variable.take_if(|it| variables.contains(it));
        }
    }

    /// Tells `allow_for_late_weakness` that a `let` of type `old` has just been given a newer type.
    pub(super) fn note_newer_type(&mut self, old: Type) {
        if self.polytypes.latest_use > old.position() {
            self.polytypes.latest_use = self.store.nodes.len();
        }
    }

    fn instance_of_written(&mut self, written: &Written, span: Span) -> (Type, Vec<Type>) {
        let (Written { placeholders, extensions, .. }, mut ty) = (written, [written.ty]);
        let fresh: Vec<Type> = placeholders.iter().map(|_| self.fresh()).collect();
        let (from, to) = self.renaming(placeholders, &fresh, extensions.clone(), span);
        self.store.substitute(&from, &to, &mut ty);
        (ty[0], to)
    }

    /// The type and the instance of `variable` at `span`, if that is a recursive use of a polytype.
    pub(super) fn use_polytype(
        &mut self,
        variable: Variable,
        span: Span,
    ) -> Option<(Type, Vec<Type>)> {
        let index = self.polytypes.open.iter().rposition(|it| it.variable == Some(variable))?;
        let written = self.polytypes.open[index].written.clone();
        let (ty, instance) = self.instance_of_written(&written, span);
        let polytype = &mut self.polytypes.open[index];
        polytype.instances.push((instance.clone(), span));
        let own = polytype.own.clone();
        self.record_uses(&own, &instance, span);
        Some((ty, instance))
    }

    /// After any other use of a polymorphic variable.
    pub(super) fn note_instance(&mut self, variable: Variable, instance: &[Type], span: Span) {
        if !self.polytypes.dependents.is_empty()
            && self.polytypes.dependents.contains(&variable)
            && let Some(quantifier) = self.schemes[variable].quantifier.clone()
        {
            self.record_uses(&quantifier.generics, instance, span);
        }
    }

    fn record_uses(&mut self, generics: &[Type], instance: &[Type], span: Span) {
        let pairs = generics.iter().zip(instance);
        self.polytypes.uses.extend(pairs.map(|(&generic, &instance)| Use {
            generic,
            instance,
            span,
        }));
        self.polytypes.latest_use = self.store.nodes.len();
    }

    /// Before a `let` generalises `types`, of which the first is as old as the `let`. If a recursive
    /// use stands in it, any variable may turn out to be weak, so only a value can be polymorphic.
    pub(super) fn allow_for_late_weakness(
        &mut self,
        types: &[Type],
        variables: &[Variable],
        is_value: bool,
    ) {
        if self.polytypes.latest_use > types[0].position() {
            self.polytypes.dependents.extend(variables);
            if !is_value {
                self.store.lower_all(types, self.level);
            }
        }
    }

    /// For the value at `span` in a polymorphic field, whose `generic` may not turn out to be weak.
    pub(super) fn require_to_stay_strong(&mut self, generic: Type, span: Span) {
        if !self.polytypes.uses.is_empty() {
            self.polytypes.in_fields.push((generic, span));
        }
    }

    /// Runs `check`, which checks and generalises a `let`, and then holds that to its polytypes.
    pub(super) fn with_polytypes(
        &mut self,
        check: impl FnOnce(&mut Self) -> Fallible<(Group, Vec<Variable>)>,
    ) -> Fallible<(Group, Vec<Variable>)> {
        let (first, faults) = (self.polytypes.open.len(), self.faults.all);
        let mut checked = check(self);
        let polytypes = self.polytypes.open.split_off(first);
        let mut outcome = Ok(());
        if let Ok((group, _)) = &mut checked
            && !polytypes.is_empty()
            && self.faults.all == faults
        {
            outcome = self.close_polytypes(&polytypes, group);
        }
        if !polytypes.is_empty() && self.polytypes.open.iter().all(|it| it.instances.is_empty()) {
            let open = std::mem::take(&mut self.polytypes.open);
            self.polytypes = Polytypes { open, ..Polytypes::default() };
        }
        outcome.or_else(|error| self.recover(error)).and(checked)
    }

    fn close_polytypes(&mut self, polytypes: &[Polytype], group: &mut Group) -> Fallible<()> {
        polytypes.iter().try_for_each(|polytype| self.require_general(polytype))?;
        if let Group::Recursive(group) = group
            && polytypes.iter().any(|it| !it.instances.is_empty())
        {
            for polytype in polytypes {
                self.require_same_sets(polytype, polytypes, &group.generics)?;
            }
            self.complete_instances(group, polytypes);
        }
        self.pass_on_weakness()
    }

    fn require_general(&mut self, polytype: &Polytype) -> Fallible<()> {
        let mut taken = self.store.leaves(&polytype.shared);
        for (Identifier { name, span }, &own) in polytype.names.iter().zip(&polytype.own) {
            let own = self.store.resolve(own);
            let why = match self.store.nodes[own] {
                Node::Variable { .. } if taken.contains(&own) => {
                    "the same type as another part of the annotation".to_owned()
                }
                Node::Variable { level, .. } if level > self.level => {
                    taken.push(own);
                    continue;
                }
                Node::Variable { weak: Some(_), .. } => {
                    "one type, which mutable state or the code around it holds".to_owned()
                }
                Node::Variable { .. } => "one type, which the code around it shares".to_owned(),
                _ => format!("`{}`", self.show_types([own])[0]),
            };
            let message = "this definition is less general than its annotation";
            return Err(Diagnostic::new(Code::TypeMismatch, message)
                .label(polytype.span, format!("the definition needs `'{name}` to be {why}"))
                .label(*span, format!("this says that `'{name}` can be any type"))
                .into());
        }
        Ok(())
    }

    /// An inferred set is the same at each recursive use, so it cannot hold a variable that is not.
    fn require_same_sets(
        &self,
        polytype: &Polytype,
        all: &[Polytype],
        generics: &[Type],
    ) -> Fallible<()> {
        let store = &self.store;
        let written = all.iter().flat_map(|it| &it.own).map(|&it| store.resolve(it));
        let written: FxHashSet<Type> = written.collect();
        let inferred = generics.iter().filter(|it| !written.contains(it)).chain(&polytype.shared);
        for (index, Identifier { name, span }) in polytype.names.iter().enumerate() {
            let own = store.resolve(polytype.own[index]);
            let mut uses = polytype.instances.iter();
            if let Some((_, changing)) = uses.find(|it| store.resolve(it.0[index]) != own)
                && inferred.clone().any(|&set| store.holds(set, |part| part == own))
            {
                let message =
                    format!("`'{name}` changes at a recursive use, but is in an inferred set");
                return Err(Diagnostic::new(Code::TypeMismatch, message)
                    .label(*changing, format!("this use has another type for `'{name}`"))
                    .label(*span, "this quantifies a type, and never a set of operations")
                    .note(format!("write the set in the annotation, as in `! {{'{name} op}}`"))
                    .into());
            }
        }
        Ok(())
    }

    /// Gives each use inside `group` a type for every one of its generics.
    fn complete_instances(&self, group: &mut RecursiveBindings, polytypes: &[Polytype]) {
        group.is_polymorphic = true;
        let variables: FxHashSet<Variable> = group.functions.iter().map(|it| it.0).collect();
        let mut pending: Vec<_> = group.functions.iter_mut().map(|it| &mut it.1.body).collect();
        while let Some(expr) = pending.pop() {
            self.store.budget.spend(1);
            match expr {
                Expr::Variable { variable, instance, .. } => {
                    if !variables.contains(variable) {
                        continue;
                    }
                    let polytype = polytypes.iter().find(|it| it.variable == Some(*variable));
                    let own = polytype.map_or(&[][..], |it| &it.own);
                    let choose = |&generic: &Type| {
                        let place = own.iter().position(|&it| self.store.resolve(it) == generic);
                        place.map_or(generic, |place| instance[place])
                    };
                    self.store.budget.spend(group.generics.len());
                    *instance = group.generics.iter().map(choose).collect();
                }
                _ => expr.for_each_part_mut(|part| pending.push(part)),
            }
        }
    }

    fn is_weak(&self, ty: Type) -> bool {
        match &self.store.nodes[self.store.resolve(ty)] {
            Node::Variable { weak, .. } => weak.is_some(),
            Node::Effect(effect) => effect.weak.is_some(),
            _ => false,
        }
    }

    /// Makes weak each recorded instance of a weak generic, as instantiation would have.
    fn pass_on_weakness(&mut self) -> Fallible<()> {
        loop {
            self.store.budget.spend(self.polytypes.uses.len());
            let uses = std::mem::take(&mut self.polytypes.uses).into_iter();
            let (weak, strong): (Vec<_>, _) = uses.partition(|it| self.is_weak(it.generic));
            self.polytypes.uses = strong;
            if weak.is_empty() {
                break;
            }
            weak.iter().try_for_each(|it| self.weaken(it.instance, it.span))?;
        }
        if let Some(&(_, span)) = self.polytypes.in_fields.iter().find(|it| self.is_weak(it.0)) {
            let message = "this value is less general than its polymorphic field";
            let label = "through a recursive use, it makes mutable state at the field's variable";
            return Err(Diagnostic::new(Code::TypeMismatch, message).label(span, label).into());
        }
        let schemes = self.polytypes.dependents.iter().map(|&it| &self.schemes[it]);
        let generics = schemes.flat_map(|it| &it.quantifier).flat_map(|it| &it.generics);
        let weak: Vec<Type> = generics.copied().filter(|&it| self.is_weak(it)).collect();
        self.store.weak_generics.extend(weak);
        Ok(())
    }
}
