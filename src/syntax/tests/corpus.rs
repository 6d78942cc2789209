//! Runs grammar/test/corpus, as `tree-sitter test` does.

use std::fs;
use std::path::Path;

use crate::syntax::tree;

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

#[test]
fn the_parser_agrees_with_the_corpus() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("grammar/test/corpus");
    let (title_rule, tree_rule) = ("=".repeat(80), "-".repeat(80));
    let mut parser = tree::parser();
    let mut count = 0;
    for entry in fs::read_dir(directory).unwrap() {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap();
        let sections: Vec<&str> = text.split(&title_rule).skip(1).collect();
        for case in sections.chunks(2) {
            let (source, expected) = case[1].split_once(&tree_rule).unwrap();
            let actual = parser.parse(source, None).unwrap().root_node().to_sexp();
            assert_eq!(words(&actual), words(expected), "{}", case[0].trim());
            count += 1;
        }
    }
    assert!(count > 0);
}
