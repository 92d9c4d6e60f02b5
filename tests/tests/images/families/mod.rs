//! The families of formats that have rules of their own.

mod compressed;
mod depth;
mod mobile;
mod ycbcr;
