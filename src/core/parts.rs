//! What stands directly inside each term of core.

use super::{Expr, Pattern};

/// Calls `$visit` on each direct part of `$expr`, borrowed as `$expr` is.
macro_rules! visit_parts {
    ($expr:expr, $visit:ident, $($borrow:tt)+) => {{
        macro_rules! cases {
            ($cases:expr) => {
                for case in $cases {
                    if let Some(guard) = $($borrow)+ case.guard {
                        $visit(guard);
                    }
                    $visit($($borrow)+ case.body);
                }
            };
        }
        match $expr {
            Expr::Variable { .. } | Expr::Literal(_) | Expr::AssertionFailure(..) | Expr::Abandon => {}
            Expr::Lambda(lambda) => $visit($($borrow)+ lambda.body),
            Expr::Apply { function: first, argument: second, .. }
            | Expr::Sequence(first, second)
            | Expr::While(first, second) => {
                $visit(first);
                $visit(second);
            }
            Expr::Let(binding, body) => {
                $visit($($borrow)+ binding.value);
                $visit(body);
            }
            Expr::LetRec(group, body) => {
                for (_, lambda) in $($borrow)+ group.functions {
                    $visit($($borrow)+ lambda.body);
                }
                $visit(body);
            }
            Expr::If(condition, then, otherwise) => {
                $visit(condition);
                $visit(then);
                $visit(otherwise);
            }
            Expr::Match(subject, cases) => {
                $visit(subject);
                cases!(cases);
            }
            Expr::Data { operands, .. } => {
                for operand in operands {
                    $visit(operand);
                }
            }
            Expr::For(for_loop) => {
                $visit($($borrow)+ for_loop.first);
                $visit($($borrow)+ for_loop.last);
                $visit($($borrow)+ for_loop.body);
            }
            Expr::Perform { argument: inner, .. } | Expr::LetException(_, inner) => $visit(inner),
            Expr::Handle(body, handler) => {
                $visit(body);
                if let Some((_, body)) = $($borrow)+ handler.return_clause {
                    $visit(body);
                }
                cases!($($borrow)+ handler.exception_cases);
                for clause in $($borrow)+ handler.clauses {
                    $visit($($borrow)+ clause.body);
                }
            }
            Expr::Resume(resume) => $visit($($borrow)+ resume.argument),
            Expr::OnExit(guarded) => {
                $visit($($borrow)+ guarded.body);
                $visit($($borrow)+ guarded.action);
            }
        }
    }};
}

impl Expr {
    /// Moves the term out, leaving `()`.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::Literal(super::Literal::Unit))
    }

    /// Visits the terms directly inside this one, in order. A handler's operation clauses come last.
    pub fn for_each_part<'e>(&'e self, mut visit: impl FnMut(&'e Expr)) {
        visit_parts!(self, visit, &)
    }

    pub fn for_each_part_mut<'e>(&'e mut self, mut visit: impl FnMut(&'e mut Expr)) {
        visit_parts!(self, visit, &mut)
    }

    /// Visits the patterns that belong to this term itself, and not to a part.
    pub fn for_each_pattern_mut(&mut self, mut visit: impl FnMut(&mut Pattern)) {
        match self {
            Expr::Lambda(lambda) => visit(&mut lambda.parameter),
            Expr::Let(binding, _) => visit(&mut binding.pattern),
            Expr::LetRec(group, _) => {
                group.functions.iter_mut().for_each(|(_, lambda)| visit(&mut lambda.parameter));
            }
            Expr::Match(_, cases) => cases.iter_mut().for_each(|case| visit(&mut case.pattern)),
            Expr::Handle(_, handler) => {
                handler.return_clause.iter_mut().for_each(|(pattern, _)| visit(pattern));
                handler.exception_cases.iter_mut().for_each(|case| visit(&mut case.pattern));
                handler.clauses.iter_mut().for_each(|clause| visit(&mut clause.parameter));
            }
            _ => {}
        }
    }
}

impl super::Item {
    /// Visits the patterns of the item that are in none of its `roots_mut`.
    pub fn for_each_pattern_mut(&mut self, mut visit: impl FnMut(&mut Pattern)) {
        match self {
            Self::Let(binding) => visit(&mut binding.pattern),
            Self::LetRec(group) => {
                group.functions.iter_mut().for_each(|(_, lambda)| visit(&mut lambda.parameter));
            }
            _ => {}
        }
    }

    /// The terms of the item that are inside no other.
    pub fn roots_mut(&mut self) -> Vec<&mut Expr> {
        use super::Item::*;
        match self {
            Primitive { .. } | External(_) => Vec::new(),
            Let(binding) => vec![&mut binding.value],
            LetRec(group) => group.functions.iter_mut().map(|(_, it)| &mut it.body).collect(),
            Expression(expr, _) => vec![expr],
        }
    }
}
