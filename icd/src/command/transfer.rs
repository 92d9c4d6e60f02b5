//! Commands that copy, fill, clear, blit and resolve.
//!
//! The `2` forms add nothing to a region but a `pNext`, so here they are the ones expressed through
//! the older forms.

use std::ffi::c_void;

use super::{Command, Recorder, Transfer};
use crate::error::Result;
use crate::ffi::{ApiObject, Object, array, bytes, entry_points};
use crate::resource::buffer::Buffer;
use crate::resource::image::Image;
use crate::vk;

entry_points! {
    PFN_vkCmdCopyBuffer => copy_buffer(recorder, source, target, [regions]),
    PFN_vkCmdCopyBufferToImage => copy_buffer_to_image(recorder, source, target, _, [regions]),
    PFN_vkCmdCopyImageToBuffer => copy_image_to_buffer(recorder, source, _, target, [regions]),
    PFN_vkCmdCopyImage => copy_image(recorder, source, _, target, _, [regions]),
    PFN_vkCmdBlitImage => blit_image(recorder, source, _, target, _, [regions], filter),
    PFN_vkCmdResolveImage => resolve_image(recorder, source, _, target, _, [regions]),
    PFN_vkCmdCopyBuffer2 => copy_buffer2(recorder, info),
    PFN_vkCmdCopyBufferToImage2 => copy_buffer_to_image2(recorder, info),
    PFN_vkCmdCopyImageToBuffer2 => copy_image_to_buffer2(recorder, info),
    PFN_vkCmdCopyImage2 => copy_image2(recorder, info),
    PFN_vkCmdBlitImage2 => blit_image2(recorder, info),
    PFN_vkCmdResolveImage2 => resolve_image2(recorder, info),
    PFN_vkCmdUpdateBuffer => update_buffer(recorder, target, offset, size, data),
    PFN_vkCmdFillBuffer => fill_buffer(recorder, target, offset, size, value),
    PFN_vkCmdClearColorImage => clear_color(recorder, target, _, value, [ranges]),
    PFN_vkCmdClearDepthStencilImage => clear_depth_stencil(recorder, target, _, value, [ranges]),
}

fn record_each<Region: Copy>(
    recorder: &mut Recorder,
    regions: &[Region],
    make: impl Fn(Region) -> Result<Transfer>,
) {
    for &region in regions {
        match make(region) {
            Ok(transfer) => recorder.push_boxed(Command::Transfer, transfer),
            Err(error) => return recorder.fail(error),
        }
    }
}

fn copy_buffer(recorder: &mut Recorder, source: &Buffer, target: &Buffer, regions: &[vk::BufferCopy]) {
    record_each(recorder, regions, |vk::BufferCopy { src_offset, dst_offset, size }| {
        Ok(Transfer::CopyBuffer(source.range(src_offset, size), target.range(dst_offset, size)))
    });
}

fn copy_buffer_to_image(
    recorder: &mut Recorder,
    source: &Buffer,
    target: &Object<Image>,
    regions: &[vk::BufferImageCopy],
) {
    record_each(recorder, regions, |region| {
        Ok(Transfer::BufferToImage(source.span(), target.texels()?, region))
    });
}

fn copy_image_to_buffer(
    recorder: &mut Recorder,
    source: &Object<Image>,
    target: &Buffer,
    regions: &[vk::BufferImageCopy],
) {
    record_each(recorder, regions, |region| {
        Ok(Transfer::ImageToBuffer(source.texels()?, target.span(), region))
    });
}

fn copy_image(
    recorder: &mut Recorder,
    source: &Object<Image>,
    target: &Object<Image>,
    regions: &[vk::ImageCopy],
) {
    record_each(recorder, regions, |region| {
        Ok(Transfer::CopyImage(source.texels()?, target.texels()?, region))
    });
}

fn blit_image(
    recorder: &mut Recorder,
    source: &Object<Image>,
    target: &Object<Image>,
    regions: &[vk::ImageBlit],
    filter: vk::Filter,
) {
    record_each(recorder, regions, |region| {
        Ok(Transfer::Blit(source.texels()?, target.texels()?, region, filter))
    });
}

fn resolve_image(
    recorder: &mut Recorder,
    source: &Object<Image>,
    target: &Object<Image>,
    regions: &[vk::ImageResolve],
) {
    record_each(recorder, regions, |region| {
        Ok(Transfer::Resolve(source.texels()?, target.texels()?, region))
    });
}

/// The regions of a `2` command, each as a list of one structure of the older type with the same members.
macro_rules! older_regions {
    ($info:ident as BufferImageCopy) => {
        older_regions!($info as BufferImageCopy {
            buffer_offset, buffer_row_length, buffer_image_height, image_subresource, image_offset, image_extent
        })
    };
    ($info:ident as $older:ident { $($member:ident),* }) => {
        array($info.regions, $info.region_count).iter().map(|region| [vk::$older { $($member: region.$member),* }])
    };
}

unsafe fn copy_buffer2(recorder: &mut Recorder, info: &vk::CopyBufferInfo2) {
    // SAFETY: the handles are alive and the regions valid.
    unsafe {
        let regions = older_regions! { info as BufferCopy { src_offset, dst_offset, size } };
        for region in regions {
            copy_buffer(recorder, Buffer::get(info.src_buffer), Buffer::get(info.dst_buffer), &region);
        }
    }
}

unsafe fn copy_buffer_to_image2(recorder: &mut Recorder, info: &vk::CopyBufferToImageInfo2) {
    // SAFETY: the handles are alive and the regions valid.
    unsafe {
        let regions = older_regions!(info as BufferImageCopy);
        for region in regions {
            copy_buffer_to_image(recorder, Buffer::get(info.src_buffer), Image::get(info.dst_image), &region);
        }
    }
}

unsafe fn copy_image_to_buffer2(recorder: &mut Recorder, info: &vk::CopyImageToBufferInfo2) {
    // SAFETY: the handles are alive and the regions valid.
    unsafe {
        let regions = older_regions!(info as BufferImageCopy);
        for region in regions {
            copy_image_to_buffer(recorder, Image::get(info.src_image), Buffer::get(info.dst_buffer), &region);
        }
    }
}

unsafe fn copy_image2(recorder: &mut Recorder, info: &vk::CopyImageInfo2) {
    // SAFETY: the handles are alive and the regions valid.
    unsafe {
        let regions = older_regions! { info as ImageCopy {
            src_subresource, src_offset, dst_subresource, dst_offset, extent
        }};
        for region in regions {
            copy_image(recorder, Image::get(info.src_image), Image::get(info.dst_image), &region);
        }
    }
}

unsafe fn blit_image2(recorder: &mut Recorder, info: &vk::BlitImageInfo2) {
    // SAFETY: the handles are alive and the regions valid.
    unsafe {
        let regions = older_regions! { info as ImageBlit {
            src_subresource, src_offsets, dst_subresource, dst_offsets
        }};
        for region in regions {
            blit_image(
                recorder,
                Image::get(info.src_image),
                Image::get(info.dst_image),
                &region,
                info.filter,
            );
        }
    }
}

unsafe fn resolve_image2(recorder: &mut Recorder, info: &vk::ResolveImageInfo2) {
    // SAFETY: the handles are alive and the regions valid.
    unsafe {
        let regions = older_regions! { info as ImageResolve {
            src_subresource, src_offset, dst_subresource, dst_offset, extent
        }};
        for region in regions {
            resolve_image(recorder, Image::get(info.src_image), Image::get(info.dst_image), &region);
        }
    }
}

unsafe fn update_buffer(
    recorder: &mut Recorder,
    target: &Buffer,
    offset: u64,
    size: u64,
    data: *const c_void,
) {
    // SAFETY: the data has that many bytes.
    let data = unsafe { bytes(data, size as usize) };
    let mut copy = Vec::new();
    if let Err(error) = copy.try_reserve_exact(data.len()) {
        return recorder.fail(error.into());
    }
    copy.extend_from_slice(data);
    recorder.push_boxed(Command::Transfer, Transfer::UpdateBuffer(copy, target.range(offset, size)));
}

fn fill_buffer(recorder: &mut Recorder, target: &Buffer, offset: u64, size: u64, value: u32) {
    let range = target.range(offset, size);
    let whole_words = range.slice(0, range.len() & !3);
    recorder.push_boxed(Command::Transfer, Transfer::FillBuffer(value, whole_words));
}

fn clear_color(
    recorder: &mut Recorder,
    target: &Object<Image>,
    value: &vk::ClearColorValue,
    ranges: &[vk::ImageSubresourceRange],
) {
    record_each(recorder, ranges, |range| Ok(Transfer::ClearColor(*value, target.texels()?, range)));
}

fn clear_depth_stencil(
    recorder: &mut Recorder,
    target: &Object<Image>,
    value: &vk::ClearDepthStencilValue,
    ranges: &[vk::ImageSubresourceRange],
) {
    record_each(recorder, ranges, |range| Ok(Transfer::ClearDepthStencil(*value, target.texels()?, range)));
}
