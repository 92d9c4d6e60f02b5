//! Each invocation picks its own descriptor, of every type and in every stage.

use tickpipe_tests::*;
use vulkanalia::vk::Format as F;

use crate::{NON_UNIFORM, evaluate, image_of};

#[test]
fn every_type_is_read() {
    let gpu = gpu();
    let values = [10_u32, 20, 30];
    let (buffers, images) =
        (values.map(|value| gpu.buffer(&[value])), values.map(|value| image_of(&gpu, value)));
    let texels = buffers.each_ref().map(|buffer| buffer.view(F::R32_UINT));
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let cases: [(&str, &str, &dyn Fn(usize) -> _); _] = [
        ("uniform Block { uint word; }", "IT.word", &|n| Binding::Uniform(&buffers[n])),
        ("buffer Block { uint words[]; }", "IT.words[0] * IT.words.length()", &|n| {
            Binding::Storage(&buffers[n])
        }),
        ("uniform usampler2D", "textureLod(IT, vec2(0), 0).r", &|n| {
            Binding::Texture(*images[n].view, *sampler)
        }),
        ("uniform utexture2D", "texelFetch(IT, ivec2(0), 0).r", &|n| Binding::SampledImage(*images[n].view)),
        ("layout(r32ui) uniform uimage2D", "imageLoad(IT, ivec2(0)).r", &|n| {
            Binding::StorageImage(*images[n].view)
        }),
        ("uniform usamplerBuffer", "texelFetch(IT, 0).r", &|n| Binding::UniformTexels(*texels[n])),
        ("layout(r32ui) uniform uimageBuffer", "imageLoad(IT, 0).r * imageSize(IT)", &|n| {
            Binding::StorageTexels(*texels[n])
        }),
    ];
    for (kind, read, descriptor) in cases {
        let (elements, declaration) =
            ([0, 1, 2].map(descriptor), format!("layout(binding = 1) {kind} all_of[];"));
        for binding in [Binding::Array(&elements), Binding::table(2000, &elements)] {
            let read = read.replace("IT", "all_of[nonuniformEXT(id % 3)]");
            assert_eq!(evaluate(&gpu, 21, &declaration, &read, &[binding]), values.repeat(7), "{kind}");
        }
    }
}

#[test]
fn only_the_active_invocations_store() {
    let gpu = gpu();
    let images = [(); 2].map(|()| gpu.image_with(ImageInfo::new(F::R32_UINT, 4, 1), &[9_u32; 4]));
    let (texel_buffers, buffers) =
        ([(); 2].map(|()| gpu.buffer(&[9_u32; 4])), [(); 2].map(|()| gpu.buffer(&[9_u32; 4])));
    let texels = texel_buffers.each_ref().map(|buffer| buffer.view(F::R32_UINT));
    let shader = compute_shader(&format!(
        "{NON_UNIFORM} layout(local_size_x = 6) in;
         layout(binding = 0, r32ui) uniform uimage2D images[];
         layout(binding = 1, r32ui) uniform uimageBuffer texels[];
         layout(binding = 2) buffer Block {{ uint words[]; }} blocks[];
         void main() {{
             int id = int(gl_LocalInvocationIndex), which = id % 2;
             if (id == 2) return;
             imageStore(images[nonuniformEXT(which)], ivec2(id / 2, 0), uvec4(id));
             imageStore(texels[nonuniformEXT(which)], id / 2, uvec4(id));
             blocks[nonuniformEXT(which)].words[id / 2] = id;
             imageAtomicAdd(images[nonuniformEXT(which)], ivec2(3, 0), 1);
             imageAtomicAdd(texels[nonuniformEXT(which)], 3, 1);
             atomicAdd(blocks[nonuniformEXT(which)].words[3], 1);
         }}"
    ));
    let elements = [
        images.each_ref().map(|image| Binding::StorageImage(*image.view)),
        texels.each_ref().map(|view| Binding::StorageTexels(**view)),
        buffers.each_ref().map(Binding::Storage),
    ];
    dispatch(&gpu, &shader, &elements.each_ref().map(|elements| Binding::table(8, elements)), [1; 3]);
    let found = [
        images.map(|it| it.read::<u32>()),
        texel_buffers.each_ref().map(Buffer::read),
        buffers.map(|it| it.read()),
    ];
    assert_eq!(found, [[[0, 9, 4, 11], [1, 3, 5, 12]]; 3]);
}

/// A lookup in a table suspends its shader, as a barrier does.
#[test]
fn lookups_between_barriers() {
    let gpu = gpu();
    let images = [1, 10, 100].map(|value| image_of(&gpu, value));
    let declarations = "layout(binding = 1) uniform utexture2D images[];
        shared uint first[40];
        uint look(uint n) { return texelFetch(images[nonuniformEXT(n % 3)], ivec2(0), 0).r; }
        uint with_a_far_neighbour(uint id) {
            first[id] = id < 20 ? look(id) : 1000;
            barrier();
            return first[39 - id] + look(id + 1);
        }";
    let elements = images.each_ref().map(|image| Binding::SampledImage(*image.view));
    let found = evaluate(&gpu, 40, declarations, "with_a_far_neighbour(id)", &[Binding::table(3, &elements)]);
    let look = |n: u32| 10_u32.pow(n % 3);
    assert_eq!(
        found,
        Vec::from_iter((0..40).map(|id| look(id + 1) + if id < 20 { 1000 } else { look(39 - id) }))
    );
}

fn draw_row(gpu: &Gpu, state: &GraphicsState, vertices: u32) -> Vec<u32> {
    let (target, pipeline) = (gpu.image(ImageInfo::new(F::R32_UINT, 20, 1)), gpu.graphics_pipeline(state));
    gpu.run(|commands| {
        commands.render(&Pass::new(&[Attachment::clear(&target, [0.0; 4])]), || {
            commands.bind(&pipeline, &state.sets);
            commands.draw(0..vertices, 0..1);
        });
    });
    target.read()
}

#[test]
fn each_vertex_picks_its_own() {
    let gpu = gpu();
    let images = [1, 2, 3, 4].map(|value| image_of(&gpu, value));
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let set = gpu.descriptor_set(&[Binding::table(
        64,
        &images.each_ref().map(|image| Binding::Texture(*image.view, *sampler)),
    )]);
    let vertex = vertex_shader(&format!(
        "{NON_UNIFORM} layout(binding = 0) uniform usampler2D images[]; layout(location = 0) flat out uint texel;
         void main() {{
             texel = texture(images[nonuniformEXT(gl_VertexIndex % 4)], vec2(0)).r;
             gl_Position = vec4((gl_VertexIndex + 0.5) / 10.0 - 1.0, 0, 0, 1);
             gl_PointSize = 1;
         }}"
    ));
    let fragment = fragment_shader(
        "layout(location = 0) flat in uint texel; layout(location = 0) out uint result; void main() { result = texel; }",
    );
    let mut state = GraphicsState::new(&vertex, &fragment, &[F::R32_UINT]).with_sets(&[&set]);
    state.input_assembly.topology = vk::PrimitiveTopology::POINT_LIST;
    assert_eq!(draw_row(&gpu, &state, 20), [1, 2, 3, 4].repeat(5));
}

#[test]
fn each_pixel_picks_its_own_input_attachment() {
    // The driver reads an input attachment through its descriptor alone, so the test can do without a render pass.
    let gpu = open(&Options::default());
    let images = [5_u32, 6].map(|value| gpu.image_with(ImageInfo::new(F::R32_UINT, 20, 1), &[value; 20]));
    let elements = images.each_ref().map(|image| Binding::InputAttachment(*image.view));
    let (kind, flags) = (vk::DescriptorType::INPUT_ATTACHMENT, vk::DescriptorBindingFlags::PARTIALLY_BOUND);
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    let fragment = fragment_shader(&format!(
        "{NON_UNIFORM} layout(input_attachment_index = 0, binding = 0) uniform usubpassInput inputs[];
         layout(location = 0) out uint result;
         void main() {{ result = subpassLoad(inputs[nonuniformEXT(int(gl_FragCoord.x) % 2)]).r; }}"
    ));
    for binding in [Binding::Array(&elements), Binding::Table { kind, count: 4, flags, elements: &elements }]
    {
        let set = gpu.descriptor_set(&[binding]);
        let state = GraphicsState::new(&vertex, &fragment, &[F::R32_UINT]).with_sets(&[&set]);
        assert_eq!(draw_row(&gpu, &state, 3), [5, 6].repeat(10));
    }
}
