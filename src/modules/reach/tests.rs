use super::Reach;
use super::outline::Outline;
use crate::core::Expr;
use crate::diagnostic::Diagnostic;
use crate::modules::{self, Extent, NoModules};
use crate::pipeline::{self, Rules};
use crate::source::{Origin, Sources};
use crate::stdlib::MODULES;
use crate::types;
use std::collections::BTreeSet;
use std::path::Path;

/// The text of `module` that `program` reaches.
fn reached(program: &str, module: &str) -> String {
    let mut reach = Reach::least();
    reach.add_program(program);
    reach.text(module).expect("the stdlib has it")
}

#[test]
fn an_item_is_kept_only_if_its_name_is_reached() {
    let text = reached("print_int (List.length [-1]) (* List.assoc *)", "Stdlib");
    for (name, is_kept) in [
        ("print_int", true),
        ("string_of_int", true),
        ("( ~- )", true),
        ("exception Not_found", true),
        ("print_float", false),
        ("( ** )", false),
    ] {
        assert_eq!(text.contains(name), is_kept, "{name}");
    }
    assert!(!reached("List.length [] (* List.assoc *)", "List").contains("assoc"));
    assert!(reached("open List;; assoc", "List").contains("assoc"));
    assert!(reached("module type S = module type of List", "List").contains("assoc"));
    assert!(reached("a.(0) <- 1", "Array").contains("external set"));
    assert!(reached("x:=!y", "Stdlib").contains("( ! )"));
}

#[test]
fn a_constructor_is_not_taken_for_a_module() {
    let modules = |program: &str| {
        let mut reach = Reach::least();
        reach.add_program(program);
        Vec::from_iter(reach.modules.keys().map(|&module| MODULES[module].0))
    };
    assert_eq!(modules("type t = Int of int | List let x = Some (Int 1), [ List ]"), ["Stdlib"]);
    for program in ["open Unit", "Unit.(())", "module U = Unit", "module M = F (struct end) (Unit)"]
    {
        assert_eq!(modules(program), ["Stdlib", "Unit"], "{program}");
    }
    assert!(!reached("print_int 1", "Stdlib").contains("format"));
}

#[test]
fn items_are_found_inside_structures_and_signatures() {
    let text = "\
module type Needed = sig
  val less : int
end
module type S = sig
  type t
  val f : t
  val g : t
end
module Make (X : Needed) : S = struct
  type t = int
  let rec f =
    let inner = begin 1 end in
    inner
  (* let comment = 1 *)
  and g = 2
  let a, b = (1, 2)
  let ( @@ ) = 3
end
let () = start ()";
    let outline = Outline::read(text);
    let names: Vec<_> = outline.items.iter().map(|item| item.names.join(" ")).collect();
    assert_eq!(names, ["Needed", "", "S", "", "f", "g", "Make", "", "f g", "", "@@", ""]);
    let kept: Vec<_> = names.iter().map(|name| !name.starts_with('f')).collect();
    let rest = outline.text_of(&kept);
    assert!(!rest.contains("inner") && !rest.contains("val f"));
    assert!(rest.lines().zip(text.lines()).all(|(new, old)| new.is_empty() || new == old));
}

#[test]
fn nothing_but_comments_lies_between_the_items_of_the_stdlib() {
    let words = |text: &str| -> Vec<String> {
        crate::syntax::tokens::as_compiled(text)
            .filter(|token| !token.is_comment())
            .map(|token| token.text.to_owned())
            .collect()
    };
    for (module, (name, text)) in MODULES.iter().enumerate() {
        let outline = Outline::of(module);
        assert!(words(&outline.text_of(&vec![true; outline.items.len()])) == words(text), "{name}");
    }
}

/// What each name in a program stands for, with its warnings; and its types.
fn meaning(path: &Path, extent: Extent) -> Result<[BTreeSet<String>; 2], Vec<Diagnostic>> {
    let mut sources = Sources::default();
    let text = std::fs::read(path).unwrap();
    let text = String::from_utf8_lossy(&text).into_owned();
    let entry = sources.add(path.display().to_string(), text, Origin::Program);
    let units = modules::load(&mut sources, entry, &mut NoModules, extent)?;
    let inferred = types::infer(units, Rules::default())?;
    let types = inferred.typed_names().lines().map(str::to_owned).collect();
    let mut facts = BTreeSet::from_iter(inferred.warnings().iter().map(|it| it.message.clone()));
    let mut program = inferred.into_core();
    let roots = program.items.iter_mut().flat_map(|(_, item)| item.roots_mut());
    let mut pending: Vec<&Expr> = roots.map(|root| &*root).collect();
    while let Some(term) = pending.pop() {
        if let Expr::Variable { variable, span, .. } = term
            && span.file == entry
        {
            let info = &program.variables[*variable];
            facts.insert(format!("{}: {:?} {}", span.start, info.home, info.name));
        }
        term.for_each_part(|part| pending.push(part));
    }
    Ok([facts, types])
}

/// A program that the reached items do not serve is still accepted, but only after a second check.
#[test]
fn the_reached_items_give_a_program_the_meaning_that_all_do() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut pending = Vec::from(
        ["examples", "tests/against_ocaml", "tests/programs/library", "tests/programs/modules"]
            .map(|directory| root.join(directory)),
    );
    let (mut compared, mut disagreements) = (0, Vec::new());
    pipeline::on_deep_stack(|| {
        while let Some(path) = pending.pop() {
            pending.extend(path.read_dir().into_iter().flatten().map(|it| it.unwrap().path()));
            if !path.extension().is_some_and(|it| it == "rep" || it == "ml") {
                continue;
            }
            match (meaning(&path, Extent::Whole), meaning(&path, Extent::Reached)) {
                (Ok([all_facts, all_types]), Ok([facts, types])) => {
                    assert_eq!(facts, all_facts, "{}", path.display());
                    // A module that is taken from the stdlib has only the members that are reached.
                    assert!(types.is_subset(&all_types), "{}", path.display());
                    compared += 1;
                }
                (Err(_), Err(_)) => {}
                (Err(errors), _) | (_, Err(errors)) => {
                    disagreements.push(format!("{}: {errors:?}", path.display()))
                }
            }
        }
    })
    .unwrap();
    assert_eq!(disagreements, [""; 0]);
    assert!(compared > 50);
}
