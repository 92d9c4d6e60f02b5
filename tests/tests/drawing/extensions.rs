//! The extensions that change how primitives are put together and drawn.

use tickpipe_tests::*;
use vk::{PrimitiveTopology as Topology, StructureType as Type};

use crate::sketch::*;

fn gpu_having(extensions: &[(vk::Extension, Type)]) -> Gpu {
    gpu_with(|options| {
        options.extensions.extend(extensions.iter().map(|(extension, _)| extension.name));
        options.feature_structures.extend(extensions.iter().map(|&(_, features)| features));
    })
}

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
