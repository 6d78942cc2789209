//! Explicit terms as text, in the paper's notation with infix operators.

mod data;
mod exceptions;
mod patterns;
mod types;

use super::{Binder, Body, Explicit, Form, Generic, LocalException, Term, TypeVariable};
use crate::core::operators::{Level, infix_levels};
use crate::core::{Operation, Pattern, Variable};
use crate::source::{Name, Origin, qualify};
use patterns::literal;
use pretty::RcDoc;
use rustc_hash::FxHashMap;

type Doc = RcDoc<'static>;

const WIDTH: usize = 100;

/// A trace leaves out a value with more nodes than this.
const LARGEST_TRACED_VALUE: usize = 5000;

pub struct Printer<'a> {
    explicit: &'a Explicit,
    largest_value: usize,
    /// The type variables in scope, innermost last.
    scope: Vec<(TypeVariable, String)>,
    /// For a `resume`'s copy of a parameter, how many `resume`s it is inside.
    copies: FxHashMap<Variable, usize>,
    resumes: usize,
    /// The local exceptions of the pattern that is being printed.
    exceptions: Vec<LocalException>,
}

fn text(text: impl Into<String>) -> Doc {
    Doc::text(text.into())
}

/// `head`, then `body` on the same line, or else indented on the next.
fn hang(head: Doc, body: Doc) -> Doc {
    head.append(Doc::line().append(body).nest(2).group())
}

/// All on one line, or else one a line.
fn lines(parts: impl IntoIterator<Item = Doc>) -> Doc {
    Doc::intersperse(parts, Doc::line()).group()
}

fn render(doc: Doc, margin: usize) -> String {
    let rendered = doc.pretty(WIDTH - margin).to_string();
    rendered.replace('\n', &format!("\n{:margin$}", ""))
}

impl Explicit {
    /// The program's own items, with a blank line between them.
    pub fn print(&self) -> String {
        let items = self.items_from(Origin::Program).map(|index| {
            let mut printer = Printer { largest_value: usize::MAX, ..Printer::for_trace(self) };
            render(printer.item(index, None), 0) + "\n"
        });
        items.collect::<Vec<_>>().join("\n")
    }
}

impl<'a> Printer<'a> {
    pub fn for_trace(explicit: &'a Explicit) -> Self {
        let (scope, copies, exceptions) = Default::default();
        Printer {
            explicit,
            largest_value: LARGEST_TRACED_VALUE,
            scope,
            copies,
            resumes: 0,
            exceptions,
        }
    }

    /// `term` under `generics`, for a line that has reached the column `margin`.
    pub fn show(mut self, generics: &[Generic], term: &Term, margin: usize) -> String {
        self.bind_generics(generics);
        render(self.term(term, Level::Open), margin)
    }

    /// The item at `index`, now that its term has become `current`.
    pub fn show_state(mut self, index: usize, current: &Term, margin: usize) -> String {
        render(self.item(index, Some(current)), margin)
    }

    fn item(&mut self, index: usize, current: Option<&Term>) -> Doc {
        let item = self.explicit.item(index);
        match &item.body {
            Body::Primitive(primitive) => text(primitive.name()),
            Body::External(path) => {
                let name = &self.explicit.program.variables[item.binder.variables[0]].name;
                text(format!("external {name} = \"{path}\""))
            }
            Body::Value(value, _) => self.binding(&item.binder, current.unwrap_or(value)),
            Body::Functions(functions) => self.functions(&item.binder, functions),
            Body::Expression(term, _) => self.term(current.unwrap_or(term), Level::Open),
        }
    }

    /// Forgets, afterwards, the type variables that `print` binds.
    fn scoped<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let printed = print(self);
        self.scope.truncate(outer);
        printed
    }

    /// `head = Λᾱ. λx. λy.`, and the rest of `value` after it.
    fn definition(&mut self, head: String, generics: &[Generic], value: &Term) -> Doc {
        self.scoped(|printer| {
            let head = format!("{head} = {}", printer.abstraction(generics));
            printer.after_lambdas(head, value)
        })
    }

    fn after_lambdas(&mut self, mut head: String, mut term: &Term) -> Doc {
        while let (Form::Lambda(binder, _), None) = (&term.form, term.home) {
            head += &format!("λ{}. ", self.bound(binder, Level::Atom));
            term = &term.parts[0];
        }
        hang(text(head.trim_end()), self.term(term, Level::Open))
    }

    fn binding(&mut self, binder: &Binder, value: &Term) -> Doc {
        let head = format!("let {}", self.bound(binder, Level::Open));
        self.definition(head, &binder.generics, value)
    }

    fn functions(&mut self, group: &Binder, functions: &[Term]) -> Doc {
        let definitions =
            group.variables.iter().zip(functions).enumerate().map(|(index, (f, value))| {
                let head =
                    format!("{} {}", if index == 0 { "let rec" } else { "and" }, self.name(*f));
                self.definition(head, &group.generics, value)
            });
        lines(definitions)
    }

    fn term(&mut self, term: &Term, needed: Level) -> Doc {
        let (doc, level) = if term.is_value && term.size > self.largest_value {
            (text("…"), Level::Atom)
        } else if let Some(home) = self.hidden_home(term) {
            (self.stdlib_work(home, term), Level::Atom)
        } else {
            self.form(term)
        };
        if level < needed { text("(").append(doc.nest(1)).append(")") } else { doc }
    }

    /// The library's definition, if `term` is its code rather than data that it has made.
    fn hidden_home(&self, term: &Term) -> Option<Variable> {
        let is_code = !term.is_value || matches!(term.form, Form::Lambda(..) | Form::Recursive(..));
        term.home.filter(|_| is_code && self.explicit.is_inside_stdlib(term))
    }

    /// `‹List.map … e …›`, where `e` is the program's own term that the library is waiting for.
    fn stdlib_work(&mut self, home: Variable, mut term: &Term) -> Doc {
        let head = text(format!("‹{} …", self.name(home)));
        self.scoped(|printer| {
            while printer.hidden_home(term).is_some() {
                let Some(index) = term.part_to_evaluate() else { return head.append("›") };
                if let Form::Let(binder) = &term.form {
                    printer.bind_generics(&binder.generics);
                }
                term = &term.parts[index];
            }
            hang(head, printer.term(term, Level::Open)).append(" …›")
        })
    }

    fn form(&mut self, term: &Term) -> (Doc, Level) {
        let parts = &term.parts[..];
        match &term.form {
            Form::Variable(variable, instance) | Form::Global { variable, instance, .. } => {
                let is_own = self.explicit.is_own_function(term);
                let is_stdlib = matches!(term.form, Form::Global { .. }) && !is_own;
                let shown = instance.iter().filter(|ty| !is_stdlib || ty.effects().is_none());
                (text(self.name(*variable) + &self.instance(shown)), Level::Atom)
            }
            Form::Literal(constant) => {
                let (constant, level) = literal(constant);
                (text(constant), level)
            }
            Form::Lambda(..) => (self.after_lambdas(String::new(), term), Level::Open),
            Form::Apply => self.application(term),
            Form::Let(_) | Form::LetRec(_) | Form::Sequence => (self.block(term), Level::Open),
            Form::Recursive(group, index) => {
                (text(self.name(group.variables[*index])), Level::Atom)
            }
            Form::If => {
                let condition = text("if ").append(self.term(&parts[0], Level::Sequence).nest(2));
                let then = hang(text("then"), self.term(&parts[1], Level::Assign));
                let otherwise = hang(text("else"), self.term(&parts[2], Level::If));
                (lines([condition, then, otherwise]), Level::If)
            }
            Form::Match => (self.clauses("match", "", parts), Level::Open),
            Form::Handle { .. } => {
                let is_try =
                    matches!(parts.last().map(|it| &it.form), Some(Form::ExceptionCase(_)));
                (self.clauses(if is_try { "try" } else { "handle" }, "return ", parts), Level::Open)
            }
            Form::Case(_) | Form::ExceptionCase(_) | Form::Clause(..) => {
                (self.clause("", term, Level::Open), Level::Open)
            }
            Form::Data { form, .. } => self.data(term, form),
            Form::Location(index, _) => (text(format!("ℓ{index}")), Level::Atom),
            Form::While => {
                let head = text("while ").append(self.term(&parts[0], Level::Open));
                (self.loop_body(head, &parts[1]), Level::If)
            }
            Form::For { counter, upward } => {
                let head = text(format!("for {} = ", self.bound(counter, Level::Atom)))
                    .append(self.term(&parts[0], Level::Open))
                    .append(if *upward { " to " } else { " downto " })
                    .append(self.term(&parts[1], Level::Open));
                (self.loop_body(head, &parts[2]), Level::If)
            }
            Form::AssertionFailure(..) => (text("assert false"), Level::Apply),
            Form::Perform(operation, instance) => {
                let head = format!("#{}{}", self.operation(*operation), self.instance(instance));
                (hang(text(head), self.term(&parts[0], Level::Atom)), Level::Apply)
            }
            Form::Capture(operation, binder, instance) => {
                let (head, value) = self.scoped(|printer| {
                    let abstraction = printer.abstraction(&binder.generics);
                    let schemes = format!("⟨{}", abstraction.replace('Λ', "∀"));
                    let instance = printer.instance(instance).replacen('⟨', &schemes, 1);
                    let head = format!("#{}{instance}(", printer.operation(*operation));
                    (head, text(abstraction).append(printer.term(&parts[0], Level::If)))
                });
                let context = self.term(&parts[1], Level::Open);
                (
                    hang(text(head).append(value.nest(2)).append(","), context).append(")"),
                    Level::Atom,
                )
            }
            Form::Sealed(ty, value) => self.scoped(|printer| {
                let generics = ty.scheme().map_or(&[][..], |scheme| &scheme.generics);
                let head = text(printer.abstraction(generics));
                (head.append(printer.term(value, Level::Open)), Level::Open)
            }),
            Form::Unseal { at, .. } => {
                let head = text(format!("unseal{}", self.instance(at)));
                (hang(head, self.term(&parts[0], Level::Atom)), Level::Apply)
            }
            Form::Pack(binder, _) => self.scoped(|printer| {
                let head = text(printer.abstraction(&binder.generics));
                (head.append(printer.term(&parts[0], Level::Open)), Level::Open)
            }),
            Form::Unpack { at, .. } => {
                let head = text(format!("unpack{}", self.instance(at)));
                (hang(head, self.term(&parts[0], Level::Atom)), Level::Apply)
            }
            Form::Hole => (text("□"), Level::Atom),
            Form::Resume(binder) => (self.resume(binder, &parts[0]), Level::Open),
            Form::ResumeException => self.prefixed("resume exception", parts),
            Form::LetException(constructor, outer_types) => {
                (self.let_exception(*constructor, outer_types, &parts[0]), Level::Open)
            }
            Form::Exception(local, _) => self.prefixed(&self.local_name(local), parts),
            Form::Unwind(unwinding, _) => self.unwind(*unwinding, parts),
            Form::OnExit { on_exception } => {
                let word = if *on_exception { "on_exit" } else { "on_unwinding" };
                (self.two_parts(["run", word], parts), Level::If)
            }
            Form::Cleaning { .. } => (self.two_parts(["cleaning", "before"], parts), Level::If),
            Form::Abandon => (text("abandon"), Level::Atom),
            Form::Abandoning(_) => self.prefixed("abandoning", parts),
        }
    }

    fn operation(&self, operation: Operation) -> Name {
        let info = &self.explicit.declarations().operations[operation];
        qualify(&info.home, &info.name)
    }

    /// A run of `let`s and statements.
    fn block(&mut self, mut term: &Term) -> Doc {
        let mut rows = Vec::new();
        while let (None, Some((rest, first))) = (term.home, term.parts.split_last()) {
            rows.push(match &term.form {
                Form::Let(binder) => lines([self.binding(binder, &first[0]), text("in")]),
                Form::LetRec(group) => lines([self.functions(group, first), text("in")]),
                Form::Sequence => self.term(statement(&first[0]), Level::If).append(";"),
                _ => break,
            });
            term = rest;
        }
        rows.push(self.term(term, Level::Open));
        lines(rows)
    }

    fn loop_body(&mut self, head: Doc, body: &Term) -> Doc {
        lines([hang(head.append(" do"), self.term(body, Level::Open)), text("done")])
    }

    fn application(&mut self, term: &Term) -> (Doc, Level) {
        let (mut function, mut arguments) = (&term.parts[0], vec![&term.parts[1]]);
        while matches!(function.form, Form::Apply) && self.hidden_home(function).is_none() {
            arguments.push(&function.parts[1]);
            function = &function.parts[0];
        }
        arguments.reverse();
        let name = match function.form {
            Form::Variable(variable, _) | Form::Global { variable, .. } => self.bare_name(variable),
            _ => String::new(),
        };
        match (&*name, infix_levels(&name), &arguments[..]) {
            (_, Some(levels), [left, right]) => self.infix(left, &name, right, levels),
            ("!", _, [cell]) => (text("!").append(self.term(cell, Level::Atom)), Level::Apply),
            ("~-" | "~-.", _, [number]) => (
                text(&name[1..]).append(" ").append(self.term(number, Level::Apply)),
                Level::Negate,
            ),
            _ => {
                let function = self.term(function, Level::Apply);
                let arguments = arguments.iter().map(|argument| self.term(argument, Level::Atom));
                (hang(function, lines(arguments)), Level::Apply)
            }
        }
    }

    fn infix(
        &mut self,
        left: &Term,
        operator: &str,
        right: &Term,
        levels: [Level; 3],
    ) -> (Doc, Level) {
        let left = self.term(left, levels[0]).append(format!(" {operator}"));
        (hang(left, self.term(right, levels[2])), levels[1])
    }

    /// A `match` or a `handle`. `case` goes before the pattern of a `Case`.
    fn clauses(&mut self, keyword: &'static str, case: &str, parts: &[Term]) -> Doc {
        let head = lines([hang(text(keyword), self.term(&parts[0], Level::Open)), text("with")]);
        let clauses = parts.iter().enumerate().skip(1).map(|(index, clause)| {
            // A body that is open to the right would take the next clause for its own.
            let level = if index + 1 < parts.len() && ends_in_clause(clause) {
                Level::If
            } else {
                Level::Open
            };
            self.clause(case, clause, level)
        });
        lines(std::iter::once(head).chain(clauses))
    }

    fn clause(&mut self, case: &str, clause: &Term, level: Level) -> Doc {
        let (Some(binder), Some((body, guards))) =
            (clause.form.binder(), clause.parts.split_last())
        else {
            return self.term(clause, level);
        };
        self.scoped(|printer| {
            let mut head = text(if let Form::Clause(operation, _, arguments) = &clause.form {
                let name =
                    format!("{}{}", printer.operation(*operation), printer.instance(arguments));
                let abstraction = printer.abstraction(&binder.generics);
                let parameter = printer.bound(binder, Level::Atom);
                format!("| {abstraction}{name} {parameter}")
            } else {
                let is_for_exception = matches!(clause.form, Form::ExceptionCase(_));
                let case = if is_for_exception { "exception " } else { case };
                format!("| {case}{}", printer.bound(binder, Level::Open))
            });
            for guard in guards {
                head = head.append(" when ").append(printer.term(guard, Level::Assign));
            }
            hang(head.append(" →"), printer.term(body, level)).nest(2)
        })
    }

    fn resume(&mut self, binder: &Binder, argument: &Term) -> Doc {
        self.resumes += 1;
        self.copies.extend(binder.variables.iter().map(|&copy| (copy, self.resumes)));
        let doc = self.scoped(|printer| {
            let mut bound = printer.bind_generics(&binder.generics);
            bound.push(printer.bound(binder, Level::Atom));
            printer.after_lambdas(format!("resume {}. ", bound.join(" ")), argument)
        });
        self.resumes -= 1;
        doc
    }
}

/// `e` for `let _ = e in ()`, which is how a statement that is not of type `unit` is elaborated.
fn statement(term: &Term) -> &Term {
    match (&term.form, &term.parts[..]) {
        (Form::Let(binder), [value, rest])
            if binder.generics.is_empty()
                && matches!(
                    (&*binder.pattern, &rest.form),
                    (Pattern::Wildcard, Form::Literal(_))
                ) =>
        {
            value
        }
        _ => term,
    }
}

/// Whether the text of `term`, with no parentheses around it, ends inside a `match` or a `handle`.
fn ends_in_clause(term: &Term) -> bool {
    match term.form {
        Form::Match | Form::Handle { .. } => true,
        Form::Case(_)
        | Form::ExceptionCase(_)
        | Form::LetException(..)
        | Form::Clause(..)
        | Form::Lambda(..)
        | Form::Let(_)
        | Form::LetRec(_)
        | Form::Sequence
        | Form::Pack(..)
        | Form::Resume(_) => term.parts.last().is_some_and(ends_in_clause),
        _ => false,
    }
}
