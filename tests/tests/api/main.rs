//! The API itself: objects, synchronization, commands, messages, and the driver's manners as a guest.
#![expect(clippy::undocumented_unsafe_blocks, reason = "nearly every line is a call into Vulkan")]

mod binding_limits;
mod commands;
mod common;
mod conditions;
mod conformance_version;
mod containers;
mod descriptors;
mod dynamic_state;
mod guest;
mod hangs;
mod later_maintenance;
mod lifetimes;
mod limits;
mod loader;
mod maintenance;
mod memory;
mod misuse;
mod objects;
mod out_of_memory;
mod promoted;
mod queries;
mod render_passes;
mod settings;
mod sharing;
mod support;
mod synchronization;
