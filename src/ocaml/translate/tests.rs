//! Holds every value of the stdlib for which the output uses OCaml's own against that.

use super::primitives::{function_for, has_our_type};
use super::runtime;
use crate::core::Primitive;
use crate::core::operators::as_value;
use crate::driver::toolchain::Toolchain;
use crate::pipeline::{self, Library, Style};
use crate::source::{Origin, Sources};
use crate::stdlib::{MODULES, OPEN_MODULE, SAME_IN_OCAML};
use std::fmt::Write;
use std::fs;

struct Entry {
    ours: String,
    /// Given if it is in OCaml's library, and is said to have our type.
    theirs: Option<String>,
}

fn entries() -> Vec<Entry> {
    let mut entries = Vec::new();
    for (module, text) in MODULES {
        let externals = text.lines().filter_map(|line| line.strip_prefix("external "));
        for external in externals.filter(|it| !it.starts_with("type ")) {
            let (name, _) = external.split_once(" : ").unwrap();
            let primitive = Primitive::named(external.rsplit('"').nth(1).unwrap()).unwrap();
            let function = function_for(primitive);
            let is_runtime = function.split('.').next().is_some_and(runtime::has_module);
            let theirs = (has_our_type(primitive) && !is_runtime).then(|| as_value(function));
            entries.push(Entry { ours: format!("{module}.{name}"), theirs });
        }
    }
    for (module, names) in SAME_IN_OCAML {
        for name in names.split_whitespace().map(as_value) {
            let ours = format!("{module}.{name}");
            let theirs = if *module == OPEN_MODULE { name } else { ours.clone() };
            entries.push(Entry { ours, theirs: Some(theirs) });
        }
    }
    entries
}

fn library(source: &str, style: Style) -> Library {
    let emit = || {
        let mut sources = Sources::default();
        let file = sources.add("uses.rep".to_owned(), source.to_owned(), Origin::Program);
        let checked = pipeline::check(&mut sources, file).unwrap_or_else(|it| panic!("{it:?}"));
        checked.emit_library(&sources, style.into())
    };
    pipeline::on_deep_stack(emit).unwrap()
}

/// The arrows of a type that are outside all parentheses.
fn arity(ty: &str) -> usize {
    let mut depth = 0;
    let is_outer_arrow = |character: &char| {
        depth += i32::from(*character == '(') - i32::from(*character == ')');
        *character == '>' && depth == 0
    };
    ty.chars().filter(is_outer_arrow).count()
}

/// A cast hides a function's type from OCaml, so this reads how many arguments its closure takes.
/// With more than ours it would misread them, and with fewer it could act too early.
const CHECK_ARITY: &str = r#"
let[@inline never] check name value arity =
  let found = Nativeint.(to_int (shift_right (Obj.raw_field (Obj.repr value) 1) (size - 8))) in
  if found <> arity then Printf.printf "%s takes %d arguments, not %d\n" name found arity
"#;

#[test]
fn ocaml_has_our_type_and_arity_for_each_value_that_we_take() {
    let entries = entries();
    let plain = |(index, entry): (usize, &Entry)| format!("let plain_{index} = {}\n", entry.ours);
    let mut uses: String = entries.iter().enumerate().map(plain).collect();
    let interface = library(&uses, Style::Direct).interface;
    let types: Vec<_> = interface.split("val ").filter_map(|it| it.split_once(" :")).collect();
    assert!(entries.len() > 250 && types.len() == entries.len());

    // OCaml would not generalise `same`, so each use of it is cast.
    uses += "let same = List.hd (List.rev [fun x -> x])\n";
    let mut main = CHECK_ARITY.to_owned();
    for (index, (Entry { ours, theirs }, (_, ty))) in entries.iter().zip(types).enumerate() {
        if let Some(theirs) = theirs {
            let signature = format!("sig val it : {ty} end");
            writeln!(main, "module _ : {signature} = struct let it = {theirs} end").unwrap();
        }
        writeln!(uses, "let cast_{index} () = same {ours}").unwrap();
        let mut checks = vec![(format!("plain_{index}"), 0), (format!("cast_{index} ()"), 0)];
        if arity(ty) > 1 {
            writeln!(uses, "let partial_{index} x = same ({ours} x)").unwrap();
            checks.push((format!("partial_{index} (Obj.magic 0)"), 1));
        }
        for (value, given) in checks.into_iter().filter(|_| arity(ty) > 0) {
            for module in ["Direct", "Optimised"] {
                let (name, arity) = (format!("{module}.({value})"), arity(ty) - given);
                writeln!(main, "let () = check \"{ours} in {name}\" {name} {arity}").unwrap();
            }
        }
    }

    let project = tempfile::TempDir::with_prefix("reprise-stdlib-").unwrap();
    for (name, text) in [
        ("direct.ml", library(&uses, Style::Direct).text),
        ("optimised.ml", library(&uses, Style::Optimised).text),
        ("main.ml", main),
        ("dune", "(executable (name main) (flags -w -a) (ocamlopt_flags -linscan))".to_owned()),
        ("dune-project", "(lang dune 3.0)".to_owned()),
    ] {
        fs::write(project.path().join(name), text).unwrap();
    }
    let mut dune = Toolchain::real().dune();
    let run =
        dune.args(["exec", "--root", ".", "./main.exe"]).current_dir(&project).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    assert_eq!(String::from_utf8_lossy(&run.stdout), "");
}
