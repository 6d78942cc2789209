//! The functions of a region, their uses as values, and the calls of them.

use super::cast;
use super::region::Region;
use crate::core::{Declarations, OperationSet, Pattern, Variable};
use crate::ir::spine::Binding;
use crate::ir::{Function, Term};
use crate::optimise::copy::Rebuild;
use crate::optimise::eliminate::defined_functions;
use crate::optimise::eliminate::twins::Twinning;
use rustc_hash::FxHashSet;

/// The variables that are bound to plain data which will hold a cast.
pub fn no_longer_general(
    program: &Term,
    region: &Region,
    declarations: &Declarations,
) -> FxHashSet<Variable> {
    let mut found = FxHashSet::default();
    program.walk(&mut |term| {
        if let Term::Let(pattern, value, _) = term
            && defined_functions(term).count() == 0
            && value.is_generalisable(declarations)
            && holds_cast(value, region, &found)
        {
            found.extend(pattern.variables());
        }
    });
    found
}

fn holds_cast(value: &Term, region: &Region, cast: &FxHashSet<Variable>) -> bool {
    let mut found = region.has(value);
    match value {
        Term::Variable(it) => {
            found = cast.contains(it)
                || region.converted.contains_key(it)
                || region.wrapped.contains_key(it);
        }
        Term::Function(_) => {}
        _ => value.for_each_part(|part| found = found || holds_cast(part, region, cast)),
    }
    found
}

impl Twinning<'_, '_> {
    /// The functions that `term` binds, and their wrappers.
    pub(super) fn convert_group(&mut self, term: &Term) -> Binding {
        let region = self.state().region;
        for (name, _) in defined_functions(term) {
            self.copier.bind(name);
            if region.wrapped.contains_key(&name) {
                self.name_twin(name);
            }
        }
        let mut group = Vec::new();
        for (name, function) in defined_functions(term) {
            let copy = self.copier.renaming[&name];
            group.push(match region.converted.contains_key(&name) {
                true => (copy, self.with_continuation(function)),
                false => (copy, self.copy_function(function)),
            });
            if region.wrapped.contains_key(&name) {
                group.push((self.twins[&name], self.wrapper(copy, function)));
            }
        }
        Binding::LetRec(group)
    }

    /// Adds the new parameters, and has `body` make the body from the continuation.
    fn continued(
        &mut self,
        mut parameters: Vec<Pattern>,
        body: impl FnOnce(&mut Self, Variable) -> Term,
    ) -> Function {
        let k = self.copier.fresh("k");
        let evidence = self.needs_evidence().then(|| self.copier.fresh("handler"));
        let depth = (!self.plan.deepening.is_empty()).then(|| self.copier.fresh("depth"));
        let last = parameters.len() - 1;
        let added = [Some(k), evidence, depth].into_iter().flatten();
        parameters.splice(last..last, added.map(Pattern::Variable));
        Function { parameters, body: self.starting(evidence, depth, |this| body(this, k)) }
    }

    /// Converts code that has nothing left to do but call its continuation.
    pub(super) fn starting(
        &mut self,
        evidence: Option<Variable>,
        depth: Option<Variable>,
        convert: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let outer = (self.state().evidence, self.depth, self.has_work_left);
        (self.state().evidence, self.depth, self.has_work_left) = (evidence, depth, false);
        let converted = convert(self);
        (self.state().evidence, self.depth, self.has_work_left) = outer;
        converted
    }

    pub(super) fn with_continuation(&mut self, function: &Function) -> Function {
        let parameters = function.parameters.iter().map(|it| self.copier.pattern(it)).collect();
        self.continued(parameters, |this, k| this.convert(&function.body, Some(k)))
    }

    fn wrapper(&mut self, name: Variable, function: &Function) -> Function {
        let given: Vec<_> = function.parameters.iter().map(|_| self.copier.fresh("x")).collect();
        let arguments = given.iter().copied().map(Term::Variable);
        let call = Term::call(Term::Variable(name), arguments, function.body.performs());
        let parameters = given.into_iter().map(Pattern::Variable).collect();
        self.continued(parameters, |this, k| this.jump(k, call))
    }

    fn renamed(&mut self, variable: Variable) -> Term {
        self.copier.copy(&Term::Variable(variable))
    }

    /// `None` if the variable keeps its type.
    pub(super) fn value_of(&mut self, variable: Variable) -> Option<Term> {
        let region = self.state().region;
        if region.wrapped.contains_key(&variable) {
            return Some(cast(Term::Variable(self.twins[&variable])));
        }
        let is_cast =
            region.converted.contains_key(&variable) || self.state().cast.contains(&variable);
        is_cast.then(|| cast(self.renamed(variable)))
    }

    /// Whether the callee has a wrapper, but gets all of its arguments and `spare` more.
    pub(super) fn calls_original(&mut self, operands: &[Term], spare: usize) -> bool {
        let wrapped = &self.state().region.wrapped;
        let arity = operands[0].as_variable().and_then(|callee| wrapped.get(&callee));
        arity.is_some_and(|arity| arity + spare < operands.len())
    }

    /// An active call is given `k`.
    pub(super) fn call(
        &mut self,
        operands: &[Term],
        performs: &OperationSet,
        k: Option<Variable>,
    ) -> Term {
        let mut arguments: Vec<Term> = operands[1..].iter().map(|it| self.copy(it)).collect();
        let name = operands[0].as_variable();
        let arity = name.and_then(|name| self.state().region.converted.get(&name));
        let has_true_type = k.is_none() || arity == Some(&arguments.len());
        let callee = match name {
            Some(name) if has_true_type => self.renamed(name),
            Some(name) if self.calls_original(operands, 1) => cast(self.renamed(name)),
            _ => cast(self.copy(&operands[0])),
        };
        let Some(k) = k else { return Term::call(callee, arguments, performs.clone()) };
        let added = std::iter::once(Term::Variable(k)).chain(self.evidence());
        let last = arguments.len() - 1;
        arguments.splice(last..last, added.chain(self.depth_for(&operands[0])));
        Term::call(callee, arguments, self.added.clone())
    }
}
