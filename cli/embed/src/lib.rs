//! Puts the driver's shared library inside the `tickpipe` command, because `cargo install` installs
//! only executables.
//!
//! Stable cargo cannot tell a crate where a dependency's shared library is. But it builds that
//! library beside the dependency's rlib, and passes the rlib's path to the compiler, in whose
//! process a macro runs. So the driver is compiled once, in whatever directory and profile.

use std::path::Path;

use proc_macro::TokenStream;

/// The bytes of `libvulkan_tickpipe.so`. Empty when no code is generated, as in `cargo check`.
#[proc_macro]
pub fn driver_library(_input: TokenStream) -> TokenStream {
    let library = std::env::args_os().find_map(|argument| {
        let rlib = argument.to_str()?.strip_prefix("vulkan_tickpipe=")?.strip_suffix(".rlib")?;
        std::path::absolute(Path::new(&format!("{rlib}.so"))).ok()
    });
    let expansion = library.map_or("&[]".to_owned(), |path| format!("include_bytes!({path:?})"));
    expansion.parse().expect("an expression")
}
