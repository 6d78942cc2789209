//! What each piece of a format asks for, and the term that stands for it once it has that.

use super::{Builder, Typed};
use crate::core::format::{self, Conversion, Piece};
use crate::core::{DataForm, Expr, Literal, Pattern, Type, TypeName};
use crate::types::Fallible;

/// The arguments that the pieces have not yet taken.
pub type Operands = std::vec::IntoIter<Typed>;

pub fn next(operands: &mut Operands) -> Typed {
    operands.next().expect("there is an operand for each argument that the format asks for")
}

/// Whether it is an error to print the piece.
pub fn is_only_for_input(piece: &Piece) -> bool {
    match piece {
        Piece::Conversion(conversion) => conversion.letter == b'[',
        _ => matches!(piece, Piece::Skipped | Piece::Reader { .. }),
    }
}

/// The constructor of `Reprise_format.token` for a value of this type.
pub fn token_for(ty: TypeName) -> &'static str {
    match ty {
        TypeName::INT => "Of_int",
        TypeName::INT32 => "Of_int32",
        TypeName::INT64 => "Of_int64",
        TypeName::NATIVEINT => "Of_nativeint",
        TypeName::FLOAT => "Of_float",
        TypeName::CHAR => "Of_char",
        TypeName::BOOL => "Of_bool",
        _ => "Of_string",
    }
}

impl Builder<'_> {
    /// The types of the piece's own arguments. Those of a `%(…%)` depend on what follows it.
    pub(super) fn arguments_of(&mut self, piece: &Piece) -> Vec<Type> {
        match piece {
            Piece::Conversion(conversion) => {
                let stars = std::iter::repeat_n(TypeName::INT, conversion.stars());
                stars.chain([conversion.ty]).map(|name| self.named(name)).collect()
            }
            Piece::Printer { takes_value } => {
                let value = takes_value.then(|| self.inference.fresh());
                let mut printer = self.printed;
                for parameter in value.into_iter().chain([self.device]) {
                    let effect = self.effect();
                    printer = self.inference.store.arrow(parameter, effect, printer);
                }
                [printer].into_iter().chain(value).collect()
            }
            Piece::Reader { is_kept: true, .. } => vec![self.inference.fresh()],
            Piece::Summary(inner) => {
                let (result, effect) = (self.inference.fresh(), self.effect());
                vec![self.inner_format(inner, result, effect)]
            }
            _ => Vec::new(),
        }
    }

    /// The type of a format that asks for what `pieces` do, with `effect` on every arrow.
    pub(super) fn inner_format(&mut self, pieces: &[Piece], result: Type, effect: Type) -> Type {
        let (asked, readers) = (self.asked_for(pieces, result, effect), self.inference.fresh());
        let inference = &mut *self.inference;
        let all = &inference.declarations;
        let name = all.types.indices().find(|&name| all.is_format(name));
        let arguments = [asked, self.device, self.printed, readers, readers, result, effect];
        inference.store.named(name.expect("the stdlib declares formats"), &arguments)
    }

    fn asked_for(&mut self, pieces: &[Piece], mut ty: Type, effect: Type) -> Type {
        for piece in format::flattened(pieces).into_iter().rev() {
            let mut parameters = self.arguments_of(piece);
            if let Piece::Substitution(inner) = piece {
                let format = self.inner_format(inner, ty, effect);
                parameters.push(format);
                ty = self.inference.format_arguments(format).map_or(ty, |arguments| arguments[0]);
            }
            for parameter in parameters.into_iter().rev() {
                ty = self.inference.store.arrow(parameter, effect, ty);
            }
        }
        ty
    }

    /// The text of a conversion.
    pub(super) fn convert(&mut self, it: &Conversion, operands: &mut Operands) -> Fallible<Typed> {
        match it.letter {
            b's' if it.is_plain() => Ok(next(operands)),
            b'd' | b'i' if it.is_plain() && it.ty == TypeName::INT => {
                self.call("decimal", [next(operands)])
            }
            _ => {
                let arguments = [self.text(&it.text)].into_iter();
                let name = ["convert", "convert_star", "convert_stars"][it.stars()];
                self.call(name, arguments.chain(operands.take(it.stars() + 1)))
            }
        }
    }

    /// A list of `Reprise_format.piece`.
    pub(super) fn piece_list(
        &mut self,
        pieces: &[Piece],
        operands: &mut Operands,
    ) -> Fallible<Typed> {
        let items =
            pieces.iter().map(|piece| self.piece(piece, operands)).collect::<Fallible<_>>()?;
        self.list(items)
    }

    fn list(&mut self, items: Vec<Typed>) -> Fallible<Typed> {
        let element = self.inference.fresh();
        let mut terms = Vec::new();
        for (term, ty) in items {
            self.inference.expect(self.span, ty, element)?;
            terms.push(term);
        }
        let ty = self.inference.store.named(TypeName::LIST, &[element]);
        Ok((Expr::Data { form: DataForm::List, operands: terms, ty }, ty))
    }

    /// The operand of a `%(…%)` is the function that gives the pieces of the format in its place.
    pub(super) fn piece(&mut self, piece: &Piece, operands: &mut Operands) -> Fallible<Typed> {
        let (constructor, parts) = match piece {
            Piece::Conversion(conversion) if conversion.letter == b'[' => {
                next(operands);
                ("Refused", vec![self.text(b"%[")])
            }
            Piece::Reader { is_kept: true, .. } => {
                next(operands);
                ("Refused", vec![self.text(b"%r")])
            }
            Piece::Skipped | Piece::Reader { .. } => ("Refused", vec![self.text(b"%_")]),
            Piece::Text(text) => ("Text", vec![self.text(text)]),
            Piece::Conversion(conversion) => {
                // Each operand is a name or a constant, so it can be used twice.
                let types =
                    std::iter::repeat_n(TypeName::INT, conversion.stars()).chain([conversion.ty]);
                let token = |(ty, operand): (_, &Typed)| {
                    self.construct(token_for(ty), vec![operand.clone()])
                };
                let tokens = types.zip(operands.as_slice()).map(token).collect::<Fallible<_>>()?;
                ("Converted", vec![self.convert(conversion, operands)?, self.list(tokens)?])
            }
            Piece::Flush => ("Flush", Vec::new()),
            Piece::Printer { takes_value } => {
                let ((parameter, device), effect) =
                    (self.variable("out", self.device), self.effect());
                let body = self.call_printer(*takes_value, device, operands, effect)?;
                ("Printer", vec![self.lambda(parameter, effect, body)])
            }
            Piece::Substitution(_) => {
                let (unit, effect) = (self.literal(Literal::Unit), self.effect());
                ("Pieces", vec![self.apply(next(operands), [unit], effect)?])
            }
            Piece::Summary(inner) => {
                next(operands);
                (
                    "Converted",
                    vec![self.text(format::summary(inner).as_bytes()), self.list(Vec::new())?],
                )
            }
            Piece::Mark(letter) => ("Mark", vec![self.literal(Literal::Char(*letter))]),
            Piece::Break { text, width, offset } => {
                let [width, offset] = [width, offset].map(|it| self.literal(Literal::Int(*it)));
                ("Break", vec![self.text(text), width, offset])
            }
            Piece::Size { text, size } => {
                ("Size", vec![self.text(text), self.literal(Literal::Int(*size))])
            }
            Piece::Box(inner) => ("Box", vec![self.piece_list(inner, operands)?]),
            Piece::Tag(inner) => ("Tag", vec![self.piece_list(inner, operands)?]),
        };
        self.construct(constructor, parts)
    }

    pub(super) fn call_printer(
        &mut self,
        takes_value: bool,
        device: Typed,
        operands: &mut Operands,
        ambient: Type,
    ) -> Fallible<Typed> {
        let printer = next(operands);
        self.apply(printer, [device].into_iter().chain(operands.take(takes_value.into())), ambient)
    }

    /// `fun () -> body`, which performs nothing.
    pub(super) fn delayed(&mut self, body: Typed) -> Typed {
        let (unit, effect) = (self.named(TypeName::UNIT), self.effect());
        self.lambda((Pattern::Wildcard, unit), effect, body)
    }
}
