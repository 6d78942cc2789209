//! Named functions: plain, higher-order, recursive, and those that install a handler.

use super::handlers::Plan;
use super::scope::{Scope, Variable, variable};
use super::types::{Container, Effects, Scheme, Type, arrow, curried, pair};
use super::{Feature, Generator};
use crate::random::tree::{Node, concatenate, form};
use std::rc::Rc;

/// A `let` without its `in`.
pub struct Definition {
    pub text: Node,
    pub variable: Rc<Variable>,
}

/// What is chosen of a function before its body.
struct Heading {
    /// Its type is filled in last.
    scheme: Scheme,
    parameters: Vec<Type>,
    result: Type,
    /// The scope of the body, without the parameters.
    inside: Scope,
}

impl Heading {
    fn ty(&self) -> Type {
        curried(&self.parameters, self.inside.effects, &self.result)
    }

    fn define(&self, spelling: &str, ty: Type, text: Node) -> Definition {
        let text = (text.with_if(self.scheme.effect.is_some(), Feature::EffectPolymorphism))
            .with_if(self.parameters.iter().any(Type::has_arrow), Feature::HigherOrderFunction);
        Definition { text, variable: variable(spelling, Scheme { ty, ..self.scheme.clone() }) }
    }
}

pub(super) type Definer = fn(&mut Generator, &Scope) -> Option<Definition>;

pub(super) const FUNCTIONS: &[(Definer, [usize; 2])] = &[
    (Generator::plain_function, [3, 3]),
    (Generator::handler_function, [2, 3]),
    (Generator::counting_recursion, [0, 4]),
    (Generator::structural_recursion, [0, 2]),
];

/// The operations that a function performs when it has all its arguments.
fn latent_operations(ty: &Type) -> Effects {
    match ty {
        Type::Arrow(_, effects, result) => {
            effects.operations().into_iter().collect::<Effects>().union(latent_operations(result))
        }
        _ => Effects::PURE,
    }
}

impl Generator {
    pub(super) fn top_level_definition(&mut self, at: &Scope) -> Option<Definition> {
        let (value, scheme) = match self.random.usize(..self.by_mode([10, 12])) {
            0 => self.polymorphic_value(at)?,
            1 | 10 => {
                let ty = self.any_type(&at.under(self.consistent(self.declared)), 2);
                (self.term(at, &ty)?, ty.into())
            }
            11 => {
                let ty = Container::Ref.of(&self.storable_type(at));
                (self.term(&at.share(4), &ty)?, ty.into())
            }
            _ => return self.weighted(FUNCTIONS)(self, at),
        };
        let name = self.name("g");
        let text = form(format!("let {name} = $"), [value]);
        Some(Definition { text, variable: variable(&name, scheme) })
    }

    pub(super) fn local_function(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if at.size < 4 {
            return None;
        }
        let Definition { text, variable } = self.weighted(FUNCTIONS)(self, &at.share(2))?;
        let inner = at.share(2).add(&variable);
        let rest = self.exercise(&inner, goal, &variable)?;
        Some(form("($ in\n$)", [text, self.judged(&inner, goal, rest)]))
    }

    /// Uses a variable, under handlers for what it performs and no handler around takes.
    pub(super) fn exercise(&mut self, at: &Scope, goal: &Type, used: &Variable) -> Option<Node> {
        let mut handled = self.consistent(latent_operations(&used.scheme.ty)).without(at.effects);
        if handled == Effects::PURE {
            if at.effects != Effects::PURE || self.chance(30) {
                return self.use_then(at, goal, used);
            }
            handled = self.operations_to_handle(at);
        }
        if self.chance(50) {
            handled = Effects::only(self.pick(&handled.operations())?);
        }
        let state = if self.chance(20) { self.state_types(at) } else { Vec::new() };
        let body =
            &|generator: &mut Generator, at: &Scope, ty: &Type| generator.exercise(at, ty, used);
        self.handler(at, goal, Plan { handled, state, body_type: None, body })
    }

    fn signature(&mut self, at: &Scope) -> Heading {
        let mut scheme = Scheme::from(Type::Unit);
        let mut effects = match self.random.usize(..4) {
            0 => self.consistent(self.declared),
            1 | 2 if at.effects != Effects::PURE => at.effects,
            _ => self.subset(self.declared),
        };
        let mut parameters = Vec::new();
        if self.chance(30) {
            // A function is a value, so its weak variables are generalised too.
            let is_weak = self.chance(self.by_mode([0, 30]));
            scheme.variables.push(self.type_variable(is_weak));
            parameters.push(Type::Variable(scheme.variables[0]));
        }
        let mut inside = at.quantify(&scheme.variables);
        let is_higher_order = self.chance(35);
        if is_higher_order && self.chance(60) {
            let effect = at.effect_variables.fresh_variable();
            inside.effect_variables = at.effect_variables.union(effect);
            (scheme.effect, effects) = (Some(effect), self.usual(effects).union(effect));
        }
        let inside = inside.delayed(effects);
        if is_higher_order {
            let [from, to] = [(); 2].map(|()| self.any_type(&inside, 0));
            parameters.push(arrow(&from, effects, &to));
        }
        while parameters.is_empty() || self.chance(25) {
            parameters.insert(0, self.small_type(&inside));
        }
        Heading { scheme, parameters, result: self.small_type(&inside), inside }
    }

    /// The patterns of these parameters, and the scope after them.
    fn parameters(&mut self, at: &Scope, types: &[Type]) -> (String, Scope) {
        let (patterns, bound): (Vec<_>, Vec<_>) =
            types.iter().map(|ty| self.irrefutable(ty)).unzip();
        (patterns.join(" "), at.bind_all(&bound.concat()))
    }

    pub(super) fn function_body(&mut self, at: &Scope, result: &Type) -> Option<Node> {
        match self.chance(50).then(|| self.call_then(at, result)).flatten() {
            Some(body) => Some(self.judged(at, result, body)),
            None => self.effectful(at, result),
        }
    }

    fn plain_function(&mut self, at: &Scope) -> Option<Definition> {
        let (name, signature) = (self.name("f"), self.signature(at));
        let (patterns, inside) = self.parameters(&signature.inside, &signature.parameters);
        let body = self.function_body(&inside, &signature.result)?;
        Some(signature.define(
            &name,
            signature.ty(),
            form(format!("let {name} {patterns} = $"), [body]),
        ))
    }

    /// `let run action = handle action () with …`, for any other effects and often any result.
    fn handler_function(&mut self, at: &Scope) -> Option<Definition> {
        let [name, action] = ["run", "action"].map(|stem| self.name(stem));
        let effect = at.effect_variables.fresh_variable();
        let variables = if self.chance(50) { vec![self.type_variable(false)] } else { Vec::new() };
        let value = variables.first().map_or(Type::Int, |&it| Type::Variable(it));
        let own = if self.chance(35) { self.subset(self.declared) } else { Effects::PURE };
        let mut inside = at.quantify(&variables).delayed(self.usual(own).union(effect));
        inside.effect_variables = at.effect_variables.union(effect);
        let handled = self.operations_to_handle(&inside);
        let result = match self.random.usize(..self.by_mode([3, 5])) {
            0 | 1 => value.clone(),
            2 => pair(&value, &Type::Int),
            3 => Container::List.of(&value),
            _ => Container::Option.of(&value),
        };
        let mut parameters = if self.chance(50) { vec![value.clone()] } else { Vec::new() };
        let (patterns, inside) = self.parameters(&inside, &parameters);
        parameters.push(arrow(&Type::Unit, self.inside_handler(inside.effects, handled), &value));
        let state = if self.chance(35) { self.state_types(&inside) } else { Vec::new() };
        let body =
            &|_: &mut Generator, _: &Scope, _: &Type| Some(form(format!("({action} ())"), []));
        let handler =
            self.handler(&inside, &result, Plan { handled, state, body_type: Some(value), body })?;
        let text = form(format!("let {name} {patterns} {action} = $"), [handler]);
        let ty = curried(&parameters, inside.effects, &result);
        let scheme = Scheme { variables, effect: Some(effect), ty };
        Some(Definition {
            text: text.with(Feature::HandlerFunction),
            variable: variable(&name, scheme),
        })
    }

    /// One or two functions that count down, and can be called only with a smaller count.
    fn counting_recursion(&mut self, at: &Scope) -> Option<Definition> {
        let signature = self.signature(at);
        let names: Vec<_> = (0..self.one_of([1, 1, 2])).map(|_| self.name("f")).collect();
        let mut functions = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let count = self.name("n");
            let inside = signature.inside.share(names.len()).bind(&count, &Type::Int);
            let (patterns, inside) = self.parameters(&inside, &signature.parameters);
            let next = &names[(index + 1) % names.len()];
            let again = variable(&format!("{next} ({count} - 1)"), signature.ty());
            let base = self.function_body(&inside.share(4), &signature.result)?;
            let step = self.recursive_step(&inside.add(&again), &signature.result, &again)?;
            let keyword = if index == 0 { "let rec" } else { "\nand" };
            let text =
                format!("{keyword} {name} {count} {patterns} = (if {count} <= 0 then $\nelse $)");
            functions.push(form(text, [base, step]));
        }
        let text = concatenate(functions).with_if(names.len() > 1, Feature::MutualRecursion);
        let start = format!("{} {}", names[0], self.random.usize(1..=3));
        Some(signature.define(&start, signature.ty(), text))
    }

    fn structural_recursion(&mut self, at: &Scope) -> Option<Definition> {
        let signature = self.signature(at);
        let [name, data, item, left, right] =
            ["f", "data", "x", "d", "d"].map(|stem| self.name(stem));
        let element = self.small_type(&signature.inside);
        let (patterns, inside) = self.parameters(&signature.inside, &signature.parameters);
        let base = self.term(&inside.share(4), &signature.result)?;
        let [on_left, again] =
            [&left, &right].map(|part| variable(&format!("{name} {part}"), signature.ty()));
        let inside = inside.bind(&item, &element).add(&again);
        let (container, cases, inside) = match self.chance(70) {
            true => (Container::List, format!("[] -> $\n| {item} :: {right}"), inside),
            false => {
                let cases = format!("Leaf -> $\n| Node ({left}, {item}, {right})");
                (Container::Tree, cases, inside.add(&on_left))
            }
        };
        let step = self.recursive_step(&inside, &signature.result, &again)?;
        let text = format!("let rec {name} {data} {patterns} = (match {data} with {cases} -> $)");
        let ty = arrow(&container.of(&element), Effects::PURE, &signature.ty());
        Some(signature.define(&name, ty, form(text, [base, step])))
    }

    fn recursive_step(&mut self, at: &Scope, result: &Type, again: &Variable) -> Option<Node> {
        let recurse = &|generator: &mut Generator, at: &Scope, ty: &Type| {
            if generator.chance(40) {
                return generator.use_then(at, ty, again);
            }
            let first = generator.function_body(&at.share(2), &Type::Unit)?;
            let rest = match generator.use_variable(&at.share(2), again, Some(ty)) {
                Some((tail_call, _)) => tail_call,
                None => generator.use_then(&at.share(2), ty, again)?,
            };
            Some(form("($;\n$)", [first, rest]))
        };
        let step = match self.available_operation(at) {
            Some(operation) if self.chance(25) => {
                let handled = Effects::only(operation);
                let plan = Plan { handled, state: Vec::new(), body_type: None, body: recurse };
                self.handler(at, result, plan)?.with(Feature::HandlerInRecursion)
            }
            _ => recurse(self, at, result)?,
        };
        Some(self.judged(at, result, step.with(Feature::Recursion)))
    }
}
