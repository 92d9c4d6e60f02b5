//! Buffer device addresses.
//!
//! An address is not a host pointer. Its high half is a row of the device's table and its low half an offset,
//! so a shader's access through one is bounded like any other.

use std::alloc::{self, Layout};
use std::ptr::NonNull;
use std::sync::Mutex;

use bytemuck::Zeroable;

use super::MAX_ADDRESSED_BUFFERS;
use super::descriptor::BufferData;
use crate::Error;
use crate::lock::lock;
use crate::memory::Memory;

/// Row 0 is the null address. It is empty, and its `headroom` holds the number of rows.
const ROWS: usize = MAX_ADDRESSED_BUFFERS + 1;
const LAYOUT: Layout = Layout::new::<[BufferData; ROWS]>();

/// The buffers of one device that have an address. Pages that no row has used cost no memory.
pub struct AddressTable {
    rows: NonNull<BufferData>,
    free: Mutex<FreeRows>,
}

#[derive(Default)]
struct FreeRows {
    released: Vec<u32>,
    highest_used: u32,
}

// SAFETY: the table owns its rows, and writes them only under its lock.
unsafe impl Send for AddressTable {}
// SAFETY: as above.
unsafe impl Sync for AddressTable {}

impl AddressTable {
    pub fn new() -> Result<Self, Error> {
        // SAFETY: the layout is not empty.
        let rows = NonNull::new(unsafe { alloc::alloc_zeroed(LAYOUT) }).ok_or(Error::OutOfMemory)?.cast();
        // SAFETY: row 0 has just been allocated.
        unsafe { rows.write(BufferData { headroom: ROWS as u32, ..BufferData::zeroed() }) };
        Ok(Self { rows, free: Mutex::default() })
    }

    /// Gives a buffer its device address, or `None` if the table is full.
    pub fn insert(&self, buffer: Memory) -> Option<u64> {
        let mut free = lock(&self.free);
        let row = match free.released.pop() {
            Some(row) => row,
            None if free.highest_used as usize == MAX_ADDRESSED_BUFFERS => return None,
            None => {
                free.highest_used += 1;
                free.highest_used
            }
        };
        // SAFETY: the row is in the table, and no valid shader reads a free one.
        unsafe { self.rows.add(row as usize).write(BufferData::new(buffer, 0, u64::MAX)) };
        Some(u64::from(row) << 32)
    }

    /// Takes back an address that `insert` gave. Shaders then read zeros through it.
    pub fn remove(&self, address: u64) {
        let mut free = lock(&self.free);
        let row = (address >> 32) as u32;
        if (1..=free.highest_used).contains(&row) {
            // SAFETY: the row is in the table. Only its size changes, so a racing shader sees no torn pointer.
            unsafe { (*self.rows.add(row as usize).as_ptr()).size = 0 };
            free.released.push(row);
        }
    }

    pub(super) fn address(&self) -> u64 {
        self.rows.as_ptr().expose_provenance() as u64
    }

    /// The address of a table that has only the null row.
    pub(super) fn empty_address() -> u64 {
        static NULL_ROW: BufferData = BufferData { address: 0, size: 0, headroom: 1 };
        (&raw const NULL_ROW).expose_provenance() as u64
    }
}

impl Drop for AddressTable {
    fn drop(&mut self) {
        // SAFETY: `new` allocated the rows with this layout.
        unsafe { alloc::dealloc(self.rows.as_ptr().cast(), LAYOUT) }
    }
}
