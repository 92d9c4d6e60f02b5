//! The memory of a swapchain image: rows of pixels, in a mapping that a server can share.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::ptr::NonNull;

use serde::{Deserialize, Serialize};

use crate::picture::{Canvas, Image};
use crate::scenario::{PixelFormat, Size};

/// Rows have no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    pub size: Size,
    pub format: PixelFormat,
    /// The bytes to allocate, which may be more than the rows need.
    pub length: usize,
}

impl Layout {
    /// With no byte to spare.
    pub fn tight(size: Size, format: PixelFormat) -> Self {
        Self { size, format, length: size.pixels().saturating_mul(format.bytes()) }
    }

    pub(crate) fn row_pitch(self) -> usize {
        self.size.width as usize * self.format.bytes()
    }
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
    pub(crate) fn private(layout: Layout) -> io::Result<Self> {
        Self::map(layout, None)
    }

    pub(crate) fn shared(layout: Layout) -> io::Result<Self> {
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

    /// An image that another process has shared.
    pub fn of_file(layout: Layout, file: OwnedFd) -> io::Result<Self> {
        let file = File::from(file);
        if file.metadata()?.len() < layout.length as u64 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Self::map(layout, Some(file))
    }

    fn map(layout: Layout, file: Option<File>) -> io::Result<Self> {
        let Layout { size, format, length } = layout;
        if size.pixels() == 0 || length < Layout::tight(size, format).length {
            return Err(io::ErrorKind::InvalidInput.into());
        }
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

    pub(crate) fn file(&self) -> Option<BorrowedFd<'_>> {
        self.file.as_ref().map(File::as_fd)
    }

    /// All rows of a presented image.
    pub(crate) fn bytes(&self) -> &[u8] {
        let length = self.layout.row_pitch() * self.layout.size.height as usize;
        // SAFETY: `map` checked that every row lies in the mapping, and Vulkan forbids writing to an
        // image between its present and its next acquire. A shared presentable image may change, but its
        // bytes are only ever taken for colours, of which any will do.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), length) }
    }

    pub fn image(&self) -> Image<'_> {
        Image { bytes: self.bytes(), size: self.size() }
    }

    /// # Safety
    /// Nothing else in this process reads or writes the pixels during `paint`.
    pub(super) unsafe fn as_canvas(&self, paint: impl FnOnce(Canvas)) {
        // SAFETY: the caller's promise. The mapping begins a page, and each pixel has four bytes or more.
        let pixels =
            unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr().cast(), self.size().pixels()) };
        paint(Canvas { pixels, size: self.size() });
    }
}

impl Drop for Pixels {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `map` made, and its users kept `self` alive.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.layout.length) };
    }
}
