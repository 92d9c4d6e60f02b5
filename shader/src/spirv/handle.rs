//! How a shader names a descriptor.

use super::info::{Binding, ResourceKind, ResourceUse};
use crate::builder::U32;

/// One descriptor. The element is the same in all active lanes, but may be out of range.
#[derive(Clone, Copy)]
pub struct Handle<'b> {
    pub binding: Binding,
    pub element: U32<'b>,
    /// The module gives the element as a constant.
    pub(super) is_fixed: bool,
}

impl Handle<'_> {
    /// Its entry in `Info::resources`.
    pub fn usage(self, kind: ResourceKind) -> ResourceUse {
        ResourceUse {
            binding: self.binding,
            kind,
            element: self.element.constant().filter(|_| self.is_fixed),
        }
    }
}
