//! Executable memory. It is written first and then made executable, and is never both at once.

use std::io;
use std::ptr::{NonNull, null_mut};

use crate::instruction_cache::Publication;

pub(crate) struct CodeMemory {
    start: NonNull<u8>,
    length: usize,
    publication: Publication,
}

// SAFETY: the mapping belongs to this value alone, and nothing writes to it once it is made.
unsafe impl Send for CodeMemory {}
// SAFETY: as for `Send`.
unsafe impl Sync for CodeMemory {}

impl CodeMemory {
    pub(crate) fn new(bytes: &[u8]) -> io::Result<Self> {
        let length = bytes.len();
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_POPULATE;
        // SAFETY: a fresh anonymous mapping touches no memory that exists.
        let address =
            unsafe { libc::mmap(null_mut(), length, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
        let start = NonNull::new(address.cast::<u8>()).filter(|_| address != libc::MAP_FAILED);
        let start = start.ok_or_else(io::Error::last_os_error)?;
        // SAFETY: the mapping is writable, `length` bytes long, and nothing else refers to it.
        let code = unsafe { std::slice::from_raw_parts_mut(start.as_ptr(), length) };
        code.copy_from_slice(bytes);
        let memory = Self { start, length, publication: Publication::new(code) };
        // SAFETY: it is our own mapping, and nothing will write to it again.
        let status = unsafe { libc::mprotect(address, length, libc::PROT_READ | libc::PROT_EXEC) };
        if status == 0 { Ok(memory) } else { Err(io::Error::last_os_error()) }
    }

    /// A thread calls this before it runs the code.
    #[inline]
    pub(crate) fn make_visible(&self) {
        self.publication.receive();
    }

    #[inline]
    pub(crate) fn address(&self, offset: usize) -> *const u8 {
        self.start.as_ptr().wrapping_add(offset)
    }
}

impl Drop for CodeMemory {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and its code only runs while it is borrowed.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.length) };
    }
}
