//! Parameters whose patterns read mutable state, and calls that show when they do.

use super::calculus::Pattern;
use super::scope::{Scope, variable};
use super::types::{Container, Type, curried, pair};
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, form};

impl Generator {
    /// One that cannot fail, for a record, a reference or a variant with one constructor.
    pub(super) fn data_pattern(&mut self, ty: &Type) -> Option<Pattern> {
        let Type::Data(container, element) = ty else { return None };
        let (text, part) = match container {
            // Each read of a stored function must leave a trace, which a pattern cannot.
            _ if container.is_mutable() && element.has_arrow() => return None,
            Container::Ref => ("{ contents = @ }", (**element).clone()),
            Container::MutableRecord => ("{ held = @; _ }", (**element).clone()),
            Container::Record => ("{ item = @; count = _ }", (**element).clone()),
            Container::Spread => ("(Spread @)", pair(element, &Type::Int)),
            Container::Boxed => ("(Boxed @)", pair(element, &Type::Int)),
            Container::Lazy => ("(lazy @)", (**element).clone()),
            Container::Parcel => ("(Parcel { load = @; _ })", (**element).clone()),
            _ => return None,
        };
        let (inner, bound) = self.irrefutable(&part);
        Some((text.replace('@', &inner), bound))
    }

    /// A function that prints what its parameters' patterns have read. It may end in `function`.
    pub(super) fn reading_lambda(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (mut inner, mut result, mut head) = (at.clone(), goal, String::new());
        let mut read = Vec::new();
        while let Type::Arrow(parameter, effects, rest) = result {
            (inner, result) = (inner.delayed(*effects), rest);
            if !matches!(result, Type::Arrow(..)) && self.chance(50) {
                let cases = self.case_list(&inner, result, parameter, &read)?;
                let function = form(format!("({head}function$)"), [cases]);
                return Some(function.with_if(!read.is_empty(), Feature::MutableParameter));
            }
            let (pattern, bound) = self.irrefutable(parameter);
            inner = inner.bind_all(&bound);
            head += &format!("fun {pattern} -> ");
            if parameter.has_mutable_part() && pattern.contains('{') {
                read.extend(bound);
            }
        }
        let body = self.showing(&inner, result, &read)?;
        let function = form(format!("({head}$)"), [body]);
        Some(function.with_if(!read.is_empty(), Feature::MutableParameter))
    }

    /// A term that first prints these variables.
    pub(super) fn showing(
        &mut self,
        at: &Scope,
        goal: &Type,
        shown: &[(String, Type)],
    ) -> Option<Node> {
        let mut term = self.term(at, goal)?;
        for (name, ty) in shown {
            let both = form("($; $)", [self.observe(at, (atom(name), ty.clone())), term]);
            term = self.judged(at, goal, both);
        }
        Some(term)
    }

    /// Gives a function a cell, writes to the cell, and only then gives it its other argument.
    pub(super) fn call_in_stages(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let [name, cell, later] = ["f", "place", "later"].map(|stem| self.name(stem));
        let held = Some(self.storable_type(at)).filter(|it| !it.has_arrow())?;
        let (container, write) = self.one_of([
            (Container::Ref, format!("{cell} := $")),
            (Container::MutableRecord, format!("{cell}.held <- $")),
        ]);
        let place = container.of(&held);
        let (argument, first) = self.one_of([
            (cell.clone(), place.clone()),
            (cell.clone(), place.clone()),
            (format!("(0, {cell})"), pair(&Type::Int, &place)),
            (format!("{{ item = {cell}; count = 0 }}"), Container::Record.of(&place)),
        ]);
        let [second, result] = [(); 2].map(|()| self.any_type(at, 0));
        let ty = curried(&[first, second.clone()], at.effects, &result);
        let function = self.reading_lambda(&at.share(4), &ty)?;
        let function = self.judged(at, &ty, function);
        let callee = if self.chance(30) { self.carried(&variable(&name, ty)) } else { atom(&name) };
        let calls = self.one_of([
            format!("$ {argument} ({write}; $)"),
            format!("let {later} = $ {argument} in {write}; {later} $"),
            format!("let {later} = List.map $ [{argument}] in {write}; List.hd {later} $"),
        ]);
        let small = at.share(8);
        let mut parts = vec![function, self.term(&small, &place)?, callee];
        parts.extend([self.term(&small, &held)?, self.term(&small, &second)?]);
        let call = form(format!("(let {name} = $ in\nlet {cell} = $ in\n{calls})"), parts);
        let call = self.judged(at, &result, call.with(Feature::WriteBetweenArguments));
        self.consume(&at.share(2), goal, (call, result))
    }
}
