//! `OpSwitch`, as a row of `if`s: one for each chain of cases that fall through into one another.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;

use super::{Chain, Cursor, Task};
use crate::builder::Bool;
use crate::spirv::emit::Emitter;
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::operations::{Declarations, Operands};

impl<'b> Emitter<'_, 'b> {
    pub(super) fn switch(&mut self, cursor: Cursor, instruction: &Instruction) -> Result<()> {
        let (selector, default) = (self.vector(instruction.id(0)?)?, instruction.id(1)?);
        let mask = self.module.scalar_of(self.type_of(instruction.id(0)?)?)?.mask();
        let mut targets = vec![default];
        let mut conditions: FxHashMap<Id, Option<Bool>> = FxHashMap::from_iter([(default, None)]);
        for case in instruction.words_from(2).chunks_exact(selector.len() + 1) {
            let target = case[selector.len()];
            let words = selector.iter().zip(case).map(|(word, literal)| word.eq(literal & mask));
            let is_chosen = words.fold(self.b.bool(true), |all, one| all & one);
            let condition = conditions.entry(Id(target)).or_insert_with(|| {
                targets.push(Id(target));
                Some(self.b.bool(false))
            });
            *condition = condition.map(|others| others | is_chosen);
        }

        let mut successors = FxHashMap::default();
        for &target in &targets {
            successors.extend(self.falls_into(target, &conditions)?.map(|next| (target, next)));
        }
        let fallen_into: FxHashSet<Id> = successors.values().copied().collect();
        let mut chains = Vec::new();
        for &first in targets.iter().filter(|target| !fallen_into.contains(target)) {
            let cases = std::iter::successors(Some(first), |case| successors.get(case).copied());
            chains.push(cases.map_while(|case| conditions.remove_entry(&case)).collect::<Chain>());
        }
        require!(conditions.is_empty(), "the cases fall through in a circle");

        // The stack turns the order round, so the default's chain runs last.
        chains.sort_by_key(|chain| chain.iter().all(|(_, condition)| condition.is_some()));
        self.tasks.extend(chains.into_iter().map(|chain| (cursor, Task::Cases(chain))));
        Ok(())
    }

    /// The other case that a case's blocks branch to, if there is one.
    fn falls_into<T>(&self, case: Id, cases: &FxHashMap<Id, T>) -> Result<Option<Id>> {
        let mut seen = FxHashSet::default();
        let mut waiting = vec![case];
        while let Some(block) = waiting.pop() {
            if self.joins.contains_key(&block) || !seen.insert(block) {
                continue;
            }
            if block != case && cases.contains_key(&block) {
                return Ok(Some(block));
            }
            let branch = self.module.terminator(block)?;
            self.budget.charge(1 + branch.operands.len())?;
            match branch.op {
                Op::Branch => waiting.push(branch.id(0)?),
                Op::BranchConditional => waiting.extend([branch.id(1)?, branch.id(2)?]),
                Op::Switch => {
                    let literal_words = if self.module.has_wide_selector(&branch) { 2 } else { 1 };
                    waiting.extend(branch.ids_from(1).step_by(literal_words + 1));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    pub(super) fn cases(&mut self, mut cursor: Cursor, chain: Chain<'b>) -> Result<()> {
        let takes_the_rest = chain.iter().position(|(_, condition)| condition.is_none());
        if takes_the_rest.is_none() {
            self.descend()?;
            self.b.begin_if(
                chain.iter().flat_map(|case| case.1).fold(self.b.bool(false), |any, own| any | own),
            );
            self.plan(cursor, [Task::End]);
            cursor.falls_to = None;
        }
        if let [(only, _)] = chain[..] {
            return self.follow(cursor, only);
        }
        // Each case is the end of a block that holds the cases before it.
        for &(case, _) in chain.iter().rev() {
            self.open_merge(&mut cursor, case)?;
        }
        let unconditional = chain[takes_the_rest.unwrap_or(0)].0;
        for (case, condition) in chain {
            if let Some(condition) = condition.filter(|_| case != unconditional) {
                self.follow_if(condition, cursor, case)?;
            }
        }
        self.follow(cursor, unconditional)
    }
}
