//! Subgroup operations, with some lanes inactive.

use tickpipe_tests::*;

use crate::function::{around, map, noise};

const SIZE: usize = 8;

/// An invocation's view of its subgroup. Lanes whose input is a multiple of four stay out of the operation.
struct Subgroup<'a> {
    inputs: &'a [u32],
    own: usize,
}

impl Subgroup<'_> {
    fn active(&self, wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = u32> {
        (0..SIZE).filter(move |&lane| wanted(lane)).map(|lane| self.inputs[lane]).filter(|x| x % 4 != 0)
    }

    fn ballot(&self, holds: fn(u32) -> bool) -> u32 {
        (0..SIZE).filter(|&lane| self.active(|other| other == lane).any(holds)).map(|lane| 1 << lane).sum()
    }
}

#[track_caller]
fn check(inputs: &[u32], expression: &str, expected: impl Fn(&Subgroup) -> [u32; 4]) {
    let kinds = ["basic", "vote", "arithmetic", "ballot", "shuffle", "shuffle_relative", "clustered", "quad"];
    let extensions =
        kinds.map(|kind| format!("#extension GL_KHR_shader_subgroup_{kind} : require\n")).concat();
    let older = ["ARB_shader_ballot", "ARB_shader_group_vote", "ARB_gpu_shader_int64"];
    let extensions = extensions + &older.map(|name| format!("#extension GL_{name} : require\n")).concat();
    #[expect(deprecated, reason = "Vulkan 1.1 has newer instructions, but Zink uses these")]
    let gpu = open(&options().with_extensions(&[
        vk::EXT_SHADER_SUBGROUP_BALLOT_EXTENSION,
        vk::EXT_SHADER_SUBGROUP_VOTE_EXTENSION,
    ]));
    let f = format!(
        "{extensions} uvec4 f(uint x) {{ if (x % 4 == 0) return uvec4(0); return uvec4({expression}); }}"
    );
    let results: Vec<[u32; 4]> = map(&gpu, &compute_shader(&around("uint", "uvec4", &f)), inputs);
    for (index, result) in
        results.into_iter().enumerate().filter(|(index, _)| !inputs[*index].is_multiple_of(4))
    {
        let subgroup = Subgroup { inputs: &inputs[index / SIZE * SIZE..][..SIZE], own: index % SIZE };
        assert_eq!(result, expected(&subgroup), "in lane {} of {:?}", subgroup.own, subgroup.inputs);
    }
}

fn mixed() -> Vec<u32> {
    noise(6).map(|bits| bits % 16).take(256).collect()
}

#[test]
fn reductions_and_scans_skip_inactive_lanes() {
    let expression =
        "subgroupAdd(x), subgroupInclusiveMul(x), subgroupExclusiveMin(x), subgroupClusteredMax(float(x), 4)";
    check(&mixed(), expression, |group| {
        [
            group.active(|_| true).sum(),
            group.active(|lane| lane <= group.own).product(),
            group.active(|lane| lane < group.own).min().unwrap_or(u32::MAX),
            group.active(|lane| lane / 4 == group.own / 4).max().unwrap(),
        ]
    });
}

#[test]
fn votes_count_active_lanes_only() {
    check(
        &mixed(),
        "subgroupAll(x > 1), subgroupAny(x < 2), subgroupAllEqual(x < 14), subgroupElect()",
        |group| {
            let (all, below) = (group.ballot(|_| true), group.ballot(|x| x < 14));
            let is_first = all.trailing_zeros() as usize == group.own;
            [
                group.ballot(|x| x > 1) == all,
                group.ballot(|x| x < 2) != 0,
                below == all || below == 0,
                is_first,
            ]
            .map(u32::from)
        },
    );
}

#[test]
fn ballots_are_made_and_read() {
    let expression = "subgroupBallot(x > 6).x, subgroupBallotExclusiveBitCount(subgroupBallot(x > 6)),
        subgroupBallotFindMSB(subgroupBallot(true)), subgroupBroadcastFirst(x) + (gl_SubgroupGeMask.x << 8)";
    check(&mixed(), expression, |group| {
        let (large, below) = (group.ballot(|x| x > 6), (1 << group.own) - 1);
        let first = group.active(|_| true).next().unwrap();
        [large, (large & below).count_ones(), group.ballot(|_| true).ilog2(), first + ((0xff & !below) << 8)]
    });
}

#[test]
fn values_move_between_lanes() {
    let all_active: Vec<u32> = mixed().iter().map(|x| x * 2 + 1).collect();
    let expression =
        "subgroupShuffle(x, x % gl_SubgroupSize), subgroupShuffleXor(x, 5) + 100 * subgroupBroadcast(x, 6),
        subgroupShuffleUp(x, 2) * uint(gl_SubgroupInvocationID >= 2),
        subgroupQuadSwapVertical(x) + 100 * subgroupQuadBroadcast(x, 1)";
    check(&all_active, expression, |&Subgroup { inputs, own }| {
        let up = own.checked_sub(2).map_or(0, |lane| inputs[lane]);
        [
            inputs[inputs[own] as usize % SIZE],
            inputs[own ^ 5] + 100 * inputs[6],
            up,
            inputs[own ^ 2] + 100 * inputs[own & 4 | 1],
        ]
    });
}

#[test]
fn the_last_subgroup_of_a_workgroup_may_be_partial() {
    let source = "#extension GL_KHR_shader_subgroup_arithmetic : require
        layout(local_size_x = 5, local_size_y = 2) in; WORDS
        void main() { words[gl_LocalInvocationIndex] = gl_NumSubgroups * 100 + gl_SubgroupID * 10 + subgroupAdd(1); }";
    assert_eq!(
        crate::workgroups::run(source, &[0; 10], [1; 3]),
        [208, 208, 208, 208, 208, 208, 208, 208, 212, 212]
    );
}

#[test]
fn the_ballots_and_votes_from_before_vulkan_1_1() {
    let votes = "uint(anyInvocationARB(x > 13)) + 2 * uint(allInvocationsARB(x > 1)) + 4 * uint(allInvocationsEqualARB(x > 2))";
    let expression = format!(
        "uint(ballotARB(x > 5)), readFirstInvocationARB(x), readInvocationARB(x, findMSB(uint(ballotARB(true)))), {votes}"
    );
    check(&mixed(), &expression, |subgroup| {
        let active = || subgroup.active(|_| true);
        let are_equal = active().all(|x| x > 2) || active().all(|x| x <= 2);
        let votes = u32::from(active().any(|x| x > 13))
            + 2 * u32::from(active().all(|x| x > 1))
            + 4 * u32::from(are_equal);
        [subgroup.ballot(|x| x > 5), active().next().unwrap(), active().last().unwrap(), votes]
    });
}
