//! From the four values of a shader to the words of a texel.

use smallvec::smallvec;
use tickpipe_shader::builder::{F32, U32, Words};

use super::{Channel, Format, Numeric, srgb};

/// Takes the bits of floats, or integers for an integer format, and rounds to the nearest code.
/// NaN becomes 0 in a normalised format; integers saturate. Bits past the texel's end are 0.
pub(crate) fn pack<'b>(format: Format, values: [U32<'b>; 4]) -> Words<'b> {
    if format.has_shared_exponent() {
        return smallvec![shared_exponent([0, 1, 2].map(|channel| values[channel].as_f32()))];
    }
    let mut words = smallvec![values[0].builder().u32(0); format.words()];
    for (index, value) in values.into_iter().enumerate() {
        if let Some(channel) = format.channel(index) {
            let code = pack_channel(format.numeric_of(index), channel, value);
            words[channel.word()] = words[channel.word()] | (code << channel.shift());
        }
    }
    words
}

/// The texel that resolves some samples. Each is scaled first, so that the sum cannot overflow.
pub(crate) fn pack_mean<'b>(format: Format, samples: &[[U32<'b>; 4]]) -> Words<'b> {
    fn sum<'b>(samples: &[[U32<'b>; 4]], channel: usize, share: f32) -> F32<'b> {
        match samples.split_at(samples.len() / 2) {
            ([], [only]) => only[channel].as_f32() * share,
            (first, second) => sum(first, channel, share) + sum(second, channel, share),
        }
    }
    pack(format, [0, 1, 2, 3].map(|channel| sum(samples, channel, 1.0 / samples.len() as f32).bits()))
}

fn pack_channel(numeric: Numeric, channel: Channel, value: U32<'_>) -> U32<'_> {
    let float = value.as_f32();
    let largest = channel.mask() as f32;
    match numeric {
        Numeric::Uint | Numeric::Sint if channel.bits == 32 => value,
        Numeric::Uint => value.min(channel.mask()),
        Numeric::Sint => {
            let largest = (channel.mask() / 2) as i32;
            value.as_i32().clamp(-largest - 1, largest).as_u32() & channel.mask()
        }
        Numeric::Uscaled | Numeric::Sscaled => float.round_to_i32().as_u32() & channel.mask(),
        Numeric::Unorm => (saturate(float) * largest).round_to_i32().as_u32(),
        Numeric::Srgb => (srgb::encode(saturate(float)) * largest).round_to_i32().as_u32(),
        Numeric::Snorm => {
            let number = float.eq(float).select(float, value.builder().f32(0.0));
            let scaled = number.max(-1.0).min(1.0) * (channel.mask() / 2) as f32;
            scaled.round_to_i32().as_u32() & channel.mask()
        }
        Numeric::Float => match channel.bits {
            32 => value,
            16 => float.to_half(),
            _ => unsigned_float(channel, float),
        },
    }
}

/// `max` gives its right operand for NaN.
fn saturate(value: F32<'_>) -> F32<'_> {
    value.max(0.0).min(1.0)
}

/// An 11- or 10-bit float is a half without its sign and its last mantissa bits.
fn unsigned_float(channel: Channel, value: F32<'_>) -> U32<'_> {
    let dropped = 15 - channel.bits;
    let largest_finite = (0x7c00 >> dropped) - 1;
    let finite = ((value.max(0.0).to_half() + (1 << (dropped - 1))) >> dropped).min(largest_finite);
    let infinite_or_nan = (value.to_half() >> dropped) & channel.mask();
    value.lt(f32::INFINITY).select(finite, infinite_or_nan)
}

/// Three mantissas of nine bits, under the smallest exponent at which the greatest fits.
fn shared_exponent(color: [F32<'_>; 3]) -> U32<'_> {
    const LARGEST: f32 = 65408.0;
    let [red, green, blue] = color.map(|channel| channel.max(0.0).min(LARGEST));
    // Half of the last mantissa bit carries into the exponent of a value that will be rounded up.
    let greatest = red.max(green).max(blue).bits() + (1 << 14);
    let exponent = (greatest >> 23).max(127 - 16) - (127 - 16);
    let scale = ((exponent.builder().u32(127 + 24) - exponent) << 23).as_f32();
    let [red, green, blue] = [red, green, blue].map(|channel| channel.mul_add(scale, 0.5).to_i32().as_u32());
    exponent << 27 | blue << 18 | green << 9 | red
}
