//! Images, their views and their contents.

use bytemuck::Pod;
use vulkanalia::vk::{FormatFeatureFlags as Feature, ImageAspectFlags as Aspect, ImageUsageFlags as Usage};

use crate::prelude::*;

/// Describes an image: `ImageInfo { levels: 4, ..ImageInfo::new(format, 8, 8) }`.
#[derive(Clone, Copy, Debug)]
pub struct ImageInfo {
    pub format: vk::Format,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub levels: u32,
    pub layers: u32,
    pub samples: vk::SampleCountFlags,
    /// The type of the image's own view. The image's type and cube compatibility follow from it.
    pub view_type: vk::ImageViewType,
    /// `None` asks for every usage that the format has.
    pub usage: Option<Usage>,
    pub flags: vk::ImageCreateFlags,
    /// What the views of a planar image convert its colours with.
    pub conversion: Option<vk::SamplerYcbcrConversion>,
}

/// One level of one layer. An empty aspect stands for colour, or else depth, or else stencil.
#[derive(Clone, Copy, Debug, Default)]
pub struct Subresource {
    pub level: u32,
    pub layer: u32,
    pub aspect: Aspect,
}

/// An image in the `GENERAL` layout, with a view of all of it.
pub struct Image {
    pub handle: vk::Image,
    pub view: Owned<vk::ImageView>,
    pub info: ImageInfo,
    /// Absent when the image is a swapchain's.
    _storage: Option<(Owned<vk::Image>, Owned<vk::DeviceMemory>)>,
}

impl ImageInfo {
    pub fn new(format: vk::Format, width: u32, height: u32) -> Self {
        Self {
            format,
            width,
            height,
            depth: 1,
            levels: 1,
            layers: 1,
            samples: vk::SampleCountFlags::_1,
            view_type: vk::ImageViewType::_2D,
            usage: None,
            flags: vk::ImageCreateFlags::empty(),
            conversion: None,
        }
    }

    pub fn extent(&self, level: u32) -> vk::Extent3D {
        let [width, height, depth] = [self.width, self.height, self.depth].map(|size| (size >> level).max(1));
        vk::Extent3D { width, height, depth }
    }

    /// Every aspect, level and layer.
    pub fn whole(&self) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange {
            aspect_mask: aspects(self.format),
            base_mip_level: 0,
            level_count: self.levels,
            base_array_layer: 0,
            layer_count: self.layers,
        }
    }

    /// For making the image by hand.
    pub fn create_info<'a>(&self, usage: Usage) -> vk::ImageCreateInfoBuilder<'a> {
        use vk::ImageViewType as View;
        let (image_type, flags) = match self.view_type {
            View::_1D | View::_1D_ARRAY => (vk::ImageType::_1D, self.flags),
            View::_3D => (vk::ImageType::_3D, self.flags),
            View::CUBE | View::CUBE_ARRAY => {
                (vk::ImageType::_2D, self.flags | vk::ImageCreateFlags::CUBE_COMPATIBLE)
            }
            _ => (vk::ImageType::_2D, self.flags),
        };
        vk::ImageCreateInfo::builder()
            .flags(flags)
            .image_type(image_type)
            .format(self.format)
            .extent(self.extent(0))
            .mip_levels(self.levels)
            .array_layers(self.layers)
            .samples(self.samples)
            .usage(usage)
    }

    fn usage_on(&self, gpu: &Gpu) -> Usage {
        let features = gpu.format_properties(self.format).optimal_tiling_features;
        let mut usage = [
            (Feature::TRANSFER_SRC, Usage::TRANSFER_SRC),
            (Feature::TRANSFER_DST, Usage::TRANSFER_DST),
            (Feature::SAMPLED_IMAGE, Usage::SAMPLED),
            (Feature::STORAGE_IMAGE, Usage::STORAGE),
            (Feature::COLOR_ATTACHMENT, Usage::COLOR_ATTACHMENT | Usage::INPUT_ATTACHMENT),
            (Feature::DEPTH_STENCIL_ATTACHMENT, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::INPUT_ATTACHMENT),
        ]
        .into_iter()
        .filter_map(|(feature, usage)| features.contains(feature).then_some(usage))
        .collect::<Usage>();
        if self.samples != vk::SampleCountFlags::_1 {
            usage.remove(Usage::STORAGE);
        }
        self.usage.unwrap_or(usage)
    }

    fn copy_region(&self, at: Subresource) -> vk::BufferImageCopy {
        let aspects = aspects(self.format);
        let default_aspect = if aspects.contains(Aspect::DEPTH) { Aspect::DEPTH } else { aspects };
        let image_subresource = vk::ImageSubresourceLayers {
            aspect_mask: if at.aspect.is_empty() { default_aspect } else { at.aspect },
            mip_level: at.level,
            base_array_layer: at.layer,
            layer_count: 1,
        };
        vk::BufferImageCopy { image_subresource, image_extent: self.extent(at.level), ..Default::default() }
    }
}

pub(crate) fn aspects(format: vk::Format) -> Aspect {
    use vk::Format as F;
    match format {
        F::UNDEFINED => Aspect::empty(),
        F::D16_UNORM | F::X8_D24_UNORM_PACK32 | F::D32_SFLOAT => Aspect::DEPTH,
        F::S8_UINT => Aspect::STENCIL,
        F::D16_UNORM_S8_UINT | F::D24_UNORM_S8_UINT | F::D32_SFLOAT_S8_UINT => {
            Aspect::DEPTH | Aspect::STENCIL
        }
        _ => Aspect::COLOR,
    }
}

impl Gpu {
    /// An image with undefined contents.
    pub fn image(&self, info: ImageInfo) -> Image {
        let create_info = info.create_info(info.usage_on(self));
        // SAFETY: the memory is made to fit the image.
        let (handle, memory) = unsafe {
            let handle = self.own(self.create_image(&create_info, None).expect("vkCreateImage"));
            let memory = self.allocate(self.get_image_memory_requirements(*handle));
            self.bind_image_memory(*handle, *memory, 0).expect("vkBindImageMemory");
            (handle, memory)
        };
        let borrowed = Image::borrowed(self, *handle, info);
        let image = Image { _storage: Some((handle, memory)), ..borrowed };
        self.run(|commands| {
            commands.transition(&image, vk::ImageLayout::UNDEFINED, vk::ImageLayout::GENERAL)
        });
        image
    }

    /// An image whose first level and layer hold `texels`.
    pub fn image_with<T: Pod>(&self, info: ImageInfo, texels: &[T]) -> Image {
        let image = self.image(info);
        image.write(Subresource::default(), texels);
        image
    }
}

impl Image {
    pub fn borrowed(gpu: &Gpu, handle: vk::Image, info: ImageInfo) -> Self {
        Self { handle, view: create_view(gpu, handle, &info, |_| {}), info, _storage: None }
    }

    /// Another view: `edit` changes the description of the image's own.
    pub fn view_with(&self, edit: impl FnOnce(&mut vk::ImageViewCreateInfo)) -> Owned<vk::ImageView> {
        create_view(&self.view.gpu, self.handle, &self.info, edit)
    }

    /// Fills a subresource with tightly packed texels or blocks, and waits.
    pub fn write<T: Pod>(&self, at: Subresource, texels: &[T]) {
        let gpu = &self.view.gpu;
        let staging = gpu.buffer(texels);
        let regions = [self.info.copy_region(at)];
        // SAFETY: the buffer outlives the commands.
        gpu.run(|commands| unsafe {
            let layout = vk::ImageLayout::GENERAL;
            gpu.cmd_copy_buffer_to_image(commands.handle, *staging.handle, self.handle, layout, &regions);
        });
    }

    /// The first level and layer, row by row. `T` is one texel, such as `[u8; 4]`.
    pub fn read<T: Pod>(&self) -> Vec<T> {
        self.read_at(Subresource::default())
    }

    pub fn read_at<T: Pod>(&self, at: Subresource) -> Vec<T> {
        let gpu = &self.view.gpu;
        let vk::Extent3D { width, height, depth } = self.info.extent(at.level);
        let staging = gpu.zeroed_buffer(width as usize * height as usize * depth as usize * size_of::<T>());
        let regions = [self.info.copy_region(at)];
        // SAFETY: the buffer outlives the commands, and has room for one `T` a texel.
        gpu.run(|commands| unsafe {
            let layout = vk::ImageLayout::GENERAL;
            gpu.cmd_copy_image_to_buffer(commands.handle, self.handle, layout, *staging.handle, &regions);
        });
        staging.read()
    }
}

fn create_view(
    gpu: &Gpu,
    image: vk::Image,
    info: &ImageInfo,
    edit: impl FnOnce(&mut vk::ImageViewCreateInfo),
) -> Owned<vk::ImageView> {
    let mut view = vk::ImageViewCreateInfo {
        image,
        view_type: info.view_type,
        format: info.format,
        subresource_range: info.whole(),
        ..Default::default()
    };
    let named =
        info.conversion.map(|conversion| vk::SamplerYcbcrConversionInfo { conversion, ..Default::default() });
    view.next = named.as_ref().map_or(std::ptr::null(), |named| std::ptr::from_ref(named).cast());
    edit(&mut view);
    // SAFETY: the image is alive and bound to memory.
    gpu.own(unsafe { gpu.create_image_view(&view, None) }.expect("vkCreateImageView"))
}
