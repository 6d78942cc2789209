//! Moving a `let` into the argument of each `resume` that needs it.

use super::clause::Clause;
use crate::diagnostic::{Edit, Fix};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};

/// A `let` whose variables have the operation's types.
struct Movable {
    head: Span,
    patterns: Vec<Span>,
    /// Where its variables are used in its body.
    uses: Vec<Span>,
    copies: usize,
}

pub fn move_lets(clause: &Clause) -> Option<Fix> {
    let all = || clause.expressions();
    let mut lets: Vec<Movable> = all().filter_map(|expr| movable(clause, expr)).collect();
    lets.sort_by_key(|one| one.head.end);
    let arguments = all().filter_map(|expr| match &expr.kind {
        ExprKind::Resume(argument) => Some(argument.span),
        _ => None,
    });
    let arguments: Vec<Span> = arguments.collect();
    let mut edits = Vec::new();
    // Where a use no longer needs the `let` that it has now.
    let mut served = Vec::new();
    for &argument in &arguments {
        let innermost = |at: Span| arguments.iter().rfind(|it| it.contains(at)) == Some(&argument);
        let mut heads: Vec<Span> = Vec::new();
        for one in lets.iter_mut().rev().filter(|one| one.head.end <= argument.start) {
            let is_needed = |&at: &Span| innermost(at) || heads.iter().any(|it| it.contains(at));
            if one.uses.iter().any(is_needed) {
                heads.insert(0, one.head);
                one.copies += 1;
            }
        }
        if heads.iter().any(|&head| would_be_captured(clause, head, argument, &heads)) {
            return None;
        }
        if !heads.is_empty() {
            edits.extend(insertion(clause, &heads, argument));
            served.push(argument);
        }
    }
    let mut is_copied = false;
    for one in lets.iter().rev().filter(|one| one.copies > 0) {
        let stays = one.uses.iter().any(|&at| !served.iter().any(|it| it.contains(at)));
        is_copied |= stays || one.copies > 1;
        if !stays {
            edits.push(Edit::replace(one.head, ""));
            served.push(one.head);
        }
    }
    let moved: Vec<_> = lets.iter().filter(|one| one.copies > 0).collect();
    let is_name = |text: &str| text.chars().all(|c| c.is_alphanumeric() || c == '_');
    let what = match (&moved[..], moved.first()?.patterns[0]) {
        ([_], name) if is_name(clause.text(name)) => format!("`let {}`", clause.text(name)),
        ([_], _) => "the `let`".to_owned(),
        _ => "the `let`s".to_owned(),
    };
    let title = match is_copied {
        true => format!("compute {what} again inside each `resume` that needs it"),
        false => format!("move {what} inside the argument of `resume`"),
    };
    Some(Fix { title, edits })
}

fn movable(clause: &Clause, expr: &Expr) -> Option<Movable> {
    let ExprKind::Let(group, _) = &expr.kind else { return None };
    let patterns: Vec<Span> = group.bindings.iter().map(|it| it.pattern.span).collect();
    let head = clause.let_head(expr, group)?;
    let uses = patterns.iter().flat_map(|&pattern| clause.uses_of(pattern));
    let uses = uses.filter(|&at| !head.contains(at)).collect();
    let is_rigid = patterns.iter().any(|&pattern| clause.binds_rigid(pattern));
    is_rigid.then_some(Movable { head, patterns, uses, copies: 0 })
}

/// Whether a name in `head` or in `argument` could mean something else after the move.
fn would_be_captured(clause: &Clause, head: Span, argument: Span, moved: &[Span]) -> bool {
    let between = Span { start: head.end, end: argument.start, ..head };
    let passed = clause.facts.bindings.iter().map(|it| it.0);
    let mut passed =
        passed.filter(|&at| between.contains(at) && !moved.iter().any(|it| it.contains(at)));
    passed.any(|binder| {
        let mentions = clause.facts.uses.iter().map(|it| it.0);
        let mut names = mentions.chain(clause.facts.bindings.iter().map(|it| it.0));
        names.any(|name| head.contains(name) && clause.text(name) == clause.text(binder))
    })
}

fn insertion(clause: &Clause, heads: &[Span], argument: Span) -> Vec<Edit> {
    let lets: String = heads.iter().map(|&it| format!("{} ", clause.text(it).trim_end())).collect();
    if clause.is_parenthesised(argument) {
        return vec![Edit::before(argument, lets)];
    }
    vec![Edit::before(argument, format!("({lets}")), Edit::after(argument, ")")]
}
