//! The level of detail: how many texels a pixel covers, and in what shape.
//!
//! No texel can be asked for until this is known, so it is worked out in fixed point, whose steps are short.

use tickpipe_shader::builder::{Bool, F32, I32, U32};

use super::cube::Projection;
use super::descriptor::{LOD_BITS, LOD_RANGE};
use super::wrap::to_float;
use super::{Dimensions, Lod, Lookup, MAX_LOD_BIAS, Sampler, SamplerData, Texture};
use crate::fields::field;

/// A footprint may be this much longer than its taps cover before it gets one more.
const TAP_SLACK: f32 = 0.125;

pub(super) struct Detail<'b> {
    base: I32<'b>,
    bias: I32<'b>,
    /// The least and the greatest that the sampler and the instruction allow.
    bounds: [I32<'b>; 2],
    last_level: I32<'b>,
    pub line: Option<Line<'b>>,
}

/// The long axis of an anisotropic footprint.
#[derive(Clone, Copy)]
pub(super) struct Line<'b> {
    /// From end to end, in normalised coordinates.
    pub span: [F32<'b>; 2],
    /// A whole number, from 1 up to the sampler's limit.
    pub taps: F32<'b>,
}

impl<'b> Detail<'b> {
    pub(super) fn unclamped(&self) -> F32<'b> {
        (self.base + self.bias).to_f32() * (1.0 / (1 << LOD_BITS) as f32)
    }

    pub(super) fn is_magnified(&self) -> Bool<'b> {
        (self.base + self.bias).clamp(self.bounds[0], self.bounds[1]).le(0)
    }

    /// The level within the view, rounded to this many bits below the point. A tie goes down.
    pub(super) fn level(&self, fraction_bits: u32) -> U32<'b> {
        let dropped = LOD_BITS - fraction_bits;
        let rounding = (1 << (dropped - 1)) - 1;
        // All but the last line is usually the same for a whole draw.
        let [least, greatest] = self.bounds.map(|bound| bound.clamp(0, self.last_level) + rounding);
        (self.base + (self.bias + rounding)).clamp(least, greatest).as_u32() >> dropped
    }
}

impl<'b> Texture<'b> {
    pub(super) fn detail(
        &self,
        sampler: &Sampler<'b>,
        lookup: &Lookup<'b>,
        cube: Option<&Projection<'b>>,
    ) -> Detail<'b> {
        let is_anisotropic = self.is_anisotropic(sampler, lookup);
        let (base, line) = match lookup.lod {
            Lod::Explicit(lod) => (to_fixed(lod), None),
            Lod::Implicit { .. } if cube.is_none() && !is_anisotropic => (self.quad_lod(lookup), None),
            Lod::Implicit { .. } => self.gradient_lod(sampler, quad_gradients(lookup), cube, is_anisotropic),
            Lod::Gradients(gradients) => self.gradient_lod(sampler, gradients, cube, is_anisotropic),
        };

        let mut bias = field!(sampler.data, SamplerData, lod_bias).as_i32();
        if let Lod::Implicit { bias: Some(own) } = lookup.lod {
            let limit = (MAX_LOD_BIAS as i32) << LOD_BITS;
            bias = (bias + to_fixed(own)).clamp(-limit, limit);
        }
        let least = field!(sampler.data, SamplerData, min_lod).as_i32();
        let least = lookup.min_lod.map_or(least, |own| to_fixed(own).max(least));
        let last_level = (self.level_count().as_i32() - 1) << LOD_BITS;
        Detail {
            base,
            bias,
            bounds: [least, field!(sampler.data, SamplerData, max_lod).as_i32()],
            last_level,
            line,
        }
    }

    pub(super) fn is_anisotropic(&self, sampler: &Sampler<'b>, lookup: &Lookup<'b>) -> bool {
        sampler.key.is_anisotropic()
            && self.dimensions == Dimensions::Two
            && !self.key.format.is_integer()
            && !matches!(lookup.lod, Lod::Explicit(_))
    }

    /// A quad has one level of detail, so its upper lanes measure along x while its lower ones measure along y.
    fn quad_lod(&self, lookup: &Lookup<'b>) -> I32<'b> {
        let change = |value: F32<'b>| in_quad(value, [1, 1, 2, 2]) - in_quad(value, [0; 4]);
        let changes: Vec<F32<'b>> =
            lookup.coordinates[..self.dimensions.axes()].iter().copied().map(change).collect();
        let squared = self.squared_texels(&changes);
        // As integers, so that all four lanes agree even on NaN.
        log2_of_root(squared.bits().max(in_quad(squared, [2, 2, 0, 0]).bits()).as_f32())
    }

    fn gradient_lod(
        &self,
        sampler: &Sampler<'b>,
        gradients: [[F32<'b>; 3]; 2],
        cube: Option<&Projection<'b>>,
        is_anisotropic: bool,
    ) -> (I32<'b>, Option<Line<'b>>) {
        let [along_x, along_y] = gradients.map(|gradient| match cube {
            Some(cube) => self.squared_texels(&cube.gradient(gradient)),
            None => self.squared_texels(&gradient[..self.dimensions.axes()]),
        });
        let longer = along_x.max(along_y);
        if !is_anisotropic {
            return (log2_of_root(longer), None);
        }

        // Taps closer than a texel apart add nothing, so the short axis counts as one texel at least.
        let limit = field!(sampler.data, SamplerData, max_anisotropy).as_f32();
        let squared_ratio = (longer / along_x.min(along_y).max(1.0)).max(1.0).min(limit * limit);
        let taps = (squared_ratio.sqrt() - TAP_SLACK).ceil();
        let span = [0, 1].map(|axis| along_x.gt(along_y).select(gradients[0][axis], gradients[1][axis]));
        // An endless span must not spoil a single tap in its middle.
        let span = span.map(|length| taps.gt(1.0).select(length, longer.builder().f32(0.0)));
        // The footprint stays minified even when its taps are a texel apart.
        let per_tap = (longer / squared_ratio).max(longer.min(1.0 + 1.0 / 4096.0));
        (log2_of_root(per_tap), Some(Line { span, taps }))
    }

    /// The squared length of a change of position, in texels of the base level.
    fn squared_texels(&self, change: &[F32<'b>]) -> F32<'b> {
        let size = self.base_size();
        let texels = |axis: usize| change[axis] * to_float(size[axis]);
        (1..change.len()).fold(texels(0) * texels(0), |sum, axis| texels(axis).mul_add(texels(axis), sum))
    }
}

fn quad_gradients<'b>(lookup: &Lookup<'b>) -> [[F32<'b>; 3]; 2] {
    let [x, y, z, _] = lookup.coordinates;
    [1, 2].map(|corner| [x, y, z].map(|value| in_quad(value, [corner; 4]) - in_quad(value, [0; 4])))
}

/// Gives each lane the value from the listed corner of its quad.
fn in_quad(value: F32<'_>, corners: [u32; 4]) -> F32<'_> {
    value.permute(|lane| (lane & !3) | corners[lane as usize & 3])
}

/// Half the logarithm, within 0.004 and exact at powers of two. The bits of a float, read as an integer,
/// are its logarithm drawn with straight lines; a parabola supplies the bend.
fn log2_of_root(square: F32<'_>) -> I32<'_> {
    const BEND: f32 = 0.1733;
    let straight = (square.bits() >> (24 - LOD_BITS)) - (1.0_f32.to_bits() >> (24 - LOD_BITS));
    // The top 16 bits of the mantissa, with junk above them that is multiplied by zero.
    let fraction = square.bits() >> 7;
    let bend = fraction.mul_high_u16((BEND * 65536.0) as u32).mul_high_u16(!fraction);
    (straight + bend).as_i32()
}

fn to_fixed(lod: F32<'_>) -> I32<'_> {
    (lod.clamp(-LOD_RANGE, LOD_RANGE) * (1 << LOD_BITS) as f32).round_to_i32()
}
