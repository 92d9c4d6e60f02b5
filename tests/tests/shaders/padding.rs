//! Lanes that only fill a vector, or only help their quad, must not keep a loop from ending.

use tickpipe_tests::*;

const COUNTERS: &str = "
    layout(binding = 0) coherent buffer Counters { uint sum; uint tickets; };
    layout(binding = 1, r32ui) coherent uniform uimage2D image;";

/// Each adds one to `sum` for each invocation.
const LOOPS: [&str; 4] = [
    "uint old; do { old = sum; } while (atomicCompSwap(sum, old, old + 1) != old);",
    "uint old = 0, seen; while ((seen = atomicCompSwap(sum, old, old + 1)) != old) old = seen;",
    "while (atomicAdd(tickets, 1) < 20) {} atomicAdd(sum, 1);",
    "uint old; do { old = imageLoad(image, ivec2(0)).x; } while (imageAtomicCompSwap(image, ivec2(0), old, old + 1) != old);
    atomicAdd(sum, 1);",
];

/// How much one triangle adds to `sum`. It covers three pixels of a quad.
fn count(gpu: &Gpu, in_vertex: &str, in_fragment: &str) -> u32 {
    let counters = gpu.buffer(&[10_u32, 0]);
    let image = gpu.image_with(ImageInfo::new(vk::Format::R32_UINT, 1, 1), &[10_u32]);
    let set = gpu.descriptor_set(&[Binding::Storage(&counters), Binding::StorageImage(*image.view)]);
    let vertex = vertex_shader(&format!(
        "{COUNTERS} void main() {{ {in_vertex} gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2.2 - 1, 0, 1); }}"
    ));
    let fragment = fragment_shader(&format!(
        "{COUNTERS} layout(location = 0) out float color; void main() {{ {in_fragment} color = dFdx(gl_FragCoord.x); }}"
    ));
    let target = gpu.image(ImageInfo::new(vk::Format::R8_UNORM, 2, 2));
    let pipeline = gpu
        .graphics_pipeline(&GraphicsState::new(&vertex, &fragment, &[target.info.format]).with_sets(&[&set]));
    gpu.run(|commands| {
        commands.render(&Pass::new(&[Attachment::clear(&target, [0.0; 4])]), || {
            commands.bind(&pipeline, &[&set]);
            commands.draw(0..3, 0..1);
        });
    });
    assert_eq!(target.read::<u8>(), [255, 255, 255, 0]);
    counters.read::<u32>()[0] - 10
}

#[test]
fn loops_around_atomics_end_in_every_stage() {
    let gpu = gpu();
    for body in LOOPS {
        assert_eq!([count(&gpu, body, ""), count(&gpu, "", body)], [3, 3], "{body}");

        let counters = gpu.buffer(&[10_u32, 0]);
        let image = gpu.image_with(ImageInfo::new(vk::Format::R32_UINT, 1, 1), &[10_u32]);
        let shader =
            compute_shader(&format!("{COUNTERS} layout(local_size_x = 3) in; void main() {{ {body} }}"));
        dispatch(&gpu, &shader, &[Binding::Storage(&counters), Binding::StorageImage(*image.view)], [1; 3]);
        assert_eq!(counters.read::<u32>()[0], 13, "{body}");
    }
}
