//! Rotations, votes in a quad, and where lanes meet again.

use tickpipe_tests::*;

use super::{INTRINSICS, gpu};
use crate::function::{around, map, noise};

const MAXIMAL: &str = r#"spirv_execution_mode(extensions = ["SPV_KHR_maximal_reconvergence"], 6023);"#;
const QUAD_VOTES: &str = r#"
    spirv_instruction(extensions = ["SPV_KHR_quad_control"], capabilities = [5087], id = 5110) bool quadAll(bool holds);
    spirv_instruction(extensions = ["SPV_KHR_quad_control"], capabilities = [5087], id = 5111) bool quadAny(bool holds);"#;

/// Checks `uvec4 f(uint x)` for inputs below 16. `expected` is given those of the subgroup, and the lane.
#[track_caller]
fn check(f: &str, expected: impl Fn(&[u32], usize) -> [u32; 4]) {
    let inputs: Vec<u32> = noise(11).map(|bits| bits % 16).take(512).collect();
    let f = format!("{INTRINSICS}\n #extension GL_KHR_shader_subgroup_ballot : require\n {f}");
    let results: Vec<[u32; 4]> = map(&gpu(), &compute_shader(&around("uint", "uvec4", &f)), &inputs);
    for (index, result) in results.into_iter().enumerate() {
        let subgroup = &inputs[index & !7..][..8];
        assert_eq!(result, expected(subgroup, index % 8), "in lane {} of {subgroup:?}", index % 8);
    }
}

fn ballot(subgroup: &[u32], holds: impl Fn(u32) -> bool) -> u32 {
    (0..8).filter(|&lane| holds(subgroup[lane])).map(|lane| 1 << lane).sum()
}

#[test]
fn a_rotation_wraps_round_its_subgroup_or_cluster() {
    let rotate =
        r#"spirv_instruction(extensions = ["SPV_KHR_subgroup_rotate"], capabilities = [6026], id = 4431)"#;
    let f = format!(
        "{rotate} uint rotate(int scope, uint value, uint delta);
        {rotate} dvec2 rotate(int scope, dvec2 value, uint delta, uint cluster);
        uvec4 f(uint x) {{
            return uvec4(rotate(3, x, 3), rotate(3, x, subgroupBroadcastFirst(x)), rotate(3, dvec2(x, 2 * x), 5, 4));
        }}"
    );
    check(&f, |x, own| {
        let in_cluster = x[own & 4 | ((own + 5) % 4)];
        [x[(own + 3) % 8], x[(own + x[0] as usize) % 8], in_cluster, 2 * in_cluster]
    });
}

#[test]
fn a_quad_votes_among_its_active_lanes() {
    let f = format!(
        "{MAXIMAL} {QUAD_VOTES}
        uvec4 f(uint x) {{
            uvec2 whole = uvec2(quadAll(x > 2), quadAny(x < 2));
            if (x % 2 == 0) return uvec4(whole, 2, 2);
            return uvec4(whole, quadAll(x % 4 == 1), quadAny(x % 2 == 0 || x > 12));
        }}"
    );
    check(&f, |x, own| {
        let quad = || x[own & 4..][..4].iter();
        let odd = || quad().filter(|x| *x % 2 == 1);
        let among_odd = |holds: bool| if x[own] % 2 == 1 { holds.into() } else { 2 };
        [
            quad().all(|&x| x > 2).into(),
            quad().any(|&x| x < 2).into(),
            among_odd(odd().all(|x| x % 4 == 1)),
            among_odd(odd().any(|&x| x > 12)),
        ]
    });
}

#[test]
fn lanes_meet_again_as_soon_as_they_can_and_no_sooner() {
    let uniform = r#"spirv_execution_mode(extensions = ["SPV_KHR_subgroup_uniform_control_flow"], 4421);"#;
    let f = format!(
        "{MAXIMAL} {uniform}
        uint here() {{ return subgroupBallot(true).x; }}
        uint by_parity(uint x) {{ if (x % 2 == 0) return here(); else return here(); }}
        uvec4 f(uint x) {{
            uvec4 seen = uvec4(0);
            for (uint turn = 0; ; turn++, seen.y = here()) {{
                if (turn == x % 4) {{ seen.x = here(); break; }}
                if (x < 8) continue;
                seen.z = here();
            }}
            seen.w = by_parity(x);
            seen.w += here() << 8;
            return seen;
        }}"
    );
    check(&f, |subgroup, own| {
        let (x, turns) = (subgroup[own], subgroup[own] % 4);
        [
            ballot(subgroup, |other| other % 4 == turns),
            ballot(subgroup, |other| turns > 0 && other % 4 >= turns),
            ballot(subgroup, |other| turns > 0 && x >= 8 && other % 4 >= turns && other >= 8),
            ballot(subgroup, |other| other % 2 == x % 2) + 0xff00,
        ]
    });
}

#[test]
fn helpers_vote_and_give_derivatives_in_a_branch_that_their_quad_takes() {
    let source = format!(
        "{INTRINSICS} {QUAD_VOTES}
        {MAXIMAL} spirv_execution_mode(5088); spirv_execution_mode(5089);
        layout(location = 0) out vec4 color;
        void main() {{
            float x = floor(gl_FragCoord.x);
            color = vec4(quadAny(gl_HelperInvocation), quadAll(x < 3), 0, 0);
            if (quadAny(x == 3)) color.z = dFdx(x * x);
        }}"
    );
    let target = ImageInfo::new(vk::Format::R32G32B32A32_SFLOAT, 3, 2);
    let image = draw_full_screen(&gpu(), &fragment_shader(&source), &[], target);
    let row = [[0.0, 1.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [1.0, 0.0, 5.0, 0.0]];
    assert_eq!(image.read::<[f32; 4]>(), row.repeat(2));
}
