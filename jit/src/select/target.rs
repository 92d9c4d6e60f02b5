//! What selection asks of a target.

use tickpipe_shader::ir::{Double, Instruction, Store, Type, Value};

use super::{Forms, Places, Selector, Split};
use crate::machine::{Address, Class, Condition, Inst, Machine, Reg};

pub(crate) trait Select<const PARTS: usize>: Machine {
    /// What it remembers from one instruction to the next.
    type Memo: Default;

    /// The registers that hold varying Booleans.
    fn mask_class(self) -> Class;

    /// These come before the body, and before each of its instructions.
    fn begin(_: &mut Selector<'_, Self, PARTS>) {}
    fn prepare(_: &mut Selector<'_, Self, PARTS>, _: Value) {}

    /// Arithmetic, pointers, and the operations across lanes.
    fn compute(s: &mut Selector<'_, Self, PARTS>, value: Value) -> Forms<PARTS>;
    /// One part of an operation on doubles, from that part of its operands.
    fn double(s: &mut Selector<'_, Self, PARTS>, op: Double, words: &[Reg]) -> Split;

    /// A load whose lanes differ, from its pointer, offset and mask. Leaves the words in `s.loaded`.
    fn load(s: &mut Selector<'_, Self, PARTS>, value: Value, operands: [Value; 3], words: usize);
    fn store(s: &mut Selector<'_, Self, PARTS>, instruction: &Instruction, store: Store);
    /// The address of one lane.
    fn place(s: &mut Selector<'_, Self, PARTS>, places: &mut Places, lane: usize) -> Address;
    fn load_vector(s: &mut Selector<'_, Self, PARTS>, address: Address) -> Reg;
    fn load_broadcast(s: &mut Selector<'_, Self, PARTS>, address: Address) -> Reg;
    fn store_vector(s: &mut Selector<'_, Self, PARTS>, address: Address, vector: Reg);

    fn broadcast(s: &mut Selector<'_, Self, PARTS>, ty: Type, scalar: Reg) -> Reg;
    fn extract_lane(s: &mut Selector<'_, Self, PARTS>, part: Reg, lane: usize) -> Reg;
    /// One bit for each lane, in a general register.
    fn ballot(s: &mut Selector<'_, Self, PARTS>, mask: Value) -> Reg;

    /// Sets the flags from two uniform words.
    fn compare(s: &mut Selector<'_, Self, PARTS>, left: Reg, right: Value);
    /// Sets the flags, and gives the condition under which a uniform mask is true.
    fn test_uniform(s: &mut Selector<'_, Self, PARTS>, mask: Reg) -> Condition;
    /// The same for the votes of any mask.
    fn any(s: &mut Selector<'_, Self, PARTS>, mask: Value) -> Condition;
    fn all(s: &mut Selector<'_, Self, PARTS>, mask: Value) -> Condition;

    /// Leaves the flags alone, as `address_of` does.
    fn immediate(bits: u32) -> Inst<Self>;
    fn address_of(address: Address) -> Inst<Self>;
    /// Sets the flags to "equal" if the word is zero.
    fn test_zero(word: Reg) -> Inst<Self>;
    fn choose(condition: Condition, if_true: Reg, if_false: Reg) -> Inst<Self>;
    fn load_word(address: Address) -> Inst<Self>;
    fn prefetch(address: Address) -> Inst<Self>;
}
