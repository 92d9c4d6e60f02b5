//! Compute scenes: each is one GLSL expression over many inputs.

use tickpipe_tests::*;

use crate::gallery::{Gallery, RANDOM};

const GROUPS: u32 = 24;
const GROUP_SIZE: u32 = 40;

/// What the expressions can use. `a`, `b` and `c` are moderate, `unit` is from 0 to 1, `tiny` is
/// denormal or nearly so, and `wild` is any bits at all, with infinities and zeros among them.
const PREAMBLE: &str = "
    layout(binding = 0) buffer Results { vec4 results[]; };
    shared vec4 exchange[gl_WorkGroupSize.x];
    vec4 a, b, c, unit, tiny, wild;
    uvec4 bits;

    void make_inputs(uint index) {
        a = random(index) * 16.0 - 8.0;
        b = random(index + 10000) * 4.0 - 2.0;
        c = random(index + 20000) * 200.0 - 100.0;
        unit = random(index + 30000);
        bits = random_bits(index + 40000);
        tiny = uintBitsToFloat(bits & 0x81ffffffu);
        wild = uintBitsToFloat(bits & uvec4(~0u, ~0u, 0xff800000u, 0xffc00001u));
    }

    vec4 orbit() {
        vec4 z = unit;
        for (uint i = 0; i < bits.x % 23 && z.x > 0.05; i++) z = 3.9 * z * (1.0 - z);
        return z;
    }

    vec4 neighbours() {
        exchange[gl_LocalInvocationIndex] = a;
        barrier();
        vec4 sum = vec4(0.0);
        for (uint i = 0; i < gl_WorkGroupSize.x; i += 3) sum += exchange[i] * b;
        return sum;
    }";

const EXPRESSIONS: &[(&str, &str)] = &[
    ("multiply-add", "a * b + c - a * c + fma(a, b, unit)"),
    ("divide", "a / b + 1.0 / c + a / 3.0"),
    ("roots", "sqrt(unit) * inversesqrt(abs(c))"),
    ("trigonometry", "sin(a.x), cos(c.x), tan(b.x), sin(c.y * 1000.0)"),
    ("inverse-trigonometry", "asin(unit.x), acos(-unit.y), atan(a.x), atan(b.x, c.x)"),
    ("hyperbolic", "sinh(b.x), cosh(b.y), tanh(a.x), asinh(c.x)"),
    ("exponentials", "exp(a.x), exp2(c.x), log(unit.x), pow(unit.y, b.x)"),
    ("rounding", "mod(c.x, a.x), fract(a.y), round(c.y), roundEven(floor(c.z) + 0.5)"),
    ("interpolation", "mix(a, c, smoothstep(-2.0, 2.0, b))"),
    ("geometry", "refract(normalize(cross(a.xyz, b.xyz)), normalize(c.xyz), 0.7), distance(a, b)"),
    ("matrices", "inverse(mat4(a, b, c, unit)) * a * determinant(mat3(a.xyz, b.xyz, c.xyz))"),
    ("packing", "unpackHalf2x16(packHalf2x16(c.xy)), unpackSnorm4x8(packSnorm4x8(b)).xy"),
    ("conversions", "float(bits.x), float(int(bits.y)), float(int(c.x)), ldexp(a.x, int(c.y))"),
    ("integers", "bits.x / (bits.y >> 20), int(bits.z) % int(a.x), findMSB(bits.w), bitCount(bits.x)"),
    ("denormals", "tiny.x * a.x, tiny.y + tiny.z, tiny.w * 1e30, log2(abs(tiny.x))"),
    ("extreme-arithmetic", "wild * wild.yzwx + wild.wxyz / wild.zwxy"),
    ("extreme-functions", "sqrt(wild.x), sin(wild.y), exp(wild.z), pow(wild.w, wild.x)"),
    ("extreme-choices", "min(wild.x, wild.w), clamp(wild.w, 0.0, 1.0), int(wild.y), uint(wild.z)"),
    ("halves", "f16vec4(a) * f16vec4(b) + sin(f16vec4(c)) / f16vec4(wild)"),
    (
        "doubles",
        "fma(dvec4(a), dvec4(b) / dvec4(c), sqrt(dvec4(unit))) * 1e12lf - floor(dvec4(a) * dvec4(b) / dvec4(c) * 1e12lf)",
    ),
    (
        "extreme-doubles",
        "unpackDouble2x32(double(wild.w) / packDouble2x32(bits.xy)), int64_t(wild.x), uint64_t(wild.y)",
    ),
    ("narrow-integers", "i8vec2(bits.xy) / i8vec2(a.xy), u16vec2(bits.zw) * u16vec2(bits.xy) >> 3"),
    (
        "wide-integers",
        "unpack32(pack64(bits.xy) / (pack64(bits.zw) >> (bits.x & 63))), unpack32(int64_t(c.x) * pack64(ivec2(bits.zw)))",
    ),
    ("divergent-loop", "orbit()"),
    ("shared-memory", "neighbours()"),
    (
        "subgroups",
        "subgroupBallot(a.x > 0.0).x, subgroupBroadcastFirst(a.y), subgroupAny(b.x > 1.8), gl_SubgroupID",
    ),
];

pub(crate) fn add_scenes(gallery: &mut Gallery) {
    for (name, expression) in EXPRESSIONS {
        let shader = compute_shader(&format!(
            "#extension GL_KHR_shader_subgroup_ballot : require
             #extension GL_KHR_shader_subgroup_vote : require
             #extension GL_EXT_shader_explicit_arithmetic_types : require
             layout(local_size_x = {GROUP_SIZE}) in;
             {RANDOM}
             {PREAMBLE}
             void main() {{
                 make_inputs(gl_GlobalInvocationID.x);
                 results[gl_GlobalInvocationID.x] = vec4({expression});
             }}"
        ));
        let results = gallery.gpu.zeroed_buffer((GROUPS * GROUP_SIZE) as usize * size_of::<[f32; 4]>());
        dispatch(&gallery.gpu, &shader, &[Binding::Storage(&results)], [GROUPS, 1, 1]);
        gallery.add(&format!("compute/{name}"), &results.read());
    }
}
