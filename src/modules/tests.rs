use super::{Extent, NoModules, load};
use crate::pipeline;
use crate::source::{Origin, Sources};

fn loaded(text: &str) -> Vec<String> {
    let mut sources = Sources::default();
    let entry = sources.add("test.rep".to_owned(), text.to_owned(), Origin::Program);
    let units = load(&mut sources, entry, &mut NoModules, Extent::Reached).expect("it parses");
    units.into_iter().filter_map(|unit| Some(unit.name?.to_string())).collect()
}

#[test]
fn the_library_is_loaded_only_as_far_as_it_is_mentioned() {
    assert_eq!(loaded("print_int 1"), ["Stdlib"]);
    assert_eq!(loaded("module Fun = struct end;; Fun.id"), ["Stdlib"]);
    assert_eq!(loaded("module M = struct module Fun = struct end end;; M.(Fun.id)"), ["Stdlib"]);
    for text in ["Fun.id", "Stdlib.Fun.id", "open Stdlib;; Fun.id", "module F = Fun"] {
        assert_eq!(loaded(text), ["Stdlib", "Fun"], "{text}");
    }
}

#[test]
fn only_the_library_hides_the_fields_of_its_records() {
    let accepts = |origin, last: &str| {
        let text = "module M = struct type t = { n : int } let zero = { n = 0 } end;;".to_owned();
        let mut sources = Sources::default();
        let entry = sources.add("test.rep".to_owned(), String::new(), Origin::Program);
        let module = sources.add("module.rep".to_owned(), text + last, origin);
        let mut units =
            load(&mut sources, entry, &mut NoModules, Extent::Reached).expect("it parses");
        let items =
            crate::syntax::parse(module, &sources.file(module).text, sources.file(module).kind())
                .expect("it parses");
        let items = items.into_iter().map(std::rc::Rc::new).collect();
        let (name, imports) = (Some("Module".into()), Vec::new());
        units.insert(
            1,
            super::Unit {
                name,
                name_in_ocaml: None,
                file: module,
                source: sources.shared(module),
                origin,
                is_ocaml: false,
                imports,
                items,
            },
        );
        crate::types::infer(units, pipeline::Rules::default()).is_ok()
    };
    assert!(accepts(Origin::Program, "let n = M.zero.M.n"));
    assert!(accepts(Origin::Stdlib, "let zero : M.t = M.zero"));
    assert!(!accepts(Origin::Stdlib, "let n = M.zero.M.n"));
}
