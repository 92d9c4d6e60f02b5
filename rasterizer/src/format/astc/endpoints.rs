//! The two colours of one part of a block, from the 2, 4, 6 or 8 values that its mode has.

use super::Endpoint;

type Color = [i32; 4];

pub(super) fn value_count(mode: u32) -> usize {
    2 * (mode as usize / 4 + 1)
}

/// `None` for the modes of the high dynamic range.
pub(super) fn decode(mode: u32, values: &[u8]) -> Option<[Endpoint; 2]> {
    let value = |index: usize| values.get(index).map_or(255, |&value| value.into());
    let has_offsets = matches!(mode, 5 | 9 | 13);
    // Values come in pairs, one for each end. A pair that is missing is an opaque alpha.
    let [a, b, c, d] = [0, 2, 4, 6].map(|index| match [value(index), value(index + 1)] {
        pair if has_offsets && index < values.len() => base_and_offset(pair),
        pair => pair,
    });
    let ends = |channels: [[i32; 2]; 4]| [0, 1].map(|end| channels.map(|channel| channel[end]));
    let colors = match mode {
        0 | 4 | 5 => ends([a, a, a, b]),
        1 => {
            let base = a[0] >> 2 | a[1] & 0xc0;
            let grey = [base, base + (a[1] & 0x3f)];
            ends([grey, grey, grey, b])
        }
        6 | 10 => {
            let [red, green, blue] = [a[0], a[1], b[0]].map(|bright| [(bright * b[1]) >> 8, bright]);
            ends([red, green, blue, c])
        }
        8 | 9 | 12 | 13 => in_order(ends([a, b, c, d])),
        _ => return None,
    };
    Some(colors.map(|color| color.map(|channel| channel.clamp(0, 255) as u8)))
}

/// The second value lends the first its top bit, and keeps a signed difference of six bits.
fn base_and_offset([first, second]: [i32; 2]) -> [i32; 2] {
    let base = first >> 1 | second & 0x80;
    [base, base + ((second >> 1 & 0x3f) ^ 0x20) - 0x20]
}

/// Colours that are given brighter first are exchanged, and have red and green drawn halfway to blue.
fn in_order([first, second]: [Color; 2]) -> [Color; 2] {
    let brightness = |color: Color| color[0] + color[1] + color[2];
    if brightness(first) <= brightness(second) {
        return [first, second];
    }
    [second, first].map(|[red, green, blue, alpha]| [(red + blue) >> 1, (green + blue) >> 1, blue, alpha])
}
