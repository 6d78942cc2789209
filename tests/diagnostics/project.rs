//! A directory with a program in it, and the checks that every diagnostic goes through.

use serde_json::Value;
use std::fs;
use std::process::{Command, Output};
use tempfile::TempDir;

pub struct Project(TempDir);

impl Project {
    /// `source` is `main.rep`. A line `--- NAME` starts another file.
    pub fn new(source: &str) -> Project {
        let directory = tempfile::tempdir().unwrap();
        for file in format!("main.rep\n{source}").split("\n--- ") {
            let (name, text) = file.split_once('\n').unwrap();
            fs::write(directory.path().join(name), text).unwrap();
        }
        Project(directory)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_reprise"));
        command.args(arguments).current_dir(&self.0);
        command
    }

    pub fn reprise(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    pub fn diagnostics(&self) -> Vec<Value> {
        let output = self.reprise(&["check", "--message-format", "json", "main.rep"]);
        assert_eq!(text(&output.stderr), "");
        let lines = text(&output.stdout).lines();
        let all: Vec<Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
        let is_rejected = all.iter().any(|one| one["severity"] == "error");
        assert_eq!(output.status.code(), Some(is_rejected.into()));
        all
    }

    pub fn codes(&self) -> Vec<String> {
        self.diagnostics().iter().map(|one| one["code"].as_str().unwrap().to_owned()).collect()
    }

    fn apply<'f>(&self, fixes: impl Iterator<Item = &'f Value>) {
        let offset = |edit: &Value, end: &str| edit[end]["offset"].as_u64().unwrap() as usize;
        let mut edits: Vec<_> = fixes.flat_map(|fix| list(&fix["edits"])).collect();
        edits.sort_by_key(|edit| (offset(edit, "start"), offset(edit, "end")));
        for edit in edits.into_iter().rev() {
            let path = self.0.path().join(edit["file"].as_str().unwrap());
            let mut content = fs::read_to_string(&path).unwrap();
            let range = offset(edit, "start")..offset(edit, "end");
            content.replace_range(range, edit["replacement"].as_str().unwrap());
            fs::write(path, content).unwrap();
        }
    }
}

pub fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Requires diagnostics with exactly these codes, and compares them with the snapshot that is named
/// after the test. Applies each fix, along with the first of every other diagnostic: only what had no
/// fix may be left. Gives what each program that was thereby accepted prints.
#[track_caller]
pub fn says(codes: &[&str], source: &str) -> Vec<String> {
    let project = Project::new(source);
    let said = project.reprise(&["check", "main.rep"]).stderr;
    assert_eq!(project.codes(), codes, "{}", text(&said));
    let lines: Vec<_> = text(&said).lines().map(str::trim_end).collect();
    let name = std::thread::current().name().unwrap().replace("::", "-");
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, format!("{source}\n\n{}", lines.join("\n")));
    });

    let diagnostics = project.diagnostics();
    let fixes: Vec<_> = diagnostics.iter().map(|one| list(&one["fixes"])).collect();
    let unfixed = codes.iter().zip(&fixes).filter(|(_, fixes)| fixes.is_empty());
    let unfixed: Vec<_> = unfixed.map(|(&code, _)| code).collect();
    let mut outputs = Vec::new();
    for (index, own) in fixes.iter().enumerate() {
        for fix in *own {
            let mended = Project::new(source);
            let others = fixes.iter().enumerate().filter(|(other, _)| *other != index);
            mended.apply(others.filter_map(|(_, fixes)| fixes.first()).chain([fix]));
            let severity = &diagnostics[index]["severity"];
            let left = mended.diagnostics().into_iter().filter(|it| it["severity"] == *severity);
            let left: Vec<_> = left.map(|one| one["code"].clone()).collect();
            assert_eq!(left, unfixed, "after {fix:#}");
            let run = mended.reprise(&["run", "--interpret", "main.rep"]);
            outputs.extend(run.status.success().then(|| text(&run.stdout).to_owned()));
        }
    }
    outputs
}

#[track_caller]
pub fn is_clean(source: &str) {
    assert_eq!(Project::new(source).codes(), [""; 0], "{source}");
}
