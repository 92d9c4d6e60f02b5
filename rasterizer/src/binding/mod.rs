//! What shaders reach through descriptors, push constants and device addresses.
//!
//! A [`DescriptorSet`] is flat memory, laid out by its [`SetLayout`]. [`Bindings`] point at the sets of one draw or
//! dispatch. A [`Program`] is a shader that knows its [`PipelineLayout`], so the offset of each descriptor is a
//! constant in its code. Sampling is inlined, so a program is compiled once for each *variant*: each
//! combination of formats and filters that it meets. Only large or changeable arrays are treated otherwise,
//! as a `table`.

mod access;
mod addresses;
mod bindings;
mod descriptor;
mod layout;
mod program;
mod set;
mod storage;
mod table;
mod variant;

pub(crate) use access::Roots;
pub use addresses::AddressTable;
pub use bindings::Bindings;
pub use descriptor::Descriptor;
pub use layout::{LayoutBinding, LayoutError, PipelineLayout, SetLayout};
pub use program::{Program, ProgramError};
pub use set::DescriptorSet;
pub use storage::Hold;
pub(crate) use table::{Clerk, Mailbox};
pub(crate) use variant::Variant;

pub const MAX_INPUT_ATTACHMENTS: u32 = 16;
pub const MAX_SETS: usize = 8;
/// Dynamic uniform and storage buffers in one pipeline layout, together.
const MAX_DYNAMIC_OFFSETS: usize = 32;
pub const MAX_PUSH_CONSTANT_BYTES: usize = 256;
const MAX_SET_BYTES: u32 = 1 << 30;
/// Buffers of one device that have a device address at the same time.
pub const MAX_ADDRESSED_BUFFERS: usize = (1 << 18) - 1;
