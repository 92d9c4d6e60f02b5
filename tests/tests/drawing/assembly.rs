//! From buffers to primitives.

use tickpipe_tests::*;

use crate::sketch::*;

/// The top and the bottom of each line between columns of pixels, from left to right.
fn fence() -> Vec<Vertex> {
    (0..=SIZE).flat_map(|x| [0.0, SIZE as f32].map(|y| at(x as f32, y))).collect()
}

#[test]
fn a_long_strip_with_restarts_keeps_its_winding() {
    let gpu = gpu();
    // Strips of changing length, repeated until the draw is cut among the workers many times.
    let mut indices = Vec::new();
    for _ in 0..40 {
        for (first, last) in [(0, 7), (7, 8), (9, 100), (100, 128)] {
            indices.extend((2 * first..2 * last + 2).chain([u16::MAX]));
        }
        indices.extend([3, u16::MAX, u16::MAX, 4, 5, u16::MAX]);
    }
    let buffer = gpu.buffer(&indices);
    let strips = |state: &mut GraphicsState| {
        add(state);
        state.input_assembly.topology = vk::PrimitiveTopology::TRIANGLE_STRIP;
        state.input_assembly.primitive_restart_enable = vk::TRUE;
        state.rasterization.cull_mode = vk::CullModeFlags::BACK;
    };
    let values = Sketch::new(&gpu).record(&fence(), strips, |commands| {
        commands.bind_index_buffer(&buffer, vk::IndexType::UINT16);
        commands.draw_indexed(0..indices.len() as u32, 0, 0..1);
    });
    values.assert_near(0.0, |x, _| [if x == 8 { 0.0 } else { 40.0 }; 4]);
}

#[test]
fn the_largest_indices_work_with_a_negative_vertex_offset() {
    let gpu = gpu();
    let indices = gpu.buffer(&[9, 9, 0, 2, 1, 1, 2, 3].map(|index| index + i32::MAX as u32));
    let values = Sketch::new(&gpu).record(&fence(), add, |commands| {
        commands.bind_index_buffer(&indices, vk::IndexType::UINT32);
        commands.draw_indexed(2..8, 10 - i32::MAX, 0..1);
    });
    values.assert_covers(|x, _| x == 5);
}

#[test]
fn instances_get_their_index_and_their_own_attributes() {
    let gpu = gpu();
    let shader = "layout(location = 0) in vec4 position; layout(location = 2) in vec2 shift;
        layout(location = 0) out vec4 passed;
        void main() {
            gl_Position = position + vec4(shift / 64, 0, 0);
            passed = vec4(gl_InstanceIndex, gl_BaseInstance, gl_BaseVertex, gl_VertexIndex / 6);
        }";
    let shifts: Vec<_> = [[0; 2]; 3].into_iter().chain(pixels().map(|(x, y)| [x as u8, y as u8])).collect();
    let shifts = gpu.buffer(&shifts.iter().map(|shift| shift.map(f32::from)).collect::<Vec<_>>());
    let vertices = gpu.buffer(&[everything(), rectangle([0.0, 0.0, 1.0, 1.0])]);
    let instanced = |state: &mut GraphicsState| {
        state.vertex_buffers.push(VertexBuffer::per_instance(8, &[(vk::Format::R32G32_SFLOAT, 0)]));
    };
    let values = Sketch::with_shaders(&gpu, shader, FRAGMENT).record(&everything(), instanced, |commands| {
        commands.bind_vertex_buffers(&[&vertices, &shifts]);
        commands.draw(6..12, 3..3 + SIZE * SIZE);
    });
    values.assert_near(0.0, |x, y| [(3 + y * SIZE + x) as f32, 3.0, 6.0, 1.0]);
}

#[test]
fn primitives_keep_their_order_through_a_draw_too_large_for_one_batch() {
    let gpu = gpu();
    let shader = "layout(location = 0) out vec4 passed;
        void main() {
            int triangle = gl_VertexIndex / 3, corner = gl_VertexIndex % 3, pixel = triangle * 37 % (128 * 128);
            vec2 place = vec2(pixel % 128, pixel / 128) + vec2(corner & 1, corner >> 1) * 1.5;
            gl_Position = vec4(place / 64 - 1, 0, 1);
            passed = vec4(triangle / (128 * 128));
        }";
    const ROUNDS: u32 = 20;
    // Each round halves what was there and adds its number, so any other order gives another sum.
    let halve = |state: &mut GraphicsState| {
        state.vertex_buffers.clear();
        *state = state.clone().with_blending(vk::BlendFactor::ONE, vk::BlendFactor::CONSTANT_COLOR);
        state.blend_constants = [0.5; 4];
    };
    let sketch = Sketch::with_shaders(&gpu, shader, FRAGMENT);
    let values =
        sketch.record(&everything(), halve, |commands| commands.draw(0..3 * SIZE * SIZE * ROUNDS, 0..1));
    values.assert_near(0.0, |_, _| [(0..ROUNDS).fold(0.0, |sum, round| sum / 2.0 + round as f32); 4]);
}

#[test]
fn attributes_past_the_end_of_their_buffer_read_as_zero() {
    let gpu = open(&Options::default());
    let shader = "layout(location = 1) in vec4 value; layout(location = 0) out vec4 passed;
        void main() {
            gl_Position = vec4((vec2(gl_VertexIndex % 128, gl_VertexIndex / 128) + 0.5) / 64 - 1, 0, 1);
            gl_PointSize = 1;
            passed = value + 1;
        }";
    let points =
        |state: &mut GraphicsState| state.input_assembly.topology = vk::PrimitiveTopology::POINT_LIST;
    let sketch = Sketch::with_shaders(&gpu, shader, FRAGMENT);
    let values = sketch.record(&everything(), points, |commands| commands.draw(0..SIZE * SIZE, 0..1));
    values.assert_near(0.0, |x, y| [if y == 0 && x < 6 { 2.0 } else { 1.0 }; 4]);
}

#[test]
fn indices_that_lie_far_apart_find_their_vertices() {
    let gpu = gpu();
    // These share their low bits, and so compete wherever indices are hashed.
    let mut vertices = vec![at(0.0, 0.0); 6 << 13];
    let indices = [0, 1, 2, 0, 2, 5].map(|corner: u32| corner << 13);
    for (index, corner) in indices.into_iter().zip(everything()) {
        vertices[index as usize] = corner;
    }
    let indices = gpu.buffer(&indices);
    let values = Sketch::new(&gpu).record(&vertices, add, |commands| {
        commands.bind_index_buffer(&indices, vk::IndexType::UINT32);
        commands.draw_indexed(0..6, 0, 0..1);
    });
    values.assert_covers(|_, _| true);
}
