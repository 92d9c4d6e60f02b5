//! The chosen entry point and its execution modes.

use spirv::{ExecutionMode, ExecutionModel, Op};

use super::Module;
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::limits::MAX_WORKGROUP_INVOCATIONS;
use crate::spirv::{Modes, QuadShape, Stage};

#[derive(Default)]
pub(crate) struct EntryPoint {
    /// `None` until an entry point of the wanted name and stage has been read.
    pub function: Option<Id>,
    /// Where it is declared.
    pub place: usize,
    /// Sorted.
    pub interface: Vec<Id>,
    pub early_fragment_tests: bool,
    /// It asks that signed zeros, infinities and NaNs come out as IEEE 754 has them.
    pub(super) keeps_special_values: bool,
    /// Types of floats, each with the constant that holds its default `FPFastMathMode`.
    pub(super) fast_math_defaults: Vec<(Id, Id)>,
    pub quads: Option<QuadShape>,
    pub modes: Modes,
    /// It declares transform feedback.
    pub captures: bool,
    /// The constant decorated `WorkgroupSize`, which overrides the two execution modes.
    pub(super) size_constant: Option<Id>,
    size_ids: Option<[Id; 3]>,
    size: [u32; 3],
}

impl EntryPoint {
    pub(super) fn consider(&mut self, instruction: &Instruction, stage: Stage, name: &str) -> Result<()> {
        let model = match stage {
            Stage::Vertex => ExecutionModel::Vertex,
            Stage::TessellationControl => ExecutionModel::TessellationControl,
            Stage::TessellationEvaluation => ExecutionModel::TessellationEvaluation,
            Stage::Geometry => ExecutionModel::Geometry,
            Stage::Fragment => ExecutionModel::Fragment,
            Stage::Compute => ExecutionModel::GLCompute,
        };
        let (own_name, after_name) = instruction.string(2)?;
        if instruction.word(0)? == model as u32 && own_name == name {
            self.function = Some(instruction.id(1)?);
            self.place = instruction.place;
            self.interface = instruction.ids_from(after_name).collect();
            self.interface.sort_unstable();
        }
        Ok(())
    }

    pub(super) fn read_mode(&mut self, instruction: &Instruction, stage: Stage) -> Result<()> {
        use ExecutionMode::*;
        if Some(instruction.id(0)?) != self.function {
            return Ok(());
        }
        let three = || Ok([instruction.word(2)?, instruction.word(3)?, instruction.word(4)?]);
        match instruction.choice(1, ExecutionMode::from_u32)? {
            LocalSize => self.size = three()?,
            LocalSizeId if instruction.op == Op::ExecutionModeId => self.size_ids = Some(three()?.map(Id)),
            EarlyFragmentTests => self.early_fragment_tests = true,
            SignedZeroInfNanPreserve => self.keeps_special_values = true,
            FPFastMathDefault => {
                require!(self.fast_math_defaults.len() < 3, "there are only three types of floats");
                self.fast_math_defaults.push((instruction.id(2)?, instruction.id(3)?));
            }
            DerivativeGroupLinearKHR => self.quads = Some(QuadShape::Linear),
            DerivativeGroupQuadsKHR => self.quads = Some(QuadShape::Square),
            // Lanes always meet again at the end of a construct, and quads are whole wherever that can show.
            MaximallyReconvergesKHR
            | SubgroupUniformControlFlowKHR
            | QuadDerivativesKHR
            | RequireFullQuadsKHR => {}
            // These promise what holds here anyway, or only allow shortcuts.
            OriginUpperLeft | DepthReplacing | DepthGreater | DepthLess | DepthUnchanged
            | RoundingModeRTE => {}
            StencilRefReplacingEXT => {}
            // One thread shades a pixel's fragments, in order.
            PixelInterlockOrderedEXT
            | PixelInterlockUnorderedEXT
            | SampleInterlockOrderedEXT
            | SampleInterlockUnorderedEXT => {}
            DenormPreserve if instruction.word(2)? != 32 => {}
            Xfb => self.captures = true,
            mode => self.modes.read(mode, instruction, stage)?,
        }
        Ok(())
    }
}

impl Module {
    pub(crate) fn workgroup_size(&self) -> Result<[u32; 3]> {
        let size = match (self.entry.size_constant, self.entry.size_ids) {
            (Some(id), _) => self.constant(id)?.words[..].try_into().unwrap_or_default(),
            (None, Some([x, y, z])) => {
                [self.scalar_constant(x)?, self.scalar_constant(y)?, self.scalar_constant(z)?]
            }
            (None, None) => self.entry.size,
        };
        let invocations = size.into_iter().fold(1, u32::saturating_mul);
        require!(
            (1..=MAX_WORKGROUP_INVOCATIONS).contains(&invocations),
            "a workgroup of {size:?} must have from 1 to {MAX_WORKGROUP_INVOCATIONS} invocations"
        );
        require!(
            self.entry.quads != Some(QuadShape::Square) || (size[0] | size[1]).is_multiple_of(2),
            "a workgroup of {size:?} cannot be cut into quads of 2 by 2"
        );
        Ok(size)
    }

    pub(crate) fn has_derivatives(&self) -> bool {
        self.stage == Stage::Fragment || (self.stage == Stage::Compute && self.entry.quads.is_some())
    }
}
