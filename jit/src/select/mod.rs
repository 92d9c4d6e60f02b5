//! Instruction selection: lowered IR to machine IR.
//!
//! A varying value lives in vector registers. A uniform one is computed in a general register if an address
//! or a branch needs it there, and otherwise in one vector register that serves all parts. Every other form
//! that a value might be wanted in is made right after it, so that it is hoisted with it; what turns out to
//! be unused is dropped when liveness is computed.

mod banks;
mod constants;
mod double;
mod lanes;
mod load;
mod masks;
mod scalar;
mod store;
mod vector;

use constants::Constants;
use double::Doubles;
use tickpipe_shader::ir::{Function, Instruction, Op, Type, Value, VariableId};
use tickpipe_shader::passes::Uniformity;

use crate::machine::{Class, Inst, Kind, Machine, Program, Reg, RegInfo, Source, frame};
use crate::x86::opcodes::Opcode;

/// The registers of a value in vector form. With one part, or for a uniform value, both are the same.
type Parts = [Reg; 2];

#[derive(Clone, Copy, Default)]
struct Forms {
    scalar: Option<Reg>,
    vector: Option<Parts>,
    /// The opposite of a mask, where that is what the processor computes.
    inverse: Option<Parts>,
    /// How many loops are around its definition.
    loop_depth: u32,
}

struct Selector<'a> {
    function: &'a Function,
    machine: Machine,
    uniformity: Uniformity,
    wants_scalar: Vec<bool>,
    /// The `get` of each phi.
    phis: Vec<Value>,
    forms: Vec<Forms>,
    /// The words of the latest wide load.
    loaded: [Forms; 4],
    doubles: Doubles,
    array_offsets: Vec<usize>,
    arguments: Reg,
    /// For each open construct: how many loops are around its contents.
    loop_depths: Vec<u32>,
    constants: Constants,
    insts: Vec<Inst>,
    regs: Vec<RegInfo>,
}

pub(crate) fn select(function: &Function, machine: Machine) -> Program {
    let uniformity = Uniformity::of_lowered(function);
    let mut phis = vec![Value::default(); function.variables.len()];
    for &value in &function.body {
        if let Op::Get(variable) = function[value].op {
            phis[variable.index()] = value;
        }
    }
    let expected = 2 * machine.parts * function.body.len();
    let mut s = Selector {
        function,
        machine,
        wants_scalar: banks::wants_scalar(function, &uniformity),
        uniformity,
        phis,
        forms: vec![Forms::default(); function.instructions.len()],
        loaded: Default::default(),
        doubles: Doubles::default(),
        array_offsets: function.array_offsets(),
        arguments: Reg::new(0),
        loop_depths: vec![0],
        constants: Constants::new(function.tables.len()),
        insts: Vec::with_capacity(expected),
        regs: Vec::with_capacity(expected),
    };
    s.arguments = s.define(Class::General, Inst::new(Kind::Arguments));
    function.body.iter().for_each(|&value| s.instruction(value));

    let frame_bytes = frame::ARRAYS as usize + s.array_offsets[function.arrays.len()];
    let data = s.constants.into_data();
    Program { machine, insts: s.insts, regs: s.regs, data, label_count: function.label_count, frame_bytes }
}

impl Selector<'_> {
    fn instruction(&mut self, value: Value) {
        let instruction = &self.function[value];
        let forms = match instruction.op {
            _ if instruction.ty == Type::Nothing => return self.statement(instruction),
            Op::Get(variable) => return self.define_phi(variable),
            Op::Load(load) => {
                self.load(value, load);
                self.loaded[0]
            }
            Op::Extract(word) => self.loaded[usize::from(word)],
            Op::Double(op, half) => self.double(value, op, half),
            Op::Atomic(op) => self.atomic(instruction, op),
            Op::Lane(_) | Op::First | Op::Ballot => self.across_lanes(instruction),
            _ if self.is_scalar(value) => {
                Forms { scalar: Some(self.scalar_operation(value)), ..Forms::default() }
            }
            _ if instruction.ty == Type::Bool => self.mask_operation(value),
            _ => Forms {
                vector: Some(self.each_part(value, |s, part| s.vector_operation(value, part))),
                ..Forms::default()
            },
        };
        self.forms[value.index()] = forms;
        self.complete(value);
    }

    /// Whether the value is computed in a general register.
    fn is_scalar(&self, value: Value) -> bool {
        let instruction = &self.function[value];
        instruction.ty == Type::Pointer
            || matches!(instruction.op, Op::Any | Op::All)
            || matches!(instruction.op, Op::Unary(op) if op.counts_bits())
            || self.wants_scalar[value.index()]
                && self.uniformity.is_uniform(value)
                && banks::has_scalar_form(instruction.op)
    }

    /// Makes the forms of a value that its own instruction did not.
    fn complete(&mut self, value: Value) {
        let (ty, mut forms) = (self.function[value].ty, self.forms[value.index()]);
        match (forms.scalar, forms.vector) {
            _ if matches!(ty, Type::Pointer | Type::Words) => {}
            (Some(scalar), None) => forms.vector = Some([self.broadcast(ty, scalar); 2]),
            (None, Some([first, _])) if self.wants_scalar[value.index()] => {
                forms.scalar = Some(if ty == Type::Bool {
                    self.mask_to_scalar(first)
                } else {
                    self.extract_lane(first, 0)
                });
            }
            _ => {}
        }
        self.forms[value.index()] = Forms { loop_depth: self.loop_depth(), ..forms };
    }

    fn statement(&mut self, instruction: &Instruction) {
        self.doubles.forget_latest();
        let kind = match instruction.op {
            Op::Store(store) => return self.store(instruction, store),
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
            Op::Fence => Kind::Fence,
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
    fn phi_registers(&mut self, variable: VariableId) -> Forms {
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
    fn nearby(&self, value: Value) -> Option<Instruction> {
        (self.forms[value.index()].loop_depth == self.loop_depth()).then(|| self.function[value])
    }

    fn class(&self, ty: Type) -> Class {
        if ty == Type::Bool && self.machine.has_avx512 { Class::Mask } else { Class::Vector }
    }

    fn part_count(&self, value: Value) -> usize {
        if self.uniformity.is_uniform(value) { 1 } else { self.machine.parts }
    }

    /// Makes each part of a value, so the two halves of 16 lanes alternate and hide each other's latency.
    fn each_part<T: Copy>(&mut self, value: Value, mut make: impl FnMut(&mut Self, usize) -> T) -> [T; 2] {
        let first = make(self, 0);
        [
            first,
            if self.part_count(value) == 1 || self.has_equal_parts(value) { first } else { make(self, 1) },
        ]
    }

    /// Whether both parts of the value are the same, because those of its operands are.
    fn has_equal_parts(&mut self, value: Value) -> bool {
        let instruction = &self.function[value];
        instruction.op.is_arithmetic()
            && instruction.operands.iter().all(|&operand| self.vector(operand, 0) == self.vector(operand, 1))
    }

    fn vector(&mut self, value: Value, part: usize) -> Reg {
        if self.forms[value.index()].vector.is_none() {
            self.forms[value.index()].vector = Some(self.each_part(value, |s, part| s.literal(value, part)));
        }
        self.forms[value.index()].vector.expect("it was just made")[part]
    }

    fn reg(&mut self, class: Class) -> Reg {
        self.regs.push(RegInfo { class, constant: None });
        Reg::new(self.regs.len() - 1)
    }

    fn define(&mut self, class: Class, inst: Inst) -> Reg {
        let result = self.reg(class);
        self.insts.push(Inst { result: Some(result), ..inst });
        result
    }

    /// Emits an instruction at the machine's full width that yields a vector.
    fn full(&mut self, inst: Inst) -> Reg {
        self.define(Class::Vector, inst.width(self.machine.width))
    }

    fn unary(&mut self, opcode: Opcode, b: impl Into<Source>) -> Reg {
        self.full(Inst::x86(opcode).b(b))
    }

    fn binary(&mut self, opcode: Opcode, a: Reg, b: impl Into<Source>) -> Reg {
        self.full(Inst::x86(opcode).a(a).b(b))
    }

    fn general(&mut self, inst: Inst) -> Reg {
        self.define(Class::General, inst)
    }
}
