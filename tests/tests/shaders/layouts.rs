//! Offsets, strides and matrix orders in buffers, and device addresses.

use tickpipe_tests::*;
use vulkanalia::vk::DeviceV1_2;

/// Runs one invocation on a buffer whose every word is its own index, and gives what it leaves there and in `picked`.
fn pick(block: &str, body: &str) -> (Vec<f32>, Vec<f32>) {
    let gpu = gpu();
    let numbers: Vec<f32> = (0..64_u8).map(f32::from).collect();
    let (source, picked) = (gpu.buffer(&numbers), gpu.zeroed_buffer(32));
    let shader =
        format!("{block} layout(binding = 1) buffer Picked {{ vec4 picked[2]; }}; void main() {{ {body} }}");
    let first = if block.contains("uniform") { Binding::Uniform(&source) } else { Binding::Storage(&source) };
    dispatch(&gpu, &compute_shader(&shader), &[first, Binding::Storage(&picked)], [1; 3]);
    (source.read(), picked.read())
}

#[test]
fn std140_pads_arrays_and_columns() {
    let block = "struct Part { float a; vec2 b; };
        layout(binding = 0) uniform Block { float first; float spaced[2]; mat2 square; Part parts[2]; vec3 v; float last; };";
    let body = "Part copy[2] = parts; uint one = uint(first) + 1;
        picked[0] = vec4(spaced[one], square[one], last); picked[1] = vec4(copy[one].a, copy[one].b, v[one]);";
    assert_eq!(pick(block, body).1, [8.0, 16.0, 17.0, 31.0, 24.0, 26.0, 27.0, 29.0]);
}

#[test]
fn row_major_matrices_are_read_and_written_across() {
    let block = "layout(binding = 0, row_major) buffer Block { mat3x2 m[2]; };";
    let body = "uint one = uint(m[0][1][0]); mat3x2 whole = m[one];
        picked[0] = vec4(whole[0], whole[2]); picked[1] = vec4(m[0][one], m[one][one][one], 0);
        m[0][one + 1] = vec2(-1, -2);";
    let (source, picked) = pick(block, body);
    assert_eq!(picked, [8.0, 12.0, 10.0, 14.0, 1.0, 5.0, 13.0, 0.0]);
    assert_eq!(source[..8], [0.0, 1.0, -1.0, 3.0, 4.0, 5.0, -2.0, 7.0]);
}

#[test]
fn a_store_leaves_padding_alone_and_length_rounds_down() {
    let block = "layout(binding = 0) buffer Block { vec4 head; mat3 rest[]; };";
    let (source, picked) = pick(block, "rest[0] = mat3(-1); picked[0].x = rest.length();");
    assert_eq!(source[4..12], [-1.0, 0.0, 0.0, 7.0, 0.0, -1.0, 0.0, 11.0]);
    assert_eq!(picked[0], 5.0);
}

pub(crate) fn address_of(gpu: &Gpu, buffer: &Buffer) -> u64 {
    // SAFETY: the buffer was made with the usage that this needs.
    unsafe { gpu.get_buffer_device_address(&vk::BufferDeviceAddressInfo::builder().buffer(*buffer.handle)) }
}

#[test]
fn lanes_follow_device_addresses_into_different_buffers() {
    let gpu = gpu();
    let nodes = [0; 3].map(|_| gpu.addressable_buffer(32));
    // A ring: each node is the address of the next, its own value, and then a count of visits.
    for (index, node) in nodes.iter().enumerate() {
        node.write(16, &[address_of(&gpu, &nodes[(index + 1) % 3]) + 16, index as u64 + 1]);
    }
    let starts: Vec<u64> = (0..20).map(|lane| address_of(&gpu, &nodes[lane % 3]) + 16).collect();
    let (starts, trails) = (gpu.buffer(&starts), gpu.zeroed_buffer(80));
    let shader = "#extension GL_EXT_buffer_reference : require
        layout(local_size_x = 20) in;
        layout(buffer_reference) buffer Node;
        layout(buffer_reference) buffer Node { Node next; uint value; uint visits; };
        layout(binding = 0) buffer Starts { Node starts[]; };
        layout(binding = 1) buffer Trails { uint trails[]; };
        void main() {
            uint id = gl_LocalInvocationIndex;
            Node node = starts[id];
            for (uint step = 0; step < id % 4; step++) node = node.next;
            trails[id] = node.value;
            atomicAdd(node.visits, 1);
        }";
    dispatch(&gpu, &compute_shader(shader), &[Binding::Storage(&starts), Binding::Storage(&trails)], [1; 3]);
    let expected: Vec<u32> = (0..20).map(|lane| (lane + lane % 4) % 3 + 1).collect();
    assert_eq!(trails.read::<u32>(), expected);
    for (value, node) in (1..).zip(&nodes) {
        assert_eq!(node.read::<u32>()[7] as usize, expected.iter().filter(|&&found| found == value).count());
    }
}
