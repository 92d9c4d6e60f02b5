//! The shaders and the state that are compiled into a draw's routines, and the changes that pipelines, shader
//! objects and commands make to them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use tickpipe_rasterizer::binding::Program;
use tickpipe_rasterizer::state::{
    self, AdvancedBlend, Attribute, ColorLocations, FixedFunction, SUBPIXEL_BITS, SampleLocations,
    UnusedAttachments,
};

use super::declare::{change_at, changes};
use crate::error::{Error, Result};
use crate::ffi::{array, bool32};
use crate::physical_device::limits::{SAMPLE_COUNTS, SAMPLE_LOCATION_BITS};
use crate::vk;

/// A [`state::Pipeline`] in the making.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Recipe {
    label: u64,
    /// By [`Slot`].
    shaders: [Option<SharedProgram>; Slot::ALL.len()],
    fixed: FixedFunction,
}

impl Recipe {
    pub(crate) fn make(&self) -> Option<Arc<state::Pipeline>> {
        let [vertex, tessellation_control, tessellation_evaluation, geometry, fragment] =
            self.shaders.clone().map(|shader| shader.map(|shared| shared.0));
        Some(Arc::new(state::Pipeline {
            label: self.label,
            vertex: vertex?,
            tessellation_control,
            tessellation_evaluation,
            geometry,
            fragment,
            fixed: self.fixed.clone(),
        }))
    }
}

changes! {
    enum RecipeChange applied to (recipe: &mut Recipe) {
        Label(label: u64) => recipe.label = label,
        Shader(slot: Slot, program: Option<Arc<Program>>) =>
            recipe.shaders[slot as usize] = program.map(SharedProgram),
        Attributes(attributes: Arc<[Attribute]>) as VERTEX_INPUT_EXT =>
            recipe.fixed.attributes = attributes[..].into(),
        PatchControlPoints(count: u32) as PATCH_CONTROL_POINTS_EXT => recipe.fixed.patch_control_points = count,
        DomainOrigin(origin: vk::TessellationDomainOrigin) as TESSELLATION_DOMAIN_ORIGIN_EXT =>
            recipe.fixed.domain_origin = origin,
        RasterizationStream(stream: u32) as RASTERIZATION_STREAM_EXT =>
            recipe.fixed.rasterization_stream = stream,
        ProvokingVertex(mode: vk::ProvokingVertexModeEXT) as PROVOKING_VERTEX_MODE_EXT =>
            recipe.fixed.provoking_vertex = mode,
        DepthNegativeOneToOne(enable: bool) as DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT =>
            recipe.fixed.depth_negative_one_to_one = enable,
        DepthClip(enable: Option<bool>) as DEPTH_CLIP_ENABLE_EXT => recipe.fixed.depth_clip = enable,
        DepthClamp(enable: bool) as DEPTH_CLAMP_ENABLE_EXT => recipe.fixed.depth_clamp = enable,
        PolygonMode(mode: vk::PolygonMode) as POLYGON_MODE_EXT => recipe.fixed.polygon_mode = mode,
        LineMode(mode: vk::LineRasterizationMode) as LINE_RASTERIZATION_MODE_EXT =>
            recipe.fixed.line_mode = mode,
        LineStippleEnable(enable: bool) as LINE_STIPPLE_ENABLE_EXT => recipe.fixed.line_stipple = enable,
        Samples(count: vk::SampleCountFlags) as RASTERIZATION_SAMPLES_EXT =>
            recipe.fixed.multisample.samples = count.bits().max(1),
        SampleMask(mask: u32) as SAMPLE_MASK_EXT => recipe.fixed.multisample.mask = mask,
        SampleLocationsEnable(enable: bool) as SAMPLE_LOCATIONS_ENABLE_EXT =>
            recipe.fixed.multisample.has_own_locations = enable,
        SampleLocations(locations: SampleLocations) as SAMPLE_LOCATIONS_EXT =>
            recipe.fixed.multisample.locations = locations,
        SampleShadingFrom(samples: Option<u32>) => recipe.fixed.multisample.sample_shading_from = samples,
        AlphaToCoverage(enable: bool) as ALPHA_TO_COVERAGE_ENABLE_EXT =>
            recipe.fixed.multisample.alpha_to_coverage = enable,
        AlphaToOne(enable: bool) as ALPHA_TO_ONE_ENABLE_EXT => recipe.fixed.multisample.alpha_to_one = enable,
        Unused(attachments: UnusedAttachments) => recipe.fixed.unused = attachments,
        ColorLocations(locations: ColorLocations) => recipe.fixed.color_locations = locations,
        ColorWrite(number: u32, enable: bool) as COLOR_WRITE_ENABLE_EXT =>
            change_at(&mut recipe.fixed.colors, number, |color| color.is_switched_off = !enable),
        WriteMask(number: u32, mask: vk::ColorComponentFlags) as COLOR_WRITE_MASK_EXT =>
            change_at(&mut recipe.fixed.colors, number, |color| color.blend.color_write_mask = mask),
        BlendEnable(number: u32, enable: bool) as COLOR_BLEND_ENABLE_EXT =>
            change_at(&mut recipe.fixed.colors, number, |color| color.blend.blend_enable = bool32(enable)),
        BlendEquation(number: u32, equation: vk::ColorBlendEquationEXT) as COLOR_BLEND_EQUATION_EXT =>
            change_at(&mut recipe.fixed.colors, number, |color| write_equation(equation, &mut color.blend)),
        BlendAdvanced(number: u32, advanced: AdvancedBlend) as COLOR_BLEND_ADVANCED_EXT =>
            change_at(&mut recipe.fixed.colors, number, |color| color.advanced = advanced),
        LogicOpEnable(enable: bool) as LOGIC_OP_ENABLE_EXT => recipe.fixed.logic_op_enable = enable,
        LogicOp(op: vk::LogicOp) as LOGIC_OP_EXT => recipe.fixed.logic_op = op,
    }
}

impl RecipeChange {
    /// Refuses state that we would otherwise draw wrongly.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        match *self {
            Self::Samples(count) if !SAMPLE_COUNTS.contains(count) => {
                Err(Error::missing_feature(&format!("drawing with {} samples", count.bits())))
            }
            _ => Ok(()),
        }
    }

    /// # Safety
    /// `info` is valid.
    pub(crate) unsafe fn sample_locations(info: &vk::SampleLocationsInfoEXT) -> Self {
        const STEPS: i32 = 1 << SAMPLE_LOCATION_BITS;
        let from_centre = |place: f32| {
            let step = ((place * STEPS as f32).round() as i32).clamp(0, STEPS - 1);
            ((step - STEPS / 2) << (SUBPIXEL_BITS - SAMPLE_LOCATION_BITS)) as i8
        };
        // SAFETY: the array has that many elements.
        let given = unsafe { array(info.sample_locations, info.sample_locations_count) };
        let location = |sample: usize| given.get(sample).map_or([0; 2], |at| [at.x, at.y].map(from_centre));
        Self::SampleLocations(std::array::from_fn(location))
    }

    pub(crate) fn blend_advanced(number: u32, blend: vk::ColorBlendAdvancedEXT) -> Self {
        let advanced = AdvancedBlend {
            is_source_straight: blend.src_premultiplied == vk::FALSE,
            is_destination_straight: blend.dst_premultiplied == vk::FALSE,
            overlap: blend.blend_overlap,
            clamps: blend.clamp_results != vk::FALSE,
        };
        Self::BlendAdvanced(number, advanced)
    }

    /// # Safety
    /// `info` is valid.
    pub(crate) unsafe fn color_locations(info: &vk::RenderingAttachmentLocationInfo) -> Self {
        let mut locations = ColorLocations::default();
        // SAFETY: the array is null or has that many elements.
        let given = unsafe { array(info.color_attachment_locations, info.color_attachment_count) };
        for (location, &given) in locations.0.iter_mut().zip(given) {
            // `ATTACHMENT_UNUSED` does not fit.
            *location = given.try_into().ok();
        }
        Self::ColorLocations(locations)
    }
}

fn write_equation(equation: vk::ColorBlendEquationEXT, blend: &mut vk::PipelineColorBlendAttachmentState) {
    blend.src_color_blend_factor = equation.src_color_blend_factor;
    blend.dst_color_blend_factor = equation.dst_color_blend_factor;
    blend.color_blend_op = equation.color_blend_op;
    blend.src_alpha_blend_factor = equation.src_alpha_blend_factor;
    blend.dst_alpha_blend_factor = equation.dst_alpha_blend_factor;
    blend.alpha_blend_op = equation.alpha_blend_op;
}

/// A stage of the graphics pipeline.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slot {
    Vertex,
    TessellationControl,
    TessellationEvaluation,
    Geometry,
    Fragment,
}

impl Slot {
    /// In the order of their bits in `VkShaderStageFlags`.
    pub(super) const ALL: [Self; 5] = [
        Self::Vertex,
        Self::TessellationControl,
        Self::TessellationEvaluation,
        Self::Geometry,
        Self::Fragment,
    ];

    pub(crate) fn of(stage: vk::ShaderStageFlags) -> Option<Self> {
        Self::ALL.get(stage.bits().trailing_zeros() as usize).copied()
    }
}

/// Compared by its address.
#[derive(Clone)]
struct SharedProgram(Arc<Program>);

impl PartialEq for SharedProgram {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for SharedProgram {}

impl Hash for SharedProgram {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        Arc::as_ptr(&self.0).hash(hasher);
    }
}
