//! Decoding the blocks of ASTC's low dynamic range: sRGB ones to bytes, and the others to half floats.
//!
//! A block is one little-endian number of 128 bits. From the bottom it holds the shape of a `grid` of weights, the
//! choice of a `partition`, and `endpoints`: two colours for each part. From the top it holds the weights, which blend
//! them. Endpoints and weights are each a `sequence` of integers.
//!
//! The astc-decode crate will not do: it gets about one in a hundred random valid blocks wrong.

mod endpoints;
mod grid;
mod partition;
mod sequence;

use half::f16;

use self::grid::Grid;
use self::partition::Partition;
use self::sequence::Range;

type Endpoint = [u8; 4];
/// Each channel counts 65536ths.
type Texel = [u16; 4];

/// What a block that breaks the rules decodes to.
const MAGENTA: Endpoint = [255, 0, 255, 255];
pub(super) const MOST_TEXELS: usize = 12 * 12;
const ONE_COLOR: u32 = 0x1fc;
const MOST_ENDPOINT_VALUES: usize = 18;

fn field(bits: impl Into<u128>, low: u32, width: u32) -> u32 {
    (bits.into() >> low) as u32 & ((1 << width) - 1)
}

/// Writes the block's rows of texels, with nothing between them.
pub(super) fn decode(block: u128, [width, height]: [u32; 2], is_srgb: bool, bytes: &mut [u8]) {
    let texels = &mut [[0; 4]; MOST_TEXELS][..(width * height) as usize];
    let outcome = match field(block, 0, 9) {
        ONE_COLOR => only_color(block).map(|color| texels.fill(color)),
        _ => blend(block, [width, height], is_srgb, texels),
    };
    if outcome.is_none() {
        texels.fill(MAGENTA.map(|channel| widen(channel, is_srgb)));
    }
    let channels = texels.as_flattened().iter();
    if is_srgb {
        bytes.iter_mut().zip(channels).for_each(|(byte, channel)| *byte = (channel >> 8) as u8);
    } else {
        let halves = bytes.as_chunks_mut().0.iter_mut();
        halves.zip(channels).for_each(|(half, &channel)| *half = to_half(channel).to_le_bytes());
    }
}

fn widen(channel: u8, is_srgb: bool) -> u16 {
    u16::from_be_bytes([channel, if is_srgb { 0x80 } else { channel }])
}

/// The greatest value stands for 1. The others are rounded towards zero.
fn to_half(channel: u16) -> f16 {
    if channel == u16::MAX {
        return f16::ONE;
    }
    let dropped = (u16::BITS - f16::MANTISSA_DIGITS).saturating_sub(channel.leading_zeros());
    f16::from_f32(f32::from(channel >> dropped << dropped) / 65536.0)
}

/// Such a block may say how far its colour reaches, which must then be somewhere.
fn only_color(block: u128) -> Option<Texel> {
    const NOT_GIVEN: u32 = 0x1fff;
    let extent @ [left, right, top, bottom] = [12, 25, 38, 51].map(|low| field(block, low, 13));
    let is_low_range = field(block, 9, 1) == 0;
    (is_low_range && (extent == [NOT_GIVEN; 4] || left < right && top < bottom))
        .then(|| [64, 80, 96, 112].map(|low| field(block, low, 16) as u16))
}

fn blend(block: u128, size: [u32; 2], is_srgb: bool, texels: &mut [Texel]) -> Option<()> {
    let grid = Grid::new(block, size)?;
    let parts = field(block, 11, 2) + 1;
    if parts == 4 && grid.planes == 2 {
        return None;
    }
    // What does not fit at the bottom of the block lies just below the weights.
    let mut end = 128 - grid.bits();
    let mut take_from_end = |width: u32| {
        end -= width;
        field(block, end, width)
    };
    let modes = endpoint_modes(block, parts, &mut take_from_end);
    let second_plane_channel = (grid.planes == 2).then(|| take_from_end(2) as usize);
    let start = if parts == 1 { 17 } else { 29 };
    let colors = read_endpoints(block >> start, end.checked_sub(start)?, &modes[..parts as usize])?;
    let colors = colors.map(|ends| ends.map(|end| end.map(|channel| u32::from(widen(channel, is_srgb)))));

    let partition = Partition::new(field(block, 13, 10), parts, texels.len());
    for (y, row) in (0..).zip(texels.chunks_exact_mut(size[0] as usize)) {
        for (x, texel) in (0..).zip(row) {
            let ([from, to], weights) = (colors[partition.part_of(x, y)], grid.weights_at(x, y));
            *texel = std::array::from_fn(|channel| {
                let weight = weights[usize::from(Some(channel) == second_plane_channel)];
                ((from[channel] * (64 - weight) + to[channel] * weight + 32) >> 6) as u16
            });
        }
    }
    Some(())
}

/// How each part's colours are coded. A mode is a class, above two bits of its own.
fn endpoint_modes(block: u128, parts: u32, take_from_end: impl FnOnce(u32) -> u32) -> [u32; 4] {
    if parts == 1 {
        return [field(block, 13, 4); 4];
    }
    let Some(least_class) = field(block, 23, 2).checked_sub(1) else { return [field(block, 25, 4); 4] };
    let bits = field(block, 25, 4) | take_from_end(3 * parts - 4) << 4;
    [0, 1, 2, 3].map(|part| (least_class + field(bits, part, 1)) << 2 | field(bits, parts + 2 * part, 2))
}

/// The values take the finest range that fits in the `room` which the rest of the block leaves.
fn read_endpoints(bits: u128, room: u32, modes: &[u32]) -> Option<[[Endpoint; 2]; 4]> {
    const LEVELS: [u32; 17] = [256, 192, 160, 128, 96, 80, 64, 48, 40, 32, 24, 20, 16, 12, 10, 8, 6];
    let count: usize = modes.iter().copied().map(endpoints::value_count).sum();
    let range = LEVELS.into_iter().map(Range::new).find(|range| range.bits_for(count) <= room)?;
    let mut values = [0; MOST_ENDPOINT_VALUES];
    range.read(bits, values.get_mut(..count)?, Range::to_color);

    let (mut colors, mut rest) = ([[MAGENTA; 2]; 4], &values[..]);
    for (pair, &mode) in colors.iter_mut().zip(modes) {
        let own = rest.split_off(..endpoints::value_count(mode))?;
        *pair = endpoints::decode(mode, own).unwrap_or([MAGENTA; 2]);
    }
    Some(colors)
}
