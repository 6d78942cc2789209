//! Building OCaml and dune with opam. The switch has a root to itself, so the user's own root need
//! not exist, and is neither read nor changed.

use super::steps::Steps;
use super::unwritable;
use crate::driver::failure::Outcome;
use crate::driver::toolchain::{isolated, remove_variables};
use anyhow::Context;
use std::os::unix::fs::symlink;
use std::path::Path;

const SWITCH: &str = "reprise";
const COMPILER: &str = "ocaml-base-compiler.5.3.0";

pub fn install(steps: &mut Steps, work: &Path, prefix: &Path) -> Outcome<()> {
    let root = prefix.join("opam");
    let opam = |arguments: &[&str]| {
        let mut command = isolated("opam", &[]);
        remove_variables(&mut command, &["OPAMROOT", "OPAMSWITCH", "OPAM_"]);
        command.args(arguments).arg("--yes").arg("--root").arg(&root).current_dir(work);
        command
    };
    // On Linux, opam's sandbox is this program, and opam will not start if it is wanted and absent.
    let lacks_sandbox = cfg!(target_os = "linux") && which::which("bwrap").is_err();

    steps.plan(3);
    steps.begin("Downloading opam's list of packages");
    let mut init = opam(&["init", "--bare", "--no-setup"]);
    steps.run(init.args(lacks_sandbox.then_some("--disable-sandboxing")))?;
    steps.begin("Compiling OCaml");
    steps.run(&mut opam(&["switch", "create", SWITCH, COMPILER]))?;
    steps.begin("Compiling dune");
    steps.run(&mut opam(&["install", "--switch", SWITCH, "dune"]))?;
    let bin = root.join(SWITCH).join("bin");
    Ok(symlink(bin, prefix.join("bin")).with_context(|| unwritable(prefix))?)
}
