//! `VkSampler`.

use tickpipe_rasterizer::sample::SamplerData;

use crate::error::Result;
use crate::ffi::{ApiObject, api_object, destroy, entry_points};
use crate::vk;

entry_points! {
    PFN_vkCreateSampler => create_sampler(_, info, _, sampler),
    PFN_vkDestroySampler => destroy::<Sampler>(_, sampler, _),
}

pub(crate) struct Sampler {
    pub(crate) descriptor: SamplerData,
}

api_object!(Sampler, vk::Sampler, "sampler");

fn create_sampler(info: &vk::SamplerCreateInfo, sampler: &mut vk::Sampler) -> Result<()> {
    *sampler = Sampler { descriptor: SamplerData::new(info) }.into_handle()?;
    Ok(())
}
