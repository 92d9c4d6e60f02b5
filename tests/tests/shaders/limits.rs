//! A module past a limit is refused in little time, memory and stack; one just inside it works.

use tickpipe_tests::*;

use crate::control_flow::nested_ifs;
use crate::function::{Assembly, around, map};

const STACK_BYTES: usize = 64 << 10;
/// Of address space. Each thread that is still starting takes 64 MiB of it for `malloc`.
const MORE_MEMORY_BYTES: u64 = 1 << 30;
/// Of the processor's time, so that a busy machine does not count.
const SECONDS: u64 = 20;

fn on_a_small_stack<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, body).unwrap().join().unwrap())
}

/// The process dies if it goes past either.
fn cap_time_and_memory() {
    let statm = std::fs::read_to_string("/proc/self/statm").unwrap();
    let bytes_now = statm.split(' ').next().unwrap().parse::<u64>().unwrap() * 4096;
    for (resource, most) in [(libc::RLIMIT_CPU, SECONDS), (libc::RLIMIT_AS, bytes_now + MORE_MEMORY_BYTES)] {
        // SAFETY: the limit is valid, and holds for this child alone.
        assert_eq!(unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most }) }, 0);
    }
}

#[track_caller]
fn assert_refused(module: &[u32], fragments: &[&str]) {
    let Outcome { value: is_refused, stderr } = Child::new().run(|| {
        let gpu = open(&Options::default());
        let buffer = gpu.zeroed_buffer(256);
        let set = gpu.descriptor_set(&[Binding::Storage(&buffer); 2]);
        cap_time_and_memory();
        on_a_small_stack(|| gpu.try_compute_pipeline(module, &[&set]).is_err())
    });
    assert!(is_refused && stderr.lines().count() == 1, "{stderr}");
    assert!(fragments.iter().all(|fragment| stderr.contains(fragment)), "{stderr}");
}

fn lines(count: u32, line: impl Fn(u32) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

/// Calls that double at each of 60 levels, down to a function with this body, which goes on from block `%leaf`.
fn called_without_end(declarations: &str, leaf: &str) -> Vec<u32> {
    let level = |n: u32| {
        format!(
            "%f{n} = OpFunction %void None %action\n %l{n} = OpLabel
            %a{n} = OpFunctionCall %void %f{0}\n %b{n} = OpFunctionCall %void %f{0}\n OpReturn\n OpFunctionEnd",
            n + 1
        )
    };
    let functions = lines(60, level)
        + &format!(
            "%f60 = OpFunction %void None %action\n %leaf = OpLabel\n {leaf}\n OpReturn\n OpFunctionEnd"
        );
    let body = "%nothing = OpFunctionCall %void %f0\n %result = OpCopyObject %uint %x";
    Assembly { declarations, body, functions: &functions, ..Assembly::default() }.assemble()
}

#[track_caller]
fn assert_refused_when_called_without_end(declarations: &str, leaf: &str) {
    assert_refused(&called_without_end(declarations, leaf), &["at word", "limit of 4000000 operations"]);
}

#[test]
fn calls_that_double_at_each_level() {
    assert_refused_when_called_without_end("", "");
}

/// Each step applies `function` to the last step's result, as every one of its operands.
#[track_caller]
fn assert_refused_for_its_code(function: &str, operands: usize) {
    let first = "%word = OpAccessChain %to_word %inputs %0u %0u\n %bits = OpLoad %uint %word
        %v0 = OpCompositeConstruct %vec4 %bits %bits %bits %bits\n";
    let chain = lines(50, |n| {
        format!("%v{} = OpExtInst %vec4 %glsl {function} {}", n + 1, format!("%v{n} ").repeat(operands))
    });
    let module = called_without_end("%vec4 = OpTypeVector %float 4", &(first.to_owned() + &chain));
    assert_refused(&module, &["at word", "limit of 8000000 instructions"]);
}

#[test]
fn tangents_that_become_too_much_code() {
    assert_refused_for_its_code("Tan", 1);
}

#[test]
fn powers_that_become_too_much_code() {
    assert_refused_for_its_code("Pow", 2);
}

#[test]
fn phis_that_hold_nothing_in_a_block_that_nothing_reaches() {
    let leaf = "OpSelectionMerge %never None\n OpBranchConditional %true %out %out
        %out = OpLabel\n OpReturn\n %never = OpLabel\n"
        .to_owned()
        + &lines(60_000, |n| format!("%p{n} = OpPhi %Empty"));
    assert_refused_when_called_without_end("%Empty = OpTypeStruct\n %true = OpConstantTrue %bool", &leaf);
}

#[test]
fn phis_that_name_one_edge_over_and_over() {
    let phi = |n: u32| format!("%p{n} = OpPhi %uint {}", "%0u %leaf ".repeat(30_000));
    assert_refused_when_called_without_end(
        "",
        &format!("OpBranch %next\n %next = OpLabel\n {}", lines(8, phi)),
    );
}

#[test]
fn a_group_of_decorations_applied_to_millions_of_members() {
    const OP_GROUP_MEMBER_DECORATE: u32 = 75;
    const PAIRS: u32 = 30_000;
    let kinds = ["Flat", "Centroid", "Sample", "NonWritable", "Aliased", "Volatile", "Coherent", "Invariant"];
    let decorations = kinds.map(|kind| format!("OpDecorate %group {kind}\n")).concat()
        + "%group = OpDecorationGroup\n OpGroupMemberDecorate %group %Buffer 0";
    let mut module = Assembly { decorations: &decorations, ..Assembly::default() }.assemble();
    let place = module.iter().position(|&word| word == 4 << 16 | OP_GROUP_MEMBER_DECORATE).unwrap();
    let head = [(2 + 2 * PAIRS) << 16 | OP_GROUP_MEMBER_DECORATE, module[place + 1]];
    let application =
        |target: u32| head.into_iter().chain((0..PAIRS).flat_map(move |member| [target, member]));
    module.splice(place..place, (0..20).flat_map(application));
    assert_refused(&module, &["OpGroupMemberDecorate at word", "limit of 4000000 operations"]);
}

#[test]
fn variables_that_are_too_large() {
    let with_array = |class: &str, length: u32| {
        let f =
            format!("{class} uint array[{length}]; uint f(uint x) {{ array[x] = 1; return array[x / 2]; }}");
        compute_shader(&around("uint", "uint", &f))
    };
    assert_refused(&with_array("shared", 8193), &["at word", "limit of 32768 bytes"]);
    assert_refused(&with_array("", 262_145), &["OpVariable at word", "limit of 1048576 bytes"]);
    let crowd = "layout(local_size_x = 1024) in; uint array[20000]; void main() { array[gl_WorkGroupID.x] = 1; barrier(); }";
    assert_refused(&compute_shader(crowd), &["OpEntryPoint at word", "limit of 67108864 bytes"]);

    let declarations = "%many = OpConstant %uint 0xfffffff0\n %huge = OpTypeArray %uint %many\n %zeros = OpConstantNull %huge";
    assert_refused(
        &Assembly { declarations, ..Assembly::default() }.assemble(),
        &["OpConstantNull at word", "limit"],
    );
}

#[test]
fn a_module_with_too_many_ids_or_invocations() {
    let mut module = Assembly::default().assemble();
    module[3] = 4_194_304;
    assert_refused(&module, &["word 3", "limit of 4194303 ids"]);
    let crowd = compute_shader("layout(local_size_x = 33, local_size_y = 32) in; void main() {}");
    assert_refused(&crowd, &["at word", "1024 invocations"]);
}

#[test]
fn branches_nest_up_to_their_limit() {
    assert_refused(&nested_ifs(1100), &["at word", "limit of 1024"]);
    let (gpu, shader) = (open(&Options::default()), nested_ifs(1000));
    let results: Vec<u32> = on_a_small_stack(|| map(&gpu, &shader, &[0_u32, 3, 999, 5000]));
    assert_eq!(results, [0, 3, 999, 1000]);
}

/// Reads the first word of the buffer and the invocation's id, each from inside so many structures.
fn nested_structures(depth: u32) -> Vec<u32> {
    let wrap = |name: &str| lines(depth, |n| format!("%{name}{} = OpTypeStruct %{name}{n}", n + 1));
    let declarations = format!(
        "%word0 = OpTypeInt 32 1\n {}\n %id0 = OpTypeInt 32 1\n {}
        %to_deep = OpTypePointer StorageBuffer %word{depth}\n %deep = OpVariable %to_deep StorageBuffer
        %to_index = OpTypePointer Input %in{depth}\n %index = OpVariable %to_index Input",
        wrap("word"),
        wrap("in").replace("%in0", "%id0")
    );
    let shader = Assembly {
        interface: "%deep %index",
        decorations: "OpDecorate %deep DescriptorSet 0\n OpDecorate %deep Binding 0
            OpMemberDecorate %in1 0 BuiltIn LocalInvocationIndex",
        declarations: &declarations,
        body: &format!(
            "%first = OpLoad %word{depth} %deep\n %own = OpLoad %in{depth} %index\n %result = OpIAdd %uint %first %own"
        ),
        ..Assembly::default()
    };
    shader.assemble()
}

#[test]
fn types_nest_up_to_their_limit() {
    assert_refused(&nested_structures(256), &["OpTypeStruct at word", "limit of 255"]);
    let (gpu, shader) = (open(&Options::default()), nested_structures(255));
    assert_eq!(on_a_small_stack(|| map::<u32, u32>(&gpu, &shader, &[7, 0, 0])), [7, 8, 9]);
}

/// This limit is the passes', which run when the pipeline is first used.
#[test]
fn too_many_variables_on_too_many_paths_lose_the_device() {
    const COUNT: u32 = 1500;
    let source = format!(
        "layout(binding = 0) buffer Word {{ uint word; }};
        void main() {{ {} do {{ {} }} while (false); {} }}",
        lines(COUNT, |n| format!("uint v{n} = 0;")),
        lines(COUNT, |n| format!("v{n} = word; if (v{n} == {n}) break;")),
        lines(COUNT, |n| format!("word += v{n};")),
    );
    let shader = compute_shader(&source);
    let Outcome { value: is_lost, stderr } = Child::new().run(|| {
        let gpu = open(&Options::default());
        let word = gpu.zeroed_buffer(4);
        let set = gpu.descriptor_set(&[Binding::Storage(&word)]);
        cap_time_and_memory();
        let pipeline = gpu.compute_pipeline(&shader, &[&set]);
        let commands = gpu.record(|commands| {
            commands.bind(&pipeline, &[&set]);
            commands.dispatch([1; 3]);
        });
        commands.run() == Err(vk::ErrorCode::DEVICE_LOST)
    });
    assert!(is_lost && stderr.lines().count() == 1 && stderr.contains("more than 2000000"), "{stderr}");
}
