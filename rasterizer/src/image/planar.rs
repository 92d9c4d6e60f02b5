//! A planar image is two or three plain images, one after another. Copies and views that name a plane's aspect
//! work on that plain image, and need not know of the others.

use vulkanalia_sys::{self as vk, ImageAspectFlags as Aspect};

use super::{Image, ImageDescription, ImageLayout};

const PLANE_ASPECTS: [Aspect; 3] = [Aspect::PLANE_0, Aspect::PLANE_1, Aspect::PLANE_2];

impl ImageDescription {
    /// The plain images of a planar one. Others have none.
    pub(super) fn parts(self) -> impl Iterator<Item = Self> {
        self.format.planes().map(move |(format, subsampling)| {
            let shrink = |size: u32, axis| if subsampling.halves(axis) { size.div_ceil(2) } else { size };
            let vk::Extent3D { width, height, depth } = self.extent;
            Self {
                format,
                extent: vk::Extent3D { width: shrink(width, 0), height: shrink(height, 1), depth },
                ..self
            }
        })
    }
}

impl ImageLayout {
    /// Each part with its offset.
    fn parts(&self) -> impl Iterator<Item = (u64, Self)> + use<> {
        let layouts = self.description().parts().filter_map(Self::new);
        layouts.scan(0, |end, part| Some((std::mem::replace(end, *end + part.size()), part)))
    }

    /// `None` unless the aspect is one of the image's planes.
    pub(super) fn part(&self, aspect: Aspect) -> Option<(u64, Self)> {
        self.parts().nth(PLANE_ASPECTS.iter().position(|&plane| plane == aspect)?)
    }
}

impl Image {
    pub(crate) fn parts(&self) -> impl Iterator<Item = Self> {
        self.layout.parts().map(|part| self.over(part))
    }

    /// The plain image behind a plane's aspect, and its name for that aspect. Any other aspect is this image's own.
    pub(crate) fn of_aspect(&self, aspect: Aspect) -> (Self, Aspect) {
        self.layout.part(aspect).map_or((*self, aspect), |part| (self.over(part), Aspect::COLOR))
    }

    fn over(&self, (offset, layout): (u64, ImageLayout)) -> Self {
        Self { layout, memory: self.memory.slice(offset as usize, layout.size() as usize), ..*self }
    }
}
