//! What a term may use: the Γ, R and ε of the judgement being derived, and a size.

use super::exceptions::Exception;
use super::types::{Effects, Scheme, Type, TypeVariable};
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Variable {
    /// A name, or the start of a call: a recursive function is in scope as `f (n - 1)`.
    pub spelling: String,
    pub scheme: Scheme,
}

pub fn variable(spelling: &str, scheme: impl Into<Scheme>) -> Rc<Variable> {
    Rc::new(Variable { spelling: spelling.to_owned(), scheme: scheme.into() })
}

/// The paper's resumption type R.
#[derive(Clone, Debug)]
pub struct Resumption {
    pub operation: usize,
    /// The operation's variables, as the clause has them.
    pub variables: Vec<TypeVariable>,
    /// What the clause's pattern binds and nothing has shadowed.
    pub parameters: Vec<(String, Type)>,
    /// The `k` of a case for one of OCaml's effects.
    pub continuation: Option<String>,
    pub argument: Type,
    pub effects: Effects,
    pub answer: Type,
    /// Whether the term is inside the argument of a `resume` of this clause.
    pub is_in_argument: bool,
    /// Whether the term is inside a function or a handler that is inside the clause.
    pub is_in_function: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The latest is last.
    pub variables: Vec<Rc<Variable>>,
    pub type_variables: Vec<TypeVariable>,
    pub effect_variables: Effects,
    pub resumption: Option<Resumption>,
    /// Whether any subterm may resume. If not, only the clause's own shape does.
    pub resumes_freely: bool,
    pub effects: Effects,
    /// What the nearest handler handles.
    pub nearest: Effects,
    pub local_exceptions: Vec<Exception>,
    /// Those that cases around the term name. The nearest is last.
    pub caught: Vec<Exception>,
    /// Roughly how many more rules may be applied.
    pub size: usize,
}

impl Scope {
    pub fn add(&self, variable: &Rc<Variable>) -> Scope {
        let mut inner = self.clone();
        inner.variables.retain(|earlier| earlier.spelling != variable.spelling);
        inner.variables.push(variable.clone());
        if let Some(resumption) = &mut inner.resumption {
            resumption.parameters.retain(|(name, _)| *name != variable.spelling);
        }
        inner
    }

    pub fn bind(&self, name: &str, ty: &Type) -> Scope {
        self.add(&variable(name, ty.clone()))
    }

    pub fn bind_all(&self, bound: &[(String, Type)]) -> Scope {
        bound.iter().fold(self.clone(), |scope, (name, ty)| scope.bind(name, ty))
    }

    pub fn quantify(&self, variables: &[TypeVariable]) -> Scope {
        Scope { type_variables: [&self.type_variables, variables].concat(), ..self.clone() }
    }

    pub fn under(&self, effects: Effects) -> Scope {
        Scope { effects, ..self.clone() }
    }

    /// For the body of a function with these effects.
    pub fn delayed(&self, effects: Effects) -> Scope {
        let mut inner = self.under(effects);
        if let Some(resumption) = &mut inner.resumption {
            resumption.is_in_function = true;
        }
        inner
    }

    pub fn sized(&self, size: usize) -> Scope {
        Scope { size, ..self.clone() }
    }

    /// For one of so many subterms.
    pub fn share(&self, ways: usize) -> Scope {
        self.sized(self.size / ways.max(1))
    }

    /// For the subterm that gets most of the size.
    pub fn most(&self) -> Scope {
        self.sized(self.size * 2 / 3)
    }
}
