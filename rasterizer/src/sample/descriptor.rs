//! What a descriptor holds of a view and a sampler.
//!
//! Each has a *key*, the part that routines are specialised on, and figures that they read as they run.
//! All bit patterns are valid, and all zeros is a null descriptor.

use bytemuck::{Pod, Zeroable};
use vulkanalia_sys as vk;

use super::Conversion;
use crate::format::{Compression, Format};
use crate::image::{BlockView, BufferView, Image, ImageView, Plane};

pub const MAX_ANISOTROPY: f32 = 16.0;
pub const MAX_LOD_BIAS: f32 = 16.0;
pub const MAX_TEXEL_BUFFER_ELEMENTS: u32 = 1 << 26;
/// A level of detail has this many bits below the point.
pub(super) const LOD_BITS: u32 = 16;
/// Beyond this, all levels of detail have the same effect.
pub(super) const LOD_RANGE: f32 = 128.0;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ViewData {
    pub(crate) key: ViewKey,
    /// The address of the first texel.
    pub(super) texels: u64,
    pub(super) width: u32,
    pub(super) height: u32,
    /// Slices of the first level, or layers.
    pub(super) depth: u32,
    pub(super) level_count: u32,
    pub(super) row_padding: u32,
    /// From the first texel to the end of the first level, which is all that storage access can reach.
    pub(super) bytes: u32,
    /// A planar image has one level, and keeps a [`Part`] for each plane here.
    pub(super) level_offsets: [u32; 16],
    /// For a [`BlockView`], the address of its note of what has been written.
    pub(super) written: u64,
}

/// A plane's offset, row pitch, width and height.
pub(super) type Part = [u32; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ViewKey {
    pub(super) format: Format,
    samples: u8,
    pub(super) conversion: Conversion,
    flags: u8,
    swizzle: [u8; 4],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SamplerData {
    pub(crate) key: SamplerKey,
    /// These three are in the fixed point of [`LOD_BITS`].
    pub(super) lod_bias: i32,
    pub(super) min_lod: i32,
    pub(super) max_lod: i32,
    pub(super) max_anisotropy: f32,
    /// The bits of a custom border colour.
    pub(super) border: [u32; 4],
}

/// Vulkan's enums, a byte each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C, align(8))]
pub(crate) struct SamplerKey {
    address_modes: [u8; 3],
    mag_filter: u8,
    min_filter: u8,
    compare_op: u8,
    border_color: u8,
    flags: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Extreme {
    Least,
    Greatest,
}

const MIPMAPPED: u8 = 1;
const NOTES_STORES: u8 = 2;
const IS_3D: u8 = 4;

const BLENDS_LEVELS: u8 = 1;
const ANISOTROPIC: u8 = 2;
const UNNORMALIZED: u8 = 4;
const BASE_LEVEL_ONLY: u8 = 8;
const TAKES_LEAST: u8 = 16;
const TAKES_GREATEST: u8 = 32;
const HAS_SEAMS: u8 = 64;
const CUSTOM_BORDER: u8 = 128;

impl ViewData {
    pub fn null() -> Self {
        Self::zeroed()
    }

    pub fn of_image(view: &ImageView) -> Self {
        let first = view.sampled_level(0);
        let level_count = view.range().level_count;
        let mut level_offsets = [0; 16];
        for (level, offset) in (0..level_count).zip(&mut level_offsets).skip(1) {
            *offset =
                (view.sampled_level(level).memory.as_ptr().addr() - first.memory.as_ptr().addr()) as u32;
        }
        for (part, place) in view.image().parts().zip(level_offsets.as_chunks_mut().0) {
            let plane = part.plane(vk::ImageAspectFlags::COLOR, 0, 0, 0);
            let offset = plane.memory.as_ptr().addr() - first.memory.as_ptr().addr();
            *place = [offset as u32, plane.row_pitch, plane.width, plane.height];
        }
        let is_3d = view.kind() == vk::ImageViewType::_3D && first.planes > 1;
        let key = ViewKey {
            format: first.format,
            samples: view.samples() as u8,
            conversion: Conversion::default(),
            flags: if level_count > 1 { MIPMAPPED } else { 0 } | if is_3d { IS_3D } else { 0 },
            swizzle: std::array::from_fn(|component| plain_swizzle(view, component).as_raw() as u8),
        };
        Self {
            key,
            texels: first.memory.as_ptr().expose_provenance() as u64,
            width: first.width,
            height: first.height,
            depth: first.planes / view.samples(),
            level_count,
            row_padding: (first.row_pitch - first.row_bytes()) as u32,
            bytes: (first.plane_pitch * first.planes as usize).min(i32::MAX as usize - 3) as u32,
            level_offsets,
            written: 0,
        }
    }

    pub(crate) fn format(&self) -> Format {
        self.key.format
    }

    /// Whether its first texels are those of `plane`, in any format.
    pub(crate) fn begins_with(&self, plane: &Plane) -> bool {
        self.texels == plane.memory.as_ptr().addr() as u64 && self.key.format.bytes() == plane.format.bytes()
    }

    pub(crate) fn may_overlap(&self, image: &Image) -> bool {
        let last_level = self.level_offsets.into_iter().max().unwrap_or(0);
        let (own, other) =
            (self.texels..self.texels + u64::from(last_level) + u64::from(self.bytes), image.addresses());
        own.start < other.end && other.start < own.end
    }

    pub fn with_conversion(self, conversion: Conversion) -> Self {
        Self { key: ViewKey { conversion, ..self.key }, ..self }
    }

    /// # Safety
    /// `blocks` must stay where it is for as long as any shader may use the descriptor.
    pub unsafe fn of_blocks(blocks: &BlockView) -> Self {
        let plain = Self::of_image(&blocks.view);
        let key = ViewKey { flags: plain.key.flags | NOTES_STORES, ..plain.key };
        Self { key, written: blocks.written_address(), ..plain }
    }

    /// A buffer view is an image of one row.
    pub fn of_buffer(view: &BufferView) -> Self {
        let elements = view.memory.len() / view.format.bytes().max(1) as usize;
        let width = elements.min(MAX_TEXEL_BUFFER_ELEMENTS as usize) as u32;
        let key = ViewKey { format: view.format, samples: 1, ..ViewKey::zeroed() };
        let texels = view.memory.as_ptr().expose_provenance() as u64;
        Self {
            key,
            texels,
            width,
            height: 1,
            depth: 1,
            level_count: 1,
            bytes: width * view.format.bytes(),
            ..Self::zeroed()
        }
    }
}

/// One spelling for each swizzle, so that equal views share a routine.
fn plain_swizzle(view: &ImageView, component: usize) -> vk::ComponentSwizzle {
    use vk::ComponentSwizzle as Swizzle;
    let vk::ComponentMapping { r, g, b, a } = view.components();
    let own = [Swizzle::R, Swizzle::G, Swizzle::B, Swizzle::A][component];
    let chosen = Some([r, g, b, a][component]).filter(|&chosen| chosen != Swizzle::IDENTITY).unwrap_or(own);
    // These decode to formats with alpha, which a border colour would show.
    let is_opaque = matches!(
        view.format().compression(),
        Some(Compression::Bc1Opaque | Compression::Bc6 | Compression::Etc2Opaque)
    );
    match chosen {
        Swizzle::A if is_opaque => Swizzle::ONE,
        _ if chosen == own => Swizzle::IDENTITY,
        _ => chosen,
    }
}

impl ViewKey {
    pub(crate) fn is_null(self) -> bool {
        self.format.words() == 0
    }

    pub(super) fn samples(self) -> u32 {
        u32::from(self.samples)
    }

    /// Whether the depth halves from level to level.
    pub(super) fn is_3d(self) -> bool {
        self.flags & IS_3D != 0
    }

    pub(super) fn is_mipmapped(self) -> bool {
        self.flags & MIPMAPPED != 0
    }

    pub(super) fn notes_stores(self) -> bool {
        self.flags & NOTES_STORES != 0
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
        let is_custom =
            matches!(info.border_color, vk::BorderColor::FLOAT_CUSTOM_EXT | vk::BorderColor::INT_CUSTOM_EXT);
        let is_anisotropic = info.anisotropy_enable != vk::FALSE
            && info.max_anisotropy > 1.0
            && [info.min_filter, info.mag_filter].contains(&vk::Filter::LINEAR);
        let always_magnifies = info.max_lod <= 0.0;
        let blends_levels = info.mipmap_mode == vk::SamplerMipmapMode::LINEAR;
        let flag = |flag: u8, is_set: bool| if is_set { flag } else { 0 };
        // State without effect is left out of the key, so that more samplers share a routine.
        let key = SamplerKey {
            address_modes: address_modes.map(|mode| mode.as_raw() as u8),
            mag_filter: info.mag_filter.as_raw() as u8,
            min_filter: if always_magnifies { info.mag_filter } else { info.min_filter }.as_raw() as u8,
            compare_op: flag(info.compare_op.as_raw() as u8, info.compare_enable != vk::FALSE),
            border_color: flag(info.border_color.as_raw() as u8, has_border && !is_custom),
            flags: flag(BLENDS_LEVELS, blends_levels)
                | flag(BASE_LEVEL_ONLY, always_magnifies || (!blends_levels && info.max_lod <= 0.5))
                | flag(ANISOTROPIC, is_anisotropic)
                | flag(HAS_SEAMS, info.flags.contains(vk::SamplerCreateFlags::NON_SEAMLESS_CUBE_MAP_EXT))
                | flag(CUSTOM_BORDER, has_border && is_custom)
                | flag(UNNORMALIZED, info.unnormalized_coordinates != vk::FALSE),
        };
        let fixed = |lod: f32| (lod.clamp(-LOD_RANGE, LOD_RANGE) * (1 << LOD_BITS) as f32) as i32;
        Self {
            key,
            lod_bias: fixed(info.mip_lod_bias),
            min_lod: fixed(info.min_lod),
            max_lod: fixed(info.max_lod),
            max_anisotropy: info.max_anisotropy.clamp(1.0, MAX_ANISOTROPY),
            border: [0; 4],
        }
    }

    pub fn with_custom_border(self, color: vk::ClearColorValue) -> Self {
        // SAFETY: every member of the union is four words, and any bits are valid in each.
        Self { border: unsafe { color.uint32 }, ..self }
    }

    pub fn with_reduction(mut self, mode: vk::SamplerReductionMode) -> Self {
        self.key.flags |= match mode {
            vk::SamplerReductionMode::MIN => TAKES_LEAST,
            vk::SamplerReductionMode::MAX => TAKES_GREATEST,
            _ => 0,
        };
        self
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

    /// `None` if it is a custom one.
    pub(super) fn border_color(self) -> Option<vk::BorderColor> {
        (self.flags & CUSTOM_BORDER == 0).then(|| vk::BorderColor::from_raw(self.border_color.into()))
    }

    /// Whether each face of a cube is wrapped by itself, as a flat image is.
    pub(super) fn has_seams(self) -> bool {
        self.flags & HAS_SEAMS != 0
    }

    /// `None` if it takes the weighted mean.
    pub(super) fn extreme(self) -> Option<Extreme> {
        match self.flags & (TAKES_LEAST | TAKES_GREATEST) {
            0 => None,
            TAKES_LEAST => Some(Extreme::Least),
            _ => Some(Extreme::Greatest),
        }
    }

    pub(super) fn blends_levels(self) -> bool {
        self.flags & BLENDS_LEVELS != 0
    }

    pub(super) fn is_base_level_only(self) -> bool {
        self.flags & BASE_LEVEL_ONLY != 0
    }

    pub(super) fn is_anisotropic(self) -> bool {
        self.flags & ANISOTROPIC != 0
    }

    pub(super) fn is_unnormalized(self) -> bool {
        self.flags & UNNORMALIZED != 0
    }
}
