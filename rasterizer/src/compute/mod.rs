//! Compute dispatches.

use crate::binding::{Bindings, Program};
use crate::{Error, Renderer};

pub const MAX_WORKGROUP_COUNT: u32 = 65535;

/// One dispatch.
pub struct Dispatch<'a> {
    pub program: &'a Program,
    pub bindings: &'a Bindings,
    /// The first workgroup.
    pub base: [u32; 3],
    pub count: [u32; 3],
    /// Names the pipeline in [`Error::Aborted`].
    pub label: u64,
}

impl Renderer {
    /// Runs all the workgroups and waits for them.
    pub fn dispatch(&mut self, _dispatch: &Dispatch) -> Result<(), Error> {
        unreachable!("no Shader can be made yet")
    }
}
