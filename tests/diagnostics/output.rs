//! Where diagnostics go: JSON, a terminal, and a reader that has left.

use crate::project::{Project, text};
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::FromRawFd;
use std::ptr::null_mut;

#[test]
fn json_has_places_in_characters_and_in_bytes() {
    let diagnostics = Project::new("let total = 1\nlet f = λx. totl + x").diagnostics();
    insta::assert_snapshot!(format!("{:#}", diagnostics[0]));
}

#[test]
fn json_covers_errors_from_before_the_types() {
    for (source, code) in [("let x = (1", "syntax"), ("Main.x", "module-cycle"), ("\0", "syntax")] {
        assert_eq!(Project::new(source).codes(), [code]);
    }
}

#[test]
fn build_writes_json_too() {
    let run = Project::new("not 1").reprise(&["build", "--message-format=json", "main.rep"]);
    assert_eq!((run.status.code(), text(&run.stderr)), (Some(1), ""));
    assert_eq!(text(&run.stdout).lines().count(), 1);
}

/// What `check` writes to a terminal, with these variables set.
fn on_a_terminal(variables: &[(&str, &str)]) -> Vec<u8> {
    let (mut screen, mut device) = (0, 0);
    // SAFETY: the optional arguments may be null, and the two new descriptors have no other owner.
    let (mut screen, device) = unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut device, null_mut(), null_mut(), null_mut()), 0);
        (File::from_raw_fd(screen), File::from_raw_fd(device))
    };
    let project = Project::new("not 1");
    let mut command = project.command(&["check", "main.rep"]);
    command.env_remove("NO_COLOR").env("TERM", "xterm").envs(variables.iter().copied());
    assert_eq!(command.stderr(device).status().unwrap().code(), Some(1));
    let mut start = [0; 20];
    screen.read_exact(&mut start).unwrap();
    start.to_vec()
}

#[test]
fn colour_follows_the_terminal_and_the_environment() {
    assert!(on_a_terminal(&[]).contains(&0x1b));
    assert!(on_a_terminal(&[("NO_COLOR", "")]).contains(&0x1b));
    for plain in [("NO_COLOR", "1"), ("TERM", "dumb")] {
        assert_eq!(text(&on_a_terminal(&[plain])), "error[type-mismatch]");
    }
}

#[test]
fn a_closed_pipe_changes_no_status() {
    let project = Project::new("not 1\n--- idle.rep\nlet f x = 1");
    let commands: [(&[&str], i32); 6] = [
        (&["check", "main.rep"], 1),
        (&["check", "--message-format", "json", "main.rep"], 1),
        (&["check", "--types", "idle.rep"], 0),
        (&["explain"], 0),
        (&["explain", "syntax"], 0),
        (&["explain", "nothing"], 2),
    ];
    for (arguments, status) in commands {
        let closed = || io::pipe().unwrap().1;
        let run = project.command(arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(run.code(), Some(status), "{arguments:?}");
    }
}
