//! The error for patterns that miss a value.

use super::errors::{MOST_LISTED, enumerate};
use crate::core::coverage::{OutOfFuel, Shape, Witness, missing_values};
use crate::core::{Constructor, Pattern};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::types::{Fallible, Inference};

impl Inference {
    /// Reports the values that `patterns` miss, with `advice`.
    pub fn require_exhaustive<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p Pattern>,
        span: Span,
        advice: Option<&str>,
    ) -> Fallible<()> {
        // One more than is listed tells whether there are others.
        let (missing, work) = missing_values(patterns, &self.declarations, MOST_LISTED + 1);
        self.store.budget.spend(work);
        let error = match missing {
            Ok(missing) if missing.is_empty() => return Ok(()),
            Ok(missing) => {
                let show = |value: &Witness| {
                    let more = if value.is_one_of_many() { " and its like" } else { "" };
                    format!("`{}`{more}", self.show_witness(value, false))
                };
                let missing: Vec<_> = missing.iter().map(show).collect();
                let mut error = Diagnostic::new(Code::NonExhaustive, "not every value is matched");
                error.notes.extend(advice.map(str::to_owned));
                error.label(span, format!("nothing matches {}", enumerate(&missing, "or")))
            }
            Err(OutOfFuel) => {
                Diagnostic::new(Code::TooLarge, "this match is too intricate to check")
                    .label(span, "split it, or end it with a case for `_`")
            }
        };
        self.recover(error.into())
    }

    fn show_witness(&self, witness: &Witness, as_argument: bool) -> String {
        let Some((shape, parts)) = &witness.0 else { return "_".to_owned() };
        let shown = || parts.iter().map(|part| self.show_witness(part, false));
        let application = match (shape, parts.as_slice()) {
            (Shape::Construct(Constructor::CONS, _), [Witness(pair)]) => match pair {
                Some((_, pair)) => {
                    format!(
                        "{} :: {}",
                        self.show_witness(&pair[0], true),
                        self.show_witness(&pair[1], false)
                    )
                }
                None => "_ :: _".to_owned(),
            },
            (Shape::Construct(c, _), [argument]) => {
                format!(
                    "{} {}",
                    self.declarations.constructors[*c].spelling(),
                    self.show_witness(argument, true)
                )
            }
            (Shape::Record(record), [inner]) if self.declarations.is_lazy(*record) => {
                format!("lazy {}", self.show_witness(inner, true))
            }
            (Shape::Construct(c, _), _) => {
                return self.declarations.constructors[*c].name.to_string();
            }
            (Shape::Literal(literal), _) => return literal.to_string(),
            (Shape::Tuple(_), _) => return format!("({})", Vec::from_iter(shown()).join(", ")),
            (Shape::Array(_), _) => return format!("[|{}|]", Vec::from_iter(shown()).join("; ")),
            (Shape::Record(record), _) => {
                let fields = self.declarations.fields(*record).iter().zip(shown());
                let fields = fields.map(|(field, value)| format!("{} = {value}", field.name));
                return format!("{{{}}}", Vec::from_iter(fields).join("; "));
            }
        };
        if as_argument { format!("({application})") } else { application }
    }
}
