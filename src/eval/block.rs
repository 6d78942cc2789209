//! Rows of values on the heap. Each is one allocation: a header, and then the fields.

use super::bits::Bits;
use super::value::{Value, ill_typed};
use std::alloc::{self, Layout};
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};
use std::slice;

#[repr(C)]
struct Header {
    /// How many `Block`s point here. Once none does, the address of the next dead block in a list.
    count: Cell<usize>,
    length: usize,
    /// Is borrowed whenever the fields are.
    lock: RefCell<()>,
}

/// A row of values with an identity. A clone shares it.
#[repr(transparent)]
pub struct Block(NonNull<Header>);

fn layout(length: usize) -> Option<Layout> {
    Some(Layout::new::<Header>().extend(Layout::array::<Value>(length).ok()?).ok()?.0)
}

/// A header with a count of 1, and room for the fields.
#[inline]
fn allocate(length: usize) -> Option<NonNull<Header>> {
    // SAFETY: the size is not zero, and the allocation starts with room for a header.
    unsafe {
        let header = NonNull::new(alloc::alloc(layout(length)?))?.cast();
        header.write(Header { count: Cell::new(1), length, lock: RefCell::new(()) });
        Some(header)
    }
}

#[cold]
fn out_of_memory() -> ! {
    alloc::handle_alloc_error(Layout::new::<Header>())
}

#[inline(always)]
fn first_field(header: NonNull<Header>) -> *mut Value {
    header.as_ptr().wrapping_add(1).cast()
}

impl Block {
    /// How far the first field is from the address that a `Block` holds.
    pub const HEADER_BYTES: usize = size_of::<Header>();

    /// The first `length` of `values`, unless there is no memory for them.
    #[inline]
    pub fn try_new(length: usize, mut values: impl Iterator<Item = Value>) -> Option<Block> {
        let header = allocate(length)?;
        for index in 0..length {
            let value = values.next().expect("there is a value for each field");
            // SAFETY: the allocation has room for `length` fields.
            unsafe { first_field(header).add(index).write(value) };
        }
        Some(Block(header))
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: the allocation lives as long as a `Block` points to it.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub fn fields(&self) -> Ref<'_, [Value]> {
        // SAFETY: all fields are set, and the lock keeps writers out.
        Ref::map(self.header().lock.borrow(), |()| unsafe {
            slice::from_raw_parts(first_field(self.0), self.len())
        })
    }

    #[inline]
    pub fn fields_mut(&self) -> RefMut<'_, [Value]> {
        // SAFETY: all fields are set, and the lock keeps all others out.
        RefMut::map(self.header().lock.borrow_mut(), |()| unsafe {
            slice::from_raw_parts_mut(first_field(self.0), self.len())
        })
    }

    /// For the machine, which needs no lock because no fields are borrowed between instructions.
    #[inline(always)]
    pub fn field_pointer(&self, index: usize) -> *mut Value {
        if index >= self.len() {
            ill_typed();
        }
        first_field(self.0).wrapping_add(index)
    }

    #[inline]
    pub fn get(&self, index: usize) -> Value {
        self.fields()[index].clone()
    }

    #[inline]
    pub fn set(&self, index: usize, value: Value) {
        self.fields_mut()[index] = value;
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.header().length
    }

    pub fn copy(&self) -> Block {
        self.fields().iter().cloned().collect()
    }

    pub fn is_shared(&self) -> bool {
        self.header().count.get() > 1
    }

    pub fn address(&self) -> usize {
        self.0.as_ptr().addr()
    }

    /// Gives the allocation if this was the last to point to it.
    #[inline(always)]
    fn let_go(self) -> Option<NonNull<Header>> {
        let block = ManuallyDrop::new(self);
        let count = &block.header().count;
        count.set(count.get() - 1);
        (count.get() == 0).then_some(block.0)
    }
}

impl Clone for Block {
    #[inline(always)]
    fn clone(&self) -> Block {
        let count = &self.header().count;
        count.set(count.get() + 1);
        Block(self.0)
    }
}

impl FromIterator<Value> for Block {
    #[inline]
    fn from_iter<Values: IntoIterator<Item = Value>>(values: Values) -> Block {
        let values = values.into_iter();
        let block = match values.size_hint() {
            (least, Some(most)) if least == most => Block::try_new(least, values),
            _ => {
                let values = Vec::from_iter(values);
                Block::try_new(values.len(), values.into_iter())
            }
        };
        block.unwrap_or_else(|| out_of_memory())
    }
}

impl Drop for Block {
    #[inline]
    fn drop(&mut self) {
        if let Some(dead) = Block(self.0).let_go() {
            // SAFETY: nothing points to it, and `empty` hands over each block that it has emptied.
            unsafe { empty(dead, |emptied| deallocate(emptied)) }
        }
    }
}

/// Blocks that nothing points to, linked through their counts.
#[derive(Default)]
struct DeadBlocks(Option<NonNull<Header>>);

impl DeadBlocks {
    /// # Safety
    /// The block is allocated, and nothing else points to it.
    #[inline(always)]
    unsafe fn push(&mut self, dead: NonNull<Header>) {
        let next = self.0.replace(dead).map_or(0, |next| next.as_ptr().expose_provenance());
        // SAFETY: the caller's promise.
        unsafe { dead.as_ref() }.count.set(next);
    }

    /// The block has a count of 1.
    #[inline(always)]
    fn pop(&mut self) -> Option<NonNull<Header>> {
        let first = self.0?;
        // SAFETY: a block stays allocated while it is in the list.
        let next = unsafe { first.as_ref() }.count.replace(1);
        self.0 = NonNull::new(ptr::with_exposed_provenance_mut(next));
        Some(first)
    }
}

/// Drops the fields of `dead`, and of each block that dies with it, without recursion.
///
/// # Safety
/// Nothing points to `dead`, and its fields are set.
#[inline(never)]
unsafe fn empty(mut dead: NonNull<Header>, mut dispose: impl FnMut(NonNull<Header>)) {
    let mut pending = DeadBlocks::default();
    loop {
        // SAFETY: each field of a dead block is read once, and nothing reads it afterwards.
        unsafe {
            for index in 0..dead.as_ref().length {
                Bits::read(first_field(dead).add(index)).release_with(|block| {
                    if let Some(also_dead) = block.let_go() {
                        pending.push(also_dead);
                    }
                });
            }
        }
        dispose(dead);
        let Some(next) = pending.pop() else { return };
        dead = next;
    }
}

/// # Safety
/// Nothing points to the block, and its fields have been dropped.
#[inline]
unsafe fn deallocate(emptied: NonNull<Header>) {
    // SAFETY: `allocate` has made it, with this layout.
    unsafe {
        alloc::dealloc(emptied.as_ptr().cast(), layout(emptied.as_ref().length).unwrap_unchecked());
    }
}

/// Short blocks that have died, kept to be used again. That is quicker than the allocator.
#[derive(Default)]
pub struct Pool {
    /// For each length: the blocks, and how many they are.
    spares: [(DeadBlocks, usize); 12],
}

impl Pool {
    const MOST_OF_A_LENGTH: usize = 4096;

    /// # Safety
    /// Each result of `field` is a value that nothing else owns.
    #[inline(always)]
    pub unsafe fn make(&mut self, length: usize, mut field: impl FnMut(usize) -> Bits) -> Block {
        let header = if let Some((blocks, count)) = self.spares.get_mut(length)
            && let Some(spare) = blocks.pop()
        {
            *count -= 1;
            spare
        } else {
            Pool::fresh(length)
        };
        for index in 0..length {
            // SAFETY: the allocation has room for `length` fields.
            unsafe { field(index).write(first_field(header).add(index)) };
        }
        Block(header)
    }

    #[inline(never)]
    fn fresh(length: usize) -> NonNull<Header> {
        allocate(length).unwrap_or_else(|| out_of_memory())
    }

    /// Drops the block, and keeps some of what that frees.
    #[inline(always)]
    pub fn release(&mut self, block: Block) {
        let Some(dead) = block.let_go() else { return };
        // SAFETY: nothing points to it, and `empty` hands over each block that it has emptied.
        unsafe {
            empty(dead, |emptied| match self.spares.get_mut(emptied.as_ref().length) {
                Some((blocks, count)) if *count < Pool::MOST_OF_A_LENGTH => {
                    blocks.push(emptied);
                    *count += 1;
                }
                _ => deallocate(emptied),
            });
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        for (blocks, _) in &mut self.spares {
            while let Some(spare) = blocks.pop() {
                // SAFETY: only emptied blocks are kept.
                unsafe { deallocate(spare) };
            }
        }
    }
}
