//! A library's declarations as its interface gives them: as signatures list them, where OCaml accepts
//! that of the code.

use crate::core::{Declarations, Definition, Kind, Template, TypeName};
use crate::ocaml::translate::injectivity::past_aliases;
use crate::ocaml::translate::usage::{Usage, type_arguments};

pub fn outer_declarations(source: &Declarations, usage: &Usage) -> Declarations {
    let Some(outside) = &source.outside else { return source.clone() };
    let mut outer = outside.declarations.clone();
    for constructor in outside.declarations.constructors.indices() {
        // It must have as many arguments as the code's.
        let (own, listed) =
            (source.own_constructor(constructor), &mut outer.constructors[constructor]);
        let own = &source.constructors[own];
        listed.boxes_tuple = own.flat_parts().is_none() || constructor.is_built_in_exception();
        if own.flat_parts().is_some() && listed.flat_parts().is_none() {
            listed.argument = own.argument.clone();
        }
    }
    for &name in &usage.types {
        let is_lost =
            is_sealed_with_members(name, source) && implementation(name, source).is_none();
        if is_lost || hides_its_layout(name, source, &outer) {
            let info = &mut outer.types[name];
            (info.definition, info.is_private) = (Definition::Abstract, false);
        }
    }
    outer
}

/// Whether a signature lists the type as a variant, a record or an extensible type.
pub fn is_sealed_with_members(name: TypeName, source: &Declarations) -> bool {
    let Some(outside) = &source.outside else { return false };
    let listed = &outside.declarations.types[name];
    source.representations.contains_key(&name)
        && (listed.is_extensible
            || matches!(listed.definition, Definition::Variant(_) | Definition::Record(_)))
}

/// The type that the code declares with the constructors or fields of `listed`. OCaml can repeat those
/// only for a type that has the same parameters.
pub fn implementation(listed: TypeName, source: &Declarations) -> Option<TypeName> {
    let parameters = &source.types[listed].parameters;
    let all: Vec<_> = (0..parameters.len()).map(Template::Parameter).collect();
    let whole = Template::Named(listed, all.clone());
    let Template::Named(own, arguments) = past_aliases(&whole, source) else { return None };
    let of_types = all.iter().zip(parameters).filter(|(_, it)| it.1 == Kind::Type).map(|it| it.0);
    type_arguments(own, &arguments, source).eq(of_types).then_some(own)
}

/// OCaml stores a record of floats in its own way, so it must see in the interface too that they are
/// floats.
fn hides_its_layout(record: TypeName, source: &Declarations, outer: &Declarations) -> bool {
    let is_all_floats = |declarations: &Declarations| {
        let mut types = outer.fields(record).iter().map(|it| past_aliases(&it.ty, declarations));
        types.all(|ty| matches!(ty, Template::Named(TypeName::FLOAT, _)))
    };
    !outer.inline_records.contains_key(&record) && is_all_floats(source) && !is_all_floats(outer)
}
