//! The edge between C and Rust.
//!
//! Every Vulkan command is an ordinary Rust function, listed in an [`entry_points!`] table. The table
//! wraps it in a C function that converts the arguments, catches panics and turns errors into codes.
//!
//! # Safety
//!
//! Vulkan makes the application responsible for *valid usage*: handles are alive, pointers point at
//! what the specification says, and externally synchronized objects are used by one thread at a time.
//! An `unsafe fn` of this crate that has no contract of its own requires exactly that of its arguments.
//! Of all the ways to break those rules, a null handle or pointer is the one that is cheap to see, so it is
//! refused with a message.

mod arguments;
mod chain;
mod entry_point;
mod handle;

pub(crate) use arguments::{Enumeration, FromC, FromCArray, array, array_mut, bool32, bytes, text};
pub(crate) use chain::{extension, extension_mut};
pub(crate) use entry_point::{EntryPoint, FirstArgument, Scope, Signature, call_from_c, entry_points};
pub(crate) use handle::{ApiObject, Header, Object, Owned, Shared, api_object, destroy};
