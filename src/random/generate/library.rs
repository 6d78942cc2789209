//! Calls of the library, at the types that its manual gives.

use super::scope::{Scope, Variable, variable};
use super::types::{Container, Effects, Scheme, Type, curried, pair};
use super::{Feature, Generator, Mode};
use crate::random::tree::{Node, form};
use std::rc::Rc;

/// Each with the types of its arguments.
const CONVERSIONS: &[(&str, &[Type])] = &[
    ("%d", &[Type::Int]),
    ("%+04d", &[Type::Int]),
    ("%-3i", &[Type::Int]),
    ("%#x", &[Type::Int]),
    ("%b", &[Type::Bool]),
    ("%s", &[Type::String]),
    ("%4S", &[Type::String]),
    ("%.2f", &[Type::Float]),
    ("%g", &[Type::Float]),
    ("%F", &[Type::Float]),
];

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
        let mut functions = vec![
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
        if self.mode >= Mode::Extensions {
            let (both, order) = (&pair(a, b), &function(&[a, a], int));
            functions.extend([
                ("List.mapi", function(&[&function(&[int, a], b), items], &list(b))),
                ("List.take_while", function(&[test, items], items)),
                ("List.find_index", function(&[test, items], &option(int))),
                ("List.find_map", function(&[&function(&[a], &option(b)), items], &option(b))),
                ("List.merge", function(&[order, items, items], items)),
                ("List.sort_uniq", function(&[order, items], items)),
                ("List.split", function(&[&list(both)], &pair(items, &list(b)))),
                (
                    "List.fold_left_map",
                    function(&[&function(&[b, a], &pair(b, a)), b, items], &pair(b, items)),
                ),
                ("Option.bind", function(&[&option(a), &function(&[a], &option(b))], &option(b))),
                ("Option.fold", function(&[b, &function(&[a], b), &option(a)], b)),
                ("Array.of_list", function(&[&list(weak)], &array(weak))),
                ("Array.map_inplace", function(&[&function(&[int], int), &array(int)], unit)),
                ("Array.sort", function(&[&function(&[int, int], int), &array(int)], unit)),
                ("Array.exists", function(&[&function(&[int], bool), &array(int)], bool)),
                ("Fun.compose", function(&[&function(&[a], b), &function(&[int], a), int], b)),
                ("Random.bool", function(&[unit], bool)),
                ("Hashtbl.hash", function(&[&pair(int, &Type::String)], int)),
            ]);
        }
        if self.mode == Mode::Hazards {
            // In OCaml these have labels, are syntax when applied, or are primitives.
            let (float, string) = (&Type::Float, &Type::String);
            functions.extend([
                ("Option.value", function(&[&Container::Option.of(a), a], a)),
                ("String.starts_with", function(&[string, string], bool)),
                ("String.ends_with", function(&[string, string], bool)),
                ("( && )", function(&[bool, bool], bool)),
                ("( || )", function(&[bool, bool], bool)),
                ("( @@ )", function(&[&function(&[a], b), a], b)),
                ("( ~- )", function(&[int], int)),
                ("( ~-. )", function(&[float], float)),
                ("( mod )", function(&[int, int], int)),
                ("( < )", function(&[float, float], bool)),
                ("( ! )", function(&[&Container::Ref.of(int)], int)),
                ("( := )", function(&[&Container::Ref.of(int), int], unit)),
                ("ref", function(&[weak], &Container::Ref.of(weak))),
                ("compare", function(&[string, string], int)),
                ("snd", function(&[&pair(a, b)], b)),
                ("ignore", function(&[a], unit)),
                ("Array.make 2", function(&[weak], &Container::Array.of(weak))),
                ("Array.length", function(&[&Container::Array.of(float)], int)),
            ]);
        }
        let scheme = |ty| Scheme { variables: generics.to_vec(), effect: Some(effect), ty };
        functions.into_iter().map(|(name, ty)| variable(name, scheme(ty))).collect()
    }

    pub(super) fn library_function(&mut self, at: &Scope) -> Option<Rc<Variable>> {
        let Variable { spelling, scheme } = &**self.random.choice(&self.library)?;
        // The library handles nothing, so its effect can stand for operations at any arguments.
        let ty = scheme.ty.substitute_effects(scheme.effect?, at.effects);
        Some(variable(spelling, Scheme { ty, effect: None, ..scheme.clone() }))
    }

    pub(super) fn library_call(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let function = self.library_function(at)?;
        let (call, ty) = self.use_variable(&at.sized(at.size / 2 + 2), &function, None)?;
        let performs = call.parts.first().is_some_and(|first| first.has(Feature::Operation));
        let call =
            call.with(Feature::LibraryCall).with_if(performs, Feature::OperationUnderLibrary);
        self.consume(&at.share(2), goal, (call, ty))
    }

    /// A call of `Printf`, which may lack some of its arguments.
    pub(super) fn formatted(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (mut format, mut parameters) = (String::new(), Vec::new());
        for _ in 0..self.random.usize(1..=3) {
            let (conversion, types) = self.pick(CONVERSIONS)?;
            format = format + conversion + self.one_of(["", " ", "%%", "%!", "|"]);
            parameters.extend_from_slice(types);
        }
        // A string that is made of others could double in a loop.
        let (name, result) = match !parameters.contains(&Type::String) && self.chance(50) {
            true => ("sprintf", Type::String),
            false => (self.one_of(["printf", "printf", "fprintf stdout"]), Type::Unit),
        };
        let ty = curried(&parameters, at.effects, &result);
        let function = variable(&format!("Printf.{name} \"{format}\""), ty);
        Some(self.use_then(at, goal, &function)?.with(Feature::Format))
    }

    /// A queue, a table or a buffer. The functions on it are in scope, and it is printed at the end.
    pub(super) fn new_container(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        // A stored function could call itself.
        let item = &Some(self.storable_type(at)).filter(|it| !it.has_arrow())?;
        let (unit, int, found) = (&Type::Unit, &Type::Int, &Container::Option.of(item));
        let effects = at.effects;
        let function = |parameters: &[&Type], result: &Type| {
            curried(&parameters.iter().map(|&ty| ty.clone()).collect::<Vec<_>>(), effects, result)
        };
        let (create, last, functions) = match self.random.usize(..5) {
            0 | 1 => (
                "Queue.create ()",
                "print_int (Queue.length @)",
                vec![
                    ("Fun.flip Queue.add @", function(&[item], unit)),
                    ("(fun () -> Queue.take_opt @)", function(&[unit], found)),
                    // A visit may add to the queue, without end.
                    (
                        "(fun visit -> Queue.iter (fun it -> print_string \"q\"; visit it) @)",
                        function(&[&function(&[item], unit)], unit),
                    ),
                ],
            ),
            2 | 3 => (
                "Hashtbl.create 1",
                "print_int (Hashtbl.length @)",
                vec![
                    ("Hashtbl.replace @", function(&[int, item], unit)),
                    ("Hashtbl.find_opt @", function(&[int], found)),
                    ("Hashtbl.remove @", function(&[int], unit)),
                    (
                        "(fun visit -> Hashtbl.iter visit @)",
                        function(&[&function(&[int, item], unit)], unit),
                    ),
                ],
            ),
            _ => (
                "Buffer.create 1",
                "print_string (Buffer.contents @)",
                vec![
                    ("Printf.bprintf @ \"%d,\"", function(&[int], unit)),
                    ("Buffer.add_string @", function(&[&Type::String], unit)),
                ],
            ),
        };
        let name = self.name("box");
        let functions =
            functions.into_iter().map(|(text, ty)| variable(&text.replace('@', &name), ty));
        let functions: Vec<_> = functions.collect();
        let inner = functions.iter().fold(at.share(2), |scope, it| scope.add(it));
        let (filled, _) = self.use_variable(&inner.share(4), &functions[0], Some(unit))?;
        let used = self.pick_recent(&functions)?;
        let rest = self.use_then(&inner, goal, &used)?;
        let last = last.replace('@', &name);
        let text = format!("(let {name} = {create} in $;\nlet result = $ in {last}; result)");
        Some(form(text, [filled, rest]).with(Feature::Container))
    }
}
