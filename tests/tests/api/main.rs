//! The API itself: objects, synchronization, commands, messages, and the driver's manners as a guest.
#![expect(clippy::undocumented_unsafe_blocks, reason = "nearly every line is a call into Vulkan")]

mod commands;
mod common;
mod conditions;
mod descriptors;
mod dynamic_state;
mod faults;
mod host;
mod memory;
mod offered;
mod pipelines;
mod queries;
mod render_passes;
mod sharing;
mod synchronization;
mod tools;
