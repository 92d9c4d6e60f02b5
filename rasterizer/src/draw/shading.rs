//! A shading routine, and which liberties a tile may take with its work.
//!
//! These are the largest routines, and only tiles need them. So a draw just places an [`Order`], and the workers
//! compile a batch's orders side by side while its geometry is done.

use std::sync::{Arc, OnceLock};

use tickpipe_jit::{Executor, Routine};
use tickpipe_shader::builder::Lanes;
use tickpipe_shader::passes::Quads;
use tickpipe_shader::spirv::{BuiltIn, Info, Sampling};

use super::geometry::output::varyings::Varyings;
use super::pixel::shade::ShadeKey;
use crate::Error;
use crate::binding::Program;
use crate::routines::Routines;

/// The sizes from which a shader costs several times as much as looking for hidden fragments, and as merging entries.
const WORTH_SPARING: u32 = 100;
const WORTH_MERGING: u32 = 400;

pub(super) struct Shading {
    pub routine: Routine,
    pub sparing: Sparing,
    pub is_worth_sparing: bool,
    /// If the routine takes merged entries: the words of a record that must be the same all over a vector.
    pub merges: Option<Vec<usize>>,
}

/// What may go unshaded if a later triangle overwrites it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sparing {
    /// Shading does more than write colours.
    Nothing,
    /// The shader could tell if some of an entry's samples were missing.
    Entries,
    Samples,
}

pub(super) struct Order {
    key: ShadeKey,
    program: Arc<Program>,
    executor: Executor,
    result: Arc<OnceLock<Shading>>,
}

/// Gives a place that is filled by the time that all `orders` are. `key` says whether merging may pay for this draw.
pub(super) fn order(
    mut key: ShadeKey,
    program: &Arc<Program>,
    routines: &mut Routines,
    orders: &mut Vec<Order>,
) -> Result<Arc<OnceLock<Shading>>, Error> {
    let info = program.info();
    key.is_merged &= info.size >= WORTH_MERGING
        && key.entries.lanes == Lanes::Sixteen
        && !(info.writes_memory || key.updates_list || key.smooth_line_word.is_some());
    let result = routines.kept(&key, || Ok(OnceLock::new()))?;
    if result.get().is_none() && !orders.iter().any(|order| Arc::ptr_eq(&order.result, &result)) {
        let (program, executor) = (Arc::clone(program), routines.executor());
        orders.push(Order { key, program, executor, result: Arc::clone(&result) });
    }
    Ok(result)
}

impl Order {
    pub(super) fn fill(self) -> Result<(), Error> {
        let Self { mut key, program, executor, result } = self;
        let info = program.info();
        let mut routine = Routine::compile(key.build(&program), executor)?;
        let is_entangled = info.uses_subgroups || routine.quads() == Quads::Entangled;
        if is_entangled && std::mem::take(&mut key.is_merged) {
            routine = Routine::compile(key.build(&program), executor)?;
        }
        result.get_or_init(|| Shading {
            routine,
            sparing: sparing(&key, info, is_entangled),
            is_worth_sparing: info.size >= WORTH_SPARING,
            merges: key.is_merged.then(|| Varyings::read_by(Some(info)).flat_words()),
        });
        Ok(())
    }
}

fn sparing(key: &ShadeKey, info: &Info, is_entangled: bool) -> Sparing {
    let may_use_centroid =
        info.uses_interpolation_functions || info.inputs.iter().any(|it| it.sampling == Sampling::Centroid);
    let sees_coverage = info.sees_helpers
        || info.reads(BuiltIn::SampleMask)
        || may_use_centroid && key.entries.samples.are_off_centre();
    let has_tests = key.tests != Default::default() || key.updates_list;
    if has_tests || info.writes_memory || key.own_attachments != Default::default() {
        Sparing::Nothing
    } else if is_entangled || sees_coverage {
        Sparing::Entries
    } else {
        Sparing::Samples
    }
}
