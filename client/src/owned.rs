//! Handles that destroy their object when dropped.

use std::ops::Deref;

use vulkanalia::vk::{ExtShaderObjectExtensionDeviceCommands, KhrSwapchainExtensionDeviceCommands};

use crate::prelude::*;

/// A handle of an object that belongs to a device.
pub trait Destroy: Copy {
    /// # Safety
    /// The object must belong to `device` and be out of use.
    unsafe fn destroy(self, device: &vulkanalia::Device);
}

macro_rules! destroyed_by {
    ($($handle:ident => $function:ident,)*) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, device: &vulkanalia::Device) {
                // SAFETY: the caller's promise.
                unsafe { device.$function(self, None) }
            }
        }
    )*};
}

destroyed_by! {
    Buffer => destroy_buffer,
    BufferView => destroy_buffer_view,
    CommandPool => destroy_command_pool,
    DescriptorPool => destroy_descriptor_pool,
    DescriptorSetLayout => destroy_descriptor_set_layout,
    DescriptorUpdateTemplate => destroy_descriptor_update_template,
    DeviceMemory => free_memory,
    Event => destroy_event,
    Fence => destroy_fence,
    Framebuffer => destroy_framebuffer,
    Image => destroy_image,
    ImageView => destroy_image_view,
    Pipeline => destroy_pipeline,
    PipelineCache => destroy_pipeline_cache,
    PipelineLayout => destroy_pipeline_layout,
    QueryPool => destroy_query_pool,
    RenderPass => destroy_render_pass,
    Sampler => destroy_sampler,
    SamplerYcbcrConversion => destroy_sampler_ycbcr_conversion,
    Semaphore => destroy_semaphore,
    ShaderEXT => destroy_shader_ext,
    ShaderModule => destroy_shader_module,
    SwapchainKHR => destroy_swapchain_khr,
}

/// Owns an object; `*owned` is its handle.
pub struct Owned<H: Destroy> {
    handle: H,
    pub(crate) gpu: Gpu,
}

impl Gpu {
    /// Takes charge of an object that was created on this device.
    pub fn own<H: Destroy>(&self, handle: H) -> Owned<H> {
        Owned { handle, gpu: self.clone() }
    }

    pub fn semaphore(&self) -> Owned<vk::Semaphore> {
        // SAFETY: the default is a valid description.
        self.own(
            unsafe { self.create_semaphore(&vk::SemaphoreCreateInfo::default(), None) }
                .expect("vkCreateSemaphore"),
        )
    }

    pub fn fence(&self) -> Owned<vk::Fence> {
        // SAFETY: the default is a valid description.
        self.own(unsafe { self.create_fence(&vk::FenceCreateInfo::default(), None) }.expect("vkCreateFence"))
    }
}

impl<H: Destroy> Deref for Owned<H> {
    type Target = H;

    fn deref(&self) -> &H {
        &self.handle
    }
}

impl<H: Destroy> Drop for Owned<H> {
    fn drop(&mut self) {
        // SAFETY: the object is this device's, and the crate's users keep it while it is in use.
        unsafe { self.handle.destroy(&self.gpu) }
    }
}
