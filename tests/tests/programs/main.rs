//! Real programs, unchanged, each compared with its picture on another driver.
//! The wgpu program has a crate of its own, `tests/wgpu`, so that only its test builds wgpu.

mod chromium;
mod mpv;
mod sanitizer;
