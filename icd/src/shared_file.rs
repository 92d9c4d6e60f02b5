//! The file behind memory or a semaphore that is exported as an opaque descriptor.
//!
//! It lives in memory alone, and its size is sealed: no other holder can cut it short under our mapping.

use std::ffi::{CStr, c_int};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd};
use std::ptr::NonNull;

use crate::error::{Error, Result};
use crate::vk;

const SEALS: c_int = libc::F_SEAL_SHRINK | libc::F_SEAL_GROW | libc::F_SEAL_SEAL;

pub(crate) struct SharedFile {
    file: File,
    size: usize,
}

impl SharedFile {
    /// Zeros. The name shows in `/proc`.
    pub(crate) fn new(name: &CStr, size: usize) -> Result<Self> {
        // SAFETY: the name is a C string, and the descriptor is new.
        let file =
            unsafe { own(libc::memfd_create(name.as_ptr(), libc::MFD_CLOEXEC | libc::MFD_ALLOW_SEALING)) }?;
        file.set_len(size as u64).map_err(refusal)?;
        // SAFETY: the call touches no memory.
        if unsafe { libc::fcntl(file.as_raw_fd(), libc::F_ADD_SEALS, SEALS) } != 0 {
            return Err(refusal(io::Error::last_os_error()));
        }
        Ok(Self { file, size })
    }

    /// Makes something of an exported file. As Vulkan asks, the descriptor is closed only if that succeeds.
    ///
    /// # Safety
    /// The application gives up the descriptor.
    pub(crate) unsafe fn import<T>(
        descriptor: c_int,
        what: &str,
        size: usize,
        make: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        let foreign = || {
            let explanation =
                format!("cannot import descriptor {descriptor}: this driver did not export it as {what}");
            Error::new(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE, explanation)
        };
        // SAFETY: the call touches no memory, and fails for a descriptor that is not open.
        let seals = unsafe { libc::fcntl(descriptor, libc::F_GET_SEALS) };
        if seals < 0 || seals & SEALS != SEALS {
            return Err(foreign());
        }
        // SAFETY: the copy is new.
        let file = unsafe { own(libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 0)) }?;
        if file.metadata().map_err(refusal)?.len() != size as u64 {
            return Err(foreign());
        }
        let made = make(Self { file, size })?;
        // SAFETY: the caller's promise.
        unsafe { libc::close(descriptor) };
        Ok(made)
    }

    /// A new descriptor, which is the application's to close.
    pub(crate) fn export(&self) -> Result<c_int> {
        Ok(self.file.try_clone().map_err(refusal)?.into_raw_fd())
    }

    /// Maps the whole file: in place of the pages at `start`, or else anywhere.
    ///
    /// # Safety
    /// If there is a `start`, a mapping of the caller's that is at least as large begins there.
    pub(crate) unsafe fn map(&self, start: Option<NonNull<u8>>) -> Result<NonNull<u8>> {
        let (address, flags) = match start {
            Some(start) => (start.as_ptr().cast(), libc::MAP_SHARED | libc::MAP_FIXED),
            None => (std::ptr::null_mut(), libc::MAP_SHARED),
        };
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: the caller's promise.
        let start = unsafe { libc::mmap(address, self.size, access, flags, self.file.as_raw_fd(), 0) };
        let mapped = NonNull::new(start.cast()).filter(|_| start != libc::MAP_FAILED);
        mapped.ok_or_else(|| refusal(io::Error::last_os_error()))
    }
}

/// # Safety
/// The descriptor is nobody else's, or is the failure of the call that has just returned it.
unsafe fn own(descriptor: c_int) -> Result<File> {
    if descriptor < 0 {
        return Err(refusal(io::Error::last_os_error()));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { File::from_raw_fd(descriptor) })
}

fn refusal(error: io::Error) -> Error {
    let code = match error.raw_os_error() {
        Some(libc::EMFILE | libc::ENFILE) => vk::Result::ERROR_TOO_MANY_OBJECTS,
        _ => vk::Result::ERROR_OUT_OF_HOST_MEMORY,
    };
    Error::new(code, format!("the system refused a file to share between processes: {error}"))
}
