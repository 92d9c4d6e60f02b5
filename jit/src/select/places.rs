//! Where the lanes of an access are.

use tickpipe_shader::ir::{LaneWords, Value};

use crate::machine::{Address, Reg};

/// The lanes in a *chunk* of 128 bits.
pub(crate) const CHUNK_LANES: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Places {
    pub(crate) base: Address,
    pub(crate) offsets: Offsets,
}

#[derive(Clone, Copy)]
pub(crate) enum Offsets {
    Constant(LaneWords),
    /// With what has been taken out of the vector so far: its chunks, and its lanes two by two.
    Computed {
        value: Value,
        chunks: [Option<Reg>; 4],
        pairs: [Option<Reg>; 8],
    },
}

impl Places {
    /// The address of the first of `lanes`, if they lie end to end at `bytes` bytes each.
    pub(crate) fn contiguous(&self, lanes: std::ops::Range<usize>, bytes: usize) -> Option<Address> {
        let Offsets::Constant(offsets) = &self.offsets else { return None };
        let offsets = &offsets[lanes];
        let is_contiguous = offsets.windows(2).all(|pair| pair[1] == pair[0].wrapping_add(bytes as u32));
        is_contiguous.then(|| self.base.plus(offsets[0] as usize))
    }

    /// The address of four words, if every chunk of `lanes` reads those.
    pub(crate) fn same_chunk(&self, lanes: std::ops::Range<usize>) -> Option<Address> {
        let Offsets::Constant(offsets) = &self.offsets else { return None };
        let repeats = offsets[lanes.clone()].windows(CHUNK_LANES + 1).all(|it| it[0] == it[CHUNK_LANES]);
        self.contiguous(lanes.start..lanes.start + CHUNK_LANES, 4).filter(|_| repeats)
    }

    pub(crate) fn plus(self, bytes: usize) -> Self {
        Self { base: self.base.plus(bytes), ..self }
    }
}
