//! `Printf`: a call with a literal format becomes ordinary core.
//!
//! `printf "%d of %5s\n" n s` is `print_string (string_of_int n ^ " of " ^ sprintf "%5s" s ^ "\n")`.
//! A call that lacks arguments evaluates those that it has, and is a function of the rest.

use crate::core::format::{self, BadFormat, Conversion, Piece};
use crate::core::{Binding, Expr, Lambda, Literal, Pattern, Type, TypeName, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::stdlib;
use crate::syntax::ast::{self, ExprKind};
use crate::types::solver::limits::STEPS_PER_EXPRESSION;
use crate::types::{Fallible, Inference};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sink {
    Stdout,
    Stderr,
    String,
    Channel,
    Buffer,
}

/// One of the functions of `stdlib/printf.rep`, where the program names it.
#[derive(Clone, Copy)]
pub struct Formatter {
    variable: Variable,
    sink: Sink,
    span: Span,
}

/// A term with its type.
type Typed = (Expr, Type);

impl Formatter {
    /// The type of the argument that comes before the format.
    fn target(self) -> Option<TypeName> {
        match self.sink {
            Sink::Channel => Some(TypeName::OUT_CHANNEL),
            Sink::Buffer => Some(TypeName::BUFFER),
            Sink::Stdout | Sink::Stderr | Sink::String => None,
        }
    }

    pub(super) fn lacks_format(self) -> Box<Diagnostic> {
        needs_literal(self.span, "this is not applied to a format")
    }
}

fn needs_literal(span: Span, label: &str) -> Box<Diagnostic> {
    let error = Diagnostic::new(Code::Format, "a format must be a string literal");
    let note = "write it in the call, as in `Printf.printf \"%s\" text`";
    error.label(span, label).note(note).into()
}

fn bad_format(text: &[u8], fault: BadFormat, span: Span) -> Diagnostic {
    let conversion = String::from_utf8_lossy(&text[fault.range]);
    let message = format!("`{}` is not a valid conversion", conversion.escape_debug());
    Diagnostic::new(Code::Format, message).label(span, fault.reason)
}

impl Inference {
    pub(super) fn formatter(&self, expr: &ast::Expr) -> Option<Formatter> {
        let ExprKind::Variable(path) = &expr.kind else { return None };
        let sink = match path.name.as_str() {
            "printf" => Sink::Stdout,
            "eprintf" => Sink::Stderr,
            "sprintf" => Sink::String,
            "fprintf" => Sink::Channel,
            "bprintf" => Sink::Buffer,
            _ => return None,
        };
        let variable = self.scope.visible.value(path).ok()?;
        let is_stdlib = self.variables[variable].stdlib_module() == Some(stdlib::Module::Printf);
        is_stdlib.then_some(Formatter { variable, sink, span: expr.span })
    }

    pub(super) fn check_formatting(
        &mut self,
        formatter: Formatter,
        arguments: &[ast::Argument],
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        if let Some(written) = arguments.iter().find_map(|argument| argument.label.as_ref()) {
            let error = Diagnostic::new(Code::TypeMismatch, "a format's arguments have no labels");
            return Err(error.label(written.span, "this is a label").into());
        }
        let arguments: Vec<_> = arguments.iter().map(|argument| &argument.value).collect();
        let (target, rest) = arguments.split_at(formatter.target().is_some().into());
        let (format, values) = rest.split_first().ok_or_else(|| formatter.lacks_format())?;
        let ExprKind::Literal(Literal::String(text)) = &format.kind else {
            return Err(needs_literal(format.span, "this is not a literal"));
        };
        let pieces = format::parse(text).map_err(|fault| bad_format(text, fault, format.span))?;
        self.store.budget.spend(STEPS_PER_EXPRESSION * pieces.len());
        self.require_budget(span)?;
        let mut wanted = Vec::from_iter(formatter.target());
        for piece in &pieces {
            if let Piece::Conversion(conversion) = piece {
                wanted.extend(std::iter::repeat_n(TypeName::INT, conversion.stars()));
                wanted.push(conversion.ty);
            }
        }
        if let Some(extra) = values.get(wanted.len() - target.len()) {
            let error = Diagnostic::new(Code::TypeMismatch, "too many arguments for the format");
            let takes = format!("this takes {}", wanted.len() - target.len());
            return Err(error.label(extra.span, "one too many").label(format.span, takes).into());
        }

        // Every argument is evaluated before anything is printed.
        let is_complete = target.len() + values.len() == wanted.len();
        let must_name = !is_complete || pieces.iter().any(|piece| matches!(piece, Piece::Flush));
        let mut given = target.iter().chain(values).copied();
        let (mut operands, mut named, mut missing) = (Vec::new(), Vec::new(), Vec::new());
        let misleading = self.faults.misleading;
        for name in wanted {
            let ty = self.store.named(name, &[]);
            let check = |argument| self.check_unless_misled(argument, ty, misleading);
            let term = match given.next().map(check).transpose()? {
                Some(atom @ (Expr::Variable { .. } | Expr::Literal(_))) => atom,
                Some(term) if !must_name => term,
                term => {
                    let variable = self.declare("x".into(), ty);
                    let pattern = Pattern::Variable(variable);
                    match term {
                        Some(value) => {
                            named.push(Binding { pattern, generics: Vec::new(), ty, value });
                        }
                        None => missing.push((pattern, ty)),
                    }
                    self.use_variable(variable, span).0
                }
            };
            operands.push((term, ty));
        }

        let (mut term, mut ty) = self.write(formatter, pieces, operands)?;
        for (index, (parameter, parameter_type)) in missing.into_iter().rev().enumerate() {
            let effect = self.store.effect_variable(self.level);
            self.store.effect_mut(effect).does_work = index == 0;
            ty = self.store.arrow(parameter_type, effect, ty);
            term = Expr::Lambda(Box::new(Lambda { parameter, ty, body: term }));
        }
        self.expect(span, ty, expected).map_err(|error| match is_complete {
            true => error,
            false => Box::new(error.label(format.span, "this format takes more arguments")),
        })?;
        Ok(named.into_iter().rfold(term, |body, one| Expr::Let(Box::new(one), Box::new(body))))
    }

    /// Sends the text between flushes to the sink.
    fn write(
        &mut self,
        formatter: Formatter,
        pieces: Vec<Piece>,
        operands: Vec<Typed>,
    ) -> Fallible<Typed> {
        let mut operands = operands.into_iter();
        let target = formatter.target().and_then(|_| operands.next());
        let (writer, flushed) = match formatter.sink {
            Sink::Stdout => ("print", Some(self.call(formatter, "stdout", [])?)),
            Sink::Stderr => ("prerr", Some(self.call(formatter, "stderr", [])?)),
            Sink::Channel => ("output", target.clone()),
            Sink::Buffer | Sink::String => ("add", None),
        };
        let (mut steps, mut texts) = (Vec::new(), Vec::new());
        for piece in pieces {
            match (piece, &flushed) {
                (Piece::Text(text), _) => texts.push(self.text(&text)),
                (Piece::Conversion(conversion), _) => {
                    let own = operands.by_ref().take(conversion.stars() + 1).collect();
                    texts.push(self.convert(formatter, &conversion, own)?);
                }
                (Piece::Flush, Some(channel)) => {
                    if !texts.is_empty() {
                        let text = self.join(formatter, std::mem::take(&mut texts))?;
                        let arguments = target.clone().into_iter().chain([text]);
                        steps.push(self.call(formatter, writer, arguments)?);
                    }
                    steps.push(self.call(formatter, "flush", [channel.clone()])?);
                }
                (Piece::Flush, None) => {}
            }
        }
        let last = match steps.pop_if(|_| texts.is_empty()) {
            Some(flush) => flush,
            None if formatter.sink == Sink::String => self.join(formatter, texts)?,
            None => {
                let text = self.join(formatter, texts)?;
                self.call(formatter, writer, target.into_iter().chain([text]))?
            }
        };
        let before = |rest, (step, _): Typed| Expr::Sequence(Box::new(step), Box::new(rest));
        Ok((steps.into_iter().rfold(last.0, before), last.1))
    }

    fn convert(
        &mut self,
        formatter: Formatter,
        conversion: &Conversion,
        mut operands: Vec<Typed>,
    ) -> Fallible<Typed> {
        match conversion.letter {
            b's' if conversion.is_plain() => Ok(operands.remove(0)),
            b'd' | b'i' if conversion.is_plain() => self.call(formatter, "string_of_int", operands),
            _ => {
                operands.insert(0, self.text(&conversion.text));
                let name = ["convert", "convert_star", "convert_stars"][conversion.stars()];
                self.call(formatter, name, operands)
            }
        }
    }

    fn text(&self, bytes: &[u8]) -> Typed {
        (Expr::Literal(Literal::String(bytes.into())), self.base_types[TypeName::STRING])
    }

    /// A long format is joined by halves, so that the term stays shallow and the copying small.
    fn join(&mut self, formatter: Formatter, mut texts: Vec<Typed>) -> Fallible<Typed> {
        const LONGEST_CHAIN: usize = 16;
        let second = match texts.len() {
            0 => return Ok(self.text(b"")),
            1 => return Ok(texts.remove(0)),
            2..=LONGEST_CHAIN => texts.split_off(1),
            count => texts.split_off(count / 2),
        };
        let halves = [self.join(formatter, texts)?, self.join(formatter, second)?];
        self.call(formatter, "join", halves)
    }

    /// Applies a primitive that the formatter's module declares before it, and no program can hide.
    fn call(
        &mut self,
        formatter: Formatter,
        name: &str,
        arguments: impl IntoIterator<Item = Typed>,
    ) -> Fallible<Typed> {
        self.call_stdlib_helper(formatter.variable, name, arguments, formatter.span)
    }
}
