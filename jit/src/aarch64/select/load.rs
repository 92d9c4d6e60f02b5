//! Loads. NEON has no gather, so each lane has a load of its own, as wide as its words, and shuffles follow.

use tickpipe_shader::ir::{TRUE, Value};

use super::{Forms, PARTS, Selector};
use crate::aarch64::opcodes::*;
use crate::aarch64::{Inst, Neon};
use crate::machine::{Address, Base, Class, Condition, Reg, frame};
use crate::select::{CHUNK_LANES, Offsets, Places, Select};

impl Selector<'_> {
    pub(super) fn place(&mut self, places: &mut Places, lane: usize) -> Address {
        let offsets = match places.offsets {
            Offsets::Constant(offsets) => return places.base.plus(offsets[lane] as usize),
            Offsets::Computed { value, .. } => self.vector(value, lane / CHUNK_LANES),
        };
        // No instruction takes both an index and a displacement, so the displacement is added once for all lanes.
        places.base = Address::new(Base::Reg(self.effective_address(places.base)), 0);
        // Signed, since that displacement may have made up for a negative offset.
        let index = self.general(Inst::neon(SMOV.with((lane % CHUNK_LANES) as u32)).a(offsets));
        Address { index: Some(index), ..places.base }
    }

    pub(super) fn load(&mut self, value: Value, [pointer, offset, mask]: [Value; 3], words: usize) {
        let is_masked = self.function.constant(mask) != Some(TRUE);
        let mut places = self.places(pointer, offset);
        let is_repeated = !is_masked && places.same_chunk(0..self.parts * CHUNK_LANES).is_some();
        let parts = match is_masked {
            _ if is_repeated => [self.gather(&mut places, 0, words); PARTS],
            true => self.each_part(value, |s, part| s.masked_gather(&mut places, mask, part, words)),
            false => self.each_part(value, |s, part| s.gather(&mut places, part, words)),
        };
        self.loaded = std::array::from_fn(|word| Forms {
            vector: Some(parts.map(|part| part[word])),
            ..Forms::default()
        });
    }

    /// The registers past the first `words` mean nothing.
    fn gather(&mut self, places: &mut Places, part: usize, words: usize) -> [Reg; 4] {
        let lanes = part * CHUNK_LANES..(part + 1) * CHUNK_LANES;
        if let Some(address) = places.contiguous(lanes.clone(), 0) {
            return [0, 1, 2, 3].map(|word| self.read(LD1R, address.plus(4 * word)));
        }
        match (words, places.contiguous(lanes.clone(), 4 * words)) {
            (1, Some(address)) => [self.read(LDR_Q, address); 4],
            (2, Some(address)) => {
                let pairs = [0, 16].map(|bytes| self.read(LDR_Q, address.plus(bytes)));
                self.split_pairs(pairs)
            }
            _ => {
                let addresses = std::array::from_fn(|lane| self.place(places, lanes.start + lane));
                self.gather_from(addresses, words)
            }
        }
    }

    /// A lane that is off reads the frame instead, and is cleared afterwards.
    fn masked_gather(&mut self, places: &mut Places, mask: Value, part: usize, words: usize) -> [Reg; 4] {
        let (mask, harmless) =
            (self.vector(mask, part), self.effective_address(Address::new(Base::Frame, frame::OFFSETS)));
        let addresses = std::array::from_fn(|lane| {
            let place = self.place(places, part * CHUNK_LANES + lane);
            let (place, is_on) = (self.effective_address(place), self.extract_lane(mask, lane));
            self.insts.push(Neon::test_zero(is_on));
            Address::new(Base::Reg(self.general(Neon::choose(Condition::Equal, harmless, place))), 0)
        });
        self.gather_from(addresses, words).map(|word| self.binary(AND, word, mask))
    }

    fn gather_from(&mut self, addresses: [Address; 4], words: usize) -> [Reg; 4] {
        match words {
            1 => [self.join_lanes([LDR_S, LD1_S], &addresses); 4],
            2 | 3 => {
                let pairs =
                    [&addresses[..2], &addresses[2..]].map(|two| self.join_lanes([LDR_D, LD1_D], two));
                let [x, y, ..] = self.split_pairs(pairs);
                let z = if words == 3 {
                    self.join_lanes([LDR_S, LD1_S], &addresses.map(|at| at.plus(8)))
                } else {
                    y
                };
                [x, y, z, z]
            }
            _ => {
                let rows = addresses.map(|address| self.read(LDR_Q, address));
                self.transpose(rows)
            }
        }
    }

    fn split_pairs(&mut self, [early, late]: [Reg; 2]) -> [Reg; 4] {
        let [x, y] = [UZP1, UZP2].map(|opcode| self.binary(opcode, early, late));
        [x, y, y, y]
    }

    /// The first lane is loaded whole, so that the register depends on nothing that it held before.
    fn join_lanes(&mut self, [first, other]: [Opcode; 2], addresses: &[Address]) -> Reg {
        let start = self.read(first, addresses[0]);
        addresses[1..].iter().zip(1..).fold(start, |so_far, (&address, lane)| {
            self.define(Class::Vector, Inst::neon(other).b(address).c(so_far).immediate(lane))
        })
    }
}
