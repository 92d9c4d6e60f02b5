//! The memory that a random routine gets as its arguments, by offset in bytes.

/// Random words that never change.
pub(crate) const INPUT: u32 = 0;
pub(crate) const INPUT_BYTES: u32 = 1024;
/// The address of `SHARED`.
pub(crate) const POINTER: u32 = INPUT + INPUT_BYTES;
/// Random words that the routine reads and writes.
pub(crate) const SHARED: u32 = POINTER + 64;
pub(crate) const SHARED_BYTES: u32 = 1024;
/// The routine's last values.
pub(crate) const OUTPUT: u32 = SHARED + SHARED_BYTES;
pub(crate) const OUTPUT_VECTORS: u32 = 48;
pub(crate) const TOTAL_BYTES: u32 = OUTPUT + 64 * OUTPUT_VECTORS;
