//! The front end: from SPIR-V to IR.
//!
//! It is a generator. [`Shader::new`] reads a module into tables (`module`) and tries it out (`survey`). Then
//! [`Shader::emit`] writes the shader into a caller's builder (`emit`), as often as the caller needs variants of it.
//! The caller supplies the [`Inputs`] and [`Resources`], so interpolation, sampling and blending fuse with the
//! shader into one routine.
//!
//! It is not a validator: a module that breaks a rule may be accepted. But whatever it accepts becomes well-formed
//! IR that stays inside its resources, and the rest gives an [`Error`], within the [`limits`].
#![forbid(unsafe_code)]

mod atomic;
mod budget;
mod emit;
mod error;
mod handle;
mod image;
mod info;
mod instruction;
mod interface;
pub mod limits;
mod module;
mod operations;
mod scalar;
mod stages;
mod survey;

use std::hash::{DefaultHasher, Hash, Hasher};

pub use spirv::{BuiltIn, Dim};

pub use self::atomic::Atomic;
pub use self::error::Error;
pub use self::handle::Handle;
pub use self::image::{Filtering, ImageAccess, ImageOperation, ImageType, Lod, Lookup, Texel};
pub use self::info::{
    Binding, Component, Info, Interpolation, QuadShape, ResourceKind, ResourceUse, Sampling,
};
pub use self::interface::{At, Inputs, Outputs, Primitive, Resources};
use self::module::Module;
pub use self::stages::{Capture, Captures, Domain, Modes, PatchLayout, Spacing, Stage, Strips, Wire};
use crate::builder::Bool;

/// The values of specialization constants: pairs of a constant's id and its bits.
type Specialization = [(u32, u64)];

/// One entry point of a module, specialised and known to compile.
pub struct Shader {
    module: Module,
    info: Info,
    digest: u64,
}

impl Shader {
    pub fn new(
        words: &[u32],
        stage: Stage,
        entry: &str,
        specialization: &Specialization,
    ) -> Result<Self, Error> {
        let module = Module::read(words, stage, entry, specialization)?;
        let info = survey::survey(&module)?;
        let mut hasher = DefaultHasher::new();
        (words, stage, entry, specialization).hash(&mut hasher);
        Ok(Self { module, info, digest: hasher.finish() })
    }

    /// Makes the shader read the index of the device where it asks for that of the view.
    pub fn with_view_from_device(mut self) -> Self {
        self.module.has_view_from_device = true;
        self.digest = !self.digest;
        self
    }

    pub fn info(&self) -> &Info {
        &self.info
    }

    /// Where the outputs lie, if it is a tessellation control shader.
    pub fn patch_layout(&self) -> &PatchLayout {
        &self.module.patch_layout
    }

    /// A hash of all that the shader was made from.
    pub fn digest(&self) -> u64 {
        self.digest
    }

    /// The lanes that run the shader. Straight code may run in all. But a lane that only fills the vector has inputs
    /// that the application never meant, on which a loop might not end, and must not be counted in its subgroup.
    fn running_lanes<'b>(&self, covered: Bool<'b>) -> Bool<'b> {
        let info = &self.info;
        if !info.has_loops && !info.uses_subgroups {
            return covered.builder().bool(true);
        }
        let needs_helpers =
            self.module.stage == Stage::Fragment && (info.uses_derivatives || info.uses_subgroups);
        if needs_helpers { whole_quads(covered) } else { covered }
    }

    /// A shader that uses subgroups needs a builder of eight lanes.
    pub fn emit<'b>(&self, inputs: &dyn Inputs<'b>, resources: &dyn Resources<'b>) -> Outputs<'b> {
        let running = self.running_lanes(inputs.covered());
        emit::emit(&self.module, &self.info, running, inputs, resources, budget::Budget::default())
            .expect("the survey took the same walk and met no error")
            .0
    }
}

/// True in all four lanes of each quad in which one is.
fn whole_quads(lanes: Bool<'_>) -> Bool<'_> {
    let bits = lanes.ballot();
    let pairs = bits | (bits >> 1);
    Bool::from_ballot(pairs | (pairs >> 2)).permute(|lane| lane & !3)
}
