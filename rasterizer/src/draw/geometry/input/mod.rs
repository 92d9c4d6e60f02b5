//! What goes into the vertex shader: which vertices a draw names, and their attributes.

pub(in crate::draw) mod assemble;
pub(super) mod distinct;
pub(super) mod fetch;
