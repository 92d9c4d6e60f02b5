//! Numbers of 8, 16 and 64 bits, and the other things that only some devices let a shader have.

mod atomics;
mod floats;
mod integers;
mod pointers;
mod storage;

use tickpipe_tests::*;

use crate::function::noise;

const EXTENSIONS: &str = "
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    #extension GL_EXT_scalar_block_layout : require
    #extension GL_EXT_shader_atomic_int64 : require
    #extension GL_EXT_shader_atomic_float : require
    #extension GL_EXT_shader_atomic_float2 : require
    #extension GL_EXT_shared_memory_block : require
    #extension GL_EXT_buffer_reference2 : require
    #extension GL_KHR_memory_scope_semantics : require
    #extension GL_KHR_shader_subgroup_arithmetic : require
    #extension GL_KHR_shader_subgroup_shuffle : require
    #extension GL_KHR_shader_subgroup_vote : require
    #extension GL_EXT_shader_subgroup_extended_types_int8 : require
    #extension GL_EXT_shader_subgroup_extended_types_int16 : require
    #extension GL_EXT_shader_subgroup_extended_types_int64 : require
    #extension GL_EXT_shader_subgroup_extended_types_float16 : require
";

fn gpu() -> Gpu {
    let mut options = options().with_extensions(&[
        vk::EXT_SHADER_ATOMIC_FLOAT_EXTENSION,
        vk::EXT_SHADER_ATOMIC_FLOAT2_EXTENSION,
        vk::KHR_WORKGROUP_MEMORY_EXPLICIT_LAYOUT_EXTENSION,
    ]);
    options.feature_structures = vec![
        vk::StructureType::PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT,
        vk::StructureType::PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_2_FEATURES_EXT,
        vk::StructureType::PHYSICAL_DEVICE_WORKGROUP_MEMORY_EXPLICIT_LAYOUT_FEATURES_KHR,
    ];
    open(&options)
}

fn shader(stage: &str, source: &str) -> Vec<u32> {
    glsl(&format!("{EXTENSIONS}{source}"), &["-S", stage, "--target-env", "vulkan1.2"])
}

/// Every pair of `edges`, and then noise of every magnitude.
fn inputs(edges: &[u64]) -> Vec<[u64; 2]> {
    let mut noise = noise(5);
    let mut next = || u64::from(noise.next().unwrap());
    let mut any = || (((next() << 32 | next()) as i64) >> (next() % 96).saturating_sub(32)) as u64;
    let pairs = edges.iter().flat_map(|&x| edges.iter().map(move |&y| [x, y]));
    pairs.chain(std::iter::repeat_with(|| [any(), any()])).take(2048).collect()
}

/// An expression of type `uint64_t`, and its value for two inputs. That is `None` where Vulkan leaves it open.
type Case<'a> = (&'a str, &'a dyn Fn(u64, u64) -> Option<u64>);

/// `setup` makes what the expressions use from `bits`, which holds the inputs.
#[track_caller]
fn check(gpu: &Gpu, setup: &str, inputs: &[[u64; 2]], cases: &[Case]) {
    let stores = cases.iter().map(|(expression, _)| format!("results[at++] = uint64_t({expression});\n"));
    let source = format!(
        "layout(local_size_x = 32) in;
        layout(binding = 0) buffer Inputs {{ u64vec2 inputs[]; }};
        layout(binding = 1) buffer Results {{ uint64_t results[]; }};
        void main() {{ u64vec2 bits = inputs[gl_GlobalInvocationID.x]; uint at = gl_GlobalInvocationID.x * {}; {setup} {} }}",
        cases.len(),
        stores.collect::<String>()
    );
    let (source_buffer, results) = (gpu.buffer(inputs), gpu.zeroed_buffer(8 * inputs.len() * cases.len()));
    let bindings = [Binding::Storage(&source_buffer), Binding::Storage(&results)];
    dispatch(gpu, &shader("comp", &source), &bindings, [inputs.len() as u32 / 32, 1, 1]);
    let results = results.read::<u64>();
    for (index, (expression, model)) in cases.iter().enumerate() {
        let rows = inputs.iter().zip(results.chunks(cases.len()));
        let known = rows.filter_map(|(&[x, y], row)| Some((x, y, row[index], model(x, y)?)));
        assert!(known.clone().count() >= 20, "{expression} is hardly tested");
        for (x, y, found, expected) in known {
            assert!(
                found == expected,
                "{setup} {expression} of {x:#x} and {y:#x} is {found:#x}, not {expected:#x}"
            );
        }
    }
}
