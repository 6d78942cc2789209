//! Which functions each call can run.
//!
//! Functions and calls fall into *classes*, and a call only runs functions of its own class. They
//! are found as types are, by unification, so code that only passes a function on, such as
//! `List.rev`, joins no classes. A curried function has a class for each parameter, and a call has
//! one for each argument.

mod graph;
mod primitives;

use crate::core::{Constructor, Field, Operation, Pattern, TypeName, Variable};
use crate::ir::{Function, Handler, Operator, Program, Term};
use graph::{Graph, Label, Node, Scheme};
use rustc_hash::{FxHashMap, FxHashSet};

pub type Class = Node;

/// Terms are known by their addresses, so the program must stay where it is.
#[derive(Default)]
pub struct Flow {
    functions: FxHashMap<*const Function, Vec<Class>>,
    calls: FxHashMap<*const Term, Vec<Class>>,
    foreign: FxHashSet<Class>,
}

impl Flow {
    /// `term` is the program's items, as `spine::take` gives them.
    pub fn of(term: &Term, program: &Program) -> Flow {
        let mut analysis = Analysis::default();
        program.variables.iter().for_each(|(variable, info)| analysis.note_walk(variable, info));
        analysis.term(term);
        let meets_ocaml = program.has_externals() || program.exports.is_some();
        let exceptions = meets_ocaml.then_some(Operation::RAISE);
        for operation in program.declarations.once.iter().chain(exceptions) {
            let (payload, reply) = analysis.operation(operation);
            analysis.outside.extend([payload, reply]);
        }
        let Analysis { mut graph, mut flow, outside, .. } = analysis;
        let classes = flow.functions.values_mut().chain(flow.calls.values_mut()).flatten();
        classes.for_each(|class| *class = graph.root(*class));
        Flow { foreign: graph.reachable(outside, 0), ..flow }
    }

    pub fn of_function(&self, function: &Function) -> &[Class] {
        &self.functions[&std::ptr::from_ref(function)]
    }

    pub fn of_call(&self, call: &Term) -> &[Class] {
        &self.calls[&std::ptr::from_ref(call)]
    }

    /// Whether it can have a function or a call that is not in the program's text: one of OCaml's,
    /// or a resumption.
    pub fn is_foreign(&self, class: Class) -> bool {
        self.foreign.contains(&class)
    }
}

#[derive(Default)]
struct Analysis {
    graph: Graph,
    flow: Flow,
    variables: FxHashMap<Variable, Scheme>,
    /// The payload and the reply of each operation.
    operations: FxHashMap<Operation, (Node, Node)>,
    /// Every class that these lead to is foreign.
    outside: Vec<Node>,
}

impl Analysis {
    fn operation(&mut self, operation: Operation) -> (Node, Node) {
        let graph = &mut self.graph;
        *self.operations.entry(operation).or_insert_with(|| (graph.global(), graph.global()))
    }

    fn unknown_value(&mut self) -> Node {
        let node = self.graph.global();
        self.outside.push(node);
        node
    }

    fn raise(&mut self, exception: Node) {
        let (raised, _) = self.operation(Operation::RAISE);
        self.graph.unify(raised, exception);
    }

    fn term_at(&mut self, term: &Term, expected: Node) {
        let node = self.term(term);
        self.graph.unify(node, expected);
    }

    fn term(&mut self, term: &Term) -> Node {
        match term {
            Term::Variable(variable) => match self.variables.get(variable) {
                Some(&scheme) => self.graph.instantiate(scheme),
                None => self.unknown_value(),
            },
            Term::Function(function) => {
                let node = self.graph.fresh();
                self.function(function, node);
                node
            }
            Term::Strict(operator, operands) => {
                let operands: Vec<Node> = operands.iter().map(|it| self.term(it)).collect();
                self.operator(term, operator, &operands)
            }
            Term::Let(pattern, value, body) => {
                if let (Pattern::Variable(name), Term::Function(function)) = (pattern, &**value) {
                    self.define(&[(*name, function)]);
                } else {
                    let value = self.term(value);
                    self.pattern(pattern, value);
                }
                self.term(body)
            }
            Term::LetRec(group, body) => {
                self.define(&Vec::from_iter(group.iter().map(|(name, it)| (*name, it))));
                self.term(body)
            }
            Term::If(condition, then, otherwise) => {
                self.term(condition);
                let result = self.term(then);
                self.term_at(otherwise, result);
                result
            }
            Term::Match(scrutinee, cases) => {
                let (scrutinee, result) = (self.term(scrutinee), self.graph.fresh());
                for case in cases {
                    self.pattern(&case.pattern, scrutinee);
                    case.guard.iter().for_each(|guard| _ = self.term(guard));
                    self.term_at(&case.body, result);
                }
                result
            }
            Term::Handle(body, handler) => self.handler(body, handler),
            Term::LetException(_, body) => self.term(body),
            Term::OnExit(on_exit) => {
                self.term(&on_exit.action);
                self.term(&on_exit.body)
            }
            Term::Literal(_) | Term::While(..) | Term::For(_) => {
                if let Term::For(for_loop) = term {
                    self.variables.insert(for_loop.counter, self.graph.fresh().into());
                }
                term.for_each_part(|part| _ = self.term(part));
                self.graph.fresh()
            }
        }
    }

    fn define(&mut self, group: &[(Variable, &Function)]) {
        self.graph.level += 1;
        let members: Vec<_> =
            group.iter().map(|&(name, it)| (name, it, self.graph.fresh())).collect();
        self.variables.extend(members.iter().map(|&(name, _, node)| (name, node.into())));
        members.iter().for_each(|&(_, function, node)| self.function(function, node));
        self.graph.level -= 1;
        for (name, _, node) in members {
            self.variables.insert(name, self.graph.generalise(node));
        }
    }

    fn function(&mut self, function: &Function, mut node: Node) {
        let mut classes = Vec::new();
        for pattern in &function.parameters {
            classes.push(self.graph.part(node, Label::Class));
            let parameter = self.graph.part(node, Label::Parameter);
            self.pattern(pattern, parameter);
            node = self.graph.part(node, Label::Result);
        }
        self.flow.functions.insert(function, classes);
        self.term_at(&function.body, node);
    }

    fn handler(&mut self, body: &Term, handler: &Handler) -> Node {
        let mut result = self.term(body);
        if let Some((pattern, returned)) = &handler.return_clause {
            self.pattern(pattern, result);
            result = self.term(returned);
        }
        for clause in &handler.clauses {
            let ((payload, reply), resumption) =
                (self.operation(clause.operation), self.graph.fresh());
            self.outside.push(self.graph.part(resumption, Label::Class));
            // Nothing resumes an exception.
            if clause.operation != Operation::RAISE {
                self.graph.unify_part(resumption, Label::Parameter, reply);
                self.graph.unify_part(resumption, Label::Result, result);
            }
            self.variables.insert(clause.resumption, resumption.into());
            self.pattern(&clause.parameter, payload);
            self.term_at(&clause.body, result);
        }
        result
    }

    fn argument(&mut self, value: Node, constructor: Constructor, index: usize) -> Node {
        match (constructor, index) {
            (Constructor::CONS | Constructor::SOME, 0) => self.graph.part(value, Label::Item),
            (Constructor::CONS, _) => value,
            _ => self.graph.part(value, Label::Argument(constructor, index)),
        }
    }

    fn pattern(&mut self, pattern: &Pattern, value: Node) {
        match pattern {
            Pattern::Wildcard | Pattern::Literal(_) | Pattern::Range(..) => {}
            Pattern::Variable(variable) => self.bind(*variable, value),
            Pattern::Alias(inner, variable) => {
                self.bind(*variable, value);
                self.pattern(inner, value);
            }
            Pattern::Or(alternatives) => alternatives.iter().for_each(|it| self.pattern(it, value)),
            Pattern::Construct(constructor, parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let argument = self.argument(value, *constructor, index);
                    self.pattern(part, argument);
                }
            }
            Pattern::Tuple(parts) => {
                let parts = parts.iter().enumerate();
                parts.for_each(|(index, part)| self.part_pattern(part, value, Label::Part(index)));
            }
            Pattern::Array(items) => {
                items.iter().for_each(|item| self.part_pattern(item, value, Label::Item));
            }
            Pattern::Record(fields) => {
                fields.iter().for_each(|(field, it)| self.part_pattern(it, value, label(*field)));
            }
        }
    }

    fn part_pattern(&mut self, pattern: &Pattern, whole: Node, label: Label) {
        let part = self.graph.part(whole, label);
        self.pattern(pattern, part);
    }

    /// Each alternative of an or-pattern binds the variable again.
    fn bind(&mut self, variable: Variable, value: Node) {
        if let Some(earlier) = self.variables.insert(variable, value.into()) {
            let earlier = self.graph.instantiate(earlier);
            self.graph.unify(earlier, value);
        }
    }

    fn fill(&mut self, whole: Node, labels: impl Iterator<Item = Label>, parts: &[Node]) -> Node {
        labels.zip(parts).for_each(|(label, &part)| self.graph.unify_part(whole, label, part));
        whole
    }

    fn operator(&mut self, term: &Term, operator: &Operator, operands: &[Node]) -> Node {
        let result = self.graph.fresh();
        match operator {
            Operator::Call(..) => {
                let (mut function, mut classes) = (operands[0], Vec::new());
                for &argument in &operands[1..] {
                    classes.push(self.graph.part(function, Label::Class));
                    self.graph.unify_part(function, Label::Parameter, argument);
                    function = self.graph.part(function, Label::Result);
                }
                self.flow.calls.insert(term, classes);
                function
            }
            Operator::Primitive(used) => {
                self.primitive(used.primitive, operands, result);
                result
            }
            Operator::Tuple => self.fill(result, (0..).map(Label::Part), operands),
            Operator::Construct(constructor) => {
                for (index, &operand) in operands.iter().enumerate() {
                    let argument = self.argument(result, *constructor, index);
                    self.graph.unify(argument, operand);
                }
                result
            }
            Operator::List | Operator::Array => {
                self.fill(result, std::iter::repeat(Label::Item), operands)
            }
            Operator::Record(fields) => {
                self.fill(result, fields.iter().copied().map(label), operands)
            }
            Operator::Update(fields) => {
                self.fill(operands[0], fields.iter().copied().map(label), &operands[1..])
            }
            Operator::Field(field) => self.graph.part(operands[0], label(*field)),
            Operator::SetField(field) => {
                self.graph.unify_part(operands[0], label(*field), operands[1]);
                result
            }
            Operator::Perform(operation, _) => {
                let (payload, reply) = self.operation(*operation);
                self.graph.unify(payload, operands[0]);
                reply
            }
            Operator::ResumeRaising(_) => {
                self.raise(operands[1]);
                self.graph.part(operands[0], Label::Result)
            }
            Operator::Cast => operands[0],
            Operator::Abandon
            | Operator::PassOn
            | Operator::Show(_)
            | Operator::AssertionFailure(..)
            | Operator::Unreachable => result,
        }
    }
}

fn label(field: Field) -> Label {
    if field.record == TypeName::REF { Label::Item } else { Label::Part(field.index) }
}
