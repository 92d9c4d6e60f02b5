//! Scenes that go through tessellation and geometry shaders.

use tickpipe_tests::*;
use vk::ShaderStageFlags as Stage;

use crate::gallery::{Gallery, RANDOM};

const VERTEX: &str = "
    layout(location = 0) out vec4 seed;
    void main() { seed = random(gl_VertexIndex); seed.xy += random(9999 + gl_VertexIndex / 4).xy * 2.0 - 1.5; }";

const CONTROL: &str = "
    layout(vertices = 4) out;
    layout(location = 0) in vec4 seed[];
    layout(location = 0) out vec4 point[];
    void main() {
        point[gl_InvocationID] = seed[gl_InvocationID];
        barrier();
        gl_TessLevelOuter[gl_InvocationID] = 14.0 * point[(gl_InvocationID + 1) % 4].z;
        if (gl_InvocationID < 2) gl_TessLevelInner[gl_InvocationID] = 20.0 * point[gl_InvocationID].w;
    }";

const EVALUATION: &str = "
    layout(location = 0) in vec4 point[];
    layout(location = 0) out vec4 color;
    void main() {
        vec3 t = gl_TessCoord;
        color = mix(mix(point[0], point[1], t.x), mix(point[2], point[3], t.x), t.y) + 0.1 * sin(9.0 * t.xyzx);
        gl_Position = vec4(color.xy, 0.5, 1.0) * (1.0 + color.z * color.z);
        gl_PointSize = 2.5;
    }";

/// Shrinks each triangle, and leaves some out.
const GEOMETRY: &str = "
    layout(triangles, invocations = 2) in;
    layout(triangle_strip, max_vertices = 3) out;
    layout(location = 0) in vec4 tint[];
    layout(location = 0) out vec4 color;
    void main() {
        if (fract(tint[0].x * 50.0) < 0.3) return;
        for (int corner = 0; corner < 3; corner++) {
            gl_Position = mix(gl_in[corner].gl_Position, gl_in[gl_InvocationID].gl_Position, 0.4);
            color = tint[corner] + gl_InvocationID;
            EmitVertex();
        }
    }";

pub(crate) fn add_scenes(gallery: &mut Gallery) {
    let gpu = gallery.gpu.clone();
    let vertex = vertex_shader(&[RANDOM, VERTEX].concat());
    let fragment = fragment_shader(
        "layout(location = 0) in vec4 color; layout(location = 0) out vec4 result; void main() { result = color; }",
    );
    let (control, geometry) =
        (shader_for(Stage::TESSELLATION_CONTROL, CONTROL), shader_for(Stage::GEOMETRY, GEOMETRY));
    for (modes, is_amplified) in [
        ("triangles, equal_spacing", false),
        ("triangles, fractional_odd_spacing", true),
        ("quads, fractional_even_spacing", false),
        ("quads, fractional_odd_spacing, point_mode", false),
        ("isolines, fractional_even_spacing", false),
    ] {
        let evaluation =
            shader_for(Stage::TESSELLATION_EVALUATION, &format!("layout({modes}) in; {EVALUATION}"));
        let target = gpu.image(ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, 151, 139));
        let mut state = GraphicsState::new(&vertex, &fragment, &[target.info.format]).with_tessellation(
            4,
            &control,
            &evaluation,
        );
        state.later_shaders.extend(is_amplified.then(|| (Stage::GEOMETRY, (&geometry).into())));
        state.rasterization.line_width = 1.75;
        let pipeline = gpu.graphics_pipeline(&state);
        gpu.run(|commands| {
            commands.render(&Pass::new(&[Attachment::clear(&target, [0.0; 4])]), || {
                commands.bind(&pipeline, &[]);
                commands.draw(0..120, 0..1);
            });
        });
        let suffix = if is_amplified { ", geometry shader" } else { "" };
        gallery.add_image(&format!("tessellate/{modes}{suffix}"), &target);
    }
}
