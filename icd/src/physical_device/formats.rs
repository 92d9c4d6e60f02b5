//! What each format can be used for. The answers come from the rasterizer's format table.

use tickpipe_rasterizer::format::Format;

use super::limits::{
    MAX_ALLOCATION_SIZE, MAX_IMAGE_LAYERS, MAX_IMAGE_SIZE, MAX_IMAGE_SIZE_3D, SAMPLE_COUNTS,
};
use super::memory::external_memory;
use crate::error::{Error, Result};
use crate::ffi::{extension, extension_mut};
use crate::vk::{self, FormatFeatureFlags2 as Features, ImageCreateFlags as Flags, ImageUsageFlags as Usage};

/// The rasterizer's form of a format, or an error if it is not `fit` for the `purpose`.
pub(crate) fn supported_format(
    format: vk::Format,
    purpose: &str,
    fit: impl Fn(&Format) -> bool,
) -> Result<Format> {
    Format::from_vk(format).filter(fit).ok_or_else(|| {
        let explanation = format!("the format {format:?} is not supported for {purpose}");
        Error::new(vk::Result::ERROR_FORMAT_NOT_SUPPORTED, explanation)
    })
}

/// A vertex attribute of 64-bit numbers is fetched as plain words: by one of these formats for each location.
pub(crate) fn as_words(format: vk::Format) -> Option<&'static [vk::Format]> {
    use vk::Format as F;
    Some(match format {
        F::R64_UINT | F::R64_SINT | F::R64_SFLOAT => &[F::R32G32_UINT],
        F::R64G64_UINT | F::R64G64_SINT | F::R64G64_SFLOAT => &[F::R32G32B32A32_UINT],
        F::R64G64B64_UINT | F::R64G64B64_SINT | F::R64G64B64_SFLOAT => {
            &[F::R32G32B32A32_UINT, F::R32G32_UINT]
        }
        F::R64G64B64A64_UINT | F::R64G64B64A64_SINT | F::R64G64B64A64_SFLOAT => &[F::R32G32B32A32_UINT; 2],
        _ => return None,
    })
}

fn all_features(format: vk::Format) -> vk::FormatProperties3 {
    if as_words(format).is_some() {
        return vk::FormatProperties3 { buffer_features: Features::VERTEX_BUFFER, ..Default::default() };
    }
    Format::from_vk(format).map_or_else(Default::default, |format| vk::FormatProperties3 {
        linear_tiling_features: format.image_features(vk::ImageTiling::LINEAR),
        optimal_tiling_features: format.image_features(vk::ImageTiling::OPTIMAL),
        buffer_features: format.buffer_features(),
        ..Default::default()
    })
}

pub(super) fn get_format_properties(format: vk::Format, properties: &mut vk::FormatProperties) {
    // The older flags are the low 31 bits of the newer.
    let narrow =
        |features: Features| vk::FormatFeatureFlags::from_bits_truncate(features.bits() as u32 & !(1 << 31));
    let all = all_features(format);
    *properties = vk::FormatProperties {
        linear_tiling_features: narrow(all.linear_tiling_features),
        optimal_tiling_features: narrow(all.optimal_tiling_features),
        buffer_features: narrow(all.buffer_features),
    };
}

pub(super) unsafe fn get_format_properties2(format: vk::Format, properties: &mut vk::FormatProperties2) {
    get_format_properties(format, &mut properties.format_properties);
    // SAFETY: the chain is valid and ours to write.
    if let Some(wide) = unsafe { extension_mut::<vk::FormatProperties3>(properties.next) } {
        *wide = vk::FormatProperties3 { next: wide.next, ..all_features(format) };
    }
}

pub(super) fn get_image_format_properties(
    format: vk::Format,
    kind: vk::ImageType,
    tiling: vk::ImageTiling,
    usage: Usage,
    flags: Flags,
    properties: &mut vk::ImageFormatProperties,
) -> Result<()> {
    let request = Format::from_vk(format).map(|format| ImageRequest { format, kind, tiling, usage, flags });
    let limits = request.filter(ImageRequest::is_supported).map(|request| request.limits());
    *properties = limits.unwrap_or_default();
    limits.map(drop).ok_or(vk::Result::ERROR_FORMAT_NOT_SUPPORTED.into())
}

pub(super) unsafe fn get_image_format_properties2(
    info: &vk::PhysicalDeviceImageFormatInfo2,
    properties: &mut vk::ImageFormatProperties2,
) -> Result<()> {
    // SAFETY: both chains are valid, and the second is ours to write.
    let (external, stencil, external_out, performance) = unsafe {
        (
            extension::<vk::PhysicalDeviceExternalImageFormatInfo>(info.next),
            extension::<vk::ImageStencilUsageCreateInfo>(info.next),
            extension_mut::<vk::ExternalImageFormatProperties>(properties.next),
            extension_mut::<vk::HostImageCopyDevicePerformanceQuery>(properties.next),
        )
    };
    let handle_type = external.map(|external| external.handle_type).unwrap_or_default();
    if let Some(out) = external_out {
        out.external_memory_properties = external_memory(handle_type);
    }
    if let Some(out) = performance {
        (out.optimal_device_access, out.identical_memory_layout) = (vk::TRUE, vk::TRUE);
    }
    // SAFETY: the chain is valid and ours to write.
    let ycbcr = unsafe { extension_mut::<vk::SamplerYcbcrConversionImageFormatProperties>(properties.next) };
    if let Some(out) = ycbcr {
        out.combined_image_sampler_descriptor_count = 1;
    }
    let limits = &mut properties.image_format_properties;
    if !handle_type.is_empty() && external_memory(handle_type).external_memory_features.is_empty() {
        *limits = vk::ImageFormatProperties::default();
        return Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED.into());
    }
    let usage = info.usage | stencil.map_or(Usage::empty(), |stencil| stencil.stencil_usage);
    get_image_format_properties(info.format, info.type_, info.tiling, usage, info.flags, limits)
}

struct ImageRequest {
    format: Format,
    kind: vk::ImageType,
    tiling: vk::ImageTiling,
    usage: Usage,
    flags: Flags,
}

const ATTACHMENT: Features = Features::COLOR_ATTACHMENT.union(Features::DEPTH_STENCIL_ATTACHMENT);

/// Each usage, and the features of which it needs one.
const USAGES: [(Usage, Features); 10] = [
    (Usage::TRANSFER_SRC, Features::TRANSFER_SRC),
    (Usage::TRANSFER_DST, Features::TRANSFER_DST),
    (Usage::HOST_TRANSFER, Features::HOST_IMAGE_TRANSFER),
    (Usage::SAMPLED, Features::SAMPLED_IMAGE),
    (Usage::STORAGE, Features::STORAGE_IMAGE),
    (Usage::COLOR_ATTACHMENT, Features::COLOR_ATTACHMENT),
    (Usage::DEPTH_STENCIL_ATTACHMENT, Features::DEPTH_STENCIL_ATTACHMENT),
    (Usage::TRANSIENT_ATTACHMENT, ATTACHMENT),
    (Usage::INPUT_ATTACHMENT, ATTACHMENT),
    (Usage::ATTACHMENT_FEEDBACK_LOOP_EXT, ATTACHMENT),
];

impl ImageRequest {
    fn is_supported(&self) -> bool {
        let known_flags = Flags::MUTABLE_FORMAT
            | Flags::CUBE_COMPATIBLE
            | Flags::ALIAS
            | Flags::_2D_ARRAY_COMPATIBLE
            | Flags::_2D_VIEW_COMPATIBLE_EXT
            | Flags::SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_EXT
            | Flags::BLOCK_TEXEL_VIEW_COMPATIBLE
            | Flags::EXTENDED_USAGE;
        let features = self.features_of_views();
        let possible =
            USAGES.iter().filter(|(_, needed)| features.intersects(*needed)).map(|(usage, _)| *usage);
        let is_depth_stencil = self.format.has_depth() || self.format.has_stencil();
        !self.format.image_features(self.tiling).is_empty()
            && matches!(self.tiling, vk::ImageTiling::OPTIMAL | vk::ImageTiling::LINEAR)
            && known_flags.contains(self.flags)
            && possible.collect::<Usage>().contains(self.usage)
            && (!self.format.is_planar()
                || self.kind == vk::ImageType::_2D && !self.flags.contains(Flags::CUBE_COMPATIBLE))
            && !(is_depth_stencil && self.kind == vk::ImageType::_3D)
    }

    /// With extended usage it is enough that some view of the image has a feature.
    fn features_of_views(&self) -> Features {
        if !self.flags.contains(Flags::EXTENDED_USAGE) || self.format.aspects() != vk::ImageAspectFlags::COLOR
        {
            return self.format.image_features(self.tiling);
        }
        let sizes: Vec<u32> = self.format.plane_formats().chain([self.format]).map(Format::bytes).collect();
        let can_be_viewed_as = |other: &Format| {
            let blocks_as_texels =
                self.flags.contains(Flags::BLOCK_TEXEL_VIEW_COMPATIBLE) && !other.is_compressed();
            sizes.contains(&other.bytes())
                && other.aspects() == vk::ImageAspectFlags::COLOR
                && (other.is_compressed() == self.format.is_compressed() || blocks_as_texels)
        };
        let formats = Format::all().filter(can_be_viewed_as).chain([self.format]);
        formats.map(|format| format.image_features(self.tiling)).collect()
    }

    fn limits(&self) -> vk::ImageFormatProperties {
        let ([width, height, depth], max_array_layers) = match self.kind {
            vk::ImageType::_1D => ([MAX_IMAGE_SIZE, 1, 1], MAX_IMAGE_LAYERS),
            vk::ImageType::_2D => ([MAX_IMAGE_SIZE, MAX_IMAGE_SIZE, 1], MAX_IMAGE_LAYERS),
            _ => ([MAX_IMAGE_SIZE_3D; 3], 1),
        };
        let can_multisample = self.kind == vk::ImageType::_2D
            && self.tiling == vk::ImageTiling::OPTIMAL
            && !self.flags.contains(Flags::CUBE_COMPATIBLE)
            && self.format.image_features(self.tiling).intersects(ATTACHMENT);
        vk::ImageFormatProperties {
            max_extent: vk::Extent3D { width, height, depth },
            max_mip_levels: if self.format.is_planar() { 1 } else { width.ilog2() + 1 },
            max_array_layers: if self.format.is_planar() { 1 } else { max_array_layers },
            sample_counts: if can_multisample { SAMPLE_COUNTS } else { vk::SampleCountFlags::_1 },
            // The least that the specification lets a driver report.
            max_resource_size: MAX_ALLOCATION_SIZE.next_power_of_two(),
        }
    }
}
