//! Builds the twins, and the calls between them.

use super::in_place::InPlace;
use super::plan::Plan;
use super::{Definitions, Method, defined_functions};
use crate::core::{Literal, Operation, OperationSet, Pattern, Primitive, Variable, Variables};
use crate::ir::{Function, Operator, Term};
use crate::optimise::copy::{Copier, Rebuild};
use rustc_hash::FxHashMap;

pub struct Twinning<'a, 'v> {
    pub copier: Copier<'v>,
    pub plan: &'a Plan,
    definitions: &'a Definitions<'a>,
    method: Method,
    /// What a call of a twin can perform, beyond what the original call could.
    pub added: OperationSet,
    /// The function that each operation becomes.
    pub clauses: FxHashMap<Operation, Variable>,
    pub twins: FxHashMap<Variable, Variable>,
    /// Stands for each variable that only has a twin. If a copy mentions it, the attempt fails.
    missing: Variable,
    /// The parameter that counts the calls waiting in the current twin's continuation.
    pub depth: Option<Variable>,
    /// Whether the term at hand has a longer continuation than its twin was given.
    pub has_work_left: bool,
    /// Given if the functions are converted themselves, and get no twins.
    pub in_place: Option<InPlace<'a>>,
}

impl<'v> Rebuild<'v> for Twinning<'_, 'v> {
    fn copier(&mut self) -> &mut Copier<'v> {
        &mut self.copier
    }

    fn copy(&mut self, term: &Term) -> Term {
        let converted = self.convert_in_place(term, None);
        converted.unwrap_or_else(|| self.rebuild(term, |this, part, _| this.copy(part)))
    }
}

impl<'a, 'v> Twinning<'a, 'v> {
    pub fn new(
        plan: &'a Plan,
        definitions: &'a Definitions<'a>,
        method: Method,
        added: OperationSet,
        variables: &'v mut Variables,
    ) -> Self {
        let mut copier = Copier::new(variables);
        let missing = copier.fresh("missing");
        let (clauses, twins) = Default::default();
        let (depth, has_work_left) = (None, false);
        Twinning {
            copier,
            plan,
            definitions,
            method,
            added,
            clauses,
            twins,
            missing,
            depth,
            has_work_left,
            in_place: None,
        }
    }

    /// Converts the handler's body, after the twins of the functions defined outside it.
    pub fn convert_body(&mut self, body: &Term, continuation: Option<Variable>) -> Option<Term> {
        let (plan, definitions) = (self.plan, self.definitions);
        let groups = plan.outer.chunk_by(|a, b| definitions[a].order == definitions[b].order);
        let groups: Vec<_> = groups.map(|names| self.twin_group(names)).collect();
        let body = self.convert(body, continuation);
        let body =
            groups.into_iter().rfold(body, |body, group| Term::LetRec(group, Box::new(body)));
        (!self.copier.used.contains(&self.missing)).then_some(body)
    }

    /// Converts live code. With a continuation, the result passes its value to that.
    pub fn convert(&mut self, term: &Term, continuation: Option<Variable>) -> Term {
        if let Some(converted) = self.convert_in_place(term, continuation) {
            return converted;
        }
        if let Term::Let(_, _, body) | Term::LetRec(_, body) = term
            && defined_functions(term).any(|(name, _)| self.plan.twinned.contains(&name))
        {
            return self.convert_definitions(term, body, continuation);
        }
        if let Some(call) = self.convert_call(term, continuation) {
            return call;
        }
        match continuation {
            Some(continuation) => self.convert_with_continuation(term, continuation),
            None => self.convert_directly(term),
        }
    }

    /// An original stays only if something still needs it.
    fn convert_definitions(
        &mut self,
        term: &Term,
        body: &Term,
        continuation: Option<Variable>,
    ) -> Term {
        let names = || defined_functions(term).map(|(name, _)| name);
        let copies: Vec<Variable> = names().map(|name| self.copier.bind(name)).collect();
        let twinned: Vec<_> = names().filter(|name| self.plan.twinned.contains(name)).collect();
        let twins = self.twin_group(&twinned);
        let body = Term::LetRec(twins, Box::new(self.convert(body, continuation)));
        if !copies.iter().any(|copy| self.copier.used.contains(copy)) {
            return body;
        }
        let originals = defined_functions(term).map(|(_, function)| self.copy_function(function));
        Term::LetRec(copies.into_iter().zip(originals).collect(), Box::new(body))
    }

    fn twin_group(&mut self, names: &[Variable]) -> Vec<(Variable, Function)> {
        let twins: Vec<Variable> = names.iter().map(|&name| self.name_twin(name)).collect();
        let functions = names.iter().map(|name| self.twin(self.definitions[name].function));
        twins.into_iter().zip(functions).collect()
    }

    pub fn name_twin(&mut self, original: Variable) -> Variable {
        let twin = self.copier.namesake(original);
        self.twins.insert(original, twin);
        twin
    }

    /// Binds a variable that live code may call, and nothing else may use.
    pub fn bind_twin_only(&mut self, original: Variable) -> Variable {
        self.copier.renaming.insert(original, self.missing);
        let twin = self.name_twin(original);
        self.copier.abandoned.insert(original, twin);
        twin
    }

    /// The continuation comes first, since only a last parameter may read mutable state.
    fn twin(&mut self, function: &Function) -> Function {
        let continuation = (self.method == Method::Continuations).then(|| self.copier.fresh("k"));
        let depth = (!self.plan.deepening.is_empty()).then(|| self.copier.fresh("depth"));
        let mut parameters: Vec<_> =
            continuation.into_iter().chain(depth).map(Pattern::Variable).collect();
        for parameter in &function.parameters {
            parameters.push(match parameter {
                Pattern::Variable(name) if self.plan.converted.contains_key(name) => {
                    Pattern::Variable(self.bind_twin_only(*name))
                }
                _ => self.copier.pattern(parameter),
            });
        }
        let outer = (self.depth, self.has_work_left);
        (self.depth, self.has_work_left) = (depth, false);
        let body = self.convert(&function.body, continuation);
        (self.depth, self.has_work_left) = outer;
        Function { parameters, body }
    }

    /// The depth to give to `callee`, if twins take one.
    pub fn depth_for(&self, callee: &Term) -> Option<Term> {
        let deepening = &self.plan.deepening;
        let depth = self.depth.map_or(Term::Literal(Literal::Int(0)), Term::Variable);
        if self.has_work_left && callee.as_variable().is_some_and(|it| deepening.contains(&it)) {
            return Some(Term::primitive(Primitive::Deeper, vec![depth]));
        }
        (!deepening.is_empty()).then_some(depth)
    }

    fn twin_of(&mut self, original: &Term) -> Term {
        let twin = original.as_variable().and_then(|name| self.twins.get(&name));
        let twin = *twin.unwrap_or(&self.missing);
        self.copier.used.insert(twin);
        Term::Variable(twin)
    }

    /// `None` unless the term is an active call or operation.
    fn convert_call(&mut self, term: &Term, continuation: Option<Variable>) -> Option<Term> {
        let Term::Strict(operator, operands) = term else { return None };
        let mut arguments = Vec::from_iter(continuation.map(Term::Variable));
        match operator {
            Operator::Perform(operation, _) => {
                let clause = Term::Variable(*self.clauses.get(operation)?);
                arguments.push(self.copy(&operands[0]));
                Some(Term::call(clause, arguments, self.added.clone()))
            }
            Operator::Call(performs, written) if performs.meets(&self.plan.handled) => {
                arguments.extend(self.depth_for(&operands[0]));
                let callee =
                    operands[0].as_variable().and_then(|name| self.plan.converted.get(&name));
                for (place, argument) in operands[1..].iter().enumerate() {
                    let is_converted = callee.is_some_and(|twins| twins[place]);
                    arguments.push(if is_converted {
                        self.twin_of(argument)
                    } else {
                        self.copy(argument)
                    });
                }
                let performs = performs.without(&self.plan.handled).union(&self.added);
                Some(Term::call(self.twin_of(&operands[0]), arguments, performs).at(*written))
            }
            _ => None,
        }
    }
}
