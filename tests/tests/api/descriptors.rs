//! The ways of writing and binding descriptors, and buffer device addresses.

use tickpipe_tests::*;
use vulkanalia::vk::{DescriptorType as Type, KhrPushDescriptorExtensionDeviceCommands};

use crate::common::*;

const COMPUTE: vk::PipelineBindPoint = vk::PipelineBindPoint::COMPUTE;

/// Stores ten times the first input, plus the second.
const COMBINE: &str = "
    layout(binding = 0) buffer Result { uint result; };
    layout(binding = 1) uniform Tens { uint tens; };
    layout(binding = 2) uniform Ones { uint ones; };
    void main() { result = 10 * tens + ones; }";

pub(crate) fn set_layout(
    gpu: &Gpu,
    flags: vk::DescriptorSetLayoutCreateFlags,
    types: &[(Type, u32)],
) -> Owned<vk::DescriptorSetLayout> {
    let binding = |(&(descriptor_type, descriptor_count), binding)| vk::DescriptorSetLayoutBinding {
        binding,
        descriptor_type,
        descriptor_count,
        stage_flags: vk::ShaderStageFlags::COMPUTE,
        // The pointer is to be ignored for these types.
        immutable_samplers: std::ptr::dangling(),
    };
    let bindings: Vec<_> = types.iter().zip(0..).map(binding).collect();
    let info = vk::DescriptorSetLayoutCreateInfo::builder().flags(flags).bindings(&bindings);
    gpu.own(unsafe { gpu.create_descriptor_set_layout(&info, None) }.unwrap())
}

/// A compute pipeline over a layout that the client's helpers cannot make.
pub(crate) fn pipeline_with(gpu: &Gpu, source: &str, layout: &vk::PipelineLayoutCreateInfo) -> Pipeline {
    let code = compute_shader(source);
    unsafe {
        let layout = gpu.own(gpu.create_pipeline_layout(layout, None).unwrap());
        let info = vk::ShaderModuleCreateInfo::builder().code(&code).code_size(4 * code.len());
        let module = gpu.own(gpu.create_shader_module(&info, None).unwrap());
        let stage =
            vk::PipelineShaderStageCreateInfo::builder().stage(vk::ShaderStageFlags::COMPUTE).module(*module);
        let info = vk::ComputePipelineCreateInfo::builder().stage(stage.name(b"main\0")).layout(*layout);
        let handle = gpu.create_compute_pipelines(vk::PipelineCache::null(), &[info], None).unwrap().0[0];
        Pipeline { handle: gpu.own(handle), layout, bind_point: COMPUTE }
    }
}

pub(crate) fn whole(buffer: &Buffer) -> vk::DescriptorBufferInfo {
    vk::DescriptorBufferInfo { buffer: *buffer.handle, offset: 0, range: vk::WHOLE_SIZE }
}

fn entry(
    dst_binding: u32,
    descriptor_type: Type,
    descriptor_count: u32,
    offset: usize,
    stride: usize,
) -> vk::DescriptorUpdateTemplateEntry {
    vk::DescriptorUpdateTemplateEntry {
        dst_binding,
        dst_array_element: 0,
        descriptor_count,
        descriptor_type,
        offset,
        stride,
    }
}

fn run(gpu: &Gpu, set: &DescriptorSet) {
    let pipeline = gpu.compute_pipeline(&compute_shader(COMBINE), &[set]);
    gpu.run(|commands| {
        commands.bind(&pipeline, &[set]);
        commands.dispatch([1, 1, 1]);
    });
}

#[test]
fn a_template_has_a_stride_and_rolls_over_into_the_next_binding() {
    let gpu = gpu();
    let [result, one, two] = [0_u32, 1, 2].map(|value| gpu.buffer(&[value]));
    let set =
        gpu.descriptor_set(&[Binding::Storage(&result), Binding::Uniform(&one), Binding::Uniform(&two)]);
    let size = size_of::<vk::DescriptorBufferInfo>();
    let entries = [entry(1, Type::UNIFORM_BUFFER, 2, size, 2 * size)];
    let info = vk::DescriptorUpdateTemplateCreateInfo::builder().descriptor_update_entries(&entries);
    let data = [whole(&result), whole(&two), whole(&result), whole(&one)];
    unsafe {
        let template = gpu.own(
            gpu.create_descriptor_update_template(&info.descriptor_set_layout(*set.layout), None).unwrap(),
        );
        gpu.update_descriptor_set_with_template(set.handle, *template, &*data.as_ptr().cast());
    }
    run(&gpu, &set);
    assert_eq!(result.read::<u32>(), [21]);
}

#[test]
fn descriptors_are_copied_between_sets() {
    let gpu = gpu();
    let [result, one, seven] = [0_u32, 1, 7].map(|value| gpu.buffer(&[value]));
    let source = gpu.descriptor_set(&[Binding::Uniform(&seven)]);
    let set =
        gpu.descriptor_set(&[Binding::Storage(&result), Binding::Uniform(&one), Binding::Uniform(&one)]);
    let copy = vk::CopyDescriptorSet::builder()
        .src_set(source.handle)
        .dst_set(set.handle)
        .dst_binding(2)
        .descriptor_count(1);
    unsafe { gpu.update_descriptor_sets(&[] as &[vk::WriteDescriptorSet], &[copy]) };
    drop(source);
    run(&gpu, &set);
    assert_eq!(result.read::<u32>(), [17]);
}

#[test]
fn dynamic_offsets_are_dealt_out_among_the_sets() {
    let gpu = gpu();
    let (result, digits) = (gpu.buffer(&[0_u32]), gpu.buffer(&[[1_u32; 4], [2; 4], [3; 4]]));
    let dynamic =
        Binding::BufferRange { kind: Type::UNIFORM_BUFFER_DYNAMIC, buffer: &digits, offset: 0, size: 4 };
    let sets = [gpu.descriptor_set(&[Binding::Storage(&result), dynamic]), gpu.descriptor_set(&[dynamic])];
    let source = COMBINE.replace("binding = 2", "set = 1, binding = 0");
    let pipeline = gpu.compute_pipeline(&compute_shader(&source), &[&sets[0], &sets[1]]);
    gpu.run(|commands| unsafe {
        commands.bind(&pipeline, &[]);
        let handles = [sets[0].handle, sets[1].handle];
        gpu.cmd_bind_descriptor_sets(commands.handle, COMPUTE, *pipeline.layout, 0, &handles, &[32, 16]);
        commands.dispatch([1, 1, 1]);
    });
    assert_eq!(result.read::<u32>(), [32]);
}

#[test]
fn a_push_keeps_earlier_descriptors_and_leaves_earlier_dispatches_alone() {
    let gpu = open(&Options::default().with_extensions(&[vk::KHR_PUSH_DESCRIPTOR_EXTENSION]));
    let types = [(Type::STORAGE_BUFFER, 1), (Type::UNIFORM_BUFFER, 1), (Type::UNIFORM_BUFFER, 1)];
    let layouts =
        [(); 2].map(|()| set_layout(&gpu, vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR, &types));
    let [pipeline, compatible] = layouts.each_ref().map(|layout| {
        pipeline_with(&gpu, COMBINE, &vk::PipelineLayoutCreateInfo::builder().set_layouts(&[**layout]))
    });
    let [first, second, one, two] = [0_u32, 0, 1, 2].map(|value| gpu.buffer(&[value]));
    let entries = [entry(0, Type::STORAGE_BUFFER, 1, 0, 0)];
    let info = vk::DescriptorUpdateTemplateCreateInfo::builder()
        .descriptor_update_entries(&entries)
        .template_type(vk::DescriptorUpdateTemplateType::PUSH_DESCRIPTORS)
        .pipeline_bind_point(COMPUTE)
        .pipeline_layout(*compatible.layout);
    let template = gpu.own(unsafe { gpu.create_descriptor_update_template(&info, None) }.unwrap());
    gpu.run(|commands| unsafe {
        let push = |binding: u32, buffer| {
            let infos = [whole(buffer)];
            let write = vk::WriteDescriptorSet::builder()
                .dst_binding(binding)
                .descriptor_type(types[binding as usize].0);
            gpu.cmd_push_descriptor_set_khr(
                commands.handle,
                COMPUTE,
                *pipeline.layout,
                0,
                &[write.buffer_info(&infos)],
            );
        };
        commands.bind(&pipeline, &[]);
        push(0, &first);
        push(1, &one);
        push(2, &one);
        commands.dispatch([1, 1, 1]);
        push(2, &two);
        let data = whole(&second);
        let data = &*(&raw const data).cast();
        gpu.cmd_push_descriptor_set_with_template_khr(
            commands.handle,
            *template,
            *compatible.layout,
            0,
            data,
        );
        commands.dispatch([1, 1, 1]);
    });
    assert_eq!([first.read::<u32>(), second.read()], [[11], [12]]);
}

#[test]
fn an_inline_uniform_block_is_written_in_parts() {
    let gpu = open(&Options::default());
    let layout = set_layout(
        &gpu,
        Default::default(),
        &[(Type::STORAGE_BUFFER, 1), (Type::INLINE_UNIFORM_BLOCK, 4096)],
    );
    let source = "layout(binding = 0) buffer Result { uvec2 result; };
                  layout(binding = 1) uniform Block { uvec4 words[256]; };
                  void main() { result = uvec2(words[0].y, words[255].w); }";
    let layouts = [*layout];
    let pipeline =
        pipeline_with(&gpu, source, &vk::PipelineLayoutCreateInfo::builder().set_layouts(&layouts));
    let result = gpu.zeroed_buffer(8);
    let sizes = [(Type::STORAGE_BUFFER, 1), (Type::INLINE_UNIFORM_BLOCK, 4096)]
        .map(|(type_, descriptor_count)| vk::DescriptorPoolSize { type_, descriptor_count });
    let mut blocks =
        vk::DescriptorPoolInlineUniformBlockCreateInfo::builder().max_inline_uniform_block_bindings(1);
    let info = vk::DescriptorPoolCreateInfo::builder().max_sets(1).pool_sizes(&sizes).push_next(&mut blocks);
    unsafe {
        let pool = gpu.own(gpu.create_descriptor_pool(&info, None).unwrap());
        let info = vk::DescriptorSetAllocateInfo::builder().descriptor_pool(*pool).set_layouts(&layouts);
        let set = gpu.allocate_descriptor_sets(&info).unwrap()[0];
        let update = |write| gpu.update_descriptor_sets(&[write], &[] as &[vk::CopyDescriptorSet]);
        let write = vk::WriteDescriptorSet::builder().dst_set(set);
        update(write.descriptor_type(Type::STORAGE_BUFFER).buffer_info(&[whole(&result)]).build());
        for (offset, bytes) in [(4, [5, 0, 0, 0]), (4092, [6, 0, 0, 0])] {
            let mut block = vk::WriteDescriptorSetInlineUniformBlock::builder().data(&bytes);
            let write =
                write.dst_binding(1).dst_array_element(offset).descriptor_type(Type::INLINE_UNIFORM_BLOCK);
            update(vk::WriteDescriptorSet { descriptor_count: 4, ..write.push_next(&mut block).build() });
        }
        gpu.run(|commands| {
            commands.bind(&pipeline, &[]);
            gpu.cmd_bind_descriptor_sets(commands.handle, COMPUTE, *pipeline.layout, 0, &[set], &[]);
            commands.dispatch([1, 1, 1]);
        });
    }
    assert_eq!(result.read::<u32>(), [5, 6]);
}

#[test]
fn a_null_descriptor_reads_zero() {
    let gpu = gpu_with(|options| {
        options.extensions.push(vk::EXT_ROBUSTNESS2_EXTENSION.name);
        options.feature_structures.push(vk::StructureType::PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_KHR);
        options.features = |features| features.v1_0.robust_buffer_access = vk::TRUE;
    });
    let [result, seven] = [0_u32, 7].map(|value| gpu.buffer(&[value]));
    let set =
        gpu.descriptor_set(&[Binding::Storage(&result), Binding::Uniform(&seven), Binding::Uniform(&seven)]);
    let null = [vk::DescriptorBufferInfo { range: vk::WHOLE_SIZE, ..Default::default() }];
    let write = vk::WriteDescriptorSet::builder()
        .dst_set(set.handle)
        .dst_binding(2)
        .descriptor_type(Type::UNIFORM_BUFFER);
    unsafe { gpu.update_descriptor_sets(&[write.buffer_info(&null)], &[] as &[vk::CopyDescriptorSet]) };
    run(&gpu, &set);
    assert_eq!(result.read::<u32>(), [70]);
}

#[test]
fn a_device_address_leads_to_its_buffer_until_that_is_destroyed() {
    let gpu = direct_gpu();
    let backing = gpu.buffer(&[[3_u32; 16], [4; 16]]);
    let info = vk::BufferCreateInfo::builder().size(64).usage(vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS);
    let buffer = gpu.own(unsafe { gpu.create_buffer(&info, None) }.unwrap());
    unsafe { gpu.bind_buffer_memory(*buffer, *backing.memory, 64) }.unwrap();
    let address =
        unsafe { gpu.get_buffer_device_address(&vk::BufferDeviceAddressInfo::builder().buffer(*buffer)) }
            + 16;
    let source = "#extension GL_EXT_buffer_reference : require
                  layout(buffer_reference) buffer Word { uint value; };
                  layout(binding = 0) buffer Data { Word word; uint result; };
                  void main() { result = word.value; }";
    let kernel = Kernel::new(&gpu, source, &[address as u32, (address >> 32) as u32, 9]);
    gpu.run(|commands| kernel.dispatch(commands));
    assert_eq!(kernel.words()[2], 4);
    drop(buffer);
    gpu.run(|commands| kernel.dispatch(commands));
    assert_eq!(kernel.words()[2], 0);
}
