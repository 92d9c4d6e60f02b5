//! `vkCmdResolveImage`: the mean of each pixel's samples.

use std::mem::offset_of;

use tickpipe_shader::builder::{Ptr, U32, Words};
use vulkanalia_sys as vk;

use super::Region;
use crate::fields::part;
use crate::format::{Format, pack_mean};
use crate::image::{Image, ImageView, Stack};
use crate::sample::{Dimensions, Texel, Texture, ViewData, ViewKey};
use crate::{Error, Renderer};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    view: ViewKey,
    samples: u32,
}

#[repr(C)]
struct Source {
    view: ViewData,
    /// The first column, row and layer.
    origin: [u32; 3],
}

impl Renderer {
    pub fn resolve_image(
        &mut self,
        source: &Image,
        target: &Image,
        resolve: &vk::ImageResolve,
    ) -> Result<(), Error> {
        let aspect = vk::ImageAspectFlags::COLOR;
        let rows = Region::new(resolve.dst_subresource, resolve.dst_offset, resolve.extent, source)
            .stack(target, aspect);
        let samples = source.description().samples;
        if rows.format.is_integer() {
            // Integers have no mean: the first sample stands for the pixel.
            let all = Region::new(resolve.src_subresource, resolve.src_offset, resolve.extent, source)
                .stack(source, aspect);
            let first = Stack {
                planes: all.planes / samples,
                plane_pitch: all.plane_pitch * samples as usize,
                ..all
            };
            return self.copy_stack(&first, &rows);
        }
        let view = ViewData::of_image(&ImageView::of_level(*source, aspect, 0));
        let vk::Offset3D { x, y, .. } = resolve.src_offset;
        let source = Source { view, origin: [x as u32, y as u32, resolve.src_subresource.base_array_layer] };
        let key = Key { view: view.key, samples };
        // SAFETY: the key is that of this view, and a fetch stays inside its view.
        unsafe { self.convert(key, &source, &rows, |source, at| mean(key, rows.format, source, at)) }
    }
}

fn mean<'b>(key: Key, format: Format, source: Ptr<'b>, at: [U32<'b>; 3]) -> Words<'b> {
    let origin: [U32<'b>; 3] = source.read_words(offset_of!(Source, origin) as u32);
    let coordinates = [0, 1, 2].map(|axis| origin[axis] + at[axis]);
    let data = part!(source, Source, view);
    let texture = Texture {
        key: key.view,
        data,
        dimensions: Dimensions::Two,
        is_arrayed: true,
        wants_short_code: false,
    };
    let samples = (0..key.samples).map(|sample| {
        texture.fetch(&Texel { coordinates, level: None, sample: Some(source.builder().u32(sample)) })
    });
    pack_mean(format, &samples.collect::<Vec<_>>())
}
