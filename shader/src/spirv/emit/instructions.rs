//! The instructions inside a block, each sent to the file that knows it.

use spirv::{GlslStd450Op as Glsl, Op};

use super::Emitter;
use super::values::Value;
use crate::builder::{F32, Number};
use crate::spirv::error::Result;
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::module::InstructionSet;
use crate::spirv::operations::{self, Declarations, Operands, Shortcuts, Words};

/// About as many operations as a function of GLSL.std.450, or one of the dearer instructions, takes for each component.
const FUNCTION_COST: usize = 8;

impl<'b> Emitter<'_, 'b> {
    pub(super) fn instruction(&mut self, instruction: &Instruction) -> Result<()> {
        use Op::*;
        self.budget.charge(1 + instruction.operands.len() / 8)?;
        self.budget.check_code(self.b.instruction_count())?;
        // SPIR-V numbers each family of instructions in one run.
        let is_between =
            |first: Op, last: Op| (first as u32..=last as u32).contains(&(instruction.op as u32));
        match instruction.op {
            Nop | Line | NoLine | Phi | AssumeTrueKHR => Ok(()),
            Undef => self
                .yield_words(instruction, vec![self.b.u32(0); self.length_of(instruction.id(0)?)? as usize]),
            CopyObject | Image | ExpectKHR => self.yield_value(instruction, self.value(instruction.id(2)?)?),
            ExtInst | ExtInstWithForwardRefsKHR => self.extended(instruction),
            FAdd | FSub | FMul | VectorTimesScalar => self.contractible(instruction),

            Variable => {
                self.declare_local(instruction.id(0)?, instruction.id(1)?, instruction.ids_from(3).next())
            }
            Load => self.load_instruction(instruction),
            Store => self.store(self.pointer(instruction.id(0)?)?, &self.words(instruction.id(1)?)?),
            CopyMemory => {
                let words = self.load(self.pointer(instruction.id(1)?)?)?;
                self.store(self.pointer(instruction.id(0)?)?, &words)
            }
            AccessChain | InBoundsAccessChain | PtrAccessChain | InBoundsPtrAccessChain => {
                self.access_chain(instruction)
            }
            ArrayLength => self.array_length(instruction),
            ControlBarrier | MemoryBarrier => self.barrier(instruction),
            // No other fragment of the pixel runs meanwhile.
            BeginInvocationInterlockEXT | EndInvocationInterlockEXT => Ok(()),
            PtrEqual | PtrNotEqual | PtrDiff => self.compare_pointers(instruction),
            AtomicFAddEXT | AtomicFMinEXT | AtomicFMaxEXT => self.atomic(instruction),
            _ if is_between(AtomicLoad, AtomicXor) => self.atomic(instruction),

            SampledImage => self.combine_image(instruction),
            ImageTexelPointer => self.yield_value(instruction, Value::Texel { place: instruction.place }),
            ImageGather | ImageDrefGather | ImageQueryLod => self.filter(instruction),
            _ if is_between(ImageSampleImplicitLod, ImageSampleProjDrefExplicitLod) => {
                self.filter(instruction)
            }
            ImageFetch | ImageRead | ImageQuerySizeLod | ImageQuerySize | ImageQueryLevels
            | ImageQuerySamples => self.read_image(instruction),
            ImageWrite => self.write_image(instruction),

            EmitVertex | EndPrimitive | EmitStreamVertex | EndStreamPrimitive => {
                self.extend_or_end_strip(instruction)
            }

            DemoteToHelperInvocation => self.demote(),
            IsHelperInvocationEXT => {
                let is_helper = self.read_built_in(spirv::BuiltIn::HelperInvocation, 0)?;
                self.yield_words(instruction, [is_helper])
            }
            _ if is_between(DPdx, FwidthCoarse) => self.derivative(instruction),
            GroupNonUniformRotateKHR | GroupNonUniformQuadAllKHR | GroupNonUniformQuadAnyKHR => {
                self.subgroup(instruction)
            }
            SubgroupBallotKHR
            | SubgroupFirstInvocationKHR
            | SubgroupReadInvocationKHR
            | SubgroupAllKHR
            | SubgroupAnyKHR
            | SubgroupAllEqualKHR => self.subgroup(instruction),
            _ if is_between(GroupNonUniformElect, GroupNonUniformQuadSwap) => self.subgroup(instruction),
            _ => self.compute(instruction),
        }
    }

    fn compute(&mut self, instruction: &Instruction) -> Result<()> {
        use Op::*;
        if matches!(
            instruction.op,
            BitReverse
                | BitCount
                | BitFieldInsert
                | ConvertFToU
                | SMod
                | SDot
                | UDot
                | SUDot
                | MatrixTimesMatrix
        ) {
            self.budget.charge(self.length_of(instruction.id(0)?)? as usize * FUNCTION_COST)?;
        }
        self.yield_value(instruction, Value::Words(operations::evaluate(self.module, self, instruction)?))
    }

    fn extended(&mut self, instruction: &Instruction) -> Result<()> {
        if *self.module.instruction_set(instruction.id(2)?)? == InstructionSet::NonSemantic {
            return Ok(());
        }
        let result = match instruction.choice(3, Glsl::from_u32)? {
            op @ (Glsl::InterpolateAtCentroid | Glsl::InterpolateAtSample | Glsl::InterpolateAtOffset) => {
                self.interpolate(instruction, op)?
            }
            op @ (Glsl::Modf | Glsl::Frexp) => self.split_through_pointer(instruction, op)?,
            op => operations::evaluate_glsl(self.module, self, instruction, op)?,
        };
        self.budget.charge(result.len() * FUNCTION_COST)?;
        self.yield_value(instruction, Value::Words(result))
    }

    /// The older forms of `modf` and `frexp` store their second result.
    fn split_through_pointer(&mut self, instruction: &Instruction, op: Glsl) -> Result<Words<'b>> {
        let both = operations::evaluate_glsl(self.module, self, instruction, op)?;
        let (first, second) = both.split_at(both.len().min(self.length_of(instruction.id(0)?)? as usize));
        self.store(self.pointer(instruction.id(5)?)?, second)?;
        Ok(first.into())
    }

    /// Fuses an addition with the multiplication that gave one of its operands, and drops a product with zero.
    ///
    /// Whether two instructions meet depends on how the module was optimised. So a shader with an `Invariant`
    /// output, which must agree with other shaders to the bit, fuses nothing here.
    fn contractible(&mut self, instruction: &Instruction) -> Result<()> {
        let (result, left, right) = (instruction.id(1)?, instruction.id(2)?, instruction.id(3)?);
        let Shortcuts { may_fuse, may_lose_special_values } = self.module.shortcuts(instruction)?;
        let is_free = may_fuse && may_lose_special_values && !self.module.has_invariant_output;
        if !is_free || self.module.scalar_of(instruction.id(0)?)?.bits != 32 {
            return self.compute(instruction);
        }
        if !matches!(instruction.op, Op::FAdd | Op::FSub) {
            let product = operations::each(&[self.words(left)?, self.words(right)?], |x: &[F32]| {
                Some(if has_zero(x[0], x[1]) { self.b.f32(0.0) } else { x[0] * x[1] }.words())
            })?;
            self.yield_value(instruction, Value::Words(product))?;
            if let Some(product) = self.values.get_mut(result) {
                product.factors = Some([left, right]);
            }
            return Ok(());
        }

        let negate_right = |x: F32<'b>| if instruction.op == Op::FSub { -x } else { x };
        let factors = |id: Id| self.values.get(id).and_then(|entry| entry.factors);
        let fused = match (factors(left), factors(right)) {
            (_, Some([x, y])) => {
                operations::each(&[self.words(x)?, self.words(y)?, self.words(left)?], |x| {
                    Some(mul_add(negate_right(x[0]), x[1], x[2]))
                })
            }
            (Some([x, y]), _) => {
                operations::each(&[self.words(x)?, self.words(y)?, self.words(right)?], |x| {
                    Some(mul_add(x[0], x[1], negate_right(x[2])))
                })
            }
            _ => return self.compute(instruction),
        };
        self.yield_value(instruction, Value::Words(fused?))
    }
}

/// Vulkan lets us assume that the other factor is finite. The zero weights of a filter's kernel, or a term that a
/// specialization constant turns off, then cost nothing.
fn has_zero(x: F32<'_>, y: F32<'_>) -> bool {
    x.constant() == Some(0.0) || y.constant() == Some(0.0)
}

fn mul_add<'b>(x: F32<'b>, y: F32<'b>, addend: F32<'b>) -> Words<'b> {
    if has_zero(x, y) { addend } else { x.mul_add(y, addend) }.words()
}
