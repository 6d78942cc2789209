//! Buffers, queues and hash tables. Each is a record, so comparing and freeing need no new case.

use super::compare::{Order, compare};
use super::layout::Layout;
use super::memory::{self, LONGEST_ARRAY, LONGEST_STRING};
use super::stop::Outcome;
use super::value::{Block, Value, ill_typed};
use crate::core::{Constructor, TypeName};
use std::cmp::Ordering;
use std::rc::Rc;

/// Queues and buckets are chains of cells, each with the rest of the chain as its last field.
const END: Value = Value::Constant(Constructor::NIL);

pub fn cell<const N: usize>(fields: [Value; N]) -> Value {
    Value::Variant(Constructor::CONS, Block::from_iter(fields))
}

fn cells(mut chain: Value) -> impl Iterator<Item = Block> {
    std::iter::from_fn(move || {
        let Value::Variant(_, cell) = chain.clone() else { return None };
        chain = cell.get(cell.len() - 1);
        Some(cell)
    })
}

/// Queues and tables start with the number of their items.
pub fn length(container: &Block) -> i64 {
    container.get(0).int()
}

fn add_to_length(container: &Block, change: i64) {
    container.set(0, Value::Int(length(container) + change));
}

/// The fields are its contents and its first size, which tells buffers apart in OCaml too.
pub struct Buffer<'a>(pub &'a Block);

impl Buffer<'_> {
    pub fn create(size: i64) -> Outcome<Value> {
        let size = size.clamp(1, LONGEST_STRING);
        memory::require_room::<u8>(size as usize)?;
        Ok(Value::Record(TypeName::BUFFER, Block::from_iter([Vec::new().into(), Value::Int(size)])))
    }

    pub fn add(&self, bytes: &[u8]) -> Outcome<()> {
        self.with_bytes(|held| memory::reserve(held, bytes.len()).map(|()| held.extend(bytes)))
    }

    pub fn with_bytes<T>(&self, action: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let Value::String(bytes) = &mut self.0.fields_mut()[0] else { ill_typed() };
        action(Rc::make_mut(bytes))
    }
}

pub struct Queue<'a>(pub &'a Block);

impl Queue<'_> {
    const FIRST: usize = 1;
    const LAST: usize = 2;

    pub fn of(items: impl IntoIterator<Item = Value>) -> Value {
        let block = Block::from_iter([Value::Int(0), END, END]);
        items.into_iter().for_each(|item| Queue(&block).add(item));
        Value::Record(TypeName::QUEUE, block)
    }

    pub fn items(&self) -> impl Iterator<Item = Value> + use<> {
        self.chain().items()
    }

    /// The cells, which are laid out as those of a list.
    pub fn chain(&self) -> Value {
        self.0.get(Self::FIRST)
    }

    pub fn add(&self, item: Value) {
        let added = cell([item, END]);
        match self.0.get(Self::LAST) {
            Value::Variant(_, last) => last.set(1, added.clone()),
            _ => self.0.set(Self::FIRST, added.clone()),
        }
        self.0.set(Self::LAST, added);
        add_to_length(self.0, 1);
    }

    pub fn take(&self) -> Option<Value> {
        let first = cells(self.0.get(Self::FIRST)).next()?;
        self.0.set(Self::FIRST, first.get(1));
        add_to_length(self.0, -1);
        if length(self.0) == 0 {
            self.clear();
        }
        Some(first.get(0))
    }

    pub fn clear(&self) {
        self.0.fields_mut().clone_from_slice(&[Value::Int(0), END, END]);
    }

    pub fn transfer_to(&self, other: &Queue) {
        let items: Vec<_> = self.items().collect();
        items.into_iter().for_each(|item| other.add(item));
        self.clear();
    }
}

/// It grows when OCaml's does, and keeps the same order within a bucket: newest first.
pub struct HashTable<'a> {
    pub block: &'a Block,
    pub layout: &'a Layout,
}

impl HashTable<'_> {
    const BUCKETS: usize = 1;
    const FIRST_WIDTH: usize = 3;
    const KEY: usize = 0;
    const VALUE: usize = 1;
    const REST: usize = 2;

    /// The third field is OCaml's seed, which the hash of a table takes in.
    pub fn create(size: i64) -> Outcome<Value> {
        let width = (size.clamp(16, LONGEST_ARRAY) as usize).next_power_of_two();
        let fields = [Value::Int(0), Self::empty(width)?, Value::Int(0), Value::Int(width as i64)];
        Ok(Value::Record(TypeName::HASHTBL, Block::from_iter(fields)))
    }

    pub fn empty(width: usize) -> Outcome<Value> {
        Ok(Value::Array(memory::block(width, std::iter::repeat(END))?))
    }

    pub fn buckets(&self) -> Block {
        self.block.get(Self::BUCKETS).block().clone()
    }

    /// The array of buckets, and the place in it for `key`.
    pub fn place(&self, key: &Value) -> (Block, usize) {
        let buckets = self.buckets();
        let index = self.layout.hash(key) as usize % buckets.len();
        (buckets, index)
    }

    fn holds(&self, cell: &Block, key: &Value) -> Outcome<bool> {
        Ok(compare(&cell.get(Self::KEY), key, Order::Total, self.layout)? == Some(Ordering::Equal))
    }

    fn cell_of(&self, key: &Value) -> Outcome<Option<Block>> {
        let (buckets, index) = self.place(key);
        for cell in cells(buckets.get(index)) {
            if self.holds(&cell, key)? {
                return Ok(Some(cell));
            }
        }
        Ok(None)
    }

    pub fn find(&self, key: &Value) -> Outcome<Option<Value>> {
        Ok(self.cell_of(key)?.map(|cell| cell.get(Self::VALUE)))
    }

    pub fn find_all(&self, key: &Value) -> Outcome<Vec<Value>> {
        let (buckets, index) = self.place(key);
        let mut found = Vec::new();
        for cell in cells(buckets.get(index)) {
            found.extend(self.holds(&cell, key)?.then(|| cell.get(Self::VALUE)));
        }
        Ok(found)
    }

    /// The keys and their values, in the order of `Hashtbl.iter`.
    pub fn bindings(&self) -> Vec<[Value; 2]> {
        let buckets = self.buckets().fields().to_vec();
        buckets.into_iter().flat_map(Self::bindings_in).collect()
    }

    pub fn bindings_in(bucket: Value) -> impl Iterator<Item = [Value; 2]> {
        cells(bucket).map(|cell| [cell.get(Self::KEY), cell.get(Self::VALUE)])
    }

    /// How many buckets there are of each length.
    pub fn histogram(&self) -> Vec<i64> {
        let mut counts = Vec::new();
        for bucket in self.buckets().fields().iter() {
            let length = cells(bucket.clone()).count();
            counts.resize(counts.len().max(length + 1), 0);
            counts[length] += 1;
        }
        counts
    }

    fn link(&self, key: Value, value: Value) {
        let (buckets, index) = self.place(&key);
        buckets.set(index, cell([key, value, buckets.get(index)]));
    }

    pub fn add(&self, key: &Value, value: &Value) -> Outcome<()> {
        self.link(key.clone(), value.clone());
        add_to_length(self.block, 1);
        let doubled = 2 * self.buckets().len();
        if length(self.block) as usize > doubled {
            let bindings = self.bindings();
            self.block.set(Self::BUCKETS, Self::empty(doubled)?);
            bindings.into_iter().rev().for_each(|[key, value]| self.link(key, value));
        }
        Ok(())
    }

    pub fn replace(&self, key: &Value, value: &Value) -> Outcome<()> {
        let Some(cell) = self.cell_of(key)? else { return self.add(key, value) };
        cell.set(Self::KEY, key.clone());
        cell.set(Self::VALUE, value.clone());
        Ok(())
    }

    pub fn remove(&self, key: &Value) -> Outcome<()> {
        let (mut holder, mut index) = self.place(key);
        for cell in cells(holder.get(index)) {
            if self.holds(&cell, key)? {
                holder.set(index, cell.get(Self::REST));
                add_to_length(self.block, -1);
                break;
            }
            (holder, index) = (cell, Self::REST);
        }
        Ok(())
    }

    pub fn clear(&self) {
        self.block.set(0, Value::Int(0));
        self.buckets().fields_mut().fill(END);
    }

    pub fn reset(&self) -> Outcome<()> {
        self.block.set(0, Value::Int(0));
        let width = self.block.get(Self::FIRST_WIDTH).int() as usize;
        self.block.set(Self::BUCKETS, Self::empty(width)?);
        Ok(())
    }

    pub fn copy(&self) -> Value {
        let copy = self.block.copy();
        copy.set(Self::BUCKETS, self.copy_of_buckets());
        Value::Record(TypeName::HASHTBL, copy)
    }

    pub fn copy_of_buckets(&self) -> Value {
        let copy_chain = |chain: &Value| {
            let old: Vec<_> = cells(chain.clone()).collect();
            old.iter().rfold(END, |rest, it| cell([it.get(Self::KEY), it.get(Self::VALUE), rest]))
        };
        Value::Array(self.buckets().fields().iter().map(copy_chain).collect())
    }
}
