//! Integers of each width and sign, against arithmetic in 128 bits.

use half::f16;

use super::*;
use crate::function::{Assembly, check_module};

const TYPES: [(u32, bool); 6] = [(8, false), (8, true), (16, false), (16, true), (64, false), (64, true)];

fn edges() -> Vec<[u64; 2]> {
    let around = |bits: u32| [(1 << bits) - 1, 1 << bits, u64::MAX << bits];
    // The last two lie just above the middle between two floats, by less than a double can hold.
    let odd = [0, 1, 3, 10, u64::MAX, u64::MAX - 6, (1 << 62) + (1 << 38) + 1, (1 << 63) + (1 << 39) + 1];
    inputs(&[7, 15, 31, 32, 53, 63].into_iter().flat_map(around).chain(odd).collect::<Vec<_>>())
}

fn name(bits: u32, is_signed: bool) -> String {
    format!("{}int{bits}_t", if is_signed { "" } else { "u" })
}

/// The number that the low bits stand for.
fn cut(value: i128, bits: u32, is_signed: bool) -> i128 {
    let high = value << (128 - bits);
    if is_signed { high >> (128 - bits) } else { (high as u128 >> (128 - bits)) as i128 }
}

#[test]
fn arithmetic_comparisons_and_conversions() {
    let gpu = gpu();
    for (bits, is_signed) in TYPES {
        let own = |value: i128| cut(value, bits, is_signed);
        let exact = |f: fn(i128, i128) -> Option<i128>| {
            move |x: u64, y: u64| Some(f(own(x.into()), own(y.into()))? as u64)
        };
        let wrapped = |f| move |x, y| Some(own(exact(f)(x, y)?.into()) as u64);
        let shifted = |f: fn(i128, u32) -> i128| {
            move |x: u64, y: u64| Some(own(f(own(x.into()), y as u32 % bits)) as u64)
        };
        let ty = name(bits, is_signed);
        let setup = format!(
            "{ty} x = {ty}(bits.x), y = {ty}(bits.y), list[3] = {{ x, y, x ^ y }}; uint count = uint(bits.y) % {bits};
            {}{bits}vec3 v = {{ x, y, x - y }}; v[count % 3] = {ty}(5);",
            if is_signed { "i" } else { "u" }
        );
        let cases: &[Case] = &[
            ("x + y", &wrapped(|x, y| Some(x + y))),
            ("x - y", &wrapped(|x, y| Some(x - y))),
            ("x * y", &wrapped(|x, y| Some(x.wrapping_mul(y)))),
            ("x / y", &wrapped(|x, y| x.checked_div(y))),
            ("x % y", &wrapped(|x, y| Some((x.checked_rem(y)? + y) % y))),
            ("-x ^ ~y | x & y", &wrapped(|x, y| Some(-x ^ !y | x & y))),
            ("x << count", &shifted(|x, count| x << count)),
            ("x >> uint64_t(count)", &shifted(|x, count| x >> count)),
            ("x >> 7 << 3", &wrapped(|x, _| Some(x >> 7 << 3))),
            ("min(x, y)", &exact(|x, y| Some(x.min(y)))),
            ("max(x, y)", &exact(|x, y| Some(x.max(y)))),
            ("x < y", &exact(|x, y| Some((x < y).into()))),
            ("x >= y", &exact(|x, y| Some((x >= y).into()))),
            ("x != y", &exact(|x, y| Some((x != y).into()))),
            ("int(x)", &exact(|x, _| Some((x as i32).into()))),
            ("int16_t(x)", &exact(|x, _| Some((x as i16).into()))),
            ("uint8_t(x)", &exact(|x, _| Some((x as u8).into()))),
            ("floatBitsToUint(float(x))", &exact(|x, _| Some((x as f32).to_bits().into()))),
            ("doubleBitsToUint64(double(x))", &exact(|x, _| Some((x as f64).to_bits().into()))),
            (
                "float16BitsToUint16(float16_t(x))",
                &exact(|x, _| Some(f16::from_f32(x as f32).to_bits().into())),
            ),
            ("list[count % 3]", &|x, y| {
                Some(own([x, y, x ^ y][y as usize % bits as usize % 3].into()) as u64)
            }),
            ("mix(v.zxy, v, bvec3(true, false, true)).y", &|x, y| {
                Some(own(if y % u64::from(bits) % 3 == 0 { 5 } else { x.into() }) as u64)
            }),
        ];
        check(&gpu, &setup, &edges(), cases);
    }
}

#[test]
fn signs_constants_and_bitcasts() {
    let cases: &[Case] = &[
        ("abs(int64_t(bits.x))", &|x, _| Some((x as i64).unsigned_abs())),
        ("sign(int64_t(bits.x))", &|x, _| Some((x as i64).signum() as u64)),
        ("abs(int16_t(bits.x))", &|x, _| Some((x as i16).wrapping_abs() as u64)),
        ("clamp(int8_t(bits.x), int8_t(-5), int8_t(9))", &|x, _| Some((x as i8).clamp(-5, 9) as u64)),
        ("int16_t(bits.x) == -1s", &|x, _| Some((x as i16 == -1).into())),
        ("bits.x / 1000000007ul + bits.y / 0x10000000000ul", &|x, y| Some(x / 1_000_000_007 + (y >> 40))),
        ("bits.x / (bits.y & 0ul)", &|_, _| Some(u64::MAX)),
        ("int64_t(bits.x) / int64_t(bits.y & 0ul)", &|_, _| Some(1 << 63)),
        ("pack32(unpack8(uint(bits.x)).wzyx)", &|x, _| Some((x as u32).swap_bytes().into())),
        ("pack64(unpack16(bits.x).yzwx)", &|x, _| Some(x.rotate_right(16))),
        ("pack16(unpack8(uint16_t(bits.x)).yx)", &|x, _| Some((x as u16).swap_bytes().into())),
    ];
    check(&gpu(), "", &edges(), cases);
}

#[test]
fn subgroups_of_each_type() {
    let (gpu, inputs) = (gpu(), edges());
    for (bits, is_signed) in TYPES {
        let own = |value: i128| cut(value, bits, is_signed);
        // The second input is the invocation's own index.
        let numbered: Vec<_> = (0..).zip(&inputs).map(|(index, [_, y])| [*y, index]).collect();
        let lanes = |index: u64| numbered[index as usize & !7..][..8].iter().map(|[x, _]| own((*x).into()));
        let greatest = own(i128::MAX >> (128 - bits - u32::from(!is_signed)));
        let cases: &[Case] = &[
            ("subgroupAdd(x)", &|_, index| Some(own(lanes(index).sum()) as u64)),
            ("subgroupMax(x)", &|_, index| Some(lanes(index).max()? as u64)),
            ("subgroupExclusiveMin(x)", &|_, index| {
                Some(lanes(index).take(index as usize % 8).fold(greatest, i128::min) as u64)
            }),
            (
                "subgroupShuffleXor(x, 5)",
                &|_, index| Some(lanes(index).nth((index as usize % 8) ^ 5)? as u64),
            ),
            ("subgroupAllEqual(x >> 7)", &|x, index| {
                Some(lanes(index).all(|y| y >> 7 == own(x.into()) >> 7).into())
            }),
        ];
        check(&gpu, &format!("{0} x = {0}(bits.x);", name(bits, is_signed)), &numbered, cases);
    }
}

/// `%long` is `x * 0x0400_0000_0000_0001`, and `%byte` is `x * 5`.
fn with_integers(declarations: &str, body: &str) -> Vec<u32> {
    Assembly {
        capabilities: "OpCapability Int8\n OpCapability Int64\n OpCapability DotProduct\n OpCapability DotProductInputAll",
        declarations: &format!(
            "%u8 = OpTypeInt 8 0\n %i8 = OpTypeInt 8 1\n %u64 = OpTypeInt 64 0\n {declarations}
            %scale = OpConstant %u64 0x0400000000000001"
        ),
        body: &format!(
            "%wide = OpUConvert %u64 %x\n %long = OpIMul %u64 %wide %scale
            %five = OpIMul %uint %x %5u\n %byte = OpUConvert %u8 %five\n {body}"
        ),
        ..Assembly::default()
    }
    .assemble()
}

#[test]
fn switches_on_other_widths() {
    let switch = |selector: &str, literal: &str| {
        let body = format!(
            "%signed = OpBitcast %i8 %byte\n OpSelectionMerge %end None\n OpSwitch {selector} %end 0 %outer {literal} %hit
            %outer = OpLabel\n OpSelectionMerge %inner None\n OpSwitch %long %inner 7 %inner
            %inner = OpLabel\n OpBranch %hit
            %hit = OpLabel\n OpBranch %end
            %end = OpLabel\n %result = OpPhi %uint %0u %start %1u %hit"
        );
        with_integers("", &body)
    };
    check_module(&switch("%long", "0x0c00000000000003"), |x| (x == 0 || x == 3).into());
    check_module(&switch("%signed", "-6"), |x| (x == 0 || x == 50).into());
}

#[test]
fn products_and_sums_of_twice_the_width() {
    let long = |x: u32| u64::from(x).wrapping_mul(0x0400_0000_0000_0001);
    let high = |op: &str, ty: &str, operand: &str| {
        let body = format!(
            "%both = {op} %pair {operand} {operand}\n %high = OpCompositeExtract {ty} %both 1\n %result = OpUConvert %uint %high"
        );
        with_integers(&format!("%pair = OpTypeStruct {ty} {ty}"), &body)
    };
    check_module(&high("OpUMulExtended", "%u64", "%long"), |x| (u128::from(long(x)).pow(2) >> 64) as u32);
    check_module(&high("OpSMulExtended", "%u64", "%long"), |x| {
        (i128::from(long(x) as i64).pow(2) >> 64) as u32
    });
    check_module(&high("OpIAddCarry", "%u64", "%long"), |x| (long(x) >> 63) as u32);
    check_module(&high("OpSMulExtended", "%u8", "%byte"), |x| i32::from((5 * x) as i8).pow(2) as u32 >> 8);
    check_module(&high("OpIAddCarry", "%u8", "%byte"), |x| (5 * x) >> 7 & 1);
}

#[test]
fn dot_products_of_other_widths() {
    let dot = |ty: &str, instruction: &str| {
        let body = format!(
            "%v = OpCompositeConstruct %bytes %byte %byte\n %dot = {instruction}\n %result = OpUConvert %uint %dot"
        );
        with_integers(
            "%bytes = OpTypeVector %u8 2\n %one = OpConstant %u8 1\n %nought = OpConstant %u8 0\n %w = OpConstantComposite %bytes %one %nought",
            &body.replace("TYPE", ty),
        )
    };
    check_module(&dot("%u64", "OpSDot TYPE %v %v"), |x| 2 * i32::from((5 * x) as i8).pow(2) as u32);
    check_module(&dot("%u8", "OpUDotAccSat TYPE %v %w %byte"), |x| ((5 * x) as u8).saturating_mul(2).into());
    check_module(&dot("%u8", "OpSDotAccSat TYPE %v %w %byte"), |x| {
        (((5 * x) as i8).saturating_mul(2) as u8).into()
    });
}

#[test]
fn specialization_constants_of_other_widths() {
    let gpu = gpu();
    let module = shader(
        "comp",
        "layout(constant_id = 0) const int64_t big = 1; layout(constant_id = 1) const int16_t small = 1s;
        const int64_t quotient = big / int64_t(small);
        layout(binding = 0) buffer Result { int64_t result; }; void main() { result = quotient; }",
    );
    let data = [&(7_i64 << 50).to_le_bytes()[..], &(-7_i16).to_le_bytes()].concat();
    let entries = [(0, 0, 8), (1, 8, 2)].map(|(constant_id, offset, size)| vk::SpecializationMapEntry {
        constant_id,
        offset,
        size,
    });
    let result = gpu.zeroed_buffer(8);
    let set = gpu.descriptor_set(&[Binding::Storage(&result)]);
    let mut pipeline = gpu.compute_pipeline(&module, &[&set]);
    let info = vk::ShaderModuleCreateInfo::builder().code(&module).code_size(4 * module.len());
    // SAFETY: the size is that of the code.
    let module = gpu.own(unsafe { gpu.create_shader_module(&info, None) }.unwrap());
    let specialization = vk::SpecializationInfo::builder().map_entries(&entries).data(&data);
    let stage = vk::PipelineShaderStageCreateInfo::builder()
        .stage(vk::ShaderStageFlags::COMPUTE)
        .module(*module)
        .name(b"main\0")
        .specialization_info(&specialization);
    let info = vk::ComputePipelineCreateInfo::builder().stage(stage).layout(*pipeline.layout);
    // SAFETY: all that the create info points to outlives the call.
    pipeline.handle = gpu
        .own(unsafe { gpu.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) }.unwrap().0[0]);
    gpu.run(|commands| {
        commands.bind(&pipeline, &[&set]);
        commands.dispatch([1; 3]);
    });
    assert_eq!(result.read::<i64>(), [-1 << 50]);
}
