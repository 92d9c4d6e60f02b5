//! wgpu's binding arrays, which are partly filled and indexed by each invocation on its own.

use pollster::block_on;
use tickpipe_tests::{Child, manifest};
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::{BindingResource, BindingType, BufferUsages, Features, TextureFormat};

const SHADER: &str = "
    enable wgpu_binding_array;
    struct Addend { value: f32 }
    @group(0) @binding(0) var textures: binding_array<texture_2d<f32>>;
    @group(0) @binding(1) var samplers: binding_array<sampler>;
    @group(0) @binding(2) var<storage> addends: binding_array<Addend>;
    @group(0) @binding(3) var<storage, read_write> results: array<f32>;

    @compute @workgroup_size(4)
    fn main(@builtin(local_invocation_index) id: u32) {
        results[id] = textureSampleLevel(textures[id % 2], samplers[id / 2], vec2(0.375), 0).r + addends[id % 3].value;
    }";

fn open() -> (wgpu::Device, wgpu::Queue) {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = block_on(instance.request_adapter(&Default::default())).unwrap();
    let required_features = Features::TEXTURE_BINDING_ARRAY
        | Features::BUFFER_BINDING_ARRAY
        | Features::STORAGE_RESOURCE_BINDING_ARRAY
        | Features::PARTIALLY_BOUND_BINDING_ARRAY
        | Features::SAMPLED_TEXTURE_AND_STORAGE_BUFFER_ARRAY_NON_UNIFORM_INDEXING
        | Features::MAPPABLE_PRIMARY_BUFFERS;
    let wanted =
        wgpu::DeviceDescriptor { required_features, required_limits: adapter.limits(), ..Default::default() };
    block_on(adapter.request_device(&wanted)).unwrap()
}

fn group_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let storage = |read_only| BindingType::Buffer {
        ty: wgpu::BufferBindingType::Storage { read_only },
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let texture = BindingType::Texture {
        sample_type: Default::default(),
        view_dimension: Default::default(),
        multisampled: false,
    };
    let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
    let entries = [(0, texture, 100_000), (1, sampler, 2), (2, storage(true), 1000), (3, storage(false), 0)]
        .map(|(binding, ty, count)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty,
            count: std::num::NonZeroU32::new(count),
        });
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

fn two_texels(
    device: &wgpu::Device,
    queue: &wgpu::Queue,
    format: TextureFormat,
    bytes: &[u8],
) -> wgpu::TextureView {
    let description = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 2, ..Default::default() },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    let texture = device.create_texture_with_data(queue, &description, TextureDataOrder::LayerMajor, bytes);
    texture.create_view(&Default::default())
}

fn compute() -> Vec<f32> {
    let (device, queue) = open();
    let views = [
        two_texels(&device, &queue, TextureFormat::R8Unorm, &[255, 0]),
        // The halves 4 and 8.
        two_texels(&device, &queue, TextureFormat::R16Float, &[0, 0x44, 0, 0x48]),
    ];
    let samplers = [wgpu::FilterMode::Nearest, wgpu::FilterMode::Linear].map(|mag_filter| {
        device.create_sampler(&wgpu::SamplerDescriptor { mag_filter, ..Default::default() })
    });
    let buffer = |floats: &[f32]| {
        let (contents, usage) =
            (bytemuck::cast_slice(floats), BufferUsages::STORAGE | BufferUsages::MAP_READ);
        device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage })
    };
    let (addends, results) = ([10.0, 20.0, 30.0].map(|value| buffer(&[value])), buffer(&[0.0; 4]));
    let layout = group_layout(&device);
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &layout,
        entries: &[
            (0, BindingResource::TextureViewArray(&views.each_ref())),
            (1, BindingResource::SamplerArray(&samplers.each_ref())),
            (
                2,
                BindingResource::BufferArray(&addends.each_ref().map(wgpu::Buffer::as_entire_buffer_binding)),
            ),
            (3, results.as_entire_binding()),
        ]
        .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }),
    });
    let layouts =
        wgpu::PipelineLayoutDescriptor { bind_group_layouts: &[Some(&layout)], ..Default::default() };
    let source = wgpu::ShaderSource::Wgsl(SHADER.into());
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: Some(&device.create_pipeline_layout(&layouts)),
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });

    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(1, 1, 1);
    drop(pass);
    queue.submit([encoder.finish()]);
    results.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    bytemuck::cast_slice(&results.get_mapped_range(..).unwrap()).to_vec()
}

#[test]
fn each_invocation_has_its_own_texture_sampler_and_buffer() {
    let child = Child::new()
        .env("VK_DRIVER_FILES", manifest())
        .env("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER", "1");
    assert_eq!(child.run(compute).value, [11.0, 24.0, 30.75, 15.0]);
}
