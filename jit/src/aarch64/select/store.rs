//! Stores. Lanes write in rising order, so where they overlap the highest wins.

use tickpipe_shader::ir::{Instruction, Store, TRUE, Value};

use super::Selector;
use crate::aarch64::Inst;
use crate::aarch64::opcodes::*;
use crate::machine::{Address, Kind, Reg};
use crate::select::{CHUNK_LANES, Places};

impl Selector<'_> {
    pub(super) fn store(&mut self, instruction: &Instruction, store: Store) {
        let [pointer, offset, _, mask, words @ ..] = &instruction.operands[..] else {
            unreachable!("a store has its operands")
        };
        let bytes = usize::from(store.bytes);
        // Loading, blending and storing a whole vector would undo what other threads write beside the lanes.
        if self.function.constant(*mask) != Some(TRUE) {
            self.for_each_lane(Kind::Scatter(store.bytes), instruction);
        } else if self.uniformity.is_uniform(*offset) {
            self.store_last_lane(*pointer, *offset, words, bytes.min(4));
        } else {
            let mut places = self.places(*pointer, *offset);
            (0..self.parts).for_each(|part| self.store_part(&mut places, part, words, bytes));
        }
    }

    fn store_last_lane(&mut self, pointer: Value, offset: Value, words: &[Value], bytes: usize) {
        let base = self.address(pointer);
        let start = self.add_offset(base, offset);
        for (index, &word) in words.iter().enumerate() {
            let (address, is_uniform) = (start.plus(4 * index), self.uniformity.is_uniform(word));
            if bytes == 4 && is_uniform && self.has_scalar(word) {
                let scalar = self.scalar(word);
                self.write(STR_W, address, scalar);
            } else {
                let vector = self.vector(word, self.parts - 1);
                self.store_piece(address, vector, if is_uniform { 0 } else { 12 / bytes }, bytes);
            }
        }
    }

    /// Writes one of the pieces of `bytes` bytes that a vector consists of.
    fn store_piece(&mut self, address: Address, vector: Reg, piece: usize, bytes: usize) {
        let opcode = match (bytes, piece) {
            (1, _) => ST1_B,
            (2, _) => ST1_H,
            (4, 0) => STR_S,
            (4, _) => ST1_S,
            (8, 0) => STR_D,
            (8, _) => ST1_D,
            _ => STR_Q,
        };
        self.insts.push(Inst::neon(opcode).a(vector).b(address).immediate(piece as i32));
    }

    fn store_part(&mut self, places: &mut Places, part: usize, words: &[Value], bytes: usize) {
        let [x, y, z, w] = std::array::from_fn(|index| self.vector(words[index.min(words.len() - 1)], part));
        let first = part * CHUNK_LANES;
        if let (..=4, Some(address)) = (bytes, places.contiguous(first..first + CHUNK_LANES, bytes)) {
            let narrowings = &[XTN_4H, XTN_8B][..(4 / bytes).ilog2() as usize];
            let packed = narrowings.iter().fold(x, |x, &narrow| self.unary(narrow, x));
            return self.store_piece(address, packed, 0, CHUNK_LANES * bytes);
        }
        let (pairs, rows) = ([ZIP1, ZIP2].map(|zip| self.binary(zip, x, y)), self.transpose([x, y, z, w]));
        if let (8, Some(address)) = (bytes, places.contiguous(first..first + CHUNK_LANES, bytes)) {
            return (0..2).for_each(|half| self.write(STR_Q, address.plus(16 * half), pairs[half]));
        }
        for lane in 0..CHUNK_LANES {
            let address = self.place(places, first + lane);
            match bytes {
                ..=4 => self.store_piece(address, x, 4 * lane / bytes, bytes),
                16 => self.write(STR_Q, address, rows[lane]),
                _ => self.store_piece(address, pairs[lane / 2], lane % 2, 8),
            }
            if bytes == 12 {
                self.store_piece(address.plus(8), z, lane, 4);
            }
        }
    }
}
