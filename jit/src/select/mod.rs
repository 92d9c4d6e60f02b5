//! Instruction selection: lowered IR to machine IR.
//!
//! A varying value lives in vector registers. A uniform one is computed in a general register if an address
//! or a branch needs it there, and otherwise in one vector register that serves all parts. Every other form
//! that a value might be wanted in is made right after it, so that it is hoisted with it; what turns out to
//! be unused is dropped when liveness is computed.
//!
//! This folder has the walk, and what all processors do alike. The instructions come from a [`Select`].

mod access;
mod addresses;
mod banks;
mod conditions;
mod constants;
mod doubles;
mod places;
mod target;

use constants::Constants;
use doubles::Doubles;
pub(crate) use places::{CHUNK_LANES, Offsets, Places};
pub(crate) use target::Select;
use tickpipe_shader::ir::{Binary, Function, Instruction, Op, Type, Value, VariableId};
use tickpipe_shader::passes::Uniformity;

use crate::machine::{Class, Inst, Kind, Program, Reg, RegInfo, frame};

/// The doubles of one part: those of the first two lanes of each chunk, and those of the other two.
pub(crate) type Packed = [Reg; 2];
/// The low and the high words of one part.
pub(crate) type Split = [Reg; 2];

/// The registers that hold a value. A uniform one has the same vector register in all its parts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Forms<const PARTS: usize> {
    pub(crate) scalar: Option<Reg>,
    pub(crate) vector: Option<[Reg; PARTS]>,
    /// The opposite of a mask, where that is what the processor computes.
    pub(crate) inverse: Option<[Reg; PARTS]>,
    /// How many loops are around its definition.
    pub(crate) loop_depth: u32,
}

/// `PARTS` is the most registers that a value can take on this processor.
pub(crate) struct Selector<'a, M: Select<PARTS>, const PARTS: usize> {
    pub(crate) function: &'a Function,
    pub(crate) machine: M,
    /// How many registers hold one varying value.
    pub(crate) parts: usize,
    pub(crate) uniformity: Uniformity,
    wants_scalar: Vec<bool>,
    /// The `get` of each phi.
    phis: Vec<Value>,
    pub(crate) forms: Vec<Forms<PARTS>>,
    /// The words of the latest wide load.
    pub(crate) loaded: [Forms<PARTS>; 4],
    pub(crate) doubles: Doubles<PARTS>,
    pub(crate) memo: M::Memo,
    array_offsets: Vec<usize>,
    arguments: Reg,
    /// For each open construct: how many loops are around its contents.
    loop_depths: Vec<u32>,
    constants: Constants,
    pub(crate) insts: Vec<Inst<M>>,
    regs: Vec<RegInfo>,
}

pub(crate) fn select<M: Select<PARTS>, const PARTS: usize>(function: &Function, machine: M) -> Program<M> {
    let uniformity = Uniformity::of_lowered(function);
    let mut phis = vec![Value::default(); function.variables.len()];
    for &value in &function.body {
        if let Op::Get(variable) = function[value].op {
            phis[variable.index()] = value;
        }
    }
    let parts = function.lanes.count() as usize / machine.lanes_per_part();
    let expected = 2 * parts * function.body.len();
    let mut s = Selector {
        function,
        machine,
        parts,
        wants_scalar: banks::wants_scalar(function, &uniformity),
        uniformity,
        phis,
        forms: vec![Forms::default(); function.instructions.len()],
        loaded: Default::default(),
        doubles: Doubles::default(),
        memo: M::Memo::default(),
        array_offsets: function.array_offsets(),
        arguments: Reg::new(0),
        loop_depths: vec![0],
        constants: Constants::new(function.tables.len()),
        insts: Vec::with_capacity(expected),
        regs: Vec::with_capacity(expected),
    };
    s.arguments = s.define(Class::General, Inst::new(Kind::Arguments));
    M::begin(&mut s);
    function.body.iter().for_each(|&value| s.instruction(value));

    let frame_bytes = frame::ARRAYS as usize + s.array_offsets[function.arrays.len()];
    let data = s.constants.into_data();
    Program { machine, insts: s.insts, regs: s.regs, data, label_count: function.label_count, frame_bytes }
}

impl<M: Select<PARTS>, const PARTS: usize> Selector<'_, M, PARTS> {
    fn instruction(&mut self, value: Value) {
        let instruction = &self.function[value];
        M::prepare(self, value);
        let forms = match instruction.op {
            _ if instruction.ty == Type::Nothing => return self.statement(instruction),
            Op::Get(variable) => return self.define_phi(variable),
            Op::Load(load) => {
                self.load_words(value, usize::from(load.words));
                self.loaded[0]
            }
            Op::Extract(word) => self.loaded[usize::from(word)],
            Op::Double(op, half) => self.double(value, op, half),
            Op::Atomic(op) => self.atomic(instruction, op),
            _ => M::compute(self, value),
        };
        self.forms[value.index()] = forms;
        self.complete(value);
    }

    /// Whether the value is computed in a general register.
    pub(crate) fn is_scalar(&self, value: Value) -> bool {
        let instruction = &self.function[value];
        instruction.ty == Type::Pointer
            || matches!(instruction.op, Op::Any | Op::All)
            || matches!(instruction.op, Op::Unary(op) if op.counts_bits())
            || self.wants_scalar[value.index()]
                && self.uniformity.is_uniform(value)
                && banks::has_scalar_form(instruction.op)
    }

    /// Makes the forms of a value that its own instruction did not.
    pub(crate) fn complete(&mut self, value: Value) {
        let (ty, mut forms) = (self.function[value].ty, self.forms[value.index()]);
        match (forms.scalar, forms.vector) {
            _ if matches!(ty, Type::Pointer | Type::Words) => {}
            (Some(scalar), None) => forms.vector = Some([M::broadcast(self, ty, scalar); PARTS]),
            (None, Some(parts)) if self.wants_scalar[value.index()] => {
                forms.scalar = Some(if ty == Type::Bool {
                    self.mask_to_scalar(parts[0])
                } else {
                    M::extract_lane(self, parts[0], 0)
                });
            }
            _ => {}
        }
        self.forms[value.index()] = Forms { loop_depth: self.loop_depth(), ..forms };
    }

    fn statement(&mut self, instruction: &Instruction) {
        self.doubles.forget_latest();
        let kind = match instruction.op {
            Op::Store(store) => return M::store(self, instruction, store),
            Op::Prefetch => return self.prefetch(instruction.operands[0], instruction.operands[1]),
            Op::Set(variable) => return self.set_phi(variable, instruction.operands[0]),
            Op::If => Kind::If(self.condition(instruction.operands[0])),
            Op::Else => Kind::Else,
            Op::Cold => Kind::Cold,
            Op::Block(label) => Kind::Block(label),
            Op::Loop(label) => Kind::Loop(label),
            Op::End => Kind::End,
            Op::Exit(label) => Kind::Exit(label),
            Op::Checkpoint => Kind::Checkpoint,
            Op::Suspend => Kind::Suspend,
            Op::Fence(order) => Kind::Fence(order),
            op => unreachable!("{op:?} is not in lowered IR"),
        };
        if instruction.op.opens_construct() {
            self.loop_depths.push(self.loop_depth() + u32::from(matches!(kind, Kind::Loop(_))));
        } else if kind == Kind::End {
            self.loop_depths.pop();
        }
        self.insts.push(Inst::new(kind));
    }

    /// The registers of a phi, which are made when they are first needed.
    fn phi_registers(&mut self, variable: VariableId) -> Forms<PARTS> {
        let value = self.phis[variable.index()];
        if let Forms { scalar: None, vector: None, .. } = self.forms[value.index()] {
            if self.is_scalar(value) {
                self.forms[value.index()].scalar = Some(self.reg(Class::General));
            } else {
                let class = self.class(self.function[value].ty);
                self.forms[value.index()].vector = Some(self.each_part(value, |s, _| s.reg(class)));
            }
        }
        self.forms[value.index()]
    }

    fn set_phi(&mut self, variable: VariableId, source: Value) {
        let (phi, forms) = (self.phis[variable.index()], self.phi_registers(variable));
        let set = |result: Option<Reg>, a: Reg| Inst { result, ..Inst::new(Kind::Set).a(a) };
        if self.is_scalar(phi) {
            let source = self.scalar(source);
            return self.insts.push(set(forms.scalar, source));
        }
        for part in 0..self.part_count(phi) {
            let source = self.vector(source, part);
            self.insts.push(set(forms.vector.map(|parts| parts[part]), source));
        }
    }

    fn define_phi(&mut self, variable: VariableId) {
        let (phi, forms) = (self.phis[variable.index()], self.phi_registers(variable));
        for part in 0..self.part_count(phi) {
            let result = forms.scalar.or(forms.vector.map(|parts| parts[part]));
            self.insts.push(Inst { result, ..Inst::new(Kind::Phi) });
        }
        self.complete(phi);
    }

    fn loop_depth(&self) -> u32 {
        self.loop_depths[self.loop_depths.len() - 1]
    }

    /// The instruction behind a value, unless using that instead would undo its hoisting.
    pub(crate) fn nearby(&self, value: Value) -> Option<Instruction> {
        (self.forms[value.index()].loop_depth == self.loop_depth()).then(|| self.function[value])
    }

    pub(crate) fn class(&self, ty: Type) -> Class {
        if ty == Type::Bool { self.machine.mask_class() } else { Class::Vector }
    }

    pub(crate) fn part_count(&self, value: Value) -> usize {
        if self.uniformity.is_uniform(value) { 1 } else { self.parts }
    }

    /// Makes each part of a value, so that the parts alternate and hide each other's latency.
    pub(crate) fn each_part<T: Copy>(
        &mut self,
        value: Value,
        mut make: impl FnMut(&mut Self, usize) -> T,
    ) -> [T; PARTS] {
        let mut parts = [make(self, 0); PARTS];
        for part in 1..self.part_count(value) {
            let twin = (0..part).find(|&earlier| self.has_equal_parts(value, earlier, part));
            parts[part] = twin.map_or_else(|| make(self, part), |earlier| parts[earlier]);
        }
        parts
    }

    /// Whether two parts of the value are the same, because those of its operands are.
    fn has_equal_parts(&mut self, value: Value, one: usize, other: usize) -> bool {
        let instruction = &self.function[value];
        instruction.op.is_arithmetic()
            && instruction
                .operands
                .iter()
                .all(|&operand| self.vector(operand, one) == self.vector(operand, other))
    }

    pub(crate) fn vector(&mut self, value: Value, part: usize) -> Reg {
        if self.forms[value.index()].vector.is_none() {
            self.forms[value.index()].vector = Some(self.each_part(value, |s, part| s.literal(value, part)));
        }
        self.forms[value.index()].vector.expect("it was just made")[part]
    }

    pub(crate) fn inverse(&self, mask: Value, part: usize) -> Option<Reg> {
        self.forms[mask.index()].inverse.map(|parts| parts[part])
    }

    /// One part of a `select`, if its mask is a constant that chooses the same for all the lanes of that part.
    pub(crate) fn fixed_choice(
        &mut self,
        condition: Value,
        if_true: Value,
        if_false: Value,
        part: usize,
    ) -> Option<Reg> {
        let (lanes, count) = (self.function.constant_lanes(condition)?, self.machine.lanes_per_part());
        let (first, others) = lanes[part * count..][..count].split_first()?;
        others
            .iter()
            .all(|lane| lane == first)
            .then(|| self.vector(if *first == 0 { if_false } else { if_true }, part))
    }

    /// The word that holds a half float, and whether that is its upper half, which then needs no shift of its own.
    pub(crate) fn word_of_half(&self, half: Value) -> (Value, bool) {
        match self.nearby(half) {
            Some(Instruction { op: Op::Binary(Binary::UShr), operands, .. })
                if self.function.constant(operands[1]) == Some(16) =>
            {
                (operands[0], true)
            }
            _ => (half, false),
        }
    }

    /// The operands of a `select`, exchanged if the opposite of its mask is the cheaper one.
    pub(crate) fn choice(
        &mut self,
        condition: Value,
        if_true: Value,
        if_false: Value,
        part: usize,
    ) -> (Reg, Value, Value) {
        match self.inverse(condition, part) {
            Some(inverse) => (inverse, if_false, if_true),
            None => (self.vector(condition, part), if_true, if_false),
        }
    }

    pub(crate) fn reg(&mut self, class: Class) -> Reg {
        self.regs.push(RegInfo { class, constant: None });
        Reg::new(self.regs.len() - 1)
    }

    pub(crate) fn define(&mut self, class: Class, inst: Inst<M>) -> Reg {
        let result = self.reg(class);
        self.insts.push(Inst { result: Some(result), ..inst });
        result
    }

    pub(crate) fn general(&mut self, inst: Inst<M>) -> Reg {
        self.define(Class::General, inst)
    }
}
