//! Runs IR directly, before or after any pass. It defines what a routine means: it is the oracle for the
//! passes and the back ends, and the executor on processors that have no back end.

mod control;
mod memory;

use std::sync::atomic::{AtomicBool, Ordering};

use control::{Construct, LaneSet};

use crate::ir::{Function, Instruction, LaneWords, MAX_LANES, Op, TRUE, Type, Value, evaluate};

/// Why a routine returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Outcome {
    Finished,
    /// It reached a `suspend`, and waits to be resumed.
    Suspended,
    /// It reached a `checkpoint` with the abort flag up.
    Aborted,
    /// There was no room for its arrays, and it did not start.
    OutOfMemory,
}

/// A function that is ready to be interpreted.
pub struct Program {
    function: Function,
    /// For each position that begins an arm, block or loop: the position of its `else` or `end`.
    closers: Vec<usize>,
    array_offsets: Vec<usize>,
}

/// One run of a program. It can be used again for the next.
#[derive(Default)]
pub struct State {
    position: usize,
    active: LaneSet,
    constructs: Vec<Construct>,
    /// A pointer takes the first two words.
    values: Vec<LaneWords>,
    variables: Vec<LaneWords>,
    /// What the latest wide load gave. Its `extract`s follow it directly.
    loaded: [LaneWords; 4],
    arrays: Vec<u32>,
}

fn pointer_words(address: *const u8) -> LaneWords {
    let address = address.expose_provenance() as u64;
    std::array::from_fn(|word| (address >> (32 * (word % 2))) as u32)
}

impl Program {
    pub fn new(function: Function) -> Self {
        Self { closers: function.closers(), array_offsets: function.array_offsets(), function }
    }

    /// Runs the program from its start.
    ///
    /// # Safety
    /// Every access that it makes from `arguments` must be valid.
    pub unsafe fn run(&self, state: &mut State, arguments: *const u8, abort: &AtomicBool) -> Outcome {
        let function = &self.function;
        state.position = 0;
        state.active = LaneSet::all(function.lanes);
        state.constructs.clear();
        state.variables.clear();
        state.variables.resize(function.variables.len(), [0; MAX_LANES]);
        let array_words = self.array_offsets[function.arrays.len()] / 4;
        if state.arrays.try_reserve_exact(array_words.saturating_sub(state.arrays.len())).is_err() {
            return Outcome::OutOfMemory;
        }
        state.arrays.resize(array_words, 0);
        let arrays = state.arrays.as_mut_ptr().cast::<u8>();
        state.values.clear();
        state.values.extend(function.instructions.iter().map(|instruction| match instruction.op {
            Op::Constant(bits) => [bits; MAX_LANES],
            Op::Vector(vector) => function.vectors[vector.index()],
            Op::Table(table) => pointer_words(function.tables[table.index()].as_ptr().cast()),
            Op::ArrayBase(array) => pointer_words(arrays.wrapping_add(self.array_offsets[array.index()])),
            Op::Arguments => pointer_words(arguments),
            _ => [0; MAX_LANES],
        }));
        // SAFETY: the caller's promise is the one that `resume` needs.
        unsafe { self.resume(state, abort) }
    }

    /// Goes on from where `state` was suspended.
    ///
    /// # Safety
    /// `state` comes from this program, and what was promised to `run` still holds.
    pub unsafe fn resume(&self, state: &mut State, abort: &AtomicBool) -> Outcome {
        while let Some(&value) = self.function.body.get(state.position) {
            let instruction = &self.function[value];
            state.position += 1;
            match instruction.op {
                Op::Checkpoint if abort.load(Ordering::Relaxed) => return Outcome::Aborted,
                Op::Checkpoint | Op::Cold | Op::Prefetch => {}
                Op::Suspend => return Outcome::Suspended,
                Op::If | Op::Else | Op::Block(_) | Op::Loop(_) | Op::End | Op::Exit(_) => {
                    state.steer(instruction, &self.closers);
                }
                Op::Load(_) | Op::LoadPointer(_) | Op::Store(_) | Op::Atomic(_) | Op::Fence(_) => {
                    // SAFETY: the caller promises that the program's accesses are valid.
                    let result = unsafe { state.access(instruction, self.function.lanes) };
                    state.define(value, instruction.ty, &result);
                }
                Op::Set(_) | Op::ArrayClear(_) | Op::ArraySet(_) => self.assign(state, instruction),
                _ => {
                    let result = self.compute(state, instruction);
                    state.define(value, instruction.ty, &result);
                }
            }
        }
        Outcome::Finished
    }

    fn compute(&self, state: &State, instruction: &Instruction) -> LaneWords {
        let operand = |index: usize| &state.values[instruction.operands[index].index()];
        let holding = |index: usize| state.active.such_that(operand(index));
        let each_active = |word: &dyn Fn(usize) -> u32| state.active.map(word);
        match instruction.op {
            Op::Select if instruction.ty == Type::Pointer => {
                *operand(if holding(0).is_empty() { 2 } else { 1 })
            }
            Op::Offset => {
                let bytes = operand(1)[state.active.first()];
                pointer_words(state.pointer(instruction.operands[0]).wrapping_add(bytes as usize))
            }
            Op::Permute(permutation) => each_active(&|lane| operand(0)[permutation.source(lane)]),
            Op::Shuffle => each_active(&|lane| operand(0)[(lane & !7) | (operand(1)[lane] as usize % 8)]),
            Op::Lane(lane) => [operand(0)[usize::from(lane)]; MAX_LANES],
            Op::First => [operand(0)[holding(1).first()]; MAX_LANES],
            Op::Any => [if holding(0).is_empty() { 0 } else { TRUE }; MAX_LANES],
            Op::All => [if holding(0) == state.active { TRUE } else { 0 }; MAX_LANES],
            Op::Ballot => [holding(0).bits(); MAX_LANES],
            Op::Extract(word) => state.loaded[usize::from(word)],
            Op::Get(variable) => state.variables[variable.index()],
            Op::ArrayGet(array) => {
                each_active(&|lane| state.arrays[self.element(array.index(), operand(0)[lane], lane)])
            }
            op => {
                let operands: [_; 6] =
                    std::array::from_fn(|index| operand(index.min(instruction.operands.len() - 1)));
                state.active.map(|lane| evaluate::arithmetic(op, |index| operands[index][lane]))
            }
        }
    }

    fn assign(&self, state: &mut State, instruction: &Instruction) {
        let operand = |index: usize| &state.values[instruction.operands[index].index()];
        match instruction.op {
            Op::Set(variable) => {
                let ty = self.function.variables[variable.index()];
                state.active.copy(ty, operand(0), &mut state.variables[variable.index()]);
            }
            Op::ArraySet(array) => {
                for lane in state.active.iter() {
                    state.arrays[self.element(array.index(), operand(0)[lane], lane)] = operand(1)[lane];
                }
            }
            Op::ArrayClear(array) => {
                for index in 0..self.function.arrays[array.index()] {
                    state
                        .active
                        .iter()
                        .for_each(|lane| state.arrays[self.element(array.index(), index, lane)] = 0);
                }
            }
            op => unreachable!("{op:?} is not an assignment"),
        }
    }

    fn element(&self, array: usize, index: u32, lane: usize) -> usize {
        self.array_offsets[array] / 4 + (index * self.function.lanes.count()) as usize + lane
    }
}

impl State {
    /// Only active lanes are written, so a lane that has left a loop keeps its last iteration.
    fn define(&mut self, value: Value, ty: Type, result: &LaneWords) {
        self.active.copy(ty, result, &mut self.values[value.index()]);
    }

    fn pointer(&self, value: Value) -> *mut u8 {
        let [low, high, ..] = self.values[value.index()];
        std::ptr::with_exposed_provenance_mut((u64::from(high) << 32 | u64::from(low)) as usize)
    }
}
