//! The three passes of the frame: compute, shadows, and the multisampled view.

use glam::camera::rh::proj::directx::{orthographic, perspective};
use glam::camera::rh::view::look_at_mat4;
use glam::{Vec3, vec3};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BindingResource, BufferUsages, TextureFormat, TextureUsages};

const COLOR: TextureFormat = TextureFormat::Rgba8UnormSrgb;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;
const SAMPLES: u32 = 4;
const PILLAR_BYTES: u64 = 48;
/// Eight by eight, and the floor.
const PILLARS: u64 = 65;

pub(crate) struct Scene<'a> {
    device: &'a wgpu::Device,
    module: wgpu::ShaderModule,
    cameras: wgpu::Buffer,
    pillars: wgpu::Buffer,
    draw_arguments: wgpu::Buffer,
    shadow_map: wgpu::TextureView,
}

impl<'a> Scene<'a> {
    pub(crate) fn new(device: &'a wgpu::Device) -> Self {
        let from = |point| look_at_mat4(point, Vec3::ZERO, Vec3::Y);
        let eye = perspective(0.8, 4.0 / 3.0, 0.5, 50.0) * from(vec3(-6.0, 7.0, 10.0));
        let sun = orthographic(-10.0, 10.0, -10.0, 10.0, 1.0, 40.0) * from(vec3(0.48, 0.8, 0.36) * 20.0);
        let buffer = |contents: &[u8], usage| {
            device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage })
        };
        let no_pillars = [0; (PILLARS * PILLAR_BYTES) as usize];
        Self {
            device,
            module: device.create_shader_module(wgpu::include_wgsl!("scene.wgsl")),
            cameras: buffer(bytemuck::bytes_of(&[eye, sun]), BufferUsages::UNIFORM),
            pillars: buffer(&no_pillars, BufferUsages::STORAGE | BufferUsages::VERTEX),
            draw_arguments: buffer(&[0; 16], BufferUsages::STORAGE | BufferUsages::INDIRECT),
            shadow_map: target(device, DEPTH, [1024; 2], 1, TextureUsages::TEXTURE_BINDING),
        }
    }

    /// Records the frame, and returns the texture that will hold it.
    pub(crate) fn draw(&self, encoder: &mut wgpu::CommandEncoder, size: [u32; 2]) -> wgpu::Texture {
        let picture = target(self.device, COLOR, size, 1, TextureUsages::COPY_SRC);
        self.raise_pillars(encoder);
        self.cast_shadows(encoder);
        self.shade(encoder, &picture, size);
        picture.texture().clone()
    }

    fn raise_pillars(&self, encoder: &mut wgpu::CommandEncoder) {
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some("raise"),
            layout: None,
            module: &self.module,
            entry_point: Some("raise"),
            compilation_options: Default::default(),
            cache: None,
        });
        let buffers = [(3, self.pillars.as_entire_binding()), (4, self.draw_arguments.as_entire_binding())];
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &self.bind_group(&pipeline.get_bind_group_layout(0), buffers), &[]);
        pass.dispatch_workgroups(1, 1, 1);
    }

    fn cast_shadows(&self, encoder: &mut wgpu::CommandEncoder) {
        let bias = wgpu::DepthBiasState { constant: 2, slope_scale: 2.0, clamp: 0.0 };
        let pipeline = self.pipeline("from_sun", None, 1, bias);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            depth_stencil_attachment: Some(cleared_depth(&self.shadow_map, wgpu::StoreOp::Store)),
            ..Default::default()
        });
        self.draw_pillars(pass, &pipeline, [(0, self.cameras.as_entire_binding())]);
    }

    fn shade(&self, encoder: &mut wgpu::CommandEncoder, picture: &wgpu::TextureView, size: [u32; 2]) {
        let fragment = wgpu::FragmentState {
            module: &self.module,
            entry_point: Some("shade"),
            compilation_options: Default::default(),
            targets: &[Some(COLOR.into())],
        };
        let pipeline = self.pipeline("from_eye", Some(fragment), SAMPLES, Default::default());
        let sampler = self.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::LessEqual),
            ..Default::default()
        });
        let [color, depth] =
            [COLOR, DEPTH].map(|format| target(self.device, format, size, SAMPLES, TextureUsages::empty()));
        let sky = wgpu::Color { r: 0.1, g: 0.2, b: 0.4, a: 1.0 };
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &color,
                depth_slice: None,
                resolve_target: Some(picture),
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(sky), store: wgpu::StoreOp::Discard },
            })],
            depth_stencil_attachment: Some(cleared_depth(&depth, wgpu::StoreOp::Discard)),
            ..Default::default()
        });
        let resources = [
            (0, self.cameras.as_entire_binding()),
            (1, BindingResource::TextureView(&self.shadow_map)),
            (2, BindingResource::Sampler(&sampler)),
        ];
        self.draw_pillars(pass, &pipeline, resources);
    }

    fn draw_pillars<const N: usize>(
        &self,
        mut pass: wgpu::RenderPass,
        pipeline: &wgpu::RenderPipeline,
        resources: [(u32, BindingResource); N],
    ) {
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.bind_group(&pipeline.get_bind_group_layout(0), resources), &[]);
        pass.set_vertex_buffer(0, self.pillars.slice(..));
        pass.draw_indirect(&self.draw_arguments, 0);
    }

    fn pipeline(
        &self,
        vertex_shader: &str,
        fragment: Option<wgpu::FragmentState>,
        samples: u32,
        bias: wgpu::DepthBiasState,
    ) -> wgpu::RenderPipeline {
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(vertex_shader),
            layout: None,
            vertex: wgpu::VertexState {
                module: &self.module,
                entry_point: Some(vertex_shader),
                compilation_options: Default::default(),
                buffers: &[Some(wgpu::VertexBufferLayout {
                    array_stride: PILLAR_BYTES,
                    step_mode: wgpu::VertexStepMode::Instance,
                    attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4],
                })],
            },
            primitive: wgpu::PrimitiveState { cull_mode: Some(wgpu::Face::Back), ..Default::default() },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias,
            }),
            multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
            fragment,
            multiview_mask: None,
            cache: None,
        })
    }

    fn bind_group<const N: usize>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: [(u32, BindingResource); N],
    ) -> wgpu::BindGroup {
        let entries = resources.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }
}

fn target(
    device: &wgpu::Device,
    format: TextureFormat,
    [width, height]: [u32; 2],
    sample_count: u32,
    further_usage: TextureUsages,
) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | further_usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    texture.create_view(&Default::default())
}

fn cleared_depth(
    view: &wgpu::TextureView,
    store: wgpu::StoreOp,
) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store });
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }
}
