//! Sampling a planar image: each plane is filtered by itself, and the result converted to RGB.
//!
//! This is what Vulkan calls implicit reconstruction of chroma. It also has a view and its sampler name the same
//! conversion and the same filter throughout, so the conversion is taken from the view and the filter from the sampler.

use tickpipe_shader::builder::{F32, U32};
use vulkanalia_sys as vk;

use super::filter::Filter;
use super::footprint::Place;
use super::taps::Taps;
use super::wrap::{Reach, to_float};
use super::{Sampler, Texture};

impl<'b> Texture<'b> {
    pub(super) fn sample_planes(&self, sampler: &Sampler<'b>, place: Place<'b>) -> [U32<'b>; 4] {
        let (conversion, is_linear) = (self.key.conversion, sampler.key.mag_filter() == vk::Filter::LINEAR);
        let mut channels = Vec::new();
        for (index, (format, subsampling)) in self.key.format.planes().enumerate() {
            let mut place = place;
            for axis in
                (0..2).filter(|&axis| is_linear && subsampling.halves(axis) && conversion.is_cosited(axis))
            {
                place.position[axis] += 0.5 / to_float(self.base_size()[axis]);
            }
            let (reach, filter) = if is_linear {
                (Reach::Linear, Filter::for_blending(format, None))
            } else {
                (Reach::Nearest, Filter::Float(format))
            };
            let mut texture = *self;
            texture.key.format = format;
            let terms =
                Taps { texture, sampler: *sampler, place, reach, filter }.along(texture.part(index), None);
            channels.extend(filter.finish(&terms).into_iter().take(format.channels().count()));
        }
        // The planes hold what Vulkan calls green, blue and red, in that order.
        let opaque = self.builder().f32(1.0).bits();
        let [cr, luma, cb, alpha] = self.swizzle([channels[2], channels[0], channels[1], opaque]);
        let bits = self.key.format.channel(0).map_or(8, |luma| luma.bits);
        let [red, green, blue] = conversion.apply([cr, luma, cb].map(U32::as_f32), bits).map(F32::bits);
        [red, green, blue, alpha]
    }
}
