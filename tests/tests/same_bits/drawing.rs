//! Scenes of overlapping primitives in perspective, each with one piece of fixed function changed.

use tickpipe_tests::*;
use vulkanalia::vk::{BlendFactor as Factor, Format as F, PrimitiveTopology as Topology};

use crate::gallery::{Gallery, RANDOM, random_bytes};

/// Odd, and larger than a tile.
const SIZE: [u32; 2] = [151, 139];
/// Keeps the last bit of whatever is drawn.
const EXACT: F = F::R32G32B32A32_SFLOAT;

/// Groups of three vertices lie together. Some are beyond the sides, or the near or far plane.
const SCATTER: &str = "
    layout(constant_id = 0) const float SPREAD = 1.0;
    layout(constant_id = 1) const bool CLIPS = false;
    layout(location = 0) in vec4 tint;
    layout(location = 0) out vec4 color;
    layout(location = 1) noperspective out float linear;
    out float gl_ClipDistance[1];
    void main() {
        vec4 own = random(gl_VertexIndex);
        vec2 place = random(100000 + gl_VertexIndex / 3).xy * 2.0 - 1.0 + (own.xy - 0.5) * SPREAD;
        gl_Position = vec4(place, own.z * 1.2 - 0.1, 1.0) * (0.5 + 3.0 * own.w);
        gl_PointSize = 1.0 + 9.0 * own.x;
        gl_ClipDistance[0] = CLIPS ? own.y - 0.3 : 1.0;
        color = abs(tint) * 0.9 + own * 0.1;
        linear = own.z;
    }";

const SHADE: &str = "
    layout(location = 0) in vec4 color;
    layout(location = 1) noperspective in float linear;
    layout(location = 0) out vec4 result;
    void main() { result = color * 0.8 + 0.1 * vec4(linear, gl_FragCoord.zw, fwidth(color.r)); }";

struct Scene<'a> {
    state: GraphicsState<'a>,
    vertices: u32,
}

impl Scene<'_> {
    /// Draws the scene and hashes its colours, resolved if need be, and its depths.
    fn add(self, gallery: &mut Gallery, name: &str) {
        let gpu = gallery.gpu.clone();
        let samples = self.state.multisample.rasterization_samples;
        let single = vk::SampleCountFlags::_1;
        let image =
            |format, samples| gpu.image(ImageInfo { samples, ..ImageInfo::new(format, SIZE[0], SIZE[1]) });
        let (color_format, depth_format) = (self.state.color_formats[0], self.state.depth_stencil_format);
        let color = image(color_format, samples);
        let resolved = (samples != single).then(|| image(color_format, single));
        let depth = (depth_format != F::UNDEFINED).then(|| image(depth_format, samples));

        let mut pass = Pass::new(&[Attachment::clear(&color, [0.1, 0.3, 0.7, 0.9])]);
        if let Some(resolved) = &resolved {
            pass.colors[0] = pass.colors[0].resolved_to(resolved, vk::ResolveModeFlags::AVERAGE);
        }
        pass.depth_stencil = depth.as_ref().map(|depth| Attachment::clear_depth_stencil(depth, 0.9, 0));
        let tints = gpu.buffer(&random_bytes(0, 8 * self.vertices));
        let pipeline = gpu.graphics_pipeline(&self.state);
        gpu.run(|commands| {
            commands.render(&pass, || {
                commands.bind(&pipeline, &[]);
                commands.bind_vertex_buffers(&[&tints]);
                commands.draw(0..self.vertices, 0..1);
            });
        });
        gallery.add_image(&format!("draw/{name}"), resolved.as_ref().unwrap_or(&color));
        if let Some(depth) = depth.filter(|_| name.starts_with("depth")) {
            gallery.add_image(&format!("draw/{name}/values"), &depth);
        }
    }

    fn with_depth(&mut self, format: F) {
        self.state = self.state.clone().with_depth(format, vk::CompareOp::LESS);
    }

    fn blending(&mut self, format: F, source: Factor, destination: Factor) {
        self.state = self.state.clone().with_blending(source, destination);
        self.state.color_formats = vec![format];
    }

    fn multisampled(&mut self, format: F) {
        self.with_depth(F::D32_SFLOAT);
        self.state.color_formats = vec![format];
        self.state.multisample.rasterization_samples = vk::SampleCountFlags::_4;
    }
}

/// Adds the plain scene as a function changes it.
type Add<'a> = dyn FnMut(&str, &dyn Fn(&mut Scene)) + 'a;

pub(crate) fn add_scenes(gallery: &mut Gallery) {
    let (vertex, fragment) = (vertex_shader(&[RANDOM, SCATTER].concat()), fragment_shader(SHADE));
    let mut add = |name: &str, change: &dyn Fn(&mut Scene)| {
        let tints = VertexBuffer::per_vertex(8, &[(F::R8G8B8A8_UNORM, 0)]);
        let state = GraphicsState::new(&vertex, &fragment, &[EXACT]).with_vertex_buffer(tints);
        let mut scene = Scene { state, vertices: 90 };
        change(&mut scene);
        scene.add(gallery, name);
    };
    add_geometry(&mut add);
    add_depth_and_stencil(&mut add);
    add_blending(&mut add);
    add_multisampling(&mut add);
    add_vertex_count(gallery);
}

/// Vulkan lets a driver shade a shared vertex as often as it likes, and a shader with side effects can tell.
fn add_vertex_count(gallery: &mut Gallery) {
    const VERTICES: u32 = 256;
    let gpu = gallery.gpu.clone();
    let vertex = vertex_shader(
        "layout(binding = 0) buffer Counts { uint counts[]; };
         void main() { atomicAdd(counts[gl_VertexIndex], gl_VertexIndex); gl_Position = vec4(0); }",
    );
    let fragment = fragment_shader("void main() {}");
    let (counts, indices) = (gpu.zeroed_buffer(4 * VERTICES as usize), random_bytes(0, 30_000));
    let indices = gpu.buffer(&Vec::from_iter(indices.into_iter().map(u32::from)));
    let set = gpu.descriptor_set(&[Binding::Storage(&counts)]);
    let pipeline = gpu.graphics_pipeline(&GraphicsState::new(&vertex, &fragment, &[]).with_sets(&[&set]));
    let area = vk::Rect2D { extent: vk::Extent2D { width: 1, height: 1 }, ..Default::default() };
    gpu.run(|commands| {
        commands.render(&Pass { area: Some(area), ..Pass::default() }, || {
            commands.bind(&pipeline, &[&set]);
            commands.bind_index_buffer(&indices, vk::IndexType::UINT32);
            commands.draw_indexed(0..indices.size as u32 / 4, 0, 0..1);
        });
    });
    gallery.add("draw/how often each vertex is shaded", &counts.read::<u8>());
}

fn add_geometry(add: &mut Add) {
    for topology in [
        Topology::POINT_LIST,
        Topology::LINE_LIST,
        Topology::LINE_STRIP,
        Topology::TRIANGLE_LIST,
        Topology::TRIANGLE_STRIP,
        Topology::TRIANGLE_FAN,
    ] {
        add(&format!("{topology:?}"), &|scene| {
            scene.state.input_assembly.topology = topology;
            scene.vertices = 30;
        });
    }
    for format in [F::R8G8B8A8_SNORM, F::R16G16B16A16_UNORM, F::A2B10G10R10_UNORM_PACK32] {
        add(&format!("attribute/{format:?}"), &|scene| {
            scene.state.vertex_buffers[0].attributes[0].0 = format
        });
    }
    add("wireframe", &|scene| scene.state.rasterization.polygon_mode = vk::PolygonMode::LINE);
    add("culled", &|scene| scene.state.rasterization.cull_mode = vk::CullModeFlags::BACK);
    add("clip-distance", &|scene| scene.state.vertex.constants = const { &[1_f32.to_bits(), vk::TRUE] });
    add("huge-triangles", &|scene| {
        scene.state.vertex.constants = const { &[5000_f32.to_bits()] };
        scene.with_depth(F::D32_SFLOAT);
        scene.vertices = 30;
    });
    // Enough for several workers to bin, and blended, so that their order shows.
    add("many-small-triangles", &|scene| {
        scene.state.vertex.constants = const { &[0.05_f32.to_bits()] };
        scene.blending(F::R8G8B8A8_UNORM, Factor::SRC_ALPHA, Factor::ONE_MINUS_SRC_ALPHA);
        scene.vertices = 30_000;
    });
}

fn add_depth_and_stencil(add: &mut Add) {
    for format in [F::D16_UNORM, F::D32_SFLOAT] {
        add(&format!("depth/{format:?}"), &|scene| {
            scene.with_depth(format);
            let rasterization = &mut scene.state.rasterization;
            rasterization.depth_bias_enable = vk::TRUE;
            (rasterization.depth_bias_constant_factor, rasterization.depth_bias_slope_factor) = (3.3, 1.7);
        });
    }
    add("depth/clamped", &|scene| {
        scene.with_depth(F::D32_SFLOAT);
        scene.state.rasterization.depth_clamp_enable = vk::TRUE;
    });
    add("stencil", &|scene| {
        scene.with_depth(F::D32_SFLOAT_S8_UINT);
        let first_two_layers = vk::StencilOpState {
            pass_op: vk::StencilOp::INCREMENT_AND_CLAMP,
            depth_fail_op: vk::StencilOp::INCREMENT_AND_WRAP,
            compare_op: vk::CompareOp::GREATER,
            reference: 2,
            compare_mask: 0xff,
            write_mask: 0xff,
            ..Default::default()
        };
        let tests = &mut scene.state.depth_stencil;
        (tests.stencil_test_enable, tests.front, tests.back) = (vk::TRUE, first_two_layers, first_two_layers);
    });
}

fn add_blending(add: &mut Add) {
    for format in [
        F::R8G8B8A8_UNORM,
        F::B8G8R8A8_SRGB,
        F::R5G6B5_UNORM_PACK16,
        F::A2B10G10R10_UNORM_PACK32,
        F::B10G11R11_UFLOAT_PACK32,
        F::R16G16B16A16_SFLOAT,
        EXACT,
    ] {
        add(&format!("blend/{format:?}"), &|scene| {
            scene.blending(format, Factor::SRC_ALPHA, Factor::ONE_MINUS_SRC_ALPHA);
        });
    }
    for operation in [vk::BlendOp::ADD, vk::BlendOp::REVERSE_SUBTRACT, vk::BlendOp::MAX] {
        add(&format!("blend/{operation:?}"), &|scene| {
            scene.blending(F::R8G8B8A8_UNORM, Factor::DST_COLOR, Factor::ONE_MINUS_CONSTANT_COLOR);
            scene.state.blend[0].color_blend_op = operation;
            scene.state.blend_constants = [0.3, 0.1, 0.7, 0.2];
        });
    }
}

fn add_multisampling(add: &mut Add) {
    for format in [F::R8G8B8A8_UNORM, F::R8G8B8A8_SRGB, F::R16G16B16A16_SFLOAT] {
        add(&format!("multisample/{format:?}"), &|scene| scene.multisampled(format));
    }
    for samples in [vk::SampleCountFlags::_2, vk::SampleCountFlags::_8] {
        add(&format!("multisample/{}-samples", samples.bits()), &|scene| {
            scene.multisampled(F::R16G16B16A16_SFLOAT);
            scene.state.multisample.rasterization_samples = samples;
        });
    }
    add("multisample/alpha-to-coverage", &|scene| {
        scene.multisampled(F::R8G8B8A8_UNORM);
        scene.state.multisample.alpha_to_coverage_enable = vk::TRUE;
    });
    add("multisample/per-sample", &|scene| {
        scene.multisampled(F::R16G16B16A16_SFLOAT);
        scene.state.multisample.sample_shading_enable = vk::TRUE;
        scene.state.multisample.min_sample_shading = 1.0;
    });
    add("multisample/lines", &|scene| {
        scene.multisampled(F::R8G8B8A8_UNORM);
        scene.state.input_assembly.topology = Topology::LINE_LIST;
    });
}
