//! Expressions, with their sugar removed.

use super::{Converted, Converter, misshapen, signed_literal, take_first, take_last};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::syntax::ast::{Argument, Case, Expr, ExprKind, Identifier, Item, Module, Path};
use crate::syntax::error;
use crate::syntax::tree::{Kind, Node};

pub(super) fn variable(path: Path) -> Expr {
    Expr { span: path.span, kind: ExprKind::Variable(path) }
}

impl Converter<'_> {
    pub(super) fn expression(&mut self, node: &Node) -> Converted<Expr> {
        // `a;` is `a`, as `(a)` is.
        let node = self.inside(node, &[Kind::Parenthesized, Kind::Sequence])?;
        let kind = self.nested(1, node, |this| this.expression_kind(node))?;
        Ok(Expr { kind, span: self.span(node) })
    }

    pub(super) fn boxed(&mut self, node: &Node) -> Converted<Box<Expr>> {
        self.expression(node).map(Box::new)
    }

    fn expression_kind(&mut self, node: &Node) -> Converted<ExprKind> {
        Ok(match (node.kind, self.children(node)) {
            (Kind::Identifier | Kind::QualifiedName | Kind::QualifiedOperator, _) => {
                ExprKind::Variable(self.path(node))
            }
            _ if self.is_constructor(node) => ExprKind::Construct(self.path(node), None),
            (Kind::OperatorName, _) => ExprKind::Variable(self.path(node)),
            (Kind::Application, [head, arguments @ ..]) => self.application(head, arguments)?,
            (Kind::Infix, [left, operator, right]) => self.infix(node, left, operator, right)?,
            (Kind::Prefix, [operator, operand]) => {
                self.apply(variable(self.path(operator)), [operand])?
            }
            (Kind::Signed, [sign, operand]) => self.signed(sign, operand)?,
            (Kind::Tuple, parts) => ExprKind::Tuple(self.each(parts, Self::expression)?),
            (Kind::List, parts) => ExprKind::List(self.each(parts, Self::expression)?),
            (Kind::Array, parts) => ExprKind::Array(self.each(parts, Self::expression)?),
            (Kind::Sequence, parts) => ExprKind::Sequence(self.each(parts, Self::expression)?),
            (Kind::Record, parts) => self.record(parts)?,
            (Kind::FieldAccess, [record, label]) => {
                ExprKind::Field(self.boxed(record)?, self.path(label))
            }
            (Kind::ArrayIndex, [array, index]) => {
                self.apply(self.stdlib_function("Array", "get", node), [array, index])?
            }
            (Kind::StringIndex, [string, index]) => {
                self.apply(self.stdlib_function("String", "get", node), [string, index])?
            }
            (Kind::Assignment, [place, value]) => self.assignment(node, place, value)?,
            (Kind::Fun, [head @ .., body]) => self.lambda(head, body)?,
            (Kind::Function, cases) => ExprKind::Function(self.each(cases, Self::case)?),
            (Kind::Let, [bindings @ .., body]) => {
                ExprKind::Let(self.bindings(bindings)?, self.boxed(body)?)
            }
            (Kind::LetOpen | Kind::LetModule, [item, body]) => match self.item(item)? {
                Item::Open(Module::Path(path)) => ExprKind::Open(path, self.boxed(body)?),
                item => ExprKind::LetModule(item.into(), self.boxed(body)?),
            },
            (Kind::LetOperators, _) => self.let_operators(node)?,
            (Kind::CustomIndex, _) => self.custom_index(node, None)?,
            (Kind::LocalOpen, [path @ .., body]) => {
                ExprKind::Open(self.identifiers(path), self.boxed(body)?)
            }
            (Kind::If, [test, yes, no @ ..]) => ExprKind::If(
                self.boxed(test)?,
                self.boxed(yes)?,
                no.first().map(|no| self.boxed(no)).transpose()?,
            ),
            (Kind::Try, [body, cases @ ..]) => {
                ExprKind::Try(self.boxed(body)?, self.each(cases, Self::case_of_try)?)
            }
            (Kind::LetException, [_, declaration, body]) => {
                let declaration = self.constructor_declaration(declaration)?;
                ExprKind::LetException(declaration.into(), self.boxed(body)?)
            }
            (Kind::Match, [subject, cases @ ..]) if self.has_handling_case(cases) => {
                ExprKind::Try(self.boxed(subject)?, self.cases_with_exceptions(node, cases)?)
            }
            (Kind::Match, [subject, cases @ ..]) => {
                ExprKind::Match(self.boxed(subject)?, self.each(cases, Self::case)?)
            }
            (Kind::While, [test, body]) => ExprKind::While(self.boxed(test)?, self.boxed(body)?),
            (Kind::For, [counter, first, downto @ .., last, body]) => ExprKind::For {
                counter: Box::new(self.pattern(counter)?),
                first: self.boxed(first)?,
                last: self.boxed(last)?,
                upward: downto.is_empty(),
                body: self.boxed(body)?,
            },
            (Kind::Assert, [test]) => ExprKind::Assert(self.boxed(test)?),
            (Kind::Parenthesized, [inner, annotation @ .., ty]) if ty.kind == Kind::Coercion => {
                let inner = self.expression(inner)?;
                ExprKind::Coerced(
                    self.annotate(inner, annotation.first())?.into(),
                    self.ty(ty)?.into(),
                )
            }
            (Kind::Parenthesized, [inner, annotation]) => {
                ExprKind::Annotated(self.boxed(inner)?, self.ty(annotation)?.into())
            }
            (Kind::Perform, [operation, argument]) => {
                ExprKind::Perform(self.path(operation), self.boxed(argument)?)
            }
            (Kind::Resume, parts) => self.resume(node, parts)?,
            (Kind::Handle, [body, clauses @ ..]) => {
                ExprKind::Handle(self.boxed(body)?, self.each(clauses, Self::clause)?)
            }
            _ => ExprKind::Literal(self.literal(node)?),
        })
    }

    fn resume(&mut self, node: &Node, parts: &[Node]) -> Converted<ExprKind> {
        let (exception, [argument, more @ ..]) = take_first(parts, Kind::Exception) else {
            misshapen(node)
        };
        let kind = match exception {
            None if self.clauses == 0 => {
                let span = Span { end: node.start + "resume".len() as u32, ..self.span(node) };
                let function = variable(Path { modules: Vec::new(), name: "resume".into(), span });
                return Ok(ExprKind::Apply(function.into(), self.arguments(parts)?));
            }
            Some(_) => ExprKind::ResumeException(self.boxed(argument)?),
            None => ExprKind::Resume(self.boxed(argument)?),
        };
        if more.is_empty() {
            return Ok(kind);
        }
        let resume = Expr { kind, span: self.span(node).to(self.span(argument)) };
        Ok(ExprKind::Apply(resume.into(), self.arguments(more)?))
    }

    fn is_constructor(&self, node: &Node) -> bool {
        matches!(node.kind, Kind::Constructor | Kind::QualifiedConstructor | Kind::ConsConstructor)
    }

    fn application(&mut self, head: &Node, arguments: &[Node]) -> Converted<ExprKind> {
        if !self.is_constructor(head) {
            return Ok(ExprKind::Apply(self.boxed(head)?, self.arguments(arguments)?));
        }
        let constructor = self.path(head);
        if let Some(extra) = arguments.get(1) {
            let name = &constructor.name;
            let error = Diagnostic::new(Code::Syntax, "a constructor takes at most one argument")
                .label(self.span(extra), format!("a second argument for `{name}`"))
                .note(format!("write `{name} (a, b)` for a tuple, or `{name} (f x)` for a call"));
            return Err(error.into());
        }
        self.require_no_label(&constructor, &arguments[0])?;
        Ok(ExprKind::Construct(constructor, Some(self.boxed(&arguments[0])?)))
    }

    /// Each argument is an application of its own, and an arrow in a type, so each counts as a level.
    fn arguments(&mut self, arguments: &[Node]) -> Converted<Vec<Argument>> {
        self.nested(arguments.len() - 1, &arguments[0], |this| this.each(arguments, Self::argument))
    }

    /// Parameters count as levels, as arguments do.
    pub(super) fn lambda(&mut self, head: &[Node], body: &Node) -> Converted<ExprKind> {
        let (head, effects) = take_last(head, Kind::ResultEffects);
        let (parameters, annotation) = take_last(head, Kind::Annotation);
        self.nested(parameters.len(), &parameters[0], |this| {
            let is_abstraction = |node: &Node| node.kind == Kind::AbstractTypes;
            let runs = parameters.chunk_by(|a, b| !is_abstraction(a) && !is_abstraction(b));
            let mut converted = Vec::new();
            for run in runs {
                let values = if is_abstraction(&run[0]) { &[] } else { run };
                converted.push((&run[0], this.each(values, Self::parameter)?));
            }
            let body = this.expression(body)?;
            let mut body = this.annotate(body, annotation)?;
            if let Some(effects) = effects {
                let (span, effects) = (body.span, this.ty(effects)?);
                body = Expr { kind: ExprKind::Performing(body.into(), effects.into()), span };
            }
            for (first, parameters) in converted.into_iter().rev() {
                let span = this.span(first).to(body.span);
                let kind = match is_abstraction(first) {
                    true => {
                        ExprKind::Abstracting(this.identifiers(this.children(first)), body.into())
                    }
                    false => ExprKind::Lambda(parameters, body.into()),
                };
                body = Expr { kind, span };
            }
            Ok(body.kind)
        })
    }

    pub(super) fn annotate(&mut self, value: Expr, annotation: Option<&Node>) -> Converted<Expr> {
        let Some(annotation) = annotation else { return Ok(value) };
        let span = value.span;
        Ok(Expr { kind: ExprKind::Annotated(value.into(), self.ty(annotation)?.into()), span })
    }

    pub(super) fn apply<const N: usize>(
        &mut self,
        function: Expr,
        operands: [&Node; N],
    ) -> Converted<ExprKind> {
        let mut arguments = Vec::with_capacity(N);
        for operand in operands {
            arguments.push(self.expression(operand)?.into());
        }
        Ok(ExprKind::Apply(function.into(), arguments))
    }

    /// The function that the sugar at `node` stands for.
    fn stdlib_function(&self, module: &'static str, name: &'static str, node: &Node) -> Expr {
        let span = self.span(node);
        let module = Identifier { name: Name::new_static(module), span };
        variable(Path { modules: vec![module], name: Name::new_static(name), span })
    }

    fn infix(
        &mut self,
        node: &Node,
        left: &Node,
        operator: &Node,
        right: &Node,
    ) -> Converted<ExprKind> {
        let operator = self.path(operator);
        // Where `<-` is no use, the lexer may settle for `<` and `-`.
        if operator.name == "<" && self.text[operator.span.end as usize..].starts_with('-') {
            let error = Diagnostic::new(Code::Syntax, "unexpected `<-`")
                .label(self.span(left), "this cannot be assigned")
                .note(error::MISPLACED_ASSIGNMENT);
            return Err(error.into());
        }
        if operator.name != "::" {
            return self.apply(variable(operator), [left, right]);
        }
        let kind = ExprKind::Tuple(vec![self.expression(left)?, self.expression(right)?]);
        Ok(ExprKind::Construct(operator, Some(Expr { kind, span: self.span(node) }.into())))
    }

    fn signed(&mut self, sign: &Node, operand: &Node) -> Converted<ExprKind> {
        let (symbol, span) = (self.source(sign), self.span(sign));
        let operand = self.expression(operand)?;
        if let ExprKind::Literal(literal) = &operand.kind
            && let Some(signed) = signed_literal(symbol, literal)
        {
            return Ok(ExprKind::Literal(signed));
        }
        let function = Path { modules: Vec::new(), name: format!("~{symbol}").into(), span };
        Ok(ExprKind::Apply(variable(function).into(), vec![operand.into()]))
    }

    fn assignment(&mut self, node: &Node, place: &Node, value: &Node) -> Converted<ExprKind> {
        match (place.kind, self.children(place)) {
            (Kind::FieldAccess, [record, label]) => {
                Ok(ExprKind::SetField(self.boxed(record)?, self.path(label), self.boxed(value)?))
            }
            (Kind::CustomIndex, _) => self.custom_index(place, Some(value)),
            (Kind::ArrayIndex, [array, index]) => {
                self.apply(self.stdlib_function("Array", "set", node), [array, index, value])
            }
            _ => Err(Diagnostic::new(Code::Unsupported, "Reprise does not have mutable strings")
                .label(self.span(place), "this cannot be assigned")
                .note("`bytes` can be changed in place, with `Bytes.set`")
                .into()),
        }
    }

    fn record(&mut self, parts: &[Node]) -> Converted<ExprKind> {
        let (base, fields) = match parts {
            [base, fields @ ..] if base.kind != Kind::Field => (Some(self.boxed(base)?), fields),
            _ => (None, parts),
        };
        Ok(ExprKind::Record { base, fields: self.each(fields, Self::field)? })
    }

    fn field(&mut self, node: &Node) -> Converted<(Path, Expr)> {
        let [label, rest @ ..] = self.children(node) else { misshapen(node) };
        let label = self.path(label);
        let (annotation, rest) = take_first(rest, Kind::Annotation);
        let value = match rest.first() {
            Some(value) => self.expression(value)?,
            None => variable(Path { modules: Vec::new(), ..label.clone() }),
        };
        Ok((label, self.annotate(value, annotation)?))
    }

    pub(super) fn case(&mut self, node: &Node) -> Converted<Case> {
        self.case_of(self.children(node))
    }

    pub(super) fn case_of(&mut self, parts: &[Node]) -> Converted<Case> {
        let [pattern, guard @ .., body] = parts else { misshapen(&parts[0]) };
        Ok(Case {
            pattern: self.pattern(pattern)?,
            guard: guard.first().map(|guard| self.expression(guard)).transpose()?,
            body: self.expression(body)?,
        })
    }
}
