//! Pipelines that are linked from libraries.

use tickpipe_tests::*;
use vulkanalia::vk::{
    ExtExtendedDynamicState3ExtensionDeviceCommands, GraphicsPipelineLibraryFlagsEXT as Parts,
};

use crate::common::*;

fn draw(gpu: &Gpu, pipeline: &Pipeline, set: impl FnOnce(vk::CommandBuffer)) -> [u8; 4] {
    pixel(gpu, |commands| {
        commands.bind(pipeline, &[]);
        set(commands.handle);
        commands.draw(0..3, 0..1);
    })
}

#[test]
fn a_library_can_hold_libraries_and_outlives_them() {
    let gpu = state_gpu();
    let (vertex, fragment) = (vertex_shader(FULL_SCREEN_TRIANGLE), paint("0, 1, 0, 1"));
    let state = GraphicsState::new(&vertex, &fragment, &[RGBA]);
    let mut so_far = library_of(&gpu, &state, Parts::FRAGMENT_SHADER | Parts::FRAGMENT_OUTPUT_INTERFACE);
    for part in [Parts::PRE_RASTERIZATION_SHADERS, Parts::empty(), Parts::VERTEX_INPUT_INTERFACE] {
        so_far = link(&gpu, &GraphicsState { library: Some(part), ..state.clone() }, &[so_far]);
    }
    assert_eq!(draw(&gpu, &link(&gpu, &state, &[so_far]), |_| {}), [0, 255, 0, 255]);
}

#[test]
fn each_library_speaks_only_for_its_own_part() {
    let gpu = state_gpu();
    let (vertex, fragment) = (vertex_shader(FULL_SCREEN_TRIANGLE), paint("1"));
    let mut state = GraphicsState::new(&vertex, &fragment, &[RGBA]);
    state.blend[0].color_write_mask = vk::ColorComponentFlags::R;
    let mut dynamic = state.clone();
    dynamic.dynamic.push(vk::DynamicState::COLOR_WRITE_MASK_EXT);
    let [input, shaders, fragments, output] = PARTS;

    let libraries =
        [library_of(&gpu, &dynamic, input | shaders | fragments), library_of(&gpu, &state, output)];
    assert_eq!(draw(&gpu, &link(&gpu, &dynamic, &libraries), |_| {}), [255, 0, 0, 0]);

    let libraries =
        [library_of(&gpu, &state, input | shaders | fragments), library_of(&gpu, &dynamic, output)];
    let set = |buffer| unsafe { gpu.cmd_set_color_write_mask_ext(buffer, 0, &[vk::ColorComponentFlags::B]) };
    assert_eq!(draw(&gpu, &link(&gpu, &state, &libraries), set), [0, 0, 255, 0]);
}

#[test]
fn dynamic_offsets_reach_a_library_that_knows_only_its_own_set() {
    let gpu = state_gpu();
    let colors = gpu.buffer(&[[1.0_f32, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]);
    let kind = vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC;
    let sets = [(); 2]
        .map(|()| gpu.descriptor_set(&[Binding::BufferRange { kind, buffer: &colors, offset: 0, size: 16 }]));
    let vertex = vertex_shader(
        "layout(set = 0, binding = 0) uniform U { vec4 own; };
        layout(location = 0) out vec4 passed;
        void main() { passed = own; gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); }",
    );
    let fragment = fragment_shader(
        "layout(set = 1, binding = 0) uniform U { vec4 own; };
        layout(location = 0) in vec4 passed;
        layout(location = 0) out vec4 color;
        void main() { color = passed + own; }",
    );
    let (first, second, none) = (*sets[0].layout, *sets[1].layout, vk::DescriptorSetLayout::null());
    let layouts = [[first, none], [none, second], [first, second]].map(|sets| {
        let flags = vk::PipelineLayoutCreateFlags::INDEPENDENT_SETS_EXT;
        let info = vk::PipelineLayoutCreateInfo::builder().flags(flags).set_layouts(&sets);
        gpu.own(unsafe { gpu.create_pipeline_layout(&info, None) }.unwrap())
    });
    let [early, late, whole] = (layouts.each_ref()).map(|layout| GraphicsState {
        layout: Some(**layout),
        ..GraphicsState::new(&vertex, &fragment, &[RGBA])
    });
    let libraries =
        [library_of(&gpu, &early, PARTS[0] | PARTS[1]), library_of(&gpu, &late, PARTS[2] | PARTS[3])];
    let bind = |buffer| unsafe {
        let (point, handles) = (vk::PipelineBindPoint::GRAPHICS, sets.each_ref().map(|set| set.handle));
        gpu.cmd_bind_descriptor_sets(buffer, point, *layouts[2], 0, &handles, &[16, 32]);
    };
    assert_eq!(draw(&gpu, &link(&gpu, &whole, &libraries), bind), [0, 255, 255, 0]);
}

#[test]
fn a_library_can_take_its_view_index_from_the_device() {
    let gpu = state_gpu();
    let vertex = vertex_shader(
        "#extension GL_EXT_multiview : require
        layout(location = 0) out float view;
        void main() { view = gl_ViewIndex; gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); }",
    );
    let fragment = fragment_shader(
        "#extension GL_EXT_multiview : require
        layout(location = 0) in float view;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(view, gl_ViewIndex, 0, 1); }",
    );
    let plain = GraphicsState { view_mask: 0b10, ..GraphicsState::new(&vertex, &fragment, &[RGBA]) };
    let flagged =
        GraphicsState { flags: vk::PipelineCreateFlags::VIEW_INDEX_FROM_DEVICE_INDEX, ..plain.clone() };
    let image = gpu.image(ImageInfo {
        layers: 2,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(RGBA, 1, 1)
    });
    for (early, late, expected) in
        [(&flagged, &plain, [0, 255, 0, 255]), (&plain, &flagged, [255, 0, 0, 255])]
    {
        let libraries =
            [library_of(&gpu, early, PARTS[0] | PARTS[1]), library_of(&gpu, late, PARTS[2] | PARTS[3])];
        let pipeline = link(&gpu, &plain, &libraries);
        gpu.run(|commands| {
            commands.render(
                &Pass { view_mask: 0b10, ..Pass::new(&[Attachment::clear(&image, [0.0; 4])]) },
                || {
                    commands.bind(&pipeline, &[]);
                    commands.draw(0..3, 0..1);
                },
            );
        });
        assert_eq!(image.read_at::<[u8; 4]>(Subresource { layer: 1, ..Default::default() }), [expected]);
    }
}
