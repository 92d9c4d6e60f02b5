//! The ways to give a draw its shaders and its state: pipelines, commands, libraries and shader objects.
#![expect(clippy::undocumented_unsafe_blocks, reason = "nearly every line is a call into Vulkan")]

mod commands;
mod common;
mod depth_bias;
mod libraries;
mod multi_draw;
mod same_picture;
mod shader_objects;
