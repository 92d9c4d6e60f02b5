//! Command buffers: secondaries, reuse, indirect parameters, and the newer forms of transfers.

use tickpipe_tests::*;

use crate::common::*;

/// Each draw marks the pixel column `gl_InstanceIndex` with its draw index and first vertex.
const COLUMNS: &str = "
    layout(location = 0) flat out uvec2 mark;
    void main() {
        int corner = gl_VertexIndex - gl_BaseVertex;
        mark = uvec2(gl_DrawID + 1, gl_BaseVertex);
        gl_Position = vec4((gl_InstanceIndex + (corner & 1)) / 4.0 - 1.0, (corner & 2) - 1.0, 0.0, 1.0);
    }";
const MARK: &str = "
    layout(location = 0) flat in uvec2 mark;
    layout(location = 0) out vec4 color;
    void main() { color = vec4(mark, 0, 0) / 255.0; }";

/// The draw index plus one, and the first vertex, of the draw that covered each column.
fn marks(gpu: &Gpu, before: impl FnOnce(&Commands), draw: impl FnOnce(&Commands)) -> Vec<[u8; 2]> {
    let (vertex, fragment, image) = (vertex_shader(COLUMNS), fragment_shader(MARK), target(gpu));
    let mut state = GraphicsState::new(&vertex, &fragment, &[RGBA]);
    state.input_assembly.topology = vk::PrimitiveTopology::TRIANGLE_STRIP;
    let pipeline = gpu.graphics_pipeline(&state);
    gpu.run(|commands| {
        before(commands);
        commands.barrier();
        commands.render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || {
            commands.bind(&pipeline, &[]);
            draw(commands);
        });
    });
    image.read::<[u8; 4]>()[..4].iter().map(|&[draw, vertex, ..]| [draw, vertex]).collect()
}

#[test]
fn indirect_parameters_are_read_when_the_draw_runs() {
    let gpu = gpu();
    let parameters = gpu.zeroed_buffer(44);
    let draws: [u32; 10] = [4, 1, 10, 3, 0, 4, 2, 20, 0, 0];
    let upload = |commands: &Commands| unsafe {
        gpu.cmd_update_buffer(commands.handle, *parameters.handle, 4, bytemuck::bytes_of(&draws));
    };
    let draw =
        |commands: &Commands| unsafe { gpu.cmd_draw_indirect(commands.handle, *parameters.handle, 4, 2, 20) };
    assert_eq!(marks(&gpu, upload, draw), [[2, 20], [2, 20], [0, 0], [1, 10]]);
}

#[test]
fn an_indirect_count_is_the_smaller_of_the_buffers_and_the_commands() {
    let gpu = gpu();
    let parameters = gpu.buffer(&[[4_u32, 1, 1, 7, 0], [4, 1, 1, 8, 1], [4, 1, 1, 9, 2]]);
    let (indices, counts) = (gpu.buffer(&[99_u16, 0, 1, 2, 3]), gpu.buffer(&[1_u32, u32::MAX]));
    for (count_offset, second) in [(0, [0, 0]), (4, [2, 8])] {
        let draw = |commands: &Commands| unsafe {
            commands.bind_index_buffer(&indices, vk::IndexType::UINT16);
            let (parameters, counts) = (*parameters.handle, *counts.handle);
            gpu.cmd_draw_indexed_indirect_count(commands.handle, parameters, 0, counts, count_offset, 2, 20);
        };
        assert_eq!(marks(&gpu, |_| {}, draw), [[1, 7], second, [0, 0], [0, 0]]);
    }
}

#[test]
fn indirect_draws_stop_at_the_end_of_their_buffer() {
    let gpu = direct_gpu();
    let parameters = gpu.buffer(&[4_u32, 1, 5, 2, 4, 1]);
    let draw = |commands: &Commands| unsafe {
        gpu.cmd_draw_indirect(commands.handle, *parameters.handle, 0, u32::MAX, 16)
    };
    assert_eq!(marks(&gpu, |_| {}, draw), [[0, 0], [0, 0], [1, 5], [0, 0]]);
}

#[test]
fn dispatches_take_an_indirect_size_or_a_base() {
    let gpu = direct_gpu();
    let source = "layout(binding = 0) buffer Hits { uint hits[]; }; void main() { atomicAdd(hits[gl_WorkGroupID.x], 1); }";
    let (kernel, size) = (Kernel::new(&gpu, source, &[0; 5]), gpu.buffer(&[9_u32, 2, 3, 1]));
    gpu.run(|commands| unsafe {
        kernel.bind(commands);
        gpu.cmd_dispatch_indirect(commands.handle, *size.handle, 4);
        gpu.cmd_dispatch_base(commands.handle, 3, 0, 0, 1, 1, 1);
    });
    assert_eq!(kernel.words(), [3, 3, 0, 1, 0]);
}

#[test]
fn a_secondary_buffer_draws_in_the_primarys_pass_and_query() {
    let gpu = gpu();
    let (image, pipeline) = (target(&gpu), full_screen(&gpu, PUSHED_COLOR, |_| {}));
    let queries = query_pool(&gpu, vk::QueryType::OCCLUSION, 1);
    unsafe {
        let pool = gpu.own(gpu.create_command_pool(&vk::CommandPoolCreateInfo::default(), None).unwrap());
        let level = vk::CommandBufferLevel::SECONDARY;
        let info =
            vk::CommandBufferAllocateInfo::builder().command_pool(*pool).level(level).command_buffer_count(1);
        let secondary = gpu.allocate_command_buffers(&info).unwrap()[0];
        let mut rendering = vk::CommandBufferInheritanceRenderingInfo::builder()
            .color_attachment_formats(&[RGBA])
            .rasterization_samples(vk::SampleCountFlags::_1);
        let inheritance = vk::CommandBufferInheritanceInfo::builder()
            .occlusion_query_enable(true)
            .query_flags(vk::QueryControlFlags::PRECISE)
            .push_next(&mut rendering);
        let usage =
            vk::CommandBufferUsageFlags::RENDER_PASS_CONTINUE | vk::CommandBufferUsageFlags::SIMULTANEOUS_USE;
        let begin = vk::CommandBufferBeginInfo::builder().flags(usage).inheritance_info(&inheritance);
        gpu.begin_command_buffer(secondary, &begin).unwrap();
        gpu.cmd_bind_pipeline(secondary, pipeline.bind_point, *pipeline.handle);
        gpu.cmd_push_constants(
            secondary,
            *pipeline.layout,
            vk::ShaderStageFlags::ALL,
            0,
            bytemuck::bytes_of(&floats(RED)),
        );
        gpu.cmd_set_viewport(secondary, 0, &[vk::Viewport { width: 8.0, height: 8.0, ..Default::default() }]);
        gpu.cmd_set_scissor(secondary, 0, &[rect(0, 0, 2, 8)]);
        gpu.cmd_draw(secondary, 3, 1, 0, 0);
        gpu.end_command_buffer(secondary).unwrap();

        let colors = [Attachment::clear(&image, floats(BLUE)).info];
        let pass = vk::RenderingInfo::builder()
            .flags(vk::RenderingFlags::CONTENTS_SECONDARY_COMMAND_BUFFERS)
            .render_area(rect(0, 0, 8, 8))
            .layer_count(1)
            .color_attachments(&colors);
        gpu.run(|commands| {
            gpu.cmd_begin_query(commands.handle, *queries, 0, vk::QueryControlFlags::PRECISE);
            gpu.cmd_begin_rendering(commands.handle, &pass);
            gpu.cmd_execute_commands(commands.handle, &[secondary, secondary]);
            gpu.cmd_end_rendering(commands.handle);
            gpu.cmd_end_query(commands.handle, *queries, 0);
        });
    }
    Picture::of(&image).assert_matches(0, |x, _| if x < 2 { RED } else { BLUE });
    assert_eq!(crate::queries::results(&gpu, *queries, 1), [32]);
}

#[test]
fn a_buffer_can_run_twice_and_forgets_all_when_recorded_again() {
    let gpu = gpu();
    let kernel = Kernel::new(&gpu, INCREMENT, &[0]);
    let commands = gpu.record(|commands| kernel.dispatch(commands));
    commands.run().unwrap();
    commands.run().unwrap();
    commands.record_again(|_| {});
    commands.run().unwrap();
    assert_eq!(kernel.words(), [2]);
}

#[test]
fn a_fill_to_the_end_leaves_a_last_partial_word() {
    let gpu = gpu();
    let buffer = gpu.zeroed_buffer(11);
    gpu.run(|commands| unsafe {
        gpu.cmd_fill_buffer(commands.handle, *buffer.handle, 4, vk::WHOLE_SIZE, 0x0403_0201)
    });
    assert_eq!(buffer.read::<u8>(), [0, 0, 0, 0, 1, 2, 3, 4, 0, 0, 0]);
}

#[test]
fn two_texels_survive_a_trip_through_the_second_forms_of_copy() {
    let gpu = gpu();
    let [first, second, third] = [(); 3].map(|()| gpu.image(ImageInfo::new(RGBA, 2, 1)));
    let (source, staging, result) =
        (gpu.buffer(&[BLUE, RED, GREEN]), gpu.zeroed_buffer(8), gpu.zeroed_buffer(8));
    let general = vk::ImageLayout::GENERAL;
    let layers = vk::ImageSubresourceLayers {
        aspect_mask: vk::ImageAspectFlags::COLOR,
        layer_count: 1,
        ..Default::default()
    };
    let extent = first.info.extent(0);
    let whole = [vk::BufferImageCopy2::builder().image_subresource(layers).image_extent(extent)];
    let corner = |x, y_and_z| vk::Offset3D { x, y: y_and_z, z: y_and_z };
    gpu.run(|commands| unsafe {
        let regions = [vk::BufferCopy2::builder().src_offset(4).size(8)];
        let info = vk::CopyBufferInfo2::builder().src_buffer(*source.handle).dst_buffer(*staging.handle);
        gpu.cmd_copy_buffer2(commands.handle, &info.regions(&regions));
        commands.barrier();
        let info = vk::CopyBufferToImageInfo2::builder().src_buffer(*staging.handle).dst_image(first.handle);
        gpu.cmd_copy_buffer_to_image2(commands.handle, &info.dst_image_layout(general).regions(&whole));
        commands.barrier();
        let regions =
            [vk::ImageCopy2::builder().src_subresource(layers).dst_subresource(layers).extent(extent)];
        let info =
            vk::CopyImageInfo2::builder().src_image(first.handle).dst_image(second.handle).regions(&regions);
        gpu.cmd_copy_image2(commands.handle, &info.src_image_layout(general).dst_image_layout(general));
        commands.barrier();
        let mirrored = [vk::ImageBlit2::builder()
            .src_subresource(layers)
            .src_offsets([corner(0, 0), corner(2, 1)])
            .dst_subresource(layers)
            .dst_offsets([corner(2, 0), corner(0, 1)])];
        let info =
            vk::BlitImageInfo2::builder().src_image(second.handle).dst_image(third.handle).regions(&mirrored);
        gpu.cmd_blit_image2(commands.handle, &info.src_image_layout(general).dst_image_layout(general));
        commands.barrier();
        let info = vk::CopyImageToBufferInfo2::builder().src_image(third.handle).dst_buffer(*result.handle);
        gpu.cmd_copy_image_to_buffer2(commands.handle, &info.src_image_layout(general).regions(&whole));
    });
    assert_eq!(result.read::<[u8; 4]>(), [GREEN, RED]);
}
