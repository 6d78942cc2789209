//! Compiles the generated parser and its scanner.

fn main() {
    println!("cargo::rerun-if-changed=grammar/src");
    cc::Build::new()
        .include("grammar/src")
        .files(["grammar/src/parser.c", "grammar/src/scanner.c"])
        .std("c11")
        // Every run parses the library, so a slow parser would slow every test.
        .opt_level(2)
        .debug(false)
        .compile("reprise-grammar");
}
