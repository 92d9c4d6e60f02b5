//! The cache of compiled routines.

use std::any::{Any, TypeId};
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tickpipe_jit::{Executor, Routine};
use tickpipe_shader::builder::Lanes;
use tickpipe_shader::ir::Function;

use crate::Error;

/// Routines of one kind that are kept. Past it the kind starts afresh, which bounds memory.
pub(crate) const CAPACITY: usize = 4096;

/// Routines by the state that they were specialised on. Each type of key has a table of its own.
pub(crate) struct Routines {
    executor: Executor,
    tables: FxHashMap<TypeId, Box<dyn Any + Send>>,
}

impl Routines {
    pub(crate) fn new(executor: Executor) -> Self {
        Self { executor, tables: FxHashMap::default() }
    }

    pub(crate) fn executor(&self) -> Executor {
        self.executor
    }

    /// As many as one of the processor's vectors has, but at least the eight that a routine needs.
    pub(crate) fn native_lanes(&self) -> Lanes {
        if matches!(self.executor, Executor::Avx2 | Executor::Neon) { Lanes::Eight } else { Lanes::Sixteen }
    }

    /// The routine for `key`, which must hold everything that `build` depends on.
    pub(crate) fn get<Key: Hash + Eq + Clone + Send + 'static>(
        &mut self,
        key: &Key,
        build: impl FnOnce() -> Function,
    ) -> Result<Arc<Routine>, Error> {
        let executor = self.executor;
        self.kept(key, || Ok(Routine::compile(build(), executor)?))
    }

    /// The same for whatever else is made from a key.
    pub(crate) fn kept<Key: Hash + Eq + Clone + Send + 'static, T: Send + Sync + 'static>(
        &mut self,
        key: &Key,
        make: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Arc<T>, Error> {
        let table = self
            .tables
            .entry(TypeId::of::<(Key, T)>())
            .or_insert_with(|| Box::<FxHashMap<Key, Arc<T>>>::default());
        let table: &mut FxHashMap<Key, Arc<T>> =
            table.downcast_mut().expect("tables are filed under their types");
        if let Some(known) = table.get(key) {
            return Ok(Arc::clone(known));
        }
        if table.len() >= CAPACITY {
            table.clear();
        }
        let made = Arc::new(make()?);
        table.insert(key.clone(), Arc::clone(&made));
        Ok(made)
    }
}
