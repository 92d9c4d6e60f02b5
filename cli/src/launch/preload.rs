//! Getting the lockstep library into a program.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail};

use super::Variables;

/// The variables that preload `library`. What the user has in them stays, and stays first, as a
/// sanitizer's runtime must.
pub(crate) fn variables(library: &Path) -> Variables {
    let name = library.file_name().unwrap_or_default();
    let is_ours = |entry: &Path| entry.file_name() == Some(name);
    // LD_PRELOAD is split at spaces, and LD_LIBRARY_PATH is not.
    let mut variables = if library.as_os_str().as_bytes().contains(&b' ') {
        let folder = library.parent().unwrap_or(library);
        vec![
            appended("LD_PRELOAD", name, is_ours),
            appended("LD_LIBRARY_PATH", folder.as_os_str(), |entry| entry == folder),
        ]
    } else {
        vec![appended("LD_PRELOAD", library.as_os_str(), is_ours)]
    };
    // The library reads this alone, so it is set even if a scenario names the clock.
    variables.push(("TICKPIPE_CLOCK", "lockstep".into()));
    variables
}

/// A list from the environment with `last` at its end, and without what an outer `run` has added.
fn appended(name: &'static str, last: &OsStr, is_ours: impl Fn(&Path) -> bool) -> (&'static str, OsString) {
    let mut list = OsString::new();
    let own = env::var_os(name).filter(|own| !own.is_empty());
    for entry in own.iter().flat_map(env::split_paths).filter(|entry| !is_ours(entry)) {
        list.extend([entry.as_os_str(), ":".as_ref()]);
    }
    list.push(last);
    (name, list)
}

/// Runs the command again from its start, if it is to be on the lockstep clock itself and is not.
pub(crate) fn restart_if_needed(variables: &Variables) -> Result<()> {
    let is_set = |(name, value): &(&str, OsString)| env::var_os(name).as_ref() == Some(value);
    if variables.iter().all(|(name, _)| *name != "LD_PRELOAD") || variables.iter().all(is_set) {
        return Ok(());
    }
    Err(Command::new(env::current_exe()?).args(env::args_os().skip(1)).envs(variables.clone()).exec().into())
}

/// Refuses a program that would ignore the library. Where a script leads to one, the driver says so.
pub(crate) fn check_program(program: &OsStr) -> Result<()> {
    let Some(obstacle) = find(program).and_then(|path| obstacle(&path)) else { return Ok(()) };
    bail!(
        "--clock lockstep: {} {obstacle}, so the clock's library cannot be preloaded into it",
        program.display()
    )
}

fn find(program: &OsStr) -> Option<PathBuf> {
    const EXECUTABLE: u32 = 0o111;
    if program.as_bytes().contains(&b'/') {
        return Some(program.into());
    }
    let runs =
        |path: &PathBuf| fs::metadata(path).is_ok_and(|it| it.is_file() && it.mode() & EXECUTABLE != 0);
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(program)).find(runs)
}

fn obstacle(path: &Path) -> Option<&'static str> {
    let details = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    let (mut file, mut header) = (File::open(path).ok()?, [0; 64]);
    file.read_exact(&mut header).ok().filter(|()| header.starts_with(b"\x7fELF"))?;
    // SAFETY: the calls have no preconditions.
    let (user, group) = unsafe { (libc::getuid(), libc::getgid()) };
    let changes_user = details.mode() & libc::S_ISUID != 0 && details.uid() != user
        || details.mode() & libc::S_ISGID != 0 && details.gid() != group;
    if header[libc::EI_CLASS] == libc::ELFCLASS32 {
        return Some("is a 32-bit program");
    }
    if changes_user {
        return Some("is setuid or setgid");
    }
    is_static(&file, &header)?.then_some("is linked statically")
}

/// A dynamic program names its loader. The loader itself, which can be run too, has a name as a library.
fn is_static(file: &File, header: &[u8; 64]) -> Option<bool> {
    const DT_SONAME: u64 = 14;
    const DYNAMIC_ENTRY_BYTES: usize = 16;
    const MOST_DYNAMIC_BYTES: u64 = 1 << 16;
    let read = |offset: u64| {
        let mut bytes = [0; 8];
        file.read_exact_at(&mut bytes, offset).ok().map(|()| u64::from_le_bytes(bytes))
    };
    let half = |at: usize| u64::from(u16::from_le_bytes([header[at], header[at + 1]]));
    let (table, entry_size, entries) = (read(32)?, half(54), half(56));
    for index in 0..entries {
        let segment = table.checked_add(index * entry_size)?;
        match read(segment)? as u32 {
            libc::PT_INTERP => return Some(false),
            libc::PT_DYNAMIC => {
                let (start, length) = (read(segment + 8)?, read(segment + 32)?.min(MOST_DYNAMIC_BYTES));
                let mut tags =
                    (start..start.checked_add(length)?).step_by(DYNAMIC_ENTRY_BYTES).map_while(read);
                if tags.any(|tag| tag == DT_SONAME) {
                    return Some(false);
                }
            }
            _ => {}
        }
    }
    Some(true)
}
