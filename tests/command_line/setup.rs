//! `setup`, against mocks of apt and of OCaml's build.

use crate::sandbox::{MOCK, Sandbox, Streams};
use assert_cmd::assert::OutputAssertExt;
use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::process::{Child, Stdio};
use std::time::Duration;

const CACHE: &str = ".cache/reprise";
const NOTHING_INSTALLED: [&str; 2] = ["setup.lock", "setup.log"];

const APT_GET: &str = r#"
case "$*" in
  indextargets*) echo "bookworm file:/mirror/debian/ main" ;;
  *update) read -r line <sources.list && echo "$line" >>"$HOME/downloads" ;;
  *source*) : >ocaml_5.3.0.orig.tar.xz; : >ocaml-dune_3.17.2.orig.tar.bz2 ;;
esac"#;

const TAR: &str = r#"
case $2 in
  *dune*) mkdir -p dune-3.17.2/_boot ;;
  *) mkdir ocaml-5.3.0 && ln -s "$mock" ocaml-5.3.0/configure
     echo 'echo "${1#--prefix=}" >prefix' >ocaml-5.3.0/configure.sh ;;
esac"#;

/// Like the real one, the installed `ocamlopt` works only while its prefix is there.
const MAKE: &str = r#"
[ "$1" = install ] || exit 0
read -r prefix <prefix
mkdir "$prefix/bin"
ln -s "$mock" "$prefix/bin/ocamlopt"
echo "[ -d '$prefix' ] && echo 5.3.0" >"$prefix/bin/ocamlopt.sh"
echo "echo 3.17.2" >"$prefix/bin/dune.sh""#;

/// Builds dune, after OCaml is installed: the worst moment to be stopped. It waits there while the
/// file `hold` exists.
const OCAML: &str = r#"
: >"$HOME/held"
while [ -e "$HOME/hold" ]; do sleep 0.05; done
install "$mock" _boot/dune.exe"#;

fn debian() -> Sandbox {
    let sandbox = Sandbox::bare();
    for real in ["install", "ln", "mkdir", "sleep"] {
        symlink(which::which(real).unwrap(), sandbox.path("bin").join(real)).unwrap();
    }
    let scripts = [("apt-get", APT_GET), ("tar", TAR), ("make", MAKE), ("ocaml", OCAML)];
    for (name, script) in scripts.into_iter().chain(["gcc", "xz", "bzip2"].map(|name| (name, ""))) {
        sandbox.mock(&format!("bin/{name}"), &format!("mock='{MOCK}'\n{script}"));
    }
    sandbox
}

fn start(sandbox: &Sandbox) -> Child {
    sandbox.process(&["setup"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn start_and_hold(sandbox: &Sandbox) -> Child {
    sandbox.write("hold", "");
    let mut child = start(sandbox);
    while !sandbox.path("held").exists() {
        assert_eq!(child.try_wait().unwrap(), None, "setup ended before it built dune");
        std::thread::sleep(Duration::from_millis(10));
    }
    child
}

fn release(sandbox: &Sandbox) {
    fs::remove_file(sandbox.path("hold")).unwrap();
}

#[track_caller]
fn assert_installed_once(sandbox: &Sandbox) {
    sandbox.reprise(&["setup", "--check"]).success();
    let prefix = fs::read_link(sandbox.path(CACHE).join("toolchain")).unwrap();
    let prefix = prefix.file_name().unwrap().to_str().unwrap();
    assert_eq!(sandbox.list(CACHE), [prefix, "setup.lock", "setup.log", "toolchain"]);
}

#[test]
fn setup_builds_once_and_shows_progress() {
    let sandbox = debian();
    let first = sandbox.reprise(&["setup"]).success().says("[1/5] ").says("[5/5] ");
    assert_installed_once(&sandbox);
    sandbox.reprise(&["setup"]).success().stdout(first.printed()).stderr("");
    let keyring = "/usr/share/keyrings/debian-archive-keyring.gpg";
    let source = format!("deb-src [signed-by={keyring}] file:/mirror/debian/ trixie main\n");
    assert_eq!(sandbox.read("downloads"), source);
}

#[test]
fn build_and_run_set_up_first_when_asked() {
    for command in ["build", "run"] {
        let sandbox = debian();
        // The mock of dune makes no executable, so the command gets no further.
        sandbox.reprise(&[command, "--setup", "answer.rep"]).stdout("").says("[5/5] ");
        assert_installed_once(&sandbox);
    }
}

#[test]
fn setup_replaces_a_cached_toolchain_that_is_too_old() {
    let sandbox = debian();
    sandbox.mock_toolchain(".cache/reprise/toolchain/bin", "5.0.0", "3.17.2");
    sandbox.reprise(&["setup"]).success().says("5.0.0, which is too old");
    assert_installed_once(&sandbox);
}

#[test]
fn a_failed_step_shows_the_log_and_installs_nothing() {
    let sandbox = debian();
    sandbox.mock("bin/ocaml", "echo 'out of memory'; exit 1");
    sandbox.reprise(&["setup"]).code(3).says("`ocaml` failed").says("out of memory");
    assert_eq!(sandbox.list(CACHE), NOTHING_INSTALLED);
}

#[test]
fn an_interrupted_setup_cleans_up() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let sandbox = debian();
        let child = start_and_hold(&sandbox);
        // SAFETY: no memory is involved, and the child is not yet reaped, so the id is its own.
        unsafe { libc::kill(child.id() as libc::pid_t, signal) };
        child.wait_with_output().unwrap().assert().code(128 + signal).says("interrupted");
        assert_eq!(sandbox.list(CACHE), NOTHING_INSTALLED);
    }
}

#[test]
fn a_killed_setup_is_not_seen_and_the_next_one_clears_it_away() {
    let sandbox = debian();
    let mut child = start_and_hold(&sandbox);
    child.kill().unwrap();
    child.wait().unwrap();
    sandbox.reprise(&["setup", "--check"]).code(3).says("no ocamlopt");
    // The step that was running lives on, held, until the sandbox goes.
    sandbox.mock("ocaml.new", &format!("install '{MOCK}' _boot/dune.exe"));
    fs::rename(sandbox.path("ocaml.new.sh"), sandbox.path("bin/ocaml.sh")).unwrap();
    sandbox.reprise(&["setup"]).success();
    assert_installed_once(&sandbox);
}

#[test]
fn a_second_setup_waits_for_the_first() {
    let sandbox = debian();
    let first = start_and_hold(&sandbox);
    let mut second = start(&sandbox);
    let mut line = String::new();
    BufReader::new(second.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    release(&sandbox);
    assert!(line.starts_with("Waiting for another"), "{line}");
    for child in [first, second] {
        child.wait_with_output().unwrap().assert().success();
    }
    assert_eq!(sandbox.read("downloads").lines().count(), 1);
    assert_installed_once(&sandbox);
}

#[test]
fn setup_names_the_packages_that_it_needs() {
    let sandbox = debian();
    fs::remove_file(sandbox.path("bin/xz")).unwrap();
    sandbox.reprise(&["setup"]).code(3).says("sudo apt-get install xz-utils\n");
}

#[test]
fn elsewhere_setup_prints_the_commands() {
    for (os_release, command) in [
        ("ID=ubuntu\nID_LIKE=debian\nVERSION_CODENAME=noble\n", "sudo apt-get install opam"),
        ("ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"\n", "sudo dnf install ocaml ocaml-dune"),
        ("", "brew install ocaml dune"),
    ] {
        let sandbox = debian();
        sandbox.write("os-release", os_release);
        sandbox.reprise(&["setup"]).code(3).says(command).says("opam switch create");
        assert!(!sandbox.path(CACHE).exists());
    }
}
