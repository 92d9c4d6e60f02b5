//! Where tests keep their files: under the build directory, so that they can be looked at afterwards.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// The directory of the test program, where cargo also puts the driver's library.
pub(crate) fn program_directory() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().to_owned()
}

/// A directory under `target/PROFILE/test-files`.
pub(crate) fn directory(name: impl AsRef<Path>) -> PathBuf {
    let directory = program_directory().with_file_name("test-files").join(name);
    fs::create_dir_all(&directory).unwrap();
    directory
}

/// The running test's full name, which the test runner gives to its thread.
pub(crate) fn test_name() -> String {
    std::thread::current().name().expect("call this on the test's own thread").to_owned()
}

/// The running test's own directory. It starts empty, and the test's [`crate::Child`]ren share it.
pub fn scratch_directory() -> PathBuf {
    static EMPTIED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    let name = PathBuf::from(program_name()).join(test_name().replace("::", "."));
    let path = directory(&name);
    if !crate::process::is_child() && EMPTIED.lock().unwrap().insert(path.clone()) {
        fs::remove_dir_all(&path).unwrap();
    }
    directory(&name)
}

/// The test program's name without cargo's hash.
fn program_name() -> String {
    let path = std::env::current_exe().unwrap();
    let name = path.file_name().unwrap().to_string_lossy();
    name.split('-').next().unwrap().to_owned()
}

/// A name beside `path` that no other thread or process uses, to write to and then rename.
pub(crate) fn draft_of(path: &Path) -> PathBuf {
    // SAFETY: the call has no preconditions.
    let thread = unsafe { libc::gettid() };
    path.with_added_extension(format!("{thread}.draft"))
}
