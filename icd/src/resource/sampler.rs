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
    let (reduction, border) = unsafe {
        (
            extension::<vk::SamplerReductionModeCreateInfo>(info.next),
            extension::<vk::SamplerCustomBorderColorCreateInfoEXT>(info.next),
        )
    };
    let border = border.map(|border| border.custom_border_color).unwrap_or_default();
    let mode =
        reduction.map_or(vk::SamplerReductionMode::WEIGHTED_AVERAGE, |reduction| reduction.reduction_mode);
    *sampler = Sampler { descriptor: SamplerData::new(info).with_reduction(mode).with_custom_border(border) }
        .into_handle()?;
    Ok(())
}
