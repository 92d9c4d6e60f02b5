//! Blits: a sampler reads the source at the centre of each texel of the target.

use std::mem::offset_of;

use tickpipe_shader::builder::{Ptr, U32, Words};
use vulkanalia_sys as vk;

use super::{Region, aspects};
use crate::fields::part;
use crate::format::{Format, pack};
use crate::image::{Image, ImageView};
use crate::sample::{Dimensions, Lod, Lookup, Sampler, SamplerData, SamplerKey, Texture, ViewData, ViewKey};
use crate::{Error, Renderer};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    view: ViewKey,
    sampler: SamplerKey,
    is_3d: bool,
}

#[repr(C)]
struct Source {
    view: ViewData,
    sampler: SamplerData,
    axes: [Mapping; 3],
}

/// Texel `i` of the target region reads the source at `start + (i + 0.5) * step`.
#[derive(Clone, Copy)]
#[repr(C)]
struct Mapping {
    start: f32,
    step: f32,
}

impl Mapping {
    /// Either pair of bounds may run backwards.
    fn new(source: [i32; 2], target: [i32; 2]) -> Self {
        let length = |[from, to]: [i32; 2]| to as f32 - from as f32;
        let start = source[usize::from(target[0] > target[1])] as f32;
        Self { start, step: length(source) / length(target) }
    }
}

impl Renderer {
    pub fn blit_image(
        &mut self,
        source: &Image,
        target: &Image,
        blit: &vk::ImageBlit,
        filter: vk::Filter,
    ) -> Result<(), Error> {
        let (from, to) = (bounds(blit.src_offsets), bounds(blit.dst_offsets));
        let is_3d = source.description().kind == vk::ImageType::_3D;
        let mut axes = [
            Mapping::new(from[0], to[0]),
            Mapping::new(from[1], to[1]),
            Mapping::new(
                planes(source, blit.src_subresource, from[2]),
                planes(target, blit.dst_subresource, to[2]),
            ),
        ];
        let is_unscaled = axes.iter().all(|axis| axis.step == 1.0);
        if !is_3d {
            // A layer's coordinate is its index rather than its centre.
            axes[2].start -= 0.5;
        }

        for aspect in aspects(source, blit.src_subresource.aspect_mask) {
            let rows = region(blit.dst_subresource, to).stack(target, aspect);
            if is_unscaled && source.description().format == target.description().format {
                self.copy_stack(&region(blit.src_subresource, from).stack(source, aspect), &rows)?;
                continue;
            }
            let view =
                ViewData::of_image(&ImageView::of_level(*source, aspect, blit.src_subresource.mip_level));
            // At the centre of a texel, both filters give that texel.
            let sampler = clamping_sampler(if is_unscaled { vk::Filter::NEAREST } else { filter });
            let key = Key { view: view.key, sampler: sampler.key, is_3d };
            let (source, format) = (Source { view, sampler, axes }, rows.format);
            // SAFETY: the key is that of this view and sampler, and a sampler stays inside its view.
            unsafe {
                self.convert(key.clone(), &source, &rows, |source, at| blit_texel(&key, format, source, at))?
            };
        }
        Ok(())
    }
}

fn bounds([from, to]: [vk::Offset3D; 2]) -> [[i32; 2]; 3] {
    [[from.x, to.x], [from.y, to.y], [from.z, to.z]]
}

/// The bounds along the third axis: the slices of a 3D image, or the layers of any other.
fn planes(image: &Image, subresource: vk::ImageSubresourceLayers, slices: [i32; 2]) -> [i32; 2] {
    let (description, first) = (image.description(), subresource.base_array_layer);
    match description.kind {
        vk::ImageType::_3D => slices,
        _ => {
            [first, first.saturating_add(subresource.layer_count)].map(|at| at.min(description.layers) as i32)
        }
    }
}

fn region(subresource: vk::ImageSubresourceLayers, bounds: [[i32; 2]; 3]) -> Region {
    let [x, y, z] = bounds.map(|[from, to]| from.min(to));
    Region {
        subresource,
        offset: vk::Offset3D { x, y, z },
        blocks: bounds.map(|[from, to]| from.abs_diff(to)),
    }
}

fn clamping_sampler(filter: vk::Filter) -> SamplerData {
    let clamp = vk::SamplerAddressMode::CLAMP_TO_EDGE;
    SamplerData::new(&vk::SamplerCreateInfo {
        mag_filter: filter,
        min_filter: filter,
        address_mode_u: clamp,
        address_mode_v: clamp,
        address_mode_w: clamp,
        unnormalized_coordinates: vk::TRUE,
        ..Default::default()
    })
}

fn blit_texel<'b>(key: &Key, format: Format, source: Ptr<'b>, at: [U32<'b>; 3]) -> Words<'b> {
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let offset = offset_of!(Source, axes) + axis * size_of::<Mapping>();
        let [start, step] = source.read_words(offset as u32).map(U32::as_f32);
        (at[axis].as_i32().to_f32() + 0.5).mul_add(step, start)
    });
    let texture = Texture {
        key: key.view,
        data: part!(source, Source, view),
        dimensions: if key.is_3d { Dimensions::Three } else { Dimensions::Two },
        is_arrayed: !key.is_3d,
        wants_short_code: false,
    };
    let sampler = Sampler { key: key.sampler, data: part!(source, Source, sampler) };
    let lod = Lod::Explicit(source.builder().f32(0.0));
    let lookup = Lookup { coordinates: [x, y, z, z], lod, min_lod: None, offset: None, reference: None };
    pack(format, texture.sample(&sampler, &lookup))
}
