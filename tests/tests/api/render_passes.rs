//! Render pass objects, and the suspending of dynamic rendering.

use tickpipe_tests::*;
use vulkanalia::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};

use crate::common::*;

const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;

/// Turns red into green, green into blue, and blue into red.
const ROTATE_INPUT: &str = "
    layout(input_attachment_index = 0, binding = 0) uniform subpassInput earlier;
    layout(location = 0) out vec4 color;
    void main() { color = subpassLoad(earlier).brga; }";

fn attachment(image: &Image, load_op: Load, store_op: Store) -> vk::AttachmentDescription2 {
    vk::AttachmentDescription2 {
        format: image.info.format,
        samples: image.info.samples,
        load_op,
        store_op,
        stencil_load_op: load_op,
        stencil_store_op: store_op,
        initial_layout: GENERAL,
        final_layout: GENERAL,
        ..Default::default()
    }
}

fn reference(attachment: u32) -> [vk::AttachmentReference2; 1] {
    let aspect_mask = vk::ImageAspectFlags::COLOR;
    [vk::AttachmentReference2 { attachment, layout: GENERAL, aspect_mask, ..Default::default() }]
}

fn clear_color(color: [u8; 4]) -> vk::ClearValue {
    vk::ClearValue { color: vk::ClearColorValue { float32: floats(color) } }
}

/// Makes colour writes visible to later reads of input attachments.
fn dependency(src_subpass: u32, dst_subpass: u32) -> vk::SubpassDependency2 {
    vk::SubpassDependency2 {
        src_subpass,
        dst_subpass,
        src_stage_mask: vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT,
        dst_stage_mask: vk::PipelineStageFlags::FRAGMENT_SHADER,
        src_access_mask: vk::AccessFlags::COLOR_ATTACHMENT_WRITE,
        dst_access_mask: vk::AccessFlags::INPUT_ATTACHMENT_READ,
        dependency_flags: vk::DependencyFlags::BY_REGION,
        ..Default::default()
    }
}

fn render_pass(
    gpu: &Gpu,
    attachments: &[vk::AttachmentDescription2],
    subpasses: &[vk::SubpassDescription2Builder],
    dependencies: &[vk::SubpassDependency2],
) -> Owned<vk::RenderPass> {
    let info = vk::RenderPassCreateInfo2::builder()
        .attachments(attachments)
        .subpasses(subpasses)
        .dependencies(dependencies);
    gpu.own(unsafe { gpu.create_render_pass2(&info, None) }.unwrap())
}

fn run(
    gpu: &Gpu,
    render_pass: vk::RenderPass,
    images: &[&Image],
    clears: &[vk::ClearValue],
    record: impl FnOnce(&Commands),
) {
    let views: Vec<_> = images.iter().map(|image| *image.view).collect();
    let info = vk::FramebufferCreateInfo::builder()
        .render_pass(render_pass)
        .attachments(&views)
        .width(8)
        .height(8)
        .layers(1);
    let framebuffer = gpu.own(unsafe { gpu.create_framebuffer(&info, None) }.unwrap());
    let begin = vk::RenderPassBeginInfo::builder().render_pass(render_pass).framebuffer(*framebuffer);
    gpu.run(|commands| unsafe {
        let begin = begin.render_area(rect(0, 0, 8, 8)).clear_values(clears);
        gpu.cmd_begin_render_pass(commands.handle, &begin, vk::SubpassContents::INLINE);
        commands.set_viewport(vk::Viewport { width: 8.0, height: 8.0, ..Default::default() });
        commands.set_scissor(rect(0, 0, 4, 8));
        record(commands);
        gpu.cmd_end_render_pass(commands.handle);
    });
}

fn next_subpass(commands: &Commands) {
    unsafe { commands.gpu().cmd_next_subpass(commands.handle, vk::SubpassContents::INLINE) };
}

fn rotating_pipeline(gpu: &Gpu, set: &DescriptorSet, subpass: (vk::RenderPass, u32)) -> Pipeline {
    let (vertex, fragment) = (vertex_shader(FULL_SCREEN_TRIANGLE), fragment_shader(ROTATE_INPUT));
    let state = GraphicsState::new(&vertex, &fragment, &[RGBA]).with_sets(&[set]);
    gpu.graphics_pipeline(&GraphicsState { subpass: Some(subpass), ..state })
}

#[test]
fn a_subpass_reads_an_attachment_that_is_never_stored() {
    let gpu = gpu();
    let (between, result) = (target(&gpu), target(&gpu));
    let (first, second, subpass) = (reference(0), reference(1), vk::SubpassDescription2::builder());
    let pass = render_pass(
        &gpu,
        &[
            attachment(&between, Load::CLEAR, Store::DONT_CARE),
            attachment(&result, Load::DONT_CARE, Store::STORE),
        ],
        &[subpass.color_attachments(&first), subpass.input_attachments(&first).color_attachments(&second)],
        &[dependency(0, 1)],
    );
    let set = gpu.descriptor_set(&[Binding::InputAttachment(*between.view)]);
    let writer = full_screen(&gpu, PUSHED_COLOR, |state| state.subpass = Some((*pass, 0)));
    let reader = rotating_pipeline(&gpu, &set, (*pass, 1));
    run(&gpu, *pass, &[&between, &result], &[clear_color(BLUE)], |commands| {
        fill(commands, &writer, RED);
        next_subpass(commands);
        commands.set_scissor(rect(0, 0, 8, 8));
        commands.bind(&reader, &[&set]);
        commands.draw(0..3, 0..1);
    });
    Picture::of(&result).assert_matches(0, |x, _| if x < 4 { GREEN } else { RED });
}

#[test]
fn a_subpass_reads_its_own_clear_and_after_a_barrier_its_own_drawing() {
    let gpu = gpu();
    let (image, only) = (target(&gpu), reference(0));
    let subpass = vk::SubpassDescription2::builder().input_attachments(&only).color_attachments(&only);
    let pass =
        render_pass(&gpu, &[attachment(&image, Load::CLEAR, Store::STORE)], &[subpass], &[dependency(0, 0)]);
    let set = gpu.descriptor_set(&[Binding::InputAttachment(*image.view)]);
    let pipeline = rotating_pipeline(&gpu, &set, (*pass, 0));
    run(&gpu, *pass, &[&image], &[clear_color(RED)], |commands| {
        commands.bind(&pipeline, &[&set]);
        commands.draw(0..3, 0..1);
        let barriers = [vk::MemoryBarrier2::builder()
            .src_stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
            .src_access_mask(vk::AccessFlags2::COLOR_ATTACHMENT_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::FRAGMENT_SHADER)
            .dst_access_mask(vk::AccessFlags2::INPUT_ATTACHMENT_READ)];
        let info = vk::DependencyInfo::builder()
            .dependency_flags(vk::DependencyFlags::BY_REGION)
            .memory_barriers(&barriers);
        unsafe { gpu.cmd_pipeline_barrier2(commands.handle, &info) };
        commands.draw(0..3, 0..1);
    });
    Picture::of(&image).assert_matches(0, |x, _| if x < 4 { BLUE } else { RED });
}

#[test]
fn each_view_is_cleared_once_by_the_first_subpass_that_has_it() {
    let gpu = gpu();
    let info = ImageInfo { layers: 3, view_type: vk::ImageViewType::_2D_ARRAY, ..ImageInfo::new(RGBA, 8, 8) };
    let (image, only) = (gpu.image(info), reference(0));
    gpu.run(|commands| commands.clear(&image, floats(GREEN)));
    let subpass = vk::SubpassDescription2::builder().color_attachments(&only);
    let subpasses = [subpass.view_mask(0b001), subpass.view_mask(0b101)];
    let pass =
        render_pass(&gpu, &[attachment(&image, Load::CLEAR, Store::STORE)], &subpasses, &[dependency(0, 1)]);
    let pipeline = full_screen(&gpu, PUSHED_COLOR, |state| state.subpass = Some((*pass, 0)));
    run(&gpu, *pass, &[&image], &[clear_color(BLUE)], |commands| {
        fill(commands, &pipeline, RED);
        next_subpass(commands);
    });
    let ends = |layer| {
        let texels = image.read_at::<[u8; 4]>(Subresource { layer, ..Default::default() });
        [texels[0], texels[63]]
    };
    assert_eq!([0, 1, 2].map(ends), [[RED, BLUE], [GREEN, GREEN], [BLUE, BLUE]]);
}

#[test]
fn colour_and_depth_are_resolved_and_an_unresolved_stencil_is_still_cleared() {
    let gpu = open(&Options::default());
    let image = |format, samples| gpu.image(ImageInfo { samples, ..ImageInfo::new(format, 8, 8) });
    let (one, four, format) =
        (vk::SampleCountFlags::_1, vk::SampleCountFlags::_4, vk::Format::D32_SFLOAT_S8_UINT);
    let images = [&image(RGBA, four), &image(format, four), &image(RGBA, one), &image(format, one)];
    let [color, depth, color_target, depth_target] = [0, 1, 2, 3].map(reference);
    let mut resolve = vk::SubpassDescriptionDepthStencilResolve::builder()
        .depth_resolve_mode(vk::ResolveModeFlags::SAMPLE_ZERO)
        .depth_stencil_resolve_attachment(&depth_target[0]);
    let subpass = vk::SubpassDescription2::builder()
        .color_attachments(&color)
        .resolve_attachments(&color_target)
        .depth_stencil_attachment(&depth[0])
        .push_next(&mut resolve);
    let stores = [Store::DONT_CARE, Store::DONT_CARE, Store::STORE, Store::STORE];
    let attachments = [0, 1, 2, 3].map(|index| attachment(images[index], Load::CLEAR, stores[index]));
    let pass = render_pass(&gpu, &attachments, &[subpass], &[]);
    let pipeline = full_screen(&gpu, PUSHED_COLOR, |state| {
        (state.subpass, state.sample_mask) = (Some((*pass, 0)), 0b0100);
        state.multisample.rasterization_samples = four;
    });
    let clear_depth =
        |depth, stencil| vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil } };
    let clears = [clear_color(BLACK), clear_depth(0.25, 1), clear_color(BLUE), clear_depth(1.0, 2)];
    run(&gpu, *pass, &images, &clears, |commands| fill(commands, &pipeline, [200; 4]));
    Picture::of(images[2]).assert_matches(0, |x, _| if x < 4 { [50; 4] } else { BLACK });
    assert_eq!(images[3].read::<f32>(), [0.25; 64]);
    assert_eq!(
        images[3].read_at::<u8>(Subresource { aspect: vk::ImageAspectFlags::STENCIL, ..Default::default() }),
        [2; 64]
    );
}

#[test]
fn the_first_form_of_render_pass_works_with_an_imageless_framebuffer() {
    let gpu = gpu();
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    let image = gpu.image(ImageInfo { usage: Some(usage), ..ImageInfo::new(RGBA, 8, 8) });
    let description = vk::AttachmentDescription::builder().format(RGBA).samples(vk::SampleCountFlags::_1);
    let descriptions = [description.load_op(Load::CLEAR).final_layout(GENERAL)];
    let references =
        [vk::ATTACHMENT_UNUSED, 0].map(|attachment| vk::AttachmentReference { attachment, layout: GENERAL });
    let subpasses = [vk::SubpassDescription::builder().color_attachments(&references)];
    let images = [vk::FramebufferAttachmentImageInfo::builder()
        .usage(usage)
        .width(8)
        .height(8)
        .layer_count(1)
        .view_formats(&[RGBA])];
    let mut images = vk::FramebufferAttachmentsCreateInfo::builder().attachment_image_infos(&images);
    unsafe {
        let info = vk::RenderPassCreateInfo::builder().attachments(&descriptions).subpasses(&subpasses);
        let pass = gpu.own(gpu.create_render_pass(&info, None).unwrap());
        let info = vk::FramebufferCreateInfo::builder()
            .flags(vk::FramebufferCreateFlags::IMAGELESS)
            .render_pass(*pass);
        let mut info = info.width(8).height(8).layers(1).push_next(&mut images);
        info.attachment_count = 1;
        let framebuffer = gpu.own(gpu.create_framebuffer(&info, None).unwrap());
        let (views, clears) = ([*image.view], [clear_color(BLUE)]);
        let mut views = vk::RenderPassAttachmentBeginInfo::builder().attachments(&views);
        let begin = vk::RenderPassBeginInfo::builder()
            .render_pass(*pass)
            .framebuffer(*framebuffer)
            .clear_values(&clears);
        let begin = begin.render_area(rect(0, 0, 8, 8)).push_next(&mut views);
        gpu.run(|commands| {
            gpu.cmd_begin_render_pass(commands.handle, &begin, vk::SubpassContents::INLINE);
            let aspect_mask = vk::ImageAspectFlags::COLOR;
            let clear =
                vk::ClearAttachment { aspect_mask, color_attachment: 1, clear_value: clear_color(RED) };
            gpu.cmd_clear_attachments(
                commands.handle,
                &[clear],
                &[vk::ClearRect { rect: rect(0, 0, 8, 3), base_array_layer: 0, layer_count: 1 }],
            );
            gpu.cmd_end_render_pass(commands.handle);
        });
    }
    Picture::of(&image).assert_matches(0, |_, y| if y < 3 { RED } else { BLUE });
}

#[test]
fn a_resumed_pass_does_not_clear_again() {
    let gpu = gpu();
    let (image, pipeline) = (target(&gpu), full_screen(&gpu, PUSHED_COLOR, |_| {}));
    let colors = [Attachment::clear(&image, floats(BLUE)).info];
    let info =
        vk::RenderingInfo::builder().render_area(rect(0, 0, 8, 8)).layer_count(1).color_attachments(&colors);
    gpu.run(|commands| unsafe {
        commands.set_viewport(vk::Viewport { width: 8.0, height: 8.0, ..Default::default() });
        for (flags, left, color) in
            [(vk::RenderingFlags::SUSPENDING, 0, RED), (vk::RenderingFlags::RESUMING, 2, GREEN)]
        {
            gpu.cmd_begin_rendering(commands.handle, &info.flags(flags));
            commands.set_scissor(rect(left, 0, 2, 8));
            fill(commands, &pipeline, color);
            gpu.cmd_end_rendering(commands.handle);
        }
    });
    Picture::of(&image).assert_matches(0, |x, _| [RED, GREEN, BLUE, BLUE][x as usize / 2]);
}

#[test]
fn the_none_operations_leave_an_unwritten_attachment_as_it_was() {
    let gpu = open(&options().with_extensions(&[vk::EXT_LOAD_STORE_OP_NONE_EXTENSION]));
    let (image, only) = (gpu.image_with(ImageInfo::new(RGBA, 8, 8), &[GREEN; 64]), reference(0));
    let subpass = vk::SubpassDescription2::builder().color_attachments(&only);
    let pass = render_pass(&gpu, &[attachment(&image, Load::NONE, Store::NONE)], &[subpass], &[]);
    run(&gpu, *pass, &[&image], &[], |_| {});
    Picture::of(&image).assert_matches(0, |_, _| GREEN);
}

#[test]
fn a_subpass_reads_the_most_input_attachments() {
    let gpu = gpu();
    let count = gpu.properties().limits.max_per_stage_descriptor_input_attachments;
    let images: Vec<_> = (0..=count).map(|_| target(&gpu)).collect();
    let attachments: Vec<_> =
        images.iter().map(|image| attachment(image, Load::LOAD, Store::STORE)).collect();
    let (inputs, color): (Vec<_>, _) = ((0..count).flat_map(reference).collect(), reference(count));
    let subpass = vk::SubpassDescription2::builder().input_attachments(&inputs).color_attachments(&color);
    let render_pass = render_pass(&gpu, &attachments, &[subpass], &[]);
    gpu.run(|commands| images.iter().zip(1..).for_each(|(image, n)| commands.clear(image, floats([n; 4]))));
    let views: Vec<_> =
        images[..count as usize].iter().map(|image| Binding::InputAttachment(*image.view)).collect();
    let set = gpu.descriptor_set(&[Binding::Array(&views)]);
    let sum: String = (0..count).map(|n| format!("+ subpassLoad(inputs[{n}])")).collect();
    let fragment = fragment_shader(&format!(
        "layout(input_attachment_index = 0, binding = 0) uniform subpassInput inputs[{count}];
         layout(location = 0) out vec4 color;
         void main() {{ color = {sum}; }}"
    ));
    let state = GraphicsState::new(&PLAIN_SHADERS[0], &fragment, &[RGBA]).with_sets(&[&set]);
    let pipeline = gpu.graphics_pipeline(&GraphicsState { subpass: Some((*render_pass, 0)), ..state });
    run(&gpu, *render_pass, &images.iter().collect::<Vec<_>>(), &[], |commands| {
        commands.bind(&pipeline, &[&set]);
        commands.draw(0..3, 0..1);
    });
    assert_eq!(Picture::of(&images[count as usize]).at(0, 0), [(1..=count as u8).sum::<u8>(); 4]);
}
