//! A literal as a value: its text, a function that prints by it, and one that reads by it.
//!
//! With the stdlib's constructors, `"%d of %s"` is
//!
//! ```text
//! Made ("%d of %s",
//!   (fun k n s -> k (fun () ->
//!      [Converted (string_of_int n, [Of_int n]); Text " of "; Converted (s, [Of_string s])])),
//!   (fun k -> k (fun (input, read) ->
//!      let Of_int n = read "%d" in let Of_string s = read " of %s" in fun f -> f n s)))
//! ```
//!
//! So its type is inferred from an ordinary term, and nothing needs a cast.

use super::pieces::token_for;
use super::{Builder, Typed};
use crate::core::format::{self, Piece};
use crate::core::{Assertion, Binding, Case, Expr, Pattern, Type};
use crate::source::Span;
use crate::types::solver::limits::STEPS_PER_EXPRESSION;
use crate::types::{Fallible, Inference};

impl Inference {
    /// Checks the literal `text` where a format is `expected`.
    pub fn check_format(&mut self, text: &[u8], expected: Type, span: Span) -> Fallible<Expr> {
        let pieces = self.parse_format(text, span)?;
        let (device, printed) = (self.fresh(), self.fresh());
        let mut builder = Builder { inference: self, span, device, printed };
        let (term, ty) = builder.format(text, &pieces)?;
        self.expect(span, ty, expected).map(|()| term)
    }
}

/// What the function that prints takes, after its continuation.
enum Parameter<'a> {
    Plain(Pattern, Type),
    /// The format for a `%(…%)`, and the variable that its pieces are then bound to.
    Format(&'a [Piece], (Pattern, Type)),
}

/// The conversion that makes it an error to read by a format with this piece.
fn only_for_output(piece: &Piece) -> Option<&'static [u8]> {
    match piece {
        Piece::Conversion(conversion) if conversion.stars() > 0 => Some(b"%*"),
        Piece::Printer { takes_value } => Some(if *takes_value { b"%a" } else { b"%t" }),
        Piece::Substitution(_) => Some(b"%("),
        Piece::Summary(_) => Some(b"%{"),
        _ => None,
    }
}

impl Builder<'_> {
    pub(super) fn format(&mut self, text: &[u8], pieces: &[Piece]) -> Fallible<Typed> {
        // Each argument nests the term deeper, and unifying what is nested is quadratic.
        let count = format::flattened(pieces).len();
        self.inference.store.budget.spend(count.saturating_mul(count + STEPS_PER_EXPRESSION));
        self.inference.require_budget(self.span)?;
        let effect = self.effect();
        let (print, scan) = (self.printing(pieces, effect)?, self.scanning(text, pieces, effect)?);
        let parts = vec![self.text(text), print, scan];
        let format = self.construct("Made", parts)?;
        let arguments = self.inference.format_arguments(format.1).expect("it makes a format");
        self.inference.expect(self.span, self.device, arguments[1])?;
        self.inference.expect(self.span, self.printed, arguments[2])?;
        Ok(format)
    }

    fn printing(&mut self, pieces: &[Piece], effect: Type) -> Fallible<Typed> {
        let (mut parameters, mut operands) = (Vec::new(), Vec::new());
        for piece in format::flattened(pieces) {
            for ty in self.arguments_of(piece) {
                let ((pattern, ty), operand) = self.variable("x", ty);
                parameters.push(Parameter::Plain(pattern, ty));
                operands.push(operand);
            }
            if let Piece::Substitution(inner) = piece {
                let ty = self.inference.fresh();
                let (parameter, operand) = self.variable("pieces", ty);
                parameters.push(Parameter::Format(inner, parameter));
                operands.push(operand);
            }
        }
        let list = self.piece_list(pieces, &mut operands.into_iter())?;
        let (delayed, result) = (self.delayed(list), self.inference.fresh());
        let ty = self.inference.store.arrow(delayed.1, effect, result);
        let (first, continuation) = self.variable("k", ty);
        let mut term = self.apply(continuation, [delayed], effect)?;
        for parameter in parameters.into_iter().rev() {
            term = match parameter {
                Parameter::Plain(pattern, ty) => self.lambda((pattern, ty), effect, term),
                Parameter::Format(inner, pieces) => {
                    let ty = self.inner_format(inner, term.1, effect);
                    let (parameter, format) = self.variable("format", ty);
                    let (print, rest) =
                        (self.helper("print_inner"), self.lambda(pieces, effect, term));
                    let body = self.apply(print, [format, rest], effect)?;
                    self.lambda(parameter, effect, body)
                }
            };
        }
        Ok(self.lambda(first, effect, term))
    }

    fn scanning(&mut self, text: &[u8], pieces: &[Piece], effect: Type) -> Fallible<Typed> {
        let pieces = format::flattened(pieces);
        let ty = self.inference.fresh();
        let (read_parameter, read) = self.variable("read", ty);
        let (input_parameter, input) = self.variable("input", self.device);
        // Each step is a call, and a pattern for its result that may fail to match.
        let (mut steps, mut readers, mut values, mut start) = (vec![], vec![], vec![], 0);
        let mut read_as_far_as = |this: &mut Self, end: usize, next: usize| {
            let part = this.text(text.get(start..end).unwrap_or_default());
            start = next;
            this.apply(read.clone(), [part], effect)
        };
        let refused = pieces.iter().copied().find_map(only_for_output);
        for piece in pieces {
            match piece {
                Piece::Conversion(conversion) if refused.is_none() => {
                    let token = read_as_far_as(self, conversion.end, conversion.end)?;
                    let (constructor, _, token_type) =
                        self.constructor(token_for(conversion.ty))?;
                    self.inference.expect(self.span, token.1, token_type)?;
                    let ty = self.named(conversion.ty);
                    let ((pattern, _), value) = self.variable("x", ty);
                    steps.push((Pattern::Construct(constructor, vec![pattern]), token));
                    values.push(value);
                }
                Piece::Reader { is_kept, range } => {
                    steps.push((Pattern::Wildcard, read_as_far_as(self, range.start, range.end)?));
                    let ty = self.inference.fresh();
                    let (parameter, reader) = self.variable("reader", ty);
                    let call = self.apply(reader, [input.clone()], effect)?;
                    let ((pattern, _), value) = self.variable("x", call.1);
                    readers.push(parameter);
                    steps.push((pattern, call));
                    values.extend(is_kept.then_some(value));
                }
                _ => {}
            }
        }
        let mut body = match refused {
            Some(conversion) => {
                let message = self.text(&[b"scanf: bad conversion \"", conversion, b"\""].concat());
                self.call("unreadable", [message])?
            }
            None => {
                steps.push((Pattern::Wildcard, read_as_far_as(self, text.len(), text.len())?));
                let ty = self.inference.fresh();
                let (parameter, receiver) = self.variable("receiver", ty);
                let call = self.apply(receiver, values, effect)?;
                self.lambda(parameter, effect, call)
            }
        };
        for (pattern, value) in steps.into_iter().rev() {
            body = self.after_step(pattern, value, body);
        }
        let pair = self.tuple(vec![input, read]).1;
        let pattern = Pattern::Tuple(vec![input_parameter.0, read_parameter.0]);
        let reading = self.lambda((pattern, pair), effect, body);
        let (ty, mut own_effect) = (self.inference.fresh(), self.effect());
        let (first, continuation) = self.variable("k", ty);
        let mut term = self.apply(continuation, [reading], own_effect)?;
        for parameter in readers.into_iter().rev().chain([first]) {
            term = self.lambda(parameter, own_effect, term);
            own_effect = self.effect();
        }
        Ok(term)
    }

    fn after_step(&mut self, pattern: Pattern, (value, ty): Typed, (body, result): Typed) -> Typed {
        if !matches!(pattern, Pattern::Construct(..)) {
            let binding = Binding { pattern, generics: Vec::new(), ty, value };
            return (Expr::Let(Box::new(binding), Box::new(body)), result);
        }
        // `Scanf` gives the kind of token that the conversion's letter asks for.
        let impossible = Expr::AssertionFailure(Assertion::written(self.span), result);
        let cases = [(pattern, body), (Pattern::Wildcard, impossible)];
        let cases = cases.map(|(pattern, body)| Case { pattern, guard: None, body });
        (Expr::Match(Box::new(value), cases.into()), result)
    }
}
