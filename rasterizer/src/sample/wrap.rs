//! From a coordinate to the two texels on either side of it, under each address mode.

use tickpipe_shader::builder::{Bool, F32, I32, U32};
use vulkanalia_sys::SamplerAddressMode as Mode;

/// Positions and levels are fixed point, with this many bits below the point.
pub const FRACTION_BITS: u32 = 8;
pub(super) const ONE: f32 = (1 << FRACTION_BITS) as f32;

/// Which texels a lookup wants.
#[derive(Clone, Copy)]
pub(super) enum Reach<'b> {
    Nearest,
    Linear,
    /// The nearest in these lanes, linear in the others.
    NearestWhere(Bool<'b>),
    /// As `Linear`, but a texel counts even when its weight is zero.
    Gather,
}

/// One coordinate of a lookup.
#[derive(Clone, Copy)]
pub(super) struct Coordinate<'b> {
    pub value: F32<'b>,
    pub is_normalized: bool,
    pub offset: Option<I32<'b>>,
    pub mode: Mode,
}

/// Two texels along one axis. For the nearest filter the first alone counts.
#[derive(Clone, Copy)]
pub(super) struct Axis<'b> {
    /// Both are always inside the image.
    pub indices: [U32<'b>; 2],
    /// Where the border colour stands in for the texel.
    pub in_border: Option<[Bool<'b>; 2]>,
    /// The second texel's share, in the low byte.
    pub weight: U32<'b>,
    pub second: Second<'b>,
}

/// Where the second texel may be, when it is not right after the first.
#[derive(Clone, Copy)]
pub(super) enum Second<'b> {
    /// The same texel, and then its weight is zero.
    Weightless,
    Same,
    /// Texel 0, in these lanes.
    WrappedWhere(Bool<'b>),
    Anywhere,
}

impl<'b> Coordinate<'b> {
    pub(super) fn wrap(self, size: U32<'b>, reach: Reach<'b>) -> Axis<'b> {
        match (self.mode, reach) {
            (Mode::REPEAT, _) => self.repeat(size, reach),
            (Mode::CLAMP_TO_EDGE, Reach::Linear) => self.clamp_linear(size),
            _ => self.wrap_indices(size, reach),
        }
    }

    fn repeat(self, size: U32<'b>, reach: Reach<'b>) -> Axis<'b> {
        let (index, weight) = self.within_period(size, 1.0).locate(size, reach);
        // The index is now -1 at the least, which an unsigned minimum turns into the last texel.
        let first = index.as_u32().min(size - 1);
        let wraps = first.eq(size - 1);
        let second = wraps.select(0, first + 1);
        Axis { indices: [first, second], in_border: None, weight, second: Second::WrappedWhere(wraps) }
    }

    /// The commonest case needs no integer clamp of its own for each texel.
    fn clamp_linear(self, size: U32<'b>) -> Axis<'b> {
        let last = to_float(size - 1) * ONE;
        // `max` turns NaN into 0.
        let fixed = self.linear_position(size).max(0.0).min(last).round_to_i32().as_u32();
        let indices = [fixed >> FRACTION_BITS, (fixed + (ONE as u32 - 1)) >> FRACTION_BITS];
        Axis { indices, in_border: None, weight: fixed, second: Second::Weightless }
    }

    fn wrap_indices(self, size: U32<'b>, reach: Reach<'b>) -> Axis<'b> {
        let near =
            if self.mode == Mode::MIRRORED_REPEAT { self.within_period(size, 2.0) } else { self.bounded() };
        let (index, weight) = near.locate(size, reach);
        let last = size.as_i32() - 1;
        let unwrapped = [index, index + 1];
        let indices = unwrapped.map(|index| {
            let mirrored = match self.mode {
                Mode::MIRRORED_REPEAT => index.min(last + size.as_i32() - index),
                Mode::MIRROR_CLAMP_TO_EDGE => index ^ (index >> 31),
                _ => index,
            };
            mirrored.max(0).min(last).as_u32()
        });
        let in_border = (self.mode == Mode::CLAMP_TO_BORDER)
            .then(|| [0, 1].map(|which| indices[which].ne(unwrapped[which].as_u32())));
        let is_clamped = matches!(self.mode, Mode::CLAMP_TO_EDGE | Mode::CLAMP_TO_BORDER);
        Axis { indices, in_border, weight, second: if is_clamped { Second::Same } else { Second::Anywhere } }
    }

    /// The same place in `0..=period`, with the offset included.
    fn within_period(self, size: U32<'b>, period: f32) -> Self {
        let value = self.offset.map_or(self.value, |offset| self.value + offset.to_f32() / to_float(size));
        let whole = if period == 1.0 { value.floor() } else { (value * (1.0 / period)).floor() * period };
        Self { value: value - whole, offset: None, ..self }
    }

    /// Still beyond the edge if it was, but small enough for fixed point. Huge negative values need no
    /// help: they convert to the most negative integer.
    fn bounded(self) -> Self {
        Self { value: self.value.min(if self.is_normalized { 256.0 } else { 65536.0 }), ..self }
    }

    /// The first texel, which may lie outside the image, and the weight of the second.
    pub(super) fn locate(self, size: U32<'b>, reach: Reach<'b>) -> (I32<'b>, U32<'b>) {
        let nearest = || {
            let texel = self.value * self.scale(size);
            // Truncating will do where nothing is negative, or where all that is negative means texel 0.
            let may_truncate = self.offset.is_none()
                && matches!(self.mode, Mode::REPEAT | Mode::MIRRORED_REPEAT | Mode::CLAMP_TO_EDGE);
            let index = if may_truncate { texel } else { texel.floor() }.to_i32();
            self.offset.map_or(index, |offset| index + offset)
        };
        let linear = || self.linear_position(size).round_to_i32();
        let fixed = match reach {
            Reach::Nearest => return (nearest(), size.builder().u32(0)),
            Reach::Linear | Reach::Gather => linear(),
            Reach::NearestWhere(is_nearest) => {
                is_nearest.select(nearest().max(-FAR) << FRACTION_BITS, linear())
            }
        };
        (fixed >> FRACTION_BITS, fixed.as_u32())
    }

    /// The distance from the centre of texel 0, in steps of the fixed point.
    fn linear_position(self, size: U32<'b>) -> F32<'b> {
        let centre = size.builder().f32(-0.5 * ONE);
        let start = self.offset.map_or(centre, |offset| offset.to_f32() * ONE + centre);
        self.value.mul_add(self.scale(size) * ONE, start)
    }

    fn scale(self, size: U32<'b>) -> F32<'b> {
        if self.is_normalized { to_float(size) } else { size.builder().f32(1.0) }
    }
}

/// A texel index outside every image that still fits in fixed point.
const FAR: i32 = 1 << 22;

/// Sizes are small, and the signed conversion is the cheaper one.
pub(super) fn to_float(size: U32<'_>) -> F32<'_> {
    size.as_i32().to_f32()
}
