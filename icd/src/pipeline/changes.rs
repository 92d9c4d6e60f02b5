//! How a kind of change is declared, and the lists that pipelines keep.

use super::recipe::RecipeChange;
use super::state::StateChange;

/// Declares an enum of changes from lines of `Variant(values) as DYNAMIC_STATE => what it does`. A change that
/// cannot be dynamic has no `as`.
macro_rules! changes {
    (
        $(#[$attribute:meta])*
        enum $Change:ident applied to ($($target:ident: $Target:ty),*) {
            $($Variant:ident($($value:ident: $Type:ty),*) $(as $name:ident)? => $effect:expr,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone)]
        pub(crate) enum $Change {
            $($Variant($($Type),*),)*
        }

        impl $Change {
            /// The names under which a pipeline declares these changes dynamic.
            #[allow(dead_code, reason = "not every kind of change needs it")]
            pub(super) const NAMES: &[$crate::vk::DynamicState] = &[$($($crate::vk::DynamicState::$name,)?)*];

            #[inline]
            pub(crate) fn apply(&self, $($target: $Target),*) {
                match self.clone() {
                    $(Self::$Variant($($value),*) => $effect,)*
                }
            }

            pub(super) fn is_among(&self, names: &[$crate::vk::DynamicState]) -> bool {
                match self {
                    $(Self::$Variant(..) => false $(|| names.contains(&$crate::vk::DynamicState::$name))?,)*
                }
            }
        }
    };
}
pub(super) use changes;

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
