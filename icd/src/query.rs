//! `VkQueryPool`, for occlusion and timestamp queries.

use std::ffi::c_void;
use std::sync::atomic::{AtomicU64, Ordering};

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

#[derive(Default)]
pub(crate) struct Query {
    value: AtomicU64,
    available: Since,
}

impl Query {
    /// The caller notifies the monitor.
    pub(crate) fn finish(&self, value: u64, time: Time) {
        self.value.store(value, Ordering::SeqCst);
        self.available.raise(time);
    }

    fn result(&self, time: Time) -> Option<u64> {
        self.available.is_raised_at(time).then(|| self.value.load(Ordering::SeqCst))
    }
}

pub(crate) struct QueryPool {
    queries: Vec<Query>,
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
    pub(crate) fn range(&self, first: u32, count: u32) -> &[Query] {
        let rest = self.queries.get(first as usize..).unwrap_or_default();
        &rest[..rest.len().min(count as usize)]
    }

    pub(crate) fn reset(&self, first: u32, count: u32) {
        for query in self.range(first, count) {
            query.available.lower();
        }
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
        for (index, query) in self.range(request.first, request.count).iter().enumerate() {
            let offset = index.saturating_mul(request.stride as usize);
            let result = query.result(time);
            all_available &= result.is_some();
            if let Some(value) = result.or(request.flags.contains(Flags::PARTIAL).then_some(0)) {
                write(offset, &value.to_le_bytes()[..width]);
            }
            if request.flags.contains(Flags::WITH_AVAILABILITY) {
                write(offset.saturating_add(width), &u64::from(result.is_some()).to_le_bytes()[..width]);
            }
        }
        all_available
    }
}

fn create_pool(info: &vk::QueryPoolCreateInfo, pool: &mut vk::QueryPool) -> Result<()> {
    if !matches!(info.query_type, vk::QueryType::OCCLUSION | vk::QueryType::TIMESTAMP) {
        return Err(Error::missing_feature(&format!("{:?} queries", info.query_type)));
    }
    let queries = collect((0..info.query_count).map(|_| Query::default()))?;
    *pool = QueryPool { queries }.into_handle()?;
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
        pool.range(first, count).iter().position(|query| query.result(now).is_none())
    };
    if flags.contains(Flags::WAIT) {
        // Only once the queue is idle can we tell that no submitted work ends a query.
        monitor.wait(FOREVER, || unavailable().is_none() || monitor.progress.is_idle(), || None)?;
        let obstacle = || {
            let query = first as usize + unavailable().filter(|_| monitor.progress.is_idle())?;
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
