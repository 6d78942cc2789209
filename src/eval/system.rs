//! What a program can ask of the operating system, and of its runtime.

use super::channels::Channel;
use super::exception::{self, Exception};
use super::primitives::range;
use super::stop::{Outcome, Stop};
use super::value::Value;
use super::world::World;
use super::{bytes, streams};
use crate::core::SystemPrimitive;
use std::ffi::{CString, OsStr};
use std::io::{Read, Write};
use std::mem::MaybeUninit;
use std::os::fd::FromRawFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::DirBuilderExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::{env, fs, io, process};

/// OCaml's own, in the order of the runtime's `Collector.settings`.
pub const COLLECTOR_SETTINGS: [i64; 7] = [262_144, 120, 0, 134_217_728, 44, 100, 70_000];

/// How many fields a `Gc.stat` has.
const COLLECTOR_FIGURES: usize = 17;

/// The system's flags for each bit of the runtime's `Files.open_in_gen`.
const OPEN_FLAGS: [i32; 7] = [
    libc::O_RDONLY,
    libc::O_WRONLY,
    libc::O_WRONLY | libc::O_APPEND,
    libc::O_CREAT,
    libc::O_TRUNC,
    libc::O_EXCL,
    libc::O_NONBLOCK,
];

#[expect(clippy::unit_arg, reason = "`unit` gives the result of an action in one line")]
pub fn apply(primitive: SystemPrimitive, operands: &[Value], world: &mut World) -> Outcome<Value> {
    use SystemPrimitive::*;
    use Value::{Bool, Float, Int, Unit};
    let int = |index: usize| operands[index].int();
    let text = |index: usize| operands[index].bytes();
    let channel = || Channel::of(&operands[0]);
    let part = |length| range(int(2), int(3), length, primitive.name());
    let flags = || {
        let chosen = OPEN_FLAGS.iter().enumerate().filter(|(bit, _)| int(0) >> bit & 1 == 1);
        chosen.fold(0, |all, (_, flag)| all | flag)
    };
    let zeros = |count| std::iter::repeat_n(Float(0.0), count).collect();
    let unit = |(): ()| Unit;
    let World { channels, layout, hooks, collector_settings, .. } = world;
    Ok(match primitive {
        OpenInWith => channels.open_in(text(2), flags(), int(1) as u32)?,
        OpenOutWith => channels.open_out(text(2), flags(), int(1) as u32)?,
        CloseInQuietly | CloseOutQuietly => {
            let _ = channels.flush(channel());
            unit(channels.discard(channel()))
        }
        FlushAll => unit(channels.flush_all().unwrap_or(())),
        Input => bytes::write(&operands[1], |buffer| {
            let part = part(buffer.len())?;
            // To read nothing succeeds at once, even on a closed channel.
            let count = if part.is_empty() {
                0
            } else {
                channels.reader(channel())?.read(&mut buffer[part])?
            };
            Outcome::Ok(Int(count as i64))
        })?,
        Output => bytes::read(&operands[1], |all| {
            Outcome::Ok(unit(channels.write(channel(), &all[part(all.len())?])?))
        })?,
        OutputBytes => unit(bytes::read(&operands[1], |all| channels.write(channel(), all))?),
        OutputSubstring => unit(channels.write(channel(), &text(1)[part(text(1).len())?])?),
        SeekIn => unit(channels.reader(channel())?.seek(int(1))?),
        SeekOut => {
            let writer = channels.writer(channel())?;
            writer.flush()?;
            unit(writer.get_mut().move_to(int(1))?)
        }
        PositionIn => Int(channels.reader(channel())?.position()),
        PositionOut => {
            let writer = channels.writer(channel())?;
            Int(writer.get_ref().position() + writer.buffer().len() as i64)
        }
        LengthIn => Int(channels.reader(channel())?.length()?),
        LengthOut => Int(channels.writer(channel())?.get_ref().length()?),
        IsTerminalIn => Bool(channels.reader(channel()).is_ok_and(|it| it.is_terminal())),
        IsTerminalOut => {
            Bool(channels.writer(channel()).is_ok_and(|it| it.get_ref().is_terminal()))
        }
        SetBuffered => match channels.writer(channel()) {
            Ok(writer) => unit(streams::set_buffered(writer, operands[1].bool())?),
            Err(_) => Unit,
        },
        IsBuffered => Bool(channels.writer(channel()).ok().is_none_or(|it| it.capacity() > 0)),

        IsRegularFile => Bool(with_path(text(0), fs::metadata)?.is_file()),
        ChangeDirectory => unit(with_path(text(0), env::set_current_dir)?),
        MakeDirectory => {
            unit(with_path(text(0), |path| fs::DirBuilder::new().mode(int(1) as u32).create(path))?)
        }
        RemoveDirectory => unit(with_path(text(0), fs::remove_dir)?),
        Command => Int(run_in_shell(text(0))?.into()),
        ExecutableName => world.program_name.clone(),
        OpaqueIdentity => operands[0].clone(),

        // Values are freed by counting references, so there is nothing to collect or to measure.
        CollectMinor | CollectMajor | CollectAll | Compact => Unit,
        CollectSlice | MinorFree => Int(0),
        MinorWords | AllocatedBytes => Float(0.0),
        Counters => Value::Tuple(zeros(3)),
        CollectorFigures => Value::Array(zeros(COLLECTOR_FIGURES)),
        CollectorSettings => Value::Array(collector_settings.iter().copied().map(Int).collect()),
        ChangeCollectorSettings => unit(
            *collector_settings = operands[0].block().fields().iter().map(Value::int).collect(),
        ),

        ExceptionName => {
            let name = &layout.exception_names[&Exception::of(&operands[0]).constructor];
            name.as_bytes().to_vec().into()
        }
        DefaultExceptionText => {
            exception::default_text(&Exception::of(&operands[0]), layout).into()
        }
        AtExit => unit(hooks.at_exit.push(operands[0].clone())),
        OnUncaught => unit(hooks.on_uncaught = Some(operands[0].clone())),
        RegisterPrinter => unit(hooks.printer = Some(operands[0].clone())),
    })
}

/// As in OCaml, the status is 255 if a signal ends the shell.
fn run_in_shell(line: &[u8]) -> Outcome<i32> {
    let failure =
        |error| Stop::system_error([line, b": ", Stop::describe(&error).as_bytes()].concat());
    if line.contains(&0) {
        return Err(failure(io::Error::from_raw_os_error(libc::EINVAL)));
    }
    let mut shell = process::Command::new("/bin/sh");
    let status = shell.arg0("sh").arg("-c").arg(OsStr::from_bytes(line)).status();
    Ok(status.map_err(failure)?.code().unwrap_or(255))
}

/// Rust's own `OpenOptions` refuses some flags that the system and OCaml accept.
pub fn open_file(path: &Path, flags: i32, permissions: u32) -> io::Result<fs::File> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: the path ends in a zero byte.
    match unsafe { libc::open(path.as_ptr(), flags | libc::O_CLOEXEC, permissions) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: nothing else owns the new descriptor.
        descriptor => Ok(unsafe { fs::File::from_raw_fd(descriptor) }),
    }
}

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
