//! The limits that the device reports can be reached. Those on descriptors are in `binding_limits`.

use tickpipe_tests::*;

use crate::common::*;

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
    let multiview: vk::PhysicalDeviceMultiviewProperties = properties(&gpu);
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

#[test]
fn the_last_word_of_the_largest_buffer() {
    let gpu = direct_gpu();
    let size = properties::<vk::PhysicalDeviceVulkan13Properties>(&gpu).max_buffer_size;
    assert_eq!(size, properties::<vk::PhysicalDeviceVulkan11Properties>(&gpu).max_memory_allocation_size);
    unsafe {
        let info = vk::BufferCreateInfo::builder().size(size).usage(vk::BufferUsageFlags::TRANSFER_DST);
        let buffer = gpu.own(gpu.create_buffer(&info, None).unwrap());
        let memory = gpu.allocate(gpu.get_buffer_memory_requirements(*buffer));
        gpu.bind_buffer_memory(*buffer, *memory, 0).unwrap();
        gpu.run(|commands| gpu.cmd_fill_buffer(commands.handle, *buffer, size - 4, 4, 77));
        assert_eq!(
            *gpu.map_memory(*memory, size - 8, 8, Default::default()).unwrap().cast::<[u32; 2]>(),
            [0, 77]
        );
    }
}

#[test]
fn the_last_texel_of_the_largest_cube() {
    let gpu = direct_gpu();
    let side = gpu.properties().limits.max_image_dimension_cube;
    let flat = ImageInfo::new(vk::Format::R8_UINT, side, side);
    let cube = gpu.image(ImageInfo { layers: 6, view_type: vk::ImageViewType::CUBE, ..flat });
    let (word, last) = (gpu.buffer(&[42_u32]), side as i32 - 1);
    let aspect_mask = vk::ImageAspectFlags::COLOR;
    let regions = [vk::BufferImageCopy::builder()
        .image_subresource(vk::ImageSubresourceLayers {
            aspect_mask,
            mip_level: 0,
            base_array_layer: 5,
            layer_count: 1,
        })
        .image_offset(vk::Offset3D { x: last, y: last, z: 0 })
        .image_extent(vk::Extent3D { width: 1, height: 1, depth: 1 })];
    gpu.run(|commands| unsafe {
        gpu.cmd_copy_buffer_to_image(
            commands.handle,
            *word.handle,
            cube.handle,
            vk::ImageLayout::GENERAL,
            &regions,
        );
    });
    let source = format!(
        "layout(binding = 0) uniform usamplerCube cube; layout(binding = 1) buffer Result {{ uint result; }};
         void main() {{ result = 1 + texture(cube, vec3(vec2(1.0 / {side} - 1.0), -1.0)).r; }}"
    );
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    let bindings = [Binding::Texture(*cube.view, *sampler), Binding::Storage(&word)];
    dispatch(&gpu, &compute_shader(&source), &bindings, [1; 3]);
    assert_eq!(word.read::<u32>(), [43]);
}

/// Draws in green on a black square of 300 pixels.
fn drawn_by(
    gpu: &Gpu,
    vertex: &str,
    edit: impl FnOnce(&mut GraphicsState),
    record: impl FnOnce(&Commands),
) -> Picture {
    let fragment =
        fragment_shader("layout(location = 0) out vec4 color; void main() { color = vec4(0, 1, 0, 1); }");
    let (vertex, image) = (vertex_shader(vertex), gpu.image(ImageInfo::new(RGBA, 300, 300)));
    let mut state = GraphicsState::new(&vertex, &fragment, &[RGBA]);
    edit(&mut state);
    let (view_mask, pipeline) = (state.view_mask, gpu.graphics_pipeline(&state));
    gpu.run(|commands| {
        commands.bind(&pipeline, &[]);
        commands.render(&Pass { view_mask, ..Pass::new(&[Attachment::clear(&image, [0.0; 4])]) }, || {
            record(commands)
        });
    });
    Picture::of(&image)
}

fn green_if(is_covered: bool) -> [u8; 4] {
    if is_covered { GREEN } else { BLACK }
}

#[test]
fn the_largest_point() {
    let gpu = gpu();
    let size = gpu.properties().limits.point_size_range[1];
    let vertex = format!("void main() {{ gl_Position = vec4(0, 0, 0, 1); gl_PointSize = {size}; }}");
    let as_points =
        |state: &mut GraphicsState| state.input_assembly.topology = vk::PrimitiveTopology::POINT_LIST;
    let is_inside = |pixel: u32| (pixel as f32 + 0.5 - 150.0).abs() < size / 2.0;
    drawn_by(&gpu, &vertex, as_points, |commands| commands.draw(0..1, 0..1))
        .assert_matches(0, |x, y| green_if(is_inside(x) && is_inside(y)));
}

#[test]
fn the_largest_viewport_and_those_at_the_bounds() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let ([width, height], [low, high]) =
        (limits.max_viewport_dimensions.map(|it| it as f32), limits.viewport_bounds_range);
    let corners = [[low, low], [100.0 - width, 200.0 - height], [high - width, high - height]];
    let draw = |commands: &Commands| {
        for [x, y] in corners {
            commands.set_viewport(vk::Viewport { x, y, width, height, ..Default::default() });
            commands.draw(0..3, 0..1);
        }
    };
    drawn_by(&gpu, FULL_SCREEN_TRIANGLE, |_| {}, draw).assert_matches(0, |x, y| green_if(x < 100 && y < 200));
}

#[test]
fn the_last_cull_distance_and_the_highest_instance_with_multiview() {
    let gpu = gpu();
    let count = gpu.properties().limits.max_cull_distances;
    let instance = properties::<vk::PhysicalDeviceVulkan11Properties>(&gpu).max_multiview_instance_index;
    let vertex = format!(
        "out float gl_CullDistance[{count}];
         void main() {{
             gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.0 - 1.0, 0.0, 1.0);
             for (int n = 0; n < {count}; n++) gl_CullDistance[n] = 1.0;
             if (gl_InstanceIndex != {instance}) gl_CullDistance[{count} - 1] = -1.0;
         }}"
    );
    for first in [instance - 1, instance] {
        drawn_by(
            &gpu,
            &vertex,
            |state| state.view_mask = 1,
            |commands| commands.draw(0..3, first..first + 1),
        )
        .assert_matches(0, |_, _| green_if(first == instance));
    }
}

#[test]
fn the_ends_and_the_finest_step_of_interpolation_offsets() {
    let gpu = gpu();
    let limits = gpu.properties().limits;
    let step = 0.5_f32.powi(limits.sub_pixel_interpolation_offset_bits as i32);
    let offsets = [limits.min_interpolation_offset, limits.max_interpolation_offset, step, -step];
    let [a, b, c, d] = offsets;
    let source = format!(
        "layout(location = 0) in vec2 uv; layout(location = 0) out vec4 color;
         void main() {{ color = vec4(interpolateAtOffset(uv, vec2({a}, {b})), interpolateAtOffset(uv, vec2({c}, {d}))); }}"
    );
    let image = draw_full_screen(
        &gpu,
        &fragment_shader(&source),
        &[],
        ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, 1, 1),
    );
    assert_eq!(image.read::<[f32; 4]>(), [offsets.map(|offset| 0.5 + offset)]);
}

#[test]
fn the_largest_step_of_a_timeline() {
    let gpu = direct_gpu();
    let step =
        properties::<vk::PhysicalDeviceVulkan12Properties>(&gpu).max_timeline_semaphore_value_difference;
    let (timeline, commands) = (timeline(&gpu, 0), gpu.record(|_| {}));
    assert_eq!(wait_for_value(&gpu, *timeline, step, 0), Ok(vk::SuccessCode::TIMEOUT));
    submit_between(&commands, *timeline, 0, step);
    assert_eq!(wait_for_value(&gpu, *timeline, step, u64::MAX), Ok(vk::SuccessCode::SUCCESS));
    assert_eq!(unsafe { gpu.get_semaphore_counter_value(*timeline) }, Ok(step));
}
