//! A small Vulkan 1.3 client, shared by the demo, the examples, the tests and the benchmarks.
//!
//! It talks to any driver through the C interface and knows nothing of Tickpipe's insides.
//! Open a [`Driver`], then a [`Gpu`]; everything else is made from the `Gpu` and destroys itself.
//!
//! Three habits keep it short:
//! - Images stay in the `GENERAL` layout, and [`Commands::barrier`] orders everything.
//! - Every pipeline has 128 bytes of push constants, visible to all stages.
//! - Calls that a program must expect to fail (opening, submitting, presenting) return errors. The
//!   rest panic, naming the Vulkan call.
//!
//! Nothing is hidden: a `Gpu` dereferences to vulkanalia's `Device`, each object has its `handle`,
//! and [`Gpu::own`] looks after objects made by hand. The functions are safe in Rust's sense only as
//! far as their caller keeps Vulkan's rules, such as keeping an object alive while commands use it.

mod buffer;
mod commands;
mod descriptors;
mod driver;
mod features;
mod gpu;
mod image;
mod instance;
mod owned;
mod pipeline;
mod present;
mod rendering;
mod sampler;

pub use buffer::Buffer;
pub use commands::Commands;
pub use descriptors::{Binding, DescriptorSet};
pub use driver::Driver;
pub use features::Features;
pub use gpu::{Gpu, Options};
pub use image::{Image, ImageInfo, Subresource};
pub use owned::{Destroy, Owned};
pub use pipeline::{GraphicsState, Pipeline, Shader, VertexBuffer};
pub use present::{
    ALL_STAGES, Frame, Present, Surface, Swapchain, SwapchainInfo, TimeDomain, TimingRecord, Window,
};
pub use rendering::{Attachment, Pass};

/// Everything in this crate, with `vk` and the traits that carry Vulkan 1.3's functions.
pub mod prelude {
    pub use vulkanalia::VkResult;
    pub use vulkanalia::vk::{
        self, DeviceV1_0, DeviceV1_1, DeviceV1_2, DeviceV1_3, EntryV1_0, EntryV1_1, Handle, HasBuilder,
        InstanceV1_0, InstanceV1_1, InstanceV1_3,
    };

    pub use crate::*;
}
