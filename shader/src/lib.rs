//! The machine-independent half of the compiler: one small IR, and all that makes, improves or runs it.
//!
//! ```text
//! spirv ──────────┐
//! math ───────────┼─> builder ─> ir ─> passes ─> interpreter, or the jit
//! the rasterizer ─┘
//! ```
//!
//! Start at [`ir`]. [`spirv`], [`math`] and the rasterizer write routines with the [`builder`]. The [`passes`] turn
//! them into a form that a vector processor can run, and the [`interpreter`] says what they mean.
//!
//! It touches nothing outside itself: no file, clock, thread or Vulkan handle. The exception is the memory that an
//! interpreted routine loads and stores, and that is its only `unsafe` code.
#![deny(unsafe_code)]

pub mod builder;
#[allow(unsafe_code)]
pub mod interpreter;
pub mod ir;
pub mod math;
pub mod passes;
pub mod spirv;
