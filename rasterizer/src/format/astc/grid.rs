//! A block's weights. They lie on a grid that may be coarser than its texels.

use super::field;
use super::sequence::Range;

const MOST_WEIGHTS: usize = 64;

pub(super) struct Grid {
    size: [u32; 2],
    /// With two, one channel has weights of its own.
    pub planes: u32,
    range: Range,
    /// The step from texel to texel, where 1024 spans the block.
    steps: [u32; 2],
    /// Row by row, with the planes side by side.
    weights: [u8; MOST_WEIGHTS],
}

impl Grid {
    /// `None` if the block's mode is reserved, or its grid does not fit.
    pub(super) fn new(block: u128, texels: [u32; 2]) -> Option<Self> {
        const LEVELS: [[u32; 6]; 2] = [[2, 3, 4, 5, 6, 8], [10, 12, 16, 20, 24, 32]];
        let at = |low: u32, width: u32| field(block, low, width);
        let (a, b, mut flags) = (at(5, 2), at(7, 2), at(9, 2));
        let size = match (at(0, 2), at(2, 2), b, a) {
            (0, 0, ..) | (0, _, 3, 2..) => return None,
            (0, _, 0, _) => [12, a + 2],
            (0, _, 1, _) => [a + 2, 12],
            (0, _, 2, _) => [a + 6, std::mem::take(&mut flags) + 6],
            (0, _, _, 0) => [6, 10],
            (0, ..) => [10, 6],
            (_, 0, ..) => [b + 4, a + 2],
            (_, 1, ..) => [b + 8, a + 2],
            (_, 2, ..) => [a + 2, b + 8],
            (_, _, 0..2, _) => [a + 2, b + 6],
            _ => [b, a + 2],
        };
        let fineness = if at(0, 2) == 0 { at(2, 2) } else { at(0, 2) } << 1 | at(4, 1);
        let mut grid = Self {
            size,
            planes: 1 + (flags >> 1),
            range: Range::new(LEVELS[flags as usize & 1][fineness as usize - 2]),
            steps: texels.map(|side| (1024 + side / 2) / (side - 1)),
            weights: [0; _],
        };
        if size[0] > texels[0] || size[1] > texels[1] || !(24..=96).contains(&grid.bits()) {
            return None;
        }
        let count = grid.count();
        grid.range.read(block.reverse_bits(), grid.weights.get_mut(..count)?, Range::to_weight);
        Some(grid)
    }

    fn count(&self) -> usize {
        (self.size[0] * self.size[1] * self.planes) as usize
    }

    /// How much of the block the weights take.
    pub(super) fn bits(&self) -> u32 {
        self.range.bits_for(self.count())
    }

    /// A texel's weight in each plane, from the four points of the grid around it.
    pub(super) fn weights_at(&self, x: u32, y: u32) -> [u32; 2] {
        let in_sixteenths =
            |axis: usize, texel: u32| (texel * self.steps[axis] * (self.size[axis] - 1) + 32) >> 6;
        let (x, y) = (in_sixteenths(0, x), in_sixteenths(1, y));
        let (right, down) = (x & 15, y & 15);
        let both = (right * down + 8) >> 4;
        let shares = [
            (0, 16 + both - right - down),
            (1, right - both),
            (self.size[0], down - both),
            (self.size[0] + 1, both),
        ];
        let first = (y >> 4) * self.size[0] + (x >> 4);
        let of_plane = |plane: u32| {
            // A point beyond the grid has no share.
            let weight = |point: u32| self.weights[(point * self.planes + plane) as usize % MOST_WEIGHTS];
            (shares.iter().map(|(step, share)| u32::from(weight(first + step)) * share).sum::<u32>() + 8) >> 4
        };
        [of_plane(0), if self.planes == 2 { of_plane(1) } else { 0 }]
    }
}
