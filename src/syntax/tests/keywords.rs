//! Texts that could be read in two ways. Each is compared with a spelling that has only one.

use super::{shown, shown_as};
use crate::source::FileKind;

#[test]
fn include_is_applied_to_a_constructor() {
    for text in [
        "type t = Red\nlet include c = c\nlet () =\n  include Red;\n  include Red",
        "type t = A | B of int\nlet include x = x;;\ninclude A;;\ninclude (B 1)",
        "type t = A;; let include = 1;;\nf\n  include A",
        "open U;; include None",
        "open U;; include (Some 1)",
    ] {
        let plain = shown(&text.replace("include", "plain"));
        assert_eq!(shown(text), plain.replace("plain", "include"));
    }
}

#[test]
fn include_is_an_item_before_a_module() {
    for (before, module) in [
        ("let include = 1\n", "List"),
        ("let include = 1\n", "(struct end)"),
        ("let include = 1 type t = A module A = List\n", "A"),
        ("let include = 1 module A = List;; ", "A"),
        ("open U type t = List\n", "List"),
        ("open U\n", "Error"),
    ] {
        let item = shown(&format!("include {module}"));
        let whole = shown(&format!("{before}include {module}"));
        assert_eq!(whole, format!("{} ;; {item}", shown(before)));
    }
}

#[test]
fn an_argument_on_a_new_line_is_indented() {
    for head in ["module N = F", "open F", "include F (X)"] {
        for rest in ["()", "(None)", "(None : t)"] {
            let applied = shown(&format!("{head} {rest}"));
            assert_eq!(shown(&format!("{head}\n{rest}")), shown(&format!("{head};; {rest}")));
            assert_eq!(shown(&format!("{head}\n  {rest}")), applied);
            assert_eq!(shown_as(&format!("{head}\n{rest}"), FileKind::Ocaml), applied);
        }
    }
    for text in ["module N = F\n(struct end)", "let open F\n(X) in x", "open G (F\n(X))"] {
        assert_eq!(shown(text), shown(&text.replace('\n', " ")));
    }
}

#[test]
fn private_is_a_type_where_no_whole_type_follows() {
    for rest in ["", "list", "option ref", "* int", "-> int", "let x = 1"] {
        let plain = shown(&format!("type u = plain {rest}"));
        assert_eq!(shown(&format!("type u = private {rest}")), plain.replace("plain", "private"));
    }
    let declaring = |name: &str| shown(&format!("type {name} type u = private {name}"));
    assert_eq!(declaring("list"), declaring("plain").replace("plain", "list"));
}

#[test]
fn lazy_starts_a_pattern_in_ocaml() {
    for pattern in ["y", "(a, b)", "()"] {
        let text = format!("let lazy {pattern} = l");
        assert_eq!(shown_as(&text, FileKind::Ocaml), shown(&format!("let (lazy {pattern}) = l")));
        assert_eq!(shown(&text), shown(&format!("let lazy = fun {pattern} -> l")));
    }
}
