//! The functions and the calls of each class, with what stands around each call.

use crate::core::{OperationSet, Table, Variable, index_type};
use crate::ir::{Function, Operator, Term};
use crate::optimise::eliminate::defined_functions;
use crate::optimise::flow::{Class, Flow};
use rustc_hash::FxHashMap;

index_type!(Scope);

/// The code that gives a call its continuation.
#[derive(Clone, Copy)]
pub enum Owner<'t> {
    Function(&'t Function),
    /// The call is in the body of this `Handle`.
    Handler(&'t Term),
    /// The top level.
    Nothing,
}

pub struct Member<'t> {
    pub function: &'t Function,
    pub name: Option<Variable>,
    /// The parameter that puts it in the class.
    pub parameter: usize,
}

pub struct CallSite<'t> {
    pub term: &'t Term,
    /// The argument that puts it in the class.
    pub argument: usize,
    scope: Option<Scope>,
}

#[derive(Default)]
pub struct Sites<'t> {
    members: FxHashMap<Class, Vec<Member<'t>>>,
    calls: FxHashMap<Class, Vec<CallSite<'t>>>,
    /// Each with the one around it.
    scopes: Table<Scope, (Owner<'t>, Option<Scope>)>,
}

impl<'t> Sites<'t> {
    pub fn of(program: &'t Term, flow: &Flow) -> Self {
        let mut sites = Sites::default();
        sites.add(program, None, flow);
        sites
    }

    pub fn members(&self, class: Class) -> &[Member<'t>] {
        self.members.get(&class).map_or(&[], Vec::as_slice)
    }

    pub fn calls(&self, class: Class) -> &[CallSite<'t>] {
        self.calls.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The nearest function around the call, or handler of one of `operations`.
    pub fn owner(&self, site: &CallSite, operations: &OperationSet) -> Owner<'t> {
        let scopes = std::iter::successors(site.scope, |&scope| self.scopes[scope].1);
        let is_owner = |owner: &Owner| match owner {
            Owner::Handler(Term::Handle(_, handler)) => handler.operations().meets(operations),
            _ => true,
        };
        scopes.map(|scope| self.scopes[scope].0).find(is_owner).unwrap_or(Owner::Nothing)
    }

    fn add(&mut self, term: &'t Term, scope: Option<Scope>, flow: &Flow) {
        match term {
            Term::Let(_, _, body) | Term::LetRec(_, body)
                if defined_functions(term).count() > 0 =>
            {
                for (name, function) in defined_functions(term) {
                    self.add_function(function, Some(name), flow);
                }
                self.add(body, scope, flow);
            }
            Term::Function(function) => self.add_function(function, None, flow),
            Term::Handle(body, handler) => {
                let inside = self.scopes.push((Owner::Handler(term), scope));
                self.add(body, Some(inside), flow);
                handler.bodies().for_each(|arm| self.add(arm, scope, flow));
            }
            _ => {
                if let Term::Strict(Operator::Call(..), _) = term {
                    for (argument, &class) in flow.of_call(term).iter().enumerate() {
                        let site = CallSite { term, argument, scope };
                        self.calls.entry(class).or_default().push(site);
                    }
                }
                term.for_each_part(|part| self.add(part, scope, flow));
            }
        }
    }

    fn add_function(&mut self, function: &'t Function, name: Option<Variable>, flow: &Flow) {
        for (parameter, &class) in flow.of_function(function).iter().enumerate() {
            self.members.entry(class).or_default().push(Member { function, name, parameter });
        }
        let scope = self.scopes.push((Owner::Function(function), None));
        self.add(&function.body, Some(scope), flow);
    }
}
