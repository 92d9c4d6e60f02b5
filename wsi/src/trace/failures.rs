//! The acquires and presents that failed. A program may repeat one without end, so they are counted.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::scenario::Fault;

/// Calls on one swapchain that failed in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub swapchain: u64,
    pub surface: u64,
    /// Of the latest of these calls.
    pub time: u64,
    pub call: Call,
    pub result: Refusal,
    /// How many calls the line stands for.
    pub count: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Call {
    Acquire,
    Present,
}

/// The error that a call returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Refusal {
    OutOfDate,
    SurfaceLost,
    DeviceLost,
    /// There was no room for the present's timing record.
    QueueFull,
    /// The call broke a rule of Vulkan, which a line on stderr has named.
    Misuse,
}

impl Refusal {
    pub(crate) fn of(fault: Fault) -> Option<Self> {
        match fault {
            Fault::Suboptimal => None,
            Fault::OutOfDate => Some(Self::OutOfDate),
            Fault::SurfaceLost => Some(Self::SurfaceLost),
            Fault::DeviceLost => Some(Self::DeviceLost),
        }
    }
}

/// Gives a line for the 1st, 2nd, 4th, 8th... failure of each kind, and one for the rest.
#[derive(Default)]
pub(super) struct Tally(BTreeMap<(u64, Call, Refusal), Kind>);

struct Kind {
    total: u64,
    unwritten: Option<Failure>,
}

impl Tally {
    /// Counts one call, and gives a line if one is due.
    pub(super) fn count(&mut self, failure: Failure) -> Option<Failure> {
        let key = (failure.swapchain, failure.call, failure.result);
        let kind = self.0.entry(key).or_insert(Kind { total: 0, unwritten: None });
        kind.total += 1;
        let count = 1 + kind.unwritten.map_or(0, |earlier| earlier.count);
        kind.unwritten = Some(Failure { count, ..failure });
        kind.unwritten.take_if(|_| kind.total.is_power_of_two())
    }

    /// The lines that are still owed for the swapchains which have come to their end.
    pub(super) fn settle(&mut self, has_ended: impl Fn(u64) -> bool) -> Vec<Failure> {
        let ended = self.0.extract_if(.., |(swapchain, ..), _| has_ended(*swapchain));
        ended.filter_map(|(_, kind)| kind.unwritten).collect()
    }
}
