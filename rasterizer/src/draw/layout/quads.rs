//! Values that are uniform in a quad, for vectors whose four quads may come from different blocks and triangles.

use tickpipe_shader::builder::{Bool, Builder, Ptr, U32};

pub(in crate::draw) const QUADS: usize = 4;

#[derive(Clone, Copy)]
pub(in crate::draw) enum ByQuad<T> {
    Same(T),
    Each([T; QUADS]),
}

/// Where a vector's lanes lie in a plane, as the byte offset of each quad's block. A quad has the same place in its
/// vector as in its block.
pub(in crate::draw) type Spot<'b> = ByQuad<U32<'b>>;

impl<T: Copy> ByQuad<T> {
    pub(in crate::draw) fn map<U>(self, mut change: impl FnMut(T) -> U) -> ByQuad<U> {
        match self {
            Self::Same(all) => ByQuad::Same(change(all)),
            Self::Each(quads) => ByQuad::Each(quads.map(change)),
        }
    }

    pub(in crate::draw) fn first(self) -> T {
        let (Self::Same(first) | Self::Each([first, ..])) = self;
        first
    }
}

fn is_in_quad(b: &Builder, quad: usize) -> Bool<'_> {
    (b.lane_index() >> 2).eq(quad as u32)
}

impl<'b> ByQuad<U32<'b>> {
    pub(in crate::draw) fn builder(self) -> &'b Builder {
        self.first().builder()
    }

    /// One value, in which each quad has its own.
    pub(in crate::draw) fn joined(self) -> U32<'b> {
        let Self::Each([first, second, third, fourth]) = self else { return self.first() };
        let b = self.builder();
        let upper = is_in_quad(b, 0).select(first, second);
        let lower = is_in_quad(b, 2).select(third, fourth);
        b.lane_index().lt(8).select::<U32<'b>>(upper, lower)
    }
}

impl<'b> ByQuad<Ptr<'b>> {
    /// One word of a structure that is a multiple of four words long. A quad's lanes read four words at once, and the
    /// reads of the other three share that work.
    pub(in crate::draw) fn read_word(self, word: u32) -> U32<'b> {
        if let Self::Same(all) = self {
            return all.read(4 * word);
        }
        let offsets = self.first().builder().per_lane(|lane| 4 * (word & !3 | lane & 3));
        self.map(|structure| structure.read(offsets)).joined().permute(|lane| lane & !3 | word & 3)
    }

    pub(in crate::draw) fn load_lanes(self, offset: u32) -> U32<'b> {
        self.map(|block| block.load_lanes(offset)).joined()
    }

    pub(in crate::draw) fn store_lanes(self, offset: u32, word: U32<'b>) {
        let Self::Each(blocks) = self else { return self.first().store_lanes(offset, word) };
        for (quad, block) in blocks.into_iter().enumerate() {
            block
                .store_lanes(offset, is_in_quad(word.builder(), quad).select(word, block.load_lanes(offset)));
        }
    }
}
