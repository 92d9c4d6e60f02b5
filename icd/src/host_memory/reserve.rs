//! The library's allocator: the C runtime's, with a reserve for when that fails. It serves the driver's
//! own Rust code alone; the host's allocations do not pass through it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::mem::MaybeUninit;
use std::ptr::{NonNull, null_mut};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use linked_list_allocator::Heap;
use tickpipe_wsi::lock;

use crate::error::{Error, Result};

/// Pages that have never been needed cost no memory.
const RESERVE_BYTES: usize = 32 << 20;
/// A larger request simply fails, so that no single one can take what all the others need.
const LARGEST_BLOCK: usize = RESERVE_BYTES / 4;

static mut STORAGE: [MaybeUninit<u8>; RESERVE_BYTES] = [MaybeUninit::uninit(); _];
static RESERVE: Mutex<Heap> = Mutex::new(Heap::empty());
/// The bytes of the reserve that are in use, for readers that take no lock.
static USED: AtomicUsize = AtomicUsize::new(0);
/// The reserve has been drawn on, and the system has not been seen to recover.
static IS_SHORT: AtomicBool = AtomicBool::new(false);

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Fails while the driver is living on its reserve.
#[inline]
pub(crate) fn check() -> Result<()> {
    if IS_SHORT.load(Relaxed) && !system_has_recovered() {
        return Err(Error::out_of_memory());
    }
    Ok(())
}

/// Whether work that is under way, and has no call to fail, must be given up.
#[inline]
pub(crate) fn is_nearly_gone() -> bool {
    USED.load(Relaxed) > RESERVE_BYTES / 2 && !system_has_recovered()
}

#[cold]
fn system_has_recovered() -> bool {
    let layout = Layout::new::<[u8; LARGEST_BLOCK]>();
    // SAFETY: the layout is not empty. The compiler would take an allocation that nobody sees for granted.
    let probe = std::hint::black_box(unsafe { System.alloc(layout) });
    if !probe.is_null() {
        // SAFETY: the block has just been allocated with this layout.
        unsafe { System.dealloc(probe, layout) };
        IS_SHORT.store(false, Relaxed);
    }
    !probe.is_null()
}

#[inline]
fn is_from_reserve(block: *mut u8) -> bool {
    block.addr().wrapping_sub((&raw const STORAGE).addr()) < RESERVE_BYTES
}

#[cold]
fn take(layout: Layout) -> *mut u8 {
    if layout.size() > LARGEST_BLOCK {
        return null_mut();
    }
    let mut reserve = lock(&RESERVE);
    if reserve.size() == 0 {
        // SAFETY: this happens once, and nothing else touches the storage.
        unsafe { reserve.init((&raw mut STORAGE).cast(), RESERVE_BYTES) };
    }
    let block = reserve.allocate_first_fit(layout);
    USED.store(reserve.used(), Relaxed);
    IS_SHORT.store(true, Relaxed);
    block.map_or(null_mut(), NonNull::as_ptr)
}

/// # Safety
/// `block` came from [`take`] with this layout, and is not used again.
#[cold]
unsafe fn give_back(block: *mut u8, layout: Layout) {
    let mut reserve = lock(&RESERVE);
    // SAFETY: the caller's promise.
    unsafe { reserve.deallocate(NonNull::new_unchecked(block), layout) };
    USED.store(reserve.used(), Relaxed);
    IS_SHORT.fetch_and(reserve.used() > 0, Relaxed);
}

struct Allocator;

// SAFETY: each block comes from one of two sound allocators, and its address tells which must take it back.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the system asks what our caller has promised.
        let block = unsafe { System.alloc(layout) };
        if block.is_null() { take(layout) } else { block }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        let mut block = unsafe { System.alloc_zeroed(layout) };
        if block.is_null() {
            block = take(layout);
            if !block.is_null() {
                // SAFETY: the block is new, and has that size.
                unsafe { block.write_bytes(0, layout.size()) };
            }
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block goes back where it came from.
        unsafe {
            if is_from_reserve(block) { give_back(block, layout) } else { System.dealloc(block, layout) }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        if !is_from_reserve(block) {
            // SAFETY: the block is the system's, and stays valid if this fails.
            let resized = unsafe { System.realloc(block, layout, new_size) };
            if !resized.is_null() {
                return resized;
            }
        }
        // SAFETY: the caller promises a size that suits the alignment, and both blocks hold what is copied.
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(new_size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
