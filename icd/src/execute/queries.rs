//! Queries on the queue's thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::command::QueryCommand;
use crate::ffi::Shared;
use crate::query::QueryPool;
use crate::sync::Monitor;

#[derive(Default)]
pub(super) struct Queries {
    /// The samples that have passed in the active occlusion query.
    occlusion: Option<Arc<AtomicU64>>,
    /// Queries that ended inside the open pass, whose draws are not finished yet.
    deferred: Vec<Ended>,
}

struct Ended {
    pool: Shared<QueryPool>,
    query: u32,
    /// With multiview a query takes a slot for each view.
    views: u32,
    measure: Measure,
}

enum Measure {
    Samples(Arc<AtomicU64>),
    Time,
}

impl Queries {
    pub(super) fn occlusion_counter(&self) -> Option<Arc<AtomicU64>> {
        self.occlusion.clone()
    }

    /// `open_pass` holds the number of views of the pass that is open.
    pub(super) fn apply(
        &mut self,
        pool: &Shared<QueryPool>,
        command: &QueryCommand,
        open_pass: Option<u32>,
        monitor: &Monitor,
    ) {
        let (query, measure) = match *command {
            QueryCommand::Reset { first, count } => return pool.reset(first, count),
            QueryCommand::Begin => return self.occlusion = Some(Arc::default()),
            QueryCommand::CopyResults(request, target) => {
                // Earlier queries are finished by now, so there is nothing to wait for.
                pool.write_results(request, monitor.work.now(), |offset, bytes| target.write(offset, bytes));
                return;
            }
            QueryCommand::End(query) => (query, Measure::Samples(self.occlusion.take().unwrap_or_default())),
            QueryCommand::Timestamp(query) => (query, Measure::Time),
        };
        self.deferred.push(Ended {
            pool: Shared::clone(pool),
            query,
            views: open_pass.unwrap_or(1),
            measure,
        });
        if open_pass.is_none() {
            self.finish_deferred(monitor);
        }
    }

    /// The first view's slot gets the whole result and the others zero, as the specification allows.
    pub(super) fn finish_deferred(&mut self, monitor: &Monitor) {
        if self.deferred.is_empty() {
            return;
        }
        let now = monitor.work.now();
        for Ended { pool, query, views, measure } in self.deferred.drain(..) {
            let mut value = match measure {
                Measure::Samples(counter) => counter.load(Ordering::Relaxed),
                Measure::Time => now.as_nanos(),
            };
            for slot in pool.range(query, views) {
                slot.finish(std::mem::take(&mut value), now);
            }
        }
        monitor.notify();
    }
}
