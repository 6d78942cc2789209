//! Arguments and parameters, which may have labels.

use super::{Converted, Converter, misshapen, take_last};
use crate::core::{Label, LabelKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{
    Argument, Expr, ExprKind, Parameter, Path, Pattern, PatternKind, WrittenLabel,
};
use crate::syntax::tree::{Kind, Node};

impl Converter<'_> {
    /// Splits off `~x`, `~x:`, `x` or the `~` and `x` of `~(x …)`. Its span is that of the name.
    fn label<'n>(&self, parts: &'n [Node]) -> (Box<WrittenLabel>, &'n [Node]) {
        let (node, rest) = match parts {
            [mark, name, rest @ ..] if mark.kind == Kind::LabelMark => (name, rest),
            _ => (&parts[0], &parts[1..]),
        };
        let name = self.source(node).trim_matches(['~', '?', ':']);
        let start = node.start + u32::from(node.kind != Kind::Identifier);
        let span = Span { file: self.file, start, end: start + name.len() as u32 };
        let is_optional = self.source(&parts[0]).starts_with('?');
        let kind = if is_optional { LabelKind::Optional } else { LabelKind::Required };
        (Box::new(WrittenLabel { label: Label { name: name.into(), kind }, span }), rest)
    }

    pub(super) fn type_label(&self, node: &Node) -> Converted<Box<WrittenLabel>> {
        let (written, _) = self.label(self.children(node));
        if self.source(node).starts_with('~') {
            let error = Diagnostic::new(Code::Syntax, "a label in a type has no `~`")
                .label(self.span(node), format!("write `{}`", written.label.in_type()));
            return Err(error.into());
        }
        Ok(written)
    }

    pub(super) fn argument(&mut self, node: &Node) -> Converted<Argument> {
        if node.kind != Kind::LabelledArgument {
            return self.expression(node).map(Argument::from);
        }
        let (written, rest) = self.label(self.children(node));
        let (rest, annotation) = take_last(rest, Kind::Annotation);
        let value = match rest.first() {
            Some(value) => self.expression(value)?,
            None => {
                let (name, span) = (written.label.name.clone(), written.span);
                Expr { kind: ExprKind::Variable(Path { modules: Vec::new(), name, span }), span }
            }
        };
        Ok(Argument { label: Some(written), value: self.annotate(value, annotation)? })
    }

    pub(super) fn parameter(&mut self, node: &Node) -> Converted<Parameter> {
        if node.kind != Kind::LabelledParameter {
            return Ok(Parameter { label: None, pattern: self.pattern(node)?, default: None });
        }
        let (written, rest) = self.label(self.children(node));
        let (rest, default) = take_last(rest, Kind::Default);
        let (rest, annotation) = take_last(rest, Kind::Annotation);
        let name = &written.label.name;
        let pattern = match rest.first() {
            Some(pattern) => self.pattern(pattern)?,
            None => Pattern { kind: PatternKind::Variable(name.clone()), span: written.span },
        };
        let pattern = self.annotate_pattern(pattern, annotation)?;
        let default = match default.map(|default| (default, self.children(default))) {
            None => None,
            Some((_, [value])) if written.label.is_optional() => Some(self.boxed(value)?),
            Some((default, [_])) => {
                let error =
                    Diagnostic::new(Code::Syntax, "only an optional parameter has a default")
                        .label(self.span(default), format!("`~{name}` must always be given"))
                        .note(format!("to make it optional, write `?({name} = …)`"));
                return Err(error.into());
            }
            Some(_) => misshapen(node),
        };
        Ok(Parameter { label: Some(written), pattern, default })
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
