//! Blocks of host memory that serve as device memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;

use tickpipe_rasterizer::memory::{Memory, SLACK};

use crate::error::Result;
use crate::physical_device::limits::MEMORY_ALIGNMENT;
use crate::shared_file::SharedFile;

/// The smallest that there is. The kernel rounds the size of a mapping up to its own.
const PAGE: usize = 4 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// From this size on the kernel zeroes the block, page by page as it is touched.
pub(super) const MAPPED_FROM: usize = 64 << 10;

/// Zeroed memory, so that a program which reads what it never wrote still draws the same picture each run.
pub(super) struct Block {
    span: Memory,
}

impl Block {
    pub(super) fn new(size: usize) -> Option<Self> {
        let start = if size < MAPPED_FROM {
            // SAFETY: thanks to the slack, the layout is never empty.
            NonNull::new(unsafe { System.alloc_zeroed(small_layout(size)) })?
        } else {
            // SAFETY: a new mapping touches no memory that exists.
            unsafe { map(None, mapped_size(size)) }?
        };
        // SAFETY: the block has room for the slack, and lasts as long as `self`.
        Some(Self { span: unsafe { Memory::new(start, size) } })
    }

    pub(super) fn span(&self) -> Memory {
        self.span
    }

    /// Zeroes the block. A large one gives its pages back to the system, and keeps only its addresses.
    pub(super) fn clear(&self) {
        let (start, size) = (self.span.as_ptr(), self.span.len());
        // SAFETY: the block is ours, and a mapping if it is this large. The advice fails on locked pages.
        unsafe {
            if size < MAPPED_FROM || libc::madvise(start.cast(), mapped_size(size), libc::MADV_DONTNEED) != 0
            {
                start.write_bytes(0, size);
            }
        }
    }

    /// Puts a file in place of the block's first pages.
    ///
    /// # Safety
    /// The block is large enough to be a mapping, and no smaller than the file.
    pub(super) unsafe fn show(&self, file: &SharedFile) -> Result<()> {
        // SAFETY: the caller's promise.
        unsafe { file.map(NonNull::new(self.span.as_ptr())) }.map(drop)
    }

    /// Undoes [`Self::show`]. `None` if the system refuses.
    pub(super) fn made_private(self) -> Option<Self> {
        // SAFETY: a block that has shown a file is a mapping of this size.
        unsafe { map(NonNull::new(self.span.as_ptr()), mapped_size(self.span.len())) }.map(|_| self)
    }

    /// Asks for huge pages under a large resource: a tile's rows lie far apart, and then share a TLB
    /// entry. Asking for whole blocks would fill those of which a program uses only scraps.
    pub(super) fn prefer_huge_pages(&self, offset: usize, size: usize) {
        // SAFETY: `sysconf` only returns a number.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let start = offset / page * page;
        let part = self.span.slice(start, offset - start + size);
        if part.len() >= HUGE_PAGE {
            // SAFETY: a block this large is a mapping of ours, and advice leaves its contents alone.
            unsafe { libc::madvise(part.as_ptr().cast(), part.len(), libc::MADV_HUGEPAGE) };
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        let (start, size) = (self.span.as_ptr(), self.span.len());
        // SAFETY: this gives back the block just as `new` took it.
        unsafe {
            if size < MAPPED_FROM {
                System.dealloc(start, small_layout(size));
            } else {
                libc::munmap(start.cast(), mapped_size(size));
            }
        }
    }
}

fn small_layout(size: usize) -> Layout {
    Layout::from_size_align(size + SLACK, MEMORY_ALIGNMENT as usize).expect("the size is small")
}

pub(super) fn mapped_size(size: usize) -> usize {
    (size + SLACK).next_multiple_of(PAGE)
}

/// # Safety
/// If there is a `start`, the pages from there on are the caller's to replace.
unsafe fn map(start: Option<NonNull<u8>>, size: usize) -> Option<NonNull<u8>> {
    let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    let (address, placement) =
        start.map_or((std::ptr::null_mut(), 0), |start| (start.as_ptr(), libc::MAP_FIXED));
    // SAFETY: the caller's promise.
    let start = unsafe { libc::mmap(address.cast(), size, access, flags | placement, -1, 0) };
    if start == libc::MAP_FAILED {
        return None;
    }
    NonNull::new(start.cast())
}
