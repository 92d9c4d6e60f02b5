//! `VkSampler`.

use tickpipe_rasterizer::sample::SamplerData;

use crate::error::Result;
use crate::ffi::{ApiObject, api_object, destroy, entry_points, extension};
use crate::vk;

entry_points! {
    PFN_vkCreateSampler => create_sampler(_, info, _, sampler),
    PFN_vkDestroySampler => destroy::<Sampler>(_, sampler, _),
}

pub(crate) struct Sampler {
    pub(crate) descriptor: SamplerData,
}

api_object!(Sampler, vk::Sampler, "sampler");

unsafe fn create_sampler(info: &vk::SamplerCreateInfo, sampler: &mut vk::Sampler) -> Result<()> {
    // SAFETY: the chain is valid.
    let reduction = unsafe { extension::<vk::SamplerReductionModeCreateInfo>(info.next) };
    let mode =
        reduction.map_or(vk::SamplerReductionMode::WEIGHTED_AVERAGE, |reduction| reduction.reduction_mode);
    *sampler = Sampler { descriptor: SamplerData::new(info).with_reduction(mode) }.into_handle()?;
    Ok(())
}
