//! Decoding the blocks of ETC2 and EAC. A block is one big-endian number, which lists its texels column by column.
//!
//! The texture2ddecoder crate will not do: it keeps only 8 of EAC's 11 bits.

type Color = [i32; 3];

/// What a texel may add to its base colour, or take from it.
const INTENSITIES: [[i32; 2]; 8] =
    [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];
/// The same for the modes that have a palette.
const DISTANCES: [i32; 8] = [3, 6, 11, 16, 23, 32, 41, 64];
/// EAC's four steps down from the base. Each step up is one shorter.
#[rustfmt::skip]
const STEPS: [[i32; 4]; 16] = [
    [3, 6, 9, 15], [3, 7, 10, 13], [2, 5, 8, 13], [2, 4, 6, 13],
    [3, 6, 8, 12], [3, 7, 9, 11], [4, 7, 8, 11], [3, 5, 8, 11],
    [2, 6, 8, 10], [2, 5, 8, 10], [2, 4, 8, 10], [2, 5, 7, 10],
    [3, 4, 7, 10], [1, 2, 3, 10], [4, 6, 8, 9], [3, 5, 7, 9],
];
/// The index that stands for a transparent texel, in a block that may have them.
const HOLE: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Block(u64);

/// How the colours of a block are coded.
enum Mode {
    /// A base colour for each half.
    Halves([Color; 2]),
    Palette([Color; 4]),
    /// The colours at the origin, and four texels across and down from it.
    Plane([Color; 3]),
}

/// Repeats a number's bits until they fill a byte.
fn widen(number: i32, bits: u32) -> i32 {
    number << (8 - bits) | number >> (2 * bits - 8)
}

fn lighten(color: Color, amount: i32) -> Color {
    color.map(|channel| channel + amount)
}

/// Something for each texel, row by row.
fn each_texel<T>(texel: impl Fn(u32, u32) -> T) -> [T; 16] {
    std::array::from_fn(|index| texel(index as u32 % 4, index as u32 / 4))
}

impl Block {
    pub(super) fn new(bytes: [u8; 8]) -> Self {
        Self(u64::from_be_bytes(bytes))
    }

    /// Joins fields, the most significant first. Each is its lowest bit and its width.
    fn bits(self, fields: &[(u32, u32)]) -> i32 {
        let field = |low: u32, width: u32| (self.0 >> low) as i32 & ((1 << width) - 1);
        fields.iter().fold(0, |number, &(low, width)| number << width | field(low, width))
    }

    fn color(self, channels: [&[(u32, u32)]; 3]) -> Color {
        channels.map(|fields| widen(self.bits(fields), fields.iter().map(|(_, width)| width).sum()))
    }

    /// With one bit of alpha, the flag that otherwise chooses a mode tells whether the block is opaque.
    pub(super) fn colors(self, has_alpha: bool) -> [[u8; 4]; 16] {
        let flag = self.bits(&[(33, 1)]) != 0;
        let has_holes = has_alpha && !flag;
        let mode = if flag || has_alpha { self.differential_mode() } else { self.individual_mode() };
        each_texel(|x, y| {
            let index = self.bits(&[(16 + 4 * x + y, 1), (4 * x + y, 1)]) as usize;
            let color = match mode {
                Mode::Plane([origin, across, down]) => [0, 1, 2].map(|c| {
                    let change = x as i32 * (across[c] - origin[c]) + y as i32 * (down[c] - origin[c]);
                    origin[c] + ((change + 2) >> 2)
                }),
                _ if has_holes && index == HOLE => return [0; 4],
                Mode::Palette(palette) => palette[index],
                Mode::Halves(bases) => {
                    let half = if self.bits(&[(32, 1)]) == 0 { x / 2 } else { y / 2 };
                    let [small, large] = INTENSITIES[self.bits(&[(37 - 3 * half, 3)]) as usize];
                    let small = if has_holes { 0 } else { small };
                    lighten(bases[half as usize], [small, large, -small, -large][index])
                }
            };
            let [red, green, blue] = color.map(|channel| channel.clamp(0, 255) as u8);
            [red, green, blue, u8::MAX]
        })
    }

    fn individual_mode(self) -> Mode {
        Mode::Halves([60, 56].map(|red| self.color([&[(red, 4)], &[(red - 8, 4)], &[(red - 16, 4)]])))
    }

    /// The second colour is given as a difference. One that would overflow selects another mode.
    fn differential_mode(self) -> Mode {
        let first = [59, 51, 43].map(|low| self.bits(&[(low, 5)]));
        let differences = [56, 48, 40].map(|low| (self.bits(&[(low, 3)]) ^ 4) - 4);
        let second = [0, 1, 2].map(|c| first[c] + differences[c]);
        match second.iter().position(|channel| !(0..32).contains(channel)) {
            None => Mode::Halves([first, second].map(|color| color.map(|channel| widen(channel, 5)))),
            Some(0) => self.t_mode(),
            Some(1) => self.h_mode(),
            Some(_) => self.planar_mode(),
        }
    }

    fn t_mode(self) -> Mode {
        let first = self.color([&[(59, 2), (56, 2)], &[(52, 4)], &[(48, 4)]]);
        let second = self.color([&[(44, 4)], &[(40, 4)], &[(36, 4)]]);
        let distance = DISTANCES[self.bits(&[(34, 2), (32, 1)]) as usize];
        Mode::Palette([first, lighten(second, distance), second, lighten(second, -distance)])
    }

    fn h_mode(self) -> Mode {
        let first = self.color([&[(59, 4)], &[(56, 3), (52, 1)], &[(51, 1), (47, 3)]]);
        let second = self.color([&[(43, 4)], &[(39, 4)], &[(35, 4)]]);
        // The order of the two colours is the last bit.
        let distance = DISTANCES[2 * self.bits(&[(34, 1), (32, 1)]) as usize + usize::from(first >= second)];
        let [[a, b], [c, d]] =
            [first, second].map(|base| [lighten(base, distance), lighten(base, -distance)]);
        Mode::Palette([a, b, c, d])
    }

    fn planar_mode(self) -> Mode {
        Mode::Plane([
            self.color([&[(57, 6)], &[(56, 1), (49, 6)], &[(48, 1), (43, 2), (39, 3)]]),
            self.color([&[(34, 5), (32, 1)], &[(25, 7)], &[(19, 6)]]),
            self.color([&[(13, 6)], &[(6, 7)], &[(0, 6)]]),
        ])
    }

    /// The alpha of an EAC block.
    pub(super) fn alphas(self) -> [u8; 16] {
        let (base, scale) = (self.bits(&[(56, 8)]), self.bits(&[(52, 4)]));
        self.steps().map(|step| (base + step * scale).clamp(0, 255) as u8)
    }

    /// The 11-bit channel of an EAC block, stretched to 16 bits.
    pub(super) fn channel(self, is_signed: bool) -> [u16; 16] {
        let (base, scale) = (self.bits(&[(56, 8)]), (8 * self.bits(&[(52, 4)])).max(1));
        self.steps().map(|step| {
            if is_signed {
                let value = (8 * i32::from(base as i8).max(-127) + step * scale).clamp(-1023, 1023);
                (value.signum() * (value.abs() << 5 | value.abs() >> 5)) as u16
            } else {
                let value = (8 * base + 4 + step * scale).clamp(0, 2047);
                (value << 5 | value >> 6) as u16
            }
        })
    }

    fn steps(self) -> [i32; 16] {
        let steps = STEPS[self.bits(&[(48, 4)]) as usize];
        each_texel(|x, y| match self.bits(&[(45 - 3 * (4 * x + y), 3)]) as usize {
            down @ 0..4 => -steps[down],
            up => steps[up - 4] - 1,
        })
    }
}
