//! Turns instructions into bytes.
//!
//! The image of a routine is its constant data, then its usual code, then its cold code.
//!
//! Why not iced-x86's encoder: 4,000 vector additions take it 0.31 ms on Zen 3, and this 0.10 ms; and it needs
//! a row for each width and encoding where `opcodes` has one. Its decoder checks this in the tests.

use super::opcodes::{Map, Opcode, Prefix, Scheme, Wide};
use super::{Condition, RSP, Width};

/// `[base + index * 2^scale + displacement]`. A gather's index is a vector register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Memory {
    pub(crate) base: u8,
    pub(crate) index: Option<u8>,
    pub(crate) scale: u8,
    pub(crate) displacement: i32,
}

/// The operand in the `r/m` field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rm {
    Register(u8),
    Memory(Memory),
    /// An offset into the routine's constant data.
    Data(i32),
}

impl Rm {
    pub(crate) fn at(base: u8, displacement: i32) -> Self {
        Self::Memory(Memory { base, index: None, scale: 0, displacement })
    }
}

/// The operands of an instruction besides `r/m`. Those that it lacks are zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fields {
    pub(crate) width: Width,
    pub(crate) reg: u8,
    pub(crate) vvvv: u8,
    pub(crate) opmask: u8,
    pub(crate) immediate: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    Hot,
    Cold,
}

/// A place in the code that can be jumped to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target(u32);

/// A 32-bit distance that is filled in when the layout is known.
struct Fixup {
    section: Section,
    at: usize,
    /// The end of its instruction, from which the processor counts.
    from: usize,
    to: Destination,
}

enum Destination {
    Code(Target),
    Data(i32),
}

pub(crate) struct Assembler {
    uses_evex: bool,
    section: Section,
    /// The current section's code, and the other's.
    code: Vec<u8>,
    other_code: Vec<u8>,
    targets: Vec<Option<(Section, usize)>>,
    fixups: Vec<Fixup>,
}

const JUMP_BYTES: usize = 5;

impl Assembler {
    pub(crate) fn new(uses_evex: bool, expected_instructions: usize) -> Self {
        let code = Vec::with_capacity(8 * expected_instructions);
        Self {
            uses_evex,
            section: Section::Hot,
            code,
            other_code: Vec::new(),
            targets: Vec::new(),
            fixups: Vec::new(),
        }
    }

    /// Gives the section that was current.
    pub(crate) fn switch_to(&mut self, section: Section) -> Section {
        if section != self.section {
            std::mem::swap(&mut self.code, &mut self.other_code);
        }
        std::mem::replace(&mut self.section, section)
    }

    pub(crate) fn section(&self) -> Section {
        self.section
    }

    pub(crate) fn position(&self) -> usize {
        self.code.len()
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.code.extend_from_slice(bytes);
    }

    pub(crate) fn target(&mut self) -> Target {
        self.targets.push(None);
        Target(self.targets.len() as u32 - 1)
    }

    pub(crate) fn bind(&mut self, target: Target) {
        self.targets[target.0 as usize] = Some((self.section, self.code.len()));
    }

    /// Takes back the last instruction if it is a jump to `target` that began at `position`.
    pub(crate) fn drop_jump(&mut self, position: usize, target: Target) -> bool {
        let is_that_jump = |fixup: &mut Fixup| {
            matches!(fixup.to, Destination::Code(to) if to == target)
                && (fixup.section, fixup.at) == (self.section, position + 1)
        };
        let is_dropped =
            self.code.len() == position + JUMP_BYTES && self.fixups.pop_if(is_that_jump).is_some();
        if is_dropped {
            self.code.truncate(position);
        }
        is_dropped
    }

    fn distance(&mut self, to: Destination, bytes_after: u8) {
        let at = self.code.len();
        self.fixups.push(Fixup { section: self.section, at, from: at + 4 + usize::from(bytes_after), to });
        self.bytes(&[0; 4]);
    }

    pub(crate) fn jump(&mut self, target: Target) {
        self.code.push(0xe9);
        self.distance(Destination::Code(target), 0);
    }

    pub(crate) fn jump_if(&mut self, condition: Condition, target: Target) {
        self.bytes(&[0x0f, 0x80 + condition as u8]);
        self.distance(Destination::Code(target), 0);
    }

    /// `lea rax, [target]`
    pub(crate) fn address_into_rax(&mut self, target: Target) {
        self.bytes(&[0x48, 0x8d, 0x05]);
        self.distance(Destination::Code(target), 0);
    }

    pub(crate) fn push(&mut self, register: u8) {
        self.short_form(0x50, register);
    }

    pub(crate) fn pop(&mut self, register: u8) {
        self.short_form(0x58, register);
    }

    fn short_form(&mut self, opcode: u8, register: u8) {
        self.code.extend((register >= 8).then_some(0x41));
        self.code.push(opcode + register % 8);
    }

    /// An instruction that has only `reg` and `r/m`.
    pub(crate) fn simple(&mut self, opcode: Opcode, reg: u8, rm: Rm) {
        self.encode(opcode, Fields { reg, ..Fields::default() }, rm);
    }

    pub(crate) fn encode(&mut self, opcode: Opcode, fields: Fields, rm: Rm) {
        let is_evex = self.uses_evex && opcode.scheme == Scheme::Vector;
        self.prefixes(opcode, fields, rm, is_evex);
        self.code.push(opcode.byte);
        let reg = (fields.reg % 8) << 3;
        match rm {
            Rm::Register(register) => self.code.push(0xc0 | reg | (register % 8)),
            Rm::Memory(memory) => self.address(reg, memory, is_evex),
            Rm::Data(offset) => {
                self.code.push(reg | 5);
                self.distance(Destination::Data(offset), opcode.immediate_bytes);
            }
        }
        match opcode.immediate_bytes {
            0 => {}
            1 => self.code.push(fields.immediate as u8),
            _ => self.bytes(&fields.immediate.to_le_bytes()),
        }
    }

    /// All that comes before the opcode byte, which includes the upper bits of the register numbers.
    fn prefixes(&mut self, opcode: Opcode, fields: Fields, rm: Rm, is_evex: bool) {
        let (base, index) = match rm {
            // EVEX keeps the fifth bit of a register where the fourth of an index would be.
            Rm::Register(register) => (register, (register & 16) >> 1),
            Rm::Memory(memory) => (memory.base, memory.index.unwrap_or(0)),
            Rm::Data(_) => (0, 0),
        };
        let rxb = (fields.reg & 8) >> 1 | (index & 8) >> 2 | (base & 8) >> 3;
        let wide = u8::from(opcode.wide == Wide::Yes || opcode.wide == Wide::InEvex && is_evex);
        let (map, prefix) = (opcode.map as u8, opcode.prefix as u8);
        let vvvv_prefix = (!fields.vvvv & 15) << 3 | prefix;
        if opcode.scheme == Scheme::Legacy {
            self.code
                .extend((opcode.prefix != Prefix::Np).then_some([0, 0x66, 0xf3, 0xf2][usize::from(prefix)]));
            self.code.extend((wide | rxb != 0).then_some(0x40 | wide << 3 | rxb));
            self.code.extend((opcode.map == Map::M0F).then_some(0x0f));
        } else if is_evex {
            let last = (fields.width as u8) << 5 | (!(fields.vvvv | index) & 16) >> 1 | fields.opmask;
            self.bytes(&[0x62, !rxb << 5 | (!fields.reg & 16) | map, wide << 7 | vvvv_prefix | 4, last]);
        } else if rxb & 3 == 0 && wide == 0 && opcode.map == Map::M0F {
            self.bytes(&[0xc5, (!rxb & 4) << 5 | vvvv_prefix | (fields.width as u8) << 2]);
        } else {
            self.bytes(&[0xc4, !rxb << 5 | map, wide << 7 | vvvv_prefix | (fields.width as u8) << 2]);
        }
    }

    fn address(&mut self, reg: u8, memory: Memory, is_evex: bool) {
        const NEEDS_DISPLACEMENT: u8 = 5;
        let base = memory.base % 8;
        // EVEX scales a short displacement by a size that depends on the instruction, so it gets none.
        let mode = match i8::try_from(memory.displacement) {
            Ok(0) if base != NEEDS_DISPLACEMENT => 0,
            Ok(_) if !is_evex => 1,
            _ => 2,
        };
        if memory.index.is_some() || base == RSP {
            let index = memory.index.unwrap_or(RSP) % 8;
            self.bytes(&[mode << 6 | reg | RSP, memory.scale << 6 | index << 3 | base]);
        } else {
            self.code.push(mode << 6 | reg | base);
        }
        match mode {
            0 => {}
            1 => self.code.push(memory.displacement as u8),
            _ => self.bytes(&memory.displacement.to_le_bytes()),
        }
    }

    /// Appends the code to `image`, which holds the data, and gives the offsets of `entries` in it.
    pub(crate) fn finish<const N: usize>(mut self, image: &mut Vec<u8>, entries: [Target; N]) -> [usize; N] {
        self.switch_to(Section::Hot);
        let starts = [image.len(), image.len() + self.code.len()];
        image.extend_from_slice(&self.code);
        image.extend_from_slice(&self.other_code);
        let place = |target: Target| {
            let (section, offset) =
                self.targets[target.0 as usize].expect("every target that is used is bound");
            starts[section as usize] + offset
        };
        for fixup in &self.fixups {
            let start = starts[fixup.section as usize];
            let to = match fixup.to {
                Destination::Code(target) => place(target) as i32,
                Destination::Data(offset) => offset,
            };
            let distance = to - (start + fixup.from) as i32;
            image[start + fixup.at..][..4].copy_from_slice(&distance.to_le_bytes());
        }
        entries.map(place)
    }
}
