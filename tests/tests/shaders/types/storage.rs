//! Numbers of other widths in buffers, push constants, shared memory and the interfaces between stages.

use half::f16;

use super::*;

/// 64 bytes in the scalar layout, of which byte 1 and bytes 22 and 23 are padding.
const RECORD: &str =
    "uint8_t a; i16vec3 b; u8vec3 c; int8_t d; layout(row_major) f16mat2 e; float16_t f; dvec3 g; i64vec2 h;";

#[test]
fn each_kind_of_buffer_holds_each_width_and_no_byte_beside_is_touched() {
    let gpu = gpu();
    let bytes: [u8; 64] = std::array::from_fn(|index| index as u8 + 130);
    let (source, target) = (gpu.buffer(&bytes), gpu.zeroed_buffer(3 * 64));
    let copy = |from: &str, to: usize| -> String {
        "abcdefgh".chars().map(|it| format!("to[{to}].{it} = {from}.{it};")).collect()
    };
    let members = RECORD.replace("layout(row_major)", "");
    let module = shader(
        "comp",
        &format!(
            "layout(binding = 0, scalar) readonly buffer Storage {{ {RECORD} }} stored;
            layout(binding = 1, scalar) uniform Uniform {{ {RECORD} }} constant;
            layout(push_constant, scalar) uniform Push {{ {RECORD} }} pushed;
            struct Record {{ {members} }};
            layout(binding = 2, scalar) buffer Targets {{ Record to[]; }};
            void main() {{ {} {} {} }}",
            copy("stored", 0),
            copy("constant", 1),
            copy("pushed", 2)
        ),
    );
    let set = gpu.descriptor_set(&[
        Binding::Storage(&source),
        Binding::Uniform(&source),
        Binding::Storage(&target),
    ]);
    let pipeline = gpu.compute_pipeline(&module, &[&set]);
    gpu.run(|commands| {
        commands.bind(&pipeline, &[&set]);
        commands.push_constants(&pipeline, &bytes);
        commands.dispatch([1; 3]);
    });
    let mut expected = bytes;
    [1, 22, 23].into_iter().for_each(|padding| expected[padding] = 0);
    // The matrix is stored by columns.
    expected[14..18].rotate_left(2);
    assert_eq!(target.read::<u8>(), [expected; 3].as_flattened());
}

#[test]
fn narrow_accesses_reach_the_last_byte_and_no_further() {
    let gpu = gpu();
    let (bytes, halves) = (gpu.buffer(&[1_u8, 2, 3, 4, 5, 6, 7]), gpu.buffer(&[10_u16, 20, 30]));
    let results = gpu.zeroed_buffer(4 * 16);
    let module = shader(
        "comp",
        "layout(local_size_x = 16) in;
        layout(binding = 0) buffer Bytes { uint8_t bytes[]; };
        layout(binding = 1) buffer Halves { uint16_t halves[]; };
        layout(binding = 2) buffer Results { uint results[]; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            bytes[i] += uint8_t(100); halves[i * 5 % 16] += 1000us;
            memoryBarrierBuffer(); barrier();
            results[i] = uint(bytes[i]) + uint(halves[i]);
        }",
    );
    dispatch(&gpu, &module, &[&bytes, &halves, &results].map(Binding::Storage), [1; 3]);
    assert_eq!(results.read::<u32>(), [1111, 1122, 1133, 104, 105, 106, 107, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
}

fn run_alone(gpu: &Gpu, declarations: &str, body: &str) -> [u32; 4] {
    let result = gpu.zeroed_buffer(16);
    let source = format!(
        "layout(local_size_x = 64) in; layout(binding = 0) buffer Result {{ uvec4 result; }}; {declarations}
        void main() {{ uint i = gl_LocalInvocationIndex; {body} }}"
    );
    dispatch(gpu, &shader("comp", &source), &[Binding::Storage(&result)], [1; 3]);
    result.read()[0]
}

#[test]
fn narrow_shared_variables_count_only_their_own_bytes() {
    let body = "for (uint at = i; at < 16384; at += 64) { bytes[at] = uint8_t(at); pairs[at / 4] = f16vec2(at / 4 % 9, 1); }
        barrier(); result = uvec4(bytes[16383], bytes[300], pairs[4094]);";
    assert_eq!(
        run_alone(&gpu(), "shared uint8_t bytes[16384]; shared f16vec2 pairs[4096];", body),
        [255, 44, 8, 1]
    );
}

#[test]
fn shared_blocks_lie_on_top_of_one_another() {
    let blocks = "shared Bytes { uint8_t bytes[64]; }; shared Halves { uint16_t halves[32]; };
        layout(scalar) shared Words { uint first; uvec3 rest[5]; mat2 last; };";
    let body = "bytes[i] = uint8_t(i); last[1][1] = 9; barrier(); result = uvec4(halves[1], first, rest[4].z, last[1][1]);";
    assert_eq!(run_alone(&gpu(), blocks, body), [0x0302, 0x0302_0100, 0x3f3e_3d3c, 9]);
}

#[test]
fn a_device_address_is_a_64_bit_integer() {
    let gpu = gpu();
    let target = gpu.addressable_buffer(8);
    // SAFETY: the buffer is alive, and has an address.
    let address = unsafe {
        gpu.get_buffer_device_address(&vk::BufferDeviceAddressInfo::builder().buffer(*target.handle))
    };
    let declarations = "layout(buffer_reference, buffer_reference_align = 1) buffer Byte { uint8_t byte; };";
    let body =
        format!("Byte own = Byte({address}ul) + i; own.byte = uint8_t(uint64_t(own) - {address}ul + 1);");
    run_alone(&gpu, declarations, &body);
    assert_eq!(target.read::<u8>(), [1, 2, 3, 4, 5, 6, 7, 8]);
}

#[test]
fn stages_pass_each_width_to_one_another() {
    let gpu = gpu();
    let between = "layout(location = 0) @ f16vec2 smooth_half; layout(location = 1) flat @ dvec3 wide;
        layout(location = 2, component = 2) flat @ double packed; layout(location = 3) flat @ int16_t small;
        layout(location = 4) flat @ uint64_t big;";
    let vertex = shader(
        "vert",
        &format!(
            "layout(location = 0) in f16vec2 corner; layout(location = 1) in int16_t number; {}
            void main() {{
                gl_Position = vec4(corner, 0, 1); smooth_half = corner; small = number;
                wide = dvec3(1, 2, 3) + 1e-12lf; packed = 0.1lf; big = 5ul << 40;
            }}",
            between.replace('@', "out")
        ),
    );
    let fragment = shader(
        "frag",
        &format!(
            "{} layout(location = 0) out f16vec4 color; layout(location = 1) out int16_t count;
            void main() {{ color = f16vec4(smooth_half.x, (wide.z - 3) * 1e12lf, packed == 0.1lf, big >> 40); count = small; }}",
            between.replace('@', "in")
        ),
    );
    let formats = [vk::Format::R32G32B32A32_SFLOAT, vk::Format::R32_SINT];
    let [colors, counts] = formats.map(|format| gpu.image(ImageInfo::new(format, 2, 1)));
    let corners = [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]]
        .map(|[x, y]| [f16::from_f32(x).to_bits(), f16::from_f32(y).to_bits(), -9_i16 as u16, 0]);
    let layout = VertexBuffer::per_vertex(8, &[(vk::Format::R16G16_SFLOAT, 0), (vk::Format::R16_SINT, 4)]);
    let pipeline =
        gpu.graphics_pipeline(&GraphicsState::new(&vertex, &fragment, &formats).with_vertex_buffer(layout));
    let corners = gpu.buffer(&corners);
    gpu.run(|commands| {
        commands.render(
            &Pass::new(&[&colors, &counts].map(|image| Attachment::clear(image, [0.0; 4]))),
            || {
                commands.bind(&pipeline, &[]);
                commands.bind_vertex_buffers(&[&corners]);
                commands.draw(0..3, 0..1);
            },
        );
    });
    assert_eq!(colors.read::<[f32; 4]>(), [[-0.5, 1.0, 1.0, 5.0], [0.5, 1.0, 1.0, 5.0]]);
    assert_eq!(counts.read::<i32>(), [-9; 2]);
}

#[test]
fn vertex_attributes_have_64_bits() {
    let gpu = gpu();
    let fragment = shader("frag", "void main() {}");
    let target = gpu.image(ImageInfo::new(vk::Format::R8_UNORM, 1, 1));
    let numbers: Vec<u64> = (1..=12).map(|n| (f64::from(n) / 7.0).to_bits()).collect();
    let source = gpu.buffer(&numbers);
    let kinds = [("uint64_t", "u64vec"), ("int64_t", "i64vec"), ("double", "dvec")];
    let shapes = (1..=4).flat_map(|length| kinds.map(|kind| (length, kind)));
    for ((length, (scalar, vector)), format) in shapes.zip(vk::Format::R64_UINT.as_raw()..) {
        let ty = if length == 1 { scalar.to_owned() } else { format!("{vector}{length}") };
        let vertex = shader(
            "vert",
            &format!(
                "layout(location = 0) in {ty} own; layout(binding = 0, scalar) buffer Seen {{ {ty} seen[]; }};
                void main() {{ seen[gl_VertexIndex] = own; gl_Position = vec4(0); }}"
            ),
        );
        let (format, seen) = (vk::Format::from_raw(format), gpu.zeroed_buffer(3 * 8 * length));
        let set = gpu.descriptor_set(&[Binding::Storage(&seen)]);
        let layout = VertexBuffer::per_vertex(8 * length as u32, &[(format, 0)]);
        let state = GraphicsState::new(&vertex, &fragment, &[target.info.format]);
        let pipeline = gpu.graphics_pipeline(&state.with_sets(&[&set]).with_vertex_buffer(layout));
        gpu.run(|commands| {
            commands.render(&Pass::new(&[Attachment::clear(&target, [0.0; 4])]), || {
                commands.bind(&pipeline, &[&set]);
                commands.bind_vertex_buffers(&[&source]);
                commands.draw(0..3, 0..1);
            });
        });
        assert_eq!(seen.read::<u64>(), numbers[..3 * length], "{format:?}");
    }
}
