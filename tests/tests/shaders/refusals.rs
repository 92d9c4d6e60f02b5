//! Malformed and unsupported modules fail pipeline creation with one line that says why.

use tickpipe_tests::*;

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
    let stage = Assembly { capabilities: "OpCapability RayQueryKHR", ..Assembly::default() }.assemble();
    assert_refused(stage, &["OpCapability at word 7", "RayQueryKHR"]);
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
fn a_fault_of_the_whole_entry_point_is_laid_at_its_declaration() {
    let empty_workgroup = "%none = OpConstantNull %uvec3";
    let decorations = "OpDecorate %none BuiltIn WorkgroupSize";
    let module = Assembly { decorations, declarations: empty_workgroup, ..Assembly::default() }.assemble();
    assert_refused(module, &["OpEntryPoint at word 16", "a workgroup of [0, 0, 0]"]);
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
    let has_place =
        |line: &str| line.contains("word ") || line.contains("entry point") || line.contains("binding");
    assert_eq!(stderr.lines().find(|line| !has_place(line) || line.contains("panic")), None);
}
