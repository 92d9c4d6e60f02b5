//! Elementary functions, against double precision. Each bound is at least as tight as Vulkan's.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use tickpipe_tests::*;

use crate::function::{around, map, noise};

fn evaluate(expression: &str, inputs: &[f32]) -> Vec<f32> {
    let f = format!("float f(float x) {{ return {expression}; }}");
    map(&gpu(), &compute_shader(&around("float", "float", &f)), inputs)
}

fn evenly(range: RangeInclusive<f64>) -> Vec<f32> {
    (0..=4000)
        .map(|step| (range.start() + (range.end() - range.start()) * f64::from(step) / 4000.0) as f32)
        .collect()
}

fn ulp(value: f64) -> f64 {
    let value = value.abs() as f32;
    f64::from(value.next_up() - value)
}

/// `bound` takes the argument and the true value.
#[track_caller]
fn assert_within(expression: &str, inputs: &[f32], truth: fn(f64) -> f64, bound: impl Fn(f64, f64) -> f64) {
    for (&x, result) in inputs.iter().zip(evaluate(expression, inputs)) {
        let expected = truth(x.into());
        let error = (f64::from(result) - expected).abs();
        assert!(error <= bound(x.into(), expected), "{expression} at {x} is {result}, not {expected}");
    }
}

#[test]
fn sine_and_cosine_hold_over_many_turns() {
    for range in [-PI..=PI, -10_000.0..=10_000.0] {
        assert_within("sin(x)", &evenly(range.clone()), f64::sin, |_, _| 2e-6);
        assert_within("cos(x)", &evenly(range), f64::cos, |_, _| 2e-6);
    }
    assert_within("tan(x)", &evenly(-1.5..=1.5), f64::tan, |_, truth| 3e-6 * (1.0 + truth * truth));
    assert!(evaluate("sin(x)", &[1e9, -3e20, f32::MAX]).iter().all(|sine| sine.abs() <= 1.0));
}

#[test]
fn inverse_circular_functions_are_close() {
    let bound = |_, truth: f64| 1e-5 * truth.abs();
    assert_within("asin(x)", &evenly(-1.0..=1.0), f64::asin, bound);
    assert_within("acos(x)", &evenly(-1.0..=1.0), f64::acos, bound);
    assert_within("atan(x)", &evenly(-20.0..=20.0), f64::atan, bound);
    assert_within("atan(x, -0.7)", &evenly(-5.0..=5.0), |y| y.atan2(-0.7), bound);
}

#[test]
fn exponentials_are_within_a_few_ulp() {
    assert_within("exp2(x)", &evenly(-125.9..=127.9), f64::exp2, |_, truth| 3.0 * ulp(truth));
    assert_within("exp(x)", &evenly(-87.0..=88.0), f64::exp, |x, truth| (3.0 + 2.0 * x.abs()) * ulp(truth));
    assert_within("pow(x, 2.2)", &evenly(0.0..=4.0), |x| x.powf(2.2), |_, truth| 4e-6 * truth);
    assert_within("pow(x, 21.0)", &evenly(0.5..=2.0), |x| x.powi(21), |_, truth| 2e-6 * truth);
}

#[test]
fn logarithms_are_within_a_few_ulp() {
    let mut inputs: Vec<f32> =
        noise(1).map(|bits| f32::from_bits(bits >> 1)).filter(|x| x.is_normal()).take(4000).collect();
    inputs.extend(evenly(0.2..=5.0));
    let bound = |x: f64, truth| if (0.5..=2.0).contains(&x) { 2e-7 } else { 3.0 * ulp(truth) };
    assert_within("log2(x)", &inputs, f64::log2, bound);
    assert_within("log(x)", &inputs, f64::ln, bound);
}

#[test]
fn hyperbolic_functions_are_close() {
    let bound = |_, truth: f64| 2e-6 * truth.abs().max(1.0);
    assert_within("sinh(x)", &evenly(-9.0..=9.0), f64::sinh, bound);
    assert_within("cosh(x)", &evenly(-9.0..=9.0), f64::cosh, bound);
    assert_within("tanh(x)", &evenly(-200.0..=200.0), f64::tanh, bound);
    assert_within("asinh(x)", &evenly(-100.0..=100.0), f64::asinh, bound);
    assert_within("acosh(x)", &evenly(1.0..=100.0), f64::acosh, bound);
    assert_within("atanh(x)", &evenly(-0.99..=0.99), f64::atanh, bound);
}

#[test]
fn values_that_programs_count_on_are_exact() {
    const INFINITY: f32 = f32::INFINITY;
    assert_eq!(evaluate("sin(x) + 2.0 * cos(x)", &[0.0]), [2.0]);
    assert_eq!(
        evaluate("exp2(x)", &[0.0, 10.0, -3.0, -INFINITY, -500.0, 500.0]),
        [1.0, 1024.0, 0.125, 0.0, 0.0, INFINITY]
    );
    assert_eq!(
        evaluate("log2(x)", &[1.0, 4096.0, 0.25, 0.0, INFINITY]),
        [0.0, 12.0, -2.0, -INFINITY, INFINITY]
    );
    assert_eq!(evaluate("pow(x, 0.45)", &[0.0, 1.0]), [0.0, 1.0]);
    assert_eq!(evaluate("mix(0.1, 1e9, x)", &[0.0, 1.0]), [0.1, 1e9]);
    assert_eq!(evaluate("floor(x / 3.0)", &[9.0, 15.0, 21.0]), [3.0, 5.0, 7.0]);
    assert_eq!(evaluate("ldexp(x, 200)", &[2.0_f32.powi(-120), 1.0]), [2.0_f32.powi(80), INFINITY]);
}
