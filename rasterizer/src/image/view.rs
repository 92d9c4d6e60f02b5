//! Views: a range of an image or a buffer, seen in some format.

use vulkanalia_sys as vk;

use super::{Image, Plane, Stack};
use crate::format::Format;
use crate::memory::Memory;

#[derive(Clone, Copy, Debug)]
pub struct ImageView {
    image: Image,
    kind: vk::ImageViewType,
    format: Format,
    components: vk::ComponentMapping,
    range: vk::ImageSubresourceRange,
}

#[derive(Clone, Copy, Debug)]
pub struct BufferView {
    pub memory: Memory,
    pub format: Format,
}

impl ImageView {
    /// The range may use `REMAINING_*`, and is cut to the image. A format whose texels differ in size
    /// from the image's is not valid Vulkan; the view then takes the image's own.
    pub fn new(
        image: Image,
        kind: vk::ImageViewType,
        format: Format,
        components: vk::ComponentMapping,
        mut range: vk::ImageSubresourceRange,
    ) -> Self {
        let (image, aspect) = image.of_aspect(range.aspect_mask);
        range.aspect_mask = aspect;
        let description = image.description();
        range.base_mip_level = range.base_mip_level.min(description.levels - 1);
        range.level_count = range.level_count.clamp(1, description.levels - range.base_mip_level);

        // The layers of a 2D view of a 3D image are the slices of one level.
        let is_sliced = description.kind == vk::ImageType::_3D && kind != vk::ImageViewType::_3D;
        let slices = description.level_extent(range.base_mip_level).depth;
        let layers = if is_sliced { slices } else { description.layers };
        range.base_array_layer = range.base_array_layer.min(layers - 1);
        range.layer_count = range.layer_count.clamp(1, layers - range.base_array_layer);

        let own = description.format;
        let is_compatible = format.bytes() == own.bytes()
            && format.aspects() == own.aspects()
            && (!format.is_compressed() || format.compression() == own.compression());
        let format = if is_compatible && !own.has_depth() && !own.is_planar() && !format.is_planar() {
            format
        } else {
            own
        };
        // Counted in blocks, the levels of a compressed image do not halve.
        if is_sliced || format.block_size() != own.block_size() {
            range.level_count = 1;
        }
        Self { image, kind, format, components, range }
    }

    /// All of one level of an image, in its own format.
    pub(crate) fn of_level(image: Image, aspect_mask: vk::ImageAspectFlags, level: u32) -> Self {
        let is_3d = image.description().kind == vk::ImageType::_3D;
        let kind = if is_3d { vk::ImageViewType::_3D } else { vk::ImageViewType::_2D_ARRAY };
        let range = vk::ImageSubresourceRange {
            aspect_mask,
            base_mip_level: level,
            level_count: 1,
            base_array_layer: 0,
            layer_count: vk::REMAINING_ARRAY_LAYERS,
        };
        Self::new(image, kind, image.description().format, vk::ComponentMapping::default(), range)
    }

    pub fn image(&self) -> &Image {
        &self.image
    }

    pub(crate) fn kind(&self) -> vk::ImageViewType {
        self.kind
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether its texels are the blocks of a compressed image.
    pub fn is_of_blocks(&self) -> bool {
        self.image.description().format.is_compressed() && !self.format.is_compressed()
    }

    pub fn samples(&self) -> u32 {
        self.image.description().samples
    }

    pub(crate) fn components(&self) -> vk::ComponentMapping {
        self.components
    }

    /// The range, with real counts.
    pub fn range(&self) -> vk::ImageSubresourceRange {
        self.range
    }

    /// A plane of the base level, in the view's format. `layer` counts from the view's first.
    pub(crate) fn plane(&self, aspect: vk::ImageAspectFlags, layer: u32, sample: u32) -> Plane {
        let layer = self.range.base_array_layer.saturating_add(layer);
        let plane = self.image.plane(aspect, self.range.base_mip_level, layer, sample);
        Plane { format: self.format.of_aspect(aspect), ..plane }
    }

    /// One of the view's levels as shaders read it: from its first layer, and decoded if compressed.
    pub(crate) fn sampled_level(&self, level: u32) -> Stack {
        let aspect = self.range.aspect_mask;
        let chain = self.image.layout().sampled_chain(aspect, self.format);
        let whole = self.image.level(chain, self.range.base_mip_level + level);
        let is_3d = self.kind == vk::ImageViewType::_3D;
        let planes = if is_3d { whole.planes } else { self.range.layer_count * self.samples() };
        let first = self.range.base_array_layer * self.samples();
        let layers = whole.crop([0, 0, first], [whole.width, whole.height, planes]);
        Stack { format: self.format.of_aspect(aspect).decoded(), ..layers }
    }
}
