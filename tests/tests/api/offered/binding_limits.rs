//! The limits on descriptors can be reached.

use tickpipe_tests::*;
use vulkanalia::vk::{DescriptorType as Type, KhrPushDescriptorExtensionDeviceCommands};

use crate::common::*;
use crate::descriptors::{pipeline_with, set_layout, whole};

const COMPUTE: vk::PipelineBindPoint = vk::PipelineBindPoint::COMPUTE;
const NO_COPIES: &[vk::CopyDescriptorSet] = &[];

/// The driver's pools need no sizes.
fn allocate(gpu: &Gpu, layout: vk::DescriptorSetLayout) -> (vk::DescriptorSet, Owned<vk::DescriptorPool>) {
    unsafe {
        let (pool, layouts) =
            (gpu.own(gpu.create_descriptor_pool(&Default::default(), None).unwrap()), [layout]);
        let info = vk::DescriptorSetAllocateInfo::builder().descriptor_pool(*pool).set_layouts(&layouts);
        (gpu.allocate_descriptor_sets(&info).unwrap()[0], pool)
    }
}

fn pipeline_over(gpu: &Gpu, source: &str, layout: vk::DescriptorSetLayout) -> Pipeline {
    pipeline_with(gpu, source, &vk::PipelineLayoutCreateInfo::builder().set_layouts(&[layout]))
}

fn run_with(gpu: &Gpu, pipeline: &Pipeline, set: vk::DescriptorSet) {
    gpu.run(|commands| {
        commands.bind(pipeline, &[]);
        unsafe { gpu.cmd_bind_descriptor_sets(commands.handle, COMPUTE, *pipeline.layout, 0, &[set], &[]) };
        commands.dispatch([1; 3]);
    });
}

#[test]
fn the_last_descriptor_of_the_largest_set() {
    let gpu = direct_gpu();
    let count = properties::<vk::PhysicalDeviceVulkan11Properties>(&gpu).max_per_set_descriptors;
    // The type that takes the most room.
    let binding = vk::DescriptorSetLayoutBinding::builder().descriptor_type(Type::COMBINED_IMAGE_SAMPLER);
    let (bindings, mut support) =
        ([binding.descriptor_count(count)], vk::DescriptorSetLayoutSupport::default());
    let info = vk::DescriptorSetLayoutCreateInfo::builder().bindings(&bindings);
    unsafe { gpu.get_descriptor_set_layout_support(&info, &mut support) };
    assert_eq!(support.supported, vk::TRUE);

    let types = [(Type::UNIFORM_BUFFER, count - 1), (Type::STORAGE_BUFFER, 1)];
    let (layout, counter) = (set_layout(&gpu, Default::default(), &types), gpu.buffer(&[0_u32]));
    let ((set, _pool), infos) = (allocate(&gpu, *layout), [whole(&counter)]);
    let write =
        vk::WriteDescriptorSet::builder().dst_set(set).dst_binding(1).descriptor_type(Type::STORAGE_BUFFER);
    unsafe { gpu.update_descriptor_sets(&[write.buffer_info(&infos)], NO_COPIES) };
    run_with(&gpu, &pipeline_over(&gpu, &INCREMENT.replace("binding = 0", "binding = 1"), *layout), set);
    assert_eq!(counter.read::<u32>(), [1]);
}

#[test]
fn the_most_push_descriptors() {
    let gpu = open(&Options::default().with_extensions(&[vk::KHR_PUSH_DESCRIPTOR_EXTENSION]));
    let count = properties::<vk::PhysicalDevicePushDescriptorProperties>(&gpu).max_push_descriptors;
    let flags = vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR;
    let layout = set_layout(&gpu, flags, &[(Type::STORAGE_BUFFER, count)]);
    let source = format!(
        "layout(binding = 0) buffer Word {{ uint value; }} words[{count}];
         void main() {{ for (int n = 0; n < {count}; n++) words[n].value += n; }}"
    );
    let pipeline = pipeline_over(&gpu, &source, *layout);
    let buffers: Vec<_> = (0..count).map(|_| gpu.buffer(&[100_u32])).collect();
    let infos: Vec<_> = buffers.iter().map(whole).collect();
    let writes =
        [vk::WriteDescriptorSet::builder().descriptor_type(Type::STORAGE_BUFFER).buffer_info(&infos)];
    gpu.run(|commands| {
        commands.bind(&pipeline, &[]);
        unsafe { gpu.cmd_push_descriptor_set_khr(commands.handle, COMPUTE, *pipeline.layout, 0, &writes) };
        commands.dispatch([1; 3]);
    });
    assert!(buffers.iter().flat_map(Buffer::read::<u32>).eq(100..100 + count));
}

#[test]
fn the_most_inline_uniform_blocks_each_of_the_largest_size() {
    let gpu = direct_gpu();
    let limits: vk::PhysicalDeviceVulkan13Properties = properties(&gpu);
    let (count, size) =
        (limits.max_per_stage_descriptor_inline_uniform_blocks, limits.max_inline_uniform_block_size);
    assert_eq!(
        [limits.max_descriptor_set_inline_uniform_blocks, limits.max_inline_uniform_total_size],
        [count, count * size]
    );
    let blocks = vec![(Type::INLINE_UNIFORM_BLOCK, size); count as usize];
    let layout = set_layout(&gpu, Default::default(), &[&[(Type::STORAGE_BUFFER, 1)], &blocks[..]].concat());
    let ((set, _pool), results) = (allocate(&gpu, *layout), gpu.zeroed_buffer(4 * count as usize));
    let update = |write| unsafe { gpu.update_descriptor_sets(&[write], NO_COPIES) };
    let write = vk::WriteDescriptorSet::builder().dst_set(set);
    update(write.descriptor_type(Type::STORAGE_BUFFER).buffer_info(&[whole(&results)]).build());
    let (mut source, mut body) =
        ("layout(binding = 0) buffer Results { uint results[]; };".to_owned(), String::new());
    for n in 1..=count {
        let words = vec![n; size as usize / 4];
        let mut block =
            vk::WriteDescriptorSetInlineUniformBlock::builder().data(bytemuck::cast_slice(&words));
        let write = write.dst_binding(n).descriptor_type(Type::INLINE_UNIFORM_BLOCK).push_next(&mut block);
        update(vk::WriteDescriptorSet { descriptor_count: size, ..write.build() });
        source += &format!("layout(binding = {n}) uniform B{n} {{ uvec4 b{n}[{size} / 16]; }};");
        body += &format!("results[{n} - 1] = b{n}[{size} / 16 - 1].w;");
    }
    run_with(&gpu, &pipeline_over(&gpu, &format!("{source} void main() {{ {body} }}"), *layout), set);
    assert!(results.read::<u32>().into_iter().eq(1..=count));
}

#[test]
fn buffers_and_views_at_the_finest_alignment() {
    // The validation layer may be too old to know that Vulkan 1.3 allows single texels.
    let gpu = open(&Options::default());
    let limits = gpu.properties().limits;
    let (data, results) = (gpu.buffer(&(0..64).collect::<Vec<u32>>()), gpu.zeroed_buffer(16));
    let range = |kind, offset| Binding::BufferRange { kind, buffer: &data, offset, size: 4 };
    let view = |offset| {
        let info = vk::BufferViewCreateInfo::builder().buffer(*data.handle).format(vk::Format::R32_UINT);
        gpu.own(unsafe { gpu.create_buffer_view(&info.offset(offset).range(4), None) }.unwrap())
    };
    let texel: vk::PhysicalDeviceVulkan13Properties = properties(&gpu);
    assert_eq!(texel.uniform_texel_buffer_offset_single_texel_alignment, vk::TRUE);
    let offsets = [
        limits.min_uniform_buffer_offset_alignment,
        limits.min_storage_buffer_offset_alignment,
        4,
        limits.min_texel_buffer_offset_alignment,
    ];
    let views = [view(offsets[2]), view(offsets[3])];
    let bindings = [
        Binding::Storage(&results),
        range(Type::UNIFORM_BUFFER, offsets[0]),
        range(Type::STORAGE_BUFFER, offsets[1]),
        Binding::UniformTexels(*views[0]),
        Binding::StorageTexels(*views[1]),
    ];
    let source = "layout(binding = 0) buffer Results { uvec4 results; };
                  layout(binding = 1) uniform A { uint a; };
                  layout(binding = 2) buffer B { uint b; };
                  layout(binding = 3) uniform usamplerBuffer c;
                  layout(binding = 4, r32ui) uniform uimageBuffer d;
                  void main() { results = uvec4(a, b, texelFetch(c, 0).r, imageLoad(d, 0).r); }";
    dispatch(&gpu, &compute_shader(source), &bindings, [1; 3]);
    assert_eq!(results.read::<u32>(), offsets.map(|offset| offset as u32 / 4));
}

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
fn full_arrays_of_each_kind_in_one_stage() {
    // The tests of `bindless` reach the ends of the longest arrays.
    let (gpu, count) = (gpu(), 1024);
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
