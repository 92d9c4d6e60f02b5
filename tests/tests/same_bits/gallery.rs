//! Collects the scenes' hashes, and makes their inputs.
//!
//! Inputs come from integer arithmetic alone: the host's floating-point mode must not change them.

use std::collections::{BTreeMap, BTreeSet};

use tickpipe_tests::*;

/// By the scene's name.
pub(crate) type Hashes = BTreeMap<String, u64>;

/// GLSL for four random words, and for four random numbers from 0 to 1.
pub(crate) const RANDOM: &str = "
    uvec4 random_bits(uint seed) {
        uvec4 bits = (seed * 4u + uvec4(1, 2, 3, 4)) * 0x9e3779b9u;
        bits = (bits ^ (bits >> 15)) * 0x7feb352du;
        return (bits ^ (bits >> 15)) * 0x846ca68bu;
    }
    vec4 random(uint seed) { return vec4(random_bits(seed) >> 8) / 16777216.0; }";

pub(crate) struct Gallery {
    pub(crate) gpu: Gpu,
    pub(crate) hashes: Hashes,
}

impl Gallery {
    pub(crate) fn new(gpu: Gpu) -> Self {
        Self { gpu, hashes: Hashes::new() }
    }

    pub(crate) fn add(&mut self, name: &str, bytes: &[u8]) {
        let mut values = BTreeSet::new();
        assert!(bytes.iter().any(|byte| values.insert(byte) && values.len() == 16), "{name} is nearly blank");
        // FNV-1a, because the standard library's hashes may change between releases.
        let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let earlier = self.hashes.insert(name.into(), bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix));
        assert_eq!(earlier, None, "two scenes are called {name}");
    }

    pub(crate) fn add_image(&mut self, name: &str, image: &Image) {
        use vk::Format as F;
        let bytes = match image.info.format {
            F::R5G6B5_UNORM_PACK16 | F::D16_UNORM => image.read::<[u8; 2]>().into_flattened(),
            F::R16G16B16A16_SFLOAT => image.read::<[u8; 8]>().into_flattened(),
            F::R32G32B32A32_SFLOAT => image.read::<[u8; 16]>().into_flattened(),
            _ => image.read::<[u8; 4]>().into_flattened(),
        };
        self.add(name, &bytes);
    }
}

pub(crate) fn random_bytes(seed: u32, count: u32) -> Vec<u8> {
    let byte = |index: u32| {
        let bits = (index ^ (seed << 20)).wrapping_add(1).wrapping_mul(0x9e37_79b9);
        ((bits ^ (bits >> 15)).wrapping_mul(0x7feb_352d) >> 24) as u8
    };
    (0..count).map(byte).collect()
}

/// An image whose every level and layer holds random texels, none of them infinite or NaN.
pub(crate) fn random_image(gpu: &Gpu, info: ImageInfo) -> Image {
    use vk::Format as F;
    let image = gpu.image(info);
    for (level, layer) in (0..info.levels).flat_map(|level| (0..info.layers).map(move |layer| (level, layer)))
    {
        // Sixteen bytes a texel are enough for any format, and a copy ignores the rest.
        let vk::Extent3D { width, height, depth } = info.extent(level);
        let mut bytes = random_bytes(level + 16 * layer, 16 * width * height * depth);
        if matches!(info.format, F::R16G16B16A16_SFLOAT | F::R32G32B32A32_SFLOAT) {
            // Every second byte holds a sign and the top of an exponent, or mantissa.
            bytes.iter_mut().skip(1).step_by(2).for_each(|byte| *byte = (*byte & 0x83) | 0x3c);
        }
        image.write(Subresource { level, layer, ..Subresource::default() }, &bytes);
    }
    image
}
