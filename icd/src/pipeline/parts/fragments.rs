//! The two parts of a pipeline that deal with fragments.

use tickpipe_rasterizer::state::{MAX_COLOR_ATTACHMENTS, UnusedAttachments};

use super::{Parts, Reader, extension_or_default, or_default};
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, array, extension};
use crate::pipeline::recipe::{RecipeChange, Slot};
use crate::pipeline::state::{StateChange, StencilOps};
use crate::render_pass::{RenderPass, Targets};
use crate::vk::{self, DynamicState, FALSE};

impl Reader<'_> {
    /// `parts` are all that the create info has.
    pub(super) unsafe fn fragment_shader(&mut self, parts: Parts) -> Result<()> {
        let has_render_pass = self.info.render_pass != vk::RenderPass::default();
        let knows_targets = has_render_pass || parts.contains(Parts::FRAGMENT_OUTPUT_INTERFACE);
        // SAFETY: this part has shaders, and its depth and stencil state is null or valid if it may be needed.
        unsafe {
            self.add_shader(Slot::Fragment)?;
            self.sample_shading(&or_default(self.info.multisample_state))?;
            if !knows_targets || self.targets()?.depth_stencil {
                self.depth_and_stencil(&or_default(self.info.depth_stencil_state))?;
            }
        }
        Ok(())
    }

    pub(super) unsafe fn fragment_output(&mut self) -> Result<()> {
        // SAFETY: in this part the multisample state is null or valid, and so is the blend state if it is needed.
        unsafe {
            self.multisample(&or_default(self.info.multisample_state))?;
            if self.targets()?.color {
                self.blending(&or_default(self.info.color_blend_state))?;
            }
            let mapping = match self.info.render_pass == vk::RenderPass::default() {
                true => extension_or_default(self.info.next),
                false => vk::RenderingAttachmentLocationInfo::default(),
            };
            self.add_to_recipe([RecipeChange::color_locations(&mapping), RecipeChange::Unused(self.unused())])
        }
    }

    unsafe fn unused(&self) -> UnusedAttachments {
        if self.info.render_pass != vk::RenderPass::default() {
            return UnusedAttachments::default();
        }
        // SAFETY: the chain is valid.
        let rendering: vk::PipelineRenderingCreateInfo = unsafe { extension_or_default(self.info.next) };
        // SAFETY: the array has that many formats.
        let colors = unsafe { array(rendering.color_attachment_formats, rendering.color_attachment_count) };
        UnusedAttachments {
            colors: std::array::from_fn(|number| {
                colors.get(number).is_none_or(|&it| it == vk::Format::UNDEFINED)
            }),
            depth: rendering.depth_attachment_format == vk::Format::UNDEFINED,
            stencil: rendering.stencil_attachment_format == vk::Format::UNDEFINED,
        }
    }

    unsafe fn targets(&self) -> Result<Targets> {
        let info = self.info;
        // SAFETY: the render pass is null or alive.
        if let Some(render_pass) = unsafe { RenderPass::get_optional(info.render_pass) } {
            let missing = || Error::misuse(format!("{render_pass} has no subpass {}", info.subpass));
            return render_pass.targets(info.subpass).ok_or_else(missing);
        }
        // SAFETY: the chain is valid.
        let unused = unsafe { self.unused() };
        Ok(Targets {
            color: unused.colors.contains(&false),
            depth_stencil: !(unused.depth && unused.stencil),
        })
    }

    fn depth_and_stencil(&mut self, state: &vk::PipelineDepthStencilStateCreateInfo) -> Result<()> {
        self.add_state([
            StateChange::DepthTest(state.depth_test_enable != FALSE),
            StateChange::DepthWrite(state.depth_write_enable != FALSE),
            StateChange::DepthCompare(state.depth_compare_op),
            StateChange::DepthBoundsTest(state.depth_bounds_test_enable != FALSE),
            StateChange::StencilTest(state.stencil_test_enable != FALSE),
        ])?;
        if self.may_be_on(state.depth_bounds_test_enable, DynamicState::DEPTH_BOUNDS_TEST_ENABLE) {
            self.add_state([StateChange::DepthBounds(state.min_depth_bounds, state.max_depth_bounds)])?;
        }
        if self.may_be_on(state.stencil_test_enable, DynamicState::STENCIL_TEST_ENABLE) {
            self.add_state(stencil_face(vk::StencilFaceFlags::FRONT, state.front))?;
            self.add_state(stencil_face(vk::StencilFaceFlags::BACK, state.back))?;
        }
        Ok(())
    }

    /// Either part may ask for it.
    fn sample_shading(&mut self, state: &vk::PipelineMultisampleStateCreateInfo) -> Result<()> {
        let fewest = (state.min_sample_shading.recip() as u32).saturating_add(1);
        let is_wanted = state.sample_shading_enable != FALSE && state.min_sample_shading > 0.0;
        self.add_to_recipe(is_wanted.then_some(RecipeChange::SampleShadingFrom(Some(fewest))))
    }

    unsafe fn multisample(&mut self, state: &vk::PipelineMultisampleStateCreateInfo) -> Result<()> {
        self.sample_shading(state)?;
        if !self.is_dynamic(DynamicState::SAMPLE_MASK_EXT) {
            // SAFETY: unless it is dynamic, the mask is null or valid.
            let mask = unsafe { state.sample_mask.as_ref() }.copied().unwrap_or(u32::MAX);
            self.add_to_recipe([RecipeChange::SampleMask(mask)])?;
        }
        // SAFETY: the chain is valid.
        let own: vk::PipelineSampleLocationsStateCreateInfoEXT = unsafe { extension_or_default(state.next) };
        if self.may_be_on(own.sample_locations_enable, DynamicState::SAMPLE_LOCATIONS_ENABLE_EXT)
            && !self.is_dynamic(DynamicState::SAMPLE_LOCATIONS_EXT)
        {
            // SAFETY: where they are used, the locations are valid.
            self.add_to_recipe([unsafe { RecipeChange::sample_locations(&own.sample_locations_info) }])?;
        }
        self.add_to_recipe([
            RecipeChange::SampleLocationsEnable(own.sample_locations_enable != FALSE),
            RecipeChange::Samples(state.rasterization_samples),
            RecipeChange::AlphaToCoverage(state.alpha_to_coverage_enable != FALSE),
            RecipeChange::AlphaToOne(state.alpha_to_one_enable != FALSE),
        ])
    }

    unsafe fn blending(&mut self, state: &vk::PipelineColorBlendStateCreateInfo) -> Result<()> {
        self.add_state([StateChange::BlendConstants(state.blend_constants)])?;
        self.add_to_recipe([
            RecipeChange::LogicOpEnable(state.logic_op_enable != FALSE),
            RecipeChange::LogicOp(state.logic_op),
        ])?;
        if !self.is_dynamic(DynamicState::COLOR_WRITE_ENABLE_EXT) {
            // SAFETY: the chain is valid, and unless it is dynamic so is the array.
            let switches = unsafe {
                let writes: vk::PipelineColorWriteCreateInfoEXT = extension_or_default(state.next);
                array(writes.color_write_enables, writes.attachment_count)
            };
            let is_on = |number: usize| switches.get(number) != Some(&FALSE);
            let numbers = 0..MAX_COLOR_ATTACHMENTS;
            self.add_to_recipe(numbers.map(|number| RecipeChange::ColorWrite(number as u32, is_on(number))))?;
        }
        // SAFETY: the chain is valid.
        let given = unsafe { extension::<vk::PipelineColorBlendAdvancedStateCreateInfoEXT>(state.next) };
        let advanced = vk::ColorBlendAdvancedEXT {
            src_premultiplied: given.map_or(vk::TRUE, |it| it.src_premultiplied),
            dst_premultiplied: given.map_or(vk::TRUE, |it| it.dst_premultiplied),
            blend_overlap: given.map(|it| it.blend_overlap).unwrap_or_default(),
            ..Default::default()
        };
        // SAFETY: the chain is valid.
        let unused = unsafe { self.unused() };
        let used = (0..).zip(unused.colors).filter(|&(_, is_unused)| !is_unused);
        self.add_to_recipe(used.map(|(number, _)| RecipeChange::blend_advanced(number, advanced)))?;
        let of_attachments = [
            DynamicState::COLOR_BLEND_ENABLE_EXT,
            DynamicState::COLOR_BLEND_EQUATION_EXT,
            DynamicState::COLOR_WRITE_MASK_EXT,
        ];
        if of_attachments.iter().all(|&name| self.is_dynamic(name)) {
            return Ok(());
        }
        // SAFETY: unless all of it is dynamic, the array is null or has that many elements.
        let attachments = unsafe { array(state.attachments, state.attachment_count) };
        let changes = (0..).zip(attachments).flat_map(|(number, blend)| attachment(number, blend));
        // The command for advanced blending sets the operation too.
        let sets_equation = !self.is_dynamic(DynamicState::COLOR_BLEND_ADVANCED_EXT);
        self.add_to_recipe(
            changes.filter(|it| sets_equation || !matches!(it, RecipeChange::BlendEquation(..))),
        )
    }
}

fn stencil_face(face: vk::StencilFaceFlags, state: vk::StencilOpState) -> [StateChange; 4] {
    let vk::StencilOpState { fail_op, pass_op, depth_fail_op, compare_op, .. } = state;
    [
        StateChange::StencilOps(face, StencilOps { fail_op, pass_op, depth_fail_op, compare_op }),
        StateChange::StencilCompareMask(face, state.compare_mask),
        StateChange::StencilWriteMask(face, state.write_mask),
        StateChange::StencilReference(face, state.reference),
    ]
}

fn attachment(number: u32, blend: &vk::PipelineColorBlendAttachmentState) -> [RecipeChange; 3] {
    let equation = vk::ColorBlendEquationEXT {
        src_color_blend_factor: blend.src_color_blend_factor,
        dst_color_blend_factor: blend.dst_color_blend_factor,
        color_blend_op: blend.color_blend_op,
        src_alpha_blend_factor: blend.src_alpha_blend_factor,
        dst_alpha_blend_factor: blend.dst_alpha_blend_factor,
        alpha_blend_op: blend.alpha_blend_op,
    };
    [
        RecipeChange::WriteMask(number, blend.color_write_mask),
        RecipeChange::BlendEnable(number, blend.blend_enable != FALSE),
        RecipeChange::BlendEquation(number, equation),
    ]
}
