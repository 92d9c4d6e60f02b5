//! The driver's library and manifest, and the lockstep library, as files, which is how loaders want them.
//!
//! The command carries the libraries inside itself. It uses a packaged copy if that is the same, and
//! otherwise lays one down in the user's cache. Neither is in a directory that the loader searches.

use std::ffi::CString;
use std::fs::{self, DirBuilder, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, bail, ensure};

const LIBRARY: &[u8] = tickpipe_embed::library!(vulkan_tickpipe);
const LIBRARY_NAME: &str = "libvulkan_tickpipe.so";
const LOCKSTEP: &[u8] = tickpipe_embed::library!(tickpipe_lockstep);
const LOCKSTEP_NAME: &str = "libtickpipe_lockstep.so";
const MANIFEST_NAME: &str = "icd.json";
const COPY_PREFIX: &str = "driver-";
/// Copies from other builds may be in use, so the cache keeps this many of the latest.
const COPIES_KEPT: usize = 4;

/// A directory that holds all three.
pub(crate) struct Installation(PathBuf);

impl Installation {
    pub(crate) fn find_or_create() -> Result<Self> {
        ensure!(!LIBRARY.is_empty(), "this command was built without its driver; build it with cargo");
        if let Some(packaged) = Self::packaged() {
            return Ok(packaged);
        }
        let mut refusals = Vec::new();
        for cache in cache_directories() {
            match Self::create_in(&cache) {
                Ok(installation) => return Ok(installation),
                Err(error) => refusals.push(format!("{}: {error}", cache.display())),
            }
        }
        bail!(
            "nowhere to put the driver ({}); set XDG_CACHE_HOME to a writable directory",
            refusals.join("; ")
        )
    }

    pub(crate) fn library(&self) -> PathBuf {
        self.0.join(LIBRARY_NAME)
    }

    pub(crate) fn lockstep_library(&self) -> PathBuf {
        self.0.join(LOCKSTEP_NAME)
    }

    pub(crate) fn manifest(&self) -> PathBuf {
        self.0.join(MANIFEST_NAME)
    }

    fn packaged() -> Option<Self> {
        let prefix = std::env::current_exe().ok()?.parent()?.parent()?.to_owned();
        let packaged = Self(prefix.join("lib/tickpipe"));
        let is_ours = holds(&packaged.library(), LIBRARY) && holds(&packaged.lockstep_library(), LOCKSTEP);
        (packaged.manifest().is_file() && is_ours).then_some(packaged)
    }

    fn create_in(cache: &Path) -> io::Result<Self> {
        if cache.as_os_str().as_bytes().contains(&b':') {
            return Err(io::Error::other("the Vulkan loader would split this path at its colon"));
        }
        create_private_directory(cache)?;
        let mut hasher = DefaultHasher::new();
        hasher.write(LIBRARY);
        hasher.write(LOCKSTEP);
        let copy =
            Self(cache.join(format!("{COPY_PREFIX}{}-{:016x}", env!("CARGO_PKG_VERSION"), hasher.finish())));
        fs::create_dir_all(&copy.0)?;
        put(&copy.library(), LIBRARY)?;
        put(&copy.lockstep_library(), LOCKSTEP)?;
        let manifest = include_str!("../../../icd.json").replace("./target/release/", "./");
        put(&copy.manifest(), manifest.as_bytes())?;
        // Tidying is a courtesy: it must not stop a run, on a read-only cache say.
        let _ = File::open(&copy.0).and_then(|directory| directory.set_modified(SystemTime::now()));
        let _ = remove_old_copies(cache);
        Ok(copy)
    }
}

fn user() -> libc::uid_t {
    // SAFETY: the call has no preconditions.
    unsafe { libc::geteuid() }
}

/// The places to try, best first.
fn cache_directories() -> Vec<PathBuf> {
    let directory =
        |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = directory("XDG_CACHE_HOME").or_else(|| Some(directory("HOME")?.join(".cache")));
    let own = [cache, directory("XDG_RUNTIME_DIR")].into_iter().flatten().map(|path| path.join("tickpipe"));
    let temporary = directory("TMPDIR").unwrap_or_else(|| "/tmp".into());
    own.chain([temporary.join(format!("tickpipe-{}", user()))]).collect()
}

/// Code will be loaded from the directory, so nobody else may be able to write there.
fn create_private_directory(path: &Path) -> io::Result<()> {
    const WRITABLE_BY_OTHERS: u32 = 0o022;
    DirBuilder::new().recursive(true).mode(0o700).create(path)?;
    let (link, directory) = (fs::symlink_metadata(path)?, fs::metadata(path)?);
    if link.uid() != user() || directory.uid() != user() || directory.mode() & WRITABLE_BY_OTHERS != 0 {
        return Err(io::Error::other("other users can write there"));
    }
    if forbids_code(path) {
        return Err(io::Error::other("it is mounted noexec"));
    }
    Ok(())
}

fn forbids_code(directory: &Path) -> bool {
    let Ok(path) = CString::new(directory.as_os_str().as_bytes()) else { return false };
    // SAFETY: the structure is plain numbers, and the path a C string.
    unsafe {
        let mut mount: libc::statvfs = std::mem::zeroed();
        libc::statvfs(path.as_ptr(), &mut mount) == 0 && mount.f_flag & libc::ST_NOEXEC != 0
    }
}

fn holds(path: &Path, contents: &[u8]) -> bool {
    fs::read(path).is_ok_and(|found| found == contents)
}

/// Writes by renaming, so that a concurrent run sees the whole file or none.
fn put(path: &Path, contents: &[u8]) -> io::Result<()> {
    if !holds(path, contents) {
        let mut draft = tempfile::NamedTempFile::new_in(path.with_file_name(""))?;
        draft.write_all(contents)?;
        draft.persist(path)?;
    }
    Ok(())
}

fn remove_old_copies(cache: &Path) -> io::Result<()> {
    let mut copies = Vec::new();
    for entry in fs::read_dir(cache)? {
        let entry = entry?;
        if entry.file_name().as_bytes().starts_with(COPY_PREFIX.as_bytes()) {
            copies.push((entry.metadata()?.modified()?, entry.path()));
        }
    }
    copies.sort();
    copies.iter().rev().skip(COPIES_KEPT).try_for_each(|(_, path)| fs::remove_dir_all(path))
}
