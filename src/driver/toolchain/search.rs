//! Finding an `ocamlopt` and a `dune` that can build a program.
//!
//! A version rules a tool out, but only a build rules it in: some dunes tell no version, and an OCaml
//! of the right one may lack its library or its assembler.

use super::places::Places;
use super::{DUNE, OCAMLOPT, Requirement, StandardLibrary, Tool, Toolchain};
use super::{answer_of, major_and_minor, standard_library_in};
use crate::driver::failure::Outcome;
use crate::driver::native;
use std::path::{self, Path, PathBuf};
use std::{env, fmt};

/// What a toolchain said when it could not build even the smallest program.
pub struct Broken(pub String);

/// What a search that failed did find.
#[derive(Default)]
pub struct Missing {
    /// Each tool that is absent or was ruled out.
    unfit: Vec<String>,
    /// Each tool whose version is no obstacle.
    fit: Vec<String>,
    /// Each pair of those that could not build.
    broken: Vec<String>,
}

/// The first toolchain that builds a trial program.
pub fn find() -> Outcome<Result<Toolchain, Missing>> {
    first_that_can(passes_trial)
}

/// As [`find`], in one directory.
pub fn find_in(directory: &Path) -> Outcome<Result<Toolchain, Missing>> {
    search(&Places::only(directory), passes_trial)
}

/// Gives `job` each toolchain in turn, until it does not find one broken.
pub fn first_that_can<T>(
    job: impl FnMut(&Toolchain) -> Outcome<Result<T, Broken>>,
) -> Outcome<Result<T, Missing>> {
    search(&Places::usual(), job)
}

fn passes_trial(toolchain: &Toolchain) -> Outcome<Result<Toolchain, Broken>> {
    Ok(native::try_out(toolchain)?.map(|()| toolchain.clone()))
}

fn search<T>(
    places: &Places,
    mut job: impl FnMut(&Toolchain) -> Outcome<Result<T, Broken>>,
) -> Outcome<Result<T, Missing>> {
    let mut missing = Missing::default();
    let [mut compilers, mut dunes] = [OCAMLOPT, DUNE].map(|wanted| Candidates::new(wanted, places));
    for compiler in 0.. {
        let Some(ocamlopt) = compilers.get(compiler, &mut missing) else { break };
        for standard_library in standard_libraries(&ocamlopt.path) {
            for dune in 0.. {
                let Some(dune) = dunes.get(dune, &mut missing) else { break };
                let toolchain = Toolchain {
                    ocamlopt: ocamlopt.clone(),
                    standard_library: standard_library.clone(),
                    dune,
                    opam_switch: places.opam_switch(),
                };
                match job(&toolchain)? {
                    Ok(result) => return Ok(Ok(result)),
                    Err(broken) => missing.add_broken(&toolchain, broken),
                }
            }
        }
    }
    // With no OCaml, the user still wants to hear whether dune is there.
    dunes.get(0, &mut missing);
    for Candidates { wanted, .. } in [compilers, dunes].iter().filter(|it| it.seen.is_empty()) {
        let places = "on PATH, in opam's current switch, or in the cache";
        missing.unfit.push(format!("there is no {} {places}", wanted.name));
    }
    Ok(Err(missing))
}

/// Each way in which this `ocamlopt` may come by its library, the likeliest first.
fn standard_libraries(ocamlopt: &Path) -> impl Iterator<Item = StandardLibrary> {
    // The variable speaks only for the first on PATH.
    let given = env::var_os("OCAMLLIB").filter(|_| OCAMLOPT.is_first_on_path(ocamlopt));
    let given = given.and_then(|library| path::absolute(library).ok()).map(StandardLibrary::Given);
    let own = || moved_to(ocamlopt).map_or(StandardLibrary::Known, StandardLibrary::MovedTo);
    given.into_iter().chain(std::iter::once_with(own))
}

/// The prefix of an OCaml whose library lies beside it, and not where it looks.
fn moved_to(ocamlopt: &Path) -> Option<PathBuf> {
    let is_library = |directory: &Path| directory.join("stdlib.cmi").is_file();
    let prefix = ocamlopt.canonicalize().ok()?.parent()?.parent()?.to_owned();
    let has_moved = is_library(&standard_library_in(&prefix))
        && !is_library(Path::new(&answer_of(ocamlopt, &["-where"])?));
    has_moved.then_some(prefix)
}

/// The tools of one name that their versions do not rule out. Each is started only when it is needed.
struct Candidates<'p> {
    wanted: Requirement,
    directories: Box<dyn Iterator<Item = &'p PathBuf> + 'p>,
    /// The directories that had the tool, so that one listed under two names is tried once.
    seen: Vec<PathBuf>,
    found: Vec<Tool>,
}

impl<'p> Candidates<'p> {
    fn new(wanted: Requirement, places: &'p Places) -> Self {
        let directories = Box::new(places.iter());
        Candidates { wanted, directories, seen: Vec::new(), found: Vec::new() }
    }

    fn get(&mut self, index: usize, missing: &mut Missing) -> Option<Tool> {
        while self.found.len() <= index {
            let directory = self.directories.next()?;
            let tool = self.examine(directory, missing);
            self.found.extend(tool);
        }
        Some(self.found[index].clone())
    }

    fn examine(&mut self, directory: &Path, missing: &mut Missing) -> Option<Tool> {
        let path = which::which(path::absolute(directory.join(self.wanted.name)).ok()?).ok()?;
        let real_directory = directory.canonicalize().ok()?;
        if self.seen.contains(&real_directory) {
            return None;
        }
        self.seen.push(real_directory);
        let answer = answer_of(&path, &[self.wanted.version_flag]);
        let version = answer.as_deref().and_then(|it| it.split_whitespace().next());
        let is_new_enough = version.and_then(major_and_minor).map(|it| it >= self.wanted.oldest);
        let version = version.filter(|_| is_new_enough.is_some()).unwrap_or("unknown").to_owned();
        let (is_fit, finding) = match is_new_enough {
            Some(true) => (true, format!("is version {version}, which will do")),
            Some(false) => (false, format!("is version {version}, which is too old")),
            None if answer.is_none() => (false, "fails when it is asked for its version".into()),
            None => (!self.wanted.must_tell_version, "does not tell its version".into()),
        };
        let findings = if is_fit { &mut missing.fit } else { &mut missing.unfit };
        findings.push(format!("{} {finding}", path.display()));
        is_fit.then_some(Tool { path, version })
    }
}

impl Missing {
    /// Whether there were tools that seemed to be right, and failed.
    pub fn has_broken_tools(&self) -> bool {
        !self.broken.is_empty()
    }

    fn add_broken(&mut self, toolchain: &Toolchain, Broken(log): Broken) {
        let [ocamlopt, dune] = [&toolchain.ocamlopt, &toolchain.dune].map(|it| it.path.display());
        let setting = match &toolchain.standard_library {
            StandardLibrary::Given(library) => format!(" with OCAMLLIB={}", library.display()),
            _ => String::new(),
        };
        let log = log.replace('\n', "\n    ");
        self.broken
            .push(format!("{ocamlopt} and {dune} cannot build a program{setting}:\n    {log}"));
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (needs, others) = match self.has_broken_tools() {
            true => (" with its library and a C compiler", &self.broken),
            false => ("", &self.fit),
        };
        write!(f, "native code needs OCaml 5.1 or later{needs}, and dune 3")?;
        self.unfit.iter().chain(others).try_for_each(|finding| write!(f, "\n  {finding}"))
    }
}
