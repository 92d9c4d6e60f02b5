//! Containers that report a failed allocation.

use std::ops::Deref;

use crate::error::Result;

/// Like `Iterator::collect`.
pub(crate) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    try_collect(items.into_iter().map(Ok))
}

/// Like [`collect`], but ends at the first error.
pub(crate) fn try_collect<T>(items: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (items, mut list) = (items.into_iter(), Vec::new());
    list.try_reserve_exact(items.size_hint().0)?;
    for item in items {
        list.try_reserve(1)?;
        list.push(item?);
    }
    Ok(list)
}

/// Like `Box`.
pub(crate) struct Boxed<T>(Vec<T>);

impl<T> Boxed<T> {
    pub(crate) fn new(value: T) -> Result<Self> {
        let mut storage = Vec::new();
        storage.try_reserve_exact(1)?;
        storage.push(value);
        Ok(Self(storage))
    }
}

impl<T> Deref for Boxed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0[0]
    }
}
