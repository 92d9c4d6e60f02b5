//! Which of a block's parts a texel is in. A seed gives each part a sawtooth over the block, and the highest wins.

pub(super) struct Partition {
    parts: usize,
    /// For each part, the slopes along x and y, and the height at the origin.
    ramps: [[u32; 3]; 4],
}

impl Partition {
    pub(super) fn new(seed: u32, parts: u32, texels: usize) -> Self {
        let random = scramble(seed + 1024 * (parts - 1));
        let mut shifts = [if parts == 3 { 6 } else { 5 }, if seed & 2 == 0 { 5 } else { 4 }];
        if seed & 1 != 0 {
            shifts.reverse();
        }
        let scale = if texels < 31 { 2 } else { 1 };
        let ramp = |part: usize| {
            let slope = |axis: usize| scale * ((random >> (8 * part + 4 * axis) & 15).pow(2) >> shifts[axis]);
            [slope(0), slope(1), random >> (14 - 4 * part)]
        };
        Self { parts: parts as usize, ramps: std::array::from_fn(ramp) }
    }

    /// Of equals, the first wins.
    pub(super) fn part_of(&self, x: u32, y: u32) -> usize {
        let height = |part: &usize| {
            let [across, down, start] = self.ramps[*part];
            (across * x + down * y + start) & 63
        };
        (0..self.parts).rev().max_by_key(height).unwrap_or(0)
    }
}

fn scramble(mut bits: u32) -> u32 {
    bits ^= bits >> 15;
    bits = bits.wrapping_mul(0xeede_0891);
    bits ^= bits >> 5;
    bits = bits.wrapping_add(bits << 16);
    bits ^= bits >> 7;
    bits ^= bits >> 3;
    bits ^= bits << 6;
    bits ^ bits >> 17
}
