//! Arguments and parameters, which may have labels.

use super::{Converted, Converter, misshapen, take_last};
use crate::core::{Label, LabelKind, OCAML_KEYWORDS};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Argument, Expr, ExprKind, Parameter, Path, Pattern, PatternKind};
use crate::syntax::tokens::KEYWORDS;
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    /// Splits off `~x`, `~x:`, `x` or the `~` and `x` of `~(x …)`. Its span is that of the name.
    fn label<'n>(&self, parts: &'n [Node]) -> Converted<(Box<Label>, &'n [Node])> {
        let (node, rest) = match parts {
            [mark, name, rest @ ..] if mark.kind == Kind::LabelMark => (name, rest),
            _ => (&parts[0], &parts[1..]),
        };
        let unmarked = self.source(node).trim_start_matches(['~', '?', ' ']);
        let (name, start) = (unmarked.trim_end_matches(':'), node.end - unmarked.len() as u32);
        let span = Span { file: self.file, start, end: start + name.len() as u32 };
        let is_optional = self.source(&parts[0]).starts_with('?');
        let kind = if is_optional { LabelKind::Optional } else { LabelKind::Required };
        if KEYWORDS.contains(&name) && OCAML_KEYWORDS.split(' ').any(|keyword| keyword == name) {
            let error = Diagnostic::new(Code::Syntax, format!("`{name}` cannot be a label"));
            return Err(error.label(span, "this is a keyword").into());
        }
        Ok((Box::new(Label { name: name.into(), kind, span }), rest))
    }

    pub(super) fn type_label(&self, node: &Node) -> Converted<Box<Label>> {
        let (label, _) = self.label(self.children(node))?;
        if self.source(node).starts_with('~') {
            let error = Diagnostic::new(Code::Syntax, "a label in a type has no `~`")
                .label(self.span(node), format!("write `{}`", label.in_type()));
            return Err(error.into());
        }
        Ok(label)
    }

    pub(super) fn argument(&mut self, node: &Node) -> Converted<Argument> {
        if node.kind != Kind::LabelledArgument {
            return self.expression(node).map(Argument::from);
        }
        let (label, rest) = self.label(self.children(node))?;
        let (rest, annotation) = take_last(rest, Kind::Annotation);
        let value = match rest.first() {
            Some(value) => self.expression(value)?,
            None => {
                let (name, span) = (label.name.clone(), label.span);
                Expr { kind: ExprKind::Variable(Path { modules: Vec::new(), name, span }), span }
            }
        };
        Ok(Argument { label: Some(label), value: self.annotate(value, annotation)? })
    }

    pub(super) fn parameter(&mut self, node: &Node) -> Converted<Parameter> {
        if node.kind != Kind::LabelledParameter {
            return Ok(Parameter { label: None, pattern: self.pattern(node)?, default: None });
        }
        let (label, rest) = self.label(self.children(node))?;
        let (rest, default) = take_last(rest, Kind::Default);
        let (rest, annotation) = take_last(rest, Kind::Annotation);
        let name = &label.name;
        let pattern = match rest.first() {
            Some(pattern) => self.pattern(pattern)?,
            None => Pattern { kind: PatternKind::Variable(name.clone()), span: label.span },
        };
        let pattern = self.annotate_pattern(pattern, annotation)?;
        let default = match default.map(|default| (default, self.children(default))) {
            None => None,
            Some((_, [value])) if label.is_optional() => Some(self.boxed(value)?),
            Some((default, [_])) => {
                let error =
                    Diagnostic::new(Code::Syntax, "only an optional parameter has a default")
                        .label(self.span(default), format!("`~{name}` must always be given"))
                        .note(format!("to make it optional, write `?({name} = …)`"));
                return Err(error.into());
            }
            Some(_) => misshapen(node),
        };
        Ok(Parameter { label: Some(label), pattern, default })
    }

    /// Refuses an argument of `constructor` that has a label.
    pub(super) fn require_no_label(&self, constructor: &Path, argument: &Node) -> Converted<()> {
        if argument.kind != Kind::LabelledArgument {
            return Ok(());
        }
        let error = Diagnostic::new(Code::Syntax, "a constructor's argument has no label")
            .label(self.span(argument), format!("`{}` is not a function", constructor.name));
        Err(error.into())
    }
}
