//! The standard streams and open files. As in OCaml, output waits in a buffer until it is flushed.
//!
//! A file that the program can no longer reach is closed. If output waits in it, that is put off until
//! the descriptors run out, so that it reaches the file no sooner than in native code.

use super::stop::Outcome;
use super::streams::{self, Reader, Writer, closed};
use super::system::{open_file, with_path};
use super::value::{Block, Value};
use crate::core::TypeName;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, Read, Write};
use std::os::fd::AsRawFd;
use std::path::Path;

/// A channel's number, which is never used again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Channel(i64);

impl Channel {
    pub const STDIN: Channel = Channel(0);
    pub const STDOUT: Channel = Channel(1);
    pub const STDERR: Channel = Channel(2);

    pub fn of(value: &Value) -> Channel {
        Channel(value.block().get(0).int())
    }

    fn value(self, ty: TypeName) -> Value {
        Value::Record(ty, Block::from_iter([Value::Int(self.0)]))
    }
}

pub struct Channels<'a> {
    pub output: Writer<'a>,
    pub errors: Writer<'a>,
    input: Reader<'a>,
    /// The values of `stdin`, `stdout` and `stderr`, which are the same wherever they are named.
    standard: [Value; 3],
    readers: BTreeMap<Channel, Reader<'a>>,
    writers: BTreeMap<Channel, Writer<'a>>,
    /// The value of each open file. Once nothing else shares one, the file is out of reach.
    handles: BTreeMap<Channel, Block>,
    /// How many files may be open before the next search for those out of reach.
    search_at: usize,
    /// Set when a file fails to open for want of a descriptor.
    pub is_exhausted: bool,
    latest: Channel,
}

fn lacks_descriptors<T>(outcome: &io::Result<T>) -> bool {
    outcome.as_ref().is_err_and(|it| matches!(it.raw_os_error(), Some(libc::EMFILE | libc::ENFILE)))
}

pub fn end_line(channel: &mut (impl Write + ?Sized)) -> io::Result<()> {
    channel.write_all(b"\n")?;
    channel.flush()
}

impl<'a> Channels<'a> {
    pub fn new(
        input: &'a mut dyn BufRead,
        output: &'a mut dyn Write,
        errors: &'a mut dyn Write,
    ) -> Self {
        Channels {
            output: streams::writer(output, libc::STDOUT_FILENO),
            errors: streams::writer(errors, libc::STDERR_FILENO),
            input: Reader::new(Box::new(input), libc::STDIN_FILENO),
            standard: [
                Channel::STDIN.value(TypeName::IN_CHANNEL),
                Channel::STDOUT.value(TypeName::OUT_CHANNEL),
                Channel::STDERR.value(TypeName::OUT_CHANNEL),
            ],
            readers: BTreeMap::new(),
            writers: BTreeMap::new(),
            handles: BTreeMap::new(),
            search_at: 0,
            is_exhausted: false,
            latest: Channel::STDERR,
        }
    }

    pub fn standard(&self, channel: Channel) -> Value {
        self.standard[channel.0 as usize].clone()
    }

    /// The flags and the permissions are those of the system's `open`.
    pub fn open_in(&mut self, name: &[u8], flags: i32, permissions: u32) -> Outcome<Value> {
        let file = self.open(name, |path| open_file(path, flags, permissions))?;
        let value = self.add_handle(TypeName::IN_CHANNEL);
        self.readers.insert(self.latest, Reader::of_file(file));
        Ok(value)
    }

    pub fn open_out(&mut self, name: &[u8], flags: i32, permissions: u32) -> Outcome<Value> {
        let file = self.open(name, |path| open_file(path, flags, permissions))?;
        let descriptor = file.as_raw_fd();
        let value = self.add_handle(TypeName::OUT_CHANNEL);
        self.writers.insert(self.latest, streams::writer(file, descriptor));
        Ok(value)
    }

    fn add_handle(&mut self, ty: TypeName) -> Value {
        self.latest.0 += 1;
        let value = self.latest.value(ty);
        self.handles.insert(self.latest, value.block().clone());
        value
    }

    /// As `with_path`, for an `action` that takes a descriptor.
    pub fn open<'n, T>(
        &mut self,
        name: &'n [u8],
        action: impl Fn(&'n Path) -> io::Result<T>,
    ) -> Outcome<T> {
        if self.handles.len() >= self.search_at {
            let is_waiting = |it: &Writer| !it.buffer().is_empty();
            let waiting = self.writers.iter().filter(|(_, writer)| is_waiting(writer));
            let waiting = BTreeSet::from_iter(waiting.map(|(&channel, _)| channel));
            self.close_unless(|channel, handle| handle.is_shared() || waiting.contains(&channel));
            self.search_at = 2 * self.handles.len();
        }
        with_path(name, |path| {
            let mut outcome = action(path);
            if lacks_descriptors(&outcome) {
                self.close_unless(|_, handle| handle.is_shared());
                outcome = action(path);
            }
            self.is_exhausted = lacks_descriptors(&outcome);
            outcome
        })
    }

    /// Flushes and closes each file, unless it is kept, given its channel and the block of its value.
    /// Tells whether it has closed any.
    pub fn close_unless(&mut self, is_kept: impl Fn(Channel, &Block) -> bool) -> bool {
        let before = self.handles.len();
        let others = self.handles.iter().filter(|&(&channel, handle)| !is_kept(channel, handle));
        for channel in Vec::from_iter(others.map(|(&channel, _)| channel)) {
            // One that cannot be flushed stays open, and is reported when the program ends.
            let _ = self.close(channel);
        }
        self.handles.len() < before
    }

    pub fn writer(&mut self, channel: Channel) -> io::Result<&mut Writer<'a>> {
        Ok(match channel {
            Channel::STDOUT => &mut self.output,
            Channel::STDERR => &mut self.errors,
            _ => self.writers.get_mut(&channel).ok_or_else(closed)?,
        })
    }

    /// To write nothing succeeds even on a closed channel.
    pub fn write(&mut self, channel: Channel, bytes: &[u8]) -> io::Result<()> {
        if bytes.is_empty() { Ok(()) } else { self.writer(channel)?.write_all(bytes) }
    }

    /// Tries every channel, and gives the first error.
    pub fn flush_all(&mut self) -> io::Result<()> {
        let mut outcome = self.output.flush();
        for file in self.writers.values_mut() {
            outcome = outcome.and(file.flush());
        }
        outcome.and(self.errors.flush())
    }

    /// Does nothing to a closed channel.
    pub fn flush(&mut self, channel: Channel) -> io::Result<()> {
        self.writer(channel).map_or(Ok(()), Write::flush)
    }

    pub fn close(&mut self, channel: Channel) -> io::Result<()> {
        self.flush(channel)?;
        self.discard(channel);
        Ok(())
    }

    /// Closes a channel, and drops what waits in it.
    pub fn discard(&mut self, channel: Channel) {
        if let Ok(writer) = self.writer(channel) {
            let _ = std::mem::replace(writer, streams::closed_writer()).into_parts();
        }
        match channel {
            Channel::STDIN => self.input = Reader::closed(),
            _ => {
                self.readers.remove(&channel);
                self.writers.remove(&channel);
                self.handles.remove(&channel);
            }
        }
    }

    pub fn reader(&mut self, channel: Channel) -> io::Result<&mut Reader<'a>> {
        Ok(match channel {
            Channel::STDIN => &mut self.input,
            _ => self.readers.get_mut(&channel).ok_or_else(closed)?,
        })
    }

    /// Without its newline; `None` at the end of the input.
    pub fn read_line(&mut self, channel: Channel) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        let count = self.reader(channel)?.read_until(b'\n', &mut line)?;
        line.pop_if(|last| *last == b'\n');
        Ok((count > 0).then_some(line))
    }

    /// Fewer than `most` bytes only at the end of the input.
    pub fn read(&mut self, channel: Channel, most: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        // To read nothing succeeds even on a closed channel.
        if most > 0 {
            self.reader(channel)?.take(most as u64).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }
}
