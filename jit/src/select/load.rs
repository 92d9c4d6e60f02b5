//! Loads. A gather without a mask is made of one ordinary load for each lane, as wide as its words, and
//! shuffles: the gather instruction is microcode on AMD's processors, and fetches only one word.

use tickpipe_shader::ir::{Binary, Instruction, LaneWords, Load, Op, TRUE, Type, Value};

use super::lanes::CHUNK_LANES;
use super::{Forms, Selector};
use crate::machine::{Address, Base, Class, Inst, Reg, Source, frame};
use crate::x86::opcodes::*;

/// Where the lanes of an access are.
#[derive(Clone, Copy)]
pub(super) struct Places {
    pub(super) base: Address,
    /// If they are not constant, they are in [`frame::OFFSETS`].
    offsets: Option<LaneWords>,
}

impl Places {
    /// The address of the first of `lanes`, if they lie end to end at `bytes` bytes each.
    pub(super) fn contiguous(&self, lanes: std::ops::Range<usize>, bytes: usize) -> Option<Address> {
        let offsets = &self.offsets.as_ref()?[lanes];
        let is_contiguous = offsets.windows(2).all(|pair| pair[1] == pair[0].wrapping_add(bytes as u32));
        is_contiguous.then(|| self.base.plus(offsets[0] as usize))
    }

    fn plus(self, bytes: usize) -> Self {
        Self { base: self.base.plus(bytes), ..self }
    }
}

impl Selector<'_> {
    /// The offsets of an access, if they are constant and fit a displacement.
    pub(super) fn constant_places(&mut self, pointer: Value, offset: Value) -> Option<Places> {
        let offsets =
            self.function.constant_lanes(offset).filter(|lanes| lanes.iter().all(|&lane| lane < 1 << 28))?;
        Some(Places { base: self.address(pointer), offsets: Some(offsets) })
    }

    pub(super) fn places(&mut self, pointer: Value, offset: Value) -> Places {
        if let Some(places) = self.constant_places(pointer, offset) {
            return places;
        }
        let base = self.address(pointer);
        let base = self.indexable(base);
        match self.nearby(offset) {
            Some(Instruction { op: Op::Binary(Binary::Add), operands, .. })
                if let Some(bytes @ ..0x10000) = self.function.constant(operands[1]) =>
            {
                self.spread(operands[0], frame::OFFSETS);
                Places { base: base.plus(bytes as usize), offsets: None }
            }
            _ => {
                self.spread(offset, frame::OFFSETS);
                Places { base, offsets: None }
            }
        }
    }

    pub(super) fn place(&mut self, places: &Places, lane: usize) -> Address {
        if let Some(offsets) = &places.offsets {
            return places.base.plus(offsets[lane] as usize);
        }
        let index =
            self.general(Inst::x86(MOVSXD).b(Address::new(Base::Frame, frame::OFFSETS).plus(4 * lane)));
        Address { index: Some(index), ..places.base }
    }

    /// Leaves the words in `self.loaded`.
    pub(super) fn load(&mut self, value: Value, load: Load) {
        let &[pointer, offset, _, mask] = &self.function[value].operands[..] else {
            unreachable!("a load has four operands")
        };
        let words = usize::from(load.words);
        let is_masked = self.function.constant(mask) != Some(TRUE);
        if !is_masked && self.uniformity.is_uniform(offset) {
            let base = self.address(pointer);
            let address = self.add_offset(base, offset);
            for word in 0..words {
                let scalar = Some(self.general(Inst::x86(MOV).b(address.plus(4 * word))));
                let vector = Some([self.unary(VBROADCASTSS, address.plus(4 * word)); 2]);
                self.loaded[word] = Forms { scalar, vector, ..Forms::default() };
            }
            return;
        }
        let places = (!is_masked).then(|| self.places(pointer, offset));
        for part in 0..self.part_count(value) {
            let loaded = match &places {
                Some(places) => self.gather(places, part, words),
                None => (0..words).map(|word| self.masked_load(pointer, offset, mask, part, word)).collect(),
            };
            for (forms, reg) in self.loaded.iter_mut().zip(loaded) {
                let first = forms.vector.filter(|_| part == 1).map_or(reg, |parts| parts[0]);
                *forms = Forms { vector: Some([first, reg]), ..Forms::default() };
            }
        }
    }

    fn gather(&mut self, places: &Places, part: usize, words: usize) -> smallvec::SmallVec<[Reg; 4]> {
        let first = part * self.machine.lanes_per_part();
        match words {
            1 => [self.gather_words(places, first)][..].into(),
            2 => self.gather_pairs(places, first)[..].into(),
            3 => {
                let [x, y] = self.gather_pairs(places, first);
                [x, y, self.gather_words(&places.plus(8), first)][..].into()
            }
            _ => {
                let row = |lane: usize| {
                    self.join_chunks(|s, chunk| s.place(places, first + chunk * CHUNK_LANES + lane).into())
                };
                let rows = std::array::from_fn(row);
                self.transpose(rows).into()
            }
        }
    }

    fn gather_words(&mut self, places: &Places, first: usize) -> Reg {
        let lanes = first..first + self.machine.lanes_per_part();
        if let Some(address) = places.contiguous(lanes.clone(), 4) {
            return self.unary(VMOVUPS, address);
        }
        if let Some(address) = places.contiguous(lanes, 0) {
            return self.unary(VBROADCASTSS, address);
        }
        self.join_chunks(|s, chunk| {
            let first = first + chunk * CHUNK_LANES;
            if let Some(address) = places.contiguous(first..first + CHUNK_LANES, 4) {
                return address.into();
            }
            let address = s.place(places, first);
            let mut words = s.define(Class::Vector, Inst::x86(VMOVD).b(address));
            for lane in 1..CHUNK_LANES {
                let address = s.place(places, first + lane);
                words =
                    s.define(Class::Vector, Inst::x86(VPINSRD).a(words).b(address).immediate(lane as i32));
            }
            words.into()
        })
    }

    fn gather_pairs(&mut self, places: &Places, first: usize) -> [Reg; 2] {
        let two_lanes = |s: &mut Self, first: usize| -> Source {
            if let Some(address) = places.contiguous(first..first + 2, 8) {
                return address.into();
            }
            let address = s.place(places, first);
            let low = s.define(Class::Vector, Inst::x86(VMOVQ).b(address));
            let address = s.place(places, first + 1);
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
