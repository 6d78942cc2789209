//! `(e :> t)`, which turns private abbreviations into what they stand for. Core sees through those,
//! so the term stays as it is.

use crate::core::{Declarations, Definition, Expr, Kind, Label, Template, Type, TypeName};
use crate::source::Span;
use crate::syntax::ast;
use crate::types::solver::store::{Head, Node};
use crate::types::{Fallible, Inference};
use std::collections::BTreeMap;

impl Inference {
    pub(super) fn check_coercion(
        &mut self,
        inner: &ast::Expr,
        target: &ast::Type,
        expected: Type,
        span: Span,
    ) -> Fallible<Expr> {
        let (term, found) = self.infer(inner)?;
        let target = self.lenient_annotation(target)?;
        let mut pending = vec![(found, target)];
        while let Some((from, to)) = pending.pop() {
            self.store.budget.spend(1);
            self.require_budget(span)?;
            match self.smaller_coercions(from, to, inner.span)? {
                Some(parts) => pending.extend(parts.into_iter().rev()),
                None => self.expect(inner.span, from, to)?,
            }
        }
        self.expect(span, target, expected).map(|()| term)
    }

    /// What it takes to coerce `from` to `to`, or `None` if they have to be equal.
    fn smaller_coercions(
        &mut self,
        from: Type,
        to: Type,
        span: Span,
    ) -> Fallible<Option<Vec<(Type, Type)>>> {
        let (store, is_same) = (&self.store, self.store.resolve(from) == self.store.resolve(to));
        let Some((head, parts)) = store.compound(from).filter(|_| !is_same) else {
            return Ok(None);
        };
        if matches!(store.nodes[store.resolve(to)], Node::Variable { .. }) {
            return Ok(None);
        }
        let alike = store.compound(to).filter(|it| it.0 == head && it.1.len() == parts.len());
        let (parts, alike) = (parts.clone(), alike.map(|it| it.1.clone()));
        let Some(others) = alike else {
            return Ok(match head {
                Head::Named(name) if self.is_private_abbreviation(name) => {
                    Some(vec![(self.expand(|all| &all.representations[&name], &parts, span)?, to)])
                }
                _ => None,
            });
        };
        if !Label::agree(store.label(from), store.label(to)) {
            return Ok(None);
        }
        let mut smaller = Vec::new();
        for (index, (own, other)) in parts.into_iter().zip(others).enumerate() {
            let variance = match head {
                Head::Tuple => Variance::GIVES,
                Head::Arrow => [Variance::TAKES, Variance::BOTH, Variance::GIVES][index],
                Head::Named(name) => variance(name, index, &self.declarations),
            };
            match variance {
                Variance::BOTH => self.expect(span, own, other)?,
                Variance::TAKES => smaller.push((other, own)),
                _ => smaller.push((own, other)),
            }
        }
        Ok(Some(smaller))
    }

    pub fn is_private_abbreviation(&self, name: TypeName) -> bool {
        let info = &self.declarations.types[name];
        info.is_private
            && !info.is_extensible
            && matches!(info.definition, Definition::Abstract)
            && self.declarations.representations.contains_key(&name)
    }
}

/// Whether a value can give out values of a parameter's type, and whether it can take them in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Variance {
    gives: bool,
    takes: bool,
}

impl Variance {
    const GIVES: Variance = Variance { gives: true, takes: false };
    const TAKES: Variance = Variance { gives: false, takes: true };
    const BOTH: Variance = Variance { gives: true, takes: true };

    fn or(self, other: Variance) -> Variance {
        Variance { gives: self.gives || other.gives, takes: self.takes || other.takes }
    }

    /// That of an occurrence which is at `inner` within a part that is at `self`.
    fn then(self, inner: Variance) -> Variance {
        Variance {
            gives: (self.gives && inner.gives) || (self.takes && inner.takes),
            takes: (self.gives && inner.takes) || (self.takes && inner.gives),
        }
    }
}

/// What is known so far of each parameter that matters, by its type and its place.
type Known = BTreeMap<(TypeName, usize), Variance>;

/// Types may be recursive, so this goes over them until it learns nothing new.
fn variance(name: TypeName, index: usize, declarations: &Declarations) -> Variance {
    let mut known = Known::from([((name, index), Variance::default())]);
    loop {
        let before = known.clone();
        for &(name, index) in before.keys() {
            let found = in_definition(name, index, declarations, &mut known);
            known.insert((name, index), found);
        }
        if known == before {
            return known[&(name, index)];
        }
    }
}

fn in_definition(name: TypeName, index: usize, all: &Declarations, known: &mut Known) -> Variance {
    let info = &all.types[name];
    let parts: Vec<(Variance, &Template)> = match (&info.definition, all.representations.get(&name))
    {
        _ if info.parameters[index].1 == Kind::Effect => return Variance::BOTH,
        (Definition::Abstract, None) => return Variance::BOTH,
        (Definition::Abstract, Some(body)) | (Definition::Alias(body), _) => {
            vec![(Variance::GIVES, body)]
        }
        (Definition::Variant(cases), _) => {
            let arguments = cases.iter().flat_map(|&case| &all.constructors[case].argument);
            arguments.map(|argument| (Variance::GIVES, argument)).collect()
        }
        (Definition::Record(fields), _) => {
            fields.iter().map(|it| (Variance { gives: true, takes: it.mutable }, &it.ty)).collect()
        }
    };
    let (mut pending, mut found) = (parts, Variance::default());
    while let Some((place, template)) = pending.pop() {
        match template {
            _ if !template.mentions(index) => {}
            Template::Parameter(_) => found = found.or(place),
            Template::Effects { .. } => return Variance::BOTH,
            Template::Tuple(parts) => pending.extend(parts.iter().map(|part| (place, part))),
            Template::Arrow { parameter, effect, result, .. } => pending.extend([
                (place.then(Variance::TAKES), &**parameter),
                (place, effect),
                (place, result),
            ]),
            Template::Named(name, arguments) => {
                let inner = |(position, argument)| {
                    (place.then(*known.entry((*name, position)).or_default()), argument)
                };
                pending.extend(arguments.iter().enumerate().map(inner));
            }
        }
    }
    found
}
