//! What a `type-mismatch` says beyond its two types: why one was expected, and the likely slip.

use super::unbound::dotted;
use crate::core::{Expr, Type, TypeName};
use crate::diagnostic::{Code, Diagnostic, Topic};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Path};
use crate::types::solver::store::Head;
use crate::types::{Fallible, Inference};

pub const NO_ELSE: &str = "an `if` without `else` has the type `unit`";

pub(super) const ONE_PARAMETER_FOR_EACH_USE: &str =
    "take a parameter for each use, or use a function that a `let` defines, which is polymorphic";

pub const INNER_MATCH: &str =
    "an inner `match` takes every case that follows it, unless it is in parentheses";

/// Why an expression has to have a type.
#[derive(Clone, Copy)]
pub enum Cause<'a> {
    /// It is an argument of this function, which has this type.
    Argument(&'a ast::Expr, Type),
    /// It must agree with the first of several, which is at this place and is called so.
    Sibling(Span, &'static str),
    /// An annotation or a pattern says so.
    Written(Span),
    NoElse,
    /// It is the body of an operation's clause.
    Clause,
    /// It is the body of one of OCaml's effect cases.
    EffectCase,
    Performed(&'a Path),
    Resumed,
}

impl Inference {
    pub fn mismatch_error(&self, span: Span, found: Type, expected: Type) -> Box<Diagnostic> {
        if let Some(error) = self.string_for_format(span, found, expected) {
            return error.into();
        }
        let (hint, topic) = (self.hint(found, expected), Topic::Mismatch { found: Some(found) });
        let hint = self.label_hint(found, expected).or(hint.map(str::to_owned));
        let [found, expected] = self.show_types([found, expected]);
        let mut error =
            Diagnostic::new(Code::TypeMismatch, format!("expected `{expected}`, found `{found}`"))
                .about(topic)
                .label(span, format!("this has type `{found}`"));
        if found == expected {
            error = error.note("two declarations have this name, and each makes a type of its own");
        }
        error.notes.extend(hint);
        error.into()
    }

    fn hint(&self, found: Type, expected: Type) -> Option<&'static str> {
        use Head::{Arrow, Named, Tuple};
        let ((head, parts), (wanted, wanted_parts)) =
            (self.store.compound(found)?, self.store.compound(expected)?);
        let could_be = |ty, head| self.store.compound(ty).is_none_or(|it| it.0 == head);
        Some(match (head, wanted) {
            _ if head == wanted => return None,
            (Arrow, _) if self.known_name(parts[0]) == Some(TypeName::UNIT) => {
                "this is a function; to call it, put `()` after it"
            }
            (Arrow, _) => "this is still a function; is an argument missing?",
            (Named(TypeName::REF), _) if could_be(parts[0], wanted) => "read a `ref` with `!`",
            (_, Named(TypeName::REF)) if could_be(wanted_parts[0], head) => {
                "a cell is made with `ref`, read with `!` and assigned with `:=`"
            }
            (Named(TypeName::INT), Named(TypeName::FLOAT)) => {
                "a `float` is written with a point, as in `2.`; `float_of_int` converts"
            }
            (Named(TypeName::INT), Named(TypeName::STRING)) => "`string_of_int` converts",
            (Named(TypeName::FLOAT), Named(TypeName::STRING)) => "`string_of_float` converts",
            (Named(TypeName::CHAR), Named(TypeName::STRING)) => "`String.make 1` converts",
            (Named(TypeName::STRING), Named(TypeName::CHAR)) => "a `char` is written `'a'`",
            (Named(TypeName::STRING), Named(TypeName::BYTES)) => "`Bytes.of_string` converts",
            (Named(TypeName::BYTES), Named(TypeName::STRING)) => "`Bytes.to_string` converts",
            (Named(TypeName::INT), Named(TypeName::INT32)) => {
                "an `int32` is written `2l`; `Int32.of_int` converts"
            }
            (Named(TypeName::INT), Named(TypeName::INT64)) => {
                "an `int64` is written `2L`; `Int64.of_int` converts"
            }
            (Named(TypeName::INT32), Named(TypeName::INT)) => {
                "`Int32.to_int` converts, and `Int32` has arithmetic of its own"
            }
            (Named(TypeName::INT64), Named(TypeName::INT)) => {
                "`Int64.to_int` converts, and `Int64` has arithmetic of its own"
            }
            (Named(TypeName::LIST), Named(TypeName::ARRAY)) => "`Array.of_list` converts",
            (Named(TypeName::ARRAY), Named(TypeName::LIST)) => "`Array.to_list` converts",
            (Tuple, _) if could_be(parts[0], wanted) => {
                "a comma makes a tuple; arguments are written `f a b`, and a list `[a; b]`"
            }
            _ => return None,
        })
    }

    /// A list, tuple or function in the wrong place is refused before its parts are checked. This
    /// checks them, so that the error can say `int list` and not `'a list`.
    pub(super) fn look_inside(
        &mut self,
        expr: &ast::Expr,
        expected: Type,
        error: Box<Diagnostic>,
    ) -> Box<Diagnostic> {
        use ExprKind::{Array, Construct, Function, Lambda, List, Tuple};
        let has_parts = matches!(
            expr.kind,
            Array(_) | Construct(_, Some(_)) | Function(_) | Lambda(..) | List(_) | Tuple(_)
        );
        if !has_parts || !is_mismatch_at(&error, expr.span) {
            return error;
        }
        let found = self.fresh();
        match self.attempt(expr, found) {
            Ok(_) => self.expect(expr.span, found, expected).err().unwrap_or(error),
            Err(_) => error,
        }
    }

    /// As `check`. If `expr` itself has the wrong type, the error gives `cause`.
    pub fn check_because(
        &mut self,
        expr: &ast::Expr,
        expected: Type,
        cause: Cause,
    ) -> Fallible<Expr> {
        let before = self.errors.len();
        let term = self.check(expr, expected)?;
        if self.errors.len() > before
            && let Some(error) =
                self.errors.pop_if(|error| is_mismatch_at(error, outcome(expr).span))
        {
            self.errors.push(self.give_cause(error, expected, cause));
        }
        Ok(term)
    }

    pub fn give_cause(&self, mut error: Diagnostic, expected: Type, cause: Cause) -> Diagnostic {
        let [shown] = self.show_types([expected]);
        match cause {
            Cause::Argument(function, ty) => {
                let [ty] = self.show_types([ty]);
                let ExprKind::Variable(path) = &function.kind else {
                    return error.label(function.span, format!("this function has type `{ty}`"));
                };
                if let Topic::Mismatch { found: Some(found) } = error.topic
                    && let Some(advice) = self.operator_advice(&path.name, found)
                {
                    error.notes = vec![advice];
                }
                if self.is_parameter_used_earlier(path, function.span) {
                    error = error
                        .note("a parameter has one type in all its uses, and this is not the first")
                        .note(ONE_PARAMETER_FOR_EACH_USE);
                }
                error.label(function.span, format!("`{}` has type `{ty}`", dotted(&path.modules, &path.name)))
            }
            // The error has a nearer cause.
            Cause::Sibling(..) | Cause::Clause | Cause::EffectCase if error.labels.len() > 1 => error,
            Cause::Sibling(first, what) => {
                error.label(first, format!("the first {what} has type `{shown}`"))
            }
            Cause::Written(span) => error.label(span, "expected because of this"),
            Cause::NoElse => error.note(NO_ELSE),
            Cause::Clause => error.note(
                "a clause gives the result of the whole `handle`; to answer the operation, use `resume`",
            ),
            Cause::EffectCase => error.note(
                "an effect case gives the result of the whole handler; to answer the `perform`, use `continue`",
            ),
            Cause::Performed(path) => error.label(path.span, format!("this takes `{shown}`")),
            Cause::Resumed => {
                error.note("the argument of `resume` is the operation's result, the type after `~>`")
            }
        }
    }

    /// Whether `path`, at `span`, is a function's parameter whose type an earlier use may have fixed.
    fn is_parameter_used_earlier(&self, path: &Path, span: Span) -> bool {
        self.scope.visible.value(path).is_ok_and(|variable| {
            let is_earlier = |&(used, at): &(_, Span)| used == variable && at.start < span.start;
            self.usage.parameters.contains(&variable) && self.usage.uses.iter().any(is_earlier)
        })
    }

    /// The likely slip, when `operator` is given an operand of the wrong type `found`.
    fn operator_advice(&self, operator: &str, found: Type) -> Option<String> {
        use Head::{Arrow, Named};
        Some(match (operator, self.store.compound(found)?.0) {
            ("+" | "-" | "*" | "/", Named(TypeName::FLOAT)) => {
                format!("the operator for `float` is `{operator}.`")
            }
            ("+", Named(TypeName::STRING)) => "strings are joined with `^`".to_owned(),
            ("+" | "^", Named(TypeName::LIST)) => "lists are joined with `@`".to_owned(),
            ("+" | "-" | "*" | "/" | "^" | "@", Named(TypeName::UNIT)) => {
                format!("`f a {operator} b` means `(f a) {operator} b`; are parentheses missing?")
            }
            ("-", Arrow) => "a negative argument needs parentheses: `f (-1)`".to_owned(),
            _ => return None,
        })
    }

    /// If a later case of the `inner` match has a pattern of the wrong type, it was probably meant
    /// for the outer match. Adds that to its error, and says whether there was one.
    pub fn blame_inner_match(&mut self, inner: &[ast::Case]) -> bool {
        let is_swallowed = |error: &&mut Diagnostic| {
            inner.iter().skip(1).any(|case| is_mismatch_at(error, case.pattern.span))
        };
        let blamed = self.errors.iter_mut().find(is_swallowed);
        blamed.map(|error| error.notes = vec![INNER_MATCH.to_owned()]).is_some()
    }

    /// Checks one of several expressions, such as branches, that must all have the type `shared`.
    /// `first` keeps the place of the earliest, for an error to point at.
    pub fn check_sibling(
        &mut self,
        expr: &ast::Expr,
        shared: &mut Type,
        first: &mut Option<Span>,
        what: &'static str,
    ) -> Fallible<Expr> {
        let (earlier, ty) = (*first.get_or_insert(outcome(expr).span), *shared);
        let term = self.one_of_several(shared, |this, ty| match expr.span.contains(earlier) {
            true => this.check(expr, ty),
            false => this.check_because(expr, ty, Cause::Sibling(earlier, what)),
        });
        if *shared != ty {
            *first = None;
        }
        term
    }
}

fn is_mismatch_at(error: &Diagnostic, span: Span) -> bool {
    matches!(error.topic, Topic::Mismatch { .. })
        && error.labels.first().is_some_and(|label| label.span == span)
}

/// The cases of the `match` with which `body` ends, if nothing closes that before the end of `whole`.
pub fn open_match(body: &ast::Expr, whole: Span) -> Option<&[ast::Case]> {
    match outcome(body) {
        ast::Expr { kind: ExprKind::Match(_, cases), span } if span.end == whole.end => Some(cases),
        _ => None,
    }
}

/// The part of `expr` whose value is that of the whole.
fn outcome(expr: &ast::Expr) -> &ast::Expr {
    match &expr.kind {
        ExprKind::Let(_, body) => outcome(body),
        ExprKind::Sequence(parts) => parts.last().map_or(expr, outcome),
        _ => expr,
    }
}
