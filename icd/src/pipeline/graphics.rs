//! Graphics pipelines, whole or as libraries.

use std::sync::Arc;

use tickpipe_rasterizer::state;

use super::changes::Changes;
use super::recipe::{Recipe, RecipeChange, Slot};
use super::{Kind, Pipeline, parts};
use crate::descriptor::PipelineLayout;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, array, extension};
use crate::vk::{self, GraphicsPipelineLibraryFlagsEXT as Parts};

pub(crate) struct GraphicsPipeline {
    pub(crate) changes: Changes,
    /// What its recipe makes, if commands have no say in that.
    pub(crate) ready: Option<Arc<state::Pipeline>>,
}

impl GraphicsPipeline {
    pub(super) unsafe fn new(
        info: &vk::GraphicsPipelineCreateInfo,
        flags: vk::PipelineCreateFlags2,
        label: u64,
    ) -> Result<Self> {
        let is_library = flags.contains(vk::PipelineCreateFlags2::LIBRARY_KHR);
        let mut changes = Changes::default();
        if !is_library {
            changes.recipe.extend([RecipeChange::Label(label), RecipeChange::SampleShadingFrom(None)]);
            changes.recipe.extend(Slot::ALL.map(|slot| RecipeChange::Shader(slot, None)));
        }
        // SAFETY: the create info is valid, and the libraries that it names are alive.
        unsafe {
            let libraries = extension::<vk::PipelineLibraryCreateInfoKHR>(info.next)
                .map_or(&[][..], |it| array(it.libraries, it.library_count));
            for library in libraries.iter().map(|&library| Pipeline::get(library)) {
                let Kind::Graphics(graphics) = &library.kind else {
                    return Err(Error::misuse(format!("{library} is not a graphics pipeline library")));
                };
                changes.append(&graphics.changes);
            }
            if let Some(layout) = (!is_library).then(|| PipelineLayout::get_optional(info.layout)).flatten() {
                adopt_layout(&mut changes, layout)?;
            }
            let own_parts = match extension::<vk::GraphicsPipelineLibraryCreateInfoEXT>(info.next) {
                Some(named) => named.flags,
                None if is_library || !libraries.is_empty() => Parts::empty(),
                None => Parts::all(),
            };
            parts::read(info, flags, own_parts, &mut changes)?;
        }
        if is_library {
            return Ok(Self { changes, ready: None });
        }
        let mut recipe = Recipe::default();
        changes.recipe.iter().for_each(|change| change.apply(&mut recipe));
        let made = recipe.make().ok_or_else(|| Error::misuse("a graphics pipeline has no vertex shader"))?;
        if changes.leaves_recipe_open {
            return Ok(Self { changes, ready: None });
        }
        // No later pipeline may count on state that this one fixes, so only the result need be kept.
        Ok(Self { changes: Changes { recipe: Vec::new(), ..changes }, ready: Some(made) })
    }
}

/// A library's layout may lack the sets that it does not use, but the place of a dynamic offset depends on all.
fn adopt_layout(changes: &mut Changes, layout: &PipelineLayout) -> Result<()> {
    for change in &mut changes.recipe {
        if let RecipeChange::Shader(_, Some(program)) = change {
            let unfit = |problem| Error::misuse(format!("cannot link a pipeline library: {problem}"));
            *program = Arc::new(program.with_layout(&layout.layout).map_err(unfit)?);
        }
    }
    Ok(())
}
