//! Blending, logic operations and write masks.

use glam::Vec4;
use tickpipe_tests::*;
use vk::{BlendFactor as Factor, BlendOp as Op};

use crate::sketch::*;

const BYTES: vk::Format = vk::Format::B8G8R8A8_UNORM;
const SOURCE: Vec4 = Vec4::new(0.2, 0.8, 0.6, 0.4);
const SECOND: Vec4 = Vec4::new(0.4, 0.6, 0.2, 0.8);
const OLD: Vec4 = Vec4::new(0.6, 0.2, 1.0, 0.8);
const CONSTANT: Vec4 = Vec4::new(0.8, 0.4, 0.0, 0.2);

fn factor(factor: Factor) -> Vec4 {
    let pairs = |color: Vec4| [color, Vec4::ONE - color];
    let alpha = |color: Vec4| pairs(Vec4::splat(color.w));
    let saturate = Vec4::splat(SOURCE.w.min(1.0 - OLD.w)).with_w(1.0);
    let first = [
        pairs(Vec4::ZERO),
        pairs(SOURCE),
        pairs(OLD),
        alpha(SOURCE),
        alpha(OLD),
        pairs(CONSTANT),
        alpha(CONSTANT),
    ];
    [first.as_flattened(), &[saturate], &pairs(SECOND), &alpha(SECOND)].concat()[factor.as_raw() as usize]
}

fn blend(source: Factor, destination: Factor, operation: Op) -> Vec4 {
    let (source, old) = (SOURCE * factor(source), OLD * factor(destination));
    [source + old, source - old, old - source, SOURCE.min(OLD), SOURCE.max(OLD)][operation.as_raw() as usize]
}

/// The colour after `SOURCE` is drawn over `OLD`.
fn draw(sketch: &Sketch, format: vk::Format, edit: impl FnOnce(&mut GraphicsState)) -> Vec4 {
    let target = sketch.gpu.image(ImageInfo::new(format, 4, 4));
    let vertices = everything().map(|corner| corner.value(SOURCE.into()));
    sketch.render(
        &Pass::new(&[Attachment::clear(&target, OLD.into())]),
        &[(&sketch.pipeline(format, edit), &vertices)],
    );
    if format == FLOATS {
        return target.read::<[f32; 4]>()[0].into();
    }
    let [blue, green, red, alpha] = target.read::<[u8; 4]>()[0].map(f32::from);
    Vec4::new(red, green, blue, alpha) / 255.0
}

#[test]
fn every_factor_and_operation_works_on_floats_and_on_bytes() {
    let gpu = gpu();
    let shader = FRAGMENT.replace(
        "void main() {",
        "layout(location = 0, index = 1) out vec4 second; void main() { second = value.wzxy;",
    );
    let sketch = Sketch::with_shaders(&gpu, VERTEX, &shader);
    for case in 0..19 * 3 {
        let [color_source, color_old, alpha_source, alpha_old] =
            [case, case * 2 + 1, case * 3, case * 5 + 2].map(|n| Factor::from_raw(n % 19));
        let [color_op, alpha_op] = [case / 19, case % 5].map(Op::from_raw);
        let color = blend(color_source, color_old, color_op);
        let swapped = case % 2 == 1 && alpha_op.as_raw() > 2;
        let (color_op, color) =
            if swapped { (alpha_op, blend(color_source, color_old, alpha_op)) } else { (color_op, color) };
        let expected = color.with_w(blend(alpha_source, alpha_old, alpha_op).w);
        let edit = |state: &mut GraphicsState| {
            state.blend_constants = CONSTANT.into();
            state.blend[0] = vk::PipelineColorBlendAttachmentState {
                blend_enable: vk::TRUE,
                src_color_blend_factor: color_source,
                dst_color_blend_factor: color_old,
                color_blend_op: color_op,
                src_alpha_blend_factor: alpha_source,
                dst_alpha_blend_factor: alpha_old,
                alpha_blend_op: alpha_op,
                ..state.blend[0]
            };
        };
        for (format, expected, tolerance) in
            [(FLOATS, expected, 1e-6), (BYTES, expected.clamp(Vec4::ZERO, Vec4::ONE), 1.0 / 255.0)]
        {
            let found = draw(&sketch, format, edit);
            assert!(
                found.abs_diff_eq(expected, tolerance),
                "case {case} in {format:?}: {found}, not {expected}"
            );
        }
    }
}

#[test]
fn srgb_attachments_blend_in_linear_light() {
    let gpu = gpu();
    let found = draw(&Sketch::new(&gpu), vk::Format::B8G8R8A8_SRGB, |state| {
        *state = state.clone().with_blending(Factor::SRC_ALPHA, Factor::ONE_MINUS_SRC_ALPHA);
    });
    let linear = blend(Factor::SRC_ALPHA, Factor::ONE_MINUS_SRC_ALPHA, Op::ADD);
    let expected = (1.055 * linear.powf(1.0 / 2.4) - 0.055).with_w(linear.w);
    assert!(found.abs_diff_eq(expected, 1.0 / 255.0), "{found}, not {expected}");
}

#[test]
fn the_write_mask_protects_channels() {
    let gpu = gpu();
    for format in [FLOATS, BYTES] {
        let mask = vk::ColorComponentFlags::R | vk::ColorComponentFlags::A;
        let found = draw(&Sketch::new(&gpu), format, |state| state.blend[0].color_write_mask = mask);
        assert!(found.abs_diff_eq(OLD.with_x(SOURCE.x).with_w(SOURCE.w), 1e-6), "{found}");
    }
}

#[test]
fn every_logic_operation_works() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    let (s, d) = ((SOURCE.x * 255.0).round() as u8, (OLD.x * 255.0).round() as u8);
    let results = [
        0,
        s & d,
        s & !d,
        s,
        !s & d,
        d,
        s ^ d,
        s | d,
        !(s | d),
        !(s ^ d),
        !d,
        s | !d,
        !s,
        !s | d,
        !(s & d),
        255,
    ];
    for (operation, expected) in (0..).map(vk::LogicOp::from_raw).zip(results) {
        let found = draw(&sketch, BYTES, |state| state.logic_op = Some(operation));
        assert_eq!((found.x * 255.0).round() as u8, expected, "{operation:?}");
    }
}

#[test]
fn eight_attachments_each_blend_in_their_own_way() {
    let gpu = gpu();
    let shader = "layout(location = 0) out vec4 colors[8]; void main() { for (int i = 0; i < 8; i++) colors[i] = vec4(i); }";
    let sketch = Sketch::with_shaders(&gpu, VERTEX, shader);
    let pipeline = sketch.pipeline(FLOATS, |state| {
        let opaque = state.blend[0];
        add(state);
        (state.color_formats, state.blend) = (vec![FLOATS; 8], [opaque, state.blend[0]].repeat(4));
    });
    let targets = [0; 8].map(|_| image(&gpu, FLOATS));
    sketch.render(
        &Pass::new(&targets.each_ref().map(|target| Attachment::clear(target, [10.0; 4]))),
        &[(&pipeline, &everything())],
    );
    for (index, target) in targets.iter().enumerate() {
        Values(target.read()).assert_near(0.0, |_, _| [(index + index % 2 * 10) as f32; 4]);
    }
}

#[test]
fn a_second_source_counts_without_the_first() {
    let (gpu, format) = (open(&Options::default()), vk::Format::R8G8B8A8_UNORM);
    let fragment = "layout(location = 0, index = 1) out vec4 factor; void main() { factor = vec4(0.2); }";
    let (sketch, target) = (Sketch::with_shaders(&gpu, VERTEX, fragment), image(&gpu, format));
    let pipeline = sketch.pipeline(format, |state| {
        *state = state.clone().with_blending(vk::BlendFactor::ZERO, vk::BlendFactor::SRC1_COLOR);
    });
    sketch.render(&Pass::new(&[Attachment::clear(&target, [1.0; 4])]), &[(&pipeline, &everything())]);
    assert_eq!(target.read::<[u8; 4]>()[0], [51; 4]);
}
