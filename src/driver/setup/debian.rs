//! Building OCaml and dune from Debian 13's source packages, without root.
//!
//! Debian 12 ships OCaml 4, and Debian 13's binaries need a newer libc.

use super::steps::Steps;
use crate::driver::failure::{Failure, Outcome};
use crate::driver::toolchain::isolated;
use anyhow::Context;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const SOURCE_RELEASE: &str = "trixie";
const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";

const CONFIGURE_FLAGS: [&str; 6] = [
    "--without-zstd",
    "--disable-ocamldoc",
    "--disable-debugger",
    "--disable-ocamltest",
    "--disable-debug-runtime",
    "--disable-instrumented-runtime",
];

/// Each program that the build needs, and its package.
const PREREQUISITES: [(&str, &str); 4] =
    [("gcc", "build-essential"), ("make", "make"), ("xz", "xz-utils"), ("bzip2", "bzip2")];

pub fn check_prerequisites() -> Outcome<()> {
    let (programs, packages): (Vec<_>, Vec<_>) =
        PREREQUISITES.into_iter().filter(|(program, _)| which::which(program).is_err()).unzip();
    if programs.is_empty() {
        return Ok(());
    }
    Err(Failure::Toolchain(format!(
        "building OCaml needs {}. Run this, and then `reprise setup` again:\n    \
         sudo apt-get install {}",
        programs.join(", "),
        packages.join(" ")
    )))
}

/// Installs both tools under `prefix`, and changes nothing outside it and `work`.
pub fn build(steps: &mut Steps, release: &str, work: &Path, prefix: &Path) -> Outcome<()> {
    let bin = prefix.join("bin");
    let tool = |program: &str, directory: &Path| {
        let mut command = isolated(program, &[&bin]);
        command.current_dir(directory);
        command
    };
    let jobs = std::thread::available_parallelism().map_or(1, usize::from).to_string();

    steps.plan(5);
    steps.begin("Downloading the sources");
    download(steps, release, work)?;
    for archive in entries(work, |name| name.contains(".orig.tar."))? {
        steps.run(tool("tar", work).arg("xf").arg(archive))?;
    }
    let ocaml = unpacked(work, "ocaml-5.")?;
    let dune = unpacked(work, "dune-3.")?;

    steps.begin("Configuring OCaml");
    steps
        .run(tool("./configure", &ocaml).arg(setting("--prefix", prefix)).args(CONFIGURE_FLAGS))?;
    steps.begin("Compiling OCaml");
    steps.run(tool("make", &ocaml).args(["-j", &jobs]))?;
    steps.begin("Installing OCaml");
    steps.run(tool("make", &ocaml).arg("install"))?;
    steps.begin("Compiling dune");
    steps.run(tool("ocaml", &dune).args(["boot/bootstrap.ml", "-j", &jobs]))?;
    steps.run(tool("install", &dune).arg("_boot/dune.exe").arg(bin.join("dune")))
}

/// Runs apt on lists of its own, so that it checks signatures and leaves the system's alone.
fn download(steps: &mut Steps, release: &str, work: &Path) -> Outcome<()> {
    let source =
        format!("deb-src [signed-by={KEYRING}] {} {SOURCE_RELEASE} main\n", mirror(release)?);
    ["lists/partial", "cache", "parts"]
        .iter()
        .try_for_each(|directory| fs::create_dir_all(work.join(directory)))
        .and_then(|()| fs::write(work.join("sources.list"), source))
        .with_context(|| super::unwritable(work))?;
    let apt = || {
        let mut command = isolated("apt-get", &[]);
        for (option, place) in [
            ("Dir::Etc::sourcelist", "sources.list"),
            ("Dir::Etc::sourceparts", "parts"),
            ("Dir::State::lists", "lists"),
            ("Dir::Cache", "cache"),
        ] {
            command.arg("-o").arg(setting(option, &work.join(place)));
        }
        command.current_dir(work);
        command
    };
    steps.run(apt().arg("update"))?;
    steps.run(apt().args(["source", "--download-only", "--tar-only", "ocaml", "ocaml-dune"]))
}

/// The mirror that this machine already uses for its own release.
fn mirror(release: &str) -> Outcome<String> {
    let output = Command::new("apt-get")
        .args([
            "indextargets",
            "--no-release-info",
            "--format",
            "$(RELEASE) $(REPO_URI) $(COMPONENT)",
        ])
        .output()
        .map_err(|error| Failure::Toolchain(format!("cannot run apt-get: {error}")))?;
    choose_mirror(&String::from_utf8_lossy(&output.stdout), release).ok_or_else(|| {
        Failure::Toolchain(format!(
            "apt has no mirror for Debian {release}; add one to /etc/apt/sources.list"
        ))
    })
}

/// Other vendors name their repositories after the release too, so Debian's usual path is preferred.
fn choose_mirror(targets: &str, release: &str) -> Option<String> {
    let suites = [release, "stable", "oldstable", "testing", "unstable", "sid"];
    let mirrors =
        targets.lines().filter_map(|line| match line.split(' ').collect::<Vec<_>>()[..] {
            [suite, uri, "main"] if suites.contains(&suite) => Some((suite, uri)),
            _ => None,
        });
    let best = mirrors.min_by_key(|&(suite, uri)| (suite != release, !uri.ends_with("/debian/")));
    best.map(|(_, uri)| uri.to_owned())
}

fn setting(name: &str, path: &Path) -> OsString {
    let mut setting = OsString::from(format!("{name}="));
    setting.push(path);
    setting
}

fn entries(directory: &Path, wanted: impl Fn(&str) -> bool) -> anyhow::Result<Vec<PathBuf>> {
    let all =
        fs::read_dir(directory).with_context(|| format!("cannot read {}", directory.display()))?;
    let chosen = all.flatten().filter(|entry| wanted(&entry.file_name().to_string_lossy()));
    Ok(chosen.map(|entry| entry.path()).collect())
}

fn unpacked(work: &Path, stem: &str) -> Outcome<PathBuf> {
    entries(work, |name| name.starts_with(stem))?.pop().ok_or_else(|| {
        Failure::Toolchain(format!("Debian's source packages hold no directory {stem}*"))
    })
}

#[cfg(test)]
mod tests {
    use super::choose_mirror;

    #[test]
    fn the_mirror_is_debians_own() {
        let targets = "stable https://browser.invalid/deb/ main\n\
                       bookworm https://engine.invalid/linux/debian/ stable\n\
                       bookworm https://vendor.invalid/apt/ main\n\
                       bookworm-security http://mirror.invalid/debian-security/ main\n\
                       bookworm http://mirror.invalid/debian/ main\n";
        assert_eq!(choose_mirror(targets, "bookworm").unwrap(), "http://mirror.invalid/debian/");
        assert_eq!(choose_mirror("stable file:/m/ main\n", "bookworm").unwrap(), "file:/m/");
        assert_eq!(choose_mirror("bullseye file:/m/ main\n", "bookworm"), None);
    }
}
