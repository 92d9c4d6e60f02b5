//! Running out of host memory without ending the process.
//!
//! Rust aborts when an ordinary allocation fails. So whatever the application can make large is allocated
//! through `fallible`, and all the rest falls back on the `reserve`. A command that would leave something
//! behind, such as an object or a recorded command, calls [`check`] and gives up before the reserve is gone.
//! So does the start of a thread, whose local storage the C runtime allocates and cannot do without.

mod fallible;
mod reserve;

pub(crate) use fallible::{Boxed, collect, try_collect};
pub(crate) use reserve::{check, is_nearly_gone};
