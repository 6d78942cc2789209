//! Core to instructions: items, scopes and closures. Types play no part.

mod calls;
mod data;
mod emit;
mod expressions;
mod itemised;
mod patterns;
mod primitives;
mod unwinding;

use super::bits::Head;
use super::code::{
    Address, Area, Code, Control, Function, FunctionInfo, HandlerInfo, Instruction, Operand,
    Position, Site, Slot, Unary,
};
use super::value::Value;
use crate::core::{
    Binding, Declarations, Expr, Handler, Item, Lambda, Pattern, Primitive, Program,
    RecursiveBindings, Variable,
};
use rustc_hash::FxHashMap;

pub use itemised::{Itemised, itemise};

/// Stands for the resumption of the nearest operation clause, which binds it.
const RESUMPTION: Variable = Variable(u32::MAX);

#[derive(Clone, Copy)]
enum Place {
    At(Operand),
    /// A local function that is defined together with the running one, or that one itself.
    Sibling(Function),
}

/// A function that a variable is known to be.
#[derive(Clone, Copy)]
struct Known {
    function: Function,
    is_top_level: bool,
}

/// The functions that are being compiled together, or else the items.
#[derive(Default)]
struct Scope {
    /// Such code can capture nothing, and never looks at its closure.
    is_top_level: bool,
    places: FxHashMap<Variable, Place>,
    captures: Vec<Variable>,
    /// How many slots the frame has at the end of the code so far.
    height: Slot,
    /// They join the program's code when the scope ends, after those of the functions inside it.
    instructions: Vec<(Instruction, Site)>,
    /// Where among them each function starts.
    entries: Vec<(Function, usize)>,
}

struct Compiler<'a> {
    declarations: &'a Declarations,
    code: Code,
    scope: Scope,
    globals: FxHashMap<Variable, Operand>,
    primitives: FxHashMap<Variable, Primitive>,
    /// The one closure of each primitive that serves as a value and reports no position.
    primitive_closures: FxHashMap<Primitive, Operand>,
    known: FxHashMap<Variable, Known>,
    /// For each `ParameterCopy`, the variable of the clause.
    originals: FxHashMap<Variable, Variable>,
}

/// Also gives the address at which the program starts.
pub fn compile(program: &Program) -> (Code, Address) {
    let mut compiler = Compiler::new(&program.declarations);
    program.items.iter().for_each(|(_, item)| compiler.item(item));
    let start = compiler.halt();
    (compiler.code, start)
}

impl<'a> Compiler<'a> {
    fn new(declarations: &'a Declarations) -> Self {
        Compiler {
            declarations,
            code: Code::prelude(),
            scope: Scope { is_top_level: true, ..Scope::default() },
            globals: FxHashMap::default(),
            primitives: FxHashMap::default(),
            primitive_closures: FxHashMap::default(),
            known: FxHashMap::default(),
            originals: FxHashMap::default(),
        }
    }

    /// Ends the code of the items since the last `Halt`, and gives its address.
    fn halt(&mut self) -> Address {
        self.emit(Instruction::Halt);
        self.finish_scope()
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Primitive { variable, primitive, .. } => {
                self.primitives.insert(*variable, *primitive);
            }
            Item::External(_) => unreachable!("the driver refuses to interpret an external"),
            Item::Let(binding) => {
                self.binding(binding, true);
                binding.pattern.variables().into_iter().for_each(|it| self.make_global(it));
                self.clear_from(0);
            }
            Item::LetRec(bindings) => self.recursive_bindings(bindings, true),
            Item::Expression(expr, ty) => {
                self.expression(expr, Position::Inner);
                self.control(Control::Print(*ty), 1, 0);
            }
        }
    }

    /// No continuation reaches past an item, so each global is set just once.
    fn make_global(&mut self, variable: Variable) {
        let mut value = self.read(variable);
        if value.index_in(Area::Globals).is_none() {
            self.push(value);
            value = Operand::global(self.define() as usize);
        }
        self.globals.insert(variable, value);
    }

    /// Pops a value into a new global.
    fn define(&mut self) -> u32 {
        let global = self.code.globals.len() as u32;
        self.code.globals.push(Value::Unit);
        self.control(Control::Define(global), 1, 0);
        global
    }

    fn original(&self, variable: Variable) -> Variable {
        self.originals.get(&variable).copied().unwrap_or(variable)
    }

    /// Captures the variable if it belongs to an enclosing function.
    fn place(&mut self, variable: Variable) -> Place {
        let variable = self.original(variable);
        if let Some(&global) = self.globals.get(&variable) {
            return Place::At(global);
        }
        let Scope { places, captures, is_top_level, .. } = &mut self.scope;
        *places.entry(variable).or_insert_with(|| {
            assert!(!*is_top_level, "a checked program binds every variable");
            captures.push(variable);
            Place::At(Operand::captured(captures.len() - 1))
        })
    }

    fn read(&mut self, variable: Variable) -> Operand {
        match self.place(variable) {
            Place::At(operand) => operand,
            Place::Sibling(function) => self.sibling(function, Operand::local(0)),
        }
    }

    fn sibling(&mut self, function: Function, from: Operand) -> Operand {
        let to = self.scope.height;
        self.produce(to, Instruction::Sibling(function, Unary { to, from }))
    }

    /// The value stays where it is for as long as the variable is in scope.
    fn name(&mut self, variable: Variable, value: Operand) {
        self.scope.places.insert(variable, Place::At(value.kept()));
    }

    fn binding(&mut self, Binding { pattern, value, .. }: &Binding, is_top_level: bool) {
        match (pattern, value) {
            (&Pattern::Variable(variable), Expr::Lambda(lambda)) => {
                let (function, closure) = self.lambda(lambda, is_top_level);
                self.known.insert(variable, Known { function, is_top_level });
                return self.name(variable, closure);
            }
            // A functor gets the members of its argument so.
            (&Pattern::Variable(alias), Expr::Variable { variable, .. }) => {
                if let Some(&known) = self.known.get(variable) {
                    self.known.insert(alias, known);
                } else if let Some(&primitive) = self.primitives.get(variable)
                    && primitive.arity() > 0
                    && !primitive.is_located()
                {
                    self.primitives.insert(alias, primitive);
                }
            }
            _ => {}
        }
        let subject = self.subject(value, [pattern]);
        self.bind(&subject, pattern);
    }

    fn recursive_bindings(&mut self, bindings: &RecursiveBindings, is_top_level: bool) {
        let mut members = Vec::new();
        for (variable, lambda) in &bindings.functions {
            let (parameters, body) = self.uncurry(lambda);
            let function = self.new_function(parameters.len());
            self.known.insert(*variable, Known { function, is_top_level });
            if is_top_level {
                let closure = self.constant(Value::Closure(function, None));
                self.globals.insert(*variable, closure);
            }
            members.push((*variable, function, parameters, body));
        }
        let ((), captures) = self.in_new_scope(is_top_level, |compiler| {
            let siblings = members.iter().map(|member| (member.0, Place::Sibling(member.1)));
            compiler.scope.places.extend(siblings);
            for (_, function, parameters, body) in &members {
                compiler.function(*function, parameters, body);
            }
        });
        if is_top_level {
            return;
        }
        let mut first = None;
        for (variable, function, ..) in members {
            let closure = match first {
                None => *first.insert(self.closure(function, &captures)),
                Some(first) => self.sibling(function, Operand::kept(first)),
            };
            self.name(variable, closure);
        }
    }

    fn lambda(&mut self, lambda: &Lambda, is_top_level: bool) -> (Function, Operand) {
        let (parameters, body) = self.uncurry(lambda);
        let (function, captures) = self
            .in_new_scope(is_top_level, |compiler| compiler.anonymous_function(&parameters, body));
        (function, self.closure(function, &captures))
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
        let (info, captures) = self.in_new_scope(false, |compiler| {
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
        let closure = self.closure(info.body, &captures);
        self.push(closure);
        let handler = self.code.handlers.push(info);
        self.control(Control::Handle(handler, position), 1, 1);
    }

    /// Also gives the variables that the functions of `define` capture.
    fn in_new_scope<T>(
        &mut self,
        is_top_level: bool,
        define: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Variable>) {
        let outer = std::mem::replace(&mut self.scope, Scope { is_top_level, ..Scope::default() });
        let defined = define(self);
        self.finish_scope();
        (defined, std::mem::replace(&mut self.scope, outer).captures)
    }

    fn closure(&mut self, function: Function, captures: &[Variable]) -> Operand {
        if captures.is_empty() {
            return self.constant(Value::Closure(function, None));
        }
        let to = self.scope.height;
        let fields = captures.iter().map(|&variable| self.read(variable)).collect();
        self.produce(to, Instruction::Make { to, head: Head::closure(function), fields })
    }

    fn new_function(&mut self, arity: usize) -> Function {
        self.code.functions.push(FunctionInfo { entry: 0, arity: arity as u32 })
    }

    fn anonymous_function(&mut self, parameters: &[&Pattern], body: &Expr) -> Function {
        let function = self.new_function(parameters.len());
        self.function(function, parameters, body);
        function
    }

    fn start_anonymous_function(&mut self, arity: usize) -> Function {
        let function = self.new_function(arity);
        self.start_function(function);
        function
    }

    /// The code that follows is the function's.
    fn start_function(&mut self, function: Function) {
        self.scope.entries.push((function, self.here()));
        self.scope.height = self.code.functions[function].arity + 1;
    }

    fn function(&mut self, function: Function, parameters: &[&Pattern], body: &Expr) {
        self.start_function(function);
        for (slot, parameter) in (1..).zip(parameters) {
            self.bind(&[Operand::local(slot)], parameter);
        }
        self.expression(body, Position::Tail);
    }
}
