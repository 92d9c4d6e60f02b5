//! What shaders compute and what they can reach, against values worked out in Rust.

mod arithmetic;
mod containment;
mod control_flow;
mod descriptors;
mod extensions;
mod fragments;
mod function;
mod inactive_lanes;
mod layouts;
mod limits;
mod math;
mod padding;
mod refusals;
mod subgroups;
mod types;
mod workgroups;
