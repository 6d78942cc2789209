//! Types and effects as values of their own, which can be substituted and compared.

use super::Generic;
use crate::core::{Declarations, Definition, Operation, OperationSet, Template, TypeName};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const LARGEST_UNSHARED: usize = 32;

/// The paper's α, or a variable that stands for a set of operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeVariable {
    pub id: u64,
    pub is_effect: bool,
}

impl TypeVariable {
    /// A set of variables is summarised by the union of these.
    pub fn bit(self) -> u64 {
        1 << (self.id % 64)
    }
}

/// An operation at its arguments, such as `int get`.
#[derive(Clone, Debug, PartialEq)]
pub struct Applied {
    pub operation: Operation,
    pub arguments: Vec<Ty>,
}

impl Applied {
    pub fn map(&self, change: impl Fn(&Ty) -> Ty) -> Applied {
        Applied {
            operation: self.operation,
            arguments: self.arguments.iter().map(change).collect(),
        }
    }
}

/// `∀ generics. ty`, in which no variable is free.
#[derive(Debug, PartialEq)]
pub struct Scheme {
    pub generics: Vec<Generic>,
    pub ty: Ty,
}

/// `operations ∪ applied ∪ (ε₁ \ S₁) ∪ (ε₂ \ S₂) ∪ …`
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Effects {
    /// One that has parameters stands for itself at all arguments. Only a bound needs that.
    pub operations: OperationSet,
    pub applied: Vec<Applied>,
    /// Each variable at most once.
    pub variables: Vec<(TypeVariable, OperationSet)>,
}

impl Effects {
    pub fn of(operations: OperationSet) -> Effects {
        Effects { operations, ..Effects::default() }
    }

    /// Adds `arguments operation`.
    pub fn add_operation(&mut self, operation: Operation, arguments: Vec<Ty>) {
        let applied = Applied { operation, arguments };
        if applied.arguments.is_empty() {
            self.operations.insert(operation);
        } else if !self.applied.contains(&applied) {
            self.applied.push(applied);
        }
    }

    /// Adds `tail`, but for the operations that this set holds at some arguments.
    pub fn add_tail(&mut self, tail: &Effects) {
        self.add(tail, &self.applied.iter().map(|applied| applied.operation).collect());
    }

    fn arguments(&self) -> impl Iterator<Item = &Ty> {
        self.applied.iter().flat_map(|applied| &applied.arguments)
    }

    /// Adds `variable \ except`, and says whether that is anything new.
    pub fn add_variable(&mut self, variable: TypeVariable, except: OperationSet) -> bool {
        match self.variables.iter_mut().find(|(known, _)| *known == variable) {
            Some((_, known)) if known.is_subset(&except) => return false,
            Some((_, known)) => *known = known.intersection(&except),
            None => self.variables.push((variable, except)),
        }
        true
    }

    /// Adds `other \ except`.
    pub fn add(&mut self, other: &Effects, except: &OperationSet) {
        self.operations.insert_all(&other.operations.without(except));
        for applied in other.applied.iter().filter(|it| !except.contains(it.operation)) {
            self.add_operation(applied.operation, applied.arguments.clone());
        }
        for (variable, already) in &other.variables {
            self.add_variable(*variable, already.union(except));
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    /// The paper's ⊥: a base type with no values.
    Bottom,
    Variable(TypeVariable),
    Named(TypeName),
    Tuple,
    /// Its parts are the parameter, the effect and the result.
    Arrow,
    Effects(Effects),
    /// `μX. A`, an operation's argument that occurs in itself. Its part is `A`.
    Recursive(u32),
    /// That `X`. Both stand only as an operation's whole argument, in a set.
    Itself(u32),
    /// The type of a polymorphic value that a clause for a `+` operation is handed.
    Sealed(Rc<Scheme>),
}

/// A type or an effect. `==` compares how they are written; the checker compares what they mean.
#[derive(Clone, Debug)]
pub struct Ty(Rc<TyNode>);

#[derive(Debug)]
pub struct TyNode {
    pub head: Head,
    pub parts: Vec<Ty>,
    /// Sorted, and each once.
    pub variables: Vec<TypeVariable>,
    /// Each `X` that is free in it.
    pub loose_ends: Vec<u32>,
    /// How many nodes it has when written out.
    pub size: usize,
}

impl std::ops::Deref for Ty {
    type Target = TyNode;

    fn deref(&self) -> &TyNode {
        &self.0
    }
}

impl PartialEq for Ty {
    fn eq(&self, other: &Ty) -> bool {
        self.is_same(other) || (self.head == other.head && self.parts == other.parts)
    }
}

impl From<Effects> for Ty {
    fn from(effects: Effects) -> Ty {
        Ty::new(Head::Effects(effects), Vec::new())
    }
}

impl From<TypeName> for Ty {
    fn from(name: TypeName) -> Ty {
        Ty::new(Head::Named(name), Vec::new())
    }
}

impl From<TypeVariable> for Ty {
    fn from(variable: TypeVariable) -> Ty {
        if !variable.is_effect {
            return Ty::new(Head::Variable(variable), Vec::new());
        }
        let variables = vec![(variable, OperationSet::default())];
        Effects { variables, ..Effects::default() }.into()
    }
}

impl Ty {
    pub fn new(head: Head, parts: Vec<Ty>) -> Ty {
        let (mut variables, mut loose_ends, mut size) = (Vec::new(), Vec::new(), 1_usize);
        let mut take_in = |part: &Ty| {
            variables.extend_from_slice(&part.variables);
            loose_ends.extend_from_slice(&part.loose_ends);
            size = size.saturating_add(part.size);
        };
        parts.iter().for_each(&mut take_in);
        match &head {
            Head::Variable(variable) => variables.push(*variable),
            Head::Effects(effects) => {
                effects.arguments().for_each(take_in);
                variables.extend(effects.variables.iter().map(|part| part.0));
            }
            Head::Recursive(name) => loose_ends.retain(|end| end != name),
            Head::Itself(name) => loose_ends.push(*name),
            _ => {}
        }
        variables.sort_unstable();
        variables.dedup();
        loose_ends.sort_unstable();
        loose_ends.dedup();
        Ty(Rc::new(TyNode { head, parts, variables, loose_ends, size }))
    }

    pub fn bottom() -> Ty {
        Ty::new(Head::Bottom, Vec::new())
    }

    /// What erasure puts for a variable: ⊥, or no operations.
    pub fn least(variable: TypeVariable) -> Ty {
        if variable.is_effect { Effects::default().into() } else { Ty::bottom() }
    }

    /// `A[μX. A / X]` for `μX. A`, and any other type as it is.
    pub fn unfold(&self) -> Ty {
        match self.head {
            Head::Recursive(name) => self.parts[0].tie(name, self),
            _ => self.clone(),
        }
    }

    fn tie(&self, name: u32, whole: &Ty) -> Ty {
        let tie = |part: &Ty| part.tie(name, whole);
        match &self.head {
            _ if !self.loose_ends.contains(&name) => self.clone(),
            Head::Itself(_) => whole.clone(),
            Head::Effects(effects) => {
                let applied = effects.applied.iter().map(|it| it.map(tie)).collect();
                Effects { applied, ..effects.clone() }.into()
            }
            head => Ty::new(head.clone(), self.parts.iter().map(tie).collect()),
        }
    }

    pub fn scheme(&self) -> Option<&Scheme> {
        if let Head::Sealed(scheme) = &self.head { Some(scheme) } else { None }
    }

    pub fn is_same(&self, other: &Ty) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn effects(&self) -> Option<&Effects> {
        if let Head::Effects(effects) = &self.head { Some(effects) } else { None }
    }

    /// The parameter, the effect and the result.
    pub fn arrow(&self) -> Option<(&Ty, &Effects, &Ty)> {
        let (Head::Arrow, [parameter, effect, result]) = (&self.head, &self.parts[..]) else {
            return None;
        };
        Some((parameter, effect.effects()?, result))
    }

    /// The arguments, if this is an instance of `name`.
    pub fn arguments_of(&self, name: TypeName) -> Option<&[Ty]> {
        (self.head == Head::Named(name)).then_some(&self.parts)
    }

    /// The type of a polymorphic field, with `at` in the places of the field's `variables`.
    pub fn unpacked(&self, variables: &[Ty], at: &[Ty]) -> Ty {
        if let Some(index) = variables.iter().position(|variable| variable == self) {
            return at[index].clone();
        }
        let unpack = |part: &Ty| part.unpacked(variables, at);
        match &self.head {
            Head::Effects(effects) => {
                let applied = effects.applied.iter().map(|it| it.map(unpack)).collect();
                Effects { applied, ..effects.clone() }.into()
            }
            head => Ty::new(head.clone(), self.parts.iter().map(unpack).collect()),
        }
    }

    /// Replaces the variables all at once.
    pub fn substitute(&self, pairs: &[(TypeVariable, Ty)]) -> Ty {
        self.substitute_shared(pairs, &mut FxHashMap::default())
    }

    /// `done` keeps large parts shared: written out, a type can be exponentially larger.
    fn substitute_shared(
        &self,
        pairs: &[(TypeVariable, Ty)],
        done: &mut FxHashMap<*const TyNode, Ty>,
    ) -> Ty {
        let replacement = |wanted| pairs.iter().find(|pair| pair.0 == wanted).map(|pair| &pair.1);
        if self.variables.iter().all(|&variable| replacement(variable).is_none()) {
            return self.clone();
        }
        match &self.head {
            Head::Variable(variable) => replacement(*variable).unwrap_or(self).clone(),
            Head::Effects(effects) => {
                let mut result = Effects::of(effects.operations.clone());
                for applied in &effects.applied {
                    let arguments = applied.arguments.iter().map(|it| it.substitute(pairs));
                    result.add_operation(applied.operation, arguments.collect());
                }
                for (variable, except) in &effects.variables {
                    match replacement(*variable).and_then(Ty::effects) {
                        Some(instance) => result.add(instance, except),
                        None => _ = result.add_variable(*variable, except.clone()),
                    }
                }
                result.into()
            }
            head => {
                if let Some(known) = done.get(&Rc::as_ptr(&self.0)) {
                    return known.clone();
                }
                let parts = self.parts.iter().map(|part| part.substitute_shared(pairs, done));
                let result = Ty::new(head.clone(), parts.collect());
                if self.size > LARGEST_UNSHARED {
                    done.insert(Rc::as_ptr(&self.0), result.clone());
                }
                result
            }
        }
    }

    /// The type that a declaration's `template` is at `arguments`. One that is missing is ⊥.
    pub fn expand(template: &Template, arguments: &[Ty], declarations: &Declarations) -> Ty {
        let expand = |template: &Template| Ty::expand(template, arguments, declarations);
        match template {
            Template::Parameter(index) => arguments.get(*index).cloned().unwrap_or_else(Ty::bottom),
            Template::Named(name, parts) => {
                let parts: Vec<Ty> = parts.iter().map(expand).collect();
                match &declarations.types[*name].definition {
                    Definition::Alias(body) => Ty::expand(body, &parts, declarations),
                    _ => Ty::new(Head::Named(*name), parts),
                }
            }
            Template::Tuple(parts) => Ty::new(Head::Tuple, parts.iter().map(expand).collect()),
            Template::Arrow { parameter, effect, result, .. } => {
                Ty::new(Head::Arrow, vec![expand(parameter), expand(effect), expand(result)])
            }
            Template::Effects { operations, arguments: applied, tail } => {
                let with_arguments = applied.iter().map(|(operation, _)| *operation).collect();
                let mut effects = Effects::of(operations.without(&with_arguments));
                for (operation, parts) in applied {
                    effects.add_operation(*operation, parts.iter().map(expand).collect());
                }
                if let Some(tail) = tail.and_then(|index| arguments.get(index)?.effects()) {
                    effects.add_tail(tail);
                }
                effects.into()
            }
        }
    }
}
