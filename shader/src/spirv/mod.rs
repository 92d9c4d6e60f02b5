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
mod survey;

use std::hash::{DefaultHasher, Hash, Hasher};

pub use spirv::{BuiltIn, Dim};

pub use self::error::Error;
pub use self::handle::Handle;
pub use self::image::{Atomic, Filtering, ImageAccess, ImageOperation, ImageType, Lod, Lookup, Texel};
pub use self::info::{Binding, Component, Info, Interpolation, ResourceKind, ResourceUse, Sampling, Stage};
pub use self::interface::{At, Inputs, Outputs, Resources};
use self::module::Module;
use crate::builder::Builder;

/// The values of specialization constants: pairs of a constant's id and its bits.
type Specialization = [(u32, u32)];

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

    pub fn info(&self) -> &Info {
        &self.info
    }

    /// A hash of all that the shader was made from.
    pub fn digest(&self) -> u64 {
        self.digest
    }

    /// A shader that uses subgroups needs a builder of eight lanes.
    pub fn emit<'b>(
        &self,
        b: &'b Builder,
        inputs: &dyn Inputs<'b>,
        resources: &dyn Resources<'b>,
    ) -> Outputs<'b> {
        emit::emit(&self.module, b, inputs, resources, budget::Budget::default())
            .expect("the survey took the same walk and met no error")
            .0
    }
}
