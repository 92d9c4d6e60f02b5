//! Queries on the queue's thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use smallvec::{SmallVec, smallvec};
use tickpipe_rasterizer::draw::Tally;

use crate::command::QueryCommand;
use crate::ffi::Shared;
use crate::query::{Kind, QueryPool};
use crate::sync::Monitor;

#[derive(Default)]
pub(super) struct Queries {
    /// The samples that have passed in the active occlusion query.
    occlusion: Option<Arc<AtomicU64>>,
    /// The other active queries. They may overlap, so a new tally begins whenever one of them begins or ends.
    counting: Vec<Counting>,
    /// Queries that ended inside the open pass, whose draws are not finished yet.
    deferred: Vec<Ended>,
}

struct Counting {
    kind: Kind,
    stream: u32,
    tallies: Vec<Arc<Tally>>,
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
    Counts(Option<Counting>),
    Time,
}

impl Queries {
    pub(super) fn occlusion_counter(&self) -> Option<Arc<AtomicU64>> {
        self.occlusion.clone()
    }

    pub(super) fn tally(&self) -> Option<Arc<Tally>> {
        self.counting.first()?.tallies.last().cloned()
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
            QueryCommand::Begin { stream } => return self.begin(pool.kind, stream),
            QueryCommand::CopyResults(request, target) => {
                // Earlier queries are finished by now, so there is nothing to wait for.
                pool.write_results(request, monitor.work.now(), |offset, bytes| target.write(offset, bytes));
                return;
            }
            QueryCommand::End { query, stream } => (query, self.end(pool.kind, stream)),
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

    fn begin(&mut self, kind: Kind, stream: u32) {
        if kind == Kind::Occlusion {
            self.occlusion = Some(Arc::default());
        } else {
            self.counting.push(Counting { kind, stream, tallies: Vec::new() });
            self.begin_tally();
        }
    }

    fn end(&mut self, kind: Kind, stream: u32) -> Measure {
        if kind == Kind::Occlusion {
            return Measure::Samples(self.occlusion.take().unwrap_or_default());
        }
        let place = self.counting.iter().rposition(|it| (it.kind, it.stream) == (kind, stream));
        let ended = place.map(|place| self.counting.remove(place));
        self.begin_tally();
        Measure::Counts(ended)
    }

    fn begin_tally(&mut self) {
        let tally = Arc::default();
        self.counting.iter_mut().for_each(|query| query.tallies.push(Arc::clone(&tally)));
    }

    /// The first view's slot gets the whole result and the others zero, as the specification allows.
    pub(super) fn finish_deferred(&mut self, monitor: &Monitor) {
        if self.deferred.is_empty() {
            return;
        }
        let now = monitor.work.now();
        for Ended { pool, query, views, measure } in self.deferred.drain(..) {
            let mut values = match measure {
                Measure::Samples(counter) => smallvec![counter.load(Ordering::Relaxed)],
                Measure::Counts(counting) => counting.map(|it| it.totals()).unwrap_or_default(),
                Measure::Time => smallvec![now.as_nanos()],
            };
            for slot in pool.range(query, views) {
                pool.finish(slot, &std::mem::take(&mut values), now);
            }
        }
        monitor.notify();
    }
}

impl Counting {
    fn totals(&self) -> SmallVec<[u64; 2]> {
        let total = |count| self.tallies.iter().map(|tally| tally.get(count)).sum();
        self.kind.counts(self.stream).into_iter().map(total).collect()
    }
}
