//! The harness for tests that use the driver from outside, as programs do.
//!
//! ```no_run
//! use tickpipe_tests::*;
//!
//! let gpu = gpu();
//! let numbers = gpu.buffer(&[1_u32, 2, 3]);
//! let source = "layout(binding = 0) buffer Numbers { uint numbers[]; };
//!               void main() { numbers[gl_GlobalInvocationID.x] *= 2; }";
//! dispatch(&gpu, &compute_shader(source), &[Binding::Storage(&numbers)], [3, 1, 1]);
//! assert_eq!(numbers.read::<u32>(), [2, 4, 6]);
//! ```
//!
//! Tests reach the driver through the system's loader, with the validation layer on. They use the
//! library that cargo built beside them, or the driver whose manifest `TEST_DRIVER` names.

mod child;
mod chromium;
mod device;
mod files;
mod picture;
mod process;
mod reference;
mod screen;
mod servers;
mod shaders;
mod wayland;
mod x11;

pub use child::{Child, Outcome};
pub use chromium::dump_page;
pub use device::{
    FULL_SCREEN_TRIANGLE, dispatch, draw_full_screen, driver, gpu, gpu_having, gpu_with, library,
    maintained_gpu, manifest, newer_gpu, open, options,
};
pub use files::scratch_directory;
pub use picture::Picture;
pub use process::{die_with_parent, keep_to_one_core};
pub use reference::{lavapipe_manifest, program_on};
pub use screen::{MILLISECOND, Screen, cycles_between, scenario, times_of};
pub use servers::{Weston, Xvfb, wait_until};
pub use shaders::{assemble, compute_shader, fragment_shader, glsl, shader_for, vertex_shader};
pub use tickpipe_client::prelude::*;
pub use wayland::WaylandWindow;
pub use x11::{XClient, XWindow};
