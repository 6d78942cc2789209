//! Calls in which labels matter. By OCaml's rules each argument finds its parameter, and the call
//! becomes an ordinary one.
//!
//! | where `f : ?o:int -> x:int -> y:int -> unit -> int` | core |
//! | --- | --- |
//! | `f ~y:b ~x:a ()` | `let y = b in let x = a in f None x y ()` |
//! | `f ~o:1 ~y:b` | `let y = b in fun x -> f (Some 1) x y` |
//! | `f ~x:1 ~y:2`, as a `unit -> int` | `let g = (fun o -> f o 1 2) in fun u -> g None u` |

use crate::core::{
    Binding, Constructor, DataForm, Expr, Label, Lambda, OperationSet, Pattern, Type, Variable,
};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};
use crate::types::report::mismatch::Cause;
use crate::types::solver::store::Head;
use crate::types::{Fallible, Inference};
use std::collections::{BTreeMap, VecDeque};

/// A term with its type.
type Typed = (Expr, Type);

/// One arrow of a function's type, and what a call has for it.
struct Slot {
    label: Option<Label>,
    parameter: Type,
    effect: Type,
    result: Type,
    supply: Supply,
}

#[derive(Clone, Copy, PartialEq)]
enum Supply {
    /// The argument at this place in the call.
    Argument(usize),
    /// `Some` of that argument.
    Present(usize),
    /// `None`
    Absent,
    /// Nothing yet: the call gives a function that takes it.
    Later,
}

impl Slot {
    fn argument(&self) -> Option<usize> {
        match self.supply {
            Supply::Argument(index) | Supply::Present(index) => Some(index),
            Supply::Absent | Supply::Later => None,
        }
    }

    fn is_optional(&self) -> bool {
        self.label.as_ref().is_some_and(Label::is_optional)
    }
}

impl Inference {
    /// Whether `ty` is a function that cannot simply take its first argument by position.
    pub(super) fn starts_with_label(&self, ty: Type) -> bool {
        self.store.label(ty).is_some_and(Label::is_strict)
    }

    /// Applies `callee` to `arguments`. It is the `function` of the source, whose type is `whole`,
    /// with any earlier arguments.
    pub(super) fn apply_with_labels(
        &mut self,
        callee: Typed,
        (function, whole): (&ast::Expr, Type),
        arguments: &[ast::Argument],
        span: Span,
    ) -> Fallible<Typed> {
        let labels: Vec<_> = arguments.iter().map(ast::Argument::label).collect();
        self.probe_arguments(callee.1, arguments);
        let (doubt, errors_before) =
            (self.doubtful_label(function, whole, arguments), self.errors.len());
        let slots = self
            .find_parameters(callee.1, &labels)
            .map_err(|extra| self.no_parameter_error(function, whole, arguments, extra))?;
        let misleading = self.faults.misleading;
        let mut operands = vec![None; arguments.len()];
        for slot in &slots {
            let Some(index) = slot.argument() else { continue };
            let ty = match slot.supply {
                _ if self.faults.misleading > misleading => self.fresh(),
                Supply::Present(_) => self.contents(slot.parameter),
                _ => slot.parameter,
            };
            let (cause, first_error) = (Cause::Argument(function, whole), self.errors.len());
            operands[index] = Some((self.check_because(&arguments[index].value, ty, cause)?, ty));
            self.keep_label_in_fixes(&arguments[index], first_error);
        }
        if let Some(doubt) = doubt {
            self.blame_label(doubt, errors_before);
        }
        let (term, ty) = self.fill(callee, slots, operands.into_iter().flatten().collect(), span);
        self.settle(span)?;
        Ok((term, if self.faults.misleading > misleading { self.fresh() } else { ty }))
    }

    /// The labels of the arrows of `ty`, and whether its result is known to be no further arrow.
    pub fn labels_of(&self, mut ty: Type) -> (Vec<Option<&Label>>, bool) {
        let mut labels = Vec::new();
        while let Some((Head::Arrow, parts)) = self.store.compound(ty) {
            self.store.budget.spend(1);
            labels.push(self.store.label(ty));
            ty = parts[2];
        }
        (labels, self.store.compound(ty).is_some())
    }

    /// The arrows of `ty`, as far as the last one that takes an argument. Fails with the place of an
    /// argument that none takes.
    fn find_parameters(
        &mut self,
        mut ty: Type,
        given: &[Option<&Label>],
    ) -> Result<Vec<Slot>, usize> {
        let (labels, is_complete) = self.labels_of(ty);
        let required = labels.iter().filter(|label| !label.is_some_and(Label::is_optional));
        // A call that has every argument may leave out all the labels.
        let by_position =
            is_complete && required.count() == given.len() && given.iter().all(Option::is_none);
        let mut waiting: BTreeMap<Option<&str>, VecDeque<usize>> = BTreeMap::new();
        for (index, label) in given.iter().enumerate() {
            waiting.entry(label.map(|it| it.name.as_str())).or_default().push_back(index);
        }
        let mut slots = Vec::new();
        while let Some(first) = waiting.values().map(|places| places[0]).min() {
            self.store.budget.spend(waiting.len());
            // A function of unknown type takes its arguments as they are written.
            let label = match self.store.compound(ty) {
                Some(_) => self.store.label(ty).cloned(),
                None => given[first].cloned(),
            };
            let [parameter, effect, result] =
                self.as_arrow(label.clone(), ty).map_err(|_| first)?;
            let is_optional = label.as_ref().is_some_and(Label::is_optional);
            let name = label.as_ref().filter(|_| is_optional || !by_position);
            let name = name.map(|label| label.name.as_str());
            let supply = match waiting.iter_mut().find(|(key, _)| **key == name) {
                Some((_, places)) => match places.pop_front().unwrap_or(first) {
                    index if is_optional && !given[index].is_some_and(Label::is_optional) => {
                        Supply::Present(index)
                    }
                    index => Supply::Argument(index),
                },
                None => match is_optional && waiting.contains_key(&None) {
                    true => Supply::Absent,
                    false => Supply::Later,
                },
            };
            waiting.retain(|_, places| !places.is_empty());
            slots.push(Slot { label, parameter, effect, result, supply });
            ty = result;
        }
        Ok(slots)
    }

    /// The call, with the function and then the `operands` evaluated at once and in order.
    fn fill(
        &mut self,
        mut callee: Typed,
        slots: Vec<Slot>,
        mut operands: Vec<Typed>,
        span: Span,
    ) -> Typed {
        let mut named = Vec::new();
        if slots.iter().any(|slot| slot.supply == Supply::Later)
            || !slots.iter().filter_map(Slot::argument).is_sorted()
        {
            for typed in std::iter::once(&mut callee).chain(&mut operands) {
                named.extend(self.name_unless_atom(typed, span));
            }
        }
        let (mut effect, mut ready, mut functions) = (self.ambient, Vec::new(), Vec::new());
        for slot in slots {
            let operand = slot
                .argument()
                .map(|index| std::mem::replace(&mut operands[index].0, super::expressions::UNIT));
            let construct = |constructor, operand| Expr::Data {
                form: DataForm::Construct(constructor),
                operands: Vec::from_iter(operand),
                ty: slot.parameter,
            };
            let argument = match (slot.supply, operand) {
                (Supply::Argument(_), Some(operand)) => operand,
                (Supply::Present(_), operand) => construct(Constructor::SOME, operand),
                (Supply::Absent, _) => construct(Constructor::NONE, None),
                _ => {
                    // As in OCaml, optional arguments alone wait for the next.
                    if !ready.iter().all(|(slot, _): &(Slot, _)| slot.is_optional()) {
                        callee = self.apply_all(callee, ready.drain(..), effect, span);
                    }
                    let so_far = self.name_unless_atom(&mut callee, span);
                    let name = slot.label.as_ref().map_or("x".into(), |it| it.name.clone());
                    let variable = self.declare(name, slot.parameter);
                    effect = self.store.effect_variable(self.level);
                    functions.push((so_far, slot.label.clone(), variable, effect));
                    self.use_variable(variable, span).0
                }
            };
            ready.push((slot, argument));
        }
        let mut call = self.apply_all(callee, ready, effect, span);
        for (so_far, label, variable, effect) in functions.into_iter().rev() {
            call = bind(so_far, self.function_of(label, variable, effect, call));
        }
        bind(named, call)
    }

    fn apply_all(
        &mut self,
        callee: Typed,
        arguments: impl IntoIterator<Item = (Slot, Expr)>,
        ambient: Type,
        span: Span,
    ) -> Typed {
        arguments.into_iter().fold(callee, |(function, _), (slot, argument)| {
            self.store.include(slot.effect, &OperationSet::default(), ambient, Some(span));
            let (function, argument) = (Box::new(function), Box::new(argument));
            (Expr::Apply { function, argument, effect: slot.effect }, slot.result)
        })
    }

    fn function_of(
        &mut self,
        label: Option<Label>,
        parameter: Variable,
        effect: Type,
        (body, result): Typed,
    ) -> Typed {
        self.store.effect_mut(effect).does_work |= !matches!(body, Expr::Lambda(_));
        let ty = self.store.labelled_arrow(label, [self.schemes[parameter].ty, effect, result]);
        (Expr::Lambda(Box::new(Lambda { parameter: Pattern::Variable(parameter), ty, body })), ty)
    }

    /// Puts a variable in the place of the term, and gives its binding.
    fn name_unless_atom(&mut self, (term, ty): &mut Typed, span: Span) -> Option<Binding> {
        if matches!(term, Expr::Variable { .. } | Expr::Literal(_)) {
            return None;
        }
        let variable = self.declare("x".into(), *ty);
        let value = std::mem::replace(term, self.use_variable(variable, span).0);
        Some(Binding { pattern: Pattern::Variable(variable), generics: Vec::new(), ty: *ty, value })
    }

    /// As `expect`, but where a function without a label is expected, one that starts with optional
    /// parameters is given `None` for them. A closed set may be widened.
    pub(super) fn fit(&mut self, found: Typed, expected: Type, span: Span) -> Fallible<Expr> {
        let found = self.widen(found);
        let (term, ty) = match self.parameters_to_erase(found.1, expected) {
            Some(slots) => self.fill(found, slots, Vec::new(), span),
            None => found,
        };
        self.expect(span, ty, expected).map(|()| term)
    }

    fn parameters_to_erase(&mut self, found: Type, expected: Type) -> Option<Vec<Slot>> {
        self.store.label(found).filter(|label| label.is_optional())?;
        let is_strict = |label: &Option<&Label>| label.is_some_and(Label::is_strict);
        let is_plain =
            |(labels, is_complete): (&[_], bool)| is_complete && !labels.iter().any(is_strict);
        let (own, own_is_complete) = self.labels_of(found);
        let (wanted, wanted_is_complete) = self.labels_of(expected);
        let rest = &own[own.iter().take_while(|it| it.is_some_and(Label::is_optional)).count()..];
        if wanted.first().is_none_or(is_strict)
            || rest.first().map_or(own_is_complete, is_strict)
            || !(is_plain((rest, own_is_complete)) || is_plain((&wanted, wanted_is_complete)))
        {
            return None;
        }
        let optional = own.len() - rest.len();
        let (mut slots, mut ty) = (Vec::new(), found);
        for index in 0..=optional {
            let label = self.store.label(ty).cloned();
            let [parameter, effect, result] = self.as_arrow(label.clone(), ty).ok()?;
            let supply = if index < optional { Supply::Absent } else { Supply::Later };
            slots.push(Slot { label, parameter, effect, result, supply });
            ty = result;
        }
        Some(slots)
    }

    /// Which argument of the stdlib's `|>` or `@@` is the function, if `operator` is one of those.
    pub(super) fn piped_function(&self, operator: &Expr) -> Option<usize> {
        let Expr::Variable { variable, .. } = operator else { return None };
        let info = Some(&self.variables[*variable]).filter(|info| info.is_predefined())?;
        ["@@", "|>"].iter().position(|name| info.name == *name)
    }

    /// The `receiver` of `value |> receiver`, if it is to be checked before the value.
    pub(super) fn check_receiver_first(
        &mut self,
        value: &ast::Expr,
        (pipe, pipe_type): (&ast::Expr, Type),
        receiver: &ast::Expr,
    ) -> Fallible<Option<Expr>> {
        use ExprKind::{Apply, Field, Literal, Variable};
        let is_inferred = |it: &ast::Expr| matches!(it.kind, Variable(_) | Apply(..) | Field(..));
        let needs_type = !is_inferred(value) && !matches!(value.kind, Literal(_));
        if !(needs_type && is_inferred(receiver) && self.takes_ocamls_order()) {
            return Ok(None);
        }
        let [_, _, rest] = self.expect_arrow(pipe.span, pipe_type)?;
        let [expected, ..] = self.expect_arrow(pipe.span, rest)?;
        self.check_piped(receiver, expected, Cause::Argument(pipe, pipe_type)).map(Some)
    }

    /// As `check_because`, for the `f` of `x |> f` or `f @@ x`, which mean `f x` whatever its labels.
    pub(super) fn check_piped(
        &mut self,
        function: &ast::Expr,
        expected: Type,
        cause: Cause,
    ) -> Fallible<Expr> {
        use ExprKind::{Apply, Field, Variable};
        if !matches!(function.kind, Variable(_) | Apply(..) | Field(..)) {
            return self.check_because(function, expected, cause);
        }
        let (span, ty) = (function.span, self.fresh());
        let mut found = (self.check(function, ty)?, ty);
        if self.starts_with_label(ty)
            && let Ok(slots) = self.find_parameters(ty, &[None])
        {
            let named = self.name_unless_atom(&mut found, span);
            let parameter = self.declare("x".into(), slots[slots.len() - 1].parameter);
            let operand = self.use_variable(parameter, span);
            let effect = self.store.effect_variable(self.level);
            let outer = std::mem::replace(&mut self.ambient, effect);
            let call = self.fill(found, slots, vec![operand], span);
            self.ambient = outer;
            found = bind(named, self.function_of(None, parameter, effect, call));
        }
        match self.expect(span, found.1, expected) {
            Ok(()) => Ok(found.0),
            Err(error) => self.any_value(self.give_cause(*error, expected, cause).into()),
        }
    }
}

fn bind(bindings: impl IntoIterator<Item = Binding>, (body, ty): Typed) -> Typed {
    (super::bindings::Group::Plain(Vec::from_iter(bindings)).around(body), ty)
}
