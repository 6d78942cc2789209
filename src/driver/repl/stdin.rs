//! Standard input, as the entries and the running program share it.

use std::cell::{RefCell, RefMut};
use std::io::{self, BufReader, Read};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How long a wait for input lasts before it looks for Ctrl-C, which another thread may receive.
const PATIENCE_MILLISECONDS: i32 = 50;

#[derive(Clone)]
pub struct Stdin(Rc<RefCell<BufReader<Interruptible>>>);

impl Stdin {
    pub fn new(interrupt: Arc<AtomicBool>) -> Stdin {
        Stdin(Rc::new(RefCell::new(BufReader::new(Interruptible(interrupt)))))
    }

    pub fn buffered(&self) -> RefMut<'_, BufReader<Interruptible>> {
        self.0.borrow_mut()
    }

    /// Whether Ctrl-C has come since this was last asked.
    pub fn take_interrupt(&self) -> bool {
        self.buffered().get_ref().0.swap(false, Ordering::Relaxed)
    }
}

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.buffered().read(buffer)
    }
}

/// A read fails once the flag is set.
pub struct Interruptible(Arc<AtomicBool>);

impl Read for Interruptible {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut wanted = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
        while !self.0.load(Ordering::Relaxed) {
            // SAFETY: each call is given a live block of memory, and its length.
            unsafe {
                if libc::poll(&mut wanted, 1, PATIENCE_MILLISECONDS) > 0 {
                    let count = libc::read(wanted.fd, buffer.as_mut_ptr().cast(), buffer.len());
                    return usize::try_from(count).map_err(|_| io::Error::last_os_error());
                }
            }
        }
        // Not `ErrorKind::Interrupted`, on which readers try again.
        Err(io::Error::other("interrupted"))
    }
}
