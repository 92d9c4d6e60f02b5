//! The Vulkan API: loader interface, objects, command recording and the queue.
//!
//! Each API object has a file, which opens with a table of the commands that it implements. To follow
//! a frame, read `loader`, then `command` (recording), `queue` (submission) and `execute` (replay on
//! the rasterizer). `ffi` explains how a C call becomes a Rust one.

#![allow(dead_code, unused_imports)]

mod device;
mod error;
mod extensions;
mod ffi;
mod instance;
mod loader;
mod memory;
mod physical_device;
mod queue;
mod settings;
mod sync;
mod wsi;

use vulkanalia_sys as vk;

/// Every command of the driver.
const ENTRY_POINTS: &[&[ffi::EntryPoint]] = &[
    loader::ENTRY_POINTS,
    extensions::ENTRY_POINTS,
    instance::ENTRY_POINTS,
    physical_device::ENTRY_POINTS,
    device::ENTRY_POINTS,
    queue::ENTRY_POINTS,
    memory::ENTRY_POINTS,
    sync::fence::ENTRY_POINTS,
    sync::semaphore::ENTRY_POINTS,
    wsi::ENTRY_POINTS,
];
