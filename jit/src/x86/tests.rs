//! Checks the table and the assembler against an independent decoder, on any processor.

use iced_x86::{Decoder, DecoderOptions, Instruction, OpKind, Register};

use super::encode::{Fields, Memory, Rm};
use super::opcodes::{ALL, Form, Opcode, Scheme};
use super::{Width, X86};
use crate::assembler::Assembler;

/// The instruction that the bytes are, if they are exactly one.
fn decode(uses_evex: bool, opcode: Opcode, fields: Fields, rm: Rm) -> Option<Instruction> {
    let (mut assembler, mut bytes) =
        (Assembler::new(X86 { has_avx512: uses_evex, width: Width::Ymm }, 1), Vec::new());
    assembler.encode(opcode, fields, rm);
    assembler.finish(&mut bytes, []);
    let instruction = Decoder::new(64, &bytes, DecoderOptions::NONE).decode();
    (!instruction.is_invalid() && instruction.len() == bytes.len()).then_some(instruction)
}

/// The names that the decoder gives to the EVEX forms of some rows.
fn evex_name(name: &str) -> &str {
    match name {
        "VBROADCASTF128" => "VBROADCASTF32X4",
        "VINSERTF128" => "VINSERTF32X4",
        "VEXTRACTF128" => "VEXTRACTF32X4",
        "VROUNDPS" => "VRNDSCALEPS",
        "VROUNDPD" => "VRNDSCALEPD",
        "VPAND" => "VPANDD",
        "VPANDN" => "VPANDND",
        "VPOR" => "VPORD",
        "VPXOR" => "VPXORD",
        _ => name,
    }
}

#[test]
fn every_row_decodes_as_its_name() {
    const AVX512_ONLY: [&str; 6] =
        ["VPERMW", "VPCMPD", "VPCMPUD", "VBLENDMPS", "VINSERTF64X4", "VEXTRACTF64X4"];
    let memory = Rm::Memory(Memory { base: 13, index: Some(9), scale: 0, displacement: 64 });
    for (row, opcode) in ALL.iter().copied() {
        let name = row.split('_').next().unwrap();
        for uses_evex in [false, true].into_iter().filter(|&evex| evex || !AVX512_ONLY.contains(&name)) {
            let is_evex = uses_evex && opcode.scheme == Scheme::Vector;
            let has_extension =
                matches!(opcode.form, Form::OverwriteRm(_) | Form::IntoVvvv(_) | Form::EffectRm(_));
            let reg = if has_extension || row == "MOV_IMMEDIATE" { opcode.extension() } else { 3 };
            let fields = |width: Width| Fields {
                width,
                reg,
                opmask: u8::from(name == "VPGATHERDD"),
                ..Fields::default()
            };
            let forms =
                [Width::Xmm, Width::Ymm, Width::Zmm][..2 + usize::from(is_evex)].iter().flat_map(|&width| {
                    [Rm::Register(2), memory].map(|rm| decode(uses_evex, opcode, fields(width), rm))
                });
            let decoded: Vec<String> =
                forms.flatten().map(|found| format!("{:?}", found.mnemonic()).to_uppercase()).collect();
            let expected = if is_evex { evex_name(name) } else { name };
            assert!(decoded.iter().any(|found| found == expected), "{row} decodes as {decoded:?}");
        }
    }
}

#[test]
fn every_register_reaches_its_field() {
    for (uses_evex, count, width, first) in
        [(false, 16, Width::Ymm, Register::YMM0), (true, 32, Width::Zmm, Register::ZMM0)]
    {
        for number in 0..count {
            let [reg, vvvv, rm] = [number, (number + 7) % count, (number + 19) % count];
            let fields = Fields { width, reg, vvvv, ..Fields::default() };
            let found = decode(uses_evex, super::opcodes::VSUBPS, fields, Rm::Register(rm)).unwrap();
            assert_eq!(
                [0, 1, 2].map(|operand| found.op_register(operand)),
                [reg, vvvv, rm].map(|n| first + u32::from(n))
            );
        }
    }
}

#[test]
fn every_address_reaches_its_fields() {
    let general = |number: u8| Register::RAX + u32::from(number);
    for uses_evex in [false, true] {
        for (base, index) in
            (0..16).flat_map(|base| [None, Some(1), Some(5), Some(12)].map(|index| (base, index)))
        {
            for displacement in [0, 64, -128, 128, 1 << 20] {
                let rm = Rm::Memory(Memory { base, index, scale: 0, displacement });
                let found = decode(uses_evex, super::opcodes::VMOVUPS, Fields::default(), rm).unwrap();
                assert_eq!(found.op1_kind(), OpKind::Memory);
                assert_eq!(
                    (found.memory_base(), found.memory_index()),
                    (general(base), index.map_or(Register::None, general))
                );
                assert_eq!(found.memory_displacement32() as i32, displacement);
            }
        }
    }
}
