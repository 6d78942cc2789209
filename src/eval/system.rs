//! What a program can ask of the operating system, beside its channels.

use super::stop::{Outcome, Stop};
use super::value::Value;
use std::ffi::OsStr;
use std::mem::MaybeUninit;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;
use std::{env, fs, io};

/// No file has a name with a zero byte.
fn path(name: &[u8]) -> io::Result<&Path> {
    match name.contains(&0) {
        true => Err(io::Error::from_raw_os_error(libc::ENOENT)),
        false => Ok(Path::new(OsStr::from_bytes(name))),
    }
}

/// Does `action` to the file of that name, which a failure then names.
pub fn with_path<'n, T>(
    name: &'n [u8],
    action: impl FnOnce(&'n Path) -> io::Result<T>,
) -> Outcome<T> {
    let named =
        |error| Stop::system_error([name, b": ", Stop::describe(&error).as_bytes()].concat());
    path(name).and_then(action).map_err(named)
}

/// As in OCaml, a failure names a file only if its name is not valid.
pub fn rename(old: &[u8], new: &[u8]) -> Outcome<()> {
    Ok(fs::rename(with_path(old, Ok)?, with_path(new, Ok)?)?)
}

pub fn read_directory(path: &Path) -> io::Result<Value> {
    let names = fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().into_vec().into()));
    names.collect::<io::Result<_>>().map(Value::Array)
}

pub fn current_directory() -> Outcome<Value> {
    Ok(env::current_dir()?.into_os_string().into_vec().into())
}

pub fn environment_variable(name: &[u8]) -> Value {
    Value::option(env::var_os(OsStr::from_bytes(name)).map(|it| it.into_vec().into()))
}

pub fn processor_seconds() -> f64 {
    let mut time = MaybeUninit::<libc::timespec>::zeroed();
    // SAFETY: the pointer is to a `timespec`, for which zeros are valid should the call fail.
    let time = unsafe {
        libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, time.as_mut_ptr());
        time.assume_init()
    };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
