//! The binary form: ids and instructions.

use std::fmt;

use spirv::Op;

use super::error::{Error, Result, error, refuse, require};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(pub u32);

impl fmt::Display for Id {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "%{}", self.0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Instruction<'m> {
    pub op: Op,
    /// All the words after the first, the result's type and id among them.
    pub operands: &'m [u32],
    /// The index of its first word in the module.
    pub place: usize,
}

impl<'m> Instruction<'m> {
    pub(super) fn decode(module: &'m [u32], place: usize) -> Result<Self> {
        let Some(&first) = module.get(place) else { refuse!("the module ends early, at word {place}") };
        let (length, code) = (first as usize >> 16, first & 0xffff);
        let Some(op) = Op::from_u32(code) else { refuse!("unknown instruction {code} at word {place}") };
        match module.get(place + 1..place + length) {
            Some(operands) => Ok(Self { op, operands, place }),
            None => Err(error!("a length of {length} words does not fit the module").at(op, place)),
        }
    }

    /// The place of the next instruction.
    pub(super) fn end(&self) -> usize {
        self.place + 1 + self.operands.len()
    }

    pub(super) fn blame(&self, error: Error) -> Error {
        error.at(self.op, self.place)
    }

    pub(super) fn word(&self, index: usize) -> Result<u32> {
        self.operands.get(index).copied().ok_or_else(|| error!("an operand is missing"))
    }

    pub(super) fn id(&self, index: usize) -> Result<Id> {
        self.word(index).map(Id)
    }

    pub(super) fn words_from(&self, index: usize) -> &'m [u32] {
        self.operands.get(index..).unwrap_or_default()
    }

    pub(super) fn ids_from(&self, index: usize) -> impl ExactSizeIterator<Item = Id> + use<'m> {
        self.words_from(index).iter().copied().map(Id)
    }

    /// An operand that is one of SPIR-V's enums, given that enum's `from_u32`.
    pub(super) fn choice<T>(&self, index: usize, from_u32: fn(u32) -> Option<T>) -> Result<T> {
        let word = self.word(index)?;
        from_u32(word).ok_or_else(|| error!("operand {index} has the unknown value {word}"))
    }

    /// A string operand, and the index of the operand after it.
    pub(super) fn string(&self, index: usize) -> Result<(String, usize)> {
        let bytes = self.words_from(index).iter().flat_map(|word| word.to_le_bytes());
        let text: Vec<u8> = bytes.take_while(|&byte| byte != 0).collect();
        let after = index + text.len() / 4 + 1;
        require!(after <= self.operands.len(), "a string has no end");
        Ok((String::from_utf8_lossy(&text).into_owned(), after))
    }
}

/// A table by id. Ids that it does not hold cost four bytes of untouched memory each.
pub(super) struct IdMap<T> {
    /// For each id, one more than the index of its item, or zero.
    slots: Vec<u32>,
    items: Vec<T>,
}

impl<T> IdMap<T> {
    pub(super) fn new(bound: u32) -> Self {
        Self { slots: vec![0; bound as usize], items: Vec::new() }
    }

    pub(super) fn get(&self, id: Id) -> Option<&T> {
        self.items.get(self.slots.get(id.0 as usize)?.checked_sub(1)? as usize)
    }

    pub(super) fn get_mut(&mut self, id: Id) -> Option<&mut T> {
        self.items.get_mut(self.slots.get(id.0 as usize)?.checked_sub(1)? as usize)
    }

    /// Replaces any item that the id had.
    pub(super) fn insert(&mut self, id: Id, item: T) -> Result<()> {
        match self.slots.get_mut(id.0 as usize) {
            None => refuse!("{id} is beyond the module's bound"),
            Some(slot @ 0) => {
                self.items.push(item);
                *slot = self.items.len() as u32;
            }
            Some(slot) => self.items[*slot as usize - 1] = item,
        }
        Ok(())
    }
}
