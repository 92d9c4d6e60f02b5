//! The Vulkan API: loader interface, objects, command recording and the queue.
//!
//! This is the library that the loader opens, and the only crate that sees handles and the application's
//! pointers. It turns them into plain Rust values at once, and leaves drawing to `tickpipe-rasterizer` and
//! the display to `tickpipe-wsi`. Of the system it touches the environment, the cgroup's limits, memory and
//! its own threads; it writes to nothing but stderr.
//!
//! | Modules | Job |
//! |---|---|
//! | `loader`, `extensions` | Finding a command by its name |
//! | `ffi`, `error`, `host_memory` | How a C call becomes a Rust one, and how it fails |
//! | `instance`, `settings`, `physical_device`, `device` | What there is, and opening it |
//! | `memory`, `resource`, `descriptor`, `pipeline`, `render_pass`, `query` | The objects that commands use |
//! | `command`, `queue`, `execute`, `sync` | Recording, submission, replay on the rasterizer, and waiting |
//! | `shared_file` | Memory and semaphores that other processes have too |
//! | `wsi` | Surfaces, swapchains and the timing extensions |
//!
//! Each API object has a file, which opens with a table of the commands that it implements. To follow a
//! frame, read `loader`, `command`, `queue` and `execute`. No modules import one another in a circle: an object
//! knows nothing of the device and the queue that use it.

mod command;
mod debug_utils;
mod descriptor;
mod device;
mod error;
mod execute;
mod extensions;
mod ffi;
mod host_memory;
mod instance;
mod loader;
mod memory;
mod physical_device;
mod pipeline;
mod pool;
mod private_data;
mod query;
mod queue;
mod render_pass;
mod resource;
mod settings;
mod shared_file;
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
    resource::buffer::ENTRY_POINTS,
    resource::buffer_view::ENTRY_POINTS,
    resource::image::ENTRY_POINTS,
    resource::image_view::ENTRY_POINTS,
    resource::host_copy::ENTRY_POINTS,
    resource::sampler::ENTRY_POINTS,
    resource::ycbcr::ENTRY_POINTS,
    descriptor::layout::ENTRY_POINTS,
    descriptor::set::ENTRY_POINTS,
    descriptor::update::ENTRY_POINTS,
    descriptor::template::ENTRY_POINTS,
    pipeline::ENTRY_POINTS,
    pipeline::shader::ENTRY_POINTS,
    pipeline::shader_object::ENTRY_POINTS,
    pipeline::cache::ENTRY_POINTS,
    render_pass::ENTRY_POINTS,
    query::ENTRY_POINTS,
    command::buffer::ENTRY_POINTS,
    command::bind::ENTRY_POINTS,
    command::descriptors::ENTRY_POINTS,
    command::state::ENTRY_POINTS,
    command::recipe::ENTRY_POINTS,
    command::pass::ENTRY_POINTS,
    command::draw::ENTRY_POINTS,
    command::condition::ENTRY_POINTS,
    command::transfer::ENTRY_POINTS,
    command::sync::ENTRY_POINTS,
    command::query::ENTRY_POINTS,
    command::feedback::ENTRY_POINTS,
    private_data::ENTRY_POINTS,
    debug_utils::ENTRY_POINTS,
    unsupported::ENTRY_POINTS,
    sync::event::ENTRY_POINTS,
    sync::fence::ENTRY_POINTS,
    sync::semaphore::ENTRY_POINTS,
    sync::semaphore_fd::ENTRY_POINTS,
    wsi::surface::ENTRY_POINTS,
    wsi::capabilities::ENTRY_POINTS,
    wsi::swapchain::ENTRY_POINTS,
    wsi::alias::ENTRY_POINTS,
    wsi::present::ENTRY_POINTS,
    wsi::timing::ENTRY_POINTS,
    wsi::calibration::ENTRY_POINTS,
    wsi::display::ENTRY_POINTS,
    wsi::display_control::ENTRY_POINTS,
    wsi::hdr_metadata::ENTRY_POINTS,
];
