//! Depth values: their range, and how an attachment holds and orders them.

use tickpipe_shader::builder::{Bool, F32, I32, Ptr, U32};

use super::Arguments;
use super::constants::Constants;
use crate::draw::layout::quads::{ByQuad, Spot};
use crate::draw::layout::targets::Planes;
use crate::fields::{field, part, pointer};
use crate::format::{Format, Numeric};
use crate::state::{BiasUnit, DepthRange};

/// How a depth attachment holds its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) enum DepthCoding {
    Fixed { bits: u32 },
    Float,
}

impl DepthCoding {
    pub(in crate::draw) fn of(format: Format) -> Self {
        match format.channel(0) {
            Some(channel) if format.numeric() == Numeric::Unorm => Self::Fixed { bits: channel.bits },
            _ => Self::Float,
        }
    }

    /// The unit of depth bias, for a triangle that reaches as far as `largest`.
    pub(super) fn bias_step(self, unit: BiasUnit, largest: F32<'_>) -> F32<'_> {
        let step = match (self, unit) {
            (_, BiasUnit::One) => 1.0,
            // A float has no bit to spare below the 24th, so there a single code might be lost to rounding.
            (Self::Fixed { bits: 24.. }, BiasUnit::Resolvable) => f32::EPSILON,
            (Self::Fixed { bits }, BiasUnit::Resolvable) => 1.0 / ((1 << bits) - 1) as f32,
            (Self::Fixed { bits }, _) => 1.0 / (1 << bits) as f32,
            (Self::Float, BiasUnit::ExactFixed) => 1.0 / (1 << f32::MANTISSA_DIGITS) as f32,
            (Self::Float, _) => return (largest.bits() & f32::INFINITY.to_bits()).as_f32() * f32::EPSILON,
        };
        largest.builder().f32(step)
    }
}

/// The depth attachment in a tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DepthPlanes {
    pub planes: Planes,
    pub range: DepthRange,
}

impl DepthPlanes {
    pub(super) fn at<'b>(self, spot: Spot<'b>, sample: U32<'b>) -> ByQuad<Ptr<'b>> {
        self.planes.at(pointer!(spot.builder().arguments(), Arguments, planes), sample, spot)
    }

    /// The word for a fragment's depth.
    pub(super) fn encode(self, depth: F32<'_>) -> U32<'_> {
        let depth = clamp_depth(depth);
        match (DepthCoding::of(self.planes.format), self.range) {
            (DepthCoding::Fixed { bits }, DepthRange::ZeroToOne) => to_fixed(depth, bits).as_u32(),
            (DepthCoding::Fixed { bits }, _) => to_fixed(depth.max(0.0).min(1.0), bits).as_u32(),
            (DepthCoding::Float, _) => depth.bits(),
        }
    }

    /// An integer that is ordered like the depth in a stored word.
    pub(super) fn rank(self, word: U32<'_>) -> I32<'_> {
        match (DepthCoding::of(self.planes.format), self.range) {
            (DepthCoding::Fixed { bits }, _) if bits == 8 * self.planes.format.bytes() => word.as_i32(),
            (DepthCoding::Fixed { bits }, _) => (word & ((1 << bits) - 1)).as_i32(),
            // Floats that are not negative are ordered like their bits.
            (DepthCoding::Float, DepthRange::ZeroToOne) => word.as_i32().max(0),
            (DepthCoding::Float, DepthRange::Unrestricted) => rank_of_float(word),
        }
    }

    /// The same for a word from [`Self::encode`], which has no stray bits.
    pub(super) fn rank_of_new(self, word: U32<'_>) -> I32<'_> {
        if self.range == DepthRange::ZeroToOne { word.as_i32() } else { self.rank(word) }
    }

    /// Bounds are rounded as a depth is, so a bound that equals what was drawn lets it pass.
    pub(super) fn is_within_bounds<'b>(self, spot: Spot<'b>, sample: U32<'b>) -> Bool<'b> {
        let constants = pointer!(spot.builder().arguments(), Arguments, constants);
        let bounds = part!(constants, Constants, depth_bounds).read_words::<2>(0);
        let [least, greatest] = bounds.map(|bound| match DepthCoding::of(self.planes.format) {
            DepthCoding::Fixed { bits } => to_fixed(bound.as_f32().max(-1.0).min(2.0), bits),
            DepthCoding::Float => rank_of_float(bound),
        });
        let stored = self.rank(self.at(spot, sample).load_lanes(0));
        stored.ge(least) & stored.le(greatest)
    }
}

fn to_fixed(depth: F32<'_>, bits: u32) -> I32<'_> {
    (depth * ((1 << bits) - 1) as f32).round_to_i32()
}

fn rank_of_float(bits: U32<'_>) -> I32<'_> {
    let magnitude = (bits & i32::MAX as u32).as_i32();
    bits.as_i32().lt(0).select(-magnitude, magnitude)
}

/// Keeps depth inside its range, and makes NaN the lower end.
pub(super) fn clamp_depth(depth: F32<'_>) -> F32<'_> {
    let constants = pointer!(depth.builder().arguments(), Arguments, constants);
    depth
        .max(field!(constants, Constants, min_depth).as_f32())
        .min(field!(constants, Constants, max_depth).as_f32())
}
