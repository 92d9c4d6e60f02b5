//! The lists of changes that pipelines keep.

use super::recipe::RecipeChange;
use super::state::StateChange;

/// What binding a pipeline sets. All other state must stay as it was.
#[derive(Default)]
pub(crate) struct Changes {
    pub(crate) recipe: Vec<RecipeChange>,
    pub(crate) state: Vec<StateChange>,
    /// Whether some of the recipe is left for commands to set.
    pub(super) leaves_recipe_open: bool,
}

impl Changes {
    pub(super) fn append(&mut self, other: &Self) {
        self.recipe.extend_from_slice(&other.recipe);
        self.state.extend_from_slice(&other.state);
        self.leaves_recipe_open |= other.leaves_recipe_open;
    }
}
