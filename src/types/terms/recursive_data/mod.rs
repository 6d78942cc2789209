//! A `let rec` that defines more than functions. In core it is a plain `let` of all its names, whose
//! value makes them in this order:
//!
//! 1. those that mention none of the others;
//! 2. a stand-in for each that is mentioned before it is made;
//! 3. the functions;
//! 4. the rest, each of which then completes its stand-in.
//!
//! The stand-in is a cell, unless data has to point to the value before it exists. It is then a
//! *shell*: a block of the right size, which is filled later and is the value from then on.

mod uses;

use super::bindings::Group;
use crate::core::{
    Binding, Constructor, DataForm, Expr, Field, Lambda, Pattern, Provenance, RecursiveBindings,
    Type, TypeName, Variable,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind};
use crate::types::solver::store::Head;
use crate::types::{Fallible, Inference};
use rustc_hash::FxHashMap;
use uses::{Need, Product, Uses};

type Typed = (Expr, Type);

struct Definition {
    variable: Variable,
    value: Expr,
    span: Span,
    /// Only of the names being defined.
    uses: Uses,
    product: Option<Product>,
}

enum StandIn {
    Cell(Typed),
    Shell(Typed),
}

/// The value of the plain `let`, so far.
#[derive(Default)]
struct Knot {
    steps: Vec<Group>,
    functions: Vec<(Variable, Lambda)>,
    /// What a use of each name becomes.
    meanings: FxHashMap<Variable, Expr>,
}

/// Whether `value` is written as a function.
pub(super) fn is_function(value: &ast::Expr) -> bool {
    match &value.kind {
        ExprKind::Annotated(inner, _) | ExprKind::Abstracting(_, inner) => is_function(inner),
        kind => matches!(kind, ExprKind::Lambda(..) | ExprKind::Function(_)),
    }
}

impl Inference {
    pub(super) fn check_recursive_data(
        &mut self,
        bindings: &[ast::Binding],
    ) -> Fallible<(Group, Vec<Variable>)> {
        self.level += 1;
        let faults = self.faults.all;
        let all = self.declare_recursive_names(bindings)?;
        self.forbid_polymorphic_recursion(&all.variables);
        self.bring_into_scope(&all.variables);
        let mut definitions = Vec::new();
        for (binding, &variable) in bindings.iter().zip(&all.variables) {
            let (ty, span) = (self.schemes[variable].ty, binding.value.span);
            let value = self.check_pure(&binding.value, ty, "a `let rec` of data")?;
            self.settle(binding.pattern.span)?;
            self.require_small(ty, binding.pattern.span)?;
            let mut uses = uses::uses(&value, &self.variables, &self.declarations);
            uses.retain(|used, _| all.variables.binary_search(used).is_ok());
            let product = uses::product(&value, &self.variables);
            definitions.push(Definition { variable, value, span, uses, product });
        }
        let is_value = definitions.iter().all(|it| self.is_nonexpansive(&it.value));
        // A term that stands for an error says nothing of what the source would make.
        if self.faults.all == faults {
            definitions.iter().try_for_each(|it| self.require_well_founded(it))?;
        } else {
            definitions.iter_mut().for_each(|it| it.uses.clear());
        }
        let (value, ty) = self.tie(definitions, &all.variables, bindings[0].pattern.span)?;
        self.note_newer_type(self.schemes[all.variables[0]].ty);
        self.level -= 1;
        let generics = self.generalise(ty, &all.variables, is_value);
        let pattern =
            Pattern::tuple(all.variables.iter().copied().map(Pattern::Variable).collect());
        Ok((Group::Plain(vec![Binding { pattern, generics, ty, value }]), all.variables))
    }

    fn require_well_founded(&self, definition: &Definition) -> Fallible<()> {
        let is_refused =
            |it: &(_, &(Need, Span))| it.1.0 > Need::Address || definition.product.is_none();
        let refused = definition.uses.iter().filter(is_refused).min_by_key(|it| it.1.1.start);
        let Some((&used, &(need, span))) = refused else { return Ok(()) };
        let name = &self.variables[used].name;
        let error =
            Diagnostic::new(Code::Syntax, format!("`let rec` may need `{name}` before it is made"));
        let error = match need > Need::Address {
            true => error.label(span, "its value is needed here"),
            false => error
                .label(span, "it is mentioned here")
                .label(definition.span, "and only running this can tell what it makes"),
        };
        let rule = "a right side that mentions these names must end in a function, `lazy` or new data,\n\
                    and may use them only there";
        Err(error.note(rule).into())
    }

    /// The tuple of the `variables`' values.
    fn tie(
        &mut self,
        definitions: Vec<Definition>,
        variables: &[Variable],
        span: Span,
    ) -> Fallible<Typed> {
        let (copies, mut knot) = (self.copies_of(variables), Knot::default());
        let made = Vec::from_iter(variables.iter().map(|it| self.use_variable(copies[it], span)));
        knot.meanings =
            variables.iter().zip(&made).map(|(&it, made)| (it, made.0.clone())).collect();
        // The most that is needed of each name before it is made.
        let (mut early, mut rest) = (FxHashMap::default(), Vec::new());
        for mut definition in definitions {
            let (copy, ty) = (copies[&definition.variable], self.schemes[definition.variable].ty);
            if definition.uses.is_empty() {
                knot.bind(Pattern::Variable(copy), (definition.value, ty));
            } else if let Expr::Lambda(_) = definition.value {
                early.extend(definition.uses.keys().map(|&it| (it, Need::Later)));
                if let Expr::Lambda(lambda) = definition.value.take() {
                    knot.functions.push((copy, *lambda));
                }
            } else {
                rest.push(definition);
            }
        }
        let mut stand_ins = Vec::new();
        for definition in &rest {
            for (&used, &(need, _)) in &definition.uses {
                early.entry(used).and_modify(|known| *known = need.max(*known)).or_insert(need);
            }
            let need = early.get(&definition.variable).copied();
            stand_ins.push(need.map(|it| self.stand_in(definition, it, &mut knot)).transpose()?);
        }
        let mut functions = std::mem::take(&mut knot.functions);
        functions.iter_mut().for_each(|(_, lambda)| knot.rewrite(&mut lambda.body));
        if !functions.is_empty() {
            knot.steps.push(Group::Recursive(RecursiveBindings {
                generics: Vec::new(),
                functions,
                is_polymorphic: false,
            }));
        }
        for (Definition { variable, mut value, .. }, stand_in) in rest.into_iter().zip(stand_ins) {
            knot.rewrite(&mut value);
            let (copy, mut value) = (copies[&variable], (value, self.schemes[variable].ty));
            if let Some(StandIn::Shell(shell)) = &stand_in {
                value = self.knot_helper("knot_fill", vec![shell.clone(), value], span)?;
            }
            knot.bind(Pattern::Variable(copy), value);
            let made = self.use_variable(copy, span);
            knot.meanings.insert(variable, made.0.clone());
            if let Some(StandIn::Cell(cell)) = stand_in {
                knot.bind(Pattern::Wildcard, self.knot_helper("knot_set", vec![cell, made], span)?);
            }
        }
        let (result, ty) = self.tuple_of(made);
        Ok((knot.steps.into_iter().rfold(result, |body, step| step.around(body)), ty))
    }

    fn stand_in(
        &mut self,
        definition: &Definition,
        need: Need,
        knot: &mut Knot,
    ) -> Fallible<StandIn> {
        let Definition { variable, span, .. } = *definition;
        let (name, ty) = (self.variables[variable].name.clone(), self.schemes[variable].ty);
        if let (Some(Product::Data(form, count)), Need::Address) = (&definition.product, need) {
            self.declarations.has_cyclic_data = true;
            let model = self.model(form, *count, ty, span)?;
            let shell = self.declare(name, ty);
            knot.bind(
                Pattern::Variable(shell),
                self.knot_helper("knot_shell", vec![(model, ty)], span)?,
            );
            let shell = self.use_variable(shell, span);
            knot.meanings.insert(variable, shell.0.clone());
            return Ok(StandIn::Shell(shell));
        }
        let unit = self.tuple_of(Vec::new());
        let empty = self.knot_helper("knot_cell", vec![unit], span)?;
        let cell = self.declare("cell".into(), empty.1);
        knot.bind(Pattern::Variable(cell), empty);
        let cell = self.use_variable(cell, span);
        let (mut contents, found) = self.knot_helper("knot_get", vec![cell.clone()], span)?;
        self.expect(span, found, ty)?;
        // Data can hold a function that looks in the cell only when it is called.
        if let (Some((Head::Arrow, parts)), Need::Address) = (self.store.compound(ty), need) {
            let (parameter, effect) = (parts[0], parts[1]);
            let [parameter, early] =
                [self.declare("argument".into(), parameter), self.declare(name, ty)];
            let argument = self.use_variable(parameter, span).0.into();
            let body = Expr::Apply { function: contents.into(), argument, effect };
            knot.functions
                .push((early, Lambda { parameter: Pattern::Variable(parameter), ty, body }));
            contents = self.use_variable(early, span).0;
        }
        knot.meanings.insert(variable, contents);
        Ok(StandIn::Cell(cell))
    }

    /// Data of type `ty` that is as large as `form` makes it of `count` operands, and holds only holes.
    fn model(&mut self, form: &DataForm, count: usize, ty: Type, span: Span) -> Fallible<Expr> {
        let Some((head, parts)) = self.store.compound(ty) else { return self.hole(ty, span) };
        let (form, parts) = (form.clone(), parts.clone());
        let types = match (&form, head) {
            (DataForm::List, _) => {
                return self.model(&DataForm::Construct(Constructor::CONS), 1, ty, span);
            }
            (&DataForm::Construct(constructor), _) => {
                let argument = self.constructor_argument(constructor, &parts, span)?;
                // The parts of a tuple or a record may lie in the constructor's own block.
                let operand = argument.map(|it| self.model(&DataForm::Tuple, 0, it, span));
                return Ok(Expr::Data { form, operands: Vec::from_iter(operand.transpose()?), ty });
            }
            (DataForm::Array, Head::Named(TypeName::ARRAY)) => vec![parts[0]; count],
            (_, Head::Tuple) => parts.to_vec(),
            (_, Head::Named(record)) if !self.declarations.fields(record).is_empty() => {
                let indices = 0..self.declarations.fields(record).len();
                let fields = Vec::from_iter(indices.map(|index| Field { record, index }));
                let ty = self.type_of_writer(&fields, ty);
                let hole = |this: &mut Self, ty| this.hole(ty, span);
                let operands = fields
                    .iter()
                    .map(|&it| self.fill_field(it, &parts, (ty, it.index), [span; 2], hole));
                let operands = operands.collect::<Fallible<_>>()?;
                return Ok(Expr::Data { form: DataForm::Record(fields), operands, ty });
            }
            _ => return self.hole(ty, span),
        };
        let operands = types.into_iter().map(|it| self.hole(it, span)).collect::<Fallible<_>>()?;
        Ok(Expr::Data { form, operands, ty })
    }

    fn hole(&mut self, ty: Type, span: Span) -> Fallible<Expr> {
        let unit = self.tuple_of(Vec::new());
        let (hole, found) = self.knot_helper("knot_hole", vec![unit], span)?;
        self.expect(span, found, ty).map(|()| hole)
    }

    fn knot_helper(&mut self, name: &str, arguments: Vec<Typed>, span: Span) -> Fallible<Typed> {
        let helper = self.stdlib_value(Provenance::StdlibPrivate, name, span)?;
        self.apply_quietly(helper, arguments, span)
    }
}

impl Knot {
    fn bind(&mut self, pattern: Pattern, (value, ty): Typed) {
        self.steps.push(Group::Plain(vec![Binding { pattern, generics: Vec::new(), ty, value }]));
    }

    fn rewrite(&self, expr: &mut Expr) {
        if let Expr::Variable { variable, .. } = expr
            && let Some(meaning) = self.meanings.get(variable)
        {
            *expr = meaning.clone();
        } else {
            expr.for_each_part_mut(|part| self.rewrite(part));
        }
    }
}
