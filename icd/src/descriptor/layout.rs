//! `VkDescriptorSetLayout` and `VkPipelineLayout`.

use std::sync::Arc;

use tickpipe_rasterizer::binding::{self, LayoutBinding, LayoutError};

use crate::error::{Error, Result};
use crate::ffi::{
    ApiObject, Shared, api_object, array, bool32, destroy, entry_points, extension, extension_mut,
};
use crate::host_memory::{collect, try_collect};
use crate::physical_device::limits::MAX_INLINE_UNIFORM_BYTES;
use crate::resource::sampler::Sampler;
use crate::vk;

entry_points! {
    PFN_vkCreateDescriptorSetLayout => create_set_layout(_, info, _, layout),
    PFN_vkDestroyDescriptorSetLayout => destroy::<DescriptorSetLayout>(_, layout, _),
    PFN_vkGetDescriptorSetLayoutSupport => get_set_layout_support(_, info, support),
    PFN_vkCreatePipelineLayout => create_pipeline_layout(_, info, _, layout),
    PFN_vkDestroyPipelineLayout => destroy::<PipelineLayout>(_, layout, _),
}

pub(crate) struct DescriptorSetLayout {
    pub(crate) layout: Arc<binding::SetLayout>,
    /// The number of each binding, and its count of descriptors.
    pub(crate) counts: Vec<(u32, u32)>,
}

api_object!(DescriptorSetLayout, vk::DescriptorSetLayout, "descriptor set layout");

impl DescriptorSetLayout {
    unsafe fn new(info: &vk::DescriptorSetLayoutCreateInfo) -> Result<Self> {
        // SAFETY: the create info is valid.
        let bindings = unsafe { read_bindings(info) }?;
        let counts = collect(bindings.iter().map(|binding| (binding.binding, binding.count)))?;
        Ok(Self { layout: Arc::new(binding::SetLayout::new(bindings)?), counts })
    }
}

impl From<LayoutError> for Error {
    fn from(error: LayoutError) -> Self {
        let code = match error {
            LayoutError::Type(_) => vk::Result::ERROR_FEATURE_NOT_PRESENT,
            _ => vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
        };
        Self::new(code, error)
    }
}

/// The types that a mutable descriptor may take play no part: it has room for any.
unsafe fn read_bindings(info: &vk::DescriptorSetLayoutCreateInfo) -> Result<Vec<LayoutBinding>> {
    // SAFETY: the chain is valid, the arrays have that many elements, and the samplers are alive.
    unsafe {
        let flags = extension::<vk::DescriptorSetLayoutBindingFlagsCreateInfo>(info.next)
            .map_or(&[][..], |flags| array(flags.binding_flags, flags.binding_count));
        let flags = flags.iter().copied().chain(std::iter::repeat(vk::DescriptorBindingFlags::empty()));
        let bindings = array(info.bindings, info.binding_count).iter().zip(flags);
        try_collect(bindings.map(|(binding, flags)| read_binding(binding, flags)))
    }
}

unsafe fn read_binding(
    binding: &vk::DescriptorSetLayoutBinding,
    flags: vk::DescriptorBindingFlags,
) -> Result<LayoutBinding> {
    let &vk::DescriptorSetLayoutBinding { descriptor_type, descriptor_count: count, .. } = binding;
    let takes_samplers =
        matches!(descriptor_type, vk::DescriptorType::SAMPLER | vk::DescriptorType::COMBINED_IMAGE_SAMPLER);
    // SAFETY: for these types, and no others, the pointer is null or holds a live sampler for each element.
    let immutable_samplers = unsafe {
        let samplers = array(binding.immutable_samplers, if takes_samplers { count } else { 0 });
        collect(samplers.iter().map(|&sampler| Sampler::get(sampler).descriptor))?
    };
    Ok(LayoutBinding { binding: binding.binding, descriptor_type, count, flags, immutable_samplers })
}

unsafe fn create_set_layout(
    info: &vk::DescriptorSetLayoutCreateInfo,
    layout: &mut vk::DescriptorSetLayout,
) -> Result<()> {
    // SAFETY: the create info is valid.
    *layout = unsafe { DescriptorSetLayout::new(info) }?.into_handle()?;
    Ok(())
}

unsafe fn get_set_layout_support(
    info: &vk::DescriptorSetLayoutCreateInfo,
    support: &mut vk::DescriptorSetLayoutSupport,
) {
    type VariableCount = vk::DescriptorSetVariableDescriptorCountLayoutSupport;
    // SAFETY: the create info is valid, and the output chain ours to write.
    unsafe {
        support.supported = bool32(DescriptorSetLayout::new(info).is_ok());
        if let Some(variable) = extension_mut::<VariableCount>(support.next) {
            variable.max_variable_descriptor_count =
                read_bindings(info).ok().and_then(most_variable_count).unwrap_or(0);
        }
    }
}

/// The answer does not depend on the count that was asked for, which may be none or too many.
fn most_variable_count(mut bindings: Vec<LayoutBinding>) -> Option<u32> {
    let is_variable = vk::DescriptorBindingFlags::VARIABLE_DESCRIPTOR_COUNT;
    let variable = bindings.iter_mut().find(|binding| binding.flags.contains(is_variable))?;
    variable.count = 1;
    let is_inline = variable.descriptor_type == vk::DescriptorType::INLINE_UNIFORM_BLOCK;
    let most = binding::SetLayout::new(bindings).ok()?.most_variable_count()?;
    Some(if is_inline { most.min(MAX_INLINE_UNIFORM_BYTES) } else { most })
}

pub(crate) struct PipelineLayout {
    pub(crate) layout: binding::PipelineLayout,
    pub(crate) sets: Vec<Shared<DescriptorSetLayout>>,
}

api_object!(PipelineLayout, vk::PipelineLayout, "pipeline layout");

impl PipelineLayout {
    /// A library may give null for a set that its shaders do not use, which counts as an empty one.
    pub(crate) unsafe fn new(
        sets: &[vk::DescriptorSetLayout],
        ranges: &[vk::PushConstantRange],
    ) -> Result<Self> {
        // SAFETY: each set layout is null or alive, and a default create info is valid.
        let sets = try_collect(sets.iter().map(|&set| unsafe {
            let empty =
                || DescriptorSetLayout::new(&vk::DescriptorSetLayoutCreateInfo::default())?.into_shared();
            DescriptorSetLayout::share_optional(set).map_or_else(empty, Ok)
        }))?;
        let limit = binding::MAX_PUSH_CONSTANT_BYTES;
        if ranges.iter().any(|range| range.offset as usize + range.size as usize > limit) {
            return Err(Error::misuse(format!(
                "a push constant range ends beyond maxPushConstantsSize, {limit}"
            )));
        }
        let layout = binding::PipelineLayout::new(collect(sets.iter().map(|set| Arc::clone(&set.layout)))?)?;
        Ok(Self { layout, sets })
    }
}

unsafe fn create_pipeline_layout(
    info: &vk::PipelineLayoutCreateInfo,
    handle: &mut vk::PipelineLayout,
) -> Result<()> {
    // SAFETY: the arrays have that many elements, and the set layouts are null or alive.
    let layout = unsafe {
        let ranges = array(info.push_constant_ranges, info.push_constant_range_count);
        PipelineLayout::new(array(info.set_layouts, info.set_layout_count), ranges)
    };
    *handle = layout?.into_handle()?;
    Ok(())
}
