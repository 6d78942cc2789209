//! Holds the library against the `.mli` files of OCaml's own: which values it has, and their types.
//! Writes the last section of `docs/library.md`.

mod interfaces;
#[expect(dead_code, reason = "nothing is built here")]
#[path = "../support/toolchain.rs"]
mod toolchain;

use interfaces::Group;
use serde_json::Value;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

const REPRISE: &str = env!("CARGO_BIN_EXE_reprise");
const HEADING: &str = "\n## Coverage\n";

/// The version that the page describes.
const VERSION: &str = "5.3";

/// The modules that are about the insides of OCaml's runtime, its threads, or its other tools.
const LEFT_OUT: &str = "Bigarray Callback Condition Domain Ephemeron Lexing Marshal Mutex Obj \
                        Oo Parsing Semaphore Type Weak";

/// It fits the parameter of each functor.
const KEY: &str = "module Key = struct type t = Key let compare Key Key = 0 let equal Key Key = true \
                   let hash Key = 0 let seeded_hash (_ : int) Key = 0 end";

fn ask_ocaml(option: &str) -> String {
    let path = toolchain::Toolchain::locate(REPRISE.as_ref()).unwrap().search_path;
    let output = Command::new("ocamlopt").env("PATH", path).arg(option).output().unwrap();
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// Checks a line for each value, after one that opens the group's module and those around it. Gives
/// each error with the index of its value, or with `None` if it is in that first line.
fn errors(group: &Group, line: impl Fn(&str, &str, &str) -> String) -> Vec<(Option<usize>, Value)> {
    let argument = if group.is_functor { " (Key)" } else { "" };
    let mut text = format!("{KEY} module It = {}{argument}", group.path.join("."));
    text.extend(group.path[..group.path.len() - 1].iter().map(|outer| format!(" open {outer}")));
    text += " open It";
    // The checker itself supplies `__LOC__` and its like, and some only where they are applied.
    let value = |name: &str| match name.starts_with("__") {
        true if name.ends_with("_OF__") => format!("(fun x -> {name} x)"),
        true => name.to_owned(),
        false => format!("It.{name}"),
    };
    text.extend(
        group.values.iter().map(|(name, ty)| format!("\n{}", line(&value(name), name, ty))),
    );
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("main.ml"), text).unwrap();
    let mut check = Command::new(REPRISE);
    check.args(["check", "--message-format", "json", "main.ml"]).current_dir(&directory);
    let output = check.output().unwrap();
    let all = output.stdout.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
    let errors = all.map(|line| serde_json::from_slice::<Value>(line).unwrap());
    let place = |error: &Value| {
        let mut labels = error["labels"].as_array().unwrap().iter();
        let own = labels.find(|it| it["file"] == "main.ml").unwrap_or_else(|| panic!("{error}"));
        (own["start"]["line"].as_u64().unwrap() as usize).checked_sub(2)
    };
    let errors: Vec<_> =
        errors.filter(|it| it["severity"] == "error").map(|it| (place(&it), it)).collect();
    assert_eq!(output.status.code(), Some(i32::from(!errors.is_empty())), "{:?}", group.path);
    errors
}

/// Takes the values that Reprise lacks out of the group, and gives their names.
fn take_absent(group: &mut Group) -> Vec<String> {
    let all = group.values.clone();
    // One run reports only so many errors.
    while !group.values.is_empty() {
        let errors = errors(group, |value, _, _| format!("let _ = fun () -> {value}"));
        if errors.is_empty() {
            break;
        }
        for (_, error) in &errors {
            assert!(
                error["code"] == "unbound" || error["code"] == "unsupported",
                "{:?}: {error}",
                group.path
            );
        }
        let mut indices = 0..;
        group.values.retain(|_| {
            let index = indices.next();
            errors.iter().all(|(place, _)| place.is_some() && *place != index)
        });
    }
    all.into_iter().filter(|it| !group.values.contains(it)).map(|it| it.0).collect()
}

/// Each group with the values that Reprise has, and the names of the others.
static GROUPS: LazyLock<Vec<(Group, Vec<String>)>> = LazyLock::new(|| {
    let directory = ask_ocaml("-where");
    let read = |module: &str| {
        let file = format!("{}{}.mli", module[..1].to_lowercase(), &module[1..]);
        String::from_utf8_lossy(&fs::read(Path::new(&directory).join(file)).unwrap()).into_owned()
    };
    let mut modules = interfaces::modules_of_stdlib(&read("Stdlib"));
    // The functions of `Effect` are no values, so they cannot be tried as the others are.
    modules.retain(|module| module != "Effect" && !LEFT_OUT.split(' ').any(|it| it == module));
    modules.insert(0, "Stdlib".to_owned());
    let groups = modules.iter().flat_map(|module| interfaces::groups(module, &read(module)));
    let split = |mut group: Group| {
        let absent = take_absent(&mut group);
        (group, absent)
    };
    groups.map(split).collect()
});

/// How many values Reprise has, and how many OCaml has.
fn counts(groups: &[(Group, Vec<String>)]) -> (usize, usize) {
    let ours: usize = groups.iter().map(|it| it.0.values.len()).sum();
    (ours, ours + groups.iter().map(|it| it.1.len()).sum::<usize>())
}

fn section() -> String {
    let (ours, theirs) = counts(&GROUPS);
    let left_out = LEFT_OUT.split(' ').map(|it| format!("`{it}`")).collect::<Vec<_>>().join(", ");
    let mut text = format!(
        "{HEADING}\nOf the {theirs} values that the `.mli` files of OCaml {VERSION} declare for these modules, the \
         library has {ours}, or {:.1}%.\nA module's row counts the modules and functors inside it. Not counted are \
         `Effect`, and these, which are absent:\n{left_out}.\n\n| module | has | of | absent |\n| --- | --: | --: | --- |\n",
        100.0 * ours as f64 / theirs as f64
    );
    for module in GROUPS.chunk_by(|a, b| a.0.path[0] == b.0.path[0]) {
        let absent = module.iter().flat_map(|(group, absent)| match &group.path[1..] {
            inner @ [_, ..] if group.values.is_empty() => {
                vec![format!("all of `{}`", inner.join("."))]
            }
            inner => absent
                .iter()
                .map(|it| format!("`{}`", [inner, std::slice::from_ref(it)].concat().join(".")))
                .collect(),
        });
        let ((ours, theirs), absent) = (counts(module), Vec::from_iter(absent).join(", "));
        text += &format!("| {} | {ours} | {theirs} | {absent} |\n", module[0].0.path[0]);
    }
    text
}

#[test]
fn the_library_has_nine_in_ten_of_ocamls_values() {
    let (ours, theirs) = counts(&GROUPS);
    assert!(theirs > 2000 && ours * 10 >= theirs * 9, "{ours} of {theirs}");
}

#[test]
fn each_value_has_ocamls_type() {
    let fits = |value: &str, name: &str, ty: &str| {
        format!("module _ : sig val {name} : {ty} end = struct let {name} = {value} end")
    };
    let groups = GROUPS.iter().map(|it| &it.0).filter(|it| !it.values.is_empty());
    let misfits = groups.flat_map(|group| {
        errors(group, fits).into_iter().map(move |(index, error)| {
            format!(
                "{:?} {:?}: {}",
                group.path,
                index.map(|it| &group.values[it]),
                error["message"]
            )
        })
    });
    assert_eq!(Vec::from_iter(misfits).join("\n"), "");
}

#[test]
fn the_manual_lists_what_is_absent() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/library.md");
    let page = fs::read_to_string(&path).unwrap();
    let (reference, stored) = page.split_at(page.find(HEADING).unwrap_or(page.len()));
    if ask_ocaml("-version").starts_with(&format!("{VERSION}.")) {
        match std::env::var_os("UPDATE_DOCS") {
            Some(_) => fs::write(path, reference.to_owned() + &section()).unwrap(),
            None => assert_eq!(stored, section(), "run this test with UPDATE_DOCS=1"),
        }
        return;
    }
    // Another version has other values, but the page must still list none that is there.
    for (Group { path, values, .. }, _) in GROUPS.iter() {
        let row = stored.lines().find(|line| line.starts_with(&format!("| {} |", path[0])));
        for (name, _) in values {
            let listed =
                format!("`{}`", [&path[1..], std::slice::from_ref(name)].concat().join("."));
            assert!(!row.is_some_and(|row| row.contains(&listed)), "{path:?} has {name}");
        }
    }
}
