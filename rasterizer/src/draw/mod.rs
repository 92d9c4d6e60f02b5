//! Passes and draws.

mod command;

pub use command::{Attachment, Clear, Draw, Indices, Load, Pass, Resolve};

use crate::{Error, Renderer};

#[derive(Default)]
pub(crate) struct Drawing {}

impl Renderer {
    pub fn begin_pass(&mut self, _pass: &Pass) -> Result<(), Error> {
        unimplemented!()
    }

    pub fn draw(&mut self, _draw: &Draw<'_>) -> Result<(), Error> {
        unimplemented!()
    }

    pub fn clear_attachment(&mut self, _clear: &Clear) -> Result<(), Error> {
        unimplemented!()
    }

    /// Finishes the draws so far and writes the attachments to their images; the pass stays open.
    /// It is costly: it is for barriers inside a pass. Outside a pass it does nothing.
    pub fn flush_pass(&mut self) -> Result<(), Error> {
        unimplemented!()
    }

    pub fn end_pass(&mut self) -> Result<(), Error> {
        unimplemented!()
    }
}
