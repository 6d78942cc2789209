//! The usual slips, which the layout of the text gives away.

use super::trace::Symbol;
use super::{Failure, is_word};
use crate::diagnostic::{Code, Diagnostic, Edit};
use crate::source::{Span, column};

const OCAML_HANDLER: &str = "\
OCaml's `match e with v -> a | effect Op x, k -> continue k y` is written
    handle e with
    | return v -> a
    | op x -> resume y";

const WITH_CASES: [&str; 4] = ["match", "try", "function", "handle"];

const ENCLOSE: &str = "put it in parentheses, or between `begin` and `end`";

impl Failure<'_> {
    pub(super) fn slip(&self) -> Option<Diagnostic> {
        self.ocaml_handler()
            .or_else(|| self.swallowed_clause())
            .or_else(|| self.clause_in_try())
            .or_else(|| self.broken_label())
            .or_else(|| self.label_without_arrow())
            .or_else(|| self.field_without_type())
            .or_else(|| self.cons_as_function())
    }

    /// `let (::) a b = …`
    fn cons_as_function(&self) -> Option<Diagnostic> {
        let before = &self.text[..self.found.start];
        let start = before.rfind("let ")? + "let ".len();
        let written = before[start..].split_inclusive(')').next()?;
        (written.replace(' ', "") == "(::)" && self.accepts("=")).then(|| {
            Diagnostic::new(Code::Syntax, "`::` cannot be defined")
                .label(self.span(start..start + written.len()), "this is the constructor of lists")
        })
    }

    /// `try … with op x -> …`
    fn clause_in_try(&self) -> Option<Diagnostic> {
        let mut backwards = self.trace.stack.iter().rev();
        let construct = backwards.find(|it| WITH_CASES.iter().any(|keyword| it.is(keyword)))?;
        let starts_case = self.recent(1).is_some_and(|it| it.is("with") || it.is("|"));
        let starts_atom = self.found().starts_with(|c| is_word(c) || c == '(');
        (construct.is("try") && starts_case && self.follows("identifier") && starts_atom).then(
            || {
                Diagnostic::new(
                    Code::Syntax,
                    format!("expected `->`, found {}", self.describe_found()),
                )
                .label(self.found_span(), "expected `->`")
                .label(self.span_of(construct), "this catches only exceptions")
                .note("an operation is handled by `handle … with op x -> …`")
            },
        )
    }

    /// `type t = { a }` reads as a set of operations, which waits for the type that takes it.
    fn field_without_type(&self) -> Option<Diagnostic> {
        let mut backwards = ["}", "identifier", "{", "="].iter().enumerate();
        let fits =
            backwards.all(|(depth, token)| self.recent(depth).is_some_and(|it| it.is(token)));
        let brace = self.recent(0).filter(|_| fits && self.is_open("type"))?;
        let error = Diagnostic::new(Code::Syntax, "expected `:`, found `}`");
        Some(error.label(self.span_of(brace), "a field needs its type"))
    }

    /// In a type, `name:` starts a function's parameter.
    fn label_without_arrow(&self) -> Option<Diagnostic> {
        let is_landmark =
            |it: &&Symbol| ["type_label", "->", "→", "(", "{"].iter().any(|name| it.name == *name);
        let label = self.trace.stack.iter().rev().find(is_landmark)?;
        (label.name == "type_label" && self.accepts("->")).then(|| {
            Diagnostic::new(Code::Syntax, format!("expected `->`, found {}", self.describe_found()))
                .label(self.found_span(), "expected `->`")
                .label(self.span_of(label), "this is the label of a function's parameter")
        })
    }

    /// A `~` or `?` that no name follows, or a label that is apart from its `:`.
    fn broken_label(&self) -> Option<Diagnostic> {
        let mark = self.recent(0).filter(|it| it.is("label_mark"));
        if let Some(mark) = mark {
            let sign = self.source_of(mark);
            let error = Diagnostic::new(Code::Syntax, format!("expected a label after `{sign}`"));
            return Some(error.label(
                self.span_of(mark),
                "a name that starts with a small letter must follow, with no space",
            ));
        }
        let label = self.recent(0).filter(|it| it.is("label") && self.found() == ":")?;
        let error = Diagnostic::new(Code::Syntax, "unexpected `:`");
        Some(
            error.label(
                self.found_span(),
                format!("write `{}:` with no space", self.source_of(label)),
            ),
        )
    }

    fn ocaml_handler(&self) -> Option<Diagnostic> {
        let starts_case = self.follows("|") || self.follows("with");
        let in_cases = WITH_CASES.iter().any(|keyword| self.is_open(keyword));
        (self.found() == "effect" && starts_case && in_cases).then(|| {
            Diagnostic::new(Code::Syntax, "Reprise does not have `effect` patterns")
                .label(self.found_span(), "a handler's clause starts with the operation's name")
                .note(OCAML_HANDLER)
        })
    }

    /// A clause that an inner `match` took for a case, or a case that an inner `handle` took.
    fn swallowed_clause(&self) -> Option<Diagnostic> {
        let stack = &self.trace.stack;
        let since_bar = stack.iter().rev().take(2).position(|symbol| symbol.is("|"))?;
        let bar = self.recent(since_bar)?;
        let starts_atom = |c| is_word(c) || "([{\"".contains(c);
        let starts_clause = self.follows("identifier") && self.found().starts_with(starts_atom);
        let is_construct = |s: &&Symbol| WITH_CASES.iter().any(|keyword| s.is(keyword));
        let mut constructs = stack.iter().rev().filter(is_construct);
        let inner = constructs.next()?;
        let (outer, part) = match inner.is("handle") {
            true => (constructs.find(|outer| !outer.is("handle"))?, "case"),
            false if starts_clause => (constructs.find(|outer| outer.is("handle"))?, "clause"),
            false => return None,
        };
        let starts_case = since_bar == 0 || self.follows("constructor") || self.found() == "->";
        if inner.is("handle") && !(starts_case && self.lines_up(bar, outer, inner)) {
            return None;
        }
        let (inner_name, outer_name) = (&inner.name, &outer.name);
        let message = format!("the `{inner_name}` swallows the next {part} of the `{outer_name}`");
        let before_bar = self.recent(since_bar + 1)?.range.end;
        let opening = self.range_of(inner).start;
        let insert = |at, text: &str| Edit { span: self.span(at..at), replacement: text.into() };
        let head = Span { end: self.found_span().end, ..self.span_of(bar) };
        let error = Diagnostic::new(Code::Syntax, message)
            .label(head, format!("this is read as a part of the `{inner_name}`"))
            .label(self.span_of(inner), format!("this goes on as far as it can: {ENCLOSE}"));
        let title = format!("put the `{inner_name}` in parentheses");
        Some(error.fix(title, vec![insert(opening, "("), insert(before_bar, ")")]))
    }

    /// Whether `bar` stands under an earlier bar of `outer`, or left of all of `inner`.
    fn lines_up(&self, bar: &Symbol, outer: &Symbol, inner: &Symbol) -> bool {
        let column = |symbol| column(self.text, self.range_of(symbol).start);
        let line = self.text[..self.range_of(inner).start].rsplit('\n').next().unwrap_or("");
        column(bar) < column(inner)
            && (column(bar) <= column(outer) + 2 || line.trim_start().starts_with('|'))
    }

    /// Where the `in` of `keyword` belongs: before the first line that is indented no further.
    pub(super) fn place_of_in(&self, keyword: &Symbol) -> Option<Span> {
        let start = self.range_of(keyword).start;
        let indent = column(self.text, start);
        let inside = &self.text[start..self.found.start];
        let (end, _) = inside.match_indices('\n').find(|&(newline, _)| {
            let line = self.text[start + newline + 1..].lines().next().unwrap_or("");
            let code = line.trim_start();
            let continues = ["and ", "(*", "|"].iter().any(|word| code.starts_with(word));
            !code.is_empty() && !continues && line.len() - code.len() <= indent
        })?;
        let end = start + inside[..end].trim_end().len();
        (indent > 0).then(|| self.span(end..end))
    }

    /// A string that lacks its closing quote takes the opening quote of the next.
    pub(super) fn runaway_string(&self) -> Option<Span> {
        let mut strings = self.trace.strings.iter().map(|string| self.range_of(string));
        let string = strings.find(|string| {
            let source = &self.text[string.clone()];
            source.lines().rev().skip(1).any(|line| !line.ends_with('\\'))
        })?;
        Some(self.span(string.start..string.start + 1))
    }
}
