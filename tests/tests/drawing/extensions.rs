//! The extensions that change how primitives are put together and drawn.

use tickpipe_tests::*;
use vk::{PrimitiveTopology as Topology, StructureType as Type};

use crate::sketch::*;

#[test]
fn either_end_of_a_primitive_can_provoke() {
    let gpu = gpu_having(&[(
        vk::EXT_PROVOKING_VERTEX_EXTENSION,
        Type::PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT,
    )]);
    let sketch = Sketch::with_shaders(&gpu, VERTEX, &FRAGMENT.replace("in vec4", "flat in vec4"));
    let [a, b, c, d] = [at(0.5, 0.5), at(0.5, 99.5), at(99.5, 0.5), at(99.5, 99.5)];
    // Each case has two primitives, a pixel in each, and their provoking vertices in the two modes.
    let cases = [
        (Topology::TRIANGLE_LIST, vec![a, b, c, c, b, d], [(9, 9), (90, 90)], [[0, 3], [2, 5]]),
        (Topology::TRIANGLE_STRIP, vec![a, b, c, d], [(9, 9), (90, 90)], [[0, 1], [2, 3]]),
        (Topology::TRIANGLE_FAN, vec![c, a, b, d], [(9, 9), (90, 90)], [[1, 2], [2, 3]]),
        (Topology::LINE_STRIP, vec![a, b, d], [(0, 50), (50, 99)], [[0, 1], [1, 2]]),
    ];
    for (topology, vertices, pixels, provoking) in cases {
        let numbered: Vec<_> =
            (0..).zip(vertices).map(|(index, vertex)| vertex.value([10.0 + index as f32; 4])).collect();
        for (mode, expected) in (0..).map(vk::ProvokingVertexModeEXT::from_raw).zip(provoking) {
            let choice = vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT {
                provoking_vertex_mode: mode,
                ..Default::default()
            };
            let values = sketch.draw(&numbered, |state| {
                state.input_assembly.topology = topology;
                state.rasterization.cull_mode = vk::CullModeFlags::BACK;
                state.rasterization.next = (&raw const choice).cast();
            });
            assert_eq!(
                pixels.map(|(x, y)| values.at(x, y)[0] as i32 - 10),
                expected,
                "{topology:?}, {mode:?}"
            );
        }
    }
}

#[test]
fn a_rectangular_line_is_wider_on_the_slant_than_a_bresenham_line() {
    let gpu = gpu_having(&[(
        vk::EXT_LINE_RASTERIZATION_EXTENSION,
        Type::PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES,
    )]);
    let sketch = Sketch::new(&gpu);
    let draw = |mode| {
        let choice = vk::PipelineRasterizationLineStateCreateInfo {
            line_rasterization_mode: mode,
            ..Default::default()
        };
        sketch.draw(&[at(-10.0, -9.6), at(200.0, 200.4)], |state| {
            add(state);
            state.input_assembly.topology = Topology::LINE_LIST;
            state.rasterization.next = (&raw const choice).cast();
        })
    };
    // Centres lie 0.4 above the line and 0.6 below it, which is 0.42 across it.
    draw(vk::LineRasterizationMode::BRESENHAM).assert_covers(|x, y| y == x);
    draw(vk::LineRasterizationMode::RECTANGULAR).assert_covers(|x, y| y == x || y == x + 1);
}

#[test]
fn a_list_of_byte_indices_restarts() {
    let gpu = gpu_having(&[
        (vk::EXT_INDEX_TYPE_UINT8_EXTENSION, Type::PHYSICAL_DEVICE_INDEX_TYPE_UINT8_FEATURES),
        (
            vk::EXT_PRIMITIVE_TOPOLOGY_LIST_RESTART_EXTENSION,
            Type::PHYSICAL_DEVICE_PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT,
        ),
    ]);
    let indices = gpu.buffer(&[0, 1, 2, 5, 1, u8::MAX, 3, 4, 5, 0, u8::MAX, 1]);
    let restarting = |state: &mut GraphicsState| {
        add(state);
        state.input_assembly.primitive_restart_enable = vk::TRUE;
    };
    let values = Sketch::new(&gpu).record(&everything(), restarting, |commands| {
        commands.bind_index_buffer(&indices, vk::IndexType::UINT8);
        commands.draw_indexed(0..12, 0, 0..1);
    });
    values.assert_covers(|_, _| true);
}

#[test]
fn an_attribute_moves_on_after_as_many_instances_as_its_divisor() {
    let gpu = newer_gpu(
        &[vk::KHR_VERTEX_ATTRIBUTE_DIVISOR_EXTENSION],
        &[Type::PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_FEATURES],
    );
    // Each instance is a pixel further right.
    let vertex = VERTEX.replace("= position;", "= position + vec4(gl_InstanceIndex / 64.0, 0, 0, 0);");
    let sketch = Sketch::with_shaders(&gpu, &vertex, FRAGMENT);
    let (column, numbers) =
        (rectangle([0.0, 0.0, 1.0, 128.0]), Vec::from_iter((0..40).map(|n| [n as f32; 4])));
    let (corners, numbers) = (gpu.buffer(&column), gpu.buffer(&numbers));
    for divisor in [0, 1, 3, u32::MAX] {
        let per_instance = |state: &mut GraphicsState| {
            state.vertex_buffers = vec![
                VertexBuffer::per_vertex(32, &[(FLOATS, 0)]),
                VertexBuffer::per_instance(16, &[(FLOATS, 0)]),
            ];
            state.divisors = vec![vk::VertexInputBindingDivisorDescription { binding: 1, divisor }];
        };
        let values = sketch.record(&column, per_instance, |commands| {
            commands.bind_vertex_buffers(&[&corners, &numbers]);
            commands.draw(0..6, 5..40);
        });
        values.assert_near(0.0, |x, _| match x {
            5..40 => [(5 + (x - 5).checked_div(divisor).unwrap_or(0)) as f32; 4],
            _ => [0.0; 4],
        });
    }
}

#[test]
fn points_are_one_pixel_unless_the_shader_says_more_even_as_the_corners_of_a_polygon() {
    let gpu = maintained_gpu();
    let corners =
        [at(10.5, 10.5), at(50.5, 10.5), at(10.5, 50.5)].map(|corner| corner.value([1.0, 1.0, 1.0, 3.0]));
    let white = FRAGMENT.replace("= value", "= vec4(1)");
    for (vertex, reach) in [(VERTEX.to_owned(), 1), (VERTEX.replace("gl_PointSize = value.w;", ""), 0)] {
        let sketch = Sketch::with_shaders(&gpu, &vertex, &white);
        let is_near = |x: u32, y: u32| {
            [(10, 10), (50, 10), (10, 50)].iter().any(|&(a, b)| x.abs_diff(a).max(y.abs_diff(b)) <= reach)
        };
        sketch
            .draw(&corners, |state| state.input_assembly.topology = Topology::POINT_LIST)
            .assert_covers(is_near);
        sketch
            .draw(&corners, |state| state.rasterization.polygon_mode = vk::PolygonMode::POINT)
            .assert_covers(is_near);
    }
}
