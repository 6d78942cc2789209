//! Formats. A string literal where a format is expected becomes a value of the stdlib's type of
//! formats (`literal.rs`), unless it is passed straight to a function that prints (`calls.rs`).
//! Either way the result is ordinary core, over the definitions in the stdlib's `Reprise_format`.

mod calls;
mod literal;
mod pieces;

use super::once::name;
use crate::core::format::{self, HOME, Piece};
use crate::core::{
    Constructor, DataForm, Expr, Kind, Lambda, Literal, OperationSet, Pattern, Type, TypeName,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};
use crate::types::solver::limits::STEPS_PER_EXPRESSION;
use crate::types::solver::store::{Head, Node};
use crate::types::structure::templates::Expansion;
use crate::types::{Fallible, Inference};

/// A term with its type.
type Typed = (Expr, Type);

impl Inference {
    /// The arguments of `ty`, if it is a format's type: OCaml's six, and the effect.
    pub fn format_arguments(&self, ty: Type) -> Option<[Type; 7]> {
        let (Head::Named(name), arguments) = self.store.compound(ty)? else { return None };
        let arguments = arguments.as_slice().try_into().ok()?;
        self.declarations.is_format(name).then_some(arguments)
    }

    /// Whether `literal |> function` gives a format to a named function, or to a call of one.
    pub fn pipes_format(&self, literal: &ast::Expr, function: &ast::Expr) -> bool {
        let (head, applied) = match &function.kind {
            ExprKind::Apply(head, arguments) => (&**head, arguments.len()),
            _ => (function, 0),
        };
        let (ExprKind::Literal(Literal::String(_)), ExprKind::Variable(path)) =
            (&literal.kind, &head.kind)
        else {
            return false;
        };
        let arrow = |ty| self.store.compound(ty).filter(|it| it.0 == Head::Arrow).map(|it| it.1);
        let ty = self.scope.visible.value(path).ok().map(|variable| self.schemes[variable].ty);
        let mut arrows = std::iter::successors(ty.and_then(arrow), |parts| arrow(parts[2]));
        arrows.nth(applied).is_some_and(|parts| self.format_arguments(parts[0]).is_some())
    }

    /// The error for a string that is no literal, where a format is expected.
    pub fn string_for_format(&self, span: Span, found: Type, expected: Type) -> Option<Diagnostic> {
        self.format_arguments(expected)?;
        (self.store.compound(found)?.0 == Head::Named(TypeName::STRING)).then(|| {
            Diagnostic::new(Code::Format, "a string is a format only where it is written")
                .label(span, "this is a string, and not a literal")
                .note(
                    "print it with `\"%s\"`, or make the literal a format with `format_of_string`",
                )
        })
    }

    fn parse_format(&mut self, text: &[u8], span: Span) -> Fallible<Vec<Piece>> {
        let pieces = format::parse(text).map_err(|fault| {
            let conversion = String::from_utf8_lossy(&text[fault.range]);
            let message = format!("`{}` is not a valid conversion", conversion.escape_debug());
            Diagnostic::new(Code::Format, message).label(span, fault.reason)
        })?;
        self.store.budget.spend(STEPS_PER_EXPRESSION * format::flattened(&pieces).len());
        self.require_budget(span).map(|()| pieces)
    }
}

/// Makes the terms for the format at `span`, and infers their types as it goes.
struct Builder<'a> {
    inference: &'a mut Inference,
    span: Span,
    /// What the format's printers are given, and what they give.
    device: Type,
    printed: Type,
}

impl Builder<'_> {
    fn effect(&mut self) -> Type {
        self.inference.store.effect_variable(self.inference.level)
    }

    fn named(&mut self, name: TypeName) -> Type {
        self.inference.store.named(name, &[])
    }

    fn literal(&mut self, literal: Literal) -> Typed {
        let ty = self.named(literal.type_name());
        (Expr::Literal(literal), ty)
    }

    fn text(&mut self, bytes: &[u8]) -> Typed {
        self.literal(Literal::String(bytes.into()))
    }

    fn tuple(&mut self, parts: Vec<Typed>) -> Typed {
        let (operands, types): (_, Vec<_>) = parts.into_iter().unzip();
        let node = Node::Compound(Head::Tuple, types.into());
        let ty = self.inference.store.add(node);
        (Expr::Data { form: DataForm::Tuple, operands, ty }, ty)
    }

    /// A new variable: the pattern that binds it, and a use.
    fn variable(&mut self, called: &str, ty: Type) -> ((Pattern, Type), Typed) {
        let variable = self.inference.declare(called.into(), ty);
        ((Pattern::Variable(variable), ty), (name(variable), ty))
    }

    fn lambda(&mut self, parameter: (Pattern, Type), effect: Type, (body, result): Typed) -> Typed {
        let store = &mut self.inference.store;
        store.effect_mut(effect).does_work |= !matches!(body, Expr::Lambda(_));
        let ty = store.arrow(parameter.1, effect, result);
        (Expr::Lambda(Box::new(Lambda { parameter: parameter.0, ty, body })), ty)
    }

    /// Calls `function` in a place whose effect is `ambient`.
    fn apply(
        &mut self,
        (mut term, mut ty): Typed,
        arguments: impl IntoIterator<Item = Typed>,
        ambient: Type,
    ) -> Fallible<Typed> {
        let Builder { inference, span, .. } = self;
        for (argument, argument_type) in arguments {
            let [parameter, effect, result] = inference.expect_arrow(*span, ty)?;
            inference.expect(*span, argument_type, parameter)?;
            inference.store.include(effect, &OperationSet::default(), ambient, Some(*span));
            inference.settle(*span)?;
            term = Expr::Apply { function: Box::new(term), argument: Box::new(argument), effect };
            ty = result;
        }
        Ok((term, ty))
    }

    /// A value of `Reprise_format`.
    fn helper(&mut self, called: &str) -> Typed {
        let found = self.inference.variables.iter().find(|(_, info)| {
            info.is_predefined() && info.name == called && info.home.as_deref() == Some(HOME)
        });
        let variable = found.expect("the stdlib defines each helper that the checker calls").0;
        self.inference.use_variable(variable, self.span)
    }

    /// Calls a helper that performs nothing.
    fn call(
        &mut self,
        helper: &str,
        arguments: impl IntoIterator<Item = Typed>,
    ) -> Fallible<Typed> {
        let helper = self.helper(helper);
        self.inference.apply_quietly(helper, arguments, self.span)
    }

    /// A constructor of `Reprise_format`: its number, its argument's type and its own.
    fn constructor(&mut self, called: &str) -> Fallible<(Constructor, Option<Type>, Type)> {
        let inference = &mut *self.inference;
        let all = &inference.declarations;
        let found = all.constructors.iter().find(|(_, info)| {
            info.name == called && all.types[info.owner].home.as_deref() == Some(HOME)
        });
        let (constructor, info) = found.expect("the stdlib declares what formats are made of");
        let (store, level) = (&mut inference.store, inference.level);
        let instance = all.types[info.owner].parameters.iter().map(|(_, kind)| match kind {
            Kind::Type => store.variable(level),
            Kind::Effect => store.effect_variable(level),
        });
        let instance: Vec<_> = instance.collect();
        let mut expansion = Expansion::new(store, all, level, self.span);
        let argument = info.argument.as_ref().map(|it| expansion.expand(it, &instance));
        Ok((constructor, argument.transpose()?, store.named(info.owner, &instance)))
    }

    /// Several `parts` are the constructor's tuple.
    fn construct(&mut self, called: &str, mut parts: Vec<Typed>) -> Fallible<Typed> {
        let (constructor, wanted, ty) = self.constructor(called)?;
        let argument = if parts.len() > 1 { Some(self.tuple(parts)) } else { parts.pop() };
        if let Some(((_, found), wanted)) = argument.as_ref().zip(wanted) {
            self.inference.expect(self.span, *found, wanted)?;
        }
        let operands = Vec::from_iter(argument.map(|(term, _)| term));
        Ok((Expr::Data { form: DataForm::Construct(constructor), operands, ty }, ty))
    }
}
