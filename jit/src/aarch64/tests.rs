//! Checks the table and the encoder against an independent disassembler, on any processor.

use super::Neon;
use super::disassemble::instruction;
use super::encode::{Assembler, Memory};
use super::opcodes::*;
use crate::machine::Condition;

const CONDITIONS: [(Condition, &str); 10] = [
    (Condition::Equal, "eq"),
    (Condition::NotEqual, "ne"),
    (Condition::Below, "lo"),
    (Condition::BelowOrEqual, "ls"),
    (Condition::Above, "hi"),
    (Condition::AboveOrEqual, "hs"),
    (Condition::Less, "lt"),
    (Condition::LessOrEqual, "le"),
    (Condition::Greater, "gt"),
    (Condition::GreaterOrEqual, "ge"),
];

fn decode(has_far_branches: bool, write: impl FnOnce(&mut Assembler)) -> Vec<String> {
    let (mut asm, mut bytes) = (Assembler::new(Neon { has_far_branches }, 1), Vec::new());
    write(&mut asm);
    asm.finish(&mut bytes, []);
    bytes.chunks(4).map(instruction).collect()
}

fn text(write: impl FnOnce(&mut Assembler)) -> String {
    decode(false, write).join("; ")
}

#[test]
fn every_row_decodes_as_its_text() {
    let mut wrong = Vec::new();
    for &(opcode, pattern) in ALL {
        for turn in 0..30 {
            let register = |letter: char, number: u8| if pattern.contains(letter) { number % 31 } else { 0 };
            let [d, n, m] = [register('D', turn + 1), register('N', turn + 9), register('M', turn + 20)];
            let (condition, condition_name) = CONDITIONS[usize::from(turn) % CONDITIONS.len()];
            let immediate = match opcode.form {
                _ if !pattern.contains(['I', 'J']) => 0,
                Form::Lane(bytes) => u32::from(turn % (16 / bytes)),
                Form::Pair(bytes) => u32::from(turn + 1) * u32::from(bytes),
                _ => u32::from(turn % 3 + 1),
            };
            let found = text(|asm| match opcode.form {
                Form::Lane(_) => asm.access_lane(opcode, d, immediate, Memory::at(n, 0)),
                Form::Pair(_) => asm.access_pair(opcode, [d, m], n, immediate),
                _ if pattern.contains('C') => asm.put(opcode.when(condition), [d, n, m]),
                _ => asm.put(opcode.with(immediate), [d, n, m]),
            });
            let expected = pattern
                .replace('D', &d.to_string())
                .replace('N', &n.to_string())
                .replace('M', &m.to_string())
                .replace("0xI", &format!("{immediate:#x}"))
                .replace("0xJ", &format!("{:#x}", !immediate))
                .replace('I', &immediate.to_string())
                .replace('C', condition_name);
            if found != expected {
                wrong.push(format!("{found:?} is not {expected:?}"));
                break;
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_atomic_can_acquire_and_release() {
    for &(opcode, _) in ALL.iter().filter(|(opcode, _)| matches!(opcode.form, Form::Atomic(_))) {
        let [relaxed, ordered] = [opcode, opcode.ordered()].map(|it| text(|asm| asm.put(it, [1, 2, 3])));
        assert_eq!(ordered, relaxed.replacen(' ', "al ", 1));
    }
}

#[test]
fn every_load_and_store_has_its_other_modes() {
    for &(opcode, pattern) in ALL {
        let Form::Memory(bytes) = opcode.form else { continue };
        let register = u8::from(pattern.contains('D'));
        let start =
            pattern.replacen("ur", "r", 1).replace("prfum", "prfm").replace('D', "1").replace("N]", "2");
        let last = 4095 * i32::from(bytes);
        assert_eq!(
            text(|asm| asm.access(opcode, register, Memory::at(2, last))),
            format!("{start}, #{last:#x}]")
        );
        let indexed = Memory { index: Some(3), ..Memory::at(2, 0) };
        assert_eq!(text(|asm| asm.access(opcode, register, indexed)), format!("{start}, x3]"));
    }
}

#[test]
fn an_address_that_does_not_fit_is_summed_first() {
    for (index, displacement, expected) in [
        (None, 0xff, "ldur q1, [x2, #0xff]"),
        (None, 0x104, "add x16, x2, #0x100; ldur q1, [x16, #0x4]"),
        (Some(3), 0x20, "add x16, x2, x3; ldr q1, [x16, #0x20]"),
        (None, 0x12_3450, "add x16, x2, #0x120, lsl #12; ldr q1, [x16, #0x3450]"),
        (None, 0x12_3451, "add x16, x2, #0x123, lsl #12; add x16, x16, #0x400; ldur q1, [x16, #0x51]"),
        (
            None,
            0x123_4560,
            "mov w16, #0x0; movk w16, #0x123, lsl #16; add x16, x2, x16; ldr q1, [x16, #0x4560]",
        ),
    ] {
        assert_eq!(text(|asm| asm.access(LDR_Q, 1, Memory { base: 2, index, displacement })), expected);
    }
}

#[test]
fn a_constant_takes_one_or_two_instructions() {
    for (bits, expected) in [
        (0xffff, "mov w5, #0xffff"),
        (0xffff_0001, "mov w5, #0xffff0001"),
        (0xfedc_ba98, "mov w5, #0xba98; movk w5, #0xfedc, lsl #16"),
    ] {
        assert_eq!(text(|asm| asm.constant(5, bits)), expected);
    }
}

#[test]
fn branches_reach_both_ways() {
    let around = |has_far_branches: bool| {
        decode(has_far_branches, |asm| {
            let (start, end) = (asm.target(), asm.target());
            asm.bind(start);
            asm.put_relative(ADR, 1, end);
            asm.branch_if(Condition::Less, start);
            asm.put_relative(B, 0, end);
            asm.bind(end);
        })
    };
    assert_eq!(around(false), ["adr x1, $+0xc", "b.lt $-0x4", "b $+0x4"]);
    assert_eq!(around(true), ["adr x1, $+0x10", "b.ge $+0x8", "b $-0x8", "b $+0x4"]);
}
