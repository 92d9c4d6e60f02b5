//! Integers, bits, matrices, constants and contraction.

use glam::{Mat3, Mat4, Vec3, Vec4};
use tickpipe_tests::*;

use crate::function::{Assembly, around, check, check_module, map, noise};

/// Pairs of every awkward word with every other, and some noise.
fn pairs() -> Vec<[u32; 2]> {
    let awkward = [0, 1, 2, 7, 31, 32, 0xff, 0x7fff_ffff, 0x8000_0000, 0x8000_0001, 0xffff_fff9, u32::MAX];
    let words: Vec<u32> = awkward.into_iter().chain(noise(2).take(12)).collect();
    words.iter().flat_map(|&x| words.iter().map(move |&y| [x, y])).collect()
}

#[track_caller]
fn check_pairs(body: &str, expected: impl Fn(u32, u32) -> [u32; 4]) {
    let f = format!("uvec4 f(uvec2 pair) {{ uint x = pair.x, y = pair.y; {body} }}");
    let pairs = pairs();
    let results: Vec<[u32; 4]> = map(&gpu(), &compute_shader(&around("uvec2", "uvec4", &f)), &pairs);
    for ([x, y], result) in pairs.into_iter().zip(results) {
        assert_eq!(result, expected(x, y), "for {x:#x} and {y:#x}");
    }
}

#[test]
fn bits_are_counted_and_found() {
    check_pairs("return uvec4(bitCount(x), findLSB(x), findMSB(x), findMSB(int(x)));", |x, _| {
        let highest = |x: u32| x.checked_ilog2().unwrap_or(u32::MAX);
        let lowest = if x == 0 { u32::MAX } else { x.trailing_zeros() };
        [x.count_ones(), lowest, highest(x), highest(if (x as i32) < 0 { !x } else { x })]
    });
}

#[test]
fn bit_fields_may_be_empty_or_whole() {
    let body = "int count = int(y % 33u), offset = int((y >> 8) % (33u - count));
        return uvec4(bitfieldExtract(x, offset, count), bitfieldExtract(int(x), offset, count),
                     bitfieldInsert(x, y, offset, count), bitfieldReverse(x));";
    check_pairs(body, |x, y| {
        let (count, offset) = (y % 33, (y >> 8) % (33 - y % 33));
        let mask = (1_u64 << count) - 1;
        let field = (u64::from(x) >> offset) & mask;
        let signed = if field > mask >> 1 { field | !mask } else { field };
        let inserted = (u64::from(x) & !(mask << offset)) | ((u64::from(y) & mask) << offset);
        [field as u32, signed as u32, inserted as u32, x.reverse_bits()]
    });
}

#[test]
fn wide_results_have_both_halves() {
    let body = "uint carry, borrow, high, low; int signed_high, signed_low;
        uaddCarry(x, y, carry); usubBorrow(x, y, borrow);
        umulExtended(x, y, high, low); imulExtended(int(x), int(y), signed_high, signed_low);
        return uvec4(carry + 2 * borrow, low, high, signed_high);";
    check_pairs(body, |x, y| {
        let (product, signed) = (u64::from(x) * u64::from(y), i64::from(x as i32) * i64::from(y as i32));
        let flags = u32::from(x.checked_add(y).is_none()) + 2 * u32::from(x < y);
        [flags, product as u32, (product >> 32) as u32, (signed >> 32) as u32]
    });
}

#[test]
fn a_signed_modulo_has_the_sign_of_its_divisor() {
    check_pairs(
        "int d = int(y % 50u) + 2; return uvec4(int(x) / d, int(x) % d, int(x) % -d, x % uint(d));",
        |x, y| {
            let (signed, divisor) = (i64::from(x as i32), i64::from(y % 50 + 2));
            [
                signed / divisor,
                signed.rem_euclid(divisor),
                -(-signed).rem_euclid(divisor),
                i64::from(x) % divisor,
            ]
            .map(|n| n as u32)
        },
    );
}

#[test]
fn unpacking_and_packing_undo_each_other() {
    let body = "return uvec4(packUnorm4x8(unpackUnorm4x8(x)), packUnorm2x16(unpackUnorm2x16(x)),
                             packSnorm4x8(unpackSnorm4x8(x | 0x01010101u)), floatBitsToUint(unpackSnorm2x16(x).y));";
    check_pairs(body, |x, _| {
        [x, x, x | 0x0101_0101, (f32::from((x >> 16) as i16) / 32767.0).max(-1.0).to_bits()]
    });
    let halves = "uint f(uint x) { return packHalf2x16(vec2(x, -0.25) + unpackHalf2x16(0x3c000000u)); }";
    check(halves, |x| u32::from(half::f16::from_f32(x as f32).to_bits()) | 0x3a00_0000);
}

#[test]
fn packed_dot_products_saturate() {
    let shader = Assembly {
        capabilities: "OpCapability DotProduct\n OpCapability DotProductInput4x8BitPacked",
        declarations: "%weights = OpConstant %uint 0x7f80ff02\n %spread = OpConstant %uint 0x01fe0301
                       %nearly = OpConstant %uint 0x7fffe000",
        body: "%bytes = OpIMul %uint %x %spread
               %result = OpSDotAccSat %uint %bytes %weights %nearly PackedVectorFormat4x8Bit",
        ..Assembly::default()
    };
    check_module(&shader.assemble(), |x| {
        let bytes = x.wrapping_mul(0x01fe_0301).to_le_bytes();
        let dot: i32 = bytes
            .into_iter()
            .zip([2, -1, -128, 127])
            .map(|(byte, weight)| i32::from(byte as i8) * weight)
            .sum();
        dot.saturating_add(0x7fff_e000) as u32
    });
}

#[test]
fn matrices_multiply_and_invert() {
    let mut numbers = noise(3).map(|bits| (bits % 200) as f32 / 100.0 - 1.0);
    let mut random =
        || Mat4::from_cols_array(&std::array::from_fn(|_| numbers.next().unwrap())) + Mat4::IDENTITY * 4.0;
    let inputs: Vec<Mat4> = (0..40).map(|_| random()).collect();
    let f = "mat4 f(mat4 m) {
        vec3 a = normalize(m[0].xyz), b = m[1].xyz;
        return mat4(inverse(m) * vec4(1, 2, 3, 4), vec4(1, 2, 3, 4) * (m * transpose(m)),
                    vec4(inverse(mat3(m))[1], determinant(m) / 100.0),
                    vec4(cross(a, b) + reflect(b, a) + refract(normalize(b), a, 0.5), outerProduct(a.xy, b)[2][1]));
    }";
    let results: Vec<Mat4> = map(&gpu(), &compute_shader(&around("mat4", "mat4", f)), &inputs);
    for (m, result) in inputs.into_iter().zip(results) {
        let (a, b, v) = (m.x_axis.truncate().normalize(), m.y_axis.truncate(), Vec4::new(1.0, 2.0, 3.0, 4.0));
        let rays: Vec3 = a.cross(b) + b.reflect(a) + b.normalize().refract(a, 0.5);
        let third = Mat3::from_mat4(m).inverse().y_axis.extend(m.determinant() / 100.0);
        let expected = Mat4::from_cols(m.inverse() * v, m * m.transpose() * v, third, rays.extend(a.y * b.z));
        assert!(result.abs_diff_eq(expected, 1e-4), "{result} is not {expected}");
    }
}

#[test]
fn arrays_and_vectors_take_dynamic_indices() {
    let f = "const uvec2 TABLE[5] = uvec2[](uvec2(3, 1), uvec2(4, 1), uvec2(5, 9), uvec2(2, 6), uvec2(5, 3));
        struct Pair { bool flag; uint words[3]; };
        uint f(uint x) {
            Pair pairs[2] = Pair[](Pair(false, uint[](1, 2, 3)), Pair(true, uint[](4, 5, 6)));
            pairs[x % 2].words[x % 3] += TABLE[x % 5][x % 2];
            uvec4 v = uvec4(10, 20, 30, 40);
            v[x % 4] = 0;
            return pairs[1].words[x % 3] + (pairs[x % 2].flag ? 100 : 0) + v.y;
        }";
    check(f, |x| {
        let odd = if x % 2 == 1 { 100 + [1, 1, 9, 6, 3][x as usize % 5] } else { 0 };
        4 + x % 3 + odd + if x % 4 == 1 { 0 } else { 20 }
    });
}

#[test]
fn specialization_constants_feed_operations_and_array_lengths() {
    let f = "layout(constant_id = 0) const int LENGTH = 2;
        layout(constant_id = 1) const bool DOUBLES = false;
        layout(constant_id = 7) const uint UNSET = 1000;
        const ivec2 BOTH = ivec2(LENGTH, -LENGTH).yx;
        const int LAST = DOUBLES ? (BOTH.y << 1) - 1 : LENGTH / 2;
        uint f(uint x) {
            uint numbers[LAST + 1];
            for (int i = 0; i <= LAST; i++) numbers[i] = i * i;
            return numbers[x % numbers.length()] + UNSET;
        }";
    let code = compute_shader(&around("uint", "uint", f));
    check_module(&code, |x| (x % 2).pow(2) + 1000);
    check_module(Shader { constants: &[5, 1], ..Shader::from(&code) }, |x| (x % 10).pow(2) + 1000);
}

/// Its square lies between two floats, so `x * x - 1` shows whether it was rounded once or twice.
pub(crate) const TELLTALE: f32 = 1.0 + 1.0 / 8192.0;

#[test]
fn a_product_with_a_constant_zero_is_dropped_unless_precise() {
    let f = "vec4 f(vec2 v) {
        precise float kept = v.y * 0.0;
        return vec4(v.x * 0.0, 2.0 - 0.0 * v.x, v.x * 0.0 - 3.0, kept);
    }";
    let results: Vec<[f32; 4]> =
        map(&gpu(), &compute_shader(&around("vec2", "vec4", f)), &[[f32::INFINITY; 2]]);
    assert_eq!(results[0][..3], [0.0, 2.0, -3.0]);
    assert!(results[0][3].is_nan());
}

#[test]
fn multiplication_and_addition_fuse_unless_precise() {
    let f = "vec4 f(vec2 v) {
        float x = v.x;
        precise float apart = v.y * v.y - 1.0;
        return vec4(x * x - 1.0, 1.0 - x * x, apart, 0.0);
    }";
    let results: Vec<[f32; 4]> = map(&gpu(), &compute_shader(&around("vec2", "vec4", f)), &[[TELLTALE; 2]]);
    let (fused, apart) = (TELLTALE.mul_add(TELLTALE, -1.0), TELLTALE * TELLTALE - 1.0);
    assert_ne!(fused, apart);
    assert_eq!(results, [[fused, -fused, apart, 0.0]]);
}

#[test]
fn floats_split_into_parts() {
    let f = "vec4 f(float x) {
        float whole; int exponent;
        float fraction = modf(x, whole), mantissa = frexp(x, exponent);
        return vec4(fraction, whole, mantissa, exponent);
    }";
    let results: Vec<[f32; 4]> =
        map(&gpu(), &compute_shader(&around("float", "vec4", f)), &[-5.25_f32, 0.0, 0.125]);
    assert_eq!(results, [[-0.25, -5.0, -0.65625, 3.0], [0.0; 4], [0.125, 0.0, 0.5, -2.0]]);
}

#[test]
fn quantizing_rounds_overflows_and_flushes() {
    let body = "%wide = OpBitcast %float %x
        %narrow = OpQuantizeToF16 %float %wide
        %result = OpBitcast %uint %narrow";
    let results: Vec<f32> =
        map(&gpu(), &Assembly { body, ..Assembly::default() }.assemble(), &[TELLTALE, -1e6, 1e-5]);
    assert_eq!(results, [1.0, f32::NEG_INFINITY, 0.0]);
}

#[test]
fn grouped_decorations_apply_and_memory_is_copied() {
    let shader = Assembly {
        decorations: "OpDecorate %second Offset 4
            %second = OpDecorationGroup
            OpGroupMemberDecorate %second %Skewed 0
            OpDecorate %Skewed Block
            OpDecorate %skewed DescriptorSet 0
            OpDecorate %skewed Binding 0",
        declarations: "%Skewed = OpTypeStruct %uint
            %to_skewed = OpTypePointer StorageBuffer %Skewed
            %skewed = OpVariable %to_skewed StorageBuffer",
        body: "%one = OpAccessChain %to_word %skewed %0u
            OpCopyMemory %target %one
            %copied = OpLoad %uint %target
            %result = OpIAdd %uint %copied %x",
        interface: "%skewed",
        ..Assembly::default()
    };
    check_module(&shader.assemble(), |x| x + 1);
}
