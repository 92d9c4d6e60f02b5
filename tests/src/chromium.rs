//! Headless Chromium, for the tests that open a page.

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

/// Makes `chromium` print the document of `page`, offline. The profile must be kept until it has run.
#[must_use]
pub fn dump_page(chromium: &mut Command, page: &Path) -> TempDir {
    // Not under the build directory, because it holds a socket, whose path has to be short.
    let profile = tempfile::tempdir().unwrap();
    chromium.args(["--headless", "--no-first-run", "--disable-sync", "--disable-quic"]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.arg(format!("--user-data-dir={}", profile.path().display()));
    // SAFETY: the call has no preconditions.
    if unsafe { libc::geteuid() } == 0 {
        // Chromium's sandbox refuses to start as root.
        chromium.arg("--no-sandbox");
    }
    chromium.arg("--dump-dom").arg(page);
    profile
}
