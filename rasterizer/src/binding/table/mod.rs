//! Image instructions on a *table*: an array of descriptors that is indexed at run time, and too large or too
//! changeable to specialise a shader on.
//!
//! The shader writes the instruction's operands into its thread's `mailbox` and suspends. The thread's `clerk` looks
//! at the keys of the descriptors, runs a small routine for that instruction and those keys, and resumes the shader.
//! The small routine comes from the same builders as an inlined lookup, so it gives the same bits.
//!
//! Thus a draw never looks through a table, and no shader is compiled again when a table's contents change.
//! Where lanes name different descriptors, the front end has already made a loop over them.

mod clerk;
mod mailbox;
mod quads;

pub(crate) use clerk::Clerk;
pub(crate) use mailbox::Mailbox;
pub(super) use mailbox::{Address, Letter};
