//! Reading a `VkGraphicsPipelineCreateInfo` into changes, by the four parts that a library can hold.
//!
//! The specification lets a pointer dangle when its state cannot matter, for example blend state in a
//! subpass without colour attachments. Such state is not read.

mod fragments;
mod vertices;

use std::ffi::c_void;
use std::sync::Arc;

use tickpipe_rasterizer::binding::Program;

use super::changes::Changes;
use super::recipe::{RecipeChange, Slot};
use super::shader;
use super::state::StateChange;
use crate::descriptor::PipelineLayout;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, array, extension};
use crate::vk::{self, DynamicState, GraphicsPipelineLibraryFlagsEXT as Parts};

/// Adds the `parts` of a valid create info to `changes`, which holds those of its libraries.
pub(super) unsafe fn read(
    info: &vk::GraphicsPipelineCreateInfo,
    flags: vk::PipelineCreateFlags2,
    parts: Parts,
    changes: &mut Changes,
) -> Result<()> {
    if parts.is_empty() {
        return Ok(());
    }
    // SAFETY: the create info is valid, and has each part that is read.
    unsafe {
        let dynamic = or_default(info.dynamic_state);
        let dynamic = array(dynamic.dynamic_states, dynamic.dynamic_state_count);
        changes.leaves_recipe_open |= dynamic.iter().any(|name| RecipeChange::NAMES.contains(name));
        let mut reader = Reader { info, flags, dynamic, changes };
        if parts.contains(Parts::VERTEX_INPUT_INTERFACE) {
            reader.vertex_input()?;
        }
        if parts.contains(Parts::PRE_RASTERIZATION_SHADERS) {
            reader.pre_rasterization()?;
        }
        if parts.contains(Parts::FRAGMENT_SHADER) && reader.can_make_fragments() {
            reader.fragment_shader(parts)?;
        }
        if parts.contains(Parts::FRAGMENT_OUTPUT_INTERFACE) && reader.can_make_fragments() {
            reader.fragment_output()?;
        }
    }
    Ok(())
}

struct Reader<'a> {
    info: &'a vk::GraphicsPipelineCreateInfo,
    flags: vk::PipelineCreateFlags2,
    dynamic: &'a [DynamicState],
    changes: &'a mut Changes,
}

impl Reader<'_> {
    fn is_dynamic(&self, name: DynamicState) -> bool {
        self.dynamic.contains(&name)
    }

    /// Whether a switch is on, or left for a command to turn on.
    fn may_be_on(&self, switch: vk::Bool32, name: DynamicState) -> bool {
        switch != vk::FALSE || self.is_dynamic(name)
    }

    fn can_make_fragments(&self) -> bool {
        !self.changes.state.iter().any(|change| matches!(change, StateChange::RasterizerDiscard(true)))
    }

    /// Keeps those that are not dynamic.
    fn add_state(&mut self, changes: impl IntoIterator<Item = StateChange>) -> Result<()> {
        for change in changes.into_iter().filter(|change| !change.is_among(self.dynamic)) {
            change.check()?;
            self.changes.state.push(change);
        }
        Ok(())
    }

    /// Keeps those that are not dynamic.
    fn add_to_recipe(&mut self, changes: impl IntoIterator<Item = RecipeChange>) -> Result<()> {
        for change in changes.into_iter().filter(|change| !change.is_among(self.dynamic)) {
            change.check()?;
            self.changes.recipe.push(change);
        }
        Ok(())
    }

    /// Adds the create info's shader for a stage, if it has one.
    unsafe fn add_shader(&mut self, slot: Slot) -> Result<Option<Arc<Program>>> {
        // SAFETY: a part with shaders has valid stages.
        let stages = unsafe { array(self.info.stages, self.info.stage_count) };
        if let Some(other) = stages.iter().find(|it| Slot::of(it.stage).is_none()) {
            return Err(Error::missing_feature(&format!("{:?} shaders in a graphics pipeline", other.stage)));
        }
        let Some(stage) = stages.iter().find(|it| Slot::of(it.stage) == Some(slot)) else { return Ok(None) };
        // SAFETY: the stage is valid, and a part with a shader has a layout.
        let program = unsafe { shader::program(stage, PipelineLayout::get(self.info.layout), self.flags) }?;
        self.changes.recipe.push(RecipeChange::Shader(slot, Some(Arc::clone(&program))));
        Ok(Some(program))
    }
}

unsafe fn or_default<T: Copy + Default>(pointer: *const T) -> T {
    // SAFETY: the caller promises a pointer that is null or valid.
    unsafe { pointer.as_ref() }.copied().unwrap_or_default()
}

unsafe fn extension_or_default<T: Copy + Default>(chain: *const c_void) -> T {
    // SAFETY: the caller promises a valid chain.
    unsafe { extension(chain) }.copied().unwrap_or_default()
}
