//! Clear values as texels. For a value that the format can hold, these give the same bits as
//! [`pack`](super::pack()) without compiling a routine.

use half::f16;
use vulkanalia_sys as vk;

use super::{Channel, Format, Numeric, srgb};

/// The words of a texel with this colour.
pub(crate) fn pack_clear(format: Format, color: vk::ClearColorValue) -> [u32; 4] {
    // SAFETY: every member of the union is four words, and any bits are valid in each.
    pack_values(format, unsafe { color.uint32 })
}

/// The word of a texel with this depth. The format may have stencil too.
pub(crate) fn pack_depth(format: Format, depth: f32) -> u32 {
    pack_values(format.of_aspect(vk::ImageAspectFlags::DEPTH), [depth.to_bits(); 4])[0]
}

fn pack_values(format: Format, values: [u32; 4]) -> [u32; 4] {
    let mut words = [0; 4];
    if format.has_shared_exponent() {
        words[0] = shared_exponent([values[0], values[1], values[2]].map(f32::from_bits));
        return words;
    }
    for (index, value) in values.into_iter().enumerate() {
        if let Some(channel) = format.channel(index) {
            let code = pack_channel(format.numeric_of(index), channel, value) & channel.mask();
            words[channel.word()] |= code << channel.shift();
        }
    }
    words
}

fn pack_channel(numeric: Numeric, channel: Channel, value: u32) -> u32 {
    let float = f32::from_bits(value);
    let number = if float.is_nan() { 0.0 } else { float };
    let scale = |value: f32, largest: u32| (value * largest as f32).round_ties_even() as i32 as u32;
    match numeric {
        Numeric::Uint | Numeric::Sint => value,
        Numeric::Uscaled | Numeric::Sscaled => scale(number, 1),
        Numeric::Unorm => scale(number.clamp(0.0, 1.0), channel.mask()),
        Numeric::Snorm => scale(number.clamp(-1.0, 1.0), channel.mask() / 2),
        Numeric::Srgb => scale(srgb::encode_scalar(number.clamp(0.0, 1.0)), channel.mask()),
        Numeric::Float => match channel.bits {
            32 => value,
            16 => half_bits(float),
            bits => unsigned_float(15 - bits, float),
        },
    }
}

fn half_bits(value: f32) -> u32 {
    f16::from_f32(value).to_bits().into()
}

fn unsigned_float(dropped: u32, value: f32) -> u32 {
    if value <= 0.0 {
        0
    } else if value.is_finite() {
        ((half_bits(value) + (1 << (dropped - 1))) >> dropped).min((0x7c00 >> dropped) - 1)
    } else {
        half_bits(value) >> dropped
    }
}

/// The smallest exponent at which all three mantissas fit in nine bits.
fn shared_exponent(color: [f32; 3]) -> u32 {
    const LARGEST: f64 = 65408.0;
    let mantissas = |exponent: u32| {
        let scale = f64::from(1 << 24) / f64::from(1_u32 << exponent);
        // NaN converts to 0.
        color.map(|value| (f64::from(value).clamp(0.0, LARGEST) * scale + 0.5) as u32)
    };
    let exponent =
        (0..31).find(|&exponent| mantissas(exponent).iter().all(|&mantissa| mantissa < 512)).unwrap_or(31);
    let [red, green, blue] = mantissas(exponent);
    exponent << 27 | blue << 18 | green << 9 | red
}
