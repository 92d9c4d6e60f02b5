//! One stage of a pipeline.

use std::ffi::CStr;

use crate::prelude::*;

/// SPIR-V with its entry point and specialisation. A reference to the words converts into one.
#[derive(Clone, Copy)]
pub struct Shader<'a> {
    pub code: &'a [u32],
    pub entry_point: &'a CStr,
    /// The bits of the specialisation constants with ids 0, 1, 2 and so on.
    pub constants: &'a [u32],
    /// For the compute pipeline that is made of it.
    pub pipeline_flags: vk::PipelineCreateFlags,
}

impl<'a, T: AsRef<[u32]> + ?Sized> From<&'a T> for Shader<'a> {
    fn from(code: &'a T) -> Self {
        Self { code: code.as_ref(), entry_point: c"main", constants: &[], pipeline_flags: Default::default() }
    }
}

/// Keeps alive what a stage's description points to.
pub(super) struct Stage<'a> {
    shader: Shader<'a>,
    pub(super) kind: vk::ShaderStageFlags,
    module: Owned<vk::ShaderModule>,
    specialization: vk::SpecializationInfo,
    _entries: Vec<vk::SpecializationMapEntry>,
}

impl<'a> Stage<'a> {
    pub(super) fn new(gpu: &Gpu, kind: vk::ShaderStageFlags, shader: Shader<'a>) -> VkResult<Self> {
        let info =
            vk::ShaderModuleCreateInfo::builder().code(shader.code).code_size(size_of_val(shader.code));
        // SAFETY: the size is that of the code.
        let module = gpu.own(unsafe { gpu.create_shader_module(&info, None) }?);
        let entries: Vec<_> = (0..shader.constants.len() as u32)
            .map(|id| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 })
            .collect();
        let specialization = vk::SpecializationInfo::builder()
            .map_entries(&entries)
            .data(bytemuck::cast_slice(shader.constants))
            .build();
        Ok(Self { shader, kind, module, specialization, _entries: entries })
    }

    pub(super) fn info(&self) -> vk::PipelineShaderStageCreateInfo {
        vk::PipelineShaderStageCreateInfo::builder()
            .stage(self.kind)
            .module(*self.module)
            .name(self.shader.entry_point.to_bytes_with_nul())
            .specialization_info(&self.specialization)
            .build()
    }
}
