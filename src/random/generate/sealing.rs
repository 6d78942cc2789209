//! Signatures, over types, definitions and declarations, and `let module`.

use super::functions::{Definition, FUNCTIONS};
use super::scope::{Scope, variable};
use super::types::{Effects, Scheme, Type, arrow};
use super::{Feature, Generator};
use crate::random::tree::{Node, atom, form};

/// It says nothing of the weakness of a `store`, or of what a `suspended` or `visit` performs.
const SIGNATURE: &str = "type 'a wrapped type 'a store type 'a suspended
type 'a either = Neither | Plain of 'a | Both of { plain : 'a; inner : 'a wrapped }
type 'a entry = { key : int; datum : 'a }
val wrap : 'a -> 'a wrapped val unwrap : 'a wrapped -> 'a
val create : unit -> 'a store val holding : 'a -> 'a store val put : 'a store -> 'a -> unit
val visit : ('a -> unit) -> 'a store -> unit
val suspend : (unit -> 'a) -> 'a suspended val start : 'a suspended -> unit -> 'a";

/// Each defines the abstract types, and the functions that know how.
const REPRESENTATIONS: [&str; 2] = [
    "type 'a wrapped = 'a type 'a store = 'a option ref type 'a suspended = unit -> 'a
let wrap it = it let unwrap it = it let suspend it = it let start it = it
let create () = ref None let put it given = it := Some given
let visit each it = match !it with None -> () | Some given -> each given",
    "type 'a wrapped = Wrapped of int * 'a type 'a store = { mutable latest : 'a list }
type 'a suspended = Suspended of { work : unit -> 'a }
let wrap it = Wrapped (0, it) let unwrap (Wrapped (_, it)) = it
let suspend work = Suspended { work } let start (Suspended it) = it.work
let create () = { latest = [] } let put it given = it.latest <- [given]
let visit each it = match it.latest with [] -> () | given :: _ -> each given",
];

const OTHER_MEMBERS: &str = "let holding given = let it = create () in put it given; it
type 'a either = Neither | Plain of 'a | Both of { plain : 'a; inner : 'a wrapped }
type 'a entry = { key : int; datum : 'a }";

impl Generator {
    /// The module `Sealed`, whose types any term may have.
    pub(super) fn declare_sealed_types(&mut self) -> Node {
        let members = format!("{}\n{OTHER_MEMBERS}", self.one_of(REPRESENTATIONS));
        self.seal("Sealed", atom(SIGNATURE), atom(members))
    }

    /// Items that define the module `name`, in one of the ways to give it a signature.
    fn seal(&mut self, name: &str, listed: Node, members: Node) -> Node {
        let other = self.name("N");
        let text = match self.random.usize(..6) {
            0 | 1 => format!("module {name} : sig\n$\nend = struct\n$\nend"),
            2 => format!(
                "module type {other} = sig\n$\nend\nmodule {name} = (struct\n$\nend : {other})"
            ),
            3 => format!(
                "module {other} () : sig\n$\nend = struct\n$\nend\nmodule {name} = {other} ()"
            ),
            4 => format!(
                "module {other} (X : sig\n$\nend) = struct include X end\n\
                 module {name} = {other} (struct\n$\nend)"
            ),
            _ => format!(
                "module {other} : sig\n$\nend = struct\n$\nend\n\
                 module {name} : module type of {other} = {other}"
            ),
        };
        form(text, [listed, members])
    }

    /// As `in_module`, but a signature may list the `declaration` of an operation or an exception.
    pub(super) fn declaration_in_module(
        &mut self,
        declaration: Node,
        name: &str,
        listing: Feature,
    ) -> (Node, String) {
        if !self.modular(80) {
            return self.in_module(declaration, name);
        }
        let module = self.name("M");
        let text = self.seal(&module, declaration.clone(), declaration);
        (text.with(listing), format!("{module}.{name}"))
    }

    /// A module's only `member` is the one that `definition` defines.
    fn as_member(&mut self, Definition { text, variable: defined }: Definition) -> Member {
        // The spelling of a function that counts down is the start of a call.
        let (name, count) = defined.spelling.split_once(' ').unwrap_or((&defined.spelling, ""));
        let (module, scheme) = (self.name("M"), defined.scheme.clone());
        let ty = match count {
            "" => scheme.ty.clone(),
            _ => arrow(&Type::Int, Effects::PURE, &scheme.ty),
        };
        let spelling = format!("{module}.member {count}").trim_end().to_owned();
        let text = form(format!("$\nlet member = {name}"), [text]);
        Member { module, text, ty, spelling, scheme }
    }

    /// For the top level, where every set has a spelling.
    pub(super) fn sealed_definition(&mut self, definition: Definition) -> Definition {
        let Member { module, text, ty, spelling, scheme } = self.as_member(definition);
        let has_sets = scheme.effect.is_none() && self.chance(40);
        let written = if has_sets { ty.source(&self.operations) } else { ty.listed_source() };
        let listed = atom(format!("val member : {written}"))
            .with(Feature::ListedValue)
            .with_if(written.contains('!'), Feature::ListedSet);
        Definition { text: self.seal(&module, listed, text), variable: variable(&spelling, scheme) }
    }

    pub(super) fn local_module(&mut self, at: &Scope, goal: &Type) -> Option<Node> {
        let definition = self.weighted(FUNCTIONS)(self, &at.share(2))?;
        let Member { module, text, ty, spelling, scheme } = self.as_member(definition);
        // A signature has no name for a variable of the scope around it.
        let is_outer =
            |part: &Type| matches!(part, Type::Variable(it) if !scheme.variables.contains(it));
        let signature = match !ty.any(&is_outer) && self.chance(60) {
            true => atom(format!(" : sig val member : {} end", ty.listed_source()))
                .with(Feature::ListedValue),
            false => Node::default(),
        };
        let member = variable(&spelling, scheme);
        let inner = at.share(2).add(&member);
        let rest = self.exercise(&inner, goal, &member)?;
        let parts = [signature, text, self.judged(&inner, goal, rest)];
        let term = form(format!("(let module {module}$ = struct\n$\nend in\n$)"), parts);
        Some(term.with(Feature::LocalModule))
    }
}

struct Member {
    module: String,
    /// The module's items.
    text: Node,
    /// As a signature lists it.
    ty: Type,
    /// A term outside the module, which has `scheme`.
    spelling: String,
    scheme: Scheme,
}
