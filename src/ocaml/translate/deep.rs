//! Handlers for OCaml 5.1 and 5.2, which have `Effect.Deep` but no `effect` patterns.

use super::Translator;
use super::handlers::takes_every_exception;
use crate::ocaml::ast::{Case, Expr, Pattern, Type};
use crate::ocaml::names::declared::REPLY;

impl Translator<'_> {
    /// `match body with returning | cases`, where each of `cases` is for an exception or an effect.
    pub(super) fn match_with(&mut self, body: Expr, returning: Case, cases: Vec<Case>) -> Expr {
        let reply = || Type::named(REPLY);
        let (mut exceptions, mut effects) = (Vec::new(), Vec::new());
        for Case { pattern, guard, body } in cases {
            match pattern {
                Pattern::Exception(caught) => {
                    exceptions.push(Case { pattern: *caught, guard, body })
                }
                Pattern::Effect(operation, k) => {
                    let ty =
                        Type::Named("Effect.Deep.continuation".into(), vec![reply(), Type::Any]);
                    let clause = Expr::fun(Pattern::Variable(k).typed(ty), body);
                    let taken = Expr::Construct("Option.Some".into(), vec![clause]);
                    effects.push(Case::new(*operation, taken));
                }
                _ => unreachable!("only `returning` matches a value"),
            }
        }
        let on_exception = match exceptions.last() {
            None => Expr::global("raise"),
            Some(_) if exceptions.iter().any(takes_every_exception) => Expr::Function(exceptions),
            Some(_) => {
                let other = self.fresh("other");
                let again = Expr::call("raise", [Expr::Variable(other)]);
                exceptions.push(Case::new(Pattern::Variable(other), again));
                Expr::Function(exceptions)
            }
        };
        effects
            .push(Case::new(Pattern::Wildcard, Expr::Construct("Option.None".into(), Vec::new())));
        let operation = self.fresh("operation");
        let performed = Type::Named("Effect.t".into(), vec![reply()]);
        let on_effect = Expr::Fun(
            vec![Pattern::LocalType(REPLY.into()), Pattern::Variable(operation).typed(performed)],
            Box::new(Expr::Match(Box::new(Expr::Variable(operation)), effects)),
        );
        let handler = vec![
            ("Effect.Deep.retc".into(), Expr::fun(returning.pattern, returning.body)),
            ("exnc".into(), on_exception),
            ("effc".into(), on_effect),
        ];
        let arguments = [Expr::fun(Pattern::UNIT, body), Expr::UNIT, Expr::Record(None, handler)];
        Expr::call("Effect.Deep.match_with", arguments)
    }
}
