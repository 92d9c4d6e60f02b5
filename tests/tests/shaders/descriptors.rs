//! Arrays of descriptors, dynamic offsets, push constants, and routines specialised on what is bound.

use tickpipe_tests::*;

#[test]
fn each_workgroup_picks_its_own_buffer() {
    let gpu = gpu();
    let buffers = [[1_u32, 2], [3, 4], [5, 6]].map(|words| gpu.buffer(&words));
    let shader = "layout(local_size_x = 2) in; layout(binding = 0) buffer Words { uint words[]; } buffers[3];
        void main() { buffers[gl_WorkGroupID.x].words[gl_LocalInvocationID.x] *= gl_WorkGroupID.x + 10; }";
    dispatch(
        &gpu,
        &compute_shader(shader),
        &[Binding::Array(&buffers.each_ref().map(Binding::Storage))],
        [3, 1, 1],
    );
    assert_eq!(buffers.map(|buffer| buffer.read::<u32>()), [[10, 20], [33, 44], [60, 72]]);
}

#[test]
fn an_indexed_array_may_mix_formats_and_filters_and_be_rewritten() {
    let gpu = gpu();
    let bytes = gpu.image_with(ImageInfo::new(vk::Format::R8_UNORM, 2, 1), &[255_u8, 0]);
    let floats = gpu.image_with(ImageInfo::new(vk::Format::R32_SFLOAT, 2, 1), &[4.0_f32, 8.0]);
    let [nearest, linear] = [vk::Filter::NEAREST, vk::Filter::LINEAR]
        .map(|filter| gpu.sampler(filter, vk::SamplerAddressMode::REPEAT));
    let textures = [(&bytes, &nearest), (&floats, &nearest), (&floats, &linear)]
        .map(|(image, sampler)| Binding::Texture(*image.view, **sampler));
    let results = gpu.zeroed_buffer(12);
    let set = gpu.descriptor_set(&[Binding::Array(&textures), Binding::Storage(&results)]);
    let shader = "layout(binding = 0) uniform sampler2D textures[3]; layout(binding = 1) buffer Results { float results[]; };
        float look(sampler2D picture) { return textureLod(picture, vec2(0.375, 0.5), 0).r; }
        void main() { results[gl_WorkGroupID.x] = look(textures[gl_WorkGroupID.x]); }";
    let pipeline = gpu.compute_pipeline(&compute_shader(shader), &[&set]);
    let run = || {
        gpu.run(|commands| {
            commands.bind(&pipeline, &[&set]);
            commands.dispatch([3, 1, 1]);
        });
        results.read::<f32>()
    };
    assert_eq!(run(), [1.0, 4.0, 5.0]);
    set.write(0, 0, &textures[2]);
    assert_eq!(run(), [5.0, 4.0, 5.0]);
}

/// `ShaderNonUniform` is enough, without the capability for each type of descriptor.
#[test]
fn each_lane_picks_its_own_descriptors_if_the_module_says_that_they_differ() {
    const ARRAY_CAPABILITIES: std::ops::RangeInclusive<u32> = 5306..=5312;
    const OP_CAPABILITY: u32 = 0x0002_0011;
    const SHADER: u32 = 1;
    let gpu = open(&Options::default());
    let buffers = [&[1_u32][..], &[2, 0], &[3, 0, 0]].map(|words| gpu.buffer(words));
    let images =
        [10_u32, 20].map(|texel| gpu.image_with(ImageInfo::new(vk::Format::R32_UINT, 1, 1), &[texel]));
    let (results, sampler) =
        (gpu.zeroed_buffer(24), gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT));
    let mut shader = compute_shader(
        "#extension GL_EXT_nonuniform_qualifier : require
        layout(local_size_x = 6) in; layout(binding = 0) buffer Results { uint results[]; };
        layout(binding = 1) buffer Words { uint words[]; } buffers[3];
        layout(binding = 2) uniform usampler2D pictures[2];
        void main() {
            uint id = gl_LocalInvocationIndex;
            results[id] = buffers[nonuniformEXT(id % 3)].words[0] + 100 * buffers[nonuniformEXT(id % 3)].words.length()
                + textureLod(pictures[nonuniformEXT(id % 2)], vec2(0), 0).r;
        }",
    );
    for capability in shader[5..].as_chunks_mut().0.iter_mut().take_while(|[op, _]| *op == OP_CAPABILITY) {
        if ARRAY_CAPABILITIES.contains(&capability[1]) {
            capability[1] = SHADER;
        }
    }
    let bindings = [
        Binding::Storage(&results),
        Binding::Array(&buffers.each_ref().map(Binding::Storage)),
        Binding::Array(&images.each_ref().map(|image| Binding::Texture(*image.view, *sampler))),
    ];
    dispatch(&gpu, &shader, &bindings, [1; 3]);
    assert_eq!(results.read::<u32>(), [111, 222, 313, 121, 212, 323]);
}

#[test]
fn dynamic_offsets_are_dealt_out_in_order_across_sets() {
    let gpu = gpu();
    let numbers = gpu.buffer(&(0..1024).collect::<Vec<u32>>());
    let results = gpu.zeroed_buffer(16);
    let window = Binding::BufferRange {
        kind: vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC,
        buffer: &numbers,
        offset: 256,
        size: 16,
    };
    let sets = [
        gpu.descriptor_set(&[Binding::Storage(&results), window]),
        gpu.descriptor_set(&[Binding::Array(&[window; 2])]),
    ];
    let shader = "layout(set = 0, binding = 0) buffer Results { uvec4 results; };
        layout(set = 0, binding = 1) uniform One { uvec4 words; } one;
        layout(set = 1, binding = 0) uniform Two { uvec4 words; } two[2];
        layout(push_constant) uniform Push { layout(offset = 8) uint list[3]; uint index; };
        void main() { results = uvec4(one.words.y, two[0].words.x, two[index].words.w, list[index]); }";
    let pipeline = gpu.compute_pipeline(&compute_shader(shader), &sets.each_ref());
    gpu.run(|commands| {
        commands.bind(&pipeline, &[]);
        let (point, handles) = (pipeline.bind_point, sets.each_ref().map(|set| set.handle));
        // SAFETY: there is an offset for each dynamic descriptor.
        unsafe {
            gpu.cmd_bind_descriptor_sets(
                commands.handle,
                point,
                *pipeline.layout,
                0,
                &handles,
                &[256, 1024, 512],
            )
        };
        commands.push_constants(&pipeline, &[0_u32, 0, 70, 71, 72, 1]);
        commands.dispatch([1; 3]);
    });
    assert_eq!(results.read::<u32>(), [129, 320, 195, 71]);
}

#[test]
fn null_descriptors_read_zero_and_write_nothing() {
    let gpu = gpu_with(|options| {
        options.features = |features| features.v1_0.robust_buffer_access = vk::TRUE;
        options.extensions.push(vk::EXT_ROBUSTNESS2_EXTENSION.name);
        options.feature_structures.push(vk::StructureType::PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_KHR);
    });
    let (results, sampler) =
        (gpu.buffer(&[9.0_f32; 4]), gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT));
    let bindings = [
        Binding::Storage(&results),
        Binding::Texture(vk::ImageView::null(), *sampler),
        Binding::StorageImage(vk::ImageView::null()),
        Binding::UniformTexels(vk::BufferView::null()),
    ];
    let shader = "layout(binding = 0) buffer Results { vec4 results; };
        layout(binding = 1) uniform sampler2D picture;
        layout(binding = 2, r32ui) uniform uimage2D counters;
        layout(binding = 3) uniform samplerBuffer texels;
        void main() {
            imageStore(counters, ivec2(0), uvec4(5));
            results = vec4(textureLod(picture, vec2(0.5), 0).r, textureSize(picture, 0).x,
                           imageAtomicAdd(counters, ivec2(0), 1), texelFetch(texels, 3).r);
        }";
    dispatch(&gpu, &compute_shader(shader), &bindings, [1; 3]);
    assert_eq!(results.read::<f32>(), [0.0; 4]);
}

#[test]
fn a_gather_with_four_offsets_takes_one_texel_at_each() {
    let gpu = gpu();
    let numbers: Vec<u32> = (0..16).collect();
    let image = gpu.image_with(ImageInfo::new(vk::Format::R32_UINT, 4, 4), &numbers);
    let (results, sampler) =
        (gpu.zeroed_buffer(16), gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT));
    let shader =
        "layout(binding = 0) uniform utexture2D picture; layout(binding = 1) uniform sampler nearest;
        layout(binding = 2) buffer Results { uvec4 results; };
        const ivec2 OFFSETS[4] = ivec2[](ivec2(0, 0), ivec2(2, 0), ivec2(-1, 1), ivec2(0, -2));
        void main() { results = textureGatherOffsets(usampler2D(picture, nearest), vec2(0.5), OFFSETS); }";
    let bindings =
        [Binding::SampledImage(*image.view), Binding::Sampler(*sampler), Binding::Storage(&results)];
    dispatch(&gpu, &compute_shader(shader), &bindings, [1; 3]);
    assert_eq!(results.read::<u32>(), [5, 7, 8, 13]);
}
