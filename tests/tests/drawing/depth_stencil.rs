//! The depth and stencil tests.

use std::cmp::Ordering;

use tickpipe_tests::*;

use crate::sketch::*;

const DEPTH_STENCIL: vk::Format = vk::Format::D32_SFLOAT_S8_UINT;

/// The bits of a comparison's number say whether it passes on less, on equal and on greater.
fn passes(compare: vk::CompareOp, order: Ordering) -> bool {
    compare.as_raw() & (1 << (order as i32 + 1)) != 0
}

/// Three bands, at depths 0.25, 0.5 and 0.75, from left to right.
fn bands() -> Vec<Vertex> {
    let band = |(left, right, depth)| rectangle([left, 0.0, right, 128.0]).map(|corner| corner.depth(depth));
    [(0.0, 41.0, 0.25), (41.0, 87.0, 0.5), (87.0, 128.0, 0.75)].into_iter().flat_map(band).collect()
}

fn band_at(x: u32) -> Ordering {
    (u32::from(x >= 41) + u32::from(x >= 87)).cmp(&1)
}

/// Draws onto a depth of 0.5 and the given stencil value.
fn draw(sketch: &Sketch, depth: &Image, stencil: u32, draws: &[(&Pipeline, &[Vertex])]) -> Values {
    let color = image(sketch.gpu, FLOATS);
    let pass = Pass::new(&[Attachment::clear(&color, [0.0; 4])]);
    sketch.render(&pass.with_depth_stencil(Attachment::clear_depth_stencil(depth, 0.5, stencil)), draws);
    Values(color.read())
}

fn aspect<T: bytemuck::Pod>(image: &Image, aspect: vk::ImageAspectFlags) -> Vec<T> {
    image.read_at(Subresource { level: 0, layer: 0, aspect })
}

#[test]
fn every_comparison_works_in_every_depth_format() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    use vk::Format as F;
    for format in [F::D16_UNORM, F::X8_D24_UNORM_PACK32, F::D32_SFLOAT, F::D24_UNORM_S8_UINT, DEPTH_STENCIL] {
        let depth = image(&gpu, format);
        for compare in (0..8).map(vk::CompareOp::from_raw) {
            let pipeline = sketch.pipeline(FLOATS, |state| with_depth(state, format, compare));
            draw(&sketch, &depth, 0, &[(&pipeline, &bands())])
                .assert_covers(|x, _| passes(compare, band_at(x)));
        }
    }
}

#[test]
fn discarded_fragments_write_no_depth_and_a_shader_may_set_its_own() {
    let gpu = gpu();
    let depth = image(&gpu, vk::Format::D32_SFLOAT);
    for (statement, written) in [("", 0.25), ("gl_FragDepth = 0.125;", 0.125)] {
        let shader = FRAGMENT.replace(
            "color = value;",
            &format!("if (gl_FragCoord.y > 50) discard; color = value; {statement}"),
        );
        let sketch = Sketch::with_shaders(&gpu, VERTEX, &shader);
        let pipeline =
            sketch.pipeline(FLOATS, |state| with_depth(state, depth.info.format, vk::CompareOp::LESS));
        let is_drawn = |x, y| y < 50 && (x < 41 || written < 0.25);
        draw(&sketch, &depth, 0, &[(&pipeline, &bands())]).assert_covers(is_drawn);
        let expected: Vec<_> = pixels().map(|(x, y)| if is_drawn(x, y) { written } else { 0.5 }).collect();
        assert!(aspect::<f32>(&depth, vk::ImageAspectFlags::DEPTH) == expected);
    }
}

#[test]
fn a_surface_drawn_again_by_another_shader_has_equal_depth() {
    let gpu = gpu();
    let depth = image(&gpu, vk::Format::D32_SFLOAT);
    let slanted = crate::interpolation::slanted_triangle().map(|corner| corner.value([1.0; 4]));
    let late = Sketch::with_shaders(
        &gpu,
        VERTEX,
        &FRAGMENT.replace("color = value;", "color = value; gl_FragDepth = gl_FragCoord.z;"),
    );
    let depth_only = late.pipeline(FLOATS, |state| {
        with_depth(state, depth.info.format, vk::CompareOp::ALWAYS);
        state.fragment = None;
        state.blend[0].color_write_mask = vk::ColorComponentFlags::empty();
    });
    let equal = late.pipeline(FLOATS, |state| with_depth(state, depth.info.format, vk::CompareOp::EQUAL));
    draw(&late, &depth, 0, &[(&depth_only, &slanted), (&equal, &slanted)]).assert_covers(|_, _| true);
}

#[test]
fn depth_bias_adds_a_constant_and_the_slope_up_to_its_clamp() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    let depth = image(&gpu, vk::Format::D16_UNORM);
    let ramp = everything().map(|corner| corner.depth(0.5 + corner.position[0] / 4.0));
    let slope = 0.5 / SIZE as f32;
    for (constant, factor, clamp, bias) in
        [(100.0, 0.0, 0.0, 100.0 / 65535.0), (0.0, -3.0, 0.0, -3.0 * slope), (0.0, 9.0, 0.01, 0.01)]
    {
        let pipeline = sketch.pipeline(FLOATS, |state| {
            with_depth(state, depth.info.format, vk::CompareOp::ALWAYS);
            let raster = &mut state.rasterization;
            raster.depth_bias_enable = vk::TRUE;
            (raster.depth_bias_constant_factor, raster.depth_bias_slope_factor, raster.depth_bias_clamp) =
                (constant, factor, clamp);
        });
        draw(&sketch, &depth, 0, &[(&pipeline, &ramp)]);
        for ((x, _), found) in pixels().zip(aspect::<u16>(&depth, vk::ImageAspectFlags::DEPTH)) {
            let expected = (0.25 + (x as f32 + 0.5) * slope + bias) * 65535.0;
            assert!((f32::from(found) - expected).abs() < 1.0, "column {x} is {found}, not {expected}");
        }
    }
}

#[test]
fn the_edges_and_corners_of_a_polygon_get_the_polygons_depth_bias() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    let depth = image(&gpu, vk::Format::D32_SFLOAT);
    // Depth rises by 1/256 a row. The second triangle is cut by the far plane.
    let triangle = |rows: f32| {
        [at(10.5, 10.5), at(100.5, 10.5), at(10.5, 10.5 + rows).depth(0.5 + rows / 256.0)]
            .map(|corner| corner.w(2.0))
    };
    for mode in [vk::PolygonMode::FILL, vk::PolygonMode::LINE, vk::PolygonMode::POINT] {
        for (rows, clamp, bias) in
            [(64.0, 0.0, -8.0 / 256.0), (200.0, 0.0, -8.0 / 256.0), (64.0, -0.01, -0.01)]
        {
            let pipeline = sketch.pipeline(FLOATS, |state| {
                with_depth(state, depth.info.format, vk::CompareOp::ALWAYS);
                let raster = &mut state.rasterization;
                (raster.polygon_mode, raster.depth_bias_enable) = (mode, vk::TRUE);
                (raster.depth_bias_slope_factor, raster.depth_bias_clamp) = (-8.0, clamp);
            });
            draw(&sketch, &depth, 0, &[(&pipeline, &triangle(rows))]);
            let x = if mode == vk::PolygonMode::POINT { 100 } else { 50 };
            let found = aspect::<f32>(&depth, vk::ImageAspectFlags::DEPTH)[10 * SIZE as usize + x];
            assert!((found - 0.5 - bias).abs() < 1e-5, "{mode:?}, {rows} rows: {found} is not 0.5 + {bias}");
        }
    }
}

#[test]
fn every_stencil_operation_works_for_every_outcome() {
    let gpu = gpu();
    let sketch = Sketch::new(&gpu);
    let depth = image(&gpu, DEPTH_STENCIL);
    const REFERENCE: u8 = 0x5a;
    let apply = |operation: i32, old: u8| {
        let results = [
            old,
            0,
            REFERENCE,
            old.saturating_add(1),
            old.saturating_sub(1),
            !old,
            old.wrapping_add(1),
            old.wrapping_sub(1),
        ];
        results[operation as usize]
    };
    for (old, write_mask) in [(0, 0xff), (0xff, 0xff), (0x3a, 0x6f)] {
        for first in 0..8 {
            let [fail, depth_fail, pass] = [0, 1, 2].map(|outcome| (first + outcome) % 8);
            let compare = vk::CompareOp::from_raw(first);
            let pipeline = sketch.pipeline(FLOATS, |state| {
                with_depth(state, DEPTH_STENCIL, vk::CompareOp::LESS);
                state.depth_stencil.stencil_test_enable = vk::TRUE;
                // The bands are clockwise, and so face backwards.
                state.depth_stencil.back = vk::StencilOpState {
                    fail_op: vk::StencilOp::from_raw(fail),
                    pass_op: vk::StencilOp::from_raw(pass),
                    depth_fail_op: vk::StencilOp::from_raw(depth_fail),
                    compare_op: compare,
                    compare_mask: 0x0f,
                    write_mask: write_mask.into(),
                    reference: REFERENCE.into(),
                };
            });
            let stencil_passes = passes(compare, (REFERENCE & 0x0f).cmp(&(old & 0x0f)));
            draw(&sketch, &depth, old.into(), &[(&pipeline, &bands())])
                .assert_covers(|x, _| stencil_passes && x < 41);
            for ((x, _), found) in pixels().zip(aspect::<u8>(&depth, vk::ImageAspectFlags::STENCIL)) {
                let operation = if !stencil_passes {
                    fail
                } else if x < 41 {
                    pass
                } else {
                    depth_fail
                };
                assert_eq!(
                    found,
                    (apply(operation, old) & write_mask) | (old & !write_mask),
                    "operation {operation}"
                );
            }
        }
    }
}

#[test]
fn a_shader_may_set_the_stencil_reference() {
    let gpu = gpu_with(|options| options.extensions.push(vk::EXT_SHADER_STENCIL_EXPORT_EXTENSION.name));
    let body = FRAGMENT
        .replace("color = value;", "color = value; gl_FragStencilRefARB = 256 + int(gl_FragCoord.x);");
    let sketch = Sketch::with_shaders(
        &gpu,
        VERTEX,
        &format!("#extension GL_ARB_shader_stencil_export : require\n{body}"),
    );
    let depth = image(&gpu, DEPTH_STENCIL);
    let pipeline = sketch.pipeline(FLOATS, |state| {
        let face = vk::StencilOpState {
            pass_op: vk::StencilOp::REPLACE,
            compare_op: vk::CompareOp::GREATER,
            compare_mask: 0xff,
            write_mask: 0xff,
            ..Default::default()
        };
        state.depth_stencil_format = DEPTH_STENCIL;
        let tests = &mut state.depth_stencil;
        (tests.stencil_test_enable, tests.front, tests.back) = (vk::TRUE, face, face);
    });
    draw(&sketch, &depth, 50, &[(&pipeline, &everything())]).assert_covers(|x, _| x > 50);
    let expected = Vec::from_iter(pixels().map(|(x, _)| x.max(50) as u8));
    assert!(aspect::<u8>(&depth, vk::ImageAspectFlags::STENCIL) == expected);
}
