//! A device's account of its memory, and the blocks that it has used before.
//!
//! Descriptors and recorded commands hold bare addresses, which costs a draw nothing. So that a stale one
//! can neither fault nor reach the host's own data, a freed block stays mapped and is only ever used as
//! device memory again.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use tickpipe_rasterizer::memory::Memory;
use tickpipe_wsi::lock;

use super::block::{Block, MAPPED_FROM, mapped_size};
use crate::error::{Error, Result};
use crate::physical_device::heap_size;
use crate::physical_device::limits::MAX_ALLOCATION_SIZE;
use crate::physical_device::memory::HEAP_USAGE;
use crate::shared_file::SharedFile;
use crate::vk;

/// Once this much freed memory is waiting for pending work to end, more is let go at once.
const MOST_LINGERING: u64 = 256 << 20;

#[derive(Default)]
pub(crate) struct Heap {
    /// The bytes that the application has allocated and not freed.
    used: AtomicU64,
    /// The bytes that it has freed, and that are kept for pending work.
    lingering: AtomicU64,
    /// Freed blocks by their size, the longest unused first.
    spare: Mutex<FxHashMap<usize, VecDeque<Block>>>,
}

impl Heap {
    pub(super) fn allocate(self: &Arc<Self>, size: u64) -> Result<Allocation> {
        self.lend(size, size as usize)
    }

    /// An allocation whose pages are those of a file of [`file_size`].
    pub(super) fn allocate_over(self: &Arc<Self>, size: u64, file: SharedFile) -> Result<Allocation> {
        let mut allocation = self.lend(size, MAPPED_FROM.max(size as usize))?;
        // SAFETY: the block has been asked for in such a size.
        let shown = unsafe { allocation.block().show(&file) };
        allocation.file = Some(file);
        shown.map(|()| allocation)
    }

    fn lend(self: &Arc<Self>, size: u64, block_size: usize) -> Result<Allocation> {
        let refuse = |reason: &str| {
            let explanation = format!("cannot allocate {size} bytes: {reason}");
            Error::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, explanation)
        };
        if size > MAX_ALLOCATION_SIZE {
            return Err(refuse(&format!("maxMemoryAllocationSize is {MAX_ALLOCATION_SIZE}")));
        }
        let block = self.find_block(block_size).ok_or_else(|| refuse("the system refused"))?;
        let grow = |used: u64| Some(used + size).filter(|&used| used <= heap_size());
        if self.used.fetch_update(Relaxed, Relaxed, grow).is_err() {
            self.keep(block);
            return Err(refuse(&format!("the heap of {} bytes is full", heap_size())));
        }
        HEAP_USAGE.fetch_add(size, Relaxed);
        Ok(Allocation {
            block: Some(block),
            file: None,
            size,
            charged: AtomicU64::new(size),
            heap: Arc::clone(self),
        })
    }

    fn find_block(&self, size: usize) -> Option<Block> {
        // With eight sizes to each power of two, a freed block soon finds another use.
        let size = size.next_multiple_of((size.next_power_of_two() / 16).max(64));
        let spare = lock(&self.spare).get_mut(&size).and_then(VecDeque::pop_front);
        // A stale descriptor may have written to it since it was freed.
        spare.inspect(Block::clear).or_else(|| Block::new(size)).or_else(|| {
            lock(&self.spare).clear();
            Block::new(size)
        })
    }

    fn keep(&self, block: Block) {
        if are_addresses_scarce() {
            return;
        }
        block.clear();
        let mut spare = lock(&self.spare);
        let blocks = spare.entry(block.span().len()).or_default();
        if blocks.try_reserve(1).is_ok() {
            blocks.push_back(block);
        }
    }
}

/// The size of the file behind so much shared memory. Too much is refused when it is allocated.
pub(super) fn file_size(size: u64) -> usize {
    mapped_size(size.min(MAX_ALLOCATION_SIZE) as usize)
}

/// Under `ulimit -v` or `ulimit -d` the host may need the very addresses that it has freed.
fn are_addresses_scarce() -> bool {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().any(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call only fills in `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur != libc::RLIM_INFINITY
    })
}

/// A block on loan from the heap.
pub(super) struct Allocation {
    /// `None` only while it is being given back.
    block: Option<Block>,
    /// What the block shows, if other processes can have it too.
    pub(super) file: Option<SharedFile>,
    size: u64,
    /// The bytes that count as used on its account.
    charged: AtomicU64,
    heap: Arc<Heap>,
}

impl Allocation {
    /// Makes its room in the heap available again. Gives leave to keep the block for pending work, unless
    /// too much is kept already.
    pub(super) fn free(&self) -> Option<Lingering> {
        self.uncharge();
        let earlier = self.heap.lingering.fetch_add(self.size, Relaxed);
        let lingering = Lingering { size: self.size, heap: Arc::clone(&self.heap) };
        (earlier < MOST_LINGERING).then_some(lingering)
    }

    fn uncharge(&self) {
        let charged = self.charged.swap(0, Relaxed);
        self.heap.used.fetch_sub(charged, Relaxed);
        HEAP_USAGE.fetch_sub(charged, Relaxed);
    }

    pub(super) fn block(&self) -> &Block {
        self.block.as_ref().expect("only `drop` takes the block")
    }

    pub(super) fn span(&self) -> Memory {
        self.block().span().slice(0, self.size as usize)
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        self.uncharge();
        let block = self.block.take();
        if let Some(block) = if self.file.is_some() { block.and_then(Block::made_private) } else { block } {
            self.heap.keep(block);
        }
    }
}

/// Counts bytes that the application has freed, but that pending work may still use.
pub(super) struct Lingering {
    size: u64,
    heap: Arc<Heap>,
}

impl Drop for Lingering {
    fn drop(&mut self) {
        self.heap.lingering.fetch_sub(self.size, Relaxed);
    }
}
