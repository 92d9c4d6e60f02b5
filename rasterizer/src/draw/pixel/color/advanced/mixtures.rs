//! The mixtures that treat each channel by itself.

use tickpipe_shader::builder::{Bool, F32};
use vulkanalia_sys::BlendOp as Op;

/// What shows where the source, `new`, lies over the destination, `old`.
pub(super) fn mix<'b>(operation: Op, new: F32<'b>, old: F32<'b>, old_error: f32) -> F32<'b> {
    let [zero, one] = [0.0, 1.0].map(|value| new.builder().f32(value));
    match operation {
        Op::DST_EXT | Op::DST_OVER_EXT | Op::DST_IN_EXT | Op::DST_ATOP_EXT => old,
        Op::MULTIPLY_EXT => new * old,
        Op::SCREEN_EXT => new + old - new * old,
        Op::OVERLAY_EXT => hard_light(old, new),
        Op::HARDLIGHT_EXT => hard_light(new, old),
        Op::SOFTLIGHT_EXT => soft_light(new, old),
        Op::DARKEN_EXT => new.min(old),
        Op::LIGHTEN_EXT => new.max(old),
        Op::COLORDODGE_EXT => either(old.le(0.0), zero, dodge(new, old)),
        Op::COLORBURN_EXT => either(old.ge(1.0), one, burn(new, old)),
        Op::VIVIDLIGHT_EXT => either(new.lt(0.5), burn(new * 2.0, old), dodge(new * 2.0 - 1.0, old)),
        Op::DIFFERENCE_EXT => (old - new).abs(),
        Op::EXCLUSION_EXT => new + old - new * old * 2.0,
        Op::INVERT_EXT => 1.0 - old,
        Op::INVERT_RGB_EXT => new * (1.0 - old),
        Op::LINEARDODGE_EXT => (new + old).min(1.0),
        Op::LINEARBURN_EXT => (new + old - 1.0).max(0.0),
        Op::LINEARLIGHT_EXT => (new * 2.0 + old - 1.0).max(0.0).min(1.0),
        Op::PINLIGHT_EXT => {
            let floor = new * 2.0 - 1.0;
            either(floor.gt(old), floor.max(0.0), old.min(new * 2.0))
        }
        // Colours that added up to 1 must still do so after the destination was rounded down.
        Op::HARDMIX_EXT => either((new + old).lt(1.0 - old_error), zero, one),
        _ => new,
    }
}

fn either<'b>(condition: Bool<'b>, chosen: F32<'b>, otherwise: F32<'b>) -> F32<'b> {
    condition.select(chosen, otherwise)
}

fn hard_light<'b>(light: F32<'b>, base: F32<'b>) -> F32<'b> {
    either(light.le(0.5), light * base * 2.0, 1.0 - (1.0 - light) * (1.0 - base) * 2.0)
}

fn soft_light<'b>(light: F32<'b>, base: F32<'b>) -> F32<'b> {
    let lightening = either(base.le(0.25), base * ((base * 16.0 - 12.0) * base + 3.0), base.sqrt() - base);
    base + (light * 2.0 - 1.0) * either(light.le(0.5), base * (1.0 - base), lightening)
}

fn dodge<'b>(light: F32<'b>, base: F32<'b>) -> F32<'b> {
    light.lt(1.0).select((base / (1.0 - light)).min(1.0), 1.0)
}

fn burn<'b>(light: F32<'b>, base: F32<'b>) -> F32<'b> {
    light.gt(0.0).select(1.0 - ((1.0 - base) / light).min(1.0), 0.0)
}
