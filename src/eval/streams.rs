//! What stands behind a channel: a stream that knows its place in its file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::os::fd::{AsRawFd, RawFd};

/// The size of OCaml's buffers.
const BUFFER_BYTES: usize = 1 << 16;

pub fn closed() -> io::Error {
    io::Error::from_raw_os_error(libc::EBADF)
}

pub struct Stream<T> {
    /// `None` once a standard stream is closed.
    inner: Option<T>,
    descriptor: RawFd,
    /// As in OCaml, it counts on from the place at the opening, which for a pipe is -1.
    position: i64,
}

pub type Reader<'a> = Stream<Box<dyn BufRead + 'a>>;
pub type Writer<'a> = BufWriter<Stream<Box<dyn Write + 'a>>>;

fn seek(descriptor: RawFd, offset: i64, from: i32) -> io::Result<i64> {
    // SAFETY: the call takes only numbers.
    match unsafe { libc::lseek(descriptor, offset, from) } {
        -1 => Err(io::Error::last_os_error()),
        place => Ok(place),
    }
}

impl<T> Stream<T> {
    pub fn new(inner: T, descriptor: RawFd) -> Self {
        let position = seek(descriptor, 0, libc::SEEK_CUR).unwrap_or(-1);
        Stream { inner: Some(inner), descriptor, position }
    }

    pub fn closed() -> Self {
        Stream { inner: None, descriptor: -1, position: 0 }
    }

    pub fn position(&self) -> i64 {
        self.position
    }

    pub fn length(&self) -> io::Result<i64> {
        let place = seek(self.descriptor, 0, libc::SEEK_CUR)?;
        let end = seek(self.descriptor, 0, libc::SEEK_END)?;
        seek(self.descriptor, place, libc::SEEK_SET).and(Ok(end))
    }

    pub fn is_terminal(&self) -> bool {
        // SAFETY: the call takes only a number.
        unsafe { libc::isatty(self.descriptor) == 1 }
    }

    /// Nothing may wait in a buffer.
    pub fn move_to(&mut self, place: i64) -> io::Result<()> {
        self.position = seek(self.descriptor, place, libc::SEEK_SET)?;
        Ok(())
    }

    fn inner(&mut self) -> io::Result<&mut T> {
        self.inner.as_mut().ok_or_else(closed)
    }
}

pub fn writer<'a>(inner: impl Write + 'a, descriptor: RawFd) -> Writer<'a> {
    BufWriter::with_capacity(BUFFER_BYTES, Stream::new(Box::new(inner), descriptor))
}

pub fn closed_writer<'a>() -> Writer<'a> {
    BufWriter::with_capacity(0, Stream::closed())
}

pub fn set_buffered(writer: &mut Writer, is_buffered: bool) -> io::Result<()> {
    if is_buffered != (writer.capacity() > 0) && writer.get_ref().inner.is_some() {
        writer.flush()?;
        let (stream, _) = std::mem::replace(writer, closed_writer()).into_parts();
        *writer = BufWriter::with_capacity(if is_buffered { BUFFER_BYTES } else { 0 }, stream);
    }
    Ok(())
}

impl Reader<'_> {
    pub fn of_file(file: File) -> Self {
        let descriptor = file.as_raw_fd();
        Stream::new(Box::new(BufReader::with_capacity(BUFFER_BYTES, file)), descriptor)
    }

    pub fn seek(&mut self, place: i64) -> io::Result<()> {
        let ahead = seek(self.descriptor, 0, libc::SEEK_CUR)? - self.position;
        if (0..=ahead).contains(&(place - self.position)) {
            self.consume((place - self.position) as usize);
            return Ok(());
        }
        self.move_to(place)?;
        self.inner()?.consume(ahead.max(0) as usize);
        Ok(())
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Reader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner()?.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.position += count as i64;
        self.inner.iter_mut().for_each(|inner| inner.consume(count));
    }
}

impl<T: Write> Write for Stream<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.inner()?.write(bytes)?;
        self.position += count as i64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.as_mut().map_or(Ok(()), Write::flush)
    }
}
