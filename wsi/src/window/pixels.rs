//! The memory of a swapchain image: rows of BGRA pixels, in a mapping that a server can share.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd};
use std::ptr::NonNull;

use crate::scenario::Size;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub size: Size,
    /// The bytes from one row to the next.
    pub row_pitch: usize,
    /// The bytes to allocate, which may be more than the rows need.
    pub length: usize,
}

#[derive(Debug)]
pub struct Pixels {
    start: NonNull<u8>,
    layout: Layout,
    /// An anonymous file, which needs no /dev/shm.
    file: Option<File>,
}

// SAFETY: the mapping belongs to no thread. Acquire and present decide who may use it when.
unsafe impl Send for Pixels {}
// SAFETY: as above.
unsafe impl Sync for Pixels {}

impl Pixels {
    pub(super) fn private(layout: Layout) -> io::Result<Self> {
        Self::map(layout, None)
    }

    pub(super) fn shared(layout: Layout) -> io::Result<Self> {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: `limit` is a valid place for the result.
        unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
        // Growing a file past `ulimit -f` would end the process with a signal.
        if layout.length as u64 > limit.rlim_cur {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        // SAFETY: the name is a C string.
        let descriptor = unsafe { libc::memfd_create(c"tickpipe-image".as_ptr(), libc::MFD_CLOEXEC) };
        if descriptor < 0 {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: the descriptor is new, so it has no other owner.
        let file = unsafe { File::from_raw_fd(descriptor) };
        file.set_len(layout.length as u64)?;
        Self::map(layout, Some(file))
    }

    fn map(layout: Layout, file: Option<File>) -> io::Result<Self> {
        let Layout { size, row_pitch, length } = layout;
        let rows = row_pitch.checked_mul(size.height as usize);
        assert!(row_pitch >= size.width as usize * 4 && rows.is_some_and(|rows| rows <= length));
        let (flags, descriptor) = match &file {
            Some(file) => (libc::MAP_SHARED, file.as_raw_fd()),
            None => (libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1),
        };
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: a new mapping at an address of the kernel's choice touches nothing else.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), length, access, flags, descriptor, 0) };
        match NonNull::new(start.cast()) {
            Some(pixels) if start != libc::MAP_FAILED => Ok(Self { start: pixels, layout, file }),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// The first of the layout's `length` bytes, which stay readable and writable while `self` lives.
    pub fn start(&self) -> NonNull<u8> {
        self.start
    }

    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    pub(crate) fn size(&self) -> Size {
        self.layout.size
    }

    pub(super) fn file(&self) -> Option<BorrowedFd<'_>> {
        self.file.as_ref().map(File::as_fd)
    }

    /// One row of a presented image, without its padding.
    pub(crate) fn row(&self, y: u32) -> &[u8] {
        assert!(y < self.layout.size.height);
        // SAFETY: `map` checked that every row lies in the mapping, and Vulkan forbids writing to an
        // image between its present and its next acquire.
        unsafe {
            let row = self.start.add(y as usize * self.layout.row_pitch);
            std::slice::from_raw_parts(row.as_ptr(), self.layout.size.width as usize * 4)
        }
    }
}

impl Drop for Pixels {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `map` made, and its users kept `self` alive.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.layout.length) };
    }
}
