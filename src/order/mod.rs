//! The warning that an `.ml` file's result can depend on the order of operands.
//!
//! Reprise evaluates operands from left to right, and `ocamlopt` mostly from right to left. They agree
//! on `let … and`, binding operators, `|>`, a `for`'s bounds, and the tuple that a `match` looks at.

mod access;
mod rehearsal;

use crate::diagnostic::{Code, Diagnostic};
use crate::modules::Unit;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::tokens::tokens;
use crate::syntax::visit::Node;
use crate::types::Inferred;
use access::{Access, Mode, Object};
use std::collections::BTreeMap;

/// An expression that makes more kinds of access is judged by the first.
const MAX_ACCESSES: usize = 64;

const MAX_WARNINGS: usize = 50;

/// Applying one of these is not a call whose operands `ocamlopt` reverses.
const IN_ORDER: [&str; 3] = ["&&", "||", "|>"];

/// These give the same result if their operands change places.
const COMMUTATIVE: [&str; 11] =
    ["+", "*", "+.", "*.", "=", "<>", "max", "min", "land", "lor", "lxor"];

/// The warnings for `units`, which are `.ml` files of the accepted `program`.
pub fn warnings(units: &[Unit], program: &Inferred, sources: &Sources) -> Vec<Diagnostic> {
    if units.is_empty() {
        return Vec::new();
    }
    let (items, declarations, variables) = program.terms();
    let all = rehearsal::accesses(items, declarations, variables);
    let mut warnings = Vec::new();
    for unit in units {
        let text = &sources.file(unit.file).text;
        let mut search =
            Search { text, unclaimed: by_site(&all, unit.file), warnings: &mut warnings };
        unit.items.iter().for_each(|item| _ = search.node(Node::Item(item)));
    }
    warnings.truncate(MAX_WARNINGS);
    warnings
}

fn by_site(all: &[Access], file: FileId) -> BTreeMap<(u32, u32), Vec<Access>> {
    let mut sites: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for access in all.iter().filter(|it| it.site.file == file && it.site != Span::default()) {
        merge(sites.entry((access.site.start, access.site.end)).or_default(), [*access]);
    }
    sites
}

fn merge(known: &mut Vec<Access>, more: impl IntoIterator<Item = Access>) {
    for access in more {
        if known.len() < MAX_ACCESSES && !known.iter().any(|it| it.is_like(&access)) {
            known.push(access);
        }
    }
}

/// A walk over one file. Each method gives the accesses that evaluating its argument makes.
struct Search<'a> {
    text: &'a str,
    /// By site. Each goes to the innermost expression that holds its site.
    unclaimed: BTreeMap<(u32, u32), Vec<Access>>,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Search<'_> {
    fn node(&mut self, node: Node) -> Vec<Access> {
        match node {
            Node::Expr(expr) => self.expression(expr),
            _ => self.parts(node),
        }
    }

    fn parts(&mut self, node: Node) -> Vec<Access> {
        let mut made = Vec::new();
        node.for_each_part(|part, _| merge(&mut made, self.node(part)));
        made
    }

    fn expression(&mut self, expr: &Expr) -> Vec<Access> {
        let mut made = match &expr.kind {
            // What is done at a name, as at a printer's for `%a`, is done by the form around it.
            ExprKind::Variable(_) => return Vec::new(),
            ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Array(parts) => {
                self.operands(parts, true)
            }
            ExprKind::Record { base, fields } => {
                let mut made = self.operands(base.as_deref(), false);
                merge(&mut made, self.operands(fields.iter().map(|(_, value)| value), true));
                made
            }
            ExprKind::Apply(function, arguments) => {
                let name = called(expr).unwrap_or_default();
                let is_in_order = IN_ORDER.contains(&name)
                    || (name.starts_with("and") && !name.ends_with(crate::syntax::tokens::is_word))
                    || (COMMUTATIVE.contains(&name) && self.has_equal_operands(expr));
                let mut made = self.operands(arguments.iter().map(|it| &it.value), !is_in_order);
                // Last, since the function of `a.(i)` spans the operands.
                merge(&mut made, self.expression(function));
                if name == "perform" && matches!(arguments[0].value.kind, ExprKind::Construct(..)) {
                    merge(&mut made, [Access::of_performing(expr.span)]);
                }
                made
            }
            ExprKind::Match(subject, cases) => {
                let mut made = match &subject.kind {
                    ExprKind::Tuple(parts) => self.operands(parts, false),
                    _ => self.expression(subject),
                };
                let results = cases.iter().flat_map(|case| case.guard.iter().chain([&case.body]));
                merge(&mut made, self.operands(results, false));
                made
            }
            _ => self.parts(Node::Expr(expr)),
        };
        let Span { start, end, .. } = expr.span;
        let sites = self.unclaimed.range((start, 0)..=(end.max(start), end)).map(|(site, _)| *site);
        for site in Vec::from_iter(sites.filter(|site| site.1 <= end)) {
            merge(&mut made, self.unclaimed.remove(&site).into_iter().flatten());
        }
        match expr.kind {
            ExprKind::Lambda(..) | ExprKind::Function(_) => made.clear(),
            // It may be their handler.
            ExprKind::Handle(..) | ExprKind::Try(..) => {
                made.retain(|it| it.object != Object::HANDLER)
            }
            _ => {}
        }
        made
    }

    /// If `may_be_reversed`, warns of the first two `operands` that clash.
    fn operands<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
        mut may_be_reversed: bool,
    ) -> Vec<Access> {
        let (mut made, mut spans) = (Vec::<Access>::new(), Vec::<Span>::new());
        for operand in operands {
            let warned = self.warnings.len();
            let own = self.expression(operand);
            // One warning will do for `a ^ b ^ c`, or for a nest of tuples.
            let is_new = may_be_reversed && self.warnings.len() == warned;
            let mut pairs =
                made.iter().flat_map(|first| own.iter().map(move |second| (first, second)));
            if is_new
                && let Some((first, second)) =
                    pairs.find(|(first, second)| first.clashes_with(second))
            {
                let earlier = spans.iter().find(|span| span.contains(first.site));
                self.warnings.push(warning(
                    (*earlier.unwrap_or(&first.site), first),
                    (operand.span, second),
                ));
            }
            may_be_reversed &= self.warnings.len() == warned;
            spans.push(operand.span);
            merge(&mut made, own);
        }
        made
    }

    /// Whether `call` is `x + x + …`, for one text `x`.
    fn has_equal_operands(&self, mut call: &Expr) -> bool {
        const MAX_COMPARED: usize = 16;
        let words = |expr: &Expr| {
            let all = tokens(&self.text[expr.span.range()]).map(|token| token.text);
            all.filter(|&word| word != "(" && word != ")")
        };
        let (operator, mut last) = (called(call), None);
        for _ in 0..MAX_COMPARED {
            match &call.kind {
                ExprKind::Apply(_, arguments)
                    if called(call) == operator && arguments.len() == 2 =>
                {
                    let right = &arguments[1].value;
                    if last.replace(right).is_some_and(|last| !words(last).eq(words(right))) {
                        return false;
                    }
                    call = &arguments[0].value;
                }
                _ => return last.is_some_and(|last| words(last).eq(words(call))),
            }
        }
        true
    }
}

/// The name of the function that `expr` applies.
fn called(expr: &Expr) -> Option<&str> {
    let ExprKind::Apply(function, _) = &expr.kind else { return None };
    let ExprKind::Variable(path) = &function.kind else { return None };
    Some(&path.name)
}

fn warning(first: (Span, &Access), second: (Span, &Access)) -> Diagnostic {
    let (does, also_does) = match (first.1.object, first.1.mode, second.1.mode) {
        (Object::STDIN, ..) => ("this reads input", "and so does this"),
        (Object::STDOUT | Object::STDERR, ..) => ("this prints", "and so does this"),
        (Object::RANDOM, ..) => ("this uses the random generator", "and so does this"),
        (Object::HANDLER, ..) => ("this performs an effect", "and so does this"),
        (_, Mode::Read, _) => ("this reads a value", "that this changes"),
        (_, _, Mode::Read) => ("this changes a value", "that this reads"),
        _ => ("this changes a value or a channel", "that this changes too"),
    };
    Diagnostic::new(Code::EvaluationOrder, "the result can depend on the order of these operands")
        .label(first.0, does)
        .label(second.0, also_does)
        .note("Reprise evaluates operands from left to right, and `ocamlopt` mostly from right to left")
        .note("name one of them first, with `let`")
}
