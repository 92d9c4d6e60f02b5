//! Passes (dynamic rendering) and the draws inside them.

use std::ops::Range;

use crate::image::aspects;
use crate::prelude::*;

/// An image that a pass draws to. What is drawn is stored.
#[derive(Clone, Copy)]
pub struct Attachment<'a> {
    pub image: &'a Image,
    pub info: vk::RenderingAttachmentInfo,
}

impl<'a> Attachment<'a> {
    /// Keeps what the image holds.
    pub fn load(image: &'a Image) -> Self {
        let info = vk::RenderingAttachmentInfo::builder()
            .image_view(*image.view)
            .image_layout(vk::ImageLayout::GENERAL)
            .load_op(vk::AttachmentLoadOp::LOAD)
            .store_op(vk::AttachmentStoreOp::STORE);
        Self { image, info: info.build() }
    }

    pub fn clear(image: &'a Image, color: [f32; 4]) -> Self {
        Self::clear_to(image, vk::ClearValue { color: vk::ClearColorValue { float32: color } })
    }

    pub fn clear_depth_stencil(image: &'a Image, depth: f32, stencil: u32) -> Self {
        Self::clear_to(image, vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil } })
    }

    fn clear_to(image: &'a Image, value: vk::ClearValue) -> Self {
        let mut attachment = Self::load(image);
        attachment.info.load_op = vk::AttachmentLoadOp::CLEAR;
        attachment.info.clear_value = value;
        attachment
    }

    pub fn resolved_to(mut self, target: &'a Image, mode: vk::ResolveModeFlags) -> Self {
        self.info.resolve_mode = mode;
        self.info.resolve_image_view = *target.view;
        self.info.resolve_image_layout = vk::ImageLayout::GENERAL;
        self
    }
}

/// What a pass draws to.
#[derive(Clone, Default)]
pub struct Pass<'a> {
    pub colors: Vec<Attachment<'a>>,
    pub depth_stencil: Option<Attachment<'a>>,
    /// `None` is the whole of the first attachment.
    pub area: Option<vk::Rect2D>,
    pub view_mask: u32,
}

impl<'a> Pass<'a> {
    pub fn new(colors: &[Attachment<'a>]) -> Self {
        Self { colors: colors.to_vec(), ..Self::default() }
    }

    pub fn with_depth_stencil(self, attachment: Attachment<'a>) -> Self {
        Self { depth_stencil: Some(attachment), ..self }
    }
}

impl Commands {
    /// Records a pass around `draw`, with viewport and scissor set to its area.
    pub fn render(&self, pass: &Pass, draw: impl FnOnce()) {
        let first = pass.colors.iter().chain(&pass.depth_stencil).next().map(|first| first.image.info);
        let whole = first.map(|ImageInfo { width, height, .. }| vk::Rect2D {
            offset: vk::Offset2D::default(),
            extent: vk::Extent2D { width, height },
        });
        let area = pass.area.or(whole).expect("a pass needs an attachment or an area");
        let colors: Vec<_> = pass.colors.iter().map(|color| color.info).collect();
        let mut info = vk::RenderingInfo::builder()
            .render_area(area)
            .layer_count(first.map_or(1, |first| first.layers))
            .view_mask(pass.view_mask)
            .color_attachments(&colors);
        if let Some(attachment) = &pass.depth_stencil {
            let aspects = aspects(attachment.image.info.format);
            if aspects.contains(vk::ImageAspectFlags::DEPTH) {
                info = info.depth_attachment(&attachment.info);
            }
            if aspects.contains(vk::ImageAspectFlags::STENCIL) {
                info = info.stencil_attachment(&attachment.info);
            }
        }
        // SAFETY: the buffer is recording, outside any pass.
        unsafe { self.gpu().cmd_begin_rendering(self.handle, &info) };
        self.set_viewport(vk::Viewport {
            x: area.offset.x as f32,
            y: area.offset.y as f32,
            width: area.extent.width as f32,
            height: area.extent.height as f32,
            min_depth: 0.0,
            max_depth: 1.0,
        });
        self.set_scissor(area);
        draw();
        // SAFETY: the pass was begun above.
        unsafe { self.gpu().cmd_end_rendering(self.handle) };
    }

    pub fn set_viewport(&self, viewport: vk::Viewport) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu().cmd_set_viewport(self.handle, 0, &[viewport]) }
    }

    pub fn set_scissor(&self, scissor: vk::Rect2D) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu().cmd_set_scissor(self.handle, 0, &[scissor]) }
    }

    pub fn bind_vertex_buffers(&self, buffers: &[&Buffer]) {
        let handles: Vec<_> = buffers.iter().map(|buffer| *buffer.handle).collect();
        // SAFETY: the buffer is recording, and there is an offset for each handle.
        unsafe { self.gpu().cmd_bind_vertex_buffers(self.handle, 0, &handles, &vec![0; handles.len()]) }
    }

    pub fn bind_index_buffer(&self, buffer: &Buffer, index_type: vk::IndexType) {
        // SAFETY: the buffer is recording.
        unsafe { self.gpu().cmd_bind_index_buffer(self.handle, *buffer.handle, 0, index_type) }
    }

    pub fn draw(&self, vertices: Range<u32>, instances: Range<u32>) {
        let (count, instance_count) = (vertices.len() as u32, instances.len() as u32);
        // SAFETY: the buffer is recording.
        unsafe { self.gpu().cmd_draw(self.handle, count, instance_count, vertices.start, instances.start) }
    }

    pub fn draw_indexed(&self, indices: Range<u32>, vertex_offset: i32, instances: Range<u32>) {
        let (count, instance_count) = (indices.len() as u32, instances.len() as u32);
        // SAFETY: the buffer is recording.
        unsafe {
            self.gpu().cmd_draw_indexed(
                self.handle,
                count,
                instance_count,
                indices.start,
                vertex_offset,
                instances.start,
            )
        }
    }
}
