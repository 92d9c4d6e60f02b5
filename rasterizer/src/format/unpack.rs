//! From the words of a texel to the four values that a shader sees.

use tickpipe_shader::builder::{F32, I32, Ptr, U32, Words};

use super::{Channel, Format, Numeric, srgb};

/// From one to four words at `offset`, which nothing writes while the routine runs.
pub(crate) fn read_words<'b>(memory: Ptr<'b>, offset: U32<'b>, count: usize) -> Words<'b> {
    match count {
        1 => Words::from_slice(&memory.read_words::<1>(offset)),
        2 => Words::from_slice(&memory.read_words::<2>(offset)),
        3 => Words::from_slice(&memory.read_words::<3>(offset)),
        _ => Words::from_slice(&memory.read_words::<4>(offset)),
    }
}

/// Gives the bits of floats, or integers for an integer format. Missing channels read 0, 0, 0, 1.
/// Bits past the texel's end are ignored.
pub(crate) fn unpack<'b>(format: Format, words: &[U32<'b>]) -> [U32<'b>; 4] {
    let b = words[0].builder();
    std::array::from_fn(|index| match format.channel(index) {
        None => b.u32(format.missing_channel(index)),
        Some(channel) if format.has_shared_exponent() => shared_exponent(channel, words[0]).bits(),
        Some(channel) => unpack_channel(format.numeric_of(index), channel, words[channel.word()]),
    })
}

fn unpack_channel(numeric: Numeric, channel: Channel, word: U32<'_>) -> U32<'_> {
    // Channels that become floats are narrow enough for the cheaper signed conversion.
    let unsigned_float = || unsigned(channel, word).as_i32().to_f32();
    match numeric {
        Numeric::Uint => unsigned(channel, word),
        Numeric::Sint => signed(channel, word).as_u32(),
        Numeric::Uscaled => unsigned_float().bits(),
        Numeric::Sscaled => signed(channel, word).to_f32().bits(),
        Numeric::Unorm => normalize(unsigned_float(), channel.mask()).bits(),
        Numeric::Snorm => normalize(signed(channel, word).to_f32(), channel.mask() / 2).max(-1.0).bits(),
        Numeric::Srgb => srgb::decode(unsigned_float()).bits(),
        Numeric::Float => match channel.bits {
            32 => word,
            16 => (word >> channel.shift()).half_to_f32().bits(),
            // A half without its sign and its last mantissa bits.
            bits => (unsigned(channel, word) << (15 - bits)).half_to_f32().bits(),
        },
    }
}

fn unsigned(channel: Channel, word: U32<'_>) -> U32<'_> {
    match (channel.shift(), channel.bits) {
        (shift, bits) if shift + bits == 32 => word >> shift,
        (shift @ (8 | 16), 8) => word.shuffle_bytes([Some(shift as u8 / 8), None, None, None]),
        (shift, _) => (word >> shift) & channel.mask(),
    }
}

fn signed(channel: Channel, word: U32<'_>) -> I32<'_> {
    let spare = 32 - channel.bits;
    (word << (spare - channel.shift())).as_i32() >> spare
}

/// Multiplying is cheaper than dividing, and serves where it keeps codes apart and makes the largest 1.
fn normalize(code: F32<'_>, largest: u32) -> F32<'_> {
    let step = 1.0 / largest as f32;
    if largest <= 0xffff && step * largest as f32 == 1.0 { code * step } else { code / largest as f32 }
}

fn shared_exponent(channel: Channel, word: U32<'_>) -> F32<'_> {
    // The exponent has a bias of 15, and the mantissa nine fractional bits.
    let scale = (((word >> 27) + (127 - 15 - 9)) << 23).as_f32();
    unsigned(channel, word).as_i32().to_f32() * scale
}
