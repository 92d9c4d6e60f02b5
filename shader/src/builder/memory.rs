//! Memory: unchecked access through a [`Ptr`] for the driver's own data, and bounded access through a
//! [`Span`] for the application's. Offsets are in bytes, with any alignment.
//!
//! A `read` is of memory that does not change during the run, so it may be merged and hoisted. A `load`
//! stays where it is.

use super::{Bool, Builder, Operand, Ptr, Typed, U32, U64, Words};
use crate::ir::Reach::{ActiveLanes, AllLanes};
use crate::ir::Stability::{self, AlwaysReadable, Immutable, Mutable};
use crate::ir::{Atomic, AtomicOp, Load, Op, Operands, Order, PointerLoad, Sharing, Store, UNBOUNDED};

/// `size` bytes at `base`. An access that does not fit whole reads zeros and writes nothing.
#[derive(Clone, Copy, Debug)]
pub struct Span<'b> {
    pub base: Ptr<'b>,
    /// The same in all lanes, and below 2^31.
    pub size: U32<'b>,
}

impl Builder {
    /// Orders this thread's accesses before it against those after it.
    pub fn fence(&self) {
        self.statement(Op::Fence(Order::Full), &[]);
    }

    /// Orders only its loads before it against what follows.
    pub fn acquire(&self) {
        self.statement(Op::Fence(Order::Acquire), &[]);
    }
}

/// Loads ignore the execution mask: offsets must be safe in every lane.
/// Offsets are below 2^31.
impl<'b> Ptr<'b> {
    /// `bytes` must be the same in all active lanes.
    pub fn offset(self, bytes: impl Operand<'b, U32<'b>>) -> Self {
        let bytes = bytes.into_value(self.builder).first_active();
        self.builder.emit(Op::Offset, &[self.value, bytes.value])
    }

    /// Reads a pointer. Reads through it stay behind the branches that guard them.
    pub fn load_ptr(self, offset: impl Operand<'b, U32<'b>>) -> Self {
        self.read_pointer(offset, false)
    }

    /// Reads a pointer that is always valid, so that reads at constant offsets from it may be hoisted out
    /// of any branch and loop.
    pub fn load_valid_ptr(self, offset: impl Operand<'b, U32<'b>>) -> Self {
        self.read_pointer(offset, true)
    }

    fn read_pointer(self, offset: impl Operand<'b, U32<'b>>, target_is_readable: bool) -> Self {
        let address = self.offset(offset);
        let load = PointerLoad { stability: address.stability(), target_is_readable };
        self.builder.emit(Op::LoadPointer(load), &[address.value])
    }

    /// What a read of unchanging memory at this very address may assume.
    fn stability(self) -> Stability {
        self.builder.with(|e| {
            let mut pointer = &e.function[self.value];
            while pointer.op == Op::Offset && e.function.constant(pointer.operands[1]).is_some() {
                pointer = &e.function[pointer.operands[0]];
            }
            match pointer.op {
                Op::Arguments | Op::Table(_) => AlwaysReadable,
                Op::LoadPointer(load) if load.target_is_readable => AlwaysReadable,
                _ => Immutable,
            }
        })
    }

    fn unbounded(self) -> Span<'b> {
        Span { base: self, size: self.builder.u32(UNBOUNDED) }
    }

    fn fetch<const N: usize>(self, offset: impl Operand<'b, U32<'b>>, stability: Stability) -> [U32<'b>; N] {
        let words = self.unbounded().fetch(offset, N, stability);
        std::array::from_fn(|index| words[index])
    }

    pub fn read(self, offset: impl Operand<'b, U32<'b>>) -> U32<'b> {
        self.read_words::<1>(offset)[0]
    }

    pub fn read_words<const N: usize>(self, offset: impl Operand<'b, U32<'b>>) -> [U32<'b>; N] {
        let offset = offset.into_value(self.builder);
        let is_constant = self.builder.with(|e| e.function[offset.value].op.is_constant());
        let stability = if is_constant { self.stability() } else { Immutable };
        self.fetch(offset, stability)
    }

    pub fn load(self, offset: impl Operand<'b, U32<'b>>) -> U32<'b> {
        self.load_words::<1>(offset)[0]
    }

    pub fn load_words<const N: usize>(self, offset: impl Operand<'b, U32<'b>>) -> [U32<'b>; N] {
        self.fetch(offset, Mutable)
    }

    /// Loads one whole vector from a uniform offset.
    pub fn load_lanes(self, offset: impl Operand<'b, U32<'b>>) -> U32<'b> {
        self.offset(offset).load(self.builder.lane_index() * 4)
    }

    /// Gives each lane word `index` of the sixteen here. Two whole vectors and shuffles are quicker than a gather.
    pub fn load_one_of_sixteen(self, index: U32<'b>) -> U32<'b> {
        Self::one_of_sixteen(index, |offsets| self.load(offsets))
    }

    pub fn read_one_of_sixteen(self, index: U32<'b>) -> U32<'b> {
        Self::one_of_sixteen(index, |offsets| self.read(offsets))
    }

    fn one_of_sixteen(index: U32<'b>, fetch: impl Fn(U32<'b>) -> U32<'b>) -> U32<'b> {
        let eight_from = |first: u32| fetch(index.builder.per_lane(|lane| (first + lane % 8) * 4));
        (index & 8).eq(0).select(eight_from(0).shuffle(index), eight_from(8).shuffle(index))
    }

    /// Says that the memory at these offsets will be read soon. They need not be valid.
    /// `cause` is a value loaded from that memory: if it turns out unused, so is the hint.
    pub fn prefetch(self, offset: U32<'b>, cause: U32<'b>) {
        self.builder.statement(Op::Prefetch, &[self.value, offset.value, cause.value]);
    }

    pub fn store(self, offset: impl Operand<'b, U32<'b>>, word: U32<'b>) {
        self.store_words(offset, &[word]);
    }

    pub fn store_words(self, offset: impl Operand<'b, U32<'b>>, words: &[U32<'b>]) {
        self.unbounded().store_words(offset, words);
    }

    pub fn store_u8(self, offset: impl Operand<'b, U32<'b>>, word: U32<'b>) {
        self.unbounded().store_u8(offset, word);
    }

    pub fn store_u16(self, offset: impl Operand<'b, U32<'b>>, word: U32<'b>) {
        self.unbounded().store_u16(offset, word);
    }

    /// Stores one word that is the same in all active lanes, with no test that there are any.
    pub fn store_uniform(self, offset: u32, word: U32<'b>) {
        self.unbounded().write(Store { bytes: 4, reach: AllLanes }, offset, &[word.first_active()]);
    }

    /// Stores one whole vector, inactive lanes too, at a uniform offset.
    pub fn store_lanes(self, offset: impl Operand<'b, U32<'b>>, word: U32<'b>) {
        let store = Store { bytes: 4, reach: AllLanes };
        self.offset(offset).unbounded().write(store, self.builder.lane_index() * 4, &[word]);
    }
}

impl<'b> Span<'b> {
    /// The operands that every access begins with, then `words`.
    fn operands(self, offset: impl Operand<'b, U32<'b>>, words: &[U32<'b>]) -> Operands {
        let b = self.base.builder;
        let (offset, size) = (offset.into_value(b), self.size.first_active());
        let mut operands = Operands::new(&[self.base.value, offset.value, size.value, b.bool(true).value]);
        words.iter().for_each(|word| operands.push(word.value));
        operands
    }

    fn fetch(self, offset: impl Operand<'b, U32<'b>>, count: usize, stability: Stability) -> Words<'b> {
        assert!((1..=4).contains(&count), "a load has from 1 to 4 words");
        let b = self.base.builder;
        let operands = self.operands(offset, &[]);
        let load = Load { words: count as u8, stability };
        let words = b.with(|e| e.load(load, std::array::from_fn(|index| operands[index])));
        words.iter().map(|&word| U32::wrap(b, word)).collect()
    }

    fn write(self, store: Store, offset: impl Operand<'b, U32<'b>>, words: &[U32<'b>]) {
        self.base.builder.statement(Op::Store(store), &self.operands(offset, words));
    }

    /// The span must be readable even where the routine would not have come to this read.
    pub fn read_words(self, offset: impl Operand<'b, U32<'b>>, count: usize) -> Words<'b> {
        self.fetch(offset, count, AlwaysReadable)
    }

    pub fn load_words(self, offset: impl Operand<'b, U32<'b>>, count: usize) -> Words<'b> {
        self.fetch(offset, count, Mutable)
    }

    pub fn store_words(self, offset: impl Operand<'b, U32<'b>>, words: &[U32<'b>]) {
        assert!((1..=4).contains(&words.len()), "a store has from 1 to 4 words");
        self.write(Store { bytes: 4 * words.len() as u8, reach: ActiveLanes }, offset, words);
    }

    pub fn store_u8(self, offset: impl Operand<'b, U32<'b>>, word: U32<'b>) {
        self.write(Store { bytes: 1, reach: ActiveLanes }, offset, &[word]);
    }

    pub fn store_u16(self, offset: impl Operand<'b, U32<'b>>, word: U32<'b>) {
        self.write(Store { bytes: 2, reach: ActiveLanes }, offset, &[word]);
    }

    /// Gives the word that was there before. The offset is rounded down to a multiple of 4.
    pub fn atomic(self, op: AtomicOp, offset: impl Operand<'b, U32<'b>>, operand: U32<'b>) -> U32<'b> {
        self.modify(Atomic { op, sharing: Sharing::OtherThreads }, offset, &[operand])
    }

    /// The same, and several times quicker, for memory that no other thread uses.
    pub fn atomic_within_thread(
        self,
        op: AtomicOp,
        offset: impl Operand<'b, U32<'b>>,
        operand: U32<'b>,
    ) -> U32<'b> {
        self.modify(Atomic { op, sharing: Sharing::ThisThread }, offset, &[operand])
    }

    /// Writes `new` if the word equals `comparator`, and gives the word that was there before.
    pub fn compare_exchange(
        self,
        offset: impl Operand<'b, U32<'b>>,
        comparator: U32<'b>,
        new: U32<'b>,
    ) -> U32<'b> {
        self.modify(
            Atomic { op: AtomicOp::CompareExchange, sharing: Sharing::OtherThreads },
            offset,
            &[new, comparator],
        )
    }

    /// The same for two words at once, at a multiple of 8. Tells whether it failed, which it never does out of range.
    pub fn compare_exchange_pair(self, offset: U32<'b>, comparator: U64<'b>, new: U64<'b>) -> Bool<'b> {
        let atomic = Atomic { op: AtomicOp::CompareExchangePair, sharing: Sharing::OtherThreads };
        self.modify(atomic, offset, &[new.low, new.high, comparator.low, comparator.high]).ne(0)
    }

    fn modify(self, atomic: Atomic, offset: impl Operand<'b, U32<'b>>, words: &[U32<'b>]) -> U32<'b> {
        assert_eq!(words.len(), atomic.op.operand_count(), "only a compare-exchange has a comparator");
        let b = self.base.builder;
        let aligned = offset.into_value(b) & !(u32::from(atomic.op.bytes()) - 1);
        b.emit(Op::Atomic(atomic), &self.operands(aligned, words))
    }
}
