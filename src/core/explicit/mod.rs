//! Core with every type and effect spelled out, as the paper's rules and its small steps need it.
//!
//! `Expr` points into inference's graph of types, which cannot be substituted into. `spell_out`
//! turns an item into `Term`s, on demand. Nothing trusts the result until `check` has accepted it.

mod check;
mod exceptions;
mod print;
mod spell_out;
mod substitute;
mod term;
mod ty;

#[cfg(test)]
pub use check::POLYMORPHIC_LAZY;
pub use check::{Fault, Memo};
pub use exceptions::{ExceptionName, LocalException, Unwinding};
pub use print::Printer;
pub use substitute::{Polymorphic, Substituter, erasure_of, instance_of, variables_of};
pub use term::{Binder, Form, Generic, RESUMED, Term};
pub use ty::{Applied, Effects, Head, Scheme, Ty, TypeVariable};

use super::{Annotations, Constructor, Declarations, Expr, Field, Operation, Pattern, Primitive};
use super::{Program, TypeName, Variable};
use crate::core;
use crate::source::Origin;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

/// A top-level item, under its `Λ`.
#[derive(Clone)]
pub struct Item {
    pub binder: Binder,
    /// The type of each of the binder's variables.
    pub types: Vec<Ty>,
    pub body: Body,
}

#[derive(Clone)]
pub enum Body {
    Primitive(Primitive),
    /// The OCaml value at this path.
    External(String),
    Value(Term, Ty),
    /// They are monomorphic, and not yet top-level names, to one another.
    Functions(Vec<Term>),
    Expression(Term, Ty),
}

pub struct Explicit {
    pub program: Program,
    pub substituter: Substituter,
    annotations: Annotations,
    items: Vec<OnceCell<Item>>,
    /// The index of the item that defines each top-level name.
    definers: FxHashMap<Variable, usize>,
}

impl Explicit {
    pub fn new(program: Program, annotations: Annotations) -> Explicit {
        let mut definers = FxHashMap::default();
        for (index, (_, item)) in program.items.iter().enumerate() {
            let variables = match item {
                core::Item::Primitive { variable, .. } => vec![*variable],
                core::Item::External(external) => vec![external.variable],
                core::Item::Let(binding) => binding.pattern.variables(),
                core::Item::LetRec(group) => group.functions.iter().map(|pair| pair.0).collect(),
                core::Item::Expression(..) => Vec::new(),
            };
            definers.extend(variables.into_iter().map(|variable| (variable, index)));
        }
        Explicit {
            substituter: Substituter::starting_at(program.types.len() as u64),
            items: program.items.iter().map(|_| OnceCell::new()).collect(),
            program,
            annotations,
            definers,
        }
    }

    pub fn declarations(&self) -> &Declarations {
        &self.program.declarations
    }

    /// The indices of the items of the program, or of the library.
    pub fn items_from(&self, origin: Origin) -> impl Iterator<Item = usize> {
        (0..self.items.len()).filter(move |&index| self.program.items[index].0 == origin)
    }

    pub fn item(&self, index: usize) -> &Item {
        self.items[index].get_or_init(|| spell_out::item(self, index))
    }

    /// The item that defines a top-level name, and the name's type under that item's `Λ`.
    pub fn definition(&self, variable: Variable) -> Option<(&Item, &Ty)> {
        let item = self.item(*self.definers.get(&variable)?);
        let position = item.binder.variables.iter().position(|&known| known == variable)?;
        Some((item, &item.types[position]))
    }

    pub fn primitive(&self, variable: Variable) -> Option<Primitive> {
        match self.program.items[*self.definers.get(&variable)?].1 {
            core::Item::Primitive { primitive, .. } => Some(primitive),
            _ => None,
        }
    }

    /// Whether the item only names functions or a primitive, and so has no steps to take.
    pub fn is_inert(&self, index: usize) -> bool {
        match &self.program.items[index].1 {
            core::Item::Primitive { .. } | core::Item::External(_) | core::Item::LetRec(_) => true,
            core::Item::Let(binding) => {
                matches!(
                    (&binding.pattern, &binding.value),
                    (Pattern::Variable(_), Expr::Lambda(_))
                )
            }
            core::Item::Expression(..) => false,
        }
    }

    /// How many arguments a top-level name waits for. The program's functions take one at a time,
    /// as in the paper; the library's take them all, so that their insides never show.
    pub fn arity(&self, variable: Variable) -> usize {
        let Some(&index) = self.definers.get(&variable) else { return 0 };
        let (origin, item) = &self.program.items[index];
        let mut lambda = match item {
            core::Item::Primitive { primitive, .. } => return primitive.arity(),
            core::Item::Let(core::Binding { value: Expr::Lambda(lambda), .. })
                if self.is_inert(index) =>
            {
                &**lambda
            }
            core::Item::LetRec(group) => {
                let function = group.functions.iter().find(|pair| pair.0 == variable);
                let Some((_, lambda)) = function else { return 0 };
                lambda
            }
            core::Item::External(_) | core::Item::Let(_) | core::Item::Expression(..) => return 0,
        };
        let mut arity = 1;
        while let (Origin::Stdlib, Expr::Lambda(inner)) = (origin, &lambda.body)
            && !lambda.parameter.reads_mutable_state(self.declarations())
        {
            (lambda, arity) = (inner, arity + 1);
        }
        arity
    }

    /// Whether `function`, a value, is the program's own rather than the library's.
    pub fn is_own_function(&self, function: &Term) -> bool {
        match function.form {
            Form::Global { variable, .. } => {
                let definer = self.definers.get(&variable);
                definer.is_some_and(|&index| self.program.items[index].0 == Origin::Program)
            }
            Form::Lambda(..) | Form::Recursive(..) => function.home.is_none(),
            _ => false,
        }
    }

    /// Whether `term` is the library's business. Its calls of the program's functions are not.
    pub fn is_inside_stdlib(&self, term: &Term) -> bool {
        let calls_back = matches!(term.form, Form::Apply)
            && term.parts[1].is_value
            && self.is_own_function(&term.parts[0]);
        term.home.is_some() && !calls_back
    }

    /// The paper's `ty(op)` at `instance`: the parameter and the result.
    pub fn signature(&self, operation: Operation, instance: &[Ty]) -> (Ty, Ty) {
        let info = &self.declarations().operations[operation];
        let sets = info.inferred_sets.iter().map(|&set| spell_out::closed_type(self, set));
        let instance: Vec<Ty> = instance.iter().cloned().chain(sets).collect();
        let expand = |template| Ty::expand(template, &instance, self.declarations());
        (expand(&info.parameter), expand(&info.result))
    }

    /// The type of what `constructor` holds in a value of type `variant`.
    pub fn argument_type(&self, constructor: Constructor, variant: &Ty) -> Option<Ty> {
        let template = self.declarations().constructors[constructor].argument.as_ref()?;
        let Some(exception) = self.declarations().exceptions.get(&constructor) else {
            return Some(Ty::expand(template, &variant.parts, self.declarations()));
        };
        let sets = exception.outer_types.iter().map(|&set| spell_out::closed_type(self, set));
        let arguments: Vec<_> = variant.parts.iter().cloned().chain(sets).collect();
        Some(Ty::expand(template, &arguments, self.declarations()))
    }

    pub fn is_local_exception(&self, constructor: Constructor) -> bool {
        self.declarations().exceptions.get(&constructor).is_some_and(|info| info.is_local)
    }

    pub fn field_type(&self, field: Field, record: &Ty) -> Ty {
        Ty::expand(&self.declarations().field(field).ty, &record.parts, self.declarations())
    }

    /// The fields of a record that are mutable, or those that are not.
    pub fn fields_of(&self, record: TypeName, mutable: bool) -> impl Iterator<Item = Field> {
        let fields = self.declarations().fields(record).iter().enumerate();
        fields
            .filter(move |(_, info)| info.mutable == mutable)
            .map(move |(index, _)| Field { record, index })
    }

    /// The types of what the store holds for a value of type `ty`.
    pub fn stored_types(&self, ty: &Ty) -> Vec<Ty> {
        match ty.head {
            Head::Named(TypeName::ARRAY) => ty.parts.clone(),
            // Nothing can be put into a snapshot.
            Head::Named(TypeName::SNAPSHOT) => Vec::new(),
            Head::Named(name) if name.is_opaque() => ty.parts.clone(),
            Head::Named(record) => {
                self.fields_of(record, true).map(|field| self.field_type(field, ty)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether `form` with so many operands makes new mutable state.
    pub fn allocates(&self, form: &core::DataForm, operands: usize) -> bool {
        match form {
            core::DataForm::Array => operands > 0,
            core::DataForm::Record(fields) | core::DataForm::Update(fields) => {
                self.declarations().has_mutable_field(fields[0].record)
            }
            _ => false,
        }
    }
}
