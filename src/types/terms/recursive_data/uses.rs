//! How a right side of a `let rec` uses the names being defined, and what it makes. The rule is
//! OCaml's, after Reynaud, Scherer and Yallop ("A practical mode system for recursive definitions").

use crate::core::{DataForm, Declarations, Expr, Pattern, Template, Variable, Variables};
use crate::source::Span;
use rustc_hash::FxHashMap;

/// What evaluation needs of a value, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Nothing yet: it is under a function or a `lazy`.
    Later,
    /// Its address, to put in data.
    Address,
    /// It is the result.
    Result,
    /// What it holds.
    Contents,
}

impl Need {
    /// What is needed of a part, where the whole needs `inner` of it and `self` is needed of the whole.
    fn of_part(self, inner: Need) -> Need {
        match (self, inner) {
            (Need::Later | Need::Contents, _) | (_, Need::Result) => self,
            _ => inner,
        }
    }
}

/// The most that is needed of each variable, and where.
pub type Uses = FxHashMap<Variable, (Need, Span)>;

pub fn uses(expr: &Expr, variables: &Variables, declarations: &Declarations) -> Uses {
    let mut walk = Walk { variables, declarations, uses: Uses::default() };
    walk.term(expr, Need::Result);
    walk.uses
}

struct Walk<'v> {
    variables: &'v Variables,
    declarations: &'v Declarations,
    uses: Uses,
}

impl Walk<'_> {
    /// A scope is walked before what it binds, since it decides what is needed of that.
    fn term(&mut self, expr: &Expr, need: Need) {
        let [later, address, contents] =
            [Need::Later, Need::Address, Need::Contents].map(|it| need.of_part(it));
        match expr {
            Expr::Variable { variable, span, .. } => {
                let known = self.uses.entry(*variable).or_insert((need, *span));
                if known.0 < need {
                    *known = (need, *span);
                }
            }
            Expr::Lambda(lambda) => self.term(&lambda.body, later),
            Expr::Apply { function, argument, .. } if is_ref(function, self.variables) => {
                self.term(argument, address);
            }
            Expr::Let(binding, body) => {
                self.term(body, need);
                self.term(&binding.value, need.of_part(self.pattern(&binding.pattern)));
            }
            Expr::LetRec(group, body) => {
                self.term(body, need);
                let own = group.functions.iter().map(|it| self.variable(it.0)).max();
                let own = need.of_part(own.unwrap_or(Need::Address)).of_part(Need::Later);
                group.functions.iter().for_each(|it| self.term(&it.1.body, own));
            }
            Expr::LetException(_, body) => self.term(body, need),
            Expr::Sequence(first, second) => {
                self.term(first, address);
                self.term(second, need);
            }
            Expr::If(condition, then, otherwise) => {
                self.term(condition, contents);
                self.term(then, need);
                self.term(otherwise, need);
            }
            Expr::Match(subject, cases) => {
                for case in cases {
                    case.guard.iter().for_each(|guard| self.term(guard, contents));
                    self.term(&case.body, need);
                }
                let own = cases.iter().map(|case| self.pattern(&case.pattern)).max();
                self.term(subject, need.of_part(own.unwrap_or(Need::Contents)));
            }
            Expr::Data { form, operands, .. } if allocates(form) => {
                for (index, operand) in operands.iter().enumerate() {
                    let is_copied = index == 0 && self.copies(form, operand);
                    self.term(operand, if is_copied { contents } else { address });
                }
            }
            _ => expr.for_each_part(|part| self.term(part, contents)),
        }
    }

    /// Whether `form` copies the parts of its first operand, as a constructor does a tuple's.
    fn copies(&self, form: &DataForm, first: &Expr) -> bool {
        match (form, first) {
            (DataForm::Construct(_), Expr::Data { form: DataForm::Tuple, .. }) => false,
            (DataForm::Construct(it), _) => {
                matches!(self.declarations.constructors[*it].argument, Some(Template::Tuple(_)))
            }
            _ => matches!(form, DataForm::Update(_)),
        }
    }

    fn variable(&self, variable: Variable) -> Need {
        self.uses.get(&variable).map_or(Need::Address, |it| it.0.max(Need::Address))
    }

    fn pattern(&self, pattern: &Pattern) -> Need {
        match pattern {
            Pattern::Wildcard => Need::Address,
            Pattern::Variable(variable) => self.variable(*variable),
            _ => Need::Contents,
        }
    }
}

fn allocates(form: &DataForm) -> bool {
    !matches!(form, DataForm::Field(_) | DataForm::SetField(_))
}

fn is_ref(function: &Expr, variables: &Variables) -> bool {
    matches!(function, Expr::Variable { variable, .. }
        if variables[*variable].is_predefined() && variables[*variable].name == "ref")
}

/// What a term is sure to give.
#[derive(Clone)]
pub enum Product {
    Function,
    /// With so many operands.
    Data(DataForm, usize),
}

/// `None` if only running it can tell.
pub fn product(mut expr: &Expr, variables: &Variables) -> Option<Product> {
    let mut known = FxHashMap::default();
    loop {
        expr = match expr {
            Expr::Let(binding, body) => {
                if let Pattern::Variable(name) = binding.pattern {
                    known.extend(product(&binding.value, variables).map(|it| (name, it)));
                }
                body
            }
            Expr::LetRec(group, body) => {
                known.extend(group.functions.iter().map(|it| (it.0, Product::Function)));
                body
            }
            Expr::Sequence(_, body) | Expr::LetException(_, body) => body,
            Expr::Variable { variable, .. } => return known.remove(variable),
            Expr::Lambda(_) => return Some(Product::Function),
            Expr::Apply { function, .. } if is_ref(function, variables) => {
                return Some(Product::Data(DataForm::Record(Vec::new()), 1));
            }
            Expr::Data { form, operands, .. } if allocates(form) && !operands.is_empty() => {
                return Some(Product::Data(form.clone(), operands.len()));
            }
            _ => return None,
        };
    }
}
