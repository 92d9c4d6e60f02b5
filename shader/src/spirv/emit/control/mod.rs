//! The walk through structured control flow and calls.
//!
//! SPIR-V names the merge block of each construct in its header, so the walk needs no analysis: it opens a join for the
//! merge block, follows the branches until each has arrived at some join, and goes on from the merge block. What
//! remains to be done waits on a stack of [`Task`]s rather than the host's stack, which may be small.

mod joins;
mod switch;

use std::collections::hash_map::Entry;

use spirv::Op;

pub(super) use self::joins::Join;
use super::Emitter;
use super::dominators::Point;
use super::values::Value;
use crate::builder::{Bool, U32, Words};
use crate::spirv::Stage;
use crate::spirv::error::{Error, Result, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::module::Construct;
use crate::spirv::operations::{Operands, part_of, truth};

/// A step of the walk takes about as long as this many scalar operations.
const TASK_COST: u32 = 16;

/// Where the walk stands.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub function: Id,
    pub block: Id,
    pub point: Point,
    /// The join that comes next in the IR once this path ends.
    pub falls_to: Option<Id>,
}

/// Cases in the order in which they fall through, each with the lanes that begin there. The default has no
/// condition: it takes the lanes that are left.
pub(super) type Chain<'b> = Vec<(Id, Option<Bool<'b>>)>;

pub(super) enum Task<'b> {
    /// Emit the rest of the cursor's block, from this word on.
    Body(usize),
    /// Follow the edge from the cursor's block to this one.
    Edge(Id),
    Else,
    End,
    /// Close the join of the cursor's block, and go on from there.
    Merge,
    /// Forget the loop that the cursor's block heads.
    LeaveLoop,
    /// Close the function that the instruction at this word called, and go on after that instruction.
    Return(usize),
    Cases(Chain<'b>),
}

impl<'b> Emitter<'_, 'b> {
    /// Emits the entry point and all that it calls.
    pub(super) fn walk(&mut self, function: Id) -> Result<()> {
        self.open(function, self.variables(0))?;
        let block = self.module.function(function)?.first_block;
        self.enter(Cursor { function, block, point: self.point, falls_to: Some(function) }, &[])?;
        while let Some((cursor, task)) = self.tasks.pop() {
            self.point = cursor.point;
            self.perform(cursor, task).map_err(|error| self.blame_branch(cursor.block, error))?;
        }
        self.close(function);
        Ok(())
    }

    fn blame_branch(&self, block: Id, error: Error) -> Error {
        match self.module.terminator(block) {
            Ok(branch) => branch.blame(error),
            Err(_) => error,
        }
    }

    /// Tasks run in the order given, before any that are already waiting.
    pub(super) fn plan<const N: usize>(&mut self, cursor: Cursor, tasks: [Task<'b>; N]) {
        self.tasks.extend(tasks.into_iter().rev().map(|task| (cursor, task)));
    }

    fn perform(&mut self, cursor: Cursor, task: Task<'b>) -> Result<()> {
        self.budget.charge(TASK_COST)?;
        match task {
            Task::Body(place) => self.body(cursor, place)?,
            Task::Edge(target) => self.follow(cursor, target)?,
            Task::Else => self.b.begin_else(),
            Task::End => self.ascend(),
            Task::Merge => {
                if let Some((point, words)) = self.close(cursor.block) {
                    self.enter(Cursor { point, ..cursor }, &words)?;
                }
            }
            Task::LeaveLoop => _ = self.joins.remove(&cursor.block),
            Task::Return(place) => {
                let call = Instruction::decode(&self.module.words, place)?;
                if let Some((_, result)) = self.close(call.id(2)?) {
                    self.yield_words(&call, result).map_err(|error| call.blame(error))?;
                    self.plan(cursor, [Task::Body(call.end())]);
                }
            }
            Task::Cases(chain) => self.cases(cursor, chain)?,
        }
        Ok(())
    }

    pub(super) fn follow(&mut self, cursor: Cursor, target: Id) -> Result<()> {
        let words = self.phi_words(cursor.block, target)?;
        if self.joins.contains_key(&target) {
            self.arrive(target, &words, cursor.falls_to)
        } else {
            self.enter(Cursor { block: target, ..cursor }, &words)
        }
    }

    /// Begins the cursor's block, below the cursor's point, with the words of its phis.
    fn enter(&mut self, mut cursor: Cursor, phi_words: &[U32<'b>]) -> Result<()> {
        let block = self.module.block(cursor.block)?;
        let is_cycle = self
            .entered
            .get(cursor.block)
            .is_some_and(|&earlier| self.dominators.dominates(earlier, cursor.point));
        require!(!is_cycle, "{} is branched back to, but heads no loop", cursor.block);
        cursor.point = self.dominators.add_child(cursor.point);
        self.point = cursor.point;
        self.entered.insert(cursor.block, cursor.point)?;

        let mut phi_words = Words::from_slice(phi_words);
        if let Construct::Loop { merge, continue_target } = block.heads {
            let carried = self.phi_variables(cursor.block)?;
            carried.set(&phi_words);
            self.begin_loop(cursor, merge)?;
            phi_words = carried.get();
            self.joins.insert(cursor.block, Join { label: None, carried, dominator: None });
            cursor.falls_to = Some(cursor.block);
            self.open_merge(&mut cursor, continue_target)?;
        }
        let mut start = 0;
        for &(ty, phi) in &block.phis {
            let end = start + self.module.ty(ty)?.words as usize;
            self.define(ty, phi, Value::Words(part_of(&phi_words, start..end)?.into()))?;
            start = end;
        }
        self.plan(cursor, [Task::Body(block.body.start)]);
        Ok(())
    }

    fn begin_loop(&mut self, header: Cursor, merge: Id) -> Result<()> {
        require!(
            merge != header.block && !self.joins.contains_key(&header.block),
            "the loop at {} overlaps itself",
            header.block
        );
        self.found.has_loops = true;
        let carried = self.phi_variables(merge)?;
        self.descend()?;
        let label = Some(self.b.begin_loop());
        self.b.checkpoint();
        if let Entry::Vacant(unclaimed) = self.joins.entry(merge) {
            unclaimed.insert(Join { label, carried, dominator: None });
            self.plan(Cursor { block: merge, ..header }, [Task::Merge]);
        } else {
            self.plan(header, [Task::End]);
        }
        self.plan(header, [Task::LeaveLoop]);
        Ok(())
    }

    /// Makes `merge` the block that the cursor's paths fall to, unless an outer construct has claimed it.
    pub(super) fn open_merge(&mut self, cursor: &mut Cursor, merge: Id) -> Result<()> {
        if !self.joins.contains_key(&merge) {
            self.open(merge, self.phi_variables(merge)?)?;
            self.plan(Cursor { block: merge, ..*cursor }, [Task::Merge]);
            cursor.falls_to = Some(merge);
        }
        Ok(())
    }

    fn body(&mut self, cursor: Cursor, mut place: usize) -> Result<()> {
        let end = self.module.block(cursor.block)?.body.end;
        while place < end {
            let instruction = Instruction::decode(&self.module.words, place)?;
            if instruction.op == Op::FunctionCall {
                return self.call(cursor, &instruction).map_err(|error| instruction.blame(error));
            }
            self.instruction(&instruction).map_err(|error| instruction.blame(error))?;
            place = instruction.end();
        }
        self.terminate(cursor)
    }

    fn call(&mut self, cursor: Cursor, call: &Instruction) -> Result<()> {
        let callee = call.id(2)?;
        let function = self.module.function(callee)?;
        require!(
            function.parameters.len() == call.ids_from(3).len(),
            "{callee} takes {} arguments",
            function.parameters.len()
        );
        self.budget.charge(call.operands.len())?;
        self.open(callee, self.variables(self.length_of(function.result_type)?))?;
        self.plan(cursor, [Task::Return(call.place)]);

        // What the callee defines hangs below a point of its own, out of the caller's sight.
        self.point = self.dominators.add_child(cursor.point);
        for (&(ty, parameter), argument) in function.parameters.iter().zip(call.ids_from(3)) {
            self.define(ty, parameter, self.value(argument)?)?;
        }
        self.enter(
            Cursor {
                function: callee,
                block: function.first_block,
                point: self.point,
                falls_to: Some(callee),
            },
            &[],
        )
    }

    fn terminate(&mut self, mut cursor: Cursor) -> Result<()> {
        let instruction = self.module.terminator(cursor.block)?;
        self.budget.charge(instruction.operands.len())?;
        if let Construct::Selection { merge } = self.module.block(cursor.block)?.heads {
            self.open_merge(&mut cursor, merge)?;
        }
        match instruction.op {
            Op::Branch => self.follow(cursor, instruction.id(0)?),
            Op::BranchConditional => self.branch(cursor, &instruction),
            Op::Switch => self.switch(cursor, &instruction),
            Op::Return => self.arrive(cursor.function, &[], cursor.falls_to),
            Op::ReturnValue => {
                self.arrive(cursor.function, &self.words(instruction.id(0)?)?, cursor.falls_to)
            }
            op => {
                if op != Op::Unreachable {
                    self.demote()?;
                }
                let Some(entry_point) = self.module.entry.function else {
                    refuse!("there is no entry point")
                };
                self.arrive(entry_point, &[], cursor.falls_to)
            }
        }
    }

    pub(super) fn demote(&mut self) -> Result<()> {
        require!(self.module.stage == Stage::Fragment, "only a fragment can be discarded");
        self.found.discards = true;
        self.alive.set(false);
        Ok(())
    }

    fn branch(&mut self, cursor: Cursor, instruction: &Instruction) -> Result<()> {
        let (condition, if_true, if_false) = (instruction.id(0)?, instruction.id(1)?, instruction.id(2)?);
        match self.fixed(condition) {
            Some(0) => return self.follow(cursor, if_false),
            Some(_) => return self.follow(cursor, if_true),
            None if if_true == if_false => return self.follow(cursor, if_true),
            None => {}
        }
        let condition = truth(self.scalar(condition)?);
        let jumps = |target: Id| Some(target) != cursor.falls_to && self.joins.contains_key(&target);
        // A break or continue leaves the other path at the same depth, so that a run of them does not nest.
        let (condition, leaving, staying) = match (jumps(if_true), jumps(if_false)) {
            (true, _) => (condition, if_true, if_false),
            (_, true) => (!condition, if_false, if_true),
            _ => {
                self.descend()?;
                self.b.begin_if(condition);
                self.plan(cursor, [Task::Edge(if_true), Task::Else, Task::Edge(if_false), Task::End]);
                return Ok(());
            }
        };
        self.follow_if(condition, cursor, leaving)?;
        self.follow(cursor, staying)
    }

    /// The lanes in which a condition holds jump to a join.
    pub(super) fn follow_if(&mut self, condition: Bool<'b>, cursor: Cursor, join: Id) -> Result<()> {
        self.b.begin_if(condition);
        self.arrive(join, &self.phi_words(cursor.block, join)?, None)?;
        self.b.end();
        Ok(())
    }
}
