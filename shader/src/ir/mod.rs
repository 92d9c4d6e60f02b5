//! The intermediate representation.
//!
//! A [`Function`] is one program that 8 or 16 *lanes* run together: a lane is a pixel, a vertex or a
//! compute invocation. Each [`Instruction`] defines at most one [`Value`], which has 32 bits in each lane.
//! A narrower number lies in the low bits of a value, and a 64-bit one takes two.
//!
//! The body is a flat list. Control flow is structured as in WebAssembly: `if`, `block` and `loop` open a
//! construct, `end` closes it, and `exit` leaves any enclosing block or loop. So no pass needs a
//! control-flow graph or recursion. Lanes may disagree about a condition; those that are waiting for the
//! others are *inactive*, and what a value holds in an inactive lane is unspecified.
//!
//! ```text
//! set $0, 0
//! loop @0
//!   %1 = get $0
//!   %2 = ule 10, %1
//!   if %2
//!     exit @0
//!   end
//!   %3 = add %1, 1
//!   set $0, %3
//! end
//! ```
//!
//! Variables carry values across control flow. In *SSA form* they are the phi nodes: each has one `get`,
//! just after the place where paths join, and one `set` at the end of each path that leads there.

mod emitter;
pub(crate) mod evaluate;
mod expressions;
mod known_bits;
mod op;
#[cfg(test)]
pub(crate) mod parse;
mod simplify;
mod text;
mod validate;

use std::ops::{Deref, DerefMut, Index};

pub(crate) use emitter::Emitter;
pub use op::*;
pub use validate::Invalid;

/// The most lanes that a routine can have.
pub(crate) const MAX_LANES: usize = 16;

/// One word for each lane. A routine of 8 lanes leaves the upper half unused.
pub type LaneWords = [u32; MAX_LANES];

/// How many lanes run a routine together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lanes {
    Eight = 8,
    Sixteen = 16,
}

impl Lanes {
    pub const fn count(self) -> u32 {
        self as u32
    }

    /// The size of one value in memory.
    pub const fn bytes(self) -> u32 {
        self.count() * 4
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

handles! {
    /// An instruction, and its result.
    Value;
    /// Names a block or a loop.
    Label;
    /// A variable.
    VariableId;
    /// An array that each lane has its own copy of.
    ArrayId;
    /// A constant that differs from lane to lane.
    VectorId;
    /// Constant data in memory.
    TableId;
}

/// What an instruction yields. Floats and integers are both words: the operation gives the meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Nothing,
    Word,
    /// All ones or all zeros.
    Bool,
    /// 64 bits, the same in all lanes.
    Pointer,
    /// Several words from one load, for [`Op::Extract`] to take apart.
    Words,
}

/// The operands of an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operands {
    values: [Value; 8],
    count: u32,
}

impl Operands {
    #[inline]
    pub fn new(values: &[Value]) -> Self {
        let padded = std::array::from_fn(|index| values.get(index).copied().unwrap_or_default());
        Self { values: padded, count: values.len() as u32 }
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.values[self.count as usize] = value;
        self.count += 1;
    }
}

impl Deref for Operands {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.values[..self.count as usize]
    }
}

impl DerefMut for Operands {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.values[..self.count as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub op: Op,
    pub ty: Type,
    pub operands: Operands,
    /// A bit that is clear here is clear in the result, in every lane.
    pub possible_bits: u32,
}

/// A routine.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub lanes: Lanes,
    /// Every instruction, indexed by [`Value`].
    pub instructions: Vec<Instruction>,
    /// The instructions in the order in which they run. Constants are not listed: they exist everywhere.
    pub body: Vec<Value>,
    pub variables: Vec<Type>,
    /// The length of each array in words. An array that is no longer used has none.
    pub arrays: Vec<u32>,
    pub vectors: Vec<LaneWords>,
    pub tables: Vec<Box<[u32]>>,
    pub label_count: usize,
}

impl Function {
    pub(crate) fn new(name: String, lanes: Lanes) -> Self {
        Self {
            name,
            lanes,
            instructions: Vec::new(),
            body: Vec::new(),
            variables: Vec::new(),
            arrays: Vec::new(),
            vectors: Vec::new(),
            tables: Vec::new(),
            label_count: 0,
        }
    }

    /// The bits of `value`, if it is a constant that all lanes share.
    #[inline]
    pub fn constant(&self, value: Value) -> Option<u32> {
        match self[value].op {
            Op::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    /// The bits of `value` in each lane, if it is a constant of either kind.
    pub fn constant_lanes(&self, value: Value) -> Option<LaneWords> {
        match self[value].op {
            Op::Constant(bits) => Some([bits; MAX_LANES]),
            Op::Vector(vector) => Some(self.vectors[vector.index()]),
            _ => None,
        }
    }

    /// The operation at a position of the body.
    #[inline]
    pub(crate) fn op_at(&self, position: usize) -> Op {
        self[self.body[position]].op
    }

    /// For each position that begins an arm, block or loop: the position of its `else` or `end`.
    pub fn closers(&self) -> Vec<usize> {
        let mut closers = vec![0; self.body.len()];
        let mut open = Vec::new();
        for (position, &value) in self.body.iter().enumerate() {
            let op = self[value].op;
            if matches!(op, Op::Else | Op::End) {
                closers[open.pop().expect("constructs nest")] = position;
            }
            if matches!(op, Op::Else) || op.opens_construct() {
                open.push(position);
            }
        }
        closers
    }

    /// Makes an instruction without giving it a place in the body.
    #[inline]
    pub(crate) fn define(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        let possible_bits = known_bits::possible_bits(self, op, ty, operands);
        self.instructions.push(Instruction { op, ty, operands: Operands::new(operands), possible_bits });
        Value::new(self.instructions.len() - 1)
    }

    /// Where each array begins when they are laid end to end, in bytes, and then their total size.
    /// An array holds its first word for all lanes, then its second, and so on.
    pub fn array_offsets(&self) -> Vec<usize> {
        let mut offsets = vec![0];
        for (index, &words) in self.arrays.iter().enumerate() {
            offsets.push(offsets[index] + words as usize * self.lanes.bytes() as usize);
        }
        offsets
    }
}

impl Index<Value> for Function {
    type Output = Instruction;

    #[inline]
    fn index(&self, value: Value) -> &Instruction {
        &self.instructions[value.index()]
    }
}
