//! The Vulkan API: loader interface, objects, command recording and the queue.
//!
//! Each API object has a file, which opens with a table of the commands that it implements. To follow
//! a frame, read `loader`, then `command` (recording), `queue` (submission) and `execute` (replay on
//! the rasterizer). `ffi` explains how a C call becomes a Rust one.

mod buffer;
mod command;
mod debug_utils;
mod descriptor;
mod device;
mod error;
mod execute;
mod extensions;
mod ffi;
mod image;
mod instance;
mod loader;
mod memory;
mod physical_device;
mod pipeline;
mod pool;
mod private_data;
mod query;
mod queue;
mod registry;
mod render_pass;
mod sampler;
mod settings;
mod sync;
mod unsupported;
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
    buffer::ENTRY_POINTS,
    image::ENTRY_POINTS,
    sampler::ENTRY_POINTS,
    descriptor::layout::ENTRY_POINTS,
    descriptor::set::ENTRY_POINTS,
    descriptor::update::ENTRY_POINTS,
    descriptor::template::ENTRY_POINTS,
    pipeline::ENTRY_POINTS,
    pipeline::shader::ENTRY_POINTS,
    pipeline::cache::ENTRY_POINTS,
    render_pass::ENTRY_POINTS,
    query::ENTRY_POINTS,
    command::buffer::ENTRY_POINTS,
    command::bind::ENTRY_POINTS,
    command::state::ENTRY_POINTS,
    command::pass::ENTRY_POINTS,
    command::draw::ENTRY_POINTS,
    command::transfer::ENTRY_POINTS,
    command::sync::ENTRY_POINTS,
    private_data::ENTRY_POINTS,
    debug_utils::ENTRY_POINTS,
    unsupported::ENTRY_POINTS,
    sync::event::ENTRY_POINTS,
    sync::fence::ENTRY_POINTS,
    sync::semaphore::ENTRY_POINTS,
    wsi::surface::ENTRY_POINTS,
    wsi::capabilities::ENTRY_POINTS,
    wsi::swapchain::ENTRY_POINTS,
    wsi::present::ENTRY_POINTS,
    wsi::timing::ENTRY_POINTS,
    wsi::calibration::ENTRY_POINTS,
];
