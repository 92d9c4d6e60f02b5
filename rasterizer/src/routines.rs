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

type Table<Key> = FxHashMap<Key, Arc<Routine>>;

impl Routines {
    pub(crate) fn new(executor: Executor) -> Self {
        Self { executor, tables: FxHashMap::default() }
    }

    /// As many as one of the processor's vectors has.
    pub(crate) fn native_lanes(&self) -> Lanes {
        if self.executor == Executor::Avx2 { Lanes::Eight } else { Lanes::Sixteen }
    }

    /// The routine for `key`, which must hold everything that `build` depends on.
    pub(crate) fn get<Key: Hash + Eq + Clone + Send + 'static>(
        &mut self,
        key: &Key,
        build: impl FnOnce() -> Function,
    ) -> Result<Arc<Routine>, Error> {
        let table = self.tables.entry(TypeId::of::<Key>()).or_insert_with(|| Box::<Table<Key>>::default());
        let table: &mut Table<Key> = table.downcast_mut().expect("tables are filed under their key's type");
        if let Some(routine) = table.get(key) {
            return Ok(Arc::clone(routine));
        }
        if table.len() >= CAPACITY {
            table.clear();
        }
        let routine = Arc::new(Routine::compile(build(), self.executor)?);
        table.insert(key.clone(), Arc::clone(&routine));
        Ok(routine)
    }
}
