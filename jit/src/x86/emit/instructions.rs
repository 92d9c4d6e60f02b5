//! Gives ordinary instructions their registers, and encodes them.

use tickpipe_shader::ir::Signs;

use crate::allocate::Allocator;
use crate::machine::{Base, Class, Reg, Source};
use crate::x86::encode::{Fields, Memory, Rm};
use crate::x86::opcodes::{Form, Opcode};
use crate::x86::{Inst, Operation, RDI, X86};

impl Allocator<'_, X86> {
    pub(super) fn commutative(&mut self, inst: &Inst, operation: Operation) {
        let (Some(a), Source::Reg(b)) = (inst.a, inst.b) else { unreachable!("it has two registers") };
        let is_better_first = |reg: Reg| match operation.opcode.form {
            Form::Overwrite => self.is_expendable(reg),
            _ => self.register_of(reg).is_some(),
        };
        self.instruction(
            &if !is_better_first(a) && is_better_first(b) { inst.a(b).b(a) } else { *inst },
            operation,
        );
    }

    pub(super) fn instruction(&mut self, inst: &Inst, Operation { opcode, width, .. }: Operation) {
        self.pin_operands(inst);
        let mut fields = Fields { width, immediate: inst.immediate, ..Fields::default() };
        let overwrites = matches!(opcode.form, Form::Overwrite | Form::OverwriteRm(_));
        let a = inst.a.filter(|_| !overwrites).map_or(0, |a| self.fetch(a).number());
        match inst.c.map(|c| self.fetch(c)) {
            Some(mask) if mask.class() == Class::Mask => fields.opmask = mask.number(),
            Some(mask) if opcode.form == Form::Plain => fields.immediate = i32::from(mask.number()) << 4,
            Some(mask) => fields.vvvv = mask.number(),
            None => {}
        }
        let mut rm = self.source(inst.b, opcode.folds);
        let result = self.define(inst, inst.a.filter(|_| overwrites));
        match opcode.form {
            Form::Plain => (fields.reg, fields.vvvv) = (result, a),
            Form::Overwrite => fields.reg = result,
            Form::OverwriteRm(extension) => (fields.reg, rm) = (extension, Rm::Register(result)),
            Form::IntoVvvv(extension) => (fields.reg, fields.vvvv) = (extension, result),
            Form::IntoRm => (fields.reg, rm) = (a, Rm::Register(result)),
            Form::Effect => fields.reg = a,
            Form::EffectRm(extension) => fields.reg = extension,
        }
        self.asm.encode(opcode, fields, rm);
    }

    /// There are three forms, each of which overwrites another operand.
    pub(super) fn mul_add(
        &mut self,
        inst: &Inst,
        Operation { opcode, width, .. }: Operation,
        signs: Signs,
        is_commutative: bool,
    ) {
        let (Some(a), Source::Reg(b), Some(c)) = (inst.a, inst.b, inst.c) else {
            unreachable!("it has three registers")
        };
        self.pin_operands(inst);
        // The opcode's offset from the 132 form; what is overwritten; what must be in a register; the rest.
        let forms_of = |a: Reg, b: Reg| [(0x20, c, a, b), (0x00, a, c, b), (0x10, b, a, c)];
        let forms = forms_of(a, b).into_iter().chain(forms_of(b, a).into_iter().filter(|_| is_commutative));
        let cost = |&(_, overwritten, in_register, _): &(u8, Reg, Reg, Reg)| {
            2 * u8::from(!self.is_expendable(overwritten))
                + 3 * u8::from(self.register_of(in_register).is_none())
        };
        let (form, overwritten, in_register, last) = forms.min_by_key(cost).expect("there are three");
        let vvvv = self.fetch(in_register).number();
        let rm = self.location(last).into();
        let reg = self.define(inst, Some(overwritten));
        let byte =
            opcode.byte + form + 4 * u8::from(signs.negate_product) + 2 * u8::from(signs.negate_addend);
        self.asm.encode(Opcode { byte, ..opcode }, Fields { width, reg, vvvv, ..Fields::default() }, rm);
    }

    fn source(&mut self, source: Source, folds: bool) -> Rm {
        match source {
            Source::None => Rm::Register(0),
            Source::Reg(reg) if folds => self.location(reg).into(),
            Source::Reg(reg) => Rm::Register(self.fetch(reg).number()),
            Source::Memory(address) => {
                let base = match address.base {
                    Base::Data => return Rm::Data(address.displacement),
                    Base::Frame => RDI,
                    Base::Reg(base) => self.fetch(base).number(),
                };
                let index = address.index.map(|index| self.fetch(index).number());
                Rm::Memory(Memory { base, index, scale: 0, displacement: address.displacement })
            }
        }
    }
}
