//! The advanced blend operations, on one pair of colours whose results were worked out from the specification.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each is a call into Vulkan")]

use glam::{Vec3, Vec4};
use tickpipe_tests::*;
use vk::{BlendOp as Op, BlendOverlapEXT as Overlap, ExtExtendedDynamicState3ExtensionDeviceCommands};

use crate::sketch::*;

/// Neither is premultiplied.
const SOURCE: Vec4 = Vec4::new(0.2, 0.9, 0.6, 0.5);
const OLD: Vec4 = Vec4::new(0.7, 0.2, 0.3, 0.8);

/// Each operation's mixture of the two colours, and which it keeps of the three regions: both, source, destination.
const BY_REGIONS: [(Op, [f32; 3], [u8; 3]); 35] = [
    (Op::ZERO_EXT, [0.0, 0.0, 0.0], [0, 0, 0]),
    (Op::SRC_EXT, [0.2, 0.9, 0.6], [1, 1, 0]),
    (Op::DST_EXT, [0.7, 0.2, 0.3], [1, 0, 1]),
    (Op::SRC_OVER_EXT, [0.2, 0.9, 0.6], [1, 1, 1]),
    (Op::DST_OVER_EXT, [0.7, 0.2, 0.3], [1, 1, 1]),
    (Op::SRC_IN_EXT, [0.2, 0.9, 0.6], [1, 0, 0]),
    (Op::DST_IN_EXT, [0.7, 0.2, 0.3], [1, 0, 0]),
    (Op::SRC_OUT_EXT, [0.0, 0.0, 0.0], [0, 1, 0]),
    (Op::DST_OUT_EXT, [0.0, 0.0, 0.0], [0, 0, 1]),
    (Op::SRC_ATOP_EXT, [0.2, 0.9, 0.6], [1, 0, 1]),
    (Op::DST_ATOP_EXT, [0.7, 0.2, 0.3], [1, 1, 0]),
    (Op::XOR_EXT, [0.0, 0.0, 0.0], [0, 1, 1]),
    (Op::MULTIPLY_EXT, [0.14, 0.18, 0.18], [1, 1, 1]),
    (Op::SCREEN_EXT, [0.76, 0.92, 0.72], [1, 1, 1]),
    (Op::OVERLAY_EXT, [0.52, 0.36, 0.36], [1, 1, 1]),
    (Op::DARKEN_EXT, [0.2, 0.2, 0.3], [1, 1, 1]),
    (Op::LIGHTEN_EXT, [0.7, 0.9, 0.6], [1, 1, 1]),
    (Op::COLORDODGE_EXT, [0.875, 1.0, 0.75], [1, 1, 1]),
    (Op::COLORBURN_EXT, [0.0, 0.1111, 0.0], [1, 1, 1]),
    (Op::HARDLIGHT_EXT, [0.28, 0.84, 0.44], [1, 1, 1]),
    (Op::SOFTLIGHT_EXT, [0.574, 0.3984, 0.3495], [1, 1, 1]),
    (Op::DIFFERENCE_EXT, [0.5, 0.7, 0.3], [1, 1, 1]),
    (Op::EXCLUSION_EXT, [0.62, 0.74, 0.54], [1, 1, 1]),
    (Op::INVERT_EXT, [0.3, 0.8, 0.7], [1, 0, 1]),
    (Op::INVERT_RGB_EXT, [0.06, 0.72, 0.42], [1, 0, 1]),
    (Op::LINEARDODGE_EXT, [0.9, 1.0, 0.9], [1, 1, 1]),
    (Op::LINEARBURN_EXT, [0.0, 0.1, 0.0], [1, 1, 1]),
    (Op::VIVIDLIGHT_EXT, [0.25, 1.0, 0.375], [1, 1, 1]),
    (Op::LINEARLIGHT_EXT, [0.1, 1.0, 0.5], [1, 1, 1]),
    (Op::PINLIGHT_EXT, [0.4, 0.8, 0.3], [1, 1, 1]),
    (Op::HARDMIX_EXT, [0.0, 1.0, 0.0], [1, 1, 1]),
    (Op::HSL_HUE_EXT, [0.0346, 0.5346, 0.3203], [1, 1, 1]),
    (Op::HSL_SATURATION_EXT, [0.8356, 0.1356, 0.2756], [1, 1, 1]),
    (Op::HSL_COLOR_EXT, [0.0, 0.553, 0.316], [1, 1, 1]),
    (Op::HSL_LUMINOSITY_EXT, [0.996, 0.496, 0.596], [1, 1, 1]),
];

/// The others' premultiplied results.
const DIRECT: [(Op, [f32; 4]); 11] = [
    (Op::PLUS_EXT, [0.66, 0.61, 0.54, 1.3]),
    (Op::PLUS_CLAMPED_EXT, [0.66, 0.61, 0.54, 1.0]),
    (Op::PLUS_CLAMPED_ALPHA_EXT, [0.66, 0.61, 0.54, 1.0]),
    (Op::PLUS_DARKER_EXT, [0.36, 0.31, 0.24, 1.0]),
    (Op::MINUS_EXT, [0.46, -0.29, -0.06, 0.3]),
    (Op::MINUS_CLAMPED_EXT, [0.46, 0.0, 0.0, 0.3]),
    (Op::CONTRAST_EXT, [0.352, 0.304, 0.384, 0.8]),
    (Op::INVERT_OVG_EXT, [0.5, 0.5, 0.5, 0.9]),
    (Op::RED_EXT, [0.1, 0.16, 0.24, 0.8]),
    (Op::GREEN_EXT, [0.56, 0.45, 0.24, 0.8]),
    (Op::BLUE_EXT, [0.56, 0.16, 0.3, 0.8]),
];

fn blending_gpu() -> Gpu {
    use vk::StructureType as Type;
    newer_gpu(
        &[vk::EXT_BLEND_OPERATION_ADVANCED_EXTENSION, vk::EXT_EXTENDED_DYNAMIC_STATE3_EXTENSION],
        &[
            Type::PHYSICAL_DEVICE_BLEND_OPERATION_ADVANCED_FEATURES_EXT,
            Type::PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT,
        ],
    )
}

fn stored(color: Vec4, is_premultiplied: vk::Bool32) -> [f32; 4] {
    (color.truncate() * if is_premultiplied == vk::TRUE { color.w } else { 1.0 }).extend(color.w).into()
}

/// The premultiplied result of drawing `SOURCE` over `OLD` so many times in one draw.
fn draw(sketch: &Sketch, blend: vk::ColorBlendAdvancedEXT, is_dynamic: bool, times: u32) -> Vec4 {
    let (gpu, target) = (sketch.gpu, sketch.gpu.image(ImageInfo::new(FLOATS, 4, 4)));
    let corners =
        gpu.buffer(&everything().map(|corner| corner.value(stored(SOURCE, blend.src_premultiplied))));
    let pipeline = sketch.pipeline(FLOATS, |state| {
        state.blend[0].blend_enable = vk::TRUE;
        if is_dynamic {
            return state.dynamic.push(vk::DynamicState::COLOR_BLEND_ADVANCED_EXT);
        }
        (state.blend[0].color_blend_op, state.blend[0].alpha_blend_op) =
            (blend.advanced_blend_op, blend.advanced_blend_op);
        state.advanced_blend = Some(vk::PipelineColorBlendAdvancedStateCreateInfoEXT {
            src_premultiplied: blend.src_premultiplied,
            dst_premultiplied: blend.dst_premultiplied,
            blend_overlap: blend.blend_overlap,
            ..Default::default()
        });
    });
    gpu.run(|commands| {
        commands.render(
            &Pass::new(&[Attachment::clear(&target, stored(OLD, blend.dst_premultiplied))]),
            || {
                if is_dynamic {
                    unsafe { gpu.cmd_set_color_blend_advanced_ext(commands.handle, 0, &[blend]) };
                }
                commands.bind(&pipeline, &[]);
                commands.bind_vertex_buffers(&[&corners]);
                commands.draw(0..6, 0..times);
            },
        );
    });
    stored(target.read::<[f32; 4]>()[0].into(), 1 - blend.dst_premultiplied).into()
}

#[test]
fn every_operation_works_with_every_overlap_and_either_kind_of_colour() {
    let gpu = blending_gpu();
    let sketch = Sketch::new(&gpu);
    let overlaps = [
        (Overlap::UNCORRELATED, [0.4, 0.1, 0.4]),
        (Overlap::DISJOINT, [0.3, 0.2, 0.5]),
        (Overlap::CONJOINT, [0.5, 0.0, 0.3]),
    ];
    let by_regions = BY_REGIONS.iter().zip(overlaps.iter().cycle()).map(
        |(&(operation, mixed, kept), &(overlap, areas))| {
            let colors = [Vec3::from(mixed), SOURCE.truncate(), OLD.truncate()];
            let regions =
                (0..3).map(|region| colors[region].extend(1.0) * areas[region] * f32::from(kept[region]));
            (operation, overlap, regions.sum())
        },
    );
    let direct = DIRECT.map(|(operation, result)| (operation, Overlap::UNCORRELATED, Vec4::from(result)));
    for (case, (advanced_blend_op, blend_overlap, expected)) in (0..).zip(by_regions.chain(direct)) {
        let blend = vk::ColorBlendAdvancedEXT {
            advanced_blend_op,
            src_premultiplied: case & 1,
            dst_premultiplied: case >> 1 & 1,
            blend_overlap,
            clamp_results: vk::FALSE,
        };
        let found = draw(&sketch, blend, case & 4 != 0, 1);
        assert!(found.abs_diff_eq(expected, 1e-3), "{blend:?} gives {found}, not {expected}");
    }
}

#[test]
fn overlapping_primitives_blend_in_turn_and_the_result_can_be_clamped() {
    let gpu = blending_gpu();
    for (clamp_results, expected) in [(vk::FALSE, [0.86, 1.51, 1.14, 2.3]), (vk::TRUE, [0.86, 1.0, 1.0, 1.0])]
    {
        let blend = vk::ColorBlendAdvancedEXT {
            advanced_blend_op: Op::PLUS_EXT,
            src_premultiplied: vk::TRUE,
            dst_premultiplied: vk::TRUE,
            blend_overlap: Overlap::UNCORRELATED,
            clamp_results,
        };
        let found = draw(&Sketch::new(&gpu), blend, true, 3);
        assert!(found.abs_diff_eq(expected.into(), 1e-5), "{found}");
    }
}

#[test]
fn a_hard_mix_forgives_the_rounding_of_its_destination() {
    let (gpu, format) = (blending_gpu(), vk::Format::R8G8B8A8_UNORM);
    let (sketch, target) = (Sketch::new(&gpu), image(&gpu, format));
    let pipeline = sketch.pipeline(format, |state| {
        let blend = &mut state.blend[0];
        (blend.blend_enable, blend.color_blend_op, blend.alpha_blend_op) =
            (vk::TRUE, Op::HARDMIX_EXT, Op::HARDMIX_EXT);
    });
    let corners = everything().map(|corner| corner.value([0.25, 0.245, 0.3, 1.0]));
    sketch
        .render(&Pass::new(&[Attachment::clear(&target, [0.75, 0.75, 0.75, 1.0])]), &[(&pipeline, &corners)]);
    assert_eq!(target.read::<[u8; 4]>()[0], [255, 0, 255, 255]);
}
