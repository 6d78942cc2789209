//! Definitions that are generalised over the parameter of an operation.
//!
//! Each sees nothing of the scope around it. The effect of a function from there could come to hold
//! the operation, for all that inference knows, and that would keep the parameter from generalising.

use super::handlers::Plan;
use super::scope::{Scope, variable};
use super::signatures::Mark;
use super::types::{Effects, Scheme, Type, TypeVariable, arrow, pair};
use super::uses::Typed;
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, form};

/// `let name initial action = handle action () with …`, where `initial` has the parameter's type.
struct Runner {
    name: String,
    generic: TypeVariable,
    result: Type,
}

impl Generator {
    /// The members of some operation that has a type parameter, in any order.
    fn members_with_parameter(&mut self) -> Option<Vec<usize>> {
        let mut candidates = self.declared.operations();
        candidates.retain(|&it| self.operations[it].parameter.is_some());
        // No definition is isolated from a signature's set, so inference might not generalise it.
        let chosen = self.pick(&candidates).filter(|_| !self.topics.signature_sets)?;
        let mut members = self.operations[chosen].rivals.operations();
        self.random.shuffle(&mut members);
        Some(members)
    }

    /// Those that differ only in their type argument from the first, which may be the only one.
    fn instances(&mut self) -> Option<Vec<(usize, Type)>> {
        let members = self.members_with_parameter()?.into_iter();
        let all: Vec<_> =
            members.filter_map(|it| Some((it, self.operations[it].parameter.clone()?))).collect();
        let alike = all.iter().filter(|(_, it)| it.open == all[0].1.open);
        Some(alike.map(|(member, it)| (*member, it.argument.clone())).take(2).collect())
    }

    /// A scope with nothing but a value of a new type. Its definition must be a function: a stored
    /// closure can make that type weak.
    fn isolated(&mut self, size: usize) -> (TypeVariable, String, Scope) {
        let (generic, name) = (self.type_variable(true), self.name("p"));
        let scope = Scope::default().sized(size).quantify(&[generic]);
        let scope = scope.bind(&name, &Type::Variable(generic));
        (generic, name, scope)
    }

    /// A function that installs a handler, and one use of it inside another.
    pub(super) fn generic_handler(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let instances = self.instances().filter(|_| at.size >= 4)?;
        let (generic, initial, inside) = self.isolated(at.size / 2);
        let effects = Effects::PURE.fresh_variable();
        let inside = Scope { effects, effect_variables: effects, ..inside };
        let a = Type::Variable(generic);
        let result = self.one_of([Type::Int, pair(&Type::Int, &a)]);
        let state = if self.chance(40) { vec![a] } else { Vec::new() };
        let handler = self.with_generic_member(instances[0].0, generic, |generator, member| {
            let body = &|_: &mut Generator, _: &Scope, _: &Type| Some(atom("(action ())"));
            let (handled, body_type) = (Effects::only(member), Some(Type::Int));
            generator.handler(&inside, &result, Plan { handled, state, body_type, body })
        })?;
        let runner = Runner { name: self.name("run"), generic, result };
        let used = self.run_nested(&at.share(3), &runner, &instances)?;
        let rest = self.consume(&at.share(4), goal, used)?;
        let text = format!("(let {} {initial} action = $ in\n$)", runner.name);
        Some(form(text, [handler, rest]).with_if(instances.len() > 1, Feature::GenericHandler))
    }

    fn run_nested(
        &mut self,
        at: &Scope,
        runner: &Runner,
        instances: &[(usize, Type)],
    ) -> Option<Typed> {
        let ((member, argument), others) = instances.split_first()?;
        let nearest = Effects::only(*member);
        let effects = self.inside_handler(self.usual(at.effects), nearest);
        let inside = Scope { nearest, ..at.delayed(effects) };
        let performed = self.perform(&inside.share(4), *member, None)?;
        let mut action = self.consume(&inside.share(2), &Type::Int, performed)?;
        if let Some(inner) = self.run_nested(&inside.share(2), runner, others) {
            action = form("($;\n$)", [self.observe(&inside, inner), action]);
        }
        let parts = [self.term(&at.share(4), argument)?, action];
        let ty = runner.result.substitute(&vec![(runner.generic, argument.clone())]);
        Some((form(format!("({} $ (fun () -> $))", runner.name), parts), ty))
    }

    /// A function that performs an operation at any type, and its uses under handlers at two.
    pub(super) fn generic_performer(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let instances = self.instances().filter(|_| at.size >= 4)?;
        let (generic, parameter, inside) = self.isolated(at.size / 3);
        let result = self.one_of([Type::Int, Type::Variable(generic)]);
        let body = self.with_generic_member(instances[0].0, generic, |generator, member| {
            generator.effectful(&inside.under(Effects::only(member)), &result)
        })?;
        let name = self.name("f");
        let mut rest = self.term(&at.share(4), goal)?;
        for (member, argument) in &instances {
            let result = result.substitute(&vec![(generic, argument.clone())]);
            let used = variable(&name, arrow(argument, Effects::only(*member), &result));
            let term = self.exercise(&at.share(4), &Type::Int, &used)?;
            rest = form("(print_int $;\n$)", [term, rest]);
        }
        let term = form(format!("(let {name} {parameter} = $ in\n$)"), [body, rest]);
        Some(term.with_if(instances.len() > 1, Feature::GenericPerformer))
    }

    /// A term of type `'a -> 'a` that performs and handles an operation at `'a`.
    pub(super) fn handling_at_generic(&mut self, at: &Scope) -> Option<(Node, Scheme)> {
        let number = self.members_with_parameter()?[0];
        let (value, generic) = match self.handler_giving_function(at, number) {
            Some(found) => found,
            None => self.function_around_handler(at, number)?,
        };
        let a = Type::Variable(generic);
        let scheme =
            Scheme { variables: vec![generic], effect: None, ty: arrow(&a, Effects::PURE, &a) };
        let value = self.judged(&Scope::default(), &scheme.ty, value);
        Some((value.with(Feature::HandlerAtGeneric), scheme))
    }

    fn function_around_handler(
        &mut self,
        at: &Scope,
        number: usize,
    ) -> Option<(Node, TypeVariable)> {
        let (generic, name, inside) = self.isolated(at.size + 3);
        let handler = self.with_generic_member(number, generic, |generator, member| {
            let (handled, body) = (Effects::only(member), &Generator::effectful);
            let plan = Plan { handled, state: Vec::new(), body_type: None, body };
            generator.handler(&inside, &Type::Variable(generic), plan)
        })?;
        Some((form(format!("(fun {name} -> $)"), [handler]), generic))
    }

    /// This one is no value, so its shape is fixed enough that nothing makes its variable weak.
    fn handler_giving_function(
        &mut self,
        at: &Scope,
        number: usize,
    ) -> Option<(Node, TypeVariable)> {
        if self.operations[number].signature.mark == Mark::Weak || self.chance(30) {
            return None;
        }
        let generic = self.type_variable(false);
        let (a, inside) = (Type::Variable(generic), Scope::default().quantify(&[generic]));
        let answer = arrow(&a, Effects::PURE, &a);
        let handler = self.with_generic_member(number, generic, |generator, member| {
            let operation = generator.operations[member].clone();
            let instance =
                operation.signature.variables.iter().map(|&it| (it, a.clone())).collect();
            let signature = operation.signature.map(|ty| ty.substitute(&instance));
            let argument = generator.term(&inside, &signature.parameter)?;
            let [result, input] = ["x", "z"].map(|stem| generator.name(stem));
            let after = inside.sized(at.size).bind(&result, &signature.result);
            let function = generator.term(&after, &answer)?;

            let (head, clause) = generator.enter_clause(&inside.sized(2), &answer, member);
            let body = clause.bind(&input, &a).delayed(Effects::PURE);
            let mut given = clause.variables.iter();
            let mut output =
                match given.find_map(|it| generator.use_variable(&body.sized(0), it, Some(&a))) {
                    Some((through_the_operation, _)) => through_the_operation,
                    None => generator.term(&body, &a)?,
                };
            if generator.chance(50) {
                output = form("($ $)", [generator.resume(&body)?, output]);
            }
            let body =
                generator.judged(&clause, &answer, form(format!("(fun {input} -> $)"), [output]));
            let clause = generator.finish_clause(member, head, body);
            let text = format!("(handle (let {result} = #{} $ in $) with$)", operation.name);
            // The effect around it could be weak, and would then make the parameter weak.
            let text = format!("(((fun () -> {text}) : unit -> _ ! {{}}) ())");
            Some(form(text, [argument, function, clause]))
        })?;
        Some((handler, generic))
    }
}
