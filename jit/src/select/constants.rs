//! The routine's constant data. A constant vector is stored whole, so that it can be a memory operand.

use rustc_hash::FxHashMap;
use tickpipe_shader::ir::{LaneWords, TableId, Value};

use super::{Select, Selector};
use crate::machine::{Class, Reg, RegInfo};

/// A cache line, which no vector constant straddles.
const ALIGNMENT: usize = 64;

pub(super) struct Constants {
    data: Vec<u8>,
    vectors: FxHashMap<LaneWords, Reg>,
    tables: Vec<Option<i32>>,
}

impl Constants {
    pub(super) fn new(table_count: usize) -> Self {
        Self { data: Vec::new(), vectors: FxHashMap::default(), tables: vec![None; table_count] }
    }

    fn append(&mut self, words: &[u32], alignment: usize) -> i32 {
        let offset = self.data.len().next_multiple_of(alignment);
        self.data.resize(offset, 0);
        words.iter().for_each(|word| self.data.extend_from_slice(&word.to_le_bytes()));
        offset as i32
    }

    pub(super) fn into_data(mut self) -> Vec<u8> {
        self.append(&[], ALIGNMENT);
        self.data
    }
}

impl<M: Select<PARTS>, const PARTS: usize> Selector<'_, M, PARTS> {
    pub(super) fn table_offset(&mut self, table: TableId) -> i32 {
        let words = &self.function.tables[table.index()];
        let offset =
            self.constants.tables[table.index()].unwrap_or_else(|| self.constants.append(words, ALIGNMENT));
        *self.constants.tables[table.index()].insert(offset)
    }

    /// The constant that has `word(lane)` in each lane of one part.
    pub(crate) fn constant(&mut self, word: impl Fn(usize) -> u32) -> Reg {
        let count = self.machine.lanes_per_part();
        let words: LaneWords = std::array::from_fn(|lane| if lane < count { word(lane) } else { 0 });
        if let Some(&reg) = self.constants.vectors.get(&words) {
            return reg;
        }
        let reg = self.stored(Class::Vector, &words[..count]);
        self.constants.vectors.insert(words, reg);
        reg
    }

    fn stored(&mut self, class: Class, words: &[u32]) -> Reg {
        let offset = self.constants.append(words, size_of_val(words));
        self.regs.push(RegInfo { class, constant: Some(offset) });
        Reg::new(self.regs.len() - 1)
    }

    /// One part of a constant of the IR.
    pub(super) fn literal(&mut self, value: Value, part: usize) -> Reg {
        let lanes = self.function.constant_lanes(value).expect("only a constant has no register yet");
        if self.class(self.function[value].ty) == Class::Mask {
            let bits = lanes.iter().enumerate().map(|(lane, truth)| (truth & 1) << lane).sum();
            return self.stored(Class::Mask, &[bits]);
        }
        let first = part * self.machine.lanes_per_part();
        self.constant(|lane| lanes[first + lane])
    }
}
