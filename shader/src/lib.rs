//! The machine-independent half of the compiler: one small IR, and all that makes, improves or runs it.
//!
//! [`spirv`] and the rasterizer write routines with the [`builder`]. The [`passes`] turn the resulting
//! [`ir`] into a form that a vector processor can run, and the [`interpreter`] says what it means.

pub mod builder;
pub mod interpreter;
pub mod ir;
pub mod math;
pub mod passes;
pub mod spirv;
