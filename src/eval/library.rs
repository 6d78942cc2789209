//! The primitives that work on containers, on channels, and on the system.

use super::channels::{Channel, end_line, with_path};
use super::containers::{self, Buffer, HashTable, Queue};
use super::primitives::range;
use super::random::{Generator, LARGEST_30_BITS};
use super::stop::{Outcome, Stop};
use super::value::Value;
use super::world::World;
use crate::core::Primitive;
use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::mem::MaybeUninit;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

/// Any primitive that `primitives::apply` does not do itself.
#[inline(never)]
pub fn apply(primitive: Primitive, operands: &[Value], world: &mut World) -> Outcome<Value> {
    use Primitive::*;
    use Value::{Array, Bool, Char, Float, Int, Unit};
    let int = |index: usize| operands[index].int();
    let bytes = |index: usize| operands[index].bytes();
    let channel = || Channel::of(&operands[0]);
    let buffer = || Buffer(operands[0].block());
    let queue = |index: usize| Queue(operands[index].block());
    let World { channels, random, layout, .. } = world;
    let table = || HashTable { block: operands[0].block(), layout };
    let not_found = || Stop::failure("Not_found");
    let empty = || Stop::failure("Stdlib.Queue.Empty");
    let end_of_input = || Stop::failure("end of input");
    Ok(match primitive {
        Format | FormatStar | FormatStars => super::format::convert(operands)?.into(),

        BufferCreate => Buffer::create(),
        BufferLength => Int(buffer().with_bytes(|held| held.len() as i64)),
        BufferContents => buffer().with_bytes(|held| held.clone()).into(),
        BufferSub => buffer().with_bytes(|held| {
            range(int(1), int(2), held.len(), "Buffer.sub").map(|it| held[it].to_vec().into())
        })?,
        BufferNth => buffer().with_bytes(|held| {
            range(int(1), 1, held.len(), "Buffer.nth").map(|it| Char(held[it.start]))
        })?,

        QueueLength | HashtblLength => Int(containers::length(operands[0].block())),
        QueueCreate => Queue::of([]),
        QueueCopy => Queue::of(queue(0).items()),
        QueueTake => queue(0).take().ok_or_else(empty)?,
        QueueTakeOpt => Value::option(queue(0).take()),
        QueuePeek => queue(0).items().next().ok_or_else(empty)?,
        QueuePeekOpt => Value::option(queue(0).items().next()),
        QueueItems => Value::list(queue(0).items().collect::<Vec<_>>().into_iter()),

        Hash => Int(layout.hash(&operands[0])),
        HashtblCreate => HashTable::create(int(0))?,
        HashtblCopy => table().copy(),
        HashtblFind => table().find(&operands[1])?.ok_or_else(not_found)?,
        HashtblFindOpt => Value::option(table().find(&operands[1])?),
        HashtblFindAll => Value::list(table().find_all(&operands[1])?.into_iter()),
        HashtblMem => Bool(table().find(&operands[1])?.is_some()),
        HashtblBindings => {
            let pair = |binding: [Value; 2]| Value::Tuple(binding.into_iter().collect());
            Value::list(table().bindings().into_iter().map(pair))
        }

        RandomBits => Int(random.bits()),
        RandomInt if (1..=LARGEST_30_BITS).contains(&int(0)) => Int(random.below(int(0))),
        RandomFullInt if int(0) > 0 => Int(random.below(int(0))),
        RandomInt | RandomFullInt => return Err(Stop::failure(primitive.name())),
        RandomFloat => Float(random.fraction() * operands[0].float()),
        RandomBool => Bool(random.bool()),

        ReadLine => {
            channels.output.flush()?;
            channels.read_line(Channel::STDIN)?.ok_or_else(end_of_input)?.into()
        }
        Stdin => channels.standard(Channel::STDIN),
        Stdout => channels.standard(Channel::STDOUT),
        Stderr => channels.standard(Channel::STDERR),
        OpenIn => channels.open_in(bytes(0))?,
        OpenOut => channels.open_out(bytes(0))?,
        InputLine => Value::option(channels.read_line(channel())?.map(Value::from)),
        InputChar => Value::option(channels.read(channel(), 1)?.pop().map(Char)),
        InputAll => channels.read(channel(), u64::MAX)?.into(),
        InputString => {
            let wanted = u64::try_from(int(1)).map_err(|_| Stop::failure("Bytes.create"))?;
            let read = channels.read(channel(), wanted)?;
            Value::option((read.len() as u64 == wanted).then(|| read.into()))
        }

        FileExists => Bool(with_path(bytes(0), |path| fs::metadata(path)).is_ok()),
        IsDirectory => Bool(with_path(bytes(0), |path| fs::metadata(path))?.is_dir()),
        ReadDirectory => Array(with_path(bytes(0), |path| {
            fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().into_vec().into())).collect()
        })?),
        CurrentDirectory => std::env::current_dir()?.into_os_string().into_vec().into(),
        Getenv => Value::option(
            std::env::var_os(OsStr::from_bytes(bytes(0))).map(|it| it.into_vec().into()),
        ),
        ProcessorTime => Float(processor_seconds()),
        _ => change(primitive, operands, world).map(|()| Unit)?,
    })
}

/// The primitives that return `()`.
fn change(primitive: Primitive, operands: &[Value], world: &mut World) -> Outcome<()> {
    use Primitive::*;
    let int = |index: usize| operands[index].int();
    let bytes = |index: usize| operands[index].bytes();
    let channel = || Channel::of(&operands[0]);
    let buffer = || Buffer(operands[0].block());
    let queue = |index: usize| Queue(operands[index].block());
    let World { channels, random, layout, .. } = world;
    let table = || HashTable { block: operands[0].block(), layout };
    match primitive {
        BufferTruncate => buffer().with_bytes(|held| {
            range(0, int(1), held.len(), "Buffer.truncate").map(|it| held.truncate(it.end))
        })?,
        BufferClear => buffer().with_bytes(Vec::clear),
        BufferReset => buffer().with_bytes(|held| *held = Vec::new()),
        BufferAddChar => buffer().with_bytes(|held| held.push(operands[1].char())),
        BufferAddString => buffer().with_bytes(|held| held.extend(bytes(1))),
        BufferAddSubstring => {
            let part = range(int(2), int(3), bytes(1).len(), "Buffer.add_substring")?;
            buffer().with_bytes(|held| held.extend(&bytes(1)[part]))
        }
        QueueAdd => queue(1).add(operands[0].clone()),
        QueueClear => queue(0).clear(),
        QueueTransfer => queue(0).transfer_to(&queue(1)),
        HashtblClear => table().clear(),
        HashtblReset => table().reset()?,
        HashtblAdd => table().add(&operands[1], &operands[2])?,
        HashtblReplace => table().replace(&operands[1], &operands[2])?,
        HashtblRemove => table().remove(&operands[1])?,
        RandomInit => *random = Generator::seeded([int(0)]),
        RandomFullInit => {
            *random = Generator::seeded(operands[0].block().fields().iter().map(Value::int))
        }
        RandomSelfInit => *random = Generator::seeded([fastrand::i64(..)]),
        PrintString => channels.output.write_all(bytes(0))?,
        PrerrString => channels.errors.write_all(bytes(0))?,
        PrintChar => channels.output.write_all(&[operands[0].char()])?,
        PrerrChar => channels.errors.write_all(&[operands[0].char()])?,
        PrintNewline => end_line(&mut channels.output)?,
        PrerrNewline => end_line(&mut channels.errors)?,
        CloseIn | CloseOut => channels.close(channel())?,
        Flush => channels.flush(channel())?,
        OutputString => channels.writer(channel())?.write_all(bytes(1))?,
        OutputChar => channels.writer(channel())?.write_all(&[operands[1].char()])?,
        RemoveFile => with_path(bytes(0), |path| fs::remove_file(path))?,
        RenameFile => fs::rename(OsStr::from_bytes(bytes(0)), OsStr::from_bytes(bytes(1)))?,
        _ => unreachable!("`primitives::apply` does `{}`", primitive.name()),
    }
    Ok(())
}

fn processor_seconds() -> f64 {
    let mut time = MaybeUninit::<libc::timespec>::zeroed();
    // SAFETY: the pointer is to a `timespec`, for which zeros are valid should the call fail.
    let time = unsafe {
        libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, time.as_mut_ptr());
        time.assume_init()
    };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
