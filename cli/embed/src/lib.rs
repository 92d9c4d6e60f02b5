//! Puts the project's shared libraries inside the `tickpipe` command, because `cargo install` installs
//! only executables.
//!
//! Stable cargo cannot tell a crate where a dependency's shared library is. But it builds that
//! library beside the dependency's rlib, and passes the rlib's path to the compiler, in whose
//! process a macro runs. So each is compiled once, in whatever directory and profile.

use std::path::Path;

use proc_macro::TokenStream;

/// The bytes of the shared library of the crate that is named. Empty when no code is generated, as in `cargo check`.
#[proc_macro]
pub fn library(name: TokenStream) -> TokenStream {
    let prefix = format!("{name}=");
    let library = std::env::args_os().find_map(|argument| {
        let rlib = argument.to_str()?.strip_prefix(&prefix)?.strip_suffix(".rlib")?;
        std::path::absolute(Path::new(&format!("{rlib}.so"))).ok()
    });
    let expansion = library.map_or("&[]".to_owned(), |path| format!("include_bytes!({path:?})"));
    expansion.parse().expect("an expression")
}
