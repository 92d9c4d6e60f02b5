//! Many draws in one command.

use tickpipe_tests::*;
use vulkanalia::vk::ExtMultiDrawExtensionDeviceCommands;

/// The sum of `gl_DrawID + 1` over the instances 2 and 3 of each of eight vertices.
fn shaded(draw: impl FnOnce(&Gpu, vk::CommandBuffer)) -> Vec<u32> {
    let gpu = gpu_with(|options| {
        options.extensions.push(vk::EXT_MULTI_DRAW_EXTENSION.name);
        options.feature_structures.push(vk::StructureType::PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT);
    });
    let (sums, indices) = (gpu.buffer(&[0_u32; 8]), gpu.buffer(&[3_u32, 2, 1, 0]));
    let set = gpu.descriptor_set(&[Binding::Storage(&sums)]);
    let vertex = vertex_shader(
        "layout(binding = 0) buffer Sums { uint sums[]; };
        void main() {
            if (gl_InstanceIndex >> 1 == 1) atomicAdd(sums[gl_VertexIndex], gl_DrawID + 1);
            gl_PointSize = 1.0;
        }",
    );
    let mut state = GraphicsState::new(&vertex, &vertex, &[]).with_sets(&[&set]);
    (state.fragment, state.input_assembly.topology) = (None, vk::PrimitiveTopology::POINT_LIST);
    state.rasterization.rasterizer_discard_enable = vk::TRUE;
    let pipeline = gpu.graphics_pipeline(&state);
    let area = vk::Rect2D::builder().extent(vk::Extent2D { width: 1, height: 1 }).build();
    gpu.run(|commands| {
        commands.render(&Pass { area: Some(area), ..Pass::default() }, || {
            commands.bind(&pipeline, &[&set]);
            commands.bind_index_buffer(&indices, vk::IndexType::UINT32);
            draw(&gpu, commands.handle);
        });
    });
    sums.read()
}

#[test]
fn each_draw_has_its_own_vertices_and_number() {
    let draws = [(0, 2), (7, 1), (3, 0), (7, 1), (4, 3), (7, 1)]
        .map(|(first_vertex, vertex_count)| vk::MultiDrawInfoEXT { first_vertex, vertex_count });
    let every_other = |gpu: &Gpu, buffer| unsafe { gpu.cmd_draw_multi_ext(buffer, &draws[..3], 2, 2, 16) };
    assert_eq!(shaded(every_other), [2, 2, 0, 0, 6, 6, 6, 0]);
}

#[test]
fn indexed_draws_take_their_own_offset_or_a_common_one() {
    let draws = [(0, 2, 4), (3, 1, 1)].map(|(first_index, index_count, vertex_offset)| {
        vk::MultiDrawIndexedInfoEXT { first_index, index_count, vertex_offset }
    });
    for (common, expected) in [(None, [0, 4, 0, 0, 0, 0, 2, 2]), (Some(&2), [0, 0, 4, 0, 2, 2, 0, 0])] {
        let draw =
            |gpu: &Gpu, buffer| unsafe { gpu.cmd_draw_multi_indexed_ext(buffer, &draws, 2, 2, 12, common) };
        assert_eq!(shaded(draw), expected);
    }
}
