//! The depth bounds test, and depths outside 0 to 1.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each is a call into Vulkan")]

use tickpipe_tests::*;
use vk::Format as F;

use crate::sketch::*;

/// Writes `(x - 32) / 64` as the depth of column `x`: from -0.5 to nearly 1.5.
fn ramp(gpu: &Gpu) -> Sketch<'_> {
    let shader = FRAGMENT
        .replace("color = value;", "color = value; gl_FragDepth = (floor(gl_FragCoord.x) - 32) / 64;");
    Sketch::with_shaders(gpu, VERTEX, &shader)
}

fn depth_of(x: u32) -> f32 {
    (x as f32 - 32.0) / 64.0
}

fn unrestricted_gpu() -> Gpu {
    gpu_with(|options| options.extensions.push(vk::EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION.name))
}

/// The pixels whose depth, as the ramp leaves it, lies within the bounds.
fn within(gpu: &Gpu, format: F, [least, greatest]: [f32; 2], is_dynamic: bool) -> Values {
    let (color, depth, corners) = (image(gpu, FLOATS), image(gpu, format), gpu.buffer(&everything()));
    let writer = ramp(gpu).pipeline(FLOATS, |state| with_depth(state, format, vk::CompareOp::ALWAYS));
    let first = Pass::new(&[Attachment::load(&color)]).with_depth_stencil(Attachment::load(&depth));
    ramp(gpu).render(&first, &[(&writer, &everything())]);
    let tester = Sketch::new(gpu).pipeline(FLOATS, |state| {
        state.depth_stencil_format = format;
        let tests = &mut state.depth_stencil;
        if is_dynamic {
            state
                .dynamic
                .extend([vk::DynamicState::DEPTH_BOUNDS, vk::DynamicState::DEPTH_BOUNDS_TEST_ENABLE]);
        } else {
            (tests.depth_bounds_test_enable, tests.min_depth_bounds, tests.max_depth_bounds) =
                (vk::TRUE, least, greatest);
        }
    });
    gpu.run(|commands| {
        commands.render(&Pass { colors: vec![Attachment::clear(&color, [0.0; 4])], ..first }, || unsafe {
            commands.bind(&tester, &[]);
            if is_dynamic {
                gpu.cmd_set_depth_bounds_test_enable(commands.handle, true);
                gpu.cmd_set_depth_bounds(commands.handle, least, greatest);
            }
            commands.bind_vertex_buffers(&[&corners]);
            commands.draw(0..6, 0..1);
        });
    });
    Values(color.read())
}

#[test]
fn bounds_keep_the_samples_whose_stored_depth_lies_between_them() {
    let gpu = gpu();
    for (format, is_dynamic) in [(F::D16_UNORM, false), (F::D24_UNORM_S8_UINT, true), (F::D32_SFLOAT, false)]
    {
        within(&gpu, format, [0.25, 0.75], is_dynamic).assert_covers(|x, _| (48..=80).contains(&x));
    }
}

#[test]
fn unrestricted_bounds_may_lie_outside_0_to_1() {
    let gpu = unrestricted_gpu();
    within(&gpu, F::D32_SFLOAT, [-0.25, 1.25], true).assert_covers(|x, _| (16..=112).contains(&x));
    within(&gpu, F::D16_UNORM, [-0.25, 0.0], true).assert_covers(|x, _| x <= 32);
    within(&gpu, F::D16_UNORM, [1.1, 9.0], true).assert_covers(|_, _| false);
}

#[test]
fn a_float_depth_is_clamped_to_0_to_1_unless_the_range_is_unrestricted() {
    let features = [vk::StructureType::PHYSICAL_DEVICE_DEPTH_CLAMP_ZERO_ONE_FEATURES_KHR];
    let clamping = newer_gpu(&[vk::KHR_DEPTH_CLAMP_ZERO_ONE_EXTENSION], &features);
    for (gpu, clear, greatest) in [(clamping, 0.0, 1.0), (unrestricted_gpu(), -0.25, 9.0)] {
        let (color, depth, sketch) = (image(&gpu, FLOATS), image(&gpu, F::D32_SFLOAT), ramp(&gpu));
        let pipeline =
            sketch.pipeline(FLOATS, |state| with_depth(state, F::D32_SFLOAT, vk::CompareOp::GREATER));
        let pass = Pass::new(&[Attachment::clear(&color, [0.0; 4])])
            .with_depth_stencil(Attachment::clear_depth_stencil(&depth, clear, 0));
        sketch.render(&pass, &[(&pipeline, &everything())]);
        Values(color.read()).assert_covers(|x, _| depth_of(x) > clear);
        assert!(
            depth.read::<f32>() == Vec::from_iter(pixels().map(|(x, _)| depth_of(x).clamp(clear, greatest)))
        );
    }
}
