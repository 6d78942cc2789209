//! The finished graph of types, as core's table.

use super::solver::store::{Head, Node, Store};
use crate::core::{
    Annotations, Effect, EffectNode, OperationSet, Table, Type, TypeNode, Types, Variable,
};
use rustc_hash::FxHashMap;

/// Each `Type` keeps its index, so the terms already built need no change.
/// The effects `from_ocaml` are of functions that no item shows, which can perform any of `once`.
pub fn core_types(store: &Store, from_ocaml: &[Type], once: &OperationSet) -> Types {
    let effects = effects_over_all_instances(store, from_ocaml, once);
    let node = |ty| {
        let root = store.resolve(ty);
        match &store.nodes[root] {
            Node::Compound(Head::Named(name), parts) => TypeNode::Named(*name, parts.to_vec()),
            Node::Compound(Head::Tuple, parts) => TypeNode::Tuple(parts.to_vec()),
            Node::Compound(Head::Arrow, parts) => {
                TypeNode::Arrow { parameter: parts[0], effect: parts[1], result: parts[2] }
            }
            Node::Effect(_) => TypeNode::Effect(effects[root].clone()),
            Node::Variable { .. } | Node::Rigid(_) | Node::Link(_) => TypeNode::Variable(root),
        }
    };
    store.nodes.indices().map(node).collect()
}

pub fn annotations(store: &Store, variable_types: Table<Variable, Type>) -> Annotations {
    let effects = store.nodes.iter().filter_map(|(ty, node)| {
        let Node::Effect(effect) = node else { return None };
        let edges = effect.supersets.iter();
        let supersets =
            edges.map(|edge| (store.resolve(edge.other), edge.except.clone())).collect();
        let operations = effect.operations();
        let held = operations.iter().filter_map(|operation| effect.held(operation));
        let arguments = held.map(|held| (held.operation, held.arguments.to_vec())).collect();
        Some((ty, EffectNode { level: effect.level, operations, arguments, supersets }))
    });
    let mut demands: FxHashMap<Type, Vec<_>> = FxHashMap::default();
    for (generic, demand) in &store.generic_demands {
        demands.entry(*generic).or_default().push((demand.operation, demand.arguments.to_vec()));
    }
    Annotations {
        variable_types,
        weak: store.weak_generics.iter().copied().collect(),
        representatives: store.nodes.indices().map(|ty| store.resolve(ty)).collect(),
        effects: effects.collect(),
        demands,
        field_uses: FxHashMap::default(),
        direct_patterns: FxHashMap::default(),
    }
}

/// One body serves every instance of a definition, so what an instance holds flows to its generic.
pub fn effects_over_all_instances(
    store: &Store,
    from_ocaml: &[Type],
    once: &OperationSet,
) -> Table<Type, Effect> {
    let mut pending = Vec::new();
    let own_effect = |(ty, node): (Type, &Node)| match node {
        Node::Effect(variable) => {
            pending.push(ty);
            Effect { reach: variable.operations(), does_work: variable.does_work }
        }
        _ => Effect::default(),
    };
    let mut effects: Table<Type, Effect> = store.nodes.iter().map(own_effect).collect();
    for &input in from_ocaml {
        effects[input] = Effect { reach: effects[input].reach.union(once), does_work: true };
    }
    let mut generics: Table<Type, Vec<Type>> = store.nodes.indices().map(|_| Vec::new()).collect();
    for &(instance, generic) in &store.instances {
        generics[store.resolve(instance)].push(generic);
    }
    while let Some(ty) = pending.pop() {
        let Effect { reach, does_work } = effects[ty].clone();
        for &generic in &generics[ty] {
            let target = &mut effects[generic];
            if target.reach.insert_all(&reach) | (does_work && !target.does_work) {
                target.does_work |= does_work;
                pending.push(generic);
            }
        }
        if reach.is_empty() {
            continue;
        }
        for edge in &store.effect(ty).supersets {
            let superset = store.resolve(edge.other);
            if store.effect(superset).limit.is_none()
                && effects[superset].reach.insert_all(&reach.without(&edge.except))
            {
                pending.push(superset);
            }
        }
    }
    effects
}
