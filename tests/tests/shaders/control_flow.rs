//! Branches, loops and calls, with neighbouring lanes going different ways.

use tickpipe_tests::*;

use crate::function::{Assembly, around, check, check_module, map};

#[test]
fn loops_break_and_continue() {
    let f = "uint f(uint x) {
        uint sum = 0;
        for (uint i = 0; i < x; i++) {
            if (i % 3 == 1) continue;
            uint j = 0;
            do { sum += j; if (sum > 5 * x) break; } while (++j < i % 5);
            if (sum > 150) break;
        }
        return sum;
    }";
    check(f, |x| {
        let mut sum = 0;
        for i in (0..x).filter(|i| i % 3 != 1) {
            for j in 0..(i % 5).max(1) {
                sum += j;
                if sum > 5 * x {
                    break;
                }
            }
            if sum > 150 {
                break;
            }
        }
        sum
    });
}

#[test]
fn cases_fall_through_into_and_out_of_the_default() {
    let f = "uint f(uint x) {
        uint trail = 0;
        for (uint turn = 0; turn < 2; turn++) {
            switch ((x + turn) % 9) {
                case 7: trail = trail * 10 + 7; continue;
                case 0: case 5: trail = trail * 10 + 1;
                default: trail = trail * 10 + 2; if (x > 50) break;
                case 3: trail = trail * 10 + 3; break;
                case 4: return trail + 4;
                case 1: trail = trail * 10 + 5;
                case 2: trail = trail * 10 + 6;
            }
            trail *= 10;
        }
        return trail;
    }";
    check(f, |x| {
        let mut trail = 0;
        for case in [x % 9, (x + 1) % 9] {
            let digits: &[u32] = match (case, x > 50) {
                (7, _) => &[7],
                (4, _) => return trail + 4,
                (0 | 5, true) => &[1, 2, 0],
                (0 | 5, false) => &[1, 2, 3, 0],
                (3, _) => &[3, 0],
                (1, _) => &[5, 6, 0],
                (2, _) => &[6, 0],
                (_, true) => &[2, 0],
                (_, false) => &[2, 3, 0],
            };
            trail = digits.iter().fold(trail, |trail, digit| trail * 10 + digit);
        }
        trail
    });
}

#[test]
fn calls_return_early_and_write_their_arguments() {
    let f = "uint calls = 0;
        bool factor(inout uint n, out uint least) {
            calls++;
            for (least = 2; least <= n; least++) if (n % least == 0) { n /= least; return true; }
            return false;
        }
        uint f(uint x) {
            uint a = 0, b = 0;
            return factor(x, a) && factor(x, b) ? a * 1000 + b * 10 + calls : calls;
        }";
    let least = |n: u32| (2..=n).find(|&factor| n.is_multiple_of(factor));
    check(f, |x| least(x).map_or(1, |a| least(x / a).map_or(2, |b| a * 1000 + b * 10 + 2)));
}

#[test]
fn phis_swap_at_once_and_each_lane_keeps_its_last_iteration() {
    let body = "OpBranch %loop
        %loop = OpLabel
        %a = OpPhi %uint %1u %start %b %loop
        %b = OpPhi %uint %7u %start %a %loop
        %count = OpPhi %uint %0u %start %next %loop
        %next = OpIAdd %uint %count %1u
        %scaled = OpIMul %uint %a %next
        %again = OpULessThan %bool %count %x
        OpLoopMerge %done %loop None
        OpBranchConditional %again %loop %done
        %done = OpLabel
        %result = OpIAdd %uint %scaled %b";
    check_module(&Assembly { body, ..Assembly::default() }.assemble(), |x| {
        if x % 2 == 0 { x + 8 } else { 7 * x + 8 }
    });
}

#[test]
fn a_merge_block_may_be_unreachable() {
    let shader = Assembly {
        declarations: "%mapping = OpTypeFunction %uint %uint",
        body: "%result = OpFunctionCall %uint %choose %x",
        functions: "%choose = OpFunction %uint None %mapping
            %n = OpFunctionParameter %uint
            %top = OpLabel
            %small = OpULessThan %bool %n %5u
            OpSelectionMerge %never None
            OpBranchConditional %small %yes %no
            %yes = OpLabel
            OpReturnValue %9u
            %no = OpLabel
            OpReturnValue %n
            %never = OpLabel
            OpUnreachable
            OpFunctionEnd",
        ..Assembly::default()
    };
    check_module(&shader.assemble(), |x| if x < 5 { 9 } else { x });
}

#[test]
fn a_long_loop_runs_to_its_end() {
    let f =
        "uint f(uint x) { uint hash = 1; for (uint i = 0; i < x; i++) hash = hash * 31 + i; return hash; }";
    let results: Vec<u32> = map(&gpu(), &compute_shader(&around("uint", "uint", f)), &[300_000_u32]);
    assert_eq!(results, [(0..300_000).fold(1_u32, |hash, i| hash.wrapping_mul(31).wrapping_add(i))]);
}

/// `depth` ifs inside one another, each of which counts itself.
pub(crate) fn nested_ifs(depth: u32) -> Vec<u32> {
    let mut body = String::from("%in0 = OpCopyObject %uint %0u\n OpBranch %if0\n");
    for level in 0..depth {
        let inner = level + 1;
        body += &format!(
            "%if{level} = OpLabel
            %in{inner} = OpIAdd %uint %in{level} %1u
            %goes{level} = OpULessThan %bool %in{level} %x
            OpSelectionMerge %end{level} None
            OpBranchConditional %goes{level} %if{inner} %end{level}\n"
        );
    }
    body += &format!(
        "%if{depth} = OpLabel\n OpBranch %end{depth}\n %end{depth} = OpLabel\n %out{depth} = OpCopyObject %uint %in{depth}\n"
    );
    for level in (0..depth).rev() {
        let inner = level + 1;
        body += &format!(
            "OpBranch %end{level}
            %end{level} = OpLabel
            %out{level} = OpPhi %uint %in{level} %if{level} %out{inner} %end{inner}\n"
        );
    }
    body += "%result = OpCopyObject %uint %out0";
    Assembly { body: &body, ..Assembly::default() }.assemble()
}

#[test]
fn the_members_of_a_structure_are_indexed_and_copied_apart() {
    let f = "struct Inner { uint first; uint pairs[3][2]; };
    struct Outer { uint before; Inner inner; Inner more[2]; uint after; };
    uint sum(Outer copy, uint x) {
        copy.inner.pairs[x % 3][x % 2] += 100;
        return copy.before + copy.inner.pairs[1][1] + copy.more[x % 2].pairs[2][0] + copy.after;
    }
    uint f(uint x) {
        Inner inner = Inner(1, uint[3][2](uint[2](2, 3), uint[2](4, 5), uint[2](x, 7)));
        Outer outer = Outer(1000, inner, Inner[2](inner, inner), 20000);
        outer.more[1].pairs[x % 3][0] = 300;
        return sum(outer, x) + outer.inner.pairs[x % 3][1];
    }";
    check(f, |x| {
        let (bumped, replaced) = (x % 6 == 1, x % 6 == 5);
        21005 + 100 * u32::from(bumped) + if replaced { 300 } else { x } + [3, 5, 7][x as usize % 3]
    });
}
