//! Expressions, with the parentheses that OCaml's grammar needs.

use super::{Doc, Printer};
use crate::core::Literal;
use crate::core::operators::{Level, infix_levels, is_prefix_operator};
use crate::ocaml::ast::{Bindings, Case, Expr, ForLoop, LetKind, Pattern};
use crate::ocaml::names::lexical;
use crate::ocaml::translate::sites;
use crate::sabotage::Condition;
use crate::source::Name;
use pretty::DocAllocator;

/// What comes after an expression. `let`, `fun` and `match` take in as much of it as they can.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    /// A closing bracket, a keyword such as `in`, or another item.
    End,
    /// Another case of a match.
    Bar,
    /// `;`, `else` or an operator.
    More,
}

/// Only OCaml's own negation may be written as a sign, since `-1` is a literal whatever `~-` means.
fn is_negation(function: &Expr) -> bool {
    function.is_global("~-") || function.is_global("~-.")
}

impl<'a> Printer<'a> {
    /// An expression that something closes.
    pub(super) fn enclosed(&self, expr: &Expr) -> Doc<'a> {
        self.expr(expr, Level::Sequence, Next::End)
    }

    fn operand(&self, expr: &Expr, level: Level) -> Doc<'a> {
        self.expr(expr, level, Next::More)
    }

    fn fits(&self, expr: &Expr, level: Level, next: Next) -> bool {
        match expr {
            Expr::Let(..) | Expr::LetException(..) | Expr::Fun(..) => {
                level <= Level::If && next != Next::More
            }
            Expr::Match(..) | Expr::Try(..) | Expr::Function(_) => {
                level <= Level::If && next == Next::End
            }
            _ => self.level(expr) >= level,
        }
    }

    fn level(&self, expr: &Expr) -> Level {
        if let Some((_, [_, level, _], _)) = self.as_infix(expr) {
            return level;
        }
        match expr {
            Expr::Sequence(..) => Level::Sequence,
            Expr::If(..) | Expr::While(..) | Expr::For(_) => Level::If,
            Expr::SetField(..) => Level::Assign,
            Expr::Literal(Literal::Int(..0) | Literal::Sized(_, ..0)) => Level::Negate,
            Expr::Literal(Literal::Float(value)) if value.is_sign_negative() => Level::Negate,
            Expr::Apply(function, arguments) => match (self.name_of(function), arguments.len()) {
                (Some(_), 1) if is_negation(function) => Level::Negate,
                (Some("Array.get" | "String.get"), 2) => Level::Project,
                (Some("Array.set"), 3) => Level::Assign,
                (Some(name), 1) if is_prefix_operator(name) => Level::Atom,
                _ => Level::Apply,
            },
            Expr::Construct(_, arguments) if !arguments.is_empty() => Level::Apply,
            Expr::Field(..) => Level::Project,
            _ => Level::Atom,
        }
    }

    fn expr(&self, expr: &Expr, level: Level, next: Next) -> Doc<'a> {
        let fits = self.fits(expr, level, next);
        self.depth.set(self.depth.get() + 1);
        let doc = self.bare(expr, if fits { next } else { Next::End });
        self.depth.set(self.depth.get() - 1);
        self.parenthesise_if(!fits, doc)
    }

    fn bare(&self, expr: &Expr, next: Next) -> Doc<'a> {
        if self.as_infix(expr).is_some() {
            return self.infix(expr).group();
        }
        let item = |item: &Expr| self.operand(item, Level::Or);
        match expr {
            Expr::Variable(variable) => self.value_name(&self.names[*variable]),
            Expr::Global(name) => self.value_name(name),
            Expr::Literal(literal) => self.text(lexical::literal(literal)),
            Expr::Apply(function, arguments) => self.application(function, arguments),
            Expr::Labelled(label, argument) => {
                self.text(format!("~{label}:")) + self.operand(argument, Level::Atom)
            }
            Expr::Site { position, function, operands } => {
                let position = lexical::literal(&Literal::String(position.as_bytes().into()));
                let start = self.text(format!("{}{position}; {function}", sites::MARK));
                let operands = operands.iter().map(|it| self.operand(it, Level::Project));
                self.arena.hardline() + self.hang(start, self.separated(operands, "")) + ")"
            }
            Expr::Construct(name, arguments) => {
                let name = self.text(name.as_str());
                match arguments.as_slice() {
                    [] => name,
                    [only] => self.hang(name, self.operand(only, Level::Project)),
                    _ => self.hang(name, self.tuple(arguments.iter().map(item))),
                }
            }
            Expr::ConstructorOf(name) => self.text(format!("[%extension_constructor {name}]")),
            Expr::Tuple(parts) => self.tuple(parts.iter().map(item)),
            Expr::List(items) => self.collection("[", items, "]"),
            Expr::Array(items) => self.collection("[|", items, "|]"),
            Expr::Record(base, fields) => self.record(base.as_deref(), fields),
            Expr::Field(record, field) => self.field(record, field),
            Expr::SetField(record, field, value) => {
                self.hang(self.field(record, field) + " <-", item(value))
            }
            Expr::Typed(inner, ty) => self.parenthesise(self.enclosed(inner) + " : " + self.ty(ty)),
            Expr::Fun(parameters, body) => {
                self.function(self.text("fun"), parameters, "->", body, next)
            }
            Expr::Function(cases) => self.text("function") + self.cases(cases),
            Expr::Let(..) | Expr::LetException(..) | Expr::Sequence(..) => self.block(expr, next),
            Expr::If(..) => self.conditional(expr, next).group(),
            Expr::Match(scrutinee, cases) => self.matching("match", scrutinee, cases),
            Expr::Try(body, cases) => self.matching("try", body, cases),
            Expr::While(condition, body) => {
                self.looping(self.bracketed("while", self.enclosed(condition), "do"), body)
            }
            Expr::For(for_loop) => self.for_loop(for_loop),
        }
    }

    fn name_of<'e>(&'e self, expr: &'e Expr) -> Option<&'e str> {
        match expr {
            Expr::Variable(variable) => Some(&self.names[*variable]),
            Expr::Global(name) => Some(name),
            _ => None,
        }
    }

    fn as_infix<'e>(&'e self, expr: &'e Expr) -> Option<(&'e str, [Level; 3], &'e [Expr; 2])> {
        let (name, operands) = match expr {
            Expr::Apply(function, operands) => (self.name_of(function)?, operands),
            Expr::Construct(name, operands) => (name.as_str(), operands),
            _ => return None,
        };
        Some((name, infix_levels(name)?, operands.as_slice().try_into().ok()?))
    }

    /// A chain of operators of one level breaks at all of them or at none.
    fn infix(&self, expr: &Expr) -> Doc<'a> {
        let Some((name, [left_level, level, right_level], [left, right])) = self.as_infix(expr)
        else {
            return self.enclosed(expr);
        };
        let side = |side: &Expr, needed: Level| match self.as_infix(side) {
            Some((_, [_, own, _], _)) if own == level && needed == level => self.infix(side),
            _ => self.operand(side, needed),
        };
        let (left, right) = (side(left, left_level), side(right, right_level));
        match level {
            Level::Assign => left + " :=" + self.below(right),
            _ => left + self.line() + self.text(name) + " " + right,
        }
    }

    fn application(&self, function: &Expr, arguments: &[Expr]) -> Doc<'a> {
        let argument = |argument: &Expr| self.operand(argument, Level::Project);
        let indexed = |of, open: &'static str, index, close: &'static str| {
            argument(of) + open + self.enclosed(index) + close
        };
        match (self.name_of(function), arguments) {
            (Some("Array.get"), [array, index]) => indexed(array, ".(", index, ")"),
            (Some("String.get"), [text, index]) => indexed(text, ".[", index, "]"),
            (Some("Array.set"), [array, index, value]) => {
                self.hang(indexed(array, ".(", index, ")") + " <-", self.operand(value, Level::Or))
            }
            (Some(name), [only]) if is_negation(function) => self.prefix(&name[1..], only),
            (Some(name), [only]) if is_prefix_operator(name) => self.prefix(name, only),
            (_, [leading @ .., Expr::Fun(parameters, body)]) => {
                let start = std::iter::once(function).chain(leading).map(argument);
                let start = self.indent(self.separated(start, ""), 2).group();
                self.function(start + " (fun", parameters, "->", body, Next::End) + ")"
            }
            _ => self.hang(argument(function), self.separated(arguments.iter().map(argument), "")),
        }
    }

    /// Parentheses keep the operator from running into another one.
    fn prefix(&self, operator: &str, operand: &Expr) -> Doc<'a> {
        let is_plain = matches!(operand, Expr::Variable(_) | Expr::Global(_) | Expr::Tuple(_));
        self.text(operator) + self.parenthesise_if(!is_plain, self.enclosed(operand))
    }

    fn field(&self, record: &Expr, field: &str) -> Doc<'a> {
        self.operand(record, Level::Project) + "." + self.text(field)
    }

    fn collection(&self, open: &str, items: &[Expr], close: &str) -> Doc<'a> {
        if items.is_empty() {
            return self.text(format!("{open}{close}"));
        }
        let are_words = items.iter().all(|it| matches!(it, Expr::Literal(_) | Expr::Variable(_)));
        let separator =
            self.text(";") + if are_words { self.arena.softline() } else { self.line() };
        let items = items.iter().map(|item| self.operand(item, Level::Or));
        self.bracketed(open, self.arena.intersperse(items, separator), close)
    }

    fn record(&self, base: Option<&Expr>, fields: &[(Name, Expr)]) -> Doc<'a> {
        let fields = fields.iter().map(|(name, value)| match value {
            Expr::Variable(same) if self.names[*same] == *name => self.text(name.as_str()),
            _ => self.hang(self.text(format!("{name} =")), self.operand(value, Level::Or)),
        });
        let fields = self.separated(fields, ";");
        let contents = match base {
            Some(base) => self.operand(base, Level::Project) + " with" + self.line() + fields,
            None => fields,
        };
        self.bracketed("{", contents, "}")
    }

    /// `start parameters arrow body`
    fn function(
        &self,
        start: Doc<'a>,
        parameters: &[Pattern],
        arrow: &str,
        body: &Expr,
        next: Next,
    ) -> Doc<'a> {
        // To OCaml a bare `function` is one more parameter, so those before it are matched only when
        // its argument comes. That is harmless unless they read mutable state.
        let needs_parentheses = matches!(body, Expr::Function(_))
            && !Condition::BareFunction
                .allows(!parameters.iter().any(Pattern::reads_mutable_state));
        let level = if needs_parentheses { Level::Atom } else { Level::Sequence };
        let parameters = parameters.iter().map(|it| self.text(" ") + self.atomic_pattern(it));
        let head = start + self.arena.concat(parameters) + " " + self.text(arrow);
        let printed = self.expr(body, level, next);
        match body {
            Expr::Function(_) => head + " " + self.indent(printed, 2),
            // The head is measured apart from the body.
            _ => head + self.below(printed).group(),
        }
    }

    fn definitions(&self, group: &Bindings) -> Vec<Doc<'a>> {
        let first = match group.kind {
            LetKind::Plain => "let ",
            LetKind::Recursive => "let rec ",
            LetKind::Operator => "let* ",
        };
        let keywords = std::iter::once(first).chain(std::iter::repeat("and "));
        let define = |((pattern, value), keyword): (&(Pattern, Expr), &str)| {
            let keyword = self.text(keyword);
            let (head, parameters, body) = match (pattern, value) {
                (Pattern::Variable(_), Expr::Fun(parameters, body))
                    if group.kind != LetKind::Operator =>
                {
                    (self.pattern(pattern), parameters.as_slice(), &**body)
                }
                (Pattern::Typed(inner, ty), _) => (
                    self.atomic_pattern(inner) + " : " + self.indent(self.ty(ty), 4),
                    &[][..],
                    value,
                ),
                _ => (self.atomic_pattern(pattern), &[][..], value),
            };
            self.function(keyword + head, parameters, "=", body, Next::End)
        };
        group.bindings.iter().zip(keywords).map(define).collect()
    }

    pub(super) fn top_level(&self, group: &Bindings) -> Doc<'a> {
        self.arena
            .intersperse(self.definitions(group), self.arena.hardline() + self.arena.hardline())
    }

    /// A run of `let`s and statements, a line for each.
    fn block(&self, mut rest: &Expr, next: Next) -> Doc<'a> {
        let mut lines = Vec::new();
        loop {
            rest = match rest {
                Expr::Let(group, body) if next != Next::More => {
                    let all =
                        self.arena.intersperse(self.definitions(group), self.arena.hardline());
                    lines.push((all + self.line() + "in").group());
                    body
                }
                Expr::LetException(constructor, body) if next != Next::More => {
                    let (start, end) = match constructor.extends {
                        Some(_) => ("let open struct ", " end in"),
                        None => ("let ", " in"),
                    };
                    lines.push(self.text(start) + self.exception(constructor, false) + end);
                    body
                }
                Expr::Sequence(first, second) => {
                    lines.push(self.operand(first, Level::Sequence) + ";");
                    second
                }
                _ => break,
            };
        }
        lines.push(self.expr(rest, Level::Sequence, next));
        self.arena.intersperse(lines, self.arena.hardline())
    }

    fn conditional(&self, mut rest: &Expr, next: Next) -> Doc<'a> {
        let mut doc = self.arena.nil();
        while let Expr::If(condition, then, otherwise) = rest {
            let test = self.bracketed("if", self.enclosed(condition), "then");
            doc += self.branch(test, then, Level::Assign, Next::More);
            let Some(otherwise) = otherwise else { return doc };
            doc = doc + self.line() + "else";
            rest = otherwise;
            if matches!(rest, Expr::If(..)) {
                doc += self.text(" ");
            }
        }
        doc + self.branch(self.arena.nil(), rest, Level::If, next)
    }

    fn branch(&self, head: Doc<'a>, body: &Expr, level: Level, next: Next) -> Doc<'a> {
        if self.fits(body, level, next) {
            return head + self.below(self.expr(body, level, next)).group();
        }
        head + " (" + self.indent(self.arena.line_() + self.enclosed(body), 2).group() + ")"
    }

    fn matching(&self, keyword: &str, first: &Expr, cases: &[Case]) -> Doc<'a> {
        let head = self.bracketed(keyword, self.enclosed(first), "with");
        match cases {
            [only] if keyword == "try" => head + " " + self.case(only, Next::End),
            _ => head + self.cases(cases),
        }
    }

    fn cases(&self, cases: &[Case]) -> Doc<'a> {
        self.arena.concat(cases.iter().enumerate().map(|(index, case)| {
            let next = if index + 1 == cases.len() { Next::End } else { Next::Bar };
            self.arena.hardline() + "| " + self.case(case, next)
        }))
    }

    fn case(&self, case: &Case, next: Next) -> Doc<'a> {
        let mut head = self.pattern(&case.pattern);
        if let Some(guard) = &case.guard {
            head = head + " when " + self.indent(self.operand(guard, Level::Or), 4);
        }
        self.branch(head + " ->", &case.body, Level::Sequence, next)
    }

    fn looping(&self, head: Doc<'a>, body: &Expr) -> Doc<'a> {
        let hardline = || self.arena.hardline();
        head + self.indent(hardline() + self.enclosed(body), 2) + hardline() + "done"
    }

    fn for_loop(&self, for_loop: &ForLoop) -> Doc<'a> {
        let bound = |bound| self.operand(bound, Level::Or);
        let direction = if for_loop.upward { " to " } else { " downto " };
        let range = bound(&for_loop.first) + direction + bound(&for_loop.last);
        let head = self.text("for ") + self.value_name(&self.names[for_loop.counter]) + " = ";
        self.looping(head + self.indent(range, 4) + " do", &for_loop.body)
    }
}
