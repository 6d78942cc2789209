//! Reads the signature that `ocamlopt -i` prints for `include M`.
//!
//! Each item is parsed by itself, with Reprise's parser, so one that Reprise lacks spoils no other.

use crate::diagnostic::Code;
use crate::source::{FileId, FileKind, Name};
use crate::syntax;
use crate::syntax::ast::{self, Item, ModuleTypeKind, Specification, TypeDefinition, TypeKind};
use crate::syntax::tokens::{self, Token};
use rustc_hash::FxHashSet;

/// The error says why an item has to be left out.
pub type Bound<T> = Result<T, String>;

pub enum Member {
    Value(String, Bound<Type>),
    /// Those that `and` joins.
    Types(Vec<Declaration>),
    Exception(String, Bound<Constructor>),
    /// With the path that it is another name for.
    Module(String, Option<String>),
    /// What it is, and why Reprise cannot bind such a thing.
    Other(String, &'static str),
}

pub struct Declaration {
    pub name: String,
    pub parameters: Vec<Name>,
    /// What it equals. OCaml prints an abstract type as equal to itself.
    pub equals: Bound<Type>,
    pub members: Bound<Members>,
    pub is_private: bool,
}

pub enum Members {
    None,
    Variant(Vec<Constructor>),
    Record(Vec<Field>),
}

pub struct Constructor {
    pub name: Name,
    pub arguments: Vec<Type>,
    /// Those of an inline record.
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: Name,
    pub mutable: bool,
    pub ty: Type,
}

#[derive(Clone, PartialEq)]
pub enum Type {
    Variable(Name),
    /// By a path that means the same everywhere, less any `Stdlib.`.
    Named(String, Vec<Type>),
    Tuple(Vec<Type>),
    /// With `name:`, `?name:` or nothing.
    Arrow(String, Box<[Type; 2]>),
    Polymorphic(Vec<Name>, Box<Type>),
}

impl Type {
    /// The type with `arguments` in the places of `parameters`.
    pub fn at(&self, parameters: &[Name], arguments: &[Type]) -> Type {
        let inner = |part: &Type| part.at(parameters, arguments);
        match self {
            Type::Variable(name) => {
                let given = parameters.iter().zip(arguments).find(|it| it.0 == name);
                given.map_or(self, |it| it.1).clone()
            }
            Type::Named(path, parts) => {
                Type::Named(path.clone(), parts.iter().map(inner).collect())
            }
            Type::Tuple(parts) => Type::Tuple(parts.iter().map(inner).collect()),
            Type::Arrow(label, sides) => {
                Type::Arrow(label.clone(), sides.each_ref().map(inner).into())
            }
            Type::Polymorphic(names, body) => Type::Polymorphic(names.clone(), inner(body).into()),
        }
    }
}

/// The path of the member `name` of `module`.
pub fn member_path(module: &str, name: &str) -> String {
    without_stdlib(&format!("{module}.{name}")).to_owned()
}

pub fn without_stdlib(path: &str) -> &str {
    path.strip_prefix("Stdlib.").unwrap_or(path)
}

/// The members of `module`, for which OCaml has printed `text`.
pub fn read(module: &str, text: &str) -> Vec<Member> {
    let mut reader = Reader { module, in_scope: FxHashSet::default() };
    let text = &without_numbers(text);
    let items = split_before(text, |line| {
        line.starts_with(|first: char| first.is_ascii_lowercase()) && !line.starts_with("and ")
    });
    items.into_iter().flat_map(|item| reader.item(item)).collect()
}

/// Where the module hides a name, OCaml prints its own as `list/1`, and the outer one as `list/2`.
fn without_numbers(text: &str) -> String {
    let mut pieces = text.split('/');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let name = plain.trim_end_matches(tokens::is_word).len();
        let rest = piece.trim_start_matches(|it: char| it.is_ascii_digit());
        match &piece[..piece.len() - rest.len()] {
            "1" if name < plain.len() => plain += rest,
            "2" if name < plain.len() => {
                plain.insert_str(name, "Stdlib.");
                plain += rest;
            }
            _ => plain.extend(["/", piece]),
        }
    }
    plain
}

fn split_before(text: &str, starts_piece: impl Fn(&str) -> bool) -> Vec<&str> {
    let lines = text.match_indices('\n').map(|(at, _)| at + 1);
    let cuts = lines.filter(|&at| starts_piece(&text[at..]));
    let cuts = Vec::from_iter([0].into_iter().chain(cuts).chain([text.len()]));
    cuts.windows(2).map(|ends| &text[ends[0]..ends[1]]).collect()
}

struct Reader<'m> {
    module: &'m str,
    /// Its types and modules so far, which OCaml prints without a path.
    in_scope: FxHashSet<String>,
}

impl Reader<'_> {
    fn item(&mut self, text: &str) -> Vec<Member> {
        let tokens = Vec::from_iter(tokens::as_compiled(text));
        let words = Vec::from_iter(tokens.iter().map(|token| token.text));
        let group = split_before(text, |line| line.starts_with("and "));
        let other =
            |what: &str, name: &str, why| vec![Member::Other(format!("{what} {name}"), why)];
        match words[..] {
            ["val" | "external", ..] => Vec::from_iter(self.value(text, &tokens)),
            ["exception", name, ..] => {
                vec![Member::Exception(name.to_owned(), self.exception(text))]
            }
            ["type", ..] if words.contains(&"+=") => {
                let added = words.iter().skip_while(|&&word| word != "+=");
                let name = { added }.find(|word| word.starts_with(char::is_uppercase));
                let why =
                    "of the constructors that are added to a type, only exceptions can be shared";
                other("constructor", name.unwrap_or(&""), why)
            }
            ["type", second, ..] => vec![Member::Types(self.types(&group, second != "nonrec"))],
            ["module", "type", name, ..] => {
                other("module type", name, "an `external` cannot name one")
            }
            ["module", ..] => group.into_iter().filter_map(|one| self.module(one)).collect(),
            ["class", ..] => {
                let names =
                    Vec::from_iter(group.into_iter().filter_map(Head::of).map(|it| it.name));
                self.in_scope.extend(names.iter().cloned());
                other("class", &names.join(", "), "Reprise does not have objects or classes")
            }
            _ => Vec::new(),
        }
    }

    fn value(&self, text: &str, tokens: &[Token]) -> Option<Member> {
        let is_operator = tokens.get(1)?.text == "(";
        let colon = match is_operator {
            true => tokens.windows(2).position(|it| it[0].text == ")" && it[1].text == ":")? + 1,
            false => 2,
        };
        let colon = tokens.get(colon)?;
        let name = text[tokens[1].start..colon.start].trim().to_owned();
        // A primitive goes on with its names.
        let names = tokens.windows(2).find(|it| it[0].text == "=" && it[1].is_quotation());
        let ty = text.get(colon.end()..names.map_or(text.len(), |it| it[0].start))?;
        Some(Member::Value(name, self.read_type(ty)))
    }

    fn read_type(&self, text: &str) -> Bound<Type> {
        match parse(&format!("val v : {text}"))? {
            Specification::Value(_, ty) => self.ty(&ty),
            _ => Err(UNREADABLE.to_owned()),
        }
    }

    fn exception(&self, text: &str) -> Bound<Constructor> {
        match parse(text)? {
            Specification::Declaration(Item::Exception(declared)) => self.constructor(&declared),
            _ => Err(UNREADABLE.to_owned()),
        }
    }

    fn module(&mut self, text: &str) -> Option<Member> {
        let mut words = text.split_whitespace().skip(1).skip_while(|&word| word == "rec");
        let name = words.next()?;
        let original = words.next().filter(|&it| it == "=").and(words.next());
        let original = original.map(|path| self.absolute(path));
        self.in_scope.insert(name.to_owned());
        Some(Member::Module(name.to_owned(), original))
    }

    fn types(&mut self, group: &[&str], is_recursive: bool) -> Vec<Declaration> {
        let heads = Vec::from_iter(group.iter().filter_map(|text| Head::of(text)));
        let names = Vec::from_iter(heads.iter().map(|head| head.name.clone()));
        if is_recursive {
            self.in_scope.extend(names.iter().cloned());
        }
        let declarations = heads.into_iter().map(|head| self.declaration(head)).collect();
        self.in_scope.extend(names);
        declarations
    }

    fn declaration(&self, Head { name, parameters, rest }: Head) -> Declaration {
        let tokens = Vec::from_iter(tokens::as_compiled(rest));
        let mut depth = 0;
        let end = tokens.iter().find(|token| {
            depth += i32::from(tokens::closer(token.text).is_some());
            depth -= i32::from(tokens::is_closer(token.text));
            depth == 0 && ["=", "constraint"].contains(&token.text)
        });
        let (equals, members) = rest.split_at(end.map_or(rest.len(), |token| token.start));
        let is_private = members.trim_start_matches(['=', ' ', '\n']).starts_with("private");
        let (equals, members) = (self.read_type(equals), self.members(members));
        Declaration { name, parameters, equals, members, is_private }
    }

    /// `text` starts with the `=` before them, unless there are none.
    fn members(&self, text: &str) -> Bound<Members> {
        if text.is_empty() {
            return Ok(Members::None);
        } else if text.contains("[@@unboxed]") {
            return Err("it is `[@@unboxed]`".to_owned());
        }
        let Specification::Declaration(Item::Types(group)) = parse(&format!("type t {text}"))?
        else {
            return Err(UNREADABLE.to_owned());
        };
        match &group[0].definition {
            TypeDefinition::Record(fields) => self.fields(fields).map(Members::Record),
            TypeDefinition::Variant(all) if all.is_empty() => Ok(Members::None),
            TypeDefinition::Variant(all) => all
                .iter()
                .map(|one| self.constructor(one))
                .collect::<Bound<_>>()
                .map(Members::Variant),
            TypeDefinition::Extensible => Err("it is extensible".to_owned()),
            TypeDefinition::Abstract | TypeDefinition::Alias(_) => Err(UNREADABLE.to_owned()),
        }
    }

    fn constructor(&self, declared: &ast::ConstructorDeclaration) -> Bound<Constructor> {
        let name = declared.name.name.clone();
        if !name.starts_with(char::is_uppercase) {
            return Err(format!("an external type cannot have the constructor `{name}`"));
        }
        let arguments = match declared.argument.as_ref().map(|ty| self.ty(ty)).transpose()? {
            Some(Type::Tuple(parts)) if !declared.is_parenthesised => parts,
            single => Vec::from_iter(single),
        };
        Ok(Constructor { name, arguments, fields: self.fields(&declared.fields)? })
    }

    fn fields(&self, fields: &[ast::FieldDeclaration]) -> Bound<Vec<Field>> {
        let field = |it: &ast::FieldDeclaration| {
            Ok(Field { name: it.name.name.clone(), mutable: it.mutable, ty: self.ty(&it.ty)? })
        };
        fields.iter().map(field).collect()
    }

    fn ty(&self, ty: &ast::Type) -> Bound<Type> {
        let each = |parts: &[ast::Type]| parts.iter().map(|it| self.ty(it)).collect::<Bound<_>>();
        Ok(match &ty.kind {
            TypeKind::Variable(name) => Type::Variable(name.clone()),
            TypeKind::Named(path, arguments) => {
                let steps = path.modules.iter().map(|it| it.name.as_str()).chain([&*path.name]);
                Type::Named(self.absolute(&Vec::from_iter(steps).join(".")), each(arguments)?)
            }
            TypeKind::Tuple(parts) => Type::Tuple(each(parts)?),
            TypeKind::Arrow { label, parameter, result, .. } => {
                let label = label.as_ref().map(|it| it.in_type()).unwrap_or_default();
                Type::Arrow(label, [self.ty(parameter)?, self.ty(result)?].into())
            }
            TypeKind::Polymorphic(names, body) => {
                let names = names.iter().map(|it| it.name.clone()).collect();
                Type::Polymorphic(names, self.ty(body)?.into())
            }
            TypeKind::Member(..) => return Err("it needs a functor's application".to_owned()),
            _ => return Err(UNREADABLE.to_owned()),
        })
    }

    fn absolute(&self, path: &str) -> String {
        match self.in_scope.contains(path.split('.').next().unwrap_or(path)) {
            true => member_path(self.module, path),
            false => without_stdlib(path).to_owned(),
        }
    }
}

/// The start of the declaration of a type or a class.
struct Head<'t> {
    name: String,
    parameters: Vec<Name>,
    /// What follows its `=` or `:`.
    rest: &'t str,
}

impl Head<'_> {
    fn of(text: &str) -> Option<Head<'_>> {
        let tokens = Vec::from_iter(tokens::as_compiled(text));
        let sign = tokens.iter().position(|token| ["=", ":"].contains(&token.text));
        let (name, before) = tokens[..sign.unwrap_or(tokens.len())].split_last()?;
        let parameters = before.iter().filter(|it| it.text.starts_with(['\'', '_'])).enumerate();
        let parameters = parameters.map(|(index, it)| match it.text.strip_prefix('\'') {
            Some(name) => name.into(),
            None => format!("unnamed{index}").into(),
        });
        let rest = sign.map_or("", |sign| &text[tokens[sign].end()..]);
        Some(Head { name: name.text.to_owned(), parameters: parameters.collect(), rest })
    }
}

const UNREADABLE: &str = "Reprise cannot read its type";

fn parse(text: &str) -> Bound<Specification> {
    match syntax::parse_interface(FileId::default(), text, FileKind::OcamlInterface)
        .map(|it| it.kind)
    {
        Ok(ModuleTypeKind::Signature(mut items)) if items.len() == 1 => Ok(items.remove(0)),
        Err(mut errors) if errors[0].code == Code::Unsupported => Err(errors.remove(0).message),
        _ => Err(UNREADABLE.to_owned()),
    }
}
