//! What loads, stores and atomics have in common on all processors.

use tickpipe_shader::ir::{Atomic, Binary, Instruction, Op, TRUE, Value};

use super::{Forms, Offsets, Places, Select, Selector};
use crate::machine::{Address, Base, Inst, Kind, frame};

impl<M: Select<PARTS>, const PARTS: usize> Selector<'_, M, PARTS> {
    /// The offsets of an access, if they are constant and fit a displacement.
    pub(crate) fn constant_places(&mut self, pointer: Value, offset: Value) -> Option<Places> {
        let offsets =
            self.function.constant_lanes(offset).filter(|lanes| lanes.iter().all(|&lane| lane < 1 << 28))?;
        Some(Places { base: self.address(pointer), offsets: Offsets::Constant(offsets) })
    }

    pub(crate) fn places(&mut self, pointer: Value, offset: Value) -> Places {
        if let Some(places) = self.constant_places(pointer, offset) {
            return places;
        }
        let base = self.address(pointer);
        let base = self.indexable(base);
        let (value, bytes) = match self.nearby(offset) {
            Some(Instruction { op: Op::Binary(Binary::Add), operands, .. })
                if let Some(bytes @ ..0x10000) = self.function.constant(operands[1]) =>
            {
                (operands[0], bytes as usize)
            }
            _ => (offset, 0),
        };
        Places {
            base: base.plus(bytes),
            offsets: Offsets::Computed { value, chunks: [None; 4], pairs: [None; 8] },
        }
    }

    /// Leaves the words in `self.loaded`.
    pub(super) fn load_words(&mut self, value: Value, words: usize) {
        let &[pointer, offset, _, mask] = &self.function[value].operands[..] else {
            unreachable!("a load has four operands")
        };
        if self.function.constant(mask) != Some(TRUE) || !self.uniformity.is_uniform(offset) {
            return M::load(self, value, [pointer, offset, mask], words);
        }
        let base = self.address(pointer);
        let address = self.add_offset(base, offset);
        for word in 0..words {
            let scalar = Some(self.general(M::load_word(address.plus(4 * word))));
            let vector = Some([M::load_broadcast(self, address.plus(4 * word)); PARTS]);
            self.loaded[word] = Forms { scalar, vector, ..Forms::default() };
        }
    }

    /// A cache line serves a whole row of pixels, so only the first lane of each row asks.
    pub(crate) fn prefetch(&mut self, pointer: Value, offset: Value) {
        let mut places = self.places(pointer, offset);
        for lane in (0..self.function.lanes.count() as usize).filter(|lane| matches!(lane % 8, 0 | 2)) {
            let address = M::place(self, &mut places, lane);
            self.insts.push(M::prefetch(address));
        }
    }

    /// Writes a value to the frame, where its lanes can be read one by one.
    pub(crate) fn spread(&mut self, value: Value, offset: i32) {
        for part in 0..self.parts {
            let vector = self.vector(value, part);
            M::store_vector(
                self,
                Address::new(Base::Frame, offset).plus(part * self.machine.vector_bytes()),
                vector,
            );
        }
    }

    pub(super) fn atomic(&mut self, instruction: &Instruction, op: Atomic) -> Forms<PARTS> {
        let (zero, part_bytes) = (self.constant(|_| 0), self.machine.vector_bytes());
        let result = |part: usize| Address::new(Base::Frame, frame::RESULT).plus(part * part_bytes);
        (0..self.parts).for_each(|part| M::store_vector(self, result(part), zero));
        self.for_each_lane(Kind::Atomic(op), instruction);
        let vector = std::array::from_fn(|part| M::load_vector(self, result(part % self.parts)));
        Forms { vector: Some(vector), ..Forms::default() }
    }

    /// Hands an access to a loop over the lanes of its mask.
    pub(crate) fn for_each_lane(&mut self, kind: Kind<M>, instruction: &Instruction) {
        let operands = &instruction.operands;
        self.spread(operands[1], frame::OFFSETS);
        operands[4..].iter().zip(frame::WORDS).for_each(|(&word, place)| self.spread(word, place));
        let (base, lanes) = (self.scalar(operands[0]), M::ballot(self, operands[3]));
        self.insts.push(Inst::new(kind).a(base).b(lanes));
    }
}
