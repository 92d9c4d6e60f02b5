//! A slow, exact sampler that follows the specification's formulas, and images to try it on.

use tickpipe_tests::vk::SamplerAddressMode as Mode;
use tickpipe_tests::*;

use crate::encoding::Encoding;
use crate::probe::{Color, Point, Random};

/// Weights have 8 bits, and a filter has up to three axes and a level to weigh.
pub(crate) const FILTER_TOLERANCE: f64 = 0.012;

pub(crate) const MODES: [Mode; 5] = [
    Mode::REPEAT,
    Mode::MIRRORED_REPEAT,
    Mode::CLAMP_TO_EDGE,
    Mode::CLAMP_TO_BORDER,
    Mode::MIRROR_CLAMP_TO_EDGE,
];

/// An image full of random texels, and a copy of their values.
pub(crate) struct Model {
    pub image: Image,
    /// By level, then by layer or slice, row and column.
    levels: Vec<Vec<Color>>,
}

/// A sampler with one filter and one address mode, whose border is opaque white.
pub(crate) fn sampler_info(filter: vk::Filter, mode: Mode) -> vk::SamplerCreateInfo {
    vk::SamplerCreateInfo {
        mag_filter: filter,
        min_filter: filter,
        address_mode_u: mode,
        address_mode_v: mode,
        address_mode_w: mode,
        max_lod: vk::LOD_CLAMP_NONE,
        border_color: vk::BorderColor::FLOAT_OPAQUE_WHITE,
        ..Default::default()
    }
}

pub(crate) fn mix(from: Color, to: Color, share: f64) -> Color {
    std::array::from_fn(|channel| from[channel] + (to[channel] - from[channel]) * share)
}

impl Model {
    pub(crate) fn new(gpu: &Gpu, info: ImageInfo) -> Self {
        let (image, encoding, mut random) = (gpu.image(info), Encoding::of(info.format), Random::new());
        let mut levels = vec![Vec::new(); info.levels as usize];
        for (level, colors) in (0..).zip(&mut levels) {
            let vk::Extent3D { width, height, depth } = info.extent(level);
            for layer in 0..info.layers {
                let bytes = encoding.random_texels(&mut random, (width * height * depth) as usize);
                image.write(Subresource { level, layer, ..Default::default() }, &bytes);
                colors.extend(encoding.decode_all(&bytes));
            }
        }
        Self { image, levels }
    }

    pub(crate) fn with(&self, sampler: &Owned<vk::Sampler>) -> Binding<'static> {
        Binding::Texture(*self.image.view, **sampler)
    }

    pub(crate) fn size(&self, level: u32) -> [i32; 3] {
        let vk::Extent3D { width, height, depth } = self.image.info.extent(level);
        [width, height, depth * self.image.info.layers].map(|size| size as i32)
    }

    pub(crate) fn texel(&self, level: u32, [x, y, z]: [i32; 3]) -> Color {
        let [width, height, _] = self.size(level);
        self.levels[level as usize][((z * height + y) * width + x) as usize]
    }

    /// The texel that an address mode gives for any index. The border is white.
    pub(crate) fn wrapped(&self, level: u32, index: [i32; 3], mode: Mode) -> Color {
        let mirror = |index: i32| if index >= 0 { index } else { -1 - index };
        let wrapped: [i32; 3] = std::array::from_fn(|axis| {
            let (index, size) = (index[axis], self.size(level)[axis]);
            match mode {
                Mode::REPEAT => index.rem_euclid(size),
                Mode::MIRRORED_REPEAT => size - 1 - mirror(index.rem_euclid(2 * size) - size),
                Mode::MIRROR_CLAMP_TO_EDGE => mirror(index).min(size - 1),
                _ => index.clamp(0, size - 1),
            }
        });
        if mode == Mode::CLAMP_TO_BORDER && wrapped != index { [1.0; 4] } else { self.texel(level, wrapped) }
    }

    /// One level, filtered. The point is laid out as GLSL has it: the position, then the layer.
    pub(crate) fn filtered(
        &self,
        level: u32,
        point: Point,
        offset: [i32; 3],
        filter: vk::Filter,
        mode: Mode,
    ) -> Color {
        let axes = match self.image.info.view_type {
            vk::ImageViewType::_1D | vk::ImageViewType::_1D_ARRAY => 1,
            vk::ImageViewType::_3D => 3,
            _ => 2,
        };
        let layer = (point[axes].round_ties_even() as i32).clamp(0, self.image.info.layers as i32 - 1);
        let mut corners = vec![([0, 0, layer], 1.0)];
        for axis in 0..axes {
            let position =
                f64::from(point[axis]) * f64::from(self.size(level)[axis]) + f64::from(offset[axis]);
            let position = if filter == vk::Filter::LINEAR { position - 0.5 } else { position.floor() };
            let (first, share) = (position.floor() as i32, position - position.floor());
            let split = |(mut index, weight): ([i32; 3], f64)| {
                [(first, 1.0 - share), (first + 1, share)].map(|(along, share)| {
                    index[axis] = along;
                    (index, weight * share)
                })
            };
            corners = corners.into_iter().flat_map(split).collect();
        }
        let weighted = |channel: usize| {
            corners.iter().map(|&(index, weight)| self.wrapped(level, index, mode)[channel] * weight).sum()
        };
        [0, 1, 2, 3].map(weighted)
    }

    /// Linear within and between levels.
    pub(crate) fn trilinear(&self, lod: f64, point: Point, mode: Mode) -> Color {
        let lod = lod.clamp(0.0, f64::from(self.image.info.levels - 1));
        let [fine, coarse] = [lod.floor(), lod.ceil()]
            .map(|level| self.filtered(level as u32, point, [0; 3], vk::Filter::LINEAR, mode));
        mix(fine, coarse, lod.fract())
    }
}
