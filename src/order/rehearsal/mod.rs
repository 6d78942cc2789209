//! Finds what each call in a program reads and writes, by rehearsing it on unknown values.
//!
//! Each function of the program is gone through once, with new objects for its parameters. A call in
//! it is *entered* if its function is known, to a limited number of steps and never recursively.
//! Two objects are the same only if they plainly are, so this errs towards finding nothing.

mod storage;

use super::access::{Access, Mode, Object, SCANNERS, Slot};
use crate::core::{
    Case, Constructor, DataForm, Declarations, Expr, Item, Lambda, Literal, Pattern,
    RecursiveBindings, Table, Variable, Variables,
};
use crate::source::{Origin, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

const STEPS_FOR_A_CALL: usize = 600;

/// All calls together get this many steps, and `STEPS_FOR_A_TERM` more for each term of the program.
const FIRST_STEPS: usize = 100_000;
const STEPS_FOR_A_TERM: usize = 10;

/// A callback is judged by this many of its accesses.
const ACCESSES_OF_A_CALLBACK: usize = 32;

/// A longer string is not compared with others.
const MAX_KEY_BYTES: usize = 64;

/// What is known of an object.
#[derive(Clone)]
enum Known<'p> {
    Nothing,
    PartOf(Object),
    /// A number that is this one plus or minus another.
    SumWith([Object; 2]),
    Constant(&'p Literal),
    Constructed(Constructor),
    Closure(&'p Lambda, Scope<'p>),
    /// With its name, its arity, and the operands that it has so far.
    Primitive(&'static str, usize, SmallVec<[Object; 2]>),
}

/// The variables of the calls that have been entered. All others are in `Rehearsal::values`.
type Scope<'p> = Option<Rc<Link<'p>>>;

struct Link<'p> {
    bound: Bound<'p>,
    outer: Scope<'p>,
}

enum Bound<'p> {
    One(Variable, Object),
    Group(&'p RecursiveBindings),
}

struct Rehearsal<'p> {
    declarations: &'p Declarations,
    variables: &'p Variables,
    objects: Table<Object, Known<'p>>,
    parts: FxHashMap<(Object, Slot), Object>,
    /// By their spelling, so that equal indices and keys are one object.
    constants: FxHashMap<String, Object>,
    values: FxHashMap<Variable, Object>,
    /// The functions that are being run, outermost first.
    entered: Vec<&'p Lambda>,
    steps_left: usize,
    steps_left_in_call: usize,
    site: Span,
    body: u32,
    bodies: u32,
    /// The stdlib's functions are only ever entered.
    origin: Origin,
    is_seeded_by_chance: bool,
    accesses: Vec<Access>,
    /// For a parameter, what some function that it is given changes, if two calls of that clash.
    callbacks: FxHashMap<Object, Object>,
}

pub fn accesses(
    items: &[(Origin, Item)],
    declarations: &Declarations,
    variables: &Variables,
) -> Vec<Access> {
    let mut rehearsal = Rehearsal {
        declarations,
        variables,
        objects: Object::table(|| Known::Nothing),
        parts: FxHashMap::default(),
        constants: FxHashMap::default(),
        values: FxHashMap::default(),
        entered: Vec::new(),
        steps_left: FIRST_STEPS,
        steps_left_in_call: 0,
        site: Span::default(),
        body: 0,
        bodies: 0,
        origin: Origin::Stdlib,
        is_seeded_by_chance: false,
        accesses: Vec::new(),
        callbacks: FxHashMap::default(),
    };
    for (origin, item) in items {
        rehearsal.origin = *origin;
        rehearsal.item(item);
    }
    let Rehearsal { mut accesses, is_seeded_by_chance, callbacks, .. } = rehearsal;
    accesses.retain(|access| access.mode != Mode::Call || callbacks.contains_key(&access.object));
    for call in accesses.iter_mut().filter(|access| access.mode == Mode::Call) {
        (call.object, call.mode) = (callbacks[&call.object], Mode::Advance);
    }
    // Such numbers are as good in one order as in another.
    accesses.retain(|access| !(is_seeded_by_chance && access.object == Object::RANDOM));
    // Most objects live within one call, and would only crowd out those that can clash.
    let mut only_sites: FxHashMap<Object, Option<Span>> = FxHashMap::default();
    for access in &accesses {
        let only = only_sites.entry(access.object).or_insert(Some(access.site));
        only.take_if(|site| *site != access.site);
    }
    accesses.retain(|it| it.object == Object::HANDLER || only_sites[&it.object].is_none());
    accesses
}

impl<'p> Rehearsal<'p> {
    fn item(&mut self, item: &'p Item) {
        match item {
            Item::Primitive { variable, primitive, .. } => {
                let object = match primitive.name() {
                    "stdin" => Object::STDIN,
                    "stdout" => Object::STDOUT,
                    "stderr" => Object::STDERR,
                    name => self.object(Known::Primitive(name, primitive.arity(), SmallVec::new())),
                };
                self.values.insert(*variable, object);
            }
            Item::Let(binding) => {
                let value = self.term(&binding.value, &None, true);
                self.bind(&binding.pattern, value, &mut None);
            }
            Item::LetRec(group) => self.bind_group(group, &mut None),
            Item::Expression(term, _) => _ = self.term(term, &None, false),
            Item::External(_) => {}
        }
    }

    fn object(&mut self, known: Known<'p>) -> Object {
        self.objects.push(known)
    }

    fn unknown(&mut self) -> Object {
        self.object(Known::Nothing)
    }

    fn part(&mut self, holder: Object, slot: Slot) -> Object {
        let objects = &mut self.objects;
        *self.parts.entry((holder, slot)).or_insert_with(|| objects.push(Known::PartOf(holder)))
    }

    fn is_inside_call(&self) -> bool {
        !self.entered.is_empty()
    }

    fn note(&mut self, object: Object, slot: Slot, mode: Mode) {
        self.accesses.push(Access { object, slot, mode, site: self.site, body: self.body });
    }

    /// How many parts of one term are looked at, so that a huge one cannot make each call slow.
    fn most_parts(&self) -> usize {
        if self.is_inside_call() {
            self.steps_left_in_call.min(self.steps_left) + 2
        } else {
            usize::MAX
        }
    }

    /// Tells whether there was a step left.
    fn take_step(&mut self) -> bool {
        if !self.is_inside_call() {
            self.steps_left += STEPS_FOR_A_TERM;
            return true;
        }
        let Some(rest) = self.steps_left_in_call.min(self.steps_left).checked_sub(1) else {
            return false;
        };
        (self.steps_left_in_call, self.steps_left) = (rest, self.steps_left - 1);
        true
    }

    /// A call need not be entered unless `matters`: it is part of an operand, or a `let` names its value.
    fn term(&mut self, term: &'p Expr, scope: &Scope<'p>, matters: bool) -> Object {
        if !self.take_step() {
            return self.unknown();
        }
        match term {
            Expr::Variable { variable, .. } => self.variable(*variable, scope),
            Expr::Literal(Literal::String(text)) if text.len() > MAX_KEY_BYTES => self.unknown(),
            Expr::Literal(literal) => {
                let objects = &mut self.objects;
                let known = self.constants.entry(literal.to_string());
                *known.or_insert_with(|| objects.push(Known::Constant(literal)))
            }
            Expr::Lambda(lambda) => {
                self.go_through(lambda);
                self.object(Known::Closure(lambda, scope.clone()))
            }
            Expr::Apply { function, argument, .. } => {
                let callee = self.term(function, scope, matters);
                let before_argument = self.accesses.len();
                let argument = self.term(argument, scope, true);
                self.start_at(function);
                match &self.objects[callee] {
                    Known::Closure(..) if !matters && !self.is_inside_call() => self.unknown(),
                    _ => {
                        let before = (self.accesses.len(), self.unknown());
                        let result = self.apply(callee, argument, before_argument);
                        self.note_callback(function, before);
                        result
                    }
                }
            }
            Expr::Let(binding, body) => {
                let (value, mut scope) = (self.term(&binding.value, scope, true), scope.clone());
                self.bind(&binding.pattern, value, &mut scope);
                self.term(body, &scope, matters)
            }
            Expr::LetRec(group, body) => {
                let mut scope = scope.clone();
                self.bind_group(group, &mut scope);
                self.term(body, &scope, matters)
            }
            Expr::Sequence(first, second) => {
                let first = self.term(first, scope, matters);
                let second = self.term(second, scope, matters);
                if first == Object::NEVER { first } else { second }
            }
            Expr::If(condition, then, otherwise) => {
                let condition = self.term(condition, scope, matters);
                let branches = match self.objects[condition] {
                    Known::Constant(Literal::Bool(holds)) if self.is_inside_call() => {
                        vec![if *holds { then } else { otherwise }]
                    }
                    _ => vec![then, otherwise],
                };
                self.one_of(branches, |this, branch| this.term(branch, scope, matters))
            }
            Expr::Match(subject, cases) => {
                let subject = self.term(subject, scope, matters);
                let cases = cases.iter().take(self.most_parts());
                let possible = cases.filter(|case| self.may_match(&case.pattern, subject));
                self.one_of(possible.collect(), |this, case| {
                    this.case(case, subject, scope, matters)
                })
            }
            Expr::Handle(body, handler) if handler.is_try => {
                let mut value = self.term(body, scope, matters);
                let cases = [None].into_iter().chain(handler.exception_cases.iter().map(Some));
                let caught = self.unknown();
                self.one_of(cases.collect(), |this, case| match (case, &handler.return_clause) {
                    (Some(case), _) => this.case(case, caught, scope, matters),
                    (None, None) => value,
                    (None, Some((pattern, body))) => {
                        let mut scope = scope.clone();
                        this.bind(pattern, value, &mut scope);
                        value = this.term(body, &scope, matters);
                        value
                    }
                })
            }
            // Outside all calls it has no site here, and is found in the text.
            Expr::Perform { argument, .. } if self.is_inside_call() => {
                self.term(argument, scope, matters);
                self.accesses.push(Access::of_performing(self.site));
                self.unknown()
            }
            Expr::Handle(..) => {
                let first = self.accesses.len();
                term.for_each_part(|part| _ = self.term(part, scope, matters));
                let inside = self.accesses.split_off(first).into_iter();
                self.accesses.extend(inside.filter(|it| it.object != Object::HANDLER));
                self.unknown()
            }
            Expr::Data { form, operands, .. } => self.data(form, operands, scope),
            Expr::AssertionFailure(..) => Object::NEVER,
            _ => {
                term.for_each_part(|part| _ = self.term(part, scope, matters));
                self.unknown()
            }
        }
    }

    /// After a call of `function`. If that is a parameter of a function that has been entered, notes
    /// whether a second call would clash, as in `f x :: map f rest`. The call made the accesses from
    /// `first` on, and the objects after `newest`.
    fn note_callback(&mut self, mut function: &Expr, (first, newest): (usize, Object)) {
        if !self.is_inside_call() || self.accesses.len() == first {
            return;
        }
        while let Expr::Apply { function: inner, .. } = function {
            function = inner;
        }
        let Expr::Variable { variable, .. } = function else { return };
        let Some(&parameter) = self.values.get(variable) else { return };
        if !matches!(self.objects[parameter], Known::Nothing | Known::PartOf(_)) {
            return;
        }
        let made = self.accesses[first..].iter().take(ACCESSES_OF_A_CALLBACK);
        let mut lasting = made.clone().filter(|it| it.object < newest);
        if let Some(access) = lasting.find(|it| made.clone().any(|other| it.clashes_with(other))) {
            self.callbacks.entry(parameter).or_insert(access.object);
        }
    }

    /// Outside all calls, makes the first name in `term` the site of what follows.
    fn start_at(&mut self, mut term: &Expr) {
        while !self.is_inside_call() {
            term = match term {
                Expr::Apply { function, .. } => function,
                Expr::Data { form: DataForm::Field(_), operands, .. } => &operands[0],
                _ => {
                    let span = if let Expr::Variable { span, .. } = term {
                        *span
                    } else {
                        Span::default()
                    };
                    (self.site, self.steps_left_in_call) = (span, STEPS_FOR_A_CALL);
                    return;
                }
            };
        }
    }

    fn variable(&mut self, variable: Variable, mut scope: &Scope<'p>) -> Object {
        while let Some(link) = scope {
            match link.bound {
                Bound::One(name, value) if name == variable => return value,
                Bound::One(..) => {}
                Bound::Group(group) => {
                    if let Some((_, lambda)) = group.functions.iter().find(|it| it.0 == variable) {
                        return self.object(Known::Closure(lambda, scope.clone()));
                    }
                }
            }
            scope = &link.outer;
        }
        let info = &self.variables[variable];
        match info.stdlib_module().map(|module| module.name()) {
            Some("Random") => {
                self.is_seeded_by_chance |=
                    info.name == "self_init" && self.origin == Origin::Program;
            }
            Some("Scanf") => {
                if let Some(&(name, arity)) = SCANNERS.iter().find(|it| it.0 == info.name) {
                    return self.object(Known::Primitive(name, arity, SmallVec::new()));
                }
            }
            _ => {}
        }
        *self.values.entry(variable).or_insert_with(|| self.objects.push(Known::Nothing))
    }

    /// Rehearses a function of the program where it is written.
    fn go_through(&mut self, lambda: &'p Lambda) {
        if self.is_inside_call() || self.origin == Origin::Stdlib {
            return;
        }
        self.bodies += 1;
        let outer = std::mem::replace(&mut self.body, self.bodies);
        let (parameter, mut scope) = (self.unknown(), None);
        self.site = Span::default();
        self.bind(&lambda.parameter, parameter, &mut scope);
        self.term(&lambda.body, &scope, false);
        self.body = outer;
    }

    fn bind_variable(&mut self, variable: Variable, value: Object, scope: &mut Scope<'p>) {
        if self.is_inside_call() {
            *scope =
                Some(Rc::new(Link { bound: Bound::One(variable, value), outer: scope.take() }));
        } else {
            self.values.insert(variable, value);
        }
    }

    fn bind_group(&mut self, group: &'p RecursiveBindings, scope: &mut Scope<'p>) {
        if self.is_inside_call() {
            *scope = Some(Rc::new(Link { bound: Bound::Group(group), outer: scope.take() }));
            return;
        }
        for (variable, lambda) in &group.functions {
            let closure = self.object(Known::Closure(lambda, None));
            self.values.insert(*variable, closure);
        }
        group.functions.iter().for_each(|(_, lambda)| self.go_through(lambda));
    }

    fn bind(&mut self, pattern: &Pattern, value: Object, scope: &mut Scope<'p>) {
        match pattern {
            Pattern::Variable(variable) => self.bind_variable(*variable, value, scope),
            Pattern::Alias(inner, variable) => {
                self.bind_variable(*variable, value, scope);
                self.bind(inner, value, scope);
            }
            Pattern::Construct(_, parts) | Pattern::Tuple(parts) => {
                for (index, inner) in parts.iter().enumerate() {
                    let part = self.part(value, Slot::Field(index));
                    self.bind(inner, part, scope);
                }
            }
            Pattern::Record(fields) => {
                for (field, inner) in fields {
                    // Outside a call, a pattern has no site.
                    let part = match self.is_inside_call() {
                        true => self.read_field(value, *field),
                        false => self.part(value, Slot::Field(field.index)),
                    };
                    self.bind(inner, part, scope);
                }
            }
            _ => {
                for variable in pattern.variables() {
                    let value = self.unknown();
                    self.bind_variable(variable, value, scope);
                }
            }
        }
    }

    /// Outside a call every case counts, since each may hold operands.
    fn may_match(&self, pattern: &Pattern, subject: Object) -> bool {
        match (pattern, &self.objects[subject]) {
            _ if !self.is_inside_call() => true,
            (Pattern::Construct(wanted, _), Known::Constructed(found)) => wanted == found,
            (Pattern::Literal(wanted), Known::Constant(found)) => wanted == *found,
            _ => true,
        }
    }

    fn case(
        &mut self,
        case: &'p Case,
        subject: Object,
        scope: &Scope<'p>,
        matters: bool,
    ) -> Object {
        let mut scope = scope.clone();
        self.bind(&case.pattern, subject, &mut scope);
        if let Some(guard) = &case.guard {
            self.term(guard, &scope, matters);
        }
        self.term(&case.body, &scope, matters)
    }

    /// Runs each of the `branches`. Inside a call, two things do not count: a branch that ends in a
    /// failure, and a store that is made only sometimes, which is how a cache or a best result is kept.
    fn one_of<T>(
        &mut self,
        branches: Vec<T>,
        mut run: impl FnMut(&mut Self, T) -> Object,
    ) -> Object {
        let (first, mut values) = (self.accesses.len(), Vec::new());
        for branch in branches {
            let start = self.accesses.len();
            match run(self, branch) {
                Object::NEVER if self.is_inside_call() => self.accesses.truncate(start),
                Object::NEVER => {}
                value => values.push(value),
            }
        }
        match values[..] {
            [] => Object::NEVER,
            [only] => only,
            _ => {
                if self.is_inside_call() {
                    let made = self.accesses.split_off(first).into_iter();
                    self.accesses.extend(made.filter(|it| !matches!(it.mode, Mode::Store(_))));
                }
                self.unknown()
            }
        }
    }

    fn apply(&mut self, callee: Object, argument: Object, before_argument: usize) -> Object {
        match self.objects[callee].clone() {
            _ if callee == Object::NEVER => callee,
            Known::Closure(lambda, mut scope)
                if !self.entered.iter().any(|&entered| std::ptr::eq(entered, lambda)) =>
            {
                self.entered.push(lambda);
                self.bind(&lambda.parameter, argument, &mut scope);
                let result = self.term(&lambda.body, &scope, true);
                self.entered.pop();
                result
            }
            Known::Primitive(name, arity, mut operands) => {
                operands.push(argument);
                match operands.len() == arity {
                    true => self.primitive(name, &operands, before_argument),
                    false => self.object(Known::Primitive(name, arity, operands)),
                }
            }
            Known::Nothing | Known::PartOf(_) => {
                self.note(callee, Slot::Whole, Mode::Call);
                self.unknown()
            }
            _ => self.unknown(),
        }
    }
}
