//! Whether OCaml could call a case of a match, or an alternative in it, unused.
//!
//! This is Maranget's usefulness ("Warnings for pattern matching", 2007), with a bound on the work.

use crate::core::{Constructor, Declarations, Literal, Pattern};
use crate::ir::Case;
use std::rc::Rc;

const WORK_LIMIT: usize = 1_000_000;
const ALTERNATIVES_LIMIT: usize = 1_000;

/// A pattern without alternatives; `None` matches anything.
type Simple = Option<Rc<Node>>;

struct Node {
    head: Head,
    /// The number of heads that the type has, if there is an end to them.
    siblings: Option<usize>,
    parts: Vec<Simple>,
}

#[derive(PartialEq)]
enum Head {
    Literal(Literal),
    Constructor(Constructor),
    Array(usize),
    Product,
}

/// Also true where the match is too large to tell.
pub fn may_have_unused_case(cases: &[Case], declarations: &Declarations) -> bool {
    let mut rows: Vec<Vec<Simple>> = Vec::new();
    let mut fuel = WORK_LIMIT;
    for case in cases {
        let Some(alternatives) = alternatives(&case.pattern, declarations) else { return true };
        let earlier = rows.len();
        for alternative in alternatives {
            let row = vec![alternative];
            if !is_useful(&rows, &row, &mut fuel) {
                return true;
            }
            rows.push(row);
        }
        if case.guard.is_some() {
            rows.truncate(earlier);
        }
    }
    false
}

fn alternatives(pattern: &Pattern, declarations: &Declarations) -> Option<Vec<Simple>> {
    let node = |head, siblings, parts| Some(Rc::new(Node { head, siblings, parts }));
    let constant = |literal: Literal| {
        let siblings = match literal {
            Literal::Unit => Some(1),
            Literal::Bool(_) => Some(2),
            Literal::Char(_) => Some(256),
            _ => None,
        };
        node(Head::Literal(literal), siblings, Vec::new())
    };
    let compound = |head: &dyn Fn() -> Head, siblings, parts: Vec<&Pattern>| {
        let mut rows = vec![Vec::new()];
        for part in parts {
            let choices = alternatives(part, declarations)?;
            if rows.len() * choices.len() > ALTERNATIVES_LIMIT {
                return None;
            }
            let extend = |row: &Vec<Simple>| {
                Vec::from_iter(choices.iter().map(|it| [row, std::slice::from_ref(it)].concat()))
            };
            rows = rows.iter().flat_map(extend).collect();
        }
        Some(rows.into_iter().map(|parts| node(head(), siblings, parts)).collect())
    };
    match pattern {
        Pattern::Wildcard | Pattern::Variable(_) => Some(vec![None]),
        Pattern::Alias(inner, _) => alternatives(inner, declarations),
        Pattern::Literal(literal) => Some(vec![constant(literal.clone())]),
        Pattern::Range(low, high) => {
            Some((*low.min(high)..=*high.max(low)).map(Literal::Char).map(constant).collect())
        }
        Pattern::Or(all) => {
            let all: Option<Vec<_>> = all.iter().map(|it| alternatives(it, declarations)).collect();
            Some(all?.concat())
        }
        Pattern::Construct(constructor, parts) => {
            let owner = declarations.constructors[*constructor].owner;
            let siblings = Some(declarations.constructors_of(owner).len());
            compound(&|| Head::Constructor(*constructor), siblings, parts.iter().collect())
        }
        Pattern::Tuple(parts) => compound(&|| Head::Product, Some(1), parts.iter().collect()),
        Pattern::Array(items) => {
            compound(&|| Head::Array(items.len()), None, items.iter().collect())
        }
        Pattern::Record(fields) => {
            let mut parts = vec![&Pattern::Wildcard; declarations.fields(fields[0].0.record).len()];
            fields.iter().for_each(|(field, part)| parts[field.index] = part);
            compound(&|| Head::Product, Some(1), parts)
        }
    }
}

/// Whether `row` is known to match values that none of `rows` does. Columns go from last to first.
fn is_useful(rows: &[Vec<Simple>], row: &[Simple], fuel: &mut usize) -> bool {
    *fuel = fuel.saturating_sub(rows.len());
    let Some((last, rest)) = row.split_last().filter(|_| *fuel > 0) else { return rows.is_empty() };
    let mut is_useful_as = |node: &Node| {
        let rows: Vec<_> = rows.iter().filter_map(|row| specialise(row, node)).collect();
        specialise(row, node).is_some_and(|row| is_useful(&rows, &row, fuel))
    };
    if let Some(node) = last {
        return is_useful_as(node);
    }
    let mut heads: Vec<&Node> = Vec::new();
    for node in rows.iter().filter_map(|row| row[rest.len()].as_deref()) {
        if node.siblings.is_some() && heads.iter().all(|seen| seen.head != node.head) {
            heads.push(node);
        }
    }
    if heads.first().is_some_and(|node| node.siblings == Some(heads.len())) {
        return heads.into_iter().any(is_useful_as);
    }
    let open = rows.iter().filter(|row| row[rest.len()].is_none());
    is_useful(&Vec::from_iter(open.map(|row| row[..rest.len()].to_vec())), rest, fuel)
}

/// What is left of `row` to match, once its last value is known to have the head of `node`.
fn specialise(row: &[Simple], node: &Node) -> Option<Vec<Simple>> {
    match row.split_last()? {
        (None, rest) => Some([rest, &vec![None; node.parts.len()]].concat()),
        (Some(own), rest) => (own.head == node.head).then(|| [rest, &own.parts].concat()),
    }
}
