//! Errors about labels.

use crate::core::{Label, Type};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast;
use crate::types::Inference;

/// A label that no known parameter has, given to a function whose result could be any type.
pub struct DoubtfulLabel {
    /// As a type shows it.
    in_types: String,
    error: Box<Diagnostic>,
}

impl Inference {
    /// As in OCaml, `List.fold_left ~f` makes the result a function that takes `~f`. That changes
    /// `ty`, so the error is made before the call is checked.
    pub fn doubtful_label(
        &self,
        function: &ast::Expr,
        ty: Type,
        arguments: &[ast::Argument],
    ) -> Option<DoubtfulLabel> {
        let (own, is_complete) = self.labels_of(ty);
        if is_complete || own.is_empty() {
            return None;
        }
        let is_unknown = |label: &&Label| own.iter().flatten().all(|it| it.name != label.name);
        let mut labels = arguments.iter().map(ast::Argument::label).enumerate();
        let (index, label) =
            labels.find_map(|(index, it)| Some((index, it.filter(is_unknown)?)))?;
        let error = self.no_parameter_error(function, ty, arguments, index);
        Some(DoubtfulLabel { in_types: format!("{}:", label.name), error })
    }

    /// Puts the error about the label in the place of a mismatch, from `first_error` on, that shows it.
    pub fn blame_label(
        &mut self,
        DoubtfulLabel { in_types, error }: DoubtfulLabel,
        first_error: usize,
    ) {
        let shows_label =
            |it: &&mut Diagnostic| it.code == Code::TypeMismatch && it.message.contains(&in_types);
        if let Some(mismatch) = self.errors.iter_mut().skip(first_error).find(shows_label) {
            *mismatch = error.note("nor can its result take the label, given the other arguments");
        }
    }

    /// No parameter of `function`, which has type `ty`, takes the argument at `index`.
    pub fn no_parameter_error(
        &self,
        function: &ast::Expr,
        ty: Type,
        arguments: &[ast::Argument],
        index: usize,
    ) -> Box<Diagnostic> {
        let (argument, (labels, _)) = (&arguments[index], self.labels_of(ty));
        if labels.is_empty() {
            return self.call_error(function.span, ty, 0, argument.value.span);
        }
        let is_given = |label: &Label| {
            arguments.iter().filter_map(ast::Argument::label).any(|it| it.name == label.name)
        };
        let unused: Vec<&Label> =
            labels.iter().flatten().copied().filter(|it| !is_given(it)).collect();
        let (message, span, text) = match &argument.label {
            None => (
                "this function takes no more arguments without a label".to_owned(),
                argument.value.span,
                "this has no label",
            ),
            Some(it) if labels.iter().flatten().any(|own| own.name == it.name) => {
                (format!("`{it}` is given twice"), it.span, "this is one too many")
            }
            Some(it) => {
                (format!("this function has no parameter `{it}`"), it.span, "no such label")
            }
        };
        let [shown] = self.show_types([ty]);
        let error = Diagnostic::new(Code::TypeMismatch, message)
            .label(span, text)
            .label(function.span, format!("this has type `{shown}`"));
        let unused: Vec<_> = unused.iter().take(MOST_LABELS).map(|it| format!("`{it}`")).collect();
        Box::new(match unused.is_empty() {
            true => error,
            false => error.note(format!("it can still take {}", unused.join(", "))),
        })
    }

    /// In `~x` the name is the label too, so a fix that changes the value must write it as `~x:y`.
    /// `first_error` is the number of errors from before `argument` was checked.
    pub fn keep_label_in_fixes(&mut self, argument: &ast::Argument, first_error: usize) {
        let Some(label) = argument.label().filter(|_| argument.is_pun()) else { return };
        for error in self.errors.iter_mut().skip(first_error) {
            if !matches!(argument.value.kind, ast::ExprKind::Variable(_)) {
                error.fixes.clear();
            }
            for edit in error.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
                edit.replacement = format!("{}:{}", label.name, edit.replacement);
            }
        }
    }

    /// The likely slip, where a function's labels keep it from having the `expected` type.
    pub(super) fn label_hint(&self, found: Type, expected: Type) -> Option<String> {
        let ((own, _), (wanted, _)) = (self.labels_of(found), self.labels_of(expected));
        if wanted.is_empty() {
            self.store.compound(expected)?;
            let strict = || own.iter().flatten().filter(|label| label.is_strict());
            return match strict().find(|label| !label.is_optional()) {
                Some(label) => Some(format!("this is still a function; is `{label}` missing?")),
                None if own.iter().any(Option::is_none) => None,
                None => strict().next().map(|label| {
                    format!(
                        "`{label}` is left out only when an argument without a label follows it"
                    )
                }),
            };
        }
        let differ =
            own.iter().zip(&wanted).find(|(own, wanted)| !Label::agree(**own, **wanted))?;
        let [own, wanted] = [differ.0, differ.1]
            .map(|label| label.map_or("no label".to_owned(), |label| format!("`{label}`")));
        Some(format!(
            "labels and their order are part of a function's type: this has {own} where {wanted} is expected"
        ))
    }
}

/// How many labels a note lists.
const MOST_LABELS: usize = 12;
