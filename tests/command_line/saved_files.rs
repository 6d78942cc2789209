//! However a program was saved, it means the same, or the error names the cause.

use crate::sandbox::{Sandbox, Streams};

/// Has each thing that spans or counts lines, and fails on its last.
const CLEAN: &str = "effect ask : unit ↪ string (* a comment\n of two lines *)\n\
    let texts = [\"café\ntwo\"; {|quoted\ntext|}; \"joined \\\n  up\"]\n\
    ;; handle #ask () :: texts with\n  return x → x\n  ask () → resume \"λ\"\n\
    ;; 1/0\n";
const PRINTED: &str = "[\"λ\"; \"café\\ntwo\"; \"quoted\\ntext\"; \"joined up\"]\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn each_way_to_save_a_file_gives_the_same_result() {
    let crlf = CLEAN.replace('\n', "\r\n");
    let spaced = |space: &str| {
        CLEAN.replace(" (", &format!("{space}(")).replace(";; ", &format!(";;{space}"))
    };
    let forms: [(&str, Vec<u8>, usize); 10] = [
        ("clean", CLEAN.into(), 10),
        ("byte-order mark", format!("\u{feff}{CLEAN}").into(), 10),
        ("UTF-16 from Windows", utf16(&crlf, u16::to_le_bytes), 10),
        ("big-endian UTF-16", utf16(CLEAN, u16::to_be_bytes), 10),
        ("CRLF", crlf.clone().into(), 10),
        ("no last newline", CLEAN.trim_end().into(), 10),
        ("tabs", spaced("\t").replace("\n  ", "\n\t").into(), 10),
        ("no-break spaces", spaced("\u{a0}").replace("\n  ask", "\n\u{a0}ask").into(), 10),
        ("#!", format!("#!/usr/bin/env -S reprise run\n{CLEAN}").into(), 11),
        ("mark, #! and CRLF", format!("\u{feff}#!reprise\r\n{crlf}").into(), 11),
    ];
    let sandbox = Sandbox::with_real_toolchain();
    for (form, bytes, line) in forms {
        println!("{form}");
        sandbox.write("f.rep", bytes);
        for mode in ["--interpret", "--native"] {
            let failure = format!("f.rep:{line}:5: failure: division by zero\n");
            sandbox.reprise(&["run", mode, "f.rep"]).code(2).stdout(PRINTED).stderr(failure);
        }
    }
}

#[test]
fn a_module_and_standard_input_are_decoded_too() {
    let sandbox = Sandbox::bare();
    sandbox.write("util.rep", utf16("let name = \"é\"\r\n", u16::to_le_bytes));
    let mut check = sandbox.command(&["check", "--types", "-"]);
    check.write_stdin(utf16("let x = Util.name", u16::to_be_bytes));
    check.assert().success().stdout("x : string\n");
}

#[test]
fn a_file_with_no_item_does_nothing() {
    let sandbox = Sandbox::with_real_toolchain();
    for bytes in [&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\r\n", b"#!reprise", b"(* *)"] {
        sandbox.write("f.rep", bytes);
        for mode in ["--interpret", "--native"] {
            sandbox.reprise(&["run", mode, "f.rep"]).success().stdout("").stderr("");
        }
    }
}

#[test]
fn a_curly_quote_is_named_with_its_place() {
    let sandbox = Sandbox::bare();
    for (text, place) in [
        ("let x = 1\nlet s = “a”".as_bytes(), "f.rep:2:9"),
        ("let c = ‘a’".as_bytes(), "f.rep:1:9"),
        ("let f (x : ’a) = x".as_bytes(), "f.rep:1:12"),
        ("let s = „a“".as_bytes(), "f.rep:1:9"),
        ("let s = \"a”\nlet x = 1".as_bytes(), "f.rep:1:"),
        (b"let s = \x93a\x94", "f.rep:1:9"),
    ] {
        sandbox.write("f.rep", text);
        sandbox.reprise(&["check", "f.rep"]).code(1).says("curly quote").says(place);
    }
}

#[test]
fn a_string_reaches_ocaml_only_as_text() {
    let sandbox = Sandbox::with_real_toolchain();
    let text = "\"; exit 9; \" *) (* |} {| %{bin:x} $(y) %s \\n \\\n# 1 \"f.ml\"\n'\u{7f}\u{1}é";
    let source = format!(
        "let () = match {{x|{text}|x}} with {{x|{text}|x}} as s -> print_string s | _ -> ()"
    );
    sandbox.write("f.rep", source);
    for mode in [&["--interpret"][..], &["--native"], &["--native", "--no-opt"]] {
        sandbox.reprise(&[&["run"], mode, &["f.rep"]].concat()).success().stdout(text);
    }
}
