//! Native code against the interpreter.
//!
//! Each program is translated alone, since mechanisms and the optimiser's budget are per program.
//! The translations become functors of one executable, which runs the one that its argument names.

use super::judge::{self, Behaviour, Fault, FaultKind, catching_panics};
use super::tree::Node;
use crate::driver::project::{DUNE_LANGUAGE, Project};
use crate::driver::toolchain::Toolchain;
use crate::pipeline::Style;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

/// Direct code must raise no warning under dune's default profile.
const STRICT: &str = "(env (dev (flags (:standard -warn-error +a))))\n";

/// Miscompiled code may never end: this bounds its time, and the files that it writes.
const RUN_WITH_LIMITS: &str =
    "ulimit -c 0; ulimit -t 10; ulimit -f 256; exec _build/default/main.exe $0 >output 2>errors";

pub type Translate<'t> = &'t dyn Fn(&Node, Style) -> Result<String, Fault>;

struct Member {
    index: usize,
    ocaml: String,
}

/// For each program, the first way in which native code of these styles fails it.
pub fn faults(programs: &[Node], styles: &[Style], translate: Translate) -> Vec<Option<Fault>> {
    let interpret = |program| catching_panics(|| judge::interpret(program));
    let expected: Vec<_> = programs.iter().map(interpret).collect();
    let mut faults: Vec<_> = expected.iter().map(|it| it.as_ref().err().cloned()).collect();
    for &style in styles {
        let mut members = Vec::new();
        for (index, program) in programs.iter().enumerate() {
            if faults[index].is_none() {
                match catching_panics(|| translate(program, style)) {
                    Ok(ocaml) => members.push(Member { index, ocaml }),
                    Err(fault) => faults[index] = Some(fault),
                }
            }
        }
        let project = tempfile::TempDir::with_prefix("reprise-random-").unwrap();
        while let Err((position, log)) = build(project.path(), &members, style) {
            let refused = members.remove(position);
            faults[refused.index] = Some(FaultKind::OcamlRefuses(style).because(log));
        }
        for Member { index, .. } in members {
            let Ok(Some(expected)) = &expected[index] else { continue };
            let found = run(project.path(), index);
            if found != *expected {
                let details = format!("interpreter: {expected}\nnative:      {found}");
                faults[index] = Some(FaultKind::NativeDiffers(style).because(details));
            }
        }
    }
    faults
}

/// An error has the position of a member that OCaml refuses, and what OCaml says.
fn build(project: &Path, members: &[Member], style: Style) -> Result<(), (usize, String)> {
    if members.is_empty() {
        return Ok(());
    }
    let mut main = String::new();
    for (position, Member { index, ocaml }) in members.iter().enumerate() {
        writeln!(
            main,
            "module Program{index} () = struct\n# 1 \"member_{position}\"\n{ocaml}\nend"
        )
        .unwrap();
        let call = format!("let module _ = Program{index} () in ()");
        writeln!(main, "let () = if Sys.argv.(1) = \"{index}\" then {call}").unwrap();
    }
    let workspace = ("dune-workspace".to_owned(), format!("{DUNE_LANGUAGE}{STRICT}"));
    for (name, text) in Project::executable(&main, &[], style).files.into_iter().chain([workspace])
    {
        fs::write(project.join(name), text).unwrap();
    }
    let profile = if style == Style::Direct { "dev" } else { "release" };
    let mut dune = Toolchain::real().dune();
    dune.args(["build", "--root", ".", "--no-config", "--cache=disabled", "--profile", profile]);
    let output = dune.arg("./main.exe").current_dir(project).output().unwrap();
    if output.status.success() {
        return Ok(());
    }
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    let named =
        log.split("File \"member_").nth(1).and_then(|it| it.split('"').next()?.parse().ok());
    let position = match named {
        Some(position) => position,
        None if members.len() == 1 => 0,
        // OCaml itself has crashed, and does not say where.
        None => {
            let (front, back) = members.split_at(members.len() / 2);
            build(project, front, style)?;
            build(project, back, style).map_err(|(position, log)| (front.len() + position, log))?;
            panic!("dune fails only on the whole batch:\n{log}")
        }
    };
    Err((position, format!("{}\n{log}", members[position].ocaml)))
}

fn run(project: &Path, index: usize) -> Behaviour {
    let mut shell = Command::new("sh");
    shell.args(["-c", RUN_WITH_LIMITS, &index.to_string()]).current_dir(project);
    let status = shell.status().unwrap().code();
    let read = |name| String::from_utf8_lossy(&fs::read(project.join(name)).unwrap()).into();
    Behaviour { output: read("output"), errors: read("errors"), status }
}
