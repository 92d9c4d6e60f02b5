//! The passes, one to a file. [`optimize`] lists them in order. `examples` shows what each does to a few lines of IR.
//!
//! What comes out is *lowered* IR, which a vector processor can run as it stands:
//! - it is in SSA form, and a value is used only inside the construct that defines it;
//! - every `if` is uniform, and masks are ordinary values;
//! - every access is unbounded and for all lanes of its `mask` operand;
//! - it has no array operations, no unsigned division or conversion, and counts bits only in uniform values.

mod clean;
#[cfg(test)]
mod examples;
mod loops;
mod lower;
mod neighbours;
mod rewriter;
mod uniformity;

pub use clean::ssa::TooComplex;
use clean::{arrays, dead_code, ssa, straighten, trivial_phis};
use loops::{hoist, loop_tails, unroll};
use lower::{atomics, expand, masks, memory};
pub use neighbours::Quads;
pub use uniformity::Uniformity;

use crate::ir::Function;

/// How many levels of nested loops can be unrolled.
const UNROLLING_ROUNDS: usize = 4;

/// Whether a pass changed the function.
type Changed = bool;

/// Optimises and lowers a valid function. `observe` sees it after each pass that changed it.
pub fn optimize(
    function: &mut Function,
    mut observe: impl FnMut(&'static str, &Function),
) -> Result<Quads, TooComplex> {
    let mut p = Pipeline { function, observe: &mut observe };
    p.run("arrays", arrays::run);
    for round in 0..=UNROLLING_ROUNDS {
        p.clean_up()?;
        if round == UNROLLING_ROUNDS || !(p.run("unroll", unroll::run) || p.run("arrays", arrays::run)) {
            break;
        }
    }

    if p.run("loop tails", loop_tails::run) {
        p.clean_up()?;
    }

    let uniformity = Uniformity::of_source(p.function);
    let quads = neighbours::examine(p.function, &uniformity);
    p.run("masks", |function| masks::run(function, uniformity));
    p.run("atomics", atomics::run);
    p.run("memory", memory::run);
    p.run("expand", expand::run);
    p.run("hoist", hoist::run);
    p.clean_up()?;
    Ok(quads)
}

struct Pipeline<'a> {
    function: &'a mut Function,
    observe: &'a mut dyn FnMut(&'static str, &Function),
}

impl Pipeline<'_> {
    fn run(&mut self, name: &'static str, pass: impl FnOnce(&mut Function) -> Changed) -> Changed {
        let changed = pass(self.function);
        if changed {
            (self.observe)(name, self.function);
        }
        changed
    }

    fn clean_up(&mut self) -> Result<(), TooComplex> {
        self.run("straighten", straighten::run);
        ssa::run(self.function)?;
        (self.observe)("ssa", self.function);
        self.run("trivial phis", trivial_phis::run);
        self.run("dead code", dead_code::run);
        Ok(())
    }
}
