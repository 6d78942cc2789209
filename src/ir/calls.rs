//! What calls of known functions can do.
//!
//! Types bound a call's operations over every instance of the code around it. Where the function
//! is known, its body often gives a smaller bound.

use super::{Function, Item, Operator, PrimitiveUse, Program, Term, roots_mut};
use crate::core::{Declarations, Operation, OperationSet, Pattern, Purity, Variable};
use crate::sabotage::Condition;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function that `let` binds, or a resumption, with what a call with all its arguments can do.
#[derive(Clone, Debug)]
pub struct KnownFunction {
    pub arity: usize,
    pub performs: OperationSet,
    /// Whether it can write, fail, perform, or do input or output.
    pub acts: bool,
}

pub type KnownFunctions = FxHashMap<Variable, KnownFunction>;

/// The function that a call with these operands is known to call.
pub fn callee<'k>(known: &'k KnownFunctions, operands: &[Term]) -> Option<&'k KnownFunction> {
    match operands.first() {
        Some(Term::Variable(function)) => known.get(function),
        _ => None,
    }
}

/// The operations that an operator can perform, once its operands are evaluated.
pub fn performed_by(operator: &Operator) -> OperationSet {
    match operator {
        Operator::Call(performs, _) | Operator::ResumeRaising(performs) => performs.clone(),
        Operator::Perform(operation, raises) => {
            std::iter::once(*operation).chain(raises.then_some(Operation::RAISE)).collect()
        }
        Operator::PassOn
        | Operator::AssertionFailure(_, true)
        | Operator::Primitive(PrimitiveUse { raises: true, .. }) => {
            OperationSet::from_iter([Operation::RAISE])
        }
        _ => OperationSet::default(),
    }
}

/// Narrows the operations of every call of a known function.
pub fn refine(program: &mut Program) -> KnownFunctions {
    let (declarations, catches) = (&program.declarations, program.catches);
    let mut graph = Graph { declarations, catches, nodes: Vec::new(), known: Default::default() };
    let top = graph.add_node();
    for item in &program.items {
        match item {
            Item::Let { pattern, value, .. } => graph.binding(pattern, value, top),
            Item::LetRec(group) => graph.group(group),
        }
    }
    let known = graph.solve();
    for root in roots_mut(&mut program.items) {
        narrow(root, &known);
    }
    known
}

/// A function's body bounds a call only if the call has no argument left over, since the function
/// that the body returns may perform anything.
fn narrow(term: &mut Term, known: &KnownFunctions) {
    if let Term::Strict(Operator::Call(performs, _), operands) = term
        && let Some(function) = callee(known, operands)
    {
        let arguments = operands.len() - 1;
        if arguments < function.arity {
            *performs = OperationSet::default();
        } else if Condition::NarrowedCall.allows(arguments == function.arity) {
            *performs = performs.intersection(&function.performs);
        }
    }
    term.for_each_part_mut(|part| narrow(part, known));
}

/// Whether the function uses those of its `group` only in tail calls, which do not grow the stack.
fn only_loops(function: &Function, group: &FxHashSet<Variable>) -> bool {
    let mut uses = 0;
    function.body.walk(&mut |part| {
        uses += usize::from(part.as_variable().is_some_and(|it| group.contains(&it)));
    });
    let last_calls = function.body.endings().into_iter().filter_map(Term::as_call);
    last_calls.filter(|(callee, ..)| group.contains(callee)).count() == uses
}

/// A function's body, a `handle`, or the body of a `handle`.
#[derive(Default)]
struct Node {
    performs: OperationSet,
    acts: bool,
    /// The nodes that run this one, and which of its operations reach them.
    users: Vec<(usize, Filter)>,
}

enum Filter {
    Only(OperationSet),
    Without(OperationSet),
}

struct Graph<'p> {
    declarations: &'p Declarations,
    catches: bool,
    nodes: Vec<Node>,
    /// The node and the arity of each known function.
    known: FxHashMap<Variable, (usize, usize)>,
}

impl Graph<'_> {
    fn add_node(&mut self) -> usize {
        self.nodes.push(Node::default());
        self.nodes.len() - 1
    }

    /// Whatever can recurse can raise `Stack_overflow`.
    fn note_recursion(&mut self, node: usize) {
        if self.catches {
            self.nodes[node].performs.insert(Operation::RAISE);
        }
    }

    fn declare(&mut self, name: Variable, function: &Function) -> usize {
        let node = self.add_node();
        self.known.insert(name, (node, function.parameters.len()));
        node
    }

    fn binding(&mut self, pattern: &Pattern, value: &Term, node: usize) {
        if let (Pattern::Variable(name), Term::Function(function)) = (pattern, value) {
            let body = self.declare(*name, function);
            self.term(&function.body, body);
        } else {
            self.term(value, node);
        }
    }

    fn group(&mut self, group: &[(Variable, Function)]) {
        let nodes: Vec<_> =
            group.iter().map(|(name, function)| self.declare(*name, function)).collect();
        let names = group.iter().map(|(name, _)| *name).collect();
        for ((_, function), node) in group.iter().zip(nodes) {
            if self.catches && !only_loops(function, &names) {
                self.note_recursion(node);
            }
            self.term(&function.body, node);
        }
    }

    fn term(&mut self, term: &Term, node: usize) {
        match term {
            Term::Function(function) => {
                let body = self.add_node();
                self.term(&function.body, body);
            }
            Term::Let(pattern, value, body) => {
                self.binding(pattern, value, node);
                self.term(body, node);
            }
            Term::LetRec(group, body) => {
                self.group(group);
                self.term(body, node);
            }
            Term::Handle(body, handler) => {
                let (inside, whole) = (self.add_node(), self.add_node());
                self.nodes[inside].users.push((whole, Filter::Without(handler.operations())));
                self.nodes[whole].users.push((node, Filter::Without(OperationSet::default())));
                self.nodes[whole].acts = true;
                if !handler.is_try() {
                    self.note_recursion(whole);
                }
                self.term(body, inside);
                if let Some((_, body)) = &handler.return_clause {
                    self.term(body, whole);
                }
                for clause in &handler.clauses {
                    // Resuming runs the rest of the same `handle`.
                    self.known.insert(clause.resumption, (whole, 1));
                    self.term(&clause.body, whole);
                }
            }
            Term::Strict(operator, operands) => {
                self.operator(operator, operands, node);
                operands.iter().for_each(|operand| self.term(operand, node));
            }
            _ => term.for_each_part(|part| self.term(part, node)),
        }
    }

    fn operator(&mut self, operator: &Operator, operands: &[Term], node: usize) {
        if let (Operator::Call(bound, _), [Term::Variable(name), arguments @ ..]) =
            (operator, operands)
            && let Some(&(body, arity)) = self.known.get(name)
            && arguments.len() <= arity
        {
            if arguments.len() == arity {
                self.nodes[body].users.push((node, Filter::Only(bound.clone())));
            }
            return;
        }
        self.nodes[node].performs.insert_all(&performed_by(operator));
        self.nodes[node].acts |= operator.purity(operands, self.declarations) == Purity::Acts;
    }

    fn solve(mut self) -> KnownFunctions {
        let mut changed: Vec<usize> = (0..self.nodes.len()).rev().collect();
        while let Some(node) = changed.pop() {
            for edge in 0..self.nodes[node].users.len() {
                let Node { performs, acts, users } = &self.nodes[node];
                let (user, filter) = &users[edge];
                let reaching = match filter {
                    Filter::Only(bound) => performs.intersection(bound),
                    Filter::Without(handled) => performs.without(handled),
                };
                let (user, acts) = (*user, *acts);
                let target = &mut self.nodes[user];
                if target.performs.insert_all(&reaching) | (acts && !target.acts) {
                    target.acts |= acts;
                    changed.push(user);
                }
            }
        }
        let describe = |(&name, &(node, arity)): (&Variable, &(usize, usize))| {
            let Node { performs, acts, .. } = &self.nodes[node];
            (name, KnownFunction { arity, performs: performs.clone(), acts: *acts })
        };
        self.known.iter().map(describe).collect()
    }
}
