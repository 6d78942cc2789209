//! Finding the programs, and what each should do.

use crate::toolchain::Toolchain;
use crate::{REPRISE, benchmarks, finish};
use libtest_mimic::Failed;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Case {
    /// Such as `control/scheduler` or `examples/queens`.
    pub name: String,
    pub source: PathBuf,
    pub arguments: Vec<String>,
    pub stdin: Vec<u8>,
    pub expectation: Expectation,
    /// The interpreter's run, with which the native runs are compared.
    pub interpreted: OnceLock<Result<Output, Failed>>,
}

pub enum Expectation {
    Runs {
        status: i32,
        stdout: Vec<u8>,
        stderr: Option<Vec<u8>>,
    },
    /// With one of these codes.
    Rejected {
        codes: Vec<String>,
    },
    /// It is OCaml too, and must print what `ocamlopt`'s build prints.
    AsOcaml(OnceLock<Result<Output, Failed>>),
    Unstated,
}

pub fn all() -> Vec<Case> {
    let root = Path::new(ROOT);
    let mut cases = Vec::new();
    let programs = root.join("tests/programs");
    collect(&programs, &programs, &mut cases);
    assert!(!cases.is_empty(), "{} holds no program", programs.display());
    collect(root, &root.join("examples"), &mut cases);
    cases.extend(benchmarks::all().iter().map(|benchmark| {
        let workload = benchmark.workload(benchmarks::Size::Small);
        let stdout = workload.output.clone().into_bytes();
        Case {
            arguments: vec![workload.input.clone()],
            expectation: Expectation::Runs { status: 0, stdout, stderr: None },
            ..Case::read(root, benchmark.program())
        }
    }));
    let compared = fs::read_dir(root.join("tests/against_ocaml")).unwrap();
    cases.extend(compared.map(|entry| Case::against_ocaml(&entry.unwrap().path())));
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    cases
}

/// Names each case by its path from `base`. The files beside a `main.rep` are its modules.
fn collect(base: &Path, directory: &Path, cases: &mut Vec<Case>) {
    // `tests/command_line` builds such a project with dune.
    if directory.join("dune-project").exists() {
        return;
    }
    let main = directory.join("main.rep");
    if main.exists() {
        return cases.push(Case::read(base, main));
    }
    for entry in fs::read_dir(directory).into_iter().flatten() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            collect(base, &path, cases);
        } else if path.extension().is_some_and(|extension| extension == "rep") {
            cases.push(Case::read(base, path));
        }
    }
}

impl Case {
    fn read(base: &Path, source: PathBuf) -> Case {
        let beside = |extension| fs::read(source.with_extension(extension)).ok();
        let expectation = if let Some(codes) = beside("err") {
            let codes = String::from_utf8(codes).unwrap();
            Expectation::Rejected { codes: codes.split_whitespace().map(String::from).collect() }
        } else if let Some(stdout) = beside("out") {
            Expectation::Runs { status: stated_status(&source), stdout, stderr: beside("stderr") }
        } else {
            Expectation::Unstated
        };
        Case {
            name: source.strip_prefix(base).unwrap().with_extension("").display().to_string(),
            arguments: Vec::new(),
            stdin: beside("stdin").unwrap_or_default(),
            expectation,
            interpreted: OnceLock::new(),
            source,
        }
    }

    /// Each runs from a directory of its own, since `list.ml` would be its neighbours' `List`.
    fn against_ocaml(original: &Path) -> Case {
        let base = Path::new(env!("CARGO_TARGET_TMPDIR"));
        let directory = base.join("against_ocaml").join(original.file_stem().unwrap());
        let (source, text) = (directory.join("main.ml"), fs::read(original).unwrap());
        if fs::read(&source).ok().as_ref() != Some(&text) {
            fs::create_dir_all(&directory).unwrap();
            fs::write(&source, text).unwrap();
        }
        Case { expectation: Expectation::AsOcaml(OnceLock::new()), ..Case::read(base, source) }
    }

    fn built_by_ocaml(&self) -> Result<Output, Failed> {
        let directory = tempfile::tempdir()?;
        fs::copy(&self.source, directory.path().join("main.ml"))?;
        let mut build = Command::new("ocamlopt");
        build.env("PATH", Toolchain::locate(REPRISE.as_ref())?.search_path);
        build.args(["-w", "-a", "main.ml", "-o", "main.exe"]).current_dir(&directory);
        let succeeded = |output: Output| match output.status.success() {
            true => Ok(output),
            false => Err(format!("OCaml fails\n{}", String::from_utf8_lossy(&output.stderr))),
        };
        succeeded(finish(build, b"")?)?;
        let mut run = Command::new(directory.path().join("main.exe"));
        run.arg0(self.file_name()).current_dir(&directory);
        let output = succeeded(finish(run, b"")?)?;
        if output.stdout.is_empty() { Err("the program prints nothing".into()) } else { Ok(output) }
    }

    pub fn has_handler(&self) -> bool {
        fs::read_to_string(&self.source).is_ok_and(|text| text.contains("handle"))
    }

    pub fn file_name(&self) -> &OsStr {
        self.source.file_name().unwrap()
    }

    /// `reprise OPTIONS FILE`, run beside the file so that no message holds a directory.
    pub fn reprise(&self, options: &[&str]) -> Command {
        let mut command = Command::new(REPRISE);
        command.args(options).arg(self.file_name()).current_dir(self.source.parent().unwrap());
        command
    }

    pub fn verify(&self, output: &Output) -> Result<(), Failed> {
        let (status, stdout, stderr) = match &self.expectation {
            Expectation::Runs { status, stdout, stderr } => (status, stdout, stderr),
            Expectation::AsOcaml(theirs) => {
                let theirs = theirs.get_or_init(|| self.built_by_ocaml());
                (&0, &theirs.as_ref().map_err(Failed::clone)?.stdout, &None)
            }
            _ => return Err("the program is not meant to run".into()),
        };
        if output.status.code() != Some(*status) {
            let errors = String::from_utf8_lossy(&output.stderr);
            return Err(format!("wanted status {status}; got {}\n{errors}", output.status).into());
        }
        compare("stdout", stdout, &output.stdout)?;
        stderr.as_ref().map_or(Ok(()), |stderr| compare("stderr", stderr, &output.stderr))
    }
}

/// The `N` of a first line `(* exit: N *)`.
fn stated_status(source: &Path) -> i32 {
    let text = fs::read_to_string(source).unwrap();
    let stated = text.strip_prefix("(* exit: ").and_then(|rest| rest.split_once(" *)"));
    stated.map_or(0, |(status, _)| status.parse().unwrap())
}

pub fn compare(what: &str, wanted: &[u8], got: &[u8]) -> Result<(), Failed> {
    if wanted == got {
        return Ok(());
    }
    let [wanted, got] = [wanted, got].map(|text| text.split_inclusive(|&byte| byte == b'\n'));
    let line = wanted.clone().zip(got.clone()).take_while(|(a, b)| a == b).count();
    let [wanted, got] = [wanted, got].map(|mut lines| match lines.nth(line) {
        Some(text) => format!("{:?}", String::from_utf8_lossy(text)),
        None => "the end".to_owned(),
    });
    Err(format!("{what} differs at line {}\nwanted {wanted}\n   got {got}", line + 1).into())
}
