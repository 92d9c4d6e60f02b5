//! Commands with wild numbers stay inside their image. They are not valid Vulkan, so no layer sees them.

use tickpipe_tests::*;

use crate::sketch::{FLOATS, Random, SIZE, Sketch, Vertex};

const GUARD_BYTES: usize = 1 << 20;
const GUARD: u8 = 0xa5;
const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;
const COLOR: vk::ImageAspectFlags = vk::ImageAspectFlags::COLOR;

/// An image in the middle of a buffer's memory, so that a write beside it shows.
struct Guarded {
    image: Image,
    _handle: Owned<vk::Image>,
    around: Buffer,
}

impl Guarded {
    fn new(gpu: &Gpu) -> Self {
        use vk::ImageUsageFlags as Usage;
        let info = ImageInfo::new(FLOATS, SIZE, SIZE);
        let create_info =
            info.create_info(Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST);
        // SAFETY: the buffer's memory has room for the image between the guards.
        unsafe {
            let handle = gpu.own(gpu.create_image(&create_info, None).unwrap());
            let size = gpu.get_image_memory_requirements(*handle).size as usize;
            let around = gpu.buffer(&vec![GUARD; size + 2 * GUARD_BYTES]);
            gpu.bind_image_memory(*handle, *around.memory, GUARD_BYTES as u64).unwrap();
            Self { image: Image::borrowed(gpu, *handle, info), _handle: handle, around }
        }
    }

    #[track_caller]
    fn assert_written_only_inside(&self) {
        let bytes = self.around.read::<u8>();
        let (before, rest) = bytes.split_at(GUARD_BYTES);
        let (inside, after) = rest.split_at(rest.len() - GUARD_BYTES);
        assert!(before.iter().chain(after).all(|&byte| byte == GUARD), "a write beside the image");
        assert!(inside.iter().any(|&byte| byte != GUARD), "no command reached the image");
    }
}

/// Mostly numbers that fit, so that the one that does not is put to use.
struct Wild(Random);

impl Wild {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.below(choices.len() as i64) as usize]
    }

    fn or(&mut self, usual: u32) -> u32 {
        let wild = self.pick(&[0, 1, SIZE - 1, SIZE + 1, 16385, 1 << 28, i32::MAX as u32, 1 << 31, u32::MAX]);
        if self.0.below(5) == 0 { wild } else { usual }
    }

    fn pixels(&mut self) -> u32 {
        let usual = self.0.below(SIZE.into()) as u32;
        self.or(usual)
    }

    fn float(&mut self, usual: f32) -> f32 {
        let wild = self.pick(&[0.0, 1e-40, 1e-30, 3e4, 1e9, f32::MAX, f32::INFINITY, f32::NAN]);
        if self.0.below(6) == 0 { wild * self.pick(&[1.0, -1.0]) } else { usual }
    }

    fn vertex(&mut self) -> Vertex {
        let [x, y, z] = [0; 3].map(|_| self.0.below(300) as f32 / 100.0 - 1.5);
        Vertex { position: [x, y, z, 1.0].map(|it| self.float(it)), value: [3.0; 4].map(|it| self.float(it)) }
    }

    fn viewport(&mut self) -> vk::Viewport {
        let [x, y, width, height, min_depth, max_depth] =
            [0.0, 0.0, SIZE as f32, SIZE as f32, 0.0, 1.0].map(|usual| self.float(usual));
        vk::Viewport { x, y, width, height, min_depth, max_depth }
    }

    fn rect(&mut self) -> vk::Rect2D {
        let offset = vk::Offset2D { x: self.pixels() as i32, y: self.pixels() as i32 };
        vk::Rect2D { offset, extent: vk::Extent2D { width: self.pixels(), height: self.pixels() } }
    }

    fn offset(&mut self, z: u32) -> vk::Offset3D {
        vk::Offset3D { x: self.pixels() as i32, y: self.pixels() as i32, z: self.or(z) as i32 }
    }

    fn extent(&mut self) -> vk::Extent3D {
        vk::Extent3D { width: self.pixels(), height: self.pixels(), depth: self.or(1) }
    }

    fn layers(&mut self) -> vk::ImageSubresourceLayers {
        let [mip_level, base_array_layer, layer_count] = [0, 0, 1].map(|usual| self.or(usual));
        vk::ImageSubresourceLayers { aspect_mask: COLOR, mip_level, base_array_layer, layer_count }
    }
}

#[test]
fn wild_vertices_viewports_scissors_and_indices_draw_only_in_the_attachment() {
    use vk::PrimitiveTopology as Topology;
    let (gpu, mut wild) = (open(&Options::default()), Wild(Random(1)));
    let (sketch, target) = (Sketch::new(&gpu), Guarded::new(&gpu));
    let pipelines =
        [Topology::POINT_LIST, Topology::LINE_STRIP, Topology::TRIANGLE_LIST, Topology::TRIANGLE_FAN]
            .map(|topology| sketch.pipeline(FLOATS, |state| state.input_assembly.topology = topology));
    let vertices = gpu.buffer(&Vec::from_iter((0..SIZE).map(|_| wild.vertex())));
    let indices = gpu.buffer(&Vec::from_iter((0..SIZE).map(|_| wild.pixels())));
    let clear = vk::ClearAttachment { aspect_mask: COLOR, ..Default::default() };

    gpu.run(|commands| {
        for pipeline in pipelines.iter().cycle().take(400) {
            let pass = Pass { area: Some(wild.rect()), ..Pass::new(&[Attachment::load(&target.image)]) };
            commands.render(&pass, || {
                commands.bind(pipeline, &[]);
                commands.bind_vertex_buffers(&[&vertices]);
                commands.bind_index_buffer(&indices, vk::IndexType::UINT32);
                commands.set_viewport(wild.viewport());
                commands.set_scissor(wild.rect());
                let rect = vk::ClearRect {
                    rect: wild.rect(),
                    base_array_layer: wild.or(0),
                    layer_count: wild.or(1),
                };
                // SAFETY: the handles are valid, and the numbers are what is under test.
                unsafe {
                    gpu.cmd_draw_indexed(
                        commands.handle,
                        30,
                        2,
                        wild.pixels(),
                        wild.or(0) as i32,
                        wild.or(0),
                    );
                    gpu.cmd_draw(commands.handle, 30, 2, wild.pixels(), wild.or(0));
                    gpu.cmd_clear_attachments(commands.handle, &[clear], &[rect]);
                }
            });
        }
    });
    target.assert_written_only_inside();
}

#[test]
fn wild_regions_are_copied_blitted_resolved_and_cleared_only_in_the_image() {
    let (gpu, mut wild) = (open(&Options::default()), Wild(Random(2)));
    let (target, buffer) = (Guarded::new(&gpu), gpu.zeroed_buffer(1 << 16));
    let info = ImageInfo::new(FLOATS, SIZE, SIZE);
    let sources = [ImageInfo { levels: 3, ..info }, ImageInfo { samples: vk::SampleCountFlags::_4, ..info }];
    let [source, multisampled] = sources.map(|info| gpu.image(info));
    let image = target.image.handle;

    gpu.run(|commands| {
        for _ in 0..400 {
            let upload = vk::BufferImageCopy {
                buffer_offset: wild.or(0).into(),
                buffer_row_length: wild.or(0),
                buffer_image_height: wild.or(0),
                image_subresource: wild.layers(),
                image_offset: wild.offset(0),
                image_extent: wild.extent(),
            };
            let (src_subresource, dst_subresource) = (wild.layers(), wild.layers());
            let (src_offset, dst_offset, extent) = (wild.offset(0), wild.offset(0), wild.extent());
            let copy = vk::ImageCopy { src_subresource, src_offset, dst_subresource, dst_offset, extent };
            let resolve =
                vk::ImageResolve { src_subresource, src_offset, dst_subresource, dst_offset, extent };
            let (src_offsets, dst_offsets) = ([src_offset, wild.offset(1)], [dst_offset, wild.offset(1)]);
            let blit = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
            let [base_mip_level, level_count, base_array_layer, layer_count] =
                [0, 1, 0, 1].map(|it| wild.or(it));
            let range = vk::ImageSubresourceRange {
                aspect_mask: COLOR,
                base_mip_level,
                level_count,
                base_array_layer,
                layer_count,
            };
            let (handle, filter) = (commands.handle, wild.pick(&[vk::Filter::NEAREST, vk::Filter::LINEAR]));
            // SAFETY: the handles are valid, and the numbers are what is under test.
            unsafe {
                gpu.cmd_copy_buffer_to_image(handle, *buffer.handle, image, GENERAL, &[upload]);
                gpu.cmd_copy_image_to_buffer(handle, image, GENERAL, *buffer.handle, &[upload]);
                gpu.cmd_copy_image(handle, source.handle, GENERAL, image, GENERAL, &[copy]);
                gpu.cmd_resolve_image(handle, multisampled.handle, GENERAL, image, GENERAL, &[resolve]);
                gpu.cmd_blit_image(handle, source.handle, GENERAL, image, GENERAL, &[blit], filter);
                gpu.cmd_clear_color_image(handle, image, GENERAL, &vk::ClearColorValue::default(), &[range]);
            }
        }
    });
    target.assert_written_only_inside();
}
