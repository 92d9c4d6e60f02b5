//! What compilers write for others to read, and which changes no result.

use super::gpu;
use crate::function::{Assembly, map};

#[track_caller]
fn assert_doubles(assembly: &Assembly) {
    assert_eq!(map::<u32, u32>(&gpu(), &assembly.assemble(), &[1, 2, 30]), [2, 4, 60]);
}

#[test]
fn an_expected_value_is_not_taken_for_the_real_one() {
    // These are `OpAssumeTrueKHR` and `OpExpectKHR`, with their lengths.
    assert_doubles(&Assembly {
        capabilities: r#"OpCapability !5629 OpExtension "SPV_KHR_expect_assume""#,
        body: "%is_positive = OpINotEqual %bool %x %0u  !0x000215fe %is_positive
            %twice = OpIAdd %uint %x %x  !0x000515ff %uint %result %twice %2u",
        ..Assembly::default()
    });
}

#[test]
fn the_decorations_of_hlsl_are_passed_over() {
    assert_doubles(&Assembly {
        capabilities: r#"OpExtension "SPV_GOOGLE_decorate_string"
            OpExtension "SPV_GOOGLE_hlsl_functionality1" OpExtension "SPV_GOOGLE_user_type""#,
        decorations: r#"OpDecorateStringGOOGLE %ids HlslSemanticGOOGLE "SV_DispatchThreadID"
            OpMemberDecorateStringGOOGLE %Buffer 0 UserTypeGOOGLE "uint"
            OpDecorateStringGOOGLE %outputs UserTypeGOOGLE "rwstructuredbuffer:<uint>"
            OpDecorateId %outputs HlslCounterBufferGOOGLE %inputs"#,
        body: "%result = OpIAdd %uint %x %x",
        ..Assembly::default()
    });
}

#[test]
fn debug_information_may_name_what_comes_later() {
    // This is `OpExtInstWithForwardRefsKHR`.
    assert_doubles(&Assembly {
        capabilities: r#"OpExtension "SPV_KHR_relaxed_extended_instruction"
            %notes = OpExtInstImport "NonSemantic.Notes""#,
        declarations: "%int = OpTypeInt 32 1  !0x00061151 %void %first %notes !1 %second
            %second = OpExtInst %void %notes 1 %first",
        body: "%result = OpIAdd %uint %x %x",
        ..Assembly::default()
    });
}
