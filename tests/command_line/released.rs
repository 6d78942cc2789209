//! The examples and test programs of the release stay as they were, so that the tests which run
//! them show that a released program keeps working.

use std::path::Path;

#[test]
fn no_released_program_has_changed() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let listing = include_str!("../released.md5");
    let files = listing.lines().map(|line| line.split_once("  ").expect("a digest and a path"));
    let has_changed = |&(digest, path): &(&str, &str)| {
        !std::fs::read(root.join(path)).is_ok_and(|it| format!("{:x}", md5::compute(it)) == digest)
    };
    let changed: Vec<_> = files.filter(has_changed).map(|(_, path)| path).collect();
    assert_eq!(changed, [""; 0], "restore these, and add new programs beside them");
}
