//! Copies to, from and between images that the application's own thread carries out, at once.
//!
//! They are the queue's copies, on a renderer without workers. The `MEMCPY` flag needs no code: its form of a
//! subresource is ours to choose, and we choose the rows without padding that these copies give anyway.

use std::ffi::c_void;
use std::num::NonZeroUsize;
use std::ptr::NonNull;
use std::sync::Arc;

use tickpipe_rasterizer::memory::Memory;
use tickpipe_rasterizer::{Executor, Renderer, Settings};
use tickpipe_wsi::start_thread;

use super::image::Image;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, array, entry_points};
use crate::vk;

entry_points! {
    PFN_vkCopyMemoryToImage => copy_memory_to_image(_, info),
    PFN_vkCopyImageToMemory => copy_image_to_memory(_, info),
    PFN_vkCopyImageToImage => copy_image_to_image(_, info),
    PFN_vkTransitionImageLayout => transition_layout(_, _, _),
}

/// A copy compiles nothing, so any executor will do.
fn renderer() -> Renderer {
    let settings = Settings { threads: NonZeroUsize::MIN, executor: Executor::Interpreter };
    Renderer::new(settings, &Arc::default(), start_thread)
}

/// # Safety
/// `pointer` leads to all the bytes that its region describes, and only that region is copied.
unsafe fn host_memory(pointer: *const c_void) -> Result<Memory> {
    let start = NonNull::new(pointer.cast_mut().cast());
    let start = start.ok_or_else(|| Error::misuse("the pHostPointer of a copy is null"))?;
    // SAFETY: the caller's promise.
    Ok(unsafe { Memory::without_end(start) })
}

/// Either kind of region, as that of a buffer which begins at the host pointer.
macro_rules! buffer_region {
    ($region:ident) => {
        vk::BufferImageCopy {
            buffer_offset: 0,
            buffer_row_length: $region.memory_row_length,
            buffer_image_height: $region.memory_image_height,
            image_subresource: $region.image_subresource,
            image_offset: $region.image_offset,
            image_extent: $region.image_extent,
        }
    };
}

unsafe fn copy_memory_to_image(info: &vk::CopyMemoryToImageInfo) -> Result<()> {
    // SAFETY: the image is alive, and the regions valid.
    unsafe {
        let (image, mut renderer) = (Image::get(info.dst_image).texels()?, renderer());
        for region in array(info.regions, info.region_count) {
            renderer.copy_buffer_to_image(
                host_memory(region.host_pointer)?,
                &image,
                &buffer_region!(region),
            )?;
        }
    }
    Ok(())
}

unsafe fn copy_image_to_memory(info: &vk::CopyImageToMemoryInfo) -> Result<()> {
    // SAFETY: the image is alive, and the regions valid.
    unsafe {
        let (image, mut renderer) = (Image::get(info.src_image).texels()?, renderer());
        for region in array(info.regions, info.region_count) {
            renderer.copy_image_to_buffer(
                &image,
                host_memory(region.host_pointer)?,
                &buffer_region!(region),
            )?;
        }
    }
    Ok(())
}

unsafe fn copy_image_to_image(info: &vk::CopyImageToImageInfo) -> Result<()> {
    // SAFETY: the images are alive, and the regions valid.
    let (source, target, regions) = unsafe {
        (
            Image::get(info.src_image).texels()?,
            Image::get(info.dst_image).texels()?,
            array(info.regions, info.region_count),
        )
    };
    let mut renderer = renderer();
    for &vk::ImageCopy2 { src_subresource, src_offset, dst_subresource, dst_offset, extent, .. } in regions {
        let region = vk::ImageCopy { src_subresource, src_offset, dst_subresource, dst_offset, extent };
        renderer.copy_image(&source, &target, &region)?;
    }
    Ok(())
}

/// Images have one layout.
fn transition_layout() -> Result<()> {
    Ok(())
}
