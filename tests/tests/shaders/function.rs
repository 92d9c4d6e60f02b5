//! Runs a small function once for each of many inputs, one in each lane.

use bytemuck::Pod;
use tickpipe_tests::*;

const WORKGROUP: usize = 32;

/// The forms in which compilers write the same GLSL: old and plain, with phis, and with debug instructions.
const FORMS: [&[&str]; 3] = [
    &["-S", "comp", "--target-env", "vulkan1.0"],
    &["-S", "comp", "--target-env", "vulkan1.3", "-Os"],
    &["-S", "comp", "--target-env", "vulkan1.2", "-gVS"],
];

/// Runs a shader that reads binding 0 and writes binding 1, in workgroups of 32.
pub(crate) fn map<'a, In: Pod, Out: Pod>(
    gpu: &Gpu,
    shader: impl Into<Shader<'a>>,
    inputs: &[In],
) -> Vec<Out> {
    let room = inputs.len().next_multiple_of(WORKGROUP);
    let padded: Vec<In> = inputs.iter().copied().cycle().take(room).collect();
    let (source, target) = (gpu.buffer(&padded), gpu.zeroed_buffer(room * size_of::<Out>()));
    dispatch(
        gpu,
        shader,
        &[Binding::Storage(&source), Binding::Storage(&target)],
        [(room / WORKGROUP) as u32, 1, 1],
    );
    target.read()[..inputs.len()].to_vec()
}

/// A shader for [`map`] around a GLSL function `f`, from one type to another.
pub(crate) fn around(input: &str, output: &str, f: &str) -> String {
    format!(
        "{f}
        layout(local_size_x = {WORKGROUP}) in;
        layout(binding = 0) buffer Inputs {{ {input} inputs[]; }};
        layout(binding = 1) buffer Outputs {{ {output} outputs[]; }};
        void main() {{ outputs[gl_GlobalInvocationID.x] = f(inputs[gl_GlobalInvocationID.x]); }}"
    )
}

/// Checks a GLSL function `uint f(uint)`, in each form, for inputs below 100.
#[track_caller]
pub(crate) fn check(f: &str, expected: impl Fn(u32) -> u32) {
    for form in FORMS {
        check_module(&glsl(&around("uint", "uint", f), form), &expected);
    }
}

#[track_caller]
pub(crate) fn check_module<'a>(shader: impl Into<Shader<'a>>, expected: impl Fn(u32) -> u32) {
    let inputs: Vec<u32> = (0..100).collect();
    let expected: Vec<u32> = inputs.iter().copied().map(expected).collect();
    assert_eq!(map::<u32, u32>(&gpu(), shader, &inputs), expected);
}

/// SPIR-V assembly around the body of `main`, which goes on from block `%start` with the input `%x` and must define
/// `%result`. `%0u` to `%9u` are constants.
#[derive(Default)]
pub(crate) struct Assembly<'a> {
    pub capabilities: &'a str,
    pub interface: &'a str,
    pub decorations: &'a str,
    pub declarations: &'a str,
    pub body: &'a str,
    pub functions: &'a str,
}

impl Assembly<'_> {
    pub(crate) fn assemble(&self) -> Vec<u32> {
        let Self { capabilities, interface, decorations, declarations, body, functions } = self;
        let constants: String = (0..10).map(|n| format!("%{n}u = OpConstant %uint {n}\n")).collect();
        let text = format!(
            r#"OpCapability Shader
            {capabilities}
            %glsl = OpExtInstImport "GLSL.std.450"
            OpMemoryModel Logical GLSL450
            OpEntryPoint GLCompute %main "main" %ids %inputs %outputs {interface}
            OpExecutionMode %main LocalSize {WORKGROUP} 1 1
            {decorations}
            OpDecorate %ids BuiltIn GlobalInvocationId
            OpDecorate %words ArrayStride 4
            OpDecorate %Buffer Block
            OpMemberDecorate %Buffer 0 Offset 0
            OpDecorate %inputs DescriptorSet 0
            OpDecorate %inputs Binding 0
            OpDecorate %outputs DescriptorSet 0
            OpDecorate %outputs Binding 1
            %void = OpTypeVoid
            %bool = OpTypeBool
            %uint = OpTypeInt 32 0
            %float = OpTypeFloat 32
            %uvec3 = OpTypeVector %uint 3
            %action = OpTypeFunction %void
            %words = OpTypeRuntimeArray %uint
            %Buffer = OpTypeStruct %words
            %to_buffer = OpTypePointer StorageBuffer %Buffer
            %to_word = OpTypePointer StorageBuffer %uint
            %to_ids = OpTypePointer Input %uvec3
            %ids = OpVariable %to_ids Input
            %inputs = OpVariable %to_buffer StorageBuffer
            %outputs = OpVariable %to_buffer StorageBuffer
            {constants}
            {declarations}
            %main = OpFunction %void None %action
            %start = OpLabel
            %id3 = OpLoad %uvec3 %ids
            %id = OpCompositeExtract %uint %id3 0
            %source = OpAccessChain %to_word %inputs %0u %id
            %target = OpAccessChain %to_word %outputs %0u %id
            %x = OpLoad %uint %source
            {body}
            OpStore %target %result
            OpReturn
            OpFunctionEnd
            {functions}"#
        );
        assemble(&text, "vulkan1.3")
    }
}

/// Seeded noise.
pub(crate) fn noise(seed: u64) -> impl Iterator<Item = u32> {
    let step = |state: &u64| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407))
    };
    std::iter::successors(Some(seed), step).skip(2).map(|state| (state >> 32) as u32)
}
