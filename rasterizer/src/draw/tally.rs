//! The numbers that queries ask about draws, but for the samples that pass.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use vulkanalia_sys as vk;

use crate::state::MAX_STREAMS;

#[derive(Clone, Copy, Debug)]
pub enum Count {
    /// One of Vulkan 1.0's.
    Statistic(vk::QueryPipelineStatisticFlags),
    /// Primitives that leave the last shader.
    Generated {
        stream: u32,
    },
    /// Those of them that come while transform feedback is active, and those that it has room for.
    Needed {
        stream: u32,
    },
    Written {
        stream: u32,
    },
}

/// Draws add to it. It is complete once their pass is flushed.
#[derive(Default)]
pub struct Tally {
    statistics: [AtomicU64; Self::STATISTICS as usize],
    streams: [[AtomicU64; 3]; MAX_STREAMS as usize],
}

impl Tally {
    pub const STATISTICS: u32 = 11;

    fn counter(&self, what: Count) -> Option<&AtomicU64> {
        let of_stream = |stream: u32, index: usize| Some(&self.streams.get(stream as usize)?[index]);
        match what {
            Count::Statistic(flag) => self.statistics.get(flag.bits().trailing_zeros() as usize),
            Count::Generated { stream } => of_stream(stream, 0),
            Count::Needed { stream } => of_stream(stream, 1),
            Count::Written { stream } => of_stream(stream, 2),
        }
    }

    pub fn add(&self, what: Count, number: u64) {
        if let Some(counter) = self.counter(what) {
            counter.fetch_add(number, Relaxed);
        }
    }

    pub fn get(&self, what: Count) -> u64 {
        self.counter(what).map_or(0, |counter| counter.load(Relaxed))
    }
}
