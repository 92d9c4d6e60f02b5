//! `VkImageView`.

use std::sync::Arc;

use tickpipe_rasterizer::image::{self as texels, BlockView};
use tickpipe_rasterizer::sample::ViewData;

use super::image::Image;
use super::registry::Registry;
use super::ycbcr::YcbcrConversion;
use crate::error::Result;
use crate::ffi::{ApiObject, api_object, destroy, entry_points, extension};
use crate::physical_device::formats::supported_format;
use crate::vk;

entry_points! {
    PFN_vkCreateImageView => create_view(registry, info, _, view),
    PFN_vkDestroyImageView => destroy::<ImageView>(_, view, _),
}

pub(crate) struct ImageView {
    pub(crate) view: texels::ImageView,
    pub(crate) descriptor: ViewData,
    /// Has the queue decode the blocks that shaders store through the view.
    _blocks: Option<Arc<BlockView>>,
}

api_object!(ImageView, vk::ImageView, "image view");

unsafe fn create_view(
    registry: &Registry,
    info: &vk::ImageViewCreateInfo,
    handle: &mut vk::ImageView,
) -> Result<()> {
    // SAFETY: the image is alive.
    let image = unsafe { Image::get(info.image) };
    let (is_storage, image) = (image.usage.contains(vk::ImageUsageFlags::STORAGE), image.texels()?);
    let tiling = image.description().tiling;
    let format =
        supported_format(info.format, "an image view", |format| !format.image_features(tiling).is_empty())?;
    // SAFETY: the chain is valid, and the conversion null or alive.
    let ycbcr = unsafe {
        let named = extension::<vk::SamplerYcbcrConversionInfo>(info.next);
        named.and_then(|named| YcbcrConversion::get_optional(named.conversion))
    };
    let components = ycbcr.map_or(info.components, |ycbcr| ycbcr.components);
    let view = texels::ImageView::new(image, info.view_type, format, components, info.subresource_range);
    let blocks = (is_storage && view.is_of_blocks()).then(|| registry.add_block_view(view));
    let descriptor = match &blocks {
        // SAFETY: the registry keeps it in place for as long as the device.
        Some(blocks) => unsafe { ViewData::of_blocks(blocks) },
        None => ViewData::of_image(&view).with_conversion(ycbcr.map(|it| it.conversion).unwrap_or_default()),
    };
    *handle = ImageView { view, descriptor, _blocks: blocks }.into_handle()?;
    Ok(())
}
