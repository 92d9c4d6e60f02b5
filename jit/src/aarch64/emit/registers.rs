//! The general registers that have a fixed job. `encode` keeps 16 for itself, and 18 is the platform's.

/// Holds the address of the frame throughout, and the outcome at the end.
pub(super) const FRAME: u8 = 0;
/// The routine's other parameters arrive in these.
pub(super) const ARGUMENTS: u8 = 1;
pub(super) const ABORT_FLAG: u8 = 2;
pub(super) const IMAGE: u8 = 3;
/// Holds the address of the constant data throughout.
pub(super) const DATA: u8 = 24;
pub(super) const SCRATCH: u8 = 17;
/// In a loop over lanes: those still to do, the frame moved on by the current one, and that lane's address.
pub(super) const LANES: u8 = 25;
pub(super) const LANE: u8 = 26;
pub(super) const PLACE: u8 = 27;
pub(super) const SECOND_SCRATCH: u8 = 28;
pub(super) const STACK: u8 = 31;

/// Registers 1 to 15 and 19 to 23.
pub(super) const ALLOCATABLE: u32 = 0x00f8_fffe;
