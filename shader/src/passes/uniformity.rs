//! Finds which values are the same in all active lanes, and which constructs lanes may leave apart.
//!
//! Everything is assumed uniform until shown otherwise. An `if` *diverges* when its condition varies. A
//! block or loop diverges when an exit to it lies inside a construct that diverges. A phi varies when one
//! of its inputs does, or when it follows the end of a divergent construct. The phis at the *start* of a
//! divergent loop need not: the lanes that are still there have all gone round equally often.

use crate::ir::{Function, Op, Type, Value};

/// Each sweep carries facts once round every loop. Past this many, all phis and constructs are given up
/// on, which is always correct and keeps the time linear.
const MOST_SWEEPS: usize = 12;

pub struct Uniformity {
    /// For an instruction that opens a construct: whether that diverges.
    varies: Vec<bool>,
    variable_varies: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Control {
    MayDiverge,
    Uniform,
}

impl Uniformity {
    /// For a function in SSA form.
    pub(super) fn of_source(function: &Function) -> Self {
        Self::analyse(function, Control::MayDiverge)
    }

    /// For a function whose masks are explicit.
    pub fn of_lowered(function: &Function) -> Self {
        Self::analyse(function, Control::Uniform)
    }

    #[inline]
    pub fn is_uniform(&self, value: Value) -> bool {
        !self.varies[value.index()]
    }

    pub(super) fn diverges(&self, opener: Value) -> bool {
        self.varies[opener.index()]
    }

    fn analyse(function: &Function, control: Control) -> Self {
        let varies = function.instructions.iter().map(|instruction| matches!(instruction.op, Op::Vector(_)));
        let mut analysis =
            Self { varies: varies.collect(), variable_varies: vec![false; function.variables.len()] };
        if (0..MOST_SWEEPS).all(|_| analysis.sweep(function, control)) {
            analysis.variable_varies.fill(true);
            for &value in &function.body {
                analysis.varies[value.index()] |= function[value].op.opens_construct();
            }
            analysis.sweep(function, control);
        }
        analysis
    }

    /// Says whether it learnt something that an earlier instruction depends on.
    fn sweep(&mut self, function: &Function, control: Control) -> bool {
        let mut is_unsettled = false;
        let mut was_read = vec![false; function.variables.len()];
        // Each open construct, with the depth of the innermost divergent one at or around it.
        let mut open: Vec<(Value, usize)> = Vec::new();
        let mut depths = vec![0; function.label_count];
        let mut follows_divergent_end = false;
        for &value in &function.body {
            let instruction = &function[value];
            let operand_varies = instruction.operands.iter().any(|operand| self.varies[operand.index()]);
            let divergent_depth = open.last().map_or(0, |&(_, depth)| depth);
            let varies = match instruction.op {
                _ if instruction.ty == Type::Pointer => false,
                Op::Get(variable) => {
                    was_read[variable.index()] = true;
                    follows_divergent_end || self.variable_varies[variable.index()]
                }
                Op::Set(variable) => {
                    let known = &mut self.variable_varies[variable.index()];
                    is_unsettled |= operand_varies && !*known && was_read[variable.index()];
                    *known |= operand_varies;
                    false
                }
                Op::Exit(label) if divergent_depth > depths[label.index()] => {
                    let (target, _) = open[depths[label.index()] - 1];
                    is_unsettled |= !std::mem::replace(&mut self.varies[target.index()], true);
                    false
                }
                Op::Lane(_) | Op::First | Op::Any | Op::All | Op::Ballot => false,
                Op::Atomic(_) | Op::ArrayGet(_) => true,
                Op::If => operand_varies && control == Control::MayDiverge,
                _ => operand_varies,
            };
            self.varies[value.index()] |= varies;
            match instruction.op {
                Op::Get(_) => continue,
                Op::End => {
                    follows_divergent_end = open.pop().is_some_and(|(opener, _)| self.diverges(opener));
                    continue;
                }
                Op::Block(label) | Op::Loop(label) => depths[label.index()] = open.len() + 1,
                _ => {}
            }
            follows_divergent_end = false;
            if instruction.op.opens_construct() {
                open.push((value, if self.diverges(value) { open.len() + 1 } else { divergent_depth }));
            }
        }
        is_unsettled
    }
}
