//! What command pools and descriptor pools have in common: they own the objects allocated from them.

use std::sync::Mutex;

use rustc_hash::FxHashMap;
use tickpipe_wsi::lock;

use crate::error::Result;
use crate::ffi::{ApiObject, Shared};
use crate::host_memory::try_collect;

pub(crate) struct Pool<T: ApiObject> {
    members: Mutex<FxHashMap<T::Handle, Shared<T>>>,
}

impl<T: ApiObject> Pool<T> {
    pub(crate) fn new() -> Self {
        Self { members: Mutex::default() }
    }

    /// Fills `handles` with new objects. If one cannot be made, none is, and all handles are null.
    pub(crate) fn allocate(
        &self,
        handles: &mut [T::Handle],
        mut make: impl FnMut(usize) -> Result<T>,
    ) -> Result<()> {
        handles.fill(T::Handle::default());
        let mut members = lock(&self.members);
        members.try_reserve(handles.len())?;
        let objects = try_collect((0..handles.len()).map(|index| make(index)?.into_shared()))?;
        for (handle, object) in handles.iter_mut().zip(objects) {
            *handle = object.handle();
            members.insert(*handle, object);
        }
        Ok(())
    }

    pub(crate) fn free(&self, handles: &[T::Handle]) {
        let mut members = lock(&self.members);
        for handle in handles {
            members.remove(handle);
        }
    }

    pub(crate) fn free_all(&self) {
        lock(&self.members).clear();
    }

    pub(crate) fn for_each(&self, mut visit: impl FnMut(&T)) {
        lock(&self.members).values().for_each(|member| visit(member));
    }
}
