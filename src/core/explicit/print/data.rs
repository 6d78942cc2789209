//! Tuples, variants, lists, arrays and records as text.

use super::{Doc, Printer, hang, text};
use crate::core::explicit::{Form, Term};
use crate::core::operators::Level;
use crate::core::{Constructor, DataForm, Field};

fn enclose(opening: Doc, items: Vec<Doc>, separator: &'static str, closing: &'static str) -> Doc {
    let items = Doc::intersperse(items, text(separator).append(Doc::softline()));
    opening.append(items.nest(1)).append(closing)
}

impl Printer<'_> {
    pub(super) fn data(&mut self, term: &Term, form: &DataForm) -> (Doc, Level) {
        let declarations = self.explicit.declarations();
        let parts = &term.parts[..];
        let doc = match form {
            DataForm::Construct(_) if term.list_cell().is_some() => return self.list(term),
            DataForm::Construct(constructor) => {
                let name = match *constructor {
                    Constructor::CONS => text("( :: )"),
                    _ => text(declarations.constructors[*constructor].spelling()),
                };
                let [argument] = parts else { return (name, Level::Atom) };
                return (hang(name, self.term(argument, Level::Atom)), Level::Apply);
            }
            DataForm::Tuple => enclose(text("("), self.items(parts), ",", ")"),
            DataForm::List => enclose(text("["), self.items(parts), ";", "]"),
            DataForm::Array => enclose(text("[|"), self.items(parts), ";", "|]"),
            DataForm::Record(fields) => enclose(text("{"), self.fields(fields, parts), ";", "}"),
            DataForm::Update(fields) => {
                let opening = text("{").append(self.term(&parts[0], Level::Apply)).append(" with ");
                enclose(opening, self.fields(fields, &parts[1..]), ";", "}")
            }
            DataForm::Field(field) | DataForm::SetField(field) => {
                let name = &declarations.field(*field).name;
                let place = self.term(&parts[0], Level::Atom).append(format!(".{name}"));
                let Some(value) = parts.get(1) else { return (place, Level::Atom) };
                return (hang(place.append(" <-"), self.term(value, Level::Or)), Level::Assign);
            }
        };
        (doc, Level::Atom)
    }

    fn items<'t>(&mut self, items: impl IntoIterator<Item = &'t Term>) -> Vec<Doc> {
        items.into_iter().map(|item| self.term(item, Level::Or)).collect()
    }

    fn fields(&mut self, fields: &[Field], values: &[Term]) -> Vec<Doc> {
        let declarations = self.explicit.declarations();
        let names =
            fields.iter().map(|&field| text(format!("{} =", declarations.field(field).name)));
        names.zip(self.items(values)).map(|(name, value)| hang(name, value)).collect()
    }

    /// `[a; b]`, or `a :: b :: rest`.
    fn list(&mut self, mut rest: &Term) -> (Doc, Level) {
        let mut items = Vec::new();
        while let Some((head, tail)) = rest.list_cell().filter(|_| self.hidden_home(rest).is_none())
        {
            items.push(head);
            rest = tail;
        }
        if let Form::Data { form: DataForm::Construct(Constructor::NIL), .. } = rest.form {
            return (enclose(text("["), self.items(items), ";", "]"), Level::Atom);
        }
        let items = items.into_iter().chain([rest]).map(|item| self.term(item, Level::Add));
        (enclose(Doc::nil(), items.collect(), " ::", ""), Level::Cons)
    }
}
