//! Core to instructions: items, scopes and closures. Types play no part.

mod calls;
mod expressions;
mod itemised;
mod unwinding;

use super::code::{
    Address, Code, Function, FunctionInfo, HandlerInfo, Instruction, Place, Position, Slot,
};
use super::matching::Matcher;
use super::value::Value;
use crate::core::{
    Binding, Declarations, Expr, Handler, Item, Lambda, Pattern, Primitive, Program,
    RecursiveBindings, Table, Variable,
};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub use itemised::{Itemised, itemise};

/// The target of a forward jump, until `land` sets it.
const UNKNOWN: Address = Address::MAX;

/// Stands for the resumption of the nearest operation clause, which binds it.
const RESUMPTION: Variable = Variable(u32::MAX);

/// The variables of the functions that are being compiled together.
#[derive(Default)]
struct Scope {
    places: FxHashMap<Variable, Place>,
    captures: Vec<Variable>,
    /// How many slots the frame has at the end of the code so far.
    height: Slot,
}

struct Compiler<'a> {
    declarations: &'a Declarations,
    code: Code,
    scope: Scope,
    globals: FxHashMap<Variable, Place>,
    primitives: FxHashMap<Variable, Primitive>,
    /// The one closure of each primitive that serves as a value and reports no position.
    primitive_closures: FxHashMap<Primitive, Place>,
    /// For a variable that is bound to a lambda: how many arguments it takes before it acts.
    arities: FxHashMap<Variable, usize>,
    /// For each `ParameterCopy`, the variable of the clause.
    originals: FxHashMap<Variable, Variable>,
}

pub fn compile(program: &Program) -> Code {
    let mut compiler = Compiler::new(&program.declarations);
    program.items.iter().for_each(|(_, item)| compiler.item(item));
    compiler.emit(Instruction::Halt);
    compiler.code
}

impl<'a> Compiler<'a> {
    fn new(declarations: &'a Declarations) -> Self {
        Compiler {
            declarations,
            code: Code {
                instructions: Code::PRELUDE.into(),
                functions: Table::default(),
                handlers: Table::default(),
                globals: Vec::new(),
            },
            scope: Scope::default(),
            globals: FxHashMap::default(),
            primitives: FxHashMap::default(),
            primitive_closures: FxHashMap::default(),
            arities: FxHashMap::default(),
            originals: FxHashMap::default(),
        }
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Primitive { variable, primitive, .. } => {
                self.primitives.insert(*variable, *primitive);
            }
            Item::External(_) => unreachable!("the driver refuses to interpret an external"),
            Item::Let(binding) => {
                self.binding(binding);
                self.make_global(binding.pattern.variables());
            }
            Item::LetRec(bindings) => {
                self.recursive_bindings(bindings);
                self.make_global(bindings.functions.iter().map(|&(variable, _)| variable));
            }
            Item::Expression(expr, ty) => {
                self.expression(expr, Position::Inner);
                self.operate(Instruction::Print(*ty), 1, 0);
            }
        }
    }

    /// No continuation reaches past an item, so each of these is set just once.
    fn make_global(&mut self, variables: impl IntoIterator<Item = Variable>) {
        for variable in variables {
            self.push_variable(variable);
            let global = self.code.globals.len() as u32;
            self.code.globals.push(Value::Unit);
            self.operate(Instruction::Define(global), 1, 0);
            self.globals.insert(variable, Place::Global(global));
        }
        self.truncate(0);
    }

    fn here(&self) -> Address {
        self.code.instructions.len() as Address
    }

    /// Adds an instruction that leaves the frame's height as it is, and gives its address.
    fn emit(&mut self, instruction: Instruction) -> Address {
        self.code.instructions.push(instruction);
        self.here() - 1
    }

    fn operate(&mut self, instruction: Instruction, popped: usize, pushed: usize) -> Address {
        self.scope.height = self.scope.height - popped as Slot + pushed as Slot;
        self.emit(instruction)
    }

    fn truncate(&mut self, height: Slot) {
        self.scope.height = height;
        self.emit(Instruction::Truncate(height));
    }

    /// Makes the instruction at `jump` go to the next one that is emitted.
    fn land(&mut self, jump: Address) {
        let here = self.here();
        match &mut self.code.instructions[jump as usize] {
            Instruction::Jump(target)
            | Instruction::JumpUnless(target)
            | Instruction::Match { otherwise: target, .. }
            | Instruction::Catch { otherwise: target }
            | Instruction::EnterLoop { exit: target, .. } => *target = here,
            _ => unreachable!("only a jump lands"),
        }
    }

    fn constant(&mut self, value: Value) -> Place {
        self.code.globals.push(value);
        Place::Global(self.code.globals.len() as u32 - 1)
    }

    fn push(&mut self, place: Place) {
        self.operate(Instruction::Push(place), 0, 1);
    }

    fn push_constant(&mut self, value: Value) {
        let place = self.constant(value);
        self.push(place);
    }

    fn push_variable(&mut self, variable: Variable) {
        let place = self.place(variable);
        self.push(place);
    }

    fn original(&self, variable: Variable) -> Variable {
        self.originals.get(&variable).copied().unwrap_or(variable)
    }

    /// Captures the variable if it belongs to an enclosing function.
    fn place(&mut self, variable: Variable) -> Place {
        let variable = self.original(variable);
        if let Some(&global) = self.globals.get(&variable) {
            return global;
        }
        let Scope { places, captures, .. } = &mut self.scope;
        *places.entry(variable).or_insert_with(|| {
            captures.push(variable);
            Place::Captured(captures.len() as u32 - 1)
        })
    }

    /// Gives the pattern's variables new slots. Where it fails, it takes the jump that this returns.
    fn match_slot(&mut self, subject: Slot, pattern: &Pattern) -> Address {
        let (variables, first) = (pattern.variables(), self.scope.height);
        let slot_of = |variable| first + variables.partition_point(|&v| v < variable) as Slot;
        let (declarations, compiler) = (self.declarations, RefCell::new(&mut *self));
        let place_of_stamp = |constructor| compiler.borrow_mut().place_of_stamp(constructor);
        let matcher = Box::new(Matcher::new(pattern, &slot_of, &place_of_stamp, declarations));
        self.scope.places.extend(variables.iter().map(|&v| (v, Place::Local(slot_of(v)))));
        self.scope.height += variables.len() as Slot;
        let height = self.scope.height;
        self.emit(Instruction::Match { subject, matcher, height, otherwise: UNKNOWN })
    }

    /// The pattern is exhaustive.
    fn bind(&mut self, subject: Slot, pattern: &Pattern) {
        if let Pattern::Variable(variable) = pattern {
            self.scope.places.insert(*variable, Place::Local(subject));
        } else if !pattern.variables().is_empty() {
            let jump = self.match_slot(subject, pattern);
            self.land(jump);
        }
    }

    fn binding(&mut self, binding: &Binding) {
        if let (Pattern::Variable(variable), Expr::Lambda(lambda)) =
            (&binding.pattern, &binding.value)
        {
            self.arities.insert(*variable, self.uncurry(lambda).0.len());
        }
        self.expression(&binding.value, Position::Inner);
        self.bind(self.scope.height - 1, &binding.pattern);
    }

    fn recursive_bindings(&mut self, RecursiveBindings { functions, .. }: &RecursiveBindings) {
        let first_slot = self.scope.height;
        self.closures(functions.len(), |compiler| {
            let ids: Vec<_> = functions.iter().map(|_| compiler.new_function()).collect();
            for ((variable, lambda), &id) in functions.iter().zip(&ids) {
                compiler.scope.places.insert(*variable, Place::Sibling(id));
                compiler.arities.insert(*variable, compiler.uncurry(lambda).0.len());
            }
            for ((_, lambda), id) in functions.iter().zip(ids) {
                let (parameters, body) = compiler.uncurry(lambda);
                compiler.function(id, &parameters, body);
            }
        });
        for (slot, (variable, _)) in (first_slot..).zip(functions) {
            self.scope.places.insert(*variable, Place::Local(slot));
        }
    }

    fn lambda(&mut self, lambda: &Lambda) {
        let (parameters, body) = self.uncurry(lambda);
        self.closures(1, |compiler| compiler.anonymous_function(&parameters, body));
    }

    /// Joins nested lambdas, as far as nothing shows when each parameter is matched.
    fn uncurry<'e>(&self, mut lambda: &'e Lambda) -> (Vec<&'e Pattern>, &'e Expr) {
        let mut parameters = vec![&lambda.parameter];
        while let Expr::Lambda(inner) = &lambda.body
            && !lambda.parameter.reads_mutable_state(self.declarations)
        {
            lambda = inner;
            parameters.push(&lambda.parameter);
        }
        (parameters, &lambda.body)
    }

    fn handle(&mut self, body: &Expr, handler: &Handler, position: Position) {
        if handler.clauses.is_empty() {
            self.outcome(body, handler, Position::Inner);
            return self.answer(handler, position);
        }
        let info = self.closures(1, |compiler| {
            let body_function = compiler.start_anonymous_function(0);
            compiler.outcome(body, handler, Position::Tail);
            let answers = handler.return_clause.is_some() || !handler.exception_cases.is_empty();
            let return_clause = answers.then(|| {
                let function = compiler.start_anonymous_function(1);
                compiler.answer(handler, Position::Tail);
                function
            });
            // These come last, because they hide the resumption that the others may capture.
            let clauses = handler.clauses.iter().map(|clause| {
                let parameters = [&clause.parameter, &Pattern::Variable(RESUMPTION)];
                (clause.operation, compiler.anonymous_function(&parameters, &clause.body))
            });
            HandlerInfo { body: body_function, return_clause, clauses: clauses.collect() }
        });
        let handler = self.code.handlers.push(info);
        self.emit(Instruction::Handle(handler, position));
    }

    /// Pushes closures for the first `count` of the functions that `define` makes.
    fn closures<T>(&mut self, count: usize, define: impl FnOnce(&mut Self) -> T) -> T {
        let first = Function(self.code.functions.len() as u32);
        let past_bodies = self.emit(Instruction::Jump(UNKNOWN));
        let outer = std::mem::take(&mut self.scope);
        let defined = define(self);
        let inner = std::mem::replace(&mut self.scope, outer);
        self.land(past_bodies);
        let captures = inner.captures.into_iter().map(|variable| self.place(variable)).collect();
        self.operate(Instruction::Closures { first, count: count as u32, captures }, 0, count);
        defined
    }

    fn new_function(&mut self) -> Function {
        self.code.functions.push(FunctionInfo::default())
    }

    fn anonymous_function(&mut self, parameters: &[&Pattern], body: &Expr) -> Function {
        let function = self.new_function();
        self.function(function, parameters, body);
        function
    }

    fn start_anonymous_function(&mut self, arity: u32) -> Function {
        let function = self.new_function();
        self.start_function(function, arity);
        function
    }

    /// The code that follows is the function's.
    fn start_function(&mut self, function: Function, arity: u32) {
        self.code.functions[function] = FunctionInfo { entry: self.here(), arity };
        self.scope.height = arity + 1;
    }

    fn function(&mut self, function: Function, parameters: &[&Pattern], body: &Expr) {
        self.start_function(function, parameters.len() as u32);
        (1..).zip(parameters).for_each(|(slot, parameter)| self.bind(slot, parameter));
        self.expression(body, Position::Tail);
    }
}
