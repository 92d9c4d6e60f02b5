//! What a command buffer has bound and set so far.

use std::sync::Arc;

use tickpipe_rasterizer::binding::{AddressTable, Bindings, Hold, Program};
use tickpipe_rasterizer::memory::Memory;
use tickpipe_rasterizer::state::{
    DynamicState, IndexBuffer, MAX_FEEDBACK_BUFFERS, MAX_VERTEX_BUFFERS, VertexBuffer,
};

use super::graphics::Graphics;
use crate::command::Setting;
use crate::pipeline::recipe::{RecipeChange, Slot};
use crate::pipeline::shader_object::ShaderObject;
use crate::pipeline::{Kind, Pipeline};
use crate::vk;

pub(super) struct Bound<'a> {
    pub(super) graphics: Graphics<'a>,
    /// With the pipeline's label.
    pub(super) compute: Option<(&'a Program, u64)>,
    pub(super) state: DynamicState,
    pub(super) vertex_buffers: [VertexBuffer; MAX_VERTEX_BUFFERS],
    pub(super) index_buffer: IndexBuffer,
    pub(super) feedback_buffers: [Option<Memory>; MAX_FEEDBACK_BUFFERS as usize],
    pub(super) graphics_bindings: Bindings,
    pub(super) compute_bindings: Bindings,
    /// On the sets that the application may update while this command buffer runs.
    holds: Vec<Hold<'a>>,
}

impl<'a> Bound<'a> {
    pub(super) fn new(addresses: Option<Arc<AddressTable>>) -> Self {
        let mut bindings = Bindings::default();
        if let Some(table) = addresses {
            // SAFETY: the registry keeps its table for good, and the executor keeps the registry.
            unsafe { bindings.set_address_table(&table) };
        }
        Self {
            graphics: Graphics::default(),
            compute: None,
            state: DynamicState { line_width: 1.0, ..DynamicState::default() },
            vertex_buffers: [VertexBuffer::default(); _],
            index_buffer: IndexBuffer::default(),
            feedback_buffers: [None; _],
            graphics_bindings: bindings,
            compute_bindings: bindings,
            holds: Vec::new(),
        }
    }

    pub(super) fn apply(&mut self, setting: &'a Setting) {
        match setting {
            Setting::Pipeline(pipeline) => self.bind_pipeline(pipeline),
            Setting::Shader(stage, shader) => self.bind_shader(*stage, shader.as_deref().map(|it| &**it)),
            Setting::State(change) => change.apply(&mut self.state, &mut self.vertex_buffers),
            Setting::Recipe(change) => self.graphics.change(change),
            Setting::VertexBuffer { binding, memory } => {
                if let Some(buffer) = self.vertex_buffers.get_mut(*binding as usize) {
                    buffer.memory = *memory;
                }
            }
            Setting::IndexBuffer(buffer) => self.index_buffer = *buffer,
            Setting::FeedbackBuffer { binding, memory } => {
                if let Some(buffer) = self.feedback_buffers.get_mut(*binding as usize) {
                    *buffer = *memory;
                }
            }
            Setting::DescriptorSet { bind_point, layout, number, set, dynamic_offsets } => {
                let is_compute = *bind_point == vk::PipelineBindPoint::COMPUTE;
                let bindings =
                    if is_compute { &mut self.compute_bindings } else { &mut self.graphics_bindings };
                self.holds.extend(set.hold());
                // SAFETY: the recording owns the set and outlives its work. The application may not update
                // a set that is in use unless it is held, and memory is freed only behind the work that is pending.
                unsafe { bindings.bind_set(&layout.layout, *number, set, dynamic_offsets) };
            }
            Setting::PushConstants { stages, offset, bytes } => {
                if stages.intersects(vk::ShaderStageFlags::ALL_GRAPHICS) {
                    self.graphics_bindings.push_constants(*offset, bytes);
                }
                if stages.contains(vk::ShaderStageFlags::COMPUTE) {
                    self.compute_bindings.push_constants(*offset, bytes);
                }
            }
        }
    }

    fn bind_pipeline(&mut self, pipeline: &'a Pipeline) {
        match &pipeline.kind {
            Kind::Compute(program) => self.compute = Some((program, pipeline.label)),
            Kind::Graphics(graphics) => {
                self.graphics.bind(graphics.ready.as_ref(), &graphics.changes.recipe);
                for change in &graphics.changes.state {
                    change.apply(&mut self.state, &mut self.vertex_buffers);
                }
            }
        }
    }

    fn bind_shader(&mut self, stage: vk::ShaderStageFlags, shader: Option<&'a ShaderObject>) {
        if stage == vk::ShaderStageFlags::COMPUTE {
            self.compute = shader.map(|shader| (&*shader.program, shader.label));
        } else if let Some(shader) = shader {
            self.graphics.bind(None, &shader.changes);
        } else if let Some(slot) = Slot::of(stage) {
            self.graphics.bind(None, &[RecipeChange::Shader(slot, None)]);
        }
    }
}
