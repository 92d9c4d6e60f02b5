//! The offsets and pitches of an image's levels.

use vulkanalia_sys as vk;

use crate::format::Format;

pub const MAX_EXTENT: u32 = 16384;
pub const MAX_LAYERS: u32 = 2048;
const MAX_LEVELS: u32 = MAX_EXTENT.ilog2() + 1;
/// Generated code addresses texels with 31-bit offsets.
const MAX_BYTES: u64 = 1 << 31;
/// The alignment of every level: a cache line.
pub const ALIGNMENT: u64 = 64;

/// Rows that lie a multiple of this apart compete for the same few cache sets.
const CRITICAL_PITCH: u64 = 1024;
const CRITICAL_ROWS: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageDescription {
    pub kind: vk::ImageType,
    pub format: Format,
    pub extent: vk::Extent3D,
    pub levels: u32,
    pub layers: u32,
    pub samples: u32,
    /// Linear tiling has no padding between rows.
    pub tiling: vk::ImageTiling,
    pub flags: vk::ImageCreateFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageLayout {
    description: ImageDescription,
    /// The texels as the application knows them; then stencil, or the decoded forms of blocks.
    chains: [Option<Chain>; 3],
    size: u64,
}

/// All the mip levels of one aspect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Chain {
    pub format: Format,
    /// The compressed format that this chain is the decoded form of.
    pub decoded_from: Option<Format>,
    offset: u64,
}

/// A level's place in the image. Its width and height count blocks.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub offset: u64,
    pub row_pitch: u64,
    pub width: u32,
    pub height: u32,
    pub planes: u32,
}

impl ImageDescription {
    pub(crate) fn level_extent(&self, level: u32) -> vk::Extent3D {
        let shrink = |size: u32| size.checked_shr(level).unwrap_or(0).max(1);
        let vk::Extent3D { width, height, depth } = self.extent;
        vk::Extent3D { width: shrink(width), height: shrink(height), depth: shrink(depth) }
    }

    fn is_within_limits(&self) -> bool {
        let vk::Extent3D { width, height, depth } = self.extent;
        [width, height, depth].iter().all(|size| (1..=MAX_EXTENT).contains(size))
            && (1..=MAX_LEVELS).contains(&self.levels)
            && (1..=MAX_LAYERS).contains(&self.layers)
            && matches!(self.samples, 1 | 2 | 4 | 8)
            && (!self.format.is_planar() || [self.levels, self.layers, self.samples, depth] == [1; 4])
            && if self.kind == vk::ImageType::_3D {
                self.layers == 1 && self.samples == 1
            } else {
                depth == 1
            }
    }
}

impl ImageLayout {
    /// `None` if the image passes a limit, that on its bytes among them.
    pub fn new(description: ImageDescription) -> Option<Self> {
        if !description.is_within_limits() {
            return None;
        }
        let mut layout = Self { description, chains: [None; 3], size: 0 };
        let format = description.format;
        layout.append(format.of_aspect(vk::ImageAspectFlags::DEPTH), None);
        if format.has_depth() && format.has_stencil() {
            layout.append(format.of_aspect(vk::ImageAspectFlags::STENCIL), None);
        }
        if format.is_compressed() {
            layout.append(format.decoded(), Some(format));
            let is_mutable = description.flags.contains(vk::ImageCreateFlags::MUTABLE_FORMAT);
            if let Some(twin) = format.twin().filter(|_| is_mutable) {
                layout.append(twin.decoded(), Some(twin));
            }
        }
        // The first chain is the plane of luma already.
        for chroma in description.parts().skip(1) {
            layout.size += Self::new(chroma)?.size;
        }
        (layout.size <= MAX_BYTES).then_some(layout)
    }

    fn append(&mut self, format: Format, decoded_from: Option<Format>) {
        let chain = Chain { format, decoded_from, offset: self.size };
        // maintenance4 promises that a wider image needs no less memory, though its rows may have no padding.
        let narrower = self.narrowed_to_critical_pitch(format).map_or(0, |layout| layout.end_of(chain));
        self.size = self.end_of(chain).max(narrower.min(MAX_BYTES));
        let used = self.chains.iter().flatten().count();
        self.chains[used] = Some(chain);
    }

    fn end_of(&self, chain: Chain) -> u64 {
        self.level(chain, self.description.levels).offset
    }

    /// The widest image, no wider than this one, whose rows in `format` have a critical pitch.
    fn narrowed_to_critical_pitch(mut self, format: Format) -> Option<Self> {
        let step = (CRITICAL_PITCH as u32 >> format.bytes().trailing_zeros()) * format.block_size()[0];
        let width = &mut self.description.extent.width;
        *width -= *width % step;
        (*width > 0).then_some(self)
    }

    pub fn description(&self) -> &ImageDescription {
        &self.description
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// The answer to `vkGetImageSubresourceLayout`.
    pub fn subresource(&self, subresource: vk::ImageSubresource) -> vk::SubresourceLayout {
        if let Some((start, part)) = self.part(subresource.aspect_mask) {
            let within = part.subresource(subresource);
            return vk::SubresourceLayout { offset: start + within.offset, ..within };
        }
        let placed = self.level(self.chain(subresource.aspect_mask), subresource.mip_level);
        let layer_size = placed.size() / u64::from(self.description.layers);
        vk::SubresourceLayout {
            offset: placed.offset + u64::from(subresource.array_layer) * layer_size,
            size: layer_size,
            row_pitch: placed.row_pitch,
            array_pitch: layer_size,
            depth_pitch: placed.plane_pitch(),
        }
    }

    /// The chain that transfers and attachments use.
    pub(crate) fn chain(&self, aspect: vk::ImageAspectFlags) -> Chain {
        let is_second = aspect == vk::ImageAspectFlags::STENCIL && self.description.format.has_depth();
        let chain = self.chains[usize::from(is_second)].or(self.chains[0]);
        chain.expect("every image has a first chain")
    }

    /// The chain that a view with this format samples.
    pub(crate) fn sampled_chain(&self, aspect: vk::ImageAspectFlags, format: Format) -> Chain {
        let exact = self.decoded_chains().find(|chain| chain.decoded_from == Some(format));
        // But for ASTC's, sRGB and linear blocks decode to the same bytes.
        let decoded = exact.or(self.decoded_chains().next()).filter(|_| format.is_compressed());
        decoded.unwrap_or(self.chain(aspect))
    }

    pub(crate) fn decoded_chains(&self) -> impl Iterator<Item = Chain> {
        self.chains.into_iter().flatten().filter(|chain| chain.decoded_from.is_some())
    }

    /// A level past the last is empty, and lies at the chain's end.
    pub(super) fn level(&self, chain: Chain, level: u32) -> Placement {
        let levels = self.description.levels;
        let sizes = (0..level.min(levels)).map(|above| self.shape(chain.format, above).size());
        let offset = chain.offset + sizes.map(|size| size.next_multiple_of(ALIGNMENT)).sum::<u64>();
        let shape = self.shape(chain.format, level);
        Placement { offset, planes: if level < levels { shape.planes } else { 0 }, ..shape }
    }

    fn shape(&self, format: Format, level: u32) -> Placement {
        let extent = self.description.level_extent(level);
        let width = extent.width.div_ceil(format.block_size()[0]);
        let height = extent.height.div_ceil(format.block_size()[1]);
        let row_pitch = u64::from(width * format.bytes()) + self.row_padding(format);
        let planes = extent.depth * self.description.layers * self.description.samples;
        Placement { offset: 0, row_pitch, width, height, planes }
    }

    /// The same at every level, so that a sampler can work out a level's pitch from its width.
    fn row_padding(&self, format: Format) -> u64 {
        let ImageDescription { extent, tiling, .. } = self.description;
        let row = u64::from(extent.width.div_ceil(format.block_size()[0]) * format.bytes());
        let is_critical = extent.height >= CRITICAL_ROWS && row.is_multiple_of(CRITICAL_PITCH);
        if is_critical && tiling == vk::ImageTiling::OPTIMAL { ALIGNMENT } else { 0 }
    }
}

impl Placement {
    pub(super) fn plane_pitch(&self) -> u64 {
        self.row_pitch * u64::from(self.height)
    }

    pub(super) fn size(&self) -> u64 {
        self.plane_pitch() * u64::from(self.planes)
    }
}
