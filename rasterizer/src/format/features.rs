//! What each format can be used for, worked out from its row.

use vulkanalia_sys::{self as vk, FormatFeatureFlags2 as Features};

use super::table::Class;
use super::{Format, Numeric};

impl Format {
    /// The features of images with this format and tiling.
    pub fn image_features(self, tiling: vk::ImageTiling) -> Features {
        let readable = Features::SAMPLED_IMAGE | Features::BLIT_SRC | COPIED;
        let mut filtered = readable;
        filtered.set(
            Features::SAMPLED_IMAGE_FILTER_LINEAR | Features::SAMPLED_IMAGE_FILTER_MINMAX,
            !self.is_integer(),
        );
        let depth_stencil = Features::DEPTH_STENCIL_ATTACHMENT | Features::BLIT_DST;
        match self.row().class {
            Class::Color if self.is_for_buffers_only() => Features::empty(),
            Class::Color => filtered | self.attachment_features() | self.storage_image_features(),
            Class::SharedExponent => filtered,
            Class::Planar(_) => {
                (filtered - Features::BLIT_SRC - Features::SAMPLED_IMAGE_FILTER_MINMAX) | CONVERTED
            }
            // The host could write linear blocks without our decoding them, so those are not sampled.
            Class::Compressed { .. } if tiling == vk::ImageTiling::LINEAR => COPIED,
            _ if tiling != vk::ImageTiling::OPTIMAL => Features::empty(),
            Class::Compressed { .. } => filtered,
            Class::Stencil => readable | depth_stencil,
            Class::Depth | Class::DepthStencil { .. } => {
                filtered | depth_stencil | Features::SAMPLED_IMAGE_DEPTH_COMPARISON
            }
            Class::Undefined => Features::empty(),
        }
    }

    /// The features of vertex buffers and buffer views with this format.
    pub fn buffer_features(self) -> Features {
        if self.row().class != Class::Color || self.numeric() == Numeric::Srgb || self.is_padded() {
            return Features::empty();
        }
        let mut features = Features::VERTEX_BUFFER;
        features.set(Features::UNIFORM_TEXEL_BUFFER, !self.is_for_buffers_only() || self.bytes() == 12);
        if self.is_storable() {
            features |= Features::STORAGE_TEXEL_BUFFER | WITHOUT_FORMAT;
            features.set(Features::STORAGE_TEXEL_BUFFER_ATOMIC, self.is_atomic());
        }
        features
    }

    fn attachment_features(self) -> Features {
        let mut features = Features::COLOR_ATTACHMENT | Features::BLIT_DST;
        features.set(Features::COLOR_ATTACHMENT_BLEND, !self.is_integer());
        features
    }

    fn storage_image_features(self) -> Features {
        let mut features = Features::empty();
        features.set(Features::STORAGE_IMAGE | WITHOUT_FORMAT, self.is_storable());
        features.set(Features::STORAGE_IMAGE_ATOMIC, self.is_atomic());
        features
    }

    /// Scaled and three-channel array formats exist for vertices.
    fn is_for_buffers_only(self) -> bool {
        matches!(self.numeric(), Numeric::Uscaled | Numeric::Sscaled) || !self.bytes().is_power_of_two()
    }

    /// The planes of 10- and 12-bit video, whose channels leave the low bits of a word unused.
    fn is_padded(self) -> bool {
        self.channels().all(|channel| channel.offset > 0)
    }

    fn is_storable(self) -> bool {
        let has_small_channels = self.channel(0).is_some_and(|red| red.bits < 8);
        // SPIR-V has no name for these, and the Khronos suite's store cases for them expect more than is defined.
        let has_tiny_signed_alpha =
            self.numeric() == Numeric::Sint && self.channel(3).is_some_and(|alpha| alpha.bits == 2);
        !self.is_for_buffers_only()
            && self.numeric() != Numeric::Srgb
            && !has_small_channels
            && !has_tiny_signed_alpha
    }

    fn is_atomic(self) -> bool {
        matches!(self.vk(), vk::Format::R32_UINT | vk::Format::R32_SINT | vk::Format::R32_SFLOAT)
    }
}

const WITHOUT_FORMAT: Features =
    Features::STORAGE_READ_WITHOUT_FORMAT.union(Features::STORAGE_WRITE_WITHOUT_FORMAT);
const COPIED: Features =
    Features::TRANSFER_SRC.union(Features::TRANSFER_DST).union(Features::HOST_IMAGE_TRANSFER);
const CONVERTED: Features = Features::MIDPOINT_CHROMA_SAMPLES
    .union(Features::COSITED_CHROMA_SAMPLES)
    .union(Features::SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER);
