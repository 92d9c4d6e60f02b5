//! The passes, one to a file. [`optimize`] lists them in order.
//!
//! What comes out is *lowered* IR, which a vector processor can run as it stands:
//! - it is in SSA form, and a value is used only inside the construct that defines it;
//! - every `if` is uniform, and masks are ordinary values;
//! - every access is unbounded and for all lanes of its `mask` operand;
//! - it has no array operations, no unsigned division and no unsigned conversion.

mod arrays;
mod dead_code;
mod expand;
mod hoist;
mod linear;
mod masks;
mod memory;
mod rewriter;
mod ssa;
mod straighten;
mod uniformity;
mod unroll;

pub use uniformity::Uniformity;

use crate::ir::Function;

/// How many levels of nested loops can be unrolled.
const UNROLLING_ROUNDS: usize = 4;

/// Whether a pass changed the function.
type Changed = bool;

/// Optimises and lowers a valid function. `observe` sees it after each pass that changed it.
pub fn optimize(function: &mut Function, mut observe: impl FnMut(&'static str, &Function)) {
    let mut run = |name: &'static str, pass: fn(&mut Function) -> Changed| {
        let changed = pass(function);
        if changed {
            observe(name, function);
        }
        changed
    };

    run("arrays", arrays::to_variables);
    for round in 0..=UNROLLING_ROUNDS {
        run("straighten", straighten::run);
        run("ssa", ssa::run);
        run("dead code", dead_code::run);
        if round == UNROLLING_ROUNDS || !(run("unroll", unroll::run) || run("arrays", arrays::to_variables)) {
            break;
        }
    }

    run("masks", masks::run);
    run("memory", memory::run);
    run("expand", expand::run);
    run("hoist", hoist::run);
    run("straighten", straighten::run);
    run("ssa", ssa::run);
    run("dead code", dead_code::run);
}
