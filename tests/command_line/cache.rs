//! The cache of executables, and `clean`.

use crate::sandbox::{ANSWER, REAL, Sandbox, Streams};
use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, SystemTime};

const CACHE: &str = ".cache/reprise/executables";
const RUN: &[&str] = &["run", "answer.rep"];

/// Whatever the program, this dune's executable is the shell, which runs its input.
const DUNE: &str = r#"
echo "dune $1" >> "$HOME/log"
[ "$1" = --version ] && echo 3.17.2 && exit
[ -e "$HOME/kill" ] && kill -9 $PPID && exit 1
/bin/mkdir -p _build/default && /bin/cp /bin/sh _build/default/main.exe
"#;
const OCAMLOPT: &str = r#"echo "ocamlopt $1" >> "$HOME/log"; echo 5.3.0"#;

/// Tools that write each call in `log`.
fn install_tools(sandbox: &Sandbox, directory: &str) {
    sandbox.mock(&format!("{directory}/ocamlopt"), OCAMLOPT);
    sandbox.mock(&format!("{directory}/dune"), DUNE);
}

/// Puts another file in a mock's place, as an upgrade does.
fn upgrade(sandbox: &Sandbox, tool: &str) {
    let path = sandbox.path(tool);
    // Copied by another process, so that no fork of this one holds the new file open.
    let copied = std::process::Command::new("cp").arg(&path).arg(sandbox.path("new")).status();
    assert!(copied.unwrap().success());
    fs::rename(sandbox.path("new"), path).unwrap();
}

fn machine() -> Sandbox {
    let sandbox = Sandbox::bare();
    install_tools(&sandbox, "bin");
    sandbox
}

/// The tools that a successful command starts.
#[track_caller]
fn tools_started(sandbox: &Sandbox, mut command: assert_cmd::Command) -> String {
    sandbox.write("log", "");
    let is_run = command.get_args().next().is_some_and(|word| word == "run");
    let printed = if is_run { "ran\n" } else { "" };
    command.write_stdin("echo ran").assert().success().stdout(printed).stderr("");
    sandbox.read("log")
}

#[track_caller]
fn assert_builds(sandbox: &Sandbox, arguments: &[&str]) {
    assert!(tools_started(sandbox, sandbox.command(arguments)).contains("dune build"));
}

#[track_caller]
fn assert_cached(sandbox: &Sandbox, arguments: &[&str]) {
    assert_eq!(tools_started(sandbox, sandbox.command(arguments)), "");
}

#[track_caller]
fn assert_builds_once(sandbox: &Sandbox, arguments: &[&str]) {
    assert_builds(sandbox, arguments);
    assert_cached(sandbox, arguments);
}

fn only_entry(sandbox: &Sandbox) -> PathBuf {
    let [entry] = &sandbox.list(CACHE)[..] else { panic!("{:?}", sandbox.list(CACHE)) };
    sandbox.path(CACHE).join(entry)
}

#[test]
fn an_unchanged_program_starts_no_tool() {
    let sandbox = machine();
    assert_builds_once(&sandbox, RUN);
    sandbox.write("elsewhere/answer.rep", ANSWER);
    assert_cached(&sandbox, &["run", "--native", "elsewhere/answer.rep", "-s"]);
    assert_cached(&sandbox, &["build", "--setup", "answer.rep"]);
    assert_eq!(fs::read(sandbox.path("answer")).unwrap(), fs::read("/bin/sh").unwrap());
}

#[test]
fn the_version_of_ocaml_and_the_libraries_are_in_the_key() {
    let sandbox = machine();
    let (older, unix) = (["--ocaml", "5.1"], ["--library", "unix"]);
    for flags in [&[][..], &older, &unix, &["--library", "str"], &[older, unix].concat()] {
        assert_builds_once(&sandbox, &[&["run"], flags, &["answer.rep"]].concat());
    }
    // A library that does not come with OCaml may have changed.
    for _ in 0..2 {
        assert_builds(&sandbox, &["run", "--library", "other", "answer.rep"]);
    }
}

#[test]
fn a_real_program_does_the_same_from_the_cache() {
    let sandbox = Sandbox::bare();
    for tool in ["ocamlopt", "dune"] {
        let path = &REAL.search_path;
        let script = format!("echo {tool} >> \"$HOME/log\"; PATH='{path}'; exec {tool} \"$@\"");
        sandbox.mock(&format!("bin/{tool}"), &script);
    }
    sandbox.write("echo.rep", "print_int; print_string Sys.argv.(1); failwith (read_line ())");
    for (word, is_built) in [("first", true), ("second", false)] {
        sandbox.write("log", "");
        let mut run = sandbox.command(&["run", "echo.rep", word]);
        run.envs(std::env::var_os("OCAMLLIB").map(|library| ("OCAMLLIB", library)));
        let run = run.write_stdin("typed\n").assert();
        run.code(2).stdout(word).says("warning").says("typed").says("echo.rep:1:");
        assert_eq!(sandbox.read("log").contains("dune"), is_built);
    }
}

#[test]
fn the_text_the_name_and_the_flags_are_in_the_key() {
    let sandbox = machine();
    assert_builds(&sandbox, RUN);
    assert_builds_once(&sandbox, &["run", "--no-opt", "answer.rep"]);
    sandbox.write("renamed.rep", ANSWER);
    assert_builds_once(&sandbox, &["run", "renamed.rep"]);
    sandbox.write("answer.rep", ANSWER.replace("41", "14"));
    assert_builds_once(&sandbox, RUN);
    sandbox.write("answer.rep", ANSWER);
    assert_cached(&sandbox, RUN);
}

#[test]
fn the_compiler_is_in_the_key() {
    let sandbox = machine();
    assert_builds(&sandbox, RUN);
    let usual = sandbox.process(RUN);
    std::os::unix::fs::symlink(usual.get_program(), sandbox.path("reprise")).unwrap();
    upgrade(&sandbox, "reprise");
    let mut other = assert_cmd::Command::new(sandbox.path("reprise"));
    other.args(RUN).current_dir(sandbox.path("")).env_clear();
    other.envs(usual.get_envs().filter_map(|(name, value)| Some((name, value?))));
    assert!(tools_started(&sandbox, other).contains("dune build"));
}

#[test]
fn the_toolchain_is_in_the_key() {
    let sandbox = Sandbox::bare();
    for directory in [".cache/reprise/toolchain/bin", "later", "bin"] {
        install_tools(&sandbox, directory);
        assert_builds_once(&sandbox, RUN);
        for tool in ["ocamlopt", "dune"] {
            upgrade(&sandbox, &format!("{directory}/{tool}"));
            assert_builds_once(&sandbox, RUN);
        }
    }
    let mut relocated = sandbox.command(RUN);
    relocated.env("OCAMLLIB", "elsewhere");
    assert!(tools_started(&sandbox, relocated).contains("dune build"));
}

#[test]
fn opams_switch_is_followed_without_asking_opam() {
    let sandbox = Sandbox::bare();
    let opam = r#"echo opam >> "$HOME/log"; read name < .opam/config; echo "$HOME/$name/bin""#;
    sandbox.mock("bin/opam", opam);
    for switch in ["one", "another"] {
        install_tools(&sandbox, &format!("{switch}/bin"));
        sandbox.write(".opam/config", format!("{switch}\n"));
        assert_builds_once(&sandbox, RUN);
        upgrade(&sandbox, &format!("{switch}/bin/ocamlopt"));
        assert_builds_once(&sandbox, RUN);
    }
    fs::remove_dir_all(sandbox.path("another")).unwrap();
    sandbox.reprise(&["run", "--native", "answer.rep"]).code(3);
}

#[test]
fn a_damaged_entry_is_replaced() {
    let damages: [fn(&Path); 7] = [
        |entry| fs::write(entry.join("program"), "").unwrap(),
        |entry| {
            let mut bytes = fs::read(entry.join("program")).unwrap();
            *bytes.last_mut().unwrap() ^= 1;
            fs::write(entry.join("program"), bytes).unwrap();
        },
        |entry| fs::set_permissions(entry.join("program"), Permissions::from_mode(0o600)).unwrap(),
        |entry| fs::remove_file(entry.join("program")).unwrap(),
        |entry| fs::write(entry.join("receipt"), "short").unwrap(),
        |entry| fs::remove_file(entry.join("receipt")).unwrap(),
        |entry| {
            fs::remove_dir_all(entry).unwrap();
            fs::write(entry, "not a directory").unwrap();
        },
    ];
    let sandbox = machine();
    assert_builds(&sandbox, RUN);
    for damage in damages {
        damage(&only_entry(&sandbox));
        assert_builds_once(&sandbox, RUN);
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_no_error() {
    // A file in the way stops root too, as permissions would not.
    for obstacle in [".cache", CACHE] {
        let sandbox = machine();
        sandbox.write(obstacle, "in the way");
        assert_builds(&sandbox, RUN);
        assert_builds(&sandbox, &["build", "answer.rep"]);
        assert_eq!(sandbox.read(obstacle), "in the way");
        sandbox.reprise(&["clean"]).success().stderr("");
    }
}

#[test]
fn a_killed_run_does_not_hinder_the_next() {
    let sandbox = machine();
    sandbox.write("kill", "");
    sandbox.reprise(RUN).interrupted();
    fs::remove_file(sandbox.path("kill")).unwrap();
    sandbox.write(format!("{CACHE}/draft-killed/program"), "half");
    assert_builds_once(&sandbox, RUN);
}

#[test]
fn runs_share_the_cache_while_it_is_cleaned() {
    let sandbox = machine();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for _ in 0..4 {
                    let run = sandbox.command(RUN).write_stdin("echo ran").assert();
                    run.success().stdout("ran\n").stderr("");
                    sandbox.reprise(&["clean"]).success().stderr("");
                }
            });
        }
    });
    assert_builds_once(&sandbox, RUN);
    only_entry(&sandbox);
}

#[test]
fn what_was_used_longest_ago_makes_room() {
    let sandbox = machine();
    let age = |path: &Path, days: u64| {
        let then = SystemTime::now() - Duration::from_secs(days * 86_400);
        File::open(path).unwrap().set_modified(then).unwrap();
    };
    assert_builds(&sandbox, RUN);
    age(&only_entry(&sandbox), 9);
    for (name, days) in [("draft-old", 3), ("middle", 2), ("recent", 1)] {
        let entry = sandbox.path(CACHE).join(name);
        fs::create_dir(&entry).unwrap();
        File::create(entry.join("program")).unwrap().set_len(100 << 20).unwrap();
        age(&entry, days);
    }
    assert_cached(&sandbox, RUN);
    assert_builds(&sandbox, &["run", "--no-opt", "answer.rep"]);
    let kept =
        ["draft-old", "middle", "recent"].map(|name| sandbox.path(CACHE).join(name).exists());
    assert_eq!(kept, [false, true, true]);
    assert_cached(&sandbox, RUN);
}

#[test]
fn clean_spares_the_toolchain_and_a_program_that_is_running() {
    let sandbox = Sandbox::bare();
    sandbox.reprise(&["clean"]).success().stdout("").stderr("");
    install_tools(&sandbox, ".cache/reprise/toolchain/bin");
    assert_builds(&sandbox, RUN);
    let mut running =
        sandbox.process(RUN).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = running.stdin.take().unwrap();
    writeln!(input, "echo started").unwrap();
    let started = BufReader::new(running.stdout.take().unwrap()).lines().next();
    assert_eq!(started.unwrap().unwrap(), "started");

    sandbox.reprise(&["clean"]).success().stdout("").stderr("");
    assert_eq!(sandbox.list(".cache/reprise"), ["toolchain"]);
    writeln!(input, "exit 7").unwrap();
    assert_eq!(running.wait().unwrap().code(), Some(7));
    assert_builds_once(&sandbox, RUN);
}

#[test]
fn a_module_that_changes_or_is_newly_hidden_is_built_again() {
    const RUN: &[&str] = &["run", "-I", "lib", "main.rep"];
    let sandbox = machine();
    sandbox.write("main.rep", "List.length Util.items");
    for (file, text) in [
        ("lib/util.rep", "let items = [1]"),
        ("lib/util.rep", "let items = [2]"),
        ("util.rep", "let items = [3]"),
        ("lib/list.rep", "let length _ = 0"),
    ] {
        sandbox.write(file, text);
        assert_builds_once(&sandbox, RUN);
    }
    sandbox.write("unused.rep", "let x = 1");
    assert_cached(&sandbox, RUN);
}
