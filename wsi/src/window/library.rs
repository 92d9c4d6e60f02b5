//! The libraries of the window systems load on first use, so that a bare container needs none.

use libloading::Library;

use super::Lost;

/// # Safety
/// Loading the library is harmless, and `Function` is the symbol's type.
pub(super) unsafe fn load<Function: Copy>(name: &str, symbol: &str) -> Result<(Library, Function), Lost> {
    let refuse = |error: libloading::Error| match std::error::Error::source(&error) {
        Some(cause) => Lost::because(format_args!("cannot load {name}: {cause}")),
        None => Lost::because(format_args!("cannot load {name}: {error}")),
    };
    // SAFETY: the caller's promise.
    unsafe {
        let library = Library::new(name).map_err(refuse)?;
        let function = *library.get::<Function>(symbol).map_err(refuse)?;
        Ok((library, function))
    }
}
