//! Declaring, raising and catching exceptions.

use super::calculus::Pattern;
use super::scope::Scope;
use super::types::{Type, arrow, pair};
use super::{Feature, Generator, Rule};
use crate::random::tree::{Kind, Node, atom, concatenate, form};

#[derive(Clone, Debug)]
pub struct Exception {
    /// With its module, if it needs that.
    pub name: String,
    pub payload: Option<Type>,
}

/// Each takes an integer, gives one or fails, and has a pattern for what it raises.
const FAILING_PRIMITIVES: [(&str, &str); 10] = [
    ("(12 / ($ mod 2))", "Division_by_zero"),
    ("(7 mod ($ mod 3))", "Division_by_zero"),
    ("([| 3; 4 |].($ mod 4))", "Invalid_argument _"),
    ("(Char.code (\"ab\".[$ mod 4]))", "Invalid_argument _"),
    ("(String.length (String.sub \"ab\" 1 ($ mod 4)))", "Invalid_argument _"),
    ("(assert ($ mod 2 = 0); 0)", "Assert_failure _"),
    ("(int_of_string (if $ > 3 then \"4\" else \"four\"))", "Failure _"),
    ("(List.nth [5; 6] (abs ($ mod 4)))", "Failure _"),
    ("(List.assoc ($ mod 2) [(0, 8)])", "Not_found"),
    ("(if $ > 3 then 1 else compare (0, succ) (0, pred))", "Invalid_argument _"),
];

/// What is worth putting under a `try`.
const ATTEMPTS: &[(Rule, [usize; 2])] = &[
    (Generator::effectful, [0, 6]),
    (Generator::handle, [0, 4]),
    (Generator::handle_with_state, [0, 1]),
    (Generator::raising, [0, 3]),
    (Generator::protected, [0, 3]),
    (Generator::call_then, [0, 2]),
    (Generator::looping, [0, 1]),
    (Generator::library_call, [0, 1]),
    (Generator::library_handler, [0, 1]),
];

impl Generator {
    /// The items that declare the program's exceptions. There are few, so that a `try` often has a
    /// case for one that it must not see.
    pub(super) fn declare_exceptions(&mut self) -> Vec<Node> {
        let (name, payload) =
            self.one_of([("Exit", None), ("Not_found", None), ("Failure", Some(Type::String))]);
        self.exceptions.push(Exception { name: name.to_owned(), payload });
        (0..self.random.usize(1..=2)).map(|_| self.declare_exception()).collect()
    }

    fn declare_exception(&mut self) -> Node {
        let mut name = self.name("E");
        let effects = self.subset(self.declared);
        let at = Scope::default().under(effects);
        let payload = match self.random.usize(..8) {
            0 | 1 => None,
            2 | 3 => Some(arrow(&self.base_type(), effects, &self.base_type())),
            4 => Some(pair(&self.base_type(), &self.small_type(&at))),
            _ => Some(self.small_type(&at)),
        };
        let mut text = atom(format!("exception {name}"));
        if let Some(payload) = &payload {
            let (written, hides_a_set) = self.signature_source(payload, false);
            let is_spread = matches!(payload, Type::Pair(..)) && self.chance(60);
            let written = if is_spread { &written[1..written.len() - 1] } else { &written };
            text = atom(format!("exception {name} of {written}"))
                .with_if(payload.has_arrow(), Feature::FunctionInException)
                .with_if(hides_a_set, Feature::HiddenSetInException);
        }
        if self.modular(50) || self.extends(20) {
            (text, name) = self.declaration_in_module(text, &name, Feature::ListedException);
        }
        if self.chance(10) {
            let other = self.name("E");
            text = form(format!("$\nexception {other} = {name}"), [text]);
            self.exceptions.push(Exception { name: other, payload: payload.clone() });
        }
        self.exceptions.push(Exception { name, payload });
        text.with(Feature::DeclaredException)
    }

    /// `let exception`, around a `try` for it.
    pub(super) fn local_exception(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (name, payload) = (self.name("E"), self.chance(70).then(|| self.storable_type(at)));
        let written = match &payload {
            None => String::new(),
            Some(ty) if ty.has_variable() || ty.has_arrow() => " of _".to_owned(),
            Some(ty) => format!(" of {}", ty.source(&[])),
        };
        let mut inner = at.clone();
        inner.local_exceptions.push(Exception { name: name.clone(), payload });
        let body = self.attempt(&inner, goal)?;
        let parts = [self.judged(&inner, goal, body)];
        let term = form(format!("(let exception {name}{written} in\n$)"), parts);
        Some(term.with(Feature::LocalException))
    }

    fn any_exception(&mut self, at: &Scope) -> Option<Exception> {
        self.pick_recent(&[&self.exceptions[..], &at.local_exceptions].concat())
    }

    /// Mostly one that a case around it names.
    pub(super) fn exception_value(&mut self, at: &Scope) -> Option<Node> {
        let Exception { name, payload } = match self.pick_recent(&at.caught) {
            Some(caught) if self.chance(80) => caught,
            _ => self.any_exception(at)?,
        };
        match payload {
            // Exceptions that hold exceptions could nest without end.
            Some(ty) if at.size == 0 && ty.any(&|part| *part == Type::Exn) => None,
            Some(ty) => Some(form(format!("({name} $)"), [self.term(at, &ty)?])),
            None => Some(atom(name)),
        }
    }

    /// An atom of type `exn`.
    pub(super) fn exception_term(&mut self, at: &Scope) -> Option<Node> {
        let made = if self.chance(75) { self.exception_value(at) } else { None };
        match made {
            Some(made) => Some(self.judged(at, &Type::Exn, made)),
            None => self.term(at, &Type::Exn),
        }
    }

    /// A term of any type that always raises.
    pub(super) fn raise(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let term = match self.random.usize(..12) {
            0 => atom(format!("(failwith {})", self.constant(&Type::String))),
            _ => form("(raise $)", [self.exception_term(at)?]),
        };
        Some(self.judged(at, goal, term.with(Feature::Raise)))
    }

    /// A statement that may raise.
    pub(super) fn raise_if(&mut self, at: &Scope) -> Option<Node> {
        let parts = [self.term(&at.sized(1), &Type::Bool)?, self.raise(at, &Type::Unit)?];
        Some(self.judged(at, &Type::Unit, form("(if $ then $)", parts)))
    }

    /// A term that may raise, often after an operation. Seldom where it might end the program.
    pub(super) fn raising(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        if at.caught.is_empty() && self.chance(75) {
            return None;
        }
        let small = at.share(4);
        let rest = match self.chance(30) {
            true => self.raise(&small, goal)?,
            false => form("($;\n$)", [self.raise_if(&small)?, self.term(&at.share(2), goal)?]),
        };
        if self.chance(50) {
            return Some(rest);
        }
        Some(form("($;\n$)", [self.effectful(&at.share(3), &Type::Unit)?, rest]))
    }

    /// Chooses what a `try` names, and gives the scope of its body too.
    pub(super) fn catching(&mut self, at: &Scope) -> (Vec<Exception>, Scope) {
        let named: Vec<_> =
            (0..self.one_of([1, 1, 2])).filter_map(|_| self.any_exception(at)).collect();
        let inside = Scope { caught: [&at.caught[..], &named].concat(), ..at.clone() };
        (named, inside)
    }

    /// `try`, or `match` with `exception` cases.
    pub(super) fn attempt(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let (named, inside) = self.catching(&at.most());
        let is_match = self.chance(30);
        let ty = if is_match { self.small_type(at) } else { goal.clone() };
        let mut patterns = self.exception_patterns(&named);
        let body = if self.chance(20) {
            let (text, raised) = self.one_of(FAILING_PRIMITIVES);
            patterns.insert(0, (raised.to_owned(), Vec::new()));
            let operand = self.effectful(&inside.share(3), &Type::Int)?;
            let failing = form(text, [operand]).with(Feature::PrimitiveUnderTry);
            self.consume(&inside.share(2), &ty, (failing, Type::Int))?
        } else {
            let rule = if at.size < 3 { Generator::raising } else { self.weighted(ATTEMPTS) };
            rule(self, &inside, &ty).or_else(|| self.raising(&inside, &ty))?
        };
        let performs = body.has(Feature::Operation);
        let body = self.judged(&inside, &ty, body);
        let (each, keyword) =
            (at.share(2 + patterns.len()), if is_match { "exception " } else { "" });
        let cases = self.exception_cases(&each, keyword, patterns, &|generator, at| {
            generator.recovery(at, goal)
        })?;
        let term = if is_match {
            let mut all = [self.case_list(&each, goal, &ty, &[])?, concatenate(cases)];
            self.random.shuffle(&mut all);
            form("(match $ with$)", [body, concatenate(all.into())]).with(Feature::ExceptionCase)
        } else {
            form("(try $ with$)", [body, concatenate(cases)]).with(Feature::Try)
        };
        let term = term.with_if(at.resumption.is_some(), Feature::TryInClause);
        Some(term.with_if(performs, Feature::OperationUnderTry))
    }

    /// The body of a case for an exception.
    pub(super) fn recovery(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        match self.random.usize(..10) {
            0 => self.raise(at, goal),
            1 | 2 => self.effectful(at, goal),
            _ => self.term(at, goal),
        }
    }

    /// One for each of `named`, and often one that takes the rest.
    pub(super) fn exception_patterns(&mut self, named: &[Exception]) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        for Exception { name, payload } in named {
            patterns.push(match payload {
                None => (name.clone(), Vec::new()),
                Some(ty) => {
                    let (inner, bound) =
                        if self.chance(25) { self.refutable(ty, 1) } else { self.irrefutable(ty) };
                    (format!("{name} {inner}"), bound)
                }
            });
        }
        match self.random.usize(..10) {
            0 | 1 => patterns.push(("_".to_owned(), Vec::new())),
            2..=4 => patterns.push(self.irrefutable(&Type::Exn)),
            5 => patterns.push(("(Exit | Not_found | Failure _)".to_owned(), Vec::new())),
            _ => {}
        }
        patterns
    }

    /// Each case prints a trace and what it binds. A function in an exception can call itself, so
    /// the trace comes before any guard that could call one.
    pub(super) fn exception_cases(
        &mut self,
        at: &Scope,
        keyword: &str,
        patterns: Vec<Pattern>,
        body: &dyn Fn(&mut Generator, &Scope) -> Option<Node>,
    ) -> Option<Vec<Node>> {
        let mut cases = Vec::new();
        for (pattern, bound) in patterns {
            let inner = at.bind_all(&bound);
            let guard = match self.chance(15) {
                true => {
                    let test = self.effectful(&inner.sized(2), &Type::Bool)?;
                    form(format!(" when ({}; $)", self.trace()), [test])
                }
                false => Node::default(),
            };
            let mut shown = vec![atom(self.trace() + "; ")];
            for (name, ty) in bound {
                shown.push(form("$; ", [self.observe(&inner, (atom(name), ty))]));
            }
            let parts = [guard, concatenate(shown), body(self, &inner)?];
            cases.push(form(format!("\n| {keyword}{pattern}$ -> $$"), parts).of_kind(Kind::Clause));
        }
        Some(cases)
    }

    /// Reports what escapes from `main`, which could otherwise be seen only as a message.
    pub(super) fn catching_all(&mut self, at: &Scope, goal: &Type, main: Node) -> Option<Node> {
        let (named, _) = self.catching(at);
        let mut patterns = self.exception_patterns(&named);
        patterns.push(self.irrefutable(&Type::Exn));
        let cases = self.exception_cases(&at.sized(2), "", patterns, &|generator, at| {
            generator.term(at, goal)
        })?;
        Some(self.judged(at, goal, form("(try $ with$)", [main, concatenate(cases)])))
    }
}
