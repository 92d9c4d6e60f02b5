//! How a caller describes passes, draws and clears.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use smallvec::SmallVec;
use vulkanalia_sys as vk;

use super::Tally;
use crate::binding::Bindings;
use crate::image::ImageView;
use crate::state::{DynamicState, IndexBuffer, MAX_VERTEX_BUFFERS, Pipeline, VertexBuffer};

/// A run of draws into one set of attachments, as `vkCmdBeginRendering` gives it.
#[derive(Clone, Default)]
pub struct Pass {
    pub area: vk::Rect2D,
    /// Ignored when `view_mask` is not zero.
    pub layers: u32,
    pub view_mask: u32,
    pub colors: SmallVec<[Option<Attachment>; 2]>,
    pub depth: Option<Attachment>,
    pub stencil: Option<Attachment>,
}

/// One aspect of a view that a pass draws into.
#[derive(Clone)]
pub struct Attachment {
    pub view: ImageView,
    pub load: Load,
    /// False if nothing needs the contents once the pass has ended.
    pub store: bool,
    pub resolve: Option<Resolve>,
}

#[derive(Clone, Copy)]
pub enum Load {
    /// Also stands for "don't care": keeping what was there is what makes such pictures repeatable.
    Keep,
    Clear(vk::ClearValue),
}

#[derive(Clone)]
pub struct Resolve {
    pub view: ImageView,
    /// `SAMPLE_ZERO`, or `AVERAGE` for a colour format that is not integer.
    pub mode: vk::ResolveModeFlags,
}

/// One entry of `vkCmdClearAttachments`, for one rectangle.
#[derive(Clone)]
pub struct Clear {
    pub attachment: vk::ClearAttachment,
    pub rect: vk::ClearRect,
}

/// One draw. What it borrows is copied; the device memory that it names is read until the pass is flushed.
pub struct Draw<'a> {
    pub pipeline: &'a Arc<Pipeline>,
    pub state: &'a DynamicState,
    pub bindings: &'a Bindings,
    pub vertex_buffers: &'a [VertexBuffer; MAX_VERTEX_BUFFERS],
    /// With `Some`, `elements` are places in the index buffer; with `None` they are vertices.
    pub indices: Option<Indices>,
    pub elements: Range<u32>,
    pub instances: Range<u32>,
    /// The draw's place in an indirect command.
    pub draw_index: u32,
    /// Counts the samples that pass, for an occlusion query. It is complete once the pass is flushed.
    pub samples_passed: Option<&'a Arc<AtomicU64>>,
    /// Counts what the other queries ask for.
    pub tally: Option<&'a Arc<Tally>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Indices {
    pub buffer: IndexBuffer,
    pub vertex_offset: i32,
}
