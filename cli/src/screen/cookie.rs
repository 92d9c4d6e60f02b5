//! The secret that a client has to show to the X server.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub(super) const PROTOCOL: &[u8] = b"MIT-MAGIC-COOKIE-1";
/// In an Xauthority file: an entry that holds whatever the host is called.
const ANY_HOST: u16 = 0xffff;

pub(super) struct Cookie {
    pub(super) secret: [u8; 16],
    /// An Xauthority file. It has no name but this process's descriptor, so it cannot be left behind.
    pub(super) path: PathBuf,
    _file: File,
}

/// Under `/proc`, a process can open another's files only if it has all of that one's capabilities. Run
/// as root, Chromium's GPU process gives its own up before it connects.
pub(super) fn share_with_powerless_programs() {
    const VERSION_3: u32 = 0x2008_0522;
    let (header, no_capabilities) = ([VERSION_3, 0], [0_u32; 6]);
    // SAFETY: both arrays have the size that this version wants. The call concerns this thread alone.
    unsafe { libc::syscall(libc::SYS_capset, header.as_ptr(), no_capabilities.as_ptr()) };
}

impl Cookie {
    pub(super) fn new(display_number: u16) -> Result<Self> {
        let mut secret = [0; 16];
        File::open("/dev/urandom")
            .and_then(|mut source| source.read_exact(&mut secret))
            .context("/dev/urandom")?;

        let mut entry = ANY_HOST.to_be_bytes().to_vec();
        let host = b"".as_slice();
        for field in [host, display_number.to_string().as_bytes(), PROTOCOL, &secret] {
            entry.extend((field.len() as u16).to_be_bytes());
            entry.extend(field);
        }
        let mut file = nameless_file()?;
        file.write_all(&entry)?;

        let process = fs::read_link("/proc/self").context("/proc/self")?;
        let path = Path::new("/proc").join(process).join(format!("fd/{}", file.as_raw_fd()));
        Ok(Self { secret, path, _file: file })
    }
}

pub(super) fn nameless_file() -> Result<File> {
    tempfile::tempfile().with_context(|| format!("cannot write in {}", std::env::temp_dir().display()))
}
