//! The level of detail: how many texels a pixel covers, and in what shape.

use std::mem::offset_of;

use tickpipe_shader::builder::F32;

use super::cube::Projection;
use super::wrap::to_float;
use super::{Dimensions, Lod, Lookup, MAX_LOD_BIAS, Sampler, SamplerData, Texture, ViewData};

/// A footprint may be this much longer than its taps cover before it gets one more.
const TAP_SLACK: f32 = 0.125;

pub(super) struct Detail<'b> {
    /// The level of detail with its bias, before any clamp.
    pub unclamped: F32<'b>,
    /// The same within the sampler's and the instruction's bounds. At or below 0 the image is magnified.
    pub lod: F32<'b>,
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

impl<'b> Texture<'b> {
    pub(super) fn detail(
        &self,
        sampler: &Sampler<'b>,
        lookup: &Lookup<'b>,
        cube: Option<&Projection<'b>>,
    ) -> Detail<'b> {
        let is_anisotropic = self.is_anisotropic(sampler, lookup);
        let (base, line) = match lookup.lod {
            Lod::Explicit(lod) => (lod, None),
            Lod::Implicit { .. } if cube.is_none() && !is_anisotropic => (self.quad_lod(lookup), None),
            Lod::Implicit { .. } => self.gradient_lod(sampler, quad_gradients(lookup), cube, is_anisotropic),
            Lod::Gradients(gradients) => self.gradient_lod(sampler, gradients, cube, is_anisotropic),
        };

        let mut bias = sampler.field(offset_of!(SamplerData, lod_bias));
        if let Lod::Implicit { bias: Some(own) } = lookup.lod {
            bias = (bias + own).max(-MAX_LOD_BIAS).min(MAX_LOD_BIAS);
        }
        let floor = sampler.field(offset_of!(SamplerData, min_lod));
        let floor = lookup.min_lod.map_or(floor, |own| own.max(floor));
        let unclamped = base + bias;
        let lod = unclamped.max(floor).min(sampler.field(offset_of!(SamplerData, max_lod)));
        Detail { unclamped, lod, line }
    }

    pub(super) fn is_anisotropic(&self, sampler: &Sampler<'b>, lookup: &Lookup<'b>) -> bool {
        sampler.key.is_anisotropic()
            && self.dimensions == Dimensions::Two
            && !self.key.format.is_integer()
            && !matches!(lookup.lod, Lod::Explicit(_))
    }

    /// The level of detail within the view's levels; whole unless the sampler blends levels.
    pub(super) fn level_at(&self, lod: F32<'b>, blends_levels: bool) -> F32<'b> {
        let level = lod.max(0.0).min(self.field(offset_of!(ViewData, last_level)).as_f32());
        if blends_levels { level } else { (level - 0.5).ceil() }
    }

    /// A quad has one level of detail, so its upper lanes measure along x while its lower ones measure along y.
    fn quad_lod(&self, lookup: &Lookup<'b>) -> F32<'b> {
        let change = |value: F32<'b>| in_quad(value, [1, 1, 2, 2]) - in_quad(value, [0; 4]);
        let changes: Vec<F32<'b>> =
            lookup.coordinates[..self.dimensions.axes()].iter().copied().map(change).collect();
        let squared = self.squared_texels(&changes);
        log2_of_root(in_quad(squared, [0; 4]).max(in_quad(squared, [2; 4])))
    }

    fn gradient_lod(
        &self,
        sampler: &Sampler<'b>,
        gradients: [[F32<'b>; 3]; 2],
        cube: Option<&Projection<'b>>,
        is_anisotropic: bool,
    ) -> (F32<'b>, Option<Line<'b>>) {
        let [along_x, along_y] = gradients.map(|gradient| match cube {
            Some(cube) => self.squared_texels(&cube.gradient(gradient)),
            None => self.squared_texels(&gradient[..self.dimensions.axes()]),
        });
        let longer = along_x.max(along_y);
        if !is_anisotropic {
            return (log2_of_root(longer), None);
        }

        // Taps closer than a texel apart add nothing, so the short axis counts as one texel at least.
        let limit = sampler.field(offset_of!(SamplerData, max_anisotropy));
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
fn log2_of_root(square: F32<'_>) -> F32<'_> {
    let b = square.builder();
    let straight = (square.bits().as_i32() - 1.0_f32.to_bits() as i32).to_f32() * (1.0 / (1 << 23) as f32);
    let fraction = straight - straight.floor();
    let bend = fraction.mul_add(b.f32(-0.1733), b.f32(0.1733));
    bend.mul_add(fraction, straight * 0.5)
}
