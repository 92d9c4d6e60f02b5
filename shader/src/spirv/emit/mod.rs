//! Emits one entry point into a caller's builder, with calls inlined and every value split into scalars.

mod control;
mod dominators;
mod images;
mod instructions;
mod lanes;
mod memory;
mod pointer;
mod primitives;
mod reductions;
mod values;

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;

use self::control::{Cursor, Join, Task};
use self::dominators::{Dominators, Point};
use self::memory::{Part, SharedMemory};
use self::values::Entry;
use super::budget::Budget;
use super::error::Result;
use super::instruction::{Id, IdMap};
use super::module::Module;
use super::{Atomic, Binding, Handle, Info, Inputs, Outputs, Resources, Stage};
use crate::builder::{Array, Bool, Builder, Ptr, U32, Variable, Words};

/// Its methods are spread over the files of this folder.
struct Emitter<'m, 'b> {
    module: &'m Module,
    b: &'b Builder,
    inputs: &'m dyn Inputs<'b>,
    resources: &'m dyn Resources<'b>,
    budget: Budget,
    /// What the shader has turned out to use. Its lists are unsorted and have repeats.
    found: Info,

    values: IdMap<Entry<'b>>,
    /// False in lanes that have been killed, terminated or demoted.
    alive: Variable<'b, Bool<'b>>,
    private_bytes: u32,
    local_parts: Vec<Part<'b>>,
    /// The constants that have been indexed at run time.
    tables: FxHashMap<Id, Ptr<'b>>,
    /// These two also grow when a pointer is used as a plain value.
    shared: RefCell<SharedMemory>,
    pointed_buffers: RefCell<Vec<Binding>>,
    /// These two name a variable by its index among the module's globals.
    output_arrays: Vec<(usize, Array<'b>)>,
    written_outputs: FxHashSet<(usize, usize)>,

    tasks: Vec<(Cursor, Task<'b>)>,
    /// The open joins, by block or function.
    joins: FxHashMap<Id, Join<'b>>,
    /// How many constructs of IR are open.
    depth: u32,
    dominators: Dominators,
    point: Point,
    /// The latest copy of each block.
    entered: IdMap<Point>,
}

/// The outputs are zero in lanes that are not `running`.
pub(super) fn emit<'b>(
    module: &Module,
    surveyed: &Info,
    running: Bool<'b>,
    inputs: &dyn Inputs<'b>,
    resources: &dyn Resources<'b>,
    budget: Budget,
) -> Result<(Outputs<'b>, Info)> {
    let b = running.builder();
    let workgroup_size = if module.stage == Stage::Compute { module.workgroup_size()? } else { [1; 3] };
    let mut emitter = Emitter {
        module,
        b,
        inputs,
        resources,
        budget,
        found: Info { workgroup_size, ..Info::default() },
        values: IdMap::new(module.bound),
        alive: b.variable(b.bool(true)),
        private_bytes: 0,
        local_parts: Vec::new(),
        tables: FxHashMap::default(),
        shared: RefCell::default(),
        pointed_buffers: RefCell::new(surveyed.pointed_buffers.clone()),
        output_arrays: Vec::new(),
        written_outputs: FxHashSet::default(),
        tasks: Vec::new(),
        joins: FxHashMap::default(),
        depth: 0,
        dominators: Dominators::new(),
        point: Point::default(),
        entered: IdMap::new(module.bound),
    };
    emitter.declare_globals()?;
    b.begin_if(running);
    emitter.walk(module.entry.function.unwrap_or_default())?;
    b.end();
    emitter.found.shared_bytes = emitter.shared.get_mut().bytes;
    emitter.note_pointed_buffers();
    emitter.check_workgroup_bytes()?;
    let alive = if emitter.found.discards { emitter.alive.get() } else { b.bool(true) };
    let words = emitter.read_outputs(|word| emitter.written_outputs.contains(&word));
    Ok((Outputs { alive, words }, emitter.found))
}

impl<'b> Emitter<'_, 'b> {
    /// False in lanes that only help their neighbours or fill the vector.
    fn is_real(&self) -> Bool<'b> {
        self.inputs.covered() & self.alive.get()
    }

    /// Runs a write to memory in the real lanes alone.
    fn without_helpers<T>(&mut self, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<()> {
        if self.module.stage == Stage::Compute {
            return write(self).map(drop);
        }
        self.b.begin_if(self.is_real());
        write(self)?;
        self.b.end();
        Ok(())
    }

    /// Runs an atomic, which helpers only read. Vulkan leaves open what they get, but a loop that tries
    /// until it succeeds must end for them too. So a helper's compare-exchange always seems to.
    fn atomically(
        &mut self,
        atomic: Atomic<'b>,
        apply: impl Fn(&mut Self, Atomic<'b>) -> Result<Words<'b>>,
    ) -> Result<Words<'b>> {
        if self.module.stage == Stage::Compute || atomic.op == Op::AtomicLoad {
            return apply(self, atomic);
        }
        let old = self.variables(atomic.scalar.words() as u32);
        self.b.begin_if(self.is_real());
        old.set(&apply(self, atomic)?);
        self.b.begin_else();
        match atomic.op {
            Op::AtomicCompareExchange => old.set(&atomic.comparator),
            _ => old.set(&apply(self, Atomic { op: Op::AtomicLoad, ..atomic })?),
        }
        self.b.end();
        Ok(old.get())
    }

    /// Runs an access that gives `length` words, once for each `key` that some lane has. Each turn serves all the lanes
    /// that agree with the first, so the key that it is given is uniform.
    fn for_each_key(
        &mut self,
        key: U32<'b>,
        length: u32,
        access: impl FnOnce(&mut Self, U32<'b>) -> Words<'b>,
    ) -> Words<'b> {
        let (b, results) = (self.b, self.variables(length));
        b.repeat(|done| {
            let chosen = key.first_active();
            b.when(key.eq(chosen), || {
                results.set(&access(self, chosen));
                b.exit(done);
            });
        });
        results.get()
    }

    /// Runs an access that gives `length` words, for each descriptor that the lanes name.
    fn for_each_descriptor(
        &mut self,
        handle: Handle<'b>,
        length: u32,
        access: impl FnOnce(&mut Self, Handle<'b>) -> Words<'b>,
    ) -> Words<'b> {
        if handle.is_fixed || !self.module.has_non_uniform_indices {
            return access(self, handle);
        }
        self.for_each_key(handle.element, length, |this, element| access(this, Handle { element, ..handle }))
    }
}
