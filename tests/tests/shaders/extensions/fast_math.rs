//! Which shortcuts a shader allows, for a type or for one instruction.

use super::gpu;
use crate::arithmetic::TELLTALE;
use crate::function::{Assembly, map};

/// `NotNaN`, `NotInf`, `NSZ` and `AllowContract`.
const ALL: u32 = 0x1_0007;

/// Whether `x * x - 1` is fused, the same as a dot product, and whether infinity times zero is zero.
fn shortcuts(default: Option<(&str, u32)>, decoration: Option<u32>) -> [bool; 3] {
    let mut decorations = String::new();
    if let Some((ty, _)) = default {
        decorations += &format!("OpExecutionModeId %main !6028 {ty} %mode\n");
    }
    for (id, mode) in ["%product", "%y"].into_iter().flat_map(|id| Some((id, decoration?))) {
        decorations += &format!("OpDecorate {id} FPFastMathMode !{mode}\n");
    }
    let declarations = format!(
        "%double = OpTypeFloat 64  %vec2 = OpTypeVector %float 2  %mode = OpConstant %uint {}
        %zero = OpConstant %float 0  %one = OpConstant %float 1  %minus_one = OpConstant %float -1",
        default.map_or(0, |(_, mode)| mode)
    );
    let run = |input: f32, body: &str| {
        let assembly = Assembly {
            capabilities: r#"OpCapability Float64 OpCapability !6029 OpExtension "SPV_KHR_float_controls2""#,
            decorations: &decorations,
            declarations: &declarations,
            body: &format!("%f = OpBitcast %float %x  {body}  %result = OpBitcast %uint %y"),
            ..Assembly::default()
        };
        map::<f32, f32>(&gpu(), &assembly.assemble(), &[input])[0]
    };
    let is_fused = |body| {
        let result = run(TELLTALE, body);
        assert!([TELLTALE * TELLTALE - 1.0, TELLTALE.mul_add(TELLTALE, -1.0)].contains(&result), "{result}");
        result == TELLTALE.mul_add(TELLTALE, -1.0)
    };
    [
        is_fused("%product = OpFMul %float %f %f  %y = OpFSub %float %product %one"),
        is_fused(
            "%product = OpFMul %float %one %one  %left = OpCompositeConstruct %vec2 %minus_one %f
            %right = OpCompositeConstruct %vec2 %product %f  %y = OpDot %float %left %right",
        ),
        run(f32::INFINITY, "%product = OpFMul %float %f %zero  %y = OpFAdd %float %product %one") == 1.0,
    ]
}

#[test]
fn a_default_holds_for_its_own_type_and_denies_the_others() {
    assert_eq!(shortcuts(None, None), [true; 3]);
    assert_eq!(shortcuts(Some(("%float", ALL)), None), [true; 3]);
    assert_eq!(shortcuts(Some(("%float", 0)), None), [false; 3]);
    assert_eq!(shortcuts(Some(("%double", ALL)), None), [false; 3]);
}

#[test]
fn a_decoration_overrides_the_default() {
    assert_eq!(shortcuts(Some(("%float", 0)), Some(ALL)), [true; 3]);
    assert_eq!(shortcuts(Some(("%float", ALL)), Some(0)), [false; 3]);
    assert_eq!(shortcuts(None, Some(7)), [false; 3]);
    for missing in [1, 2, 4] {
        assert_eq!(shortcuts(None, Some(ALL - missing)), [false, true, false], "without {missing}");
    }
}

#[test]
fn functions_keep_special_values_when_asked_to() {
    const INFINITY: f32 = f32::INFINITY;
    let gpu = gpu();
    for (call, [x, y], expected) in [
        ("FMin %a %b", [-0.0, 0.0], -0.0),
        ("NMin %a %b", [0.0, -0.0], -0.0),
        ("FMax %a %b", [0.0, -0.0], 0.0),
        ("NMax %a %b", [f32::NAN, -2.0], -2.0),
        ("FClamp %a %b %a", [0.0, -0.0], 0.0),
        ("FSign %a", [f32::NAN, 0.0], 0.0),
        ("Asin %a", [2.0, 0.0], f32::NAN),
        ("Acos %a", [-2.0, 0.0], f32::NAN),
        ("Atan2 %a %b", [1.0, f32::NAN], f32::NAN),
        ("Atan2 %a %b", [-INFINITY, -INFINITY], -0.75 * std::f32::consts::PI),
        ("Atan2 %a %b", [-1.0, INFINITY], -0.0),
    ] {
        let assembly = Assembly {
            capabilities: r#"OpCapability !6029 OpExtension "SPV_KHR_float_controls2""#,
            decorations: "OpExecutionModeId %main !6028 %float %0u",
            body: &format!(
                "%next = OpAccessChain %to_word %inputs %0u %1u  %word = OpLoad %uint %next
                %a = OpBitcast %float %x  %b = OpBitcast %float %word
                %y = OpExtInst %float %glsl {call}  %result = OpBitcast %uint %y"
            ),
            ..Assembly::default()
        };
        let result = map::<f32, f32>(&gpu, &assembly.assemble(), &[x, y])[0];
        assert_eq!(format!("{result:.4}"), format!("{expected:.4}"), "{call} of {x} and {y}");
    }
}
