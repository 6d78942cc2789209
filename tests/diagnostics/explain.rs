//! `reprise explain`, and the examples on its pages.

use crate::project::{Project, text};
use std::fs;

/// The fenced blocks of a page: what follows the opening fence, and the text.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect()
}

/// In an example of several files, a comment with its name starts each.
fn project(example: &str) -> Project {
    let lines = example.lines().filter(|&line| line != "(* main.rep *)").map(|line| {
        let file = line.strip_prefix("(* ").and_then(|rest| rest.strip_suffix(".rep *)"));
        file.map_or(format!("{line}\n"), |name| format!("--- {name}.rep\n"))
    });
    Project::new(&lines.collect::<String>())
}

#[test]
fn every_code_has_a_wrong_and_a_mended_example() {
    let listing = Project::new("").reprise(&["explain"]).stdout;
    let codes: Vec<_> = text(&listing).lines().filter_map(|line| line.split(' ').next()).collect();
    let pages = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/errors");
    assert_eq!(codes.len(), fs::read_dir(pages).unwrap().count());
    for code in codes {
        let page = fs::read_to_string(format!("{pages}/{code}.md")).unwrap();
        let [(fence, wrong), (_, mended), output @ ..] = &blocks(&page)[..] else {
            panic!("{code} needs two examples");
        };
        let (command, heading): (&[_], _) = match code {
            "not-exported" => (&["emit", "--lib", "main.rep"], ""),
            "evaluation-order" => (&["check", "main.rep"], "open Util\n--- util.ml\n"),
            _ => (&["check", "main.rep"], ""),
        };
        let project = |example| project(&format!("{heading}{example}"));
        let (severity, named) = fence.split_once(' ').unwrap().1.split_once('=').unwrap();
        let said = project(wrong).reprise(command);
        assert_eq!((named, said.status.success()), (code, severity == "warning"));
        let said = text(&said.stderr);
        assert!(said.starts_with(&format!("{severity}[{code}]")), "{said}");

        assert_eq!(text(&project(mended).reprise(command).stderr), "", "{code}");
        let run = project(mended).reprise(&["run", "--interpret", "main.rep"]);
        assert!(run.status.success(), "{code}");
        assert_eq!(text(&run.stdout), output.first().map_or("", |block| block.1), "{code}");

        let shown = Project::new("").reprise(&["explain", code]).stdout;
        assert!(wrong.lines().chain(mended.lines()).all(|line| text(&shown).contains(line)));
    }
}

#[test]
fn a_page_is_plain_text() {
    let page = Project::new("").reprise(&["explain", "error[unhandled-operation]:"]).stdout;
    insta::assert_snapshot!(text(&page));
}

#[test]
fn an_unknown_code_gets_a_guess() {
    for (given, guess) in [("unbund", "`unbound`"), ("interference", "`resume-interference`")] {
        let run = Project::new("").reprise(&["explain", given]);
        assert_eq!((run.status.code(), text(&run.stdout)), (Some(2), ""));
        assert!(text(&run.stderr).contains(guess));
    }
}
