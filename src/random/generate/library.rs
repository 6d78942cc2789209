//! Calls of the library, at the types that its manual gives.

use super::scope::{Scope, Variable, variable};
use super::types::{Container, Effects, Scheme, Type, curried, pair};
use super::{Feature, Generator};
use crate::random::tree::Node;
use std::rc::Rc;

impl Generator {
    pub(super) fn library_functions(&mut self) -> Vec<Rc<Variable>> {
        let generics = [false, false, true].map(|is_weak| self.type_variable(is_weak));
        let [a, b, weak] = &generics.map(Type::Variable);
        let (unit, bool, int) = (&Type::Unit, &Type::Bool, &Type::Int);
        let effect = Effects::PURE.fresh_variable();
        let function = |parameters: &[&Type], result: &Type| {
            curried(&parameters.iter().map(|&ty| ty.clone()).collect::<Vec<_>>(), effect, result)
        };
        let [list, option, array] =
            [Container::List, Container::Option, Container::Array].map(|it| move |ty| it.of(ty));
        let (items, test) = (&list(a), &function(&[a], bool));
        let iter = function(&[&function(&[a], unit), items], unit);
        let map = function(&[&function(&[a], b), items], &list(b));
        let fold = function(&[&function(&[b, a], b), b, items], b);
        // The commonest are listed twice.
        let functions = [
            ("List.iter", iter.clone()),
            ("List.iter", iter),
            ("List.map", map.clone()),
            ("List.map", map.clone()),
            ("List.rev_map", map),
            ("List.fold_left", fold.clone()),
            ("List.fold_left", fold),
            ("List.fold_right", function(&[&function(&[a, b], b), items, b], b)),
            ("List.iteri", function(&[&function(&[int, a], unit), items], unit)),
            ("List.init 3", function(&[&function(&[int], a)], items)),
            ("List.filter", function(&[test, items], items)),
            ("List.exists", function(&[test, items], bool)),
            ("List.find_opt", function(&[test, items], &option(a))),
            ("List.partition", function(&[test, items], &pair(items, items))),
            ("List.concat_map", function(&[&function(&[a], &list(b)), items], &list(b))),
            ("List.filter_map", function(&[&function(&[a], &option(b)), items], &list(b))),
            ("List.sort", function(&[&function(&[a, a], int), items], items)),
            ("List.rev", function(&[items], items)),
            ("List.length", function(&[items], int)),
            ("Option.map", function(&[&function(&[a], b), &option(a)], &option(b))),
            ("Array.init 2", function(&[&function(&[int], weak)], &array(weak))),
            ("Array.map", function(&[&function(&[int], weak), &array(int)], &array(weak))),
            ("Array.fold_left", function(&[&function(&[b, int], b), b, &array(int)], b)),
            ("Fun.flip", function(&[&function(&[a, int], b), int, a], b)),
            ("( |> )", function(&[a, &function(&[a], b)], b)),
            ("max", function(&[int, int], int)),
        ];
        let scheme = |ty| Scheme { variables: generics.to_vec(), effect: Some(effect), ty };
        functions.into_iter().map(|(name, ty)| variable(name, scheme(ty))).collect()
    }

    pub(super) fn library_call(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let function = self.random.choice(&self.library)?.clone();
        let (call, ty) = self.use_variable(&at.sized(at.size / 2 + 2), &function, None)?;
        let performs = call.parts.first().is_some_and(|first| first.has(Feature::Operation));
        let call =
            call.with(Feature::LibraryCall).with_if(performs, Feature::OperationUnderLibrary);
        self.consume(&at.share(2), goal, (call, ty))
    }
}
