//! The ways in which a machine can get the toolchain.

use super::steps::Steps;
use super::system::System;
use super::{conda, debian, opam};
use crate::driver::failure::Outcome;
use std::fmt;
use std::path::Path;

pub enum Way {
    /// With the program of this name.
    Conda(&'static str),
    Opam,
    /// On the release of this name.
    DebianSources(String),
}

impl Way {
    /// Those of this machine, the quickest first.
    pub fn all(system: &System) -> Vec<Way> {
        let has = |program: &str| which::which(program).is_ok();
        let conda = conda::PROGRAMS.into_iter().filter(|program| has(program)).map(Way::Conda);
        let debian = system.debian_release().map(|release| Way::DebianSources(release.into()));
        conda.chain(has("opam").then_some(Way::Opam)).chain(debian).collect()
    }

    /// Puts both tools in `prefix/bin`, and changes nothing outside `prefix` and `work`.
    pub fn install(&self, steps: &mut Steps, work: &Path, prefix: &Path) -> Outcome<()> {
        match self {
            Way::Conda(program) => conda::install(steps, program, work, prefix),
            Way::Opam => opam::install(steps, work, prefix),
            Way::DebianSources(release) => {
                debian::check_prerequisites()?;
                debian::build(steps, release, work, prefix)
            }
        }
    }
}

/// Follows "to get them".
impl fmt::Display for Way {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Way::Conda(program) => write!(f, "from conda-forge with {program}, in about a minute"),
            Way::Opam => write!(f, "with opam in a private switch, in five minutes or more"),
            Way::DebianSources(_) => write!(f, "from Debian's sources, in five minutes or more"),
        }
    }
}
