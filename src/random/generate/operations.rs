//! Declaring operations, and the sets that they can form.
//!
//! Here a parameterised operation is several *members*, one for each choice of arguments. They are
//! rivals: a set holds one at most. The first is the *usual* one, and the only one that an effect
//! variable can stand for.

use super::clauses::{STYLES, Style};
use super::scope::Scope;
use super::signatures::{Mark, Signature};
use super::types::{Effects, Type, TypeVariable};
use super::{Feature, Generator, Mode};
use crate::random::tree::{Kind, Node, atom};

#[derive(Clone, Debug)]
pub struct Operation {
    /// With its module, if it needs that.
    pub name: String,
    /// At this member's arguments.
    pub signature: Signature,
    /// How most of its clauses go. One many-shot clause decides the mechanism for all the others.
    pub style: Style,
    /// All the members of its declaration.
    pub rivals: Effects,
    /// Its arguments, as a set spells them before the name.
    pub arguments: String,
    pub parameter: Option<TypeParameter>,
    /// A set that was named just after it was declared.
    pub named_set: Option<(String, Effects)>,
    /// If it is a constructor of `Effect.t`, how many arguments that has.
    pub ocaml_arity: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct TypeParameter {
    pub variable: TypeVariable,
    /// The signature that still has the variable.
    pub open: Signature,
    pub argument: Type,
}

impl Operation {
    pub fn is_parameterised(&self) -> bool {
        self.rivals.operations().len() > 1
    }

    /// The word that starts its handler, if that has no other clause.
    pub fn keyword(&self) -> &'static str {
        if self.ocaml_arity.is_some() { "try" } else { "handle" }
    }

    pub fn at_argument(&self, argument: &Type) -> Operation {
        let mut operation = self.clone();
        if let Some(parameter) = &mut operation.parameter {
            let instance = vec![(parameter.variable, argument.clone())];
            operation.signature = parameter.open.map(|ty| ty.substitute(&instance));
            parameter.argument = argument.clone();
        }
        operation
    }
}

impl Generator {
    /// A signature names only earlier operations, since one that names its own allows a loop.
    pub(super) fn declare_operation(&mut self) -> Node {
        let earlier = Scope::default().under(self.consistent(self.declared));
        let is_extended = self.mode >= Mode::Extensions;
        let marks = [Mark::Plain, Mark::Covariant, Mark::Weak];
        let mark = if is_extended { self.one_of(marks) } else { Mark::Plain };
        let (mut variable, mut effect) = (None, None);
        if is_extended && self.chance(55) {
            effect = self.chance(25).then(|| Effects::PURE.fresh_variable());
            variable = (effect.is_none() || self.chance(30)).then(|| self.type_variable(false));
        }
        let signature = self.operation_signature(&earlier, mark, variable, effect);
        let mut style = self.weighted(STYLES);
        if matches!(signature.result, Type::Arrow(..)) && self.chance(self.by_mode([60, 15])) {
            style = Style::Nested;
        }
        let first = self.operations.len();
        let count = if variable.is_some() || effect.is_some() { self.one_of([2, 2, 3]) } else { 1 };
        let rivals: Effects = (first..first + count).collect();

        let has_module = self.modular(50) || is_extended && self.chance(20);
        // Operations in different modules are distinct, even with one name.
        let name = if has_module { "op".to_owned() } else { format!("op{first}") };
        let parameters = [variable.map(|_| "'s".to_owned()), effect.map(|_| "'e".to_owned())];
        let [(from, from_hides), (to, to_hides)] = [&signature.parameter, &signature.result]
            .map(|it| self.signature_source(it, variable.is_some()));
        let mut sides = [from, to];
        let has_alias = self.hazard(35);
        if has_alias {
            let variables: Vec<_> = signature.variables.iter().copied().chain(variable).collect();
            let side = &mut sides[self.one_of([0, 1, 1])];
            *side = self.aliased(side, &variables);
        }
        let mut written = signature.quantifier() + &sides.join(" ~> ");
        if let Some(variable) = variable {
            written = written.replace(&Type::Variable(variable).source(&[]), "'s");
        }
        // A second resumption ends the program, so that is kept rare.
        let is_once = self.extends(if style.can_repeat() { 6 } else { 30 });
        written += if is_once { " [@@once]" } else { "" };
        let mut text = atom(format!("effect {}{name} : {written}", before_name(parameters)));
        if !signature.variables.is_empty() {
            text = text.of_kind(Kind::PolymorphicDeclaration);
        }
        let (text, name) = match has_module {
            true => self.declaration_in_module(text, &name, Feature::ListedOperation),
            false => (text, name),
        };

        let mut bases = [Type::Int, Type::Bool, Type::Float, Type::String];
        self.random.shuffle(&mut bases);
        for base in &bases[..count] {
            let argument = if self.chance(70) { base.clone() } else { self.any_type(&earlier, 1) };
            let set = self.subset(self.declared);
            let open = signature.map(|ty| match effect {
                Some(effect) => ty.substitute_effects(effect, set),
                None => ty.clone(),
            });
            let arguments = before_name([
                variable.map(|_| argument.source(&self.operations)),
                effect.map(|_| set.source(&self.operations)),
            ]);
            let (name, signature) = (name.clone(), open.clone());
            let parameter =
                variable.map(|variable| TypeParameter { variable, open, argument: Type::Unit });
            let member = Operation {
                name,
                signature,
                style,
                rivals,
                arguments,
                parameter,
                named_set: None,
                ocaml_arity: None,
            };
            self.operations.push(member.at_argument(&argument));
        }
        self.declared = self.declared.union(rivals);
        text.with_if(effect.is_some(), Feature::EffectParameter)
            .with_if(from_hides || to_hides, Feature::HiddenSetInOperation)
            .with_if(has_alias, Feature::AliasInSignature)
            .with_if(is_once, Feature::OnceOperation)
    }

    /// Runs `make` with one more member, which is `number`'s operation at the type `variable`.
    pub(super) fn with_generic_member<T>(
        &mut self,
        number: usize,
        variable: TypeVariable,
        make: impl FnOnce(&mut Generator, usize) -> T,
    ) -> T {
        self.operations.push(self.operations[number].at_argument(&Type::Variable(variable)));
        let made = make(self, self.operations.len() - 1);
        self.operations.pop();
        made
    }

    pub(super) fn are_rivals(&self, first: usize, second: usize) -> bool {
        first != second && self.operations[first].rivals == self.operations[second].rivals
    }

    fn keeping(&self, effects: Effects, keep: impl Fn(usize) -> bool) -> Effects {
        effects.without(effects.operations().into_iter().filter(|&it| !keep(it)).collect())
    }

    /// Keeps the first of any rivals.
    pub(super) fn consistent(&self, effects: Effects) -> Effects {
        let members = effects.operations();
        self.keeping(effects, |it| !members.iter().any(|&m| m < it && self.are_rivals(m, it)))
    }

    /// What can stand beside an effect variable, or for one.
    pub(super) fn usual(&self, effects: Effects) -> Effects {
        self.keeping(effects, |it| self.operations[it].rivals.operations()[0] == it)
    }

    /// What may be performed under a handler for `handled`, which hides its rivals in `outer`.
    pub(super) fn inside_handler(&self, outer: Effects, handled: Effects) -> Effects {
        let members = handled.operations();
        let mut kept = self.keeping(outer, |it| !members.iter().any(|&m| self.are_rivals(m, it)));
        if self.usual(handled) != handled {
            kept = kept.operations().into_iter().collect();
        }
        kept.union(handled)
    }

    pub(super) fn subset(&mut self, effects: Effects) -> Effects {
        let chosen = effects.operations().into_iter().filter(|_| self.random.bool()).collect();
        self.consistent(chosen)
    }
}

fn before_name(arguments: [Option<String>; 2]) -> String {
    match arguments {
        [Some(first), Some(second)] => format!("({first}, {second}) "),
        [Some(only), None] | [None, Some(only)] => only + " ",
        [None, None] => String::new(),
    }
}
