//! Sequences of integers whose number of levels need not be a power of two.
//!
//! Each integer is some plain bits under a digit of base 1, 3 or 5. Five digits of base 3 share a code of 8 bits, and
//! three of base 5 one of 7 bits, in pieces between the plain bits.

use super::field;

#[derive(Clone, Copy)]
pub(super) struct Range {
    base: u32,
    plain_bits: u32,
}

impl Range {
    pub(super) fn new(levels: u32) -> Self {
        Self { base: levels >> levels.trailing_zeros(), plain_bits: levels.trailing_zeros() }
    }

    /// How many bits of the shared code follow each integer of a group.
    fn pieces(self) -> &'static [u32] {
        match self.base {
            3 => &[2, 2, 1, 2, 1],
            5 => &[3, 2, 2],
            _ => &[0],
        }
    }

    pub(super) fn bits_for(self, count: usize) -> u32 {
        let (count, pieces) = (count as u32, self.pieces());
        count * self.plain_bits + (count * pieces.iter().sum::<u32>()).div_ceil(pieces.len() as u32)
    }

    /// Fills `values` with what `stretch` makes of each digit and its plain bits.
    pub(super) fn read(self, mut bits: u128, values: &mut [u8], stretch: impl Fn(Self, u32, u32) -> u32) {
        let mut take = |width: u32| {
            let taken = field(bits, 0, width);
            bits >>= width;
            taken
        };
        for group in values.chunks_mut(self.pieces().len()) {
            let (mut code, mut code_bits) = (0, 0);
            for (value, &piece) in group.iter_mut().zip(self.pieces()) {
                *value = take(self.plain_bits) as u8;
                code |= take(piece) << code_bits;
                code_bits += piece;
            }
            let digits = if self.base == 3 { trits(code) } else { quints(code) };
            for (value, digit) in group.iter_mut().zip(digits) {
                *value = stretch(self, digit, u32::from(*value)) as u8;
            }
        }
    }

    /// From 0 to 255.
    pub(super) fn to_color(self, digit: u32, plain: u32) -> u32 {
        let (step, pattern) = match (self.base, self.plain_bits) {
            (1, _) => return repeat(plain, self.plain_bits, 8),
            (3, 1) => (204, "........."),
            (3, 2) => (93, "b...b.bb."),
            (3, 3) => (44, "cb...cbcb"),
            (3, 4) => (22, "dcb...dcb"),
            (3, 5) => (11, "edcb...ed"),
            (3, _) => (5, "fedcb...f"),
            (_, 1) => (113, "........."),
            (_, 2) => (54, "b....bb.."),
            (_, 3) => (26, "cb....cbc"),
            (_, 4) => (13, "dcb....dc"),
            (_, _) => (6, "edcb....e"),
        };
        spread(digit * step, plain, pattern)
    }

    /// From 0 to 64.
    pub(super) fn to_weight(self, digit: u32, plain: u32) -> u32 {
        let weight = match (self.base, self.plain_bits) {
            (1, _) => repeat(plain, self.plain_bits, 6),
            (base, 0) => return digit * 64 / (base - 1),
            (3, 1) => spread(digit * 50, plain, "......."),
            (3, 2) => spread(digit * 23, plain, "b...b.b"),
            (3, _) => spread(digit * 11, plain, "cb...cb"),
            (_, 1) => spread(digit * 28, plain, "......."),
            (_, _) => spread(digit * 13, plain, "b....b."),
        };
        weight + u32::from(weight > 32)
    }
}

/// Repeats a number of `width` bits until it has `wanted`.
fn repeat(number: u32, width: u32, wanted: u32) -> u32 {
    let copies = wanted.div_ceil(width);
    (0..copies).fold(0, |all, _| all << width | number) >> (copies * width - wanted)
}

/// Adds the plain bits where the pattern has their letters, `a` being the lowest. That one mirrors the result into the
/// upper half of the range.
fn spread(start: u32, plain: u32, pattern: &str) -> u32 {
    let bit = |letter: u8| if letter == b'.' { 0 } else { field(plain, u32::from(letter - b'a'), 1) };
    let lower = (start + pattern.bytes().fold(0, |bits, letter| bits << 1 | bit(letter))) >> 2;
    if plain & 1 == 0 { lower } else { lower ^ ((1 << (pattern.len() - 1)) - 1) }
}

fn trits(code: u32) -> [u32; 5] {
    let at = |low: u32, width: u32| field(code, low, width);
    let (rest, [fourth, fifth]) = match (at(2, 3), at(5, 2)) {
        (7, _) => (at(5, 3) << 2 | at(0, 2), [2, 2]),
        (_, 3) => (at(0, 5), [at(7, 1), 2]),
        (_, fourth) => (at(0, 5), [fourth, at(7, 1)]),
    };
    match (rest & 3, rest >> 2 & 3, rest >> 4) {
        (3, first, second) => [first.min(2), second, 2, fourth, fifth],
        (first, 3, _) => [first, 2, 2, fourth, fifth],
        (first, second, third) => [first, second, third, fourth, fifth],
    }
}

/// Only three of the five count.
fn quints(code: u32) -> [u32; 5] {
    let at = |low: u32, width: u32| field(code, low, width);
    let (rest, third) = match (at(1, 2), at(5, 2)) {
        (3, 0) => return [4, 4, if at(0, 1) == 1 { 4 } else { at(3, 2) }, 0, 0],
        (3, high) => (at(3, 2) << 3 | (high ^ 3) << 1 | at(0, 1), 4),
        (_, third) => (at(0, 5), third),
    };
    match (rest & 7, rest >> 3) {
        (5, first) => [first, 4, third, 0, 0],
        (first, second) => [first, second, third, 0, 0],
    }
}
