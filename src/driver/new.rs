//! `reprise new`: a dune project with a library in Reprise, and a program and a test in OCaml.

use super::project::{DUNE_LANGUAGE, library_name};
use super::{terminal, toolchain};
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

/// A library of one of these names would hide a module or a library that the project needs.
const TAKEN: &str = "main effect list array string char int float option result printf \
                     printexc obj sys fun int64 unix str threads dynlink bytes";

pub fn create(directory: &Path) -> Result<()> {
    let given = directory.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    ensure!(
        given.starts_with(|first: char| first.is_ascii_alphabetic())
            && given.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it)),
        "a project's name starts with a letter, and has only letters, digits, `_` and `-`"
    );
    let mut name = library_name(Path::new(given));
    if TAKEN.split_whitespace().any(|taken| taken == name) {
        name += "_lib";
    }
    match fs::read_dir(directory).map(|mut entries| entries.next().is_none()) {
        Ok(true) => {}
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        _ => bail!("{} already exists; choose another name", directory.display()),
    }
    for (path, text) in files(&name).into_iter().chain(workspace()) {
        let path = directory.join(path);
        let write = || {
            fs::create_dir_all(path.parent().unwrap_or(directory))?;
            File::create_new(&path)?.write_all(text.as_bytes())
        };
        write().with_context(|| format!("cannot write {}", path.display()))?;
    }
    terminal::tell(&format!(
        "created {}; in it, run `dune build`, `dune test` or `dune exec bin/main.exe`{}",
        directory.display(),
        way_to_dune().unwrap_or_default()
    ));
    Ok(())
}

/// What the user must do before `dune` works, if anything.
fn way_to_dune() -> Option<String> {
    let Ok(Ok(found)) = toolchain::find() else {
        return Some(
            "\nFirst run `reprise setup`, and put the directory that it prints on PATH.".into(),
        );
    };
    let command = found.with_launchers().command_to_reach()?;
    Some(format!("\nFirst show your shell where OCaml and dune are:\n    {command}"))
}

fn files(name: &str) -> [(String, String); 8] {
    let module = name[..1].to_ascii_uppercase() + &name[1..];
    let ocaml = |text: &str| text.replace("MODULE", &module);
    [
        ("dune-project".into(), DUNE_LANGUAGE.into()),
        (".gitignore".into(), "/_build/\n/dune-workspace\n".into()),
        ("lib/dune".into(), include_str!("template/library.dune").replace("NAME", name)),
        (format!("lib/{name}.rep"), include_str!("template/library.rep").into()),
        ("bin/dune".into(), format!("(executable\n (name main)\n (libraries {name}))\n")),
        ("bin/main.ml".into(), ocaml(include_str!("template/main.ml"))),
        ("test/dune".into(), format!("(test\n (name test_{name})\n (libraries {name}))\n")),
        (format!("test/test_{name}.ml"), ocaml(include_str!("template/test.ml"))),
    ]
}

/// Shows dune the way to this compiler, if PATH does not.
fn workspace() -> Option<(String, String)> {
    let own = std::env::current_exe().ok().filter(|_| which::which("reprise").is_err())?;
    let directory = own.parent()?.to_str()?;
    let quoted: String = directory
        .bytes()
        .map(|byte| match byte {
            b'"' | b'\\' | b'%' | ..b' ' | 127.. => format!("\\{byte:03}"),
            _ => char::from(byte).into(),
        })
        .collect();
    let text = format!(
        "{DUNE_LANGUAGE}\n; Delete this file once `reprise` is on PATH.\n\n\
         (context\n (default\n  (paths\n   (PATH\n    (:standard \"{quoted}\")))))\n"
    );
    Some(("dune-workspace".into(), text))
}
