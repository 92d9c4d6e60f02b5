//! The state that a draw runs under: the part that is compiled in, and the part that is looked at for each draw.

use std::sync::Arc;

use smallvec::SmallVec;
pub use tickpipe_shader::spirv::limits::{MAX_FEEDBACK_BUFFERS, MAX_PATCH_VERTICES, MAX_STREAMS};
use vulkanalia_sys as vk;

use crate::binding::Program;
use crate::format::Format;
use crate::memory::Memory;

pub const MAX_COLOR_ATTACHMENTS: usize = 8;
pub const MAX_VERTEX_BUFFERS: usize = 32;
pub const MAX_VIEWPORTS: usize = 16;
/// Bits after the point in a vertex's position on the screen.
pub const SUBPIXEL_BITS: u32 = 8;
pub const MAX_FRAMEBUFFER_SIZE: u32 = 16384;
pub const MAX_SAMPLES: u32 = 8;
pub const MAX_POINT_SIZE: f32 = 256.0;
pub const MAX_LINE_WIDTH: f32 = 256.0;
pub const MAX_TESSELLATION_LEVEL: u32 = 64;

/// Shaders, with the state that is compiled in beside them. Draws that name the same one share their routines.
pub struct Pipeline {
    /// Names the pipeline in [`Error::Aborted`](crate::Error::Aborted).
    pub label: u64,
    pub vertex: Arc<Program>,
    pub tessellation_control: Option<Arc<Program>>,
    pub tessellation_evaluation: Option<Arc<Program>>,
    pub geometry: Option<Arc<Program>>,
    pub fragment: Option<Arc<Program>>,
    pub fixed: FixedFunction,
}

impl Pipeline {
    /// The control and the evaluation shader, if it has both.
    pub(crate) fn tessellation(&self) -> Option<[&Arc<Program>; 2]> {
        Some([self.tessellation_control.as_ref()?, self.tessellation_evaluation.as_ref()?])
    }

    /// Those between the vertex shader and the rasterizer, in their order.
    pub(crate) fn later_shaders(&self) -> impl DoubleEndedIterator<Item = &Program> {
        self.tessellation().into_iter().flatten().chain(&self.geometry).map(Arc::as_ref)
    }

    pub(crate) fn last_before_rasterizer(&self) -> &Program {
        self.later_shaders().next_back().unwrap_or(&self.vertex)
    }
}

/// The steps around the shaders, in their order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FixedFunction {
    pub attributes: SmallVec<[Attribute; 4]>,
    pub patch_control_points: u32,
    pub domain_origin: vk::TessellationDomainOrigin,
    /// The geometry shader's stream that is drawn.
    pub rasterization_stream: u32,
    pub provoking_vertex: vk::ProvokingVertexModeEXT,
    /// Whether the near plane is at z = -w, as in OpenGL, and not at 0.
    pub depth_negative_one_to_one: bool,
    /// See [`Self::clips_depth`].
    pub depth_clip: Option<bool>,
    /// Whether depth is clamped to the viewport's range.
    pub depth_clamp: bool,
    pub polygon_mode: vk::PolygonMode,
    /// `DEFAULT` draws parallelograms, so `strictLines` is false.
    pub line_mode: vk::LineRasterizationMode,
    pub line_stipple: bool,
    pub multisample: Multisample,
    pub unused: UnusedAttachments,
    /// The shader's output that is written to each colour attachment.
    pub color_locations: ColorLocations,
    pub colors: [ColorTarget; MAX_COLOR_ATTACHMENTS],
    pub logic_op_enable: bool,
    pub logic_op: vk::LogicOp,
}

impl FixedFunction {
    /// Whether primitives are clipped to the near and far planes. Unless it is set, clamping replaces that.
    pub fn clips_depth(&self) -> bool {
        self.depth_clip.unwrap_or(!self.depth_clamp)
    }

    pub(crate) fn smooths_lines(&self) -> bool {
        self.line_mode == vk::LineRasterizationMode::RECTANGULAR_SMOOTH
    }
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorLocations(pub [Option<u8>; MAX_COLOR_ATTACHMENTS]);

impl Default for ColorLocations {
    /// Each attachment takes the output with its own number.
    fn default() -> Self {
        Self(std::array::from_fn(|number| Some(number as u8)))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ColorTarget {
    /// Stops all writes, whatever the mask says.
    pub is_switched_off: bool,
    pub blend: vk::PipelineColorBlendAttachmentState,
    pub advanced: AdvancedBlend,
}

/// What an advanced blend operation takes beside its name. A straight colour is not multiplied by its alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct AdvancedBlend {
    pub is_source_straight: bool,
    pub is_destination_straight: bool,
    pub overlap: vk::BlendOverlapEXT,
    pub clamps: bool,
}

/// The attachments that a pipeline was given no format for. It leaves them alone, though the pass may have them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct UnusedAttachments {
    pub colors: [bool; MAX_COLOR_ATTACHMENTS],
    pub depth: bool,
    pub stencil: bool,
}

/// What a float depth attachment can be given. It is chosen for a whole device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DepthRange {
    #[default]
    ZeroToOne,
    Unrestricted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Multisample {
    /// 1, 2, 4 or 8.
    pub samples: u32,
    pub mask: u32,
    /// The fewest samples of which `minSampleShading` asks for more than one invocation.
    pub sample_shading_from: Option<u32>,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    /// Whether the samples lie at `locations`, and not where Vulkan's standard patterns put them.
    pub has_own_locations: bool,
    pub locations: SampleLocations,
}

/// Each sample's offset from the centre of its pixel, in subpixels.
pub type SampleLocations = [[i8; 2]; MAX_SAMPLES as usize];

impl Multisample {
    pub(crate) fn shades_each_sample(&self) -> bool {
        self.sample_shading_from.is_some_and(|fewest| self.samples >= fewest)
    }
}

impl Default for Multisample {
    fn default() -> Self {
        Self {
            samples: 1,
            mask: u32::MAX,
            sample_shading_from: None,
            alpha_to_coverage: false,
            alpha_to_one: false,
            has_own_locations: false,
            locations: SampleLocations::default(),
        }
    }
}

/// The state that is looked at for each draw.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DynamicState {
    /// How many of the viewports, and of the scissors, are in use.
    pub viewport_count: u32,
    pub viewports: [vk::Viewport; MAX_VIEWPORTS],
    pub scissors: [vk::Rect2D; MAX_VIEWPORTS],
    pub topology: vk::PrimitiveTopology,
    pub primitive_restart: bool,
    pub rasterizer_discard: bool,
    pub cull_mode: vk::CullModeFlags,
    pub front_face: vk::FrontFace,
    pub line_width: f32,
    pub line_stipple: LineStipple,
    pub depth_bias_enable: bool,
    pub depth_bias: DepthBias,
    pub depth_bias_unit: BiasUnit,
    pub depth_range: DepthRange,
    pub depth_test: bool,
    pub depth_write: bool,
    pub depth_compare: vk::CompareOp,
    pub depth_bounds_test: bool,
    /// The least and the greatest depth.
    pub depth_bounds: [f32; 2],
    pub stencil_test: bool,
    /// For front faces, then for back faces.
    pub stencil: [vk::StencilOpState; 2],
    pub blend_constants: [f32; 4],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineStipple {
    /// The pixels for each bit of the pattern.
    pub factor: u32,
    pub pattern: u16,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct DepthBias {
    pub constant: f32,
    pub slope: f32,
    pub clamp: f32,
}

/// What the constant part of a depth bias is counted in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BiasUnit {
    /// A step that is sure to show in the attachment.
    #[default]
    Resolvable,
    /// 2^-n for an attachment of n bits. For a float one it is the same as `Resolvable`.
    Exact,
    /// Like `Exact`, but a float attachment counts as one of 24 bits.
    ExactFixed,
    One,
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
