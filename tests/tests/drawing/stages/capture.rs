//! Runs the shaders before the rasterizer, and gives what they capture.

use tickpipe_tests::*;
use vk::ExtTransformFeedbackExtensionDeviceCommands;

use super::Stage;

pub(super) const UNWRITTEN: u32 = 0xdead_beef;

pub(super) struct Capture<'a> {
    gpu: &'a Gpu,
    pub pipeline: Pipeline,
    pub buffers: Vec<Buffer>,
    /// A word for each buffer.
    pub counters: Buffer,
}

impl<'a> Capture<'a> {
    /// `words` has the length of each buffer.
    pub(super) fn new(
        gpu: &'a Gpu,
        vertex: &str,
        later: &[(Stage, &str)],
        words: &[usize],
        edit: impl FnOnce(&mut GraphicsState),
    ) -> Self {
        use vk::BufferUsageFlags as Usage;
        let vertex = vertex_shader(vertex);
        let later: Vec<_> = later.iter().map(|&(stage, source)| (stage, shader_for(stage, source))).collect();
        let mut state = GraphicsState { fragment: None, ..GraphicsState::new(&vertex, &vertex, &[]) };
        state.later_shaders = later.iter().map(|(stage, code)| (*stage, code.into())).collect();
        state.rasterization.rasterizer_discard_enable = vk::TRUE;
        edit(&mut state);
        let usage = Usage::TRANSFORM_FEEDBACK_BUFFER_EXT | Usage::TRANSFORM_FEEDBACK_COUNTER_BUFFER_EXT;
        let filled = |words: usize, word: u32| {
            let buffer = gpu.buffer_for(usage, 4 * words);
            buffer.write(0, &vec![word; words]);
            buffer
        };
        let buffers = words.iter().map(|&words| filled(words, UNWRITTEN)).collect();
        Self { gpu, pipeline: gpu.graphics_pipeline(&state), buffers, counters: filled(words.len(), 0) }
    }

    /// Captures the draws after whatever has been captured before.
    pub(super) fn run(&self, draw: impl FnOnce(&Commands)) -> &Self {
        let area = vk::Rect2D { extent: vk::Extent2D { width: 1, height: 1 }, ..Default::default() };
        let buffers: Vec<_> = self.buffers.iter().map(|buffer| *buffer.handle).collect();
        let counters = vec![*self.counters.handle; buffers.len()];
        let places: Vec<_> = (0..buffers.len() as u64).map(|index| 4 * index).collect();
        self.gpu.run(|commands| {
            let (gpu, handle) = (self.gpu, commands.handle);
            commands.render(&Pass { area: Some(area), ..Pass::default() }, || {
                commands.bind(&self.pipeline, &[]);
                let sizes = vec![vk::WHOLE_SIZE; buffers.len()];
                // SAFETY: the buffer is recording in a pass, and the arrays are as long as each other.
                unsafe {
                    gpu.cmd_bind_transform_feedback_buffers_ext(
                        handle,
                        0,
                        &buffers,
                        &vec![0; buffers.len()],
                        &sizes,
                    );
                    gpu.cmd_begin_transform_feedback_ext(handle, 0, &counters, &places);
                    draw(commands);
                    gpu.cmd_end_transform_feedback_ext(handle, 0, &counters, &places);
                }
            });
        });
        self
    }

    /// What a buffer holds up to its counter. The rest must be untouched.
    pub(super) fn words(&self, buffer: usize) -> Vec<u32> {
        let mut words = self.buffers[buffer].read::<u32>();
        let rest = words.split_off(self.counters.read::<u32>()[buffer] as usize / 4);
        assert!(rest.iter().all(|&word| word == UNWRITTEN), "a write past the counter");
        words
    }
}
