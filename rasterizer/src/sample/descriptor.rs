//! What a descriptor holds of a view and a sampler.
//!
//! Each has a *key*, the part that routines are specialised on, and figures that they read as they run.
//! All bit patterns are valid, and all zeros is a null descriptor.

use bytemuck::{Pod, Zeroable};
use vulkanalia_sys as vk;

use crate::format::Format;
use crate::image::{BufferView, ImageView, MAX_LEVELS};

pub const MAX_ANISOTROPY: f32 = 16.0;
pub const MAX_LOD_BIAS: f32 = 16.0;
pub const MAX_TEXEL_BUFFER_ELEMENTS: u32 = 1 << 27;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ViewData {
    pub key: ViewKey,
    /// The address of the first texel.
    pub(super) texels: u64,
    pub(super) width: u32,
    pub(super) height: u32,
    /// Slices of the first level, or layers.
    pub(super) depth: u32,
    pub(super) level_count: u32,
    pub(super) levels: [LevelData; MAX_LEVELS as usize],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LevelData {
    pub offset: u32,
    pub row_pitch: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct ViewKey {
    pub(super) format: Format,
    samples: u8,
    is_3d: u8,
    is_mipmapped: u8,
    swizzle: [u8; 4],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SamplerData {
    pub key: SamplerKey,
    pub(super) lod_bias: f32,
    pub(super) min_lod: f32,
    pub(super) max_lod: f32,
    pub(super) max_anisotropy: f32,
}

/// Vulkan's enums, a byte each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C, align(8))]
pub struct SamplerKey {
    address_modes: [u8; 3],
    mag_filter: u8,
    min_filter: u8,
    compare_op: u8,
    border_color: u8,
    flags: u8,
}

const BLENDS_LEVELS: u8 = 1;
const ANISOTROPIC: u8 = 2;
const UNNORMALIZED: u8 = 4;

impl ViewData {
    pub fn null() -> Self {
        Self::zeroed()
    }

    pub fn of_image(view: &ImageView) -> Self {
        let first = view.sampled_level(0);
        let level_count = view.range().level_count;
        let mut levels = [LevelData::zeroed(); MAX_LEVELS as usize];
        for (index, data) in (0..level_count).zip(&mut levels) {
            let level = view.sampled_level(index);
            let offset = level.memory.as_ptr().addr() - first.memory.as_ptr().addr();
            *data = LevelData { offset: offset as u32, row_pitch: level.row_pitch as u32 };
        }
        let vk::ComponentMapping { r, g, b, a } = view.components();
        let key = ViewKey {
            format: first.format,
            samples: view.samples() as u8,
            is_3d: u8::from(view.kind() == vk::ImageViewType::_3D && first.planes > 1),
            is_mipmapped: u8::from(level_count > 1),
            swizzle: [r, g, b, a].map(|swizzle| swizzle.as_raw() as u8),
        };
        let texels = first.memory.as_ptr().expose_provenance() as u64;
        let depth = first.planes / view.samples();
        Self { key, texels, width: first.width, height: first.height, depth, level_count, levels }
    }

    /// A buffer view is an image of one row.
    pub fn of_buffer(view: &BufferView) -> Self {
        let elements = view.memory.len() / view.format.bytes().max(1) as usize;
        let width = elements.min(MAX_TEXEL_BUFFER_ELEMENTS as usize) as u32;
        let key = ViewKey { format: view.format, samples: 1, ..ViewKey::zeroed() };
        let texels = view.memory.as_ptr().expose_provenance() as u64;
        Self { key, texels, width, height: 1, depth: 1, level_count: 1, ..Self::zeroed() }
    }
}

impl ViewKey {
    pub fn is_null(self) -> bool {
        self.format.words() == 0
    }

    pub(super) fn samples(self) -> u32 {
        u32::from(self.samples)
    }

    /// Whether the depth halves from level to level.
    pub(super) fn is_3d(self) -> bool {
        self.is_3d != 0
    }

    pub(super) fn is_mipmapped(self) -> bool {
        self.is_mipmapped != 0
    }

    pub(super) fn swizzle(self, component: usize) -> vk::ComponentSwizzle {
        vk::ComponentSwizzle::from_raw(self.swizzle[component].into())
    }
}

impl SamplerData {
    /// Ignores `info.next`.
    pub fn new(info: &vk::SamplerCreateInfo) -> Self {
        let address_modes = [info.address_mode_u, info.address_mode_v, info.address_mode_w];
        let has_border = address_modes.contains(&vk::SamplerAddressMode::CLAMP_TO_BORDER);
        let is_anisotropic = info.anisotropy_enable != vk::FALSE && info.max_anisotropy >= 2.0;
        let flag = |flag: u8, is_set: bool| if is_set { flag } else { 0 };
        // State without effect is left out of the key, so that more samplers share a routine.
        let key = SamplerKey {
            address_modes: address_modes.map(|mode| mode.as_raw() as u8),
            mag_filter: info.mag_filter.as_raw() as u8,
            min_filter: info.min_filter.as_raw() as u8,
            compare_op: flag(info.compare_op.as_raw() as u8, info.compare_enable != vk::FALSE),
            border_color: flag(info.border_color.as_raw() as u8, has_border),
            flags: flag(BLENDS_LEVELS, info.mipmap_mode == vk::SamplerMipmapMode::LINEAR)
                | flag(ANISOTROPIC, is_anisotropic)
                | flag(UNNORMALIZED, info.unnormalized_coordinates != vk::FALSE),
        };
        Self {
            key,
            lod_bias: info.mip_lod_bias,
            min_lod: info.min_lod,
            max_lod: info.max_lod,
            max_anisotropy: info.max_anisotropy.clamp(1.0, MAX_ANISOTROPY).floor(),
        }
    }
}

impl SamplerKey {
    pub(super) fn address_mode(self, axis: usize) -> vk::SamplerAddressMode {
        vk::SamplerAddressMode::from_raw(self.address_modes[axis].into())
    }

    pub(super) fn mag_filter(self) -> vk::Filter {
        vk::Filter::from_raw(self.mag_filter.into())
    }

    pub(super) fn min_filter(self) -> vk::Filter {
        vk::Filter::from_raw(self.min_filter.into())
    }

    pub(super) fn compare_op(self) -> vk::CompareOp {
        vk::CompareOp::from_raw(self.compare_op.into())
    }

    pub(super) fn border_color(self) -> vk::BorderColor {
        vk::BorderColor::from_raw(self.border_color.into())
    }

    pub(super) fn blends_levels(self) -> bool {
        self.flags & BLENDS_LEVELS != 0
    }

    pub(super) fn is_anisotropic(self) -> bool {
        self.flags & ANISOTROPIC != 0
    }

    pub(super) fn is_unnormalized(self) -> bool {
        self.flags & UNNORMALIZED != 0
    }
}
