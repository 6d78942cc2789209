//! Whether a dune rule has started this command, and how dune names the files that it is given.
//!
//! A rule runs in a copy of its directory, such as `_build/default/lib`. Dune and editors expect a
//! path from the root of that copy, which is also the path from the root of the workspace.

use std::env;
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;

pub struct Rule {
    /// The root of the copy.
    root: PathBuf,
    current_directory: PathBuf,
}

/// The rule that is running, if one is.
pub static CURRENT: LazyLock<Option<Rule>> = LazyLock::new(|| {
    let context = Path::new(&env::var_os("INSIDE_DUNE")?).canonicalize().ok()?;
    Rule::new(&context, env::current_dir().ok()?)
});

impl Rule {
    /// `context` is `_build/default` or its like. Dune names it under `dune exec` too, which is no
    /// rule, and runs outside it.
    fn new(context: &Path, current_directory: PathBuf) -> Option<Rule> {
        let (sandboxes, name) = (context.parent()?.join(".sandbox"), context.file_name()?);
        let root = match current_directory.strip_prefix(&sandboxes) {
            Ok(inside) => sandboxes.join(inside.iter().next()?).join(name),
            Err(_) => context.to_owned(),
        };
        current_directory.starts_with(&root).then_some(Rule { root, current_directory })
    }

    /// `path` from the root of the workspace, or in full if it lies outside.
    pub fn locate(&self, path: &Path) -> String {
        // Links are not followed, since a sandbox is made of links that lead out of it.
        let mut full = PathBuf::new();
        for part in self.current_directory.join(path).components() {
            match part {
                Component::ParentDir => _ = full.pop(),
                _ => full.push(part),
            }
        }
        full.strip_prefix(&self.root).unwrap_or(&full).display().to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::Rule;

    #[test]
    fn paths_are_from_the_root_of_the_workspace() {
        let locate = |directory: &str, path: &str| {
            Some(Rule::new("/w/_build/default".as_ref(), directory.into())?.locate(path.as_ref()))
        };
        for (directory, path, expected) in [
            ("/w/_build/default", "lib/x.rep", Some("lib/x.rep")),
            ("/w/_build/default/lib", "./x.rep", Some("lib/x.rep")),
            ("/w/_build/default/lib", "../common/y.rep", Some("common/y.rep")),
            ("/w/_build/.sandbox/1f/default/lib", "x.rep", Some("lib/x.rep")),
            ("/w/_build/default/lib", "/opt/z.rep", Some("/opt/z.rep")),
            ("/w/lib", "x.rep", None),
        ] {
            assert_eq!(locate(directory, path).as_deref(), expected);
        }
    }
}
