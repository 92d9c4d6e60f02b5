//! Finds whether what a quad computes could depend on which other quads share its vector.
//!
//! In a correct shader it cannot. But many take a derivative where only some lanes of a quad are active, and what the
//! others hold then depends on which branches the whole vector has run. Such a shader has the same pixels everywhere
//! only if it always gets the same vectors.

use super::Uniformity;
use crate::ir::{Function, Op, Reach, Store, Value};

/// Whether each quad's results are its own affair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quads {
    Apart,
    Entangled,
}

/// Which lanes of a value may depend on other quads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    None,
    InactiveLanes,
    AnyLane,
}

/// For a function in SSA form.
pub(super) fn examine(function: &Function, uniformity: &Uniformity) -> Quads {
    let mut doubts = vec![Doubt::None; function.instructions.len()];
    // For each open construct: whether a quad may be only partly active in it.
    let mut open = vec![false];
    for &value in &function.body {
        let (op, operands) = (function[value].op, &function[value].operands);
        let inherited = operands.iter().map(|operand| doubts[operand.index()]).max().unwrap_or(Doubt::None);
        let is_split = open[open.len() - 1];
        doubts[value.index()] = match op {
            Op::Prefetch => continue,
            Op::Permute(_) | Op::Shuffle if inherited != Doubt::None => Doubt::AnyLane,
            _ if op.is_arithmetic() => inherited,
            _ if inherited == Doubt::AnyLane => return Quads::Entangled,
            Op::First | Op::Lane(_) if !uniformity.is_uniform(operands[0]) => return Quads::Entangled,
            // Another routine may take the derivative.
            Op::Store(Store { reach: Reach::AllLanes, .. }) if inherited != Doubt::None => {
                return Quads::Entangled;
            }
            _ if uniformity.is_uniform(value) => Doubt::None,
            Op::Get(_) | Op::Load(_) if is_split => Doubt::InactiveLanes,
            _ => inherited,
        };
        if op.opens_construct() {
            let takes_whole_quads = op == Op::If && is_by_quads(function, operands[0]);
            open.push(is_split || uniformity.diverges(value) && !takes_whole_quads);
        } else if op == Op::End {
            open.pop();
        }
    }
    Quads::Apart
}

/// Whether a condition is plainly the same in the four lanes of each quad.
fn is_by_quads(function: &Function, condition: Value) -> bool {
    let is_shared = |&operand: &Value| match function[operand].op {
        Op::Permute(order) => (0..8).all(|lane| order.source(lane) == order.source(lane & !3)),
        op => matches!(op, Op::Constant(_)),
    };
    matches!(function[condition].op, Op::Compare(_)) && function[condition].operands.iter().all(is_shared)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::builder::{Builder, Lanes, U32};
    use crate::passes::optimize;

    /// `body` gets a word that differs from lane to lane, and gives one to store.
    fn examined(body: impl for<'b> Fn(&'b Builder, U32<'b>) -> U32<'b>) -> Quads {
        let b = Builder::new("example", Lanes::Sixteen);
        b.arguments().store_lanes(0, body(&b, b.arguments().load_lanes(0)));
        optimize(&mut b.finish(), |_, _| {}).unwrap()
    }

    fn where_odd<'b>(x: U32<'b>, bit: u32, then: impl FnOnce() -> U32<'b>) -> U32<'b> {
        let result = x.builder().variable(x);
        x.builder().when((x & bit).ne(0), || result.set(then()));
        result.get()
    }

    fn derivative(x: U32<'_>) -> U32<'_> {
        x.permute(|lane| lane | 1) - x.permute(|lane| lane & !1)
    }

    #[test]
    fn a_derivative_is_safe_after_a_branch_and_of_plain_arithmetic_inside_one() {
        assert_eq!(examined(|_, x| derivative(where_odd(x, 1, || x * 3))), Quads::Apart);
        assert_eq!(examined(|_, x| where_odd(x, 1, || derivative(x * 3))), Quads::Apart);
    }

    #[test]
    fn inside_a_branch_it_is_not_safe_of_another_branch_or_of_a_load() {
        assert_eq!(
            examined(|_, x| where_odd(x, 1, || derivative(where_odd(x, 2, || x * 3)))),
            Quads::Entangled
        );
        assert_eq!(examined(|b, x| where_odd(x, 1, || derivative(b.arguments().read(x)))), Quads::Entangled);
    }

    #[test]
    fn a_branch_that_takes_whole_quads_does_not_count() {
        let quads = examined(|b, x| {
            let result = b.variable(x);
            b.when(x.gt(5).permute(|lane| lane & !3), || result.set(derivative(where_odd(x, 2, || x * 3))));
            result.get()
        });
        assert_eq!(quads, Quads::Apart);
    }

    #[test]
    fn taking_the_first_lane_of_a_varying_value_is_not_safe() {
        assert_eq!(examined(|_, x| x.first_active()), Quads::Entangled);
    }
}
