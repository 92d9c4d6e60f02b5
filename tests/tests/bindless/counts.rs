//! The longest tables, tables of variable length, and indices that miss.

use tickpipe_tests::*;
use vulkanalia::vk::{DescriptorBindingFlags as Flags, DescriptorType as Type};

use crate::{evaluate, evaluating, image_of, run};

const IMAGES: &str = "layout(binding = 1) uniform utexture2D images[];";
const BLOCKS: &str = "layout(binding = 1) buffer Block { uint word; } blocks[];";

fn variable<'a>(kind: Type, elements: &'a [Binding<'a>]) -> Binding<'a> {
    Binding::Table { kind, count: 100_000, flags: Flags::VARIABLE_DESCRIPTOR_COUNT, elements }
}

#[test]
fn the_ends_of_the_longest_table_of_each_type_in_one_stage() {
    // The validation layer would keep a record of every descriptor.
    let gpu = open(&Options::default());
    let mut late = vk::PhysicalDeviceVulkan12Properties::default();
    let mut head = vk::PhysicalDeviceProperties2::builder().push_next(&mut late);
    // SAFETY: the device belongs to the instance.
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical_device(), &mut head) };
    let core = head.properties.limits;
    let count = late.max_per_stage_descriptor_update_after_bind_samplers;
    let others = [
        late.max_per_stage_descriptor_update_after_bind_sampled_images,
        late.max_per_stage_descriptor_update_after_bind_storage_images,
        late.max_per_stage_descriptor_update_after_bind_uniform_buffers,
        late.max_per_stage_descriptor_update_after_bind_storage_buffers,
        core.max_per_stage_descriptor_sampled_images,
    ];
    assert!(count >= 1_000_000 && others == [count; 5]);

    let (results, buffer, image) = (gpu.zeroed_buffer(8), gpu.buffer(&[1_u32]), image_of(&gpu, 10));
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let firsts = [
        [Binding::Texture(*image.view, *sampler)],
        [Binding::StorageImage(*image.view)],
        [Binding::Uniform(&buffer)],
        [Binding::Storage(&buffer)],
    ];
    let declarations = format!(
        "layout(binding = 1) uniform usampler2D a[]; layout(binding = 2, r32ui) uniform uimage2D b[];
         layout(binding = 3) uniform C {{ uint word; }} c[]; layout(binding = 4) buffer D {{ uint word; }} d[];
         #define END nonuniformEXT(id * {}u)",
        count - 1
    );
    let shader = evaluating(
        2,
        &declarations,
        "texture(a[END], vec2(0)).r + imageLoad(b[END], ivec2(0)).r + c[END].word + d[END].word",
    );
    for flags in [Flags::PARTIALLY_BOUND | Flags::UPDATE_AFTER_BIND, Flags::empty()] {
        let tables = firsts.each_ref().map(|elements| Binding::Table {
            kind: elements[0].kind(),
            count,
            flags,
            elements,
        });
        let set = gpu.descriptor_set(&[&[Binding::Storage(&results)], &tables[..]].concat());
        (1..).zip(&firsts).for_each(|(binding, [descriptor])| set.write(binding, count - 1, descriptor));
        results.write(0, &[0_u32; 2]);
        run(&gpu, &gpu.compute_pipeline(&shader, &[&set]), &set);
        assert_eq!(results.read::<u32>(), [22, 22]);
    }
}

#[test]
fn one_pipeline_takes_sets_of_different_lengths_and_stays_inside_each() {
    let gpu = open(&Options::default());
    let (images, buffers) = ([1, 2, 3].map(|n| image_of(&gpu, n)), [1_u32, 2, 3].map(|n| gpu.buffer(&[n])));
    let results = gpu.zeroed_buffer(20);
    for (elements, declaration, read) in [
        (
            images.each_ref().map(|it| Binding::SampledImage(*it.view)),
            IMAGES,
            "texelFetch(images[N], ivec2(0), 0).r",
        ),
        (buffers.each_ref().map(Binding::Storage), BLOCKS, "blocks[N].word"),
    ] {
        let by_index = read.replace('N', "nonuniformEXT(id < 4 ? id : -1)");
        let shader = evaluating(5, declaration, &format!("{by_index} + 10 * {}", read.replace('N', "90000")));
        let sets = [3, 1, 0].map(|length| {
            gpu.descriptor_set(&[
                Binding::Storage(&results),
                variable(elements[0].kind(), &elements[..length]),
            ])
        });
        let pipeline = gpu.compute_pipeline(&shader, &[&sets[0]]);
        for (set, expected) in sets.iter().zip([[31, 32, 33, 33, 33], [11; 5], [0; 5]]) {
            set.write(1, 90_000, &elements[1]);
            run(&gpu, &pipeline, set);
            assert_eq!(results.read::<u32>(), expected, "{read}");
        }
    }
}

#[test]
fn an_inline_block_may_vary_in_size_and_be_updated_after_binding() {
    let gpu = gpu();
    let results = gpu.zeroed_buffer(8);
    let bindings =
        [(0, Type::STORAGE_BUFFER, 1), (1, Type::INLINE_UNIFORM_BLOCK, 256)].map(|(binding, kind, count)| {
            let described = vk::DescriptorSetLayoutBinding::builder().binding(binding).descriptor_type(kind);
            described.descriptor_count(count).stage_flags(vk::ShaderStageFlags::ALL)
        });
    let flags = [Flags::empty(), Flags::VARIABLE_DESCRIPTOR_COUNT | Flags::UPDATE_AFTER_BIND];
    let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::builder().binding_flags(&flags);
    let layout = vk::DescriptorSetLayoutCreateInfo::builder()
        .flags(vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL)
        .bindings(&bindings)
        .push_next(&mut flags);
    let sizes = bindings.map(|it| vk::DescriptorPoolSize {
        type_: it.descriptor_type,
        descriptor_count: it.descriptor_count,
    });
    let mut blocks =
        vk::DescriptorPoolInlineUniformBlockCreateInfo::builder().max_inline_uniform_block_bindings(1);
    let pool = vk::DescriptorPoolCreateInfo::builder()
        .flags(vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND)
        .max_sets(1)
        .pool_sizes(&sizes)
        .push_next(&mut blocks);
    let mut set = gpu.descriptor_set(&[Binding::Storage(&results)]);
    // SAFETY: the pool fits the layout, and the write fits the block.
    unsafe {
        set.layout = gpu.own(gpu.create_descriptor_set_layout(&layout, None).unwrap());
        let (pool, layouts) = (gpu.own(gpu.create_descriptor_pool(&pool, None).unwrap()), [*set.layout]);
        let mut size =
            vk::DescriptorSetVariableDescriptorCountAllocateInfo::builder().descriptor_counts(&[16]);
        let info = vk::DescriptorSetAllocateInfo::builder().descriptor_pool(*pool).set_layouts(&layouts);
        set.handle = gpu.allocate_descriptor_sets(&info.push_next(&mut size)).unwrap()[0];
        set.write(0, 0, &Binding::Storage(&results));
        let shader =
            evaluating(2, "layout(binding = 1) uniform Block { uvec4 rows[16]; };", "rows[15 * id].w");
        let pipeline = gpu.compute_pipeline(&shader, &[&set]);
        let commands = gpu.record(|commands| {
            commands.bind(&pipeline, &[&set]);
            commands.dispatch([1; 3]);
        });
        let mut data = vk::WriteDescriptorSetInlineUniformBlock::builder().data(&[7; 16]);
        let write = vk::WriteDescriptorSet::builder().dst_set(set.handle).dst_binding(1).push_next(&mut data);
        let write = vk::WriteDescriptorSet {
            descriptor_type: Type::INLINE_UNIFORM_BLOCK,
            descriptor_count: 16,
            ..*write
        };
        gpu.update_descriptor_sets(&[write], &[] as &[vk::CopyDescriptorSet]);
        commands.run().unwrap();
    }
    assert_eq!(results.read::<u32>(), [0x0707_0707, 0]);
}

#[test]
fn the_most_that_a_variable_count_may_be() {
    let gpu = open(&Options::default());
    let ask = |kind: Type, count: u32, flags: Flags| {
        let (bindings, flags) = (
            [vk::DescriptorSetLayoutBinding::builder().descriptor_type(kind).descriptor_count(count)],
            [flags],
        );
        let mut flags = vk::DescriptorSetLayoutBindingFlagsCreateInfo::builder().binding_flags(&flags);
        let info = vk::DescriptorSetLayoutCreateInfo::builder().bindings(&bindings).push_next(&mut flags);
        let mut most = vk::DescriptorSetVariableDescriptorCountLayoutSupport::default();
        let mut support = vk::DescriptorSetLayoutSupport::builder().push_next(&mut most);
        // SAFETY: both chains are valid.
        unsafe { gpu.get_descriptor_set_layout_support(&info, &mut support) };
        (support.supported == vk::TRUE, most.max_variable_descriptor_count)
    };
    let varying = |kind, count| ask(kind, count, Flags::VARIABLE_DESCRIPTOR_COUNT);
    let (_, most) = varying(Type::SAMPLED_IMAGE, 0);
    assert!(most >= 1_000_000);
    assert_eq!(
        [most, most + 1].map(|count| varying(Type::SAMPLED_IMAGE, count)),
        [(true, most), (false, most)]
    );
    assert_eq!(varying(Type::INLINE_UNIFORM_BLOCK, 4), (true, 4096));
    assert_eq!(ask(Type::SAMPLED_IMAGE, 5, Flags::PARTIALLY_BOUND), (true, 0));
}

#[test]
fn unwritten_and_stale_descriptors_read_zero_and_harm_nothing() {
    let gpu = open(&Options::default());
    let (results, live) = (gpu.zeroed_buffer(16), image_of(&gpu, 7));
    // So large that its memory is a mapping of its own.
    let gone = gpu.image_with(ImageInfo::new(vk::Format::R32_UINT, 256, 256), &vec![9_u32; 256 * 256]);
    let elements = [&live, &gone].map(|image| Binding::StorageImage(*image.view));
    let set = gpu.descriptor_set(&[Binding::Storage(&results), Binding::table(50, &elements)]);
    drop(gone);
    let declarations = "layout(binding = 1, r32ui) uniform uimage2D images[];
        uint meddle(uint n) {
            uint old = imageLoad(images[nonuniformEXT(n)], ivec2(0)).r + imageAtomicAdd(images[nonuniformEXT(n)], ivec2(0), 1);
            imageStore(images[nonuniformEXT(n)], ivec2(200), uvec4(1));
            return old;
        }";
    let shader = evaluating(4, declarations, "meddle(id < 3 ? id : 1000000000)");
    run(&gpu, &gpu.compute_pipeline(&shader, &[&set]), &set);
    assert_eq!((results.read::<u32>(), live.read::<u32>()), (vec![14, 0, 0, 0], vec![8]));
}

#[test]
fn a_view_of_the_wrong_type_stays_inside_its_memory() {
    let gpu = open(&Options::default());
    let (buffer, sampler) =
        (gpu.buffer(&[3_u32]), gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT));
    let (view, flags) = (buffer.view(vk::Format::R32_UINT), Flags::PARTIALLY_BOUND);
    let bindings = [
        Binding::Table {
            kind: Type::UNIFORM_TEXEL_BUFFER,
            count: 2,
            flags,
            elements: &[Binding::UniformTexels(*view)],
        },
        Binding::Sampler(*sampler),
    ];
    let declarations =
        "layout(binding = 1) uniform utexture3D images[]; layout(binding = 2) uniform sampler one;";
    let read = "textureLod(usampler3D(images[nonuniformEXT(id)], one), vec3(-77.3, 1e9, 5.5), 12).r";
    assert_eq!(evaluate(&gpu, 2, declarations, read, &bindings), [3, 0]);
}
