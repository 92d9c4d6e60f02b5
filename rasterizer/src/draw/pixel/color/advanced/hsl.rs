//! The mixtures that take hue, saturation and luminosity each from one of the two colours.

use tickpipe_shader::builder::F32;
use vulkanalia_sys::BlendOp as Op;

use super::Rgb;

/// `None` for other operations.
pub(super) fn mix<'b>(operation: Op, new: Rgb<'b>, old: Rgb<'b>) -> Option<Rgb<'b>> {
    Some(match operation {
        Op::HSL_HUE_EXT => with_luminosity_of(with_saturation_of(new, old), old),
        Op::HSL_SATURATION_EXT => with_luminosity_of(with_saturation_of(old, new), old),
        Op::HSL_COLOR_EXT => with_luminosity_of(new, old),
        Op::HSL_LUMINOSITY_EXT => with_luminosity_of(old, new),
        _ => return None,
    })
}

fn extremes([red, green, blue]: Rgb<'_>) -> [F32<'_>; 2] {
    [red.min(green).min(blue), red.max(green).max(blue)]
}

fn luminosity([red, green, blue]: Rgb<'_>) -> F32<'_> {
    red * 0.30 + green * 0.59 + blue * 0.11
}

fn with_saturation_of<'b>(color: Rgb<'b>, model: Rgb<'b>) -> Rgb<'b> {
    let ([least, greatest], [model_least, model_greatest]) = (extremes(color), extremes(model));
    let scale: F32<'b> = greatest.gt(least).select((model_greatest - model_least) / (greatest - least), 0.0);
    color.map(|channel| (channel - least) * scale)
}

/// A channel that would leave the range draws all three towards the grey of that luminosity.
fn with_luminosity_of<'b>(color: Rgb<'b>, model: Rgb<'b>) -> Rgb<'b> {
    let grey = luminosity(model);
    let from_grey = color.map(|channel| channel - luminosity(color));
    let [below, above] = extremes(from_grey);
    // A colour that is grey already has nowhere to go.
    let raising: F32<'b> = ((grey + below).lt(0.0) & below.lt(0.0)).select(-grey / below, 1.0);
    let lowering: F32<'b> = ((grey + above).gt(1.0) & above.gt(0.0)).select((1.0 - grey) / above, 1.0);
    from_grey.map(|distance| distance.mul_add(raising * lowering, grey))
}
