//! Recording and submitting commands.

use bytemuck::Pod;

use crate::prelude::*;

/// A command buffer with a pool of its own. For other commands, pass `handle` to `gpu.cmd_*`.
pub struct Commands {
    pub handle: vk::CommandBuffer,
    pool: Owned<vk::CommandPool>,
}

impl Gpu {
    /// Records commands that can be submitted many times. They begin and end with a barrier.
    pub fn record(&self, record: impl FnOnce(&Commands)) -> Commands {
        let pool_info = vk::CommandPoolCreateInfo::builder().queue_family_index(Self::QUEUE_FAMILY);
        // SAFETY: the pool is new, so nothing else uses it.
        let commands = unsafe {
            let pool = self.own(self.create_command_pool(&pool_info, None).expect("vkCreateCommandPool"));
            let info = vk::CommandBufferAllocateInfo::builder().command_pool(*pool).command_buffer_count(1);
            Commands {
                handle: self.allocate_command_buffers(&info).expect("vkAllocateCommandBuffers")[0],
                pool,
            }
        };
        commands.record_again(record);
        commands
    }

    /// Records commands, runs them and waits for them.
    pub fn run(&self, record: impl FnOnce(&Commands)) {
        self.record(record).run().expect("running commands");
    }
}

impl Commands {
    pub fn gpu(&self) -> &Gpu {
        &self.pool.gpu
    }

    /// Replaces the commands, which must have finished running.
    pub fn record_again(&self, record: impl FnOnce(&Commands)) {
        let gpu = self.gpu();
        // SAFETY: the buffer is idle, and the only one in its pool.
        unsafe {
            gpu.reset_command_pool(*self.pool, vk::CommandPoolResetFlags::empty())
                .expect("vkResetCommandPool");
            gpu.begin_command_buffer(self.handle, &vk::CommandBufferBeginInfo::default())
                .expect("vkBeginCommandBuffer");
        }
        self.barrier();
        record(self);
        self.barrier();
        // SAFETY: the buffer is recording.
        unsafe { gpu.end_command_buffer(self.handle) }.expect("vkEndCommandBuffer");
    }

    /// Submits the commands and waits for them.
    pub fn run(&self) -> VkResult<()> {
        let fence = self.gpu().fence();
        self.submit(&[], &[], *fence)?;
        // SAFETY: the fence was just submitted.
        unsafe { self.gpu().wait_for_fences(&[*fence], true, u64::MAX) }.map(drop)
    }

    /// Submits the commands between binary semaphores. The fence may be null.
    pub fn submit(&self, wait: &[vk::Semaphore], signal: &[vk::Semaphore], fence: vk::Fence) -> VkResult<()> {
        let stages = vec![vk::PipelineStageFlags::ALL_COMMANDS; wait.len()];
        let buffers = [self.handle];
        let info = vk::SubmitInfo::builder()
            .wait_semaphores(wait)
            .wait_dst_stage_mask(&stages)
            .command_buffers(&buffers)
            .signal_semaphores(signal);
        // SAFETY: the queue is locked, and the buffer recorded.
        unsafe { self.gpu().queue_submit(*self.gpu().queue(), &[info], fence) }
    }

    /// Makes all earlier writes visible to all later commands, and to the host.
    pub fn barrier(&self) {
        use vk::AccessFlags2 as Access;
        let barriers = [vk::MemoryBarrier2::builder()
            .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .src_access_mask(Access::MEMORY_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS | vk::PipelineStageFlags2::HOST)
            .dst_access_mask(Access::MEMORY_READ | Access::MEMORY_WRITE)];
        let info = vk::DependencyInfo::builder().memory_barriers(&barriers);
        // SAFETY: the buffer is recording.
        unsafe { self.gpu().cmd_pipeline_barrier2(self.handle, &info) }
    }

    pub fn transition(&self, image: &Image, from: vk::ImageLayout, to: vk::ImageLayout) {
        let barriers = [vk::ImageMemoryBarrier2::builder()
            .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .src_access_mask(vk::AccessFlags2::MEMORY_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .dst_access_mask(vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE)
            .old_layout(from)
            .new_layout(to)
            .image(image.handle)
            .subresource_range(image.info.whole())];
        let info = vk::DependencyInfo::builder().image_memory_barriers(&barriers);
        // SAFETY: the buffer is recording.
        unsafe { self.gpu().cmd_pipeline_barrier2(self.handle, &info) }
    }

    /// Fills a colour image, outside a pass.
    pub fn clear(&self, image: &Image, color: [f32; 4]) {
        let (color, layout) = (vk::ClearColorValue { float32: color }, vk::ImageLayout::GENERAL);
        // SAFETY: the buffer is recording.
        unsafe {
            self.gpu().cmd_clear_color_image(self.handle, image.handle, layout, &color, &[image.info.whole()])
        }
    }

    /// Binds a pipeline, and descriptor sets from set 0 on.
    pub fn bind(&self, pipeline: &Pipeline, sets: &[&DescriptorSet]) {
        let (gpu, point) = (self.gpu(), pipeline.bind_point);
        let sets: Vec<_> = sets.iter().map(|set| set.handle).collect();
        // SAFETY: the buffer is recording.
        unsafe {
            gpu.cmd_bind_pipeline(self.handle, point, *pipeline.handle);
            if !sets.is_empty() {
                gpu.cmd_bind_descriptor_sets(self.handle, point, *pipeline.layout, 0, &sets, &[]);
            }
        }
    }

    pub fn push_constants<T: Pod>(&self, pipeline: &Pipeline, value: &T) {
        let (stages, bytes) = (vk::ShaderStageFlags::ALL, bytemuck::bytes_of(value));
        // SAFETY: the buffer is recording.
        unsafe { self.gpu().cmd_push_constants(self.handle, *pipeline.layout, stages, 0, bytes) }
    }

    pub fn dispatch(&self, [x, y, z]: [u32; 3]) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu().cmd_dispatch(self.handle, x, y, z) }
    }
}
