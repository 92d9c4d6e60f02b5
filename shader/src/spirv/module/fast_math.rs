//! Which shortcuts an instruction on floats may take.

use spirv::{Decoration, FPFastMathMode as Mode};

use super::Module;
use crate::spirv::error::Result;
use crate::spirv::instruction::Instruction;
use crate::spirv::operations::{Declarations, Shortcuts};

impl Module {
    pub(super) fn read_shortcuts(&self, instruction: &Instruction) -> Result<Shortcuts> {
        let mode = self.fast_math_mode(instruction)?;
        let is_precise = self.decorations.of(instruction.id(1)?).has(Decoration::NoContraction);
        Ok(Shortcuts {
            may_fuse: mode.contains(Mode::ALLOW_CONTRACT) && !is_precise,
            may_lose_special_values: mode.contains(Mode::NOT_NAN | Mode::NOT_INF | Mode::NSZ)
                && !self.entry.keeps_special_values,
        })
    }

    fn fast_math_mode(&self, instruction: &Instruction) -> Result<Mode> {
        if let Some(mode) = self.decorations.of(instruction.id(1)?).get(Decoration::FPFastMathMode) {
            return Ok(Mode::from_bits_retain(mode));
        }
        let defaults = &self.entry.fast_math_defaults;
        for &(ty, mode) in defaults {
            if self.scalar_of(instruction.id(0)?).ok() == Some(self.scalar_of(ty)?) {
                return Ok(Mode::from_bits_retain(self.scalar_constant(mode)?));
            }
        }
        // Once one type has a default, the others have no shortcuts.
        Ok(if defaults.is_empty() { Mode::all() } else { Mode::empty() })
    }
}
