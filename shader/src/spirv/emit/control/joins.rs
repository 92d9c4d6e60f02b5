//! The places where paths meet: merge blocks, continue targets, loop headers, cases and the ends of functions.
//!
//! A join is *opened* before any path can reach it, which begins a block of IR and declares a variable for each word
//! of its phis. A path arrives by setting those variables and leaving that block. *Closing* ends the block and reads them.

use smallvec::SmallVec;

use crate::builder::{Label, U32, Variable};
use crate::spirv::emit::Emitter;
use crate::spirv::emit::dominators::Point;
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::Id;
use crate::spirv::limits::MAX_NESTING;
use crate::spirv::operations::{Operands, Words};

/// A variable for each word of a value.
pub(crate) struct Variables<'b>(SmallVec<[Variable<'b, U32<'b>>; 4]>);

impl<'b> Variables<'b> {
    pub(crate) fn set(&self, words: &[U32<'b>]) {
        self.0.iter().zip(words).for_each(|(variable, &word)| variable.set(word));
    }

    pub(crate) fn get(&self) -> Words<'b> {
        self.0.iter().map(Variable::get).collect()
    }
}

pub(crate) struct Join<'b> {
    /// What to leave in order to get there. A loop's header has nothing: only the end of its body leads there.
    pub(super) label: Option<Label>,
    /// The words of all its phis in order, or of a function's result.
    pub(super) carried: Variables<'b>,
    /// What dominates all the paths that have arrived, if any has.
    pub(super) dominator: Option<Point>,
}

impl<'b> Emitter<'_, 'b> {
    pub(crate) fn variables(&self, length: u32) -> Variables<'b> {
        Variables((0..length).map(|_| self.b.variable(self.b.u32(0))).collect())
    }

    /// Counts one more level of IR. A level of SPIR-V takes two.
    pub(super) fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        require!(
            self.depth <= 2 * MAX_NESTING,
            "control flow and calls nest deeper than the limit of {MAX_NESTING}"
        );
        Ok(())
    }

    pub(super) fn ascend(&mut self) {
        self.depth -= 1;
        self.b.end();
    }

    pub(super) fn phi_variables(&self, block: Id) -> Result<Variables<'b>> {
        let phis = &self.module.block(block)?.phis;
        let length =
            phis.iter().try_fold(0, |length, &(ty, _)| self.length_of(ty).map(|own| length + own))?;
        Ok(self.variables(length))
    }

    pub(super) fn open(&mut self, target: Id, carried: Variables<'b>) -> Result<()> {
        require!(!self.joins.contains_key(&target), "{target} is entered again from inside itself");
        self.descend()?;
        self.joins.insert(target, Join { label: Some(self.b.begin_block()), carried, dominator: None });
        Ok(())
    }

    /// `falls_to` is the join that comes next in the IR, which needs no jump.
    pub(super) fn arrive(&mut self, target: Id, words: &[U32<'b>], falls_to: Option<Id>) -> Result<()> {
        let Some(join) = self.joins.get_mut(&target) else { refuse!("{target} cannot be reached from here") };
        require!(words.len() == join.carried.0.len(), "the value does not fit what {target} expects");
        join.carried.set(words);
        join.dominator =
            Some(join.dominator.map_or(self.point, |other| self.dominators.common(other, self.point)));
        match join.label {
            _ if falls_to == Some(target) => {}
            Some(label) => self.b.exit(label),
            None => refuse!("the branch back to {target} is not at the end of its loop"),
        }
        Ok(())
    }

    /// Gives the dominator of the paths that arrived and what they brought, or nothing if none did.
    pub(super) fn close(&mut self, target: Id) -> Option<(Point, Words<'b>)> {
        self.ascend();
        let join = self.joins.remove(&target)?;
        Some((join.dominator?, join.carried.get()))
    }

    /// The words that an edge brings to the phis of its target.
    pub(super) fn phi_words(&self, from: Id, to: Id) -> Result<Words<'b>> {
        let mut words = Words::new();
        let phis = &self.module.block(to)?.phis;
        if phis.is_empty() {
            return Ok(words);
        }
        let mut brought = self.module.edges.get(&(from, to)).map_or(&[][..], |edge| edge).iter();
        self.budget.charge(brought.len())?;
        for &(_, phi) in phis {
            let Some(&(_, value)) = brought.find(|(fed, _)| *fed == phi) else {
                refuse!("the phi {phi} has no value from {from}")
            };
            words.extend(self.words(value)?);
        }
        Ok(words)
    }
}
