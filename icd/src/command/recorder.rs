//! The inside of a command buffer.

use std::sync::Arc;

use super::{Command, Recording, Setting};
use crate::descriptor::DescriptorSet;
use crate::error::{Error, Result};
use crate::ffi::Shared;
use crate::host_memory::{self, Boxed};
use crate::physical_device::limits::MAX_NESTING;
use crate::render_pass;

#[derive(Default)]
pub(super) struct Recorder {
    commands: Vec<Command>,
    finished: Option<Recording>,
    /// `vkCmd*` commands return nothing, so the first error waits for `vkEndCommandBuffer`.
    error: Option<Error>,
    /// How many levels of secondary buffers lie below this one.
    pub(super) depth: u32,
    pub(super) render_pass: Option<render_pass::Instance>,
    /// The latest push descriptors for graphics, and for compute.
    pub(super) pushed_sets: [Option<Shared<DescriptorSet>>; 2],
}

impl Recorder {
    /// Inlined, so that the command is built where it will lie.
    #[inline]
    pub(super) fn push(&mut self, command: Command) {
        if self.make_room() {
            self.commands.push(command);
        }
    }

    fn make_room(&mut self) -> bool {
        if self.error.is_some() {
            return false;
        }
        let room = self.commands.try_reserve(1).map_err(Error::from).and_then(|()| host_memory::check());
        room.map_err(|error| self.fail(error)).is_ok()
    }

    /// Records a command whose payload needs an allocation, which may fail.
    pub(super) fn push_boxed<T>(&mut self, command: fn(Boxed<T>) -> Command, payload: T) {
        match Boxed::new(payload) {
            Ok(boxed) => self.push(command(boxed)),
            Err(error) => self.fail(error),
        }
    }

    pub(super) fn set(&mut self, setting: Setting) {
        self.push(Command::Set(setting));
    }

    pub(super) fn execute(&mut self, recording: Recording, its_depth: u32) {
        if its_depth > MAX_NESTING {
            return self.fail(Error::misuse(format!(
                "secondary command buffers are nested over {MAX_NESTING} deep"
            )));
        }
        self.depth = self.depth.max(its_depth + 1);
        self.push(Command::Execute(recording));
    }

    /// The commands are of no more use, and their memory may be what is lacking.
    pub(super) fn fail(&mut self, error: Error) {
        self.commands = Vec::new();
        self.error.get_or_insert(error);
    }

    /// Records something that can go wrong.
    pub(super) fn attempt(&mut self, record: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = record(self) {
            self.fail(error);
        }
    }

    /// Unless asked to release it, this keeps the list's memory for the next recording.
    pub(super) fn reset(&mut self, release_memory: bool) {
        let previous = std::mem::take(self);
        if !release_memory {
            self.commands = previous.finished.and_then(Arc::into_inner).unwrap_or(previous.commands);
            self.commands.clear();
        }
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        let Self { commands, error, depth, .. } = std::mem::take(self);
        self.depth = depth;
        self.finished = error.is_none().then(|| Arc::new(commands));
        error.map_or(Ok(()), Err)
    }

    pub(super) fn recording(&self) -> Option<Recording> {
        self.finished.clone()
    }
}
