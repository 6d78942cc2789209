//! Installing conda-forge's builds of OCaml and dune, in environments of our own.

use super::steps::Steps;
use super::unwritable;
use crate::driver::failure::{Failure, Outcome};
use crate::driver::toolchain::{isolated, launchers};
use anyhow::Context;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::{env, fs, io};

/// The quickest first. All three take the same options.
pub const PROGRAMS: [&str; 3] = ["micromamba", "mamba", "conda"];

/// Where, in a home directory, the user may have named a mirror, a proxy or a certificate.
const SETTINGS: [&str; 8] = [
    ".condarc",
    ".mambarc",
    ".netrc",
    ".config",
    ".conda/.condarc",
    ".conda/condarc",
    ".conda/condarc.d",
    ".mamba/auth",
];

pub fn install(steps: &mut Steps, program: &str, work: &Path, prefix: &Path) -> Outcome<()> {
    // Micromamba lists each environment in ~/.conda, and no option stops it. So it gets another home.
    link_settings(work).with_context(|| unwritable(work))?;
    let create = |environment: &Path| {
        let mut command = isolated(program, &[]);
        command.args(["create", "--yes", "--override-channels", "--channel", "conda-forge"]);
        command.arg("--prefix").arg(environment).current_dir(work);
        command.env("HOME", work).env("CONDA_PKGS_DIRS", work.join("packages"));
        command.env_remove("XDG_CACHE_HOME").env_remove("XDG_DATA_HOME");
        command
    };
    let (ocaml, dune) = (prefix.join("ocaml"), prefix.join("dune"));

    steps.plan(2);
    steps.begin("Downloading OCaml");
    steps.run(create(&ocaml).arg("ocaml=5.3"))?;
    steps.begin("Downloading dune");
    // Dune runs by itself. Its package asks for a second OCaml, whose files clash with the first's.
    steps.run(create(&dune).args(["--no-deps", "ocaml-dune"]))?;
    launchers::write(&prefix.join("bin"), &ocaml, &dune.join("bin/dune")).map_err(|error| {
        Failure::Toolchain(format!("cannot use what `{program}` has installed: {error}"))
    })
}

fn link_settings(new_home: &Path) -> io::Result<()> {
    let Some(home) = env::home_dir() else { return Ok(()) };
    for name in SETTINGS.into_iter().filter(|name| home.join(name).exists()) {
        let link = new_home.join(name);
        fs::create_dir_all(link.parent().unwrap_or(new_home))?;
        symlink(home.join(name), link)?;
    }
    Ok(())
}
