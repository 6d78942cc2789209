//! A small machine of its own for each test: an empty PATH, home, cache and temporary directory.

use crate::toolchain::Toolchain;
use assert_cmd::Command;
use assert_cmd::assert::Assert;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use tempfile::TempDir;

const REPRISE: &str = env!("CARGO_BIN_EXE_reprise");
pub const MOCK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command_line/mock");

/// Prints `42`.
pub const ANSWER: &str = "effect ask : unit ~> int\nhandle #ask () + 1 with ask () -> resume 41\n";
pub const ILL_TYPED: &str = "let x = 1\nlet y = x + \"two\"\n";

/// The part of a mock of dune that makes an executable, which is the shell.
pub const BUILDS: &str = "/bin/mkdir -p _build/default && /bin/cp /bin/sh _build/default/main.exe";

pub static REAL: LazyLock<Toolchain> =
    LazyLock::new(|| Toolchain::locate(REPRISE.as_ref()).unwrap_or_else(|why| panic!("{why}")));

pub fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

pub struct Sandbox {
    root: TempDir,
    search_path: String,
}

impl Sandbox {
    /// A Debian machine with no tools but those that the test puts in `bin`.
    pub fn bare() -> Sandbox {
        let root = TempDir::new().unwrap();
        let search_path = format!("{0}/bin:{0}/later", root.path().display());
        let sandbox = Sandbox { root, search_path };
        for directory in ["bin", "tmp"] {
            fs::create_dir(sandbox.path(directory)).unwrap();
        }
        sandbox.write("os-release", "ID=debian\nVERSION_CODENAME=bookworm\n");
        sandbox.write("answer.rep", ANSWER);
        sandbox
    }

    pub fn with_real_toolchain() -> Sandbox {
        Sandbox { search_path: REAL.search_path.clone(), ..Sandbox::bare() }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a directory, sorted.
    pub fn list(&self, directory: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(directory)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Makes `name` a program that runs the shell script.
    pub fn mock(&self, name: &str, script: &str) {
        self.write(format!("{name}.sh"), script);
        if !self.path(name).exists() {
            symlink(MOCK, self.path(name)).unwrap();
        }
    }

    /// As `mock`, for a program that must be no link.
    pub fn mock_as_file(&self, name: &str, script: &str) {
        self.write(format!("{name}.sh"), script);
        // Copied by another process, so that no fork of this one holds the new file open.
        Command::new("cp").arg(MOCK).arg(self.path(name)).assert().success();
    }

    /// An `ocamlopt` and a `dune` that tell their versions, and pretend to build.
    pub fn mock_toolchain(&self, directory: &str, ocaml: &str, dune: &str) {
        self.mock(&format!("{directory}/ocamlopt"), &format!("echo {ocaml}"));
        self.mock(
            &format!("{directory}/dune"),
            &format!("[ $1 = --version ] && echo {dune} && exit\n{BUILDS}"),
        );
    }

    /// For a test that starts `reprise` and watches it.
    pub fn process(&self, arguments: &[&str]) -> std::process::Command {
        let mut command = std::process::Command::new(REPRISE);
        command
            .args(arguments)
            .current_dir(&self.root)
            .env("PATH", &self.search_path)
            .env("HOME", self.root.path())
            .env("TMPDIR", self.path("tmp"))
            .env("REPRISE_OS_RELEASE", self.path("os-release"))
            .env_remove("XDG_CACHE_HOME")
            .env_remove("OPAM_SWITCH_PREFIX");
        // The variable is for the real OCaml alone.
        if self.search_path.starts_with(self.root.path().to_str().unwrap()) {
            command.env_remove("OCAMLLIB");
        }
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        Command::from_std(self.process(arguments))
    }

    pub fn reprise(&self, arguments: &[&str]) -> Assert {
        self.command(arguments).assert()
    }
}

pub trait Streams: Sized {
    fn printed(&self) -> String;
    fn errors(&self) -> String;

    #[track_caller]
    fn says(self, fragment: &str) -> Self {
        let errors = self.errors();
        assert!(errors.contains(fragment), "stderr lacks {fragment:?}:\n{errors}");
        self
    }
}

impl Streams for Assert {
    fn printed(&self) -> String {
        String::from_utf8_lossy(&self.get_output().stdout).into_owned()
    }

    fn errors(&self) -> String {
        String::from_utf8_lossy(&self.get_output().stderr).into_owned()
    }
}
