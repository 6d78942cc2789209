//! A digest of the things that a build depends on.

use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

#[derive(Default)]
pub struct Fingerprint(blake3::Hasher);

impl Fingerprint {
    pub fn add(&mut self, part: impl AsRef<[u8]>) {
        let part = part.as_ref();
        // The length keeps one part from running into the next.
        self.0.update(&part.len().to_le_bytes()).update(part);
    }

    pub fn add_contents(&mut self, contents: impl Read) -> io::Result<()> {
        self.add(blake3::Hasher::new().update_reader(contents)?.finalize().as_bytes());
        Ok(())
    }

    /// Adds what changes whenever the file is written or replaced, and tells whether it exists.
    /// The tools are too large to read at every run.
    pub fn add_file(&mut self, path: &Path) -> bool {
        let Ok(file) = path.metadata() else { return false };
        self.add([file.ino(), file.len()].map(u64::to_le_bytes).as_flattened());
        let times = [file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec()];
        self.add(times.map(i64::to_le_bytes).as_flattened());
        true
    }

    pub fn finish(self) -> blake3::Hash {
        self.0.finalize()
    }
}
