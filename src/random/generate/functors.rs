//! A functor, its two applications, and a use of each.
//!
//! The body is derived as a polymorphic function's is: `X.t` is a type variable, and what `X.step`
//! performs has an effect variable. An application substitutes for both, and for the body's operation.

use super::clauses::STYLES;
use super::exceptions::Exception;
use super::handlers::Plan;
use super::operations::Operation;
use super::scope::{Scope, Variable, variable};
use super::signatures::{Mark, Signature};
use super::types::{Effects, Type, TypeVariable, arrow};
use super::{Feature, Generator, item, ocaml_handlers};
use crate::random::tree::{Node, atom, concatenate, form};
use std::rc::Rc;

/// A functor adds three members, and a set has room for few more than this.
const MOST_MEMBERS: usize = 24;

/// A first parameter of `step`: in the signature, in the definition, and in a call.
const LABELS: [[&str; 3]; 3] = [
    ["by:int -> ", " ~by:_", " ~by:1"],
    ["?by:int -> ", " ?(by = 2)", " ~by:1"],
    ["?by:int -> ", " ?(by = print_string \"?\"; 2)", " ?by:None"],
];

struct Functor {
    name: String,
    /// The parameter's name.
    given: String,
    /// The parameter's type `t`.
    generic: TypeVariable,
    /// Stands for what the argument's `step` performs.
    effect: Effects,
    label: [&'static str; 3],
    step: Type,
    /// The type of the function that the body defines, without the body's operation.
    run: [Type; 2],
    effects: Effects,
    operation: Option<usize>,
    /// Whether the result's signature omits the operation, so that only `within` can handle it.
    is_omitted: bool,
    exception: Option<Exception>,
}

/// Module definitions, and what is in scope after them.
struct Applied {
    definitions: Vec<Node>,
    scope: Scope,
    /// A statement that uses each application.
    uses: Node,
}

impl Functor {
    fn source(&self, ty: &Type) -> String {
        let generic = Type::Variable(self.generic).listed_source();
        ty.listed_source().replace(&generic, &format!("{}.t", self.given))
    }
}

impl Generator {
    pub(super) fn local_functor(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if at.size < 6 {
            return None;
        }
        let members = self.operations.len();
        let term = self.applied_functor(&at.most()).and_then(|applied| {
            let Applied { definitions, scope, uses } = applied;
            let lets = definitions.into_iter().map(|it| form("let $ in\n", [it])).collect();
            Some(form("($$;\n$)", [concatenate(lets), uses, self.term(&scope.share(2), goal)?]))
        });
        self.operations.truncate(members);
        Some(term?.with(Feature::LocalFunctor))
    }

    /// Adds to `items`, and gives the scope after them.
    pub(super) fn top_level_functor(&mut self, at: &Scope, items: &mut Vec<Node>) -> Option<Scope> {
        let Applied { definitions, scope, uses } = self.applied_functor(&at.sized(16))?;
        for definition in definitions {
            items.push(item(definition.with(Feature::TopLevelFunctor)));
            if self.hazard(25) {
                self.move_to_file(items);
            }
        }
        items.push(item(form("let () = $", [uses])));
        Some(scope)
    }

    fn applied_functor(&mut self, at: &Scope) -> Option<Applied> {
        if self.operations.len() > MOST_MEMBERS {
            return None;
        }
        let arguments = [(); 2].map(|()| self.argument_type(at));
        // In a declaration, a function's set would be one for the whole program.
        let is_declarable = arguments.iter().all(|(ty, _)| !ty.has_arrow());
        let functor = self.plan_functor(at, is_declarable);
        let mut definitions = vec![self.define_functor(at, &functor)?];
        let (mut scope, mut runs) = (at.clone(), Vec::new());
        for argument in &arguments {
            let (text, run, exception) = self.apply_functor(&at.share(6), &functor, argument)?;
            definitions.push(text);
            scope = scope.add(&run);
            scope.local_exceptions.extend(exception);
            runs.push(run);
        }
        let mut uses = Vec::new();
        for run in runs {
            let used = self.exercise(&scope.share(4), &Type::Int, &run)?;
            uses.push(self.judged(&scope, &Type::Int, used));
        }
        let uses = self.judged(&scope, &Type::Unit, form("(print_int $;\nprint_int $)", uses));
        Some(Applied { definitions, scope, uses })
    }

    /// A type for `t`, and its definition, which may leave a set to a hidden parameter.
    fn argument_type(&mut self, at: &Scope) -> (Type, String) {
        let hiding = arrow(&self.base_type(), at.effects, &self.base_type());
        if hiding.is_storable() && self.chance(20) {
            return (hiding.clone(), hiding.listed_source());
        }
        let ty = Some(self.small_type(&Scope::default())).filter(|it| !it.has_hidden_parameter());
        let ty = ty.unwrap_or(Type::Int);
        (ty.clone(), ty.closed_source(&self.operations))
    }

    fn plan_functor(&mut self, at: &Scope, is_declarable: bool) -> Functor {
        let ([name, given], generic) =
            (["N", "X"].map(|it| self.name(it)), self.type_variable(true));
        let t = Type::Variable(generic);
        let mut side =
            |may_be_t| if may_be_t && self.chance(50) { t.clone() } else { self.base_type() };
        let [step, from, to] = [true; 3].map(&mut side);
        let [parameter, result, payload] = [is_declarable; 3].map(&mut side);
        let operation = self.chance(60).then(|| {
            let signature = Signature { mark: Mark::Plain, variables: vec![], parameter, result };
            let ocaml_arity = self.in_ocaml(75).then_some(1);
            let (name, style) = match ocaml_arity {
                Some(_) => (self.name("Own"), self.continuation_style()),
                None => (self.name("own"), self.weighted(STYLES)),
            };
            self.add_member(Operation {
                name,
                signature,
                style,
                rivals: Effects::PURE,
                arguments: String::new(),
                parameter: None,
                named_set: None,
                ocaml_arity,
            })
        });
        let effect = at.effect_variables.fresh_variable();
        let effects = self.usual(at.effects).union(effect);
        Functor {
            name,
            given,
            generic,
            effect,
            label: if self.topics.labels { self.one_of(LABELS) } else { [""; 3] },
            step: arrow(&t, effects, &step),
            run: [from, to],
            effects,
            operation,
            is_omitted: operation.is_some() && self.chance(35),
            exception: (self.raises(70))
                .then(|| Exception { name: self.name("E"), payload: Some(payload) }),
        }
    }

    /// An operation that only the terms which have it in their effects can name.
    pub(super) fn add_member(&mut self, operation: Operation) -> usize {
        let number = self.operations.len();
        self.operations.push(Operation { rivals: Effects::only(number), ..operation });
        number
    }

    fn define_functor(&mut self, at: &Scope, functor: &Functor) -> Option<Node> {
        let Functor { name, given, generic, label, run: [from, to], .. } = functor;
        let step = variable(&format!("{given}.step{}", label[2]), functor.step.clone());
        let mut inside = Scope { resumption: None, ..at.share(2).quantify(&[*generic]) }
            .bind(&format!("{given}.seed"), &Type::Variable(*generic))
            .add(&step);
        inside.effect_variables = at.effect_variables.union(functor.effect);
        inside.local_exceptions.extend(functor.exception.clone());

        let (mut members, mut listed) = (Vec::new(), String::new());
        if let Some(Exception { name, payload: Some(payload) }) = &functor.exception {
            listed += &format!("exception {name} of {}\n", functor.source(payload));
            members.push(atom(&listed).with(Feature::ExceptionInFunctor));
        }
        let own: Effects = functor.operation.into_iter().collect();
        if let Some(number) = functor.operation {
            let Operation { name, signature, ocaml_arity, .. } = &self.operations[number];
            let sides = [&signature.parameter, &signature.result].map(|it| functor.source(it));
            let declaration = match *ocaml_arity {
                Some(arity) => ocaml_handlers::declaration(name, arity, sides) + "\n",
                None => format!("effect {name} : {}\n", sides.join(" ~> ")),
            };
            listed += if functor.is_omitted { "" } else { &declaration };
            members.push(
                atom(declaration)
                    .with(Feature::OperationInFunctor)
                    .with_if(ocaml_arity.is_some(), Feature::EffectInFunctor),
            );
        }
        members.push(form("let () = $\n", [self.effectful(&inside.share(4), &Type::Unit)?]));

        let input = self.name("x");
        let body = Scope { nearest: own, ..inside.under(functor.effects.union(own)) };
        let body = body.bind(&input, from);
        let stepped = self.use_variable(&body.sized(1), &step, None)?;
        let mut rest = self.function_body(&body, to)?;
        if self.raises(40) {
            rest = self.attempt(&body, to)?;
        }
        let parts =
            [self.observe(&body, stepped), self.effectful(&body.share(4), &Type::Unit)?, rest];
        members.push(form(format!("let work {input} = ($; $;\n$)\n"), parts));
        let [from_source, to_source] = [from, to].map(|it| functor.source(it));
        listed += &format!("val work : {from_source} -> {to_source}\n");
        if functor.is_omitted {
            let body = &|_: &mut Generator, _: &Scope, _: &Type| Some(atom("(task_given ())"));
            let plan = Plan { handled: own, state: Vec::new(), body_type: Some(to.clone()), body };
            let handler = self.handler(&inside.under(functor.effects), to, plan)?;
            members.push(
                form("let within task_given = $\n", [handler]).with(Feature::OmittedOperation),
            );
            listed += &format!("val within : (unit -> {to_source}) -> {to_source}\n");
        }
        members.push(atom(format!(
            "type packed = Packed of {from_source} let pack it = Packed it\n\
             let unpack (Packed it) = it\n"
        )));
        listed += &format!(
            "type packed val pack : {from_source} -> packed val unpack : packed -> {from_source}\n"
        );

        let is_sealed = functor.is_omitted || self.chance(40);
        let result = if is_sealed { format!(" : sig\n{listed}end") } else { String::new() };
        let step = functor.source(&functor.step).replace(&format!("{given}."), "");
        let step = format!("{}{}", label[0], &step[1..step.len() - 1]);
        let parameter = format!("({given} : sig type t val seed : t val step : {step} end)");
        let text = format!("module {name} {parameter}{result} = struct\n$end");
        Some(
            form(text, [concatenate(members)])
                .with_if(is_sealed, Feature::SealedFunctor)
                .with_if(self.topics.labels, Feature::LabelInSignature),
        )
    }

    /// The application, and the function and the exception that it gives.
    fn apply_functor(
        &mut self,
        at: &Scope,
        functor: &Functor,
        (argument, written): &(Type, String),
    ) -> Option<(Node, Rc<Variable>, Option<Exception>)> {
        let (module, some) = (self.name("A"), self.subset(self.declared));
        let performed = self.usual(some);
        let instance = |ty: &Type| {
            ty.substitute_effects(functor.effect, performed)
                .substitute(&vec![(functor.generic, argument.clone())])
        };
        let step = self.lambda(&at.sized(at.size + 1), &instance(&functor.step))?;
        let performs = step.has(Feature::Operation);
        let parts = [self.term(at, argument)?, step.with_if(performs, Feature::EffectfulArgument)];
        let Functor { name, label: [_, label, _], run: [from, to], .. } = functor;
        let text = format!(
            "module {module} = {name} (struct type t = {written}\n\
             let seed = $\nlet step{label} = $ end)"
        );

        let mut effects = functor.effects;
        let mut call = format!("{module}.work ({module}.unpack ({module}.pack given))");
        if functor.is_omitted {
            call = format!("{module}.within (fun () -> {call})");
        } else if let Some(number) = functor.operation {
            let own = self.operations[number].clone();
            let (name, signature) = (format!("{module}.{}", own.name), own.signature.map(instance));
            effects =
                effects.union(Effects::only(self.add_member(Operation { name, signature, ..own })));
        }
        let is_direct = !functor.is_omitted && self.chance(50);
        let spelling =
            if is_direct { format!("{module}.work") } else { format!("(fun given -> {call})") };
        let run = variable(&spelling, instance(&arrow(from, effects, to)));
        let exception = functor.exception.as_ref().map(|it| Exception {
            name: format!("{module}.{}", it.name),
            payload: it.payload.as_ref().map(instance),
        });
        Some((form(text, parts), run, exception))
    }
}
