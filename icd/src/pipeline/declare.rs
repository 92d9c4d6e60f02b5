//! How a kind of change is declared.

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

/// Nothing reads an element past the device's limit, so a change to one is dropped.
pub(super) fn change_at<T>(elements: &mut [T], index: u32, change: impl FnOnce(&mut T)) {
    if let Some(element) = elements.get_mut(index as usize) {
        change(element);
    }
}
