//! An output that two threads share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{GiveUp, Lost, Output};
use crate::clock::lock;
use crate::picture::Placement;
use crate::scenario::Size;

/// A swapchain's way to its window, which can be closed while the presentation thread waits on it.
pub(crate) struct Port {
    output: Mutex<Option<Box<dyn Output>>>,
    closing: AtomicBool,
}

impl Port {
    pub(crate) fn new(output: Box<dyn Output>) -> Self {
        Self { output: Mutex::new(Some(output)), closing: AtomicBool::new(false) }
    }

    /// After this the window system's objects are untouched, so the program may destroy them.
    pub(crate) fn close(&self) {
        self.closing.store(true, Ordering::SeqCst);
        lock(&self.output).take();
    }

    pub(crate) fn is_closing(&self) -> bool {
        self.closing.load(Ordering::SeqCst)
    }

    pub(crate) fn send(&self, image: u32, placement: Option<Placement>) -> Result<(), Lost> {
        self.with_output(|output, give_up| {
            output.place(placement);
            output.send(image as usize, give_up)
        })
    }

    pub(crate) fn send_nothing(&self) {
        if let Some(output) = lock(&self.output).as_mut() {
            output.send_nothing();
        }
    }

    pub(crate) fn confirm(&self) -> Result<Option<Size>, Lost> {
        self.with_output(|output, give_up| output.confirm(give_up))
    }

    fn with_output<T>(
        &self,
        work: impl FnOnce(&mut dyn Output, GiveUp) -> Result<T, Lost>,
    ) -> Result<T, Lost> {
        let mut output = lock(&self.output);
        let output = output.as_deref_mut().ok_or_else(|| Lost::because("the swapchain is destroyed"))?;
        work(output, &|| self.is_closing())
    }

    pub(crate) fn held_images(&self) -> Result<Vec<usize>, Lost> {
        lock(&self.output).as_mut().map_or(Ok(Vec::new()), |output| output.held_images())
    }
}

impl std::fmt::Debug for Port {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Port").field("closing", &self.closing).finish_non_exhaustive()
    }
}
