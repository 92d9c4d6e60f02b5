//! Samplers.

use crate::prelude::*;

impl Gpu {
    /// A sampler with one filter for texels and levels, and one address mode for all axes.
    pub fn sampler(&self, filter: vk::Filter, address_mode: vk::SamplerAddressMode) -> Owned<vk::Sampler> {
        let linear = filter == vk::Filter::LINEAR;
        self.sampler_from(&vk::SamplerCreateInfo {
            mag_filter: filter,
            min_filter: filter,
            mipmap_mode: if linear { vk::SamplerMipmapMode::LINEAR } else { vk::SamplerMipmapMode::NEAREST },
            address_mode_u: address_mode,
            address_mode_v: address_mode,
            address_mode_w: address_mode,
            max_lod: vk::LOD_CLAMP_NONE,
            ..Default::default()
        })
    }

    pub fn sampler_from(&self, info: &vk::SamplerCreateInfo) -> Owned<vk::Sampler> {
        // SAFETY: the description is the caller's to get right.
        self.own(unsafe { self.create_sampler(info, None) }.expect("vkCreateSampler"))
    }
}
