//! Malformed, unsupported and oversized modules fail pipeline creation with one line that says why.

use tickpipe_tests::*;

use crate::control_flow::nested_ifs;
use crate::function::{Assembly, around, noise};

/// Whether a pipeline can be made of each module. The validation layer would object first, so it is left out.
fn compile_all(modules: impl IntoIterator<Item = Vec<u32>>) -> Vec<bool> {
    let gpu = open(&Options::default());
    let buffer = gpu.zeroed_buffer(256);
    let set = gpu.descriptor_set(&[Binding::Storage(&buffer); 2]);
    modules.into_iter().map(|module| gpu.try_compute_pipeline(&module, &[&set]).is_ok()).collect()
}

#[track_caller]
fn assert_refused(module: Vec<u32>, fragments: &[&str]) {
    let Outcome { value, stderr } = Child::new().run(|| compile_all([module]));
    assert_eq!(value, [false], "the module was accepted");
    assert!(stderr.starts_with("tickpipe: ") && stderr.lines().count() == 1, "{stderr}");
    assert!(fragments.iter().all(|fragment| stderr.contains(fragment)), "{stderr}");
}

fn with_body(body: &str) -> Vec<u32> {
    Assembly { body, ..Assembly::default() }.assemble()
}

#[test]
fn what_is_not_supported_is_named() {
    let doubles =
        compute_shader(&around("uint", "uint", "uint f(uint x) { return uint(double(x) * 0.1lf); }"));
    assert_refused(doubles, &["OpCapability at word 7", "Float64"]);
    assert_refused(
        with_body("%result = OpSatConvertSToU %uint %x"),
        &["OpSatConvertSToU at word", "not supported"],
    );
    let elsewhere = "layout(binding = 5) buffer Far { uint far; }; void main() { far = 1; }";
    assert_refused(compute_shader(elsewhere), &["set 0, binding 5"]);
}

#[test]
fn a_value_must_dominate_its_use() {
    let body = "%odd = OpULessThan %bool %x %5u
        OpSelectionMerge %end None
        OpBranchConditional %odd %then %end
        %then = OpLabel
        %result = OpIAdd %uint %x %x
        OpBranch %end
        %end = OpLabel";
    assert_refused(with_body(body), &["OpStore at word", "does not dominate"]);
}

#[test]
fn cycles_without_a_loop_are_refused() {
    let body = "OpBranch %again\n %again = OpLabel\n OpBranch %again\n %rest = OpLabel";
    assert_refused(with_body(body), &["OpBranch at word", "heads no loop"]);
    assert_refused(
        with_body("%nothing = OpFunctionCall %void %main"),
        &["OpFunctionCall at word", "inside itself"],
    );
}

#[test]
fn calls_that_double_at_each_level_meet_the_limit() {
    let level = |n: u32| {
        let calls = format!("%a{n} = OpFunctionCall %void %f{0}\n %b{n} = OpFunctionCall %void %f{0}", n + 1);
        format!(
            "%f{n} = OpFunction %void None %action\n %l{n} = OpLabel\n {}\n OpReturn\n OpFunctionEnd\n",
            if n < 60 { &calls } else { "" }
        )
    };
    let functions: String = (0..=60).map(level).collect();
    let body = "%nothing = OpFunctionCall %void %f0\n %result = OpCopyObject %uint %x";
    assert_refused(
        Assembly { body, functions: &functions, ..Assembly::default() }.assemble(),
        &["limit of 4000000 operations"],
    );
}

#[test]
fn sizes_past_the_limits_are_refused() {
    let with_array = |class: &str, length: u32| {
        let f =
            format!("{class} uint array[{length}]; uint f(uint x) {{ array[x] = 1; return array[x / 2]; }}");
        compute_shader(&around("uint", "uint", &f))
    };
    assert_refused(with_array("shared", 8193), &["limit of 32768 bytes"]);
    assert_refused(with_array("", 262_145), &["OpVariable at word", "limit of 1048576 bytes"]);
    let crowd = "layout(local_size_x = 1024) in; uint array[20000]; void main() { array[gl_WorkGroupID.x] = 1; barrier(); }";
    assert_refused(compute_shader(crowd), &["limit of 67108864 bytes"]);
    assert_refused(nested_ifs(1100), &["limit of 1024"]);

    let declarations = "%many = OpConstant %uint 0xfffffff0\n %huge = OpTypeArray %uint %many\n %zeros = OpConstantNull %huge";
    assert_refused(
        Assembly { declarations, ..Assembly::default() }.assemble(),
        &["OpConstantNull at word", "limit"],
    );

    let mut huge_bound = with_body("%result = OpCopyObject %uint %x");
    huge_bound[3] = u32::MAX;
    assert_refused(huge_bound, &["word 3", "limit"]);
}

fn specimen() -> Vec<u32> {
    let f = "shared uint pool[8];
        uint g(inout uvec2 v) { v = v.yx + 1; return v.x > 9 ? v.y : uint(sin(float(v.x))); }
        uint f(uint x) {
            uvec2 v = uvec2(x);
            for (uint i = 0; i < x; i++) switch (g(v)) { case 1: pool[i]++; default: if (v.x == 3) return i; }
            return pool[x] + uint((mat2(v, v) * vec2(v)).y);
        }";
    compute_shader(&around("uint", "uint", f))
}

#[test]
fn every_cut_off_module_is_refused() {
    let module = specimen();
    let outcome =
        Child::new().run(|| compile_all((1..=module.len()).map(|length| module[..length].to_vec())));
    assert_eq!(outcome.value.iter().position(|&accepted| accepted), Some(module.len() - 1));
    assert!(!outcome.stderr.contains("panic"), "{}", outcome.stderr);
}

#[test]
fn damaged_modules_are_refused_or_compiled() {
    let (module, mut noise) = (specimen(), noise(7));
    let mut damage = || {
        let mut copy = module.clone();
        let [place, value] = [0; 2].map(|_| noise.next().unwrap() as usize);
        // Mostly another id or a small number, which gets past the first checks.
        copy[place % module.len()] =
            if value % 8 == 0 { value as u32 } else { (value / 8) as u32 % module[3] };
        copy
    };
    let Outcome { value, stderr } = Child::new().run(|| compile_all((0..1000).map(|_| damage())));
    assert!(value.contains(&true) && value.contains(&false));
    assert_eq!(
        stderr.lines().count(),
        value.iter().filter(|&&accepted| !accepted).count(),
        "one line for each refusal"
    );
    assert!(!stderr.contains("panic"), "{stderr}");
}
