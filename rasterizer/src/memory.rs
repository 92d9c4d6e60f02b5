//! Spans of device memory.

use std::ptr::NonNull;

/// Readable bytes that follow every allocation, so that a narrow element may be read as a whole vector.
pub const SLACK: usize = 64;

/// A span of device memory. The application decides who reads and writes it when, so it is a raw
/// span rather than a Rust reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Memory {
    start: NonNull<u8>,
    len: usize,
}

// SAFETY: a span is only an address; Vulkan makes the application order accesses to what lies there.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}

impl Default for Memory {
    /// An empty span that still has its slack.
    fn default() -> Self {
        static NOTHING: [u32; SLACK / 4] = [0; SLACK / 4];
        Self { start: NonNull::from(&NOTHING).cast(), len: 0 }
    }
}

impl Memory {
    /// # Safety
    /// For as long as the span or a part of it is used, `len` bytes from `start` must be readable and
    /// writable, and [`SLACK`] more readable.
    pub unsafe fn new(start: NonNull<u8>, len: usize) -> Self {
        Self { start, len }
    }

    /// Memory whose length only the application knows.
    ///
    /// # Safety
    /// It may only be given to a copy whose region lies inside the real memory.
    pub unsafe fn without_end(start: NonNull<u8>) -> Self {
        Self { start, len: 1 << 46 }
    }

    pub fn as_ptr(self) -> *mut u8 {
        self.start.as_ptr()
    }

    pub fn len(self) -> usize {
        self.len
    }

    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// As much of `offset..offset + len` as lies inside this span.
    pub fn slice(self, offset: usize, len: usize) -> Self {
        let offset = offset.min(self.len);
        // SAFETY: `offset` is within the span.
        Self { start: unsafe { self.start.add(offset) }, len: len.min(self.len - offset) }
    }

    /// The value at a byte offset, if all of it lies inside the span.
    pub fn read<T: bytemuck::AnyBitPattern>(self, offset: usize) -> Option<T> {
        let part = self.slice(offset, size_of::<T>());
        // SAFETY: the part holds a whole `T`, and any bits are a valid one.
        (part.len == size_of::<T>()).then(|| unsafe { part.start.cast::<T>().read_unaligned() })
    }

    /// Writes as much of `bytes` at `offset` as fits.
    pub fn write(self, offset: usize, bytes: &[u8]) {
        let part = self.slice(offset, bytes.len());
        // SAFETY: the part is writable and no longer than `bytes`.
        unsafe { std::ptr::copy(bytes.as_ptr(), part.as_ptr(), part.len) }
    }

    /// Copies as much of `source` as fits. The two may overlap.
    pub fn copy_from(self, source: Self) {
        // SAFETY: both spans hold at least that many bytes.
        unsafe { std::ptr::copy(source.as_ptr(), self.as_ptr(), self.len.min(source.len)) }
    }

    /// Asks the processor to start fetching the span into its cache.
    #[inline]
    pub(crate) fn prefetch(self) {
        #[cfg(target_arch = "x86_64")]
        for line in (0..self.len).step_by(64) {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: every x86-64 processor has the instruction, and it never faults.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(self.as_ptr().wrapping_add(line).cast()) }
        }
        #[cfg(target_arch = "aarch64")]
        for line in (0..self.len).step_by(64) {
            let address = self.as_ptr().wrapping_add(line);
            // SAFETY: the instruction never faults, and changes nothing.
            unsafe { std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly)) }
        }
    }

    /// # Safety
    /// Nothing may write the span while the slice lives.
    pub unsafe fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: the span is readable, and the caller rules out writers.
        unsafe { std::slice::from_raw_parts(self.as_ptr(), self.len) }
    }

    /// # Safety
    /// Nothing else may read or write the span while the slice lives.
    pub(crate) unsafe fn bytes_mut<'a>(self) -> &'a mut [u8] {
        // SAFETY: the span is writable, and the caller rules out other users.
        unsafe { std::slice::from_raw_parts_mut(self.as_ptr(), self.len) }
    }
}
