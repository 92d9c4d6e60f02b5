//! Writes IR in a way that reads like the arithmetic that it generates.
//!
//! ```
//! use tickpipe_shader::builder::{Builder, Lanes};
//!
//! let b = Builder::new("halve", Lanes::Eight);
//! let offset = b.lane_index() * 4;
//! let x = b.arguments().load(offset).as_f32();
//! b.when(x.gt(1.0), || b.arguments().store(offset, (x * 0.5).bits()));
//! let function = b.finish();
//! ```
//!
//! Emit naively: constants fold at once, and the passes find what is uniform, repeated, invariant or
//! unused. A value may be used wherever its definition dominates, also after the loop that made it: each
//! lane then sees its own last iteration.
//!
//! Arithmetic runs in all lanes, active or not. But what a variable holds in an inactive lane is
//! unspecified, so an offset for an unchecked load must be clamped *after* it is read from a variable.

mod control;
mod float;
mod integer;
mod lanes;
mod memory;
mod values;
mod wide;

use std::cell::RefCell;

pub use control::{Array, Variable};
pub use integer::ShiftCount;
pub use memory::Span;
pub use values::{Bool, F32, I32, Operand, Ptr, Typed, U32};
pub use wide::{F64, Float, Integer, Number, U64};

pub use crate::ir::{AtomicOp, Label, Lanes};
use crate::ir::{Emitter, Function, Op, Type, Value};

/// Up to four consecutive words.
pub type Words<'b> = smallvec::SmallVec<[U32<'b>; 4]>;

/// A routine that is being written.
pub struct Builder {
    emitter: RefCell<Emitter>,
}

impl Builder {
    pub fn new(name: impl Into<String>, lanes: Lanes) -> Self {
        Self { emitter: RefCell::new(Emitter::new(Function::new(name.into(), lanes))) }
    }

    pub fn lanes(&self) -> Lanes {
        self.emitter.borrow().function.lanes
    }

    /// How many instructions have been written so far.
    pub(crate) fn instruction_count(&self) -> usize {
        self.emitter.borrow().function.body.len()
    }

    pub fn finish(self) -> Function {
        self.emitter.into_inner().function
    }

    /// The address that the caller passes. Reads at constant offsets from it must be safe anywhere.
    pub fn arguments(&self) -> Ptr<'_> {
        self.make(|e| e.intern(Op::Arguments, Type::Pointer))
    }

    pub fn f32(&self, value: f32) -> F32<'_> {
        self.u32(value.to_bits()).as_f32()
    }

    pub fn u32(&self, value: u32) -> U32<'_> {
        self.make(|e| e.word(value))
    }

    pub fn i32(&self, value: i32) -> I32<'_> {
        self.u32(value as u32).as_i32()
    }

    pub fn bool(&self, value: bool) -> Bool<'_> {
        self.make(|e| e.bool(value))
    }

    pub fn lane_index(&self) -> U32<'_> {
        self.per_lane(|lane| lane)
    }

    /// A constant that differs from lane to lane.
    pub fn per_lane(&self, word: impl Fn(u32) -> u32) -> U32<'_> {
        self.make(|e| e.per_lane(Type::Word, |lane| word(lane as u32)))
    }

    /// Constant data. Equal tables are stored once.
    pub fn table(&self, words: &[u32]) -> Ptr<'_> {
        self.make(|e| e.table(words))
    }

    /// The same without the search for an equal one, which would take too long among thousands.
    pub(crate) fn new_table(&self, words: &[u32]) -> Ptr<'_> {
        self.make(|e| e.new_table(words))
    }

    fn with<R>(&self, write: impl FnOnce(&mut Emitter) -> R) -> R {
        write(&mut self.emitter.borrow_mut())
    }

    fn make<'b, T: Typed<'b>>(&'b self, write: impl FnOnce(&mut Emitter) -> Value) -> T {
        T::wrap(self, self.with(write))
    }

    fn emit<'b, T: Typed<'b>>(&'b self, op: Op, operands: &[Value]) -> T {
        T::wrap(self, self.emit_untyped(op, T::TYPE, operands))
    }

    /// The one copy of the emitter's code that all the typed methods share.
    #[inline(never)]
    fn emit_untyped(&self, op: Op, ty: Type, operands: &[Value]) -> Value {
        self.with(|e| e.emit(op, ty, operands))
    }

    fn statement(&self, op: Op, operands: &[Value]) {
        self.with(|e| e.statement(op, operands));
    }
}
