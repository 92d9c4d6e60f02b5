//! The instructions that use a sampler.

use tickpipe_shader::builder::{Bool, Builder, F32, U32, Variable};
use vulkanalia_sys as vk;

use super::cube::Projection;
use super::filter::{Filter, Terms};
use super::footprint::{Place, Reader};
use super::level::Level;
use super::lod::Line;
use super::wrap::{FRACTION_BITS, ONE, Reach, to_float};
use super::{Dimensions, Lookup, Sampler, SamplerKey, Source, Texture};

/// Which mip levels a lookup reads.
#[derive(Clone, Copy)]
enum Levels<'b> {
    One(Option<U32<'b>>),
    /// A level in fixed point: its fraction is the share of the next.
    Between(U32<'b>),
}

/// All that the taps of one lookup share.
struct Taps<'b> {
    texture: Texture<'b>,
    sampler: SamplerKey,
    place: Place<'b>,
    reach: Reach<'b>,
    filter: Filter<'b>,
}

impl<'b> Texture<'b> {
    /// A filtered colour. A comparison's result is in component 0.
    pub(crate) fn sample(&self, sampler: &Sampler<'b>, lookup: &Lookup<'b>) -> [U32<'b>; 4] {
        let (format, key) = (self.key.format, sampler.key);
        let (place, cube) = self.place(lookup);
        let is_linear = |filter: vk::Filter| filter == vk::Filter::LINEAR && !format.is_integer();
        let filters = (is_linear(key.mag_filter()), is_linear(key.min_filter()));
        let has_levels = self.key.is_mipmapped() && !key.is_base_level_only();
        let needs_detail = has_levels || filters.0 != filters.1 || self.is_anisotropic(sampler, lookup);
        let detail = needs_detail.then(|| self.detail(sampler, lookup, cube.as_ref()));

        let reach = match (filters, &detail) {
            ((false, true), Some(detail)) => Reach::NearestWhere(detail.lod.le(0.0)),
            ((true, false), Some(detail)) => Reach::NearestWhere(detail.lod.gt(0.0)),
            ((true, _), _) => Reach::Linear,
            ((false, _), _) => Reach::Nearest,
        };
        let levels = match detail.as_ref().filter(|_| has_levels) {
            None => Levels::One(None),
            Some(detail) if key.blends_levels() && !format.is_integer() => {
                Levels::Between((self.level_at(detail.lod, true) * ONE).round_to_i32().as_u32())
            }
            Some(detail) => Levels::One(Some(self.level_at(detail.lod, false).to_i32().as_u32())),
        };
        let filter = match (lookup.reference, reach, levels) {
            (Some(reference), ..) => Filter::comparison(format, key.compare_op(), reference),
            (None, Reach::Nearest, Levels::One(_)) => Filter::Float(format),
            (None, ..) => Filter::for_blending(format),
        };

        let taps = Taps { texture: *self, sampler: key, place, reach, filter };
        let line = detail.and_then(|detail| detail.line);
        let terms = match levels {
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
        let reader = Reader {
            texture: *self,
            sampler: sampler.key,
            level: self.level(None),
            needs_clean_texels: true,
        };
        let texels = reader.read(&self.place(lookup).0, Reach::Gather).texels;
        // Anticlockwise from the lower left.
        [2, 3, 1, 0].map(|corner| filter.finish(&filter.terms(&texels[corner % texels.len()]))[channel])
    }

    /// The level that a lookup would read, and its level of detail before any clamp.
    pub(crate) fn query_lod(&self, sampler: &Sampler<'b>, lookup: &Lookup<'b>) -> [F32<'b>; 2] {
        let detail = self.detail(sampler, lookup, self.place(lookup).1.as_ref());
        [self.level_at(detail.lod, sampler.key.blends_levels()).abs(), detail.unclamped]
    }

    fn place(&self, lookup: &Lookup<'b>) -> (Place<'b>, Option<Projection<'b>>) {
        let [x, y, z, w] = lookup.coordinates;
        let depth = self.base_size()[2];
        let nearest_layer = |layer: F32<'b>, count: U32<'b>| {
            self.is_arrayed.then(|| layer.max(0.0).min(to_float(count - 1)).round_to_i32().as_u32())
        };
        if self.dimensions == Dimensions::Cube {
            let cube = Projection::new([x, y, z]);
            let [s, t] = cube.position();
            let layer = nearest_layer(w, depth / 6).map(|cube| cube * 6);
            return (Place { position: [s, t, z], offset: None, layer, face: Some(cube.face()) }, Some(cube));
        }
        let layer = nearest_layer(lookup.coordinates[self.dimensions.axes()], depth);
        (Place { position: [x, y, z], offset: lookup.offset, layer, face: None }, None)
    }
}

impl<'b> Taps<'b> {
    fn at(&self, level: Level<'b>, place: &Place<'b>) -> Terms<'b> {
        let needs_clean_texels = matches!(self.filter, Filter::Float(_));
        let reader = Reader { texture: self.texture, sampler: self.sampler, level, needs_clean_texels };
        self.filter.blend(&reader.read(place, self.reach))
    }

    /// The mean of taps spread evenly along the line, or one tap if there is none.
    fn along(&self, level: Level<'b>, line: Option<Line<'b>>) -> Terms<'b> {
        let Some(line) = line else { return self.at(level, &self.place) };
        let b = self.texture.builder();
        let spacing = 1.0 / line.taps;
        let mean = Mean::new(b, self.filter);
        let done = b.variable(b.f32(0.0));
        b.repeat(|end| {
            let mut place = self.place;
            let from_centre = (done.get() + 0.5).mul_add(spacing, b.f32(-0.5));
            for (position, span) in place.position.iter_mut().zip(line.span) {
                *position = from_centre.mul_add(span, *position);
            }
            let count = done.get() + 1.0;
            mean.add(&self.at(level, &place), (done.get() * ONE / count).round_to_i32().as_u32());
            done.set(count);
            b.exit_if(count.ge(line.taps), end);
        });
        mean.get()
    }

    /// A loop of one or two turns, rather than two copies of the code.
    fn between_levels(&self, fixed: U32<'b>, line: Option<Line<'b>>) -> Terms<'b> {
        let b = self.texture.builder();
        let mean = Mean::new(b, self.filter);
        let turn = b.variable(b.u32(0));
        b.repeat(|end| {
            let is_second = turn.get().eq(1);
            let level = self.texture.level(Some((fixed >> FRACTION_BITS) + turn.get()));
            // The next level's texels are twice as long, so half the taps cover the line.
            let halved = |line: Line<'b>| is_second.select((line.taps * 0.5).ceil(), line.taps);
            let color = self.along(level, line.map(|line| Line { taps: halved(line), ..line }));
            // In a lane whose fraction is zero, the second turn must change nothing.
            let has_fraction = (fixed & 0xff).ne(0);
            let kept = is_second.select(b.u32(0) - fixed, b.u32(0));
            mean.add_where(has_fraction | !is_second, &color, kept);
            b.exit_if(is_second | !has_fraction.any(), end);
            turn.set(b.u32(1));
        });
        mean.get()
    }
}

/// A running mean of colours.
struct Mean<'b> {
    filter: Filter<'b>,
    terms: Vec<Variable<'b, U32<'b>>>,
}

impl<'b> Mean<'b> {
    fn new(b: &'b Builder, filter: Filter<'b>) -> Self {
        Self { filter, terms: (0..filter.term_count()).map(|_| b.variable(b.u32(0))).collect() }
    }

    fn get(&self) -> Terms<'b> {
        self.terms.iter().map(|term| term.get()).collect()
    }

    fn add(&self, color: &Terms<'b>, kept: U32<'b>) {
        self.add_where(kept.builder().bool(true), color, kept);
    }

    fn add_where(&self, counts: Bool<'b>, color: &Terms<'b>, kept: U32<'b>) {
        for (term, value) in self.terms.iter().zip(self.filter.accumulate(&self.get(), color, kept)) {
            term.set(counts.select(value, term.get()));
        }
    }
}
