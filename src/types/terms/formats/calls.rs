//! A literal that is passed straight to a function of `Printf` or `Format`.
//!
//! A call that lacks arguments evaluates those that it has, and is a function of the rest, of which
//! only the last can perform anything. The commonest functions are written out, and make no format:
//! `printf "%d of %5s\n" n s` is `print_string (string_of_int n ^ " of " ^ sprintf "%5s" s ^ "\n")`.

use super::pieces::{Operands, is_only_for_input, next};
use super::{Builder, Typed};
use crate::core::format::{self, Piece};
use crate::core::{Binding, Expr, Literal, Type, Variable};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::stdlib::Module;
use crate::syntax::ast::{self, ExprKind};
use crate::types::{Fallible, Inference};

/// Where a call that is written out sends its text.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sink {
    Stdout,
    Stderr,
    String,
    Channel,
    Buffer,
    /// With the name of the formatter, unless that is an argument.
    Formatter(Option<&'static str>),
}

/// How many arguments the function takes before its format, and its sink if it has one.
fn printing_function(module: Module, name: &str) -> Option<(usize, Option<Sink>)> {
    Some(match (module, name) {
        (Module::Printf, "printf") => (0, Some(Sink::Stdout)),
        (Module::Printf, "eprintf") => (0, Some(Sink::Stderr)),
        (Module::Printf, "fprintf") => (1, Some(Sink::Channel)),
        (Module::Printf, "bprintf") => (1, Some(Sink::Buffer)),
        (Module::Printf, "sprintf") => (0, Some(Sink::String)),
        (Module::Format, "printf") => (0, Some(Sink::Formatter(Some("std_formatter")))),
        (Module::Format, "eprintf") => (0, Some(Sink::Formatter(Some("err_formatter")))),
        (Module::Format, "fprintf") => (1, Some(Sink::Formatter(None))),
        (_, "sprintf" | "asprintf" | "dprintf") => (0, None),
        (_, "ifprintf" | "ibprintf" | "kprintf" | "ksprintf" | "kasprintf" | "kdprintf") => {
            (1, None)
        }
        (_, "kfprintf" | "kbprintf" | "ikfprintf" | "ikbprintf") => (2, None),
        _ => return None,
    })
}

pub struct DirectCall<'a> {
    function: &'a ast::Expr,
    variable: Variable,
    sink: Option<Sink>,
    leading: &'a [ast::Argument],
    format: (&'a [u8], Span),
    pieces: Vec<Piece>,
    values: &'a [ast::Argument],
}

fn count_arguments(piece: &Piece) -> usize {
    match piece {
        Piece::Conversion(conversion) => conversion.stars() + 1,
        Piece::Printer { takes_value } => 1 + usize::from(*takes_value),
        _ => 0,
    }
}

impl Inference {
    /// `None` for a call that is as good as an ordinary one.
    pub fn direct_call<'a>(
        &mut self,
        function: &'a ast::Expr,
        arguments: &'a [ast::Argument],
    ) -> Fallible<Option<DirectCall<'a>>> {
        let found = || {
            let ExprKind::Variable(path) = &function.kind else { return None };
            let variable =
                path.name.ends_with("printf").then(|| self.scope.visible.value(path))?.ok()?;
            let info = &self.variables[variable];
            let (count, sink) = printing_function(info.stdlib_module()?, &info.name)?;
            let (leading, [format, values @ ..]) = arguments.split_at_checked(count)? else {
                return None;
            };
            let ExprKind::Literal(Literal::String(text)) = &format.value.kind else { return None };
            let (format, pieces) = ((&**text, format.value.span), Vec::new());
            Some(DirectCall { function, variable, sink, leading, format, pieces, values })
        };
        let Some(mut call) = found() else { return Ok(None) };
        if let Some(written) = arguments.iter().find_map(|argument| argument.label.as_ref()) {
            let error = Diagnostic::new(Code::TypeMismatch, "a format's arguments have no labels");
            return call
                .sink
                .map_or(Ok(None), |_| Err(error.label(written.span, "this is a label").into()));
        }
        call.pieces = self.parse_format(call.format.0, call.format.1)?;
        let pieces = format::flattened(&call.pieces);
        let is_rare = |piece: &&Piece| {
            is_only_for_input(piece) || matches!(piece, Piece::Substitution(_) | Piece::Summary(_))
        };
        let wanted: usize = pieces.iter().copied().map(count_arguments).sum();
        if pieces.iter().any(is_rare) || (call.sink.is_none() && call.values.len() >= wanted) {
            return Ok(None);
        }
        if let Some(extra) = call.values.get(wanted) {
            let error = Diagnostic::new(Code::TypeMismatch, "too many arguments for the format");
            let error = error.label(extra.value.span, "one too many");
            return Err(error.label(call.format.1, format!("this takes {wanted}")).into());
        }
        // `@<n>` gives a size to the next piece, so the formatter has to see both at once.
        if pieces.iter().any(|piece| matches!(piece, Piece::Size { .. })) {
            call.sink = call.sink.filter(|sink| !matches!(sink, Sink::Formatter(_)));
        }
        Ok(Some(call))
    }

    pub fn check_direct_call(
        &mut self,
        call: DirectCall,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let function = self.infer(call.function)?;
        let (mut wanted, mut rest) = (Vec::new(), function.1);
        for _ in 0..=call.leading.len() {
            let [parameter, _, result] = self.expect_arrow(span, rest)?;
            wanted.push(parameter);
            rest = result;
        }
        let format = wanted.pop().and_then(|ty| self.format_arguments(ty));
        let [_, device, printed, ..] = format.expect("each of these functions takes a format");
        let mut builder = Builder { inference: self, span, device, printed };
        let pieces = format::flattened(&call.pieces);
        wanted.extend(pieces.iter().flat_map(|piece| builder.arguments_of(piece)));

        // Every argument is evaluated before anything is printed.
        let is_complete = call.leading.len() + call.values.len() == wanted.len();
        let is_one_step = !matches!(call.sink, None | Some(Sink::Formatter(_)))
            && !pieces.iter().any(|piece| matches!(piece, Piece::Flush | Piece::Printer { .. }));
        let mut given = call.leading.iter().chain(call.values);
        let (mut operands, mut named, mut missing) = (Vec::new(), Vec::new(), Vec::new());
        let misleading = builder.inference.faults.misleading;
        for ty in wanted {
            let check = |it: &ast::Argument| {
                builder.inference.check_unless_misled(&it.value, ty, misleading)
            };
            operands.push(match given.next().map(check).transpose()? {
                Some(atom @ (Expr::Variable { .. } | Expr::Literal(_))) => (atom, ty),
                Some(term) if is_complete && is_one_step => (term, ty),
                term => {
                    let ((pattern, _), operand) = builder.variable("x", ty);
                    match term {
                        Some(value) => {
                            named.push(Binding { pattern, generics: Vec::new(), ty, value })
                        }
                        None => missing.push((pattern, ty)),
                    }
                    operand
                }
            });
        }

        let mut effect = if is_complete { builder.inference.ambient } else { builder.effect() };
        let mut term = match call.sink {
            Some(sink) => {
                let writer = Writer { builder: &mut builder, member: call.variable, sink, effect };
                writer.write(&call.pieces, operands.into_iter())?
            }
            None => {
                operands.insert(call.leading.len(), builder.format(call.format.0, &call.pieces)?);
                builder.apply(function, operands, effect)?
            }
        };
        for parameter in missing.into_iter().rev() {
            term = builder.lambda(parameter, effect, term);
            effect = builder.effect();
        }
        self.expect(span, term.1, expected).map_err(|error| match is_complete {
            true => error,
            false => Box::new(error.label(call.format.1, "this format takes more arguments")),
        })?;
        Ok(named.into_iter().rfold(term.0, |body, one| Expr::Let(Box::new(one), Box::new(body))))
    }
}

/// Writes out a call of `member`, in a place with this `effect`.
struct Writer<'a, 'b> {
    builder: &'a mut Builder<'b>,
    member: Variable,
    sink: Sink,
    effect: Type,
}

impl Writer<'_, '_> {
    fn write(mut self, pieces: &[Piece], mut operands: Operands) -> Fallible<Typed> {
        let device = match self.sink {
            Sink::Stdout => self.helper("stdout")?,
            Sink::Stderr => self.helper("stderr")?,
            Sink::Formatter(Some(name)) => self.helper(name)?,
            Sink::String => self.builder.literal(Literal::Unit),
            Sink::Channel | Sink::Buffer | Sink::Formatter(None) => next(&mut operands),
        };
        let mut steps = match self.sink {
            Sink::Formatter(_) => self.lay_out(pieces, &device, &mut operands)?,
            _ => self.send(pieces, &device, &mut operands)?,
        };
        let (last, ty) = steps.pop().unwrap_or_else(|| self.builder.literal(Literal::Unit));
        let before = |rest, (step, _): Typed| Expr::Sequence(Box::new(step), Box::new(rest));
        Ok((steps.into_iter().rfold(last, before), ty))
    }

    /// A step for each piece.
    fn lay_out(
        &mut self,
        pieces: &[Piece],
        formatter: &Typed,
        operands: &mut Operands,
    ) -> Fallible<Vec<Typed>> {
        let step = |piece: &Piece| {
            let (builder, formatter) = (&mut *self.builder, formatter.clone());
            let (helper, argument) = match piece {
                Piece::Printer { takes_value } => {
                    return builder.call_printer(*takes_value, formatter, operands, self.effect);
                }
                Piece::Text(text) => ("pp_print_string", builder.text(text)),
                Piece::Conversion(it) => ("pp_print_string", builder.convert(it, operands)?),
                _ => ("write_piece", builder.piece(piece, operands)?),
            };
            let helper = self.helper(helper)?;
            self.builder.apply(helper, [formatter, argument], self.effect)
        };
        pieces.iter().map(step).collect()
    }

    /// The text between flushes and printers goes to the sink in one step.
    fn send(
        &mut self,
        pieces: &[Piece],
        device: &Typed,
        operands: &mut Operands,
    ) -> Fallible<Vec<Typed>> {
        let (mut steps, mut texts) = (Vec::new(), Vec::new());
        let pieces = format::flattened(pieces);
        let is_text = |piece: &Piece| piece.as_plain_text().is_some();
        for run in pieces.chunk_by(|one, next| is_text(one) && is_text(next)) {
            match (run[0], self.sink) {
                (Piece::Conversion(it), _) => texts.push(self.builder.convert(it, operands)?),
                (Piece::Flush, Sink::String | Sink::Buffer) => {}
                (Piece::Flush, _) => {
                    steps.extend(self.send_texts(&mut texts, device)?);
                    steps.push(self.call("flush", [device.clone()])?);
                }
                (&Piece::Printer { takes_value }, sink) => {
                    let call = self.builder.call_printer(
                        takes_value,
                        device.clone(),
                        operands,
                        self.effect,
                    )?;
                    if sink == Sink::String {
                        texts.push(call);
                    } else {
                        steps.extend(self.send_texts(&mut texts, device)?);
                        steps.push(call);
                    }
                }
                _ => {
                    let text: Vec<_> = run.iter().filter_map(|it| it.as_plain_text()).collect();
                    texts.push(self.builder.text(&text.concat()));
                }
            }
        }
        if texts.is_empty() && steps.is_empty() {
            texts.push(self.builder.text(b""));
        }
        steps.extend(self.send_texts(&mut texts, device)?);
        Ok(steps)
    }

    fn send_texts(&mut self, texts: &mut Vec<Typed>, device: &Typed) -> Fallible<Option<Typed>> {
        if texts.is_empty() {
            return Ok(None);
        }
        let text = self.join(std::mem::take(texts))?;
        Ok(Some(match self.sink {
            Sink::Stdout => self.call("print_string", [text])?,
            Sink::Stderr => self.call("prerr_string", [text])?,
            Sink::Channel => self.call("output_string", [device.clone(), text])?,
            Sink::Buffer => self.call("add_string", [device.clone(), text])?,
            Sink::String | Sink::Formatter(_) => text,
        }))
    }

    /// A long format is joined by halves, so that the term stays shallow and the copying small.
    fn join(&mut self, mut texts: Vec<Typed>) -> Fallible<Typed> {
        const LONGEST_CHAIN: usize = 16;
        let second = match texts.len() {
            1 => return Ok(texts.remove(0)),
            2..=LONGEST_CHAIN => texts.split_off(1),
            count => texts.split_off(count / 2),
        };
        let halves = [self.join(texts)?, self.join(second)?];
        self.builder.call("concatenate", halves)
    }

    fn helper(&mut self, name: &str) -> Fallible<Typed> {
        self.builder.inference.stdlib_helper(self.member, name, self.builder.span)
    }

    fn call(&mut self, name: &str, arguments: impl IntoIterator<Item = Typed>) -> Fallible<Typed> {
        self.builder.inference.call_stdlib_helper(self.member, name, arguments, self.builder.span)
    }
}
