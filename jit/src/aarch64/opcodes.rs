//! The table of instructions. Each row ends with what an independent disassembler must make of it.
//!
//! There `D`, `N` and `M` stand for the registers, `I` for the immediate, `J` for its complement, and `C` for a
//! condition. A row without a suffix works on the four words of a vector.

use Form::*;

use crate::machine::Condition;

/// Where the operands of a machine instruction go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// `D = N op M`, where `N` is `a` and `M` is `b`.
    Plain,
    /// Likewise, but `D` is read too: the result overwrites `c`.
    Overwrite,
    /// The bits of `a` where `c` has ones, and of `b` elsewhere. Any of the three can be overwritten.
    BitSelect,
    SetsFlags,
    ReadsFlags,
    /// Any word, in as many instructions as it takes.
    Constant,
    /// Likewise, the address in `b`.
    Address,
    /// Loads the result or stores `a`, which has so many bytes.
    Memory(u8),
    /// The same for the lane that `immediate` names. The other lanes of a result are those of `c`.
    Lane(u8),
    /// Loads or stores two registers, each of so many bytes.
    Pair(u8),
    /// These bits make it acquire and release.
    Atomic(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Opcode {
    /// The instruction with zero for every operand.
    pub(super) bits: u32,
    pub(super) form: Form,
    /// What one more in its immediate adds to the bits.
    pub(super) step: i32,
}

const fn plain(bits: u32) -> Opcode {
    Opcode { bits, form: Plain, step: 0 }
}

const fn atomic(bits: u32) -> Opcode {
    plain(bits).form(Atomic(1 << 23 | 1 << 22))
}

const fn compare_and_swap(bits: u32) -> Opcode {
    plain(bits).form(Atomic(1 << 22 | 1 << 15))
}

impl Opcode {
    /// The instruction with this immediate, which must fit its field. A shift must not be by zero.
    pub(super) fn with(self, immediate: u32) -> Self {
        Self { bits: self.bits.wrapping_add_signed(self.step * immediate as i32), ..self }
    }

    pub(super) fn when(self, condition: Condition) -> Self {
        self.with(match condition {
            Condition::Equal => 0,
            Condition::NotEqual => 1,
            Condition::AboveOrEqual => 2,
            Condition::Below => 3,
            Condition::Above => 8,
            Condition::BelowOrEqual => 9,
            Condition::GreaterOrEqual => 10,
            Condition::Less => 11,
            Condition::Greater => 12,
            Condition::LessOrEqual => 13,
        })
    }

    pub(super) fn ordered(self) -> Self {
        let Atomic(order) = self.form else { unreachable!("only an atomic has an order") };
        Self { bits: self.bits | order, ..self }
    }

    const fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    const fn step(self, step: i32) -> Self {
        Self { step, ..self }
    }

    /// Its immediate begins at this bit.
    const fn at(self, bit: u32) -> Self {
        self.step(1 << bit)
    }
}

/// Additions and comparisons take an immediate below this.
pub(super) const IMMEDIATE_LIMIT: u32 = 1 << 12;

macro_rules! opcodes {
    ($($name:ident = $opcode:expr, $text:literal;)*) => {
        $(pub(super) const $name: Opcode = $opcode;)*

        #[cfg(test)]
        pub(super) const ALL: &[(Opcode, &str)] = &[$(($name, $text)),*];
    };
}

opcodes! {
    // General registers.
    MOV_X = plain(0xaa00_03e0), "mov xD, xM";
    MOVZ = plain(0x5280_0000).form(Constant).at(5), "mov wD, #0xI";
    MOVN = plain(0x1280_0000).at(5), "mov wD, #0xJ";
    MOVK_HIGH = plain(0x72a0_0000).at(5), "movk wD, #0xI, lsl #16";
    ADD_W = plain(0x0b00_0000), "add wD, wN, wM";
    SUB_W = plain(0x4b00_0000), "sub wD, wN, wM";
    NEG_W = plain(0x4b00_03e0), "neg wD, wM";
    MUL_W = plain(0x1b00_7c00), "mul wD, wN, wM";
    UMULL_X = plain(0x9ba0_7c00), "umull xD, wN, wM";
    AND_W = plain(0x0a00_0000), "and wD, wN, wM";
    ANDS_W = plain(0x6a00_0000), "ands wD, wN, wM";
    BIC_W = plain(0x0a20_0000), "bic wD, wN, wM";
    ORR_W = plain(0x2a00_0000), "orr wD, wN, wM";
    EOR_W = plain(0x4a00_0000), "eor wD, wN, wM";
    MVN_W = plain(0x2a20_03e0), "mvn wD, wM";
    LSL_W = plain(0x1ac0_2000), "lsl wD, wN, wM";
    LSR_W = plain(0x1ac0_2400), "lsr wD, wN, wM";
    ASR_W = plain(0x1ac0_2800), "asr wD, wN, wM";
    RBIT_W = plain(0x5ac0_0000), "rbit wD, wN";
    CLZ_W = plain(0x5ac0_1000), "clz wD, wN";
    ADD_W_IMMEDIATE = plain(0x1100_0000).at(10), "add wD, wN, #0xI";
    SUB_W_IMMEDIATE = plain(0x5100_0000).at(10), "sub wD, wN, #0xI";
    LSL_W_IMMEDIATE = plain(0x5320_7c00).step(-(1 << 16 | 1 << 10)), "lsl wD, wN, #0xI";
    LSR_W_IMMEDIATE = plain(0x5300_7c00).at(16), "lsr wD, wN, #0xI";
    ASR_W_IMMEDIATE = plain(0x1300_7c00).at(16), "asr wD, wN, #0xI";
    LSR_X_IMMEDIATE = plain(0xd340_fc00).at(16), "lsr xD, xN, #0xI";
    ADD_X = plain(0x8b00_0000).at(10), "add xD, xN, xM, lsl #I";
    ORR_X = plain(0xaa00_0000).at(10), "orr xD, xN, xM, lsl #I";
    ADD_X_IMMEDIATE = plain(0x9100_0000).form(Address).at(10), "add xD, xN, #0xI";
    ADD_X_PAGES = plain(0x9140_0000).at(10), "add xD, xN, #0xI, lsl #12";
    SUB_X_IMMEDIATE = plain(0xd100_0000).at(10), "sub xD, xN, #0xI";
    CMP_W = plain(0x6b00_001f).form(SetsFlags), "cmp wN, wM";
    CMP_X = plain(0xeb00_001f).form(SetsFlags), "cmp xN, xM";
    CMP_W_IMMEDIATE = plain(0x7100_001f).form(SetsFlags).at(10), "cmp wN, #0xI";
    CSEL_W = plain(0x1a80_0000).form(ReadsFlags).at(12), "csel wD, wN, wM, C";
    CSEL_X = plain(0x9a80_0000).form(ReadsFlags).at(12), "csel xD, xN, xM, C";
    CSET_NE = plain(0x1a9f_07e0).form(ReadsFlags), "cset wD, ne";

    // Control. `encode` fills in the distances.
    B = plain(0x1400_0000), "b $+0x0";
    B_IF = plain(0x5400_0000).at(0), "b.C $+0x0";
    ADR = plain(0x1000_0000), "adr xD, $+0x0";
    BR = plain(0xd61f_0000), "br xN";
    RET = plain(0xd65f_03c0), "ret";
    DMB = plain(0xd503_3bbf), "dmb ish";
    DMB_LOADS = plain(0xd503_39bf), "dmb ishld";

    // Loads and stores, in the form with a small signed displacement. `encode` derives the others.
    LDR_B = plain(0x3840_0000).form(Memory(1)), "ldurb wD, [xN]";
    LDR_W = plain(0xb840_0000).form(Memory(4)), "ldur wD, [xN]";
    LDR_X = plain(0xf840_0000).form(Memory(8)), "ldur xD, [xN]";
    LDR_S = plain(0xbc40_0000).form(Memory(4)), "ldur sD, [xN]";
    LDR_D = plain(0xfc40_0000).form(Memory(8)), "ldur dD, [xN]";
    LDR_Q = plain(0x3cc0_0000).form(Memory(16)), "ldur qD, [xN]";
    STR_B = plain(0x3800_0000).form(Memory(1)), "sturb wD, [xN]";
    STR_H = plain(0x7800_0000).form(Memory(2)), "sturh wD, [xN]";
    STR_W = plain(0xb800_0000).form(Memory(4)), "stur wD, [xN]";
    STR_X = plain(0xf800_0000).form(Memory(8)), "stur xD, [xN]";
    STR_S = plain(0xbc00_0000).form(Memory(4)), "stur sD, [xN]";
    STR_D = plain(0xfc00_0000).form(Memory(8)), "stur dD, [xN]";
    STR_Q = plain(0x3c80_0000).form(Memory(16)), "stur qD, [xN]";
    PRFM = plain(0xf880_0000).form(Memory(8)), "prfum pldl1keep, [xN]";
    LDP_X = plain(0xa940_0000).form(Pair(8)), "ldp xD, xM, [xN, #0xI]";
    LDP_D = plain(0x6d40_0000).form(Pair(8)), "ldp dD, dM, [xN, #0xI]";
    STP_X = plain(0xa900_0000).form(Pair(8)), "stp xD, xM, [xN, #0xI]";
    STP_D = plain(0x6d00_0000).form(Pair(8)), "stp dD, dM, [xN, #0xI]";
    LD1R = plain(0x4d40_c800).form(Lane(4)), "ld1r {vD.4s}, [xN]";
    LD1_S = plain(0x0d40_8000).form(Lane(4)), "ld1 {vD.s}[I], [xN]";
    LD1_D = plain(0x0d40_8400).form(Lane(8)), "ld1 {vD.d}[I], [xN]";
    ST1_B = plain(0x0d00_0000).form(Lane(1)), "st1 {vD.b}[I], [xN]";
    ST1_H = plain(0x0d00_4000).form(Lane(2)), "st1 {vD.h}[I], [xN]";
    ST1_S = plain(0x0d00_8000).form(Lane(4)), "st1 {vD.s}[I], [xN]";
    ST1_D = plain(0x0d00_8400).form(Lane(8)), "st1 {vD.d}[I], [xN]";

    // Atomics, without order until `ordered` gives them one.
    LDADD = atomic(0xb820_0000), "ldadd wM, wD, [xN]";
    LDCLR = atomic(0xb820_1000), "ldclr wM, wD, [xN]";
    LDEOR = atomic(0xb820_2000), "ldeor wM, wD, [xN]";
    LDSET = atomic(0xb820_3000), "ldset wM, wD, [xN]";
    LDSMAX = atomic(0xb820_4000), "ldsmax wM, wD, [xN]";
    LDSMIN = atomic(0xb820_5000), "ldsmin wM, wD, [xN]";
    LDUMAX = atomic(0xb820_6000), "ldumax wM, wD, [xN]";
    LDUMIN = atomic(0xb820_7000), "ldumin wM, wD, [xN]";
    SWP = atomic(0xb820_8000), "swp wM, wD, [xN]";
    CAS_W = compare_and_swap(0x88a0_7c00), "cas wM, wD, [xN]";
    CAS_X = compare_and_swap(0xc8a0_7c00), "cas xM, xD, [xN]";

    // Between lanes, and between the two kinds of register.
    DUP = plain(0x4e04_0c00), "dup vD.4s, wN";
    DUP_LANE = plain(0x4e04_0400).at(19), "mov vD.4s, vN.s[I]";
    UMOV = plain(0x0e04_3c00).at(19), "mov wD, vN.s[I]";
    SMOV = plain(0x4e04_2c00).at(19), "smov xD, vN.s[I]";
    ZIP1 = plain(0x4e80_3800), "zip1 vD.4s, vN.4s, vM.4s";
    ZIP2 = plain(0x4e80_7800), "zip2 vD.4s, vN.4s, vM.4s";
    UZP1 = plain(0x4e80_1800), "uzp1 vD.4s, vN.4s, vM.4s";
    UZP2 = plain(0x4e80_5800), "uzp2 vD.4s, vN.4s, vM.4s";
    TRN1 = plain(0x4e80_2800), "trn1 vD.4s, vN.4s, vM.4s";
    TRN2 = plain(0x4e80_6800), "trn2 vD.4s, vN.4s, vM.4s";
    ZIP1_2D = plain(0x4ec0_3800), "zip1 vD.2d, vN.2d, vM.2d";
    ZIP2_2D = plain(0x4ec0_7800), "zip2 vD.2d, vN.2d, vM.2d";
    UZP1_8H = plain(0x4e40_1800), "uzp1 vD.8h, vN.8h, vM.8h";
    UZP2_8H = plain(0x4e40_5800), "uzp2 vD.8h, vN.8h, vM.8h";
    TBL = plain(0x4e00_0000), "tbl vD.16b, {vN.16b}, vM.16b";
    TBX = plain(0x4e00_1000).form(Overwrite), "tbx vD.16b, {vN.16b}, vM.16b";
    XTN_4H = plain(0x0e61_2800), "xtn vD.4h, vN.4s";
    SHRN_4H = plain(0x0f10_8400), "shrn vD.4h, vN.4s, #0x10";
    XTN_8B = plain(0x0e21_2800), "xtn vD.8b, vN.8h";
    UXTL = plain(0x2f10_a400), "ushll vD.4s, vN.4h, #0x0";
    SXTL = plain(0x0f20_a400), "sshll vD.2d, vN.2s, #0x0";
    SXTL2 = plain(0x4f20_a400), "sshll2 vD.2d, vN.4s, #0x0";
    UMAXV = plain(0x6eb0_a800), "umaxv sD, vN.4s";
    UMINV = plain(0x6eb1_a800), "uminv sD, vN.4s";
    ADDV_8H = plain(0x4e71_b800), "addv hD, vN.8h";
    ADDV_16B = plain(0x4e31_b800), "addv bD, vN.16b";

    // Bits.
    AND = plain(0x4e20_1c00), "and vD.16b, vN.16b, vM.16b";
    BIC = plain(0x4e60_1c00), "bic vD.16b, vN.16b, vM.16b";
    ORR = plain(0x4ea0_1c00), "orr vD.16b, vN.16b, vM.16b";
    ORN = plain(0x4ee0_1c00), "orn vD.16b, vN.16b, vM.16b";
    EOR = plain(0x6e20_1c00), "eor vD.16b, vN.16b, vM.16b";
    MVN = plain(0x6e20_5800), "mvn vD.16b, vN.16b";
    CNT = plain(0x4e20_5800), "cnt vD.16b, vN.16b";
    BSL = plain(0x6e60_1c00).form(BitSelect), "bsl vD.16b, vN.16b, vM.16b";
    BIT = plain(0x6ea0_1c00).form(Overwrite), "bit vD.16b, vN.16b, vM.16b";
    BIF = plain(0x6ee0_1c00).form(Overwrite), "bif vD.16b, vN.16b, vM.16b";

    // Words.
    ADD = plain(0x4ea0_8400), "add vD.4s, vN.4s, vM.4s";
    SUB = plain(0x6ea0_8400), "sub vD.4s, vN.4s, vM.4s";
    MUL = plain(0x4ea0_9c00), "mul vD.4s, vN.4s, vM.4s";
    NEG = plain(0x6ea0_b800), "neg vD.4s, vN.4s";
    ABS = plain(0x4ea0_b800), "abs vD.4s, vN.4s";
    SMIN = plain(0x4ea0_6c00), "smin vD.4s, vN.4s, vM.4s";
    SMAX = plain(0x4ea0_6400), "smax vD.4s, vN.4s, vM.4s";
    UMIN = plain(0x6ea0_6c00), "umin vD.4s, vN.4s, vM.4s";
    UMAX = plain(0x6ea0_6400), "umax vD.4s, vN.4s, vM.4s";
    CMEQ = plain(0x6ea0_8c00), "cmeq vD.4s, vN.4s, vM.4s";
    CMGT = plain(0x4ea0_3400), "cmgt vD.4s, vN.4s, vM.4s";
    CMGE = plain(0x4ea0_3c00), "cmge vD.4s, vN.4s, vM.4s";
    CMHI = plain(0x6ea0_3400), "cmhi vD.4s, vN.4s, vM.4s";
    CMHS = plain(0x6ea0_3c00), "cmhs vD.4s, vN.4s, vM.4s";
    USHL = plain(0x6ea0_4400), "ushl vD.4s, vN.4s, vM.4s";
    SSHL = plain(0x4ea0_4400), "sshl vD.4s, vN.4s, vM.4s";
    SHL = plain(0x4f20_5400).at(16), "shl vD.4s, vN.4s, #0xI";
    USHR = plain(0x6f40_0400).step(-(1 << 16)), "ushr vD.4s, vN.4s, #0xI";
    SSHR = plain(0x4f40_0400).step(-(1 << 16)), "sshr vD.4s, vN.4s, #0xI";
    SMULL = plain(0x0ea0_c000), "smull vD.2d, vN.2s, vM.2s";
    SMULL2 = plain(0x4ea0_c000), "smull2 vD.2d, vN.4s, vM.4s";
    UMULL = plain(0x2ea0_c000), "umull vD.2d, vN.2s, vM.2s";
    UMULL2 = plain(0x6ea0_c000), "umull2 vD.2d, vN.4s, vM.4s";

    // Halves and bytes.
    ADD_8H = plain(0x4e60_8400), "add vD.8h, vN.8h, vM.8h";
    SUB_8H = plain(0x6e60_8400), "sub vD.8h, vN.8h, vM.8h";
    MUL_8H = plain(0x4e60_9c00), "mul vD.8h, vN.8h, vM.8h";
    UMIN_8H = plain(0x6e60_6c00), "umin vD.8h, vN.8h, vM.8h";
    SQADD_8H = plain(0x4e60_0c00), "sqadd vD.8h, vN.8h, vM.8h";
    UQADD_8H = plain(0x6e60_0c00), "uqadd vD.8h, vN.8h, vM.8h";
    UQADD_16B = plain(0x6e20_0c00), "uqadd vD.16b, vN.16b, vM.16b";
    UQSUB_16B = plain(0x6e20_2c00), "uqsub vD.16b, vN.16b, vM.16b";
    SHL_8H = plain(0x4f10_5400).at(16), "shl vD.8h, vN.8h, #0xI";
    USHR_8H = plain(0x6f20_0400).step(-(1 << 16)), "ushr vD.8h, vN.8h, #0xI";
    SSHR_8H = plain(0x4f20_0400).step(-(1 << 16)), "sshr vD.8h, vN.8h, #0xI";
    UMULL_4H = plain(0x2e60_c000), "umull vD.4s, vN.4h, vM.4h";
    UMULL2_8H = plain(0x6e60_c000), "umull2 vD.4s, vN.8h, vM.8h";

    // Floats.
    FADD = plain(0x4e20_d400), "fadd vD.4s, vN.4s, vM.4s";
    FSUB = plain(0x4ea0_d400), "fsub vD.4s, vN.4s, vM.4s";
    FMUL = plain(0x6e20_dc00), "fmul vD.4s, vN.4s, vM.4s";
    FDIV = plain(0x6e20_fc00), "fdiv vD.4s, vN.4s, vM.4s";
    FMLA = plain(0x4e20_cc00).form(Overwrite), "fmla vD.4s, vN.4s, vM.4s";
    FMLS = plain(0x4ea0_cc00).form(Overwrite), "fmls vD.4s, vN.4s, vM.4s";
    FMAX = plain(0x4e20_f400), "fmax vD.4s, vN.4s, vM.4s";
    FMAXNM = plain(0x4e20_c400), "fmaxnm vD.4s, vN.4s, vM.4s";
    FMINNM = plain(0x4ea0_c400), "fminnm vD.4s, vN.4s, vM.4s";
    FCMEQ = plain(0x4e20_e400), "fcmeq vD.4s, vN.4s, vM.4s";
    FCMGE = plain(0x6e20_e400), "fcmge vD.4s, vN.4s, vM.4s";
    FCMGT = plain(0x6ea0_e400), "fcmgt vD.4s, vN.4s, vM.4s";
    FNEG = plain(0x6ea0_f800), "fneg vD.4s, vN.4s";
    FABS = plain(0x4ea0_f800), "fabs vD.4s, vN.4s";
    FSQRT = plain(0x6ea1_f800), "fsqrt vD.4s, vN.4s";
    FRINTN = plain(0x4e21_8800), "frintn vD.4s, vN.4s";
    FRINTM = plain(0x4e21_9800), "frintm vD.4s, vN.4s";
    FRINTP = plain(0x4ea1_8800), "frintp vD.4s, vN.4s";
    FRINTZ = plain(0x4ea1_9800), "frintz vD.4s, vN.4s";
    FCVTZS = plain(0x4ea1_b800), "fcvtzs vD.4s, vN.4s";
    FCVTNS = plain(0x4e21_a800), "fcvtns vD.4s, vN.4s";
    SCVTF = plain(0x4e21_d800), "scvtf vD.4s, vN.4s";
    FCVTN_4H = plain(0x0e21_6800), "fcvtn vD.4h, vN.4s";
    FCVTL_4H = plain(0x0e21_7800), "fcvtl vD.4s, vN.4h";
    FMAXV = plain(0x6e30_f800), "fmaxv sD, vN.4s";
    FCMP = plain(0x1e20_2000).form(SetsFlags), "fcmp sN, sM";
    FCMP_ZERO = plain(0x1e20_2008).form(SetsFlags), "fcmp sN, #0.0";

    // Doubles.
    FADD_2D = plain(0x4e60_d400), "fadd vD.2d, vN.2d, vM.2d";
    FSUB_2D = plain(0x4ee0_d400), "fsub vD.2d, vN.2d, vM.2d";
    FMUL_2D = plain(0x6e60_dc00), "fmul vD.2d, vN.2d, vM.2d";
    FDIV_2D = plain(0x6e60_fc00), "fdiv vD.2d, vN.2d, vM.2d";
    FMLA_2D = plain(0x4e60_cc00).form(Overwrite), "fmla vD.2d, vN.2d, vM.2d";
    FMAX_2D = plain(0x4e60_f400), "fmax vD.2d, vN.2d, vM.2d";
    FCMEQ_2D = plain(0x4e60_e400), "fcmeq vD.2d, vN.2d, vM.2d";
    FSQRT_2D = plain(0x6ee1_f800), "fsqrt vD.2d, vN.2d";
    FRINTN_2D = plain(0x4e61_8800), "frintn vD.2d, vN.2d";
    FRINTM_2D = plain(0x4e61_9800), "frintm vD.2d, vN.2d";
    FRINTP_2D = plain(0x4ee1_8800), "frintp vD.2d, vN.2d";
    FRINTZ_2D = plain(0x4ee1_9800), "frintz vD.2d, vN.2d";
    FCVTZS_2D = plain(0x4ee1_b800), "fcvtzs vD.2d, vN.2d";
    SCVTF_2D = plain(0x4e61_d800), "scvtf vD.2d, vN.2d";
    FCVTN = plain(0x0e61_6800), "fcvtn vD.2s, vN.2d";
    FCVTN2 = plain(0x4e61_6800).form(Overwrite), "fcvtn2 vD.4s, vN.2d";
    FCVTL = plain(0x0e61_7800), "fcvtl vD.2d, vN.2s";
    FCVTL2 = plain(0x4e61_7800), "fcvtl2 vD.2d, vN.4s";
    FMAXP_D = plain(0x7e70_f800), "fmaxp dD, vN.2d";
    FCMP_D = plain(0x1e60_2000).form(SetsFlags), "fcmp dN, dM";
}
