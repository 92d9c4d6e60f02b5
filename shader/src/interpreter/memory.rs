//! Loads, stores and atomics.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering, fence};

use super::control::LaneSet;
use super::{State, pointer_words};
use crate::ir::{Atomic, AtomicOp, Instruction, LaneWords, Lanes, MAX_LANES, Op, Order, Reach, evaluate};

impl State {
    /// The lanes of `lanes` that take part in an access of `bytes` bytes, each with its address.
    fn addresses(
        &self,
        instruction: &Instruction,
        lanes: LaneSet,
        bytes: u8,
    ) -> impl Iterator<Item = (usize, *mut u8)> + use<> {
        let base = self.pointer(instruction.operands[0]);
        let [offsets, sizes, mask] = [1, 2, 3].map(|index| self.values[instruction.operands[index].index()]);
        let size = u64::from(sizes[self.active.first()]);
        lanes
            .such_that(&mask)
            .iter()
            .filter(move |&lane| u64::from(offsets[lane]) + u64::from(bytes) <= size)
            .map(move |lane| (lane, base.wrapping_add(offsets[lane] as usize)))
    }

    /// Runs an instruction that touches memory, and gives its result.
    ///
    /// # Safety
    /// The addresses that it uses must be valid, and aligned if it is atomic.
    pub(super) unsafe fn access(&mut self, instruction: &Instruction, lanes: Lanes) -> LaneWords {
        let mut result = [0; MAX_LANES];
        match instruction.op {
            Op::LoadPointer(_) => {
                // SAFETY: the caller promises that the address is valid.
                return pointer_words(unsafe {
                    self.pointer(instruction.operands[0]).cast::<*const u8>().read_unaligned()
                });
            }
            Op::Load(load) => {
                self.loaded = Default::default();
                for (lane, address) in self.addresses(instruction, self.active, 4 * load.words) {
                    for word in 0..usize::from(load.words) {
                        // SAFETY: the caller promises that the address is valid.
                        self.loaded[word][lane] = unsafe { address.cast::<u32>().add(word).read_unaligned() };
                    }
                }
                return self.loaded[0];
            }
            Op::Store(store) => {
                let reached = if store.reach == Reach::AllLanes { LaneSet::all(lanes) } else { self.active };
                for (lane, address) in self.addresses(instruction, reached, store.bytes) {
                    for (index, word) in instruction.operands[4..].iter().enumerate() {
                        let bytes = self.values[word.index()][lane].to_le_bytes();
                        // SAFETY: the caller promises that the address is valid.
                        unsafe {
                            address.add(4 * index).copy_from(bytes.as_ptr(), store.bytes.min(4).into())
                        };
                    }
                }
            }
            Op::Atomic(Atomic { op: AtomicOp::CompareExchangePair, .. }) => {
                for (lane, address) in self.addresses(instruction, self.active, 8) {
                    let word =
                        |index: usize| u64::from(self.values[instruction.operands[index].index()][lane]);
                    let (new, comparator) = (word(4) | word(5) << 32, word(6) | word(7) << 32);
                    // SAFETY: the caller promises that the address is valid and aligned.
                    let pair = unsafe { AtomicU64::from_ptr(address.cast()) };
                    result[lane] = pair
                        .compare_exchange(comparator, new, Ordering::SeqCst, Ordering::SeqCst)
                        .is_err()
                        .into();
                }
            }
            Op::Atomic(Atomic { op, .. }) => {
                let operand = &self.values[instruction.operands[4].index()];
                let comparator = &self.values[instruction.operands[instruction.operands.len() - 1].index()];
                for (lane, address) in self.addresses(instruction, self.active, 4) {
                    // SAFETY: the caller promises that the address is valid and aligned.
                    let word = unsafe { AtomicU32::from_ptr(address.cast()) };
                    let modify = |old: u32| evaluate::atomic(op, old, operand[lane], comparator[lane]);
                    result[lane] = word.update(Ordering::SeqCst, Ordering::SeqCst, modify);
                }
            }
            Op::Fence(Order::Acquire) => fence(Ordering::Acquire),
            _ => fence(Ordering::SeqCst),
        }
        result
    }
}
