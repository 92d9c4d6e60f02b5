//! Atomics on 64-bit integers and on floats, from many threads at once.

use super::*;

const INVOCATIONS: u64 = 64 * 400;

/// Runs `body` with `@` standing for an array of eight: in a buffer, and then in the shared memory of one workgroup.
/// `big` is the invocation's index, in both halves of 64 bits.
fn on_both<T: bytemuck::Pod>(ty: &str, initial: [T; 8], body: &str) -> [Vec<T>; 2] {
    let gpu = gpu();
    [("stored", INVOCATIONS as u32 / 64), ("pool", 1)].map(|(place, groups)| {
        let source = format!(
            "layout(local_size_x = 64) in; layout(binding = 0) buffer Stored {{ {ty} stored[]; }}; shared {ty} pool[8];
            void main() {{
                uint own = gl_LocalInvocationIndex;
                if ({groups} == 1 && own < 8) pool[own] = stored[own];
                barrier();
                for (uint i = gl_GlobalInvocationID.x; i < {INVOCATIONS}; i += {groups} * 64) {{
                    uint64_t big = i * 0x100000001ul; {}
                }}
                barrier();
                if ({groups} == 1 && own < 8) stored[own] = pool[own];
            }}",
            body.replace('@', place)
        );
        let buffer = gpu.buffer(&initial);
        dispatch(&gpu, &shader("comp", &source), &[Binding::Storage(&buffer)], [groups, 1, 1]);
        buffer.read()
    })
}

#[test]
fn on_64_bit_integers() {
    let body = "uint64_t old = atomicAdd(@[0], 0xffffffffUL); atomicXor(@[1], old); atomicMax(@[2], big); atomicMin(@[3], big + 5);
        atomicOr(@[4], 1ul << i % 64); atomicAnd(@[5], ~big); atomicExchange(@[6], 7ul << 40); atomicAdd(@[i + 800000], big);
        do { old = atomicLoad(@[7], gl_ScopeDevice, 0, 0); } while (atomicCompSwap(@[7], old, old + (1ul << 31)) != old);";
    let (all, big) = (0..INVOCATIONS, |index: u64| index * 0x1_0000_0001);
    let expected = [
        INVOCATIONS * 0xffff_ffff,
        all.clone().fold(0, |sum, index| sum ^ (index * 0xffff_ffff)),
        big(INVOCATIONS - 1),
        5,
        u64::MAX,
        all.fold(u64::MAX, |kept, index| kept & !big(index)),
        7 << 40,
        INVOCATIONS << 31,
    ];
    assert_eq!(on_both("uint64_t", [0, 0, 0, u64::MAX, 0, u64::MAX, 0, 0], body), [expected; 2]);

    let [stored, pool] = on_both(
        "int64_t",
        [0_i64; 8],
        "atomicMin(@[0], 9 - int64_t(big)); atomicMax(@[1], 9 - int64_t(big));",
    );
    assert_eq!([&stored[..2], &pool[..2]], [[9 - big(INVOCATIONS - 1) as i64, 9]; 2]);
}

const ON_FLOATS: &str =
    "atomicMax(@[1], atomicAdd(@[0], 0.5)); atomicMin(@[2], -float(i)); atomicExchange(@[3], 2.5);
    atomicAdd(@[4 + i % 4], 1);";
const FLOAT_RESULTS: [f32; 8] = [12800.0, 12799.5, -25599.0, 2.5, 6400.0, 6400.0, 6400.0, 6400.0];

#[test]
fn on_floats_and_doubles() {
    assert_eq!(on_both("float", [0.0_f32; 8], ON_FLOATS), [FLOAT_RESULTS; 2]);
    assert_eq!(on_both("double", [0.0_f64; 8], ON_FLOATS), [FLOAT_RESULTS.map(f64::from); 2]);
}

#[test]
fn on_texels_from_fragments() {
    let gpu = gpu();
    let image = gpu.image_with(ImageInfo::new(vk::Format::R32_SFLOAT, 4, 1), &[0.0_f32; 4]);
    let module = shader(
        "frag",
        "layout(binding = 0, r32f) uniform image2D it;
        void main() {
            imageAtomicMax(it, ivec2(1, 0), imageAtomicAdd(it, ivec2(0), 0.5)); imageAtomicMin(it, ivec2(2, 0), -gl_FragCoord.x);
            imageAtomicExchange(it, ivec2(3, 0), 2.5); imageAtomicAdd(it, ivec2(4, 0), 1.0);
        }",
    );
    draw_full_screen(
        &gpu,
        &module,
        &[Binding::StorageImage(*image.view)],
        ImageInfo::new(vk::Format::R8_UNORM, 101, 99),
    );
    assert_eq!(image.read::<f32>(), [4999.5, 4999.0, -100.5, 2.5]);
}
