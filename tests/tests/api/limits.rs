//! The limits that the device reports can be reached.

use tickpipe_tests::*;
use vulkanalia::vk::DescriptorType as Type;

use crate::common::*;
use crate::descriptors::pipeline_with;

#[test]
fn all_sets_dynamic_buffers_and_push_constants_at_once() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let (count, words) = (limits.max_bound_descriptor_sets, limits.max_push_constants_size / 4);
    assert_eq!(
        [
            limits.max_descriptor_set_uniform_buffers_dynamic,
            limits.max_descriptor_set_storage_buffers_dynamic
        ],
        [count; 2]
    );
    let rows: Vec<[u32; 4]> = (0..count).map(|row| [row; 4]).collect();
    let (inputs, outputs) = (gpu.buffer(&rows), gpu.buffer(&rows));
    let range = |kind, buffer| Binding::BufferRange { kind, buffer, offset: 0, size: 4 };
    let bindings =
        [range(Type::UNIFORM_BUFFER_DYNAMIC, &inputs), range(Type::STORAGE_BUFFER_DYNAMIC, &outputs)];
    let set = gpu.descriptor_set(&bindings);
    let (mut source, mut body) =
        (format!("layout(push_constant) uniform Push {{ uint pushed[{words}]; }};"), String::new());
    for n in 0..count {
        source += &format!("layout(set = {n}, binding = 0) uniform I{n} {{ uint i{n}; }};");
        source += &format!("layout(set = {n}, binding = 1) buffer O{n} {{ uint o{n}; }};");
        body += &format!("o{n} = 100 * i{n} + pushed[{}];", words - 1 - n);
    }
    let (stages, layouts) = (vk::ShaderStageFlags::COMPUTE, vec![*set.layout; count as usize]);
    let ranges = [vk::PushConstantRange { stage_flags: stages, offset: 0, size: 4 * words }];
    let layout = vk::PipelineLayoutCreateInfo::builder().set_layouts(&layouts).push_constant_ranges(&ranges);
    let pipeline = pipeline_with(&gpu, &format!("{source} void main() {{ {body} }}"), &layout);
    gpu.run(|commands| unsafe {
        commands.bind(&pipeline, &[]);
        let (sets, offsets) =
            (vec![set.handle; count as usize], (0..2 * count).map(|n| n / 2 * 16).collect::<Vec<_>>());
        gpu.cmd_bind_descriptor_sets(
            commands.handle,
            pipeline.bind_point,
            *pipeline.layout,
            0,
            &sets,
            &offsets,
        );
        let pushed: Vec<u32> = (0..words).collect();
        gpu.cmd_push_constants(commands.handle, *pipeline.layout, stages, 0, bytemuck::cast_slice(&pushed));
        commands.dispatch([1, 1, 1]);
    });
    let found: Vec<u32> = outputs.read::<[u32; 4]>().iter().map(|row| row[0]).collect();
    assert_eq!(found, (0..count).map(|n| 100 * n + words - 1 - n).collect::<Vec<_>>());
}

#[test]
fn the_most_descriptors_of_each_kind_in_one_stage() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let count = limits.max_per_stage_descriptor_samplers as usize;
    let [one, two] = [1_u32, 2].map(|value| gpu.buffer(&[value]));
    let [dark, light] =
        [10_u32, 20].map(|value| gpu.image_with(ImageInfo::new(vk::Format::R32_UINT, 1, 1), &[value]));
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let array = |most, last| [vec![most; count - 1], vec![last]].concat();
    let arrays = [
        array(Binding::Storage(&one), Binding::Storage(&two)),
        array(Binding::Uniform(&one), Binding::Uniform(&two)),
        array(Binding::Texture(*dark.view, *sampler), Binding::Texture(*light.view, *sampler)),
        array(Binding::StorageImage(*dark.view), Binding::StorageImage(*light.view)),
    ];
    let source = format!(
        "const uint N = {count}, LAST = N - 1;
         layout(binding = 0) buffer Storage {{ uint value; }} storages[N];
         layout(binding = 1) uniform Uniform {{ uint value; }} uniforms[N];
         layout(binding = 2) uniform usampler2D textures[N];
         layout(binding = 3, r32ui) uniform uimage2D images[N];
         void main() {{
             storages[LAST].value += uniforms[LAST].value + texture(textures[LAST], vec2(0)).r + imageLoad(images[LAST], ivec2(0)).r;
         }}"
    );
    dispatch(
        &gpu,
        &compute_shader(&source),
        &arrays.each_ref().map(|array| Binding::Array(array)),
        [1, 1, 1],
    );
    assert_eq!(two.read::<u32>(), [44]);
}

#[test]
fn the_ends_of_the_largest_buffer_ranges() {
    let gpu = direct_gpu();
    let limits = gpu.properties().limits;
    let size = u64::from(limits.max_storage_buffer_range);
    let usage = vk::BufferUsageFlags::from_bits_truncate(0xff);
    unsafe {
        // Pages that are never touched cost nothing, so the client's zeroing is avoided.
        let handle = gpu
            .own(gpu.create_buffer(&vk::BufferCreateInfo::builder().size(size).usage(usage), None).unwrap());
        let memory = gpu.allocate(gpu.get_buffer_memory_requirements(*handle));
        gpu.bind_buffer_memory(*handle, *memory, 0).unwrap();
        let words = gpu.map_memory(*memory, 0, size, Default::default()).unwrap().cast::<u32>();
        let (vectors, texels) = (limits.max_uniform_buffer_range / 16, limits.max_texel_buffer_elements);
        *words.add(4 * vectors as usize - 1) = 30;
        *words.add(texels as usize - 1) = 4;
        let view = vk::BufferViewCreateInfo::builder()
            .buffer(*handle)
            .format(vk::Format::R32_UINT)
            .range(4 * u64::from(texels));
        let (view, small) = (gpu.own(gpu.create_buffer_view(&view, None).unwrap()), gpu.zeroed_buffer(4));
        let set = gpu.descriptor_set(&[
            Binding::Storage(&small),
            Binding::Uniform(&small),
            Binding::UniformTexels(*view),
        ]);
        for (binding, kind, range) in
            [(0, Type::STORAGE_BUFFER, size), (1, Type::UNIFORM_BUFFER, 16 * u64::from(vectors))]
        {
            let infos = [vk::DescriptorBufferInfo { buffer: *handle, offset: 0, range }];
            let write = vk::WriteDescriptorSet::builder()
                .dst_set(set.handle)
                .dst_binding(binding)
                .descriptor_type(kind);
            gpu.update_descriptor_sets(&[write.buffer_info(&infos)], &[] as &[vk::CopyDescriptorSet]);
        }
        let source = format!(
            "layout(binding = 0) buffer Storage {{ uint words[]; }};
             layout(binding = 1) uniform Uniform {{ uvec4 vectors[{vectors}]; }};
             layout(binding = 2) uniform usamplerBuffer texels;
             void main() {{ words[words.length() - 1] = vectors[{vectors} - 1].w + texelFetch(texels, {texels} - 1).r; }}"
        );
        let pipeline = gpu.compute_pipeline(&compute_shader(&source), &[&set]);
        gpu.run(|commands| {
            commands.bind(&pipeline, &[&set]);
            commands.dispatch([1, 1, 1]);
        });
        assert_eq!(*words.add(size as usize / 4 - 1), 34);
    }
}

#[test]
fn the_largest_workgroups_and_counts() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let words = limits.max_compute_shared_memory_size / 4;
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let size = limits.max_compute_work_group_size[axis];
        let source = format!(
            "layout(local_size_{name}_id = 0) in;
             layout(binding = 0) buffer Sum {{ uint sum; }};
             shared uint words[{words}];
             void main() {{
                 words[{words} - 1 - gl_LocalInvocationID.{name}] = 1;
                 barrier();
                 atomicAdd(sum, words[{words} - {size} + gl_LocalInvocationIndex]);
             }}"
        );
        let (code, sum, many) =
            (compute_shader(&source), gpu.buffer(&[0_u32]), Kernel::new(&gpu, INCREMENT, &[0]));
        dispatch(
            &gpu,
            Shader { constants: &[size], ..Shader::from(&code) },
            &[Binding::Storage(&sum)],
            [1, 1, 1],
        );
        let mut groups = [1; 3];
        groups[axis] = limits.max_compute_work_group_count[axis];
        gpu.run(|commands| {
            many.bind(commands);
            commands.dispatch(groups);
        });
        assert_eq!([sum.read(), many.words()], [[limits.max_compute_work_group_invocations], [groups[axis]]]);
    }
}

#[test]
fn the_widest_tallest_and_deepest_framebuffers() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let pipeline = full_screen(&gpu, PUSHED_COLOR, |_| {});
    for (width, height) in [(limits.max_framebuffer_width, 1), (1, limits.max_framebuffer_height)] {
        let image = gpu.image(ImageInfo::new(RGBA, width, height));
        gpu.run(|commands| {
            commands.render(&Pass::new(&[Attachment::load(&image)]), || fill(commands, &pipeline, RED))
        });
        Picture::of(&image).assert_matches(0, |_, _| RED);
    }
    let layers = limits.max_framebuffer_layers;
    let image = gpu.image(ImageInfo {
        layers,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(RGBA, 1, 1)
    });
    gpu.run(|commands| commands.render(&Pass::new(&[Attachment::clear(&image, floats(BLUE))]), || {}));
    assert_eq!(image.read_at::<[u8; 4]>(Subresource { layer: layers - 1, ..Default::default() }), [BLUE]);
}

#[test]
fn every_vertex_binding_attribute_varying_and_colour_attachment_at_once() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let (attributes, colors) = (limits.max_vertex_input_attributes, limits.max_color_attachments);
    // The built-in outputs take the room of two locations.
    let varyings = limits.max_vertex_output_components / 4 - 2;
    let vertex = vertex_shader(&format!(
        "layout(location = 0) in uint attributes[{attributes}];
         layout(location = 0) flat out uvec4 varyings[{varyings}];
         void main() {{
             uint sum = 0;
             for (int n = 0; n < {attributes}; n++) sum += attributes[n];
             for (int n = 0; n < {varyings}; n++) varyings[n] = uvec4(sum + n);
             gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.0 - 1.0, 0.0, 1.0);
         }}"
    ));
    let fragment = fragment_shader(&format!(
        "layout(location = 0) flat in uvec4 varyings[{varyings}];
         layout(location = 0) out uint colors[{colors}];
         void main() {{ for (int n = 0; n < {colors}; n++) colors[n] = varyings[{varyings} - 1 - n].w; }}"
    ));
    let mut state = GraphicsState::new(&vertex, &fragment, &vec![vk::Format::R32_UINT; colors as usize]);
    let (stride, offset) = (limits.max_vertex_input_binding_stride, limits.max_vertex_input_attribute_offset);
    let each = vec![(vk::Format::R8_UINT, offset); (attributes / limits.max_vertex_input_bindings) as usize];
    state.vertex_buffers =
        vec![VertexBuffer::per_instance(stride, &each); limits.max_vertex_input_bindings as usize];
    let (pipeline, data) = (gpu.graphics_pipeline(&state), gpu.zeroed_buffer(2 * stride as usize));
    data.write((stride + offset) as usize, &[3_u8]);
    let images: Vec<_> = (0..colors).map(|_| gpu.image(ImageInfo::new(vk::Format::R32_UINT, 1, 1))).collect();
    gpu.run(|commands| {
        commands.render(&Pass::new(&images.iter().map(Attachment::load).collect::<Vec<_>>()), || {
            commands.bind(&pipeline, &[]);
            commands.bind_vertex_buffers(&vec![&data; state.vertex_buffers.len()]);
            commands.draw(0..3, 1..2);
        });
    });
    for (image, n) in images.iter().zip(0..) {
        assert_eq!(image.read::<u32>(), [3 * attributes + varyings - 1 - n]);
    }
}

#[test]
fn the_most_allocations_and_samplers() {
    let gpu = direct_gpu();
    let limits = gpu.properties().limits;
    let requirements = vk::MemoryRequirements { size: 64, alignment: 1, memory_type_bits: 1 };
    let _allocations: Vec<_> =
        (0..limits.max_memory_allocation_count - 2).map(|_| gpu.allocate(requirements)).collect();
    let _samplers: Vec<_> =
        (0..limits.max_sampler_allocation_count).map(|_| gpu.sampler_from(&Default::default())).collect();
    draw_and_check(&gpu);
}

#[test]
fn the_most_views() {
    let gpu = gpu();
    let mut multiview = vk::PhysicalDeviceMultiviewProperties::default();
    let mut head = vk::PhysicalDeviceProperties2::builder().push_next(&mut multiview);
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical_device(), &mut head) };
    let layers = multiview.max_multiview_view_count;
    let view_mask = (1 << layers) - 1;
    let source = "#extension GL_EXT_multiview : require
                  layout(location = 0) out vec4 color;
                  void main() { color = vec4(gl_ViewIndex + 1) / 255.0; }";
    let pipeline = full_screen(&gpu, source, |state| state.view_mask = view_mask);
    let image = gpu.image(ImageInfo {
        layers,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(RGBA, 1, 1)
    });
    let pass = Pass { view_mask, ..Pass::new(&[Attachment::load(&image)]) };
    gpu.run(|commands| commands.render(&pass, || fill(commands, &pipeline, BLACK)));
    for layer in 0..layers {
        assert_eq!(
            image.read_at::<[u8; 4]>(Subresource { layer, ..Default::default() }),
            [[layer as u8 + 1; 4]]
        );
    }
}
