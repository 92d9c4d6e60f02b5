//! The state that a draw runs under: the part that a pipeline fixes, and the part that commands may change.

use std::sync::Arc;

use smallvec::SmallVec;
use vulkanalia_sys as vk;

use crate::binding::Program;
use crate::format::Format;
use crate::memory::Memory;

pub const MAX_COLOR_ATTACHMENTS: usize = 8;
pub const MAX_VERTEX_BUFFERS: usize = 32;
/// Bits after the point in a vertex's position on the screen.
pub const SUBPIXEL_BITS: u32 = 8;
pub const MAX_FRAMEBUFFER_SIZE: u32 = 16384;
pub const MAX_SAMPLES: u32 = 8;
pub const MAX_POINT_SIZE: f32 = 256.0;

/// The state of a graphics pipeline that can never be dynamic.
pub struct Pipeline {
    /// Names the pipeline in [`Error::Aborted`](crate::Error::Aborted).
    pub label: u64,
    pub vertex: Arc<Program>,
    pub fragment: Option<Arc<Program>>,
    pub attributes: SmallVec<[Attribute; 4]>,
    pub polygon_mode: vk::PolygonMode,
    /// Clamp depth instead of clipping to the near and far planes.
    pub depth_clamp: bool,
    pub provoking_vertex: vk::ProvokingVertexModeEXT,
    /// `DEFAULT` (parallelograms, so `strictLines` is false), `RECTANGULAR` or `BRESENHAM`.
    pub line_mode: vk::LineRasterizationMode,
    pub multisample: Multisample,
    /// One for each colour attachment.
    pub colors: SmallVec<[ColorTarget; 2]>,
    /// Whether its input attachments may be ones that the pass has just cleared.
    pub reads_own_attachments: bool,
    pub logic_op: Option<vk::LogicOp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub location: u32,
    pub binding: u32,
    pub offset: u32,
    pub format: Format,
    pub rate: Rate,
}

/// When an attribute moves on to its next element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rate {
    Vertex,
    /// After this many instances; never if it is 0.
    Instances(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct ColorTarget {
    /// The shader's output that is written to it.
    pub location: Option<u32>,
    pub blend: vk::PipelineColorBlendAttachmentState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Multisample {
    /// 1, 2, 4 or 8.
    pub samples: u32,
    pub mask: u32,
    /// Whether `minSampleShading` asks for more than one invocation for each pixel.
    pub sample_shading: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
}

/// The state that either a pipeline or a command may set.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DynamicState {
    pub viewport: vk::Viewport,
    pub scissor: vk::Rect2D,
    pub topology: vk::PrimitiveTopology,
    pub primitive_restart: bool,
    pub rasterizer_discard: bool,
    pub cull_mode: vk::CullModeFlags,
    pub front_face: vk::FrontFace,
    pub depth_bias_enable: bool,
    pub depth_bias: DepthBias,
    pub depth_test: bool,
    pub depth_write: bool,
    pub depth_compare: vk::CompareOp,
    pub stencil_test: bool,
    /// For front faces, then for back faces.
    pub stencil: [vk::StencilOpState; 2],
    pub blend_constants: [f32; 4],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct DepthBias {
    pub constant: f32,
    pub slope: f32,
    pub clamp: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VertexBuffer {
    /// From the bound offset on. Attributes past its end read as zero.
    pub memory: Memory,
    pub stride: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IndexBuffer {
    /// From the bound offset on. Indices past its end read as zero.
    pub memory: Memory,
    /// `UINT8`, `UINT16` or `UINT32`.
    pub index_type: vk::IndexType,
}
