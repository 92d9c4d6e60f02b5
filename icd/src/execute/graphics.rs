//! The rasterizer's pipeline for the next draw, from the shaders and the state that are bound.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tickpipe_rasterizer::state::{ColorLocations, Pipeline};

use crate::error::{Error, Result};
use crate::pipeline::recipe::{Recipe, RecipeChange};

/// Past this many recipes all are forgotten, which bounds memory.
const MOST_KNOWN: usize = 4096;

#[derive(Default)]
pub(super) struct Graphics<'a> {
    /// That of the bound `VkPipeline`, if it leaves nothing of the recipe to commands.
    ready: Option<&'a Arc<Pipeline>>,
    recipe: Recipe,
    /// What the recipe makes, until it changes.
    made: Option<Arc<Pipeline>>,
    /// A recipe that comes back must give the same pipeline, or the rasterizer would plan its draws anew.
    known: FxHashMap<Recipe, Arc<Pipeline>>,
}

impl<'a> Graphics<'a> {
    pub(super) fn bind(&mut self, ready: Option<&'a Arc<Pipeline>>, changes: &[RecipeChange]) {
        self.ready = ready;
        changes.iter().for_each(|change| self.change(change));
    }

    pub(super) fn change(&mut self, change: &RecipeChange) {
        change.apply(&mut self.recipe);
        self.made = None;
    }

    /// A mapping of outputs to attachments lasts for one pass.
    pub(super) fn begin_pass(&mut self) {
        self.change(&RecipeChange::ColorLocations(ColorLocations::default()));
    }

    #[inline]
    pub(super) fn pipeline(&mut self) -> Result<&Arc<Pipeline>> {
        match self.ready {
            Some(ready) => Ok(ready),
            None => self.follow_recipe(),
        }
    }

    fn follow_recipe(&mut self) -> Result<&Arc<Pipeline>> {
        if self.made.is_none() {
            self.made = self.known.get(&self.recipe).cloned().or_else(|| self.make());
        }
        self.made
            .as_ref()
            .ok_or_else(|| Error::misuse("a draw is recorded with no pipeline or vertex shader bound"))
    }

    fn make(&mut self) -> Option<Arc<Pipeline>> {
        if self.known.len() >= MOST_KNOWN {
            self.known.clear();
        }
        let made = self.recipe.make()?;
        self.known.insert(self.recipe.clone(), Arc::clone(&made));
        Some(made)
    }
}
