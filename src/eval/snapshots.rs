//! What a queue or a table held at some time, as the runtime's `Snapshot` and `Walked` have it.
//!
//! To take a snapshot copies nothing. A table that has one is *watched*: a change first saves the
//! bucket that it alters. The watch ends with a copy of the table, once other work has paid for one.

use super::containers::{self, HashTable, Queue};
use super::layout::Layout;
use super::stop::Outcome;
use super::value::{Block, Value};
use crate::core::{Constructor, TypeName};

/// A table of so few buckets is copied at once.
const NARROW: usize = 16;

const NIL: Value = Value::Constant(Constructor::NIL);

/// The tables that are watched, each with its watch, oldest first.
#[derive(Default)]
pub struct Watches(Vec<(Block, Watch)>);

/// A block, so that whatever a snapshot holds can be traced.
#[derive(Clone)]
struct Watch(Block);

impl Watch {
    /// The table's own array of buckets, until the watch ends.
    const BUCKETS: usize = 0;
    /// For each bucket, a list of the number of a snapshot and what the bucket then held, latest first.
    const SAVED: usize = 1;
    /// The number of the latest snapshot.
    const LATEST: usize = 2;
    const CHANGES: usize = 3;

    fn array(&self, field: usize) -> Block {
        self.0.get(field).block().clone()
    }

    fn increment(&self, field: usize) -> i64 {
        let count = self.0.get(field).int() + 1;
        self.0.set(field, Value::Int(count));
        count
    }

    /// The list of pairs that a bucket held for the snapshot of this number.
    fn bucket(&self, index: usize, number: i64) -> Value {
        let saved = self.array(Self::SAVED).get(index).items();
        match saved.take_while(|entry| entry.block().get(0).int() >= number).last() {
            Some(entry) => entry.block().get(1),
            None => pairs(HashTable::bindings_in(self.array(Self::BUCKETS).get(index)).collect()),
        }
    }

    fn save(&self, index: usize) {
        let (saved, latest) = (self.array(Self::SAVED), self.0.get(Self::LATEST).int());
        if saved.get(index).items().next().is_none_or(|it| it.block().get(0).int() < latest) {
            let entry = tuple([Value::Int(latest), self.bucket(index, latest)]);
            saved.set(index, containers::cell([entry, saved.get(index)]));
        }
    }
}

fn tuple<const N: usize>(parts: [Value; N]) -> Value {
    Value::Tuple(Block::from_iter(parts))
}

fn pairs(bindings: Vec<[Value; 2]>) -> Value {
    Value::list(bindings.into_iter().map(tuple))
}

/// The first `count` of `items`, and then the buckets of `later`.
struct Snapshot {
    items: Value,
    count: i64,
    /// A watch, the number of the snapshot, and the next bucket.
    later: Option<(Watch, i64, usize)>,
}

impl Snapshot {
    fn of(value: &Value) -> Snapshot {
        let block = value.block();
        let later = (block.len() > 2).then(|| {
            (Watch(block.get(2).block().clone()), block.get(3).int(), block.get(4).int() as usize)
        });
        Snapshot { items: block.get(0), count: block.get(1).int(), later }
    }

    fn into_value(self) -> Value {
        let later = self.later.into_iter().flat_map(|(watch, number, index)| {
            [Value::Tuple(watch.0), Value::Int(number), Value::Int(index as i64)]
        });
        let fields = [self.items, Value::Int(self.count)].into_iter().chain(later);
        Value::Record(TypeName::SNAPSHOT, fields.collect())
    }
}

/// A cell keeps its item, and its link once it has one. So no later change alters the first so many.
pub fn of_queue(queue: &Queue) -> Value {
    Snapshot { items: queue.chain(), count: containers::length(queue.0), later: None }.into_value()
}

impl Watches {
    pub fn snapshot(&mut self, table: &HashTable) -> Outcome<Value> {
        let buckets = table.buckets();
        if buckets.len() <= NARROW {
            let count = containers::length(table.block);
            return Ok(Snapshot { items: pairs(table.bindings()), count, later: None }.into_value());
        }
        let position = self.position(table);
        if position.is_none() {
            let saved = HashTable::empty(buckets.len())?;
            let fields = [Value::Array(buckets), saved, Value::Int(0), Value::Int(0)];
            self.0.push((table.block.clone(), Watch(Block::from_iter(fields))));
        }
        let watch = &self.0[position.unwrap_or(self.0.len() - 1)].1;
        let later = Some((watch.clone(), watch.increment(Watch::LATEST), 0));
        Ok(Snapshot { items: NIL, count: 0, later }.into_value())
    }

    /// `Some` of the first item and the others, or `None`.
    pub fn next(&mut self, snapshot: &Value, layout: &Layout) -> Value {
        let Snapshot { mut items, mut count, mut later } = Snapshot::of(snapshot);
        while count == 0 {
            let Some((watch, number, index)) = &mut later else { return Value::option(None) };
            if *index == watch.array(Watch::SAVED).len() {
                let own = self.0.iter().position(|(_, it)| it.0.address() == watch.0.address());
                own.into_iter().for_each(|position| self.release(position, layout));
                return Value::option(None);
            }
            items = watch.bucket(*index, *number);
            count = items.items().count() as i64;
            *index += 1;
        }
        let rest = Snapshot { items: items.block().get(1), count: count - 1, later };
        Value::option(Some(tuple([items.block().get(0), rest.into_value()])))
    }

    /// `adds` says whether the change is one more binding, which may make the table grow.
    pub fn before_change(
        &mut self,
        table: &HashTable,
        key: &Value,
        adds: impl FnOnce() -> Outcome<bool>,
    ) -> Outcome<()> {
        let Some(position) = self.position(table) else { return Ok(()) };
        let (watch, width) = (&self.0[position].1, table.buckets().len() as i64);
        if watch.increment(Watch::CHANGES) > width
            || containers::length(table.block) >= 2 * width && adds()?
        {
            self.release(position, table.layout);
        } else {
            watch.save(table.place(key).1);
        }
        Ok(())
    }

    pub fn before_emptying(&mut self, table: &HashTable) {
        if let Some(position) = self.position(table) {
            self.release(position, table.layout);
        }
    }

    /// To pass over a watch is work too, and pays for its copy as a change does.
    fn position(&mut self, table: &HashTable) -> Option<usize> {
        let mut position = 0;
        while let Some((watched, watch)) = self.0.get(position) {
            if watched.address() == table.block.address() {
                return Some(position);
            }
            match watch.increment(Watch::CHANGES) > watch.array(Watch::SAVED).len() as i64 {
                true => self.release(position, table.layout),
                false => position += 1,
            }
        }
        None
    }

    fn release(&mut self, position: usize, layout: &Layout) {
        let (table, watch) = self.0.remove(position);
        watch.0.set(Watch::BUCKETS, HashTable { block: &table, layout }.copy_of_buckets());
    }
}
