//! The table of instructions. One row serves AVX2 and AVX-512 alike wherever they share an opcode.

use Form::*;
use Map::*;
use Prefix::*;

use crate::machine::Condition;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    Legacy,
    /// VEX on every processor: BMI and the mask registers.
    Vex,
    /// VEX for AVX2, EVEX for AVX-512.
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefix {
    Np,
    P66,
    PF3,
    PF2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Map {
    OneByte,
    M0F,
    M38,
    M3A,
}

/// The W bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wide {
    No,
    Yes,
    /// EVEX needs it. Processors ignore it in VEX, but Valgrind does not.
    InEvex,
}

/// Which fields of the encoding hold the result and the operands `a` and `b` of a machine instruction.
/// A number is the opcode's extension, which takes the `reg` field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// `reg = vvvv op r/m`
    Plain,
    /// `reg = reg op r/m`: the result overwrites `a`.
    Overwrite,
    /// `r/m = r/m op immediate`: the result overwrites `a`.
    OverwriteRm(u8),
    /// `vvvv = op r/m`
    IntoVvvv(u8),
    /// `r/m = op reg`
    IntoRm,
    /// No result: a store of `reg` to `r/m`, or a comparison of the two.
    Effect,
    /// No result: `r/m` and an immediate.
    EffectRm(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Opcode {
    pub(crate) scheme: Scheme,
    pub(crate) prefix: Prefix,
    pub(crate) map: Map,
    pub(crate) byte: u8,
    pub(crate) wide: Wide,
    pub(crate) form: Form,
    pub(crate) immediate_bytes: u8,
    /// Whether `b` can be read from memory when it has no register.
    pub(crate) folds: bool,
}

const fn vector(prefix: Prefix, map: Map, byte: u8) -> Opcode {
    let immediate_bytes = matches!(map, M3A) as u8;
    Opcode {
        scheme: Scheme::Vector,
        prefix,
        map,
        byte,
        wide: Wide::No,
        form: Plain,
        immediate_bytes,
        folds: true,
    }
}

const fn vex(prefix: Prefix, map: Map, byte: u8) -> Opcode {
    Opcode { scheme: Scheme::Vex, ..vector(prefix, map, byte) }
}

const fn legacy(map: Map, byte: u8) -> Opcode {
    Opcode { scheme: Scheme::Legacy, ..vector(Np, map, byte) }
}

impl Opcode {
    /// The form for 64-bit operands.
    pub(crate) const fn wide(self) -> Self {
        Self { wide: Wide::Yes, ..self }
    }

    const fn wide_in_evex(self) -> Self {
        Self { wide: Wide::InEvex, ..self }
    }

    pub(crate) const fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    pub(crate) const fn prefix(self, prefix: Prefix) -> Self {
        Self { prefix, ..self }
    }

    /// What goes in the `reg` field of an instruction that has no operand there.
    pub(crate) fn extension(self) -> u8 {
        match self.form {
            OverwriteRm(extension) | IntoVvvv(extension) | EffectRm(extension) => extension,
            _ => 0,
        }
    }

    pub(crate) fn is_cmov(self) -> bool {
        (self.scheme, self.map, self.byte & 0xf0) == (Scheme::Legacy, M0F, 0x40)
    }

    const fn immediate(self, immediate_bytes: u8) -> Self {
        Self { immediate_bytes, ..self }
    }

    const fn registers_only(self) -> Self {
        Self { folds: false, ..self }
    }
}

macro_rules! opcodes {
    ($($name:ident = $opcode:expr;)*) => {
        $(pub(crate) const $name: Opcode = $opcode;)*

        /// Every row with its name, which is its mnemonic up to any underscore.
        #[cfg(test)]
        pub(crate) const ALL: &[(&str, Opcode)] = &[$((stringify!($name), $name)),*];
    };
}

opcodes! {
    MOV = legacy(OneByte, 0x8b);
    MOV_STORE = legacy(OneByte, 0x89).form(Effect);
    MOV_STORE_BYTE = legacy(OneByte, 0x88).form(Effect);
    MOV_IMMEDIATE = legacy(OneByte, 0xc7).form(IntoRm).immediate(4);
    MOVSXD = legacy(OneByte, 0x63).wide();
    LEA = legacy(OneByte, 0x8d);
    ADD = legacy(OneByte, 0x03).form(Overwrite);
    OR = legacy(OneByte, 0x0b).form(Overwrite);
    AND = legacy(OneByte, 0x23).form(Overwrite);
    SUB = legacy(OneByte, 0x2b).form(Overwrite);
    XOR = legacy(OneByte, 0x33).form(Overwrite);
    OR_IMMEDIATE = legacy(OneByte, 0x81).form(OverwriteRm(1)).immediate(4);
    AND_IMMEDIATE = legacy(OneByte, 0x81).form(OverwriteRm(4)).immediate(4);
    XOR_IMMEDIATE = legacy(OneByte, 0x81).form(OverwriteRm(6)).immediate(4);
    IMUL = legacy(M0F, 0xaf).form(Overwrite);
    IMUL_IMMEDIATE = legacy(OneByte, 0x69).immediate(4);
    SHL = legacy(OneByte, 0xc1).form(OverwriteRm(4)).immediate(1);
    SHR = legacy(OneByte, 0xc1).form(OverwriteRm(5)).immediate(1);
    SAR = legacy(OneByte, 0xc1).form(OverwriteRm(7)).immediate(1);
    CMP = legacy(OneByte, 0x3b).form(Effect);
    CMP_IMMEDIATE = legacy(OneByte, 0x81).form(EffectRm(7)).immediate(4);
    CMP_BYTE = legacy(OneByte, 0x80).form(EffectRm(7)).immediate(1);
    TEST = legacy(OneByte, 0x85).form(Effect);
    TZCNT = legacy(M0F, 0xbc).prefix(PF3);
    LZCNT = legacy(M0F, 0xbd).prefix(PF3);
    POPCNT = legacy(M0F, 0xb8).prefix(PF3);
    XADD = legacy(M0F, 0xc1).form(Effect);
    PREFETCHT0 = legacy(M0F, 0x18).form(EffectRm(1));
    CMPXCHG = legacy(M0F, 0xb1).form(Effect);
    JMP = legacy(OneByte, 0xff).form(EffectRm(4));
    ANDN = vex(Np, M38, 0xf2);
    BLSR = vex(Np, M38, 0xf3).form(IntoVvvv(1));
    SHLX = vex(P66, M38, 0xf7);
    SHRX = vex(PF2, M38, 0xf7);
    SARX = vex(PF3, M38, 0xf7);

    VMOVUPS = vector(Np, M0F, 0x10);
    VMOVUPS_STORE = vector(Np, M0F, 0x11).form(Effect);
    VMOVD = vector(P66, M0F, 0x6e);
    VMOVD_OUT = vector(P66, M0F, 0x7e).form(IntoRm);
    VMOVQ = vector(PF3, M0F, 0x7e).wide_in_evex();
    VMOVQ_OUT = vector(P66, M0F, 0x7e).wide().form(IntoRm);
    VMOVQ_STORE = vector(P66, M0F, 0xd6).wide_in_evex().form(Effect);
    VMOVHPS = vector(Np, M0F, 0x16);
    VMOVHPS_STORE = vector(Np, M0F, 0x17).form(Effect);
    VBROADCASTSS = vector(P66, M38, 0x18);
    VBROADCASTF128 = vector(P66, M38, 0x1a);
    VPINSRD = vector(P66, M3A, 0x22);
    VPEXTRB = vector(P66, M3A, 0x14).form(IntoRm);
    VPEXTRW = vector(P66, M3A, 0x15).form(IntoRm);
    VPEXTRD = vector(P66, M3A, 0x16).form(IntoRm);
    VPEXTRQ = vector(P66, M3A, 0x16).wide().form(IntoRm);
    VINSERTF128 = vector(P66, M3A, 0x18);
    VEXTRACTF128 = vector(P66, M3A, 0x19).form(IntoRm);
    VPGATHERDD = vector(P66, M38, 0x90).form(Overwrite);
    VUNPCKLPS = vector(Np, M0F, 0x14);
    VUNPCKHPS = vector(Np, M0F, 0x15);
    VSHUFPS = vector(Np, M0F, 0xc6).immediate(1);
    VPSHUFD = vector(P66, M0F, 0x70).immediate(1);
    VPSHUFB = vector(P66, M38, 0x00);
    VPERMPS = vector(P66, M38, 0x16);
    VPMOVZXWD = vector(P66, M38, 0x33);

    VADDPS = vector(Np, M0F, 0x58);
    VMULPS = vector(Np, M0F, 0x59);
    VSUBPS = vector(Np, M0F, 0x5c);
    VMINPS = vector(Np, M0F, 0x5d);
    VDIVPS = vector(Np, M0F, 0x5e);
    VMAXPS = vector(Np, M0F, 0x5f);
    VSQRTPS = vector(Np, M0F, 0x51);
    VROUNDPS = vector(P66, M3A, 0x08);
    VCMPPS = vector(Np, M0F, 0xc2).immediate(1);
    VFMADD132PS = vector(P66, M38, 0x98);
    VCVTDQ2PS = vector(Np, M0F, 0x5b);
    VCVTPS2DQ = vector(P66, M0F, 0x5b);
    VCVTTPS2DQ = vector(PF3, M0F, 0x5b);
    VCVTPH2PS = vector(P66, M38, 0x13);
    VCVTPS2PH = vector(P66, M3A, 0x1d).form(IntoRm);
    VCVTDQ2PD = vector(PF3, M0F, 0xe6);
    VCVTTPD2DQ = vector(P66, M0F, 0xe6).wide_in_evex();
    VCVTPS2PD = vector(Np, M0F, 0x5a);
    VCVTPD2PS = vector(P66, M0F, 0x5a).wide_in_evex();
    VADDPD = vector(P66, M0F, 0x58).wide_in_evex();
    VMULPD = vector(P66, M0F, 0x59).wide_in_evex();
    VSUBPD = vector(P66, M0F, 0x5c).wide_in_evex();
    VDIVPD = vector(P66, M0F, 0x5e).wide_in_evex();
    VSQRTPD = vector(P66, M0F, 0x51).wide_in_evex();
    VROUNDPD = vector(P66, M3A, 0x09).wide_in_evex();
    VFMADD132PD = vector(P66, M38, 0x98).wide();

    VPADDD = vector(P66, M0F, 0xfe);
    VPSUBD = vector(P66, M0F, 0xfa);
    VPMULLD = vector(P66, M38, 0x40);
    VPMULUDQ = vector(P66, M0F, 0xf4).wide_in_evex();
    VPMULDQ = vector(P66, M38, 0x28).wide_in_evex();
    VPABSD = vector(P66, M38, 0x1e);
    VPMINSD = vector(P66, M38, 0x39);
    VPMINUD = vector(P66, M38, 0x3b);
    VPMAXSD = vector(P66, M38, 0x3d);
    VPMAXUD = vector(P66, M38, 0x3f);
    VPAND = vector(P66, M0F, 0xdb);
    VPANDN = vector(P66, M0F, 0xdf);
    VPOR = vector(P66, M0F, 0xeb);
    VPXOR = vector(P66, M0F, 0xef);
    VPSLLVD = vector(P66, M38, 0x47);
    VPSRLVD = vector(P66, M38, 0x45);
    VPSRAVD = vector(P66, M38, 0x46);
    VPSLLD = vector(P66, M0F, 0x72).form(IntoVvvv(6)).immediate(1).registers_only();
    VPSRLD = vector(P66, M0F, 0x72).form(IntoVvvv(2)).immediate(1).registers_only();
    VPSRAD = vector(P66, M0F, 0x72).form(IntoVvvv(4)).immediate(1).registers_only();
    VPSLLW = vector(P66, M0F, 0x71).form(IntoVvvv(6)).immediate(1).registers_only();
    VPSRLW = vector(P66, M0F, 0x71).form(IntoVvvv(2)).immediate(1).registers_only();
    VPADDW = vector(P66, M0F, 0xfd);
    VPSUBW = vector(P66, M0F, 0xf9);
    VPMULLW = vector(P66, M0F, 0xd5);
    VPMULHUW = vector(P66, M0F, 0xe4);
    VPMINUW = vector(P66, M38, 0x3a);
    VPADDUSB = vector(P66, M0F, 0xdc);
    VPADDUSW = vector(P66, M0F, 0xdd);
    VPSUBUSB = vector(P66, M0F, 0xd8);
    VPMADDUBSW = vector(P66, M38, 0x04);

    // AVX2 keeps masks in vector registers.
    VPCMPEQD = vex(P66, M0F, 0x76);
    VPCMPGTD = vex(P66, M0F, 0x66);
    VBLENDVPS = vex(P66, M3A, 0x4a);
    VMOVMSKPS = vex(Np, M0F, 0x50).registers_only();
    VTESTPS = vex(P66, M38, 0x0e).form(Effect);
    VMASKMOVPS = vex(P66, M38, 0x2c);
    VMASKMOVPS_STORE = vex(P66, M38, 0x2e).form(Effect);

    // AVX-512 has mask registers, and one more level of halves.
    VPCMPD = vector(P66, M3A, 0x1f);
    VPCMPUD = vector(P66, M3A, 0x1e);
    VPERMW = vector(P66, M38, 0x8d).wide();
    VBLENDMPS = vector(P66, M38, 0x65);
    VINSERTF64X4 = vector(P66, M3A, 0x1a).wide();
    VEXTRACTF64X4 = vector(P66, M3A, 0x1b).wide().form(IntoRm);
    KANDW = vex(Np, M0F, 0x41).registers_only();
    KANDNW = vex(Np, M0F, 0x42).registers_only();
    KORW = vex(Np, M0F, 0x45).registers_only();
    KXORW = vex(Np, M0F, 0x47).registers_only();
    KMOVW = vex(Np, M0F, 0x90);
    KMOVW_STORE = vex(Np, M0F, 0x91).form(Effect);
    KMOVW_IN = vex(Np, M0F, 0x92).registers_only();
    KMOVW_OUT = vex(Np, M0F, 0x93).registers_only();
    KMOVB_OUT = vex(P66, M0F, 0x93).registers_only();
    KORTESTW = vex(Np, M0F, 0x98).form(Effect).registers_only();
    KORTESTB = vex(P66, M0F, 0x98).form(Effect).registers_only();
}

pub(crate) const fn cmov(condition: Condition) -> Opcode {
    legacy(M0F, 0x40 + condition_code(condition)).form(Overwrite)
}

pub(crate) const fn condition_code(condition: Condition) -> u8 {
    match condition {
        Condition::Below => 2,
        Condition::AboveOrEqual => 3,
        Condition::Equal => 4,
        Condition::NotEqual => 5,
        Condition::BelowOrEqual => 6,
        Condition::Above => 7,
        Condition::Less => 12,
        Condition::GreaterOrEqual => 13,
        Condition::LessOrEqual => 14,
        Condition::Greater => 15,
    }
}
