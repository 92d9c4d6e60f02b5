//! The front end: from SPIR-V to IR.
#![forbid(unsafe_code)]
#![allow(dead_code, unused)]

mod error;
mod info;
mod interface;
pub mod limits;

pub use spirv::BuiltIn;

pub use error::Error;
pub use info::{Binding, Component, Info, Interpolation, ResourceKind, ResourceUse, Sampling, Stage};
pub use interface::{At, Handle, Inputs, Outputs, Resources};

/// The values of specialization constants: pairs of a constant's id and its bits.
pub type Specialization = [(u32, u32)];

pub struct ImageAccess<'b>(crate::builder::U32<'b>);

/// One entry point of a module, specialised and known to compile.
pub struct Shader {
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
        Err(error::error!("the front end is not written yet"))
    }

    pub fn info(&self) -> &Info {
        &self.info
    }

    /// A hash of all that the shader was made from.
    pub fn digest(&self) -> u64 {
        self.digest
    }
}
