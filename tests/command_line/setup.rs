//! `setup`, against mocks of conda, of opam, of apt and of OCaml's build.

use crate::sandbox::{BUILDS, MOCK, Sandbox, Streams};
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
echo '. "$HOME/working/dune.sh"' >"$prefix/bin/dune.sh""#;

/// Builds dune, after OCaml is installed: the worst moment to be stopped. It waits there while the
/// file `hold` exists.
const OCAML: &str = r#"
: >"$HOME/held"
while [ -e "$HOME/hold" ]; do sleep 0.05; done
install "$mock" _boot/dune.exe"#;

/// Like the real one, it lists the environment in its home, and its OCaml needs `OCAMLLIB` and the C
/// compiler beside it.
const CONDA: &str = r#"
echo "$*" >>"$user/calls"
read -r setting <"$HOME/.condarc" && echo "$setting" >"$user/setting"
mkdir -p "$HOME/.conda" "$7/bin" "$7/lib/ocaml"
echo "$7" >>"$HOME/.conda/environments.txt"
for tool in ocamlopt cc; do ln -s "$mock" "$7/bin/$tool"; done
: >"$7/bin/cc.sh"
echo '[ -d "$OCAMLLIB" ] && cc && echo 5.3.0' >"$7/bin/ocamlopt.sh"
install "$user/standalone-dune" "$7/bin/dune""#;

const OPAM: &str = r#"
[ "$1" = var ] && exit 1
echo "$*$OPAMSWITCH" >>"$HOME/calls"
[ "$1" = install ] || exit 0
mkdir -p "$7/$3" && ln -s "$HOME/working" "$7/$3/bin""#;

/// A machine that is not Debian, with only these programs for `setup` to use.
fn with_installers(programs: &[&str]) -> Sandbox {
    let sandbox = debian();
    sandbox.write("os-release", "ID=other\n");
    sandbox.write(".condarc", "a proxy\n");
    sandbox.write("standalone-dune", format!("#!/bin/sh\n[ $1 = --version ] || {{ {BUILDS}; }}"));
    for program in programs {
        let script = if *program == "opam" { OPAM } else { CONDA };
        let user = sandbox.path("");
        let script = format!("mock='{MOCK}' user='{}'\n{script}", user.display());
        sandbox.mock(&format!("bin/{program}"), &script);
    }
    sandbox
}

fn debian() -> Sandbox {
    let sandbox = Sandbox::bare();
    sandbox.mock_toolchain("working", "5.3.0", "3.17.2");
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
    sandbox.reprise(&["clean"]).success();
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
        sandbox.reprise(&[command, "--setup", "answer.rep"]).success().stdout("").says("[5/5] ");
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
fn setup_takes_the_quickest_way_and_says_which() {
    let programs = ["micromamba", "mamba", "conda", "opam"];
    for (index, quickest) in programs.iter().enumerate() {
        let sandbox = with_installers(&programs[index..]);
        sandbox.write("os-release", "ID=debian\nVERSION_CODENAME=bookworm\n");
        let run = sandbox.reprise(&["setup"]).success().says(&format!("with {quickest}"));
        assert_eq!(run.errors().matches("Installing them").count(), 1);
        run.says(&format!("export PATH={}/toolchain/bin:", sandbox.path(CACHE).display()));
        assert_installed_once(&sandbox);
    }
}

/// The arguments of each call of the installer, with `…` for the directory of the attempt.
fn calls(sandbox: &Sandbox) -> String {
    let prefix = fs::read_link(sandbox.path(CACHE).join("toolchain")).unwrap();
    sandbox.read("calls").replace(prefix.to_str().unwrap(), "…")
}

#[test]
fn conda_reads_the_users_settings_but_changes_none() {
    let sandbox = with_installers(&["micromamba"]);
    sandbox.reprise(&["setup"]).success();
    let create = "create --yes --override-channels --channel conda-forge --prefix";
    let expected = format!("{create} …/ocaml ocaml=5.3\n{create} …/dune --no-deps ocaml-dune\n");
    assert_eq!(calls(&sandbox), expected);
    assert_eq!([sandbox.read("setting"), sandbox.read(".condarc")], ["a proxy\n"; 2]);
    assert!(!sandbox.path(".conda").exists());
    // Conda's C compiler is not among them.
    assert_eq!(
        sandbox.list(&format!("{CACHE}/toolchain/bin")),
        ["dune", "ocamlopt", "ocamlopt.sh"]
    );
}

#[test]
fn opam_works_in_a_root_of_its_own() {
    let sandbox = with_installers(&["opam"]);
    sandbox.mock("bin/bwrap", "");
    sandbox.command(&["setup"]).env("OPAMSWITCH", "mine").assert().success();
    let expected = [
        "init --bare --no-setup",
        "switch create reprise ocaml-base-compiler.5.3.0",
        "install --switch reprise dune",
    ];
    assert_eq!(calls(&sandbox), expected.map(|it| format!("{it} --yes --root …/opam\n")).concat());
}

#[test]
fn a_way_that_fails_or_gives_broken_tools_yields_to_the_next() {
    let sandbox = with_installers(&["micromamba", "conda", "opam"]);
    sandbox.mock("bin/micromamba", "echo 'no network'; exit 1");
    sandbox.write("standalone-dune", "#!/bin/sh\n[ $1 = --version ]");
    let run = sandbox.reprise(&["setup"]).success();
    run.says("no network").says("the new toolchain does not work").says("with opam");
    assert_installed_once(&sandbox);
}

#[test]
fn a_broken_toolchain_is_replaced_but_only_by_one_that_works() {
    let sandbox = with_installers(&["micromamba"]);
    sandbox.reprise(&["setup"]).success();
    let dune = sandbox.path(CACHE).join("toolchain/dune/bin/dune");
    fs::write(&dune, "#!/bin/sh\n[ $1 = --version ]").unwrap();
    let installer = sandbox.read("bin/micromamba.sh");
    sandbox.mock("bin/micromamba", "exit 1");
    sandbox.reprise(&["setup"]).code(3);
    assert!(dune.exists());
    sandbox.mock("bin/micromamba", &installer);
    sandbox.reprise(&["build", "--setup", "answer.rep"]).success();
    assert_installed_once(&sandbox);
}

#[test]
fn where_nothing_can_be_installed_run_says_so_and_interprets() {
    let [failing, unwritable] = [(); 2].map(|()| with_installers(&["micromamba"]));
    failing.mock("bin/micromamba", "echo 'no network'; exit 1");
    unwritable.write(".cache", "in the way");
    for (sandbox, why) in [
        (with_installers(&[]), "no way to install"),
        (failing, "no network"),
        (unwritable, "cannot write"),
    ] {
        let run = sandbox.reprise(&["run", "--setup", "answer.rep"]).success().stdout("42\n");
        run.says(why).says("using the interpreter");
        sandbox.write("external.rep", "external most : int = \"max_int\"");
        for command in [
            &["run", "--setup", "--native", "answer.rep"][..],
            &["run", "--setup", "external.rep"],
            &["build", "--setup", "answer.rep"],
        ] {
            sandbox.reprise(command).code(3).stdout("").says(why);
        }
    }
}

#[test]
fn the_advice_is_one_command_where_the_systems_packages_will_do() {
    const APT: &str = "sudo apt-get install ocaml ocaml-dune";
    for (os_release, program, command) in [
        ("ID=debian\nVERSION_ID=\"13\"\nVERSION_CODENAME=trixie\n", None, APT),
        ("ID=ubuntu\nID_LIKE=debian\nVERSION_ID=\"26.04\"\n", None, APT),
        ("ID=ubuntu\nID_LIKE=debian\nVERSION_ID=\"24.04\"\n", None, "sudo apt-get install opam"),
        ("ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"\n", None, "sudo dnf install opam"),
        ("ID=manjaro\nID_LIKE=arch\n", None, "sudo pacman -S ocaml dune"),
        ("ID=nixos\n", None, "nix-shell -p ocaml dune_3"),
        ("ID=other\n", Some("bin/brew"), "brew install ocaml dune"),
        ("", None, "brew install ocaml dune"),
    ] {
        let sandbox = Sandbox::bare();
        sandbox.write("os-release", os_release);
        program.inspect(|program| sandbox.mock(program, ""));
        let errors = sandbox.reprise(&["setup", "--check"]).code(3).errors();
        let commands = Vec::from_iter(errors.lines().filter_map(|line| line.strip_prefix("    ")));
        assert_eq!(commands, [command]);
        assert!(!sandbox.path(CACHE).exists());
    }
}
