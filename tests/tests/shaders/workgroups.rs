//! Dispatches: built-in inputs, shared memory, barriers and atomics.

use tickpipe_tests::*;
use vulkanalia::vk::DeviceV1_1;

/// Runs `body` with `words` as binding 0.
pub(crate) fn run(source: &str, words: &[u32], groups: [u32; 3]) -> Vec<u32> {
    let gpu = gpu();
    let buffer = gpu.buffer(words);
    let shader =
        compute_shader(&source.replace("WORDS", "layout(binding = 0) buffer Words { uint words[]; };"));
    dispatch(&gpu, &shader, &[Binding::Storage(&buffer)], groups);
    buffer.read()
}

/// Each shape leads to another way of dealing invocations to lanes, with and without a barrier.
#[test]
fn every_invocation_runs_once_and_knows_its_place() {
    let shapes = [
        ([1, 1, 1], [37, 2, 1]),
        ([64, 1, 1], [3, 1, 2]),
        ([8, 8, 1], [3, 2, 1]),
        ([3, 5, 2], [2, 2, 2]),
        ([7, 2, 1], [5, 1, 1]),
    ];
    let gpu = gpu();
    for pause in ["", "barrier();"] {
        let code = compute_shader(&format!(
            "layout(local_size_x_id = 0, local_size_y_id = 1, local_size_z_id = 2) in;
            layout(binding = 0) buffer Places {{ uvec4 places[]; }};
            uint pack(uvec3 v) {{ return v.x | v.y << 8 | v.z << 16; }}
            void main() {{
                uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize, id = gl_GlobalInvocationID;
                {pause}
                places[(id.z * size.y + id.y) * size.x + id.x] +=
                    uvec4(1, pack(gl_WorkGroupID), pack(gl_LocalInvocationID), gl_LocalInvocationIndex);
            }}"
        ));
        for (size, groups) in shapes {
            let (size, all) = (glam::UVec3::from(size), glam::UVec3::from(size) * glam::UVec3::from(groups));
            let places = gpu.zeroed_buffer(16 * all.element_product() as usize);
            let shader = Shader { constants: &size.to_array(), ..Shader::from(&code) };
            dispatch(&gpu, shader, &[Binding::Storage(&places)], groups);
            for (index, place) in (0..).zip(places.read::<[u32; 4]>()) {
                let id = glam::uvec3(index % all.x, index / all.x % all.y, index / all.x / all.y);
                let (pack, local) = (|v: glam::UVec3| v.x | v.y << 8 | v.z << 16, id % size);
                let expected =
                    [1, pack(id / size), pack(local), (local.z * size.y + local.y) * size.x + local.x];
                assert_eq!(place, expected, "invocation {id} in workgroups of {size} {pause}");
            }
        }
    }
}

#[test]
fn a_dispatch_may_begin_at_any_workgroup() {
    let gpu = gpu();
    let counts = gpu.zeroed_buffer(4 * 24);
    let set = gpu.descriptor_set(&[Binding::Storage(&counts)]);
    let shader = "layout(local_size_x = 2) in; layout(binding = 0) buffer Counts { uint counts[3][8]; };
        void main() { counts[gl_GlobalInvocationID.y][gl_GlobalInvocationID.x] += gl_NumWorkGroups.x; }";
    let code = compute_shader(shader);
    let shader = Shader { pipeline_flags: vk::PipelineCreateFlags::DISPATCH_BASE, ..Shader::from(&code) };
    let pipeline = gpu.compute_pipeline(shader, &[&set]);
    gpu.run(|commands| {
        commands.bind(&pipeline, &[&set]);
        // SAFETY: the pipeline allows a base.
        unsafe { gpu.cmd_dispatch_base(commands.handle, 1, 1, 0, 2, 1, 1) };
    });
    assert_eq!(counts.read::<[u32; 8]>(), [[0; 8], [0, 0, 2, 2, 2, 2, 0, 0], [0; 8]]);
}

#[test]
fn a_reduction_waits_at_barriers_in_a_loop() {
    let source = "layout(local_size_x = 256) in; WORDS shared uint sums[256];
        void main() {
            uint own = gl_LocalInvocationIndex, first = words[gl_GlobalInvocationID.x];
            sums[own] = first;
            for (uint span = 128; span > 0; span /= 2) {
                barrier();
                if (own < span) sums[own] += sums[own + span];
            }
            barrier();
            words[gl_GlobalInvocationID.x] = sums[0] - first;
        }";
    let words: Vec<u32> = crate::function::noise(4).map(|bits| bits % 1000).take(256 * 40).collect();
    let others =
        |group: &[u32]| group.iter().map(|own| group.iter().sum::<u32>() - own).collect::<Vec<u32>>();
    assert_eq!(run(source, &words, [40, 1, 1]), words.chunks(256).flat_map(others).collect::<Vec<u32>>());
}

#[test]
fn a_tiled_matrix_product_is_right() {
    const SIDE: usize = 32;
    for tile in [8, 16] {
        let source = format!(
            "const uint TILE = {tile}, SIDE = {SIDE}; layout(local_size_x = TILE, local_size_y = TILE) in; WORDS
            shared uint left[TILE][TILE], right[TILE][TILE];
            void main() {{
                uvec2 id = gl_GlobalInvocationID.xy, own = gl_LocalInvocationID.xy;
                uint sum = 0;
                for (uint start = 0; start < SIDE; start += TILE) {{
                    left[own.y][own.x] = words[id.y * SIDE + start + own.x];
                    right[own.y][own.x] = words[(start + own.y) * SIDE + id.x];
                    barrier();
                    for (uint k = 0; k < TILE; k++) sum += left[own.y][k] * right[k][own.x];
                    barrier();
                }}
                words[(SIDE + id.y) * SIDE + id.x] = sum;
            }}"
        );
        let words: Vec<u32> =
            crate::function::noise(5).map(|bits| bits % 100).take(2 * SIDE * SIDE).collect();
        let element = |index: usize| {
            (0..SIDE).map(|k| words[index / SIDE * SIDE + k] * words[k * SIDE + index % SIDE]).sum()
        };
        let square: Vec<u32> = (0..SIDE * SIDE).map(element).collect();
        assert_eq!(run(&source, &words, [SIDE as u32 / tile, SIDE as u32 / tile, 1])[SIDE * SIDE..], square);
    }
}

#[test]
fn the_largest_workgroup_finds_all_its_shared_memory_zeroed() {
    let source = "#extension GL_EXT_null_initializer : require
        layout(local_size_x = 1024) in; WORDS shared uint all[8192] = {};
        void main() {
            uint own = gl_LocalInvocationIndex, sum = 0;
            for (uint i = own; i < 8192; i += 1024) all[i] += 1;
            barrier();
            for (uint i = 0; i < 8; i++) sum += all[own * 8 + i];
            words[gl_GlobalInvocationID.x] = sum;
        }";
    assert_eq!(run(source, &[0; 3072], [3, 1, 1]), [8; 3072]);
}

#[test]
fn atomics_lose_nothing_across_lanes_and_threads() {
    let source = "layout(local_size_x = 64) in; WORDS shared uint tally;
        void main() {
            uint id = gl_GlobalInvocationID.x;
            if (gl_LocalInvocationIndex == 0) tally = 0;
            barrier();
            atomicAdd(words[0], id); atomicMax(words[1], id); atomicMin(words[2], id + 5);
            atomicXor(words[3], id * id); atomicOr(words[4], 1u << id % 20); atomicAnd(words[5], ~(1u << id % 20));
            for (uint seen = 0, expected = 1; seen != expected;) {
                expected = seen;
                seen = atomicCompSwap(words[6], expected, expected + 3);
            }
            if (atomicAdd(tally, 1) == 63) atomicAdd(words[7], 1);
        }";
    const COUNT: u32 = 64 * 500;
    let squares = (0..COUNT).fold(0, |all, id| all ^ (id * id));
    let expected = [(0..COUNT).sum(), COUNT - 1, 5, squares, 0xf_ffff, 0xfff0_0000, 3 * COUNT, 500];
    assert_eq!(run(source, &[0, 0, 99, 0, 0, u32::MAX, 0, 0], [500, 1, 1]), expected);
}

#[test]
fn a_counter_hands_out_each_ticket_once_and_adding_zero_reads() {
    let source = "layout(local_size_x = 50) in; WORDS
        void main() {
            uint id = gl_GlobalInvocationID.x;
            if (id % 3 != 0) words[2 + atomicAdd(words[0], 2) / 2] = id + atomicAdd(words[1], id / 100000);
        }";
    let mut words = vec![0; 2 + 20_000];
    words[1] = 7;
    let mut words = run(source, &words, [600, 1, 1]);
    words[2..].sort_unstable();
    let tickets = (0..30_000).filter(|id| id % 3 != 0).map(|id| id + 7);
    assert_eq!(words, [40_000, 7].into_iter().chain(tickets).collect::<Vec<u32>>());
}

#[test]
fn the_memory_model_passes_a_message() {
    let source = "#pragma use_vulkan_memory_model
        #extension GL_KHR_memory_scope_semantics : require
        layout(local_size_x = 64) in; layout(binding = 0) devicecoherent buffer Words { uint words[]; };
        void main() {
            uint own = gl_LocalInvocationIndex;
            atomicStore(words[own], own * 3, gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsRelease);
            controlBarrier(gl_ScopeWorkgroup, gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquireRelease);
            words[64 + own] = atomicLoad(words[63 - own], gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquire);
        }";
    assert_eq!(
        run(source, &[0; 128], [1; 3])[64..],
        (0..64).rev().map(|other| other * 3).collect::<Vec<u32>>()
    );
}

/// No run can be relied on to show a missing order, so this reads the compiled routine.
#[test]
fn an_atomic_load_acquires() {
    let source = "#extension GL_KHR_memory_scope_semantics : require
        WORDS void main() { words[1] = atomicLoad(words[0], gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquire); }";
    let outcome = Child::new().env("TICKPIPE_DUMP", "ir").run(|| run(source, &[7, 0], [1; 3]));
    assert_eq!(outcome.value, [7, 7]);
    assert!(
        outcome.stderr.split("optimised: ").last().unwrap().contains("fence.acquire"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_coherent_read_only_block_sees_writes_through_another() {
    for model in ["", "#pragma use_vulkan_memory_model"] {
        let source = format!(
            "{model}
            layout(binding = 0) coherent buffer Words {{ uint words[]; }};
            layout(binding = 0) coherent readonly buffer Same {{ uint same[]; }};
            void main() {{ for (uint i = 1; i < 4; i++) {{ words[0] = same[0] + i; memoryBarrierBuffer(); }} }}"
        );
        assert_eq!(run(&source, &[10], [1; 3]), [16], "{model}");
    }
}

#[test]
fn a_write_reaches_another_workgroup_through_a_chain_of_two_invocations() {
    // The last workgroup to arrive adds up what the others' last invocations wrote and their first released.
    let source = "#pragma use_vulkan_memory_model
        #extension GL_KHR_memory_scope_semantics : require
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Words { uint arrived; uint sum; nonprivate uint words[]; };
        void main() {
            if (gl_LocalInvocationIndex == 63) words[gl_WorkGroupID.x] = gl_WorkGroupID.x;
            const int both = gl_SemanticsAcquireRelease | gl_SemanticsMakeAvailable | gl_SemanticsMakeVisible;
            controlBarrier(gl_ScopeWorkgroup, gl_ScopeWorkgroup, gl_StorageSemanticsBuffer, both);
            if (gl_LocalInvocationIndex == 0 && atomicAdd(arrived, 1u, gl_ScopeDevice, gl_StorageSemanticsBuffer, both) == 999)
                for (int group = 0; group < 1000; group++) sum += words[group];
        }";
    let gpu = gpu();
    let words = gpu.buffer(&[0_u32; 1002]);
    dispatch(&gpu, &compute_shader(source), &[Binding::Storage(&words)], [1000, 1, 1]);
    assert_eq!(words.read::<u32>()[..2], [1000, 999 * 500]);
}
