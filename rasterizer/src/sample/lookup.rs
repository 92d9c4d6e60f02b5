//! The instructions that use a sampler.

use tickpipe_shader::builder::{F32, U32};
use vulkanalia_sys as vk;

use super::cube::Projection;
use super::filter::Filter;
use super::footprint::{Place, Reader};
use super::taps::Taps;
use super::wrap::{FRACTION_BITS, Reach, to_float};
use super::{Dimensions, Lod, Lookup, Sampler, Source, Texture};

/// Which mip levels a lookup reads.
#[derive(Clone, Copy)]
enum Levels<'b> {
    One(Option<U32<'b>>),
    /// A level in fixed point: its fraction is the share of the next.
    Between(U32<'b>),
}

impl<'b> Texture<'b> {
    /// A filtered colour. A comparison's result is in component 0.
    pub(crate) fn sample(&self, sampler: &Sampler<'b>, lookup: &Lookup<'b>) -> [U32<'b>; 4] {
        let (format, key) = (self.key.format, sampler.key);
        let (place, cube) = self.place(lookup);
        if format.is_planar() {
            return self.sample_planes(sampler, place);
        }
        let is_linear = |filter: vk::Filter| filter == vk::Filter::LINEAR && !format.is_integer();
        let filters = (is_linear(key.mag_filter()), is_linear(key.min_filter()));
        let has_levels = self.key.is_mipmapped() && !key.is_base_level_only();
        let needs_detail = has_levels || filters.0 != filters.1 || self.is_anisotropic(sampler, lookup);
        let detail = needs_detail.then(|| self.detail(sampler, lookup, cube.as_ref()));

        let reach = match (filters, &detail) {
            ((false, true), Some(detail)) => Reach::NearestWhere(detail.is_magnified()),
            ((true, false), Some(detail)) => Reach::NearestWhere(!detail.is_magnified()),
            ((true, _), _) => Reach::Linear,
            ((false, _), _) => Reach::Nearest,
        };
        let levels = match detail.as_ref().filter(|_| has_levels) {
            None => Levels::One(None),
            Some(detail) if key.blends_levels() && !format.is_integer() => {
                Levels::Between(detail.level(FRACTION_BITS))
            }
            Some(detail) => Levels::One(Some(detail.level(0))),
        };
        let filter = match (lookup.reference, reach, levels) {
            (Some(reference), ..) => Filter::comparison(format, key.compare_op(), reference),
            (None, Reach::Nearest, Levels::One(_)) => Filter::Float(format),
            (None, ..) => Filter::for_blending(format, key.extreme()),
        };

        let taps = Taps { texture: *self, sampler: *sampler, place, reach, filter };
        let line = detail.and_then(|detail| detail.line);
        let terms = match levels {
            Levels::One(None) if line.is_none() => taps.at_base_level(),
            Levels::One(level) => taps.along(self.level(level), line),
            Levels::Between(level) => taps.between_levels(level, line),
        };
        self.swizzle(filter.finish(&terms))
    }

    /// One component, or the comparison, of each of the four texels that a linear filter would blend.
    pub(crate) fn gather(
        &self,
        sampler: &Sampler<'b>,
        lookup: &Lookup<'b>,
        component: usize,
    ) -> [U32<'b>; 4] {
        let format = self.key.format;
        let filter = match lookup.reference {
            Some(reference) => Filter::comparison(format, sampler.key.compare_op(), reference),
            None => Filter::Float(format),
        };
        let channel = match self.source_of(component.min(3)) {
            Source::Channel(channel) => channel,
            Source::Constant(bits) => return [self.builder().u32(bits); 4],
        };
        let reader =
            Reader { texture: *self, sampler: *sampler, level: self.level(None), needs_clean_texels: true };
        let texels = reader.read(&reader.find(&self.place(lookup).0, Reach::Gather)).texels;
        // Anticlockwise from the lower left.
        [2, 3, 1, 0].map(|corner| filter.finish(&filter.terms(&texels[corner % texels.len()]))[channel])
    }

    /// The level that a lookup would read, and its level of detail before any clamp.
    pub(crate) fn query_lod(&self, sampler: &Sampler<'b>, lookup: &Lookup<'b>) -> [F32<'b>; 2] {
        let detail = self.detail(sampler, lookup, self.place(lookup).1.as_ref());
        let bits = if sampler.key.blends_levels() { FRACTION_BITS } else { 0 };
        [to_float(detail.level(bits)) * (1.0 / (1 << bits) as f32), detail.unclamped()]
    }

    fn place(&self, lookup: &Lookup<'b>) -> (Place<'b>, Option<Projection<'b>>) {
        let [x, y, z, w] = lookup.coordinates;
        let is_in_quads = matches!(lookup.lod, Lod::Implicit { .. });
        let depth = self.base_size()[2];
        let nearest_layer = |layer: F32<'b>, count: U32<'b>| {
            self.is_arrayed.then(|| layer.max(0.0).min(to_float(count - 1)).round_to_i32().as_u32())
        };
        if self.dimensions == Dimensions::Cube {
            let cube = Projection::new([x, y, z]);
            let [s, t] = cube.position();
            let layer = nearest_layer(w, depth / 6).map(|cube| cube * 6);
            return (
                Place { position: [s, t, z], offset: None, layer, face: Some(cube.face()), is_in_quads },
                Some(cube),
            );
        }
        let layer = nearest_layer(lookup.coordinates[self.dimensions.axes()], depth);
        (Place { position: [x, y, z], offset: lookup.offset, layer, face: None, is_in_quads }, None)
    }
}
