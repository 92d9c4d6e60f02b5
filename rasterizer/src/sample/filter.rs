//! Blending texels.
//!
//! Formats with 8 bits a channel are blended as 16-bit integers, two channels to a lane, and converted to
//! floats once at the end. All others are converted first. Either way, equal texels blend to exactly themselves.

use tickpipe_shader::builder::{F32, U32, Words};
use vulkanalia_sys as vk;

use super::descriptor::Extreme;
use super::footprint::Footprint;
use super::wrap::{ONE, to_float};
use crate::format::{Format, Numeric, unpack};

/// A colour on its way through the filter.
pub(super) type Terms<'b> = Words<'b>;

#[derive(Clone, Copy)]
pub(super) enum Filter<'b> {
    /// A term for the even bytes of the texel and one for the odd, in 8.8 fixed point.
    Fixed(Format),
    /// A term for each channel, up to the last that the format has.
    Float(Format),
    /// The same terms, each the least or the greatest among the texels that have any weight.
    Extreme(Format, Extreme),
    /// One term: the share of texels that pass.
    Comparison { format: Format, op: vk::CompareOp, reference: F32<'b> },
}

impl<'b> Filter<'b> {
    /// The cheapest filter for a lookup that blends texels.
    pub(super) fn for_blending(format: Format, extreme: Option<Extreme>) -> Self {
        match extreme {
            Some(extreme) => Self::Extreme(format, extreme),
            None if format.is_unorm8() => Self::Fixed(format),
            None => Self::Float(format),
        }
    }

    pub(super) fn comparison(format: Format, op: vk::CompareOp, reference: F32<'b>) -> Self {
        let reference =
            if format.numeric() == Numeric::Unorm { reference.max(0.0).min(1.0) } else { reference };
        Self::Comparison { format, op, reference }
    }

    pub(super) fn term_count(self) -> usize {
        match self {
            Self::Fixed(format) => format.channels().count().min(2),
            Self::Float(format) => {
                (0..4).rfind(|&index| format.channel(index).is_some()).map_or(0, |last| last + 1)
            }
            Self::Comparison { .. } => 1,
            Self::Extreme(format, _) => Self::Float(format).term_count(),
        }
    }

    /// One texel, unblended.
    pub(super) fn terms(self, texel: &Words<'b>) -> Terms<'b> {
        let all = match self {
            Self::Fixed(_) => Terms::from_slice(&[texel[0].shl16(8), texel[0] & 0xff00_ff00]),
            Self::Float(format) | Self::Extreme(format, _) => unpack(format, texel).into(),
            Self::Comparison { format, op, reference } => {
                Terms::from_slice(&[compare(op, reference, unpack(format, texel)[0].as_f32())])
            }
        };
        all[..self.term_count()].into()
    }

    /// Blends a footprint along each axis in turn.
    pub(super) fn blend(self, footprint: &Footprint<'b>) -> Terms<'b> {
        let Some((&along_x, others)) = footprint.weights.split_first() else {
            return self.terms(&footprint.texels[0]);
        };
        let mut colors: Vec<Terms<'b>> =
            footprint.texels.chunks(2).map(|pair| self.blend_texels(&pair[0], &pair[1], along_x)).collect();
        for &weight in others {
            colors = colors.chunks(2).map(|pair| self.mix(&pair[0], &pair[1], weight)).collect();
        }
        colors.swap_remove(0)
    }

    fn blend_texels(self, first: &Words<'b>, second: &Words<'b>, weight: U32<'b>) -> Terms<'b> {
        let Self::Fixed(_) = self else {
            return self.mix(&self.terms(first), &self.terms(second), weight);
        };
        // Bytes times weights that add up to 256 fill 16 bits exactly.
        let second_share = weight.shuffle_bytes([Some(0), None, Some(0), None]);
        let first_share = weight.builder().u32(0x0100_0100).sub16(second_share);
        let bytes = |texel: &Words<'b>| [texel[0] & 0x00ff_00ff, texel[0].shr16(8)];
        let pairs = bytes(first).into_iter().zip(bytes(second)).take(self.term_count());
        pairs.map(|(first, second)| first.mul16(first_share).add16(second.mul16(second_share))).collect()
    }

    /// Moves from one colour towards another, by the weight's low byte out of 256.
    pub(super) fn mix(self, from: &Terms<'b>, to: &Terms<'b>, weight: U32<'b>) -> Terms<'b> {
        let pairs = from.iter().zip(to);
        if let Self::Fixed(_) = self {
            let share = weight.shuffle_bytes([None, Some(0), None, Some(0)]);
            return pairs
                .map(|(from, to)| from.sub16(from.mul_high_u16(share)).add16(to.mul_high_u16(share)))
                .collect();
        }
        if let Self::Extreme(_, extreme) = self {
            let of_both = |from: F32<'b>, to: F32<'b>| match extreme {
                Extreme::Least => from.min(to),
                Extreme::Greatest => from.max(to),
            };
            let has_weight = (weight & 0xff).ne(0);
            return pairs
                .map(|(&from, to)| has_weight.select(of_both(from.as_f32(), to.as_f32()).bits(), from))
                .collect();
        }
        let share = to_float(weight & 0xff) * (1.0 / ONE);
        pairs.map(|(from, to)| (to.as_f32() - from.as_f32()).mul_add(share, from.as_f32()).bits()).collect()
    }

    /// Adds a tap to a running mean, of which `kept` (the low byte, out of 256) remains.
    pub(super) fn accumulate(self, mean: &Terms<'b>, tap: &Terms<'b>, kept: U32<'b>) -> Terms<'b> {
        let mixed = self.mix(tap, mean, kept);
        match self {
            // An infinite texel would not survive the subtraction.
            Self::Float(format) if format.may_hold_nan() => {
                tap.iter().zip(mixed).map(|(&tap, mixed)| (kept & 0xff).eq(0).select(tap, mixed)).collect()
            }
            _ => mixed,
        }
    }

    /// Red, green, blue and alpha, before the view's swizzle.
    pub(super) fn finish(self, terms: &Terms<'b>) -> [U32<'b>; 4] {
        let b = terms[0].builder();
        let (Self::Fixed(format)
        | Self::Float(format)
        | Self::Extreme(format, _)
        | Self::Comparison { format, .. }) = self;
        std::array::from_fn(|index| {
            let value = match self {
                Self::Fixed(_) => format.channel(index).map(|channel| {
                    let term = terms[channel.offset as usize / 8 % 2];
                    let fixed = if channel.offset < 16 { term & 0xffff } else { term >> 16 };
                    (to_float(fixed) * (1.0 / (255.0 * ONE))).bits()
                }),
                _ => terms.get(index).copied(),
            };
            value.unwrap_or_else(|| b.u32(format.missing_channel(index)))
        })
    }
}

/// The bits of 1.0 where the texel passes, else of 0.0.
fn compare<'b>(op: vk::CompareOp, reference: F32<'b>, depth: F32<'b>) -> U32<'b> {
    let b = depth.builder();
    let passes = match op {
        vk::CompareOp::LESS => reference.lt(depth),
        vk::CompareOp::EQUAL => reference.eq(depth),
        vk::CompareOp::LESS_OR_EQUAL => reference.le(depth),
        vk::CompareOp::GREATER => reference.gt(depth),
        vk::CompareOp::NOT_EQUAL => reference.ne(depth),
        vk::CompareOp::GREATER_OR_EQUAL => reference.ge(depth),
        _ => b.bool(op == vk::CompareOp::ALWAYS),
    };
    passes.select(b.f32(1.0), b.f32(0.0)).bits()
}
