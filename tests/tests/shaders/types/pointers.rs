//! Variable pointers.

use crate::function::{Assembly, check_module};

/// `%is_odd` tells whether the input is. `%pool` and `%other` are in shared memory.
fn module(body: &str, functions: &str) -> Vec<u32> {
    Assembly {
        capabilities: "OpCapability VariablePointers",
        interface: "%pool %other %kept",
        decorations: "OpDecorate %to_word ArrayStride 4",
        declarations: "%null = OpConstantNull %to_word\n %32u = OpConstant %uint 32\n %31u = OpConstant %uint 31
            %list = OpTypeArray %uint %32u\n %to_list = OpTypePointer Workgroup %list\n %to_shared = OpTypePointer Workgroup %uint
            %pool = OpVariable %to_list Workgroup\n %other = OpVariable %to_list Workgroup
            %to_pointer = OpTypePointer Private %to_word\n %kept = OpVariable %to_pointer Private
            %chooser = OpTypeFunction %to_word %bool %to_word %to_word",
        body: &format!("%bit = OpBitwiseAnd %uint %x %1u\n %is_odd = OpIEqual %bool %bit %1u\n {body}"),
        functions,
    }
    .assemble()
}

#[test]
fn a_pointer_to_either_of_two_buffers_is_returned_kept_and_followed() {
    let choose = "%choose = OpFunction %to_word None %chooser\n %which = OpFunctionParameter %bool
        %a = OpFunctionParameter %to_word\n %b = OpFunctionParameter %to_word\n %only = OpLabel
        %chosen = OpSelect %to_word %which %a %b\n OpReturnValue %chosen\n OpFunctionEnd";
    let body = "OpStore %target %7u\n %p = OpFunctionCall %to_word %choose %is_odd %source %target\n OpStore %kept %p
        %q = OpLoad %to_word %kept\n %ignored = OpAtomicIAdd %uint %q %1u %0u %2u\n %result = OpLoad %uint %q";
    check_module(&module(body, choose), |x| if x % 2 == 1 { x + 2 } else { 9 });
}

#[test]
fn a_pointer_walks_an_array_until_it_equals_another() {
    let body = "%first = OpAccessChain %to_word %inputs %0u %0u\n OpBranch %head
        %head = OpLabel\n %p = OpPhi %to_word %first %start %next %step\n %sum = OpPhi %uint %0u %start %more %step
        %goes_on = OpPtrNotEqual %bool %p %source\n OpLoopMerge %end %step None\n OpBranchConditional %goes_on %step %end
        %step = OpLabel\n %word = OpLoad %uint %p\n %more = OpIAdd %uint %sum %word
        %next = OpPtrAccessChain %to_word %p %1u\n OpBranch %head
        %end = OpLabel\n %steps = OpPtrDiff %uint %p %first\n %result = OpIAdd %uint %sum %steps";
    check_module(&module(body, ""), |x| (0..=x).sum());
}

#[test]
fn a_null_pointer_equals_only_itself_and_reads_zero() {
    let body = "%p = OpSelect %to_word %is_odd %null %source\n %is_null = OpPtrEqual %bool %p %null
        %word = OpLoad %uint %p\n %flag = OpSelect %uint %is_null %1u %0u\n %result = OpIAdd %uint %word %flag";
    check_module(&module(body, ""), |x| if x % 2 == 1 { 1 } else { x });
}

#[test]
fn a_pointer_to_either_of_two_shared_variables() {
    let body = "%own = OpBitwiseAnd %uint %id %31u\n %a = OpAccessChain %to_shared %pool %0u
        %b = OpAccessChain %to_shared %other %0u\n %base = OpSelect %to_shared %is_odd %a %b
        %in_other = OpAccessChain %to_shared %other %own\n OpStore %in_other %3u
        %p = OpPtrAccessChain %to_shared %base %own\n OpStore %p %x\n %result = OpLoad %uint %in_other";
    check_module(&module(body, ""), |x| if x % 2 == 1 { 3 } else { x });
}
