//! The advanced blend operations: those of Porter and Duff, of painting programs and of OpenVG.
//!
//! Most take the two alphas as the parts of the pixel that the source and the destination cover. That makes three
//! regions: where both lie, and the colours are mixed; where the source lies alone; and where the destination does.

mod hsl;
mod mixtures;

use tickpipe_shader::builder::F32;
use vulkanalia_sys::{BlendOp as Op, BlendOverlapEXT as Overlap};

use crate::state::AdvancedBlend;

type Rgb<'b> = [F32<'b>; 3];
type Rgba<'b> = [F32<'b>; 4];

pub(in crate::draw) fn has(operation: Op) -> bool {
    (Op::ZERO_EXT.as_raw()..=Op::BLUE_EXT.as_raw()).contains(&operation.as_raw())
}

/// `old_error` is the most by which storing the destination has changed it.
pub(in crate::draw) fn blend<'b>(
    operation: Op,
    options: AdvancedBlend,
    source: Rgba<'b>,
    destination: Rgba<'b>,
    old_error: f32,
) -> Rgba<'b> {
    let both = [(source, options.is_source_straight), (destination, options.is_destination_straight)];
    let mut result = if operation.as_raw() < Op::PLUS_EXT.as_raw() {
        let straight = both.map(|(color, is_straight)| if is_straight { color } else { over_alpha(color) });
        by_regions(operation, options.overlap, straight, old_error)
    } else {
        directly(
            operation,
            both.map(|(color, is_straight)| if is_straight { times_alpha(color) } else { color }),
        )
    };
    if options.is_destination_straight {
        result = over_alpha(result);
    }
    if options.clamps { result.map(|channel| channel.max(0.0).min(1.0)) } else { result }
}

fn times_alpha([red, green, blue, alpha]: Rgba<'_>) -> Rgba<'_> {
    [red * alpha, green * alpha, blue * alpha, alpha]
}

fn over_alpha<'b>([red, green, blue, alpha]: Rgba<'b>) -> Rgba<'b> {
    let divide = |channel: F32<'b>| alpha.eq(0.0).select::<F32<'b>>(0.0, channel / alpha);
    [divide(red), divide(green), divide(blue), alpha]
}

/// Takes straight colours, and gives a premultiplied one.
fn by_regions<'b>(operation: Op, overlap: Overlap, colors: [Rgba<'b>; 2], old_error: f32) -> Rgba<'b> {
    let [source, destination] = colors.map(|[red, green, blue, _]| [red, green, blue]);
    let mixed = hsl::mix(operation, source, destination).unwrap_or_else(|| {
        [0, 1, 2].map(|channel| mixtures::mix(operation, source[channel], destination[channel], old_error))
    });
    let regions = [mixed, source, destination].into_iter().zip(areas(overlap, colors[0][3], colors[1][3]));
    let kept = regions.zip(kept_regions(operation)).filter_map(|(region, is_kept)| is_kept.then_some(region));
    kept.fold([source[0].builder().f32(0.0); 4], |sum, ([red, green, blue], area)| {
        [red.mul_add(area, sum[0]), green.mul_add(area, sum[1]), blue.mul_add(area, sum[2]), area + sum[3]]
    })
}

/// Of the region with both, that with the source alone, and that with the destination alone.
fn areas<'b>(overlap: Overlap, source: F32<'b>, destination: F32<'b>) -> [F32<'b>; 3] {
    let shared = match overlap {
        Overlap::CONJOINT => source.min(destination),
        Overlap::DISJOINT => (source + destination - 1.0).max(0.0),
        _ => source * destination,
    };
    [shared, source - shared, destination - shared]
}

fn kept_regions(operation: Op) -> [bool; 3] {
    match operation {
        Op::ZERO_EXT => [false, false, false],
        Op::SRC_IN_EXT | Op::DST_IN_EXT => [true, false, false],
        Op::SRC_OUT_EXT => [false, true, false],
        Op::DST_OUT_EXT => [false, false, true],
        Op::XOR_EXT => [false, true, true],
        Op::SRC_EXT | Op::DST_ATOP_EXT => [true, true, false],
        Op::DST_EXT | Op::SRC_ATOP_EXT | Op::INVERT_EXT | Op::INVERT_RGB_EXT => [true, false, true],
        _ => [true, true, true],
    }
}

/// The operations on premultiplied colours.
fn directly<'b>(operation: Op, [source, destination]: [Rgba<'b>; 2]) -> Rgba<'b> {
    let (source_alpha, old_alpha) = (source[3], destination[3]);
    let covered = (source_alpha + old_alpha).min(1.0);
    std::array::from_fn(|channel| {
        let (new, old) = (source[channel], destination[channel]);
        match (operation, channel) {
            (Op::PLUS_EXT, _) => new + old,
            (Op::PLUS_CLAMPED_EXT, _) => (new + old).min(1.0),
            (Op::PLUS_CLAMPED_ALPHA_EXT, _) => (new + old).min(covered),
            (Op::PLUS_DARKER_EXT, 3) => covered,
            (Op::PLUS_DARKER_EXT, _) => (covered - ((source_alpha - new) + (old_alpha - old))).max(0.0),
            (Op::MINUS_EXT, _) => old - new,
            (Op::MINUS_CLAMPED_EXT, _) => (old - new).max(0.0),
            (Op::CONTRAST_EXT, 0..3) => {
                old_alpha * 0.5 + (old * 2.0 - old_alpha) * (new - source_alpha * 0.5)
            }
            (Op::INVERT_OVG_EXT, 3) => new + old - new * old,
            (Op::INVERT_OVG_EXT, _) => source_alpha * (1.0 - old) + (1.0 - source_alpha) * old,
            (Op::RED_EXT, 0) | (Op::GREEN_EXT, 1) | (Op::BLUE_EXT, 2) => new,
            _ => old,
        }
    })
}
