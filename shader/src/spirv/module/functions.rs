//! Functions, cut into blocks. The instructions inside a block are read only when it is emitted.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use spirv::Op;

use super::{Definition, Kind, Module, Type};
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::scalar::Scalar;

pub(crate) struct Function {
    pub result_type: Id,
    /// The type and id of each.
    pub parameters: Vec<(Id, Id)>,
    pub first_block: Id,
}

pub(crate) struct Block {
    /// The type and id of each phi.
    pub phis: Vec<(Id, Id)>,
    /// The words of all but its label, merge instruction and terminator.
    pub body: Range<usize>,
    pub heads: Construct,
    /// The place of the instruction that ends it.
    terminator: usize,
}

/// The construct that a block is the header of.
#[derive(Clone, Copy)]
pub(crate) enum Construct {
    None,
    Selection { merge: Id },
    Loop { merge: Id, continue_target: Id },
}

/// For an edge from one block to another, each phi that it feeds and the value that it brings.
pub(crate) type Edges = FxHashMap<(Id, Id), SmallVec<[(Id, Id); 2]>>;

impl Module {
    pub(crate) fn terminator(&self, block: Id) -> Result<Instruction<'_>> {
        Instruction::decode(&self.words, self.block(block)?.terminator)
    }

    /// Whether the literals of an `OpSwitch` have two words. It can be asked before the selector is emitted.
    pub(crate) fn has_wide_selector(&self, switch: &Instruction) -> bool {
        switch.id(0).is_ok_and(|id| self.wide_integers.contains(&id))
    }

    /// In a function or a constant, a first operand that is a type is that of the result, whose id follows.
    pub(super) fn note_wide_integer(&mut self, instruction: &Instruction) {
        if let (true, &[ty, id, ..]) = (self.has_other_widths, instruction.operands)
            && let Some(Definition::Type(Type { kind: Kind::Scalar(Scalar { bits: 64, .. }), .. })) =
                self.definitions.get(Id(ty))
        {
            self.wide_integers.insert(Id(id));
        }
    }

    /// Reads from an `OpFunction` to its `OpFunctionEnd`, and returns the place after that.
    pub(super) fn read_function(&mut self, words: &[u32], start: &Instruction) -> Result<usize> {
        let mut parameters = Vec::new();
        let mut first_block = None;
        let mut place = start.end();
        loop {
            let instruction = Instruction::decode(words, place)?;
            place = instruction.end();
            self.note_wide_integer(&instruction);
            match instruction.op {
                Op::FunctionParameter => parameters.push((instruction.id(0)?, instruction.id(1)?)),
                Op::Label => {
                    first_block.get_or_insert(instruction.id(0)?);
                    place = self.read_block(words, &instruction).map_err(|error| instruction.blame(error))?;
                }
                Op::FunctionEnd => break,
                Op::Line | Op::NoLine | Op::Nop | Op::ExtInst => {}
                op => refuse!("Op{op:?} at word {} is outside any block", instruction.place),
            }
        }
        let Some(first_block) = first_block else { refuse!("the function has no body") };
        self.define(
            start.id(1)?,
            Definition::Function(Function { result_type: start.id(0)?, parameters, first_block }),
        )?;
        Ok(place)
    }

    fn read_block(&mut self, words: &[u32], label: &Instruction) -> Result<usize> {
        let id = label.id(0)?;
        let mut block =
            Block { phis: Vec::new(), body: label.end()..label.end(), heads: Construct::None, terminator: 0 };
        let mut place = label.end();
        loop {
            let instruction = Instruction::decode(words, place)?;
            place = instruction.end();
            if self.extend_block(id, &mut block, &instruction).map_err(|error| instruction.blame(error))? {
                self.define(id, Definition::Block(block))?;
                return Ok(place);
            }
        }
    }

    /// Returns whether the instruction ends the block.
    fn extend_block(&mut self, id: Id, block: &mut Block, instruction: &Instruction) -> Result<bool> {
        match instruction.op {
            Op::Phi => {
                let phi = instruction.id(1)?;
                block.phis.push((instruction.id(0)?, phi));
                for &[value, parent] in instruction.words_from(2).as_chunks().0 {
                    self.edges.entry((Id(parent), id)).or_default().push((phi, Id(value)));
                }
            }
            Op::SelectionMerge => block.heads = Construct::Selection { merge: instruction.id(0)? },
            Op::LoopMerge => {
                block.heads =
                    Construct::Loop { merge: instruction.id(0)?, continue_target: instruction.id(1)? };
            }
            Op::Branch
            | Op::BranchConditional
            | Op::Switch
            | Op::Return
            | Op::ReturnValue
            | Op::Kill
            | Op::TerminateInvocation
            | Op::Unreachable => {
                block.terminator = instruction.place;
                return Ok(true);
            }
            Op::Label | Op::FunctionEnd => refuse!("block {id} has not ended"),
            Op::Line | Op::NoLine => {}
            _ => {
                require!(
                    matches!(block.heads, Construct::None),
                    "a merge instruction must be followed by a branch"
                );
                block.body.end = instruction.end();
            }
        }
        self.writes.note(instruction);
        self.note_wide_integer(instruction);
        Ok(false)
    }
}
