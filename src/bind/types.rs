//! How the file that is being written spells OCaml's types.

use super::signature::{Bound, Member, Type};
use super::{Binder, Entry};
use crate::source::Name;

/// The types that are the same in Reprise and in OCaml, and have no module there.
const PREDEFINED: [&str; 18] = [
    "int",
    "float",
    "char",
    "string",
    "bool",
    "unit",
    "array",
    "list",
    "option",
    "result",
    "ref",
    "exn",
    "int32",
    "int64",
    "nativeint",
    "bytes",
    "in_channel",
    "out_channel",
];

/// Those that have one.
const SHARED: [&str; 6] =
    ["Buffer.t", "Queue.t", "Hashtbl.t", "Uchar.t", "Uchar.utf_decode", "Random.State.t"];

/// OCaml's compiler knows these itself, so they are not members of `Stdlib`.
const OF_THE_COMPILER: [&str; 6] =
    ["lazy_t", "floatarray", "extension_constructor", "iarray", "continuation", "eff"];

/// No chain of aliases in a real library is longer.
const MOST_ALIASES: usize = 100;

/// How tightly a type must bind where it stands.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Position {
    Anywhere,
    BeforeArrow,
    InTuple,
}

pub fn is_shared(path: &str) -> bool {
    PREDEFINED.contains(&path) || SHARED.contains(&path)
}

/// The path as an `external` gives it.
pub fn target(path: &str) -> String {
    match path.contains('.') || OF_THE_COMPILER.contains(&path) {
        true => path.to_owned(),
        false => format!("Stdlib.{path}"),
    }
}

pub fn variables(names: &[Name]) -> Vec<String> {
    names.iter().map(|name| format!("'{name}")).collect()
}

/// `name` after its arguments.
pub fn applied(arguments: &[String], name: &str) -> String {
    match arguments {
        [] => name.to_owned(),
        [only] => format!("{only} {name}"),
        _ => format!("({}) {name}", arguments.join(", ")),
    }
}

impl Binder<'_> {
    /// What the type at `path` is an alias of, if it is one and Reprise can say so.
    fn expansion(&mut self, path: &str, arguments: &[Type]) -> Bound<Option<Type>> {
        if is_shared(path) || OF_THE_COMPILER.contains(&path) {
            return Ok(None);
        }
        let (module, name) = path.rsplit_once('.').unwrap_or(("Stdlib", path));
        let members = self.signature(module).map_err(|_| format!("OCaml cannot show `{path}`"))?;
        let mut declarations = members.iter().flat_map(|member| match member {
            Member::Types(group) => &group[..],
            _ => &[],
        });
        let Some(declared) = declarations.find(|it| it.name == name) else { return Ok(None) };
        Ok(match &declared.equals {
            Ok(Type::Named(own, _)) if own == path => None,
            equals => equals.as_ref().ok().map(|it| it.at(&declared.parameters, arguments)),
        })
    }

    /// The path of the type that is no alias, and for which the one at `path` is just another name.
    pub(super) fn original(&mut self, path: &str, parameters: &[Name]) -> Bound<Option<String>> {
        let own = Vec::from_iter(parameters.iter().cloned().map(Type::Variable));
        let mut path = path.to_owned();
        for _ in 0..MOST_ALIASES {
            match self.expansion(&path, &own)? {
                None => return Ok(Some(path)),
                Some(Type::Named(next, arguments)) if arguments == own => path = next,
                Some(_) => break,
            }
        }
        Ok(None)
    }

    /// The parameters of a function and then its result, or else the whole type.
    pub(super) fn arrow_parts(&mut self, mut ty: &Type) -> Bound<Vec<String>> {
        let mut parts = Vec::new();
        while let Type::Arrow(label, sides) = ty {
            if !label.is_empty() && self.is_in_members {
                return Err("it holds a function with labels".to_owned());
            }
            parts.push(format!("{label}{}", self.spell(&sides[0], Position::BeforeArrow)?));
            ty = &sides[1];
        }
        parts.push(self.spell(ty, Position::Anywhere)?);
        Ok(parts)
    }

    pub(super) fn spell(&mut self, ty: &Type, position: Position) -> Bound<String> {
        let (text, fits) = match ty {
            Type::Variable(name) => return Ok(format!("'{name}")),
            Type::Named(path, arguments) => return self.spell_named(path, arguments, position),
            Type::Tuple(parts) => (self.product(parts)?, Position::BeforeArrow),
            Type::Arrow(..) => (self.arrow_parts(ty)?.join(" -> "), Position::Anywhere),
            Type::Polymorphic(names, body) => {
                let body = self.spell(body, Position::Anywhere)?;
                return Ok(format!("{}. {body}", variables(names).join(" ")));
            }
        };
        Ok(if position > fits { format!("({text})") } else { text })
    }

    pub(super) fn product(&mut self, parts: &[Type]) -> Bound<String> {
        let parts = parts.iter().map(|part| self.spell(part, Position::InTuple));
        Ok(parts.collect::<Bound<Vec<_>>>()?.join(" * "))
    }

    fn spell_named(&mut self, path: &str, arguments: &[Type], position: Position) -> Bound<String> {
        if path == "CamlinternalFormatBasics.format6" {
            return Err("Reprise's formats are not OCaml's".to_owned());
        }
        let name = match self.visible_name(path) {
            Some(name) => name,
            None => match self.expansion(path, arguments)? {
                Some(_) if self.aliases_entered == MOST_ALIASES => {
                    return Err(format!("`{path}` contains itself"));
                }
                Some(meaning) => {
                    self.aliases_entered += 1;
                    let spelt = self.spell(&meaning, position);
                    self.aliases_entered -= 1;
                    return spelt;
                }
                None => self.import(path, arguments.len()),
            },
        };
        let position = if arguments.len() == 1 { Position::InTuple } else { Position::Anywhere };
        let arguments = arguments.iter().map(|argument| self.spell(argument, position));
        Ok(applied(&arguments.collect::<Bound<Vec<_>>>()?, &name))
    }

    /// A name for the type at `path` that nothing hides in the innermost open module.
    pub(super) fn visible_name(&self, path: &str) -> Option<String> {
        let is_hidden =
            |name: &str, depth| self.open[depth..].iter().any(|it| it.names.contains(name));
        if is_shared(path) {
            let in_stdlib = match path {
                _ if !path.contains('.') && !is_hidden(path, 0) => return Some(path.to_owned()),
                "exn" => "Printexc.t".to_owned(),
                _ if path == "ref" || path.contains('.') => path.to_owned(),
                _ => format!("{}{}.t", path[..1].to_uppercase(), &path[1..]),
            };
            let first = in_stdlib.split('.').next().unwrap_or_default();
            // With `Stdlib.`, no file beside this one can be taken for the module.
            match (is_hidden("Stdlib", 0), is_hidden(first, 0)) {
                (false, _) => return Some(format!("Stdlib.{in_stdlib}")),
                (true, false) => return Some(in_stdlib),
                (true, true) => {}
            }
        }
        self.places.get(path)?.iter().rev().find_map(|place| {
            let around = self.open[1..].iter().zip(place);
            let shared = around.take_while(|(module, step)| module.name == **step).count();
            (!is_hidden(&place[shared], shared + 1)).then(|| place[shared..].join("."))
        })
    }

    /// Declares the type at the head of the file, as an abstract one. It is the same type as any other
    /// `external` for that path, such as the one in the file that binds its own module.
    fn import(&mut self, path: &str, arity: usize) -> String {
        let mut name = path.to_lowercase().replace('.', "_");
        if !path.contains('.') {
            name.insert_str(0, "ocaml_");
        }
        while self.top_types.contains(&name) || self.open.iter().any(|it| it.names.contains(&name))
        {
            name.push('_');
        }
        let parameters = Vec::from_iter((0..arity).map(|index| match u8::try_from(index) {
            Ok(index @ 0..26) => format!("'{}", char::from(b'a' + index)),
            _ => format!("'a{index}"),
        }));
        let text = format!("external type {} = \"{}\"", applied(&parameters, &name), target(path));
        self.imports.push(Entry::item(0, format!("type {name}"), text));
        self.places.entry(path.to_owned()).or_default().push(vec![name.clone()]);
        self.top_types.insert(name.clone());
        name
    }
}
