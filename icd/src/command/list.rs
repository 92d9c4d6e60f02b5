//! What a command buffer holds. Commands share the objects that they name, but hold memory by its address.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use tickpipe_rasterizer::draw::{Clear, Pass};
use tickpipe_rasterizer::image::Image;
use tickpipe_rasterizer::memory::Memory;
use tickpipe_rasterizer::state::{IndexBuffer, MAX_FEEDBACK_BUFFERS};

use crate::descriptor::{DescriptorSet, PipelineLayout};
use crate::ffi::Shared;
use crate::host_memory::Boxed;
use crate::pipeline::Pipeline;
use crate::pipeline::recipe::RecipeChange;
use crate::pipeline::shader_object::ShaderObject;
use crate::pipeline::state::StateChange;
use crate::query::{QueryPool, ResultRequest};
use crate::sync::Event;
use crate::vk;

/// A finished command buffer. Submissions share it, so it outlives a reset.
pub(crate) type Recording = Arc<Vec<Command>>;

/// Rare commands are boxed, to keep the common ones within a cache line.
pub(crate) enum Command {
    Set(Setting),
    BeginPass(Boxed<Pass>),
    /// With its place in a multi-draw.
    Draw(DrawCall, u32),
    DrawIndirect(IndirectDraws),
    Feedback(Boxed<Feedback>),
    ClearAttachment(Boxed<Clear>),
    EndPass,
    Dispatch {
        base: [u32; 3],
        count: [u32; 3],
    },
    DispatchIndirect(Memory),
    Transfer(Boxed<Transfer>),
    Barrier,
    BeginCondition(Condition),
    EndCondition,
    ChangeEvent {
        event: Shared<Event>,
        is_set: bool,
    },
    WaitForEvent(Shared<Event>),
    Query(Shared<QueryPool>, QueryCommand),
    Execute(Recording),
}

const _: () = assert!(size_of::<Command>() <= 64);

/// A command that only changes what later commands run with.
pub(crate) enum Setting {
    Pipeline(Shared<Pipeline>),
    /// `None` leaves the stage without a shader.
    Shader(vk::ShaderStageFlags, Option<Shared<ShaderObject>>),
    State(StateChange),
    Recipe(RecipeChange),
    VertexBuffer {
        binding: u32,
        memory: Memory,
    },
    IndexBuffer(IndexBuffer),
    FeedbackBuffer {
        binding: u32,
        memory: Option<Memory>,
    },
    DescriptorSet {
        bind_point: vk::PipelineBindPoint,
        layout: Shared<PipelineLayout>,
        number: u32,
        set: Shared<DescriptorSet>,
        dynamic_offsets: SmallVec<[u32; 4]>,
    },
    PushConstants {
        stages: vk::ShaderStageFlags,
        offset: u32,
        bytes: SmallVec<[u8; 32]>,
    },
}

#[derive(Clone)]
pub(crate) struct DrawCall {
    /// Vertices, or places in the index buffer.
    pub(crate) elements: Range<u32>,
    pub(crate) instances: Range<u32>,
    /// `None` unless the draw is indexed.
    pub(crate) vertex_offset: Option<i32>,
}

impl DrawCall {
    pub(crate) fn direct([count, instance_count, first, first_instance]: [u32; 4]) -> Self {
        Self {
            elements: first..first.saturating_add(count),
            instances: first_instance..first_instance.saturating_add(instance_count),
            vertex_offset: None,
        }
    }

    pub(crate) fn indexed([count, instance_count, first, vertex_offset, first_instance]: [u32; 5]) -> Self {
        let direct = Self::direct([count, instance_count, first, first_instance]);
        Self { vertex_offset: Some(vertex_offset.cast_signed()), ..direct }
    }
}

pub(crate) struct IndirectDraws {
    pub(crate) parameters: Memory,
    pub(crate) stride: u32,
    pub(crate) is_indexed: bool,
    pub(crate) max_count: u32,
    /// Where to read a smaller count.
    pub(crate) count: Option<Memory>,
}

/// One region of a copy, clear, blit or resolve. The source comes before the target.
pub(crate) enum Transfer {
    CopyBuffer(Memory, Memory),
    UpdateBuffer(Vec<u8>, Memory),
    FillBuffer(u32, Memory),
    BufferToImage(Memory, Image, vk::BufferImageCopy),
    ImageToBuffer(Image, Memory, vk::BufferImageCopy),
    CopyImage(Image, Image, vk::ImageCopy),
    Blit(Image, Image, vk::ImageBlit, vk::Filter),
    Resolve(Image, Image, vk::ImageResolve),
    ClearColor(vk::ClearColorValue, Image, vk::ImageSubresourceRange),
    ClearDepthStencil(vk::ClearDepthStencilValue, Image, vk::ImageSubresourceRange),
}

/// For each buffer of transform feedback, where its counter lies.
pub(crate) type FeedbackCounters = [Option<Memory>; MAX_FEEDBACK_BUFFERS as usize];

pub(crate) enum Feedback {
    Begin(FeedbackCounters),
    End(FeedbackCounters),
    /// Draws as many vertices as a counter says were captured.
    Draw {
        counter: Memory,
        skipped_bytes: u32,
        stride: u32,
        instance_count: u32,
        first_instance: u32,
    },
}

pub(crate) enum QueryCommand {
    Reset { first: u32, count: u32 },
    Begin { stream: u32 },
    End { query: u32, stream: u32 },
    Timestamp(u32),
    CopyResults(ResultRequest, Memory),
}

/// The word that decides on conditional rendering.
pub(crate) struct Condition {
    pub(super) word: Memory,
    pub(super) is_inverted: bool,
}

impl Condition {
    /// A word outside its buffer counts as zero.
    pub(crate) fn holds(&self) -> bool {
        (self.word.read::<u32>(0).unwrap_or(0) != 0) != self.is_inverted
    }
}
