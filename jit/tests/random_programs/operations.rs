//! Every operation of the builder, with random operands.

use std::ops::{Add, Div, Mul, Shl, Shr, Sub};

use tickpipe_shader::builder::{AtomicOp, Bool, F32, F64, Float, I32, Integer, Number, Span, U32, U64};

use crate::generator::{Generator, Mix};
use crate::layout::{INPUT, INPUT_BYTES, POINTER, SHARED, SHARED_BYTES};

impl<'b> Generator<'b> {
    pub(crate) fn comparison(&mut self, x: U32<'b>, y: U32<'b>) -> Bool<'b> {
        let y = if self.random.one_in(5) { self.b.u32(0) } else { y };
        match self.random.below(3) {
            0 => self.random.pick(&[U32::eq, U32::ne, U32::lt, U32::le, U32::gt, U32::ge])(x, y),
            1 => self.random.pick(&[I32::lt, I32::le, I32::gt, I32::ge])(x.as_i32(), y.as_i32()),
            _ => self.random.pick(&[F32::eq, F32::ne, F32::lt, F32::le, F32::gt, F32::ge])(
                x.as_f32(),
                y.as_f32(),
            ),
        }
    }

    pub(crate) fn arithmetic(&mut self, x: U32<'b>, y: U32<'b>, z: U32<'b>) -> U32<'b> {
        if self.mix == Mix::MostlyFloats && !self.random.one_in(8) {
            let [x, y, z] = [x, y, z].map(|word| self.disguised(word.as_f32()));
            return self.float_arithmetic(x, y, z);
        }
        let (i, j, r) = (x.as_i32(), y.as_i32(), &mut self.random);
        match r.below(27) {
            0 | 1 => x + y,
            2 => x - y,
            3 => x * y,
            4 => r.pick(&[x / y, x % y, (i / j).as_u32(), (i % j).as_u32()]),
            5 | 6 => r.pick(&[x & y, x | y, x ^ y, !x & y, !x, -x]),
            7 | 8 => r.pick(&[x << y, x >> y, (i >> y).as_u32()]),
            9 => r.pick(&[U32::min, U32::max, U32::mul_high])(x, y),
            10 => r.pick(&[I32::min, I32::max, I32::mul_high])(i, j).as_u32(),
            11 => r.pick(&[U32::add16, U32::sub16, U32::mul16])(x, y),
            12 => r.pick(&[U32::add_sat_u8, U32::add_sat_u16, U32::sub_sat_u8])(x, y),
            13 => r.pick(&[U32::mul_high_u16, U32::min_u16, U32::dot_u8_i8])(x, y),
            14 => r.pick(&[U32::shl16, U32::shr16])(x, r.below(16)),
            15 => x.shuffle_bytes([(); 4].map(|()| r.pick(&[None, Some(0), Some(1), Some(2), Some(3)]))),
            16 => r.pick(&[U32::count_ones, U32::leading_zeros, U32::trailing_zeros, |x: U32<'b>| {
                x.as_i32().abs().as_u32()
            }])(x),
            17 => r.pick(&[x.to_f32(), i.to_f32(), x.half_to_f32(), (x >> 16).half_to_f32()]).bits(),
            24..=26 => self.wide_arithmetic(x, y, z),
            _ => self.float_arithmetic(x.as_f32(), y.as_f32(), z.as_f32()),
        }
    }

    /// Often a float of which a back end can know something: its sign, its bounds, or that it is no NaN.
    fn disguised(&mut self, x: F32<'b>) -> F32<'b> {
        const BOUNDS: [f32; 8] = [0.0, -0.0, 1.0, -3.5, 2_147_483_648.0, 3e38, -3e38, f32::INFINITY];
        let (low, high) = (self.random.pick(&BOUNDS), self.random.pick(&BOUNDS));
        match self.random.below(12) {
            0 => -x,
            1 => x.max(low),
            2 => x.min(high),
            3 | 4 => x.max(low).min(high),
            5 => (x.bits() >> self.random.below(32)).as_i32().to_f32(),
            _ => x,
        }
    }

    fn float_arithmetic(&mut self, x: F32<'b>, y: F32<'b>, z: F32<'b>) -> U32<'b> {
        let r = &mut self.random;
        match r.below(6) {
            0 | 1 => r.pick(&[x + y, x - y, x * y, x / y, x.min(y), x.max(y)]).bits(),
            2 if r.one_in(3) => {
                x.mul_add(0.5, 2.0).mul_add(x, -1.0).mul_add(x, y.bits().as_i32().to_f32()).bits()
            }
            2 | 3 => r.pick(&[x, -x]).mul_add(y, r.pick(&[z, -z])).bits(),
            4 => r.pick(&[F32::abs, F32::sqrt, F32::floor, F32::ceil, F32::trunc, F32::round])(x).bits(),
            _ => r.pick(&[x.to_i32().as_u32(), x.round_to_i32().as_u32(), x.to_u32(), x.to_half()]),
        }
    }

    /// A run of operations on 64 bits, since the back ends treat a result that is used at once specially.
    fn wide_arithmetic(&mut self, x: U32<'b>, y: U32<'b>, z: U32<'b>) -> U32<'b> {
        let r = &mut self.random;
        let mut doubles = vec![F64::from_words(&[x, y]), F64::from_words(&[y, z]), F64::from_f32(z.as_f32())];
        for _ in 0..1 + r.below(3) {
            let (a, b, c) = (doubles[doubles.len() - 1], r.pick(&doubles), r.pick(&doubles));
            let (i, j): (U64, U64) = (a.cast(), b.cast());
            doubles.push(match r.below(9) {
                0..=2 => r.pick(&[F64::add, F64::sub, F64::mul, F64::div, F64::min])(b, a),
                3 => c.mul_add(a, b),
                4 => r.pick(&[F64::sqrt, F64::floor, F64::ceil, F64::trunc, F64::round])(a),
                5 => F64::from_words(&[a.to_f32().bits(), a.to_odd_f32().to_half().half_to_f32().bits()]),
                6 => r.pick(&[U64::signed_to_f64, U64::unsigned_to_f64])(a.to_signed()),
                7 => r.pick(&[U64::add, U64::sub, U64::mul, U64::div, U64::signed_mul_high])(i, j).cast(),
                _ => r.pick(&[U64::shl, U64::shr, U64::signed_shr, U64::signed_min])(i, j).cast(),
            });
        }
        let words = doubles[doubles.len() - 1].words();
        r.pick(&[words[0], words[1], words[0] ^ words[1]])
    }

    pub(crate) fn across_lanes(&mut self) -> U32<'b> {
        let (x, y, order) = (self.word(), self.word(), self.random.next());
        // Inactive lanes are unspecified, so they are read only where there are none.
        match self.random.below(if self.depth == 0 { 6 } else { 2 }) {
            0 => x.first_active(),
            1 => self.condition().ballot(),
            2 => x.permute(|lane| order >> (3 * lane)),
            3 => x.permute(|lane| lane ^ (order % 4)),
            4 => x.shuffle(y),
            _ => x.lane(order),
        }
    }

    /// An offset of at most 700, of a random shape.
    fn offset(&mut self) -> U32<'b> {
        let start = self.uniform() & 0xff;
        let linear = start + self.b.lane_index() * self.random.pick(&[1, 2, 4, 4, 4, 8, 12, 16]);
        match self.random.below(8) {
            0 => start,
            1 | 2 => linear,
            3 => linear.min(self.uniform()),
            4 => start + (self.b.lane_index() >> 2) * 64 + (self.b.lane_index() & 3) * 4,
            5 => self.b.u32(700) - linear,
            6 => start + (self.b.lane_index() & 3) * 4,
            _ => (self.word() & 0x1ff) + self.random.below(16),
        }
    }

    pub(crate) fn access_memory(&mut self) {
        let arguments = self.b.arguments();
        let count = 1 + self.random.below(4) as usize;
        let words = [(); 4].map(|()| self.word());
        let offset = self.offset();
        let shared = self.random.pick(&[arguments.offset(SHARED), arguments.load_ptr(POINTER)]);
        let input = arguments.offset(INPUT);
        match self.random.below(20) {
            0 => self.words.push(input.read(offset)),
            1 => self.words.extend(input.read_words::<2>(offset)),
            2 => self.words.extend(shared.load_words::<3>(offset)),
            3 => self.words.extend(shared.load_words::<4>(offset)),
            4 => self.words.push(shared.load(offset)),
            5 => self.words.extend(input.read_words::<4>(offset)),
            6 => shared.store_words(offset, &words[..count]),
            7 => self.words.push(self.b.table(&[(); 8].map(|()| self.random.word())).read(offset & 28)),
            8..=11 if !self.arrays.is_empty() => {
                let array = self.random.pick(&self.arrays);
                let index =
                    if self.random.one_in(2) { self.b.u32(self.random.below(4)) } else { offset % 24 };
                if self.random.one_in(2) {
                    array.set(index, words[0])
                } else {
                    self.words.push(array.get(index))
                }
            }
            _ => {
                let sizes = [
                    self.uniform() % SHARED_BYTES.min(INPUT_BYTES),
                    self.b.u32(self.random.below(1000)),
                    self.b.u32(1000),
                ];
                let size = self.random.pick(&sizes);
                let offset = self.random.pick(&[offset, offset, offset, offset - 100, words[3]]);
                self.access_span(Span { base: shared, size }, offset, &words[..count]);
            }
        }
    }

    fn access_span(&mut self, span: Span<'b>, offset: U32<'b>, words: &[U32<'b>]) {
        use AtomicOp::*;
        match self.random.below(11) {
            0 | 1 => self.words.extend(span.load_words(offset, words.len())),
            2 => self.words.extend(Span { base: self.b.arguments(), ..span }.read_words(offset, words.len())),
            3 | 4 => span.store_words(offset, words),
            5 => span.store_words(offset, &words[..1]),
            6 => span.store_u8(offset, words[0]),
            7 => span.store_u16(offset, words[0]),
            8 => {
                let op = self.random.pick(&[Add, Add, Sub, And, Or, Xor, SMin, SMax, UMin, UMax, Exchange]);
                let old = if self.random.one_in(2) {
                    span.atomic(op, offset, words[0])
                } else {
                    span.atomic_within_thread(op, offset, words[0])
                };
                self.words.extend(self.random.one_in(2).then_some(old));
            }
            9 => {
                let old = U64::from_words(&span.load_words(offset & !7, 2));
                let comparator = old ^ U64 { low: words[0] & 1, high: words[0] & 2 };
                let failed =
                    span.compare_exchange_pair(offset, comparator, U64 { low: words[0], high: offset });
                self.words.push(failed.select(1_u32, 0_u32));
            }
            _ => {
                let comparator = span.load_words(offset & !3, 1)[0] ^ (words[0] & 1);
                self.words.push(span.compare_exchange(offset, comparator, words[0]));
                self.b.fence();
                self.b.acquire();
            }
        }
    }
}
