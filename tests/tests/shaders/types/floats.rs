//! Floats of 16 and 64 bits, against Rust's.

use half::f16;

use super::*;
use crate::function::{Assembly, map};

const DOUBLES: &str =
    "double x = uint64BitsToDouble(bits.x), y = uint64BitsToDouble(bits.y), whole; int exponent;
    #define BITS doubleBitsToUint64\n";

fn doubles() -> Vec<[u64; 2]> {
    let tie = 1.0 + 1.0 / 2048.0;
    let edges = [
        0.0,
        1.0,
        0.1,
        2.5,
        5e-324,
        3e-308,
        1e300,
        4e9,
        5e9,
        1e19,
        2e19,
        65520.0,
        tie + 1e-12,
        f64::INFINITY,
        f64::NAN,
    ];
    let mut all = inputs(&edges.iter().flat_map(|x: &f64| [x.to_bits(), (-x).to_bits()]).collect::<Vec<_>>());
    // Half of the noise is brought to where integers lie.
    all[1400..]
        .as_flattened_mut()
        .iter_mut()
        .for_each(|bits| *bits = (*bits as i64 as f64 / 1000.0).to_bits());
    all
}

fn on_doubles<T>(
    f: impl Fn(f64, f64) -> T,
    bits: impl Fn(T) -> Option<u64>,
) -> impl Fn(u64, u64) -> Option<u64> {
    move |x, y| bits(f(f64::from_bits(x), f64::from_bits(y)))
}

/// The nearest half, found by looking at both neighbours of a guess.
fn nearest_half(x: f64) -> Option<u64> {
    let guess = f16::from_f32(x as f32);
    let around = [0, 1, -1].map(|step| f16::from_bits(guess.to_bits().wrapping_add_signed(step)));
    let best = around
        .into_iter()
        .reduce(|a, b| if (b.to_f64() - x).abs() < (a.to_f64() - x).abs() { b } else { a })?;
    (!x.is_nan()).then_some(if guess.is_infinite() { guess } else { best }.to_bits().into())
}

#[test]
fn arithmetic_on_doubles() {
    let double = |f: fn(f64, f64) -> f64| on_doubles(f, |x| (!x.is_nan()).then_some(x.to_bits()));
    let whole = |f: fn(f64, f64) -> u64| on_doubles(f, Some);
    let cases: &[Case] = &[
        ("BITS(x + y)", &double(|x, y| x + y)),
        ("BITS(-x * y - x)", &double(|x, y| -x * y - x)),
        ("BITS(x / y)", &double(|x, y| x / y)),
        ("BITS(fma(x, y, 0.1lf))", &double(|x, y| x.mul_add(y, 0.1))),
        ("BITS(sqrt(abs(x)))", &double(|x, _| x.abs().sqrt())),
        ("BITS(floor(x) + ceil(y))", &double(|x, y| x.floor() + y.ceil())),
        ("BITS(trunc(x) * roundEven(y))", &double(|x, y| x.trunc() * y.round_ties_even())),
        ("BITS(min(x, y))", &double(|x, y| if x < y { x } else { y })),
        ("BITS(sign(x))", &double(|x, _| if x == 0.0 { x } else { x.signum() })),
        ("BITS(modf(x, whole))", &double(|x, _| x.fract().copysign(x))),
        ("BITS(whole)", &double(|x, _| x.trunc())),
        (
            "abs(frexp(x, exponent)) >= 0.5",
            &on_doubles(|x, _| x, |x| x.is_finite().then_some((x != 0.0).into())),
        ),
        (
            "BITS(ldexp(frexp(x, exponent), exponent))",
            &on_doubles(|x, _| x, |x| x.is_finite().then_some(x.to_bits())),
        ),
        ("BITS(ldexp(x, -30))", &double(|x, _| x / f64::from(1 << 30))),
        ("BITS(length(dvec2(x, y)))", &double(|x, y| y.mul_add(y, x * x).sqrt())),
        ("BITS((dmat2(x, y, 1, 2) * dvec2(3, y)).y)", &double(|_, y| 2.0_f64.mul_add(y, y * 3.0))),
        ("BITS(determinant(dmat2(x, 2, 4, y)))", &double(|x, y| x * y - 8.0)),
        ("BITS(packDouble2x32(unpackDouble2x32(x).yx))", &|x, _| Some(x.rotate_left(32))),
        ("x < y", &whole(|x, y| (x < y).into())),
        ("x >= y", &whole(|x, y| (x >= y).into())),
        ("x == y", &whole(|x, y| (x == y).into())),
        ("x != y", &whole(|x, y| (x != y).into())),
        ("isnan(x) || isinf(y)", &whole(|x, y| (x.is_nan() || y.is_infinite()).into())),
        ("BITS(double(float(x)))", &double(|x, _| (x as f32).into())),
        ("float16BitsToUint16(float16_t(x))", &on_doubles(|x, _| x, nearest_half)),
        ("x", &whole(|x, _| x as u64)),
        ("float(x)", &whole(|x, _| x as f32 as u64)),
        ("uint(x)", &whole(|x, _| (x as u32).into())),
        ("int64_t(x)", &whole(|x, _| if x.abs() < 9.3e18 { x as i64 } else { i64::MIN } as u64)),
        ("int(x)", &whole(|x, _| if x.abs() < 2_147_483_648.0 { x as i32 } else { i32::MIN } as u64)),
    ];
    check(&gpu(), DOUBLES, &doubles(), cases);
}

#[test]
fn arithmetic_on_halves() {
    let half = |bits: u64| f16::from_bits(bits as u16).to_f64();
    let rounded = |f: fn(f64, f64) -> f64| move |x, y| nearest_half(f(half(x), half(y)));
    let cases: &[Case] = &[
        ("BITS(x)", &|x, _| Some(x & 0xffff)),
        ("BITS(x + y)", &rounded(|x, y| x + y)),
        ("BITS(-x * y)", &rounded(|x, y| -x * y)),
        ("BITS(x * y - x)", &rounded(|x, y| f16::from_f32((x * y) as f32).to_f64() - x)),
        ("BITS(x / y)", &rounded(|x, y| x / y)),
        ("BITS(sqrt(x))", &rounded(|x, _| x.sqrt())),
        ("BITS(degrees(x))", &rounded(|x, _| x * f16::from_f64(1_f64.to_degrees()).to_f64())),
        ("BITS(radians(x))", &rounded(|x, _| x * f16::from_f64(1_f64.to_radians()).to_f64())),
        ("BITS(floor(x))", &rounded(|x, _| x.floor())),
        ("BITS(max(x, y))", &rounded(|x, y| if x > y { x } else { y })),
        ("BITS(ldexp(x, -3))", &rounded(|x, _| x / 8.0)),
        (
            "BITS(dot(f16vec2(x, 0), f16vec2(y, 0)) + 1.0hf)",
            &rounded(|x, y| f16::from_f32((x * y) as f32).to_f64() + 1.0),
        ),
        ("abs(sin(x) - sin(float(x))) < 0.0005", &|x, _| Some(half(x).is_finite().into())),
        ("x <= y", &|x, y| Some((half(x) <= half(y)).into())),
        ("int(x)", &|x, _| half(x).is_finite().then_some(half(x) as i64 as u64)),
        ("doubleBitsToUint64(double(x))", &|x, _| (!half(x).is_nan()).then_some(half(x).to_bits())),
        ("packFloat2x16(f16vec2(x, y))", &|x, y| Some(x & 0xffff | (y & 0xffff) << 16)),
    ];
    let setup =
        "float16_t x = uint16BitsToFloat16(uint16_t(bits.x)), y = uint16BitsToFloat16(uint16_t(bits.y));
        #define BITS float16BitsToUint16\n";
    let edges = [0, 0x8000, 1, 0x3ff, 0x400, 0x3c00, 0x3c01, 0xc100, 0x7bff, 0x7c00, 0xfc00, 0x7c01, 0x7e00];
    check(&gpu(), setup, &inputs(&edges), cases);
}

#[test]
fn subgroups_of_floats() {
    let inputs: Vec<[u64; 2]> = (0..64).map(|index| [index * index % 37, index]).collect();
    let lanes = |index: u64| inputs[index as usize & !7..][..8].iter().map(|[x, _]| *x);
    let cases: &[Case] = &[
        ("subgroupInclusiveAdd(x)", &|_, index| Some(lanes(index).take(index as usize % 8 + 1).sum())),
        ("subgroupMin(x)", &|_, index| lanes(index).min()),
        ("isinf(subgroupExclusiveMax(x))", &|_, index| Some((index % 8 == 0).into())),
        ("subgroupAllEqual(bits.y % 2 == 0 ? x - x : -(x - x))", &|_, _| Some(1)),
        ("subgroupAllEqual(x)", &|_, _| Some(0)),
    ];
    for ty in ["float16_t", "double"] {
        check(&gpu(), &format!("{ty} x = {ty}(bits.x);"), &inputs, cases);
    }
}

/// Runs assembly that goes from the float `%f` to the half `%h`, in the given execution modes.
fn to_half(modes: &str, decorations: &str, body: &str, inputs: &[f32]) -> Vec<u32> {
    let module = Assembly {
        capabilities: "OpCapability Float16\n OpCapability StorageBuffer16BitAccess\n OpCapability RoundingModeRTE
            OpCapability DenormPreserve\n OpCapability SignedZeroInfNanPreserve",
        interface: "%halves",
        decorations: &format!(
            "{modes}\n {decorations}\n OpDecorate %list ArrayStride 4\n OpDecorate %Halves Block
            OpMemberDecorate %Halves 0 Offset 0\n OpDecorate %halves DescriptorSet 0\n OpDecorate %halves Binding 1"
        ),
        declarations: "%half = OpTypeFloat 16\n %list = OpTypeRuntimeArray %half\n %Halves = OpTypeStruct %list
            %to_halves = OpTypePointer StorageBuffer %Halves\n %to_half = OpTypePointer StorageBuffer %half
            %halves = OpVariable %to_halves StorageBuffer\n %zero = OpConstant %float 0",
        body: &format!(
            "%f = OpBitcast %float %x\n {body}\n %place = OpAccessChain %to_half %halves %0u %id\n OpStore %place %h
            %result = OpLoad %uint %target"
        ),
        ..Assembly::default()
    };
    map(&gpu(), &module.assemble(), inputs)
}

#[test]
fn rounding_modes_and_special_values() {
    let (convert, inputs) = ("%h = OpFConvert %half %f", [1.0009, -1.0009, 1e9, 1.1e-7, f32::INFINITY]);
    let modes = "OpExecutionMode %main RoundingModeRTE 16\n OpExecutionMode %main DenormPreserve 16";
    assert_eq!(to_half(modes, "", convert, &inputs), [0x3c01, 0xbc01, 0x7c00, 2, 0x7c00]);
    assert_eq!(
        to_half("", "OpDecorate %h FPRoundingMode RTZ", convert, &inputs),
        [0x3c00, 0xbc00, 0x7bff, 1, 0x7c00]
    );

    let times_zero = "%g = OpFMul %float %f %zero\n %h = OpFConvert %half %g";
    let mode = "OpExecutionMode %main SignedZeroInfNanPreserve 32";
    assert_eq!(to_half(mode, "", times_zero, &[-1.0, f32::INFINITY]), [0x8000, 0xfe00]);
}
