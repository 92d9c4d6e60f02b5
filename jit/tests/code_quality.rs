//! The optimisations that speed depends on, seen in the optimised IR and the assembly.

use tickpipe_jit::{Executor, assembly};
use tickpipe_shader::builder::{AtomicOp, Builder, F32, Lanes, Span, U32};

struct Code {
    ir: String,
    x86: String,
    neon: String,
}

/// Builds a routine from a uniform word and a varying float, and stores its result.
fn compile(body: impl for<'b> FnOnce(&'b Builder, U32<'b>, F32<'b>) -> F32<'b>) -> Code {
    let b = Builder::new("example", Lanes::Eight);
    let result = body(&b, b.arguments().read(0), b.arguments().load_lanes(32).as_f32());
    b.arguments().store_lanes(64, result.bits());
    let function = b.finish();
    let [ir, x86, neon] = [Executor::Interpreter, Executor::Avx2, Executor::Neon]
        .map(|executor| assembly(function.clone(), executor).unwrap());
    Code { ir, x86, neon }
}

fn buffer(b: &Builder) -> Span<'_> {
    Span { base: b.arguments().load_ptr(8), size: b.arguments().read(16) }
}

/// The lines of IR in its first loop.
fn in_loop(ir: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut lines = ir.lines().skip_while(|line| !line.contains("loop @"));
    let outside = indent(lines.next().expect("there is a loop"));
    lines.take_while(|line| indent(line) > outside).collect()
}

/// The assembly up to the return, which leaves out the cold code.
fn usual_path(assembly: &str) -> &str {
    assembly.split_once("ret").expect("it returns").0
}

#[test]
fn uniform_control_flow_needs_no_masks() {
    let code = compile(|b, count, x| {
        let sum = b.variable(x);
        b.for_range(0, count, 1, |index| b.when((index & 1).eq(0), || sum.set(sum.get() * x)));
        sum.get()
    });
    assert!(
        !["vblend", "vtest", "vpcmp", "vpadd"].iter().any(|name| code.x86.contains(name)),
        "{}",
        code.x86
    );
}

#[test]
fn the_counter_of_a_divergent_loop_stays_scalar() {
    let code = compile(|b, count, x| {
        let power = b.variable(x);
        b.block(|done| {
            b.for_range(0, count, 1, |_| {
                b.exit_if(power.get().gt(4.0), done);
                power.set(power.get() * x);
            });
        });
        power.get()
    });
    assert!(code.x86.contains("vtestps") && !code.x86.contains("vpaddd"), "{}", code.x86);
}

#[test]
fn a_small_divergent_arm_is_flattened_and_a_large_one_skipped() {
    for (steps, has_branch) in [(2, false), (40, true)] {
        let code = compile(|b, _, x| {
            let result = b.variable(x);
            b.when(x.gt(0.0), || result.set((0..steps).fold(x, |power, _| power * x)));
            result.get()
        });
        assert_eq!(code.ir.contains("if "), has_branch, "{}", code.ir);
    }
}

#[test]
fn invariant_work_leaves_the_loop() {
    let code = compile(|b, count, x| {
        let sum = b.variable(x);
        b.for_range(0, count, 1, |_| sum.set(sum.get() + b.arguments().read(4).as_f32().sqrt()));
        sum.get()
    });
    let inside = in_loop(&code.ir);
    assert!(inside.contains("fadd") && !inside.contains("sqrt") && !inside.contains("read"), "{}", code.ir);
}

#[test]
fn lanes_that_leave_a_loop_do_their_last_work_after_it() {
    let code = compile(|b, _, x| {
        let value = b.variable(x);
        b.repeat(|done| {
            b.when(value.get().gt(100.0), || {
                value.set((0..30).fold(value.get(), |root, _| root.sqrt()));
                b.exit(done);
            });
            value.set(value.get() * 2.0);
        });
        value.get()
    });
    assert!(code.ir.contains("sqrt") && !in_loop(&code.ir).contains("sqrt"), "{}", code.ir);
}

#[test]
fn a_short_loop_over_an_array_becomes_arithmetic() {
    let code = compile(|b, _, x| {
        let array = b.array(4);
        b.for_range(0, 4, 1, |index| array.set(index, (x + index.to_f32()).bits()));
        array.get(1).as_f32() * array.get(3).as_f32()
    });
    assert!(!code.ir.contains("loop") && !code.ir.contains("array"), "{}", code.ir);
}

#[test]
fn neighbouring_words_of_a_buffer_are_one_vector_move() {
    let code = compile(|b, first, _| buffer(b).load_words((first + b.lane_index()) * 4, 1)[0].as_f32());
    let usual = usual_path(&code.x86);
    assert!(
        !["gather", "vpinsrd", "vpaddd", "vpminud"].iter().any(|name| usual.contains(name)),
        "{}",
        code.x86
    );
}

#[test]
fn division_by_a_constant_multiplies() {
    let code = compile(|_, _, x| (x.bits() / 7 + (x.bits().as_i32() / 10).as_u32()).as_f32() / 4.0);
    assert!(!code.x86.contains("div"), "{}", code.x86);
}

#[test]
fn a_polynomial_takes_one_instruction_for_each_term() {
    let code = compile(|b, _, x| (1..=8).fold(b.f32(0.5), |sum, term| sum.mul_add(x, term as f32)));
    assert_eq!(code.x86.matches("vfmadd").count(), 8);
    assert!(code.x86.matches("vmovups").count() <= 4, "{}", code.x86);
}

#[test]
fn lanes_that_add_to_one_counter_send_one_lane() {
    let code = compile(|b, _, _| buffer(b).atomic(AtomicOp::Add, 0, b.u32(1)).as_f32());
    assert!(code.ir.contains("[true false false false false false false false]"), "{}", code.ir);
}

#[test]
fn a_prefetch_goes_with_the_load_that_it_was_for() {
    let code = compile(|b, _, x| {
        let [_unused, used] = [4, 8].map(|step| {
            let word = b.arguments().read(x.bits() * step);
            b.arguments().prefetch(x.bits() * step + 4096, word);
            word
        });
        used.as_f32()
    });
    assert_eq!(code.ir.matches("prefetch").count(), 1, "{}", code.ir);
}

#[test]
fn arm_tests_for_nans_once_and_only_where_they_can_show() {
    fn power(x: F32<'_>) -> F32<'_> {
        (0..8).fold(x, |power, _| power * x)
    }
    let (stored, clamped) = (compile(|_, _, x| power(x)), compile(|_, _, x| power(x).max(0.0).min(1.0)));
    let tests = [&stored, &clamped].map(|code| code.neon.matches("fmaxv").count());
    assert_eq!(tests, [1, 0], "{}{}", stored.neon, clamped.neon);
    assert!(!usual_path(&stored.neon).contains("fcmeq"), "{}", stored.neon);
}

#[test]
fn only_arm_needs_an_instruction_to_acquire() {
    let code = compile(|b, _, x| {
        b.acquire();
        x
    });
    assert!(code.neon.contains("dmb ishld") && !code.x86.contains("fence"), "{}{}", code.neon, code.x86);
}
