//! Loads. A gather without a mask is made of one ordinary load for each lane, as wide as its words, and
//! shuffles. On Zen 3, eight words or pairs take 3.0 to 3.2 ns that way. The gather instruction takes 4.7 ns
//! for words and 6.4 ns for pairs, and passing the offsets through memory 5.5 ns.

use tickpipe_shader::ir::{TRUE, Type, Value};

use super::Selector;
use crate::machine::{Address, Class, Machine, Reg, Source};
use crate::select::{CHUNK_LANES, Forms, Offsets, Places};
use crate::x86::Inst;
use crate::x86::opcodes::*;

impl Selector<'_> {
    pub(super) fn place(&mut self, places: &mut Places, lane: usize) -> Address {
        let (value, chunks, pairs) = match &mut places.offsets {
            Offsets::Constant(offsets) => return places.base.plus(offsets[lane] as usize),
            Offsets::Computed { value, chunks, pairs } => (*value, chunks, pairs),
        };
        let pair = *pairs[lane / 2].get_or_insert_with(|| {
            let lanes_per_part = self.machine.lanes_per_part();
            let part = self.vector(value, lane / lanes_per_part);
            let chunk = *chunks[lane / CHUNK_LANES]
                .get_or_insert_with(|| self.chunk(part, lane % lanes_per_part / CHUNK_LANES));
            self.general(
                Inst::x86(if lane % CHUNK_LANES < 2 { VMOVQ_OUT } else { VPEXTRQ }).a(chunk).immediate(1),
            )
        });
        // Signed, since a constant that was moved into the displacement may have made up for a negative offset.
        let index = if lane.is_multiple_of(2) {
            Inst::x86(MOVSXD).b(pair)
        } else {
            Inst::x86(SAR.wide()).a(pair).immediate(32)
        };
        Address { index: Some(self.general(index)), ..places.base }
    }

    /// Leaves the words in `self.loaded`.
    pub(super) fn load(&mut self, value: Value, [pointer, offset, mask]: [Value; 3], words: usize) {
        let is_masked = self.function.constant(mask) != Some(TRUE);
        let places = (!is_masked).then(|| self.places(pointer, offset));
        let [first, second] = self.each_part(value, |s, part| match places {
            Some(places) => s.gather(places, part, words),
            None => {
                std::array::from_fn(|word| s.masked_load(pointer, offset, mask, part, word.min(words - 1)))
            }
        });
        self.loaded = std::array::from_fn(|word| Forms {
            vector: Some([first[word], second[word]]),
            ..Forms::default()
        });
    }

    /// The registers past the first `words` mean nothing.
    fn gather(&mut self, mut places: Places, part: usize, words: usize) -> [Reg; 4] {
        let first = part * self.machine.lanes_per_part();
        match words {
            1 => [self.gather_words(places, first); 4],
            2 | 3 => {
                let [x, y] = self.gather_pairs(places, first);
                let z = if words == 3 { self.gather_words(places.plus(8), first) } else { y };
                [x, y, z, z]
            }
            _ => {
                let row = |lane: usize| {
                    self.join_chunks(|s, chunk| {
                        s.place(&mut places, first + chunk * CHUNK_LANES + lane).into()
                    })
                };
                let rows = std::array::from_fn(row);
                self.transpose(rows)
            }
        }
    }

    fn gather_words(&mut self, mut places: Places, first: usize) -> Reg {
        let lanes = first..first + self.machine.lanes_per_part();
        if let Some(address) = places.contiguous(lanes.clone(), 4) {
            return self.unary(VMOVUPS, address);
        }
        if let Some(address) = places.contiguous(lanes.clone(), 0) {
            return self.unary(VBROADCASTSS, address);
        }
        if let Some(address) = places.same_chunk(lanes) {
            return self.unary(VBROADCASTF128, address);
        }
        self.join_chunks(|s, chunk| {
            let first = first + chunk * CHUNK_LANES;
            if let Some(address) = places.contiguous(first..first + CHUNK_LANES, 4) {
                return address.into();
            }
            let address = s.place(&mut places, first);
            let mut words = s.define(Class::Vector, Inst::x86(VMOVD).b(address));
            for lane in 1..CHUNK_LANES {
                let address = s.place(&mut places, first + lane);
                words =
                    s.define(Class::Vector, Inst::x86(VPINSRD).a(words).b(address).immediate(lane as i32));
            }
            words.into()
        })
    }

    fn gather_pairs(&mut self, mut places: Places, first: usize) -> [Reg; 2] {
        let mut two_lanes = |s: &mut Self, first: usize| -> Source {
            if let Some(address) = places.contiguous(first..first + 2, 8) {
                return address.into();
            }
            let address = s.place(&mut places, first);
            let low = s.define(Class::Vector, Inst::x86(VMOVQ).b(address));
            let address = s.place(&mut places, first + 1);
            s.define(Class::Vector, Inst::x86(VMOVHPS).a(low).b(address)).into()
        };
        let [early, late] =
            [0, 2].map(|lane| self.join_chunks(|s, chunk| two_lanes(s, first + chunk * CHUNK_LANES + lane)));
        [self.shuffle_pairs(early, late, [0, 2, 0, 2]), self.shuffle_pairs(early, late, [1, 3, 1, 3])]
    }

    fn masked_load(&mut self, pointer: Value, offset: Value, mask: Value, part: usize, word: usize) -> Reg {
        let (mask, zero, count) =
            (self.vector(mask, part), self.constant(|_| 0), self.machine.lanes_per_part());
        let places = self.constant_places(pointer, offset);
        if let Some(address) =
            places.and_then(|places| places.plus(4 * word).contiguous(part * count..(part + 1) * count, 4))
        {
            return match self.machine.has_avx512 {
                true => self.full(Inst::x86(VMOVUPS.form(Form::Overwrite)).a(zero).b(address).c(mask)),
                false => self.binary(VMASKMOVPS, mask, address),
            };
        }
        let base = self.address(pointer);
        let address =
            Address { index: Some(self.vector(offset, part)), ..self.indexable(base).plus(4 * word) };
        // The instruction clears its mask, so it gets a copy.
        let copy = match self.class(Type::Bool) {
            Class::Mask => self.define(Class::Mask, Inst::x86(KMOVW).b(mask)),
            _ => self.unary(VMOVUPS, mask),
        };
        let destination = self.unary(VMOVUPS, zero);
        self.full(Inst::x86(VPGATHERDD).a(destination).b(address).c(copy))
    }
}
