//! Whether this process can open a window.

use anyhow::{Context, Result, bail};

/// Looks ahead of winit, which panics where the keyboard's library is missing.
pub(crate) fn require() -> Result<()> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let keyboard_library = if is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET") {
        "libxkbcommon.so.0"
    } else if is_set("DISPLAY") {
        "libxkbcommon-x11.so.0"
    } else {
        bail!("there is no window system (neither DISPLAY nor WAYLAND_DISPLAY is set)");
    };
    // SAFETY: the library has no initialisers with preconditions.
    let loaded = unsafe { libloading::Library::new(keyboard_library) };
    loaded
        .ok()
        .map(drop)
        .with_context(|| format!("a window needs {keyboard_library}, which is not installed"))
}
