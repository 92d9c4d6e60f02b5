//! `VkImage`. `vkBindImageMemory2` can name a swapchain, so it is in `wsi::alias`.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use tickpipe_rasterizer::image::{self as texels, ImageDescription, ImageLayout};
use tickpipe_rasterizer::memory::Memory;

use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Object, Shared, api_object, destroy, entry_points, extension, extension_mut};
use crate::memory::{self, DeviceMemory};
use crate::physical_device::formats::supported_format;
use crate::physical_device::limits::MAX_ALLOCATION_SIZE;
use crate::vk;

entry_points! {
    PFN_vkCreateImage => create_image(_, info, _, image),
    PFN_vkDestroyImage => destroy::<Image>(_, image, _),
    PFN_vkGetImageMemoryRequirements => get_requirements(_, image, requirements),
    PFN_vkGetImageMemoryRequirements2 => get_requirements2(_, info, requirements),
    PFN_vkGetDeviceImageMemoryRequirements => get_requirements_in_advance(_, info, requirements),
    PFN_vkGetImageSubresourceLayout => get_subresource_layout(_, image, subresource, layout),
    PFN_vkGetImageSubresourceLayout2 => get_subresource_layout2(_, image, subresource, layout),
    PFN_vkGetDeviceImageSubresourceLayout => get_subresource_layout_in_advance(_, info, layout),
    PFN_vkBindImageMemory => bind_memory(_, image, memory, offset),
}

pub(crate) struct Image {
    layout: ImageLayout,
    /// The size of the memory that it asks for.
    footprint: u64,
    pub(super) usage: vk::ImageUsageFlags,
    bound: OnceLock<Bound>,
}

api_object!(Image, vk::Image, "image");

type Owner = Arc<dyn Any + Send + Sync>;

struct Bound {
    texels: texels::Image,
    span: Memory,
    /// Keeps the memory alive, where the application does not.
    _owner: Option<Owner>,
}

impl Image {
    unsafe fn new(info: &vk::ImageCreateInfo) -> Result<Self> {
        // SAFETY: the chain is valid.
        let alias = unsafe { extension::<vk::ImageSwapchainCreateInfoKHR>(info.next) };
        let aliases_swapchain = alias.is_some_and(|alias| alias.swapchain != vk::SwapchainKHR::default());
        if info.flags.contains(vk::ImageCreateFlags::DISJOINT) {
            return Err(Error::missing_feature("disjoint images"));
        }
        let tiling = if aliases_swapchain { vk::ImageTiling::LINEAR } else { info.tiling };
        let format =
            supported_format(info.format, "an image", |format| !format.image_features(tiling).is_empty())?;
        let description = ImageDescription {
            kind: info.image_type,
            format,
            extent: info.extent,
            levels: info.mip_levels,
            layers: info.array_layers,
            samples: info.samples.bits(),
            tiling,
            flags: info.flags,
        };
        let layout = ImageLayout::new(description).filter(|layout| layout.size() <= MAX_ALLOCATION_SIZE);
        let layout = layout.ok_or_else(|| beyond_limits(&description))?;
        // SAFETY: the chain is valid.
        let external = unsafe { extension::<vk::ExternalMemoryImageCreateInfo>(info.next) };
        let footprint = layout.size() + external.map_or(0, |it| memory::padding_for(it.handle_types));
        Ok(Self { layout, footprint, usage: info.usage, bound: OnceLock::new() })
    }

    /// An image over memory that `owner` keeps alive. With linear tiling its rows have no padding.
    ///
    /// # Safety
    /// The chain of `info` is valid.
    pub(crate) unsafe fn over(
        info: &vk::ImageCreateInfo,
        span: Memory,
        owner: Owner,
    ) -> Result<Shared<Self>> {
        // SAFETY: the caller's promise.
        let image = unsafe { Self::new(info) }?.into_shared()?;
        image.bind(span, Some(owner))?;
        Ok(image)
    }
}

impl Object<Image> {
    pub(crate) fn texels(&self) -> Result<texels::Image> {
        Ok(self.bound()?.texels)
    }

    /// Makes it another view of the memory of `original`, which then lives as long as it does.
    pub(crate) fn bind_as_alias_of(&self, original: Shared<Image>) -> Result<()> {
        self.bind(original.bound()?.span, Some(original))
    }

    fn bound(&self) -> Result<&Bound> {
        self.bound.get().ok_or_else(|| Error::misuse(format!("{self} is used before it has memory")))
    }

    fn bind(&self, span: Memory, owner: Option<Owner>) -> Result<()> {
        let texels = texels::Image::new(self.layout, span)
            .ok_or_else(|| Error::misuse(format!("{self} is bound to memory that is too small")))?;
        let texels = if owner.is_some() { texels.with_own_memory() } else { texels };
        let bound = self.bound.set(Bound { texels, span, _owner: owner });
        bound.map_err(|_| Error::misuse(format!("{self} is bound to memory a second time")))
    }
}

fn beyond_limits(description: &ImageDescription) -> Error {
    let &ImageDescription { extent: vk::Extent3D { width, height, depth }, levels, layers, samples, .. } =
        description;
    let explanation = format!(
        "an image of {width}x{height}x{depth} with {levels} levels, {layers} layers and {samples} samples is \
         outside the limits of vkGetPhysicalDeviceImageFormatProperties, such as {MAX_ALLOCATION_SIZE} bytes"
    );
    Error::new(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY, explanation)
}

unsafe fn create_image(info: &vk::ImageCreateInfo, image: &mut vk::Image) -> Result<()> {
    // SAFETY: the chain is valid.
    *image = unsafe { Image::new(info) }?.into_handle()?;
    Ok(())
}

fn get_requirements(image: &Image, requirements: &mut vk::MemoryRequirements) {
    *requirements = memory::requirements(image.footprint);
}

unsafe fn get_requirements2(info: &vk::ImageMemoryRequirementsInfo2, out: &mut vk::MemoryRequirements2) {
    // SAFETY: the image is alive and the output chain valid.
    unsafe { memory::write_requirements(Image::get(info.image).footprint, out) }
}

unsafe fn get_requirements_in_advance(
    info: &vk::DeviceImageMemoryRequirements,
    out: &mut vk::MemoryRequirements2,
) {
    // SAFETY: the create info and the output chain are valid.
    unsafe {
        // An image that cannot be created needs more than can be allocated.
        let size = Image::new(&*info.create_info).map_or(MAX_ALLOCATION_SIZE + 1, |image| image.footprint);
        memory::write_requirements(size, out);
    }
}

fn get_subresource_layout(
    image: &Image,
    subresource: &vk::ImageSubresource,
    layout: &mut vk::SubresourceLayout,
) {
    *layout = image.layout.subresource(*subresource);
}

unsafe fn get_subresource_layout2(
    image: &Image,
    subresource: &vk::ImageSubresource2,
    out: &mut vk::SubresourceLayout2,
) {
    get_subresource_layout(image, &subresource.image_subresource, &mut out.subresource_layout);
    // SAFETY: the chain is valid and ours to write.
    if let Some(copied) = unsafe { extension_mut::<vk::SubresourceHostMemcpySize>(out.next) } {
        copied.size = out.subresource_layout.size;
    }
}

unsafe fn get_subresource_layout_in_advance(
    info: &vk::DeviceImageSubresourceInfo,
    out: &mut vk::SubresourceLayout2,
) {
    // SAFETY: both pointers and the output chain are valid.
    unsafe {
        match Image::new(&*info.create_info) {
            Ok(image) => get_subresource_layout2(&image, &*info.subresource, out),
            Err(_) => out.subresource_layout = vk::SubresourceLayout::default(),
        }
    }
}

pub(crate) fn bind_memory(image: &Object<Image>, memory: &Object<DeviceMemory>, offset: u64) -> Result<()> {
    image.bind(memory.part_for(image, offset, image.layout.size())?, None)
}
