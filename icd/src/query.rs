//! `VkQueryPool`.

use std::ffi::c_void;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use smallvec::{SmallVec, smallvec};
use tickpipe_rasterizer::draw::{Count, Tally};
use tickpipe_wsi::Time;

use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Object, api_object, destroy, entry_points};
use crate::host_memory::collect;
use crate::sync::{FOREVER, Monitor, Since};
use crate::vk::{self, QueryResultFlags as Flags};

entry_points! {
    PFN_vkCreateQueryPool => create_pool(_, info, _, pool),
    PFN_vkDestroyQueryPool => destroy::<QueryPool>(_, pool, _),
    PFN_vkResetQueryPool => QueryPool::reset(_, pool, first, count),
    PFN_vkGetQueryPoolResults => get_results(monitor, pool, first, count, size, data, stride, flags),
}

/// What a pool's queries measure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Occlusion,
    Timestamp,
    Statistics(vk::QueryPipelineStatisticFlags),
    Feedback,
    PrimitivesGenerated,
}

impl Kind {
    /// The numbers of one result, if a [`Tally`] has them.
    pub(crate) fn counts(self, stream: u32) -> SmallVec<[Count; 2]> {
        match self {
            Self::Occlusion | Self::Timestamp => SmallVec::new(),
            Self::Statistics(flags) => {
                let all = (0..Tally::STATISTICS)
                    .map(|bit| vk::QueryPipelineStatisticFlags::from_bits_truncate(1 << bit));
                all.filter(|&flag| flags.contains(flag)).map(Count::Statistic).collect()
            }
            Self::Feedback => smallvec![Count::Written { stream }, Count::Needed { stream }],
            Self::PrimitivesGenerated => smallvec![Count::Generated { stream }],
        }
    }

    fn numbers(self) -> usize {
        if matches!(self, Self::Occlusion | Self::Timestamp) { 1 } else { self.counts(0).len() }
    }
}

pub(crate) struct QueryPool {
    pub(crate) kind: Kind,
    available: Vec<Since>,
    /// The numbers of one query, then those of the next.
    values: Vec<AtomicU64>,
}

api_object!(QueryPool, vk::QueryPool, "query pool");

/// Which results to write, and how to lay them out.
#[derive(Clone, Copy)]
pub(crate) struct ResultRequest {
    pub(crate) first: u32,
    pub(crate) count: u32,
    pub(crate) stride: u64,
    pub(crate) flags: Flags,
}

impl QueryPool {
    /// As many of these queries as the pool has.
    pub(crate) fn range(&self, first: u32, count: u32) -> Range<usize> {
        let [start, end] =
            [first, first.saturating_add(count)].map(|at| self.available.len().min(at as usize));
        start..end
    }

    fn values_of(&self, query: usize) -> &[AtomicU64] {
        let numbers = self.kind.numbers();
        &self.values[query * numbers..][..numbers]
    }

    pub(crate) fn reset(&self, first: u32, count: u32) {
        self.available[self.range(first, count)].iter().for_each(Since::lower);
    }

    /// Numbers that `values` lacks are zero. The caller notifies the monitor.
    pub(crate) fn finish(&self, query: usize, values: &[u64], time: Time) {
        for (index, slot) in self.values_of(query).iter().enumerate() {
            slot.store(values.get(index).copied().unwrap_or(0), Ordering::SeqCst);
        }
        self.available[query].raise(time);
    }

    /// Calls `write` with the offset and the bytes of each number. Tells whether all were available.
    pub(crate) fn write_results(
        &self,
        request: ResultRequest,
        time: Time,
        mut write: impl FnMut(usize, &[u8]),
    ) -> bool {
        let width = if request.flags.contains(Flags::_64) { 8 } else { 4 };
        let mut all_available = true;
        for (index, query) in self.range(request.first, request.count).enumerate() {
            let start = index.saturating_mul(request.stride as usize);
            let mut write = |place: usize, value: u64| {
                write(start.saturating_add(place * width), &value.to_le_bytes()[..width])
            };
            let (values, is_available) = (self.values_of(query), self.available[query].is_raised_at(time));
            all_available &= is_available;
            if is_available || request.flags.contains(Flags::PARTIAL) {
                for (place, value) in values.iter().enumerate() {
                    write(place, if is_available { value.load(Ordering::SeqCst) } else { 0 });
                }
            }
            if request.flags.contains(Flags::WITH_AVAILABILITY) {
                write(values.len(), is_available.into());
            }
        }
        all_available
    }
}

fn create_pool(info: &vk::QueryPoolCreateInfo, pool: &mut vk::QueryPool) -> Result<()> {
    let kind = match info.query_type {
        vk::QueryType::OCCLUSION => Kind::Occlusion,
        vk::QueryType::TIMESTAMP => Kind::Timestamp,
        vk::QueryType::PIPELINE_STATISTICS => Kind::Statistics(info.pipeline_statistics),
        vk::QueryType::TRANSFORM_FEEDBACK_STREAM_EXT => Kind::Feedback,
        vk::QueryType::PRIMITIVES_GENERATED_EXT => Kind::PrimitivesGenerated,
        other => return Err(Error::missing_feature(&format!("{other:?} queries"))),
    };
    let available = collect((0..info.query_count).map(|_| Since::default()))?;
    let values = collect((0..available.len() * kind.numbers()).map(|_| AtomicU64::new(0)))?;
    *pool = QueryPool { kind, available, values }.into_handle()?;
    Ok(())
}

#[expect(clippy::too_many_arguments, reason = "those of the Vulkan command")]
unsafe fn get_results(
    monitor: &Monitor,
    pool: &Object<QueryPool>,
    first: u32,
    count: u32,
    size: usize,
    data: *mut c_void,
    stride: vk::DeviceSize,
    flags: Flags,
) -> Result<()> {
    let unavailable = || {
        let now = monitor.clock.now();
        pool.range(first, count).find(|&query| !pool.available[query].is_raised_at(now))
    };
    if flags.contains(Flags::WAIT) {
        // Only once the queue is idle can we tell that no submitted work ends a query.
        monitor.wait(FOREVER, || unavailable().is_none() || monitor.progress.is_idle(), || None)?;
        let obstacle = || {
            let query = unavailable().filter(|_| monitor.progress.is_idle())?;
            Some(format!(
                "vkGetQueryPoolResults is waiting for query {query} of {pool}, which no submitted work ends"
            ))
        };
        monitor.wait(FOREVER, || unavailable().is_none(), obstacle)?;
    } else if monitor.poll(|| unavailable().is_none()).is_err() {
        monitor.check_device()?;
    }
    let request = ResultRequest { first, count, stride, flags };
    let all_available = pool.write_results(request, monitor.clock.now(), |offset, bytes| {
        if offset.saturating_add(bytes.len()) <= size {
            // SAFETY: the application has room for `size` bytes.
            unsafe { data.cast::<u8>().add(offset).copy_from(bytes.as_ptr(), bytes.len()) };
        }
    });
    if all_available { Ok(()) } else { Err(vk::Result::NOT_READY.into()) }
}
