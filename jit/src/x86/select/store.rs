//! Stores. Lanes write in rising order, so where they overlap the highest wins.

use tickpipe_shader::ir::{Instruction, Store, TRUE, Value};

use super::Selector;
use crate::machine::{Address, Kind, Machine, Reg};
use crate::select::{CHUNK_LANES, Places};
use crate::x86::Inst;
use crate::x86::opcodes::*;

impl Selector<'_> {
    pub(super) fn store(&mut self, instruction: &Instruction, store: Store) {
        let [pointer, offset, _, mask, words @ ..] = &instruction.operands[..] else {
            unreachable!("a store has its operands")
        };
        let bytes = usize::from(store.bytes);
        if self.function.constant(*mask) != Some(TRUE) {
            if !(bytes == 4 && self.store_masked_vector(*pointer, *offset, *mask, words[0])) {
                self.for_each_lane(Kind::Scatter(store.bytes), instruction);
            }
        } else if self.uniformity.is_uniform(*offset) {
            self.store_last_lane(*pointer, *offset, words, bytes);
        } else {
            let mut places = self.places(*pointer, *offset);
            (0..self.parts).for_each(|part| self.store_part(&mut places, part, words, bytes));
        }
    }

    /// Does nothing, and says so, unless the lanes are contiguous.
    fn store_masked_vector(&mut self, pointer: Value, offset: Value, mask: Value, word: Value) -> bool {
        let lanes = 0..self.function.lanes.count() as usize;
        let Some(address) =
            self.constant_places(pointer, offset).and_then(|places| places.contiguous(lanes, 4))
        else {
            return false;
        };
        let opcode = if self.machine.has_avx512 { VMOVUPS_STORE } else { VMASKMOVPS_STORE };
        for part in 0..self.parts {
            let inst = Inst::x86(opcode).a(self.vector(word, part)).c(self.vector(mask, part));
            self.insts
                .push(inst.b(address.plus(part * self.machine.width.bytes())).width(self.machine.width));
        }
        true
    }

    fn store_last_lane(&mut self, pointer: Value, offset: Value, words: &[Value], bytes: usize) {
        let base = self.address(pointer);
        let address = self.add_offset(base, offset);
        for (index, &word) in words.iter().enumerate() {
            if bytes >= 4 && self.has_scalar(word) && self.uniformity.is_uniform(word) {
                let scalar = self.scalar(word);
                self.insts.push(Inst::x86(MOV_STORE).a(scalar).b(address.plus(4 * index)));
                continue;
            }
            let lane = if self.uniformity.is_uniform(word) { 0 } else { self.machine.lanes_per_part() - 1 };
            let vector = self.vector(word, self.parts - 1);
            let chunk = self.chunk(vector, lane / CHUNK_LANES);
            self.store_lane(address.plus(4 * index), chunk, lane % CHUNK_LANES, bytes.min(4));
        }
    }

    /// Writes the low 1, 2 or 4 bytes of a lane of the first chunk.
    fn store_lane(&mut self, address: Address, chunk: Reg, lane: usize, bytes: usize) {
        let opcode = match bytes {
            1 => VPEXTRB,
            2 => VPEXTRW,
            _ if lane == 0 => VMOVD_OUT,
            _ => VPEXTRD,
        };
        self.insts.push(
            Inst::x86(opcode.form(Form::Effect)).a(chunk).b(address).immediate((lane * 4 / bytes) as i32),
        );
    }

    /// Writes the first 4, 8, 12 or 16 bytes of a chunk.
    fn store_chunk(&mut self, address: Address, vector: Reg, chunk: usize, bytes: usize) {
        if bytes == 16 && chunk > 0 {
            let extract = Inst::x86(VEXTRACTF128.form(Form::Effect)).immediate(chunk as i32);
            return self.insts.push(extract.a(vector).b(address).width(self.machine.width));
        }
        let chunk = self.chunk(vector, chunk);
        if bytes >= 8 {
            self.insts
                .push(Inst::x86(if bytes == 16 { VMOVUPS_STORE } else { VMOVQ_STORE }).a(chunk).b(address));
        }
        if bytes % 8 == 4 {
            self.store_lane(address.plus(bytes - 4), chunk, bytes / 4 - 1, 4);
        }
    }

    fn store_part(&mut self, places: &mut Places, part: usize, words: &[Value], bytes: usize) {
        let count = self.machine.lanes_per_part();
        let vectors: [Reg; 4] =
            std::array::from_fn(|index| self.vector(words[index.min(words.len() - 1)], part));
        if let (4, Some(address)) = (bytes, places.contiguous(part * count..(part + 1) * count, 4)) {
            return self.store_vector(address, vectors[0]);
        }
        // Each row holds, in each chunk, the bytes of so many lanes end to end.
        let (rows, lanes_per_row) = match bytes {
            1 | 2 => ([self.pack_chunks(vectors[0], 0..bytes); 4], 4),
            4 => (vectors, 4),
            8 => (
                [VUNPCKLPS, VUNPCKHPS, VUNPCKLPS, VUNPCKHPS]
                    .map(|op| self.binary(op, vectors[0], vectors[1])),
                2,
            ),
            _ => (self.transpose(vectors), 1),
        };
        for lane in (0..count).step_by(lanes_per_row) {
            let (row, chunk, first) =
                (rows[lane % CHUNK_LANES / lanes_per_row], lane / CHUNK_LANES, part * count + lane);
            if lanes_per_row == 1 {
                let address = self.place(places, first);
                self.store_chunk(address, row, chunk, bytes);
            } else if let Some(address) = places.contiguous(first..first + lanes_per_row, bytes) {
                self.store_chunk(address, row, chunk, bytes * lanes_per_row);
            } else {
                let chunk = self.chunk(if bytes == 8 { row } else { vectors[0] }, chunk);
                for index in 0..lanes_per_row {
                    let address = self.place(places, first + index);
                    match bytes {
                        8 => self
                            .insts
                            .push(Inst::x86([VMOVQ_STORE, VMOVHPS_STORE][index]).a(chunk).b(address)),
                        _ => self.store_lane(address, chunk, index, bytes),
                    }
                }
            }
        }
    }
}
