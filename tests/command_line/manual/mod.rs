//! Runs the code samples of the README and `docs/`. `tests/README.md` says how to write one.

mod page;

use crate::sandbox::{REAL, Sandbox, Streams};
use assert_cmd::Command;
use assert_cmd::assert::Assert;
use page::{Block, Page, ROOT};
use std::os::unix::fs::symlink;
use std::path::Path;

type Verdict = Result<(), String>;

#[test]
fn every_sample_does_what_its_page_says() {
    let pages = page::all();
    assert!(pages.iter().map(|page| page.blocks.len()).sum::<usize>() > 50);
    let faults: Vec<String> = pages.iter().flat_map(faults_in).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn every_link_leads_somewhere() {
    for page in page::all() {
        for link in page.links.iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            let is_there = target.exists()
                && (anchor.is_empty() || page::read(target).anchors.iter().any(|it| it == anchor));
            assert!(is_there, "{} links to {link}", page.path.display());
        }
    }
}

/// The samples of a page share a directory, which starts with the examples.
fn faults_in(page: &Page) -> Vec<String> {
    let sandbox = Sandbox::with_real_toolchain();
    symlink(Path::new(ROOT).join("examples"), sandbox.path("examples")).unwrap();
    symlink(env!("CARGO_BIN_EXE_reprise"), sandbox.path("bin/reprise")).unwrap();
    let mut faults = Vec::new();
    let mut blocks = page.blocks.iter().peekable();
    while let Some(block) = blocks.next() {
        let output = blocks.next_if(|next| next.language() == "output");
        if let Err(fault) = try_sample(&sandbox, block, output) {
            faults.push(format!("{}: {fault}", block.place));
        }
    }
    faults
}

fn try_sample(sandbox: &Sandbox, block: &Block, output: Option<&Block>) -> Verdict {
    let file = block.option("file");
    if let Some(file) = file {
        sandbox.write(file, &block.text);
    }
    match block.language() {
        "ocaml" => {
            sandbox.write(file.unwrap_or("try.rep"), &block.text);
            try_program(sandbox, file.unwrap_or("try.rep"), block, output)
        }
        "sh" => try_commands(sandbox, block, output),
        "repl" => try_dialogue(sandbox, block),
        // A later command builds it.
        "ml" | "dune" if file.is_some() => Ok(()),
        // Diagrams, grammars and the editors' configuration.
        "text" | "lua" | "toml" | "elisp" => Ok(()),
        language => Err(format!("nothing runs this block of {language:?}")),
    }
}

fn try_program(sandbox: &Sandbox, file: &str, block: &Block, output: Option<&Block>) -> Verdict {
    if let Some(code) = block.option("error") {
        let run = sandbox.reprise(&["check", file]);
        ended_with(&run, 1)?;
        if !run.errors().contains(&format!("error[{code}]")) {
            return Err(format!("wanted the error {code}; got\n{}", run.errors()));
        }
        return output.map_or(Ok(()), |output| shows(output, &run.errors()));
    }
    let calls_ocaml = block.text.contains("external ");
    for mode in if calls_ocaml { &["--native"][..] } else { &["--native", "--interpret"] } {
        let run = sandbox.reprise(&["run", mode, file]);
        ended_with(&run, 0)?;
        let printed = run.errors() + &run.printed();
        match output {
            Some(output) => shows(output, &printed)?,
            None if printed.is_empty() => {}
            None => return Err(format!("no output block shows what it prints:\n{printed}")),
        }
    }
    Ok(())
}

/// Commands that act on the checkout or the machine are only parsed, except for `cargo run`.
fn try_commands(sandbox: &Sandbox, block: &Block, output: Option<&Block>) -> Verdict {
    let bash = |flag: &str, script: &str| {
        let mut command = Command::new("bash");
        let path = format!("{}:{}", sandbox.path("bin").display(), REAL.search_path);
        command.args([flag, "-o", "pipefail", "-c", script]).current_dir(sandbox.path(""));
        command.env("PATH", path).env("HOME", sandbox.path("")).env_remove("XDG_CACHE_HOME");
        let run = command.assert();
        ended_with(&run, 0).map(|()| run.printed())
    };
    let mut script = block.text.clone();
    if block.option("outside").is_some() {
        bash("-n", &script)?;
        let runs = script.lines().filter_map(|line| line.strip_prefix("cargo run --release -- "));
        script = runs.map(|arguments| format!("reprise {arguments}\n")).collect();
    }
    let printed = bash("-e", &script)?;
    output.map_or(Ok(()), |output| shows(output, &printed))
}

fn try_dialogue(sandbox: &Sandbox, block: &Block) -> Verdict {
    let is_typed = |line: &&str| line.starts_with("> ") || line.starts_with("  ");
    let (typed, answers): (Vec<_>, Vec<_>) = block.text.split_inclusive('\n').partition(is_typed);
    let typed: String = typed.iter().map(|line| &line[2..]).collect();
    let run = sandbox.command(&["repl"]).write_stdin(typed).assert();
    ended_with(&run, 0)?;
    if run.printed() == answers.concat() { Ok(()) } else { Err(run.printed()) }
}

fn ended_with(run: &Assert, wanted: i32) -> Verdict {
    let status = run.get_output().status;
    if status.code() == Some(wanted) { Ok(()) } else { Err(format!("{status}\n{}", run.errors())) }
}

fn shows(output: &Block, printed: &str) -> Verdict {
    let is_right = match output.option("part") {
        Some(_) => printed.contains(&output.text),
        None => printed.trim_end().lines().map(str::trim_end).eq(output.text.lines()),
    };
    if is_right { Ok(()) } else { Err(format!("the output is not as shown, but\n{printed}")) }
}
