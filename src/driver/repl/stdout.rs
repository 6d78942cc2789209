//! Standard output, watched for an unfinished line, which the prompt would erase.

use std::cell::Cell;
use std::io::{self, Write};

#[derive(Default)]
pub struct Stdout {
    is_within_line: Cell<bool>,
}

impl Stdout {
    pub fn end_line(mut self: &Self) {
        if self.is_within_line.get() {
            // If nothing can be written, nothing can be erased.
            let _ = self.write_all(b"\n");
        }
    }
}

impl Write for &Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = io::stdout().write(bytes)?;
        if let Some(&last) = bytes[..count].last() {
            self.is_within_line.set(last != b'\n');
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
