//! Primitives: most are OCaml's own, but a partial one must report where it fails.

use super::Translator;
use super::failures::at;
use super::loop_bounds::unchecked;
use super::sites::{is_access, without_backtrace};
use crate::core::{Constructor, Literal, Primitive, SizedPrimitive, TextPrimitive, Width};
use crate::ir::{PrimitiveUse, Scalar, Term};
use crate::ocaml::Style;
use crate::ocaml::ast::{Case, Expr, Pattern, Type};
use crate::ocaml::prepare::containers::on_watched_tables;

impl Translator<'_> {
    pub(super) fn primitive(&mut self, used: &PrimitiveUse, operands: &[Term]) -> Expr {
        use Primitive::*;
        let primitive = used.primitive;
        if primitive == Raise {
            return self.raise(&operands[0]);
        }
        let is_total = primitive.is_division()
            && matches!(&operands[1], Term::Literal(divisor) if divisor.integer() != Some(0));
        let can_fail = primitive.is_located() && !is_total;
        let position = can_fail.then(|| self.position(used.span)).flatten();
        let is_in_bounds = is_access(primitive) && self.is_in_bounds(operands);
        let mut operands = self.terms(operands);
        if used.raises
            && self.may_record_backtraces()
            && let Some(function) = without_backtrace(primitive)
        {
            return Expr::call(function, operands);
        }
        if let Some(function) = on_watched_tables(primitive).filter(|_| self.usage.watches_tables) {
            return Expr::call(function, operands);
        }
        let is_direct = self.context.target.style == Style::Direct;
        if is_direct && let Some(function) = used.scalar.and_then(|it| at_scalar(primitive, it)) {
            match &position {
                Some(position) => {
                    return Expr::call(function, operands.into_iter().chain([at(position)]));
                }
                None if !is_access(primitive) => return Expr::call(function, operands),
                None => {}
            }
        }
        let is_annotated = !is_direct
            || self.annotations.comparisons.contains(&used.span) && primitive.is_comparison();
        let scalar = used.scalar.filter(|_| is_annotated);

        // Inlining may have left the operands polymorphic, and OCaml specialises by type.
        if let Some(element) = scalar.map(scalar_type) {
            match primitive {
                Min | Max => return self.extremum(primitive, element, operands),
                ArrayGet | ArraySet | ArrayLength => {
                    annotate(&mut operands[0], Type::Named("array".into(), vec![element]));
                }
                _ if primitive.is_comparison() && !operands.iter().any(is_literal) => {
                    annotate(&mut operands[0], element);
                }
                _ => {}
            }
        }
        match (position, self.context.target.style) {
            _ if is_in_bounds => {
                let (module, function) = unchecked(primitive);
                Expr::call(&format!("{module}.{function}"), operands)
            }
            (position, Style::Optimised)
                if is_access(primitive) && self.may_repeat && !self.is_library =>
            {
                let position = position.unwrap_or_default();
                Expr::Site { position, function: primitive.name(), operands }
            }
            (None, _) => Expr::call(function_for(primitive), operands),
            (Some(position), Style::Optimised) if is_access(primitive) && self.is_library => {
                self.access_in_library(primitive, operands, &position)
            }
            (Some(position), Style::Direct) => {
                self.checked_by_runtime(primitive, operands, &position)
            }
            (Some(position), Style::Optimised) => {
                self.checked_inline(primitive, operands, &position)
            }
        }
    }

    fn extremum(&mut self, primitive: Primitive, ty: Type, operands: Vec<Expr>) -> Expr {
        let keeps_first = if primitive == Primitive::Min { "<=" } else { ">=" };
        self.with_atoms(operands, |_, atoms| {
            let (first, second) = (atoms[0].clone(), atoms[1].clone());
            let test = Expr::call(keeps_first, [first.clone().typed(ty), second.clone()]);
            Expr::choice(test, first, second)
        })
    }

    fn checked_by_runtime(
        &mut self,
        primitive: Primitive,
        mut operands: Vec<Expr>,
        position: &str,
    ) -> Expr {
        let helper = match primitive {
            Primitive::Divide => "Checked.div",
            Primitive::Modulo => "Checked.rem",
            Primitive::ArrayGet => "Checked.get",
            Primitive::ArraySet => "Checked.set",
            Primitive::StringGet => "Checked.char",
            Primitive::Text(TextPrimitive::Get) => "Checked.byte",
            Primitive::Text(TextPrimitive::Set) => "Checked.set_byte",
            Primitive::Failwith => "Checked.fail",
            Primitive::InvalidArg => "Checked.invalid",
            _ => return self.relocated(primitive, operands, position),
        };
        operands.push(at(position));
        Expr::call(helper, operands)
    }

    /// The failing path raises, so that no register has to be saved for it.
    fn checked_inline(
        &mut self,
        primitive: Primitive,
        operands: Vec<Expr>,
        position: &str,
    ) -> Expr {
        match primitive {
            _ if primitive.is_division() => self.with_atoms(operands, |this, atoms| {
                let zero = match primitive {
                    Primitive::Sized(SizedPrimitive(width, _)) => Literal::Sized(width, 0),
                    _ => Literal::Int(0),
                };
                let is_safe = Expr::call("<>", [atoms[1].clone(), Expr::Literal(zero)]);
                let error = this.built_in_exception(Constructor::DIVISION_BY_ZERO, Vec::new());
                let failure = this.fail(position, error);
                Expr::choice(is_safe, Expr::call(primitive.name(), atoms), failure)
            }),
            Primitive::Failwith => {
                self.fail(position, self.built_in_exception(Constructor::FAILURE, operands))
            }
            Primitive::InvalidArg => self
                .fail(position, self.built_in_exception(Constructor::INVALID_ARGUMENT, operands)),
            _ => self.checked_by_runtime(primitive, operands, position),
        }
    }

    /// Gives a position to whatever OCaml's own function raises.
    fn relocated(&mut self, primitive: Primitive, operands: Vec<Expr>, position: &str) -> Expr {
        self.with_atoms(operands, |this, atoms| {
            let error = this.fresh("error");
            let again = Expr::call("Fail.at", [Expr::string(position), Expr::Variable(error)]);
            let attempt = Box::new(Expr::call(function_for(primitive), atoms));
            Expr::Try(attempt, vec![Case::new(Pattern::Variable(error), again)])
        })
    }

    /// Evaluates the operands first, so that `body` can use each of them anywhere.
    pub(super) fn with_atoms(
        &mut self,
        mut operands: Vec<Expr>,
        body: impl FnOnce(&mut Self, Vec<Expr>) -> Expr,
    ) -> Expr {
        let mut named = Vec::new();
        for operand in &mut operands {
            if !matches!(operand, Expr::Variable(_) | Expr::Literal(_)) {
                let name = self.fresh("operand");
                named.push((name, std::mem::replace(operand, Expr::Variable(name))));
            }
        }
        let body = body(self, operands);
        let bind = |body, (name, value)| Expr::bind(Pattern::Variable(name), value, body);
        named.into_iter().rfold(body, bind)
    }
}

/// The function of OCaml's library or of the runtime that does a primitive's work.
pub(super) fn function_for(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Rand => "Rand.float",
        Primitive::ArraySub => "Snapshot.sub",
        _ => primitive.name(),
    }
}

/// Whether that function has the primitive's type, and so can stand for it as a value. One with an
/// optional argument only looks so where it is applied.
pub(super) fn has_our_type(primitive: Primitive) -> bool {
    primitive != Primitive::HashtblCreate
}

/// For direct code, a function that does the primitive's work more quickly at this type.
fn at_scalar(primitive: Primitive, scalar: Scalar) -> Option<&'static str> {
    match (primitive, scalar) {
        (Primitive::ArrayGet, Scalar::Int) => Some("Checked.get_int"),
        (Primitive::ArraySet, Scalar::Int) => Some("Checked.set_int"),
        (Primitive::ArrayGet, Scalar::Float) => Some("Checked.get_float"),
        (Primitive::ArraySet, Scalar::Float) => Some("Checked.set_float"),
        (Primitive::Min, Scalar::Int) => Some("Int.min"),
        (Primitive::Max, Scalar::Int) => Some("Int.max"),
        _ => None,
    }
}

fn is_literal(expr: &Expr) -> bool {
    matches!(expr, Expr::Literal(_))
}

fn annotate(operand: &mut Expr, ty: Type) {
    *operand = std::mem::replace(operand, Expr::UNIT).typed(ty);
}

pub(super) fn scalar_type(scalar: Scalar) -> Type {
    Type::named(match scalar {
        Scalar::Int => "int",
        // A program's own type may be called `int64`.
        Scalar::Sized(Width::Int32) => "Int32.t",
        Scalar::Sized(Width::Int64) => "Int64.t",
        Scalar::Sized(Width::Native) => "Nativeint.t",
        Scalar::Float => "float",
        Scalar::Char => "char",
        Scalar::String => "string",
        Scalar::Bool => "bool",
    })
}
